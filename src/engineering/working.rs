//! Pieces of working that many calculations share.

use crate::message::{Result, Text};
use crate::sheet::{Input, Sheet, Step, Values};

/// The rows of a book's table, each under the name by which a user picks it.
pub type Options<T> = [(&'static str, T)];

pub fn choice_of<T>(key: &'static str, table: &Options<T>) -> Input {
    Input::choice(key, table.iter().map(|(name, _)| *name))
}

/// The row of `table` that the input `key` names.
pub fn chosen<T: Copy>(values: &Values, key: &str, table: &Options<T>) -> Result<T> {
    row_named(values.text(key)?, table).map_err(|error| error.in_field(key))
}

pub fn row_named<T: Copy>(name: &str, table: &Options<T>) -> Result<T> {
    let row = table.iter().find(|(known, _)| *known == name);
    row.map(|(_, row)| *row).ok_or_else(|| {
        let options = Text::join(table.iter().map(|(known, _)| *known), ", ");
        fault!("form.not_option", typed = name, options = options)
    })
}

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

pub fn with_terms(step: Step, formula: &str, terms: &[(String, f64)]) -> Step {
    let terms: Vec<_> = terms
        .iter()
        .map(|(name, value)| (name.as_str(), *value))
        .collect();
    step.formula(formula, &terms)
}
