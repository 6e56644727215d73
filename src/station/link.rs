//! The state of the link to the device, and how to put it to a user.

use std::time::{Duration, Instant};

use super::pace::Pace;
use super::status::LinkState;
use super::take::Counters;
use super::timeline::{SILENCE_S, Timeline};
use crate::device::{DriverKind, Settings};
use crate::message::{Error, Text};
use crate::trace::{Block, Doubt, Gap, Timing};

/// A device may boot for this long after its port opens before it is called silent.
const BOOT_S: f64 = 4.0;
const RATE_WINDOW_S: f64 = 1.0;
/// A hung adapter or board may come back if its port is opened afresh.
const HUNG_S: f64 = 10.0;
/// The port's buffer covers a busy computer's delays, but not a computer that slept this long.
const ASLEEP_S: f64 = 10.0;

/// Why something was rejected is shown until nothing has been for this long.
const COMPLAINT_S: f64 = 30.0;

pub struct Link {
    pub settings: Option<Settings>,
    pub state: LinkState,
    pub counters: Counters,
    pub timeline: Timeline,
    stated_hz: Option<f64>,
    pace: Pace,
    /// Since the port was chosen, sound or not.
    pub bytes: u64,
    /// How many there were at the last sample.
    sound_bytes: u64,
    measured_hz: Option<f64>,
    /// A scan's time, and how many had come by then.
    rate_mark: Option<(f64, u64)>,
    opened: Instant,
    failure: Option<Error>,
    /// The driver's, with when it last rejected anything.
    complaints: Vec<Text>,
    complained: Instant,
    complaints_are_old: bool,
    driver_doubts: Vec<Doubt>,
}

impl Link {
    pub fn new(settings: Option<Settings>, now: Instant) -> Self {
        if let Some(asked) = &settings {
            tracing::info!(port = asked.port, "connecting");
        }
        Self {
            state: match settings {
                Some(_) => LinkState::Connecting,
                None => LinkState::Off,
            },
            settings,
            counters: Counters::default(),
            timeline: Timeline::default(),
            stated_hz: None,
            pace: Pace::default(),
            bytes: 0,
            sound_bytes: 0,
            measured_hz: None,
            rate_mark: None,
            opened: now,
            failure: None,
            complaints: Vec::new(),
            complained: now,
            complaints_are_old: true,
            driver_doubts: Vec::new(),
        }
    }

    pub fn opened(&mut self, found: &Settings, now: Instant) {
        self.settings = Some(found.clone());
        self.complaints.clear();
        let driver = found.driver.map(|driver| driver.name());
        tracing::info!(port = found.port, driver, baud = found.baud, "port opened");
        (self.state, self.opened, self.failure) = (LinkState::Connecting, now, None);
    }

    pub fn failed(&mut self, cause: Error) {
        let text = cause.to_string();
        match &self.failure {
            // The port is tried ten times a second.
            Some(known) if *known == cause => {}
            None if self.counters.samples > 0 => tracing::warn!(cause = text, "link lost"),
            _ => tracing::warn!(cause = text, "cannot connect"),
        }
        self.timeline.port_closed();
        (self.state, self.failure) = (LinkState::Away, Some(cause));
    }

    pub fn rate_hz(&self) -> Option<f64> {
        self.stated_hz.or(self.measured_hz)
    }

    /// The device has described itself, and its times begin again.
    pub fn described(&mut self, rate_hz: Option<f64>) {
        self.timeline.begins_again();
        self.driver_doubts.clear();
        (self.stated_hz, self.pace) = (rate_hz, Pace::default());
    }

    pub fn rejected(&mut self, count: u64, now: Instant) {
        self.counters.rejected += count;
        (self.complained, self.complaints_are_old) = (now, false);
    }

    pub fn complain(&mut self, why: Text, now: Instant) {
        self.complaints.push(why);
        self.rejected(0, now);
    }

    pub fn doubted(&mut self, doubt: Doubt) {
        self.driver_doubts.push(doubt);
    }

    pub fn doubts(&self) -> impl Iterator<Item = Doubt> {
        self.driver_doubts.iter().cloned().chain(self.pace_doubt())
    }

    pub fn warnings(&self) -> impl Iterator<Item = Text> {
        let complaints = self.complaints.iter().filter(|_| !self.complaints_are_old);
        let complaints = complaints.map(|why| text!("station.complaint", why = why.clone()));
        complaints.chain(self.pace_warning())
    }

    /// For a device whose scans are timed by a rate that it does not keep.
    fn pace_doubt(&self) -> Option<Doubt> {
        let (stated, real) = (self.stated_hz?, self.other_rate(self.stated_hz?)?);
        let message = text!("station.rate_not_kept", stated, real);
        Some(Doubt::new("rate", message))
    }

    /// A polled device's scans are timed as they come, so its slowness makes no figure wrong.
    fn pace_warning(&self) -> Option<Text> {
        let (asked, real) = (self.polled_hz()?, self.other_rate(self.polled_hz()?)?);
        Some(text!("station.polled_slower", asked, real))
    }

    /// With enough digits to differ from the stated one.
    fn other_rate(&self, stated_hz: f64) -> Option<Text> {
        let real_hz = self.pace.other_hz?;
        let is_close = (real_hz / stated_hz - 1.0).abs() < 0.1;
        Some(Text::significant(real_hz, if is_close { 3 } else { 2 }))
    }

    fn polled_hz(&self) -> Option<f64> {
        let asked = self.settings.as_ref()?.rate_hz;
        asked.filter(|_| self.driver().is_some_and(|driver| driver.is_polled))
    }

    fn watch_pace(&mut self, block: &Block, end_s: f64, now: Instant) {
        match (&block.timing, self.polled_hz()) {
            // Our own protocol's rate is that of the device's timer.
            _ if self.driver().is_some_and(|driver| driver.numbers_scans) => {}
            (Timing::Regular { rate_hz, .. }, _) => self.pace.add(end_s, *rate_hz, now),
            (Timing::Stamped(_), Some(rate_hz)) => {
                let polls = self.counters.samples.saturating_add(self.counters.lost);
                self.pace.add(polls as f64 / rate_hz, rate_hz, now);
            }
            (Timing::Stamped(_), None) => {}
        }
    }

    /// Counts a block and moves it onto the station's clock. Gives the gap before it.
    pub fn add(&mut self, block: &mut Block, now: Instant) -> Option<Gap> {
        if self.timeline.quiet_s(now) >= Some(ASLEEP_S) {
            self.tick(now);
        }
        let gap = self.timeline.place(block, now);
        if let Some(gap) = &gap {
            self.counters.add_gap(gap);
            self.rate_mark = None;
        }
        match (self.state, self.counters.samples) {
            (LinkState::Streaming, _) => {}
            (_, 0) => tracing::info!(port = self.port(), rate_hz = self.stated_hz, "connected"),
            _ => tracing::info!(port = self.port(), "reconnected"),
        }
        self.counters.samples += block.scans() as u64;
        (self.state, self.sound_bytes) = (LinkState::Streaming, self.bytes);
        let mark = (block.span()?.end_s, self.counters.samples);
        self.watch_pace(block, mark.0, now);
        let (since_s, before) = *self.rate_mark.get_or_insert(mark);
        if mark.0 - since_s >= RATE_WINDOW_S {
            self.measured_hz = Some((mark.1 - before) as f64 / (mark.0 - since_s));
            self.rate_mark = Some(mark);
        }
        gap
    }

    /// How long the next sample may take.
    fn timeout_s(&self) -> f64 {
        let rate_hz = self.rate_hz().or_else(|| self.settings.as_ref()?.rate_hz);
        rate_hz.map_or(SILENCE_S, |rate_hz| SILENCE_S.max(1.5 / rate_hz))
    }

    /// Whether to open the port afresh, after this long without a byte.
    pub fn seems_hung(&self, quiet: Duration) -> bool {
        // A sketch that prints lines may pause on purpose, and reopening would cost a line.
        !self.driver().is_some_and(|driver| driver.may_pause)
            && quiet.as_secs_f64() >= HUNG_S.max(self.timeout_s())
    }

    pub fn tick(&mut self, now: Instant) {
        self.complaints_are_old |= (now - self.complained).as_secs_f64() > COMPLAINT_S;
        match self.state {
            LinkState::Connecting if (now - self.opened).as_secs_f64() >= BOOT_S => {}
            LinkState::Streaming if self.timeline.quiet_s(now) >= Some(self.timeout_s()) => {}
            _ => return,
        }
        self.state = LinkState::Silent;
        tracing::warn!(port = self.port(), "device silent");
        if !self.driver().is_some_and(|driver| driver.numbers_scans) {
            self.timeline.fell_silent();
        }
    }

    /// Listening for the protocol takes as long as it takes.
    pub fn still_opening(&mut self, now: Instant) {
        self.opened = now;
    }

    fn driver(&self) -> Option<DriverKind> {
        self.settings.as_ref()?.driver
    }

    fn port(&self) -> Option<&str> {
        self.settings.as_ref()?.port.as_deref()
    }

    pub fn message(&self) -> Text {
        match (self.state, self.port(), &self.failure) {
            (LinkState::Off, ..) => text!("station.link.off"),
            (_, _, Some(cause)) => text!("station.link.away", cause = cause.text()),
            (_, None, _) => text!("station.link.searching"),
            (LinkState::Streaming, Some(port), _) => text!("station.link.streaming", port),
            (LinkState::Silent, ..) => text!("station.link.silent", why = self.why_no_samples()),
            (_, Some(port), _) => text!("station.link.connecting", port),
        }
    }

    pub fn why_no_samples(&self) -> Text {
        /// Less than this may be the start of a sound frame.
        const TELLING_BYTES: u64 = 32;
        let port = self.port().unwrap_or_default();
        let is_current =
            (self.timeline.quiet_s(self.complained)).is_none_or(|quiet_s| quiet_s > 0.0);
        let complaints = (is_current && !self.complaints.is_empty())
            .then(|| Text::join(self.complaints.clone(), "; "));
        match (&self.failure, self.driver()) {
            (Some(cause), _) => cause.text(),
            _ if self.state == LinkState::Streaming || port.is_empty() => {
                text!("station.why.too_soon")
            }
            // Its driver knows just what the reply lacked.
            (_, Some(driver))
                if driver.is_polled
                    && let Some(why) = complaints =>
            {
                why
            }
            (_, Some(driver)) if self.bytes.saturating_sub(self.sound_bytes) >= TELLING_BYTES => {
                let baud = self.settings.as_ref().and_then(|found| found.baud);
                let garbled = text!(
                    "station.why.garbled",
                    port,
                    driver = driver.name(),
                    baud = baud.unwrap_or_default()
                );
                Text::join([garbled].into_iter().chain(complaints), "; ")
            }
            _ => text!("station.why.mute", port),
        }
    }
}
