//! The group's rows as tables: one to read, one to calculate with.

use std::collections::BTreeMap;

use super::Row;
use crate::lab::Score;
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

fn marks(score: Score) -> Text {
    let details = text!(
        "marking.column.details",
        first = score.credited_at_first,
        tries = score.tries
    );
    text!(
        "marking.column.cell",
        credited = score.credited,
        asked = score.asked
    )
    .then("; ")
    .then(details)
}

fn doubted(row: &Row) -> Option<Text> {
    let messages = row.doubts.iter().map(|doubt| &doubt.message);
    (!row.doubts.is_empty()).then(|| Text::join(messages, " "))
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

/// A table for each group and lab, narrow enough for a terminal or a printed page.
pub fn in_brief(rows: &[Row]) -> impl Iterator<Item = Table> {
    let mut tables = BTreeMap::new();
    let has_marks = rows.iter().any(|row| row.score.is_some());
    for row in rows {
        let table = tables
            .entry((&row.group, row.lab.order()))
            .or_insert_with(|| {
                let group = Some(Text::from(&row.group)).filter(|_| !row.group.is_empty());
                let headings = [
                    text!("form.row_number"),
                    text!("group.column.student"),
                    text!("group.column.short_variant"),
                    text!("group.column.calculated"),
                    text!("group.column.measured"),
                    "Δ, %".into(),
                    text!("group.column.verdict"),
                ];
                let marks = has_marks.then(|| text!("marking.column.brief"));
                let headings = headings.into_iter().chain(marks);
                Table::new(
                    Text::join(
                        group.into_iter().chain([row.lab.wording.title.clone()]),
                        ". ",
                    ),
                    headings,
                )
            });
        let who = [
            whole(row.id),
            row.student.as_str().into(),
            whole(row.variant),
        ];
        let verdict = Text::join(
            [row.verdict_label()].into_iter().chain(row.flag_labels()),
            "; ",
        );
        table.row(
            who.into_iter()
                .chain(row.figures().map(Cell::from))
                .chain([verdict.into()])
                .chain(has_marks.then(|| row.score.map(marks).into())),
        );
    }
    tables.into_values()
}

/// What is too long for the brief tables, if any work is in doubt.
pub fn doubts(rows: &[Row]) -> Option<Table> {
    let headings = [
        text!("form.row_number"),
        text!("group.column.student"),
        Text::empty(),
    ];
    let mut table = Table::new(text!("group.column.doubts"), headings);
    for row in rows {
        for doubt in &row.doubts {
            table.row([
                whole(row.id),
                row.student.as_str().into(),
                doubt.message.clone().into(),
            ]);
        }
    }
    (!table.rows.is_empty()).then_some(table)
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
        text!("group.column.doubts"),
        text!("marking.column.asked"),
        text!("marking.column.credited"),
        text!("marking.column.credited_at_first"),
        text!("marking.column.tries"),
    ];
    let mut table = Table::new(text!("group.works"), headings);
    for row in rows {
        table.row(
            [
                row.group.as_str().into(),
                row.student.as_str().into(),
                row.lab.wording.short_title.clone().into(),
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
                row.uncertainty.into(),
                number(row.deviation(), Digits::Decimals(1)),
                row.verdict_label().into(),
                flags(row),
                doubted(row).into(),
            ]
            .into_iter()
            .chain(row.marks().map(whole)),
        );
    }
    table
}
