//! The simulated firmware: paces sampling, obeys commands and suffers faults.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use udm_protocol::{Batch, Command, Decoder, Description, Frame, MAX_SCANS, Message};

use super::bench::{Act, SimulatedBench};
use super::socket::{Socket, Wire};
use super::{Fault, Options, Random};

pub const RATES: [u32; 14] = [
    10, 20, 50, 100, 200, 250, 500, 1000, 2000, 3000, 5000, 10_000, 20_000, 50_000,
];
const NAME: &str = "УДМ-600 simulator";
const TICK: Duration = Duration::from_millis(8);
const BLOCKED_TICK: Duration = Duration::from_millis(1);
/// In real time, scans are dropped once this much is unsent. Any faster, sampling waits instead.
const FULL_OUTBOX_BYTES: usize = 4 << 20;
const WAITING_OUTBOX_BYTES: usize = 16 << 10;
/// The most that is caught up after the thread has been held up, in wall-clock seconds.
const MAX_BACKLOG_S: f64 = 5.0;
const MAX_FAST_BACKLOG_S: f64 = 0.05;
/// An Uno's boot loader.
const BOOT_S: f64 = 1.5;
const STALE_BATCHES: u32 = 3;
const STALE_AGE_S: u32 = 3600;

pub enum Order {
    Play(Act),
    /// With its delay in seconds of the device's time.
    Inject(Fault, f64),
    Quit,
}

pub struct Digitiser {
    socket: Socket,
    bench: SimulatedBench,
    speed: f64,
    power_on_rate_hz: u32,
    rate_hz: u32,
    has_host: bool,
    boots: bool,
    /// How much longer the boot loader runs, by the wall clock.
    booting_s: Option<f64>,
    is_sampling: bool,
    index: u32,
    /// Seconds of sampling so far.
    time_s: f64,
    described_s: f64,
    /// Scans that are due but not yet taken.
    owed: f64,
    decoder: Decoder,
    outbox: Vec<u8>,
    trouble: Trouble,
}

struct Trouble {
    random: Random,
    /// Each with the device's time at which it strikes.
    planned: Vec<(Fault, f64)>,
    corrupt_fraction: f64,
    corrupt_until_s: f64,
    scans_to_drop: u32,
    silent_s: f64,
    unplugged_s: f64,
    /// Scans missed since the port was pulled, for the device has its own supply and counts on.
    missed: Option<f64>,
}

impl Digitiser {
    pub fn new(socket: Socket, options: &Options) -> Self {
        Self {
            socket,
            bench: SimulatedBench::new(options),
            speed: options.speed,
            power_on_rate_hz: options.rate_hz,
            rate_hz: options.rate_hz,
            has_host: false,
            boots: options.boots,
            booting_s: None,
            is_sampling: false,
            index: 0,
            time_s: 0.0,
            described_s: 0.0,
            owed: 0.0,
            decoder: Decoder::default(),
            outbox: Vec::new(),
            trouble: Trouble {
                random: Random::seed_from_u64(!options.seed),
                planned: Vec::new(),
                corrupt_fraction: 0.0,
                corrupt_until_s: 0.0,
                scans_to_drop: 0,
                silent_s: 0.0,
                unplugged_s: 0.0,
                missed: None,
            },
        }
    }

    pub fn run(mut self, orders: &Receiver<Order>) {
        let (mut wait, mut last) = (TICK, Instant::now());
        loop {
            match orders.recv_timeout(std::mem::take(&mut wait)) {
                Ok(Order::Play(act)) => self.bench.acts.push_back(act),
                Ok(Order::Inject(fault, after_s)) => {
                    self.trouble.planned.push((fault, self.time_s + after_s))
                }
                Ok(Order::Quit) | Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    let now = Instant::now();
                    wait = self.step((now - last).as_secs_f64());
                    last = now;
                }
            }
        }
    }

    /// Does what `elapsed_s` of the wall clock call for, and says how long to rest.
    fn step(&mut self, elapsed_s: f64) -> Duration {
        self.trouble.silent_s -= elapsed_s;
        self.trouble.unplugged_s -= elapsed_s;
        if let Some(missed) = &mut self.trouble.missed {
            *missed += elapsed_s * f64::from(self.rate_hz);
        }
        self.strike();
        if self.trouble.unplugged_s <= 0.0 {
            self.socket.plug();
        }
        let had_host = std::mem::replace(
            &mut self.has_host,
            self.socket.wire().is_some_and(Wire::has_host),
        );
        match (had_host, self.has_host) {
            (false, true) => match self.trouble.missed.take() {
                Some(missed) => {
                    self.index = self.index.wrapping_add(missed as u32);
                    self.describe();
                }
                // Opening the port resets the device, as it does an Arduino.
                None if self.boots => self.hand_over_stale_frames(),
                None => self.boot(),
            },
            (true, true) if let Some(left_s) = self.booting_s => {
                self.booting_s = Some(left_s - elapsed_s).filter(|left_s| *left_s > 0.0);
                if self.booting_s.is_none() {
                    self.boot();
                }
            }
            (true, true) => self.sample(elapsed_s),
            (true, false) => self.socket.wire().map_or((), Wire::discard_unread),
            (false, false) => {}
        }
        if self.has_host {
            self.obey();
            let sent = self.socket.wire().map_or(0, |wire| wire.send(&self.outbox));
            self.outbox.drain(..sent);
        } else {
            self.outbox.clear();
        }
        if !self.bench.ended.is_empty() && (!self.is_fast() || !self.has_host || self.is_drained())
        {
            (self.bench.ended.drain(..)).for_each(|ended| ended.store(true, Ordering::Release));
        }
        match self.has_host && self.is_sampling {
            true if !self.outbox.is_empty() || !self.bench.ended.is_empty() => BLOCKED_TICK,
            true if self.owed >= 1.0 => Duration::ZERO,
            _ => TICK,
        }
    }

    fn is_fast(&self) -> bool {
        self.speed > 1.0
    }

    fn is_drained(&self) -> bool {
        self.outbox.is_empty() && self.socket.wire().is_none_or(Wire::is_drained)
    }

    /// What the adapter still held from an hour's run, cut at both ends.
    fn hand_over_stale_frames(&mut self) {
        for number in 0..STALE_BATCHES {
            let mut batch = Batch::new(
                self.rate_hz,
                STALE_AGE_S * self.rate_hz + number * MAX_SCANS as u32,
            );
            batch.simulated = true;
            (0..MAX_SCANS).for_each(|_| _ = batch.push([1_000_000; 4]));
            self.post(&Message::Batch(batch));
        }
        self.outbox.truncate(self.outbox.len() * 5 / 6);
        self.outbox.drain(..self.outbox.len() / 5);
        self.booting_s = Some(BOOT_S);
    }

    fn boot(&mut self) {
        (self.rate_hz, self.index, self.owed, self.is_sampling) =
            (self.power_on_rate_hz, 0, 0.0, true);
        self.describe();
    }

    fn strike(&mut self) {
        while let Some(at) =
            (self.trouble.planned.iter()).position(|&(_, due_s)| due_s <= self.time_s)
        {
            let trouble = &mut self.trouble;
            match trouble.planned.remove(at).0 {
                Fault::Corrupt {
                    fraction,
                    duration_s,
                } => {
                    (trouble.corrupt_fraction, trouble.corrupt_until_s) =
                        (fraction, self.time_s + duration_s);
                }
                Fault::Drop { scans } => {
                    trouble.scans_to_drop = trouble.scans_to_drop.saturating_add(scans)
                }
                Fault::Glitch => self.bench.glitch_is_due = true,
                Fault::Reset => self.boot(),
                Fault::Silence { duration_s } => trouble.silent_s = duration_s,
                Fault::Unplug { duration_s } => {
                    trouble.unplugged_s = duration_s;
                    trouble.missed = trouble.missed.or(self.has_host.then_some(0.0));
                    self.socket.unplug();
                    self.has_host = false;
                    self.outbox.clear();
                }
                Fault::Replug => trouble.unplugged_s = 0.0,
            }
        }
    }

    fn obey(&mut self) {
        let received = self.socket.wire().map(Wire::receive).unwrap_or_default();
        let mut unread = if self.booting_s.is_some() {
            &[]
        } else {
            received.as_slice()
        };
        while let Some(outcome) = self.decoder.next(&mut unread) {
            let Ok(Message::Command(command)) = outcome else {
                continue;
            };
            match command {
                Command::Start if !self.is_sampling => (self.index, self.is_sampling) = (0, true),
                Command::Stop => self.is_sampling = false,
                Command::SetRate(rate_hz)
                    if rate_hz != self.rate_hz && RATES.contains(&rate_hz) =>
                {
                    (self.rate_hz, self.index, self.owed) = (rate_hz, 0, 0.0);
                }
                _ => {}
            }
            self.describe();
        }
    }

    fn sample(&mut self, elapsed_s: f64) {
        let per_second = self.speed * f64::from(self.rate_hz);
        let backlog_s = if self.is_fast() {
            MAX_FAST_BACKLOG_S
        } else {
            MAX_BACKLOG_S
        };
        self.owed = (self.owed + elapsed_s * per_second).min(1.0 + backlog_s * per_second);
        let began = Instant::now();
        while self.has_host && self.is_sampling && self.owed >= 1.0 && began.elapsed() < TICK {
            let must_wait =
                self.outbox.len() >= WAITING_OUTBOX_BYTES || !self.bench.ended.is_empty();
            if self.is_fast() && must_wait {
                return;
            }
            self.sample_batch();
            if self.time_s - self.described_s >= 1.0 {
                self.describe();
            }
            self.strike();
        }
    }

    fn sample_batch(&mut self) {
        let to_drop = self.trouble.scans_to_drop;
        let mut count = (self.owed as u32).min(MAX_SCANS as u32);
        if to_drop > 0 {
            count = count.min(to_drop);
            self.trouble.scans_to_drop -= count;
        }
        let period_s = 1.0 / f64::from(self.rate_hz);
        let mut batch = Batch::new(self.rate_hz, self.index);
        batch.simulated = true;
        for _ in 0..count {
            batch.push(self.bench.scan(period_s));
        }
        if to_drop == 0 {
            self.post(&Message::Batch(batch));
        }
        self.index = self.index.wrapping_add(count);
        self.owed -= f64::from(count);
        self.time_s += f64::from(count) * period_s;
    }

    fn describe(&mut self) {
        self.described_s = self.time_s;
        self.post(&Message::Description(Description {
            simulated: true,
            bits: 24,
            rate_hz: self.rate_hz,
            rates: RATES.into_iter().collect(),
            name: NAME,
        }));
    }

    fn post(&mut self, message: &Message<'_>) {
        let trouble = &mut self.trouble;
        let start = self.outbox.len();
        if trouble.silent_s > 0.0 || start >= FULL_OUTBOX_BYTES {
            return;
        }
        self.outbox.extend_from_slice(Frame::new(message).bytes());
        if self.time_s < trouble.corrupt_until_s {
            for byte in &mut self.outbox[start..] {
                if trouble.random.random::<f64>() < trouble.corrupt_fraction {
                    *byte ^= trouble.random.random_range(1..=u8::MAX);
                }
            }
        }
    }
}
