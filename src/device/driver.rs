//! What every driver is: a decoder that does no I/O and reads no clock.

use std::time::Duration;

use super::{DriverKind, Settings, gsv, lines, modbus, tenzodin, udm};
use crate::message::Result;
use crate::trace::Event;

/// `now_s` is the host's time since the port first opened.
pub trait Driver: Send {
    /// Takes the bytes of one read, or none after a read that timed out. An error is final.
    fn feed(&mut self, bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()>;

    /// What to send to the device now.
    fn request(&mut self, _now_s: f64) -> Vec<u8> {
        Vec::new()
    }

    /// The device has gone, perhaps in the middle of a frame.
    fn hang_up(&mut self) {}

    /// Nothing more will be fed: gives up whatever is held back.
    fn finish(&mut self, _events: &mut Vec<Event>) {}

    /// The port has been opened again. False if nothing carries over, and a new driver takes its place.
    fn resume(&mut self, _now_s: f64) -> bool {
        false
    }

    /// How long a read may wait.
    fn patience(&self) -> Duration {
        Duration::from_millis(20)
    }
}

pub fn new(kind: DriverKind, settings: &Settings) -> Result<Box<dyn Driver>> {
    Ok(match kind {
        DriverKind::Udm => Box::new(udm::Udm::new(settings)?),
        DriverKind::Tenzodin => Box::new(tenzodin::Tenzodin::new(settings)?),
        DriverKind::Lines => Box::new(lines::Lines::new(settings)?),
        DriverKind::Modbus => Box::new(modbus::Modbus::new(settings)?),
        DriverKind::Gsv => Box::new(gsv::Gsv::new(settings)?),
    })
}
