//! The group's rows as tables: one to read, one to calculate with.

use super::Row;
use crate::message::{Digits, Text};
use crate::sheet::{Cell, Table};

fn number(value: Option<f64>, digits: Digits) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Number(value, digits))
}

fn whole(value: Option<impl Into<i64>>) -> Cell {
    number(value.map(|value| value.into() as f64), Digits::Decimals(0))
}

fn flags(row: &Row) -> Cell {
    match row.flag_labels() {
        labels if labels.is_empty() => Cell::Empty,
        labels => Text::join(labels, "; ").into(),
    }
}

impl Row {
    /// Calculated, measured with its uncertainty, and deviation, as they are read on a page.
    pub fn figures(&self) -> [Text; 3] {
        let Some(headline) = &self.headline else {
            return [Text::empty(), Text::empty(), Text::empty()];
        };
        [
            headline
                .calculated
                .map(|value| headline.unit.after(Text::significant(value, 4))),
            headline
                .measured
                .as_ref()
                .map(|measured| headline.unit.after(measured)),
            self.deviation().map(|percent| Text::fixed(percent, 1)),
        ]
        .map(|figure| figure.unwrap_or_else(Text::empty))
    }
}

/// Narrow enough for a terminal or a printed page.
pub fn in_brief(rows: &[Row]) -> Table {
    let has_groups = rows.windows(2).any(|pair| pair[0].group != pair[1].group);
    let headings = [
        text!("group.column.group"),
        text!("group.column.student"),
        text!("group.column.lab"),
        text!("group.column.variant"),
        text!("group.column.id"),
        text!("group.column.calculated"),
        text!("group.column.measured"),
        text!("group.column.deviation"),
        text!("group.column.verdict"),
        text!("group.column.flags"),
    ];
    let skipped = usize::from(!has_groups);
    let mut table = Table::new(text!("group.works"), headings.into_iter().skip(skipped));
    for row in rows {
        let who = [
            row.group.as_str().into(),
            row.student.as_str().into(),
            super::short_title(row.lab).into(),
            whole(row.variant),
            whole(row.id),
        ];
        let cells = who
            .into_iter()
            .chain(row.figures().map(Cell::from))
            .chain([row.verdict_label().into(), flags(row)]);
        table.row(cells.skip(skipped));
    }
    table
}

/// One value to a cell, for a spreadsheet.
pub fn in_full(rows: &[Row]) -> Table {
    let headings = [
        text!("group.column.group"),
        text!("group.column.student"),
        text!("group.column.lab"),
        text!("group.column.variant"),
        text!("group.column.id"),
        text!("group.column.date"),
        text!("group.column.bench"),
        text!("group.column.quantity"),
        text!("group.column.unit"),
        text!("group.column.calculated"),
        text!("group.column.measured"),
        text!("group.column.uncertainty"),
        text!("group.column.deviation"),
        text!("group.column.verdict"),
        text!("group.column.flags"),
    ];
    let mut table = Table::new(text!("group.works"), headings);
    for row in rows {
        table.row([
            row.group.as_str().into(),
            row.student.as_str().into(),
            super::short_title(row.lab).into(),
            whole(row.variant),
            whole(row.id),
            row.date().as_deref().into(),
            row.bench.as_str().into(),
            row.headline
                .as_ref()
                .map(|headline| headline.label.clone())
                .into(),
            row.headline
                .as_ref()
                .map(|headline| Text::from(headline.unit))
                .into(),
            row.calculated().into(),
            row.measured().into(),
            row.uncertainty().into(),
            number(row.deviation(), Digits::Decimals(1)),
            row.verdict_label().into(),
            flags(row),
        ]);
    }
    table
}
