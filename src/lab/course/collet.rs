//! How accurately a collet chuck holds shanks of different diameters (Maslov, lab 3).

use serde_json::json;

use super::{built_in, division_input, draw_curve, measurement, rigs, variable};
use crate::fit::{self, Fit, Points, Prediction};
use crate::formula::Terms;
use crate::lab::work::{Point, combined, grouped_by, of_kind};
use crate::lab::{Comparison, Instrument, Lab, Setup, Task, Verdict};
use crate::message::{Result, Text};
use crate::quantity::Measured;
use crate::quantity::Unit::Millimetre;
use crate::sheet::{Axis, Form, Input, Mark, Part, Plot, Sheet, Step, Table, Working};

const SCOPE: &str = "lab.collet";
const REPEATS: usize = 3;
/// Table 1: the largest mandrel diameter of each row, the overhang at which it is checked, and
/// the runout allowed, all in mm.
const ALLOWED: [(f64, f64, f64); 4] = [
    (6.0, 16.0, 0.015),
    (10.0, 25.0, 0.020),
    (16.0, 55.0, 0.030),
    (20.0, 60.0, 0.030),
];

pub fn lab() -> Lab {
    let conditions =
        |_: &Setup| vec![Input::positive("diameter_mm", "d", Millimetre).usually(1.0, 40.0)];
    let by_dial =
        |key, least, most| measurement(SCOPE, key, Instrument::Scale { least, most }, conditions);
    Lab {
        form: Form::new(SCOPE, inputs()),
        constants: Form::new(SCOPE, vec![division_input(0.01)]),
        example: include_str!("../../../examples/labs/collet.toml").to_owned(),
        measurements: vec![by_dial("shift", -10.0, 10.0), by_dial("runout", 0.0, 2.0)],
        ..built_in(SCOPE, rigs::collet, calculate, plan, compare)
    }
}

fn inputs() -> Vec<Input> {
    let diameters = |key, usual: &[f64]| {
        Input::positive(key, "", Millimetre)
            .usually(1.0, 40.0)
            .repeated(1, 30)
            .default(usual)
    };
    vec![
        Input::number("collet_mm", "", Millimetre)
            .within(3.0, 20.0)
            .usually(3.0, 20.0)
            .default(16),
        diameters("shanks_mm", &[16.09, 16.0, 15.7, 15.3, 15.1]),
        diameters("drills_mm", &[15.25, 15.5, 15.75, 16.0]).free(),
        Input::count("degree", "", 1).at_most(3.0).default(1).free(),
    ]
}

/// The overhang at which runout is checked, and the runout allowed.
fn allowed(setup: &Setup) -> Result<(f64, f64)> {
    let collet = setup.inputs.number("collet_mm")?;
    let (_, overhang, runout) = ALLOWED
        .into_iter()
        .find(|row| collet <= row.0)
        .unwrap_or(ALLOWED[ALLOWED.len() - 1]);
    Ok((overhang, runout))
}

fn calculate(setup: &Setup, sheet: &mut Sheet) -> Result<()> {
    let (overhang, runout) = allowed(setup)?;
    let mut work = Working::new(sheet, Terms::default());
    let step = Step::new(text!("lab.collet.overhang"), "l_1", Millimetre);
    work.state(step.keyed("overhang_mm"), overhang);
    let step = Step::new(text!("lab.collet.allowed"), "[δ]", Millimetre);
    work.state(step.keyed("allowed_runout_mm"), runout);
    Ok(())
}

fn plan(lab: &Lab, setup: &Setup) -> Result<Vec<Task>> {
    let mut tasks = Vec::new();
    for (measurement, points) in lab.measurements.iter().zip([REPEATS, 1]) {
        for diameter in setup.inputs.numbers("shanks_mm") {
            let label = Text::join([measurement.label.clone(), shank(diameter)], ", ");
            tasks.push(measurement.task(label, json!({"diameter_mm": diameter}), points));
        }
    }
    Ok(tasks)
}

fn shank(diameter: f64) -> Text {
    Text::from("Ø").then(Text::fixed(diameter, 2))
}

/// One quantity against the shank's diameter.
struct Dependence {
    key: &'static str,
    /// Diameter, number of readings and their mean.
    means: Vec<(f64, usize, Measured)>,
    fit: Option<Fit>,
}

impl Dependence {
    fn label(&self) -> Text {
        Text::keyed(format!("{SCOPE}.measurement.{}", self.key))
    }

    /// Repeats of one shank share that shank's own error, so the curve is fitted to their means.
    fn new(key: &'static str, points: &[Point<'_>], degree: usize) -> Self {
        let groups = grouped_by(&of_kind(points, key), |it| it.condition("diameter_mm"));
        let mut means: Vec<_> = groups
            .iter()
            .filter_map(|(diameter, group)| Some((*diameter, group.len(), combined(group)?)))
            .collect();
        means.sort_by(|a, b| a.0.total_cmp(&b.0));
        let diameters = variable("d", Millimetre, means.iter().map(|mean| mean.0));
        let points = Points::new(
            variable("y", Millimetre, means.iter().map(|mean| mean.2.value)),
            vec![diameters],
        );
        let fit = fit::polynomial(&points, degree)
            .ok()
            .filter(|fit| fit.freedom > 0);
        Self { key, means, fit }
    }

    fn show(&self, limit: Option<f64>, sheet: &mut Sheet) -> Result<()> {
        let (Some(first), Some(last)) = (self.means.first(), self.means.last()) else {
            return Ok(());
        };
        let (key, label) = (self.key, self.label());
        let (across, up) = (
            Millimetre.heading(text!("lab.collet.input.diameter_mm")),
            Millimetre.heading(&label),
        );
        let table = Table::of(label.clone(), &self.means)
            .column(across.clone(), |(diameter, ..)| Text::fixed(*diameter, 2))
            .column(text!("lab.collet.readings"), |(_, count, _)| *count)
            .column(Millimetre.heading(text!("lab.mean_interval")), |it| &it.2);
        sheet.table(table);
        let figures = self.means.iter().map(|(diameter, _, mean)| json!({"diameter_mm": diameter, "mean_mm": mean.value, "uncertainty_mm": mean.expanded()}));
        sheet.set(key, figures.collect::<Vec<_>>());
        let mut plot = Plot::new(
            key,
            text!("lab.collet.plot", what = &label),
            Axis::linear(across),
            Axis::linear(up),
        );
        match &self.fit {
            Some(fit) => {
                if !sheet.is_unseen {
                    draw_curve(&mut plot, fit, first.0, last.0)?;
                }
                let law = crate::analysis::law(fit);
                sheet
                    .parts
                    .push(Part::Law(text!("lab.collet.equation"), law));
                sheet.fact("R²", Text::fixed(fit.r2, 3));
            }
            None => sheet.note(text!("lab.collet.too_few_shanks")),
        }
        if let Some(limit) = limit {
            plot.draw_labelled(Mark::Level(limit), 1, text!("lab.collet.limit"));
        }
        let bars = self
            .means
            .iter()
            .map(|(diameter, _, mean)| (*diameter, mean.value, mean.expanded()));
        plot.draw_labelled(
            Mark::ErrorBars(bars.collect()),
            0,
            text!("lab.mean_interval"),
        );
        sheet.plot(plot);
        Ok(())
    }
}

fn compare(setup: &Setup, points: &[Point<'_>], sheet: &mut Sheet) -> Result<Vec<Comparison>> {
    let (degree, limit) = (setup.inputs.number("degree")? as usize, allowed(setup)?.1);
    let [shift, runout] = ["shift", "runout"].map(|key| Dependence::new(key, points, degree));
    shift.show(None, sheet)?;
    runout.show(Some(limit), sheet)?;
    predict(setup, [&shift, &runout], sheet)?;

    let comparison = Comparison::new(
        "largest_runout",
        text!("lab.collet.largest"),
        Millimetre,
        Some(limit),
    )
    .prescribed();
    let judged = |(diameter, _, mean): &(f64, usize, Measured)| {
        let judged = comparison.clone().judged_up_to(mean.clone(), limit);
        (shank(*diameter), judged)
    };
    let shanks: Vec<_> = runout.means.iter().map(judged).collect();
    let Some((shank, mut worst)) = shanks.iter().max_by(|a, b| a.1.badness_cmp(&b.1)).cloned()
    else {
        return Ok(vec![comparison]);
    };
    worst.reason = worst.reason.map(|reason| shank.then(". ").then(reason));
    worst.show(sheet);
    let beyond = shanks
        .iter()
        .filter(|(_, it)| it.verdict == Verdict::TooHigh);
    let beyond = Text::join(beyond.map(|(shank, _)| shank), "; ");
    let (headline, advice) = match worst.verdict {
        Verdict::Within => (text!("lab.collet.within", limit), Vec::new()),
        _ => (
            text!("lab.collet.too_high", limit, shanks = beyond),
            vec![text!("lab.collet.if_high")],
        ),
    };
    worst.tell(sheet, headline, advice);
    Ok(vec![worst])
}

fn predict(setup: &Setup, dependences: [&Dependence; 2], sheet: &mut Sheet) -> Result<()> {
    if dependences
        .iter()
        .all(|dependence| dependence.fit.is_none())
    {
        return Ok(());
    }
    let drills = setup.inputs.numbers("drills_mm");
    let mut figures = Vec::from_iter(drills.iter().map(|it| json!({"diameter_mm": it})));
    let diameter = Millimetre.heading(text!("lab.collet.input.diameter_mm"));
    let mut table = Table::of(text!("lab.collet.drills"), 0..drills.len())
        .column(diameter, |at| Text::fixed(drills[at], 2));
    let shown = |it: &Prediction| {
        let half = it.prediction.high - it.value;
        let value = Text::join([it.value, half].map(|it| Text::fixed(it, 3)), " ± ");
        match it.extrapolated {
            true => text!("lab.collet.extrapolated", value),
            false => value,
        }
    };
    for dependence in dependences {
        let predict = |&it: &f64| {
            dependence
                .fit
                .as_ref()
                .map(|fit| fit.predict(&[it]))
                .transpose()
        };
        let predicted = drills.iter().map(predict).collect::<Result<Vec<_>>>()?;
        for (figure, it) in figures.iter_mut().zip(&predicted) {
            figure[format!("{}_mm", dependence.key)] = json!(it.as_ref().map(|it| it.value));
        }
        let heading = Millimetre.heading(dependence.label());
        table = table.column(heading, |at| predicted[at].as_ref().map(shown));
    }
    sheet.set("drills", figures);
    sheet.table(table);
    Ok(())
}
