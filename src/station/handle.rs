//! The handle through which pages and commands drive the station.

use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::sync::broadcast;

use super::bench::BenchState;
use super::link::Link;
use super::port::{PortThread, lock};
use super::trigger::Armed;
use super::zeroing::Taring;
use super::{Frame, LinkState, Request, Status, Trigger};
use crate::device::{Replay, Settings, Tap, UDM, uptime};
use crate::message::{Error, Result};
use crate::simulator::Simulator;
use crate::store::{CalibrationStore, LogKeeper, Recording, Store};

/// Cheap to clone, and needs no runtime. `status`, `subscribe`, `disarm` and `reset_peaks` return
/// at once; the rest wait for the device or the disk, so tokio should call them off its workers.
#[derive(Clone)]
pub struct Station(Arc<Inner>);

struct Inner {
    bench: Arc<Mutex<BenchState>>,
    /// Locked before `bench`, and held while the link changes.
    port: Mutex<Option<PortThread>>,
    /// Of the last link, even if that has been closed.
    tap: Mutex<Tap>,
    calibrations: CalibrationStore,
    simulator: Mutex<Option<Simulator>>,
    /// While one connection stays open, others are quick to open and close.
    _store: LogKeeper,
}

fn conflict(error: Error) -> Error {
    error.conflict()
}

fn not_streaming(bench: &BenchState) -> Error {
    conflict(fault!(
        "station.not_streaming",
        state = bench.link.message()
    ))
}

fn refuse_if_recording(bench: &mut BenchState) -> Result<()> {
    match bench.open_take() {
        Some(_) => Err(conflict(fault!("station.is_recording"))),
        None => Ok(()),
    }
}

impl Station {
    /// A station with no device yet.
    pub fn open(data_folder: &Path) -> Result<Self> {
        let bench = BenchState::new(data_folder.to_owned(), uptime::now());
        Ok(Self(Arc::new(Inner {
            _store: LogKeeper::start(Store::open(data_folder)?),
            bench: Arc::new(Mutex::new(bench)),
            port: Mutex::default(),
            tap: Mutex::default(),
            simulator: Mutex::default(),
            calibrations: CalibrationStore::new(data_folder),
        })))
    }

    fn bench(&self) -> MutexGuard<'_, BenchState> {
        lock(&self.0.bench)
    }

    /// The bench, if samples are coming and none is being recorded.
    fn ready(&self) -> Result<MutexGuard<'_, BenchState>> {
        self.await_samples();
        let mut bench = self.bench();
        refuse_if_recording(&mut bench)?;
        match bench.link.state {
            LinkState::Streaming => Ok(bench),
            _ => Err(not_streaming(&bench)),
        }
    }

    /// A link that has just opened soon streams or is found silent.
    fn await_samples(&self) {
        while self.bench().link.state == LinkState::Connecting {
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    pub fn status(&self) -> Status {
        self.bench().status()
    }

    /// About 25 frames a second while samples come. A reader that lags loses the oldest.
    pub fn subscribe(&self) -> broadcast::Receiver<Arc<Frame>> {
        self.bench().frames.subscribe()
    }

    /// Says whether the port opened. Even if not, it is tried again until the link is changed.
    pub fn connect(&self, settings: Settings) -> Result<()> {
        self.change_link(Some((settings, Tap::default())), None)?
            .recv()
            .unwrap_or(Ok(()))
    }

    /// Connects to a simulator, and keeps it running for as long as the station lives.
    pub fn connect_simulator(&self, simulator: Simulator) -> Result<()> {
        self.connect(Settings {
            port: Some(simulator.port().to_owned()),
            driver: Some(UDM),
            ..Settings::default()
        })?;
        *lock(&self.0.simulator) = Some(simulator);
        Ok(())
    }

    /// The simulator that it was given, even if the link has since gone to another port.
    pub fn simulator(&self) -> Option<Simulator> {
        lock(&self.0.simulator).clone()
    }

    /// Connects and records from the very first frame. Returns at once: [`wait`](Self::wait) gives
    /// the recording, or says why the port did not open.
    pub fn connect_and_start(&self, settings: Settings, tap: Tap, request: Request) -> Result<()> {
        request.check()?;
        self.change_link(Some((settings, tap)), Some(request))
            .map(drop)
    }

    /// Records a capture in place of a port, up to where the captured recording ended.
    pub fn replay(&self, replay: Replay, mut request: Request) -> Result<()> {
        request.check()?;
        request.samples =
            (request.samples).or(replay.scans.filter(|_| request.duration_s.is_none()));
        self.change_link(None, Some(request))?;
        *lock(&self.0.port) = Some(PortThread::replay(Arc::clone(&self.0.bench), replay));
        Ok(())
    }

    /// The last minute of the last link, as a capture.
    pub fn recent_capture(&self) -> String {
        let tap = lock(&self.0.tap).clone();
        tap.recent()
    }

    /// Like `connect`, a conflict while recording.
    pub fn disconnect(&self) -> Result<()> {
        self.change_link(None, None).map(drop)
    }

    /// The receiver hears whether the new port opened.
    fn change_link(
        &self,
        link: Option<(Settings, Tap)>,
        request: Option<Request>,
    ) -> Result<Receiver<Result<()>>> {
        let settings = link.as_ref().map(|(settings, _)| settings.clone());
        settings.iter().try_for_each(Settings::check)?;
        let mut port = lock(&self.0.port);
        refuse_if_recording(&mut self.bench())?;
        *port = None;
        let mut bench = self.bench();
        // A trigger may have fired while the port was closing.
        bench.stop(None);
        bench.relink(Link::new(settings, uptime::now()));
        if let Some(request) = request {
            bench.start(request, uptime::now());
        }
        let (opened, first_attempt) = channel();
        *port = link.map(|(settings, tap)| {
            *lock(&self.0.tap) = tap.clone();
            PortThread::spawn(Arc::clone(&self.0.bench), settings, tap, opened)
        });
        Ok(first_attempt)
    }

    /// Closes the port and completes the recording, if there is one.
    pub fn shutdown(&self) {
        self.0.shutdown();
    }

    /// Takes the next half second as the unloaded state, and resets the peaks.
    pub fn zero(&self) -> Result<()> {
        let mut bench = self.ready()?;
        (bench.zeroing, bench.zeroed) = (Some(Taring::default()), None);
        while bench.zeroing.is_some() && bench.link.state == LinkState::Streaming {
            drop(bench);
            std::thread::sleep(Duration::from_millis(2));
            bench = self.bench();
        }
        bench.zeroing = None;
        (bench.zeroed.clone()).unwrap_or_else(|| Err(not_streaming(&bench)))
    }

    pub fn reset_peaks(&self) {
        if let Some(source) = &mut self.bench().source {
            source.meter.reset_peaks();
        }
    }

    /// Looks at the calibration store again, after a calibration was added or chosen. `start` does so too.
    pub fn reload_calibration(&self) {
        let origin = (self.bench().source.as_ref()).map(|source| source.origin.clone());
        if let Some(origin) = origin {
            let current = self.0.calibrations.current(&origin);
            self.bench().set_calibration(&origin, current);
        }
    }

    /// Records from the next sample on, and gives the recording's id. A trigger is disarmed.
    pub fn start(&self, request: Request) -> Result<i64> {
        request.check()?;
        self.reload_calibration();
        let progress = Arc::clone(&self.ready()?.start(request, uptime::now()).progress);
        match progress.id.wait() {
            Some(id) => Ok(*id),
            None => progress.result.wait().clone().map(|ended| ended.id),
        }
    }

    /// Gives the recording once it is safely stored. A conflict if none is running.
    pub fn stop(&self) -> Result<Recording> {
        let mut bench = self.bench();
        let take = bench.open_take();
        let take = take.ok_or_else(|| conflict(fault!("station.not_recording")))?;
        let progress = Arc::clone(&take.progress);
        bench.stop(None);
        drop(bench);
        progress.result.wait().clone()
    }

    /// Stops this recording if it is still under way, and never somebody else's.
    pub fn stop_own(&self, id: i64) -> Result<()> {
        let mut bench = self.bench();
        let progress = bench.take.as_ref().map(|take| Arc::clone(&take.progress));
        let Some(progress) = progress.filter(|progress| progress.is_writing(id)) else {
            return Ok(());
        };
        bench.stop(None);
        drop(bench);
        progress.result.wait().clone().map(drop)
    }

    /// Waits until the recording ends, by its limit or otherwise. Gives the last one if it has.
    pub fn wait(&self) -> Result<Recording> {
        let progress = (self.bench().take.as_ref()).map(|take| Arc::clone(&take.progress));
        let progress = progress.ok_or_else(|| conflict(fault!("station.not_recording")))?;
        progress.result.wait().clone()
    }

    /// Takes the place of any trigger that is waiting.
    pub fn arm(&self, trigger: Trigger) -> Result<()> {
        self.reload_calibration();
        let mut bench = self.ready()?;
        let armed = |source: &super::bench::LiveSource| {
            Armed::new(trigger, &source.meter, bench.link.rate_hz())
        };
        bench.armed = bench.source.as_ref().map(armed).transpose()?;
        Ok(())
    }

    pub fn disarm(&self) {
        self.bench().armed = None;
    }
}

impl Inner {
    fn shutdown(&self) {
        let mut port = lock(&self.port);
        *port = None;
        let mut bench = lock(&self.bench);
        bench.stop(None);
        bench.relink(Link::new(None, uptime::now()));
        let progress = bench.take.as_ref().map(|take| Arc::clone(&take.progress));
        drop(bench);
        if let Some(progress) = progress {
            progress.result.wait();
        }
    }
}

impl Drop for Inner {
    fn drop(&mut self) {
        self.shutdown();
    }
}
