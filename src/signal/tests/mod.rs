//! The readers against generated traces whose truth is known.

mod bench;
mod cases;
mod events;
mod filters;
mod simulated;
