//! Least-squares fits: linear, polynomial and power laws, with their uncertainty.

mod diagnostics;
mod linear;
mod points;
mod power;
mod series;
mod solve;
#[cfg(test)]
mod tests;

use nalgebra::{DMatrix, DVector};

pub use linear::{linear, polynomial};
pub use points::{Points, Variable};
pub use power::{Method, power, power_by_series};

use crate::message::Result;
use crate::quantity::{Measured, Source, student_95};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Model {
    /// y = a₀ + a₁·x₁ + a₂·x₂ + …
    Linear,

    /// y = a₀ + a₁·x + a₂·x² + …
    Polynomial { degree: usize },
    /// y = C·x₁^a₁·x₂^a₂·…
    Power(Method),
}

/// A 95 % interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    fn around(centre: f64, half_width: f64) -> Self {
        Self {
            low: centre - half_width,
            high: centre + half_width,
        }
    }

    fn exp(self) -> Self {
        Self {
            low: self.low.exp(),
            high: self.high.exp(),
        }
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub value: f64,
    /// Infinite when there are only as many points as coefficients.
    pub std_error: f64,
    pub interval: Interval,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Prediction {
    pub value: f64,
    /// Where the law itself lies.
    pub confidence: Interval,
    /// Where one new measurement will fall.
    pub prediction: Interval,
    /// A factor is outside the range that was measured, or the factors' combination is.
    pub extrapolated: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    pub model: Model,
    pub points: Points,
    /// The constant (or C) first, then one per factor or power of x.
    pub coefficients: Vec<Estimate>,
    /// Measured minus fitted, in the response's unit.
    pub residuals: Vec<f64>,
    /// Of the logarithms, for a fit made on logarithms.
    pub r2: f64,
    /// The residuals' standard deviation; of the logarithms (so, relative) for a fit made on them.
    pub scatter: f64,
    /// Points less coefficients.
    pub freedom: usize,
    /// For the two-step method, the points behind each exponent, as indices.
    pub series: Vec<Vec<usize>>,
    /// Student's factor takes far longer to find than a prediction, and a curve needs hundreds.
    student: f64,
    /// The model is linear in these, or its logarithm is.
    parameters: DVector<f64>,
    /// Times its transpose and the scatter squared, it gives the parameters' covariance.
    root: DMatrix<f64>,
    /// The largest variance factor among the points, beyond which a prediction extrapolates.
    reach: f64,
    /// What each factor is shifted and divided by to keep the equations well conditioned.
    scales: Vec<(f64, f64)>,
}

impl Model {
    /// Whether residuals are weighed as logarithms.
    pub fn on_logarithms(self) -> bool {
        matches!(self, Self::Power(Method::Log | Method::TwoStep))
    }

    /// What the parameters are multiplied by at these factors.
    fn terms(self, scales: &[(f64, f64)], factors: &[f64]) -> Vec<f64> {
        let scaled = factors
            .iter()
            .zip(scales)
            .map(|(factor, (centre, size))| (factor - centre) / size);
        match self {
            Self::Linear => [1.0].into_iter().chain(scaled).collect(),
            Self::Polynomial { degree } => scaled
                .flat_map(|x| (0..=degree as i32).map(move |power| x.powi(power)))
                .collect(),
            Self::Power(_) => [1.0].into_iter().chain(scaled.map(f64::ln)).collect(),
        }
    }

    fn design(self, scales: &[(f64, f64)], points: &Points) -> DMatrix<f64> {
        let terms: Vec<f64> = (0..points.len())
            .flat_map(|point| self.terms(scales, &points.factors_at(point)))
            .collect();
        DMatrix::from_row_slice(points.len(), terms.len() / points.len().max(1), &terms)
    }
}

impl Fit {
    /// Works out everything that follows from the parameters.
    fn new(
        model: Model,
        points: &Points,
        scales: Vec<(f64, f64)>,
        solution: solve::Solution,
    ) -> Result<Self> {
        let design = model.design(&scales, points);
        let measured = DVector::from_column_slice(&points.response.values);
        let linear = &design * &solution.parameters;
        let residuals = match model {
            Model::Power(_) => &measured - linear.map(f64::exp),
            _ => &measured - &linear,
        };
        let (weighed, errors) = match model.on_logarithms() {
            true => (measured.map(f64::ln), measured.map(f64::ln) - linear),
            false => (measured, residuals.clone()),
        };
        let total = weighed.add_scalar(-weighed.mean()).norm();
        let varies = total > weighed.norm() * 1e-14;
        let freedom = points.len() - design.ncols();
        let spread = &design * &solution.root;
        let mut fit = Self {
            model,
            points: points.clone(),
            coefficients: Vec::new(),
            residuals: residuals.as_slice().to_vec(),
            r2: match varies {
                true => 1.0 - (errors.norm() / total).powi(2),
                false => 1.0,
            },
            scatter: match freedom {
                0 => f64::INFINITY,
                _ => errors.norm() / (freedom as f64).sqrt(),
            },
            freedom,
            series: Vec::new(),
            student: student_95(freedom as f64),
            reach: spread.row_iter().map(|row| row.norm()).fold(0.0, f64::max),
            parameters: solution.parameters,
            root: solution.root,
            scales,
        };
        fit.coefficients = fit.estimates();
        let sound = |estimate: &Estimate| {
            estimate.value.is_finite() && (freedom == 0 || estimate.std_error.is_finite())
        };
        match fit.coefficients.iter().all(sound) && fit.r2.is_finite() {
            true => Ok(fit),
            false => Err(fault!("fit.overflow")),
        }
    }

    fn estimates(&self) -> Vec<Estimate> {
        let unscale = linear::unscaling(self.model, &self.scales, self.parameters.len());
        let mut estimates: Vec<Estimate> = (&unscale * &self.parameters)
            .iter()
            .zip((&unscale * &self.root).row_iter())
            .map(|(&value, row)| {
                let std_error = row.norm() * self.scatter;
                Estimate {
                    value,
                    std_error,
                    interval: Interval::around(value, self.student * std_error),
                }
            })
            .collect();
        if let (Model::Power(_), Some(constant)) = (self.model, estimates.first_mut()) {
            constant.value = constant.value.exp();
            constant.std_error *= constant.value;
            constant.interval = match self.model.on_logarithms() {
                true => constant.interval.exp(),
                false => Interval::around(constant.value, self.student * constant.std_error),
            };
        }
        estimates
    }

    /// The coefficients that belong to factors: exponents, slopes, or those of x, x², ….
    pub fn slopes(&self) -> &[Estimate] {
        &self.coefficients[1..]
    }

    /// A coefficient of this fit, with its scatter as an uncertainty budget.
    pub fn measured(&self, estimate: &Estimate) -> Measured {
        let measured = Measured::new(estimate.value);
        match self.freedom {
            0 => measured,
            freedom => measured.with_estimate(Source::Fit, estimate.std_error, freedom as f64),
        }
    }

    /// The coefficients' covariance, row by row.
    pub fn covariance(&self) -> Vec<Vec<f64>> {
        let mut root =
            linear::unscaling(self.model, &self.scales, self.parameters.len()) * &self.root;
        if let Model::Power(_) = self.model {
            root.row_mut(0).scale_mut(self.coefficients[0].value);
        }
        (&root * root.transpose() * self.scatter.powi(2))
            .row_iter()
            .map(|row| row.iter().copied().collect())
            .collect()
    }

    /// The law at one value of each factor, in the factors' order.
    pub fn predict(&self, factors: &[f64]) -> Result<Prediction> {
        self.points
            .check_new(factors, matches!(self.model, Model::Power(_)))?;
        let terms = DVector::from_vec(self.model.terms(&self.scales, factors));
        let linear = terms.dot(&self.parameters);
        let spread = self.root.tr_mul(&terms).norm();
        let margin = self.student * self.scatter;
        let bands = |centre: f64, spread: f64| {
            [spread, spread.hypot(1.0)].map(|width| Interval::around(centre, margin * width))
        };
        let (value, [confidence, prediction]) = match self.model {
            Model::Power(Method::Nonlinear) => {
                (linear.exp(), bands(linear.exp(), linear.exp() * spread))
            }
            Model::Power(_) => (linear.exp(), bands(linear, spread).map(Interval::exp)),
            _ => (linear, bands(linear, spread)),
        };
        let outside = self.points.factors.iter().zip(factors).any(|(known, new)| {
            let (low, high) = known.range();
            !(low..=high).contains(new)
        });
        let unseen_combination = factors.len() > 1 && spread > self.reach * (1.0 + 1e-9);
        Ok(Prediction {
            value,
            confidence,
            prediction,
            extrapolated: outside || unseen_combination,
        })
    }
}
