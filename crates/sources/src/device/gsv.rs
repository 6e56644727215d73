//! The driver for ME-Systeme's GSV-8 and GSV-6 amplifiers, sending floats.

use super::Settings;
use super::choice::{ChannelChoice, Picks};
use super::driver::{Driver, DriverKind};
use super::host_time::HostTime;
use super::lag::Lag;
use super::sink::Sink;
use crate::message::Result;
use crate::trace::{Confidence, Event};

const PREFIX: u8 = 0xAA;
const SUFFIX: u8 = 0x85;
const START: [u8; 4] = [PREFIX, 0x90, 0x24, SUFFIX];
const READ_RATE: [u8; 4] = [PREFIX, 0x90, 0x8A, SUFFIX];
const WRITE_RATE: [u8; 3] = [PREFIX, 0x94, 0x8B];
/// Result codes from here up are refusals.
const REFUSED: u8 = 0x40;

/// Bits of a measurement's status.
const OVERLOADED: u8 = 1;
const SIX_AXIS_ERROR: u8 = 2;

const REPEAT_S: f64 = 0.3;
/// Scans wait this long for the device to tell its rate, or until they are this many.
const RATE_WAIT_S: f64 = 1.0;
const MAX_WAITING: usize = 100_000;
/// One stray frame proves nothing, for frames have no checksum.
const CONVINCING_FRAMES: u32 = 10;

pub enum Frame<'a> {
    Floats {
        values: &'a [[u8; 4]],
        status: u8,
    },
    /// Integers, or floats with a checksum: their coding is not published.
    Unsupported,
    Response {
        code: u8,
        payload: &'a [u8],
    },
}

pub enum Parsed<'a> {
    Frame(Frame<'a>, usize),
    Incomplete,
    Invalid,
}

/// The frame at the start of `bytes`, with its length.
pub fn parse(bytes: &[u8]) -> Parsed<'_> {
    let (header, third) = match *bytes {
        [PREFIX, header, third, ..] => (header, third),
        [] | [PREFIX, ..] => return Parsed::Incomplete,
        _ => return Parsed::Invalid,
    };
    let (count, width) = (usize::from(header & 0x0F), usize::from(third >> 4 & 7) + 1);
    let is_status = third & 0x80 != 0 && (2..=4).contains(&width);
    let length = match header >> 4 {
        0b0001 if is_status => (count + 1) * width,
        0b0011 if is_status => (count + 1) * width + 2,
        // Only commands that we never send have longer answers.
        0b0101 if count <= 4 => count,
        _ => return Parsed::Invalid,
    };
    let payload = match bytes.get(3..length + 4) {
        None => return Parsed::Incomplete,
        Some([payload @ .., SUFFIX]) => payload,
        Some(_) => return Parsed::Invalid,
    };
    let frame = match (header >> 4, width) {
        (0b0101, _) => Frame::Response {
            code: third,
            payload,
        },
        (0b0001, 4) => Frame::Floats {
            values: payload.as_chunks().0,
            status: third,
        },
        _ => Frame::Unsupported,
    };
    Parsed::Frame(frame, length + 4)
}

pub const GSV: DriverKind = DriverKind {
    recognise: |bytes| Confidence::Likely.only_if(sounds_like_gsv(bytes)),
    must_be_asked: true,
    ..DriverKind::usual("gsv", |settings| Ok(Box::new(Gsv::new(settings)?)))
};

/// Its frames have no checksum, so three must follow one another.
fn sounds_like_gsv(bytes: &[u8]) -> bool {
    let after_frame = |at: usize, _| match parse(&bytes[at..]) {
        Parsed::Frame(_, length) => Some(at + length),
        Parsed::Incomplete | Parsed::Invalid => None,
    };
    (0..bytes.len()).any(|start| (0..3).try_fold(start, after_frame).is_some())
}

#[derive(Default)]
struct Gsv {
    choices: Vec<ChannelChoice>,
    baud: u32,
    unread: Vec<u8>,
    /// Bytes passed over since the last frame.
    skipped: usize,
    unsupported_in_a_row: u32,
    /// The rate to set, until the device is found to have it or has acknowledged it.
    rate_to_set: Option<f64>,
    rate_hz: Option<f64>,
    asked_s: Option<f64>,
    /// Whether the last request was to set the rate.
    is_setting: bool,
    heard_s: Option<f64>,
    waiting: Vec<Scan>,
    running: Option<Running>,
    sink: Sink,
}

struct Scan {
    values: [f32; 16],
    inputs: usize,
    status: u8,
    heard_s: f64,
    skipped_before: usize,
}

struct Running {
    picks: Picks,
    inputs: usize,
    time: Time,
    /// Bytes that gave no scan since the last one.
    wasted: usize,
}

enum Time {
    Counted(Lag),
    Arrival(HostTime),
}

fn frame_bytes(inputs: usize) -> usize {
    4 + 4 * inputs
}

impl Gsv {
    pub fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            choices: ChannelChoice::parse_all(&settings.channels)?,
            baud: settings.baud_for(GSV),
            rate_to_set: settings.rate_hz,
            ..Self::default()
        })
    }

    fn take(&mut self, frame: Frame<'_>, now_s: f64) -> Result<()> {
        match frame {
            Frame::Floats { values, status } => {
                let value = |at| {
                    values
                        .get(at)
                        .map_or(0.0, |&bytes| f32::from_be_bytes(bytes))
                };
                self.waiting.push(Scan {
                    values: std::array::from_fn(value),
                    inputs: values.len(),
                    status,
                    heard_s: now_s,
                    skipped_before: std::mem::take(&mut self.skipped),
                });
                self.heard_s = Some(now_s);
                self.unsupported_in_a_row = 0;
            }
            Frame::Unsupported => {
                self.sink.reject(1);
                self.unsupported_in_a_row += 1;
                if self.unsupported_in_a_row == CONVINCING_FRAMES {
                    return Err(fault!("device.gsv_format"));
                }
            }
            Frame::Response { code, payload: [] } if self.is_setting => {
                self.is_setting = false;
                if let Some(wanted) = self.rate_to_set.take().filter(|_| code >= REFUSED) {
                    return Err(fault!(
                        "device.gsv_rate",
                        wanted,
                        code = format!("{code:02X}")
                    ));
                }
                // What came before was sampled at the old rate.
                self.waiting.clear();
                (self.rate_hz, self.asked_s) = (None, None);
            }
            Frame::Response {
                code: 0,
                payload: &[a, b, c, d],
            } if self.asked_s.is_some() && self.running.is_none() => {
                let rate_hz = widen(f32::from_be_bytes([a, b, c, d]));
                self.rate_hz = Some(rate_hz).filter(|rate| (0.001..=1e6).contains(rate));
                self.rate_to_set
                    .take_if(|wanted| *wanted as f32 == rate_hz as f32);
                self.asked_s = self.asked_s.filter(|_| self.rate_hz.is_none());
            }
            Frame::Response { .. } => {}
        }
        Ok(())
    }

    /// Begins once the rate is known or has been waited for, and the number of inputs is beyond doubt.
    fn begin(&mut self, now_s: f64) -> Result<()> {
        let Some(first) = self.waiting.first() else {
            return Ok(());
        };
        let has_waited = now_s - first.heard_s >= RATE_WAIT_S || self.waiting.len() >= MAX_WAITING;
        let is_settled = self.rate_hz.is_some() && self.rate_to_set.is_none();
        if !has_waited && (!is_settled || self.waiting.len() < 3) {
            return Ok(());
        }
        let mut widths: Vec<usize> = self.waiting.iter().map(|reading| reading.inputs).collect();
        widths.sort_unstable();
        let inputs = widths[widths.len() / 2];
        let picks = Picks::of_numbered(&self.choices, inputs)?;
        // A device that cannot hear us is taken to run at the rate that the user stated.
        self.rate_hz = self.rate_hz.or(self.rate_to_set.take());
        self.is_setting = false;
        self.sink.describe_as("GSV", &picks.channels, self.rate_hz);
        let wire_s = 10.0 * frame_bytes(inputs) as f64 / f64::from(self.baud);
        let (channels, sink) = (picks.channels.len(), &mut self.sink);
        let time = match self.rate_hz {
            Some(rate_hz) => Time::Counted(Lag::new(rate_hz, channels, sink)),
            None => Time::Arrival(HostTime::new(None, channels, wire_s, sink)),
        };
        self.running = Some(Running {
            picks,
            inputs,
            time,
            wasted: 0,
        });
        Ok(())
    }

    fn release(&mut self, now_s: f64) -> Result<()> {
        if self.running.is_none() {
            self.begin(now_s)?;
        }
        let Some(running) = &mut self.running else {
            return Ok(());
        };
        for reading in self.waiting.drain(..) {
            running.wasted += reading.skipped_before;
            let is_finite = |&place: &usize| reading.values[place].is_finite();
            // The device does not say which input is overloaded.
            let is_overloaded = reading.status & OVERLOADED != 0;
            let overloaded = running
                .picks
                .overloads(if is_overloaded { u64::MAX } else { 0 });
            if reading.status & SIX_AXIS_ERROR != 0 {
                self.sink.complain("six_axis", || text!("device.gsv_error"));
                self.sink.overload(overloaded);
            }
            if reading.inputs != running.inputs
                || reading.status & SIX_AXIS_ERROR != 0
                || !running.picks.places.iter().all(is_finite)
            {
                self.sink.reject(1);
                running.wasted += frame_bytes(reading.inputs);
                continue;
            }
            let size = frame_bytes(running.inputs);
            let missed = (std::mem::take(&mut running.wasted) + size / 2) / size;
            let missed = self.sink.last_s().map_or(0, |_| missed as u64);
            let scan = (running.picks.places.iter()).map(|&place| reading.values[place].into());
            let (heard_s, sink) = (reading.heard_s, &mut self.sink);
            match &mut running.time {
                Time::Counted(lag) => lag.scan(heard_s, missed, scan, overloaded, sink),
                Time::Arrival(time) => time.scan(heard_s, scan, overloaded, sink),
            }
        }
        match &mut running.time {
            Time::Counted(lag) => lag.tick(now_s, &mut self.sink),
            Time::Arrival(time) => time.tick(now_s, &mut self.sink),
        }
        Ok(())
    }
}

/// The decimal number that a float stands for: 0.1, not 0.10000000149.
fn widen(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(f64::NAN)
}

impl Driver for Gsv {
    fn feed(&mut self, bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()> {
        let mut unread = std::mem::take(&mut self.unread);
        unread.extend_from_slice(bytes);
        let mut at = 0;
        loop {
            match parse(&unread[at..]) {
                Parsed::Frame(frame, length) => {
                    self.take(frame, now_s)?;
                    at += length;
                }
                Parsed::Invalid => {
                    // The port may have opened within a frame, which is no damage.
                    let is_news = self.skipped == 0 && self.heard_s.is_some();
                    self.sink.reject(is_news.into());
                    self.skipped += 1;
                    at += 1;
                }
                Parsed::Incomplete => break,
            }
        }
        unread.drain(..at);
        self.unread = unread;
        self.release(now_s)?;
        self.sink.drain(events);
        Ok(())
    }

    fn request(&mut self, now_s: f64) -> Vec<u8> {
        if self
            .asked_s
            .is_some_and(|asked_s| now_s - asked_s < REPEAT_S)
        {
            return Vec::new();
        }
        let is_silent = self
            .heard_s
            .is_none_or(|heard_s| now_s - heard_s > RATE_WAIT_S);
        let request = match (self.rate_hz, self.rate_to_set) {
            (Some(_), Some(wanted)) => {
                [&WRITE_RATE[..], &(wanted as f32).to_be_bytes(), &[SUFFIX]].concat()
            }
            // A stopped device is started only at the right rate, unless it will not tell its own.
            (None, Some(_)) if self.asked_s.is_none() => READ_RATE.to_vec(),
            (None, _) if self.running.is_none() => [READ_RATE, START].concat(),
            _ if is_silent => START.to_vec(),
            _ => return Vec::new(),
        };
        self.is_setting = request.starts_with(&WRITE_RATE);
        self.asked_s = Some(now_s);
        request
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        // Channels that the device lacks leave nothing to give up.
        let _ = self.release(f64::INFINITY);
        self.sink.drain(events);
    }
}
