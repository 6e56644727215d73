//! Gives a table's rows their time, making it a trace.

use super::cell::{CellKind, classify};
use super::options::TimeOptions;
use super::stamps::{
    DAY_TICKS, clock_seconds, guess_ticks, is_excel_date, skipped_stretches, stated_ticks,
    straighten, tick_text, usual_step,
};
use super::table::{Remarks, Table, excerpt, not_number, some_lines};
use crate::message::{Error, ErrorKind, Result, Text};
use crate::quantity::{TimeUnit, power_of_ten};
use crate::trace::{Gap, GapCause, Span, Trace};

/// Later than this, a time in seconds is a date rather than a duration.
const EPOCH_S: f64 = 1e8;

impl Table {
    /// The column that gives the whole table its time, if one does.
    pub fn time_column(&self, options: &TimeOptions) -> Option<usize> {
        match (&options.time, options.rate) {
            (_, Some(_)) => None,
            (Some(name), _) => self.find(name).ok(),
            (None, _) => Some(self.guess_time_column(None, true)?.0),
        }
    }

    /// One column against time, or every numeric column but the time itself.
    pub fn into_trace(
        mut self,
        only: Option<usize>,
        options: &TimeOptions,
    ) -> Result<(Trace, Remarks)> {
        let (clock, reason) = match &options.time {
            Some(name) => Some((self.find(name)?, text!("import.because.given"))),
            None => self.guess_time_column(only, options.rate.is_none()),
        }
        .unzip();
        // LabVIEW repeats the time before every channel.
        let is_clock = |index: usize| {
            clock.is_some_and(|clock| {
                index == clock
                    || self.is_named_time(index)
                        && self.columns[index].numbers == self.columns[clock].numbers
            })
        };
        let is_channel = |index: &usize| !is_clock(*index) && self.columns[*index].is_numeric();
        let is_text = |index: &usize| {
            only.is_none()
                && !is_clock(*index)
                && !is_channel(index)
                && self.columns[*index].words().len() > 0
        };
        let first_text = (0..self.columns.len()).find(is_text);
        let left_out: Vec<Text> = (0..self.columns.len())
            .filter(is_text)
            .map(|index| Text::from(&self.channels[index].name))
            .collect();
        let chosen: Vec<usize> = match only {
            Some(only) => vec![only],
            None => (0..self.columns.len()).filter(is_channel).collect(),
        };
        if !left_out.is_empty() {
            self.remarks.warnings.push(text!(
                "import.warning.text_columns",
                columns = Text::join(left_out, ", ")
            ));
        }
        match chosen[..] {
            [] => {
                return Err(
                    first_text.map_or(fault!("import.no_channel"), |index| self.no_numbers(index))
                );
            }
            [only]
                if self.columns[only]
                    .numbers
                    .iter()
                    .all(|number| number.is_nan()) =>
            {
                return Err(self.no_numbers(only));
            }
            _ => {}
        }
        let mut trace = Trace::new(
            chosen
                .iter()
                .map(|&index| self.channels[index].clone())
                .collect(),
        );
        (trace.time_s, trace.gaps) = match (options.rate, clock) {
            (None, Some(clock)) => {
                let timed = self.stamped_time(clock, options.time_unit)?;
                self.remarks.notes.extend(reason);
                timed
            }
            (rate, _) => (self.counted_time(rate)?, Vec::new()),
        };
        for (place, &index) in chosen.iter().enumerate() {
            self.check_words(index)?;
            trace.columns[place] = std::mem::take(&mut self.columns[index].numbers);
        }
        self.drop_untimed_rows(&mut trace);
        if trace.gaps.is_empty() {
            trace.gaps = skipped_stretches(&trace.time_s);
        }
        Ok((trace, self.remarks))
    }

    fn no_numbers(&self, index: usize) -> Error {
        let name = &self.channels[index].name;
        match self.columns[index].words().next() {
            Some((row, word)) => not_number(self.lines[row], name, word),
            None => fault!("import.no_numbers", column = name),
        }
    }

    fn counted_time(&mut self, given: Option<f64>) -> Result<Vec<f64>> {
        if let (None, Some((rate, true))) = (given, self.rate_hz) {
            let warning = text!(
                "import.warning.doubtful_rate",
                rate = rate,
                grouped = 1e3 * rate
            );
            self.remarks.doubt("file_rate", warning);
        }
        let rate_hz = given.or(self.rate_hz.map(|(rate, _)| rate));
        match rate_hz {
            Some(rate) if (1e-9..=1e12).contains(&rate) => self
                .remarks
                .notes
                .push(text!("import.note.rate", rate = rate)),
            Some(rate) => {
                return Err(fault!("import.bad_rate", rate = rate).of_kind(ErrorKind::Usage));
            }
            None => self.remarks.warnings.push(text!("import.warning.no_time")),
        }
        let rate_hz = rate_hz.unwrap_or(1.0);
        Ok((0..self.lines.len())
            .map(|row| row as f64 / rate_hz)
            .collect())
    }

    /// Seconds that never run backwards; NaN for a row without a usable stamp.
    fn stamped_time(
        &mut self,
        index: usize,
        given: Option<TimeUnit>,
    ) -> Result<(Vec<f64>, Vec<Gap>)> {
        let (column, name) = (&self.columns[index], Text::from(&self.channels[index].name));
        let is_clock = self.is_clock(index);
        let mut stamps = if is_clock {
            clock_seconds(column, self.dates_beside(index))
        } else {
            column.numbers.clone()
        };
        let Some(first) = stamps.iter().copied().find(|stamp| !stamp.is_nan()) else {
            return Err(fault!("import.no_numbers", column = name));
        };
        let step = usual_step(&stamps);
        let stated = match given {
            _ if is_clock => Some(1.0),
            Some(unit) => Some(unit.per_second()),
            None => stated_ticks(&self.channels[index]),
        };
        let is_whole = || {
            stamps
                .iter()
                .all(|stamp| stamp.is_nan() || stamp.fract() == 0.0)
        };
        let is_counter = is_whole();
        let channel = &self.channels[index];
        let is_date = stated.is_none() && is_excel_date(first, step);
        // Whether `t·10³, s` holds thousands or thousandths depends on who wrote it.
        let is_scaled = given.is_none() && power_of_ten(&channel.name).is_some();
        let is_unknown = is_scaled || stated.is_none() && !channel.unit.is_empty();
        let is_guessed = stated.is_none() && is_counter;
        let heading = channel.heading();
        let ticks_per_s = match is_date {
            true => DAY_TICKS,
            false => stated.unwrap_or_else(|| guess_ticks(first, step, is_guessed)),
        };
        let unit = tick_text(ticks_per_s);
        // A counter's or a clock's own zero means nothing to the experiment.
        let is_rebased = first > 0.0
            && (is_clock || is_counter && ticks_per_s > 1.0 || first / ticks_per_s > EPOCH_S);
        let note = match is_rebased {
            true => text!("import.note.time_rebased", column = &name, unit = &unit),
            false => text!("import.note.time", column = &name, unit = &unit),
        };
        self.remarks.notes.push(note);
        if is_date {
            let doubt = text!("import.doubt.excel_date", column = &name);
            self.remarks.doubt("time_unit", doubt);
        } else if is_unknown {
            let doubt = text!("import.doubt.time_unit", column = heading, unit = unit);
            self.remarks.doubt("time_unit", doubt);
        } else if is_guessed {
            let guess = text!("import.warning.time_unit", column = &name, unit = unit);
            // Only one unit makes a date since 1970 of such a number.
            match first / ticks_per_s > EPOCH_S {
                true => self.remarks.warnings.push(guess),
                false => self.remarks.doubt("time_unit", guess),
            }
        }
        let restarts = straighten(&mut stamps, step);
        if restarts.len() > 3 && restarts.len() * 10 > stamps.len() {
            return Err(fault!(
                "import.time_backwards",
                column = name,
                line = self.lines[restarts[0].1]
            ));
        }
        if is_rebased || ticks_per_s != 1.0 {
            let origin = if is_rebased { first } else { 0.0 };
            stamps
                .iter_mut()
                .for_each(|stamp| *stamp = (*stamp - origin) / ticks_per_s);
        }
        if !restarts.is_empty() {
            let lines = some_lines(restarts.iter().map(|restart| self.lines[restart.1]));
            self.remarks
                .warnings
                .push(text!("import.warning.time_restarts", lines = lines));
        }
        let gap = |&(before, after): &(usize, usize)| Gap {
            span: Span::new(stamps[before], stamps[after]),
            lost: None,
            cause: GapCause::Restarted,
        };
        let gaps = restarts.iter().map(gap).collect();
        Ok((stamps, gaps))
    }

    /// A few cells that are not numbers are left out. Many with digits in them are numbers in a
    /// spelling that we do not know, and leaving those out would bias every result.
    fn check_words(&mut self, index: usize) -> Result<()> {
        let (words, name) = (self.columns[index].words(), &self.channels[index].name);
        let mut misspelled = words.clone().filter(|(_, word)| {
            classify(word).0 == CellKind::Word && word.contains(char::is_numeric)
        });
        if let Some((row, word)) = misspelled.next()
            && misspelled.count() > self.lines.len() / 20
        {
            return Err(not_number(self.lines[row], name, word));
        }
        if let Some((_, word)) = words.clone().next() {
            let lines = some_lines(words.clone().map(|(row, _)| self.lines[row]));
            let warning = text!(
                "import.warning.not_numbers",
                column = name,
                count = words.len(),
                lines = lines,
                text = excerpt(word)
            );
            self.remarks.warnings.push(warning);
        }
        Ok(())
    }

    fn drop_untimed_rows(&mut self, trace: &mut Trace) {
        let untimed = trace
            .time_s
            .iter()
            .zip(&self.lines)
            .filter(|(time, _)| !time.is_finite());
        let count = untimed.clone().count();
        if count == 0 {
            return;
        }
        let lines = some_lines(untimed.map(|(_, line)| *line));
        self.remarks.warnings.push(text!(
            "import.warning.untimed",
            count = count,
            lines = lines
        ));
        for column in &mut trace.columns {
            let mut times = trace.time_s.iter();
            column.retain(|_| times.next().is_some_and(|time| time.is_finite()));
        }
        trace.time_s.retain(|time| time.is_finite());
    }
}
