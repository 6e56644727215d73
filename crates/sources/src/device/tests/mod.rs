//! The drivers, fed with bytes and a made-up clock.

mod captures;
mod connection;
mod fuzz;
mod gsv;
mod lines;
mod modbus;
mod openings;
mod prints;
pub mod streams;
mod tenzodin;
mod times;
mod udm;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::driver::Driver;
use super::{DriverKind, GSV, LINES, MODBUS, Settings, TENZODIN, UDM};
use crate::message::{Lang, Result};
use crate::trace::{Event, GapCause, Origin, Trace};

/// All that a driver has said. Gathering it checks what every driver promises.
struct Heard {
    origin: Option<Origin>,
    trace: Trace,
    rejected: u64,
    /// Its complaints and doubts, in English.
    said: String,
    doubts: Vec<String>,
}

impl Heard {
    fn of(events: &[Event]) -> Self {
        let mut heard = Self {
            origin: None,
            trace: Trace::new(Vec::new()),
            rejected: 0,
            said: String::new(),
            doubts: Vec::new(),
        };
        for event in events {
            match event {
                Event::Described(origin) => {
                    assert!(heard.origin.replace(origin.clone()).is_none());
                    heard.trace = Trace::new(origin.channels.clone());
                }
                Event::Block(block) => {
                    assert!(
                        block.scans() > 0 && block.values.iter().all(|value| value.is_finite())
                    );
                    assert_eq!(
                        block.values.len(),
                        block.scans() * heard.trace.channels.len()
                    );
                    heard.trace.extend(block);
                }
                Event::Gap(gap) => {
                    assert_eq!(heard.trace.time_s.last(), Some(&gap.span.start_s));
                    heard.trace.gaps.push(*gap);
                }
                Event::Rejected(count) => heard.rejected += count,
                Event::Complaint(why) => heard.said += &why.render(Lang::En),
                Event::Doubted(doubt) => {
                    heard.said += &doubt.message.render(Lang::En);
                    heard.doubts.push(doubt.kind.to_string());
                }
            }
        }
        let times = &heard.trace.time_s;
        assert!(times.is_sorted() && times.iter().all(|time| time.is_finite()));
        assert!(times.first().is_none_or(|&first| first == 0.0));
        heard
    }

    fn scans(&self) -> Vec<Vec<f64>> {
        let scan = |at: usize| self.trace.columns.iter().map(|column| column[at]).collect();
        (0..self.trace.time_s.len()).map(scan).collect()
    }

    fn names(&self) -> String {
        let names = self
            .trace
            .channels
            .iter()
            .map(|channel| channel.name.as_str());
        names.collect::<Vec<_>>().join(",")
    }

    fn gaps(&self) -> Vec<(GapCause, Option<u64>)> {
        self.trace
            .gaps
            .iter()
            .map(|gap| (gap.cause, gap.lost))
            .collect()
    }

    fn overloaded(&self) -> Vec<bool> {
        self.trace
            .overloads
            .iter()
            .map(|spans| !spans.is_empty())
            .collect()
    }
}

struct Rig {
    driver: Box<dyn Driver>,
    events: Vec<Event>,
}

impl Rig {
    fn new(kind: DriverKind, settings: &Settings) -> Self {
        Self {
            driver: (kind.new)(settings).unwrap(),
            events: Vec::new(),
        }
    }

    /// What the driver sends in return.
    fn feed(&mut self, bytes: &[u8], now_s: f64) -> Result<Vec<u8>> {
        self.driver.feed(bytes, now_s, &mut self.events)?;
        Ok(self.driver.request(now_s))
    }

    fn hang_up(mut self) -> Heard {
        self.driver.hang_up();
        self.driver.finish(&mut self.events);
        Heard::of(&self.events)
    }
}

fn hear_in_pieces(
    kind: DriverKind,
    settings: &Settings,
    bytes: &[u8],
    piece: usize,
) -> Result<Heard> {
    let mut rig = Rig::new(kind, settings);
    for (at, piece) in bytes.chunks(piece).enumerate() {
        rig.feed(piece, at as f64 * 1e-6)?;
    }
    Ok(rig.hang_up())
}

/// Also checks that it does not matter how the bytes are cut into reads.
fn hear(kind: DriverKind, settings: &Settings, bytes: impl AsRef<[u8]>) -> Heard {
    let [whole, cut] =
        [usize::MAX, 7].map(|piece| hear_in_pieces(kind, settings, bytes.as_ref(), piece).unwrap());
    assert_eq!((whole.scans(), whole.rejected), (cut.scans(), cut.rejected));
    whole
}

fn channels(list: &str) -> Settings {
    Settings {
        channels: list.split(',').map(str::to_owned).collect(),
        ..Settings::default()
    }
}

fn at_rate(rate_hz: f64) -> Settings {
    Settings {
        rate_hz: Some(rate_hz),
        ..Settings::default()
    }
}

fn hex(digits: &str) -> Vec<u8> {
    digits
        .split(' ')
        .map(|byte| u8::from_str_radix(byte, 16).unwrap())
        .collect()
}

/// Changes, drops or adds one byte in a hundred.
fn damaged(bytes: &[u8], seed: u64) -> Vec<u8> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut out = Vec::new();
    for &byte in bytes {
        match random.random_range(0..400) {
            0 | 1 => out.push(byte ^ random.random_range(1..=255)),
            2 => out.extend([byte, random.random()]),
            3 => {}
            _ => out.push(byte),
        }
    }
    out
}

/// A scan that tells its own index.
fn pattern(index: u32) -> [i32; 4] {
    let index = (index % 1_000_000) as i32;
    [index, -index, 7 * index - 3_000_000, index % 256]
}
