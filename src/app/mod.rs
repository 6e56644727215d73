//! What a user can do, written once. `cli` and `web` translate to it.
//!
//! An action that is a single call to a lower row, such as dealing variants, is not repeated here.

pub mod analyses;
pub mod calculations;
pub mod calibrations;
pub mod fits;
pub mod inspection;
pub mod lab_files;
pub mod works;
