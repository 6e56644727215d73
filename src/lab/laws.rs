//! Laws fitted to a work's points.

use serde_json::{Map, Value, json};

use super::work::{Point, typical_uncertainty};
use crate::analysis;
use crate::fit::{Estimate, Fit, Model, Points, Variable};
use crate::message::Result;
use crate::quantity::{Measured, Source, Unit, mean, student_95};
use crate::sheet::Sheet;

pub fn variable(name: &str, unit: Unit, values: impl IntoIterator<Item = f64>) -> Variable {
    Variable::new(name, unit.symbol(), values.into_iter().collect())
}

/// The points' values as the response `name`, each under its number in the work.
pub fn fitted_points(
    name: &str,
    unit: Unit,
    points: &[Point<'_>],
    factors: impl IntoIterator<Item = Variable>,
) -> Points {
    Points {
        response: variable(name, unit, points.iter().map(Point::value)),
        factors: Vec::from_iter(factors),
        rows: points.iter().map(|point| point.number).collect(),
    }
}

/// The points' typical uncertainty from one source, as a share of their values.
pub fn relative_uncertainty(points: &[Point<'_>], source: Source) -> f64 {
    match mean(&points.iter().map(Point::value).collect::<Vec<_>>()) {
        Some(value) if value > 0.0 => typical_uncertainty(points, source) / value,
        _ => 0.0,
    }
}

/// Shows a power law or a line with its plots, whose names begin with `name`, and gives its figures.
pub fn show_law(law: &Fit, name: &str, sheet: &mut Sheet) -> Value {
    if !sheet.is_unseen {
        analysis::tell_fit(sheet, law);
        for mut plot in analysis::fit_plots(law, false) {
            plot.name = format!("{name}-{}", plot.name);
            sheet.plot(plot);
        }
    }
    let figure =
        |estimate: &Estimate| json!({"value": estimate.value, "std_error": estimate.std_error});
    let first = law.coefficients.first().map(figure);
    if !matches!(law.model, Model::Power(_)) {
        return json!({"intercept": first, "slope": law.slopes().first().map(figure), "r2": law.r2});
    }
    let factors = law.points.factors.iter().zip(law.slopes());
    let exponents = factors.map(|(factor, slope)| (factor.name.clone(), figure(slope)));
    json!({"coefficient": first, "exponents": exponents.collect::<Map<_, _>>(), "r2": law.r2})
}

/// The law's value at these factors, with the uncertainty of the fit and that which its points share.
pub fn law_at(law: &Fit, factors: &[f64], points: &[Point<'_>]) -> Result<Measured> {
    let there = law.predict(factors)?;
    let (value, freedom) = (there.value, law.freedom as f64);
    let scatter = (there.confidence.high - there.confidence.low) / 2.0 / student_95(freedom);
    let shared = |measured: Measured, source| {
        measured.with(source, value.abs() * relative_uncertainty(points, source))
    };
    let fitted = Measured::new(value).with_estimate(Source::Fit, scatter, freedom);
    let measured = [Source::Calibration, Source::ZeroDrift]
        .into_iter()
        .fold(fitted, shared);
    Ok(measured.with(
        Source::Resolution,
        typical_uncertainty(points, Source::Resolution),
    ))
}
