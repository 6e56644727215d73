//! The data of a fit, and the checks that it can be fitted.

use crate::message::{Result, Text};

/// More than any experiment has, and few enough to solve at once.
pub const MOST_COEFFICIENTS: usize = 32;

#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    pub name: String,
    /// As its source spells it; may be empty.
    pub unit: String,
    pub values: Vec<f64>,
}

impl Variable {
    pub fn new(name: impl Into<String>, unit: impl Into<String>, values: Vec<f64>) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
            values,
        }
    }

    /// The least and the greatest value.
    pub fn range(&self) -> (f64, f64) {
        range(self.values.iter().copied())
    }
}

pub(super) fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

#[derive(Debug, Clone, PartialEq)]
pub struct Points {
    pub response: Variable,
    pub factors: Vec<Variable>,
    /// The number by which a message names each point.
    pub rows: Vec<usize>,
}

impl Points {
    /// Points numbered from 1.
    pub fn new(response: Variable, factors: Vec<Variable>) -> Self {
        Self {
            rows: (1..=response.values.len()).collect(),
            response,
            factors,
        }
    }

    pub fn len(&self) -> usize {
        self.response.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn factors_at(&self, point: usize) -> Vec<f64> {
        let value = |factor: &Variable| factor.values[point];
        self.factors.iter().map(value).collect()
    }

    /// `5`, or `5 (point 4)` where a header stands above the points.
    pub(super) fn row_name(&self, point: usize) -> Text {
        match self.rows[point] {
            row if row == point + 1 => row.into(),
            row => text!("fit.row_and_point", row, point = point + 1),
        }
    }

    /// Refuses points that cannot give `coefficients` with `spare` degrees of freedom.
    pub(super) fn check(&self, coefficients: usize, spare: usize, positive: bool) -> Result<()> {
        if self.factors.is_empty() || coefficients > MOST_COEFFICIENTS {
            return Err(fault!("fit.factor_count", most = MOST_COEFFICIENTS - 1));
        }
        for variable in self.factors.iter().chain([&self.response]) {
            let name = &variable.name;
            if variable.values.len() != self.rows.len() {
                return Err(fault!("fit.uneven", name));
            }
            for (point, &value) in variable.values.iter().enumerate() {
                if !value.is_finite() {
                    return Err(fault!("fit.not_number", row = self.row_name(point), name));
                }
                if positive && value <= 0.0 {
                    return Err(fault!(
                        "fit.row_not_positive",
                        row = self.row_name(point),
                        name,
                        value
                    ));
                }
            }
        }
        let needed = coefficients + spare;
        if self.len() < needed {
            let names = self.factors.iter().map(|factor| &factor.name);
            return Err(fault!(
                "fit.too_few",
                factors = Text::join(names, ", "),
                needed,
                count = self.len()
            ));
        }
        Ok(())
    }

    /// Refuses a factor that has one value throughout.
    pub(super) fn check_varied(&self) -> Result<()> {
        for factor in &self.factors {
            let (low, high) = factor.range();
            if high - low <= 1e-14 * high.abs() {
                return Err(fault!("fit.constant", name = &factor.name, value = low));
            }
        }
        Ok(())
    }

    /// Refuses factors at which nothing can be predicted.
    pub(super) fn check_new(&self, factors: &[f64], positive: bool) -> Result<()> {
        if factors.len() != self.factors.len() {
            return Err(fault!(
                "form.exact_count",
                needed = self.factors.len(),
                count = factors.len()
            ));
        }
        let unusable = |value: f64| !value.is_finite() || positive && value <= 0.0;
        match self
            .factors
            .iter()
            .zip(factors)
            .find(|(_, v)| unusable(**v))
        {
            Some((factor, &value)) => Err(fault!("fit.cannot_predict", name = &factor.name, value)),
            None => Ok(()),
        }
    }
}
