//! The reader against files as people save them.

mod habits;
mod layouts;
mod limits;
mod long;
mod time;

use super::{Options, Table, read_bytes};
use crate::message::{Lang, Text};

#[track_caller]
fn read(text: &str) -> Table {
    read_bytes(text.as_bytes(), &Options::default())
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[track_caller]
fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read_bytes(bytes.as_ref(), &Options::default())
        .unwrap_err()
        .to_string()
}

/// A table on one line: `t[s] F[N]: 0 1.5 | 1 2.5`.
fn spelled(table: &Table) -> String {
    let names = table
        .channels
        .iter()
        .map(|channel| match channel.unit.is_empty() {
            true => channel.name.clone(),
            false => format!("{}[{}]", channel.name, channel.unit),
        });
    let row = |row: usize| {
        let cells = table.columns.iter().map(|column| {
            column
                .word(row)
                .map_or(column.numbers[row].to_string(), str::to_owned)
        });
        cells.collect::<Vec<_>>().join(" ")
    };
    let rows: Vec<String> = (0..table.lines.len()).map(row).collect();
    format!(
        "{}: {}",
        names.collect::<Vec<_>>().join(" "),
        rows.join(" | ")
    )
}

/// The kinds of doubt that reading it as a trace raises.
#[track_caller]
fn doubts(table: Table) -> Vec<String> {
    let (_, remarks) = table.into_trace(None, &Default::default()).unwrap();
    remarks
        .doubts
        .iter()
        .map(|doubt| doubt.kind.to_string())
        .collect()
}

fn said(texts: &[Text]) -> String {
    Text::join(texts, " ").render(Lang::En)
}
