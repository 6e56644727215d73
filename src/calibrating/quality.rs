//! How well a calibration reads back the loads that it was made with.

use serde::Serialize;

use crate::calibration::Uncertainty;
use crate::fit::Variable;
use crate::quantity::{mean, standard_deviation, student_95};

/// Percentages are of the full scale, which is the greatest load applied.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Quality {
    pub name: String,
    pub unit: String,
    pub full_scale: f64,
    /// The largest error of a load, its readings on the way up and down averaged.
    pub nonlinearity_percent: f64,
    /// The largest difference between the way up and the way down; unknown without both.
    pub hysteresis_percent: Option<f64>,
    pub max_residual_percent: f64,
    /// Reading less load, at every point.
    pub residuals: Vec<f64>,
}

/// The points at which one load was applied.
pub(super) struct LoadLevel {
    pub load: f64,
    pub points: Vec<usize>,
}

impl LoadLevel {
    pub fn mean_of(&self, column: &[f64]) -> f64 {
        let values: Vec<f64> = self.points.iter().map(|&point| column[point]).collect();
        mean(&values).unwrap_or(f64::NAN)
    }
}

/// Groups some of a column's points by their load, in rising order.
pub(super) fn levels(loads: &[f64], points: impl Iterator<Item = usize>) -> Vec<LoadLevel> {
    let mut points: Vec<usize> = points.collect();
    points.sort_by(|&a, &b| loads[a].total_cmp(&loads[b]));
    let level = |points: &[usize]| LoadLevel {
        load: loads[points[0]],
        points: points.to_vec(),
    };
    let alike = |&a: &usize, &b: &usize| loads[a] == loads[b];
    points.chunk_by(alike).map(level).collect()
}

impl Quality {
    pub fn new(load: &Variable, residuals: Vec<f64>) -> Self {
        let loads = &load.values;
        let full_scale = largest(loads.iter().copied());
        let percent = |error: f64| 100.0 * error / full_scale;
        let levels = levels(loads, 0..loads.len());
        let is_falling = |point: usize| point > 0 && loads[point].abs() < loads[point - 1].abs();
        let loaded = levels.iter().filter(|level| level.load != 0.0);
        let loops: Vec<f64> = loaded
            .filter_map(|level| {
                let way = |falling: bool| {
                    let points = level.points.iter().filter(|&&at| is_falling(at) == falling);
                    mean(&points.map(|&at| residuals[at]).collect::<Vec<_>>())
                };
                Some(way(true)? - way(false)?)
            })
            .collect();
        let bows = levels.iter().map(|level| level.mean_of(&residuals));
        Self {
            name: load.name.clone(),
            unit: load.unit.clone(),
            full_scale,
            nonlinearity_percent: percent(largest(bows)),
            hysteresis_percent: (!loops.is_empty()).then(|| percent(largest(loops.into_iter()))),
            max_residual_percent: percent(largest(residuals.iter().copied())),
            residuals,
        }
    }

    /// What later results inherit. The floor is the scatter about the calibration, which holds
    /// non-linearity and hysteresis. The relative part is the error of its slope and that of the
    /// weights, which lie anywhere within `tolerance` (a share) of their marking.
    pub fn uncertainty(&self, loads: &[f64], parameters: usize, tolerance: f64) -> Uncertainty {
        let count = loads.len() as f64;
        let freedom = count - parameters as f64;
        let rms = |only_loaded: bool| {
            let points = self.residuals.iter().zip(loads);
            let taken = points.filter(|(_, load)| !only_loaded || **load != 0.0);
            let squares: Vec<f64> = taken.map(|(residual, _)| residual.powi(2)).collect();
            mean(&squares).unwrap_or(0.0).sqrt()
        };
        // The many points at which this axis rests must not dilute its own errors.
        let scatter = rms(false).max(rms(true));
        let floor = match freedom > 0.0 {
            true => {
                scatter * (count / freedom).sqrt() * student_95(freedom) / student_95(f64::INFINITY)
            }
            false => 0.0,
        };
        let spread = standard_deviation(loads).unwrap_or(f64::INFINITY) * (count - 1.0).sqrt();
        Uncertainty {
            relative: (floor / spread).hypot(tolerance / 3f64.sqrt()),
            floor,
        }
    }
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| most.max(value.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bow_and_a_loop_are_told_apart() {
        let load = Variable::new("Py", "N", vec![0.0, 100.0, 200.0, 100.0, 0.0]);
        let quality = Quality::new(&load, vec![0.0, 1.0, 0.0, 5.0, 0.0]);
        assert_eq!(quality.nonlinearity_percent, 1.5);
        assert_eq!(quality.hysteresis_percent, Some(2.0));
        assert_eq!(quality.max_residual_percent, 2.5);
        let upwards = Variable::new("Py", "N", vec![0.0, -100.0, -200.0]);
        let quality = Quality::new(&upwards, vec![0.0, 1.0, 0.0]);
        assert_eq!(
            (quality.full_scale, quality.hysteresis_percent),
            (200.0, None)
        );
    }

    #[test]
    fn a_perfect_fit_still_carries_the_weights_tolerance() {
        let load = Variable::new("Py", "N", vec![0.0, 100.0, 200.0]);
        let stated = Quality::new(&load, vec![0.0; 3]).uncertainty(&load.values, 2, 0.003);
        assert!((stated.at(1000.0) - 3f64.sqrt()).abs() < 1e-12);
    }
}
