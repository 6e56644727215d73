//! Working that is the same along each of the three axes.

use serde_json::{Value, json};

use super::rotation::{self, Vector};
use crate::engineering::working::{column, show};
use crate::message::{Result, Text};
use crate::quantity::Unit::Millimetre;
use crate::sheet::{Cell, Sheet, Table, Values};

pub const AXES: [&str; 3] = ["x", "y", "z"];
const ANGLES: [&str; 3] = ["φ", "ψ", "θ"];
/// Beyond this, in radians, the small-angle formulas err by more than 1 % of the rotation's effect.
const SMALL_ANGLE: f64 = 0.02;

pub fn vector(values: &Values, key: &str) -> Result<Vector> {
    let parts = <[f64; 3]>::try_from(values.numbers(key));
    parts
        .map(Vector::from)
        .map_err(|_| fault!("form.required").in_field(key))
}

pub fn figures(vector: &Vector) -> [f64; 3] {
    (*vector).into()
}

pub fn along(what: &Text, axis: usize) -> Text {
    text!(
        "calc.setup-error.along",
        what = what,
        axis = AXES[axis].to_uppercase()
    )
}

pub fn warn_if_large(angles: &Vector, sheet: &mut Sheet) {
    if angles.amax() > SMALL_ANGLE {
        sheet.warn(text!("calc.setup-error.large_angles", limit = SMALL_ANGLE));
    }
}

/// Shows one step for each axis. In `formula`, `{@1}`, `{@2}` and `{@3}` stand for the components
/// of the first of `operands` along this axis and the next two, `{#1}`… for those of the second,
/// and `{∠1}`… for the angles about them.
pub fn show_each(
    sheet: &mut Sheet,
    (label, symbol): (Text, &str),
    result: &Vector,
    formula: &str,
    operands: &[(&str, &Vector)],
    angles: &Vector,
) {
    let named = |symbol: &str, axis: usize| match symbol.split_once('_') {
        Some((letter, index)) => format!("{letter}_{}{index}", AXES[axis]),
        None => format!("{symbol}_{}", AXES[axis]),
    };
    for axis in 0..3 {
        let (mut formula, mut terms) = (formula.to_owned(), Vec::new());
        for place in 1..=3 {
            let other = (axis + place - 1) % 3;
            let components = ["@", "#"]
                .into_iter()
                .zip(operands)
                .map(|(mark, (symbol, vector))| (mark, named(symbol, other), vector[other]));
            for (mark, name, value) in
                components.chain([("∠", ANGLES[other].to_owned(), angles[other])])
            {
                formula = formula.replace(&format!("{mark}{place}"), &name);
                terms.push((name, value));
            }
        }
        let label = along(&label, axis);
        show(
            sheet,
            (label, &named(symbol, axis), Millimetre),
            result[axis],
            &formula,
            &terms,
        );
    }
}

/// Eq. 19 to 21, with their working.
pub fn show_forward(
    sheet: &mut Sheet,
    result: (Text, &str),
    shift: (&str, &Vector),
    angles: &Vector,
) -> Vector {
    let errors = rotation::forward(shift.1, angles);
    show_each(
        sheet,
        result,
        &errors,
        "{@1} + {@2}·{∠3} − {@3}·{∠2}",
        &[shift],
        angles,
    );
    errors
}

/// A figure that each named point gets: its JSON key and its name in the table.
pub struct PointFigure<'a> {
    pub key: &'static str,
    pub label: Text,
    /// From the point's lever term.
    pub value: &'a dyn Fn(&Vector) -> Vector,
}

/// The lever term at each named point, and what follows from it. With `either_way` the rotations'
/// signs are unknown, and the term is a bound.
pub fn show_points(
    values: &Values,
    angles: &Vector,
    either_way: bool,
    derived: &[PointFigure],
    sheet: &mut Sheet,
) -> Result<()> {
    let points = values.each_row("points", |row| {
        let position = Vector::new(
            row.number("x_mm")?,
            row.number("y_mm")?,
            row.number("z_mm")?,
        );
        Ok((row.optional_text("name").map(str::to_owned), position))
    })?;
    if points.is_empty() {
        sheet.note(text!("calc.setup-error.no_points"));
        return Ok(());
    }
    sheet.heading(text!("calc.setup-error.points"));
    sheet.paragraph(text!("calc.setup-error.lever_why"));
    let headings = [
        text!("calc.setup-error.point"),
        text!("calc.measured.quantity"),
    ];
    let mut table = Table::new(
        text!("calc.setup-error.points_table"),
        headings
            .into_iter()
            .chain(["X", "Y", "Z"].map(|axis| column(axis, Millimetre))),
    );
    let mut documents: Vec<Value> = Vec::new();
    for (number, (name, position)) in (1usize..).zip(points) {
        let name = name.unwrap_or_else(|| number.to_string());
        let label = (text!("calc.setup-error.lever", point = &name), "u");
        let lever = if either_way {
            let lever = rotation::worst_lever(angles, &position);
            show_each(
                sheet,
                label,
                &lever,
                "{∠2}·{@3} + {∠3}·{@2}",
                &[("r", &position.abs())],
                angles,
            );
            lever
        } else {
            let lever = rotation::lever(angles, &position);
            show_each(
                sheet,
                label,
                &lever,
                "{∠2}·{@3} − {∠3}·{@2}",
                &[("r", &position)],
                angles,
            );
            lever
        };
        let mut document = json!({"name": name, "lever_mm": figures(&lever)});
        for figure in derived {
            let value = figures(&(figure.value)(&lever));
            table.row(
                [name.as_str().into(), figure.label.clone().into()]
                    .into_iter()
                    .chain(value.map(Cell::from)),
            );
            document[figure.key] = json!(value);
        }
        documents.push(document);
    }
    sheet.table(table);
    sheet.set("points", documents);
    Ok(())
}
