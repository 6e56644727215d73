//! The commands about the serial link.

mod direction;
mod doctor;
mod ports;
mod simulate;

pub use doctor::Doctor;
pub use ports::Ports;
pub use simulate::Simulate;
