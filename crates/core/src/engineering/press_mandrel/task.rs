//! The press mandrel's inputs and task variants.

use serde_json::{Value, json};

use crate::engineering::steel::{modulus, poisson};
use crate::quantity::Unit::{Micrometre, Millimetre, Newton, One};
use crate::sheet::Input;

pub fn inputs() -> Vec<Input> {
    let small = |key, symbol| Input::non_negative(key, symbol, Micrometre).usually(0.0, 160.0);
    vec![
        Input::positive("force_n", "P_z", Newton).usually(20.0, 50000.0),
        Input::positive("outer_diameter_mm", "D", Millimetre).usually(5.0, 1000.0),
        Input::number("bore_mm", "d", Millimetre)
            .within(3.0, 400.0)
            .usually(24.0, 100.0),
        Input::text("bore_field"),
        Input::positive("bore_length_mm", "L_b", Millimetre).usually(5.0, 1000.0),
        small("bore_rz_um", "Rz_2"),
        small("mandrel_rz_um", "Rz_1").default(1.6),
        Input::number("safety", "k", One)
            .at_least(1.0)
            .usually(2.0, 2.5)
            .default(2.25),
        Input::positive("friction", "f", One)
            .at_most(1.0)
            .usually(0.08, 0.12)
            .default(0.1),
        Input::non_negative("seat_shorter_mm", "ΔL", Millimetre)
            .usually(2.0, 5.0)
            .default(3)
            .advanced(),
        small("wear_allowance_um", "δ_w").default(10).advanced(),
        modulus("mandrel_modulus_mpa", "E_1"),
        modulus("blank_modulus_mpa", "E_2"),
        poisson("mandrel_poisson", "μ_1"),
        poisson("blank_poisson", "μ_2"),
    ]
}

/// Table 3.
pub fn variants() -> Vec<Value> {
    let rows = [
        (1160, 96, 50, "H7", 64, 6.3),
        (610, 50, 26, "JS7", 54, 1.6),
        (980, 72, 40, "H6", 90, 3.2),
        (1820, 140, 90, "H7", 58, 2.5),
        (1240, 80, 63, "JS6", 100, 5.0),
        (650, 54, 28, "H7", 30, 1.6),
        (1040, 88, 50, "JS7", 82, 3.2),
        (740, 64, 36, "H6", 90, 6.3),
        (2160, 154, 100, "H6", 108, 3.2),
        (1080, 90, 63, "H7", 120, 2.5),
        (1340, 136, 94, "JS6", 80, 3.2),
        (860, 80, 40, "H7", 90, 2.5),
        (1070, 120, 56, "H7", 87, 1.6),
        (960, 74, 32, "JS7", 60, 5.0),
        (1640, 176, 85, "H6", 140, 3.2),
        (760, 102, 44, "JS6", 82, 2.5),
        (1180, 126, 76, "H7", 86, 3.2),
        (850, 83, 38, "JS7", 46, 2.5),
        (1970, 160, 92, "H6", 96, 1.6),
        (1370, 94, 57, "H7", 108, 5.0),
    ];
    rows.map(|(force, outer, bore, field, length, roughness)| {
        json!({
            "force_n": force, "outer_diameter_mm": outer, "bore_mm": bore, "bore_field": field,
            "bore_length_mm": length, "bore_rz_um": roughness,
        })
    })
    .into()
}
