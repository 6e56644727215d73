//! Numbers in, numbers out: no devices, files or network.
//!
//! Internal to the `udm` program. Any item may change in any release.

#[macro_use]
pub mod message;

pub mod calibration;
pub mod engineering;
pub mod fit;
pub mod formula;
pub mod quantity;
pub mod resources;
pub mod sheet;
pub mod signal;
pub mod trace;
