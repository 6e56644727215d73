//! The Modbus RTU master: asks for each channel in turn and makes a scan of the answers.

mod ledger;
mod register;

use std::time::Duration;

use crc::{CRC_16_MODBUS, Crc};

use super::driver::Driver;
use super::sink::Sink;
use super::{DriverKind, Preset, Settings};
use crate::message::{Result, Text};
use crate::trace::{Channel, Event, GapCause};
use ledger::{Credit, Ledger, ReadRequest, Reply};
use register::Register;

pub static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MODBUS);

/// Exceptions that say the request itself is wrong, so that asking again cannot help.
const FINAL_EXCEPTIONS: std::ops::RangeInclusive<u8> = 1..=3;
/// A device that has never given a scan is given up after this many exceptions.
const MAX_FIRST_EXCEPTIONS: u32 = 10;
const DEFAULT_TIMEOUT_S: f64 = 0.5;
/// No reply is believed to come later than this many timeouts.
const LATEST_REPLY: f64 = 20.0;
/// Any longer, and a crash could cost more than the half second that is promised.
const HOLD_S: f64 = 0.25;
/// A status register that has never been read is given up after this many failures.
const STATUS_ATTEMPTS: u32 = 2;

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
    must_be_asked: true,
    ..DriverKind::usual("modbus", |settings| Ok(Box::new(Modbus::new(settings)?)))
};

struct Modbus {
    device: &'static str,
    channels: Vec<Channel>,
    registers: Vec<Register>,
    /// Status registers, read after the values, each with its channel.
    statuses: Vec<(Register, usize)>,
    /// None once a status has been read.
    status_failures: Option<u32>,
    /// A length that no register has.
    fence_words: u8,
    rate_hz: Option<f64>,
    timeout_s: f64,
    /// The silence that must precede a request.
    silence_s: f64,
    ledger: Ledger,
    /// What is awaited, and until when.
    asked: Option<(ReadRequest, f64)>,
    /// When the line last carried anything.
    busy_s: f64,
    /// When a value was last asked for.
    value_asked_s: f64,
    /// Until then a stray reply may come out of its order, so a fence follows every scan.
    wary_until_s: f64,
    scan: Scan,
    /// While wary, a scan waits for the next, in case a reply that it should have had comes then.
    held: Option<Scan>,
    next_scan_s: f64,
    origin_s: Option<f64>,
    failed_scans: u64,
    exceptions: u32,
    sink: Sink,
}

#[derive(Default)]
struct Scan {
    values: Vec<f64>,
    statuses: usize,
    overloaded: u64,
    /// A register whose value is too small for a float that was meant as one.
    denormal: Option<Register>,
    began_s: f64,
    ended_s: f64,
}

impl Modbus {
    pub fn new(settings: &Settings) -> Result<Self> {
        let (channels, registers) = register::resolve(settings)?;
        let statuses = (registers.iter().zip(0..)).filter_map(|(of, at)| Some((of.status()?, at)));
        let statuses: Vec<_> = statuses.collect();
        let all = registers
            .iter()
            .chain(statuses.iter().map(|(status, _)| status));
        let is_unused = |words: &u8| all.clone().all(|register| register.words() != *words);
        let baud = f64::from(settings.baud_for(MODBUS));
        Ok(Self {
            device: settings.preset.map_or("Modbus", |preset| preset.device()),
            fence_words: (1..=2).find(is_unused).unwrap_or(3),
            channels,
            registers,
            statuses,
            status_failures: Some(0),
            rate_hz: settings.rate_hz,
            timeout_s: settings.timeout_s.unwrap_or(DEFAULT_TIMEOUT_S),
            silence_s: (3.5 * 11.0 / baud).max(0.00175),
            ledger: Ledger::default(),
            asked: None,
            busy_s: 0.0,
            value_asked_s: 0.0,
            wary_until_s: 0.0,
            scan: Scan::default(),
            held: None,
            next_scan_s: 0.0,
            origin_s: None,
            failed_scans: 0,
            exceptions: 0,
            sink: Sink::default(),
        })
    }

    fn has_values(&self) -> bool {
        self.scan.values.len() == self.registers.len()
    }

    /// None when the scan is complete.
    fn next_register(&self) -> Option<Register> {
        let status = || Some(self.statuses.get(self.scan.statuses)?.0);
        self.registers
            .get(self.scan.values.len())
            .copied()
            .or_else(status)
    }

    fn fail_scan(&mut self, kind: &'static str, why: impl FnOnce() -> Text) {
        self.release_held();
        let is_status = self.has_values() && self.next_register().is_some();
        if let Some(failures) = self.status_failures.as_mut().filter(|_| is_status) {
            *failures += 1;
            if *failures == STATUS_ATTEMPTS {
                self.statuses.clear();
                self.sink
                    .complain("status", || text!("device.modbus_no_status"));
            }
            self.scan = Scan::default();
            return;
        }
        self.scan = Scan::default();
        self.failed_scans += 1;
        self.sink.reject_for(kind, why);
    }

    fn complete_scan(&mut self) {
        self.release_held();
        self.held = Some(std::mem::take(&mut self.scan));
    }

    fn release_held(&mut self) {
        let Some(scan) = self.held.take() else {
            return;
        };
        if !self.sink.is_described() {
            self.sink.describe_as(self.device, &self.channels, None);
            for (channel, register) in self.registers.iter().enumerate() {
                self.sink
                    .set_rails(channel, register.rails(), register.is_unsigned());
            }
        }
        if let Some(Register { address, .. }) = scan.denormal {
            self.sink
                .doubt("register_type", || text!("device.modbus_denormal", address));
        }
        if let lost @ 1.. = std::mem::take(&mut self.failed_scans) {
            self.sink.gap(GapCause::Lost, Some(lost));
        }
        let middle_s = f64::midpoint(scan.began_s, scan.ended_s);
        let time_s = middle_s - *self.origin_s.get_or_insert(middle_s);
        self.sink.stamped(time_s, scan.values);
        self.sink.overload(scan.overloaded);
    }

    fn take_data(&mut self, data: &[u8], register: Register, now_s: f64) {
        let Some(value) = register.value(data) else {
            let Register { slave, address, .. } = register;
            return self.fail_scan("nan", || text!("device.modbus_nan", slave, address));
        };
        if self.has_values() {
            let (_, channel) = self.statuses[self.scan.statuses];
            self.scan.overloaded |= u64::from(register::tells_overload(value)) << channel;
            (self.scan.statuses, self.status_failures) = (self.scan.statuses + 1, None);
        } else {
            self.scan.values.push(value);
            self.scan.ended_s = now_s;
            self.scan.denormal = self
                .scan
                .denormal
                .or(register.is_denormal(value).then_some(register));
        }
        if self.next_register().is_none() && now_s >= self.wary_until_s {
            self.complete_scan();
            self.release_held();
        }
    }

    fn take_exception(&mut self, code: u8, register: Register) -> Result<()> {
        let meaning = Text::lookup(format!("device.exception.{code}"));
        let refusal = fault!(
            "device.modbus_exception",
            slave = register.slave,
            address = register.address,
            code = format!("{code:02X}"),
            meaning = meaning.unwrap_or_else(|| text!("device.exception.other"))
        );
        self.exceptions = self.exceptions.saturating_add(1);
        let is_hopeless =
            FINAL_EXCEPTIONS.contains(&code) || self.exceptions >= MAX_FIRST_EXCEPTIONS;
        if self.origin_s.is_none() && is_hopeless && !self.has_values() {
            return Err(refusal);
        }
        self.fail_scan("exception", || refusal.text());
        Ok(())
    }

    fn take(&mut self, heard: Credit, now_s: f64) -> Result<()> {
        let is_surplus = matches!(heard, Credit::Surplus);
        if std::mem::take(&mut self.ledger.has_written_off) || is_surplus {
            self.wary_until_s = now_s + LATEST_REPLY * self.timeout_s;
        }
        match (heard, self.asked) {
            (Credit::Surplus, _) => {
                // Whatever is awaited now belongs to no scan.
                self.asked = self.asked.map(|(request, until_s)| {
                    (
                        ReadRequest {
                            is_fence: true,
                            ..request
                        },
                        until_s,
                    )
                });
                let has_begun = !std::mem::take(&mut self.scan).values.is_empty();
                for _ in 0..u8::from(has_begun) + u8::from(self.held.take().is_some()) {
                    self.fail_scan("surplus", || text!("device.modbus_surplus"));
                }
            }
            (Credit::Awaited(reply), Some((request, _))) if !request.is_fence => {
                self.asked = None;
                match (reply, self.next_register()) {
                    (Reply::Data(data), Some(register)) => self.take_data(&data, register, now_s),
                    (Reply::Exception(code), Some(register)) => {
                        self.take_exception(code, register)?
                    }
                    (_, None) => {}
                }
            }
            (Credit::Awaited(_), Some(_)) => self.pass_fence(),
            (Credit::Awaited(_) | Credit::Late, _) => {}
        }
        Ok(())
    }

    /// Nothing stray has come before the fence's answer, so the scan before it is sound.
    fn pass_fence(&mut self) {
        self.asked = None;
        if self.next_register().is_none() {
            self.complete_scan();
        }
    }

    fn time_out(&mut self, request: ReadRequest, now_s: f64) {
        let ReadRequest { slave, address, .. } = request;
        let (kind, why) = match (self.ledger.bytes, self.ledger.has_echo) {
            (0, true) => ("echo", text!("device.modbus_echo", slave)),
            (0, false) => ("mute", text!("device.modbus_mute", slave, address)),
            _ => ("garbled", text!("device.modbus_garbled", slave)),
        };
        if !request.is_fence {
            self.asked = None;
            return self.fail_scan(kind, || why);
        }
        self.pass_fence();
        self.sink.reject(self.ledger.overdue().is_some().into());
        // Some devices pass over a request that they do not like.
        if now_s - self.value_asked_s > LATEST_REPLY * self.timeout_s {
            self.ledger.close_all();
        }
    }

    fn next_request(&mut self, now_s: f64) -> Option<ReadRequest> {
        let fence = |like: ReadRequest| ReadRequest {
            words: self.fence_words,
            is_fence: true,
            ..like
        };
        let (overdue, register) = (self.ledger.overdue(), self.next_register());
        let (None, Some(register)) = (overdue, register) else {
            return overdue
                .or(self.registers.last().map(Register::request))
                .map(fence);
        };
        if self.scan.values.is_empty() {
            if now_s < self.next_scan_s {
                return None;
            }
            self.scan.began_s = now_s;
            let period_s = self.rate_hz.map_or(0.0, f64::recip);
            self.next_scan_s = (self.next_scan_s + period_s).max(now_s + period_s / 2.0);
        }
        self.value_asked_s = now_s;
        Some(register.request())
    }
}

impl Driver for Modbus {
    fn feed(&mut self, bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()> {
        if !bytes.is_empty() {
            self.busy_s = now_s;
            self.ledger.receive(bytes);
            let heard: Vec<Credit> = std::iter::from_fn(|| self.ledger.next()).collect();
            // A surplus reply spoils the others that came with it, so it is taken first.
            let (surplus, others): (Vec<_>, Vec<_>) = heard
                .into_iter()
                .partition(|it| matches!(it, Credit::Surplus));
            (surplus.into_iter().chain(others)).try_for_each(|heard| self.take(heard, now_s))?;
        }
        if let Some((request, _)) = self.asked.filter(|(_, until_s)| now_s >= *until_s) {
            self.time_out(request, now_s);
        }
        if self
            .held
            .as_ref()
            .is_some_and(|held| now_s - held.ended_s > HOLD_S)
        {
            self.release_held();
        }
        self.sink.drain(events);
        Ok(())
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        self.release_held();
        self.sink.drain(events);
    }

    fn request(&mut self, now_s: f64) -> Vec<u8> {
        let is_free = self.asked.is_none() && now_s - self.busy_s >= self.silence_s;
        let Some(request) = is_free.then(|| self.next_request(now_s)).flatten() else {
            return Vec::new();
        };
        self.asked = Some((request, now_s + self.timeout_s));
        self.ledger.send(request)
    }

    fn read_timeout(&self) -> Duration {
        Duration::from_millis(2)
    }
}
