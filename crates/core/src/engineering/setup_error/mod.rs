//! Errors of setting a part on a machine, from its shifts and rotations (Pashkevich).

mod axes;
mod general;
mod pins;
mod rotation;

use serde_json::json;

use super::calculation::Compute;
use super::{Calculation, Headline};
use crate::message::{Result, Text};
use crate::quantity::Unit::Millimetre;
use crate::sheet::{Input, Sheet, Values};

const SCOPE: &str = "calc.setup-error";

const HEADLINES: [Headline; 9] = [
    in_mm("spread_x_mm", "ω_x"),
    in_mm("spread_y_mm", "ω_y"),
    in_mm("spread_z_mm", "ω_z"),
    in_mm("error_x_mm", "Δ_x"),
    in_mm("error_y_mm", "Δ_y"),
    in_mm("error_z_mm", "Δ_z"),
    in_mm("shift_x_mm", "ε_x"),
    in_mm("shift_y_mm", "ε_y"),
    in_mm("shift_z_mm", "ε_z"),
];
const SPREADS: [Headline; 3] = HEADLINES.as_chunks().0[0];
const ERRORS: [Headline; 3] = HEADLINES.as_chunks().0[1];
const SHIFTS: [Headline; 3] = HEADLINES.as_chunks().0[2];

const fn in_mm(key: &'static str, symbol: &'static str) -> Headline {
    Headline::new(SCOPE, key, symbol, Millimetre)
}

pub static CALCULATION: Calculation = Calculation {
    example: || {
        json!({
            "key_clearance_mm": [0, 0.054], "pin_clearance_mm": [0.007, 0.041], "d_deviation_mm": [-0.05, 0.05],
            "l_deviation_mm": [-0.04, 0.04], "h_deviation_mm": [-0.06, 0], "clamp_shift_mm": [0.002, 0.015],
            "base_parallelism_mm": 0.02, "plate_height_tolerance_mm": 0.01, "plate_parallelism_mm": 0.01,
            "part_flatness_mm": 0.03, "key_line_parallelism_mm": 0.02, "support_span_mm": 200, "width_mm": 120,
            "points": [{"name": "A", "x_mm": 40, "y_mm": 180, "z_mm": 90}],
        })
    },
    headlines: &HEADLINES,
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    let coordinate = |key, symbol| Input::number(key, symbol, Millimetre).usually(-5000.0, 5000.0);
    let point = vec![
        Input::text("name").optional(),
        coordinate("x_mm", "r_x"),
        coordinate("y_mm", "r_y"),
        coordinate("z_mm", "r_z"),
    ];
    let mut inputs =
        vec![Input::choice("scheme", ["pins", "forward", "inverse", "inclined"]).optional()];
    inputs.extend(pins::inputs());
    inputs.extend(general::inputs());
    inputs.push(Input::rows("points", point).optional());
    inputs
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let telling = [
        ("incline_deg", "inclined"),
        ("error_mm", "inverse"),
        ("shift_mm", "forward"),
    ];
    let implied = telling
        .into_iter()
        .find(|(key, _)| values.has(key))
        .map_or("pins", |(_, scheme)| scheme);
    let scheme = values.optional_text("scheme").unwrap_or(implied);
    sheet.set("scheme", scheme);
    sheet.paragraph(Text::keyed(format!("{SCOPE}.about.{scheme}")));
    let keys = |inputs: Vec<Input>| inputs.into_iter().map(|input| input.key);
    let of_pins_and = |others: &[&'static str]| {
        keys(pins::inputs())
            .chain(others.iter().map(|key| (*key).into()))
            .collect()
    };
    let (foreign, scheme): (Vec<_>, Compute) = match scheme {
        "forward" => (of_pins_and(&["error_mm", "incline_deg"]), general::forward),
        "inverse" => (of_pins_and(&["shift_mm", "incline_deg"]), general::inverse),
        "inclined" => (of_pins_and(&["error_mm"]), general::inclined),
        _ => (keys(general::inputs()).collect(), pins::work),
    };
    let unused: Vec<_> = foreign.into_iter().filter(|key| values.has(key)).collect();
    if !unused.is_empty() {
        sheet.warn(text!(
            "calc.setup-error.unused",
            inputs = Text::join(unused.iter().map(|key| &**key), ", ")
        ));
    }
    scheme(values, sheet)
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    fn assert_near(found: &Value, expected: [f64; 3]) {
        let near = |axis: usize| (found[axis].as_f64().unwrap() - expected[axis]).abs() < 1e-9;
        assert!((0..3).all(near), "{found} is not {expected:?}");
    }

    #[test]
    fn a_turn_about_z_moves_a_far_point_sideways() {
        let given = json!({"shift_mm": [0, 0, 0.01], "angles_rad": [0, 0, 0.001], "points": [{"x_mm": 200, "y_mm": 50, "z_mm": 0}]});
        assert_near(
            &CALCULATION.run(&given).unwrap().data["points"][0]["error_mm"],
            [-0.05, 0.2, 0.01],
        );
    }

    #[test]
    fn a_shift_along_an_inclined_base_splits_between_two_axes() {
        let given = json!({"shift_mm": [0, 0.1, 0], "angles_rad": [0, 0, 0], "incline_deg": [30, 0, 0], "fixture_shift_mm": [0.01, 0, 0]});
        assert_near(
            &CALCULATION.run(&given).unwrap().data["error_mm"],
            [0.01, 0.05 * 3f64.sqrt(), 0.05],
        );
    }

    #[test]
    fn the_small_angle_formulas_are_the_matrix_to_first_order() {
        let point = json!({"x_mm": 1, "y_mm": 2, "z_mm": -4});
        let given =
            json!({"shift_mm": [1, 2, -4], "angles_rad": [1e-6, -2e-6, 3e-6], "points": [point]});
        let figures = CALCULATION.run(&given).unwrap().data;
        let exact = serde_json::from_value(figures["exact_error_mm"].clone()).unwrap();
        assert_near(&figures["error_mm"], exact);
        // The turn of the axes and the turn of the point cancel.
        assert_near(&figures["points"][0]["error_mm"], [1.0, 2.0, -4.0]);
    }

    #[test]
    fn the_inverse_task_undoes_the_forward_one() {
        let angles = [1e-5, 2e-5, -3e-5];
        let errors = CALCULATION
            .run(&json!({"shift_mm": [0.1, -0.2, 0.05], "angles_rad": angles}))
            .unwrap()
            .data["error_mm"]
            .clone();
        let back = CALCULATION
            .run(&json!({"error_mm": errors, "angles_rad": angles}))
            .unwrap();
        assert_near(&back.data["shift_mm"], [0.1, -0.2, 0.05]);
    }
}
