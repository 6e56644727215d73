//! An interval of a trace, and plain statistics of its values as they stand.

use super::robust::average;
use crate::message::Result;
use crate::quantity::standard_deviation;
use crate::trace::{Series, Span};

#[derive(Debug, Clone, PartialEq)]
pub struct Stats {
    pub samples: usize,
    pub span: Span,
    pub min: f64,
    pub min_time_s: f64,
    pub max: f64,
    pub max_time_s: f64,
    pub mean: f64,
    /// `None` for a single sample.
    pub std_dev: Option<f64>,
    pub rms: f64,
}

/// The part of a series within a span, ends included, on the same time axis.
pub fn crop(series: &Series, span: Span) -> Result<Series> {
    // Times that were shifted or scaled are off in their last digit.
    let members = Span::new(span.start_s - 1e-9, span.end_s + 1e-9).among(&series.time_s);
    let (from, to) = (span.start_s, span.end_s);
    if members.is_empty() {
        return Err(fault!("signal.nothing_in", from, to));
    }
    let time_s = series.time_s[members.clone()].to_vec();
    let mut part = series.with(time_s, series.values[members].to_vec());
    part.gaps.retain(|gap| gap.span.overlaps(span));
    part.overloads.retain(|over| over.overlaps(span));
    Ok(part)
}

pub fn stats(series: &Series) -> Result<Stats> {
    let (values, time_s) = (&series.values, &series.time_s);
    let Some(last) = values.len().checked_sub(1) else {
        return Err(fault!("signal.too_short", count = 0, needed = 1));
    };
    let (mut lowest, mut highest) = (0, 0);
    for (at, &value) in values.iter().enumerate() {
        if value < values[lowest] {
            lowest = at;
        } else if value > values[highest] {
            highest = at;
        }
    }
    let squares: f64 = values.iter().map(|value| value * value).sum();
    if !squares.is_finite() {
        return Err(fault!("signal.too_large"));
    }
    Ok(Stats {
        samples: values.len(),
        span: Span::new(time_s[0], time_s[last]),
        min: values[lowest],
        min_time_s: time_s[lowest],
        max: values[highest],
        max_time_s: time_s[highest],
        mean: average(values),
        std_dev: standard_deviation(values),
        rms: (squares / values.len() as f64).sqrt(),
    })
}
