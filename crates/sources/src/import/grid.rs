//! A file's cells, before anything is known about the tables among them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::cell::{self, CellKind};
use super::heading::tagged_number;
use super::limits;
use crate::message::Result;

/// Rows lie end to end in flat arrays, so that a cell costs nine bytes and no allocation.
#[derive(Default)]
pub struct Grid {
    kinds: Vec<CellKind>,
    /// A number, or for a word its place in `words`.
    values: Vec<f64>,
    /// Where each row ends, and its line in the file.
    rows: Vec<(u32, u32)>,
    words: String,
    /// The whole text of rows that open with a word: headings may be split otherwise than data.
    pub prose: BTreeMap<usize, String>,
    /// Rows may stop short without being damaged, as in a workbook.
    pub is_sheet: bool,
    /// Cells are parted by runs of spaces, so a missing one shifts the rest.
    pub is_spaced: bool,
    /// A comma inside a number is then quoted, and more likely groups thousands.
    pub commas_part_cells: bool,
    /// The lines of a workbook's hidden rows, which are not in the grid.
    pub hidden: Vec<u32>,
    /// Every formula gives 0, as when the program that wrote them computed none.
    pub has_idle_formulas: bool,
}

/// A word's place is `start · 2²¹ + length`, which an `f64` holds exactly.
const LENGTH_BITS: u32 = 21;

impl Grid {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    fn span(&self, row: usize) -> Range<usize> {
        let start = row.checked_sub(1).map_or(0, |above| self.rows[above].0);
        start as usize..self.rows[row].0 as usize
    }

    pub fn line(&self, row: usize) -> u32 {
        self.rows[row].1
    }

    #[inline]
    pub fn kinds(&self, row: usize) -> &[CellKind] {
        &self.kinds[self.span(row)]
    }

    #[inline]
    pub fn values(&self, row: usize) -> &[f64] {
        &self.values[self.span(row)]
    }

    /// The rows' cells end to end, if each row is exactly `width` numbers.
    pub fn numbers(&self, rows: Range<usize>, width: usize) -> Option<(&[CellKind], &[f64])> {
        let cells = self.span(rows.clone().next()?).start..self.span(rows.end - 1).end;
        let kinds = &self.kinds[cells.clone()];
        let is_plain = rows.into_iter().all(|row| self.span(row).len() == width)
            && kinds.iter().fold(true, |all, kind| all & kind.is_number());
        is_plain.then(|| (kinds, &self.values[cells]))
    }

    pub fn kind(&self, row: usize, column: usize) -> CellKind {
        self.kinds(row)
            .get(column)
            .copied()
            .unwrap_or(CellKind::Empty)
    }

    /// A cell that is not a number, as it was written; else empty.
    pub fn word(&self, row: usize, column: usize) -> &str {
        match self.kind(row, column) {
            CellKind::Word | CellKind::Missing | CellKind::Stamp => {
                let place = self.values(row)[column] as usize;
                let start = place >> LENGTH_BITS;
                &self.words[start..start + (place & ((1 << LENGTH_BITS) - 1))]
            }
            _ => "",
        }
    }

    pub fn text(&self, row: usize, column: usize) -> String {
        match self.kind(row, column).is_number() {
            true => self.values(row)[column].to_string(),
            false => self.word(row, column).to_owned(),
        }
    }

    pub fn texts(&self, row: usize) -> Vec<String> {
        (0..self.kinds(row).len())
            .map(|column| self.text(row, column))
            .collect()
    }

    #[inline]
    pub fn push_number(&mut self, kind: CellKind, value: f64) {
        self.kinds.push(kind);
        self.values.push(value);
    }

    pub fn push_empty(&mut self) {
        self.push_number(CellKind::Empty, f64::NAN);
    }

    /// Adds a cell of text, whatever it turns out to hold.
    pub fn push(&mut self, cell: &str) {
        match cell::classify(cell) {
            (kind @ (CellKind::Word | CellKind::Missing | CellKind::Stamp), _) => {
                self.push_word(kind, cell)
            }
            (kind, value) => self.push_number(kind, value),
        }
    }

    pub fn push_word(&mut self, kind: CellKind, word: &str) {
        let word = &word[..word.floor_char_boundary(limits::LINE_BYTES)];
        let place = self.words.len() << LENGTH_BITS | word.len();
        self.words.push_str(word);
        self.push_number(kind, place as f64);
    }

    /// How many cells the row under way has.
    #[inline]
    pub fn pending(&self) -> usize {
        self.kinds.len() - self.rows.last().map_or(0, |row| row.0 as usize)
    }

    pub fn discard_pending(&mut self) {
        let kept = self.kinds.len() - self.pending();
        self.kinds.truncate(kept);
        self.values.truncate(kept);
    }

    /// Ends the row under way. Blank rows are not kept: they show as a jump in line numbers.
    #[inline]
    pub fn end_row(&mut self, line: u32) -> Result<()> {
        let cells = &self.kinds[self.kinds.len() - self.pending()..];
        if cells.iter().all(|kind| *kind == CellKind::Empty) {
            self.discard_pending();
            return Ok(());
        }
        if cells.len() > limits::COLUMNS {
            return Err(fault!("import.limit.columns", line, most = limits::COLUMNS));
        }
        if self.kinds.len() > limits::CELLS || self.rows.len() >= limits::ROWS {
            return Err(limits::too_many_cells());
        }
        if self.words.len() > limits::WORD_BYTES {
            return Err(limits::too_many_words());
        }
        self.rows.push((self.kinds.len() as u32, line));
        Ok(())
    }

    /// Adds the rows of a grid without words, whose lines count from 0, unless that passes a limit.
    pub fn append_numbers(&mut self, other: &Self, first_line: u32) -> bool {
        // Capacities stay powers of two, as the limits on memory assume.
        fn extend<T>(list: &mut Vec<T>, more: impl ExactSizeIterator<Item = T>) {
            list.reserve_exact((list.len() + more.len()).next_power_of_two() - list.len());
            list.extend(more);
        }
        let cells = self.kinds.len();
        if cells + other.kinds.len() > limits::CELLS || self.len() + other.len() > limits::ROWS {
            return false;
        }
        let moved = |&(end, line): &(u32, u32)| (cells as u32 + end, first_line + line);
        extend(&mut self.kinds, other.kinds.iter().copied());
        extend(&mut self.values, other.values.iter().copied());
        extend(&mut self.rows, other.rows.iter().map(moved));
        true
    }

    /// Counts cells such as `Px:12` or `5 N` as values: all of them in a file that has no plain
    /// numbers, and else those that open its rows, if most rows open so.
    pub fn admit_tagged_numbers(&mut self) {
        let has_numbers = self.kinds.iter().any(|kind| kind.is_number());
        let is_tagged = |grid: &Self, row, column| {
            grid.kind(row, column) == CellKind::Word
                && tagged_number(grid.word(row, column)).is_some()
        };
        let sampled = (0..self.len()).step_by(self.len() / 1000 + 1);
        let opened = sampled.clone().filter(|&row| is_tagged(self, row, 0));
        if has_numbers && opened.count() * 2 <= sampled.count() {
            return;
        }
        let columns = if has_numbers { 1 } else { limits::COLUMNS };
        for row in 0..self.len() {
            for (column, at) in self.span(row).enumerate().take(columns) {
                if is_tagged(self, row, column) {
                    self.kinds[at] = CellKind::Stamp;
                }
            }
        }
    }

    pub fn follows_blank(&self, row: usize) -> bool {
        row > 0 && self.line(row) > self.line(row - 1) + 1
    }
}
