//! The driver for our own protocol.

use udm_protocol::{Batch, Command, Decoder, Description, Frame, Message, Refusal};

use super::Settings;
use super::choice::Picks;
use super::clock::ticks_between;
use super::driver::{Driver, DriverKind};
use super::range::RAILS_24;
use super::sink::Sink;
use crate::message::{Result, Text};
use crate::trace::{Confidence, Event, GapCause, Origin};

/// Until then an Arduino's boot loader would take our commands.
const BOOT_S: f64 = 1.6;
const REPEAT_S: f64 = 0.25;
/// A device that has sent no batch for this long is told to start.
const STALLED_S: f64 = 0.5;
/// Batches wait for the device's name this long, or until they are this many.
const NAME_WAIT_S: f64 = 1.5;
const MAX_WAITING: usize = 8192;
/// How long a device may go on at another rate than the one asked for.
const RATE_WAIT_S: f64 = 8.0;

pub const UDM: DriverKind = DriverKind {
    usual_baud: |_| udm_protocol::BAUD,
    recognise: |bytes| Confidence::Certain.only_if(sounds_like_udm(bytes)),
    has_clock: true,
    has_24_bit_counts: true,
    numbers_scans: true,
    ..DriverKind::usual("udm", |settings| Ok(Box::new(Udm::new(settings)?)))
};

fn sounds_like_udm(mut bytes: &[u8]) -> bool {
    let mut decoder = udm_protocol::Decoder::default();
    while let Some(outcome) = decoder.next(&mut bytes) {
        if matches!(outcome, Ok(_) | Err(udm_protocol::Refusal::Version(_))) {
            return true;
        }
    }
    false
}

#[derive(Default)]
struct Udm {
    decoder: Decoder,
    stream: Stream,
    /// The port may have opened within a frame, which is no damage.
    has_seen_frame: bool,
    asked_s: Option<f64>,
    opened_s: f64,
}

#[derive(Default)]
struct Stream {
    picks: Picks,
    wanted_hz: Option<f64>,
    sink: Sink,
    name: Option<String>,
    is_heard: bool,
    waiting: Vec<(Batch, f64)>,
    /// Since when the device has been at another rate than the one asked for.
    off_rate_s: Option<f64>,
    batch_heard_s: Option<f64>,
    last: Option<Position>,
    origin: Option<Origin>,
    /// The port has been opened again, and no batch has been placed since.
    is_resuming: bool,
}

#[derive(Clone, Copy)]
struct Position {
    next_index: u32,
    rate_hz: u32,
    heard_s: f64,
}

impl Udm {
    pub fn new(settings: &Settings) -> Result<Self> {
        let stream = Stream {
            picks: Picks::of_axes(&settings.channels)?,
            wanted_hz: settings.rate_hz,
            ..Stream::default()
        };
        Ok(Self {
            stream,
            ..Self::default()
        })
    }
}

impl Stream {
    fn is_wanted(&mut self, rate_hz: u32, now_s: f64) -> Result<bool> {
        self.is_heard = true;
        let Some(wanted) = self
            .wanted_hz
            .filter(|&wanted| wanted != f64::from(rate_hz))
        else {
            self.off_rate_s = None;
            return Ok(true);
        };
        match now_s - *self.off_rate_s.get_or_insert(now_s) > RATE_WAIT_S {
            true => Err(fault!("device.rate_ignored", wanted, rate = rate_hz)),
            false => Ok(false),
        }
    }

    fn take_description(&mut self, device: &Description<'_>, now_s: f64) -> Result<()> {
        let offered = device.rates.as_slice();
        if !self.is_wanted(device.rate_hz, now_s)?
            && let Some(wanted) = self.wanted_hz
            && !offered.iter().any(|&rate| f64::from(rate) == wanted)
        {
            let rates = Text::join(offered.iter().copied(), ", ");
            return Err(fault!("device.rate_not_offered", wanted, rates));
        }
        self.name
            .get_or_insert_with(|| device.name.replace(char::is_control, " "));
        Ok(())
    }

    fn take_batch(&mut self, batch: Batch, now_s: f64) -> Result<()> {
        self.batch_heard_s = Some(now_s);
        if self.is_wanted(batch.rate_hz, now_s)? {
            self.waiting.push((batch, now_s));
        }
        Ok(())
    }

    fn release(&mut self, now_s: f64) {
        let Some((first, since_s)) = self.waiting.first() else {
            return;
        };
        if self.origin.is_none() || self.is_resuming {
            let may_wait = now_s - since_s < NAME_WAIT_S && self.waiting.len() < MAX_WAITING;
            if self.name.is_none() && may_wait {
                return;
            }
            let origin = Origin {
                device: self.name.get_or_insert_with(|| "udm".to_owned()).clone(),
                channels: self.picks.channels.clone(),
                rate_hz: Some(first.rate_hz.into()),
                simulated: first.simulated,
            };
            if self.origin.as_ref() != Some(&origin) {
                self.last = None;
                self.sink.describe(self.origin.insert(origin).clone());
                (0..self.picks.places.len())
                    .for_each(|at| self.sink.set_rails(at, RAILS_24, false));
            }
        }
        let mut waiting = std::mem::take(&mut self.waiting);
        for (batch, heard_s) in waiting.drain(..) {
            self.place(&batch, heard_s);
        }
        self.waiting = waiting;
    }

    fn place(&mut self, batch: &Batch, heard_s: f64) {
        let rate_hz = f64::from(batch.rate_hz);
        let lost = (self.last.filter(|last| last.rate_hz == batch.rate_hz)).and_then(|last| {
            ticks_between(last.next_index.into(), batch.first_index.into(), rate_hz)
        });
        // While the port was away the device may have rebooted and counted past its old index. Its
        // count is believed only if it agrees with the time that has passed.
        let is_resuming = std::mem::take(&mut self.is_resuming);
        let lost = lost.filter(|lost| {
            let away_s = self.last.map_or(0.0, |last| heard_s - last.heard_s);
            let excess_s = lost / rate_hz - away_s;
            let slack_s = 0.3 + 0.01 * away_s;
            !is_resuming || excess_s > -slack_s && (excess_s < slack_s + 2.0 || batch.simulated)
        });
        match (self.last, lost) {
            (None, _) => self.sink.pace(0.0, rate_hz),
            (_, Some(0.0)) => {}
            (_, Some(lost)) => self.sink.skip(lost as u64, true),
            (Some(last), None) => {
                let pause_s = (heard_s - last.heard_s).max(1.0 / rate_hz);
                self.sink.gap(GapCause::Restarted, None);
                self.sink
                    .pace(self.sink.last_s().unwrap_or(0.0) + pause_s, rate_hz);
            }
        }
        for scan in batch.scans() {
            self.sink
                .counted(self.picks.places.iter().map(|&place| scan[place].into()));
        }
        self.sink
            .overload(self.picks.overloads(batch.overloaded.into()));
        self.last = Some(Position {
            next_index: batch.first_index.wrapping_add(batch.scans().len() as u32),
            rate_hz: batch.rate_hz,
            heard_s,
        });
    }
}

impl Driver for Udm {
    fn feed(&mut self, mut bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()> {
        while let Some(outcome) = self.decoder.next(&mut bytes) {
            match outcome {
                Ok(Message::Batch(batch)) => self.stream.take_batch(batch, now_s)?,
                Ok(Message::Description(device)) => self.stream.take_description(&device, now_s)?,
                // A two-wire line echoes our own commands.
                Ok(Message::Command(_)) | Err(Refusal::UnknownType(_)) => {}
                Err(Refusal::Version(version)) => {
                    return Err(fault!(
                        "device.version",
                        version,
                        ours = udm_protocol::VERSION
                    ));
                }
                Err(_) => self.stream.sink.reject(self.has_seen_frame.into()),
            }
            self.has_seen_frame = true;
        }
        self.stream.release(now_s);
        self.stream.sink.drain(events);
        Ok(())
    }

    fn request(&mut self, now_s: f64) -> Vec<u8> {
        let stream = &self.stream;
        let is_booting = !stream.is_heard && now_s - self.opened_s < BOOT_S;
        if is_booting
            || self
                .asked_s
                .is_some_and(|asked_s| now_s - asked_s < REPEAT_S)
        {
            return Vec::new();
        }
        let command = match stream.wanted_hz {
            Some(wanted) if stream.off_rate_s.is_some() => Command::SetRate(wanted as u32),
            _ if stream
                .batch_heard_s
                .is_none_or(|heard_s| now_s - heard_s > STALLED_S) =>
            {
                Command::Start
            }
            _ if stream.name.is_none() => Command::Describe,
            _ => return Vec::new(),
        };
        self.asked_s = Some(now_s);
        Frame::new(&Message::Command(command)).bytes().to_vec()
    }

    fn resume(&mut self, now_s: f64) -> bool {
        let before = std::mem::take(&mut self.stream);
        let stream = Stream {
            name: None,
            is_heard: false,
            waiting: Vec::new(),
            off_rate_s: None,
            batch_heard_s: None,
            is_resuming: true,
            ..before
        };
        *self = Self {
            stream,
            opened_s: now_s,
            ..Self::default()
        };
        true
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        self.stream.release(f64::INFINITY);
        self.stream.sink.drain(events);
    }
}
