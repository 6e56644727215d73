//! Bytes in, traces and tables out: devices and files.
//!
//! Internal to the `udm` program. Any item may change in any release.

#[macro_use]
extern crate udm_core;

use udm_core::{message, quantity, sheet, trace};

pub mod device;
pub mod import;

#[cfg(test)]
#[path = "../../../src/fuzzing/harness.rs"]
mod fuzzing;

#[cfg(test)]
const FUZZED: &[&[fuzzing::Target]] = &[device::FUZZED];
