//! The two chucks' measurements against their calculations.

use crate::engineering::holder_tables::{tool_label, tool_limits};
use crate::fit::{self, Fit, Points};
use crate::formula::Terms;
use crate::lab::course::{figure, relative_uncertainty, variable};
use crate::lab::work::{Point, combined};
use crate::lab::{Comparison, Setup, Verdict};
use crate::message::{Result, Text};
use crate::quantity::Unit::{Micrometre, MicrometrePerNewton, Newton};
use crate::quantity::{Measured, Source};
use crate::sheet::{Axis, Mark, Plot, Sheet, Table, Tone, Working};

use super::Chuck;

/// One step of six that is missed or misnumbered leaves a point further than this share of a step
/// from the line.
const OFF_LINE: f64 = 0.2;

pub fn compare(setup: &Setup, points: &[Point<'_>], sheet: &mut Sheet) -> Result<Vec<Comparison>> {
    let mut comparisons = Vec::new();
    let mut compliances = Vec::new();
    for chuck in Chuck::both(setup)? {
        sheet.heading(text!("lab.holder.chuck", name = &chuck.name));
        let compliance = compare_compliance(setup, &chuck, &chuck.own(points, "steps"), sheet)?;
        compliances.extend(
            compliance
                .measured
                .clone()
                .filter(|_| compliance.verdict != Verdict::Inconclusive)
                .map(|measured| (chuck.name.clone(), measured)),
        );
        comparisons.extend([
            compliance,
            compare_runout(setup, &chuck, &chuck.own(points, "runout"), sheet)?,
        ]);
    }
    compliances.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
    if let [(stiffer, low), (softer, high)] = &compliances[..] {
        // One calibration serves both, and so cancels in their difference.
        let own = |measured: &Measured| {
            let budget = measured
                .budget
                .iter()
                .filter(|part| part.source != Source::Calibration);
            Measured {
                value: measured.value,
                budget: budget.copied().collect(),
            }
            .expanded()
        };
        sheet.heading(text!("lab.holder.both"));
        sheet.paragraph(match high.value - low.value > own(low).hypot(own(high)) {
            true => text!(
                "lab.holder.stiffer",
                stiffer,
                softer,
                percent = Text::fixed(100.0 * (1.0 - low.value / high.value), 1)
            ),
            false => text!("lab.holder.alike"),
        });
    }
    Ok(comparisons)
}

fn compare_compliance(
    setup: &Setup,
    chuck: &Chuck,
    steps: &[Point<'_>],
    sheet: &mut Sheet,
) -> Result<Comparison> {
    let calculated = figure(&chuck.compliance, "compliance_um_per_n")?;
    let mut comparison = Comparison::new(
        format!("compliance_{}", chuck.key),
        text!("lab.holder.compliance_of", name = &chuck.name),
        MicrometrePerNewton,
        Some(calculated),
    );
    let step_um = setup.inputs.number("step_mm")? * 1000.0;
    let travel = |point: &Point<'_>| step_um * point.step();
    let points = Points::new(
        variable("Δ", Micrometre, steps.iter().map(travel)),
        vec![variable("P", Newton, steps.iter().map(Point::value))],
    );
    let Some(line) = fit::linear(&points).ok().filter(|line| line.freedom > 0) else {
        comparison.show(sheet);
        comparison.reason = Some(text!("lab.holder.too_few"));
        return Ok(comparison);
    };
    let ratio = |step: &Point<'_>| Text::significant(travel(step) / step.value(), 4);
    let table = Table::of(text!("lab.holder.per_step"), steps)
        .column(text!("form.row_number"), |step| step.number)
        .column(Micrometre.heading("Δ"), travel)
        .column(Newton.heading("P"), Point::shown)
        .column(MicrometrePerNewton.heading("Δ/P"), ratio);
    sheet.table(table);
    let off_line = steps.iter().zip(&line.residuals);
    let worst = off_line.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    if let Some((point, off)) = worst.filter(|(_, off)| off.abs() > OFF_LINE * step_um) {
        let off = Micrometre.after(Text::significant(off.abs(), 2));
        sheet.warn(text!("lab.holder.off_line", number = point.number, off));
    }
    if !sheet.is_unseen {
        sheet.plot(plot(chuck, &line, calculated)?);
    }

    let (backlash, slope) = (&line.coefficients[0], &line.coefficients[1]);
    sheet.fact(
        text!("lab.holder.slope"),
        MicrometrePerNewton.after(&line.measured(slope)),
    );
    sheet.fact(
        text!("lab.holder.backlash"),
        Micrometre.after(&line.measured(backlash)),
    );
    let scaling = |source| slope.value * relative_uncertainty(steps, source);
    let mut measured = line
        .measured(slope)
        .with(Source::Calibration, scaling(Source::Calibration))
        .with(Source::ZeroDrift, scaling(Source::ZeroDrift));
    let rig = setup.constant("rig_compliance_um_per_n");
    if let Some(rig) = rig {
        let unit = MicrometrePerNewton;
        let terms = Terms::of(&[("c_Σ", slope.value, unit), ("c_0", rig, unit)]);
        let label = text!("lab.holder.less_rig");
        measured.value = Working::new(sheet, terms).step(label, "c", unit, "c_Σ − c_0");
    }
    let (value, tolerance) = (measured.value, setup.inputs.number("tolerance_percent")?);
    let comparison = match (slope.value > 0.0, value > 0.0) {
        (false, _) => comparison.inconclusive(measured, text!("lab.holder.falling_force")),
        (_, false) => comparison.inconclusive(measured, text!("lab.holder.negative")),
        _ => comparison.judged_by_tolerance(measured, tolerance),
    };
    comparison.show(sheet);
    let (headline, mut advice) = match comparison.verdict {
        Verdict::TooHigh => (
            text!("lab.holder.too_high"),
            vec![text!("lab.holder.if_high")],
        ),
        Verdict::TooLow => (
            text!("lab.holder.too_low"),
            vec![text!("lab.holder.if_low")],
        ),
        _ => (text!("lab.holder.within", percent = tolerance), Vec::new()),
    };
    if rig.is_none() {
        advice.insert(
            0,
            text!(
                "lab.holder.machine_included",
                excess = Text::significant(value - calculated, 2)
            ),
        );
    }
    let tool = setup.inputs.text("tool")?;
    advice.extend(
        tool_limits(tool)?
            .compliance_um_per_n
            .map(|limit| against_limit(tool, value, limit, MicrometrePerNewton.after(limit))),
    );
    comparison.tell(sheet, headline, advice);
    Ok(comparison)
}

fn against_limit(tool: &str, value: f64, limit: f64, shown: Text) -> Text {
    match value <= limit {
        true => text!(
            "lab.holder.meets_limit",
            tool = tool_label(tool),
            limit = shown
        ),
        false => text!(
            "lab.holder.exceeds_limit",
            tool = tool_label(tool),
            limit = shown
        ),
    }
}

fn plot(chuck: &Chuck, line: &Fit, calculated: f64) -> Result<Plot> {
    let (forces, travels) = (&line.points.factors[0].values, &line.points.response.values);
    let top = forces.iter().copied().fold(0.0, f64::max) * 1.05;
    let mut plot = Plot::new(
        format!("compliance-{}", chuck.key),
        text!("lab.holder.plot", name = &chuck.name),
        Axis::linear(Newton.heading("P")),
        Axis::linear(Micrometre.heading("Δ")),
    );
    crate::lab::course::draw_curve(&mut plot, line, 0.0, top)?;
    plot.draw_labelled(
        Mark::Line(vec![(0.0, 0.0), (top, top * calculated)]),
        1,
        text!("lab.holder.holder_alone"),
    );
    plot.draw_labelled(
        Mark::Points(
            forces
                .iter()
                .copied()
                .zip(travels.iter().copied())
                .collect(),
        ),
        0,
        text!("lab.measured_points"),
    );
    Ok(plot)
}

/// The chain gives the most that a sound holder should show, so less than that agrees with it.
fn compare_runout(
    setup: &Setup,
    chuck: &Chuck,
    readings: &[Point<'_>],
    sheet: &mut Sheet,
) -> Result<Comparison> {
    let calculated = figure(&chuck.runout, "runout_um")?;
    let comparison = Comparison::new(
        format!("runout_{}", chuck.key),
        text!("lab.holder.runout_of", name = &chuck.name),
        Micrometre,
        Some(calculated),
    );
    let Some(measured) = combined(readings).map(|millimetres| millimetres.scaled(1000.0)) else {
        comparison.show(sheet);
        return Ok(comparison);
    };
    let value = measured.value;
    let comparison = comparison.judged_up_to(measured, calculated);
    comparison.show(sheet);
    let tool = setup.inputs.text("tool")?;
    let limit = tool_limits(tool)?.runout_um;
    let mut advice = vec![against_limit(tool, value, limit, Micrometre.after(limit))];
    let headline = match comparison.verdict {
        Verdict::Within => text!("lab.holder.runout_within"),
        _ => {
            advice.push(text!("lab.holder.if_runout_high"));
            text!("lab.holder.runout_high")
        }
    };
    match comparison.verdict == Verdict::Within && value > limit {
        true => sheet.verdict(Tone::Warning, headline, advice),
        false => comparison.tell(sheet, headline, advice),
    }
    Ok(comparison)
}
