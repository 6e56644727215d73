//! The torque at which a ball safety chuck trips (Maslov, lab 2).

use serde_json::{Value, json};

use super::{borrowed, built_in, by_dynamometer, figure, inputs_for, measurement, rigs};
use crate::engineering::tap::{CALCULATION, Chuck};
use crate::lab::comparison::signed_percent;
use crate::lab::work::{Point, combined, grouped_by, those};
use crate::lab::{Comparison, Lab, Setup, Task, Verdict};
use crate::message::{Result, Text};
use crate::quantity::Measured;
use crate::quantity::Unit::{Millimetre, Newton, NewtonMetre};
use crate::sheet::{Axis, Form, Input, Mark, Plot, Presence, Sheet, Step, Table, Values, Working};
use crate::signal::EventKind;
use crate::simulator::Scene;

const SCOPE: &str = "lab.tap";
const CLICKS: u32 = 3;
const CHUCK_KEYS: [&str; 7] = [
    "ball_circle_mm",
    "cone_angle_deg",
    "friction_angle_deg",
    "friction",
    "spring_a_mm",
    "spring_b_mm_per_n",
    "solid_gap_mm",
];

pub fn lab() -> Lab {
    let inputs = borrowed(&CALCULATION, |key| !CHUCK_KEYS.contains(&key));
    let trip = by_dynamometer(EventKind::Trip, |_| vec!["M"], scene);
    Lab {
        form: Form::new(SCOPE, inputs),
        constants: Form::new(SCOPE, constants()),
        variants: CALCULATION.variants(),
        example: include_str!("../../../examples/labs/tap.toml").to_owned(),
        measurements: vec![measurement(SCOPE, "trip", trip, conditions)],
        ..built_in(SCOPE, rigs::tap, calculate, plan, compare)
    }
}

fn scene(_: &Setup, conditions: &Values) -> Result<Scene> {
    Ok(Scene::Trip {
        gap_mm: conditions.number("gap_mm")?,
        clicks: CLICKS,
    })
}

fn plan(lab: &Lab, _: &Setup) -> Result<Vec<Task>> {
    let task = lab.measurements[0].task(text!("lab.tap.task"), json!({}), CLICKS as usize);
    Ok(vec![task])
}

fn constants() -> Vec<Input> {
    let mut inputs = borrowed(&CALCULATION, |key| CHUCK_KEYS.contains(&key));
    // A calculation may go ahead on example geometry; a bench that states its chuck states these.
    for input in inputs
        .iter_mut()
        .filter(|input| CHUCK_KEYS[..2].contains(&&*input.key))
    {
        input.presence = Presence::Required;
    }
    inputs.push(
        Input::positive("nut_pitch_mm", "", Millimetre)
            .usually(0.25, 6.0)
            .optional(),
    );
    inputs
}

fn calculate(setup: &Setup, sheet: &mut Sheet) -> Result<()> {
    working(setup).map(|done| *sheet = done)
}

fn working(setup: &Setup) -> Result<Sheet> {
    CALCULATION.working(&inputs_for(&CALCULATION, setup, &Value::Null)?)
}

fn conditions(setup: &Setup) -> Vec<Input> {
    let unloaded = setup.constant("spring_a_mm").unwrap_or(f64::MAX);
    let gap = Input::positive("gap_mm", "H", Millimetre)
        .at_most(unloaded)
        .usually(1.0, 200.0);
    vec![
        match working(setup).and_then(|working| figure(&working, "gap_mm")) {
            Ok(calculated) => gap.default((calculated * 100.0).round() / 100.0),
            Err(_) => gap,
        },
    ]
}

/// The torques that the calculation asks for, in N·m.
struct Targets {
    cutting: f64,
    set: f64,
    highest: f64,
}

/// The chuck is judged as it was last set; earlier settings show the way there.
fn compare(setup: &Setup, points: &[Point<'_>], sheet: &mut Sheet) -> Result<Vec<Comparison>> {
    let working = working(setup)?;
    let targets = Targets {
        cutting: figure(&working, "cutting_torque_nm")?,
        set: figure(&working, "set_torque_nm")?,
        highest: figure(&working, "highest_torque_nm")?,
    };
    let comparison = Comparison::new(
        "trip_torque",
        text!("lab.tap.trip_torque"),
        NewtonMetre,
        Some(targets.set),
    );
    let gap_of = |point: &Point<'_>| point.condition("gap_mm");
    let gap = points.last().map_or(f64::NAN, gap_of);
    let clicks = those(points, |point| gap_of(point) == gap);
    let Some(measured) = combined(&clicks) else {
        comparison.show(sheet);
        return Ok(vec![comparison]);
    };
    let settings = grouped_by(points, gap_of);
    if settings.len() > 1 {
        let off = |it: Measured| signed_percent(100.0 * (it.value / targets.set - 1.0));
        let mean = |clicks| Some(Text::from(&combined(clicks)?));
        let table = Table::of(text!("lab.tap.settings"), &settings)
            .column(Millimetre.heading(text!("lab.tap.input.gap_mm")), |it| it.0)
            .column(text!("lab.tap.clicks"), |(_, clicks)| clicks.len())
            .column(NewtonMetre.heading(&comparison.label), |it| mean(&it.1))
            .column(text!("lab.deviation"), |it| combined(&it.1).map(off));
        sheet.table(table);
    }
    sheet.set(
        "clicks",
        clicks.iter().map(Point::value).collect::<Vec<_>>(),
    );
    sheet.plot(plot(&clicks, &measured, &targets));
    let torque = measured.value;
    let mut comparison = comparison.judged_between(measured, targets.cutting, targets.highest);
    comparison.show(sheet);
    let advice = match comparison.verdict {
        Verdict::Inconclusive => Vec::new(),
        verdict => correct(setup, gap, torque, &targets, verdict, sheet)?,
    };
    let [low, high] = [targets.cutting, targets.highest]
        .map(|limit| NewtonMetre.after(Text::significant(limit, 3)));
    let headline = match comparison.verdict {
        Verdict::TooLow => text!("lab.tap.too_low", low),
        Verdict::TooHigh => text!("lab.tap.too_high", high),
        _ => text!("lab.tap.within", low, high),
    };
    comparison.tell(sheet, headline, advice);
    // The plan counts the clicks of every setting together.
    if clicks.len() < CLICKS as usize {
        let reason = text!("lab.tap.few_clicks", count = clicks.len());
        (comparison.verdict, comparison.reason) = (Verdict::Incomplete, Some(reason));
    }
    Ok(vec![comparison])
}

/// Shows the gap that would give M0, and returns what to do and why the two torques differ.
/// Whatever the true friction, the trip torque is proportional to the spring force.
fn correct(
    setup: &Setup,
    gap: f64,
    torque: f64,
    targets: &Targets,
    verdict: Verdict,
    sheet: &mut Sheet,
) -> Result<Vec<Text>> {
    let chuck = Chuck::from_values(&setup.bench.values)?;
    let force = chuck.force_at_gap(gap);
    if force <= 0.0 || torque <= 0.0 {
        return Ok(vec![text!("lab.tap.spring_free")]);
    }
    let mut work = Working::new(sheet, chuck.terms_with(("H", gap, Millimetre)));
    work.terms.set("M_0", targets.set, NewtonMetre);
    work.terms.set("M_m", torque, NewtonMetre);
    let label = text!("lab.tap.force_as_set");
    work.step(label, "P", Newton, Chuck::FORCE_AT_GAP);
    let formula = "a − b·P·M_0/M_m";
    if work.terms.value(formula, Millimetre) <= chuck.solid_gap_mm {
        return Ok(vec![text!("lab.tap.out_of_reach")]);
    }
    let step = Step::new(text!("lab.tap.corrected_gap"), "H_1", Millimetre);
    let corrected = work.show(step.keyed("corrected_gap_mm"), formula);

    let (change, target) = (
        Text::fixed((corrected - gap).abs(), 2),
        Text::fixed(corrected, 2),
    );
    let mut turn = match corrected > gap {
        true => text!("lab.tap.loosen", change, gap = target),
        false => text!("lab.tap.tighten", change, gap = target),
    };
    if let Some(pitch) = setup.constant("nut_pitch_mm") {
        let turns = (corrected - gap).abs() / pitch;
        turn = turn.then(text!(
            "lab.tap.turns",
            turns = Text::fixed(turns, 2),
            degrees = Text::fixed(turns * 360.0, 0)
        ));
    }
    let mut advice = vec![match verdict {
        Verdict::Within => text!("lab.tap.may_turn", turn),
        _ => text!("lab.tap.must_turn", turn),
    }];

    let expected = chuck.trip_torque(force);
    if (expected / targets.set - 1.0).abs() > 0.01 {
        advice.push(text!(
            "lab.tap.other_gap",
            torque = Text::significant(expected, 3),
            deviation = signed_percent(100.0 * (torque / expected - 1.0))
        ));
    }
    let wedge = (chuck.cone_angle_deg - chuck.friction_angle_deg)
        .to_radians()
        .tan();
    let friction = wedge - force * chuck.ball_circle_mm / (2000.0 * torque);
    let sensitivity = Text::significant(100.0 * 0.1 / (chuck.spring_a_mm - gap), 2);
    advice.push(match (0.0..=0.3).contains(&friction) {
        true => text!(
            "lab.tap.friction_explains",
            friction = Text::fixed(friction, 3),
            assumed = chuck.friction,
            percent = sensitivity
        ),
        false => text!("lab.tap.friction_cannot_explain", percent = sensitivity),
    });
    Ok(advice)
}

fn plot(clicks: &[Point<'_>], mean: &Measured, targets: &Targets) -> Plot {
    let (first, last) = (
        clicks.first().map_or(1, |click| click.number),
        clicks.last().map_or(1, |click| click.number),
    );
    let (left, right) = (first as f64 - 0.5, last as f64 + 0.5);
    let axes = (
        Axis::linear(text!("lab.point_number"))
            .between(left, right)
            .counting(),
        Axis::linear(NewtonMetre.heading("M")),
    );
    let mut plot = Plot::new("clicks", text!("lab.tap.plot"), axes.0, axes.1);

    let band = |low: f64, high: f64| Mark::Band(vec![(left, low, high), (right, low, high)]);
    plot.draw_labelled(
        band(targets.cutting, targets.highest),
        2,
        text!("lab.tap.allowed"),
    );
    plot.draw_labelled(Mark::Level(targets.set), 1, Text::Symbol("M_0".to_owned()));
    plot.draw_labelled(
        band(mean.value - mean.expanded(), mean.value + mean.expanded()),
        0,
        text!("lab.mean_interval"),
    );
    let dots = clicks
        .iter()
        .map(|click| (click.number as f64, click.value()));
    plot.draw_labelled(Mark::Points(dots.collect()), 0, text!("lab.tap.clicks"));
    plot
}
