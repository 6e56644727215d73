//! Finds the header above a run of data rows.

use crate::trace::is_unit;
use std::ops::Range;

use super::{Class, Finder, Header, Region};
use crate::import::cell::CellKind;
use crate::import::heading;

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
        let counts_up = piece.width > 2
            && names.iter().skip(1).eq(&(1..piece.width)
                .map(|number| number.to_string())
                .collect::<Vec<_>>());
        let is_header =
            words >= piece.width || is_alone && (counts_up || heading::names_time(self.label(row)));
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
        let above = (0..piece.span().start)
            .rev()
            .take(REACH)
            .take_while(|row| !has_number(row));
        let rows: Vec<usize> = above.filter(|row| !self.is_rule(*row)).collect();
        let is_units = |cells: &[String]| {
            let filled = cells
                .iter()
                .filter(|cell| !matches!(cell.as_str(), "" | "-"));
            let units = filled
                .clone()
                .filter(|cell| is_unit(cell) || heading::unbracketed(cell).is_some());
            units.count() * 2 > filled.count()
        };
        let is_within_reach = |pair: &&[usize]| {
            rows.iter().take(2).any(|row| *row == pair[0])
                || self.width(pair[1]) == piece.width && piece.width > 1
        };
        rows.windows(2).filter(is_within_reach).find_map(|pair| {
            let units = self
                .names(pair[0], piece.width)
                .unwrap_or_else(|| self.texts(pair[0]));
            let names = self.names(pair[1], piece.width)?;
            (is_units(&units) && names.len() >= units.len()).then_some(Header {
                names,
                units,
                row: pair[1],
            })
        })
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
        // Under merged cells the names come in two tiers, each with holes where the other has one.
        let upper = row
            .checked_sub(1)
            .filter(|upper| above.contains(upper) && self.class(*upper) == Class::Words);
        let upper_names = upper.map(|upper| self.texts(upper)).unwrap_or_default();
        let has_holes = names.len() < piece.width || names.iter().any(String::is_empty);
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
        Some(Header {
            names,
            units: Vec::new(),
            row,
        })
    }
}
