//! The `udm` station: records a dynamometer, analyses its traces and compares them with calculation.
//!
//! The stable interfaces are the command line, the HTTP API and the file formats, so the library
//! offers only [`run`]. A module imports only from the groups declared above its own.

#[macro_use]
mod message;

mod quantity;
mod trace;

mod fit;
mod formula;
mod sheet;

mod calibration;
mod engineering;
mod signal;

mod device;
mod import;
mod store;

mod simulator;

mod lab;
mod station;

mod report;

mod web;

mod cli;

#[cfg(test)]
mod fuzzing;

pub use cli::run;
