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
pub use reading::{Alternative, Found, Kind, Reading};
pub use spectrum::{Spectrum, spectrum};
pub use stats::{crop, stats};

use crate::message::Result;
use crate::trace::{Series, Span};
use events::cut::{Component, Leader};
use prepared::Prepared;
use tuning::{FEWEST_SAMPLES, SHIFT_IN_CLICKS, SHIFT_IN_CUT, SHIFT_IN_SLIP, SHIFT_IN_STEPS};

/// The events in each channel of one trace, or an error that says there are none. A cut is read
/// over one interval in all of them.
///
/// Events within a span count from the zero of the whole trace, since the span may well begin and
/// end under load.
pub fn find_each(
    kind: Kind,
    channels: &[Series],
    span: Option<Span>,
    zeroing: Zeroing,
) -> Result<Vec<Found>> {
    let traces: Vec<Prepared> = channels.iter().map(Prepared::new).collect::<Result<_>>()?;
    let mut components: Vec<Component> = Vec::new();
    for trace in &traces {
        let samples = &trace.samples;
        let window = span.map_or(0..samples.len(), |span| samples.within(span));
        if window.len() < FEWEST_SAMPLES {
            return Err(fault!(
                "signal.too_short",
                count = window.len(),
                needed = FEWEST_SAMPLES
            ));
        }
        components.push((trace, zero(trace, kind, zeroing), window));
    }
    let finder = match kind {
        Kind::Slip => events::slip::slip,
        Kind::Trip => events::trip::trip,
        Kind::Steps => events::steps::steps,
        Kind::Cut => return cut(&components),
    };
    let find = |(trace, zero, window): Component| finder(trace, &zero, window);
    components.into_iter().map(find).collect()
}

/// Every component shares the interval and the idle stretches of the one that shows them best.
fn cut(components: &[Component]) -> Result<Vec<Found>> {
    let leader = Leader::among(components).ok_or_else(|| match components {
        [(only, ..)] => only.absent(text!("signal.no_cut")),
        _ => fault!("signal.no_cut"),
    })?;
    let shared = &components[leader.index].1;
    let read = |(trace, ..): &Component| {
        let mut zero = Zero::through(trace, shared.basis, shared.idle.clone());
        zero.doubt = shared.doubt.clone();
        leader.read(trace, &zero)
    };
    components.iter().map(read).collect()
}

fn zero(trace: &Prepared, kind: Kind, zeroing: Zeroing) -> Zero {
    match (zeroing, kind) {
        (Zeroing::Off, _) => Zero::through(trace, Basis::Off, Vec::new()),
        (_, Kind::Slip) => Zero::find(trace, SHIFT_IN_SLIP),
        (_, Kind::Trip) => Zero::find(trace, SHIFT_IN_CLICKS),
        (_, Kind::Steps) => Zero::find(trace, SHIFT_IN_STEPS),
        (_, Kind::Cut) => Zero::find(trace, SHIFT_IN_CUT),
    }
}

/// The reading at a time that a person picked: at the peak next to it, if there is one.
pub fn pick_peak(series: &Series, time_s: f64, zeroing: Zeroing) -> Result<Found> {
    let trace = Prepared::new(series)?;
    events::pick::peak(&trace, &zero(&trace, Kind::Trip, zeroing), time_s)
}

/// The mean over a span that a person picked.
pub fn pick_span(series: &Series, span: Span, zeroing: Zeroing) -> Result<Found> {
    let trace = Prepared::new(series)?;
    events::pick::span(&trace, &zero(&trace, Kind::Steps, zeroing), span)
}
