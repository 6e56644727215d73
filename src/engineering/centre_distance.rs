//! The tolerance on the distance between two spindles' bores (Astapovich and Kalinovsky).

use serde_json::json;

use super::runout_chain::scatter_input;
use super::working::{amount, given_terms, series, show, signed};
use super::{Calculation, Headline};
use crate::message::{Result, Text};
use crate::quantity::Unit::{self, Degree, Millimetre, One, SquareMillimetre};
use crate::sheet::{Input, Sheet, Tone, Values};

const SCOPE: &str = "calc.centre-distance";
const TOLERANCE: Headline = Headline::new(SCOPE, "tolerance_mm", "T", Millimetre);
const MIDDLE: Headline = Headline::new(SCOPE, "middle_mm", "em", Millimetre);
const UPPER: Headline = Headline::new(SCOPE, "upper_mm", "es", Millimetre);
const LOWER: Headline = Headline::new(SCOPE, "lower_mm", "ei", Millimetre);

/// The relative scatter of an eccentricity that points anywhere.
const VECTOR_SCATTER: f64 = 0.75;
/// α: sizes crowd towards the side that can still be machined, down for holes and up for shafts.
const ASYMMETRY: f64 = 0.1;

pub static CALCULATION: Calculation = Calculation {
    name: "centre-distance",
    scope: SCOPE,
    inputs,
    variants: Vec::new,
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
    work,
    supplement: None,
};

fn inputs() -> Vec<Input> {
    let tolerance = || Input::number("tolerance_mm", "T", Millimetre).at_least(0.0);
    let middle = || Input::number("middle_mm", "em", Millimetre);
    let links = |key, own: Vec<Input>| {
        let by_geometry = [
            Input::number("arm_mm", "l", Millimetre),
            Input::positive("span_mm", "L", Millimetre),
            Input::number("angle_deg", "β", Degree)
                .at_least(-360.0)
                .at_most(360.0),
        ];
        let ratio = [Input::number("xi", "ξ", One).optional()]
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
        Input::positive("closing_tolerance_mm", "T_Δ", Millimetre),
        Input::number("closing_middle_mm", "em_Δ", Millimetre)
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
        let by_geometry = ["arm_mm", "span_mm", "angle_deg"]
            .iter()
            .any(|key| row.has(key));
        match (row.optional_number("xi"), by_geometry) {
            (Some(_), true) => Err(fault!("calc.centre-distance.ratio_twice").in_field("xi")),
            (_, false) => row.number("xi"),
            (None, true) => {
                let (arm, span, angle) = (
                    row.number("arm_mm")?,
                    row.number("span_mm")?,
                    row.optional_number("angle_deg").unwrap_or(0.0),
                );
                let label = text!(
                    "calc.centre-distance.ratio",
                    links = Text::keyed(format!("{SCOPE}.input.{key}")),
                    number = number
                );
                let terms = [("l", arm), ("L", span), ("β", angle)];
                Ok(show(
                    sheet,
                    (label, &format!("ξ_{number}"), One),
                    arm / span * angle.to_radians().cos(),
                    "{l}/{L}·cos({β}°)",
                    &terms,
                ))
            }
        }
    })
}

/// Shows `factor·Σ pattern` over the rows of `columns`, of which `term` computes one.
fn show_sum<const N: usize>(
    sheet: &mut Sheet,
    quantity: (Text, &str, Unit),
    (spelled_factor, factor): (&str, f64),
    pattern: &str,
    columns: [(&str, &[f64]); N],
    term: impl Fn([f64; N]) -> f64,
) -> f64 {
    let rows = columns.first().map_or(0, |(_, column)| column.len());
    if rows == 0 {
        return 0.0;
    }
    let value = factor
        * (0..rows)
            .map(|row| term(columns.map(|(_, column)| column[row])))
            .sum::<f64>();
    let (sum, terms) = series(
        pattern,
        &columns.map(|(symbol, column)| (symbol, column.to_vec())),
    );
    let formula = if spelled_factor.is_empty() {
        sum
    } else {
        format!("{spelled_factor}·({sum})")
    };
    show(sheet, quantity, value, &formula, &terms)
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let k = values.number("k")?;
    let plain = |rows, key| values.each_row(rows, |row| row.number(key));
    let mated = |part, key| values.each_row("clearances", |row| row.group(part)?.number(key));

    let (xi, tolerances) = (
        ratios(values, "vectors", sheet)?,
        plain("vectors", "tolerance_mm")?,
    );
    let label = (
        text!("calc.centre-distance.vector_scatter"),
        "V",
        SquareMillimetre,
    );
    let squared = |[xi, tolerance]: [f64; 2]| (xi * tolerance).powi(2);
    let v = show_sum(
        sheet,
        label,
        ("0.75²", VECTOR_SCATTER.powi(2)),
        "({ξ}·{T})²",
        [("ξ", &xi), ("T", &tolerances)],
        squared,
    );

    let xi = ratios(values, "clearances", sheet)?;
    let (holes, shafts) = (
        mated("hole", "tolerance_mm")?,
        mated("shaft", "tolerance_mm")?,
    );
    let z = show_sum(
        sheet,
        (
            text!("calc.centre-distance.clearance_scatter"),
            "Z",
            SquareMillimetre,
        ),
        (&format!("{k}²/4"), k * k / 4.0),
        "{ξ}²·({T_a}² + {T_b}²)",
        [("ξ", &xi), ("T_a", &holes), ("T_b", &shafts)],
        |[xi, hole, shaft]| xi * xi * (hole * hole + shaft * shaft),
    );
    let m_z = show_sum(
        sheet,
        (
            text!("calc.centre-distance.clearance_shift"),
            "M_z",
            Millimetre,
        ),
        ("0.5", 0.5),
        "{ξ}·(({em_a} − 0.1·{T_a}/2) − ({em_b} + 0.1·{T_b}/2))",
        [
            ("ξ", &xi),
            ("em_a", &mated("hole", "middle_mm")?),
            ("T_a", &holes),
            ("em_b", &mated("shaft", "middle_mm")?),
            ("T_b", &shafts),
        ],
        |[xi, hole_middle, hole, shaft_middle, shaft]| {
            xi * (hole_middle - shaft_middle - ASYMMETRY * (hole + shaft) / 2.0)
        },
    );

    let (xi, tolerances) = (
        ratios(values, "forced", sheet)?,
        plain("forced", "tolerance_mm")?,
    );
    let label = (
        text!("calc.centre-distance.forced_scatter"),
        "F",
        SquareMillimetre,
    );
    let f = show_sum(
        sheet,
        label,
        (&format!("{k}²"), k * k),
        "({ξ}·{T})²",
        [("ξ", &xi), ("T", &tolerances)],
        squared,
    );
    let label = (
        text!("calc.centre-distance.forced_shift"),
        "M_f",
        Millimetre,
    );
    let columns = [("ξ", xi.as_slice()), ("em", &plain("forced", "middle_mm")?)];
    let m_f = show_sum(
        sheet,
        label,
        ("", 1.0),
        "{ξ}·{em}",
        columns,
        |[xi, middle]| xi * middle,
    );
    show_limits(values, [v, z, f], [m_z, m_f], sheet)
}

fn show_limits(
    values: &Values,
    [v, z, f]: [f64; 3],
    [m_z, m_f]: [f64; 2],
    sheet: &mut Sheet,
) -> Result<()> {
    let k_closing = values.number("k_closing")?;
    let left = (k_closing * values.number("closing_tolerance_mm")?).powi(2) - v - z - f;
    if left <= 0.0 {
        let used = amount((v + z + f).sqrt() / k_closing, Millimetre);
        return Err(fault!("calc.centre-distance.nothing_left", used = used)
            .in_field("closing_tolerance_mm"));
    }
    let tolerance = left.sqrt() / values.number("k_bores")?;
    let middle = values.number("closing_middle_mm")? - (m_z + m_f);
    let mut terms = given_terms(&inputs(), values);
    terms.extend([
        ("V", v),
        ("Z", z),
        ("F", f),
        ("M_z", m_z),
        ("M_f", m_f),
        ("T", tolerance),
        ("em", middle),
    ]);
    TOLERANCE.show(
        sheet,
        tolerance,
        "√(({K_Δ}·{T_Δ})² − {V} − {Z} − {F})/{K_11}",
        &terms,
    );
    MIDDLE.show(sheet, middle, "{em_Δ} − ({M_z} + {M_f})", &terms);
    let upper = UPPER.show(sheet, middle + tolerance / 2.0, "{em} + {T}/2", &terms);
    let lower = LOWER.show(sheet, middle - tolerance / 2.0, "{em} − {T}/2", &terms);
    // Rounded inwards, so that the drawing never allows more than the calculation.
    let (upper, lower) = (
        (upper * 1000.0).floor() / 1000.0,
        (lower * 1000.0).ceil() / 1000.0,
    );
    if upper > lower {
        sheet.verdict(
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
