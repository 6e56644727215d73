//! What is done with recordings: lab works, analyses and calibrations.

pub mod analysis;
pub mod calibrating;
pub mod source;
