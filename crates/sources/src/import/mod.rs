//! The one reader of users' files: text, workbooks and instruments' exports become a [`Table`].
//!
//! Bytes are split into a grid of cells, the tables in the grid are found, and one is extracted.
//! Whatever is guessed or left out goes into the table's remarks.

mod across;
mod cell;
mod choice;
mod clocks;
mod delimited;
mod document;
mod extract;
mod file;
mod foreign;
mod formats;
mod grid;
mod heading;
mod input;
mod instruments;
mod layout;
mod limits;
mod long;
mod marks;
mod mending;
mod naming;
mod options;
mod separator;
mod stamps;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod timebase;
mod timer;
mod totals;
mod units;

use std::borrow::Cow;
use std::path::Path;

pub use document::{parse_document, read_document};
pub use formats::parquet::may_abort;
pub use input::Input;
pub use long::{Opening, Streamed, Traces};
pub use options::{Decimal, Options, Separator, TimeOptions};
pub use table::{Remarks, Table};

use crate::message::Result;
use choice::choose_table;
use formats::workbook::Purpose;
use formats::{Contents, Format, text, workbook};
use tally::RowCount;

pub fn read_path(path: &Path, options: &Options) -> Result<Table> {
    let bytes = file::read_file(path, limits::FILE_BYTES)?;
    read_bytes(bytes, options).map_err(|error| error.within(path))
}

/// Reads an upload or pasted text. Bytes that are handed over are freed before the table is built.
pub fn read_bytes<'a>(bytes: impl Into<Cow<'a, [u8]>>, options: &Options) -> Result<Table> {
    let bytes = bytes.into();
    let format = formats::of(&bytes);
    let contents = (format.read)(&bytes, options)?;
    drop(bytes);
    let mut table = table_of(contents, format, options)?;
    refine(&mut table, options)?;
    let mut count = RowCount::default();
    count.add(&table, table.lines.len());
    count.tell(&mut table);
    Ok(table)
}

/// Every row's cells as text, with its line: for a list of names. Of a workbook, the first sheet
/// that holds anything.
pub fn read_cells(bytes: &[u8], options: &Options) -> Result<Vec<(u32, Vec<String>)>> {
    if bytes.len() > limits::DOCUMENT_BYTES {
        return Err(limits::too_large(limits::DOCUMENT_BYTES));
    }
    if workbook::is_workbook(bytes) {
        let sheets = workbook::read(bytes, options.sheet.as_deref(), Purpose::List)?;
        let grid = sheets
            .into_iter()
            .map(|sheet| sheet.1)
            .find(|grid| grid.len() > 0)
            .unwrap_or_default();
        return Ok((0..grid.len().min(limits::TABLES))
            .map(|row| (grid.line(row), grid.texts(row)))
            .collect());
    }
    let text = text::decode(bytes, options)?
        .0
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let declared = text.lines().next().and_then(separator::declared);
    let separator = options
        .separator
        .or(declared)
        .unwrap_or_else(|| separator::commonest_sign(&separator::sample(&text)));
    let (mut rows, mut rest, mut line) = (Vec::new(), &text[..], 1);
    while !rest.is_empty() {
        let (record, after, lines) = delimited::first_record(rest, separator);
        let cells: Vec<String> = delimited::split(record, separator)
            .map(String::from)
            .collect();
        if !cells.concat().is_empty() && (line > 1 || declared.is_none()) {
            rows.push((line, cells));
        }
        (rest, line) = (after, line + lines);
    }
    Ok(rows)
}

/// A small file's bytes, for [`read_cells`].
pub fn read_small_file(path: &Path) -> Result<Vec<u8>> {
    file::read_file(path, limits::DOCUMENT_BYTES)
}

fn table_of(contents: Contents, format: &Format, options: &Options) -> Result<Table> {
    let mut table = match contents {
        Contents::Table(table) => *table,
        Contents::Sheets(mut sheets, remarks) => {
            for (_, grid) in &mut sheets {
                grid.admit_tagged_numbers();
            }
            choose_table(&sheets, options, remarks)?
        }
    };
    table.format = format.name;
    Ok(table)
}

/// Applies the units that stand in the cells, and what the user has asked for.
fn refine(table: &mut Table, options: &Options) -> Result<()> {
    units::read_suffixed(table);
    for request in &options.renames {
        table.rename(request)?;
    }
    for condition in &options.conditions {
        table.keep_where(condition)?;
    }
    units::apply_unit_columns(table);
    Ok(())
}
