//! Units that stand beside each value instead of in the header, and may change down a column.

use super::heading::{tagged_number, unbracketed};
use super::stamps::ticks_of;
use super::table::{Column, Table};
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
        (None, None) if fold_lookalikes(from) == fold_lookalikes(to) => Some(1.0),
        _ => {
            let ((from, base), (to, same)) = (metric(from)?, metric(to)?);
            (base == same).then(|| 10f64.powi(from - to))
        }
    }
}

/// The power of ten and the base unit of a symbol such as `GPa` or `мВ`.
fn metric(symbol: &str) -> Option<(i32, usize)> {
    const PREFIXES: [(&str, i32); 7] = [
        ("", 0),
        ("n н", -9),
        ("u µ μ мк", -6),
        ("m м", -3),
        ("k к", 3),
        ("M М", 6),
        ("G Г", 9),
    ];
    const BASES: [&str; 9] = [
        "m м", "g г", "N Н", "Pa Па", "V В", "A А", "W Вт", "J Дж", "Hz Гц",
    ];
    PREFIXES.iter().find_map(|(spellings, power)| {
        let mut rests = spellings
            .split(' ')
            .filter_map(|it| symbol.strip_prefix(it));
        rests.find_map(|rest| {
            let is_it = |base: &&str| base.split(' ').any(|it| it == rest);
            Some((*power, BASES.iter().position(is_it)?))
        })
    })
}

/// Whether these cells are mostly units, known or not, rather than names.
pub fn are_units<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    // A lone letter is as often a name.
    let is_symbol = |it: &str| it.chars().count() > 1 && (is_unit(it) || metric(it).is_some());
    let filled = cells.filter(|cell| !matches!(*cell, "" | "-" | "#"));
    let units = filled.clone().filter(|cell| {
        is_unit(cell)
            || unbracketed(cell).is_some()
            || cell.split('/').next().is_some_and(is_symbol)
    });
    units.count() * 2 > filled.count()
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
    (0..table.columns.len()).for_each(|index| apply_unit_column(table, index));
}

/// The numbers on the left of a column of units; or on its right, if those on the left are the time
/// or the rows' numbers.
fn measured_in(table: &Table, units: usize) -> Option<usize> {
    let is_numeric = |index: &usize| table.columns.get(*index).is_some_and(Column::is_numeric);
    let is_key = |index: &usize| {
        let is_timed = |(_, unit)| ticks_of(unit).is_some();
        table.columns[*index].numbers.starts_with(&[1.0, 2.0, 3.0])
            || table.is_named_time(*index) && !table.columns[units].words().take(1).any(is_timed)
    };
    let left = units.checked_sub(1).filter(is_numeric);
    let right = Some(units + 1).filter(is_numeric);
    left.filter(|left| !is_key(left)).or(right).or(left)
}

/// Applies a column of units, if this is one, to the numbers beside it.
fn apply_unit_column(table: &mut Table, index: usize) {
    const MOST_UNITS: usize = 12;
    let has_words = table.columns[index].words().len() * 2 > table.lines.len();
    let Some(measured) = has_words.then(|| measured_in(table, index)).flatten() else {
        return;
    };
    let Ok([values, units]) = table.columns.get_disjoint_mut([measured, index]) else {
        return;
    };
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
    let channel = &mut table.channels[measured];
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
