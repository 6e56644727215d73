//! Parquet, through polars.

use std::io::{self, Write};

use polars::prelude::{Column, DataFrame, ParquetWriter, PolarsError, PolarsResult};

use crate::message::Lang;
use crate::sheet::{Cell, Table};
use crate::trace::Block;

pub fn as_io(error: PolarsError) -> io::Error {
    match error {
        PolarsError::IO { error, .. } => io::Error::new(error.kind(), error.to_string()),
        other => io::Error::other(other),
    }
}

/// Parquet refuses two columns of one name.
fn distinct_names(headings: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut names = Vec::new();
    for heading in headings {
        names.push(match names.contains(&heading) {
            true => super::distinct(&heading, &names),
            false => heading,
        });
    }
    names
}

/// A column with any text in it is text throughout.
pub fn write_table(table: &Table, lang: Lang, out: impl Write) -> PolarsResult<()> {
    let names = distinct_names(table.headings.iter().map(|heading| heading.render(lang)));
    let column = |(index, name): (usize, String)| {
        let cells = table
            .rows
            .iter()
            .map(|row| row.get(index).filter(|cell| **cell != Cell::Empty));
        if cells
            .clone()
            .any(|cell| matches!(cell, Some(Cell::Text(_))))
        {
            let texts: Vec<_> = cells.map(|cell| Some(cell?.text().render(lang))).collect();
            return Column::new(name.into(), texts);
        }
        let number = |cell: Option<&Cell>| match cell? {
            Cell::Number(value, _) => value.is_finite().then_some(*value),
            _ => None,
        };
        Column::new(name.into(), cells.map(number).collect::<Vec<_>>())
    };
    let mut frame = DataFrame::new(
        table.rows.len(),
        names.into_iter().enumerate().map(column).collect(),
    )?;
    ParquetWriter::new(out).finish(&mut frame).map(drop)
}

/// Time and the blocks' channels, under these headings. An empty cell is null.
pub fn frame(headings: &[String], blocks: &[Block]) -> PolarsResult<DataFrame> {
    let column = |(index, name): (usize, String)| {
        let mut values: Vec<Option<f64>> = Vec::new();
        for block in blocks {
            match index.checked_sub(1) {
                None => values.extend((0..block.scans()).map(|scan| Some(block.time_s(scan)))),
                Some(channel) => {
                    let own = block.values.iter().skip(channel).step_by(block.channels);
                    values.extend(own.map(|value| value.is_finite().then_some(*value)));
                }
            }
        }
        Column::new(name.into(), values)
    };
    let names = distinct_names(headings.iter().cloned());
    DataFrame::new_infer_height(names.into_iter().enumerate().map(column).collect())
}
