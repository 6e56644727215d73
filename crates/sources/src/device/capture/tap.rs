//! Keeps a port's last minute in memory and, if asked, all of it in a file.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::{FORMAT, MARK, Overheard, Passage, Traffic};
use crate::device::{Settings, uptime};
use crate::message::{Error, Result};

const RECENT_S: f64 = 60.0;
/// A minute at 1,000,000 baud.
const RECENT_BYTES: usize = 8 << 20;
/// Of what a device says first, this much outlasts the minute: it may be the columns' names.
const GREETING_BYTES: usize = 2048;

/// Cheap to clone. Its clock is the one that drivers see.
#[derive(Clone)]
pub struct Tap {
    began: Instant,
    kept: Arc<Mutex<Tapped>>,
}

#[derive(Default)]
struct Tapped {
    recent: VecDeque<Passage>,
    bytes: usize,
    /// Of the entries that have been forgotten, those that the rest cannot be read without.
    context: Preamble,
    overheard: Option<Overheard>,
    file: Option<Sender<Passage>>,
}

#[derive(Default, Clone)]
struct Preamble {
    opened: Option<Traffic>,
    greeting: Vec<u8>,
    since_opening: usize,
    driver: Option<Traffic>,
}

fn weight(entry: &Passage) -> usize {
    size_of::<Passage>()
        + match &entry.what {
            Traffic::Read(bytes) | Traffic::Sent(bytes) => bytes.len(),
            _ => 0,
        }
}

impl Preamble {
    fn forget(&mut self, what: Traffic) {
        match (what, &mut self.opened) {
            (opened @ Traffic::Opened(..), _) => {
                self.since_opening = 0;
                (self.opened, self.driver) = (Some(opened), None);
            }
            (Traffic::Speed(new), Some(Traffic::Opened(baud, _))) => {
                (*baud, self.since_opening) = (new, 0)
            }
            (Traffic::Read(bytes), _) if self.since_opening < GREETING_BYTES => {
                self.since_opening += bytes.len();
                self.greeting
                    .drain(..self.greeting.len().saturating_sub(8 * GREETING_BYTES));
                self.greeting.extend(bytes);
            }
            (driver @ Traffic::Driver(_), _) => self.driver = Some(driver),
            (Traffic::Gone, _) => self.driver = None,
            _ => {}
        }
    }
}

impl Default for Tap {
    fn default() -> Self {
        Self {
            began: uptime::now(),
            kept: Arc::default(),
        }
    }
}

impl Tap {
    fn kept(&self) -> MutexGuard<'_, Tapped> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// To the microsecond, as a capture has it.
    pub(in crate::device) fn now_s(&self) -> f64 {
        (uptime::now() - self.began).as_micros() as f64 / 1e6
    }

    pub(in crate::device) fn instant(&self, time_s: f64) -> Instant {
        self.began + Duration::from_secs_f64(time_s)
    }

    pub(in crate::device) fn note(&self, time_s: f64, what: Traffic) {
        let (kept, entry) = (&mut *self.kept(), Passage { time_s, what });
        if let Traffic::Opened(..) = entry.what {
            kept.overheard.get_or_insert_default();
        }
        kept.overheard
            .iter_mut()
            .for_each(|overheard| overheard.note(&entry));
        // A writer that has stopped tells why when it is finished.
        let _ = kept.file.as_ref().map(|file| file.send(entry.clone()));
        kept.bytes += weight(&entry);
        kept.recent.push_back(entry);
        while let Some(old) = (kept.recent)
            .pop_front_if(|old| kept.bytes > RECENT_BYTES || time_s - old.time_s > RECENT_S)
        {
            kept.bytes -= weight(&old);
            kept.context.forget(old.what);
        }
    }

    /// Ends the listening, and gives what it has heard.
    pub(in crate::device) fn begin_driver(&self, settings: &Settings) -> Overheard {
        self.note(self.now_s(), Traffic::Driver(Box::new(settings.clone())));
        self.kept().overheard.take().unwrap_or_default()
    }

    /// The last minute as a capture.
    pub fn recent(&self) -> String {
        let kept = self.kept();
        let (recent, context) = (kept.recent.clone(), kept.context.clone());
        drop(kept);
        let time_s = recent.front().map_or(0.0, |first| first.time_s);
        // The greeting goes in an opening of its own, so that its scans are not replayed.
        let greeting =
            (context.opened.clone()).map(|opened| [opened, Traffic::Read(context.greeting)]);
        let before = (greeting.into_iter().flatten())
            .chain(context.opened)
            .chain(context.driver);
        let entries = before.map(|what| Passage { time_s, what }).chain(recent);
        entries.fold(format!("{MARK}{FORMAT}\n"), |text, entry| {
            text + &entry.to_string() + "\n"
        })
    }

    /// From now on everything also goes into this file, on a thread of its own.
    pub fn keep_in(&self, path: &Path) -> Result<CaptureFile> {
        let file = File::create(path).map_err(|cause| Error::writing(path, cause))?;
        let (sender, entries) = channel::<Passage>();
        let writer = std::thread::spawn(move || {
            let mut file = BufWriter::new(file);
            writeln!(file, "{MARK}{FORMAT}")?;
            // Flushed at every pause, so that a crash leaves what led up to it.
            while let Ok(first) = entries.recv() {
                let mut waiting = std::iter::once(first).chain(entries.try_iter());
                waiting.try_for_each(|entry| writeln!(file, "{entry}"))?;
                file.flush()?;
            }
            file.flush()
        });
        self.kept().file = Some(sender);
        Ok(CaptureFile {
            tap: self.clone(),
            path: path.to_owned(),
            writer,
        })
    }
}

pub struct CaptureFile {
    tap: Tap,
    path: PathBuf,
    writer: JoinHandle<io::Result<()>>,
}

impl CaptureFile {
    /// A replay will stop after as many `scans` as were recorded.
    pub fn finish(self, scans: Option<u64>) -> Result<()> {
        if let Some(scans) = scans {
            self.tap.note(self.tap.now_s(), Traffic::Kept(scans));
        }
        self.tap.kept().file = None;
        let written = (self.writer.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        written.map_err(|cause| Error::writing(&self.path, cause))
    }
}
