//! Pieces of working that many calculations share.

use crate::message::{Digits, Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Anchor, Ink, Input, Shape, Sheet, Step, Values};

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

/// A dimension along x at the height `y`, its line `offset` above that.
pub fn length_mark(from: f64, to: f64, y: f64, offset: f64, text: Text) -> Shape {
    Shape::Dimension {
        from: (from, y),
        to: (to, y),
        offset,
        text,
    }
}

/// Linear interpolation in a table sorted by x; nothing outside it.
pub fn interpolate(table: &[(f64, f64)], x: f64) -> Option<f64> {
    table.windows(2).find_map(|pair| {
        let ((x0, y0), (x1, y1)) = (pair[0], pair[1]);
        (x0..=x1)
            .contains(&x)
            .then(|| y0 + (y1 - y0) * (x - x0) / (x1 - x0))
    })
}

/// `count` evenly spaced values, both ends included.
pub fn spaced(from: f64, to: f64, count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |at| match at + 1 == count {
        true => to,
        false => from + (to - from) * f64::from(at) / f64::from(count - 1),
    })
}

/// An arrow that comes down on a point, with its name at the tail.
pub fn force_arrow((x, y): (f64, f64), length: f64, name: &str) -> [Shape; 3] {
    let (barb, head) = (0.08 * length, y + 0.3 * length);
    [
        Shape::Line(vec![(x, y + length), (x, head)], Ink::Outline),
        Shape::Polygon(
            vec![(x, y), (x - barb, head), (x + barb, head)],
            Ink::Tinted(1),
        ),
        Shape::Label(
            (x + 2.0 * barb, y + 0.8 * length),
            Anchor::Start,
            name.into(),
        ),
    ]
}

/// The numbers among `inputs` under their symbols, for formulas to draw on.
pub fn given_terms(inputs: &[Input], values: &Values) -> Vec<(&'static str, f64)> {
    let given = |input: &Input| Some((input.symbol, values.optional_number(input.key)?));
    inputs.iter().filter_map(given).collect()
}
