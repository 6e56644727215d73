//! Serial devices: finding and opening a port, and turning its bytes into events.

mod capture;
mod choice;
mod clock;
mod connection;
mod decoding;
mod driver;
mod gsv;
mod host_time;
mod lag;
mod lines;
mod listen;
mod modbus;
mod opening;
pub mod pipe;
mod port;
mod range;
mod search;
mod settings;
mod sink;
mod tenzodin;
#[cfg(test)]
mod tests;
mod udm;
pub mod uptime;

pub use capture::{CaptureFile, Replay, ReplayStep, Tap};
pub use connection::Connection;
pub use driver::DriverKind;
pub use port::{PortInfo, list_ports};
pub use settings::{Parity, Preset, Settings};
#[cfg(test)]
pub use tests::streams::FUZZED;
pub use udm::UDM;
pub use {gsv::GSV, lines::LINES, modbus::MODBUS, tenzodin::TENZODIN};

pub const DRIVERS: &[DriverKind] = &[
    udm::UDM,
    tenzodin::TENZODIN,
    lines::LINES,
    modbus::MODBUS,
    gsv::GSV,
];
