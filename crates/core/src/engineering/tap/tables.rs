//! The tables of Maslov's lab 2.

use serde_json::{Value, json};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Steel,
    Iron,
    Silumin,
}

/// Table 5: the family, K_mat and K_Mp. Silumin has a row only in table 6, and so no corrections.
pub const MATERIALS: [(&str, (Family, f64, f64)); 9] = [
    ("carbon-steel-soft", (Family::Steel, 0.7, 1.3)),
    ("carbon-steel", (Family::Steel, 1.0, 1.0)),
    ("alloy-steel-soft", (Family::Steel, 0.9, 1.0)),
    ("alloy-steel", (Family::Steel, 0.8, 0.85)),
    ("grey-iron-soft", (Family::Iron, 1.0, 1.0)),
    ("grey-iron", (Family::Iron, 0.7, 1.2)),
    ("grey-iron-hard", (Family::Iron, 0.5, 1.5)),
    ("malleable-iron", (Family::Iron, 1.7, 0.5)),
    ("silumin", (Family::Silumin, 1.0, 1.0)),
];

pub const TAP_TYPES: [&str; 3] = ["machine", "nut", "automatic-nut"];
pub const PITCH_EXPONENT: f64 = 1.5;

/// Table 6: C_M and q.
pub fn coefficients(family: Family, tap_type: &str) -> Option<(f64, f64)> {
    match (family, tap_type) {
        (Family::Steel, "machine") => Some((0.027, 1.4)),
        (Family::Steel, "nut") => Some((0.0041, 1.7)),
        (Family::Steel, "automatic-nut") => Some((0.0025, 2.0)),
        (Family::Iron, "machine") => Some((0.013, 1.4)),
        (Family::Silumin, "nut") => Some((0.0022, 1.8)),
        _ => None,
    }
}

/// Table 2: K_M of eq. 5.
pub const MATERIAL_GROUPS: [(&str, f64); 8] = [
    ("carbon-steel-normalised", 1.0),
    ("carbon-steel-tempered", 1.25),
    ("free-cutting-steel", 0.85),
    ("alloy-steel-normalised", 1.1),
    ("alloy-steel-tempered", 1.3),
    ("grey-iron-or-bronze", 0.75),
    ("brass", 0.55),
    ("aluminium", 0.4),
];

/// Table 4: the set torque in N·m, if the table has this thread.
pub fn tabulated_set_torque(diameter_mm: f64, pitch_mm: f64) -> Option<f64> {
    const ROWS: [(f64, &[(f64, f64)]); 11] = [
        (3.0, &[(0.5, 1.2)]),
        (4.0, &[(0.7, 1.3)]),
        (5.0, &[(0.5, 1.4), (0.8, 2.0)]),
        (6.0, &[(0.5, 1.7), (0.8, 3.2), (1.0, 4.0)]),
        (8.0, &[(0.5, 2.6), (0.8, 4.5), (1.0, 5.2), (1.25, 8.0)]),
        (
            10.0,
            &[
                (0.5, 2.7),
                (0.8, 4.8),
                (1.0, 6.6),
                (1.25, 11.0),
                (1.5, 15.0),
            ],
        ),
        (
            12.0,
            &[
                (0.5, 3.6),
                (0.8, 6.4),
                (1.0, 8.0),
                (1.25, 13.2),
                (1.5, 17.4),
                (1.75, 24.0),
            ],
        ),
        (
            14.0,
            &[(0.5, 4.2), (0.8, 7.8), (1.0, 9.2), (1.5, 20.0), (2.0, 36.0)],
        ),
        (16.0, &[(1.0, 10.6), (1.5, 24.0), (2.0, 42.0)]),
        (18.0, &[(1.0, 12.0), (1.5, 26.0), (2.0, 47.0), (2.5, 73.0)]),
        (20.0, &[(1.0, 13.2), (1.5, 29.0), (2.0, 52.0), (2.5, 81.0)]),
    ];
    let (_, torques) = ROWS.iter().find(|(diameter, _)| *diameter == diameter_mm)?;
    let (_, torque) = torques.iter().find(|(pitch, _)| *pitch == pitch_mm)?;
    Some(*torque)
}

/// Table 4: ΔM0, by how many per cent the trip torque may exceed the set one. A thread between
/// two rows takes the stricter; one outside M3–M20 takes the nearest.
pub fn allowed_excess_percent(diameter_mm: f64) -> f64 {
    match diameter_mm {
        ..5.0 => 15.0,
        ..12.0 => 25.0,
        ..20.0 => 30.0,
        _ => 40.0,
    }
}

/// Table 7.
pub fn variants() -> Vec<Value> {
    [
        (10, 1.5, "carbon-steel-soft"),
        (6, 1.0, "carbon-steel"),
        (8, 1.25, "alloy-steel-soft"),
        (4, 0.7, "alloy-steel"),
        (6, 1.0, "grey-iron-soft"),
        (8, 1.25, "grey-iron"),
        (10, 1.5, "grey-iron-hard"),
        (6, 1.0, "malleable-iron"),
        (8, 1.25, "carbon-steel-soft"),
    ]
    .map(|(diameter, pitch, material)| json!({"diameter_mm": diameter, "pitch_mm": pitch, "material": material}))
    .into()
}
