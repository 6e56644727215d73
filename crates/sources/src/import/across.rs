//! A table written across the page, with a quantity to a row.

use super::heading::has_unit;
use super::layout::Header;
use super::limits;
use super::table::{Column, Table};
use super::units::are_units;

/// Its rows as columns. Under `headings`, it runs across only if its rows have the units.
pub fn turned(table: &Table, headings: &[String]) -> Option<(Header, Vec<Column>)> {
    let rows = Some(table.lines.len()).filter(|rows| *rows <= limits::COLUMNS)?;
    let cells = |column: &Column| -> Vec<String> {
        let cell = |row| column.word(row).unwrap_or_default().to_owned();
        (0..rows).map(cell).collect()
    };
    let is_margin = |column: &&Column| column.words().len() == 0 && !column.is_numeric();
    let columns = &table.columns[table.columns.iter().take_while(is_margin).count()..];
    let labels = columns.first().filter(|it| it.words().len() == rows);
    let beside = labels.and(columns.get(1)).filter(|column| {
        column.numbers.iter().all(|it| it.is_nan()) && are_units(column.words().map(|it| it.1))
    });
    let points = &columns[labels.iter().chain(&beside).count()..];
    let [names, units] = [labels, beside].map(|column| column.map(cells).unwrap_or_default());
    let is_full = |row: &usize| points.iter().all(|point| !point.numbers[*row].is_nan());
    // A row that is not full is a note, such as the largest value.
    let full = (0..rows).filter(is_full).count();
    if full < 2 || points.len() <= full || full * 2 <= rows {
        return None;
    }
    let rows_have_units = (beside.is_some()
        || names.iter().filter(|name| has_unit(name)).count() * 2 > rows)
        && !headings.iter().any(|heading| has_unit(heading));
    let is_across = match labels {
        _ if !(headings.is_empty() || rows_have_units) => false,
        Some(_) => names.iter().enumerate().all(|(at, name)| {
            name.starts_with(|sign: char| !sign.is_ascii_digit()) && !names[..at].contains(name)
        }),
        // With no names, only a few long rows under a rising one are taken so.
        None => {
            let rises = points.is_sorted_by(|left, right| left.numbers[0] < right.numbers[0]);
            full == rows && rows <= 3 && points.len() > 2 * rows && rises
        }
    };
    let column =
        |row: usize| Column::of_numbers(points.iter().map(|point| point.numbers[row]).collect());
    let header = Header {
        names,
        units,
        row: 0,
    };
    is_across.then(|| (header, (0..rows).map(column).collect()))
}
