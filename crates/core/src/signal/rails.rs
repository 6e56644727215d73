//! Overloads that no device reported: a top held at a limit, or a count that wrapped round.

use super::robust::{extremes, noise, survey};
use super::samples::Samples;
use super::tuning::{CONVERTER_BITS, NEGLIGIBLE, RAIL_CHANCE, WRAP};
use crate::trace::Span;

/// When the trace was overloaded, in order. What wrapped round is put back.
pub fn overloads(samples: &mut Samples) -> Vec<Span> {
    let (low, high) = extremes(&samples.values);
    let mut spans = unwrap(samples, low, high);
    if spans.is_empty() && low < high {
        spans.extend([low, high].into_iter().flat_map(|at| held_at(samples, at)));
        spans.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    }
    spans
}

fn held_at(samples: &Samples, rail: f64) -> Vec<Span> {
    let values = &samples.values;
    let is_limit = |bits: &i32| [2f64.powi(*bits) - 1.0, -(2f64.powi(*bits))].contains(&rail);
    let fewest = if CONVERTER_BITS.iter().any(is_limit) {
        2.0
    } else if values[0] == rail || rail == 0.0 {
        // Scales show a steady zero while nothing is on them.
        return Vec::new();
    } else {
        unlikely_run(values, rail)
    };
    let mut end = 0;
    let runs = values.chunk_by(|a, b| a == b).filter_map(|run| {
        end += run.len();
        let is_held = run[0] == rail && run.len() as f64 >= fewest;
        is_held.then(|| samples.span_of(end - run.len()..end))
    });
    runs.collect()
}

/// How many equal values in a row the trace's noise cannot account for.
fn unlikely_run(values: &[f64], rail: f64) -> f64 {
    let free = values.iter().filter(|value| **value != rail);
    let free: Vec<f64> = free.step_by(1).take(1 << 16).copied().collect();
    let steps = survey(free.len() - 1).map(|at| (free[at + 1] - free[at]).abs());
    let finest = (steps.clone().filter(|step| *step > 0.0)).fold(f64::INFINITY, f64::min);
    let repeats = steps.clone().filter(|step| *step == 0.0).count();
    let chance = (repeats + 1) as f64 / (steps.count() + 1) as f64;
    // Without noise to stir it, a load that stands still repeats one value too.
    match noise(&free) > 0.6 * finest && chance < 1.0 {
        true => (1.0 + RAIL_CHANCE.ln() / chance.ln()).max(3.0),
        false => f64::INFINITY,
    }
}

fn unwrap(samples: &mut Samples, low: f64, high: f64) -> Vec<Span> {
    let seen = high - low;
    let widths = CONVERTER_BITS.iter().map(|&bits| 2f64.powi(bits));
    let in_counts = (widths.into_iter()).find(|width| (WRAP * width..*width).contains(&seen));
    let in_units = ((high + low).abs() < NEGLIGIBLE * seen).then_some(seen);
    let Some(width) = in_counts.or(in_units) else {
        return Vec::new();
    };
    let (mut spans, mut entered) = (Vec::new(), None);
    for at in 3..samples.len() {
        let values = &samples.values;
        let (jump, approach) = (values[at] - values[at - 1], values[at - 1] - values[at - 3]);
        let heads_out = -approach * jump.signum() > 0.0 && !is_square(values, at, seen);
        match entered {
            Some((start, side)) if side * jump > 0.5 * seen => {
                (samples.values[start..at].iter_mut()).for_each(|value| *value += side * width);
                spans.push(samples.span_of(start..at));
                entered = None;
            }
            None if jump.abs() > WRAP * seen && (heads_out || !spans.is_empty()) => {
                entered = Some((at, -jump.signum()))
                    .filter(|_| spans.is_empty() || jump * values[at] > 0.0);
            }
            _ => {}
        }
    }
    spans
}

/// Whether the trace has only ever jumped to its extremes, rather than climbed to them.
fn is_square(values: &[f64], at: usize, seen: f64) -> bool {
    let is_midway =
        |value: &f64| (0.1 * seen..0.4 * seen).contains(&(value - values[at - 1]).abs());
    values[..at]
        .iter()
        .rev()
        .filter(|value| is_midway(value))
        .nth(2)
        .is_none()
}
