//! Units that stand beside each value instead of in the header, and may change down a column.

use super::heading::tagged_number;
use super::table::Table;
use crate::message::{Text, fold_lookalikes};
use crate::quantity::Unit;
use crate::trace::is_unit;

/// What a value in one unit is multiplied by to give the other.
pub fn factor(from: &str, to: &str) -> Option<f64> {
    if from == to {
        return Some(1.0);
    }
    match (Unit::parse(from), Unit::parse(to)) {
        (Some(from), Some(to)) => from.factor_to(to),
        (None, None) => (fold_lookalikes(from) == fold_lookalikes(to)).then_some(1.0),
        _ => None,
    }
}

/// Reads cells such as `1,05 кН` in the unit of their heading.
pub fn read_suffixed(table: &mut Table) {
    for (column, channel) in table.columns.iter_mut().zip(&table.channels) {
        if !channel.unit.is_empty() {
            column.read_words(|word| match tagged_number(word)? {
                ("", value, unit) => Some(value * factor(unit, &channel.unit)?),
                _ => None,
            });
        }
    }
}

/// Brings values with a column of units beside them to their heading's unit, or else their first.
pub fn apply_unit_columns(table: &mut Table) {
    (1..table.columns.len()).for_each(|index| apply_unit_column(table, index));
}

/// Applies a column of units, if this is one, to the numbers on its left.
fn apply_unit_column(table: &mut Table, index: usize) {
    const MOST_UNITS: usize = 12;
    let (left, right) = table.columns.split_at_mut(index);
    let (values, units) = (&mut left[index - 1], &right[0]);
    if units.words().len() * 2 <= table.lines.len() || !values.is_numeric() {
        return;
    }
    let name = table.channels[index].name.to_lowercase();
    let is_headed = ["unit", "ед.", "ед ", "единиц", "размерн"]
        .iter()
        .any(|it| name.starts_with(it));
    let mut distinct: Vec<&str> = Vec::new();
    for (_, unit) in units.words() {
        if !distinct.contains(&unit) {
            if distinct.len() == MOST_UNITS || !(is_headed || is_unit(unit)) {
                return;
            }
            distinct.push(unit);
        }
    }
    let channel = &mut table.channels[index - 1];
    let target = if channel.unit.is_empty() {
        distinct[0]
    } else {
        &channel.unit
    }
    .to_owned();
    let factors: Option<Vec<f64>> = distinct.iter().map(|unit| factor(unit, &target)).collect();
    let listed = Text::join(distinct.iter().copied(), ", ");
    match factors {
        // Without a heading to say so, a column of one letter may be anything.
        Some(factors) if is_headed || factors.iter().any(|it| *it != factors[0]) => {
            for (row, unit) in units.words() {
                let place = distinct.iter().position(|known| *known == unit);
                values.numbers[row] *= place.map_or(1.0, |place| factors[place]);
            }
            let note = text!(
                "import.note.units",
                column = &channel.name,
                units = listed,
                unit = &target
            );
            table.remarks.notes.push(note);
            channel.unit = target;
        }
        None if is_headed || distinct.len() > 1 && distinct.iter().all(|it| it.len() > 1) => {
            let doubt = text!("import.doubt.units", column = &channel.name, units = listed);
            table.remarks.doubt("mixed_units", doubt);
        }
        _ => {}
    }
}
