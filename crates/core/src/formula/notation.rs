//! A formula laid out for reading, with its symbols or its numbers. Every output is made from this.

use super::function::{Function, Rule};
use super::{Constant, Node, Terms, Worked};
use crate::message::{Digits, Text, superscript};
use crate::quantity::Unit;

#[derive(Debug, Clone)]
pub enum Notation {
    Number(Text),
    /// What follows `_` is its subscript.
    Symbol(String),
    /// Set upright: a function's name or a unit.
    Word(Text),
    /// With the spaces that it has in a line of text.
    Sign(Text),
    Row(Vec<Notation>),
    Brackets(Box<Notation>),
    Fraction(Box<Notation>, Box<Notation>),
    Root(Box<Notation>),
    /// A base and its exponent.
    Power(Box<Notation>, Box<Notation>),
    /// A whole exponent that is part of the formula, which even plain text can raise.
    WholePower(Box<Notation>, i32),
}

impl Notation {
    /// In one line, with `_` before a subscript and `^` before an exponent.
    pub fn text(&self) -> Text {
        match self {
            Self::Number(text) | Self::Word(text) | Self::Sign(text) => text.clone(),
            Self::Symbol(symbol) => symbol.into(),
            Self::Row(items) => Text::Sequence(items.iter().map(Self::text).collect()),
            Self::Brackets(inner) => Text::from("(").then(inner.text()).then(")"),
            Self::Fraction(above, below) => above.text().then("/").then(below.text()),
            Self::Root(inner) => Text::from("√(").then(inner.text()).then(")"),
            Self::Power(base, exponent) => base.text().then("^").then(exponent.text()),
            Self::WholePower(base, power) => base.text().then(superscript(&power.to_string())),
        }
    }

    /// Without the brackets that a fraction's bar or a raised place makes needless.
    pub(super) fn bare(&self) -> &Self {
        match self {
            Self::Brackets(inner) => inner,
            _ => self,
        }
    }

    fn bracketed_if(self, is_needed: bool) -> Self {
        if is_needed {
            Self::Brackets(self.into())
        } else {
            self
        }
    }
}

/// A subscript that shortens an English word has a Russian spelling too.
pub fn subscript(index: &str) -> Text {
    Text::lookup(format!("report.subscript.{index}")).unwrap_or_else(|| index.into())
}

pub(super) fn sign(text: &str) -> Notation {
    Notation::Sign(text.into())
}

/// Where a part stands, from the place that holds it most loosely.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    First,
    AfterSign,
    Divisor,
    InPower,
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    terms: &'a Terms,
    with_numbers: bool,
    with_units: bool,
    row: Option<usize>,
}

pub(super) fn of(worked: &Worked, with_numbers: bool) -> Notation {
    let writer = Writer {
        terms: &worked.terms,
        with_numbers,
        with_units: worked.needs_units,
        row: None,
    };
    writer.write(&worked.formula.tree.root, Place::First)
}

/// A part of a formula, for a message about it.
pub(super) fn quoted(node: &Node) -> Text {
    let writer = Writer {
        terms: &Terms::default(),
        with_numbers: false,
        with_units: false,
        row: None,
    };
    writer.write(node, Place::First).text()
}

impl Writer<'_> {
    fn write(self, node: &Node, place: Place) -> Notation {
        match node {
            Node::Constant(constant) => constant_at(constant, place),
            Node::Pi => Notation::Word("π".into()),
            Node::Symbol(symbol) => self.symbol(symbol, place),
            Node::Brackets(inner) => self.write(inner, Place::First).bracketed_if(true),
            Node::Negative(inner) => {
                let row = vec![sign("−"), self.write(inner, Place::AfterSign)];
                Notation::Row(row).bracketed_if(place > Place::First)
            }
            Node::Sum(first, others) => {
                let mut row = vec![self.write(first, place)];
                for (is_subtracted, node) in others {
                    let sign = sign(if *is_subtracted { " − " } else { " + " });
                    row.extend([sign, self.write(node, Place::AfterSign)]);
                }
                Notation::Row(row)
            }
            Node::Product(first, others) => self.product(self.write(first, place), others),
            Node::Power(base, exponent) => {
                let base = self.write(base, Place::InPower).into();
                let power = match &**exponent {
                    Node::Constant(it) if it.unit.is_none() && it.power_of_ten.is_none() => {
                        it.digits.parse().ok()
                    }
                    _ => None,
                };
                let power = match power {
                    Some(whole) => Notation::WholePower(base, whole),
                    None => Notation::Power(base, self.write(exponent, Place::InPower).into()),
                };
                power.bracketed_if(place == Place::InPower)
            }
            Node::Call(function, arguments) => self.call(function, arguments),
            Node::Series(addend, symbols) => {
                let rows = 0..self.terms.rows(symbols).unwrap_or(1);
                let addends = rows.flat_map(|at| {
                    let writer = Self {
                        row: Some(at),
                        ..self
                    };
                    [sign(" + "), writer.write(addend, Place::AfterSign)]
                });
                Notation::Row(addends.skip(1).collect())
            }
        }
    }

    /// A divisor goes under the factors since the last one: `a·b/c·d` is (a·b)/c times d.
    fn product(self, first: Notation, others: &[(bool, Node)]) -> Notation {
        let (mut row, mut above) = (vec![first], 0);
        for (is_divisor, node) in others {
            if *is_divisor {
                let below = self.write(node, Place::Divisor);
                let mut factors = row.split_off(above);
                let factors = if factors.len() == 1 {
                    factors.remove(0)
                } else {
                    Notation::Row(factors)
                };
                row.push(Notation::Fraction(factors.into(), below.into()));
            } else {
                if matches!(row.last(), Some(Notation::Fraction(..))) {
                    above = row.len() + 1;
                }
                row.extend([sign("·"), self.write(node, Place::AfterSign)]);
            }
        }
        Notation::Row(row)
    }

    fn call(self, function: &Function, arguments: &[Node]) -> Notation {
        let listed = arguments.iter().flat_map(|argument| {
            let comma = Notation::Sign(Text::Spelled(", ", "; "));
            [comma, self.write(argument, Place::First)]
        });
        let inner = Notation::Row(listed.skip(1).collect());
        match function.rule {
            Rule::Root => Notation::Root(inner.into()),
            Rule::Magnitude => Notation::Row(vec![sign("|"), inner, sign("|")]),
            _ => Notation::Row(vec![
                Notation::Word(function.name()),
                inner.bracketed_if(true),
            ]),
        }
    }

    fn symbol(self, symbol: &str, place: Place) -> Notation {
        let term = self.terms.get(symbol);
        let known = term.and_then(|term| Some((term.value(self.row)?, term.unit)));
        let Some((value, unit)) = known.filter(|_| self.with_numbers) else {
            let lowered = if symbol.contains('_') { "" } else { "_" };
            return Notation::Symbol(
                match term.and_then(|term| term.rows.as_ref()).and(self.row) {
                    Some(row) => format!("{symbol}{lowered}{}", row + 1),
                    None => symbol.to_owned(),
                },
            );
        };
        let has_power_of_ten = value != 0.0 && !(1e-4..1e12).contains(&value.abs());
        let number = Notation::Number(Text::Number(value, Digits::AtMost(5)))
            .bracketed_if(value < 0.0 || has_power_of_ten);
        match unit {
            Unit::Degree => with_unit(number, unit.into(), true, place),
            _ if unit == Unit::One || !self.with_units => number,
            _ => with_unit(number, unit.into(), false, place),
        }
    }
}

fn with_unit(number: Notation, unit: Text, is_degree: bool, place: Place) -> Notation {
    let unit = Text::from(if is_degree { "" } else { "\u{a0}" }).then(unit);
    let row = Notation::Row(vec![number, Notation::Word(unit)]);
    row.bracketed_if(
        place
            >= if is_degree {
                Place::InPower
            } else {
                Place::Divisor
            },
    )
}

fn constant_at(constant: &Constant, place: Place) -> Notation {
    let digits = Notation::Number(match constant.digits.split_once('.') {
        Some((whole, part)) => Text::from(whole).then(Text::Spelled(".", ",")).then(part),
        None => constant.digits.as_str().into(),
    });
    let ten_to = |power| Notation::WholePower(Notation::Number("10".into()).into(), power);
    let number = match constant.power_of_ten {
        None => digits,
        Some(power) if constant.digits == "1" => {
            ten_to(power).bracketed_if(place == Place::InPower)
        }
        Some(power) => Notation::Row(vec![digits, sign("·"), ten_to(power)])
            .bracketed_if(place >= Place::Divisor),
    };
    match constant.unit.as_ref().filter(|_| !constant.is_quiet) {
        Some(unit) => with_unit(
            number,
            unit.clone(),
            constant.scale == Unit::Degree.scale(),
            place,
        ),
        None => number,
    }
}
