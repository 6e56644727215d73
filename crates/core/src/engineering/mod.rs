//! The course's calculations: plain formulas, and the sheets that show their working.

mod ball_clutch;
mod bearing;
mod calculation;
mod centre_distance;
pub mod clamp;
mod fit_limits;
pub mod grinding;
pub mod holder_compliance;
pub mod holder_tables;
pub mod iso286;
mod lookup;
mod mandrel;
pub mod pole_area;
mod press_mandrel;
pub mod runout_chain;
mod setup_error;

mod spindle;
mod steel;
mod study;
pub mod tap;
mod working;

pub use calculation::{Calculation, Headline};
pub use study::{Observed, Sweep};

use crate::message::{Result, Text};

/// Every calculation, in the order of the course.
pub static CALCULATIONS: &[&Calculation] = &[
    &pole_area::CALCULATION,
    &grinding::CALCULATION,
    &clamp::CALCULATION,
    &tap::CALCULATION,
    &ball_clutch::CALCULATION,
    &holder_compliance::CALCULATION,
    &runout_chain::CALCULATION,
    &mandrel::CALCULATION,
    &press_mandrel::CALCULATION,
    &setup_error::CALCULATION,
    &bearing::CALCULATION,
    &spindle::CALCULATION,
    &centre_distance::CALCULATION,
    &fit_limits::CALCULATION,
];

pub fn find(name: &str) -> Result<&'static Calculation> {
    let found = CALCULATIONS.iter().find(|known| known.name == name);
    found.copied().ok_or_else(|| {
        let known = Text::join(CALCULATIONS.iter().map(|known| known.name), ", ");
        fault!("calc.unknown", name, known).not_found()
    })
}
