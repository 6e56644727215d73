//! Units, typed numbers and uncertainty.

mod compound;
mod dimension;
mod parse;
mod time;
mod uncertainty;
mod unit;

pub use dimension::{Dimension, Scale};
pub use parse::{parse_number, power_of_ten};
pub use time::TimeUnit;
pub use uncertainty::{Measured, Source, mean, standard_deviation, student_95};
pub use unit::{STANDARD_GRAVITY, Unit};
