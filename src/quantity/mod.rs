//! Units, typed numbers and uncertainty.

mod parse;
mod uncertainty;
mod unit;

pub use parse::parse_number;
pub use uncertainty::{Measured, Source, mean, standard_deviation, student_95};
pub use unit::{Dimension, STANDARD_GRAVITY, Unit};
