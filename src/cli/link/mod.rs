//! The commands about the serial link.

mod direction;
mod doctor;
mod options;
mod ports;
mod simulate;

use clap::Subcommand;

use super::Context;
use crate::message::Result;
pub use options::DeviceArgs;

#[derive(Subcommand)]
pub enum Command {
    /// List the serial ports
    Ports(ports::Ports),
    /// Check a link: rate, loss, noise, hum, drift, dead or saturated channels, a wrong speed
    Doctor(doctor::Doctor),
    /// Run a virtual dynamometer behind a pseudo-terminal, and print its port
    Simulate(simulate::Simulate),
}

impl Command {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Ports(command) => command.run(context),
            Self::Doctor(command) => command.run(context),
            Self::Simulate(command) => command.run(context),
        }
    }
}
