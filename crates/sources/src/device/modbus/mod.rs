//! The Modbus RTU master: asks for each channel in turn and makes a scan of the answers.

mod register;

use std::time::Duration;

use crc::{CRC_16_MODBUS, Crc};

use super::driver::Driver;
use super::sink::Sink;
use super::{DriverKind, Preset, Settings};
use crate::message::{Result, Text};
use crate::trace::{Channel, Event, GapCause};
use register::Register;

pub static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MODBUS);

const EXCEPTION: u8 = 0x80;
/// Exceptions that say the request itself is wrong, so that asking again cannot help.
const FINAL_EXCEPTIONS: std::ops::RangeInclusive<u8> = 1..=3;
/// The device has accepted the request and may answer it yet.
const STILL_WORKING: u8 = 5;
/// A device that has never given a scan is given up after this many exceptions.
const MAX_FIRST_EXCEPTIONS: u32 = 10;
const DEFAULT_TIMEOUT_S: f64 = 0.5;
/// Room for an echo of the request and some noise before the reply.
const MAX_REPLY_BYTES: usize = 256;

pub const MODBUS: DriverKind = DriverKind {
    usual_baud: |given| match given.preset {
        Some(Preset::Zet7010) => 19_200,
        _ => 9600,
    },
    own_option: |given| {
        (given.preset.map(|_| "preset"))
            .or(given.slave.map(|_| "slave"))
            .or(given.registers.first().map(|_| "register"))
            .or(given.timeout_s.map(|_| "timeout"))
    },
    is_polled: true,
    ..DriverKind::usual("modbus", |settings| Ok(Box::new(Modbus::new(settings)?)))
};

struct Modbus {
    device: &'static str,
    channels: Vec<Channel>,
    registers: Vec<Register>,
    rate_hz: Option<f64>,
    timeout_s: f64,
    /// The silence that must precede a request.
    silence_s: f64,
    state: State,
    /// When the line last carried anything.
    busy_s: f64,
    reply: Vec<u8>,
    /// Values read so far in this scan, and when it began.
    scan: Vec<f64>,
    scan_s: f64,
    next_scan_s: f64,
    origin_s: Option<f64>,
    failed_scans: u64,
    exceptions: u32,
    /// A register whose reply may still be on its way, and the fences sent since.
    overdue: Option<(Register, u32)>,
    sink: Sink,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Ready,
    Asked {
        at_s: f64,
    },
    /// A reply does not say what it answers, so a late one would pass for the next channel's.
    /// Nothing is asked until it has had time to come and be thrown away.
    Draining {
        until_s: f64,
    },
    /// A reply can be later still. So after a timeout, a request for a different number of
    /// registers goes first: a slave answers in order, and this answer cannot be mistaken.
    Fencing {
        at_s: f64,
    },
}

enum Reply<'a> {
    Data(&'a [u8]),
    Exception(u8),
}

/// Finds a reply by its length and CRC, for an adapter's bursts hide the silences between frames.
fn find_reply<'a>(bytes: &'a [u8], register: &Register, words: u8) -> Option<Reply<'a>> {
    let request = read_request(register, words);
    (0..bytes.len()).find_map(|start| {
        let sound = |length: usize| {
            let frame = bytes.get(start..start + length)?;
            (CRC.checksum(frame) == 0).then(|| &frame[..length - 2])
        };
        match bytes[start..] {
            // Some adapters echo the request, which can look like a reply.
            ref rest if rest.iter().zip(&request).all(|(heard, sent)| heard == sent) => None,
            [slave, ..] if slave != register.slave => None,
            [_, function, count, ..] if function == register.function && count == 2 * words => {
                Some(Reply::Data(&sound(5 + usize::from(count))?[3..]))
            }
            [_, function, code, ..] if function == register.function | EXCEPTION => {
                sound(5).map(|_| Reply::Exception(code))
            }
            _ => None,
        }
    })
}

fn read_request(register: &Register, words: u8) -> Vec<u8> {
    let [high, low] = register.address.to_be_bytes();
    let mut request = vec![register.slave, register.function, high, low, 0, words];
    request.extend(CRC.checksum(&request).to_le_bytes());
    request
}

impl Modbus {
    pub fn new(settings: &Settings) -> Result<Self> {
        let (channels, registers) = register::resolve(settings)?;
        let baud = f64::from(settings.baud_for(MODBUS));
        Ok(Self {
            device: settings.preset.map_or("Modbus", |preset| preset.device()),
            channels,
            registers,
            rate_hz: settings.rate_hz,
            timeout_s: settings.timeout_s.unwrap_or(DEFAULT_TIMEOUT_S),
            silence_s: (3.5 * 11.0 / baud).max(0.00175),
            state: State::Ready,
            busy_s: 0.0,
            reply: Vec::new(),
            scan: Vec::new(),
            scan_s: 0.0,
            next_scan_s: 0.0,
            origin_s: None,
            failed_scans: 0,
            exceptions: 0,
            overdue: None,
            sink: Sink::default(),
        })
    }

    fn fail_scan(&mut self) {
        self.scan.clear();
        self.failed_scans += 1;
        self.sink.reject(1);
    }

    fn take_value(&mut self, value: f64, now_s: f64) {
        self.scan.push(value);
        if self.scan.len() < self.registers.len() {
            return;
        }
        if !self.sink.is_described() {
            self.sink.describe_as(self.device, &self.channels, None);
        }
        if let lost @ 1.. = std::mem::take(&mut self.failed_scans) {
            self.sink.gap(GapCause::Lost, Some(lost));
        }
        let middle_s = f64::midpoint(self.scan_s, now_s);
        let time_s = middle_s - *self.origin_s.get_or_insert(middle_s);
        self.sink.stamped(time_s, self.scan.drain(..));
    }

    fn take_exception(&mut self, code: u8, register: &Register) -> Result<()> {
        self.exceptions = self.exceptions.saturating_add(1);
        let is_hopeless =
            FINAL_EXCEPTIONS.contains(&code) || self.exceptions >= MAX_FIRST_EXCEPTIONS;
        if self.origin_s.is_none() && is_hopeless {
            let meaning = Text::lookup(format!("device.exception.{code}"));
            return Err(fault!(
                "device.modbus_exception",
                slave = register.slave,
                address = register.address,
                code = format!("{code:02X}"),
                meaning = meaning.unwrap_or_else(|| text!("device.exception.other"))
            ));
        }
        self.fail_scan();
        Ok(())
    }

    fn await_reply(&mut self, asked_s: f64, now_s: f64) -> Result<()> {
        let register = self.registers[self.scan.len()];
        match find_reply(&self.reply, &register, register.words()) {
            Some(Reply::Data(data)) => match register.value(data) {
                Some(value) => self.take_value(value, now_s),
                None => self.fail_scan(),
            },
            Some(Reply::Exception(code)) if code != STILL_WORKING => {
                self.take_exception(code, &register)?
            }
            _ if now_s - asked_s < self.timeout_s => return Ok(()),
            _ => {
                // A damaged reply has at least come; only a missing one can still be on its way.
                let is_missing = self.reply.len() < 5 + 2 * usize::from(register.words())
                    || self
                        .reply
                        .starts_with(&read_request(&register, register.words()));
                self.overdue = is_missing.then_some((register, 0));
                self.fail_scan();
                self.state = State::Draining {
                    until_s: now_s + f64::from(is_missing) * self.timeout_s,
                };
                return Ok(());
            }
        }
        self.state = State::Ready;
        Ok(())
    }

    fn await_fence(&mut self, asked_s: f64, now_s: f64) {
        let Some((register, fences)) = self.overdue else {
            return;
        };
        self.state = match find_reply(&self.reply, &register, fence_words(&register)) {
            Some(Reply::Data(_)) if fences == 1 => State::Ready,
            // This may answer an earlier request, with the last fence's answer still to come.
            Some(_) => State::Draining {
                until_s: now_s + self.timeout_s,
            },
            None if now_s - asked_s < self.timeout_s => return,
            None => {
                self.sink.reject(1);
                self.state = State::Ready;
                return;
            }
        };
        self.overdue = None;
    }
}

/// One word for a register of two, and two for a register of one. A refusal does as well as data.
fn fence_words(register: &Register) -> u8 {
    3 - register.words()
}

impl Driver for Modbus {
    fn feed(&mut self, bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()> {
        if !bytes.is_empty() {
            self.busy_s = now_s;
            self.reply.extend_from_slice(bytes);
            self.reply
                .drain(..self.reply.len().saturating_sub(MAX_REPLY_BYTES));
        }
        match self.state {
            State::Asked { at_s } => self.await_reply(at_s, now_s)?,
            State::Fencing { at_s } => self.await_fence(at_s, now_s),
            State::Draining { until_s } if now_s >= until_s => self.state = State::Ready,
            State::Draining { .. } | State::Ready => {}
        }
        self.sink.drain(events);
        Ok(())
    }

    fn request(&mut self, now_s: f64) -> Vec<u8> {
        let is_early = self.scan.is_empty() && now_s < self.next_scan_s;
        if self.state != State::Ready || now_s - self.busy_s < self.silence_s || is_early {
            return Vec::new();
        }
        self.reply.clear();
        if let Some((register, fences)) = &mut self.overdue {
            *fences = fences.saturating_add(1);
            self.state = State::Fencing { at_s: now_s };
            return read_request(register, fence_words(register));
        }
        if self.scan.is_empty() {
            self.scan_s = now_s;
            let period_s = self.rate_hz.map_or(0.0, f64::recip);
            self.next_scan_s = (self.next_scan_s + period_s).max(now_s + period_s / 2.0);
        }
        self.state = State::Asked { at_s: now_s };
        let register = &self.registers[self.scan.len()];
        read_request(register, register.words())
    }

    fn read_timeout(&self) -> Duration {
        Duration::from_millis(2)
    }
}
