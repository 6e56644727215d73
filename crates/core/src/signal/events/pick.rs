//! Readings at places that a person chose.

use super::peak::Load;
use super::{Candidate, answer};
use crate::message::Result;
use crate::signal::prepared::Prepared;
use crate::signal::samples::length;
use crate::signal::tuning::{CLEAR, LEAST_SLIP, SNAP};
use crate::signal::{Found, Reading, Zero};
use crate::trace::Span;

/// At the peak next to that time, if there is one.
pub fn peak(trace: &Prepared, zero: &Zero, time_s: f64) -> Result<Found> {
    let samples = &trace.samples;
    let snap_s = (SNAP * length(samples.span_of(0..samples.len()))).max(2.0 * samples.step_s);
    let nearby = samples.within(Span::new(time_s - snap_s, time_s + snap_s));
    let distance = |at: usize| (samples.time_s[at] - time_s).abs();
    let closest = (nearby
        .clone()
        .min_by(|&a, &b| distance(a).total_cmp(&distance(b))))
    .ok_or_else(|| trace.absent(text!("signal.nothing_at", time = time_s)))?;
    let loads = Load::both(trace, zero, 0..samples.len());
    let load = &loads[usize::from(loads[0].values[closest] < 0.0)];
    let peaks = load.peaks(0..samples.len(), CLEAR / 2.0 * trace.noise, LEAST_SLIP);
    let peak = (peaks.into_iter().filter(|peak| nearby.contains(&peak.top)))
        .max_by(|a, b| load.height(*a).total_cmp(&load.height(*b)));
    let there = || trace.point(closest, closest..closest + 1, zero);
    Ok(picked(
        trace,
        zero,
        peak.map_or_else(there, |peak| load.reading(peak)),
    ))
}

pub fn span(trace: &Prepared, zero: &Zero, span: Span) -> Result<Found> {
    let absent = text!("signal.nothing_in", from = span.start_s, to = span.end_s);
    let reading = trace
        .level(span, zero)
        .ok_or_else(|| trace.absent(absent))?;
    Ok(picked(trace, zero, reading))
}

fn picked(trace: &Prepared, zero: &Zero, reading: Reading) -> Found {
    let (score, doubt) = (1.0, None);
    let chosen = vec![Candidate {
        reading,
        score,
        doubt,
    }];
    answer(trace, zero, chosen, Vec::new(), true)
}
