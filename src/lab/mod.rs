//! The labs, their works and worksheets.

mod bench;
mod comparison;
mod course;
mod definition;
mod document;
mod file;
pub mod hiding;
mod laws;
mod registry;
mod work;
mod worksheet;

pub use bench::BenchFile;
pub use comparison::{Comparison, Verdict};
pub use definition::{Instrument, Lab, Measurement, Setup, Task};
pub use document::save_toml;
pub use file::{LARGEST_PICTURE_KB, LabFile, LabFolder, template};
pub use registry::Labs;
pub use work::{
    Attempt, Choice, Draft, Flag, LabWork, Offer, Pick, Score, Summary, Take, Taking, Tally, Watch,
    moment,
};
pub use worksheet::{WORKSHEET_FORMAT, point_form, run_worksheet, worksheet_form};
