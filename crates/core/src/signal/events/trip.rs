//! Every click of a safety clutch: a deep fall that is faster than the climb before it.

use super::peak::Peak;
use super::{Candidate, Search};
use crate::message::Result;
use crate::signal::Found;
use crate::signal::robust::{extremes, quantile, weighted_median};
use crate::signal::tuning::*;

pub fn trip(search: &Search) -> Result<Found> {
    let load = search.load();
    let (low, high) = extremes(&load[search.window.clone()]);
    let largest = high.max(-low);
    let rise = (CLEAR / 2.0 * search.trace.noise).max(2.0 * LEAST_SLIP * largest);
    let shape = |peak: &Peak| HEIGHT.of(peak.height() / largest) * CLICK_DEPTH.of(peak.depth());
    let mut peaks = search.peaks(&load, rise, CLICK_DEPTH.0);
    peaks.retain(|peak| shape(peak) > 0.0);
    // Falls that a hand could have made are judged together: all are its strokes, or none.
    let shed = |peak: &Peak| (peak.depth() * peak.height() / largest).powi(2);
    let speeds = peaks.iter().map(|peak| (peak.speed(), shed(peak)));
    let slow = Vec::from_iter(speeds.filter(|each| each.0 < PLAIN_CLICK));
    let shared = weighted_median(slow.iter().copied());
    let score = |peak: &Peak| {
        let own = peak.speed();
        let is_alike = own < PLAIN_CLICK && (slow.len() >= FEWEST_PECKS || own < shared);
        let alike = shared.min(ALIKE * own);
        let speed = if is_alike { alike } else { own };
        shape(peak) * CLICK_SPEED.of(speed) * peak.stands_out(peak.depth())
    };
    let likely = Vec::from_iter(peaks.iter().filter(|peak| score(peak) >= LIKELY));
    let usual = quantile(likely.iter().map(|peak| peak.height()), 0.5);
    let usual_s = quantile(likely.iter().map(|peak| peak.climb_s()), 0.75);
    let candidate = |peak: &Peak| {
        let mut score = score(peak) * CLIMB_LENGTH.of(peak.climb_s() / usual_s);
        if peak.top == peaks[peaks.len() - 1].top && peak.depth() >= RELEASE {
            score *= LAST_CLICK.of(peak.height() / usual);
        }
        // What is as high as a click and nearly as fast is never left out without a word.
        let is_near = peak.height() > (1.0 - SWING) * usual && ALIKE * peak.speed() > CLICK_SPEED.0;
        if is_near && !likely.is_empty() {
            score = score.max(POSSIBLE.midpoint(LIKELY));
        }
        let tremor = peak.tremor(peak.foot).max(peak.tremor(peak.trough));
        let gradual = (likely.len() < 2 && peak.is_gradual()).then_some("gradual");
        let doubt = peak.held_s(tremor).map(|_| "held").or(gradual);
        peak.reading().scored(score, doubt)
    };
    let best = peaks.iter().map(score).fold(0.0, f64::max);
    let is_chosen = |each: &Candidate| each.score > LIKELY * best;
    let (chosen, others): (Vec<_>, _) = peaks.iter().map(candidate).partition(is_chosen);
    match chosen.is_empty() {
        true => Err(search.absent(text!("signal.no_trip"))),
        false => Ok(search.answer(chosen, others, None)),
    }
}
