//! Summaries under a calibration other than the recording's own, which may peak at scans that no
//! stored summary kept. They are made when first needed, and last until the program ends.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use rusqlite::Connection;

use super::rows::insert_summary;
use super::summary::{Summariser, Summary};
use super::{Conversion, Reader, Store};
use crate::message::Result;
use crate::trace::Event;

const RUN_BLOCKS: i64 = 16;
const MOST_KEPT: usize = 4;

/// The latest used comes last.
static KEPT: Mutex<Vec<Resummary>> = Mutex::new(Vec::new());

struct Resummary {
    recording: (i64, String),
    conversion: Conversion,
    /// The runs of [`RUN_BLOCKS`] blocks that have been gone through.
    runs: HashSet<i64>,
    /// A temporary file with the store's tables, so that memory does not grow with the recording.
    scratch: Connection,
}

impl Store {
    /// Gives `draw` a database whose `summaries` cover the reader's span under its calibration;
    /// or none if they cannot be made, as on a full disk.
    pub(super) fn resummarised<T>(
        &self,
        reader: &Reader,
        draw: impl FnOnce(Option<&Connection>) -> T,
    ) -> T {
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let recording = (reader.recording.id, reader.recording.uuid.clone());
        let known = (kept.iter())
            .position(|it| it.recording == recording && it.conversion == reader.conversion);
        let resummary = match known {
            Some(place) => Ok(kept.remove(place)),
            None => Resummary::new(recording, reader.conversion.clone()),
        };
        let Ok(resummary) = resummary.and_then(|it| it.extended(self, reader)) else {
            drop(kept);
            return draw(None);
        };
        let drawn = draw(Some(&resummary.scratch));
        kept.push(resummary);
        if kept.len() > MOST_KEPT {
            kept.remove(0);
        }
        drawn
    }

    /// None for a run with a damaged block, which must be drawn as the gap that it is.
    fn summarise_run(&self, reader: &Reader, run: i64) -> Result<Vec<Summary>> {
        let (mut summariser, mut summaries) = (Summariser::default(), Vec::new());
        for number in run * RUN_BLOCKS..(run + 1) * RUN_BLOCKS {
            match self.stored_event(&reader.recording, number)? {
                Some(Event::Block(block)) => {
                    let calibrated = reader.conversion.apply(block.clone());
                    summaries.extend(summariser.add(number, &block, Some(&calibrated)));
                }
                Some(_) => {}
                None => return Ok(Vec::new()),
            }
        }
        summaries.extend(summariser.take());
        Ok(summaries.into_iter().flatten().collect())
    }
}

impl Resummary {
    fn new(recording: (i64, String), conversion: Conversion) -> Result<Self> {
        let scratch = Connection::open("")?;
        scratch.execute_batch("PRAGMA page_size = 8192; PRAGMA journal_mode = OFF")?;
        scratch.execute_batch(super::database::SCHEMA)?;
        Ok(Self {
            recording,
            conversion,
            runs: HashSet::new(),
            scratch,
        })
    }

    /// Only whole runs are taken, so a recording that is still growing is never cut short.
    fn extended(mut self, store: &Store, reader: &Reader) -> Result<Self> {
        let first = (reader.numbers.start + RUN_BLOCKS - 1) / RUN_BLOCKS;
        for run in first..reader.numbers.end / RUN_BLOCKS {
            if self.runs.insert(run) {
                for summary in store.summarise_run(reader, run)? {
                    insert_summary(&self.scratch, self.recording.0, &summary)?;
                }
            }
        }
        Ok(self)
    }
}
