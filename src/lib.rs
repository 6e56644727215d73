//! The `udm` station: records a dynamometer, analyses its traces and compares them with calculation.
//!
//! The stable interfaces are the command line, the HTTP API and the file formats, so the library
//! offers only [`run`]. `docs/architecture.md` says which module may import which.

#[macro_use]
extern crate udm_core;

use udm_core::{calibration, engineering, fit, formula, message, quantity};
use udm_core::{resources, sheet, signal, trace};
use udm_sources::{device, import};

mod analysis;
mod app;
mod calibrating;
mod classroom;
mod cli;
mod lab;
mod report;
mod simulator;
mod station;
mod store;
mod web;

#[cfg(test)]
mod checks;
#[cfg(test)]
mod fuzzing;

pub use cli::run;
