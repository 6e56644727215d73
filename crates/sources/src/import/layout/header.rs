//! Finds the header above a run of data rows.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Class, Finder, Header, Region};
use crate::import::cell::CellKind;
use crate::import::heading;
use crate::import::units::are_units;
use crate::trace::{Brackets, is_unit, name_and_unit};

/// How far above its data a header with a units row is looked for.
const REACH: usize = 40;

impl Finder<'_> {
    /// A header such as `Time,1,2,3` or `Ch 1  Ch 2`, which looked like a row of data.
    pub(super) fn numbered_header(&self, last: &Region, piece: &Region) -> Option<Header> {
        let row = last.span().end - 1;
        let is_alone = last.len() == 1 && last.header.is_none();
        if piece.labelled || !last.labelled || self.label(row).ends_with([':', '=']) {
            return None;
        }
        let names = self.names(row, piece.width)?;
        let words = self
            .kinds(row)
            .iter()
            .filter(|kind| **kind == CellKind::Word)
            .count();
        let is_header = words >= piece.width
            || is_alone && (counts_up(&names) || heading::names_time(self.label(row)));
        let is_mistyped = self
            .label(row)
            .starts_with(|sign: char| sign.is_ascii_digit() || sign == '-');
        (is_header && !is_mistyped && last.len() <= 100 && names.len() == piece.width).then(|| {
            Header {
                names,
                units: Vec::new(),
                row,
            }
        })
    }

    /// The names that a row of words would give to `width` columns, if it can be their header.
    fn names(&self, row: usize, width: usize) -> Option<Vec<String>> {
        let cells = self.texts(row);
        let regrouped = || heading::regroup(self.grid.prose.get(&row)?, width);
        if self.grid.is_spaced {
            return regrouped().or_else(|| Some(cells).filter(|cells| cells.len() == width));
        }
        let filled = cells
            .iter()
            .filter(|cell| cell.chars().any(|sign| !"-=_*:".contains(sign)))
            .count();
        let joined = heading::join_units(&cells);
        match filled {
            0 => None,
            1 if width > 1 && cells.len() == 1 => regrouped().filter(|_| {
                self.kinds(row).len() == 1 && cells[0].contains(['\t', ',', ';', '[', '('])
            }),
            _ if cells.len() > width
                && joined.len() == width
                && self
                    .grid
                    .prose
                    .get(&row)
                    .is_some_and(|line| line.contains(", ")) =>
            {
                Some(joined)
            }
            _ => {
                (filled * 2 >= width.min(cells.len()) && cells.len() * 2 >= width).then_some(cells)
            }
        }
    }

    /// Names with a row of units under them, which an instrument may follow with many more rows
    /// about each channel.
    fn header_with_units(&self, piece: &Region) -> Option<Header> {
        let has_number = |row: &usize| self.kinds(*row).iter().any(|kind| kind.is_number());
        // A channel or the specimen may go by a number, if most other cells are words.
        let is_mostly_words = |row: &usize| {
            let words = self
                .kinds(*row)
                .iter()
                .filter(|kind| **kind == CellKind::Word);
            (words.count() * 2 > piece.width || counts_up(&self.texts(*row)))
                && self.width(*row) == piece.width
                && !self.label(*row).ends_with([':', '='])
        };
        let above = (0..piece.span().start).rev().take(REACH);
        let wordy = above.clone().take_while(|row| !has_number(row));
        let numbered = above.clone().find(has_number).filter(is_mostly_words);
        let rows: Vec<usize> = wordy
            .chain(numbered)
            .filter(|row| !self.is_rule(*row))
            .collect();
        (1..rows.len()).find_map(|at| {
            let is_within_reach = at <= 2 || self.width(rows[at]) == piece.width && piece.width > 1;
            let units = self.names(rows[at - 1], piece.width);
            let units = units.unwrap_or_else(|| self.texts(rows[at - 1]));
            if !is_within_reach || !are_units(units.iter().map(String::as_str)) {
                return None;
            }
            // Blocks that stand side by side may have names over the first one only.
            let of_first_block = |row: usize| {
                Some(self.texts(row)).filter(|names| {
                    names.len() == units.len()
                        && names.len() > 1
                        && piece.width.is_multiple_of(names.len())
                        && !names.contains(&String::new())
                })
            };
            // A long name may run on into the rows between the names and the units.
            let runs_on = |row: usize| self.kinds(row).first() == Some(&CellKind::Empty);
            let between = rows[at..]
                .iter()
                .take(2)
                .take_while(|row| runs_on(**row))
                .count();
            rows[at..].iter().take(between + 1).find_map(|&row| {
                let names = self
                    .names(row, piece.width)
                    .or_else(|| of_first_block(row))?;
                (names.len() >= units.len()).then(|| Header {
                    names,
                    units: units.clone(),
                    row,
                })
            })
        })
    }

    /// Takes a first row of numbers for part of the header, if it tells apart the columns under a
    /// merged heading: `Pz, N` over `1 2 3` gives `Pz 1`, `Pz 2` and `Pz 3`.
    pub(super) fn take_sub_header(&self, piece: &mut Region) {
        let row = piece.span().start;
        if piece.len() < 3 || self.grid.is_spaced || self.class(row - 1) != Class::Words {
            return;
        }
        let (mut upper, mut lower) = (self.texts(row - 1), self.texts(row));
        upper.resize(piece.width.max(upper.len()), String::new());
        lower.resize(upper.len(), String::new());
        let is_filled =
            |row, at: usize| self.grid.kind(row, self.window.start + at) != CellKind::Empty;
        let Some(first) = (0..upper.len()).find(|&at| is_filled(row + 1, at)) else {
            return;
        };
        let merged = (first + 2..upper.len()).any(|at| {
            upper[at].is_empty()
                && is_filled(row, at)
                && is_filled(row, at - 1)
                && !upper[at - 1].is_empty()
        });
        if !merged || upper[first].is_empty() || !lower[first].is_empty() {
            return;
        }
        let name = |at: usize| match lower[at].is_empty() {
            true => upper[at].clone(),
            false => format!("{} {}", merged_over(&upper, at).0, lower[at]),
        };
        let unit = |at: usize| {
            if lower[at].is_empty() {
                ""
            } else {
                merged_over(&upper, at).1
            }
        };
        piece.header = Some(Header {
            names: (0..upper.len()).map(name).collect(),
            units: (0..upper.len()).map(|at| unit(at).to_owned()).collect(),
            row: row - 1,
        });
        piece.runs[0].start += 1;
        piece.len -= 1;
    }

    /// The header in a row that the user has named, with the units row if one was found under it.
    pub(super) fn header_in(&self, row: usize, piece: &Region) -> Header {
        let found = self
            .header_with_units(piece)
            .filter(|found| found.row >= row);
        Header {
            names: self
                .names(row, piece.width)
                .unwrap_or_else(|| self.texts(row)),
            units: found.map(|found| found.units).unwrap_or_default(),
            row,
        }
    }

    /// The header among the rows of words above a piece.
    pub(super) fn header(&self, above: Range<usize>, piece: &Region) -> Option<Header> {
        if let Some(header) = self.header_with_units(piece) {
            return Some(header);
        }
        // A subtitle or a remark may stand between the header and the data.
        let mut rows = above
            .clone()
            .rev()
            .take(REACH)
            .filter(|row| !self.is_rule(*row))
            .take(2);
        let (mut row, mut names) =
            rows.find_map(|row| Some((row, self.names(row, piece.width)?)))?;
        // Rows that say the same of many channels may stand under their names.
        let stack = (above.start..=row).rev().take(REACH);
        let stack = stack.take_while(|row| self.width(*row) == piece.width);
        let tells_apart = |row: &usize| {
            let cells = self.texts(*row);
            cells.iter().collect::<BTreeSet<_>>().len() * 2 > cells.len() + 1
        };
        if let Some(upper) = stack.take_while(|_| piece.width > 3).find(tells_apart)
            && upper < row
            && !names.contains(&String::new())
        {
            (row, names) = (upper, self.texts(upper));
        }
        // Under merged cells the names come in two tiers, each with holes where the other has one.
        let upper = row
            .checked_sub(1)
            .filter(|upper| above.contains(upper) && self.class(*upper) == Class::Words);
        let upper_names = upper.map(|upper| self.texts(upper)).unwrap_or_default();
        let has_holes = names.len() < piece.width || names.iter().any(String::is_empty);
        // One cell at the left edge is a title, and says nothing of the columns.
        let is_tier = upper_names.len() <= piece.width && upper_names.len() > 1;
        let unit_above = |at: usize| match merged_over(&upper_names, at).1 {
            unit if is_tier && is_unit(unit) && !names[at].is_empty() => unit.to_owned(),
            _ => String::new(),
        };
        let units = (0..names.len()).map(unit_above).collect();
        if has_holes
            && upper_names.len() <= piece.width
            && upper_names.iter().filter(|name| !name.is_empty()).count() > 1
        {
            names.resize(names.len().max(upper_names.len()), String::new());
            names
                .iter_mut()
                .zip(upper_names)
                .filter(|(name, _)| name.is_empty())
                .for_each(|(name, upper)| *name = upper);
            row -= 1;
        }
        Some(Header { names, units, row })
    }
}

/// As `Time,1,2,3` does.
fn counts_up(names: &[String]) -> bool {
    names.len() > 2 && (1..names.len()).all(|at| names[at] == at.to_string())
}

/// The name and unit of the upper tier's heading that stands over a column, or nearest on its left.
fn merged_over(upper: &[String], column: usize) -> (&str, &str) {
    let heading = upper.iter().take(column + 1).rfind(|name| !name.is_empty());
    let (name, unit, _) =
        name_and_unit(heading.map_or("", String::as_str), Brackets::MayHoldRemark);
    (name, unit)
}
