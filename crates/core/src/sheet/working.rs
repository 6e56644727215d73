//! The working on a sheet: each step's formula, its numbers and its result.

use super::{Input, InputKind, Part, Sheet, Values};
use crate::formula::{Formula, Notation, Terms, Worked, own};
use crate::message::{Digits, Text};
use crate::quantity::Unit;

/// In a symbol, what follows `_` is a subscript.
#[derive(Debug, Clone)]
pub struct Step {
    /// Its name among the sheet's figures, if it is one of them.
    pub key: Option<String>,
    pub label: Text,
    pub symbol: String,
    pub value: f64,
    pub unit: Unit,
    pub role: Role,
    pub(super) worked: Option<Worked>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// If it has a key, a student is asked for it.
    Main,
    /// Shown for comparison or for the verdict.
    Aside,
    /// What the book's misprinted formula gives for the step whose symbol is this one without its prime.
    AsPrinted,
}

impl Step {
    /// It has no value until a [`Working`] shows or states it.
    pub fn new(label: Text, symbol: impl Into<String>, unit: Unit) -> Self {
        Self {
            key: None,
            label,
            symbol: symbol.into(),
            value: f64::NAN,
            unit,
            role: Role::Main,
            worked: None,
        }
    }

    pub fn keyed(mut self, key: &str) -> Self {
        self.key = Some(key.to_owned());
        self
    }

    pub fn in_role(mut self, role: Role) -> Self {
        self.role = role;
        self
    }

    /// The symbol, the formula and its numbers, as far as it has them; the result follows.
    pub fn sides(&self) -> Vec<Notation> {
        let symbol = Notation::Symbol(self.symbol.clone());
        let worked = self.worked.iter().flat_map(Worked::sides);
        [symbol].into_iter().chain(worked).collect()
    }

    /// `symbol = formula = numbers`.
    pub fn derivation(&self) -> Text {
        Notation::equated(&self.sides())
    }

    pub fn outcome(&self) -> Text {
        self.unit.after(Text::Number(self.value, Digits::AtMost(4)))
    }
}

/// Adds steps to a sheet. A step's formula may name the terms and the steps before it.
pub struct Working<'a> {
    pub sheet: &'a mut Sheet,
    pub terms: Terms,
}

impl<'a> Working<'a> {
    pub fn new(sheet: &'a mut Sheet, terms: Terms) -> Self {
        Self { sheet, terms }
    }

    /// Starts from the numbers among `inputs`, under their symbols.
    pub fn given(sheet: &'a mut Sheet, inputs: &[Input], values: &Values) -> Self {
        let mut working = Self::new(sheet, Terms::default());
        working.take(inputs, values);
        working
    }

    pub fn take(&mut self, inputs: &[Input], values: &Values) {
        for input in inputs.iter().filter(|input| !input.symbol.is_empty()) {
            let (symbol, unit) = (input.symbol.clone(), input.unit());
            if let Some(value) = values.optional_number(&input.key) {
                self.terms.set(symbol, value, unit);
            } else if matches!(input.kind, InputKind::List { .. }) {
                self.terms
                    .set_list(symbol, values.numbers(&input.key), unit);
            }
        }
    }

    /// Computes a step by its formula, shows it and returns its value.
    pub fn show(&mut self, step: impl Into<Step>, formula: impl Into<Formula>) -> f64 {
        let mut step = step.into();
        step.worked = own(formula.into().work(&self.terms, step.unit));
        let value = step.worked.as_ref().map_or(f64::NAN, |worked| worked.value);
        self.state(step, value)
    }

    /// Shows a value that a search or a fit has found, with the equation that it satisfies.
    pub fn explain(&mut self, step: impl Into<Step>, value: f64, formula: impl Into<Formula>) {
        let mut step = step.into();
        step.worked = own(formula.into().work(&self.terms, step.unit));
        self.state(step, value);
    }

    /// Shows a step that is not among the figures.
    pub fn step(
        &mut self,
        label: Text,
        symbol: &str,
        unit: Unit,
        formula: impl Into<Formula>,
    ) -> f64 {
        self.show(Step::new(label, symbol, unit), formula)
    }

    /// Shows a value that no formula gives: one from a table, say.
    pub fn state(&mut self, step: impl Into<Step>, value: f64) -> f64 {
        let step = Step {
            value,
            ..step.into()
        };
        if let Some(key) = &step.key {
            self.sheet.set(key, value);
        }
        self.terms.set(step.symbol.clone(), value, step.unit);
        self.sheet.parts.push(Part::Step(step));
        value
    }
}
