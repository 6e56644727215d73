//! Excel and OpenDocument workbooks, as a grid for each sheet.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::ops::Range;

use calamine::{Data, Reader, SheetVisible, Sheets};

use super::outline::{self, Outline};
use super::{Contents, Format};
use crate::import::cell::CellKind;
use crate::import::foreign::unless_it_panics;
use crate::import::grid::Grid;
use crate::import::heading::unbracketed;
use crate::import::{Remarks, limits, mending};
use crate::message::{Error, Result, Text, fold_lookalikes};
use crate::trace::{Confidence, is_unit};

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const XLS_MARK: &[u8] = b"\xd0\xcf\x11\xe0";
/// Stands for a formula that was saved without its value.
const UNCOMPUTED: &str = "=…";

pub const WORKBOOK: Format = Format {
    name: "workbook",
    recognise: |bytes| Confidence::Certain.only_if(is_workbook(bytes)),
    read: |bytes, options| {
        let mut sheets = read(bytes, options.sheet.as_deref(), Purpose::Table)?;
        let mut remarks = Remarks::default();
        for (_, grid) in &mut sheets {
            if let Some(split) = mending::split_column(grid, options)? {
                *grid = split;
                remarks.notes = vec![text!("import.note.unwrapped")];
            }
        }
        Ok(Contents::Sheets(sheets, remarks))
    },
};

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MARK) || bytes.starts_with(XLS_MARK)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Hidden rows are left out, and a heading that is merged downwards stays in its first row.
    Table,
    List,
}

/// The sheet that is asked for, or else every visible one.
pub fn read(bytes: &[u8], wanted: Option<&str>, purpose: Purpose) -> Result<Vec<(String, Grid)>> {
    check_unpacked_size(bytes)?;
    let content = outline::part(bytes, "content.xml");
    check_repeated_cells(&content)?;
    let outlines = match bytes.starts_with(XLS_MARK) {
        true => unless_it_panics(|| outline::of_xls(bytes)).unwrap_or_default(),
        false => outline::of_opendocument(&content),
    };
    drop(content);
    unless_it_panics(|| read_sheets(bytes, wanted, purpose, outlines))
        .unwrap_or_else(|| Err(damaged("calamine")))
}

fn read_sheets(
    bytes: &[u8],
    wanted: Option<&str>,
    purpose: Purpose,
    mut outlines: Vec<Outline>,
) -> Result<Vec<(String, Grid)>> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let all = book.sheet_names();
    let names = match wanted {
        Some(wanted) => {
            let by_name = all
                .iter()
                .find(|name| fold_lookalikes(name) == fold_lookalikes(wanted));
            let by_number = || all.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
            let missing = || {
                fault!(
                    "import.no_such_sheet",
                    name = wanted,
                    known = Text::join(&all, ", ")
                )
            };
            vec![by_name.or_else(by_number).ok_or_else(missing)?.clone()]
        }
        None => {
            let sheets = book.sheets_metadata().iter();
            let is_shown = |sheet: &&calamine::Sheet| {
                sheet.visible == SheetVisible::Visible
                    && sheet.typ == calamine::SheetType::WorkSheet
            };
            sheets
                .filter(is_shown)
                .map(|sheet| sheet.name.clone())
                .collect()
        }
    };
    let mut cells_left = limits::CELLS;
    let mut sheets = Vec::new();
    for name in names {
        let index = all.iter().position(|known| *known == name).unwrap_or(0);
        let mut outline = outlines
            .get_mut(index)
            .map(std::mem::take)
            .unwrap_or_default();
        let merged = match &mut book {
            Sheets::Xlsx(book) => {
                let markup = outline::xlsx_sheet(bytes, index).unwrap_or_default();
                outline.hidden = outline::hidden_in_xlsx(&markup);
                // Calamine parses the whole sheet once more to find them.
                match markup.is_empty() || markup.contains("mergeCell") {
                    true => book.merge_cells_by_sheet_name(&name).map_err(damaged)?,
                    false => Vec::new(),
                }
            }
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(&name).map_err(damaged)?,
            _ => Vec::new(),
        };
        let merged = merged.into_iter().chain(outline.merged);
        let mut filler = Filler {
            purpose,
            hidden: if purpose == Purpose::Table {
                outline.hidden
            } else {
                Vec::new()
            },
            merged: merged.map(|it| (it.start, it.end)).collect(),
            carried: BTreeMap::new(),
            has_number: false,
            grid: Grid::default(),
            row: 0,
            cells_left: &mut cells_left,
        };
        filler.grid.is_sheet = true;
        // Cell by cell where possible: one far-off cell makes a whole range enormous.
        if let Sheets::Xlsx(book) = &mut book {
            let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
            let (mut formulas, mut zeros) = (0, 0);
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                let mut value: Data = cell.value.into();
                if cell.formula.is_some() {
                    formulas += 1;
                    zeros += usize::from(value == Data::Float(0.0));
                    if value == Data::Empty {
                        value = Data::String(UNCOMPUTED.to_owned());
                    }
                }
                filler.put(cell.pos, &value)?;
            }
            filler.grid.has_idle_formulas = formulas > 2 && zeros == formulas;
        } else {
            let range = book.worksheet_range(&name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                filler.put((top + row as u32, left + column as u32), value)?;
            }
        }
        filler.end_row()?;
        sheets.push((name, filler.grid));
    }
    Ok(sheets)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    fault!("import.bad_workbook", cause = cause.to_string())
}

/// Unpacks and counts, since the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut left = limits::CONVERTED_BYTES as u64;
    if bytes.len() as u64 > left {
        return Err(limits::too_large(limits::CONVERTED_BYTES));
    }
    if bytes.starts_with(ZIP_MARK) {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        for index in 0..archive.len() {
            let mut part = archive.by_index(index).map_err(damaged)?.take(left + 1);
            let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)?;
            left = left
                .checked_sub(size)
                .ok_or_else(|| limits::too_large(limits::CONVERTED_BYTES))?;
        }
    }
    Ok(())
}

/// In OpenDocument a few bytes can repeat a cell a billion times, and calamine would make each.
fn check_repeated_cells(content: &str) -> Result<()> {
    let repeats = |tag: &str| {
        let digits = tag
            .split_once("-repeated=")
            .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        digits
            .and_then(|digits| digits.parse().ok())
            .unwrap_or(1u32) as f64
    };
    let (mut row, mut column, mut height, mut width, mut earlier) = (0.0, 0.0, 0.0, 0.0f64, 0.0);
    for tag in content.split('<') {
        match tag.split([' ', '>', '/', '\n']).next() {
            Some("table:table") => {
                (row, height, width, earlier) = (0.0, 0.0, 0.0, earlier + height * width)
            }
            Some("table:table-row") => (row, column) = (row + repeats(tag), 0.0),
            Some("table:table-cell" | "table:covered-table-cell") => {
                column += repeats(tag);
                if tag.contains("value") || tag.contains("formula") {
                    (height, width) = (row, width.max(column));
                }
            }
            _ => {}
        }
    }
    match earlier + height * width > limits::OPENDOCUMENT_CELLS as f64 {
        true => Err(fault!(
            "import.limit.cells",
            rows = limits::ROWS,
            cells = limits::OPENDOCUMENT_CELLS
        )),
        false => Ok(()),
    }
}

/// Lays cells that come in reading order into a grid.
struct Filler<'a> {
    grid: Grid,
    row: u32,
    cells_left: &'a mut usize,
    purpose: Purpose,
    hidden: Vec<Range<u32>>,
    /// The last row and column of each merged cell, by its first.
    merged: BTreeMap<(u32, u32), (u32, u32)>,
    /// By column, the merged cells that the row under way may lie in: their rows and value.
    carried: BTreeMap<usize, (Range<u32>, Data)>,
    has_number: bool,
}

impl Filler<'_> {
    fn put(&mut self, (row, column): (u32, u32), value: &Data) -> Result<()> {
        if *value == Data::Empty {
            return Ok(());
        }
        if row > self.row {
            self.end_row()?;
        }
        let column = column as usize;
        if row < self.row || column < self.grid.pending() {
            return Err(damaged("cells out of order"));
        }
        if column >= limits::COLUMNS {
            return Err(fault!(
                "import.limit.columns",
                line = row.saturating_add(1),
                most = limits::COLUMNS
            ));
        }
        self.row = row;
        if let Some(&(bottom, right)) = self.merged.get(&(row, column as u32)) {
            // A unit holds for every column under it; a heading or a number does not.
            let is_shared =
                matches!(value, Data::String(text) if is_unit(unbracketed(text).unwrap_or(text)));
            let right = if is_shared { right as usize } else { column };
            for covered in column..=right.min(limits::COLUMNS - 1) {
                (self.carried).insert(covered, (row..bottom.saturating_add(1), value.clone()));
            }
        }
        self.has_number |= matches!(value, Data::Int(_) | Data::Float(_));
        self.fill_to(column)?;
        self.push(value)
    }

    /// Fills the cells that the file leaves out: those under a merged cell have its value.
    fn fill_to(&mut self, end: usize) -> Result<()> {
        for column in self.grid.pending()..end {
            let above = self
                .carried
                .get(&column)
                .filter(|it| it.0.contains(&self.row));
            self.push(&above.map_or(Data::Empty, |it| it.1.clone()))?;
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        let row = self.row;
        let is_heading = !std::mem::take(&mut self.has_number) && self.purpose == Purpose::Table;
        self.carried.retain(|_, (rows, _)| rows.contains(&row));
        self.fill_to(
            self.carried
                .last_key_value()
                .map_or(0, |(last, _)| last + 1),
        )?;
        (self.carried).retain(|_, (rows, _)| !(is_heading && rows.start == row));
        let next = self.hidden.partition_point(|rows| rows.end <= row);
        if self
            .hidden
            .get(next)
            .is_some_and(|rows| rows.contains(&row))
            && self.grid.pending() > 0
        {
            self.grid.discard_pending();
            self.grid.hidden.push(row.saturating_add(1));
        }
        self.grid.end_row(row.saturating_add(1))
    }

    fn push(&mut self, value: &Data) -> Result<()> {
        *self.cells_left = self
            .cells_left
            .checked_sub(1)
            .ok_or_else(limits::too_many_cells)?;
        let grid = &mut self.grid;
        match value {
            Data::Empty => grid.push_empty(),
            Data::String(text) if text == UNCOMPUTED => grid.push_word(CellKind::Missing, text),
            Data::Int(number) => grid.push_number(CellKind::Whole, *number as f64),
            Data::Float(number) if number.is_finite() => grid.push_number(CellKind::Whole, *number),
            Data::DateTime(moment) => grid.push(&clock_text(moment)),
            Data::DurationIso(span) => grid.push(
                &span
                    .replace("PT", "")
                    .replace(['H', 'M'], ":")
                    .replace('S', ""),
            ),
            Data::Error(error) => grid.push_word(CellKind::Missing, &error.to_string()),
            other => grid.push(
                &other
                    .to_string()
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" "),
            ),
        }
        Ok(())
    }
}

/// A bare date stays a word: it is often a number such as 12.5 that Excel took for one.
fn clock_text(moment: &calamine::ExcelDateTime) -> String {
    let days = moment.as_f64();
    if moment.is_duration() || !(1.0..3e6).contains(&days) {
        let millis = (days * 86_400_000.0).round() as u64;
        return format!(
            "{}:{:02}:{:02}.{:03}",
            millis / 3_600_000,
            millis / 60_000 % 60,
            millis / 1000 % 60,
            millis % 1000
        );
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    match days.fract() == 0.0 {
        true => format!("{year}-{month:02}-{day:02}"),
        false => format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}
