//! What a source emits while it runs.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Channel, Doubt};
use crate::message::Text;

/// One item of a stream. A source describes itself before its first block.
#[derive(Debug, Clone, PartialEq)]
pub enum Event {
    Described(Origin),
    Block(Block),
    Gap(Gap),
    /// This many frames or lines were thrown away as damaged.
    Rejected(u64),
    /// Why something gave no scan, in words that help to mend it.
    Complaint(Text),
    /// It bears on the source's scans until the source describes itself anew.
    Doubted(Doubt),
}

/// Where samples come from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    /// The device's own name for itself, the driver's name for it, or an imported file's name.
    pub device: String,
    pub channels: Vec<Channel>,
    /// Scans per second, if known beforehand.
    pub rate_hz: Option<f64>,
    pub simulated: bool,
}

/// Consecutive scans with none missing between them. A scan holds one value per channel.
#[derive(Debug, Clone, PartialEq)]
pub struct Block {
    pub timing: Timing,
    pub channels: usize,
    /// Scan after scan, as the source gave them: an `f64` holds any count exactly.
    pub values: Vec<f64>,
    /// Bit `n` is set if channel `n` was overloaded somewhere in the block.
    pub overloaded: u64,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Timing {
    /// Scan `n` is at `origin_s + (first_index + n) / rate_hz`, so that no error accumulates.
    Regular {
        origin_s: f64,
        first_index: u64,
        rate_hz: f64,
    },
    /// Each scan's time in seconds, never decreasing.
    Stamped(Vec<f64>),
}

impl Block {
    pub fn scans(&self) -> usize {
        self.values.len().checked_div(self.channels).unwrap_or(0)
    }

    pub fn time_s(&self, scan: usize) -> f64 {
        match &self.timing {
            Timing::Regular {
                origin_s,
                first_index,
                rate_hz,
            } => origin_s + (first_index + scan as u64) as f64 / rate_hz,
            Timing::Stamped(times) => times[scan],
        }
    }

    /// From the first scan to the last.
    pub fn span(&self) -> Option<Span> {
        let last = self.scans().checked_sub(1)?;
        Some(Span::new(self.time_s(0), self.time_s(last)))
    }

    pub fn is_overloaded(&self, channel: usize) -> bool {
        channel < 64 && self.overloaded >> channel & 1 == 1
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Span {
    pub start_s: f64,
    pub end_s: f64,
}

impl Span {
    pub fn new(start_s: f64, end_s: f64) -> Self {
        Self { start_s, end_s }
    }

    pub fn length_s(self) -> f64 {
        self.end_s - self.start_s
    }

    /// Which of these times, in order, lie within it.
    pub fn among(self, time_s: &[f64]) -> Range<usize> {
        let start = time_s.partition_point(|&time| time < self.start_s);
        let end = time_s.partition_point(|&time| time <= self.end_s);
        start..end.max(start)
    }

    /// The part that it shares with another, which ends before it starts if there is none.
    pub fn within(self, other: Self) -> Self {
        Self::new(self.start_s.max(other.start_s), self.end_s.min(other.end_s))
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start_s <= other.end_s && other.start_s <= self.end_s
    }
}

/// A stretch without samples, from the last scan before it to the first after it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Gap {
    #[serde(flatten)]
    pub span: Span,
    /// How many scans are missing, where the source lets that be counted or estimated.
    pub lost: Option<u64>,
    pub cause: GapCause,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum GapCause {
    /// The device's counter or clock skipped ahead.
    Lost,
    /// The device's counter or clock began again.
    Restarted,
    /// The port was unplugged or fell silent.
    Disconnected,
    /// A stored block fails its checksum.
    Damaged,
}
