//! The unloaded zero: a line through the idle stretches, which takes out offset and drift.

use super::flats::Flat;
use super::line::Line;
use super::prepared::Prepared;
use super::samples::{Samples, average, extremes, length};
use crate::trace::Span;

/// An idle stretch is averaged over this long at a time, so that the line follows its drift.
const ANCHOR_S: f64 = 3.0;
const MOST_ANCHORS: usize = 16;
/// A shorter pause at either end is not trusted to be unloaded.
const SHORTEST_IDLE_S: f64 = 0.3;
/// A level within this share of the range from the zero line is unloaded.
pub const UNLOADED: f64 = 0.02;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Zeroing {
    /// Count from the unloaded stretches.
    Find,
    /// Take the values as they stand.
    Off,
}

/// What the zero line rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// Idle stretches before and after the load.
    Both,
    Before,
    After,
    /// There is no idle stretch, so values are taken as they stand.
    Missing,
    /// Values are taken as they stand, as was asked.
    Off,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Anchor {
    time_s: f64,
    value: f64,
    error: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Zero {
    pub basis: Basis,
    /// The stretches taken as unloaded.
    pub idle: Vec<Span>,
    anchors: Vec<Anchor>,
    /// How fast the zero moves beyond the anchors, and how fast it might.
    trend: (f64, f64),
}

/// How much a kind of trace lets its idle stretches differ.
#[derive(Debug, Clone, Copy)]
pub struct Allowance {
    /// The share of the range by which the last may lie off the first for no visible reason.
    pub shift: f64,
    /// How long a pause near zero between loads must be to count as idle.
    pub pause_s: f64,
}

impl Zero {
    pub fn at(&self, time_s: f64) -> f64 {
        match self.around(time_s) {
            (Some(a), Some(b)) => {
                a.value + (b.value - a.value) * (time_s - a.time_s) / (b.time_s - a.time_s)
            }
            (Some(only), None) | (None, Some(only)) => {
                only.value + self.trend.0 * (time_s - only.time_s)
            }
            (None, None) => 0.0,
        }
    }

    /// The same line on a time axis that is `factor` times as long.
    pub(super) fn stretch(&mut self, factor: f64) {
        self.idle
            .iter_mut()
            .for_each(|span| super::pace::stretch(span, factor));
        self.anchors
            .iter_mut()
            .for_each(|anchor| anchor.time_s *= factor);
        self.trend = (self.trend.0 / factor, self.trend.1 / factor);
    }

    pub(super) fn rests_on(&self, flat: &Flat) -> bool {
        let start_s = flat.core().start_s;
        (self
            .idle
            .binary_search_by(|idle| idle.start_s.total_cmp(&start_s)))
        .is_ok()
    }

    pub(super) fn above(&self, samples: &Samples) -> Samples {
        let mut above = samples.clone();
        for (value, &time_s) in above.values.iter_mut().zip(&samples.time_s) {
            *value -= self.at(time_s);
        }
        above
    }

    /// Its corners over a span, for drawing.
    pub fn line(&self, span: Span) -> Vec<(f64, f64)> {
        let corners = self.anchors.iter().map(|anchor| anchor.time_s);
        let inside = corners.filter(|time_s| (span.start_s..span.end_s).contains(time_s));
        let times = [span.start_s].into_iter().chain(inside).chain([span.end_s]);
        times.map(|time_s| (time_s, self.at(time_s))).collect()
    }

    /// Standard uncertainties from noise and from drift. Between two idle stretches the zero may
    /// have moved at any moment, so it lies anywhere between their levels.
    pub(super) fn uncertainty(&self, time_s: f64) -> (f64, f64) {
        match self.around(time_s) {
            (Some(a), Some(b)) => {
                let share = (time_s - a.time_s) / (b.time_s - a.time_s);
                let noise = (a.error * (1.0 - share)).hypot(b.error * share);
                (noise, (b.value - a.value).abs() / 12f64.sqrt())
            }
            (Some(only), None) | (None, Some(only)) => {
                (only.error, self.trend.1 * (time_s - only.time_s).abs())
            }
            (None, None) => (0.0, 0.0),
        }
    }

    fn around(&self, time_s: f64) -> (Option<&Anchor>, Option<&Anchor>) {
        let next = self
            .anchors
            .partition_point(|anchor| anchor.time_s <= time_s);
        (self.anchors[..next].last(), self.anchors.get(next))
    }

    pub(super) fn find(trace: &Prepared, zeroing: Zeroing, allowance: Allowance) -> Self {
        if zeroing == Zeroing::Off {
            return Self::through(trace, Basis::Off, Vec::new());
        }
        if let Some(known) = &trace.known_zero {
            return known.clone();
        }
        let (basis, ends) = idle_ends(trace, allowance.shift);
        let rough = Self::through(trace, basis, ends.iter().map(|flat| flat.core()).collect());
        if ends.is_empty() {
            return rough;
        }
        let is_idle = |flat: &&Flat| {
            let off = (flat.line.mean - rough.at(flat.line.mean_s)).abs();
            let tolerance = UNLOADED * trace.range + 2.0 * rough.uncertainty(flat.line.mean_s).1;
            ends.iter().any(|end| end.span == flat.span)
                || flat.duration_s() >= allowance.pause_s
                    && off <= tolerance.min(allowance.shift.max(UNLOADED) * trace.range)
        };
        let idle = trace.flats.iter().filter(is_idle).map(Flat::core);
        Self::through(trace, basis, idle.collect())
    }

    /// The line through stretches that are known to be unloaded.
    pub(super) fn through(trace: &Prepared, basis: Basis, idle: Vec<Span>) -> Self {
        let anchor = |span: Span| {
            let (value, error) = trace.mean(span)?;
            let time_s = average(&trace.fine.time_s[trace.fine.within(span)]);
            Some(Anchor {
                time_s,
                value,
                error,
            })
        };
        let part_s = ANCHOR_S.max(30.0 * trace.fine.step_s);
        let parts = idle.iter().flat_map(|&span| parts(span, part_s));
        let mut anchors: Vec<Anchor> = parts.filter_map(anchor).collect();
        anchors.dedup_by(|later, earlier| later.time_s <= earlier.time_s);
        let trend = match (basis, &idle[..]) {
            (Basis::Before, [.., span]) => trend(trace, *span, 0.08),
            // What moves just after a load may be its last remains rather than drift.
            (Basis::After, [span, ..]) => trend(trace, *span, 0.4),
            _ => (0.0, 0.0),
        };
        Self {
            basis,
            idle,
            anchors,
            trend,
        }
    }
}

/// Parts of about `part_s`, spread evenly from one end of the span to the other.
fn parts(span: Span, part_s: f64) -> impl Iterator<Item = Span> {
    let fitting = (length(span) / part_s).floor().max(1.0);
    let part_s = length(span) / fitting;
    let count = (fitting as usize).min(MOST_ANCHORS);
    let stride_s = (length(span) - part_s) / (count - 1).max(1) as f64;
    (0..count).map(move |part| {
        let start_s = span.start_s + part as f64 * stride_s;
        Span::new(start_s, start_s + part_s)
    })
}

/// With idle samples on one side only, drift is carried on if it is plain and steady there, and
/// they make up at least this share of the trace.
fn trend(trace: &Prepared, idle: Span, share: f64) -> (f64, f64) {
    let members = trace.coarse.within(idle);
    if members.len() < 8 {
        return (0.0, 0.0);
    }
    let middle = members.start.midpoint(members.end);
    let halves = [members.start..middle, middle..members.end].map(|half| trace.coarse.line(half));
    let line = halves[0].join(halves[1]);
    let error = line.scatter().max(trace.noise) * line.slope_error();
    let agrees = |half: &Line| (half.slope() / line.slope() - 1.0).abs() < 0.5;
    let long_enough = length(idle) >= share * trace.coarse.duration_s();
    match line.slope().abs() > 5.0 * error && halves.iter().all(agrees) && long_enough {
        true => (line.slope(), error.hypot(line.slope() / 12f64.sqrt())),
        false => (
            0.0,
            line.slope()
                .abs()
                .min(UNLOADED * trace.range / length(idle)),
        ),
    }
}

/// Which of the flats at the two ends of the trace are unloaded.
fn idle_ends<'a>(trace: &'a Prepared, shift: f64) -> (Basis, Vec<&'a Flat>) {
    let (values, range) = (&trace.coarse.values, trace.range);
    let shortest_s = SHORTEST_IDLE_S.min(0.04 * trace.coarse.duration_s());
    // Nothing but a start-up transient or a light touch may lie between it and the trace's end.
    let reaches_end = |flat: &Flat, beyond: &[f64]| {
        let slight = |value: &f64| (value - flat.line.mean).abs() <= 0.1 * range;
        beyond.len() as f64 * trace.coarse.step_s <= 0.5 * shortest_s || beyond.iter().all(slight)
    };
    let lasting = |flat: &&Flat| flat.duration_s() + trace.coarse.step_s >= shortest_s;
    let lead = (trace.flats.iter().find(lasting))
        .filter(|flat| reaches_end(flat, &values[..flat.samples.start]));
    let tail = (trace.flats.iter().rfind(lasting))
        .filter(|flat| reaches_end(flat, &values[flat.samples.end..]));
    let (low, high) = extremes(values);
    // A load in one direction leaves its zero at the edge of the range.
    let inset = |flat: &Flat| (flat.line.mean - low).min(high - flat.line.mean) / range;
    let at_edge = |flat: &Flat| inset(flat) <= 0.05 + 4.0 * trace.noise / range;
    match (lead, tail) {
        (Some(lead), Some(tail)) if lead.span == tail.span => (Basis::Both, vec![lead]),
        (Some(lead), Some(tail)) if is_drift(trace, lead, tail, shift) => {
            (Basis::Both, vec![lead, tail])
        }
        (Some(lead), Some(tail)) => {
            let (first, last) = (lead.line.mean.abs(), tail.line.mean.abs());
            let starts_loaded = match at_edge(lead) {
                true => last < 0.25 * range && first > 0.75 * range,
                false => inset(lead) > 0.1 && (last < first || first > 0.05 * range),
            };
            match starts_loaded && at_edge(tail) {
                true => (Basis::After, vec![tail]),
                false => (Basis::Before, vec![lead]),
            }
        }
        (Some(lead), None) => (Basis::Before, vec![lead]),
        (None, Some(tail)) => {
            // A part that is still sliding also ends on a flat, as does a load that is still held.
            let climbed = (values[0] - tail.line.mean).abs() < 0.5 * range;
            let is_low = inset(tail) <= 0.15;
            match is_low && (climbed || tail.line.mean.abs() < 0.5 * range) {
                true => (Basis::After, vec![tail]),
                false => (Basis::Missing, Vec::new()),
            }
        }
        (None, None) => (Basis::Missing, Vec::new()),
    }
}

/// Whether the two differ by little, or by what their own slopes account for.
fn is_drift(trace: &Prepared, lead: &Flat, tail: &Flat, shift: f64) -> bool {
    let (from_s, to_s) = (lead.span.end_s, tail.span.start_s);
    let facing = |flat: &Flat, time_s: f64| match flat.duration_s() > 2.0 * ANCHOR_S {
        true => flat.line.at(time_s),
        false => flat.line.mean,
    };
    let change = facing(tail, to_s) - facing(lead, from_s);
    let weights = [lead, tail].map(|flat| flat.line.slope_error().powi(-2));
    let slope = (lead.line.slope() * weights[0] + tail.line.slope() * weights[1])
        / (weights[0] + weights[1]);
    let plain = slope.abs() > 2.0 * trace.noise / (weights[0] + weights[1]).sqrt();
    let explained = plain && (0.0..=2.0).contains(&(change / (slope * (to_s - from_s))));
    explained || change.abs() <= shift * trace.range + trace.noise
}
