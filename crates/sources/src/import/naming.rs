//! Gives a table's columns their names and units.

use super::table::{Column, Table};
use super::{heading, units};
use crate::message::Lang;
use crate::trace::is_unit;

/// Names the columns, and drops those with neither a name nor a value.
pub fn name_columns(table: &mut Table, names: &[String], units: &[String], tiers: &[Vec<String>]) {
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
        let is_own =
            |(label, unit): &(String, String)| !is_stated || unit.is_empty() || !label.is_empty();
        if let Some((label, own_unit)) = tags(&column).filter(is_own) {
            column.read_words(|word| untagged(word, &label, &own_unit));
            name = if name.is_empty() { label } else { name };
            unit = if own_unit.is_empty() { unit } else { own_unit };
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
        (table.tiers).push(tiers.iter().map(|tier| cell(tier, index)).collect());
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

/// The label and the first unit of a column whose numbers all carry one label or a unit.
fn tags(column: &Column) -> Option<(String, String)> {
    if column.is_numeric() {
        return None;
    }
    // `nan kg` and `ovf` say nothing for or against.
    let words = column.words().map(|(_, word)| word);
    let mut spelled = words.filter(|word| word.contains(|sign: char| sign.is_ascii_digit()));
    let (label, _, unit) = spelled.clone().take(3).find_map(heading::tagged_number)?;
    let (mut read, mut unread) = (0, 0);
    spelled.try_for_each(|word| {
        match untagged(word, label, unit) {
            Some(_) => read += 1,
            None if heading::tagged_number(word).is_some() => return None,
            None => unread += 1,
        }
        Some(())
    })?;
    (read >= 9 * unread && read * 2 >= column.words().len())
        .then(|| (label.to_owned(), unit.to_owned()))
}

fn untagged(word: &str, label: &str, unit: &str) -> Option<f64> {
    let (own_label, value, own_unit) = heading::tagged_number(word)?;
    Some(value * units::factor(own_unit, unit).filter(|_| own_label == label)?)
}
