//! The force that shifts a part on a magnetic plate (Maslov, lab 1).

use serde_json::{Value, json};

use super::{
    borrowed, built_in, by_dynamometer, channel_input, figure, inputs_for, measurement,
    pushing_channel, rigs, variable,
};
use crate::engineering::pole_area::{self, Placement};
use crate::engineering::{clamp, grinding};
use crate::fit::{self, Fit};
use crate::formula::{Formula, Terms};
use crate::lab::laws::fitted_points;
use crate::lab::work::{Point, combined, grouped_by, of_kind};
use crate::lab::{Comparison, Lab, Setup, Task, Verdict};
use crate::message::{Result, Text};
use crate::quantity::Source;
use crate::quantity::Unit::{Millimetre, Newton, One, SquareMillimetre};
use crate::sheet::{Form, Input, Sheet, Step, Table, Values, Working};
use crate::signal::EventKind;
use crate::simulator::Scene;

const SCOPE: &str = "lab.magnet";
/// A prediction or a measurement that is vaguer than this share of the force confirms nothing.
const WIDEST_SHARE: f64 = 0.3;
/// Diameter and height in mm.
const SPECIMENS: [(u32, u32); 8] = [
    (57, 6),
    (57, 13),
    (57, 30),
    (57, 100),
    (25, 9),
    (33, 9),
    (41, 9),
    (57, 9),
];

pub fn lab() -> Lab {
    let shift = |key| {
        measurement(
            SCOPE,
            key,
            by_dynamometer(EventKind::Slip, pushing_channel, scene),
            conditions,
        )
    };
    let poles = borrowed(&pole_area::CALCULATION, |key| key.ends_with("_width_mm"));
    Lab {
        form: Form::new(SCOPE, inputs()),
        constants: Form::new(SCOPE, [poles, vec![channel_input()]].concat()),
        variants: grinding::CALCULATION.variants(),
        example: include_str!("../../../examples/labs/magnet.toml").to_owned(),
        measurements: vec![shift("specimen"), shift("control")],
        ..built_in(SCOPE, rigs::magnet, calculate, plan, compare)
    }
}

fn inputs() -> Vec<Input> {
    let grinding = borrowed(&grinding::CALCULATION, |key| {
        !["holding_force_n", "safety"].contains(&key)
    });
    let factors = borrowed(&clamp::CALCULATION, |key| {
        ["surface", "cut", "drive", "k2", "k5", "k6"].contains(&key)
    });
    let method = Input::choice("method", fit::Method::ALL.map(fit::Method::name)).default("log");
    // The variants name no material.
    let given = grinding.into_iter().map(|input| {
        if input.key == "material" {
            input.free()
        } else {
            input
        }
    });
    let chosen = factors.into_iter().map(Input::advanced).chain([method]);
    given.chain(chosen.map(Input::free)).collect()
}

/// A part narrower than the gap between two poles might cover neither.
fn conditions(setup: &Setup) -> Vec<Input> {
    let gap = setup.constant("gap_width_mm").unwrap_or(0.0);
    vec![
        Input::number("diameter_mm", "D", Millimetre)
            .within(gap + 1.0, 500.0)
            .usually(5.0, 300.0),
        Input::positive("height_mm", "H", Millimetre).usually(1.0, 300.0),
        Input::number("offset_mm", "e", Millimetre)
            .usually(-100.0, 100.0)
            .default(0),
        Input::positive("area_mm2", "F", SquareMillimetre)
            .usually(20.0, 100_000.0)
            .optional(),
    ]
}

fn scene(_: &Setup, part: &Values) -> Result<Scene> {
    Ok(Scene::Shift {
        diameter_mm: part.number("diameter_mm")?,
        height_mm: part.number("height_mm")?,
        offset_mm: part.number("offset_mm")?,
    })
}

fn calculate(setup: &Setup, sheet: &mut Sheet) -> Result<()> {
    let safety = clamp::show_safety(&setup.inputs, sheet)?;
    let working = grinding::CALCULATION.working(&inputs_for(
        &grinding::CALCULATION,
        setup,
        &json!({"safety": safety}),
    )?)?;
    sheet.data.extend(working.data);
    sheet.parts.extend(working.parts);
    Ok(())
}

fn plan(lab: &Lab, _: &Setup) -> Result<Vec<Task>> {
    let (specimen, control) = (&lab.measurements[0], &lab.measurements[1]);
    let mut tasks = Vec::from(SPECIMENS.map(|(diameter, height)| {
        let size = json!({"diameter_mm": diameter, "height_mm": height});
        specimen.task(text!("lab.magnet.specimen", diameter, height), size, 1)
    }));
    tasks.push(control.task(control.label.clone(), json!({}), 1));
    Ok(tasks)
}

/// A part as it stood on the plate.
struct Part {
    diameter: f64,
    height: f64,
    /// The typed area of the poles under it, or else the computed one.
    area: f64,
    placement: Placement,
}

impl Part {
    fn new(setup: &Setup, conditions: &Values) -> Result<Self> {
        let (plate, diameter) = (&setup.bench.values, conditions.number("diameter_mm")?);
        let placement = Placement::new(
            diameter,
            plate.number("pole_width_mm")?,
            plate.number("gap_width_mm")?,
            conditions.number("offset_mm")?,
        )?;
        let area = conditions
            .optional_number("area_mm2")
            .unwrap_or_else(|| placement.area());
        Ok(Self {
            diameter,
            height: conditions.number("height_mm")?,
            area,
            placement,
        })
    }
}

fn compare(setup: &Setup, points: &[Point<'_>], sheet: &mut Sheet) -> Result<Vec<Comparison>> {
    let unmeasured = || {
        Comparison::new(
            "control_shift_force",
            text!("lab.magnet.control_force"),
            Newton,
            None,
        )
    };
    let specimens = of_kind(points, "specimen");
    let parts = specimens
        .iter()
        .map(|point| Part::new(setup, point.conditions()))
        .collect::<Result<Vec<_>>>()?;
    let chosen = fit::Method::from_name(setup.inputs.text("method")?).unwrap_or_default();
    let law = match law(&specimens, &parts, chosen) {
        Ok(law) => law,
        Err(error) => {
            let mut comparison = unmeasured();
            comparison.reason = Some(text!("lab.magnet.too_few", cause = error.text()));
            return Ok(vec![comparison]);
        }
    };
    sheet.paragraph(text!("lab.magnet.area_is_poles"));
    sheet.table(specimen_table(&specimens, &parts, &law));
    super::show_law(&law, "law", sheet);
    if !sheet.is_unseen {
        sheet.table(three_methods(&specimens, &parts));
    }

    let mut comparisons = Vec::new();
    for (conditions, repeats) in grouped_by(&of_kind(points, "control"), Point::conditions) {
        let (part, mut own) = (Part::new(setup, conditions)?, Sheet::new(Text::empty()));
        comparisons.push(control(
            setup,
            &part,
            &law,
            &repeats,
            unmeasured(),
            &mut own,
        )?);
        sheet.parts.extend(own.parts);
        // The figures stand beside the headline's, which is the first part's.
        if comparisons.len() == 1 {
            sheet.data.extend(own.data);
        }
    }
    if comparisons.is_empty() {
        if let Some(part) = parts.first() {
            sheet.drawing(part.placement.scheme());
        }
        comparisons.push(unmeasured());
    }
    Ok(comparisons)
}

fn law(specimens: &[Point<'_>], parts: &[Part], method: fit::Method) -> Result<Fit> {
    let heights = variable("H", Millimetre, parts.iter().map(|part| part.height));
    let areas = variable("F", SquareMillimetre, parts.iter().map(|part| part.area));
    let points = fitted_points("P", Newton, specimens, [heights, areas]);
    let (diameter, height) = (|part: &Part| part.diameter, |part: &Part| part.height);
    match method {
        fit::Method::TwoStep => fit::power_by_series(
            &points,
            &[
                series(parts, diameter, height),
                series(parts, height, diameter),
            ],
        ),
        _ => fit::power(&points, method),
    }
}

/// The indices of the parts that share one size and show the most values of the other.
fn series(
    parts: &[Part],
    equal: impl Fn(&Part) -> f64,
    varied: impl Fn(&Part) -> f64,
) -> Vec<usize> {
    let like = |model: &Part| {
        (0..parts.len())
            .filter(|&index| equal(&parts[index]) == equal(model))
            .collect::<Vec<_>>()
    };
    let variety = |members: &Vec<usize>| {
        let values = members.iter().map(|&index| varied(&parts[index]).to_bits());
        values.collect::<std::collections::BTreeSet<_>>().len()
    };
    parts
        .iter()
        .map(like)
        .max_by_key(variety)
        .unwrap_or_default()
}

fn specimen_table(specimens: &[Point<'_>], parts: &[Part], law: &Fit) -> Table {
    let area = |at: usize| Text::significant(parts[at].area, 4);
    let fitted = |at: usize| Text::significant(specimens[at].value() - law.residuals[at], 4);
    Table::of(text!("lab.magnet.specimens"), 0..parts.len())
        .column(text!("form.row_number"), |at| specimens[at].number)
        .column(Millimetre.heading("D"), |at| parts[at].diameter)
        .column(Millimetre.heading("H"), |at| parts[at].height)
        .column(SquareMillimetre.heading("F"), area)
        .column(Newton.heading("P"), |at| specimens[at].shown())
        .column(Newton.heading(text!("lab.magnet.by_law")), fitted)
        .into()
}

fn three_methods(specimens: &[Point<'_>], parts: &[Part]) -> Table {
    let laws = fit::Method::ALL.map(|it| Some((it, law(specimens, parts, it).ok()?)));
    let mut table = Table::of(text!("lab.magnet.three_methods"), laws.iter().flatten())
        .column(text!("lab.magnet.input.method"), |it| Text::from(it.0));
    for (at, name) in ["C", "x", "y"].into_iter().enumerate() {
        let figure = |law: &Fit| Text::significant(law.coefficients[at].value, 4);
        table = table.column(name.into(), |(_, law)| figure(law));
    }
    table.into()
}

fn control(
    setup: &Setup,
    part: &Part,
    law: &Fit,
    repeats: &[Point<'_>],
    mut comparison: Comparison,
    sheet: &mut Sheet,
) -> Result<Comparison> {
    let Some(mut measured) = combined(repeats) else {
        return Ok(comparison);
    };
    // A part pushed once shows no scatter of its own, but scatters as the specimens do.
    if repeats.len() == 1 {
        let scatter = law.scatter
            * if law.model.on_logarithms() {
                measured.value
            } else {
                1.0
            };
        measured = measured.with_estimate(Source::Fit, scatter, law.freedom as f64);
    }
    let predicted = law.predict(&[part.height, part.area])?;
    let (interval, force) = (predicted.prediction, measured.value);
    comparison.calculated = Some(predicted.value);
    let (widest, reach) = (
        WIDEST_SHARE * predicted.value,
        (interval.high - interval.low) / 2.0,
    );
    let half = measured.expanded();
    let of = |force| Verdict::between(force, interval.low, interval.high);
    let is_apart = of(force + half) == Verdict::TooLow || of(force - half) == Verdict::TooHigh;
    let comparison = if is_apart || (reach <= widest && half <= widest) {
        comparison.judged(measured, of(force))
    } else if reach <= widest {
        let reason = comparison.too_wide(&measured, widest);
        comparison.inconclusive(measured, reason)
    } else {
        let [percent, most] =
            [reach / predicted.value, WIDEST_SHARE].map(|share| Text::fixed(100.0 * share, 0));
        comparison.inconclusive(measured, text!("lab.magnet.vague_law", percent, most))
    };
    sheet.set("prediction", json!({"value": predicted.value, "low": interval.low, "high": interval.high, "extrapolated": predicted.extrapolated, "area_mm2": part.area}));

    sheet.heading(text!(
        "lab.magnet.control_part",
        diameter = part.diameter,
        height = part.height
    ));
    sheet.drawing(part.placement.scheme());
    if let [c, x, y] = &law.coefficients[..] {
        let terms = Terms::of(&[
            ("C", c.value, One),
            ("H", part.height, Millimetre),
            ("x", x.value, One),
            ("F", part.area, SquareMillimetre),
            ("y", y.value, One),
        ]);
        let step = Step::new(text!("lab.magnet.predicted"), "P", Newton);
        let law = Formula::from("C·H^x·F^y").empirical();
        Working::new(sheet, terms).explain(step, predicted.value, law);
    }
    if predicted.extrapolated {
        sheet.warn(text!("lab.magnet.extrapolated"));
    }
    comparison.show(sheet);
    let [low, high] = [interval.low, interval.high].map(|limit| Text::significant(limit, 3));
    let (headline, advice) = match comparison.verdict {
        Verdict::TooLow => (
            text!("lab.magnet.too_low", low, high),
            vec![text!("lab.magnet.if_low")],
        ),
        Verdict::TooHigh => (
            text!("lab.magnet.too_high", low, high),
            vec![text!("lab.magnet.if_high")],
        ),
        _ => (text!("lab.magnet.within", low, high), Vec::new()),
    };
    comparison.tell(sheet, headline, advice);
    let mut working = Sheet::new(Text::empty());
    calculate(setup, &mut working)?;
    let needed = figure(&working, "needed_holding_n")?;
    match half <= widest || (force - needed).abs() > half {
        true => clamp::judge_hold(sheet, force, needed),
        false => sheet.set("holds", Value::Null),
    }
    Ok(comparison)
}
