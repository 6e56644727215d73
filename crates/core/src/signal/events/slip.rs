//! The first breakaway of a part that is pushed until it moves. As in ASTM D1894, that is the first
//! peak, which need not be the highest.

use std::ops::Range;

use super::peak::{Load, Peak};
use super::{Candidate, answer};
use crate::message::Result;
use crate::signal::prepared::Prepared;
use crate::signal::robust::median;
use crate::signal::tuning::*;
use crate::signal::{Found, Zero};
use crate::trace::Doubt;

/// Each depth at which a fall is looked at is this many times the last.
const DEEPER: f64 = 1.4;

pub fn slip(trace: &Prepared, zero: &Zero, window: Range<usize>) -> Result<Found> {
    let loads = Load::both(trace, zero, window);
    // Each time the load is put on and taken off is a test of its own.
    let rise = CLEAR * trace.noise;
    let mut tests: Vec<(&Load, Peak)> = Vec::new();
    for load in &loads {
        let peaks = load.peaks(
            0..load.values.len(),
            rise.max(UNLOADED * trace.range),
            RELEASE,
        );
        tests.extend(peaks.into_iter().map(|peak| (load, peak)));
    }
    tests.sort_by_key(|test| test.1.top);
    let largest = (tests.iter().map(|(load, peak)| load.height(*peak))).fold(0.0, f64::max);
    tests.retain(|(load, peak)| HEIGHT.of(load.height(*peak) / largest) > 0.0);
    let each = tests
        .into_iter()
        .flat_map(|(load, peak)| test(load, peak, largest));
    let mut candidates: Vec<Candidate> = each.collect();
    let is_sure = |each: &Candidate| {
        each.is_likely()
            && each
                .doubt
                .as_ref()
                .is_none_or(|doubt| doubt.kind == "coarse")
    };
    let weight =
        |at: &usize| candidates[*at].score * candidates[*at].reading.magnitude.value.powi(2);
    let best = (0..candidates.len()).max_by(|a, b| weight(a).total_cmp(&weight(b)));
    let first = (candidates.iter().position(is_sure))
        .or(candidates.iter().position(Candidate::is_likely))
        .or(best)
        .ok_or_else(|| trace.absent(text!("signal.no_slip")))?;
    let chosen = candidates.remove(first);
    let value = chosen.reading.magnitude.value;
    for other in &mut candidates {
        if (other.reading.magnitude.value - value).abs() < NEGLIGIBLE * value {
            other.score = other.score.min(LIKELY - CLOSE_CALL);
        }
    }
    Ok(answer(trace, zero, vec![chosen], candidates, true))
}

/// The candidates in one test: each top that is the highest so far.
fn test(load: &Load, mut highest: Peak, largest: f64) -> Vec<Candidate> {
    let values = &load.values;
    if highest.trough == highest.top {
        let lower = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
        highest.trough = (highest.top..values.len())
            .min_by(lower)
            .unwrap_or(highest.top);
    }
    let mut candidates: Vec<Candidate> = Vec::new();
    let mut add = |peak: Peak, (score, doubt): (f64, Option<Doubt>)| {
        let score = score * HEIGHT.of(load.height(peak) / largest);
        // What a part does once it has moved is no second opinion on when it did.
        let has_moved = candidates
            .iter()
            .any(|each| each.score >= LIKELY + CLOSE_CALL);
        let score = if has_moved {
            score.min(LIKELY - CLOSE_CALL)
        } else {
            score
        };
        if score > 0.0 {
            let (reading, doubt) = (load.reading(peak), doubt.or_else(|| load.too_slow(peak)));
            candidates.push(Candidate {
                reading,
                score,
                doubt,
            });
        }
    };
    let mut peak = Peak {
        foot: highest.foot,
        top: highest.foot,
        trough: highest.foot,
    };
    for at in highest.foot..=highest.top {
        if values[at] > values[peak.top] {
            if HEIGHT.of(load.height(peak) / largest) > 0.0 && load.depth(peak) >= LEAST_SLIP {
                add(peak, (outdone(load, peak, at, largest), None));
            }
            (peak.top, peak.trough) = (at, at);
        } else if values[at] < values[peak.trough] {
            peak.trough = at;
        }
    }
    let verdict = last(load, highest);
    let is_set_down = verdict.0 == 0.0;
    add(highest, verdict);
    candidates.retain(|each| !is_set_down || each.score >= LIKELY + CLOSE_CALL);
    candidates
}

fn depths(deepest: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(deepest), |depth| Some(depth / DEEPER))
        .take_while(|depth| *depth >= LEAST_SLIP)
}

/// A top that the load passes again at `regained` may be a regrip or a tremor.
fn outdone(load: &Load, peak: Peak, regained: usize, largest: f64) -> f64 {
    let (climb_s, tremor) = (load.climb_s(peak), load.tremor(peak, peak.top));
    let score = |depth: f64| {
        let (fall, amount) = (
            load.fall(peak, depth, regained + 1),
            depth * load.height(peak),
        );
        let speed = depth * fall.down_s.unwrap_or(0.0).max(climb_s) / fall.duration_s;
        let is_a_break = SLIP_SPEED.of(speed).max(SLIP_DEPTH.of(depth));
        fall.is_real()
            * is_a_break
            * BEYOND_TREMOR.of(amount / tremor)
            * SLIP_SIZE.of(amount / largest)
    };
    depths(load.depth(peak)).map(score).fold(0.0, f64::max)
}

/// The highest top is the answer for want of a better, so it is left to say how sure it is.
fn last(load: &Load, peak: Peak) -> (f64, Option<Doubt>) {
    let (height, is_released) = (load.height(peak), load.depth(peak) >= RELEASE);
    let end = if is_released {
        load.fallen(peak, RELEASE)
    } else {
        peak.trough
    };
    let is_one_stroke = load.is_one_stroke(peak);
    let deepest = match is_released && !is_one_stroke {
        true => 1.0 - median(&load.values[load.fallen(peak, LEAST_SLIP)..=end]) / height,
        false => load.depth(peak),
    };
    let tremor = load.tremor(peak, peak.top);
    let fall = |depth: f64| {
        load.fall(peak, depth, end).is_real() * BEYOND_TREMOR.of(depth * height / tremor)
    };
    let slides = depths(deepest).map(fall).fold(0.0, f64::max);
    let is_real = slides >= LIKELY;
    let held_s = load.held_s(
        peak,
        if is_real && !is_one_stroke {
            tremor
        } else {
            load.tremor(peak, end)
        },
    );
    let by_hand = load.by_hand(peak).filter(|_| is_one_stroke || !is_real);
    let falls = is_real || is_released && by_hand.is_none();
    match held_s {
        None if falls => (if is_real { slides } else { 1.0 }, by_hand),
        Some(held_s) if is_released && load.climb_s(peak) < ABRUPT * held_s => (0.0, None),
        Some(_) if falls && by_hand.is_none() => {
            (LIKELY, Some(Doubt::new("held", text!("doubt.held"))))
        }
        _ => (
            LIKELY - CLOSE_CALL,
            Some(Doubt::new("no_fall", text!("doubt.no_fall"))),
        ),
    }
}
