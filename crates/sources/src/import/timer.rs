//! Gives each row its time in seconds, from a column of stamps or by counting the rows.

use super::cell::clock_time;
use super::options::TimeOptions;
use super::stamps::{
    Calendar, DAY_TICKS, Straightener, guess_ticks, is_excel_date, stated_ticks, tick_text,
    two_part_stamp, usual_step,
};
use super::table::{Remarks, Table};
use super::tally::Occurrences;
use crate::message::{Result, Text};
use crate::quantity::{TimeUnit, power_of_ten};
use crate::trace::{Gap, GapCause, Span};

/// Later than this, a time in seconds is a date rather than a duration.
const EPOCH_S: f64 = 1e8;

/// Rows per second, for a table without stamps.
pub fn counting_rate(table: &Table, options: &TimeOptions, remarks: &mut Remarks) -> Result<f64> {
    if let (None, Some((rate, true))) = (options.rate, table.rate_hz) {
        let warning = text!("import.warning.doubtful_rate", rate, grouped = 1e3 * rate);
        remarks.doubt("file_rate", warning);
    }
    let rate_hz = options.rate.or(table.rate_hz.map(|(rate, _)| rate));
    match rate_hz {
        Some(rate) if (1e-9..=1e12).contains(&rate) => {
            remarks.notes.push(text!("import.note.rate", rate))
        }
        Some(rate) => return Err(fault!("import.bad_rate", rate).bad_usage()),
        None => {
            remarks.warnings.push(text!("import.warning.no_time"));
            if let Some(index) = table.possible_clock() {
                let name = &table.channels[index].name;
                remarks.doubt("time_column", text!("import.doubt.clock", column = name));
            }
        }
    }
    Ok(rate_hz.unwrap_or(1.0))
}

/// Reads a column of stamps, piece after piece. The first piece decides their unit.
pub struct Timer {
    index: usize,
    name: Text,
    given: Option<TimeUnit>,
    /// For a column of clock times.
    calendar: Option<Calendar>,
    scale: Option<(Scale, Straightener)>,
    restarts: Occurrences,
    /// What the first piece showed is true of the later ones.
    pub holds: bool,
}

#[derive(Clone, Copy)]
struct Scale {
    origin: f64,
    ticks_per_s: f64,
    is_counter: bool,
}

impl Timer {
    pub fn new(table: &Table, index: usize, given: Option<TimeUnit>) -> Self {
        Self {
            index,
            name: Text::from(&table.channels[index].name),
            given,
            calendar: table.is_clock(index).then(Calendar::default),
            scale: None,
            restarts: Occurrences::default(),
            holds: true,
        }
    }

    /// Seconds that never run backwards for the first `rows` rows; NaN for one without a usable
    /// stamp. A further row only shows whether the last of them is a stray.
    pub fn seconds(
        &mut self,
        table: &Table,
        rows: usize,
        remarks: &mut Remarks,
    ) -> Result<(Vec<f64>, Vec<Gap>)> {
        let column = &table.columns[self.index];
        let mut stamps = match &mut self.calendar {
            Some(calendar) => calendar.seconds(column, table.dates_beside(self.index)),
            None => {
                self.holds &= !column.words().any(|(_, word)| clock_time(word).is_some());
                column.numbers.clone()
            }
        };
        let (scale, mut straightener) = match self.scale.take() {
            Some(known) => {
                self.holds &= !known.0.is_counter || self.calendar.is_some() || are_whole(&stamps);
                known
            }
            None => self.decide(&stamps, table, remarks)?,
        };
        let next = stamps.drain(rows..).next().unwrap_or(f64::NAN);
        let restarts = straightener.straighten(&mut stamps, next);
        self.scale = Some((scale, straightener));
        let seconds = |stamp: f64| (stamp - scale.origin) / scale.ticks_per_s;
        if scale.origin != 0.0 || scale.ticks_per_s != 1.0 {
            stamps.iter_mut().for_each(|stamp| *stamp = seconds(*stamp));
        }
        let gap = |(before, row): (f64, usize)| {
            self.restarts.add(table.lines[row], "");
            Gap {
                span: Span::new(seconds(before), stamps[row]),
                lost: None,
                cause: GapCause::Restarted,
            }
        };
        let gaps = restarts.into_iter().map(gap).collect();
        Ok((stamps, gaps))
    }

    fn decide(
        &self,
        stamps: &[f64],
        table: &Table,
        remarks: &mut Remarks,
    ) -> Result<(Scale, Straightener)> {
        let (name, is_clock) = (&self.name, self.calendar.is_some());
        let Some(first) = stamps.iter().copied().find(|stamp| !stamp.is_nan()) else {
            return Err(fault!("import.no_numbers", column = name));
        };
        let (step, is_counter) = (usual_step(stamps), are_whole(stamps));
        let channel = &table.channels[self.index];
        let two_parts = two_part_stamp(&table.columns[self.index])
            .filter(|_| is_clock && table.dates_beside(self.index).is_none());
        // A stopwatch starts near nought, and a day has no 24th hour.
        let is_stopwatch = two_parts.is_some()
            && (self.given.is_some() || !(3600.0..1.0 / DAY_TICKS).contains(&first));
        if let (Some(stamp), None) = (two_parts, self.given) {
            let doubt = match is_stopwatch {
                true => text!("import.doubt.stopwatch", stamp),
                false => text!("import.doubt.hours", stamp),
            };
            remarks.doubt("time_unit", doubt);
        }
        let stated = match self.given {
            _ if is_stopwatch => Some(60.0),
            _ if is_clock => Some(1.0),
            Some(unit) => Some(unit.per_second()),
            None => stated_ticks(channel),
        };
        let is_date = stated.is_none() && is_excel_date(first, step);
        // Whether `t·10³, s` holds thousands or thousandths depends on who wrote it.
        let is_scaled = self.given.is_none() && power_of_ten(&channel.name).is_some();
        let is_unknown = is_scaled || stated.is_none() && !channel.unit.is_empty();
        let is_guessed = stated.is_none() && is_counter;
        let ticks_per_s = match is_date {
            true => DAY_TICKS,
            false => stated.unwrap_or_else(|| guess_ticks(first, step, is_guessed)),
        };
        let unit = tick_text(if is_clock { 1.0 } else { ticks_per_s });
        // A counter's or a clock's own zero means nothing to the experiment.
        let is_rebased = first > 0.0
            && (is_clock || is_counter && ticks_per_s > 1.0 || first / ticks_per_s > EPOCH_S);
        remarks.notes.push(match is_rebased {
            true => text!("import.note.time_rebased", column = name, unit = &unit),
            false => text!("import.note.time", column = name, unit = &unit),
        });
        if is_date {
            remarks.doubt("time_unit", text!("import.doubt.excel_date", column = name));
        } else if is_unknown {
            let heading = channel.heading();
            let doubt = text!("import.doubt.time_unit", column = heading, unit);
            remarks.doubt("time_unit", doubt);
        } else if is_guessed {
            let guess = text!("import.warning.time_unit", column = name, unit);
            // Only one unit makes a date since 1970 of such a number.
            match first / ticks_per_s > EPOCH_S {
                true => remarks.warnings.push(guess),
                false => remarks.doubt("time_unit", guess),
            }
        }
        let scale = Scale {
            origin: if is_rebased { first } else { 0.0 },
            ticks_per_s,
            is_counter,
        };
        Ok((scale, Straightener::new(step)))
    }

    pub fn conclude(&self, rows: usize, remarks: &mut Remarks) -> Result<()> {
        let Some(line) = self.restarts.first_line() else {
            return Ok(());
        };
        if self.restarts.count > 3 && self.restarts.count * 10 > rows {
            return Err(fault!("import.time_backwards", column = &self.name, line));
        }
        let lines = self.restarts.lines();
        let warning = text!("import.warning.time_restarts", lines);
        remarks.warnings.push(warning);
        Ok(())
    }
}

fn are_whole(stamps: &[f64]) -> bool {
    (stamps.iter()).all(|stamp| stamp.is_nan() || stamp.fract() == 0.0)
}
