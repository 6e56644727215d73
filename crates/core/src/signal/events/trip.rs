//! Every click of a safety clutch: a deep fall that is faster than the climb before it.

use std::ops::Range;

use super::peak::{Load, Peak};
use super::{Candidate, answer};
use crate::message::Result;
use crate::signal::prepared::Prepared;
use crate::signal::robust::{extremes, quantile, weighted_median};
use crate::signal::tuning::*;
use crate::signal::{Found, Zero};
use crate::trace::Doubt;

pub fn trip(trace: &Prepared, zero: &Zero, window: Range<usize>) -> Result<Found> {
    let loads = Load::both(trace, zero, window);
    let largest = loads
        .iter()
        .map(|load| extremes(&load.values).1)
        .fold(0.0, f64::max);
    let rise = (CLEAR / 2.0 * trace.noise).max(2.0 * LEAST_SLIP * largest);
    let mut tops: Vec<(&Load, Peak, f64)> = Vec::new();
    for load in &loads {
        let peaks = load
            .peaks(0..load.values.len(), rise, 4.0 * LEAST_SLIP)
            .into_iter();
        let deep = peaks.filter(|peak| shape(load, *peak, largest) > 0.0);
        tops.extend(deep.map(|peak| (load, peak, speed(load, peak))));
    }
    // Falls that a hand could have made are judged together: all are its strokes, or none.
    let slow = || tops.iter().filter(|top| top.2 < PLAIN_CLICK);
    let shed = |load: &Load, peak: Peak| (load.depth(peak) * load.height(peak) / largest).powi(2);
    let shared = weighted_median(slow().map(|&(load, peak, speed)| (speed, shed(load, peak))));
    let are_many = slow().count() >= FEWEST_PECKS;
    let score = |&(load, peak, own): &(&Load, Peak, f64)| {
        let is_alike = own < PLAIN_CLICK && (are_many || own < shared);
        let speed = if is_alike { shared.min(1.5 * own) } else { own };
        let stands_out = load.fall(peak, load.depth(peak), peak.trough).stands_out;
        shape(load, peak, largest) * CLICK_SPEED.of(speed) * stands_out
    };
    let mut scored: Vec<_> = tops.iter().map(|top| (top.0, top.1, score(top))).collect();
    scored.sort_by_key(|each| each.1.top);
    let likely = scored.iter().filter(|each| each.2 >= LIKELY);
    let usual = quantile(
        likely.clone().map(|(load, peak, _)| load.height(*peak)),
        0.5,
    );
    let usual_s = quantile(likely.map(|(load, peak, _)| load.climb_s(*peak)), 0.75);
    let last = scored.last().map(|each| each.1.top);
    let is_alone = scored.iter().filter(|each| each.2 >= LIKELY).count() < 2;
    let candidate = |(load, peak, mut score): (&Load, Peak, f64)| {
        // The rig rings after a click, far quicker than anyone loads it.
        score *= HOLD_LENGTH.of(2.0 * load.climb_s(peak) / usual_s);
        if Some(peak.top) == last && load.depth(peak) >= RELEASE {
            score *= LAST_CLICK.of(load.height(peak) / usual);
        }
        // What is as high as a click and falls as fast is never left out without a word.
        if load.height(peak) > (1.0 - SWING) * usual
            && CLICK_SPEED.of(1.5 * speed(load, peak)) > 0.0
            && usual > 0.0
        {
            score = score.max(LIKELY - CLOSE_CALL / 2.0);
        }
        let held = load.held_s(peak, load.tremor(peak, peak.trough));
        let held = held.map(|_| Doubt::new("held", text!("doubt.held")));
        Candidate {
            doubt: held
                .or_else(|| load.by_hand(peak).filter(|_| is_alone))
                .or_else(|| load.too_slow(peak)),
            reading: load.reading(peak),
            score,
        }
    };
    let candidates = scored
        .into_iter()
        .map(candidate)
        .filter(|each| each.score > 0.0);
    let mut candidates: Vec<Candidate> = candidates.collect();
    let best = candidates.iter().map(|each| each.score).fold(0.0, f64::max);
    let chosen: Vec<Candidate> = candidates
        .extract_if(.., |each| each.score >= LIKELY * best)
        .collect();
    match chosen.is_empty() {
        true => Err(trace.absent(text!("signal.no_trip"))),
        false => Ok(answer(trace, zero, chosen, candidates, false)),
    }
}

fn shape(load: &Load, peak: Peak, largest: f64) -> f64 {
    HEIGHT.of(load.height(peak) / largest) * CLICK_DEPTH.of(load.depth(peak))
}

/// The climb and the fall are timed alike and over the same loads, so a hump scores 1. The upper
/// half must be quick too, or the load was eased off before it dropped.
fn speed(load: &Load, peak: Peak) -> f64 {
    let height = load.height(peak);
    let whole = (load.depth(peak) * height).min(height - load.values[peak.foot]);
    let over = |amount: f64| {
        load.quickest_s(peak.top, peak.foot, amount)
            / load.quickest_s(peak.top, peak.trough, amount)
    };
    over(whole).min(over(whole.min(height / 2.0)))
}
