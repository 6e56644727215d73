//! Pieces of working that many calculations share.

use crate::message::{Digits, Text};
use crate::quantity::Unit;
use crate::sheet::{Input, Sheet, Step, Values};

/// What a misprinted formula gives, and why we depart from it. A value that the misprint makes
/// meaningless is left out.
pub fn as_printed(sheet: &mut Sheet, key: &str, step: Step, reason: Text) {
    sheet.set(key, step.value);
    if step.value.is_finite() {
        sheet.step(step);
    }
    sheet.note(reason);
}

/// Shows `symbol_1 + symbol_2 + …` as the formula of `step`.
pub fn sum_of(step: Step, symbol: &str, addends: &[f64]) -> Step {
    let columns = [(symbol, addends.to_vec())];
    let (formula, terms) = series(&format!("{{{symbol}}}"), &columns);
    with_terms(step, &formula, &terms)
}

pub type Terms = Vec<(String, f64)>;

/// `pattern` once for each row of `columns`, joined by plus signs, its symbols numbered from 1.
pub fn series(pattern: &str, columns: &[(&str, Vec<f64>)]) -> (String, Terms) {
    let rows = columns.first().map_or(0, |(_, column)| column.len());
    let mut terms = Terms::new();
    let mut addends = Vec::new();
    for row in 0..rows {
        let mut addend = pattern.to_owned();
        for (symbol, column) in columns {
            let lowered = if symbol.contains('_') { "" } else { "_" };
            let numbered = format!("{symbol}{lowered}{}", row + 1);
            addend = addend.replace(&format!("{{{symbol}}}"), &format!("{{{numbered}}}"));
            terms.extend(column.get(row).map(|value| (numbered, *value)));
        }
        addends.push(addend);
    }
    (addends.join(" + "), terms)
}

pub fn with_terms(step: Step, formula: &str, terms: &[(impl AsRef<str>, f64)]) -> Step {
    let terms: Vec<_> = terms
        .iter()
        .map(|(name, value)| (name.as_ref(), *value))
        .collect();
    step.formula(formula, &terms)
}

/// Shows a step on the way to a result, and returns its value.
pub fn show(
    sheet: &mut Sheet,
    (label, symbol, unit): (Text, &str, Unit),
    value: f64,
    formula: &str,
    terms: &[(impl AsRef<str>, f64)],
) -> f64 {
    sheet.step(with_terms(
        Step::new(label, symbol, value, unit),
        formula,
        terms,
    ))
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

/// The numbers among `inputs` under their symbols, for formulas to draw on.
pub fn given_terms(inputs: &[Input], values: &Values) -> Vec<(&'static str, f64)> {
    let given = |input: &Input| Some((input.symbol, values.optional_number(input.key)?));
    inputs.iter().filter_map(given).collect()
}
