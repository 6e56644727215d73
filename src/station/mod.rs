//! The acquisition task: one thread owns the port, another writes, and any number watch.

mod bench;
mod daemon;
pub mod doctor;
mod handle;
mod link;
mod meter;
mod pace;
mod port;
mod recorder;
mod signals;
mod status;
mod support;
mod take;
#[cfg(test)]
mod tests;
mod timeline;
mod trigger;
mod zeroing;

pub use daemon::{Address, Daemon};
pub use handle::Station;
pub use meter::{Frame, Readout};
pub use signals::{on_stop_signal, stop_signal};
pub use status::{LinkState, Status};
pub use take::Request;
pub use trigger::Trigger;
