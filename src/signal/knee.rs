//! The load at the instant a fall begins.
//!
//! An average across the corner would shave it and the highest sample would add noise to it, so
//! the peak is where a line through the climb alone meets the fall.

use std::ops::Range;

use super::falls::Load;
use super::line::Line;
use super::samples::extremes;

/// How long a fall is taken to last when the rate is too low to show it.
const UNSEEN_FALL_S: f64 = 0.025;
/// A slower fall is gradual.
const ROUND_S: f64 = 0.06;
/// How much earlier, and how much higher, than its fall a load may have peaked.
const LOOKBACK_S: f64 = 1.5;
const MOST_SAG: f64 = 1.15;
/// The share by which the load is believed to have climbed on after the last sample.
const MOST_UNSEEN: f64 = 0.015;
/// No climb is trusted to be straight for longer.
const LONGEST_CLIMB_S: f64 = 2.0;
/// Standard errors by which lines through a short and a long stretch may disagree.
const AGREEMENT: f64 = 2.2;

#[derive(Debug, Clone)]
pub struct Peak {
    pub load: f64,
    pub time_s: f64,
    /// The last sample of the climb.
    pub index: usize,
    /// The standard error of the load.
    pub error: f64,
}

/// `middle` is a sample halfway down a fall that looks `apparent_s` long and ends at `after`;
/// the climb starts no earlier than `since`.
pub fn peak(load: &Load, since: usize, middle: usize, after: f64, apparent_s: f64) -> Option<Peak> {
    let (time_s, values) = (&load.samples.time_s, &load.samples.values);
    let step_s = load.samples.step_s;
    let clear = middle.checked_sub(1 + (0.6 * apparent_s / step_s) as usize)?;
    let mut last = clear.max(since + 1).min(middle - 1);
    let mut line = climb(load, since, last)?;
    // Back off from a rounded shoulder, then go on for as long as samples keep to the line.
    let shortfall = |line: Line, at: usize| line.at(time_s[at]) - values[at];
    let slack = 2.5 * load.noise;
    for _ in 0..3 {
        let Some(earlier) = climb(load, since, last - 1) else {
            break;
        };
        if shortfall(earlier, last) <= slack * earlier.error_at(time_s[last]).hypot(1.0) {
            break;
        }
        (last, line) = (last - 1, earlier);
    }
    let edge = (middle + load.reach).min(values.len() - 1);
    let on_line = (last..edge).rfind(|&at| shortfall(line, at) <= slack);
    if let Some(later) = on_line.filter(|&later| later > last) {
        // The very last may have begun to fall by less than the noise can show.
        line = climb(load, since, (later - 1).max(last))?;
        last = later;
    }
    let depth = line.at(time_s[last]) - after;
    let fallen = shortfall(line, last + 1) / depth;
    let fall_s = match apparent_s > 2.5 * step_s {
        true => (apparent_s - load.blur_s()).max(step_s),
        false => apparent_s.min(UNSEEN_FALL_S),
    };
    let room_s = (time_s[last + 1] - time_s[last]).min(2.0 * step_s);
    let latest_s = (room_s - fallen.clamp(0.0, 1.0) * fall_s).max(0.0);
    // A fall that lies wholly between two samples may have begun at any time that leaves it room.
    let unknown_s = if fallen > 0.85 { latest_s } else { 0.0 };
    let knee_s = time_s[last] + latest_s - unknown_s / 2.0;
    let timing = line.slope() * unknown_s.max(0.3 * step_s) / 12f64.sqrt();
    let noise = load.noise.max(line.scatter());
    let correlated = load.smooth_noise * ((2 * load.reach + 1) as f64).sqrt();
    let error = (noise.max(correlated) * line.error_at(knee_s)).min(noise);
    // A line through a climb that bends over passes above anything that was measured.
    let highest = extremes(&values[last.saturating_sub(3)..=last]).1;
    let ceiling = highest
        + (line.slope().abs() * (knee_s - time_s[last])).min(MOST_UNSEEN * highest)
        + 2.0 * load.noise;
    let mut peak = Peak {
        load: line.at(knee_s).min(ceiling),
        time_s: knee_s,
        index: last,
        error: error.hypot(timing),
    };
    // A load that sagged before it let go was highest earlier. So was one that gave way gradually,
    // whose top is round and has no corner to find.
    let is_round = apparent_s > ROUND_S.max(4.0 * step_s).max(2.0 * load.blur_s());
    let (lookback_s, margin) = match is_round {
        true => (2.0 * apparent_s, -2.0 * load.smooth_noise),
        false => (LOOKBACK_S, 4.0 * load.smooth_noise.hypot(peak.error)),
    };
    let earliest = last.saturating_sub(load.samples.count_in(lookback_s));
    let recent = earliest.max(since)..=last;
    let top = recent.max_by(|&a, &b| load.smooth[a].total_cmp(&load.smooth[b]))?;

    if (peak.load + margin..MOST_SAG * peak.load).contains(&load.smooth[top]) {
        (peak.load, peak.time_s) = (load.smooth[top].max(peak.load), time_s[top]);
        peak.error = load.smooth_noise;
    }
    (peak.load > 0.0).then_some(peak)
}

/// A fall just before this one and from higher up, too faint to be sure of on its own, was the first
/// of a series. `unsure` holds the samples up to the end of the last such fall.
pub fn first_of_series(load: &Load, peak: Peak, unsure: Range<usize>) -> Peak {
    let earliest = peak.index.saturating_sub(load.samples.count_in(LOOKBACK_S));
    let top = (unsure.start.max(earliest)..unsure.end)
        .max_by(|&a, &b| load.smooth[a].total_cmp(&load.smooth[b]));
    let higher = peak.load + load.smooth_noise..MOST_SAG * peak.load;
    match top.filter(|&top| higher.contains(&load.smooth[top])) {
        Some(index) => Peak {
            load: load.smooth[index],
            time_s: load.samples.time_s[index],
            index,
            error: load.smooth_noise.hypot(peak.error),
        },
        None => peak,
    }
}

/// The line through the longest stretch ending at `last` that agrees there with every shorter one.
fn climb(load: &Load, since: usize, last: usize) -> Option<Line> {
    let samples = &load.samples;
    let longest = (last + 1)
        .checked_sub(since)?
        .min(samples.count_in(LONGEST_CLIMB_S).max(12));
    if longest < 2 {
        return None;
    }
    let end_s = samples.time_s[last];
    let mut lines = vec![samples.line(last - 1..last + 1)];
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    let mut count = 2;
    // Within this many samples a corner is less likely than noise that looks like one.
    let trusted = samples.count_in(0.12).min(longest / 4).max(4);
    while count < longest {
        let known = lines[lines.len() - 1];
        if count >= trusted {
            let margin = AGREEMENT * load.noise * known.error_at(end_s);
            low = low.max(known.at(end_s) - margin);
            high = high.min(known.at(end_s) + margin);
        }
        let longer = (count + count.div_ceil(4)).min(longest);
        let added = samples.line(last + 1 - longer..last + 1 - count);
        let line = added.join(known);
        let bend = (line.misfit() - known.misfit() - added.misfit()) / load.noise.powi(2);
        let bent = bend > 14.0 && count >= trusted;
        if bent || !(low..=high).contains(&line.at(end_s)) {
            // The corner that has just shown was already pulling at the last line.
            return Some(lines[lines.len().saturating_sub(if count > 8 { 2 } else { 1 })]);
        }
        lines.push(line);
        count = longer;
    }
    lines.pop()
}
