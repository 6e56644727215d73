//! A column of time stamps: its unit, its stumbles and its gaps.

use super::cell::{Clock, clock_time};
use super::table::Column;
use crate::quantity::{TimeUnit, Unit};
use crate::trace::{Gap, GapCause, Span};

const DAY_S: f64 = 86_400.0;

/// Ticks in a second, where the column's unit or name says.
pub fn stated_ticks(name: &str, unit: &str) -> Option<f64> {
    let last_word = name
        .rsplit(['_', ' ', '('])
        .next()
        .unwrap_or(name)
        .trim_end_matches(')');
    [unit, last_word]
        .into_iter()
        .find_map(|spelled| match (spelled, TimeUnit::parse(spelled)) {
            ("ns" | "нс", _) => Some(1e9),
            ("h" | "ч", _) => Some(1.0 / 3600.0),
            (_, Some(unit)) => Some(unit.per_second()),
            _ => Some(1.0 / Unit::parse(spelled)?.factor_to(Unit::Second)?),
        })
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

pub fn clock_seconds(column: &Column) -> Vec<f64> {
    let mut seconds = vec![f64::NAN; column.numbers.len()];
    let (mut days, mut previous) = (0.0, None::<Clock>);
    for (row, clock) in column
        .words()
        .filter_map(|(row, word)| Some((row, clock_time(word)?)))
    {
        if let Some(previous) = previous {
            let passed_midnight = clock.seconds < previous.seconds - DAY_S / 2.0;
            // 01/02 to 02/02 is one night, whichever of the two is the month.
            let dated = clock
                .date
                .zip(previous.date)
                .map(|(now, then)| (now - then).num_days());
            days += dated
                .filter(|days| (0..28).contains(days))
                .map_or(f64::from(passed_midnight), |days| days as f64);
        }
        seconds[row] = days * DAY_S + clock.seconds;
        previous = Some(clock);
    }
    seconds
}

/// Makes stamps non-decreasing: a lone stray one becomes NaN, a 32-bit counter is unwrapped, and
/// after a restart time goes on from where it was. Gives the rows on both sides of each restart.
pub fn straighten(stamps: &mut [f64], step: f64) -> Vec<(usize, usize)> {
    const WRAP: f64 = 4_294_967_296.0;
    let mut restarts = Vec::new();
    let (mut offset, mut previous) = (0.0, None::<(usize, f64)>);
    for row in 0..stamps.len() {
        let stamp = stamps[row];
        if stamp.is_nan() {
            continue;
        }
        if let Some((before, last)) = previous {
            let next = stamps.get(row + 1).copied().unwrap_or(f64::NAN);
            if last <= next && !(last..=next).contains(&stamp) {
                stamps[row] = f64::NAN;
                continue;
            }
            if stamp < last && last < WRAP && stamp + WRAP - last < 100.0 * step {
                offset += WRAP;
            } else if stamp < last {
                offset += last + step - stamp;
                restarts.push((before, row));
            }
        }
        let earliest = previous.map_or(f64::MIN, |(before, _)| stamps[before]);
        stamps[row] = (stamp + offset).max(earliest);
        previous = Some((row, stamp));
    }
    restarts
}

/// In evenly spaced time, the places where rows are missing.
pub fn skipped_stretches(time_s: &[f64]) -> Vec<Gap> {
    let step = usual_step(time_s);
    let mut gaps = Vec::new();
    let mut uneven = 0;
    for pair in time_s.windows(2) {
        let steps = (pair[1] - pair[0]) / step;
        uneven += usize::from((steps - 1.0).abs() > 0.01);
        if uneven * 50 > time_s.len() {
            return Vec::new();
        }
        if steps > 1.9 {
            let lost = Some(steps.round() as u64 - 1);
            gaps.push(Gap {
                span: Span::new(pair[0], pair[1]),
                lost,
                cause: GapCause::Lost,
            });
        }
    }
    gaps
}
