//! The thread that writes one recording, so that the port never waits for the disk.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::message::{Error, Result};
use crate::store::{NewRecording, Recording, Store, Writer};
use crate::trace::{Block, Doubt, Gap};

const COMMIT_EVERY: Duration = Duration::from_millis(200);
const FIRST_COMMIT_AFTER: Duration = Duration::from_millis(5);

pub enum Item {
    Block(Block),
    Gap(Gap),
    Rejected(u64),
    Zero(Vec<f64>),
    /// All that it has by now.
    Doubts(Vec<Doubt>),
    /// With the fault that ended it, if one did.
    End(Option<Error>),
}

/// How a recording is getting on, for whoever asks or waits.
#[derive(Default)]
pub struct Progress {
    /// Set once it is in the store, or to nothing if it never will be.
    pub id: OnceLock<Option<i64>>,
    pub result: OnceLock<Result<Recording>>,
    /// Bytes that the disk has yet to take.
    pub backlog: AtomicUsize,
}

impl Progress {
    pub fn is_writing(&self, id: i64) -> bool {
        self.id.get() == Some(&Some(id)) && self.result.get().is_none()
    }

    pub fn end(&self, result: Result<Recording>) {
        match &result {
            Ok(done) => tracing::info!(
                id = done.id,
                samples = done.samples,
                lost = done.lost,
                rejected = done.rejected,
                "recording ended"
            ),
            Err(cause) => tracing::error!(cause = cause.to_string(), "recording failed"),
        }
        let _ = self.result.set(result);
        let _ = self.id.set(None);
    }
}

/// Roughly what a waiting block takes in memory, stamps and all.
pub fn weight(block: &Block) -> usize {
    128 + 8 * (block.values.capacity() + block.scans())
}

pub fn spawn(folder: PathBuf, new: NewRecording, progress: Arc<Progress>) -> Sender<Item> {
    let (sender, items) = channel();
    std::thread::spawn(move || progress.end(record(&folder, new, &items, &progress)));
    sender
}

fn record(
    folder: &Path,
    new: NewRecording,
    items: &Receiver<Item>,
    progress: &Progress,
) -> Result<Recording> {
    let mut writer = Store::open(folder)?.begin_recording(new)?;
    let id = writer.id();
    tracing::info!(id, "recording started");
    let _ = progress.id.set(Some(id));
    let mut has_samples = false;
    match write(&mut writer, items, progress, &mut has_samples) {
        Ok(()) => writer.finish(),
        Err(cause) if !has_samples => {
            let _ = writer.discard();
            Err(cause)
        }
        Err(cause) => {
            let kept = writer.fail().map_or(0, |kept| kept.samples);
            let cause = cause.text();
            Err(fault!("station.stopped", id, cause, kept))
        }
    }
}

fn write(
    writer: &mut Writer,
    items: &Receiver<Item>,
    progress: &Progress,
    has_samples: &mut bool,
) -> Result<()> {
    let mut due = Instant::now() + COMMIT_EVERY;
    let mut is_saved = true;
    loop {
        let item = items.recv_timeout(due.saturating_duration_since(Instant::now()));
        is_saved &= item.is_err();
        match item {
            Ok(Item::Block(block)) => {
                // The first scans have already waited while the port's opening was judged.
                if !std::mem::replace(has_samples, true) {
                    due = Instant::now() + FIRST_COMMIT_AFTER;
                }
                progress
                    .backlog
                    .fetch_sub(weight(&block), Ordering::Relaxed);
                writer.push(&block)?;
            }
            Ok(Item::Gap(gap)) => writer.gap(gap),
            Ok(Item::Rejected(count)) => writer.reject(count),
            Ok(Item::Zero(zero)) => writer.set_zero(&zero)?,
            Ok(Item::Doubts(doubts)) => writer.set_doubts(&doubts)?,
            Ok(Item::End(Some(cause))) => return Err(cause),
            Ok(Item::End(None)) | Err(RecvTimeoutError::Disconnected) => return writer.commit(),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if Instant::now() >= due {
            let began = Instant::now();
            if !std::mem::replace(&mut is_saved, true) {
                writer.commit()?;
            }
            // After a slow commit, all that gathered meanwhile goes into the next one.
            due = (began + COMMIT_EVERY).max(Instant::now() + COMMIT_EVERY / 4);
        }
    }
}
