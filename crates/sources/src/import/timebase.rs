//! Gives a table's rows their time, making it a trace.

use super::cell::{CellKind, classify};
use super::options::TimeOptions;
use super::stamps::Stretches;
use super::table::{Column, Remarks, Table, excerpt, not_number};
use super::tally::Occurrences;
use super::timer::{Timer, counting_rate};
use crate::message::{Error, Result, Text};
use crate::trace::{Channel, Trace};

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
        let mut tracer = Tracer::new(&self, only, options)?;
        let (mut remarks, rows) = (std::mem::take(&mut self.remarks), self.lines.len());
        let trace = tracer.take(self, rows)?;
        tracer.conclude(&mut remarks)?;
        Ok((trace, remarks))
    }

    fn no_numbers(&self, index: usize) -> Error {
        let name = &self.channels[index].name;
        match self.columns[index].words().next() {
            Some((row, word)) => not_number(self.lines[row], name, word),
            None => fault!("import.no_numbers", column = name),
        }
    }
}

/// Makes traces of a table's pieces in turn. The first decides what each column is.
pub struct Tracer {
    columns: Vec<Followed>,
    clock: Option<usize>,
    /// Why that column is the clock.
    reason: Option<Text>,
    timer: Option<Timer>,
    /// Without a timer, rows are counted at this rate.
    rate_hz: f64,
    stretches: Stretches,
    rows: usize,
    untimed: Occurrences,
    remarks: Remarks,
    clocks_agree: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Clock,
    Channel,
    /// It holds more words than numbers, or nothing.
    Text,
    Unwanted,
}

/// A column, and what its cells have held so far.
struct Followed {
    channel: Channel,
    role: Role,
    numbers: usize,
    words: Occurrences,
    /// Words with digits in them.
    misspelled: Occurrences,
}

impl Tracer {
    pub fn new(table: &Table, only: Option<usize>, options: &TimeOptions) -> Result<Self> {
        let (clock, reason) = match &options.time {
            Some(name) => Some((table.find(name)?, text!("import.because.given"))),
            None => table.guess_time_column(only, options.rate.is_none()),
        }
        .unzip();
        // LabVIEW repeats the time before every channel.
        let is_clock = |index: usize| {
            clock.is_some_and(|clock| {
                index == clock
                    || table.is_named_time(index)
                        && table.columns[index].numbers == table.columns[clock].numbers
            })
        };
        let role = |index: usize| match only {
            Some(only) if only == index => Role::Channel,
            Some(_) => Role::Unwanted,
            None if is_clock(index) => Role::Clock,
            None if table.columns[index].is_numeric() => Role::Channel,
            None => Role::Text,
        };
        let roles: Vec<Role> = (0..table.columns.len()).map(role).collect();
        let is_void = |index: &usize| table.columns[*index].numbers.iter().all(|it| it.is_nan());
        if let Some(only) = only.filter(is_void) {
            return Err(table.no_numbers(only));
        }
        if !roles.contains(&Role::Channel) {
            let has_words =
                |at: &usize| roles[*at] == Role::Text && table.columns[*at].words().len() > 0;
            let first_text = (0..roles.len()).find(has_words);
            return Err(first_text.map_or(fault!("import.no_channel"), |at| table.no_numbers(at)));
        }
        let follow = |(role, channel): (Role, &Channel)| Followed {
            channel: channel.clone(),
            role,
            numbers: 0,
            words: Occurrences::default(),
            misspelled: Occurrences::default(),
        };
        let stamped = clock.filter(|_| options.rate.is_none());
        let mut remarks = Remarks::default();
        Ok(Self {
            columns: roles.into_iter().zip(&table.channels).map(follow).collect(),
            clock,
            reason: stamped.and(reason),
            timer: stamped.map(|index| Timer::new(table, index, options.time_unit)),
            rate_hz: match stamped {
                Some(_) => f64::NAN,
                None => counting_rate(table, options, &mut remarks)?,
            },
            stretches: Stretches::default(),
            rows: 0,
            untimed: Occurrences::default(),
            remarks,
            clocks_agree: true,
        })
    }

    pub fn channels(&self) -> Vec<Channel> {
        let chosen = self.columns.iter().filter(|it| it.role == Role::Channel);
        chosen.map(|column| column.channel.clone()).collect()
    }

    /// The trace of the first `rows` rows. The next piece begins with the row that is left, if any.
    pub fn take(&mut self, mut table: Table, rows: usize) -> Result<Trace> {
        let mut trace = Trace::new(self.channels());
        match &mut self.timer {
            Some(timer) => {
                (trace.time_s, trace.gaps) = timer.seconds(&table, rows, &mut self.remarks)?
            }
            None => {
                let counted = (self.rows..self.rows + rows).map(|row| row as f64 / self.rate_hz);
                trace.time_s.extend(counted);
            }
        }
        self.rows += rows;
        table.keep_rows(0..rows);
        for (index, followed) in self.columns.iter_mut().enumerate() {
            let column = &table.columns[index];
            match (followed.role, self.clock) {
                (Role::Channel | Role::Text, _) => followed.count(column, &table.lines),
                (Role::Clock, Some(clock)) if clock != index => {
                    self.clocks_agree &= column.numbers == table.columns[clock].numbers
                }
                _ => {}
            }
        }
        let all = table.columns.into_iter().zip(&self.columns);
        let chosen = all.filter(|(_, followed)| followed.role == Role::Channel);
        trace.columns = chosen.map(|(column, _)| column.numbers).collect();
        self.drop_untimed_rows(&mut trace, &table.lines);
        trace.gaps.extend(self.stretches.skipped(&trace.time_s));
        (trace.gaps).sort_by(|one, other| one.span.start_s.total_cmp(&other.span.start_s));
        Ok(trace)
    }

    fn drop_untimed_rows(&mut self, trace: &mut Trace, lines: &[u32]) {
        let before = self.untimed.count;
        for (time, &line) in trace.time_s.iter().zip(lines) {
            if !time.is_finite() {
                self.untimed.add(line, "");
            }
        }
        if self.untimed.count > before {
            for column in &mut trace.columns {
                let mut times = trace.time_s.iter();
                column.retain(|_| times.next().is_some_and(|time| time.is_finite()));
            }
            trace.time_s.retain(|time| time.is_finite());
        }
    }

    /// Whether all the pieces together would have been read as the first one was.
    pub fn holds(&self) -> bool {
        let keeps_role = |column: &Followed| {
            (column.role == Role::Channel) == (column.numbers >= column.words.count.max(1))
        };
        self.clocks_agree
            && self.columns.iter().all(keeps_role)
            && self.timer.as_ref().is_none_or(|timer| timer.holds)
            && self.stretches.hold()
    }

    pub fn conclude(mut self, remarks: &mut Remarks) -> Result<()> {
        let with =
            |role| (self.columns.iter()).filter(move |it| it.role == role && it.words.count > 0);
        if with(Role::Text).next().is_some() {
            let names = Text::join(with(Role::Text).map(|it| &it.channel.name), ", ");
            let warning = text!("import.warning.text_columns", columns = names);
            remarks.warnings.push(warning);
        }
        self.remarks.notes.extend(self.reason);
        remarks.append(self.remarks);
        if let Some(timer) = &self.timer {
            timer.conclude(self.rows, remarks)?;
        }
        for column in with(Role::Channel) {
            remarks.warnings.push(column.warning(self.rows)?);
        }
        if self.untimed.count > 0 {
            remarks.warnings.push(text!(
                "import.warning.untimed",
                count = self.untimed.count,
                lines = self.untimed.lines()
            ));
        }
        Ok(())
    }
}

impl Followed {
    fn count(&mut self, column: &Column, lines: &[u32]) {
        self.numbers += column.numbers.iter().filter(|it| !it.is_nan()).count();
        for (row, word) in column.words() {
            self.words.add(lines[row], word);
            if self.role == Role::Channel
                && word.contains(char::is_numeric)
                && classify(word).0 == CellKind::Word
            {
                self.misspelled.add(lines[row], word);
            }
        }
    }

    /// A few cells that are not numbers are left out. Many with digits in them are numbers in a
    /// spelling that we do not know, and leaving those out would bias every result.
    fn warning(&self, rows: usize) -> Result<Text> {
        let name = &self.channel.name;
        match self.misspelled.first_line() {
            Some(line) if self.misspelled.count - 1 > rows / 20 => {
                Err(not_number(line, name, &self.misspelled.example))
            }
            _ => Ok(text!(
                "import.warning.not_numbers",
                column = name,
                count = self.words.count,
                lines = self.words.lines(),
                text = excerpt(&self.words.example)
            )),
        }
    }
}
