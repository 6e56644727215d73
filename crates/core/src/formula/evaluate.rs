//! Arithmetic on values that carry their units.
//!
//! A number stays in its own unit until it meets another. So 41 µm − 20 µm is exactly 21 µm, and
//! the working can tell whether its bare numbers give its result.

use std::f64::consts::{PI, TAU};

use super::function::{Function, Rule};
use super::{Constant, Formula, Node, Terms, notation};
use crate::message::{Error, Result, Text};
use crate::quantity::{Dimension, Scale, Unit};

#[derive(Clone, Copy)]
struct Value {
    number: f64,
    scale: Scale,
    /// Radians always pass for a pure number. Degrees need care: whoever writes `90 − α` means 90°.
    has_degrees: bool,
}

impl Value {
    fn new(number: f64, unit: Unit) -> Self {
        Self {
            number,
            scale: unit.scale(),
            has_degrees: unit.has_degrees(),
        }
    }

    fn is_angle(&self) -> bool {
        self.scale.dimension == Dimension::ANGLE
    }
}

struct Evaluator<'a> {
    terms: &'a Terms,
    symbols: &'a [String],
    is_empirical: bool,
    mistakes_angles: bool,
    /// No number in the formula hints that its author converts degrees by hand.
    trusts_degrees: bool,
    /// Within a series, the row that lists give.
    row: Option<usize>,
    has_converted: bool,
    has_quiet_constant: bool,
    /// A constant is shown with a unit, beside which bare numbers would mislead.
    shows_unit: bool,
}

/// The result in `unit`, and whether its numbers must be shown with their units.
pub fn evaluate(formula: &Formula, terms: &Terms, unit: Unit) -> Result<(f64, bool)> {
    let mut evaluator = Evaluator {
        terms,
        symbols: &formula.tree.symbols,
        is_empirical: formula.is_empirical,
        mistakes_angles: formula.mistakes_angles,
        trusts_degrees: !formula.tree.numbers.iter().copied().any(counts_degrees),
        row: None,
        has_converted: false,
        has_quiet_constant: false,
        shows_unit: false,
    };
    let (value, wanted) = (evaluator.value(&formula.tree.root)?, Value::new(1.0, unit));
    // A twist M·l/(G·J) is an angle in radians, but `360/z` or `15·n` means degrees.
    let is_bare = value.scale.dimension == Dimension::NONE && !evaluator.has_dimensions();
    evaluator.trusts_degrees &= !is_bare;
    let Some(number) = evaluator.convert(value, wanted) else {
        let unit = if unit == Unit::One {
            Dimension::NONE.into()
        } else {
            Text::from(unit)
        };
        let message = text!("formula.wrong_result", found = value.scale.dimension, unit);
        return Err(with_angle_hint(message, value, wanted));
    };
    match evaluator.has_converted && evaluator.has_quiet_constant {
        true => Err(fault!("formula.wrong_factor")),
        false => Ok((
            number,
            evaluator.has_converted || evaluator.shows_unit && !evaluator.has_quiet_constant,
        )),
    }
}

fn with_angle_hint(message: Text, one: Value, other: Value) -> Error {
    let [one, other] = [one, other].map(|value| value.scale.dimension.without_angle());
    Error::new(match one == other {
        true => message.then(text!("formula.angle_hint")),
        false => message,
    })
}

fn counts_degrees(number: f64) -> bool {
    let is_near = |factor: f64| (number / factor - 1.0).abs() < 0.03;
    [90.0, 180.0, 360.0].contains(&number) || is_near(180.0 / PI) || is_near(PI / 180.0)
}

fn is_constant(node: &Node, wanted: impl Fn(f64) -> bool) -> bool {
    matches!(node, Node::Constant(constant) if constant.unit.is_none() && wanted(constant.value))
}

impl Evaluator<'_> {
    fn units(&self) -> impl Iterator<Item = Unit> {
        (self.symbols.iter()).filter_map(|symbol| Some(self.terms.get(symbol)?.unit))
    }

    fn has_dimensions(&self) -> bool {
        (self.units()).any(|unit| unit.dimension().without_angle() != Dimension::NONE)
    }

    /// The number of `value` in the unit of `like`, if they measure one thing.
    fn convert(&mut self, value: Value, like: Value) -> Option<f64> {
        let (from, to) = (value.scale.dimension, like.scale.dimension);
        let are_angles = value.is_angle() && like.is_angle();
        if self.is_empirical && !are_angles {
            return Some(value.number);
        }
        let in_radians = self.trusts_degrees || !value.has_degrees && !like.has_degrees;
        if from != to && !(in_radians && from.without_angle() == to.without_angle()) {
            return None;
        }
        let factor = value.scale.size / like.scale.size;
        if (factor - 1.0).abs() < 1e-12 {
            return Some(value.number);
        }
        self.has_converted |= !are_angles;
        Some(value.number * factor)
    }

    fn pure(&mut self, node: &Node) -> Result<f64> {
        let value = self.value(node)?;
        let number = self.convert(value, Value::new(1.0, Unit::One));
        number.ok_or_else(|| {
            let (part, unit) = (notation::quoted(node), value.scale.dimension);
            fault!("formula.not_pure", part, unit)
        })
    }

    fn value(&mut self, node: &Node) -> Result<Value> {
        match node {
            Node::Constant(constant) => self.constant(constant, node),
            Node::Pi => Ok(Value::new(PI, Unit::One)),
            Node::Symbol(symbol) => self.symbol(symbol),
            Node::Brackets(inner) => self.value(inner),
            Node::Negative(inner) => self.mapped(inner, |number| -number),
            Node::Sum(first, others) => {
                let mut sum = self.value(first)?;
                for (is_subtracted, node) in others {
                    let sign = if *is_subtracted { -1.0 } else { 1.0 };
                    sum = self.combine((first, sum), node, |a, b| a + sign * b)?;
                }
                Ok(sum)
            }
            Node::Product(first, others) => self.product(first, others),
            Node::Power(base, exponent) => {
                let exponent = self.pure(exponent)?;
                self.power(base, exponent)
            }
            Node::Call(function, arguments) => self.call(function, arguments),
            Node::Series(addend, symbols) => {
                let rows = self.terms.rows(symbols);
                let rows = rows.ok_or_else(|| fault!("formula.no_list"))?;
                let outer = self.row.replace(0);
                let mut sum = self.value(addend)?;
                for row in 1..rows {
                    self.row = Some(row);
                    sum = self.combine((addend, sum), addend, |a, b| a + b)?;
                }
                self.row = outer;
                Ok(sum)
            }
        }
    }

    fn mapped(&mut self, node: &Node, change: fn(f64) -> f64) -> Result<Value> {
        let mut value = self.value(node)?;
        value.number = change(value.number);
        Ok(value)
    }

    fn constant(&mut self, constant: &Constant, node: &Node) -> Result<Value> {
        self.has_quiet_constant |= constant.is_quiet;
        self.shows_unit |=
            !self.is_empirical && constant.scale.dimension.without_angle() != Dimension::NONE;
        let value = Value {
            number: constant.value,
            scale: constant.scale,
            has_degrees: constant.has_degrees,
        };
        if !self.is_empirical || value.scale == Scale::ONE || value.is_angle() {
            return Ok(value);
        }
        // `σ/750 MPa` is sound as plain numbers only if σ is in megapascals too.
        let is_other = |unit: Unit| {
            let factor = unit.scale().size / value.scale.size;
            unit.dimension() == value.scale.dimension && (factor - 1.0).abs() > 1e-12
        };
        match self.units().any(is_other) {
            true => Err(fault!(
                "formula.unit_in_empirical",
                part = notation::quoted(node)
            )),
            false => Ok(Value::new(value.number, Unit::One)),
        }
    }

    fn symbol(&self, symbol: &str) -> Result<Value> {
        let term = self.terms.get(symbol);
        let found = term.and_then(|term| Some(Value::new(term.value(self.row)?, term.unit)));
        match found.ok_or_else(|| fault!("formula.no_symbol", name = symbol))? {
            value if self.is_empirical && !value.is_angle() => {
                Ok(Value::new(value.number, Unit::One))
            }
            value => Ok(value),
        }
    }

    /// Joins two values of one dimension, in the unit of the first.
    fn combine(
        &mut self,
        (first, mut left): (&Node, Value),
        second: &Node,
        join: impl Fn(f64, f64) -> f64,
    ) -> Result<Value> {
        let mut right = self.value(second)?;
        // A bare zero is zero in any unit.
        let is_zero = |node, value: Value| is_constant(node, |it| it == 0.0) && value.number == 0.0;
        let is_bare = left.scale == Scale::ONE;
        if is_bare && (self.is_empirical || is_zero(first, left)) {
            (left.scale, left.has_degrees) = (right.scale, right.has_degrees);
        } else if is_zero(second, right) {
            right.scale = left.scale;
        }
        let is_number = |value: Value| value.scale.dimension == Dimension::NONE;
        let is_mixed = is_number(left) && right.has_degrees || left.has_degrees && is_number(right);
        let number = self.convert(right, left);
        let Some(number) = number.filter(|_| self.is_empirical || !is_mixed) else {
            let message = text!(
                "formula.unlike",
                first = notation::quoted(first),
                first_unit = left.scale.dimension,
                second = notation::quoted(second),
                second_unit = right.scale.dimension
            );
            return Err(with_angle_hint(message, left, right));
        };
        // `min` and `max` would pass over a NaN.
        let is_lost = left.number.is_nan() || number.is_nan();
        left.number = if is_lost {
            f64::NAN
        } else {
            join(left.number, number)
        };
        Ok(left)
    }

    fn product(&mut self, first: &Node, others: &[(bool, Node)]) -> Result<Value> {
        let mut product = self.value(first)?;
        for (is_divisor, node) in others {
            let factor = self.value(node)?;
            product.has_degrees |= factor.has_degrees;
            (product.number, product.scale) = match is_divisor {
                true => (
                    product.number / factor.number,
                    product.scale.times(factor.scale, -1),
                ),
                false => (
                    product.number * factor.number,
                    product.scale.times(factor.scale, 1),
                ),
            };
        }
        let dimension = product.scale.dimension;
        product.has_degrees &= dimension != dimension.without_angle();
        // A spreadsheet's habit, which would convert the angle twice.
        let factors = || others.iter().map(|(_, node)| node).chain([first]);
        match product.is_angle() && converts_angle(factors()) {
            true if self.is_empirical => Ok(Value::new(product.number, Unit::One)),
            true => Err(fault!("formula.angle_converted")),
            false => Ok(product),
        }
    }

    fn power(&mut self, base: &Node, exponent: f64) -> Result<Value> {
        let mut value = self.value(base)?;
        if self.is_empirical {
            value = Value::new(value.number, Unit::One);
        }
        let raise = |number: f64| match exponent {
            2.0 => number * number,
            0.5 => number.sqrt(),
            // `powf` gives 1 for NaN⁰ and for 1 to the power NaN.
            _ if number.is_nan() || exponent.is_nan() => f64::NAN,
            _ => number.powf(exponent),
        };
        let dimension =
            value.scale.dimension.raised(exponent).ok_or_else(|| {
                fault!("formula.bad_power", part = notation::quoted(base), exponent)
            })?;
        let size = raise(value.scale.size);
        (value.number, value.scale) = (raise(value.number), Scale { dimension, size });
        Ok(value)
    }

    fn call(&mut self, function: &Function, arguments: &[Node]) -> Result<Value> {
        let first = &arguments[0];
        match function.rule {
            Rule::Root => self.power(first, 0.5),
            Rule::Magnitude => self.mapped(first, f64::abs),
            Rule::Extreme(pick) => {
                let start = self.value(first)?;
                let mut others = arguments[1..].iter();
                others.try_fold(start, |best, next| self.combine((first, best), next, pick))
            }
            Rule::OfNumber(apply) => Ok(Value::new(apply(self.pure(first)?), Unit::One)),
            Rule::ToAngle(apply) if self.mistakes_angles => {
                Ok(Value::new(apply(self.pure(first)?), Unit::Degree))
            }
            Rule::ToAngle(apply) => Ok(Value::new(apply(self.pure(first)?), Unit::Radian)),
            Rule::OfAngle(apply) => {
                let angle = self.value(first)?;
                // Nobody means radians by `sin(30)`.
                let is_number = angle.scale.dimension == Dimension::NONE
                    && !is_constant(first, |number| number > TAU);
                let radians = self.convert(angle, Value::new(1.0, Unit::Radian));
                let radians = match (self.mistakes_angles, angle.has_degrees) {
                    (false, _) => radians,
                    (true, true) => radians.map(f64::to_degrees),
                    (true, false) => radians.map(f64::to_radians),
                };
                let radians = radians.filter(|_| is_number || angle.is_angle());
                let wrong = || fault!("formula.not_angle", part = notation::quoted(first));
                Ok(Value::new(apply(radians.ok_or_else(wrong)?), Unit::One))
            }
        }
    }
}

/// Whether these factors, in or out of brackets, hold both π and 180.
fn converts_angle<'a>(factors: impl Iterator<Item = &'a Node>) -> bool {
    let (mut left, mut found) = (factors.collect::<Vec<_>>(), [false; 2]);
    while let Some(node) = left.pop() {
        match node {
            Node::Brackets(inner) | Node::Negative(inner) => left.push(inner),
            Node::Product(first, others) => {
                left.extend(others.iter().map(|it| &it.1).chain([&**first]))
            }
            Node::Pi => found[0] = true,
            _ => found[1] |= is_constant(node, |number| number == 180.0 || number == 360.0),
        }
    }
    found == [true; 2]
}
