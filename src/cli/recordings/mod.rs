//! The commands that make, list and look after recordings.

mod list;
mod record;
mod remote;
mod upkeep;
mod watcher;

pub use list::List;
pub use record::Record;
pub use upkeep::{Backup, Merge, Restore, Salvage, check};
