//! The interference fit of a blank on a cylindrical mandrel (Yalkovsky and Levdansky, eq. 3.1 to 3.17).

use std::f64::consts::PI;

use crate::engineering::iso286::Zone;
use crate::engineering::lookup::interpolate;

/// Table 1: χ against d/D.
const CHI: [(f64, f64); 7] = [
    (0.2, 0.60),
    (0.3, 0.73),
    (0.4, 0.80),
    (0.5, 0.83),
    (0.6, 0.87),
    (0.7, 0.90),
    (0.8, 0.93),
];

/// Table 1, interpolated; beyond d/D of 0.2 to 0.8, its nearer end.
pub fn chi(ratio: f64) -> f64 {
    interpolate(&CHI, ratio.clamp(0.2, 0.8)).unwrap_or(f64::NAN)
}

/// (D² + d²)/(D² − d²): Lamé's factor for a ring, from which Poisson's ratio is taken for the inner
/// part (eq. 3.5, 3.6) and to which it is added for the outer one (eq. 3.7).
pub fn ring_factor(outer: f64, inner: f64) -> f64 {
    (outer * outer + inner * inner) / (outer * outer - inner * inner)
}

/// Eq. 3.2, p = 2·M/(π·d²·f·L) in MPa, for M in N·m and lengths in mm.
pub fn pressure(torque_nm: f64, bore: f64, friction: f64, seat: f64) -> f64 {
    2000.0 * torque_nm / (PI * bore * bore * friction * seat)
}

/// Eq. 3.17 corrected, P = π·L·f·N/c in N, for N in µm and c = χ·C₁/E₁ + C₂/E₂ in 1/MPa.
pub fn press_force(seat: f64, friction: f64, interference_um: f64, compliance: f64) -> f64 {
    PI * seat * friction * interference_um / 1000.0 / compliance
}

/// The fields of table 2 that the standard has at this size.
pub fn candidates(bore_mm: f64) -> Vec<Zone> {
    let fields = ["n5", "p5", "p6", "r5", "r6", "s5", "t6"];
    fields
        .iter()
        .filter_map(|field| Zone::new(bore_mm, field).ok())
        .collect()
}

/// Table 2 as printed gives t6 of 40–50 mm to 30–40 mm too.
pub fn printed_candidates(bore_mm: f64) -> Vec<Zone> {
    candidates(if bore_mm > 30.0 && bore_mm <= 40.0 {
        50.0
    } else {
        bore_mm
    })
}

/// Of the fields whose lower deviation meets eq. 3.9, the one that needs the least pressing.
pub fn choose(candidates: &[Zone], least_lower_um: f64) -> Option<&Zone> {
    let sufficient = candidates
        .iter()
        .filter(|zone| zone.lower_um >= least_lower_um);
    sufficient.min_by(|a, b| a.upper_um.total_cmp(&b.upper_um))
}
