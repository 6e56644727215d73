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

pub use filter::{low_pass, notch, without_glitches};
pub use peaks::pick_peak;
pub use reading::{Found, Kind, Reading};
pub use spectrum::{Spectrum, spectrum};
pub use stats::{crop, stats};
pub use steps::{pick_span, plateaus};
pub use zero::{Basis, Zero, Zeroing};

use crate::message::Result;
use crate::trace::{Series, Span};
use glitch::Pulses;
use prepared::Prepared;

/// The events of one kind, or an error that says there are none.
pub fn find(kind: Kind, series: &Series, zeroing: Zeroing) -> Result<Found> {
    let (series, factor) = pace::quickened(series);
    Ok(pace::restored(
        read(kind, prepare(kind, &series)?, zeroing)?,
        factor,
    ))
}

/// The events within a span. They count from the zero of the whole trace if it shows one, since
/// the span may well begin under load.
pub fn find_within(kind: Kind, series: &Series, mut span: Span, zeroing: Zeroing) -> Result<Found> {
    // An empty span is reported in the trace's own time.
    crop(series, span)?;
    let (quick, factor) = pace::quickened(series);
    let series = quick.as_ref();
    pace::stretch(&mut span, factor.recip());
    let part = crop(series, span)?;
    let mut trace = prepare(kind, &part)?;
    if zeroing == Zeroing::Find && part.values.len() < series.values.len() {
        let whole = prepare(kind, series)?;
        let zero = match kind {
            Kind::Slip | Kind::Trip => peaks::zero(whole),
            Kind::Steps => Zero::find(&whole, zeroing, steps::ALLOWANCE),
            Kind::Cut => Zero::find(&whole, zeroing, cut::ALLOWANCE),
        };
        trace.known_zero = Some(zero).filter(|zero| zero.basis != Basis::Missing);
    }
    Ok(pace::restored(read(kind, trace, zeroing)?, factor))
}

/// A cut in several components of one trace, all read over one interval.
pub fn cut_components(components: &[Series], zeroing: Zeroing) -> Result<Vec<Found>> {
    let quick: Vec<_> = components.iter().map(pace::quickened).collect();
    let traces = quick.iter().map(|(series, _)| prepare(Kind::Cut, series));
    let found = cut::components(&traces.collect::<Result<Vec<_>>>()?, zeroing)?;
    Ok(found
        .into_iter()
        .zip(&quick)
        .map(|(found, (_, factor))| pace::restored(found, *factor))
        .collect())
}

fn prepare(kind: Kind, series: &Series) -> Result<Prepared<'_>> {
    match kind {
        Kind::Cut => Prepared::new(series, Pulses::MayBeReal),
        _ => Prepared::new(series, Pulses::AreFalse),
    }
}

fn read(kind: Kind, trace: Prepared, zeroing: Zeroing) -> Result<Found> {
    match kind {
        Kind::Slip => peaks::slip(trace, zeroing),
        Kind::Trip => peaks::trip(trace, zeroing),
        Kind::Steps => steps::steps(trace, zeroing),
        Kind::Cut => Ok(cut::components(&[trace], zeroing)?.swap_remove(0)),
    }
}
