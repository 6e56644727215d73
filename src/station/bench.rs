//! What the station knows, and what it does with each event. Time is always passed in.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use tokio::sync::broadcast;

use super::link::Link;
use super::meter::{Frame, Meter};
use super::recorder::Item;
use super::status::{CalibrationStatus, LinkState, Running, Status};
use super::take::{BACKLOG_BYTES, LiveTake, Request};
use super::trigger::Armed;
use super::zeroing::{Tare, Taring};
use crate::device::Settings;
use crate::message::{Error, Result};
use crate::store::{CalibrationStore, Conversion, Current, NewRecording};
use crate::trace::{Block, Doubt, Event, Origin, Span};

const FRAME_EVERY: Duration = Duration::from_millis(35);

/// A device that has described itself.
pub struct LiveSource {
    pub origin: Origin,
    current: Current,
    zero: Option<Tare>,
    pub meter: Meter,
}

impl LiveSource {
    fn new(origin: Origin, current: Current, zero: Option<Tare>) -> Self {
        let values = zero.as_ref().map(|zero| zero.values.as_slice());
        // The calibration store offers only a calibration that fits.
        let conversion = Conversion::new(&origin, current.calibration.clone(), values);
        let meter = Meter::new(
            conversion.unwrap_or_else(|_| Conversion::raw(&origin)),
            values,
        );
        Self {
            origin,
            current,
            zero,
            meter,
        }
    }

    fn new_recording(&self) -> NewRecording {
        NewRecording {
            zero: self.zero.clone().map(|zero| zero.values),
            calibration: self.meter.conversion.calibration().cloned(),
            ..NewRecording::new("", self.origin.clone())
        }
    }
}

pub struct BenchState {
    folder: PathBuf,
    pub link: Link,
    pub source: Option<LiveSource>,
    /// The recording under way, or else the last one.
    pub take: Option<LiveTake>,
    pub armed: Option<Armed>,
    pub zeroing: Option<Taring>,
    /// How the last zeroing ended.
    pub zeroed: Option<Result<()>>,
    pub frames: broadcast::Sender<Arc<Frame>>,
    frame_due: Instant,
}

impl BenchState {
    pub fn new(folder: PathBuf, now: Instant) -> Self {
        Self {
            folder,
            link: Link::new(None, now),
            source: None,
            take: None,
            armed: None,
            zeroing: None,
            zeroed: None,
            frames: broadcast::Sender::new(64),
            frame_due: now,
        }
    }

    pub fn opened(&mut self, found: &Settings, now: Instant) {
        self.link.opened(found, now);
        if let Some(take) = self.open_take() {
            take.note_arrival(now);
        }
    }

    pub fn failed(&mut self, cause: Error) {
        self.link.failed(cause.clone());
        // With no device ever heard, waiting would only hide a wrong port or setting.
        if self.source.is_none() {
            self.stop(Some(cause));
        }
    }

    /// Forgets the device, and its zero with it.
    pub fn relink(&mut self, link: Link) {
        self.link = link;
        (self.source, self.armed) = (None, None);
        (self.zeroing, self.zeroed) = (None, None);
    }

    pub fn open_take(&mut self) -> Option<&mut LiveTake> {
        self.take.as_mut().filter(|take| take.is_open())
    }

    /// A recording that starts with the next sample, or with the first if none has come yet.
    pub fn start(&mut self, request: Request, now: Instant) -> &mut LiveTake {
        self.start_earlier(request, now, Duration::ZERO)
    }

    /// The same for one whose first sample came this long ago.
    fn start_earlier(&mut self, request: Request, now: Instant, ago: Duration) -> &mut LiveTake {
        self.armed = None;
        if request.zero {
            (self.zeroing, self.zeroed) = (Some(Taring::default()), None);
        }
        let since = now.checked_sub(ago).unwrap_or(now);
        let take = self.take.insert(LiveTake::new(request, since));
        if let Some(source) = &self.source {
            let mut new = source.new_recording();
            new.started -= now - since;
            take.begin(&self.folder, new);
        }
        take
    }

    /// Ends the recording, with an error that says why if it has no sample.
    pub fn stop(&mut self, fault: Option<Error>) {
        let why = self.link.why_no_samples();
        if let Some(take) = self.open_take() {
            let empty = (take.counters.samples == 0).then(|| fault!("station.empty", why));
            take.end(fault.or(empty));
        }
    }

    pub fn set_calibration(&mut self, origin: &Origin, current: Current) {
        match self.source.take() {
            Some(old)
                if old.origin == *origin && old.current.calibration != current.calibration =>
            {
                // A trigger's level may have been in other units.
                self.armed = None;
                self.source = Some(LiveSource::new(old.origin, current, old.zero));
            }
            Some(old) if old.origin == *origin => self.source = Some(LiveSource { current, ..old }),
            other => self.source = other,
        }
    }

    pub fn is_backlogged(&self) -> bool {
        let take = self.take.as_ref().filter(|take| take.is_open());
        take.is_some_and(|take| take.progress.backlog.load(Ordering::Relaxed) > BACKLOG_BYTES)
    }

    /// Takes all that one read brought, or nothing if only time has passed.
    pub fn feed(&mut self, events: &mut Vec<Event>, now: Instant) {
        // These first: a block of the same read may end the recording.
        for event in events.iter() {
            if let Event::Rejected(count) = *event {
                self.link.rejected(count, now);
                if let Some(take) = self.open_take() {
                    take.reject(count);
                }
            }
            if let Event::Complaint(why) = event {
                self.link.complain(why.clone(), now);
            }
        }
        for event in events.drain(..) {
            match event {
                Event::Described(origin) => self.describe(origin),
                Event::Block(block) => self.add(block, now),
                Event::Gap(gap) => self.link.timeline.gap(gap),
                Event::Doubted(doubt) => {
                    self.open_take()
                        .into_iter()
                        .for_each(|take| take.doubt(&doubt));
                    self.link.doubted(doubt);
                }
                Event::Rejected(_) | Event::Complaint(_) => {}
            }
        }
        self.link.tick(now);
        let is_flowing = self.link.state == LinkState::Streaming;
        if (self.open_take()).is_some_and(|take| take.is_overdue(now, is_flowing)) {
            self.stop(None);
        }
        let Some(source) = &mut self.source else {
            return;
        };
        if now >= self.frame_due
            && let Some(frame) = source.meter.frame()
        {
            self.frame_due = now + FRAME_EVERY;
            // Nobody may be watching, and whoever lags loses the oldest frames.
            let _ = self.frames.send(Arc::new(frame));
        }
        if !is_flowing {
            source.meter.blank();
        }
    }

    fn describe(&mut self, origin: Origin) {
        self.link.described(origin.rate_hz);
        if let Some(source) = &mut self.source {
            let known = &mut source.origin;
            known.rate_hz = origin.rate_hz;
            if *known == origin {
                return;
            }
            self.stop(Some(fault!("station.other_device")));
            (self.armed, self.zeroing) = (None, None);
        }
        let current = CalibrationStore::new(&self.folder).current(&origin);
        let source = self.source.insert(LiveSource::new(origin, current, None));
        if let Some(take) = (self.take.as_mut()).filter(|take| take.is_open() && !take.has_begun())
        {
            take.begin(&self.folder, source.new_recording());
        }
    }

    fn add(&mut self, mut block: Block, now: Instant) {
        let fits = |source: &&mut LiveSource| source.origin.channels.len() == block.channels;
        let Some(source) = self
            .source
            .as_mut()
            .filter(fits)
            .filter(|_| block.scans() > 0)
        else {
            return;
        };
        let gap = self.link.add(&mut block, now);
        if let Some(gap) = gap {
            source.meter.gap(gap.span);
        }
        let watched = (self.armed.as_ref()).map(|armed| (armed.channel, armed.trigger.level.abs()));
        let reached_s = source.meter.add(&block, watched);
        if let Some(found) = self
            .zeroing
            .as_mut()
            .and_then(|zeroing| zeroing.add(&block, &source.origin.channels, now))
        {
            self.zeroing = None;
            self.zeroed = Some(found.map(|zero| self.set_zero(zero)));
        }
        if let Some(armed) = &mut self.armed {
            armed.keep(gap, block);
            if let Some(time_s) = reached_s {
                self.fire(time_s, now);
            }
        } else if let (doubts, Some(take)) = (self.doubts(), self.open_take()) {
            take.note_arrival(now);
            doubts.iter().for_each(|doubt| take.doubt(doubt));
            take.add(gap, block, now);
        }
    }

    /// What bears on the samples that come now. A zero that is being replaced does not.
    fn doubts(&self) -> Vec<Doubt> {
        let source = self.source.as_ref().filter(|_| self.zeroing.is_none());
        let of_zero = source.and_then(|source| source.zero.as_ref()?.doubt.clone());
        of_zero.into_iter().chain(self.link.doubts()).collect()
    }

    fn set_zero(&mut self, zero: Tare) {
        if let Some(take) = self.open_take() {
            take.send(Item::Zero(zero.values.clone()));
        }
        let zero = Some(zero);
        self.source =
            (self.source.take()).map(|old| LiveSource::new(old.origin, old.current, zero));
    }

    fn fire(&mut self, time_s: f64, now: Instant) {
        let Some(armed) = self.armed.take() else {
            return;
        };
        let (request, kept) = armed.fire(time_s);
        let spans = kept.iter().filter_map(|(_, block)| block.span());
        let whole = spans.reduce(|first, last| Span::new(first.start_s, last.end_s));
        let kept_s = whole.map_or(0.0, |whole| whole.end_s - whole.start_s);
        let ago = Duration::try_from_secs_f64(kept_s).unwrap_or_default();
        let doubts = self.doubts();
        let take = self.start_earlier(request, now, ago);
        doubts.iter().for_each(|doubt| take.doubt(doubt));
        for (gap, block) in kept {
            take.add(gap, block, now);
        }
    }

    pub fn status(&self) -> Status {
        let (source, take) = (self.source.as_ref(), self.take.as_ref());
        let result = take.and_then(|take| take.progress.result.get());
        let calibration = source.and_then(|source| source.meter.conversion.calibration());
        let mut warnings = source.map_or(Vec::new(), |source| source.current.warnings.clone());
        let unzeroed = source.filter(|_| self.zeroing.is_none());
        warnings.extend(unzeroed.and_then(|source| source.meter.conversion.zero_note()));
        warnings.extend(
            self.zeroed
                .clone()
                .and_then(Result::err)
                .map(|error| error.text()),
        );
        if let Some(take) = take.filter(|take| take.dropped > 0) {
            warnings.push(text!("station.disk_slow", count = take.dropped));
        }
        warnings.extend(self.link.warnings());
        Status {
            link: self.link.state,
            message: self.link.message(),
            settings: self.link.settings.clone(),
            origin: source.map(|source| source.origin.clone()),
            rate_hz: self.link.rate_hz(),
            counters: self.link.counters,
            readings: source.map_or(Vec::new(), |source| source.meter.readings()),
            calibration: calibration.map(|calibration| CalibrationStatus {
                name: calibration.name.clone(),
                date: calibration.date,
                age_days: (chrono::Local::now().date_naive() - calibration.date).num_days(),
                simulated: calibration.simulated,
            }),
            zeroed: source.and_then(|source| Some(source.zero.as_ref()?.taken)),
            trigger: self.armed.as_ref().map(|armed| armed.trigger.clone()),
            recording: take.filter(|_| result.is_none()).map(|take| Running {
                id: take.progress.id.get().copied().flatten(),
                request: take.request.clone(),
                start_s: take.start_s(),
                length_s: take.length_s,
                counters: take.counters,
            }),
            finished: result.and_then(|result| result.clone().ok()),
            error: result.and_then(|result| result.as_ref().err().map(Error::text)),
            warnings,
            doubts: self.doubts(),
        }
    }
}
