//! The course's calculations: plain formulas, and the sheets that show their working.

mod calculation;
pub mod pole_area;
pub mod tap;
mod working;

pub use calculation::{Calculation, Headline};

use crate::message::{ErrorKind, Result, Text};

/// Every calculation, in the order of the course.
pub static CALCULATIONS: &[&Calculation] = &[&pole_area::CALCULATION, &tap::CALCULATION];

pub fn find(name: &str) -> Result<&'static Calculation> {
    let found = CALCULATIONS.iter().find(|known| known.name == name);
    found.copied().ok_or_else(|| {
        let known = Text::join(CALCULATIONS.iter().map(|known| known.name), ", ");
        fault!("calc.unknown", name = name, known = known).of_kind(ErrorKind::NotFound)
    })
}
