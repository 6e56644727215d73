//! Working that is the same along each of the three axes.

use serde_json::{Value, json};

use super::rotation::Vector;
use crate::engineering::working::column;
use crate::formula::Terms;
use crate::message::{Result, Text};
use crate::quantity::Unit::{Millimetre, Radian};
use crate::sheet::{Cell, Sheet, Table, Values, Working};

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
        what,
        axis = AXES[axis].to_uppercase()
    )
}

pub fn warn_if_large(angles: &Vector, sheet: &mut Sheet) {
    if angles.amax() > SMALL_ANGLE {
        sheet.warn(text!("calc.setup-error.large_angles", limit = SMALL_ANGLE));
    }
}

/// Eq. 19 to 21: a shift as seen along the part's axes, for small angles.
pub const FORWARD: &str = "@1 + @2·∠3 − @3·∠2";
/// Eq. 22 to 24: the shift along the machine's axes that gives these errors.
pub const INVERSE: &str = "@1 − @2·∠3 + @3·∠2";

/// A formula that holds along each axis in turn. In `pattern`, `@1`, `@2` and `@3` stand for the
/// components of the first operand along this axis and the next two, `#1`… for those of the
/// second, and `∠1`… for the angles about them.
pub struct Cyclic([String; 3], Terms);

fn component(symbol: &str, axis: usize) -> String {
    match symbol.split_once('_') {
        Some((letter, index)) => format!("{letter}_{}{index}", AXES[axis]),
        None => format!("{symbol}_{}", AXES[axis]),
    }
}

impl Cyclic {
    pub fn new(pattern: &str, operands: &[(&str, &Vector)], angles: &Vector) -> Self {
        let (mut formulas, mut terms) = ([pattern; 3].map(str::to_owned), Terms::default());
        for axis in 0..3 {
            let components = (['@', '#'].into_iter().zip(operands))
                .map(|(mark, (symbol, of))| (mark, component(symbol, axis), of[axis], Millimetre));
            let angle = ('∠', ANGLES[axis].to_owned(), angles[axis], Radian);
            for (mark, name, value, unit) in components.chain([angle]) {
                for (own, formula) in formulas.iter_mut().enumerate() {
                    let place = (axis + 3 - own) % 3 + 1;
                    *formula = formula.replace(&format!("{mark}{place}"), &name);
                }
                terms.set(name, value, unit);
            }
        }
        Self(formulas, terms)
    }

    pub fn value(self) -> Vector {
        self.0
            .map(|formula| self.1.value(formula, Millimetre))
            .into()
    }

    pub fn show(self, label: Text, symbol: &str, sheet: &mut Sheet) -> Vector {
        let mut work = Working::new(sheet, self.1);
        Vector::from_fn(|axis, _| {
            let (symbol, formula) = (component(symbol, axis), self.0[axis].clone());
            work.step(along(&label, axis), &symbol, Millimetre, formula)
        })
    }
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
        // How far small rotations carry a point from their centre. The paper omits this.
        let lever = match either_way {
            true => Cyclic::new("∠2·@3 + ∠3·@2", &[("r", &position.abs())], &angles.abs()),
            false => Cyclic::new("∠2·@3 − ∠3·@2", &[("r", &position)], angles),
        };
        let lever = lever.show(text!("calc.setup-error.lever", point = &name), "u", sheet);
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
