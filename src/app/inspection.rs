//! Showing what the reader makes of a file, before anything is kept.

use serde_json::{Value, json};

use crate::import::{self, Input, Streamed, TimeOptions, Traces};
use crate::message::{Digits, Lang, Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Cell, Sheet, Table};
use crate::trace::{Channel, Span, Trace};

const FIRST_ROWS: usize = 8;

/// A table that makes no recording is shown too, with the reason: it may be meant for a fit.
pub fn inspect(
    (name, input): (&str, Input),
    (options, time): (&import::Options, &TimeOptions),
    lang: Lang,
) -> Result<Sheet> {
    let mut sheet = Sheet::new(text!("inspect.title", name));
    let extent = |_, traces: Traces<'_>| Ok(span_of(traces));
    let (tables, untimed, timed) = match input.stream(options, time, extent)? {
        Some((
            span,
            Streamed {
                head,
                rows,
                remarks,
            },
        )) => {
            let tables = describe(&head, rows, time, &mut sheet);
            (tables, head.remarks, Ok((span, remarks)))
        }
        None => {
            let table = input.read(options)?;
            let tables = describe(&table, table.lines.len(), time, &mut sheet);
            let untimed = table.remarks.clone();
            let timed = table.into_trace(None, time);
            (
                tables,
                untimed,
                timed.map(|(trace, remarks)| (span_of([trace]), remarks)),
            )
        }
    };
    let mut remarks = untimed;
    match timed {
        Ok((span, timed)) => {
            let mut base = timed.notes[remarks.notes.len()..].to_vec();
            if let Some(Span { start_s, end_s }) = span {
                base.push(text!("inspect.span", start = start_s, end = end_s));
                sheet.set("start_s", start_s);
                sheet.set("end_s", end_s);
            }
            sheet.fact(text!("inspect.time"), Text::join(base, " "));
            remarks = timed;
        }
        Err(error) => remarks
            .warnings
            .push(text!("inspect.no_trace", cause = error.text())),
    }
    let notes = remarks.notes.drain(..).map(|note| note.render(lang));
    sheet.set("notes", notes.collect::<Value>());
    remarks.tell(&mut sheet);
    tables.into_iter().for_each(|table| sheet.table(table));
    Ok(sheet)
}

fn span_of(traces: impl IntoIterator<Item = Trace>) -> Option<Span> {
    let ends = |trace: Trace| Some(Span::new(*trace.time_s.first()?, *trace.time_s.last()?));
    let spans = traces.into_iter().filter_map(ends);
    spans.reduce(|first, last| Span::new(first.start_s, last.end_s))
}

/// `table` may hold only the first of the `rows`.
fn describe(
    table: &import::Table,
    rows: usize,
    time: &TimeOptions,
    sheet: &mut Sheet,
) -> [Table; 2] {
    let clock = table.time_column(time);
    sheet.set("format", table.format);
    sheet.set("header_lines", &table.header_lines);
    sheet.set("rows", rows);
    sheet.set("rejected", table.damaged_rows);
    sheet.set("time_column", clock.map(|index| index + 1));
    sheet.fact(
        text!("inspect.format"),
        Text::join(&table.remarks.notes, " "),
    );
    if !table.header_lines.is_empty() {
        let lines = table.header_lines.iter().copied();
        sheet.fact(text!("inspect.header"), Text::join(lines, ", "));
    }
    [columns(table, clock, sheet), first_rows(table, sheet)]
}

fn columns(table: &import::Table, clock: Option<usize>, sheet: &mut Sheet) -> Table {
    let role = |at: usize| match table.columns[at].is_numeric() {
        _ if clock == Some(at) => ("time", text!("inspect.role_time")),
        true => ("numbers", text!("inspect.role_numbers")),
        false => ("text", text!("inspect.role_text")),
    };
    let channels = table.channels.iter().enumerate();
    let listed =
        |(at, it): (usize, &Channel)| json!({"name": it.name, "unit": it.unit, "role": role(at).0});
    sheet.set("columns", channels.clone().map(listed).collect::<Value>());
    Table::of(text!("inspect.columns"), channels)
        .numbered()
        .column(text!("inspect.name"), |(_, it)| &it.name)
        .column(text!("inspect.unit"), |(_, it)| Unit::text_of(&it.unit))
        .column(text!("inspect.role"), |(at, _)| role(at).1)
        .into()
}

fn first_rows(table: &import::Table, sheet: &mut Sheet) -> Table {
    let names = table.channels.iter().map(|channel| channel.heading());
    let headings = [text!("inspect.line")].into_iter().chain(names);
    let (mut shown, mut listed) = (
        Table::new(text!("inspect.first_rows"), headings),
        Vec::new(),
    );
    for (row, &line) in table.lines.iter().enumerate().take(FIRST_ROWS) {
        let cells =
            table
                .columns
                .iter()
                .map(|column| match (column.word(row), column.numbers[row]) {
                    (Some(word), _) => {
                        let word: String = word
                            .chars()
                            .filter(|sign| !sign.is_control())
                            .take(60)
                            .collect();
                        (Cell::from(word.as_str()), json!(word))
                    }
                    (None, number) if number.is_nan() => (Cell::Empty, Value::Null),
                    (None, number) => (Cell::Number(number, Digits::AtMost(12)), json!(number)),
                });
        let (cells, values): (Vec<_>, Vec<_>) = cells.unzip();
        shown.row([Cell::from(line as usize)].into_iter().chain(cells));
        listed.push(json!({"line": line, "cells": values}));
    }
    sheet.set("first_rows", listed);
    shown
}
