//! The quantities that a formula may name.

use std::borrow::Cow;

use super::{Formula, own};
use crate::quantity::Unit;

/// A symbol given again takes its new value.
#[derive(Debug, Clone, Default)]
pub struct Terms(Vec<Term>);

#[derive(Debug, Clone)]
pub(super) struct Term {
    pub symbol: Cow<'static, str>,
    pub unit: Unit,
    value: f64,
    /// The values of a list, which only `∑` can use.
    pub rows: Option<Vec<f64>>,
}

impl Term {
    pub fn value(&self, row: Option<usize>) -> Option<f64> {
        match &self.rows {
            Some(rows) => rows.get(row?).copied(),
            None => Some(self.value),
        }
    }
}

impl Terms {
    pub fn of(terms: &[(&'static str, f64, Unit)]) -> Self {
        let mut all = Self::default();
        for &(symbol, value, unit) in terms {
            all.set(symbol, value, unit);
        }
        all
    }

    pub fn set(&mut self, symbol: impl Into<Cow<'static, str>>, value: f64, unit: Unit) {
        self.0.push(Term {
            symbol: symbol.into(),
            unit,
            value,
            rows: None,
        });
    }

    pub fn set_list(&mut self, symbol: impl Into<Cow<'static, str>>, rows: Vec<f64>, unit: Unit) {
        self.0.push(Term {
            symbol: symbol.into(),
            unit,
            value: f64::NAN,
            rows: Some(rows),
        });
    }

    /// The value of one of the program's own formulas, where no working is shown.
    pub fn value(&self, formula: impl Into<Formula>, unit: Unit) -> f64 {
        own(formula.into().evaluate(self, unit)).unwrap_or(f64::NAN)
    }

    pub(super) fn get(&self, symbol: &str) -> Option<&Term> {
        self.0.iter().rfind(|term| term.symbol == symbol)
    }

    /// The length of the longest list among `symbols`.
    pub(super) fn rows(&self, symbols: &[String]) -> Option<usize> {
        let length = |symbol: &String| Some(self.get(symbol)?.rows.as_ref()?.len());
        symbols.iter().filter_map(length).max()
    }

    pub(super) fn only(&self, symbols: &[String]) -> Self {
        let used = symbols.iter().filter_map(|symbol| self.get(symbol));
        Self(used.cloned().collect())
    }
}
