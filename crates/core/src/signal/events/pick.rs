//! Readings at places that a person chose.

use super::Search;
use crate::message::Result;
use crate::signal::Found;
use crate::signal::tuning::{CLEAR, LEAST_SLIP, SNAP};
use crate::trace::Span;

/// At the peak next to that time, if there is one.
pub fn peak(search: &Search, time_s: f64) -> Result<Found> {
    let (trace, samples, load) = (search.trace, &search.trace.samples, search.load());
    let snap_s = (SNAP * samples.duration_s()).max(2.0 * samples.step_s);
    let nearby = samples.within(Span::new(time_s - snap_s, time_s + snap_s));
    let distance = |at: &usize| (samples.time_s[*at] - time_s).abs().to_bits();
    let at = nearby.clone().min_by_key(distance);
    let at = at.ok_or_else(|| search.absent(text!("signal.nothing_at", time = time_s)))?;
    let mut peaks = search.peaks(&load, CLEAR / 2.0 * trace.noise, LEAST_SLIP);
    peaks.retain(|peak| nearby.contains(&peak.top));
    peaks.sort_by(|a, b| a.height().total_cmp(&b.height()));
    let (here, value) = (at..at + 1, trace.fit[at] - search.zero.at(time_s));
    let span = samples.span_of(here.clone());
    let there = || search.reading(span, here, value, trace.scatter_at(at));
    let reading = peaks.last().map_or_else(there, |peak| peak.reading());
    Ok(search.answer(vec![reading.scored(1.0, None)], vec![], None))
}

pub fn span(search: &Search, span: Span) -> Result<Found> {
    let absent = text!("signal.nothing_in", from = span.start_s, to = span.end_s);
    let reading = search.level(span).ok_or_else(|| search.absent(absent))?;
    Ok(search.answer(vec![reading.scored(1.0, None)], vec![], None))
}
