//! Captures: all that passed on a port, as lines of text. `docs/drivers.md` describes the format.

mod overheard;
mod replay;
mod tap;

use std::fmt;

use super::Settings;
pub(super) use overheard::Overheard;
pub use replay::{Replay, ReplayStep};
pub use tap::{CaptureFile, Tap};

const MARK: &str = "udm capture ";
const FORMAT: u32 = 1;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Passage {
    pub time_s: f64,
    pub what: Traffic,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Traffic {
    /// At this speed, with the port's name.
    Opened(u32, String),
    Speed(u32),
    /// Empty if the read timed out, which drivers need to know too.
    Read(Vec<u8>),
    Sent(Vec<u8>),
    /// Listening is over, and a driver begins with these settings.
    Driver(Box<Settings>),
    Gone,
    /// The recording ended after this many scans.
    Kept(u64),
}

impl fmt::Display for Passage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hex = |out: &mut fmt::Formatter<'_>, sign, bytes: &[u8]| {
            write!(out, "{sign}{}", if bytes.is_empty() { "" } else { " " })?;
            bytes.iter().try_for_each(|byte| write!(out, "{byte:02X}"))
        };
        write!(out, "{:.6} ", self.time_s)?;
        match &self.what {
            Traffic::Opened(baud, port) => {
                write!(out, "open {baud} {}", port.replace(char::is_control, " "))
            }
            Traffic::Speed(baud) => write!(out, "speed {baud}"),
            Traffic::Read(bytes) => hex(out, '<', bytes),
            Traffic::Sent(bytes) => hex(out, '>', bytes),
            Traffic::Driver(settings) => write!(out, "driver {}", serde_json::json!(settings)),
            Traffic::Gone => write!(out, "gone"),
            Traffic::Kept(scans) => write!(out, "kept {scans}"),
        }
    }
}

impl Passage {
    fn parse(line: &str) -> Option<Self> {
        /// Some thirty years.
        const LATEST_S: f64 = 1e9;
        let (time, rest) = line.split_once(' ')?;
        let (word, rest) = rest.split_once(' ').unwrap_or((rest, ""));
        let bytes = || {
            let (pairs, []) = rest.as_bytes().as_chunks::<2>() else {
                return None;
            };
            let digit = |sign: u8| char::from(sign).to_digit(16);
            (pairs
                .iter()
                .map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)))
            .collect()
        };
        let what = match word {
            "open" => {
                let (baud, port) = rest.split_once(' ')?;
                Traffic::Opened(baud.parse().ok()?, port.to_owned())
            }
            "speed" => Traffic::Speed(rest.parse().ok()?),
            "<" => Traffic::Read(bytes()?),
            ">" => Traffic::Sent(bytes()?),
            "driver" => Traffic::Driver(serde_json::from_str(rest).ok()?),
            "gone" => Traffic::Gone,
            "kept" => Traffic::Kept(rest.parse().ok()?),
            _ => return None,
        };
        let time_s = time
            .parse()
            .ok()
            .filter(|time_s| (0.0..LATEST_S).contains(time_s))?;
        Some(Self { time_s, what })
    }
}
