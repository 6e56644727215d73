//! Recognises a device's protocol and speed by listening. Nothing is sent to an unknown device.

use std::time::Duration;

use super::opening::BURST_S;
use super::port::Port;
use super::{DRIVERS, DriverKind};
use crate::message::Result;
use crate::trace::Confidence;

/// Likeliest first.
pub const BAUDS: [u32; 9] = [
    500_000, 115_200, 9600, 57_600, 230_400, 38_400, 19_200, 250_000, 1_000_000,
];
/// Long enough for an Arduino to boot, and at later speeds for a slow sketch to print.
const FIRST_SILENCE_S: f64 = 4.0;
const SILENCE_S: f64 = 1.5;
/// Text may open with a banner and come slowly. Other bytes get less time.
const TEXT_WAIT_S: f64 = 8.0;
const BINARY_WAIT_S: f64 = 0.7;
/// A few stray bytes come with a reset, well before the device speaks.
const STRAY_BYTES: usize = 16;
const ENOUGH_BYTES: usize = 16 * 1024;

pub struct Heard {
    pub driver: DriverKind,
    pub baud: u32,
    /// The device started while we listened at a wrong speed, and said something that is needed.
    pub missed_greeting: bool,
}

pub fn recognise(bytes: &[u8]) -> Option<DriverKind> {
    Confidence::surest(DRIVERS, |kind| (kind.recognise)(bytes)).copied()
}

pub fn is_text(bytes: &[u8]) -> bool {
    let is_printable = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let letters = match std::str::from_utf8(bytes) {
        Ok(text) => text
            .chars()
            .filter(|letter| !letter.is_ascii())
            .map(char::len_utf8)
            .sum(),
        // Labels in Windows-1251.
        Err(_)
            if bytes.iter().all(|&byte| byte.is_ascii() || byte >= 0xC0)
                && bytes.contains(&b':') =>
        {
            bytes.iter().filter(|byte| !byte.is_ascii()).count()
        }
        Err(_) => 0,
    };
    10 * (bytes.iter().filter(is_printable).count() + letters) >= 8 * bytes.len()
}

/// What came at one speed.
#[derive(Default)]
struct SpeedTrial {
    bytes: Vec<u8>,
    /// How many of them came with the opening. Those may be stale, and prove nothing about the speed.
    burst: usize,
    driver: Option<DriverKind>,
}

impl SpeedTrial {
    fn fresh(&self) -> &[u8] {
        &self.bytes[self.burst..]
    }

    fn make(port: &mut Port, is_first: bool, is_cancelled: &dyn Fn() -> bool) -> Result<Self> {
        let (mut attempt, mut buffer, mut since_s) = (Self::default(), [0; 4096], port.read_s);
        while attempt.bytes.len() < ENOUGH_BYTES && !is_cancelled() {
            let read = match port.read(&mut buffer, Duration::from_millis(20)) {
                Err(_) if recognise(&attempt.bytes).is_some() => break,
                read => read?,
            };
            if port.read_s - port.opened_s < BURST_S {
                attempt.burst += read.len();
            } else if !read.is_empty() && attempt.fresh().len() < STRAY_BYTES {
                since_s = port.read_s;
            }
            attempt.bytes.extend_from_slice(read);
            let fresh = attempt.fresh();
            if !read.is_empty()
                && let Some(driver) = recognise(fresh)
            {
                return Ok(Self {
                    driver: Some(driver),
                    ..attempt
                });
            }
            let wait_s = match fresh.len() {
                1.. if is_text(fresh) => TEXT_WAIT_S,
                STRAY_BYTES.. => BINARY_WAIT_S,
                _ if is_first => FIRST_SILENCE_S,
                _ => SILENCE_S,
            };
            if port.read_s - since_s > wait_s {
                break;
            }
        }
        // No adapter holds this much.
        if attempt.burst >= ENOUGH_BYTES {
            attempt.burst = 0;
        }
        if !attempt.fresh().is_empty() && (attempt.burst == 0 || is_text(attempt.fresh())) {
            attempt.driver = recognise(&attempt.bytes);
        }
        Ok(attempt)
    }
}

/// Tries each speed in turn, on a port that is open at the first. None if the device is silent.
pub fn listen(
    port: &mut Port,
    bauds: &[u32],
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Option<Heard>> {
    let (mut has_heard, mut of_burst) = (false, None);
    for (number, &baud) in bauds.iter().enumerate() {
        if number > 0 && !port.set_baud(baud) {
            continue;
        }
        let attempt = SpeedTrial::make(port, number == 0, is_cancelled)?;
        if let Some(driver) = attempt.driver {
            let missed_greeting = number > 0 && (driver.missed_greeting)(&attempt.bytes);
            return Ok(Some(Heard {
                driver,
                baud,
                missed_greeting,
            }));
        }
        of_burst = of_burst.or(recognise(&attempt.bytes[..attempt.burst]));
        has_heard |= !attempt.fresh().is_empty();
        // A slow device can be inaudible at the fastest speed, but not at the next.
        if !has_heard && number > 0 {
            break;
        }
    }
    if has_heard {
        return Err(fault!("device.unrecognised", port = &port.name));
    }
    // The device has said all that it had to say.
    Ok(of_burst.map(|driver| {
        port.set_baud(bauds[0]);
        Heard {
            driver,
            baud: bauds[0],
            missed_greeting: false,
        }
    }))
}
