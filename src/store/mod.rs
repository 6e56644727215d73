//! The store: one SQLite file in the data folder, holding recordings and lab works.

mod atomic;
mod backup;
mod calibrations;
mod check;
mod class;
mod codec;
mod cutting;
mod database;
mod envelope;
mod lock;
mod log;
mod merge;
mod packer;
mod reader;
mod recordings;
mod restore;
mod resummary;
mod rows;
mod salvage;
mod settings;
mod shrink;
mod summary;
#[cfg(test)]
mod tests;
mod view;
mod works;
mod writer;

pub use atomic::{save_atomically, write_atomically};
pub use backup::LABS;
pub use calibrations::{CalibrationFile, CalibrationStore, Current};
pub use class::Student;
pub use cutting::{scans_before, slice};
pub use database::Store;
pub use envelope::Extremes;
pub use lock::Lock;
pub use log::LogKeeper;
pub use merge::Merged;
pub use reader::Reader;
pub use recordings::{Outcome, Recording, RecordingFilter, check_annotation};
#[cfg(test)]
pub use tests::blocks::FUZZED;
pub use view::{Conversion, View};
pub use works::{Entry, NewWork, Work, WorkFilter};
pub use writer::{NewRecording, Writer};
