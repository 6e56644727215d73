//! The course's calculations: plain formulas, and the sheets that show their working.

mod calculation;
pub mod clamp;
mod fit_limits;
pub mod grinding;
pub mod holder_compliance;
pub mod holder_tables;
pub mod iso286;
pub mod pole_area;
pub mod runout_chain;
pub mod tap;
mod working;

pub use calculation::{Calculation, Headline};

use crate::message::{ErrorKind, Result, Text};

pub const STEEL_MODULUS_MPA: f64 = 2.1e5;

/// Every calculation, in the order of the course.
pub static CALCULATIONS: &[&Calculation] = &[
    &pole_area::CALCULATION,
    &grinding::CALCULATION,
    &clamp::CALCULATION,
    &tap::CALCULATION,
    &holder_compliance::CALCULATION,
    &runout_chain::CALCULATION,
    &fit_limits::CALCULATION,
];

pub fn find(name: &str) -> Result<&'static Calculation> {
    let found = CALCULATIONS.iter().find(|known| known.name == name);
    found.copied().ok_or_else(|| {
        let known = Text::join(CALCULATIONS.iter().map(|known| known.name), ", ");
        fault!("calc.unknown", name = name, known = known).of_kind(ErrorKind::NotFound)
    })
}
