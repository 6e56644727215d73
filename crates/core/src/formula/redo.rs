//! A step worked again as a student may have worked it.

use super::{Formula, Terms, Worked};
use crate::quantity::Unit;

/// One value that a formula was given.
pub struct Operand<'a> {
    pub symbol: &'a str,
    /// Its place in a list, from 0.
    pub row: Option<usize>,
    pub value: f64,
    pub unit: Unit,
}

impl Worked {
    pub fn operands(&self) -> impl Iterator<Item = Operand<'_>> {
        let symbols = self.formula.tree.symbols.iter();
        symbols
            .filter_map(|symbol| self.terms.get(symbol))
            .flat_map(|term| {
                let rows: Vec<_> = match &term.rows {
                    Some(rows) => (0..rows.len()).map(Some).collect(),
                    None => vec![None],
                };
                rows.into_iter().filter_map(|row| {
                    let (symbol, value, unit) = (&*term.symbol, term.value(row)?, term.unit);
                    Some(Operand {
                        symbol,
                        row,
                        value,
                        unit,
                    })
                })
            })
    }

    /// The result with each operand replaced, perhaps on a calculator set to the other unit of angle.
    pub fn redone(
        &self,
        unit: Unit,
        mistakes_angles: bool,
        own: impl Fn(&Operand<'_>) -> f64,
    ) -> f64 {
        let (mut terms, mut list) = (Terms::default(), Vec::new());
        for operand in self.operands() {
            let symbol = operand.symbol.to_owned();
            match operand.row {
                Some(row) => {
                    list.truncate(row);
                    list.push(own(&operand));
                    terms.set_list(symbol, list.clone(), operand.unit);
                }
                None => terms.set(symbol, own(&operand), operand.unit),
            }
        }
        let formula = Formula {
            mistakes_angles,
            ..self.formula.clone()
        };
        formula.evaluate(&terms, unit).unwrap_or(f64::NAN)
    }
}
