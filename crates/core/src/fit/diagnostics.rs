//! Says what is wrong with a fit.

use nalgebra::{DMatrix, DVector};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::solve::least_squares;
use super::{Fit, Model};
use crate::message::Text;

/// How often a sound fit may be accused of an outlier, or of a bend.
const FALSE_ALARM: f64 = 0.01;
const POOR_R2: f64 = 0.8;
const ENTANGLED: f64 = 0.95;
/// A power law's factor should span at least this ratio.
const NARROW: f64 = 1.2;

#[derive(Debug, Clone, PartialEq)]
pub struct Diagnostic {
    /// A name for scripts.
    pub code: &'static str,
    pub message: Text,
}

impl Fit {
    /// Empty for a sound fit.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        let mut say = |code, message| found.push(Diagnostic { code, message });
        match self.freedom {
            0 => say("no_freedom", text!("fit.doubt.no_freedom")),
            1 => say("few_points", text!("fit.doubt.few_points")),
            _ => {}
        }
        if self.r2 < POOR_R2 && !self.slopes().is_empty() {
            let r2 = Text::fixed(self.r2, 2);
            say("poor_fit", text!("fit.doubt.poor", r2));
        }
        let factors = &self.points.factors;
        let undetermined = |at: usize| self.freedom > 0 && self.slopes()[at].interval.contains(0.0);
        match self.model {
            Model::Polynomial { degree } if degree > 1 => {
                if undetermined(degree - 1) {
                    say("degree", text!("fit.doubt.degree", degree));
                }
            }
            _ => {
                for at in (0..self.slopes().len()).filter(|&at| undetermined(at)) {
                    let name = &factors[at].name;
                    say("no_effect", text!("fit.doubt.no_effect", name));
                }
            }
        }
        let design = self.model.design(&self.scales, &self.points);

        let centred = |factor: usize| {
            let column = design.column(factor + 1);
            column.add_scalar(-column.mean()).normalize()
        };
        for (at, factor) in factors.iter().enumerate() {
            let name = &factor.name;
            let (low, high) = factor.range();
            if matches!(self.model, Model::Power(_)) && high < low * NARROW {
                say("narrow_range", text!("fit.doubt.narrow", name));
            }
            for (before, other) in factors[..at].iter().enumerate() {
                if centred(at).dot(&centred(before)).abs() > ENTANGLED {
                    let message = text!("fit.doubt.entangled", a = &other.name, b = name);
                    say("correlated", message);
                }
            }
        }
        if let Some(residuals) = self.linearised(&design) {
            if let Some(point) = residuals.outlier() {
                let row = self.points.row_name(point);
                say("outlier", text!("fit.doubt.outlier", row));
            }
            for (at, factor) in factors.iter().enumerate() {
                let bend = match self.model {
                    Model::Polynomial { degree: 0 } => continue,
                    Model::Polynomial { degree } => {
                        design.column(degree).component_mul(&design.column(1))
                    }
                    _ => design.column(at + 1).map(|term| term * term),
                };
                if residuals.improves_with(&bend) {
                    say("curved", text!("fit.doubt.curved", name = &factor.name));
                }
            }
        }
        found
    }

    /// The fit as a linear problem, unless it is exact or has too few points to judge.
    fn linearised(&self, design: &DMatrix<f64>) -> Option<Residuals> {
        let measured = DVector::from_column_slice(&self.points.response.values);
        let mut residuals = DVector::from_column_slice(&self.residuals);
        if self.freedom < 2 || residuals.norm() <= 1e-10 * measured.norm() {
            return None;
        }
        let fitted = &measured - &residuals;
        let mut weights = DVector::repeat(measured.len(), 1.0);
        if self.model.on_logarithms() {
            residuals = measured.component_div(&fitted).map(f64::ln);
        } else if let Model::Power(_) = self.model {
            weights = fitted;
        }
        let design = design.map_with_location(|row, _, term| term * weights[row]);
        let solution = least_squares(&design, &residuals).ok()?;
        Some(Residuals {
            residuals: residuals - &design * solution.parameters,
            basis: design * solution.root,
            weights,
            freedom: self.freedom as f64,
        })
    }
}

struct Residuals {
    residuals: DVector<f64>,
    /// Orthonormal columns that span the model.
    basis: DMatrix<f64>,
    weights: DVector<f64>,
    freedom: f64,
}

impl Residuals {
    /// The chance that one more coefficient would explain this much of the squares by luck.
    fn chance(&self, explained: f64) -> f64 {
        let left = (self.residuals.norm_squared() - explained).max(f64::MIN_POSITIVE);
        let ratio = (explained / left * (self.freedom - 1.0)).sqrt().min(1e100);
        StudentsT::new(0.0, 1.0, self.freedom - 1.0).map_or(1.0, |student| 2.0 * student.sf(ratio))
    }

    /// The point whose externally studentised residual fails Bonferroni's test.
    fn outlier(&self) -> Option<usize> {
        let (point, explained) = (self.basis.row_iter().zip(&self.residuals).enumerate())
            .filter(|(_, (row, _))| row.norm_squared() < 1.0 - 1e-9)
            .map(|(point, (row, residual))| (point, residual.powi(2) / (1.0 - row.norm_squared())))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        (self.chance(explained) * (self.residuals.len() as f64) < FALSE_ALARM).then_some(point)
    }

    fn improves_with(&self, term: &DVector<f64>) -> bool {
        let term = term.component_mul(&self.weights);
        let new = &term - &self.basis * self.basis.tr_mul(&term);
        new.norm() > 1e-8 * term.norm()
            && self.chance(new.normalize().dot(&self.residuals).powi(2)) < FALSE_ALARM
    }
}
