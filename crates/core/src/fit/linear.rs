//! Models that are linear in their coefficients.

use nalgebra::{DMatrix, DVector};

use super::solve::{Dependent, least_squares};
use super::{Fit, Model, Points, Variable};
use crate::message::{Error, Result};

/// Past this, coefficients in powers of x lose all their digits.
const HIGHEST_DEGREE: usize = 12;

/// y = a₀ + a₁·x₁ + a₂·x₂ + …
pub fn linear(points: &Points) -> Result<Fit> {
    points.check(points.factors.len() + 1, 0, false)?;
    points.check_varied()?;
    let scales = points.factors.iter().map(centred).collect();
    solved(Model::Linear, points, scales)
}

/// y = a₀ + a₁·x + a₂·x² + …, of one factor.
pub fn polynomial(points: &Points, degree: usize) -> Result<Fit> {
    let [factor] = &points.factors[..] else {
        return Err(fault!("fit.one_factor"));
    };
    if degree > HIGHEST_DEGREE {
        return Err(fault!("fit.degree", most = HIGHEST_DEGREE));
    }
    points.check(degree + 1, 0, false)?;
    if degree > 0 {
        points.check_varied()?;
    }
    solved(Model::Polynomial { degree }, points, vec![centred(factor)])
}

fn centred(factor: &Variable) -> (f64, f64) {
    let (low, high) = factor.range();
    let half = high / 2.0 - low / 2.0;
    (low + half, if half > 0.0 { half } else { 1.0 })
}

fn solved(model: Model, points: &Points, scales: Vec<(f64, f64)>) -> Result<Fit> {
    let response = DVector::from_column_slice(&points.response.values);
    let solution = least_squares(&model.design(&scales, points), &response)
        .map_err(|column| blame(model, points, column))?;
    Fit::new(model, points, scales, solution)
}

/// Names the factor whose column made the equations singular.
pub(super) fn blame(model: Model, points: &Points, Dependent(column): Dependent) -> Error {
    let name = |factor: usize| &points.factors[factor.min(points.factors.len() - 1)].name;
    match model {
        Model::Polynomial { degree } => fault!(
            "fit.few_levels",
            name = name(0),
            degree,
            needed = degree + 1
        ),

        _ => fault!("fit.dependent", name = name(column.saturating_sub(1))),
    }
}

/// Takes the parameters of the shifted and scaled factors to the coefficients of the factors.
pub(super) fn unscaling(model: Model, scales: &[(f64, f64)], count: usize) -> DMatrix<f64> {
    let mut matrix = DMatrix::identity(count, count);
    for column in 1..count {
        match model {
            Model::Linear => {
                let (centre, size) = scales[column - 1];
                matrix[(0, column)] = -centre / size;
                matrix[(column, column)] = size.recip();
            }
            // Each column is the one before it times (x − centre)/size.
            Model::Polynomial { .. } => {
                let (centre, size) = scales[0];
                for row in 0..=column {
                    let raised = row
                        .checked_sub(1)
                        .map_or(0.0, |at| matrix[(at, column - 1)]);
                    matrix[(row, column)] = (raised - centre * matrix[(row, column - 1)]) / size;
                }
            }
            Model::Power(_) => {}
        }
    }
    matrix
}
