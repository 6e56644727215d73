//! Excel workbooks with real numbers and a frozen header, written in flat memory.

use std::io::{self, Write};

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use crate::message::{Digits, Lang};
use crate::sheet::{Cell, Table};
use crate::trace::Block;

/// Excel's rows, less the header.
pub const MOST_ROWS: u64 = 1_048_575;
/// Excel's limit for a cell, in characters; each takes at most two of its UTF-16 units.
const LONGEST_TEXT: usize = 16_000;

pub fn as_io(error: XlsxError) -> io::Error {
    match error {
        XlsxError::IoError(cause) => cause,
        other => io::Error::other(other),
    }
}

/// Adds a sheet with its header. The caption is cut down to what Excel allows in a sheet's name.
pub fn add_sheet<'a>(
    book: &'a mut Workbook,
    caption: &str,
    headings: &[String],
) -> Result<&'a mut Worksheet, XlsxError> {
    let taken: Vec<String> = book.worksheets().iter().map(Worksheet::name).collect();
    let allowed = caption
        .chars()
        .filter(|sign| !"[]:*?/\\'".contains(*sign) && !sign.is_control());
    let name: String = allowed.take(27).collect();
    let sheet = book.add_worksheet_with_constant_memory()?;
    if !name.trim().is_empty() {
        sheet.set_name(super::distinct(name.trim(), &taken))?;
    }
    let bold = Format::new().set_bold();
    for (column, heading) in (0..).zip(headings) {
        sheet.write_string_with_format(0, column, clipped(heading), &bold)?;
        sheet.set_column_width(column, width(heading).max(12.0))?;
    }
    sheet.set_freeze_panes(1, 0)
}

fn clipped(text: &str) -> String {
    text.chars().take(LONGEST_TEXT).collect()
}

fn width(text: &str) -> f64 {
    (text.chars().count() as f64 * 1.1 + 3.0).min(60.0)
}

pub fn add_table(book: &mut Workbook, table: &Table, lang: Lang) -> Result<(), XlsxError> {
    let headings: Vec<String> = table
        .headings
        .iter()
        .map(|heading| heading.render(lang))
        .collect();
    let mut widths: Vec<f64> = headings
        .iter()
        .map(|heading| width(heading).max(12.0))
        .collect();
    let sheet = add_sheet(book, &table.caption.render(lang), &headings)?;
    for (row, cells) in (1..).zip(&table.rows) {
        for ((column, cell), widest) in (0..).zip(cells).zip(&mut widths) {
            match cell {
                Cell::Number(value, Digits::Decimals(decimals @ 1..=15)) if value.is_finite() => {
                    let shown = Format::new()
                        .set_num_format(format!("0.{}", "0".repeat(*decimals as usize)));
                    sheet.write_number_with_format(row, column, *value, &shown)?;
                }
                Cell::Number(value, _) if value.is_finite() => {
                    sheet.write_number(row, column, *value)?;
                }
                Cell::Text(text) => {
                    let text = clipped(&text.render(lang));
                    *widest = widest.max(width(&text));
                    sheet.write_string(row, column, text)?;
                }
                Cell::Number(..) | Cell::Empty => {}
            }
        }
    }
    for (column, width) in (0..).zip(widths) {
        sheet.set_column_width(column, width)?;
    }
    Ok(())
}

pub fn write_tables(tables: &[Table], lang: Lang, out: impl Write + Send) -> Result<(), XlsxError> {
    let mut book = Workbook::new();
    tables
        .iter()
        .try_for_each(|table| add_table(&mut book, table, lang))?;
    book.save_to_writer(out)
}

/// Writes blocks under the `done` rows that the sheet has already.
pub fn write_blocks(sheet: &mut Worksheet, done: u64, blocks: &[Block]) -> Result<(), XlsxError> {
    let mut row = done as u32;
    for block in blocks {
        for (scan, values) in block.values.chunks(block.channels).enumerate() {
            row += 1;
            sheet.write_number(row, 0, block.time_s(scan))?;
            for (column, value) in (1..).zip(values).filter(|(_, value)| value.is_finite()) {
                sheet.write_number(row, column, *value)?;
            }
        }
    }
    Ok(())
}
