//! The readers against generated traces whose truth is known.

mod bench;
mod cases;
mod events;
mod filters;
mod invariance;
mod shapes;

use super::{EventKind, Found, Zeroing, find_each};
use crate::message::Result;
use crate::trace::Series;

fn find(kind: EventKind, series: &Series, zeroing: Zeroing) -> Result<Found> {
    Ok(find_each(kind, std::slice::from_ref(series), None, zeroing)?.swap_remove(0))
}

fn kinds(found: &Found) -> Vec<&str> {
    found.doubts.iter().map(|doubt| &*doubt.kind).collect()
}
