//! A housing located on a plane and two pins (Pashkevich, eq. 29 to 40).

use super::SPREADS;
use super::axes::{AXES, PointFigure, along, figures, show_forward, show_points, warn_if_large};
use super::rotation::Vector;
use crate::engineering::working::show;
use crate::message::Result;
use crate::quantity::Unit::{Millimetre, Radian};
use crate::sheet::{Input, Sheet, Values};

/// Inputs that are a least and a greatest value, each with its symbol and whether it may be negative.
const RANGES: [(&str, &str, bool); 6] = [
    ("key_clearance_mm", "S", false),
    ("pin_clearance_mm", "S_1", false),
    ("d_deviation_mm", "ΔD", true),
    ("l_deviation_mm", "ΔL", true),
    ("h_deviation_mm", "ΔH", true),
    ("clamp_shift_mm", "ε_c", true),
];
/// Which of `RANGES` add up along each axis.
const ADDENDS: [&[usize]; 3] = [&[0, 1, 2], &[1, 3], &[5, 4]];

pub fn inputs() -> Vec<Input> {
    let ranges = RANGES.map(|(key, symbol, signed)| {
        let limit = Input::number(key, symbol, Millimetre);
        if signed { limit } else { limit.at_least(0.0) }.repeated(2, 2)
    });
    let error = |key, symbol| Input::number(key, symbol, Millimetre).at_least(0.0);
    let singles = [
        error("base_parallelism_mm", "Δ_n"),
        error("plate_height_tolerance_mm", "T_n"),
        error("plate_parallelism_mm", "Δ_0"),
        error("part_flatness_mm", "Δ_d"),
        error("key_line_parallelism_mm", "Δ_k"),
        Input::positive("support_span_mm", "L_1", Millimetre),
        Input::positive("width_mm", "E", Millimetre),
    ];
    ranges
        .into_iter()
        .chain(singles)
        .map(Input::optional)
        .collect()
}

fn range(values: &Values, key: &str) -> Result<[f64; 2]> {
    match values.numbers(key)[..] {
        [least, greatest] if least <= greatest => Ok([least, greatest]),
        [_, _] => Err(fault!("calc.setup-error.reversed").in_field(key)),
        _ => Err(fault!("form.required").in_field(key)),
    }
}

pub fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let ranges: Vec<[f64; 2]> = RANGES
        .iter()
        .map(|(key, ..)| range(values, key))
        .collect::<Result<_>>()?;
    let angles = show_angles(values, ranges[0][1], ranges[1][1], sheet)?;
    let ends = [
        (
            "min",
            text!("calc.setup-error.least_shift"),
            text!("calc.setup-error.least_error"),
        ),
        (
            "max",
            text!("calc.setup-error.greatest_shift"),
            text!("calc.setup-error.greatest_error"),
        ),
    ];
    let mut errors = [Vector::zeros(); 2];
    for (end, (name, shift_label, error_label)) in ends.into_iter().enumerate() {
        let shift = Vector::from_fn(|axis, _| {
            let terms: Vec<_> = ADDENDS[axis]
                .iter()
                .map(|&at| (at_end(RANGES[at].1, name), ranges[at][end]))
                .collect();
            let formula: Vec<_> = terms
                .iter()
                .map(|(symbol, _)| format!("{{{symbol}}}"))
                .collect();
            let letter = AXES[axis];
            let label = along(&shift_label, axis);
            let sum = terms.iter().map(|(_, value)| value).sum();
            show(
                sheet,
                (label, &format!("ε_{letter}{name}"), Millimetre),
                sum,
                &formula.join(" + "),
                &terms,
            )
        });
        errors[end] = show_forward(
            sheet,
            (error_label, &format!("Δ_{name}")),
            (&format!("ε_{name}"), &shift),
            &angles,
        );
        sheet.set(&format!("shift_{name}_mm"), figures(&shift));
        sheet.set(&format!("error_{name}_mm"), figures(&errors[end]));
    }
    let [least, greatest] = errors;
    for (axis, spread) in SPREADS.iter().enumerate() {
        let terms = [("Δ_max", greatest[axis]), ("Δ_min", least[axis])];
        spread.show(
            sheet,
            greatest[axis] - least[axis],
            "{Δ_max} − {Δ_min}",
            &terms,
        );
    }
    let derived = [
        PointFigure {
            key: "error_min_mm",
            label: text!("calc.setup-error.point_least"),
            value: &|lever| least - lever,
        },
        PointFigure {
            key: "error_max_mm",
            label: text!("calc.setup-error.point_greatest"),
            value: &|lever| greatest + lever,
        },
    ];
    show_points(values, &angles, true, &derived, sheet)
}

fn at_end(symbol: &str, end: &str) -> String {
    format!(
        "{symbol}{}{end}",
        if symbol.contains('_') { "" } else { "_" }
    )
}

/// Eq. 35 to 40: the greatest rotations, with every cause acting the same way.
fn show_angles(
    values: &Values,
    key_clearance: f64,
    pin_clearance: f64,
    sheet: &mut Sheet,
) -> Result<Vector> {
    let (base, plates) = (
        values.number("base_parallelism_mm")?,
        values.number("plate_parallelism_mm")?,
    );
    let (heights, flatness) = (
        values.number("plate_height_tolerance_mm")?,
        values.number("part_flatness_mm")?,
    );
    let (key_line, span, width) = (
        values.number("key_line_parallelism_mm")?,
        values.number("support_span_mm")?,
        values.number("width_mm")?,
    );
    let terms = [
        ("Δ_n", base),
        ("T_n", heights),
        ("Δ_0", plates),
        ("Δ_d", flatness),
        ("Δ_k", key_line),
        ("L_1", span),
        ("E", width),
        ("S_max", key_clearance),
        ("S_1max", pin_clearance),
    ];
    let mut turn = |axis: &str, symbol, value, formula| {
        let label = text!("calc.setup-error.turn", axis = axis);
        show(sheet, (label, symbol, Radian), value, formula, &terms)
    };
    let about_x = [base, heights, flatness]
        .iter()
        .map(|error| (error / span).atan())
        .sum();
    let angles = Vector::new(
        turn(
            "X",
            "φ",
            about_x,
            "arctan({Δ_n}/{L_1}) + arctan({T_n}/{L_1}) + arctan({Δ_d}/{L_1})",
        ),
        turn(
            "Y",
            "ψ",
            ((base + plates + flatness) / width).atan(),
            "arctan(({Δ_n} + {Δ_0} + {Δ_d})/{E})",
        ),
        turn(
            "Z",
            "θ",
            ((pin_clearance + key_clearance + key_line) / span).atan(),
            "arctan(({S_1max} + {S_max} + {Δ_k})/{L_1})",
        ),
    );
    sheet.note(text!("calc.setup-error.misprint.psi"));
    warn_if_large(&angles, sheet);
    sheet.set("angles_rad", figures(&angles));
    Ok(angles)
}
