//! Excel and OpenDocument workbooks, as a grid for each sheet.

use std::io::{Cursor, Read};

use calamine::{Data, Reader, SheetVisible, Sheets};

use super::{Contents, Format};
use crate::import::cell::CellKind;
use crate::import::foreign::unless_it_panics;
use crate::import::grid::Grid;
use crate::import::limits;
use crate::message::{Error, Result, Text, fold_lookalikes};
use crate::trace::Confidence;

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const XLS_MARK: &[u8] = b"\xd0\xcf\x11\xe0";

pub const WORKBOOK: Format = Format {
    recognise: |bytes| Confidence::Certain.only_if(is_workbook(bytes)),
    read: |bytes, options| {
        let sheets = read(bytes, options.sheet.as_deref())?;
        Ok(Contents::Sheets(sheets, Default::default()))
    },
    upload_refusal: None,
};

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MARK) || bytes.starts_with(XLS_MARK)
}

/// The sheet that is asked for, or else every visible one.
pub fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Vec<(String, Grid)>> {
    check_unpacked_size(bytes)?;
    check_repeated_cells(bytes)?;
    unless_it_panics(|| read_sheets(bytes, wanted)).unwrap_or_else(|| Err(damaged("calamine")))
}

fn read_sheets(bytes: &[u8], wanted: Option<&str>) -> Result<Vec<(String, Grid)>> {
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
        let mut filler = Filler {
            grid: Grid::default(),
            row: 0,
            cells_left: &mut cells_left,
        };
        filler.grid.is_sheet = true;
        // Cell by cell where possible: one far-off cell makes a whole range enormous.
        if let Sheets::Xlsx(book) = &mut book {
            let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                filler.put(cell.get_position(), &cell.get_value().clone().into())?;
            }
        } else {
            let range = book.worksheet_range(&name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                filler.put((top + row as u32, left + column as u32), value)?;
            }
        }
        filler.grid.end_row(filler.row.saturating_add(1))?;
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
fn check_repeated_cells(bytes: &[u8]) -> Result<()> {
    let mut content = String::new();
    if let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes))
        && let Ok(mut part) = archive.by_name("content.xml")
    {
        part.read_to_string(&mut content).map_err(damaged)?;
    }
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
}

impl Filler<'_> {
    fn put(&mut self, (row, column): (u32, u32), value: &Data) -> Result<()> {
        if *value == Data::Empty {
            return Ok(());
        }
        let (grid, column) = (&mut self.grid, column as usize);
        if row > self.row {
            grid.end_row(self.row + 1)?;
        }
        if row < self.row || column < grid.pending() {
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
        let left = self.cells_left.checked_sub(column + 1 - grid.pending());
        *self.cells_left = left.ok_or_else(limits::too_many_cells)?;
        (grid.pending()..column).for_each(|_| grid.push_empty());
        match value {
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
