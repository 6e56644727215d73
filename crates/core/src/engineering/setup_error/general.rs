//! The general case: any shifts and rotations, forward, inverse and for an inclined face.

use super::axes::{
    AXES, Cyclic, FORWARD, INVERSE, PointFigure, along, figures, show_points, vector, warn_if_large,
};
use super::rotation::{self, Vector};
use super::{ERRORS, SHIFTS};
use crate::engineering::Headline;
use crate::engineering::working::column;
use crate::formula::Terms;
use crate::message::{Result, Text};
use crate::quantity::Unit::{Degree, Millimetre, One, Radian};
use crate::sheet::{Input, Sheet, Table, Values, Working};

pub fn inputs() -> Vec<Input> {
    let triple = |key, symbol, unit| {
        let most = if unit == Degree { 180.0 } else { 10.0 };
        Input::number(key, symbol, unit)
            .usually(-most, most)
            .repeated(3, 3)
            .optional()
    };
    let angles = |key, symbol| {
        Input::number(key, symbol, Radian)
            .within(-1.0, 1.0)
            .usually(-0.1, 0.1)
            .repeated(3, 3)
            .optional()
    };
    vec![
        triple("shift_mm", "ε_d", Millimetre),
        angles("angles_rad", "φ, ψ, θ"),
        triple("error_mm", "Δ", Millimetre),
        triple("incline_deg", "α, β, γ", Degree),
        triple("fixture_shift_mm", "ε_p", Millimetre).advanced(),
        angles("fixture_angles_rad", "").advanced(),
    ]
}

fn or_zero(values: &Values, key: &str) -> Vector {
    vector(values, key).unwrap_or_else(|_| Vector::zeros())
}

fn publish(key: &str, headlines: &[Headline; 3], vector: &Vector, sheet: &mut Sheet) {
    sheet.set(key, figures(vector));
    for (headline, value) in headlines.iter().zip(figures(vector)) {
        sheet.set(headline.key, value);
    }
}

/// The part's rotations in the fixture plus the fixture's on the machine.
fn total_angles(values: &Values, own: &Vector, sheet: &mut Sheet) -> Vector {
    let angles = own + or_zero(values, "fixture_angles_rad");
    if values.has("fixture_angles_rad") || values.has("incline_deg") {
        let listed = Text::join(
            figures(&angles).map(|angle| Text::significant(angle, 4)),
            "; ",
        );
        sheet.fact(text!("calc.setup-error.total_angles"), Radian.after(listed));
    }
    warn_if_large(&angles, sheet);
    sheet.set("angles_rad", figures(&angles));
    angles
}

pub fn forward(values: &Values, sheet: &mut Sheet) -> Result<()> {
    show_errors(
        values,
        &vector(values, "shift_mm")?,
        &vector(values, "angles_rad")?,
        sheet,
    )
}

/// Eq. 13 to 21, from the part's shift and rotations along the fixture's axes.
fn show_errors(
    values: &Values,
    own_shift: &Vector,
    own_angles: &Vector,
    sheet: &mut Sheet,
) -> Result<()> {
    let angles = total_angles(values, own_angles, sheet);
    let mut shift = *own_shift;
    if let Ok(fixture) = vector(values, "fixture_shift_mm") {
        let sum = Cyclic::new("@1 + #1", &[("ε_p", &fixture), ("ε_d", own_shift)], &angles);
        shift = sum.show(text!("calc.setup-error.shift"), "ε", sheet);
    }
    let errors = Cyclic::new(FORWARD, &[("ε", &shift)], &angles);
    let errors = errors.show(text!("calc.setup-error.error"), "Δ", sheet);
    publish("error_mm", &ERRORS, &errors, sheet);
    let exact = figures(&(rotation::matrix(&angles) * shift));
    sheet.set("exact_error_mm", exact);
    sheet.fact(
        text!("calc.setup-error.exact"),
        Millimetre.after(Text::join(
            exact.map(|error| Text::significant(error, 4)),
            "; ",
        )),
    );
    sheet.erratum(text!("calc.setup-error.misprint.matrix"));
    let total = PointFigure {
        key: "error_mm",
        label: text!("calc.setup-error.point_error"),
        value: &|lever| errors + lever,
    };
    show_points(values, &angles, false, &[total], sheet)
}

pub fn inverse(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let errors = vector(values, "error_mm")?;
    let angles = total_angles(values, &vector(values, "angles_rad")?, sheet);
    let allowing = |errors: &Vector| Cyclic::new(INVERSE, &[("Δ", errors)], &angles);
    let shift = allowing(&errors).show(text!("calc.setup-error.allowed_shift"), "ε", sheet);
    publish("shift_mm", &SHIFTS, &shift, sheet);
    if let Ok(fixture) = vector(values, "fixture_shift_mm") {
        let own = Cyclic::new("@1 − #1", &[("ε", &shift), ("ε_p", &fixture)], &angles);
        let own = own.show(text!("calc.setup-error.own_shift"), "ε_d", sheet);
        sheet.set("part_shift_mm", figures(&own));
    }
    let left = |lever: &Vector| allowing(&(errors - lever)).value();
    let left = PointFigure {
        key: "shift_mm",
        label: text!("calc.setup-error.point_shift"),
        value: &left,
    };
    show_points(values, &angles, false, &[left], sheet)
}

/// Eq. 25 to 28: the part's shift and rotations are given along its own inclined bases.
pub fn inclined(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let (shift, angles) = (vector(values, "shift_mm")?, vector(values, "angles_rad")?);
    let matrix = rotation::matrix(&vector(values, "incline_deg")?.map(f64::to_radians));
    // A right angle's cosine is zero, not 6·10⁻¹⁷.
    let matrix = matrix.map(|cosine| if cosine.abs() < 1e-15 { 0.0 } else { cosine });
    let local = Cyclic::new(FORWARD, &[("ε_1", &shift)], &angles);
    let local = local.show(text!("calc.setup-error.local_shift"), "Δ_1", sheet);
    let mut table =
        Table::of(text!("calc.setup-error.matrix"), 0..3).column(column("i", One), |row| row + 1);
    for (at, symbol) in ["K_i1", "K_i2", "K_i3"].into_iter().enumerate() {
        table = table.column(column(symbol, One), |row| matrix[(row, at)]);
    }
    sheet.table(table);
    let mut work = Working::new(sheet, Terms::default());
    let turned = Vector::from_fn(|at, _| {
        let addends = [0, 1, 2].map(|row| {
            let cosine = format!("K_{}{}", row + 1, at + 1);
            let part = format!("Δ_{}1", AXES[row]);
            work.terms.set(cosine.clone(), matrix[(row, at)], One);
            work.terms.set(part.clone(), local[row], Millimetre);
            format!("{cosine}·{part}")
        });
        let label = along(&text!("calc.setup-error.own_shift"), at);
        let symbol = format!("ε_{}d", AXES[at]);
        work.step(label, &symbol, Millimetre, addends.join(" + "))
    });
    sheet.set("part_shift_mm", figures(&turned));
    show_errors(values, &turned, &(matrix.transpose() * angles), sheet)
}
