//! A column of time stamps: its unit, its stumbles and its gaps.

use super::cell::{Clock, Date, clock_time};
use super::table::Column;
use crate::message::{Text, in_one_alphabet};
use crate::quantity::{TimeUnit, Unit, power_of_ten};
use crate::trace::{Channel, Gap, GapCause, Span};

const DAY_S: f64 = 86_400.0;
pub const DAY_TICKS: f64 = 1.0 / DAY_S;

/// Ticks in a second of a unit of time, however it is spelled.
pub fn ticks_of(unit: &str) -> Option<f64> {
    if let Some(("", exponent, unit)) = power_of_ten(unit) {
        return Some(ticks_of(unit)? * 10f64.powi(exponent.checked_neg()?))
            .filter(|it| it.is_normal());
    }
    // As capitals, these two are a newton and a diameter.
    if matches!(unit, "H" | "D") {
        return None;
    }
    match in_one_alphabet(&unit.to_lowercase()).trim_end_matches('.') {
        "ns" | "нс" => Some(1e9),
        "s" | "с" | "c" => Some(1.0),
        "min" | "mins" | "minute" | "мин" | "минут" => Some(1.0 / 60.0),
        "h" | "hr" | "hrs" | "hour" | "hours" | "ч" | "час" | "часы" => Some(1.0 / 3600.0),
        "d" | "day" | "days" | "сут" | "сутки" | "дн" | "дни" => Some(DAY_TICKS),
        mended => match TimeUnit::parse(unit).or(TimeUnit::parse(mended)) {
            Some(unit) => Some(unit.per_second()),
            None => Some(1.0 / Unit::parse(unit)?.factor_to(Unit::Second)?),
        },
    }
}

/// Ticks in a second, where the column's unit or name says.
pub fn stated_ticks(channel: &Channel) -> Option<f64> {
    const STEMS: [(&str, f64); 6] = [
        ("микросек", 1e6),
        ("миллисек", 1e3),
        ("millisec", 1e3),
        ("microsec", 1e6),
        ("минут", 1.0 / 60.0),
        ("часа", 1.0 / 3600.0),
    ];
    let last_word = channel.name.rsplit(['_', ' ', '(', '/']).next()?;
    let last_word = last_word.trim_end_matches(')');
    let inflected = || {
        let word = last_word.to_lowercase();
        Some(STEMS.iter().find(|(stem, _)| word.starts_with(stem))?.1)
    };
    let after_hump = || ticks_of(&last_word[last_word.rfind(char::is_uppercase)?..]);
    let in_name = ticks_of(last_word).or_else(inflected).or_else(after_hump);
    // `Time of day` is not counted in days.
    ticks_of(&channel.unit).or(in_name.filter(|_| !channel.name.to_lowercase().ends_with("day")))
}

pub fn tick_text(ticks_per_s: f64) -> Text {
    let is = |seconds: f64| (ticks_per_s * seconds - 1.0).abs() < 1e-9;
    let units = [
        Unit::Microsecond,
        Unit::Millisecond,
        Unit::Second,
        Unit::Minute,
    ];
    match units.into_iter().find(|unit| is(unit.scale().size)) {
        Some(unit) => unit.into(),
        None if is(1e-9) => Text::Spelled("ns", "нс"),
        None if is(3600.0) => Text::Spelled("h", "ч"),
        None if is(DAY_S) => Text::Spelled("d", "сут"),
        None => Unit::Second.after(1.0 / ticks_per_s),
    }
}

/// Excel counts days from 1900. Seconds since midnight are as large, but step by a round number.
pub fn is_excel_date(first: f64, step: f64) -> bool {
    let is_round = |step: f64| {
        let digits = step / 10f64.powf(step.log10().floor() - 1.0);
        (digits - digits.round()).abs() < 0.02
    };
    // A time without its date is a fraction of a day. As seconds, it would be sampled at 86.4 kHz.
    let is_time_of_day = first > 0.0 && first < 1.0 && (step * DAY_S - 1.0).abs() < 0.005;
    is_time_of_day
        || (30_000.0..60_000.0).contains(&first)
            && !is_round(step)
            && (is_round(step * DAY_S) || step < 1e-4)
}

/// Fractions are seconds. Whole numbers are a date since 1970, or a board's `millis` or `micros`.
pub fn guess_ticks(first: f64, step: f64, is_whole: bool) -> f64 {
    let is_date =
        |ticks: &f64| (1e9..4e9).contains(&(first / ticks)) && (*ticks > 1.0 || step < 100.0);
    match [1.0, 1e3, 1e6, 1e9].into_iter().find(is_date) {
        Some(ticks) => ticks,
        None if !is_whole || step <= 1.0 && first <= 1.0 => 1.0,
        None if step > 1500.0 || step >= 200.0 && first >= 1e6 => 1e6,
        None => 1e3,
    }
}

/// The median rise between neighbours, near the start.
pub fn usual_step(stamps: &[f64]) -> f64 {
    let rises = stamps
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|rise| *rise > 0.0);
    let mut rises: Vec<f64> = rises.take(1001).collect();
    rises.sort_by(f64::total_cmp);
    rises
        .get(rises.len().saturating_sub(1) / 2)
        .copied()
        .unwrap_or(1.0)
}

/// A stopwatch writes `59.5` and then `1:00.5`. Gives how many rows come before its first minute.
pub fn rows_under_a_minute(column: &Column) -> usize {
    let first = column.words().next();
    let rows = first.filter(|(_, word)| clock_time(word).is_some_and(|it| it.seconds < 120.0));
    let (before, after) = column.numbers.split_at(rows.map_or(0, |(row, _)| row));
    let is_stopwatch = before.iter().all(|seconds| (0.0..60.0).contains(seconds))
        && after.iter().all(|number| number.is_nan());
    if is_stopwatch { before.len() } else { 0 }
}

/// The first stamp of a column such as `0:05`, which does not say whether it has seconds.
pub fn two_part_stamp(column: &Column) -> Option<&str> {
    let has_two_parts = |word: &str| {
        word.split_once(':')
            .is_some_and(|(left, right)| [left, right].iter().all(|it| it.parse::<u8>().is_ok()))
    };
    let mut words = column.words().take(10).map(|(_, word)| word);
    let is_unclear = rows_under_a_minute(column) == 0 && words.clone().all(has_two_parts);
    words.next().filter(|_| is_unclear)
}

/// Counts the days that pass while a column of clock times is read.
#[derive(Default)]
pub struct Calendar {
    days: f64,
    previous: Option<Clock>,
}

impl Calendar {
    /// `dates` is a column that holds the date of each clock time.
    pub fn seconds(&mut self, column: &Column, dates: Option<&Column>) -> Vec<f64> {
        let mut seconds = column.numbers[..rows_under_a_minute(column)].to_vec();
        seconds.resize(column.numbers.len(), f64::NAN);
        // Spreadsheets leave out a time of 00:00.
        let midnight = |word| {
            Date::parse(word).map(|date| Clock {
                date: Some(date),
                seconds: 0.0,
            })
        };
        for (row, mut clock) in column
            .words()
            .filter_map(|(row, word)| Some((row, clock_time(word).or_else(|| midnight(word))?)))
        {
            clock.date = clock.date.or_else(|| Date::parse(dates?.word(row)?));
            if let Some(previous) = self.previous {
                let passed_midnight = clock.seconds < previous.seconds - DAY_S / 2.0;
                let dated = clock.date.zip(previous.date);
                // A clock that is set while it logs jumps by years.
                let passed = dated.and_then(|(now, then)| now.days_since(then));
                self.days += passed
                    .filter(|days| *days <= 366)
                    .map_or(f64::from(passed_midnight), |days| days as f64);
            }
            seconds[row] = self.days * DAY_S + clock.seconds;
            self.previous = Some(clock);
        }
        seconds
    }
}

/// Makes stamps non-decreasing: a lone stray one becomes NaN, a 32-bit counter is unwrapped, and
/// after a restart time goes on from where it was.
pub struct Straightener {
    step: f64,
    offset: f64,
    /// The last good stamp, as it was written and as it was given out.
    previous: Option<(f64, f64)>,
}

impl Straightener {
    pub fn new(step: f64) -> Self {
        Self {
            step,
            offset: 0.0,
            previous: None,
        }
    }

    /// `following` comes after these stamps. Gives the time before each restart, and its row.
    pub fn straighten(&mut self, stamps: &mut [f64], following: f64) -> Vec<(f64, usize)> {
        const WRAP: f64 = 4_294_967_296.0;
        let mut restarts = Vec::new();
        let (step, mut offset, mut previous) = (self.step, self.offset, self.previous);
        for row in 0..stamps.len() {
            let stamp = stamps[row];
            if stamp.is_nan() {
                continue;
            }
            if let Some((last, given)) = previous {
                let next = stamps.get(row + 1).copied().unwrap_or(following);
                if last <= next && !(last..=next).contains(&stamp) {
                    stamps[row] = f64::NAN;
                    continue;
                }
                if stamp < last && last < WRAP && stamp + WRAP - last < 100.0 * step {
                    offset += WRAP;
                } else if stamp < last {
                    offset += last + step - stamp;
                    restarts.push((given, row));
                }
            }
            stamps[row] = (stamp + offset).max(previous.map_or(f64::MIN, |(_, given)| given));
            previous = Some((stamp, stamps[row]));
        }
        (self.offset, self.previous) = (offset, previous);
        restarts
    }
}

/// Finds where rows are missing from evenly spaced time.
#[derive(Default)]
pub struct Stretches {
    /// The usual step, and whether the first piece keeps to it.
    rhythm: Option<(f64, bool)>,
    last_s: Option<f64>,
    rows: usize,
    uneven: usize,
    has_long_steps: bool,
}

impl Stretches {
    pub fn skipped(&mut self, time_s: &[f64]) -> Vec<Gap> {
        let step = self.rhythm.map_or_else(|| usual_step(time_s), |it| it.0);
        let joint = self.last_s.zip(time_s.first().copied());
        let pairs = (joint.into_iter()).chain(time_s.windows(2).map(|pair| (pair[0], pair[1])));
        let is_long = |(before, after): &(f64, f64)| after - before > 1.9 * step;
        let (uneven, long) = pairs.clone().fold((0, false), |(uneven, long), pair| {
            let is_uneven = (pair.1 - pair.0 - step).abs() > 0.01 * step;
            (uneven + usize::from(is_uneven), long | is_long(&pair))
        });
        self.uneven += uneven;
        self.rows += time_s.len();
        self.has_long_steps |= long;
        self.last_s = time_s.last().copied().or(self.last_s);
        let first_rhythm = (step, self.is_even());
        if !(self.rhythm.get_or_insert(first_rhythm).1 && long) {
            return Vec::new();
        }
        let gap = |(before, after): (f64, f64)| Gap {
            span: Span::new(before, after),
            lost: Some(((after - before) / step).round() as u64 - 1),
            cause: GapCause::Lost,
        };
        pairs.filter(is_long).map(gap).collect()
    }

    fn is_even(&self) -> bool {
        self.uneven * 50 <= self.rows
    }

    /// Whether the gaps that were given are those of all the pieces together.
    pub fn hold(&self) -> bool {
        !self.has_long_steps || self.rhythm.is_some_and(|it| it.1 == self.is_even())
    }
}
