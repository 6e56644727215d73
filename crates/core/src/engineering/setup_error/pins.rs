//! A housing located on a plane and two pins (Pashkevich, eq. 29 to 40).

use super::SPREADS;
use super::axes::{AXES, Cyclic, FORWARD, PointFigure, along, figures, show_points, warn_if_large};
use super::rotation::Vector;
use crate::message::Result;
use crate::quantity::Unit::{Millimetre, Radian};
use crate::sheet::{Input, Sheet, Values, Working};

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
        let limit = Input::number(key, symbol, Millimetre).usually(-5.0, 5.0);
        if signed { limit } else { limit.at_least(0.0) }.repeated(2, 2)
    });
    let error = |key, symbol| Input::non_negative(key, symbol, Millimetre).usually(0.0, 2.0);
    let singles = [
        error("base_parallelism_mm", "Δ_n"),
        error("plate_height_tolerance_mm", "T_n"),
        error("plate_parallelism_mm", "Δ_0"),
        error("part_flatness_mm", "Δ_d"),
        error("key_line_parallelism_mm", "Δ_k"),
        Input::positive("support_span_mm", "L_1", Millimetre).usually(5.0, 3000.0),
        Input::positive("width_mm", "E", Millimetre).usually(5.0, 3000.0),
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
    let inputs = inputs();
    values.require(inputs[RANGES.len()..].iter().map(|input| &*input.key))?;
    let work = &mut Working::given(sheet, &inputs, values);
    for ((_, symbol, _), [least, greatest]) in RANGES.into_iter().zip(ranges) {
        work.terms.set(at_end(symbol, "min"), least, Millimetre);
        work.terms.set(at_end(symbol, "max"), greatest, Millimetre);
    }
    let angles = show_angles(work);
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
            let addends = ADDENDS[axis].iter().map(|&at| at_end(RANGES[at].1, name));
            let sum = addends.collect::<Vec<_>>().join(" + ");
            let symbol = format!("ε_{}{name}", AXES[axis]);
            work.step(along(&shift_label, axis), &symbol, Millimetre, sum)
        });
        let error = Cyclic::new(FORWARD, &[(&format!("ε_{name}"), &shift)], &angles);
        errors[end] = error.show(error_label, &format!("Δ_{name}"), work.sheet);
        work.sheet.set(&format!("shift_{name}_mm"), figures(&shift));
        work.sheet
            .set(&format!("error_{name}_mm"), figures(&errors[end]));
    }
    let [least, greatest] = errors;
    for (axis, spread) in SPREADS.into_iter().enumerate() {
        work.terms.set("Δ_max", greatest[axis], Millimetre);
        work.terms.set("Δ_min", least[axis], Millimetre);
        work.show(spread, "Δ_max − Δ_min");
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
fn show_angles(work: &mut Working) -> Vector {
    let turns = [
        (
            "X",
            "φ",
            "arctan(Δ_n/L_1) + arctan(T_n/L_1) + arctan(Δ_d/L_1)",
        ),
        ("Y", "ψ", "arctan((Δ_n + Δ_0 + Δ_d)/E)"),
        ("Z", "θ", "arctan((S_1max + S_max + Δ_k)/L_1)"),
    ];
    let angles = Vector::from(turns.map(|(axis, symbol, formula)| {
        let label = text!("calc.setup-error.turn", axis);
        work.step(label, symbol, Radian, formula)
    }));
    work.sheet.erratum(text!("calc.setup-error.misprint.psi"));
    warn_if_large(&angles, work.sheet);
    work.sheet.set("angles_rad", figures(&angles));
    angles
}
