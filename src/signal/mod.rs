//! Reads events off a trace (a slip, clicks, plateaus, a cut) and describes or filters it.
//!
//! Every time here is on the series' own axis. Nothing needs a threshold from the user: each is
//! set by the trace's own noise and range.

mod cut;
mod falls;
mod filter;
mod flats;
mod glitch;
mod hum;
mod knee;
mod line;
mod pace;
mod peaks;
mod prepared;
mod reading;
mod samples;
mod spectrum;
mod stats;
mod steps;
#[cfg(test)]
mod tests;
mod zero;

use std::borrow::Cow;

pub use filter::{low_pass, notch, without_glitches};
pub use peaks::pick_peak;
pub use reading::{Alternative, Found, Kind, Reading};
pub use spectrum::{Spectrum, spectrum};
pub use stats::{crop, stats};
pub use steps::{pick_span, plateaus};
pub use zero::{Basis, Zero, Zeroing};

use crate::message::Result;
use crate::trace::{Series, Span};
use glitch::Pulses;
use prepared::Prepared;

/// The events in each channel of one trace, or an error that says there are none. A cut is read
/// over one interval in all of them.
///
/// Events within a span count from the zero of the whole trace if it shows one, since the span may
/// well begin under load.
pub fn find_each(
    kind: Kind,
    channels: &[Series],
    span: Option<Span>,
    zeroing: Zeroing,
) -> Result<Vec<Found>> {
    let fullest = channels.iter().max_by_key(|series| series.values.len());
    let factor = fullest.map_or(1.0, pace::factor);
    let quickened = |series| pace::quickened(series, factor);
    let cropped = span
        .iter()
        .flat_map(|&span| channels.iter().map(move |series| crop(series, span)));
    let cropped: Vec<Series> = cropped.collect::<Result<_>>()?;
    let searched = if span.is_some() { &cropped } else { channels };
    let quick: Vec<_> = searched.iter().map(quickened).collect();
    let mut traces = prepare(kind, &quick)?;

    let is_part = |(part, whole): (&Series, &Series)| part.values.len() < whole.values.len();
    if zeroing == Zeroing::Find && searched.iter().zip(channels).any(is_part) {
        let whole: Vec<_> = channels.iter().map(quickened).collect();
        for (trace, zero) in traces.iter_mut().zip(zeros(kind, prepare(kind, &whole)?)) {
            trace.known_zero = Some(zero).filter(|zero| zero.basis != Basis::Missing);
        }
    }
    let found = read(kind, traces, zeroing)?.into_iter();
    Ok(found.map(|found| pace::restored(found, factor)).collect())
}

fn prepare<'a>(kind: Kind, channels: &'a [Cow<'_, Series>]) -> Result<Vec<Prepared<'a>>> {
    let pulses = match kind {
        Kind::Cut => Pulses::MayBeReal,
        _ => Pulses::AreFalse,
    };
    channels
        .iter()
        .map(|series| Prepared::new(series, pulses))
        .collect()
}

fn zeros(kind: Kind, traces: Vec<Prepared>) -> Vec<Zero> {
    let of_steps = |trace| Zero::find(trace, Zeroing::Find, steps::ALLOWANCE);
    match kind {
        Kind::Slip | Kind::Trip => traces.into_iter().map(peaks::zero).collect(),
        Kind::Steps => traces.iter().map(of_steps).collect(),
        Kind::Cut => cut::zeros(&traces),
    }
}

fn read(kind: Kind, traces: Vec<Prepared>, zeroing: Zeroing) -> Result<Vec<Found>> {
    let finder = match kind {
        Kind::Slip => peaks::slip,
        Kind::Trip => peaks::trip,
        Kind::Steps => steps::steps,
        Kind::Cut => return cut::components(&traces, zeroing),
    };
    traces
        .into_iter()
        .map(|trace| finder(trace, zeroing))
        .collect()
}
