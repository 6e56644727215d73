//! The power law y = C·x₁^a₁·x₂^a₂·…, fitted three ways. Its parameters are ln C and the exponents.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use serde::{Deserialize, Serialize};

use super::linear::blame;
use super::solve::{Solution, least_squares};
use super::{Fit, Model, Points, series};
use crate::message::{Result, Text};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// One least-squares fit on logarithms.
    #[default]
    Log,
    /// Least squares on the response itself.
    Nonlinear,
    /// Each exponent from a series in which only its factor varies, then C as a mean.
    TwoStep,
}

impl Method {
    pub const ALL: [Self; 3] = [Self::Log, Self::Nonlinear, Self::TwoStep];

    pub fn name(self) -> &'static str {
        match self {
            Self::Log => "log",
            Self::Nonlinear => "nonlinear",
            Self::TwoStep => "two-step",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|method| method.name() == name)
    }
}

impl From<Method> for Text {
    fn from(method: Method) -> Self {
        match method {
            Method::Log => text!("fit.method.log"),
            Method::Nonlinear => text!("fit.method.nonlinear"),
            Method::TwoStep => text!("fit.method.two_step"),
        }
    }
}

/// Fits a power law. The two-step method finds its own series: see [`power_by_series`].
pub fn power(points: &Points, method: Method) -> Result<Fit> {
    let (design, logarithms) = equations(points)?;
    let model = Model::Power(method);
    let on_logarithms =
        least_squares(&design, &logarithms).map_err(|column| blame(model, points, column))?;
    let solution = match method {
        Method::Log => on_logarithms,
        Method::Nonlinear => refine(Curve {
            design,
            measured: DVector::from_column_slice(&points.response.values),
            parameters: on_logarithms.parameters,
        })?,
        Method::TwoStep => return power_by_series(points, &series::find(points)?),
    };
    Fit::new(model, points, unscaled(points), solution)
}

/// The two-step method, given for each factor the indices of the points in its series.
///
/// Standard errors come from the scatter of all points about the law, carried through both steps.
pub fn power_by_series(points: &Points, series: &[Vec<usize>]) -> Result<Fit> {
    let (design, logarithms) = equations(points)?;
    // Row by row, how each parameter responds to each point's logarithm.
    let mut response = DMatrix::zeros(design.ncols(), points.len());
    for (index, factor) in points.factors.iter().enumerate() {
        let members = series.get(index).map_or(&[][..], Vec::as_slice);
        let members: Vec<usize> = (0..points.len())
            .filter(|point| members.contains(point))
            .collect();
        let levels = design.column(index + 1).select_rows(&members);
        let offsets = levels.add_scalar(-levels.mean());
        if offsets.norm() < 1e-9 {
            return Err(fault!("fit.no_series", name = &factor.name));
        }
        for (&point, offset) in members.iter().zip(&offsets) {
            response[(index + 1, point)] = offset / offsets.norm_squared();
        }
    }
    let mut parameters = &response * &logarithms;
    let constants = (logarithms - &design * &parameters).map(f64::exp);
    parameters[0] = constants.mean().ln();
    let shares = constants.transpose() / constants.sum();
    let through_exponents = &shares * &design * &response;
    response.set_row(0, &(shares - through_exponents));
    let solution = Solution {
        parameters,
        root: response.transpose().qr().r().transpose(),
    };
    let model = Model::Power(Method::TwoStep);
    let mut fit = Fit::new(model, points, unscaled(points), solution)?;
    fit.series = series.to_vec();
    Ok(fit)
}

fn unscaled(points: &Points) -> Vec<(f64, f64)> {
    vec![(0.0, 1.0); points.factors.len()]
}

fn equations(points: &Points) -> Result<(DMatrix<f64>, DVector<f64>)> {
    points.check(points.factors.len() + 1, 1, true)?;
    points.check_varied()?;
    Ok((
        Model::Power(Method::Log).design(&unscaled(points), points),
        DVector::from_column_slice(&points.response.values).map(f64::ln),
    ))
}

struct Curve {
    design: DMatrix<f64>,
    measured: DVector<f64>,
    parameters: DVector<f64>,
}

impl Curve {
    fn fitted(&self) -> DVector<f64> {
        (&self.design * &self.parameters).map(f64::exp)
    }

    fn gradient(&self) -> DMatrix<f64> {
        let fitted = self.fitted();
        self.design
            .map_with_location(|row, _, term| term * fitted[row])
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Curve {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from(parameters);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.fitted() - &self.measured)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        Some(self.gradient())
    }
}

fn refine(curve: Curve) -> Result<Solution> {
    let (mut curve, _) = LevenbergMarquardt::new().with_patience(500).minimize(curve);
    let step = |curve: &Curve| {
        least_squares(&curve.gradient(), &(&curve.measured - curve.fitted()))
            .map_err(|_| fault!("fit.diverged"))
    };
    // The sum of squares stops falling at about eight digits; Gauss–Newton steps find the rest.
    let mut last = step(&curve)?;
    if last.parameters.amax() > 1e-4 {
        return Err(fault!("fit.diverged"));
    }
    for _ in 0..8 {
        curve.parameters += &last.parameters;
        let next = step(&curve)?;
        if next.parameters.amax() >= last.parameters.amax() {
            curve.parameters -= &last.parameters;
            break;
        }
        last = next;
    }
    Ok(Solution {
        parameters: curve.parameters,
        root: last.root,
    })
}
