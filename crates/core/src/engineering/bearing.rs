//! The stiffness of a preloaded set of angular-contact ball bearings (Astapovich and Kalinovsky).

use serde_json::json;

use super::{Calculation, Headline};
use crate::formula::Formula;
use crate::message::Result;
use crate::quantity::Unit::{Degree, Millimetre, Newton, NewtonPerMillimetre, One};
use crate::sheet::{Input, Sheet, Values, Working};

const SCOPE: &str = "calc.bearing";
const AXIAL: Headline = Headline::new(SCOPE, "stiffness_n_per_mm", "j_a", NewtonPerMillimetre);
const RADIAL: Headline = Headline::new(SCOPE, "radial_n_per_mm", "j_r", NewtonPerMillimetre);

pub static CALCULATION: Calculation = Calculation {
    example: || json!({"balls": 14, "contact_angle_deg": 26, "ball_diameter_mm": 7.94, "preload_n": 500, "rows": [1, 1]}),
    headlines: &[AXIAL, RADIAL],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    vec![
        Input::count("balls", "z", 3).usually(5.0, 80.0),
        Input::positive("contact_angle_deg", "α", Degree)
            .at_most(90.0)
            .usually(12.0, 60.0),
        Input::positive("ball_diameter_mm", "d", Millimetre).usually(1.0, 60.0),
        Input::positive("preload_n", "F", Newton).usually(10.0, 50000.0),
        Input::count("rows", "i", 1)
            .usually(1.0, 4.0)
            .repeated(1, 2)
            .default(json!([1, 1])),
    ]
}

/// A bearing yields (F/C)^⅔ mm under an axial force F. `i` bearings face each way, and the
/// stiffness holds while the preload does.
fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let mut work = Working::given(sheet, &inputs(), values);
    let constant = Formula::from("1e5·z·(sin(α))^2.5·√(1.25·d)").empirical();
    work.step(text!("calc.bearing.constant"), "C", One, constant);
    let axial = Formula::from("1.5·C^(2/3)·F^(1/3)·(∑i^(2/3))").empirical();
    work.show(AXIAL, axial);
    work.show(RADIAL, "j_a·(cot(α))²/2");
    sheet.note(text!("calc.bearing.axial"));
    Ok(())
}
