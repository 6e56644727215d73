//! Linear least squares by QR decomposition of the scaled equations.

use nalgebra::{DMatrix, DVector};

/// A unit column that stands out from those before it by less than this is their combination.
const INDEPENDENCE: f64 = 1e-10;

pub struct Solution {
    pub parameters: DVector<f64>,
    /// Times its transpose, it gives the parameters' covariance for errors of unit variance.
    pub root: DMatrix<f64>,
}

/// The index of the first column that adds nothing to those before it.
pub struct Dependent(pub usize);

pub fn least_squares(
    design: &DMatrix<f64>,
    response: &DVector<f64>,
) -> Result<Solution, Dependent> {
    let count = design.ncols();
    if design.nrows() < count {
        return Err(Dependent(design.nrows()));
    }
    let mut scaled = design.clone();
    let mut norms = Vec::new();
    for mut column in scaled.column_iter_mut() {
        let norm = column.norm().max(f64::MIN_POSITIVE);
        column.unscale_mut(norm);
        norms.push(norm);
    }
    let decomposed = scaled.qr();
    let triangle = decomposed.r();
    if let Some(column) = (0..count).find(|&at| triangle[(at, at)].abs() < INDEPENDENCE) {
        return Err(Dependent(column));
    }
    let mut root = triangle
        .solve_upper_triangular(&DMatrix::identity(count, count))
        .ok_or(Dependent(count - 1))?;
    for (mut row, norm) in root.row_iter_mut().zip(norms) {
        row.unscale_mut(norm);
    }
    let solve = |mut right: DVector<f64>| {
        decomposed.q_tr_mul(&mut right);
        &root * right.rows(0, count)
    };
    let first = solve(response.clone());
    // Solving again for what is left over recovers the digits that rounding took.
    let parameters = solve(response - design * &first) + first;
    Ok(Solution { parameters, root })
}
