//! Finds which of a table's columns tells the time.

use super::cell::{Date, clock_time};
use super::heading::names_time;
use super::stamps::{is_excel_date, rows_under_a_minute, stated_ticks, ticks_of, usual_step};
use super::table::{Column, Table};
use crate::message::Text;
use crate::quantity::{Dimension, Unit};
use crate::trace::is_unit;

/// So many rows show whether a column rises. The first piece of a long file holds them all.
pub const JUDGED_ROWS: usize = if cfg!(test) { 400 } else { 10_000 };

impl Table {
    pub(super) fn is_named_time(&self, index: usize) -> bool {
        let channel = &self.channels[index];
        match Unit::parse(&channel.unit) {
            Some(unit) => unit.dimension() == Dimension::TIME,
            None if channel.unit.is_empty() => {
                names_time(&channel.name) && (channel.name != "T" || index == 0)
            }
            // `T, °C` and `t (C)` are temperatures.
            None if channel.name.chars().count() == 1 => {
                names_time(&channel.name)
                    && ticks_of(&channel.unit).is_some()
                    && !matches!(&*channel.unit, "C" | "С")
            }
            None => {
                names_time(&channel.name)
                    && (ticks_of(&channel.unit).is_some() || !is_unit(&channel.unit))
            }
        }
    }

    /// Whether at least this share of a column's changes are rises. A named clock may restart once.
    fn runs_forward(&self, index: usize, share: f64) -> bool {
        let numbers = self.columns[index]
            .numbers
            .iter()
            .take(JUDGED_ROWS)
            .filter(|number| !number.is_nan());
        let (mut rises, mut falls) = (0u32, 0u32);
        for (before, after) in numbers.clone().zip(numbers.skip(1)) {
            rises += u32::from(after > before);
            falls += u32::from(after < before);
        }
        let is_single = self.lines.len() == 1 && self.columns[index].is_numeric();
        is_single
            || rises > 0
                && f64::from(rises)
                    >= share
                        * f64::from(
                            rises + falls - u32::from(falls > 0 && self.is_named_time(index)),
                        )
    }

    pub(super) fn is_clock(&self, index: usize) -> bool {
        let column = &self.columns[index];
        let stamps = column
            .words()
            .take(10)
            .filter(|(_, word)| clock_time(word).is_some());
        (!column.is_numeric() || rows_under_a_minute(column) > 0)
            && stamps.count() * 2 > column.words().len().min(10)
    }

    fn has_excel_dates(&self, index: usize) -> bool {
        let (name, days) = (&self.channels[index].name, &self.columns[index].numbers);
        let has = |part: &&str| name.to_lowercase().contains(part);
        ["date", "дата", "stamp", "when"].iter().any(has)
            && self.runs_forward(index, 0.95)
            && is_excel_date(days[0], usual_step(days))
    }

    /// A first column without a name is taken only if time is `needed` and it is not the channel.
    /// Also gives the reason for the choice.
    pub(super) fn guess_time_column(
        &self,
        channel: Option<usize>,
        needed: bool,
    ) -> Option<(usize, Text)> {
        let all = 0..self.columns.len();
        let named: Vec<usize> = all
            .clone()
            .filter(|&index| self.is_named_time(index) && self.runs_forward(index, 0.7))
            .collect();
        // Where each channel has a clock of its own, it stands just before that channel, unless
        // the table is made of equal blocks that each end with one.
        let block = named.first().map_or(1, |first| first + 1);
        let ends_blocks = named.len() > 1
            && block > 1
            && (named.iter().copied()).eq(all.clone().skip(block - 1).step_by(block))
            && all.end.is_multiple_of(block);
        let own = channel.and_then(|channel| match ends_blocks {
            true => named.iter().find(|&&index| index > channel),
            false => named
                .iter()
                .rfind(|&&index| index < channel && index > 0 && !named.contains(&(index - 1))),
        });
        // Hours and days keep few digits of a second, and a lone `T` may be anything.
        let best_named = named.iter().min_by_key(|&&index| {
            let channel = &self.channels[index];
            let is_fine = stated_ticks(channel).is_some_and(|ticks| ticks >= 1.0);
            let has_unit = !channel.unit.is_empty();
            (!(is_fine && has_unit), !has_unit, channel.name == "T")
        });
        let unnamed = || {
            let is_first_rising = self.headings.is_empty()
                && self.columns.len() > 1
                && self.lines.len() > 2
                && self.runs_forward(0, 0.95);
            (is_first_rising && needed && channel != Some(0)).then_some(0)
        };
        let clock = || {
            let dated = || all.clone().find(|&index| self.has_excel_dates(index));
            all.clone()
                .find(|&index| self.is_clock(index))
                .or_else(dated)
        };
        let because = |index: Option<usize>, reason| Some((index?, reason));
        because(own.copied(), text!("import.because.own"))
            .or_else(|| because(best_named.copied(), text!("import.because.named")))
            .or_else(|| because(clock(), text!("import.because.clock")))
            .or_else(|| because(unnamed(), text!("import.because.rising")))
    }

    /// Where no time was found: a column that may hold it all the same, in a form or under a name
    /// that we do not know.
    pub(super) fn possible_clock(&self) -> Option<usize> {
        let is_stamp = |word: &str| {
            let mut triples = word.as_bytes().windows(3);
            triples.any(|it| matches!(it, [b'0'..=b'9', b':', b'0'..=b'9']))
        };
        let has_stamps = |index: &usize| {
            let words = self.columns[*index].words().take(3);
            words.filter(|(_, word)| is_stamp(word)).count() == 3
        };
        let first = self.columns.first()?.numbers.iter().take(JUDGED_ROWS);
        let is_sampled = self.lines.len() >= 100
            && self.columns.len() > 1
            && self.channels[0].unit.is_empty()
            && first.clone().any(|it| it.fract() != 0.0)
            && first.is_sorted_by(|before, after| before < after);
        (0..self.columns.len())
            .find(has_stamps)
            .or(is_sampled.then_some(0))
    }

    /// The column of dates nearest to a column of clock times.
    pub(super) fn dates_beside(&self, clock: usize) -> Option<&Column> {
        let has_dates = |index: &usize| {
            let mut words = self.columns[*index].words().take(3);
            words.any(|(_, word)| Date::parse(word).is_some())
        };
        let dated = (0..self.columns.len()).filter(has_dates);
        Some(&self.columns[dated.min_by_key(|index| index.abs_diff(clock))?])
    }
}
