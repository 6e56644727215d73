//! `udm analyze` and `udm fit`.

mod analyze;
mod fit;
mod output;

pub use analyze::Analyze;
pub use fit::Fit;
pub use output::{OutputArgs, number};
