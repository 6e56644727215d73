//! Turns a region of a grid into a table, leaving out damaged rows.

use std::ops::Range;

use super::across::turned;
use super::cell::CellKind;
use super::grid::Grid;
use super::layout::{Header, Region, filled_width};
use super::limits;
use super::marks::{FirstSeen, kinds_of, settle_marks};
use super::naming::name_columns;
use super::options::Decimal;
use super::table::{Column, Findings, Table, excerpt};
use super::totals;
use crate::message::Result;

/// Few in tests, so that their tables mix plain tiles with others.
const TILE_ROWS: usize = if cfg!(test) { 3 } else { 512 };

pub fn extract(grid: &Grid, region: &Region, decimal: Option<Decimal>) -> Result<Table> {
    let (names, units) = match &region.header {
        Some(header) => (&header.names[..], &header.units[..]),
        None => (&[][..], &[][..]),
    };
    let shape = Shape::of(grid, region, names.len());
    if shape.most * region.len() > limits::CELLS {
        return Err(limits::too_many_cells());
    }
    let mut table = Table::default();
    table.lines.reserve(region.len());
    let empty_column = || Column::of_numbers(Vec::with_capacity(region.len()));
    table.columns = std::iter::repeat_with(empty_column)
        .take(shape.most)
        .collect();
    let mut seen = vec![FirstSeen::default(); shape.most];
    let (mut damaged, mut skipped) = (Vec::new(), region.skipped.clone());
    let left = region.window.start;
    let is_russian = |header: &Header| !header.names.concat().is_ascii();
    let may_number = numbers_the_columns(grid, region);
    let has_numbering = may_number && region.header.as_ref().is_some_and(is_russian);
    skipped.extend(has_numbering.then_some(region.span().start));
    if may_number && !has_numbering {
        let doubt = text!(
            "import.doubt.numbering",
            line = grid.line(region.span().start)
        );
        table.remarks.doubt("header", doubt);
    }
    let first_row = region.span().start + usize::from(has_numbering);
    for tile in region.tiles(TILE_ROWS) {
        let tile = tile.start.max(first_row)..tile.end;
        if left == 0
            && shape.most <= region.window.end
            && take_plain(grid, tile.clone(), &mut table, &mut seen)
        {
            continue;
        }
        for row in tile {
            let (kinds, values) = (grid.kinds(row), grid.values(row));
            if !shape.admits(cells(grid, region, row)) {
                damaged.push(row);
            } else if opens_with_total(grid, region, row) {
                skipped.push(row);
            } else {
                table.lines.push(grid.line(row));
                for ((column, seen), at) in table.columns.iter_mut().zip(&mut seen).zip(left..) {
                    let kind = kinds.get(at).copied().unwrap_or(CellKind::Empty);
                    seen[kind as usize].get_or_insert(row);
                    match kind {
                        CellKind::Empty => column.numbers.push(f64::NAN),
                        _ if kind.is_number() => column.numbers.push(values[at]),
                        _ => column.push_word(grid.word(row, at)),
                    }
                }
            }
        }
    }
    if table.lines.is_empty() {
        return Err(fault!("import.no_table"));
    }
    settle_marks(grid, region, &seen, decimal, &mut table)?;
    if damaged.len() * 4 > region.len() && damaged.len() > 2 {
        return Err(fault!(
            "import.ragged",
            line = grid.line(damaged[0]),
            found = cells(grid, region, damaged[0]).len(),
            usual = region.width
        ));
    }
    skipped.sort_unstable();
    let lines = |rows: &[usize]| rows.iter().map(|&row| grid.line(row)).collect();
    table.findings = Findings {
        damaged: lines(&damaged),
        skipped: lines(&skipped),
        first_skipped: (skipped.first()).map_or_else(String::new, |&row| {
            excerpt(grid.texts(row).join(" ").trim())
        }),
        kinds: kinds_of(&seen),
        ..Findings::default()
    };
    if (1..region.width).contains(&names.len()) {
        let warning = text!(
            "import.warning.few_names",
            names = names.len(),
            columns = region.width
        );
        table.remarks.doubt("header", warning);
    }
    match turned(&table, names) {
        Some((header, columns)) => {
            table.lines = vec![table.lines[0]; columns[0].numbers.len()];
            table.columns = columns;
            match header.names.is_empty() {
                true => table.remarks.doubt("across", text!("import.doubt.across")),
                false => table.remarks.notes.push(text!("import.note.turned")),
            }
            name_columns(&mut table, &header.names, &header.units, &[]);
        }
        None => name_columns(&mut table, names, units, &region.tiers(grid)),
    }
    if let Some(line) = totals::unlabelled(&table) {
        table
            .remarks
            .doubt("totals", text!("import.doubt.totals", line));
    }
    Ok(table)
}

/// Takes the rows a column at a time, if each has a number for every column and nothing else.
fn take_plain(grid: &Grid, rows: Range<usize>, table: &mut Table, seen: &mut [FirstSeen]) -> bool {
    let width = table.columns.len();
    let Some((kinds, values)) = grid.numbers(rows.clone(), width) else {
        return false;
    };
    table.lines.extend(rows.clone().map(|row| grid.line(row)));
    // Mostly every row is written as the one above it, which is quicker to check than to note.
    let pairs = kinds.iter().zip(kinds.iter().skip(width));
    let differ = pairs.fold(false, |differ, (above, own)| differ | (above != own));
    let telling = if differ { rows.len() } else { 1 };
    for (at, (column, seen)) in table.columns.iter_mut().zip(seen).enumerate() {
        column
            .numbers
            .extend(values.chunks_exact(width).map(|cells| cells[at]));
        for (row, cells) in rows.clone().zip(kinds.chunks_exact(width)).take(telling) {
            seen[cells[at] as usize].get_or_insert(row);
        }
    }
    true
}

#[inline]
pub fn cells<'a>(grid: &'a Grid, region: &Region, row: usize) -> &'a [CellKind] {
    let kinds = grid.kinds(row);
    &kinds[region.window.start.min(kinds.len())..region.window.end.min(kinds.len())]
}

/// How many cells a sound row has.
struct Shape {
    least: usize,
    most: usize,
}

impl Shape {
    fn of(grid: &Grid, region: &Region, named: usize) -> Self {
        let rows = region.rows().map(|row| cells(grid, region, row));
        if grid.is_sheet {
            let most = rows.map(<[CellKind]>::len).max().unwrap_or(0).max(named);
            return Self { least: 0, most };
        }
        let is_usual = |kinds: &&[CellKind]| filled_width(kinds) == region.width;
        let model = rows.clone().find(is_usual).unwrap_or_default();
        // A remark at the end of a row may be left out.
        let least = model
            .iter()
            .rposition(|kind| kind.is_value())
            .map_or(0, |last| last + 1);
        // Columns of different lengths leave many short rows, all at the bottom.
        let short = rows.clone().filter(|kinds| kinds.len() < least).count();
        let at_bottom = || {
            rows.skip(region.len() - short)
                .all(|kinds| kinds.len() < least)
        };
        let is_uneven = named > 0 && !grid.is_spaced && short > 1 && at_bottom();
        Self {
            least: if is_uneven { 0 } else { least },
            most: model.len().max(named),
        }
    }

    /// A further number means that two lines ran together; further words are only a remark.
    #[inline]
    fn admits(&self, kinds: &[CellKind]) -> bool {
        let is_remark = || {
            let extra = &kinds[self.most..];
            !extra.iter().any(|kind| kind.is_value())
                || extra[0] == CellKind::Word && kinds[self.most - 1] != CellKind::Word
        };
        kinds.len() >= self.least && (kinds.len() <= self.most || is_remark())
    }
}

/// Forms, Russian ones above all, number their columns under the header: 1, 2, 3, and then row 1.
fn numbers_the_columns(grid: &Grid, region: &Region) -> bool {
    let (first, left) = (region.span().start, region.window.start);
    let numbers = grid.values(first).iter().skip(left).take(region.width);
    region.width >= 3
        && region.len() > 2
        && region.header.is_some()
        && cells(grid, region, first)
            .iter()
            .take(region.width)
            .all(|kind| *kind == CellKind::Whole)
        && numbers
            .copied()
            .eq((1..=region.width).map(|number| number as f64))
        && grid
            .values(first + 1)
            .get(left)
            .is_some_and(|next| *next <= 1.0)
}

fn opens_with_total(grid: &Grid, region: &Region, row: usize) -> bool {
    let kinds = cells(grid, region, row);
    let first = kinds.iter().position(|kind| *kind != CellKind::Empty);
    first.is_some_and(|at| {
        kinds[at] == CellKind::Word && totals::is_label(grid.word(row, region.window.start + at))
    })
}
