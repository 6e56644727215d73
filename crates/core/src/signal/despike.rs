//! Drops false samples. As in Hampel's filter, a sample is judged by its distance from its
//! neighbours against a median of the local scale; one that the load leads up to is kept.

use std::ops::Range;

use super::robust::{extremes, median, noise};
use super::samples::Samples;
use super::tuning::{FEWEST_TEETH, LONGEST_SPIKE, SPIKE_NOISES, SPIKE_STEPS};

/// Steps beside a sample that show how fast the trace is really moving there.
const CONTEXT: usize = 5;

struct Spike {
    members: Range<usize>,
    size: f64,
}

/// Returns how many were dropped. `floor` is the least noise to assume.
pub fn despike(samples: &mut Samples, floor: f64) -> usize {
    let values = &samples.values;
    let least = SPIKE_NOISES * noise(values).max(floor);
    let (mut spikes, mut at) = (Vec::new(), 0);
    while at < values.len() {
        let leaves = at == 0 || (values[at] - values[at - 1]).abs() > least;
        let runs = (at + 1..=values.len()).take(if leaves { LONGEST_SPIKE } else { 0 });
        let spike = (runs.into_iter()).find_map(|end| spike(values, at..end, least));
        at = spike.as_ref().map_or(at, |spike| spike.members.end) + 1;
        spikes.extend(spike);
    }
    spare_teeth(&mut spikes);
    let false_ones = || spikes.iter().flat_map(|spike| spike.members.clone());
    for column in [&mut samples.time_s, &mut samples.values] {
        let (mut doomed, mut indices) = (false_ones().peekable(), 0..);
        if !spikes.is_empty() {
            column.retain(|_| {
                indices
                    .next()
                    .is_some_and(|at| doomed.next_if_eq(&at).is_none())
            });
        }
    }
    false_ones().count()
}

fn spike(values: &[f64], members: Range<usize>, least: f64) -> Option<Spike> {
    let Range { start, end } = members;
    let behind = &values[start.saturating_sub(CONTEXT + 1)..start];
    let ahead = &values[end..(end + CONTEXT + 1).min(values.len())];
    let (before, after) = match (behind.last(), ahead.first()) {
        (Some(&before), Some(&after)) => (before, after),
        (Some(&only), None) | (None, Some(&only)) if members.len() == 1 => (only, only),
        _ => return None,
    };
    let side = (values[start] - before).signum();
    let (low, high) = extremes(&values[start..end]);
    let size = (low - before.max(after)).max(before.min(after) - high);
    // A converter's fault repeats one value, whereas an impact has a shape.
    if size <= least || high - low > least.max(size / SPIKE_STEPS) {
        return None;
    }
    let steps = |side: &[f64]| {
        let steps: Vec<f64> = side.windows(2).map(|at| (at[1] - at[0]).abs()).collect();
        median(&steps)
    };
    let approach = (behind.iter().nth_back(1)).map_or(0.0, |earlier| side * (before - earlier));
    let stays = side * (after - before);
    let pace = steps(if behind.len() > CONTEXT {
        behind
    } else {
        ahead
    })
    .max(approach);
    // A last sample far below a climb is the start of a fall. Only one beyond all reason is false.
    let reason = if ahead.is_empty() {
        let (low, high) = extremes(&values[..start]);
        (low - values[start]).max(values[start] - high) - 0.5 * (high - low)
    } else {
        size - SPIKE_STEPS * stays
    };
    let (low, high) = extremes(&[behind, ahead].concat());
    let scale = (SPIKE_STEPS * pace).min(high - low);
    // Next to a false sample a sound one also sticks out, but only from its two neighbours.
    let is_alone = (after - before).abs() < size / 2.0 || !(low..=high).contains(&values[start]);
    (size > least + scale && reason > 0.0 && is_alone && !recurs(values, start, side, size))
        .then_some(Spike { members, size })
}

/// Whether the trace keeps reaching half as far nearby, as it does under a fast cutter.
fn recurs(values: &[f64], at: usize, side: f64, size: f64) -> bool {
    let reach = 3 * FEWEST_TEETH;
    let near = &values[at.saturating_sub(reach)..(at + reach).min(values.len())];
    let is_far = |value: f64| side * (values[at] - value) < size / 2.0;
    near.windows(2)
        .filter(|pair| !is_far(pair[0]) && is_far(pair[1]))
        .count()
        > CONTEXT
}

/// Pulses that keep a beat are the load; only far larger ones are still false.
fn spare_teeth(spikes: &mut Vec<Spike>) {
    let spacing = |pair: &[Spike]| (pair[1].members.start - pair[0].members.start) as f64;
    let spacings: Vec<f64> = spikes.windows(2).map(spacing).collect();
    let usual = median(&spacings);
    let on_the_beat = |spacing: &&f64| (**spacing - usual).abs() <= 1.0 + 0.05 * usual;
    let beats = spacings.iter().filter(on_the_beat).count();
    if spikes.len() >= FEWEST_TEETH && 2 * beats > spacings.len() {
        let tooth = median(&spikes.iter().map(|spike| spike.size).collect::<Vec<_>>());
        spikes.retain(|spike| spike.size > 5.0 * tooth);
    }
}
