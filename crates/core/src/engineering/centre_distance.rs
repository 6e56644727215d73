//! The tolerance on the distance between two spindles' bores (Astapovich and Kalinovsky).

use serde_json::json;

use super::runout_chain::scatter_input;
use super::working::{amount, signed};
use super::{Calculation, Headline};
use crate::formula::{Formula, Terms};
use crate::message::{Result, Text};
use crate::quantity::Unit::{Degree, Millimetre, One, SquareMillimetre};
use crate::sheet::{Input, Sheet, Step, Tone, Values, Working};

const SCOPE: &str = "calc.centre-distance";
const TOLERANCE: Headline = Headline::new(SCOPE, "tolerance_mm", "T", Millimetre);
const MIDDLE: Headline = Headline::new(SCOPE, "middle_mm", "em", Millimetre);
const UPPER: Headline = Headline::new(SCOPE, "upper_mm", "es", Millimetre);
const LOWER: Headline = Headline::new(SCOPE, "lower_mm", "ei", Millimetre);

pub static CALCULATION: Calculation = Calculation {
    example: || {
        json!({
            "closing_tolerance_mm": 0.2,
            "vectors": [{"xi": 0.6, "tolerance_mm": 0.02}, {"xi": 0.4, "tolerance_mm": 0.02}],
            "clearances": [
                {"xi": -0.55, "hole": {"middle_mm": 0.015, "tolerance_mm": 0.03}, "shaft": {"middle_mm": -0.0065, "tolerance_mm": 0.013}},
                {"xi": 0.35, "hole": {"middle_mm": 0.0125, "tolerance_mm": 0.025}, "shaft": {"middle_mm": -0.0055, "tolerance_mm": 0.011}},
            ],
            "forced": [{"arm_mm": -60, "span_mm": 100, "angle_deg": 20, "middle_mm": 0.006, "tolerance_mm": 0.008}],
        })
    },
    headlines: &[TOLERANCE, UPPER, LOWER, MIDDLE],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    let tolerance = || Input::non_negative("tolerance_mm", "T", Millimetre).usually(0.0, 2.0);
    let middle = || Input::number("middle_mm", "em", Millimetre).usually(-2.0, 2.0);
    let links = |key, own: Vec<Input>| {
        let by_geometry = [
            Input::number("arm_mm", "l", Millimetre).usually(-3000.0, 3000.0),
            Input::positive("span_mm", "L", Millimetre).usually(5.0, 3000.0),
            Input::number("angle_deg", "β", Degree)
                .within(-360.0, 360.0)
                .usually(-360.0, 360.0),
        ];
        let ratio = [Input::number("xi", "ξ", One)
            .usually(-10.0, 10.0)
            .optional()]
        .into_iter()
        .chain(own);
        Input::rows(
            key,
            ratio
                .chain(by_geometry.map(|input| input.optional().advanced()))
                .collect(),
        )
        .optional()
    };
    let scatter = |key, symbol, usual: f64| scatter_input(key, symbol).default(usual).advanced();
    vec![
        Input::positive("closing_tolerance_mm", "T_Δ", Millimetre).usually(0.002, 3.0),
        Input::number("closing_middle_mm", "em_Δ", Millimetre)
            .usually(-2.0, 2.0)
            .default(0)
            .advanced(),
        links("vectors", vec![tolerance()]),
        links(
            "clearances",
            ["hole", "shaft"]
                .map(|key| Input::group(key, vec![middle(), tolerance()]))
                .into(),
        ),
        links("forced", vec![middle(), tolerance()]),
        scatter("k", "K", 1.2),
        scatter("k_bores", "K_11", 1.2),
        scatter("k_closing", "K_Δ", 1.0),
    ]
}

/// Each row's ξ, typed or found as (l/L)·cos β with its working.
fn ratios(values: &Values, key: &'static str, sheet: &mut Sheet) -> Result<Vec<f64>> {
    let mut number = 0usize;
    values.each_row(key, |row| {
        number += 1;
        let by_geometry = row.has_any(&["arm_mm", "span_mm", "angle_deg"]);
        match (row.optional_number("xi"), by_geometry) {
            (Some(_), true) => Err(fault!("calc.centre-distance.ratio_twice").in_field("xi")),
            (_, false) => row.number("xi"),
            (None, true) => {
                let terms = Terms::of(&[
                    ("l", row.number("arm_mm")?, Millimetre),
                    ("L", row.number("span_mm")?, Millimetre),
                    ("β", row.optional_number("angle_deg").unwrap_or(0.0), Degree),
                ]);
                let label = text!(
                    "calc.centre-distance.ratio",
                    links = Text::keyed(format!("{SCOPE}.input.{key}")),
                    number
                );
                let step = Step::new(label, format!("ξ_{number}"), One);
                Ok(Working::new(sheet, terms).show(step, "l/L·cos(β)"))
            }
        }
    })
}

/// Shows a sum over the `rows` of one kind of link, or takes it as zero if there are none.
fn show_sum(work: &mut Working, rows: usize, step: Step, formula: impl Into<Formula>) {
    match rows {
        0 => work.terms.set(step.symbol, 0.0, step.unit),
        _ => _ = work.show(step, formula),
    }
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let (k, work) = (
        values.number("k")?,
        &mut Working::given(sheet, &inputs(), values),
    );
    let plain = |rows, key| values.each_row(rows, |row| row.number(key));
    let mated = |part, key| values.each_row("clearances", |row| row.group(part)?.number(key));
    let scatter = |label, symbol| Step::new(label, symbol, SquareMillimetre);
    let shift = |label, symbol| Step::new(label, symbol, Millimetre);
    let begin = |work: &mut Working, links| -> Result<usize> {
        let ratios = ratios(values, links, work.sheet)?;
        work.terms.set_list("ξ", ratios, One);
        Ok(values.rows(links).len())
    };

    let rows = begin(work, "vectors")?;
    work.terms
        .set_list("T", plain("vectors", "tolerance_mm")?, Millimetre);
    // 0.75 is the relative scatter of an eccentricity that points anywhere.
    let step = scatter(text!("calc.centre-distance.vector_scatter"), "V");
    show_sum(work, rows, step, "0.75²·(∑(ξ·T)²)");

    let rows = begin(work, "clearances")?;
    for (part, tolerance, middle) in [("hole", "T_a", "em_a"), ("shaft", "T_b", "em_b")] {
        for (symbol, key) in [(tolerance, "tolerance_mm"), (middle, "middle_mm")] {
            work.terms.set_list(symbol, mated(part, key)?, Millimetre);
        }
    }
    let step = scatter(text!("calc.centre-distance.clearance_scatter"), "Z");
    show_sum(work, rows, step, format!("{k}²/4·(∑ξ²·(T_a² + T_b²))"));
    // Sizes crowd by 0.1 towards the side that can still be machined: holes down, shafts up.
    let formula = "0.5·(∑ξ·((em_a − 0.1·T_a/2) − (em_b + 0.1·T_b/2)))";
    let step = shift(text!("calc.centre-distance.clearance_shift"), "M_z");
    show_sum(work, rows, step, formula);

    let rows = begin(work, "forced")?;
    for (symbol, key) in [("T", "tolerance_mm"), ("em", "middle_mm")] {
        work.terms
            .set_list(symbol, plain("forced", key)?, Millimetre);
    }
    let step = scatter(text!("calc.centre-distance.forced_scatter"), "F");
    show_sum(work, rows, step, format!("{k}²·(∑(ξ·T)²)"));
    let step = shift(text!("calc.centre-distance.forced_shift"), "M_f");
    show_sum(work, rows, step, "∑ξ·em");
    show_limits(work)
}

fn show_limits(work: &mut Working) -> Result<()> {
    let tolerance = work.show(TOLERANCE, "√((K_Δ·T_Δ)² − V − Z − F)/K_11");
    if tolerance.is_nan() || tolerance == 0.0 {
        let used = amount(work.terms.value("√(V + Z + F)/K_Δ", Millimetre), Millimetre);
        return Err(
            fault!("calc.centre-distance.nothing_left", used).in_field("closing_tolerance_mm")
        );
    }
    work.show(MIDDLE, "em_Δ − (M_z + M_f)");
    let (upper, lower) = (work.show(UPPER, "em + T/2"), work.show(LOWER, "em − T/2"));
    // Rounded inwards, so that the drawing never allows more than the calculation.
    let (upper, lower) = (
        (upper * 1000.0).floor() / 1000.0,
        (lower * 1000.0).ceil() / 1000.0,
    );
    if upper > lower {
        work.sheet.verdict(
            Tone::Neutral,
            text!(
                "calc.centre-distance.limits",
                upper = signed(upper),
                lower = signed(lower)
            ),
            Vec::new(),
        );
    }
    Ok(())
}
