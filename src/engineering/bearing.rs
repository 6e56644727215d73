//! The stiffness of a preloaded set of angular-contact ball bearings (Astapovich and Kalinovsky).

use serde_json::json;

use super::working::{series, show};
use super::{Calculation, Headline};
use crate::message::Result;
use crate::quantity::Unit::{Degree, Millimetre, Newton, NewtonPerMillimetre, One};
use crate::sheet::{Input, Sheet, Values};

const SCOPE: &str = "calc.bearing";
const AXIAL: Headline = Headline::new(SCOPE, "stiffness_n_per_mm", "j_a", NewtonPerMillimetre);
const RADIAL: Headline = Headline::new(SCOPE, "radial_n_per_mm", "j_r", NewtonPerMillimetre);

pub static CALCULATION: Calculation = Calculation {
    name: "bearing",
    scope: SCOPE,
    inputs,
    variants: Vec::new,
    example: || json!({"balls": 14, "contact_angle_deg": 26, "ball_diameter_mm": 7.94, "preload_n": 500, "rows": [1, 1]}),
    headlines: &[AXIAL, RADIAL],
    work,
    supplement: None,
};

fn inputs() -> Vec<Input> {
    vec![
        Input::number("balls", "z", One).at_least(3.0).whole(),
        Input::positive("contact_angle_deg", "α", Degree)
            .at_most(90.0)
            .usually(12.0, 60.0),
        Input::positive("ball_diameter_mm", "d", Millimetre),
        Input::positive("preload_n", "F", Newton),
        Input::number("rows", "i", One)
            .at_least(1.0)
            .whole()
            .repeated(1, 2)
            .default(json!([1, 1])),
    ]
}

/// C = 10⁵·z·sin^2.5 α·√(1.25·d) in N/mm^1.5: a bearing yields (F/C)^⅔ mm under an axial force F.
pub fn contact_constant(balls: f64, angle_deg: f64, ball_mm: f64) -> f64 {
    1e5 * balls * angle_deg.to_radians().sin().powf(2.5) * (1.25 * ball_mm).sqrt()
}

/// j = 1.5·C^⅔·F^⅓·Σi^⅔ in N/mm, with i bearings facing each way, while the preload F holds.
pub fn axial_stiffness(constant: f64, preload_n: f64, rows: &[f64]) -> f64 {
    1.5 * constant.cbrt().powi(2)
        * preload_n.cbrt()
        * rows.iter().map(|count| count.cbrt().powi(2)).sum::<f64>()
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let (balls, angle, ball) = (
        values.number("balls")?,
        values.number("contact_angle_deg")?,
        values.number("ball_diameter_mm")?,
    );
    let (preload, rows) = (values.number("preload_n")?, values.numbers("rows"));
    let constant = show(
        sheet,
        (text!("calc.bearing.constant"), "C", One),
        contact_constant(balls, angle, ball),
        "10⁵·{z}·(sin({α}°))^2.5·√(1.25·{d})",
        &[("z", balls), ("α", angle), ("d", ball)],
    );
    let axial = axial_stiffness(constant, preload, &rows);
    let (sum, mut terms) = series("{i}^(2/3)", &[("i", rows)]);
    terms.extend([("C".to_owned(), constant), ("F".to_owned(), preload)]);
    AXIAL.show(
        sheet,
        axial,
        &format!("1.5·{{C}}^(2/3)·{{F}}^(1/3)·({sum})"),
        &terms,
    );
    let radial = axial * (90.0 - angle).to_radians().tan().powi(2) / 2.0;
    RADIAL.show(
        sheet,
        radial,
        "{j_a}·(cot({α}°))²/2",
        &[("j_a", axial), ("α", angle)],
    );
    sheet.note(text!("calc.bearing.axial"));
    Ok(())
}
