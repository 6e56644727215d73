//! Finds the tables in a grid: their headers, their rows and what lies between.

mod header;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::cell::CellKind;
use super::grid::Grid;

use super::{heading, limits};
use crate::message::Result;
use crate::trace::{Brackets, name_and_unit};

/// Rows that decide a table's width. They are spread evenly over it.
const SAMPLED_ROWS: usize = 2000;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Header {
    pub names: Vec<String>,
    pub units: Vec<String>,
    pub row: usize,
}

impl Header {
    fn time_column(&self) -> Option<usize> {
        let names_time =
            |name: &String| heading::names_time(name_and_unit(name, Brackets::HoldUnit).0);
        self.names.iter().position(names_time)
    }
}

#[derive(Debug, Clone)]
pub struct Region {
    /// The stretch of the grid's columns that it lies in.
    pub window: Range<usize>,
    pub header: Option<Header>,
    pub runs: Vec<Range<usize>>,
    /// Rows among or under its own that are neither data nor its header again.
    pub skipped: Vec<usize>,
    /// How many cells most rows have, without empty ones at the end.
    pub width: usize,
    /// Its rows open with a word.
    labelled: bool,
    len: usize,
}

impl Region {
    pub fn rows(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.runs.iter().flat_map(Range::clone)
    }

    /// The same rows, in unbroken runs of at most this many.
    pub fn tiles(&self, most: usize) -> impl Iterator<Item = Range<usize>> {
        self.runs.iter().flat_map(move |run| {
            run.clone()
                .step_by(most)
                .map(move |start| start..run.end.min(start + most))
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn span(&self) -> Range<usize> {
        let start = self.runs.first().map_or(0, |run| run.start);
        start..self.runs.last().map_or(start, |run| run.end)
    }

    /// Whether it is only a list such as `Rate [Hz]:,1000`, each row with a name of its own.
    pub fn is_settings(&self, grid: &Grid) -> bool {
        let labels = self.rows().map(|row| grid.word(row, self.window.start));
        let named: BTreeSet<&str> = labels
            .take(100)
            .filter(|it| it.ends_with([':', '=']))
            .collect();
        self.labelled && self.width == 2 && named.len() > 1 && named.len() * 2 > self.len()
    }

    /// The rows of words just above it that have a cell for every column, from the top.
    pub fn tiers(&self, grid: &Grid) -> Vec<Vec<String>> {
        let finder = Finder {
            grid,
            window: self.window.clone(),
            header_row: None,
        };
        let is_tier =
            |row: &usize| finder.class(*row) == Class::Words && finder.width(*row) == self.width;
        let above = (0..self.span().start).rev().take(6).take_while(is_tier);
        let mut tiers: Vec<_> = above.map(|row| finder.texts(row)).collect();
        tiers.reverse();
        tiers
    }

    /// Whether it is a few labelled lines above a record in time, such as a specimen's sizes.
    pub fn introduces(&self, record: &Self) -> bool {
        let header = record.header.as_ref();
        self.labelled
            && self.len() <= 100
            && self.span().end <= record.span().start
            && !record.labelled
            && header.and_then(Header::time_column).is_some()
    }

    fn add(&mut self, run: Range<usize>) {
        self.len += run.len();
        self.runs.push(run);
    }
}

/// How many cells there are up to the last that is not empty.
pub fn filled_width(kinds: &[CellKind]) -> usize {
    let last = kinds.iter().rposition(|kind| *kind != CellKind::Empty);
    last.map_or(0, |last| last + 1)
}

/// The tables from top to bottom, then those that stand beside them. Blocks of settings, such as
/// `Rate,1000`, count only where there is nothing else.
pub fn find_tables(grid: &Grid, header_line: Option<u32>) -> Result<Vec<Region>> {
    let header_row = header_line.map(|line| (0..grid.len()).find(|&row| grid.line(row) == line));
    if header_row == Some(None) {
        return Ok(Vec::new());
    }
    let header_row = header_row.flatten();
    let find = |window| {
        Finder {
            grid,
            window,
            header_row,
        }
        .tables()
    };
    let tables = find(0..limits::COLUMNS)?;
    let longest = tables.iter().max_by_key(|table| table.len());
    let Some(edge) = longest.and_then(|table| side_table_edge(grid, table)) else {
        return Ok(tables);
    };
    Ok([find(0..edge)?, find(edge + 1..limits::COLUMNS)?].concat())
}

/// An empty column with other rows filled on its right than on its left.
fn side_table_edge(grid: &Grid, table: &Region) -> Option<usize> {
    // Settings may stand to the left of its first rows, and make those look like something else.
    let goes_on = |row: &usize| grid.kind(*row, table.width - 1).is_number();
    let top = (0..table.span().start).rev().take_while(goes_on).last();
    let rows = (top.unwrap_or(table.span().start)..table.span().end).take(SAMPLED_ROWS);
    let is_filled = |kinds: &[CellKind]| kinds.iter().any(|kind| *kind != CellKind::Empty);
    let widest = rows.clone().map(|row| grid.kinds(row).len()).max()?;
    let is_unnamed = |column: usize| {
        let name = table
            .header
            .as_ref()
            .and_then(|header| header.names.get(column));
        name.is_none_or(String::is_empty)
    };
    (1..widest).find(|&column| {
        let sides = rows.clone().map(|row| {
            let kinds = grid.kinds(row);
            kinds.split_at(column.min(kinds.len()))
        });
        is_unnamed(column)
            && rows
                .clone()
                .all(|row| grid.kind(row, column) == CellKind::Empty)
            && sides.clone().any(|(left, _)| is_filled(left))
            && sides.clone().any(|(_, right)| is_filled(right))
            && sides
                .clone()
                .any(|(left, right)| is_filled(left) != is_filled(right))
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Blank,
    Words,
    Labelled,
    Values,
}

struct Finder<'a> {
    grid: &'a Grid,
    window: Range<usize>,
    /// Where the user says that the names are.
    header_row: Option<usize>,
}

impl Finder<'_> {
    #[inline]
    fn kinds(&self, row: usize) -> &[CellKind] {
        let kinds = self.grid.kinds(row);
        &kinds[self.window.start.min(kinds.len())..self.window.end.min(kinds.len())]
    }

    fn width(&self, row: usize) -> usize {
        filled_width(self.kinds(row))
    }

    fn texts(&self, row: usize) -> Vec<String> {
        (0..self.width(row))
            .map(|column| self.grid.text(row, self.window.start + column))
            .collect()
    }

    fn label(&self, row: usize) -> &str {
        let first = self
            .kinds(row)
            .iter()
            .position(|kind| *kind != CellKind::Empty);
        self.grid.word(row, self.window.start + first.unwrap_or(0))
    }

    #[inline]
    fn class(&self, row: usize) -> Class {
        let mut filled = self
            .kinds(row)
            .iter()
            .filter(|kind| **kind != CellKind::Empty);
        match filled.clone().next() {
            None => Class::Blank,
            Some(kind) if kind.is_number() || *kind == CellKind::Stamp => Class::Values,
            Some(CellKind::Word)
                if filled.any(|kind| kind.is_number() || *kind == CellKind::Stamp) =>
            {
                Class::Labelled
            }
            // A row of dashes is a rule, or says that the columns have no units.
            Some(CellKind::Missing) if self.is_rule(row) => Class::Words,
            Some(CellKind::Missing) if filled.all(|kind| kind.is_value()) => Class::Values,
            Some(_) => Class::Words,
        }
    }

    fn is_rule(&self, row: usize) -> bool {
        self.texts(row)
            .concat()
            .chars()
            .all(|sign| "-–—=_*:+ ".contains(sign))
    }

    fn tables(&self) -> Result<Vec<Region>> {
        let mut tables: Vec<Region> = Vec::new();
        let mut row = self.header_row.map_or(0, |header| header + 1);
        let mut previous_end = self.header_row.unwrap_or(0);
        for pieces in 0.. {
            let Some(piece) = self.next_piece(row) else {
                break;
            };
            if pieces > limits::TABLES {
                return Err(fault!("import.limit.pieces", most = limits::TABLES));
            }
            row = piece.span().end;
            self.place(&mut tables, piece, previous_end);
            previous_end = row;
        }
        let last_plain = tables
            .iter()
            .rposition(|table| !table.labelled && !self.is_aside(table));
        let longest = (0..tables.len())
            .rev()
            .max_by_key(|&index| tables[index].len());
        let is_table = |(index, table): &(usize, Region)| {
            !(self.is_aside(table)
                || Some(*index) < last_plain.max(longest) && self.is_preamble(table))
        };
        if !tables.iter().all(|table| self.is_aside(table)) {
            tables = tables
                .into_iter()
                .enumerate()
                .filter(is_table)
                .map(|found| found.1)
                .collect();
        }
        if let Some(last) = tables.last_mut() {
            let below = last.span().end..self.grid.len();
            last.skipped
                .extend(below.filter(|&row| self.class(row) != Class::Blank));
        }
        tables.sort_by_key(|table| table.span().start);
        Ok(tables)
    }

    /// The next unbroken run of data rows of one class.
    fn next_piece(&self, from: usize) -> Option<Region> {
        let is_data = |row: &usize| matches!(self.class(*row), Class::Labelled | Class::Values);
        let start = (from..self.grid.len()).find(is_data)?;
        let class = self.class(start);
        let breaks = |row: &usize| {
            self.class(*row) != class
                || self.grid.follows_blank(*row) && self.width(*row) != self.width(*row - 1)
        };
        let end = (start + 1..self.grid.len())
            .find(breaks)
            .unwrap_or(self.grid.len());
        let mut widths = BTreeMap::new();
        for row in (start..end).step_by((end - start).div_ceil(SAMPLED_ROWS)) {
            *widths.entry(self.width(row)).or_insert(0) += 1;
        }
        Some(Region {
            window: self.window.clone(),
            header: None,
            runs: std::iter::once(start..end).collect(),
            skipped: Vec::new(),
            width: widths.into_iter().max_by_key(|(_, count)| *count)?.0,
            labelled: class == Class::Labelled,
            len: end - start,
        })
    }

    /// Settings above a table, or totals and remarks under it.
    fn is_aside(&self, region: &Region) -> bool {
        let is_setting = |row| self.label(row).ends_with([':', '=']);
        let is_short = region.len() <= 100;
        let is_labview = self.grid.word(0, 0) == "LabVIEW Measurement";
        match region.labelled {
            true => {
                is_short && (is_labview || region.header.is_none() || region.rows().any(is_setting))
            }
            false => {
                let has_no_number = || {
                    !self
                        .kinds(region.span().start)
                        .iter()
                        .any(|kind| kind.is_number())
                };
                region.len() == 1 && (region.header.is_none() || has_no_number())
            }
        }
    }

    /// Settings that only look like a table because a line of words stands above them.
    fn is_preamble(&self, region: &Region) -> bool {
        let is_setting = |header: &Header| self.label(header.row).contains([':', '=']);
        let is_doubtful = region.len() == 1
            || self.grid.is_spaced
            || region.header.as_ref().is_some_and(is_setting);
        let is_prose =
            self.grid.is_spaced && self.kinds(region.span().start).contains(&CellKind::Word);
        (region.labelled || is_prose) && region.len() <= 100 && is_doubtful
    }

    /// Makes a piece the continuation of a table, or the start of a new one.
    fn place(&self, tables: &mut Vec<Region>, mut piece: Region, previous_end: usize) {
        let start = piece.span().start;
        piece.header = self.header(previous_end..start, &piece);
        if let Some(row) = self.header_row.filter(|_| tables.is_empty()) {
            piece.header = Some(self.header_in(row, &piece));
        } else if start > previous_end {
            self.take_sub_header(&mut piece);
        }
        if piece.header.is_none()
            && previous_end == start
            && let Some(header) = tables
                .last()
                .and_then(|last| self.numbered_header(last, &piece))
        {
            tables.pop();
            piece.header = Some(header);
        }
        // Settings or mistyped rows may interrupt a table, so it need not be the last region.
        let asides = tables
            .iter()
            .rev()
            .take(8)
            .take_while(|table| self.is_aside(table))
            .count();
        let hosts = (0..tables.len()).rev().take(asides + 1);
        let Some(host) = hosts
            .rev()
            .find(|&host| self.continues(&tables[host], &piece))
        else {
            // A testing machine may write another table between the blocks of one record.
            let mut earlier = (0..tables.len()).rev().take(8);
            if let Some(host) = earlier.find(|&host| self.time_goes_on(&tables[host], &piece)) {
                let mut table = tables.remove(host);
                table.add(piece.span());
                piece = table;
            }
            return tables.push(piece);
        };
        tables.truncate(host + 1);
        let table = &mut tables[host];
        let header_row = piece.header.as_ref().map(|header| header.row);
        let is_repeat = self.repeats_header(table, &piece);
        for row in (table.span().end..start).filter(|_| !is_repeat) {
            // Without a header this is a log, where a line with a word is a message.
            let is_mistyped =
                header_row.is_none() && self.width(row) == table.width && table.header.is_some();
            match self.class(row) {
                Class::Blank => {}
                Class::Labelled | Class::Values if is_mistyped => table.add(row..row + 1),
                _ => table.skipped.push(row),
            }
        }
        if piece.len() > table.len() {
            table.width = piece.width;
        }
        table.add(piece.span());
    }

    fn repeats_header(&self, table: &Region, piece: &Region) -> bool {
        let both = table.header.as_ref().zip(piece.header.as_ref());
        both.is_some_and(|(first, again)| {
            let stated = |header: &Header| header.units.join(" ").trim_end().to_owned();
            first.names == again.names && stated(first) == stated(again)
        })
    }

    /// Whether a piece has a table's header, and takes up its time where that stopped.
    fn time_goes_on(&self, table: &Region, piece: &Region) -> bool {
        let header = table
            .header
            .as_ref()
            .filter(|_| self.repeats_header(table, piece));
        let Some(column) = header.and_then(Header::time_column) else {
            return false;
        };
        let at = self.window.start + column;
        let time = |row: usize| match self.grid.kind(row, at).is_number() {
            true => self.grid.values(row)[at],
            false => f64::NAN,
        };
        // The step is that of its last rows, which a piece of a long file has as the whole does.
        let steps = (table.len() - 1).min(3);
        let earlier = table
            .runs
            .iter()
            .rev()
            .flat_map(|run| run.clone().rev())
            .nth(steps);
        let last = time(table.span().end - 1);
        let step = (last - earlier.map_or(f64::NAN, time)) / steps as f64;
        table.len() > 2 && (0.0..=3.0 * step).contains(&(time(piece.span().start) - last))
    }

    fn continues(&self, table: &Region, piece: &Region) -> bool {
        let (end, start) = (table.span().end, piece.span().start);
        let is_set_apart = (end..=start).any(|row| self.grid.follows_blank(row));
        if let (Some(first), Some(again)) = (&table.header, &piece.header)
            && self.repeats_header(table, piece)
        {
            // Under a title of its own it is another specimen's table.
            let title = |header: &Header| header.row.checked_sub(1).map(|row| self.texts(row));
            return again.row != first.row
                && (again.row <= end
                    || title(first) == title(again)
                    || self.time_goes_on(table, piece));
        }
        let is_same_width = table.width == piece.width;
        if piece.header.is_some() {
            // A device's banner in the middle of a log can pass for a header.
            let is_log = table.header.is_none() && table.len() >= 3
                || table.width == 1 && table.header.is_some();
            return is_log && is_same_width && !is_set_apart && !table.labelled && !piece.labelled;
        }
        if self.is_aside(table) && table.labelled {
            return piece.labelled && is_same_width && end == start && !is_set_apart;
        }
        match (table.labelled, piece.labelled) {
            // The last row may open with a mistyped number; a word there opens a footer.
            (false, true) => {
                let opens_with_digit = |row| {
                    self.label(row)
                        .starts_with(|sign: char| sign.is_ascii_digit())
                };
                let first_filled = |row| {
                    self.kinds(row)
                        .iter()
                        .position(|kind| *kind != CellKind::Empty)
                };
                let was_unlabelled = table.len() == 1
                    && !is_set_apart
                    && first_filled(table.span().start) > first_filled(start);
                is_same_width
                    && end == start
                    && (was_unlabelled || piece.rows().all(opens_with_digit))
            }
            (true, false) => is_same_width && end == start,
            _ => {
                is_same_width
                    || piece.len() < 3 && table.len() > piece.len() && !is_set_apart
                    || table
                        .header
                        .as_ref()
                        .is_some_and(|header| piece.width <= header.names.len())
                        && end == start
            }
        }
    }
}
