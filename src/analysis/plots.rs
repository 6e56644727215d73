//! A trace as a plot, plain or with what was read off it.

use super::in_unit;
use crate::message::Text;
use crate::sheet::{Mark, Plot};
use crate::signal::{self, Basis, Found};
use crate::trace::{Series, Span, envelope};

/// About one to a pixel of a printed plot.
const BUCKETS: usize = 900;
/// More labels than this would cover one another.
const MOST_LABELS: usize = 14;
/// Overloads shaded one by one; a channel that hovers at its limit has thousands.
const MOST_OVERLOADS: usize = 200;

pub(super) fn extent(series: &Series) -> Span {
    let end = |time_s: Option<&f64>| time_s.copied().unwrap_or(0.0);
    Span::new(end(series.time_s.first()), end(series.time_s.last()))
}

pub(super) fn line(series: &Series) -> Mark {
    Mark::Line(envelope(
        &series.time_s,
        &series.values,
        &series.gaps,
        BUCKETS,
    ))
}

/// Axes for a series, with its overloads shaded.
pub(super) fn frame(series: &Series, caption: Text, simulated: bool) -> Plot {
    let mut plot = Plot::against_time("trace", caption, series.channel.heading());
    plot.stamp_if_simulated(simulated);
    let group = series.overloads.len().div_ceil(MOST_OVERLOADS).max(1);
    for (index, spans) in series.overloads.chunks(group).enumerate() {
        let stretch = Mark::Stretch(spans[0].start_s, spans[spans.len() - 1].end_s);
        match index {
            0 => plot.draw_labelled(stretch, 3, text!("analysis.plot.overload")),
            _ => plot.draw(stretch, 3),
        }
    }
    plot
}

/// The values as they stand.
pub fn trace_plot(series: &Series, caption: Text, simulated: bool) -> Plot {
    let mut plot = frame(series, caption, simulated);
    plot.draw(line(series), 0);
    plot
}

/// The trace with its zero line and each reading's magnitude. False samples are left out, since
/// one of them can flatten the whole picture.
pub fn event_plot(series: &Series, found: &Found, caption: Text, simulated: bool) -> Plot {
    let cleaned = (found.glitches > 0).then(|| signal::without_glitches(series).ok());
    let drawn = cleaned.as_ref().and_then(Option::as_ref).unwrap_or(series);
    let mut plot = trace_plot(drawn, caption, simulated);
    if !matches!(found.zero.basis, Basis::Off | Basis::Missing) {
        let zero = Mark::Line(found.zero.line(extent(series)));
        plot.draw_labelled(zero, 2, text!("analysis.plot.zero"));
    }
    if !found.doubts.is_empty() && !found.alternatives.is_empty() {
        let places = found.alternatives.iter().map(|other| {
            let time_s = other.reading.time_s();
            (time_s, other.reading.on_trace(&found.zero, time_s))
        });
        plot.draw_labelled(
            Mark::Points(places.collect()),
            5,
            text!("analysis.plot.alternative"),
        );
    }
    let mut points = Vec::new();
    for reading in &found.readings {
        let point = |time_s| (time_s, reading.on_trace(&found.zero, time_s));
        let Span { start_s, end_s } = reading.span;
        if !reading.is_peak() {
            plot.draw(Mark::Stretch(start_s, end_s), 1);
            let level = Mark::Line(vec![point(start_s), point(end_s)]);
            // A cut's ripple would hide a label on the line itself.
            if found.readings.len() == 1 {
                let mean = in_unit(
                    Text::significant(reading.magnitude.value, 4),
                    &series.channel.unit,
                );
                plot.draw_labelled(level, 1, mean);
                return plot;
            }
            plot.draw(level, 1);
        }
        points.push((point(reading.time_s()), reading.magnitude.value));
    }
    if points.len() > MOST_LABELS {
        plot.draw(Mark::Points(points.iter().map(|each| each.0).collect()), 1);
    } else {
        for ((time_s, value), magnitude) in points {
            plot.draw(
                Mark::Callout(time_s, value, Text::significant(magnitude, 4)),
                1,
            );
        }
    }
    plot
}
