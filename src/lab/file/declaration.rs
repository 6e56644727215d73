//! What a lab file declares, and its calculation.

use serde_json::Value;

use crate::formula::{Formula, Terms};
use crate::message::{Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Form, Input, Sheet, Step, Values, Working};
use crate::signal::EventKind;

/// It has no messages: a lab file words all its own inputs.
pub const SCOPE: &str = "lab.file";

#[derive(Default)]
pub struct Declaration {
    pub inputs: Vec<Parameter>,
    pub variants: Vec<Value>,
    pub steps: Vec<(Quantity, Formula)>,
    pub measurements: Vec<Measurand>,
    pub comparisons: Vec<Pairing>,
    pub laws: Vec<DeclaredLaw>,
}

#[derive(Clone)]
pub struct Quantity {
    pub key: String,
    pub label: Text,
    pub unit: Unit,
    pub line: usize,
}

/// An input, or a measurement's condition.
pub struct Parameter {
    pub quantity: Quantity,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub default: Option<f64>,
    pub usual: Option<(f64, f64)>,
    /// It is a factor of a power law.
    pub is_positive: bool,
    /// On a staircase, the nth plateau has n times its value.
    pub per_step: bool,
}

/// A `[[measurement]]`.
pub struct Measurand {
    pub quantity: Quantity,
    /// With its channel; none for one that is typed.
    pub event: Option<(EventKind, &'static str)>,
    pub repeats: usize,
    pub instruction: Text,
    pub conditions: Vec<Parameter>,
    /// The sets of conditions that the lab asks for.
    pub points: Vec<Value>,
    /// Of the dial or gauge.
    pub division: f64,
}

/// A `[[comparison]]`.
pub struct Pairing {
    /// Its index among the measurements.
    pub measured: usize,
    /// A step or an input.
    pub calculated: Quantity,
    /// Turns that into the measurement's unit.
    pub factor: f64,
    pub allowance: Allowance,
}

#[derive(Clone, Copy)]
pub enum Allowance {
    /// Either way of the calculated value.
    Percent(f64),
    /// The calculated value is the most that a magnitude, such as a runout, may be.
    UpTo,
}

pub struct DeclaredLaw {
    pub measured: usize,
    /// Their indices among the measurement's conditions.
    pub factors: Vec<usize>,
    pub is_power: bool,
}

impl Quantity {
    pub fn symbol(&self) -> Text {
        Text::Symbol(self.key.clone())
    }
}

impl Parameter {
    pub fn input(&self) -> Input {
        let Quantity {
            key, label, unit, ..
        } = self.quantity.clone();
        let mut input = match self.is_positive {
            true => Input::positive(key.clone(), key, unit),
            false => Input::number(key.clone(), key, unit),
        };
        if let Some(min) = self.min.filter(|min| *min > 0.0 || !self.is_positive) {
            input = input.at_least(min);
        }
        if let Some(max) = self.max {
            input = input.at_most(max);
        }
        if let Some((low, high)) = self.usual {
            input = input.usually(low, high);
        }
        if let Some(default) = self.default {
            input = input.default(default);
        }
        input.labelled(label)
    }

    /// A value that it might have, where nobody has given one.
    pub fn typical(&self) -> f64 {
        let limits = self
            .usual
            .map_or((self.min, self.max), |(low, high)| (Some(low), Some(high)));
        self.default.unwrap_or(match limits {
            (Some(min), Some(max)) if min > 0.0 => (min * max).sqrt(),
            (Some(min), Some(max)) if max > 0.0 => (min.max(0.0) + max) / 2.0,
            (Some(min), Some(max)) => (min + max) / 2.0,
            (Some(min), None) if min > 0.0 => 2.0 * min,
            (None, Some(max)) => max - max.abs() / 2.0,
            _ => 1.0,
        })
    }

    /// `value` to three digits, and within the limits.
    pub fn allowed(&self, value: f64) -> f64 {
        let (min, max) = (self.min.unwrap_or(f64::MIN), self.max.unwrap_or(f64::MAX));
        rounded(value, 3).min(max).max(min)
    }
}

pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

pub fn form_of(parameters: &[Parameter]) -> Form {
    Form::new(SCOPE, parameters.iter().map(Parameter::input).collect())
}

impl Declaration {
    /// The inputs, then the steps.
    pub fn quantities(&self) -> impl Iterator<Item = &Quantity> {
        let inputs = self.inputs.iter().map(|input| &input.quantity);
        inputs.chain(self.steps.iter().map(|(step, _)| step))
    }

    pub fn terms(&self, value_of: impl Fn(&Parameter) -> Result<f64>) -> Result<Terms> {
        let mut terms = Terms::default();
        for input in &self.inputs {
            let Quantity { key, unit, .. } = &input.quantity;
            terms.set(key.clone(), value_of(input)?, *unit);
        }
        Ok(terms)
    }

    pub fn calculate(&self, inputs: &Values, sheet: &mut Sheet) -> Result<()> {
        let terms = self.terms(|input| inputs.number(&input.quantity.key))?;
        self.work(terms, sheet).map_err(|(step, cause)| {
            fault!(
                "lab.file.step_fails",
                label = &step.label,
                key = step.symbol(),
                cause
            )
        })
    }

    /// Shows every step, or gives the one that has no value and says why.
    pub fn work(&self, terms: Terms, sheet: &mut Sheet) -> Result<(), (&Quantity, Text)> {
        let mut working = Working::new(sheet, terms);
        for (step, formula) in &self.steps {
            match formula.evaluate(&working.terms, step.unit) {
                Ok(value) if value.is_finite() => {}
                Ok(value) if value.is_nan() => return Err((step, text!("lab.file.undefined"))),
                Ok(_) => return Err((step, text!("lab.file.infinite"))),
                Err(error) => return Err((step, error.message)),
            }
            let shown = Step::new(step.label.clone(), &step.key, step.unit);
            working.show(shown.keyed(&step.key), formula.clone());
        }
        Ok(())
    }

    /// The input that a condition stands for, if one has its key, and the factor into that one's unit.
    pub fn input_for(&self, condition: &Parameter) -> Option<(&Parameter, f64)> {
        let own = &condition.quantity;
        let input = (self.inputs.iter()).find(|input| input.quantity.key == own.key)?;
        Some((input, own.unit.factor_to(input.quantity.unit)?))
    }

    /// For each of a measurement's conditions, the value that the inputs give it.
    pub fn place(&self, measurand: &Measurand, inputs: &Values) -> Vec<Option<f64>> {
        let given = |condition| {
            let (input, factor) = self.input_for(condition)?;
            Some(rounded(
                inputs.optional_number(&input.quantity.key)? / factor,
                12,
            ))
        };
        measurand.conditions.iter().map(given).collect()
    }

    /// What a measurement should give, in its own unit. With `conditions`, the calculation is done
    /// again with those in place of the inputs that they stand for.
    pub fn expected(&self, pairing: &Pairing, inputs: &Values, conditions: &[f64]) -> Option<f64> {
        let value_of = |input: &Parameter| {
            let key = &input.quantity.key;
            let mut given = (self.measurements[pairing.measured].conditions.iter()).zip(conditions);
            let own = given.find(|(condition, _)| condition.quantity.key == *key);
            let own = own.and_then(|(it, value)| Some(value * self.input_for(it)?.1));
            own.map_or_else(|| inputs.number(key), Ok)
        };
        let key = &pairing.calculated.key;
        let value = match self.inputs.iter().find(|input| input.quantity.key == *key) {
            Some(input) => value_of(input).ok()?,
            None => {
                let mut sheet = Sheet::new(Text::empty());
                // A later step that fails takes nothing from this one.
                let _ = self.work(self.terms(value_of).ok()?, &mut sheet);
                sheet.number(key)?
            }
        };
        Some(value * pairing.factor)
    }

    pub fn pairing_of(&self, measured: usize) -> Option<&Pairing> {
        (self.comparisons.iter()).find(|pairing| pairing.measured == measured)
    }

    pub fn laws_of(&self, measured: usize) -> impl Iterator<Item = &DeclaredLaw> {
        self.laws.iter().filter(move |law| law.measured == measured)
    }
}

impl Measurand {
    /// Those of its conditions that have a value here, if any has.
    pub fn in_words(&self, values: impl Iterator<Item = Option<f64>>) -> Option<Text> {
        let stated = |(condition, value): (&Parameter, Option<f64>)| {
            let own = &condition.quantity;
            Some(
                own.symbol()
                    .then("\u{a0}=\u{a0}")
                    .then(own.unit.after(value?)),
            )
        };
        let stated = Vec::from_iter(self.conditions.iter().zip(values).filter_map(stated));
        (!stated.is_empty()).then(|| Text::join(stated, "; "))
    }

    pub fn is_staircase(&self) -> bool {
        self.conditions.iter().any(|condition| condition.per_step)
    }

    /// The conditions' values at a staircase's plateau, from 1, or at any other point.
    pub fn conditions_at(&self, given: &Values, step: f64) -> Vec<f64> {
        let value = |condition: &Parameter| {
            let typed = given
                .optional_number(&condition.quantity.key)
                .unwrap_or(f64::NAN);
            if condition.per_step {
                rounded(typed * step, 12)
            } else {
                typed
            }
        };
        self.conditions.iter().map(value).collect()
    }
}
