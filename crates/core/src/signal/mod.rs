//! Reads events off a trace (a slip, clicks, plateaus, a cut) and describes or filters it.
//!
//! A trace goes through `despike`, `rails`, `hum`, `segment`, `holds` and `baseline` to `events`.
//! Every threshold is in `tuning`. Every time here is on the series' own axis.

mod baseline;
mod despike;
mod events;
mod filter;
mod holds;
mod hum;
mod line;
mod prepared;
mod rails;
mod reading;
mod robust;
mod samples;
mod segment;
mod spectrum;
mod stats;
#[cfg(test)]
mod tests;
mod tuning;

pub use baseline::{Basis, Zero, Zeroing};
pub use filter::{cleaned, low_pass, notch, without_glitches};
pub use reading::{Alternative, EventKind, Found, Reading};
pub use spectrum::{Spectrum, spectrum};
pub use stats::{crop, stats};

use crate::message::Result;
use crate::trace::{Series, Span};
use events::Search;
use prepared::Prepared;
use tuning::{FEWEST_SAMPLES, SHIFT_IN_CLICKS, SHIFT_IN_CUT, SHIFT_IN_SLIP, SHIFT_IN_STEPS};

/// The events in each channel of one trace, or an error that says there are none. A cut is read
/// over one interval in all of them.
///
/// Events within a span count from the zero of the whole trace, since the span may well begin and
/// end under load.
pub fn find_each(
    kind: EventKind,
    channels: &[Series],
    span: Option<Span>,
    zeroing: Zeroing,
) -> Result<Vec<Found>> {
    let prepare = |series| Prepared::new(series, kind);
    let traces: Vec<Prepared> = channels.iter().map(prepare).collect::<Result<_>>()?;
    let search = |trace| search(trace, kind, span, zeroing);
    let searches: Vec<Search> = traces.iter().map(search).collect::<Result<_>>()?;
    let finder = match kind {
        EventKind::Slip => events::slip::slip,
        EventKind::Trip => events::trip::trip,
        EventKind::Steps => events::steps::steps,
        EventKind::Cut => return events::cut::components(searches),
    };
    searches.iter().map(finder).collect()
}

fn search<'a>(
    trace: &'a Prepared,
    kind: EventKind,
    span: Option<Span>,
    zeroing: Zeroing,
) -> Result<Search<'a>> {
    let window = span.map_or(0..trace.fit.len(), |span| trace.samples.within(span));
    if window.len() < FEWEST_SAMPLES {
        return Err(samples::too_few(window.len()));
    }
    let zero = match (zeroing, kind) {
        (Zeroing::Off, _) => Zero::through(trace, Basis::Off, Vec::new()),
        (_, EventKind::Slip) => Zero::find(trace, SHIFT_IN_SLIP),
        (_, EventKind::Trip) => Zero::find(trace, SHIFT_IN_CLICKS),
        (_, EventKind::Steps) => Zero::find(trace, SHIFT_IN_STEPS),
        (_, EventKind::Cut) => Zero::find(trace, SHIFT_IN_CUT),
    };
    Ok(Search {
        trace,
        zero,
        window,
    })
}

/// The reading at a time that a person picked: at the peak next to it, if there is one.
pub fn pick_peak(series: &Series, time_s: f64, zeroing: Zeroing) -> Result<Found> {
    let trace = Prepared::new(series, EventKind::Trip)?;
    events::pick::peak(&search(&trace, EventKind::Trip, None, zeroing)?, time_s)
}

/// The mean over a span that a person picked.
pub fn pick_span(series: &Series, span: Span, zeroing: Zeroing) -> Result<Found> {
    let trace = Prepared::new(series, EventKind::Steps)?;
    events::pick::span(&search(&trace, EventKind::Steps, None, zeroing)?, span)
}
