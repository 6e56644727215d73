//! Overloads that no device reported: a top held at a limit, or a count that wrapped round.

use super::robust::{extremes, noise, survey};
use super::samples::Samples;
use super::tuning::{CONVERTER_BITS, NEGLIGIBLE, RAIL_CHANCE, WRAP};
use crate::trace::Span;

/// When the trace was overloaded, in order. What wrapped round is put back.
pub fn overloads(samples: &mut Samples) -> Vec<Span> {
    let (low, high) = extremes(&samples.values);
    let (mut spans, mut end) = (unwrap(samples, low, high), 0);
    let rails = [low, high].map(|rail| (rail, unlikely_run(&samples.values, rail)));
    for run in samples.values.chunk_by(|a, b| a == b) {
        end += run.len();
        let is_held = |&(rail, fewest): &(f64, f64)| run[0] == rail && run.len() as f64 >= fewest;
        if low < high && rails.iter().any(is_held) {
            spans.push(samples.span_of(end - run.len()..end));
        }
    }
    spans.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    spans
}

/// How many samples in a row at this extreme the trace's noise cannot account for.
fn unlikely_run(values: &[f64], rail: f64) -> f64 {
    let is_limit = |bits: &i32| [2f64.powi(*bits) - 1.0, -(2f64.powi(*bits))].contains(&rail);
    let free = values.iter().filter(|value| **value != rail);
    let free = Vec::from_iter(free.take(1 << 16).copied());
    let steps = survey(free.len().saturating_sub(1)).map(|at| (free[at + 1] - free[at]).abs());
    let moves = steps.clone().filter(|step| *step > 0.0);
    let repeats = 1.0 - moves.clone().count() as f64 / (steps.count() + 1) as f64;
    // Without noise to stir it a still load repeats one value too, as scales do at their zero.
    let is_stirred = noise(&free) > 0.6 * moves.fold(f64::INFINITY, f64::min);
    match CONVERTER_BITS.iter().any(is_limit) {
        true => 2.0,
        false if is_stirred && rail != values[0] && rail != 0.0 => {
            (1.0 + RAIL_CHANCE.log(repeats)).max(3.0)
        }
        false => f64::INFINITY,
    }
}

/// A count that wraps climbs to one end of all values seen, jumps to the other, and later back.
fn unwrap(samples: &mut Samples, low: f64, high: f64) -> Vec<Span> {
    let seen = high - low;
    let mut widths = CONVERTER_BITS.iter().map(|bits| 2f64.powi(*bits));
    let in_counts = widths.find(|width| (WRAP * width..*width).contains(&seen));
    let width = in_counts.or(((high + low).abs() < NEGLIGIBLE * seen).then_some(seen));
    let (mut spans, mut entered, mut midway) = (Vec::new(), None, 0);
    for at in 1..width.map_or(0, |_| samples.len()) {
        let value = samples.values[at];
        let jump = value - samples.values[at - 1];
        midway += usize::from((0.1..0.4).contains(&((value - low).min(high - value) / seen)));
        match (entered, width) {
            (Some((start, side)), Some(width)) if side * jump > seen / 2.0 => {
                (start..at).for_each(|at| samples.values[at] += side * width);
                spans.push(samples.span_of(start..at));
                entered = None;
            }
            (None, _) if jump.abs() > WRAP * seen && midway > 2 => {
                entered = Some((at, -jump.signum()))
            }
            _ => {}
        }
    }
    spans
}
