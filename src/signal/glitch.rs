//! Finds false samples: short runs that jump away from both neighbours and straight back.

use super::samples::{Samples, median, noise};

const LONGEST_RUN: usize = 3;
/// Steps on each side that show how fast the trace is really moving there.
const CONTEXT: usize = 5;

/// How to take short pulses that keep coming back.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pulses {
    AreFalse,
    /// A cutter's teeth make them.
    MayBeReal,
}

struct Glitch {
    start: usize,
    count: usize,
    size: f64,
}

/// For each sample, whether it is sound. `floor` is the least noise to assume.
fn sound(values: &[f64], floor: f64, pulses: Pulses) -> Vec<bool> {
    let least = 4.0 * noise(values, 1, |_| true).max(floor);
    let mut glitches = Vec::new();
    let mut previous = None;
    let mut at = 0;
    while at < values.len() {
        match glitch_at(values, at, previous, least) {
            Some(glitch) => {
                at += glitch.count;
                glitches.push(glitch);
            }
            None => {
                previous = Some(values[at]);
                at += 1;
            }
        }
    }
    if pulses == Pulses::MayBeReal && glitches.len() >= 20 {
        let spacing = |pair: &[Glitch]| (pair[1].start - pair[0].start) as f64;
        let spacings: Vec<f64> = glitches.windows(2).map(spacing).collect();
        let usual = median(&spacings);
        let on_the_beat = |spacing: &&f64| (**spacing - usual).abs() <= 1.0 + 0.05 * usual;
        if usual < 20.0 || 2 * spacings.iter().filter(on_the_beat).count() > spacings.len() {
            let sizes: Vec<f64> = glitches.iter().map(|glitch| glitch.size).collect();
            let tooth = median(&sizes);
            glitches.retain(|glitch| glitch.size > 5.0 * tooth);
        }
    }
    let mut sound = vec![true; values.len()];
    for glitch in glitches {
        sound[glitch.start..][..glitch.count].fill(false);
    }
    sound
}

/// `previous` is the last sound value. A peak is no glitch, since the trace climbs to it at its
/// usual pace.
fn glitch_at(values: &[f64], start: usize, previous: Option<f64>, least: f64) -> Option<Glitch> {
    if previous.is_some_and(|previous| (values[start] - previous).abs() <= least) {
        return None;
    }
    let pace = |context: &[f64]| {
        let mut steps = [0.0; CONTEXT];
        for (step, pair) in steps.iter_mut().zip(context.windows(2)) {
            *step = (pair[1] - pair[0]).abs();
        }
        steps.sort_unstable_by(f64::total_cmp);
        steps[CONTEXT - context.len().saturating_sub(1).div_ceil(2).max(1)]
    };
    (1..=LONGEST_RUN.min(values.len() - start)).find_map(|count| {
        let end = start + count;
        let (before, after) = match (previous, values.get(end)) {
            (Some(before), Some(&after)) => (before, after),
            (Some(only), None) | (None, Some(&only)) if count == 1 => (only, only),
            _ => return None,
        };
        let beyond = |value: &f64| (value - before.max(after)).max(before.min(after) - value);
        let size = values[start..end]
            .iter()
            .map(beyond)
            .fold(f64::INFINITY, f64::min);
        // A valley between two peaks is left by degrees, so its two rims differ.
        if size <= least || count > 1 && size < (before - after).abs() {
            return None;
        }
        let behind = pace(&values[start.saturating_sub(CONTEXT + 1)..start]);
        let ahead = pace(&values[end..(end + CONTEXT + 1).min(values.len())]);
        // Next to a fall only one side is calm, but a glitch there still returns to where it left.
        let returns = count == 1
            && size > 4.0 * least
            && start > CONTEXT
            && (before - after).abs() < 0.2 * size
            && end + CONTEXT < values.len();
        let usual = if returns {
            behind.min(ahead)
        } else {
            behind.max(ahead)
        };
        // The overshoot after a fall carries on a move that was already under way.
        let under_way = count > 1
            && start > 1
            && previous == Some(values[start - 1])
            && (before - values[start - 2]) * (values[start] - before).signum() > 0.5 * size;
        (size > least + 3.0 * usual && !under_way).then_some(Glitch { start, count, size })
    })
}

/// Drops the false samples and counts them.
pub fn remove(samples: &mut Samples, floor: f64, pulses: Pulses) -> usize {
    // Several close together make the trace look restless, and so hide the last of them.
    match remove_once(samples, floor, pulses) {
        count @ 2.. => count + remove_once(samples, floor, pulses),
        count => count,
    }
}

fn remove_once(samples: &mut Samples, floor: f64, pulses: Pulses) -> usize {
    let sound = sound(&samples.values, floor, pulses);
    let count = sound.iter().filter(|sound| !**sound).count();
    // If a third is false, there is no telling which third.
    if 3 * count > sound.len() {
        return 0;
    }
    for column in [&mut samples.time_s, &mut samples.values] {
        let mut verdicts = sound.iter();
        column.retain(|_| verdicts.next() == Some(&true));
    }
    count
}
