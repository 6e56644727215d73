//! `udm analyze` and `udm fit`.

mod analyze;
mod fit;
mod output;

use clap::Subcommand;

pub use output::{OutputArgs, number};

use super::Context;
use crate::message::Result;

#[derive(Subcommand)]
pub enum Command {
    /// Read a recording or a file: a slip, clicks, plateaus, a cut, statistics or a spectrum
    #[command(subcommand, alias = "analyse")]
    Analyze(analyze::Command),
    /// Fit a power law or a polynomial to the columns of a table
    #[command(subcommand)]
    Fit(fit::Command),
}

impl Command {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Analyze(command) => command.run(context),
            Self::Fit(command) => command.run(context),
        }
    }
}
