//! Known loads beside the counts they gave, and the least-squares matrix between them.

use nalgebra::{DMatrix, DVector};

use crate::fit::{self, Fit, Points, Variable};
use crate::message::{Result, Text};

/// Far more than anyone loads by hand, and few enough to keep in the calibration file.
const MOST_POINTS: usize = 2000;
/// A load of which less than this share varies on its own was never applied on its own.
const INDEPENDENT_LOAD: f64 = 0.02;
/// Cross-talk alone can move a channel by this share of the strongest channel's swing.
const INDEPENDENT_CHANNEL: f64 = 0.03;

/// Columns of one length, in the order in which the loads were applied.
#[derive(Debug, Clone, PartialEq)]
pub struct Observations {
    pub loads: Vec<Variable>,
    pub counts: Vec<Variable>,
    /// The number by which a message names each point.
    pub rows: Vec<usize>,
}

/// Each load as a linear function of all the counts, with an intercept.
pub struct Solution {
    pub fits: Vec<Fit>,
}

impl Observations {
    pub fn solve(&self) -> Result<Solution> {
        self.check()?;
        let fit_of = |load| fit::linear(&self.regression(load, self.counts.clone()));
        let fits = self.loads.iter().map(fit_of).collect::<Result<_>>()?;
        Ok(Solution { fits })
    }

    /// Refuses points that cannot determine a matrix, naming the axis that they lack.
    pub(super) fn check(&self) -> Result<()> {
        if self.rows.len() > MOST_POINTS {
            return Err(fault!("calibrate.too_many_points", most = MOST_POINTS));
        }
        if self.counts.len() < self.loads.len() {
            return Err(fault!("calibrate.few_channels"));
        }
        for load in &self.loads {
            if let Some(point) = load.values.iter().position(|value| !value.is_finite()) {
                let row = self.rows.get(point).copied().unwrap_or_default();
                return Err(fault!("fit.not_number", row, name = &load.name));
            }
        }
        let idle = self.loads.iter().filter(|load| swing(load) <= 0.0);
        let idle: Vec<&String> = idle.map(|load| &load.name).collect();
        if !idle.is_empty() {
            let axes = Text::join(idle, ", ");
            return Err(fault!("calibrate.never_loaded", axes));
        }
        for (index, load) in self.loads.iter().enumerate().skip(1) {
            let others = &self.loads[..index];
            if self.own_swing(load, others) < INDEPENDENT_LOAD * swing(load) {
                return Err(fault!(
                    "calibrate.never_alone",
                    axis = &load.name,
                    others = Text::join(others.iter().map(|other| &other.name), ", ")
                ));
            }
        }
        Ok(())
    }

    /// With more channels than loads, names those that moved only by cross-talk or noise: their
    /// columns of the matrix fit nothing but that.
    pub(super) fn idle_channels(&self) -> Vec<&str> {
        if self.counts.len() == self.loads.len() {
            return Vec::new();
        }
        let mut channels = self.counts.iter().collect::<Vec<_>>();
        channels.sort_by(|a, b| swing(b).total_cmp(&swing(a)));
        let strongest = channels.first().map_or(0.0, |channel| swing(channel));
        let (mut active, mut idle) = (Vec::new(), Vec::new());
        for channel in channels {
            match self.own_swing(channel, &active) < INDEPENDENT_CHANNEL * strongest {
                true => idle.push(channel.name.as_str()),
                false => active.push(channel.clone()),
            }
        }
        idle
    }

    /// How far a column swings apart from what the others explain.
    fn own_swing(&self, column: &Variable, others: &[Variable]) -> f64 {
        match fit::linear(&self.regression(column, others.to_vec())) {
            Ok(fit) => swing(&Variable::new("", "", fit.residuals)),
            Err(_) => swing(column),
        }
    }

    fn regression(&self, response: &Variable, factors: Vec<Variable>) -> Points {
        Points {
            response: response.clone(),
            factors,
            rows: self.rows.clone(),
        }
    }
}

impl Solution {
    /// A row per load and a column per count.
    pub fn matrix(&self) -> Vec<Vec<f64>> {
        let row = |fit: &Fit| fit.slopes().iter().map(|slope| slope.value).collect();
        self.fits.iter().map(row).collect()
    }

    pub fn intercepts(&self) -> Vec<f64> {
        let constant = |fit: &Fit| fit.coefficients[0].value;
        self.fits.iter().map(constant).collect()
    }

    /// The counts at which every load reads 0, for a square matrix that has an inverse.
    pub(super) fn zero(&self) -> Option<Vec<f64>> {
        let (size, cells) = (self.fits.len(), self.matrix().concat());
        let square = (cells.len() == size * size).then_some(cells)?;
        let zero = DMatrix::from_row_slice(size, size, &square)
            .lu()
            .solve(&-DVector::from_vec(self.intercepts()))?;
        Some(zero.as_slice().to_vec())
    }
}

pub(super) fn swing(column: &Variable) -> f64 {
    let (low, high) = column.range();
    high - low
}
