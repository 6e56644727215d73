//! The tables for the fit of a blank on a cylindrical mandrel (Yalkovsky and Levdansky).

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
