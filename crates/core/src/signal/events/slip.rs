//! The first breakaway of a part that is pushed until it moves. As in ASTM D1894, that is the first
//! peak, which need not be the highest.

use super::peak::Peak;
use super::{Candidate, Search};
use crate::message::Result;
use crate::signal::Found;
use crate::signal::robust::{quantile, survey};
use crate::signal::tuning::*;

pub fn slip(search: &Search) -> Result<Found> {
    let (trace, load) = (search.trace, search.load());
    // Each time the load is put on and taken off is a test of its own.
    let rise = (CLEAR * trace.noise).max(UNLOADED * trace.range);
    let tests = search.peaks(&load, rise, RELEASE);
    let largest = tests.iter().map(Peak::height).fold(0.0, f64::max);
    let mut all = Vec::from_iter(tests.iter().flat_map(|peak| candidates(*peak, largest)));
    let weight = |at: &usize| all[*at].score * all[*at].reading.magnitude.value.powi(2);
    let likely = || (0..all.len()).filter(|&at| all[at].score >= LIKELY);
    let first = likely().min_by_key(|&at| all[at].doubt.is_some());
    let best = first.or((0..all.len()).max_by(|a, b| weight(a).total_cmp(&weight(b))));
    let chosen = all.remove(best.ok_or_else(|| search.absent(text!("signal.no_slip")))?);
    let value = chosen.reading.magnitude.value;
    for other in &mut all {
        if (other.reading.magnitude.value - value).abs() < NEGLIGIBLE * value {
            other.score = other.score.min(POSSIBLE);
        }
    }
    Ok(search.answer(vec![chosen], all, Some(0)))
}

/// Those of one test: each top that is the highest so far.
fn candidates(highest: Peak, largest: f64) -> Vec<Candidate> {
    let (mut peak, mut tops) = (highest, Vec::new());
    (peak.top, peak.trough) = (peak.foot, peak.foot);
    for at in highest.foot..=highest.top {
        if peak.at(at) > peak.height() {
            let is_wanted = tops.len() <= 2 * MOST_ALTERNATIVES && peak.depth() >= LEAST_SLIP;
            if is_wanted && HEIGHT.of(peak.height() / largest) > 0.0 {
                tops.extend(
                    Some((peak, (outdone(peak, at, largest), None))).filter(|top| top.1.0 > 0.0),
                );
            }
            (peak.top, peak.trough) = (at, at);
        } else if peak.at(at) < peak.at(peak.trough) {
            peak.trough = at;
        }
    }
    let verdict = last(highest);
    // On a load that was only set down and lifted, a faint top is its local noise.
    let least = if verdict.0 > 0.0 { 0.0 } else { SURE };
    // A specimen that goes on to break has often cracked, or crept in its grips, on the way.
    let breaks = verdict.1.is_none()
        && highest.depth() > 2.0 * SWING
        && CLICK_SPEED.of(highest.speed()) == 1.0;
    let (mut most, mut candidates) = (1.0, Vec::new());
    for (peak, (score, doubt)) in tops.into_iter().chain([(highest, verdict)]) {
        let mut score = score * HEIGHT.of(peak.height() / largest);
        if breaks && SLIP_DEPTH.of(peak.depth()) == 0.0 {
            score = score.min(POSSIBLE.midpoint(LIKELY));
        }
        if score > least {
            candidates.push(peak.reading().scored(score.min(most), doubt));
        }
        // What a part does once it has moved is no second opinion on when it did.
        most = if score >= SURE && !breaks {
            POSSIBLE
        } else {
            most
        };
    }
    candidates
}

/// How surely the load gave way, at whichever depth down to `deepest` that shows best: by more
/// than local noise and tremor, and for good. `also` weighs a depth and the time that it stayed down.
fn gave_way(peak: Peak, deepest: f64, end: usize, also: impl Fn(f64, f64) -> f64) -> f64 {
    let tremor = peak.tremor(peak.foot);
    let score = |depth: f64| {
        let is_back = |at: &usize| peak.at(*at) > (1.0 - depth / 2.0) * peak.height();
        let back = (peak.fallen(depth)..=end).find(is_back);
        let back_s = back.map_or(f64::INFINITY, |at| peak.time_s(at));
        let down_s = back_s - peak.time_s(peak.fallen(depth / 2.0));
        let taken_s = peak.time_s(peak.fallen(depth)) - peak.time_s(peak.top);
        let lasts = LASTS
            .of(down_s / taken_s.min(2.0 * peak.fall_s(depth)))
            .max(SLIP_DEPTH.of(depth));
        let beyond_tremor = BEYOND_TREMOR.of(depth * peak.height() / tremor);
        let score = peak.stands_out(depth) * lasts * beyond_tremor;
        if score > 0.0 {
            score * also(depth, down_s)
        } else {
            0.0
        }
    };
    let depths = std::iter::successors(Some(deepest), |depth| Some(depth / 2f64.sqrt()));
    let depths = depths.take_while(|depth| *depth >= LEAST_SLIP);
    depths.map(score).fold(0.0, f64::max)
}

/// A top that the load passes again at `regained` may be a regrip, which is slow and slight.
fn outdone(peak: Peak, regained: usize, largest: f64) -> f64 {
    gave_way(peak, peak.depth(), regained, |depth, down_s| {
        let speed = SLIP_SPEED.of(depth * down_s.max(peak.climb_s()) / peak.fall_s(depth));
        speed.max(SLIP_DEPTH.of(depth)) * SLIP_SIZE.of(depth * peak.height() / largest)
    })
}

/// The highest top is the answer for want of a better, so it is left to say how sure it is.
fn last(peak: Peak) -> (f64, Option<&'static str>) {
    let (start, end) = (peak.fallen(LEAST_SLIP), peak.fallen(RELEASE));
    let (is_released, is_one_stroke) = (peak.depth() >= RELEASE, peak.is_one_stroke());
    let sliding = quantile(survey(end + 1 - start).map(|at| peak.at(start + at)), 0.5);
    let deepest = match is_released && !is_one_stroke {
        true => 1.0 - sliding / peak.height(),
        false => peak.depth(),
    };
    let score = gave_way(peak, deepest, end, |_, _| 1.0);
    let slides = score >= LIKELY && !is_one_stroke;
    let snaps = is_released && !peak.is_gradual();
    let later = if slides { 0.0 } else { peak.tremor(end) };
    match peak.held_s(peak.tremor(peak.foot).max(later)) {
        Some(held_s) if is_released && peak.climb_s() < ABRUPT * held_s => (0.0, None),
        Some(_) if slides || snaps => (LIKELY, Some("held")),
        None if slides || snaps => (if snaps { 1.0 } else { score }, None),
        None if score >= LIKELY => (score, Some("gradual")),
        _ => (POSSIBLE, Some("no_fall")),
    }
}
