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

pub use cut::{cut, cut_components};
pub use filter::{low_pass, notch, without_glitches};
pub use peaks::{pick_peak, slip, trip};
pub use reading::{Found, Kind, Reading};
pub use spectrum::{Spectrum, spectrum};
pub use stats::{Stats, crop, stats};
pub use steps::{Plateau, pick_span, plateaus, steps};
pub use zero::{Basis, Zero, Zeroing};

use crate::message::Result;
use crate::trace::Series;

/// The events of one kind, or an error that says there are none.
pub fn find(kind: Kind, series: &Series, zeroing: Zeroing) -> Result<Found> {
    match kind {
        Kind::Slip => slip(series, zeroing),
        Kind::Trip => trip(series, zeroing),
        Kind::Steps => steps(series, zeroing),
        Kind::Cut => cut(series, zeroing),
    }
}
