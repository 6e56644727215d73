//! Finds the plateaus of a loading, and reads every channel on them.

use super::weights::Weights;
use crate::calibration::{interpolate, load_unit};
use crate::message::{Result, Text};
use crate::quantity::{Unit, mean};
use crate::signal::{self, Basis, EventKind, Zeroing};
use crate::trace::{AXES, Channel, Series, Span, Trace, find_channel};

/// The zero is read over this much of the idle stretches next to the loading.
const ZERO_S: f64 = 3.0;
/// Another channel moving this many times more than the axis's own cannot be cross-talk.
const WRONG_AXIS: f64 = 2.0;

pub struct Staircase {
    pub steps: Vec<Plateau>,
    /// Where the zero is read before the first weight, and after the last.
    pub start: Span,
    pub end: Option<Span>,
}

pub struct Plateau {
    pub load: f64,
    pub span: Span,
    /// Each channel above its drifting zero; NaN for one that is saturated or empty.
    pub above_zero: Vec<f64>,
}

impl Staircase {
    /// `series` is the loaded axis's channel, perhaps smoothed. Values are read off `trace`.
    pub fn find(
        trace: &Trace,
        series: &Series,
        weights: &Weights,
        allow_curved: bool,
    ) -> Result<Self> {
        let axis = weights.axis;
        let own = find_channel(&trace.channels, axis)?;
        let alone = std::slice::from_ref(series);
        let found = signal::find_each(EventKind::Steps, alone, None, Zeroing::Find);
        let Some(found) = found.ok().and_then(|mut found| found.pop()) else {
            return Err(fault!("calibrate.no_plateaus", axis));
        };
        let spans: Vec<Span> = found.readings.iter().map(|reading| reading.span).collect();
        let (first, last, zero_line) = (spans[0], spans[spans.len() - 1], &found.zero);
        let idle = &zero_line.idle;
        let start = idle.iter().rfind(|span| span.end_s <= first.start_s);
        let Some(start) = start.filter(|_| zero_line.basis != Basis::Missing) else {
            return Err(fault!("calibrate.no_zero", axis));
        };
        let step = |&span: &Span| Plateau {
            load: f64::NAN,
            span,
            above_zero: (0..trace.channels.len())
                .map(|channel| level(trace, channel, span) - zero_at(trace, channel, idle, span))
                .collect(),
        };
        let mut steps: Vec<Plateau> = spans.iter().map(step).collect();
        let heights: Vec<f64> = steps.iter().map(|step| step.above_zero[own]).collect();
        if heights.iter().any(|height| height.is_nan()) {
            return Err(fault!("calibrate.saturated", channel = axis));
        }
        check_axis(&trace.channels, &steps, weights, own)?;
        let swing = swing(&steps, own);
        let loads = weights.assign(&heights, allow_curved).ok_or_else(|| {
            let share = |height: &f64| Text::fixed(100.0 * height.abs() / swing, 0);
            fault!(
                "calibrate.mismatch",
                axis,
                count = heights.len(),
                heights = Text::join(heights.iter().map(share), "; "),
                weights = weights.listed()
            )
        })?;
        (steps.iter_mut().zip(loads)).for_each(|(step, load)| step.load = load);
        let end = idle.iter().find(|span| span.start_s >= last.end_s);
        Ok(Self {
            steps,
            start: ending(*start),
            end: end.copied().map(beginning),
        })
    }
}

/// A channel's mean over a span without its outer tenths, which hold any false samples.
pub fn level(trace: &Trace, channel: usize, span: Span) -> f64 {
    let overlap =
        |over: &Span| (over.end_s.min(span.end_s) - over.start_s.max(span.start_s)).max(0.0);
    let saturated_s: f64 = trace.overloads[channel].iter().map(overlap).sum();
    let first = trace.time_s.partition_point(|&time| time < span.start_s);
    let end = trace.time_s.partition_point(|&time| time <= span.end_s);
    let mut values = trace.columns[channel][first..end.max(first)].to_vec();
    values.retain(|value| value.is_finite());
    values.sort_unstable_by(f64::total_cmp);
    let tenth = values.len() / 10;
    mean(&values[tenth..values.len() - tenth])
        .filter(|_| saturated_s <= 0.5 * (span.end_s - span.start_s))
        .unwrap_or(f64::NAN)
}

/// A channel's zero during a plateau, on the line between the idle stretches either side of it.
fn zero_at(trace: &Trace, channel: usize, idle: &[Span], plateau: Span) -> f64 {
    let middle = |span: Span| span.start_s.midpoint(span.end_s);
    let before = idle.iter().rfind(|span| span.end_s <= plateau.start_s);
    let after = idle.iter().find(|span| span.start_s >= plateau.end_s);
    let spans = [before.copied().map(ending), after.copied().map(beginning)];
    let anchors = spans.into_iter().flatten();
    let anchors: Vec<[f64; 2]> = anchors
        .map(|span| [middle(span), level(trace, channel, span)])
        .collect();
    match anchors[..] {
        [[_, only]] => only,
        _ => interpolate(&anchors, middle(plateau)),
    }
}

fn ending(span: Span) -> Span {
    Span::new(span.start_s.max(span.end_s - ZERO_S), span.end_s)
}

fn beginning(span: Span) -> Span {
    Span::new(span.start_s, span.end_s.min(span.start_s + ZERO_S))
}

pub fn swing(steps: &[Plateau], channel: usize) -> f64 {
    let heights = steps.iter().map(|step| step.above_zero[channel].abs());
    heights.fold(0.0, f64::max)
}

/// Loading one axis and naming another would calibrate cross-talk, some fifty times too high.
fn check_axis(
    channels: &[Channel],
    steps: &[Plateau],
    weights: &Weights,
    own: usize,
) -> Result<()> {
    let is_in_counts = |channel: usize| Unit::parse(&channels[channel].unit) == Some(Unit::Count);
    for (other, unit) in AXES {
        let Ok(channel) = find_channel(channels, other) else {
            continue;
        };
        let comparable = unit == weights.unit || is_in_counts(own) && is_in_counts(channel);
        let same_scale = load_unit(&channels[own]) == load_unit(&channels[channel]);
        let is_stronger = swing(steps, channel) > WRONG_AXIS * swing(steps, own);
        if comparable && same_scale && is_stronger && weights.load_on(other, 1.0) == 0.0 {
            let axis = weights.axis;
            return Err(fault!("calibrate.wrong_axis", axis, other));
        }
    }
    Ok(())
}
