//! Recognises a device's protocol and speed by listening. Nothing is sent to an unknown device.

use std::time::{Duration, Instant};

use super::port::Port;
use super::{DRIVERS, DriverKind, uptime};
use crate::message::Result;
use crate::trace::Confidence;

/// Likeliest first.
pub const BAUDS: [u32; 9] = [
    500_000, 115_200, 9600, 57_600, 230_400, 38_400, 19_200, 250_000, 1_000_000,
];
/// Long enough for an Arduino to boot.
const SILENCE: Duration = Duration::from_secs(4);
/// Text may open with a banner and come slowly. Other bytes get less time.
const TEXT_WAIT: Duration = Duration::from_secs(6);
const BINARY_WAIT: Duration = Duration::from_millis(700);
const ENOUGH_BYTES: usize = 16 * 1024;

/// A protocol that was recognised, and the reads that showed it, with their times since `opened`.
pub struct Heard {
    pub driver: DriverKind,
    pub baud: u32,
    pub reads: Vec<(f64, Vec<u8>)>,
}

pub fn recognise(bytes: &[u8]) -> Option<DriverKind> {
    Confidence::surest(DRIVERS, |kind| (kind.recognise)(bytes)).copied()
}

fn is_text(bytes: &[u8]) -> bool {
    let is_printable = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let letters = match std::str::from_utf8(bytes) {
        Ok(text) => text
            .chars()
            .filter(|letter| !letter.is_ascii())
            .map(char::len_utf8)
            .sum(),
        Err(_) => 0,
    };
    10 * (bytes.iter().filter(is_printable).count() + letters) >= 8 * bytes.len()
}

/// Tries each speed in turn, on a port that is open at the first.
pub fn listen(
    port: &mut Port,
    bauds: &[u32],
    opened: Instant,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Heard> {
    let mut buffer = [0; 4096];
    let mut has_heard = false;
    for (attempt, &baud) in bauds.iter().enumerate() {
        if attempt > 0 && !port.set_baud(baud) {
            continue;
        }
        let (mut bytes, mut reads) = (Vec::new(), Vec::new());
        let mut since = Instant::now();
        while bytes.len() < ENOUGH_BYTES && !is_cancelled() {
            let read = port.read(&mut buffer, Duration::from_millis(20))?;
            if !read.is_empty() {
                if bytes.is_empty() {
                    since = Instant::now();
                }
                bytes.extend_from_slice(read);
                reads.push((uptime::seconds_since(opened), read.to_vec()));
                if let Some(driver) = recognise(&bytes) {
                    return Ok(Heard {
                        driver,
                        baud,
                        reads,
                    });
                }
            }
            let wait = match bytes.is_empty() {
                true if attempt == 0 => SILENCE,
                false if is_text(&bytes) => TEXT_WAIT,
                // A few stray bytes come with a reset, well before the device speaks.
                _ if attempt == 0 && bytes.len() < 16 => SILENCE / 2,
                _ => BINARY_WAIT,
            };
            if since.elapsed() > wait {
                break;
            }
        }
        has_heard |= !bytes.is_empty();
        // A slow device can be inaudible at the fastest speed, but not at the next.
        if !has_heard && attempt > 0 {
            break;
        }
    }
    Err(match has_heard {
        true => fault!("device.unrecognised", port = &port.name),
        false => fault!("device.silent", port = &port.name),
    })
}
