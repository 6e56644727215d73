//! What every driver is: a decoder that does no I/O and reads no clock.

use std::time::Duration;

use clap::ValueEnum;
use clap::builder::PossibleValue;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{DRIVERS, Settings};
use crate::message::Result;
use crate::trace::{Confidence, Event};

/// A row of `DRIVERS`: all that the rest of the program knows about a protocol.
#[derive(Debug, Clone, Copy)]
pub struct DriverKind {
    pub(super) name: &'static str,
    pub(super) new: fn(&Settings) -> Result<Box<dyn Driver>>,
    pub(super) usual_baud: fn(&Settings) -> u32,
    /// Judges bytes overheard from an unknown device.
    pub(super) recognise: fn(&[u8]) -> Confidence,
    /// The first option given that only this driver has.
    pub(super) own_option: fn(&Settings) -> Option<&'static str>,
    /// Whether these bytes lack something that the device says only when it starts.
    pub(super) missed_greeting: fn(&[u8]) -> bool,
    /// The driver never writes.
    pub(super) only_listens: bool,
    /// The device may be silent until it is written to.
    pub(super) must_be_asked: bool,
    /// Its frames tell when they were sampled.
    pub(super) has_clock: bool,
    pub has_24_bit_counts: bool,
    /// Its scans are numbered, so it knows whether any were missed during a silence.
    pub numbers_scans: bool,
    /// The device may fall silent on purpose.
    pub may_pause: bool,
    /// The device speaks only when it is asked.
    pub is_polled: bool,
}

impl DriverKind {
    /// A driver changes what is unusual about it.
    pub(super) const fn usual(
        name: &'static str,
        new: fn(&Settings) -> Result<Box<dyn Driver>>,
    ) -> Self {
        Self {
            name,
            new,
            usual_baud: |_| 115_200,
            recognise: |_| Confidence::No,
            own_option: |_| None,
            missed_greeting: |_| false,
            only_listens: false,
            must_be_asked: false,
            has_clock: false,
            has_24_bit_counts: false,
            numbers_scans: false,
            may_pause: false,
            is_polled: false,
        }
    }

    pub fn name(self) -> &'static str {
        self.name
    }
}

impl PartialEq for DriverKind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl ValueEnum for DriverKind {
    fn value_variants<'a>() -> &'a [Self] {
        DRIVERS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(self.name.into())
    }
}

impl Serialize for DriverKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.name.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for DriverKind {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_str(&String::deserialize(deserializer)?, false).map_err(serde::de::Error::custom)
    }
}

/// `now_s` is the host's time since the port first opened.
pub trait Driver: Send {
    /// Takes the bytes of one read, or none after a read that timed out. An error is final.
    fn feed(&mut self, bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()>;

    /// Bytes whose scans are not to be recorded, but which may hold a greeting.
    fn overhear(&mut self, _bytes: &[u8]) {}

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
    fn read_timeout(&self) -> Duration {
        Duration::from_millis(20)
    }
}
