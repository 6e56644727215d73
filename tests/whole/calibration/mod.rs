//! Calibrating, from the command line and through the wizard's API.

mod commands;
mod wizard;

use serde_json::Value;

const AXES: [&str; 4] = ["Px", "Py", "Pz", "M"];

/// The worst error, as a share of the axis's range, of any load of the simulator when all four
/// channels are driven as far as their ranges in the least favourable directions.
fn error_of_full_scale(matrix: &Value) -> f64 {
    let truth: toml::Table = include_str!("../../../calibrations/simulator.toml")
        .parse()
        .unwrap();
    let figure = |axis: &str, key: &str| truth["axes"][axis][key].clone();
    let factor = |axis: &str, channel: &str| figure(axis, "per_count")[channel].as_float().unwrap();
    let range = |axis: &str| figure(axis, "range").as_float().unwrap();
    let error = |row: usize| {
        let parts = AXES.iter().enumerate().map(|(column, channel)| {
            let slip = matrix[row][column].as_f64().unwrap() - factor(AXES[row], channel);
            slip.abs() * range(channel) / factor(channel, channel)
        });
        parts.sum::<f64>() / range(AXES[row])
    };
    (0..4).map(error).fold(0.0, f64::max)
}
