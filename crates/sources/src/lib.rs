//! Bytes in, traces and tables out: devices and files.
//!
//! Internal to the `udm` program. Any item may change in any release.

#[macro_use]
extern crate udm_core;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use udm_core::{message, quantity, sheet, trace};

pub mod device;
pub mod import;

fn time_units() -> impl TypedValueParser<Value = quantity::TimeUnit> {
    let unit = |name: String| quantity::TimeUnit::parse(&name).ok_or(name);
    PossibleValuesParser::new(quantity::TimeUnit::NAMES).try_map(unit)
}

#[cfg(test)]
#[path = "../../../src/fuzzing/harness.rs"]
mod fuzzing;

#[cfg(test)]
const FUZZED: &[&[fuzzing::Target]] = &[device::FUZZED];
