//! The thread that owns the port: it opens it, reads it, and opens it again when it is lost.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::bench::BenchState;
use crate::device::{Connection, Replay, ReplayStep, Settings, Tap, uptime};
use crate::message::{Error, Result};

const RETRY_PAUSE: Duration = Duration::from_millis(100);
/// Opening a port restarts an Arduino, so one that opens and then fails is left alone for longer.
const FRUITLESS_PAUSE: Duration = Duration::from_secs(1);
/// Slows a file played into the port, yet is too short for an adapter's buffer to overflow.
const BACKLOG_PAUSE: Duration = Duration::from_millis(5);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Dropping it closes the port, after the driver has given up the scans that it held back.
pub struct PortThread {
    must_stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl PortThread {
    /// `opened` hears how the first attempt to open the port went.
    pub fn spawn(
        bench: Arc<Mutex<BenchState>>,
        settings: Settings,
        tap: Tap,
        opened: Sender<Result<()>>,
    ) -> Self {
        Self::start(bench, move |reader| reader.run(&settings, &tap, opened))
    }

    /// Plays a capture as fast as the disk takes it, and ends the recording with it.
    pub fn replay(bench: Arc<Mutex<BenchState>>, replay: Replay) -> Self {
        Self::start(bench, move |reader| {
            let fault = reader.replay(replay).err();
            lock(&reader.bench).stop(fault);
        })
    }

    fn start(
        bench: Arc<Mutex<BenchState>>,
        work: impl FnOnce(PortReader) + Send + 'static,
    ) -> Self {
        let must_stop = Arc::<AtomicBool>::default();
        let reader = PortReader {
            bench,
            must_stop: Arc::clone(&must_stop),
        };
        let thread = Some(std::thread::spawn(move || work(reader)));
        Self { must_stop, thread }
    }
}

impl Drop for PortThread {
    fn drop(&mut self) {
        self.must_stop.store(true, Ordering::Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct PortReader {
    bench: Arc<Mutex<BenchState>>,
    must_stop: Arc<AtomicBool>,
}

impl PortReader {
    fn must_stop(&self) -> bool {
        self.must_stop.load(Ordering::Relaxed)
    }

    fn run(&self, asked: &Settings, tap: &Tap, opened: Sender<Result<()>>) {
        let mut opened = Some(opened);
        let mut connection = None;
        while !self.must_stop() {
            let samples_before = lock(&self.bench).link.counters.samples;
            let attempt = self.open(asked, tap, &mut connection);
            let report = attempt.as_ref().map(drop).map_err(Error::clone);
            let was_open = report.is_ok();
            if let Err(cause) = &report {
                lock(&self.bench).failed(cause.clone());
            }
            let _ = opened.take().map(|opened| opened.send(report));
            if let Ok(Err(cause)) = attempt.map(|connection| self.read(connection)) {
                lock(&self.bench).failed(cause);
            }
            let is_fruitless =
                was_open && lock(&self.bench).link.counters.samples == samples_before;
            self.pause(if is_fruitless {
                FRUITLESS_PAUSE
            } else {
                RETRY_PAUSE
            });
        }
        if let Some(connection) = connection {
            let mut events = Vec::new();
            connection.close(&mut events);
            lock(&self.bench).feed(&mut events, uptime::now());
        }
    }

    fn open<'a>(
        &self,
        asked: &Settings,
        tap: &Tap,
        kept: &'a mut Option<Connection>,
    ) -> Result<&'a mut Connection> {
        let is_cancelled = || {
            let mut bench = lock(&self.bench);
            bench.link.still_opening(uptime::now());
            if bench.source.is_some() {
                bench.feed(&mut Vec::new(), uptime::now());
            }
            self.must_stop()
        };
        let connection = match kept {
            None => kept.insert(Connection::open_unless(asked, tap, &is_cancelled)?),
            Some(connection) => connection.reopen(&is_cancelled).map(|()| connection)?,
        };
        lock(&self.bench).opened(connection.settings(), uptime::now());
        Ok(connection)
    }

    fn replay(&self, mut replay: Replay) -> Result<()> {
        let (began, mut events) = (uptime::now(), Vec::new());
        while !self.must_stop() {
            let step = replay.step(&mut events)?;
            let now = began + Duration::from_secs_f64(replay.time_s());
            let mut bench = lock(&self.bench);
            match &step {
                Some(ReplayStep::Opened(found)) => bench.opened(found, now),
                Some(ReplayStep::Read(bytes)) => bench.link.bytes += *bytes as u64,
                Some(ReplayStep::Failed(_)) | None => {}
            }
            bench.feed(&mut events, now);
            match step {
                Some(ReplayStep::Failed(cause)) => bench.failed(cause),
                Some(_) if bench.open_take().is_some() => {}
                _ => break,
            }
            drop(bench);
            while lock(&self.bench).is_backlogged() {
                std::thread::sleep(BACKLOG_PAUSE);
            }
        }
        Ok(())
    }

    /// Until told to stop, or until the port is lost or should be opened afresh.
    fn read(&self, connection: &mut Connection) -> Result<()> {
        let mut events = Vec::new();
        let mut heard = (connection.bytes_read(), uptime::now());
        while !self.must_stop() {
            connection.poll(&mut events)?;
            let now = connection.read_at();
            let mut bench = lock(&self.bench);
            bench.link.bytes += connection.bytes_read() - heard.0;
            bench.feed(&mut events, now);
            if connection.bytes_read() != heard.0 {
                heard = (connection.bytes_read(), now);
            }
            if bench.source.is_some() && bench.link.seems_hung(now - heard.1) {
                return Err(fault!("station.why.mute", port = connection.port()));
            }
            let is_backlogged = bench.is_backlogged();
            drop(bench);
            if is_backlogged {
                std::thread::sleep(BACKLOG_PAUSE);
            }
        }
        Ok(())
    }

    fn pause(&self, length: Duration) {
        let until = uptime::now() + length;
        while !self.must_stop() && uptime::now() < until {
            lock(&self.bench).feed(&mut Vec::new(), uptime::now());
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}
