//! One line of working: a formula, its numbers and its result.

use crate::message::{Digits, Text};
use crate::quantity::Unit;

/// A formula is written once, as `2·{M_0}/{D_ball}`, and shown both with its symbols and with
/// their numbers. In symbols and formulas `_x` is a subscript, `^x` or `^(x + 1)` a superscript.
#[derive(Debug, Clone)]
pub struct Step {
    pub label: Text,
    pub symbol: String,
    pub value: f64,
    pub unit: Unit,
    formula: String,
    terms: Vec<(String, f64)>,
}

impl Step {
    pub fn new(label: Text, symbol: impl Into<String>, value: f64, unit: Unit) -> Self {
        Self {
            label,
            symbol: symbol.into(),
            value,
            unit,
            formula: String::new(),
            terms: Vec::new(),
        }
    }

    pub fn formula(mut self, formula: impl Into<String>, terms: &[(&str, f64)]) -> Self {
        self.formula = formula.into();
        self.terms = terms
            .iter()
            .map(|&(name, value)| (name.to_owned(), value))
            .collect();
        self
    }

    /// `symbol = formula = numbers`, without the parts that would say nothing; the result follows.
    pub fn derivation(&self) -> Vec<Text> {
        let mut sides = vec![Text::from(&self.symbol)];
        if !self.formula.is_empty() {
            sides.push(self.spelled(false));
            sides.extend((!self.terms.is_empty()).then(|| self.spelled(true)));
        }
        sides
    }

    pub fn outcome(&self) -> Text {
        self.unit.after(Text::Number(self.value, Digits::AtMost(4)))
    }

    fn spelled(&self, substituted: bool) -> Text {
        let mut pieces = self.formula.split('{');
        let mut parts = vec![in_local_spelling(pieces.next().unwrap_or_default())];
        let mut raised = self.formula.split('{').map(|before| before.ends_with('^'));
        for piece in pieces {
            let (name, rest) = piece.split_once('}').unwrap_or((piece, ""));
            let is_exponent = raised.next().unwrap_or(false);
            let term = self.terms.iter().find(|(known, _)| known == name);
            parts.push(match term {
                Some(&(_, value)) if substituted => {
                    let number = Text::Number(value, Digits::AtMost(5));
                    let has_power_of_ten = value != 0.0 && !(1e-4..1e12).contains(&value.abs());
                    match value < 0.0 || (has_power_of_ten && !is_exponent) {
                        true => Text::from("(").then(number).then(")"),
                        false => number,
                    }
                }
                _ => name.into(),
            });
            // A symbol needs no degree sign; its number does.
            parts.push(in_local_spelling(if substituted {
                rest
            } else {
                rest.trim_start_matches('°')
            }));
        }
        Text::Sequence(parts)
    }
}

/// A formula's constants take the reader's decimal mark, and its functions their Russian names.
fn in_local_spelling(literal: &str) -> Text {
    const SPELLINGS: [(&str, &str); 3] = [(".", ","), ("tan", "tg"), ("cot", "ctg")];
    for (english, russian) in SPELLINGS {
        if let Some((before, after)) = literal.split_once(english) {
            return in_local_spelling(before)
                .then(Text::Spelled(english, russian))
                .then(in_local_spelling(after));
        }
    }
    literal.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::Lang;

    #[test]
    fn one_formula_gives_the_symbols_and_the_numbers() {
        let step = Step::new(Text::empty(), "y", -0.7875, Unit::Millimetre)
            .formula("0.63·{a_1}·{b}", &[("a_1", 2.5), ("b", -0.5)]);
        let sides = Text::join(step.derivation(), " = ").render(Lang::Ru);
        assert_eq!(sides, "y = 0,63·a_1·b = 0,63·2,5·(−0,5)");
        assert_eq!(step.outcome().render(Lang::Ru), "−0,7875\u{a0}мм");
    }
}
