//! Gives a table's columns their names and units.

use super::table::{Column, Table};
use super::{heading, units};
use crate::message::Lang;
use crate::trace::is_unit;

/// Names the columns, and drops those with neither a name nor a value.
pub fn name_columns(table: &mut Table, names: &[String], units: &[String]) {
    let cell = |cells: &[String], index: usize| {
        let cell = cells.get(index).map_or("", String::as_str);
        cell.chars()
            .filter(|sign| !sign.is_control())
            .take(200)
            .collect::<String>()
    };
    let (mut headings, mut kept_units) = (Vec::new(), Vec::new());
    for (index, mut column) in std::mem::take(&mut table.columns).into_iter().enumerate() {
        let (mut name, mut unit) = (cell(names, index), cell(units, index));
        if name.starts_with('\'') && name[1..].starts_with(['=', '+', '-', '@']) {
            name.remove(0);
        }
        if let Some(bare) = without_simulation_mark(&name) {
            (name, table.simulated) = (bare, true);
        }
        // Under a heading that states a unit, `units::read_suffixed` converts each value to it.
        let is_stated =
            heading::has_unit(&name) || is_unit(heading::unbracketed(&unit).unwrap_or(&unit));
        let is_own = |it: &Tagged| !is_stated || it.unit.is_empty() || !it.label.is_empty();
        if let Some(tagged) = untag(&column).filter(is_own) {
            column = Column::of_numbers(tagged.numbers);
            name = if name.is_empty() { tagged.label } else { name };
            unit = if tagged.unit.is_empty() {
                unit
            } else {
                tagged.unit
            };
        }
        if name.is_empty() && column.words().len() == 0 && !column.is_numeric() {
            continue;
        }
        headings.push(if name.is_empty() {
            (headings.len() + 1).to_string()
        } else {
            name
        });
        kept_units.push(unit);
        table.columns.push(column);
    }
    table.channels = heading::channels(&headings, &kept_units);
    if !names.is_empty() {
        table.headings = headings;
    }
}

/// Our exports of simulated data say so in the first heading.
fn without_simulation_mark(heading: &str) -> Option<String> {
    [Lang::En, Lang::Ru].into_iter().find_map(|lang| {
        let mark = text!("data.simulated").render(lang);
        let (before, after) = heading.split_once(&mark)?;
        Some(format!("{}{after}", before.trim_end()).trim().to_owned())
    })
}

struct Tagged {
    label: String,
    unit: String,
    numbers: Vec<f64>,
}

/// The numbers of a column whose cells all carry one label or a unit, in the first one's unit.
fn untag(column: &Column) -> Option<Tagged> {
    if column.is_numeric() {
        return None;
    }
    let (label, _, unit) = column
        .words()
        .take(3)
        .find_map(|(_, word)| heading::tagged_number(word))?;
    let mut numbers = column.numbers.clone();
    for (row, word) in column.words() {
        if let Some((own_label, value, own_unit)) = heading::tagged_number(word) {
            numbers[row] = value * units::factor(own_unit, unit).filter(|_| own_label == label)?;
        }
    }
    let read = numbers.iter().filter(|number| !number.is_nan()).count();
    (read * 10 >= column.words().len() * 9).then(|| Tagged {
        label: label.to_owned(),
        unit: unit.to_owned(),
        numbers,
    })
}
