//! The group's rows as tables: one to read, one to calculate with.

use std::collections::BTreeMap;

use super::Row;
use crate::lab::Score;
use crate::message::Text;
use crate::sheet::{Cell, Table};

fn whole(value: Option<impl Into<i64>>) -> Option<Text> {
    Some(Text::fixed(value?.into() as f64, 0))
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
    let mut sets: BTreeMap<_, Vec<&Row>> = BTreeMap::new();
    for row in rows {
        sets.entry((&row.group, row.lab.order()))
            .or_default()
            .push(row);
    }
    let has_marks = rows.iter().any(|row| row.score.is_some());
    sets.into_iter().map(move |((group, _), rows)| {
        let group = Some(Text::from(group)).filter(|_| !group.is_empty());
        let caption = group.into_iter().chain([rows[0].lab.wording.title.clone()]);
        let verdict =
            |it: &Row| Text::join([vec![it.verdict_label()], it.flag_labels()].concat(), "; ");
        let figure = |at: usize| move |row: &Row| row.figures()[at].clone();
        let mut table = Table::of(Text::join(caption, ". "), rows)
            .column(text!("form.row_number"), |it| whole(it.id))
            .column(text!("group.column.student"), |it| &it.student)
            .column(text!("group.column.short_variant"), |it| whole(it.variant))
            .column(text!("group.column.calculated"), figure(0))
            .column(text!("group.column.measured"), figure(1))
            .column("Δ, %".into(), figure(2))
            .column(text!("group.column.verdict"), verdict);
        if has_marks {
            table = table.column(text!("marking.column.brief"), |it| it.score.map(marks));
        }
        table.into()
    })
}

/// What is too long for the brief tables.
pub fn doubts(rows: &[Row]) -> Table {
    let doubts = rows
        .iter()
        .flat_map(|row| row.doubts.iter().map(move |it| (row, it)));
    Table::of(text!("group.column.doubts"), doubts)
        .column(text!("form.row_number"), |(row, _)| whole(row.id))
        .column(text!("group.column.student"), |(row, _)| &row.student)
        .column(Text::empty(), |(_, doubt)| &doubt.message)
        .into()
}

/// One value to a cell, for a spreadsheet.
pub fn in_full(rows: &[Row]) -> Table {
    let mark = |at: usize| move |row: &Row| whole(row.marks()[at]);
    let quantity = |row: &Row| Some(row.headline.as_ref()?.label.clone());
    let unit = |row: &Row| Some(row.headline.as_ref()?.unit);
    let deviation = |row: &Row| Some(Text::fixed(row.deviation()?, 1));
    Table::of(text!("group.works"), rows)
        .column(text!("group.column.group"), |it| &it.group)
        .column(text!("group.column.student"), |it| &it.student)
        .column(text!("group.column.lab"), |it| &it.lab.wording.short_title)
        .column(text!("group.column.variant"), |it| whole(it.variant))
        .column(text!("group.column.id"), |it| whole(it.id))
        .column(text!("group.column.date"), Row::date)
        .column(text!("group.column.bench"), |it| &it.bench)
        .column(text!("group.column.quantity"), quantity)
        .column(text!("group.column.unit"), unit)
        .column(text!("group.column.calculated"), Row::calculated)
        .column(text!("group.column.measured"), Row::measured)
        .column(text!("group.column.uncertainty"), |it| it.uncertainty)
        .column(text!("group.column.deviation"), deviation)
        .column(text!("group.column.verdict"), Row::verdict_label)
        .column(text!("group.column.flags"), flags)
        .column(text!("group.column.doubts"), doubted)
        .column(text!("marking.column.asked"), mark(0))
        .column(text!("marking.column.credited"), mark(1))
        .column(text!("marking.column.credited_at_first"), mark(2))
        .column(text!("marking.column.tries"), mark(3))
        .into()
}
