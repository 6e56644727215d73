//! Pieces of working that many calculations share.

use crate::formula::Formula;
use crate::message::{Digits, Text};
use crate::quantity::Unit;
use crate::sheet::{Role, Step, Working};

/// What a misprinted formula gives, and why we depart from it. A value that the misprint makes
/// meaningless is left out.
pub fn as_printed(
    work: &mut Working,
    (key, symbol, unit): (&str, &str, Unit),
    formula: impl Into<Formula>,
    reason: Text,
) {
    let step = Step::new(text!("calc.as_printed"), symbol, unit).in_role(Role::AsPrinted);
    if !work.show(step.keyed(key), formula).is_finite() {
        work.sheet.parts.pop();
    }
    work.sheet.erratum(reason);
}

/// A number as the working rounds it.
pub fn rounded(value: f64) -> Text {
    Text::Number(value, Digits::AtMost(4))
}

pub fn amount(value: f64, unit: Unit) -> Text {
    unit.after(rounded(value))
}

/// A deviation, which carries its sign.
pub fn signed(value: f64) -> Text {
    Text::from(if value > 0.0 { "+" } else { "" }).then(Text::Number(value, Digits::AtMost(5)))
}

/// A column headed by a symbol and its unit.
pub fn column(symbol: &str, unit: Unit) -> Text {
    unit.heading(Text::Symbol(symbol.to_owned()))
}

/// `count` evenly spaced values, both ends included.
pub fn spaced(from: f64, to: f64, count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |at| match at + 1 == count {
        true => to,
        false => from + (to - from) * f64::from(at) / f64::from(count - 1),
    })
}
