//! The recording under way: which samples belong to it, and when it is over.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Sender;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::recorder::{self, Item, Progress, weight};
use super::timeline::Epoch;
use crate::message::{Error, Result};
use crate::store::{NewRecording, check_annotation, scans_before, slice};
use crate::trace::{Block, Doubt, Gap, GapCause, Span};

/// Past this backlog the port is read slowly; past twice this, samples are dropped and counted.
pub const BACKLOG_BYTES: usize = 24 << 20;
/// A device may boot for some seconds after its port opens.
const FIRST_SAMPLE_WAIT_S: f64 = 6.0;
const FIRST_OF_SAMPLES_WAIT_S: f64 = 15.0;

/// With neither limit, a recording goes on until it is stopped.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    pub name: String,
    pub note: String,
    pub duration_s: Option<f64>,
    pub samples: Option<u64>,
    /// Take the zero from the recording's first half second.
    pub zero: bool,
}

impl Request {
    pub fn check(&self) -> Result<()> {
        let limits = [
            ("duration_s", self.duration_s),
            ("samples", self.samples.map(|samples| samples as f64)),
        ];
        for (field, limit) in limits {
            if let Some(value) = limit.filter(|value| !(value.is_finite() && *value > 0.0)) {
                let error = fault!("form.not_above", limit = 0, value);
                return Err(error.bad_usage().in_field(field));
            }
        }
        check_annotation(&self.name, &self.note)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Counters {
    pub samples: u64,
    pub lost: u64,
    pub rejected: u64,
    pub gaps: u64,
}

impl Counters {
    pub fn add_gap(&mut self, gap: &Gap) {
        self.gaps += 1;
        self.lost = self.lost.saturating_add(gap.lost.unwrap_or(0));
    }
}

pub struct LiveTake {
    pub request: Request,
    pub progress: Arc<Progress>,
    pub counters: Counters,
    /// The time of the last scan taken.
    pub length_s: f64,
    /// Scans dropped because the disk fell too far behind.
    pub dropped: u64,
    doubts: Vec<Doubt>,
    /// Nothing until the device has said what it is.
    items: Option<Sender<Item>>,
    is_simulated: bool,
    /// When it was asked for and, later, when its first scan was taken.
    since: Instant,
    epoch: Option<Epoch>,
    /// What is missing since the last scan taken.
    missing: Option<(GapCause, Option<u64>)>,
    /// The source's time passed the duration long before the clock did: a file played into a port.
    runs_ahead: bool,
    is_over: bool,
}

impl LiveTake {
    pub fn new(request: Request, now: Instant) -> Self {
        Self {
            request,
            progress: Arc::default(),
            counters: Counters::default(),
            length_s: 0.0,
            dropped: 0,
            doubts: Vec::new(),
            items: None,
            is_simulated: false,
            since: now,
            epoch: None,
            missing: None,
            runs_ahead: false,
            is_over: false,
        }
    }

    /// Whether it still takes samples.
    pub fn is_open(&self) -> bool {
        !self.is_over && self.progress.result.get().is_none()
    }

    pub fn has_begun(&self) -> bool {
        self.items.is_some()
    }

    /// Starts the writing. The name and note are the request's.
    pub fn begin(&mut self, folder: &Path, mut new: NewRecording) {
        (new.name, new.note) = (self.request.name.clone(), self.request.note.clone());
        self.is_simulated = new.origin.simulated;
        let progress = Arc::clone(&self.progress);
        self.items = Some(recorder::spawn(folder.to_owned(), new, progress));
        self.send(Item::Rejected(self.counters.rejected));
    }

    pub fn send(&self, item: Item) {
        // A recorder that has stopped has left its reason in `progress`.
        let _ = self.items.as_ref().map(|items| items.send(item));
    }

    pub fn reject(&mut self, count: u64) {
        self.counters.rejected += count;
        self.send(Item::Rejected(count));
    }

    /// Keeps a doubt with the recording, in place of an earlier one of its kind.
    pub fn doubt(&mut self, doubt: &Doubt) {
        if self.is_open() && !self.doubts.contains(doubt) {
            self.doubts.retain(|known| known.kind != doubt.kind);
            self.doubts.push(doubt.clone());
            self.send(Item::Doubts(self.doubts.clone()));
        }
    }

    /// When its first scan was taken, on the station's clock.
    pub fn start_s(&self) -> Option<f64> {
        self.epoch.as_ref().map(|epoch| epoch.start_s)
    }

    /// Takes a block on the station's clock, with the gap before it.
    pub fn add(&mut self, gap: Option<Gap>, mut block: Block, now: Instant) {
        if !self.is_open() {
            return;
        }
        if let Some(gap) = gap.filter(|_| self.epoch.is_some()) {
            self.miss(gap.cause, gap.lost);
        }
        self.epoch
            .get_or_insert_with(|| Epoch::at(&block))
            .rebase(&mut block);
        let wanted = self.wanted(&block, now);
        let is_last = wanted < block.scans();
        if is_last {
            block = slice(&block, 0..wanted);
        }
        if self.progress.backlog.load(Ordering::Relaxed) > 2 * BACKLOG_BYTES {
            self.dropped += wanted as u64;
            self.miss(GapCause::Lost, Some(wanted as u64));
        } else if let Some(span) = block.span() {
            self.mark_missing(span.start_s);
            self.counters.samples += wanted as u64;
            self.length_s = span.end_s;
            (self.progress.backlog).fetch_add(weight(&block), Ordering::Relaxed);
            self.send(Item::Block(block));
        }
        if is_last || Some(self.counters.samples) == self.request.samples {
            self.end(None);
        }
    }

    /// How many of the block's scans fall within the limits.
    fn wanted(&mut self, block: &Block, now: Instant) -> usize {
        let mut wanted = block.scans();
        if let Some(duration_s) = self.request.duration_s {
            let in_time =
                scans_before(block, duration_s - 1e-9).max(usize::from(self.counters.samples == 0));
            let is_early = (now - self.since).as_secs_f64() < duration_s / 2.0 - 0.25;
            self.runs_ahead |= in_time < wanted && is_early && !self.is_simulated;
            if !self.runs_ahead {
                wanted = in_time;
            }
        }
        let left = (self.request.samples).map_or(u64::MAX, |limit| limit - self.counters.samples);
        left.min(wanted as u64) as usize
    }

    fn miss(&mut self, cause: GapCause, lost: Option<u64>) {
        let (_, so_far) = self.missing.get_or_insert((cause, None));
        *so_far = so_far
            .iter()
            .copied()
            .chain(lost)
            .reduce(u64::saturating_add);
    }

    fn mark_missing(&mut self, until_s: f64) {
        if let Some((cause, lost)) = self.missing.take() {
            let span = Span::new(self.length_s, until_s);
            let gap = Gap { span, lost, cause };
            self.counters.add_gap(&gap);
            self.send(Item::Gap(gap));
        }
    }

    /// Restarts the clock at the first sample, so that a slow boot does not shorten the recording.
    pub fn note_arrival(&mut self, now: Instant) {
        if self.epoch.is_none() {
            self.since = now;
        }
    }

    /// Whether the computer's clock says to end it, though the device's has not.
    pub fn is_overdue(&self, now: Instant, is_flowing: bool) -> bool {
        let limit_s = match (self.request.duration_s, self.epoch.is_some()) {
            (None, false) if self.request.samples.is_some() => FIRST_OF_SAMPLES_WAIT_S,
            (None, _) => f64::INFINITY,
            (Some(duration_s), false) => duration_s.max(FIRST_SAMPLE_WAIT_S),
            (Some(duration_s), true) if self.runs_ahead || !is_flowing => duration_s,
            (Some(_), true) if self.is_simulated => f64::INFINITY,
            // A device's clock may be a little slow, or its stated rate plainly wrong.
            (Some(duration_s), true) => duration_s * 1.02 + 1.0,
        };
        (now - self.since).as_secs_f64() >= limit_s
    }

    pub fn end(&mut self, fault: Option<Error>) {
        if std::mem::replace(&mut self.is_over, true) {
            return;
        }
        if self.dropped > 0 {
            self.mark_missing(self.length_s);
        }
        match (self.has_begun(), fault) {
            (false, Some(fault)) => self.progress.end(Err(fault)),
            (_, fault) => self.send(Item::End(fault)),
        }
    }
}
