//! The commands about the serial link.

mod options;

use clap::Subcommand;

use super::Context;
use crate::message::Result;
pub use options::DeviceArgs;

#[derive(Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self, _context: &Context) -> Result<()> {
        match self {}
    }
}
