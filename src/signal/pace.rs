//! Traces whose rows are only numbered, or are a second or more apart.

use std::borrow::Cow;

use super::Found;
use crate::trace::{Series, Span};

const USUAL_LENGTH_S: f64 = 20.0;
const SLOWEST_HZ: f64 = 10.0;

/// What a trace's times are divided by before it is read. The finders' limits are in seconds and
/// suit a loading by hand, so such a trace is read as if it had lasted as long as one.
pub fn factor(series: &Series) -> f64 {
    let rows = series.time_s.len() as f64;
    let step_s = match series.time_s[..] {
        [first, .., last] => (last - first) / (rows - 1.0),
        _ => 0.0,
    };
    match step_s < 1.0 || !series.gaps.is_empty() {
        true => 1.0,
        false => step_s * (rows / USUAL_LENGTH_S).max(SLOWEST_HZ),
    }
}

pub fn quickened(series: &Series, factor: f64) -> Cow<'_, Series> {
    if factor == 1.0 {
        return Cow::Borrowed(series);
    }
    let mut quick = series.clone();
    quick.time_s.iter_mut().for_each(|time_s| *time_s /= factor);
    quick
        .overloads
        .iter_mut()
        .for_each(|span| stretch(span, factor.recip()));
    Cow::Owned(quick)
}

/// Puts what was found back on the trace's own time axis.
pub fn restored(mut found: Found, factor: f64) -> Found {
    found
        .readings
        .iter_mut()
        .for_each(|reading| stretch(&mut reading.span, factor));
    found.zero.stretch(factor);
    found
}

pub(super) fn stretch(span: &mut Span, factor: f64) {
    *span = Span::new(span.start_s * factor, span.end_s * factor);
}
