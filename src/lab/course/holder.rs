//! Runout and compliance of two collet chucks (Maslov, lab 4).

use serde_json::{Value, json};

use super::{
    channel_input, division_input, figure, pushing_channel, relative_uncertainty, variable,
    working_of,
};
use crate::engineering::holder_tables::{
    TAPER_GRADES, TAPER_JOINTS, tool_input, tool_label, tool_limits,
};
use crate::engineering::{holder_compliance, runout_chain};
use crate::fit::{self, Fit, Points};
use crate::lab::work::{Point, combined, of_kind};
use crate::lab::{Comparison, Lab, Measurement, Method, Setup, Task, Verdict};
use crate::message::{Result, Text};
use crate::quantity::Unit::{
    Micrometre, MicrometrePerNewton, Millimetre, Newton, One, PerKilonewtonMetre, Percent,
};
use crate::quantity::{Measured, Source};
use crate::sheet::{Axis, Input, Mark, Plot, Sheet, Step, Table, Tone, Values};
use crate::signal::Kind;
use crate::simulator::Scene;

const SCOPE: &str = "lab.holder";
const CHUCKS: [&str; 2] = ["first", "second"];
const STEPS: u32 = 6;
const RUNOUT_REPEATS: usize = 3;

pub static LAB: Lab = Lab {
    name: "holder",
    scope: SCOPE,
    inputs,
    constants,
    variants: Vec::new,
    example: include_str!("../../../examples/labs/holder.toml"),
    measurements: &[
        Measurement {
            key: "steps",
            scope: SCOPE,
            method: Method::Dynamometer {
                event: Kind::Steps,
                channels: pushing_channel,
                scene,
            },
            conditions: |_| {
                let first = Input::number("first_step", "i", One)
                    .at_least(1.0)
                    .at_most(100.0)
                    .whole()
                    .optional();
                vec![Input::choice("chuck", CHUCKS), first]
            },
        },
        Measurement {
            key: "runout",
            scope: SCOPE,
            method: Method::Scale {
                least: 0.0,
                most: 2.0,
            },
            conditions: |_| vec![Input::choice("chuck", CHUCKS)],
        },
    ],
    calculate,
    plan,
    compare,
};

fn inputs() -> Vec<Input> {
    vec![
        Input::positive("mandrel_mm", "d", Millimetre).default(25),
        Input::positive("overhang_mm", "l", Millimetre).default(100),
        Input::positive("step_mm", "Δ", Millimetre).default(0.2),
        tool_input().default("end-mill"),
        Input::positive("tolerance_percent", "", Percent)
            .default(25)
            .advanced()
            .worded_in("lab.common"),
    ]
}

fn constants() -> Vec<Input> {
    let chuck = |key| {
        let inputs = vec![
            Input::text("name"),
            Input::positive("body_diameter_mm", "", Millimetre),
            Input::positive("body_length_mm", "", Millimetre),
            taper_input(),
            Input::choice("collet_grade", TAPER_GRADES.into_iter().skip(2)).default("AT7"),
            Input::positive("collet_joint_per_kn_m", "θ/M", PerKilonewtonMetre).optional(),
        ];
        Input::group(key, inputs)
    };
    let rig = Input::number("rig_compliance_um_per_n", "c_0", MicrometrePerNewton)
        .at_least(0.0)
        .optional();
    [
        CHUCKS.map(chuck).to_vec(),
        vec![rig, division_input(0.01), channel_input()],
    ]
    .concat()
}

/// A 7:24 taper's size and grade, as `50-AT7`.
pub(super) fn taper_input() -> Input {
    Input::choice("taper_joint", TAPER_JOINTS.map(|(name, _)| name))
        .default("50-AT7")
        .worded_in("lab.bench")
}

/// The inputs of `runout-chain` for a holder in this taper, measured this far from the spindle.
pub(super) fn in_spindle(taper_joint: &str, overhang_mm: f64) -> Value {
    let grade = taper_joint.rsplit('-').next();
    json!({"taper": "7:24", "taper_grade": grade, "overhang_mm": overhang_mm})
}

/// One chuck with its two calculations.
struct Chuck {
    key: &'static str,
    name: String,
    compliance: Sheet,
    runout: Sheet,
}

impl Chuck {
    fn new(setup: &Setup, key: &'static str) -> Result<Self> {
        let chuck = setup.bench.values.group(key)?;
        let (overhang, body) = (
            setup.inputs.number("overhang_mm")?,
            chuck.number("body_length_mm")?,
        );
        let mut mandrel =
            json!({"length_mm": overhang, "diameter_mm": setup.inputs.number("mandrel_mm")?});
        match chuck.optional_number("collet_joint_per_kn_m") {
            Some(joint) => mandrel["joint_per_kn_m"] = joint.into(),
            None => mandrel["joint"] = "collet".into(),
        }
        let taper = chuck.text("taper_joint")?;
        let body_segment = json!({"length_mm": body, "diameter_mm": chuck.number("body_diameter_mm")?, "joint": taper});
        let mut holder = in_spindle(taper, overhang + body);
        holder["collet_grade"] = chuck.text("collet_grade")?.into();
        holder["collet_overhang_mm"] = overhang.into();
        let compliance = working_of(
            &holder_compliance::CALCULATION,
            &json!({"segments": [mandrel, body_segment]}),
        );
        Ok(Self {
            key,
            name: chuck.text("name")?.to_owned(),
            compliance: compliance.map_err(|error| {
                crate::message::Error::new(error.message).in_field("mandrel_mm")
            })?,
            runout: working_of(&runout_chain::CALCULATION, &json!({"holder": holder}))?,
        })
    }

    fn both(setup: &Setup) -> Result<Vec<Self>> {
        CHUCKS
            .into_iter()
            .map(|key| Self::new(setup, key))
            .collect()
    }

    fn own<'a>(&self, points: &[Point<'a>], kind: &str) -> Vec<Point<'a>> {
        let mut own = of_kind(points, kind);
        own.retain(|point| point.conditions().optional_text("chuck") == Some(self.key));
        own
    }
}

fn scene(setup: &Setup, conditions: &Values) -> Result<Scene> {
    let key = CHUCKS[usize::from(conditions.text("chuck")? != CHUCKS[0])];
    let compliance_um_per_n = figure(&Chuck::new(setup, key)?.compliance, "compliance_um_per_n")?;
    Ok(Scene::Deflect {
        compliance_um_per_n,
        step_mm: setup.inputs.number("step_mm")?,
        steps: STEPS,
    })
}

fn calculate(setup: &Setup, sheet: &mut Sheet) -> Result<()> {
    for chuck in Chuck::both(setup)? {
        sheet.set(
            chuck.key,
            json!({"compliance": chuck.compliance.data, "runout": chuck.runout.data}),
        );
        sheet.heading(text!("lab.holder.compliance_of", name = &chuck.name));
        sheet.include(chuck.compliance.in_brief());
        sheet.heading(text!("lab.holder.runout_of", name = &chuck.name));
        sheet.include(chuck.runout.in_brief());
    }
    Ok(())
}

fn plan(setup: &Setup) -> Result<Vec<Task>> {
    let mut tasks = Vec::new();
    for key in CHUCKS {
        let chuck = setup.bench.values.group(key)?;
        let task = |kind: usize, label, points_wanted| Task {
            measurement: &LAB.measurements[kind],
            label,
            conditions: json!({"chuck": key}),
            points_wanted,
        };
        tasks.push(task(
            1,
            text!("lab.holder.runout_of", name = chuck.text("name")?),
            RUNOUT_REPEATS,
        ));
        tasks.push(task(
            0,
            text!("lab.holder.compliance_of", name = chuck.text("name")?),
            STEPS as usize,
        ));
    }
    Ok(tasks)
}

fn compare(setup: &Setup, points: &[Point<'_>], sheet: &mut Sheet) -> Result<Vec<Comparison>> {
    let mut comparisons = Vec::new();
    let mut compliances = Vec::new();
    for chuck in Chuck::both(setup)? {
        sheet.heading(text!("lab.holder.chuck", name = &chuck.name));
        let compliance = compare_compliance(setup, &chuck, &chuck.own(points, "steps"), sheet)?;
        compliances.extend(
            compliance
                .measured
                .clone()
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
                stiffer = stiffer,
                softer = softer,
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
    let comparison = Comparison::new(
        format!("compliance_{}", chuck.key),
        text!("lab.holder.compliance_of", name = &chuck.name),
        MicrometrePerNewton,
        Some(calculated),
    );
    let step_um = setup.inputs.number("step_mm")? * 1000.0;
    let travel = |point: &Point<'_>| {
        step_um
            * (point
                .conditions()
                .optional_number("first_step")
                .unwrap_or(1.0)
                + point.ordinal as f64)
    };
    let points = Points::new(
        variable("Δ", Micrometre, steps.iter().map(travel)),
        vec![variable("P", Newton, steps.iter().map(Point::value))],
    );
    let Some(line) = fit::linear(&points)
        .ok()
        .filter(|line| line.freedom > 0 && line.coefficients[1].value > 0.0)
    else {
        comparison.show(sheet);
        sheet.verdict(
            Verdict::Incomplete.tone(),
            text!("lab.holder.too_few"),
            Vec::new(),
        );
        return Ok(comparison);
    };
    let headings = [
        text!("form.row_number"),
        Micrometre.heading("Δ"),
        Newton.heading("P"),
        MicrometrePerNewton.heading("Δ/P"),
    ];
    let mut table = Table::new(text!("lab.holder.per_step"), headings);
    for step in steps {
        table.row([
            step.number.into(),
            travel(step).into(),
            step.shown().into(),
            Text::significant(travel(step) / step.value(), 4).into(),
        ]);
    }
    sheet.table(table);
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
    let rig = setup
        .bench
        .values
        .optional_number("rig_compliance_um_per_n");
    if let Some(rig) = rig {
        let step = Step::new(
            text!("lab.holder.less_rig"),
            "c",
            slope.value - rig,
            MicrometrePerNewton,
        );
        measured.value =
            sheet.step(step.formula("{c_Σ} − {c_0}", &[("c_Σ", slope.value), ("c_0", rig)]));
    }
    let (value, tolerance) = (measured.value, setup.inputs.number("tolerance_percent")?);
    let comparison = comparison.judged_by_tolerance(measured, tolerance);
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
    sheet.verdict(comparison.verdict.tone(), headline, advice);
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
    super::draw_curve(&mut plot, line, 0.0, top)?;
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
        sheet.verdict(
            Verdict::Incomplete.tone(),
            text!("lab.holder.no_runout"),
            Vec::new(),
        );
        return Ok(comparison);
    };
    let value = measured.value;
    let comparison = comparison.judged(measured, Verdict::between(value, 0.0, calculated));
    comparison.show(sheet);
    let tool = setup.inputs.text("tool")?;
    let limit = tool_limits(tool)?.runout_um;
    let mut advice = vec![against_limit(tool, value, limit, Micrometre.after(limit))];
    advice.extend(comparison.near_limit(&[calculated, limit]));
    let headline = match comparison.verdict {
        Verdict::Within => text!("lab.holder.runout_within"),
        _ => {
            advice.push(text!("lab.holder.if_runout_high"));
            text!("lab.holder.runout_high")
        }
    };
    let tone = if comparison.verdict == Verdict::Within && value > limit {
        Tone::Warning
    } else {
        comparison.verdict.tone()
    };
    sheet.verdict(tone, headline, advice);
    Ok(comparison)
}
