//! Drops false samples. As in Hampel's filter, a sample is judged by its distance from its
//! neighbours against a median of the local scale; one that the load leads up to is kept.

use super::robust::{extremes, noise, quantile};
use super::samples::Samples;
use super::tuning::{LONGEST_SPIKE, RECURS, SPIKE_NOISES, SPIKE_STEPS};

/// Samples beside a suspect that show how fast the trace is really moving there.
const CONTEXT: usize = 6;

/// Returns how many were dropped. `floor` is the least noise to assume.
pub fn despike(samples: &mut Samples, floor: f64) -> usize {
    let (values, mut at) = (&samples.values, 0);
    let least = SPIKE_NOISES * noise(values).max(floor);
    let mut sound = vec![true; values.len()];
    while at < values.len() {
        if at == 0 || (values[at] - values[at - 1]).abs() > least {
            let mut ends = (at + 1..=values.len()).take(LONGEST_SPIKE);
            let end = ends.find(|&end| is_false(values, at, end, least));
            let end = end.unwrap_or(at);
            sound[at..end].fill(false);
            at = end;
        }
        at += 1;
    }
    if sound.contains(&false) {
        for column in [&mut samples.time_s, &mut samples.values] {
            let mut verdicts = sound.iter();
            column.retain(|_| verdicts.next() == Some(&true));
        }
    }
    sound.len() - samples.len()
}

fn is_false(values: &[f64], start: usize, end: usize, least: f64) -> bool {
    let behind = &values[start.saturating_sub(CONTEXT)..start];
    let ahead = &values[end..(end + CONTEXT).min(values.len())];
    let (before, after) = match (behind.last(), ahead.first()) {
        (Some(&before), Some(&after)) => (before, after),
        (Some(&only), None) | (None, Some(&only)) if end == start + 1 => (only, only),
        _ => return false,
    };
    let (value, (low, high)) = (values[start], extremes(&values[start..end]));
    let size = (low - before.max(after)).max(before.min(after) - high);
    // A converter's fault repeats one value, whereas an impact has a shape.
    if size <= least || high - low > least.max(size / SPIKE_STEPS) {
        return false;
    }
    let (side, is_early) = ((value - before).signum(), start < CONTEXT);
    let calm = if is_early { ahead } else { behind };
    let approach = (behind.iter().nth_back(1)).map_or(0.0, |earlier| side * (before - earlier));
    let pace = quantile(calm.windows(2).map(|at| (at[1] - at[0]).abs()), 0.5).max(approach);
    // A last sample may be the start of a fall, so it is judged against the whole trace.
    let (low, high) = match ahead.is_empty() {
        true => extremes(&values[..start]),
        false => extremes(&[behind, ahead].concat()),
    };
    let beyond = (low - value).max(value - high);
    // Next to a false sample a sound one also sticks out, but only from its two neighbours.
    let is_alone = match ahead.is_empty() {
        true => beyond > (high - low) / 2.0,
        false => beyond > 0.0 || start > 0 && (after - before).abs() < size / 2.0,
    };
    let retreat = ahead.get(1).map_or(0.0, |later| side * (after - later));
    let scale = (SPIKE_STEPS * pace).min((high - low).max(SPIKE_STEPS * approach.min(retreat)));
    let is_overshoot = size <= SPIKE_STEPS * side * (after - before);
    let near = &values[start.saturating_sub(RECURS.1)..(start + RECURS.1).min(values.len())];
    let is_far = |other: f64| side * (value - other) < size / 2.0;
    let leaps = near
        .windows(2)
        .filter(|at| side * (at[1] - at[0]) > size / 4.0);
    let pulses = leaps.filter(|at| !is_far(at[0]) && is_far(at[1]));
    size > least + scale && is_alone && !is_overshoot && pulses.count() < RECURS.0
}
