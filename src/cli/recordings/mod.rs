//! The commands that make, list and look after recordings.

mod list;
mod record;
mod remote;
mod upkeep;
mod watcher;

use clap::Subcommand;

use super::Context;
use crate::message::Result;

#[derive(Subcommand)]
pub enum Command {
    /// Record a device until a limit or Ctrl-C
    Record(Box<record::Record>),
    /// List the recordings
    List(list::List),
    /// Read the whole store and name anything damaged
    Check,
    /// Copy the store, calibrations and bench file; recording may go on meanwhile
    Backup(upkeep::Backup),
    /// Put a backup in the place of the store; what was there is kept in a dated folder
    Restore(upkeep::Restore),
    /// Copy all that can be read of a damaged store into a new data folder, and list what is lost
    Salvage(upkeep::Salvage),
    /// Add other benches' recordings and lab works to this store, overwriting nothing
    Merge(upkeep::Merge),
}

impl Command {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Record(record) => record.run(context),
            Self::List(list) => list.run(context),
            Self::Check => upkeep::check(context),
            Self::Backup(backup) => backup.run(context),
            Self::Restore(restore) => restore.run(context),
            Self::Salvage(salvage) => salvage.run(context),
            Self::Merge(merge) => merge.run(context),
        }
    }
}
