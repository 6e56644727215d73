//! A user's formula over their own keys, some of which may look like units.

use super::{Formula, Terms, parse};
use crate::message::{Error, Result};
use crate::quantity::Unit;

/// Each doubles the number of readings.
const MOST_FORKS: u32 = 6;

impl Formula {
    /// Parses a formula and checks it on `terms`. In `9.81 m/s^2*m` the last `m` may be a metre or a
    /// key: the reading whose units agree is taken, and a formula with two such readings is refused.
    pub fn declared(source: &str, terms: &Terms, unit: Unit, is_empirical: bool) -> Result<Self> {
        let read = |cuts| -> Result<Self> {
            let tree = parse::parse(source, Some((terms, cuts)))?.into();
            Ok(Self {
                tree,
                is_empirical,
                mistakes_angles: false,
            })
        };
        let plain = read(0)?;
        if let Some(unknown) = (plain.symbols().iter()).find(|symbol| terms.get(symbol).is_none()) {
            return Err(fault!("formula.no_symbol", name = unknown).in_field(unknown));
        }
        let twice = |name: &str| fault!("formula.unit_or_key", name);
        let namesake = plain.tree.namesakes.first();
        if let Some(namesake) = (plain.tree.namesakes.iter()).find(|it| it.is_close || is_empirical)
        {
            return Err(twice(&namesake.name));
        }
        let forks = &plain.tree.forks;
        let readings = (0..1 << MOST_FORKS.min(forks.len() as u32)).filter_map(|cuts| {
            let formula = read(cuts).ok()?;
            Some((formula.evaluate(terms, unit).ok()?, formula))
        });
        let mut readings: Vec<_> = readings.collect();
        let differ = |pair: &[(f64, Self)]| pair[0].1.tree.cut != pair[1].1.tree.cut;
        if forks.len() > MOST_FORKS as usize || readings.windows(2).any(differ) {
            return Err(twice(&forks[0]));
        }
        if let Some((_, formula)) = readings.pop() {
            return Ok(formula);
        }
        let hinted = |error: Error| match namesake.map(|it| &it.name).or(forks.first()) {
            Some(name) => Error::new(error.message.then("; ").then(twice(name).message)),
            None => error,
        };
        plain.evaluate(terms, unit).map_err(hinted)?;
        Ok(plain)
    }

    pub fn symbols(&self) -> &[String] {
        &self.tree.symbols
    }

    /// A number in it that handbooks use to change units, which this formula changes by itself.
    pub fn needless_factor(&self, terms: &Terms, unit: Unit) -> Option<f64> {
        const FACTORS: [f64; 10] = [
            1e3, 1e-3, 1e6, 1e-6, 30.0, 60.0, 6e4, 9550.0, 1020.0, 61_200.0,
        ];
        let mut numbers = self.tree.numbers.iter().copied();
        let is_factor =
            |number: &f64| FACTORS.contains(number) || *number == 100.0 && unit == Unit::Percent;
        let found = numbers.find(is_factor)?;
        self.work(terms, unit).ok()?.needs_units.then_some(found)
    }
}
