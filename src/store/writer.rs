//! Writing one recording, live or from a file.

use chrono::{DateTime, Utc};
use rusqlite::params;

use super::cutting::{continues, slice};
use super::database::{new_uuid, to_json};
use super::recordings::{check_annotation, seal};
use super::rows::{Stored, insert_block, insert_summary};
use super::summary::{Summariser, Summary};
use super::{Conversion, Lock, Outcome, Recording, Store, codec};
use crate::calibration::Calibration;
use crate::message::Result;
use crate::trace::{Block, Gap, Origin, Span, Timing};

const BLOCK_SCANS: usize = 4096;
const BLOCK_VALUES: usize = 1 << 16;
/// Bounds both the memory held and the time for which other writers wait.
pub(super) const TRANSACTION_BYTES: usize = 2 << 20;

#[derive(Debug, Clone)]
pub struct NewRecording {
    pub name: String,
    pub note: String,
    pub started: DateTime<Utc>,
    pub origin: Origin,
    pub zero: Option<Vec<f64>>,
    pub calibration: Option<Calibration>,
}

impl NewRecording {
    /// Starting now, with no note, zero or calibration.
    pub fn new(name: impl Into<String>, origin: Origin) -> Self {
        Self {
            name: name.into(),
            note: String::new(),
            started: Utc::now(),
            origin,
            zero: None,
            calibration: None,
        }
    }
}

#[derive(Default)]
struct Totals {
    samples: u64,
    lost: u64,
    rejected: u64,
    gaps: u64,
    overloaded: bool,
    span: Option<Span>,
    blocks: i64,
}

/// Has a connection of its own, so it can move to another thread.
pub struct Writer {
    pub(super) store: Store,
    id: i64,
    uuid: String,
    _lock: Lock,
    channels: usize,
    is_import: bool,
    totals: Totals,
    latest_s: f64,
    /// The block that is still growing.
    open: Option<Block>,
    summariser: Summariser,
    conversion: Option<Conversion>,
    unsaved: Vec<Stored>,
    unsaved_summaries: Vec<Summary>,
    unsaved_bytes: usize,
}

impl Store {
    /// A recording that is listed at once and keeps whatever was committed if its writer dies.
    pub fn begin_recording(&self, new: NewRecording) -> Result<Writer> {
        Writer::begin(self.reopen()?, new, false)
    }

    /// A recording that appears whole on [`Writer::finish`], or never.
    pub fn begin_import(&self, new: NewRecording) -> Result<Writer> {
        self.sweep()?;
        Writer::begin(self.reopen()?, new, true)
    }
}

impl Writer {
    fn begin(store: Store, new: NewRecording, is_import: bool) -> Result<Self> {
        check_annotation(&new.name, &new.note)?;
        let channels = new.origin.channels.len();
        if !(1..=BLOCK_VALUES).contains(&channels) {
            return Err(fault!("store.bad_block"));
        }
        let calibration_text = new.calibration.as_ref().map(Calibration::to_toml);
        let conversion = (new.calibration)
            .map(|calibration| Conversion::new(&new.origin, Some(calibration), new.zero.as_deref()))
            .transpose()?;
        let zero = to_json(&new.zero)?;
        let uuid = new_uuid();
        let lock = Lock::take(store.folder(), &uuid)?.ok_or_else(|| fault!("store.busy"))?;
        let inserted = store.connection.execute(
            "INSERT INTO recordings (uuid, name, note, started, origin, zero, calibration,
                                     imported, draft, seal)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?8, ?9)",
            params![
                uuid,
                new.name.trim(),
                new.note,
                new.started.timestamp_millis(),
                to_json(&new.origin)?,
                zero,
                calibration_text,
                is_import,
                seal(&zero, calibration_text.as_deref())
            ],
        );
        inserted.inspect_err(|_| Lock::discard(store.folder(), &uuid))?;
        Ok(Self {
            id: store.connection.last_insert_rowid(),
            store,
            uuid,
            _lock: lock,
            channels,
            is_import,
            totals: Totals::default(),
            latest_s: f64::MIN,
            open: None,
            summariser: Summariser::default(),
            conversion,
            unsaved: Vec::new(),
            unsaved_summaries: Vec::new(),
            unsaved_bytes: 0,
        })
    }

    pub fn id(&self) -> i64 {
        self.id
    }

    /// Takes a block of any length. Time must be finite and never go back.
    pub fn push(&mut self, block: &Block) -> Result<()> {
        self.check(block)?;
        let capacity = BLOCK_SCANS.min(BLOCK_VALUES / self.channels);
        let mut done = 0;
        while done < block.scans() {
            let continued = |open: &Block| open.scans() < capacity && continues(open, block, done);
            if !self.open.as_ref().is_some_and(continued) {
                self.close_block();
                self.save_if_large()?;
            }
            let open = self.open.get_or_insert_with(|| slice(block, done..done));
            let end = block.scans().min(done + capacity - open.scans());
            open.values
                .extend_from_slice(&block.values[done * block.channels..end * block.channels]);
            if let (Timing::Stamped(kept), Timing::Stamped(new)) = (&mut open.timing, &block.timing)
            {
                kept.extend_from_slice(&new[done..end]);
            }
            done = end;
        }
        Ok(())
    }

    fn check(&mut self, block: &Block) -> Result<()> {
        let (is_whole, is_ordered) = match &block.timing {
            Timing::Regular { rate_hz, .. } => (true, *rate_hz > 0.0),
            Timing::Stamped(times) => (times.len() == block.scans(), times.is_sorted()),
        };
        let fits =
            block.channels == self.channels && block.values.len().is_multiple_of(self.channels);
        if !(fits && is_whole) {
            return Err(fault!("store.bad_block"));
        }
        let Some(span) = block.span() else {
            return Ok(());
        };
        if !(is_ordered && span.start_s >= self.latest_s && span.end_s.is_finite()) {
            return Err(fault!("store.time_goes_back", time = span.start_s));
        }
        self.latest_s = span.end_s;
        Ok(())
    }

    pub fn gap(&mut self, gap: Gap) {
        self.close_block();
        self.totals.gaps += 1;
        self.totals.lost = self.totals.lost.saturating_add(gap.lost.unwrap_or(0));
        self.queue(gap.span, 0, 0, codec::encode_gap(&gap));
    }

    /// For a zero that was taken from the recording's own beginning.
    pub fn set_zero(&mut self, zero: &[f64]) -> Result<()> {
        let recording = self.store.recording(self.id)?;
        let text = to_json(&zero)?;
        let seal = seal(&text, recording.calibration_text.as_deref());
        let update = "UPDATE recordings SET zero = ?2, seal = ?3 WHERE id = ?1";
        self.store
            .connection
            .execute(update, params![self.id, text, seal])?;
        self.conversion =
            Conversion::new(&recording.origin, recording.calibration()?, Some(zero)).ok();
        Ok(())
    }

    /// Counts frames, lines or rows that were thrown away.
    pub fn reject(&mut self, count: u64) {
        self.totals.rejected += count;
    }

    /// Puts everything pushed so far safely on the disk. An import need not call it.
    pub fn commit(&mut self) -> Result<()> {
        self.close_block();
        self.save(Outcome::Recording)
    }

    pub fn finish(mut self) -> Result<Recording> {
        self.close_block();
        self.save(Outcome::Complete)?;
        self.store.recording(self.id)
    }

    /// Removes a recording that never got a sample.
    pub fn discard(self) -> Result<()> {
        let hide = "UPDATE recordings SET draft = 1 WHERE id = ?1 AND samples = 0";
        self.store.connection.execute(hide, [self.id])?;
        self.store.delete_draft(self.id)
    }

    /// Ends a recording that a fault has stopped, keeping as much as the disk will still take.
    pub fn fail(mut self) -> Result<Recording> {
        self.close_block();
        // Folding the log into the file lets its space be used again.
        let fold = "PRAGMA wal_checkpoint(RESTART)";
        let _ = self.store.connection.query_row(fold, [], |_| Ok(()));
        if self.save(Outcome::Failed).is_err() {
            let mark = "UPDATE recordings SET outcome = 'failed' WHERE id = ?1";
            let _ = self.store.connection.execute(mark, [self.id]);
        }
        Lock::discard(self.store.folder(), &self.uuid);
        self.store.recording(self.id)
    }

    fn close_block(&mut self) {
        let Some(block) = self.open.take() else {
            return;
        };
        let Some(span) = block.span() else { return };
        let totals = &mut self.totals;
        totals.samples += block.scans() as u64;
        let calibrated = (self.conversion.as_ref()).map(|to| to.apply(block.clone()));
        totals.overloaded |= calibrated.as_ref().unwrap_or(&block).overloaded != 0;
        totals.span.get_or_insert(span).end_s = span.end_s;
        let summaries = self
            .summariser
            .add(totals.blocks, &block, calibrated.as_ref());
        self.unsaved_summaries
            .extend(summaries.into_iter().flatten());
        let data = codec::encode_block(&block);
        self.queue(span, block.scans(), block.overloaded, data);
    }

    fn queue(&mut self, span: Span, scans: usize, overloaded: u64, data: Vec<u8>) {
        self.unsaved_bytes += data.len();
        self.unsaved.push(Stored {
            number: self.totals.blocks,
            span,
            scans: scans as i64,
            overloaded: overloaded.cast_signed(),
            data,
        });
        self.totals.blocks += 1;
    }

    fn save_if_large(&mut self) -> Result<()> {
        match self.unsaved_bytes >= TRANSACTION_BYTES {
            true => self.save(Outcome::Recording),
            false => Ok(()),
        }
    }

    fn save(&mut self, outcome: Outcome) -> Result<()> {
        let is_draft = self.is_import && outcome == Outcome::Recording;
        self.store.set_durable(!is_draft)?;
        let totals = &self.totals;
        let span = totals.span.unwrap_or(Span::new(0.0, 0.0));
        self.store.write(|connection| {
            for block in &self.unsaved {
                insert_block(connection, self.id, block)?;
            }
            for summary in &self.unsaved_summaries {
                insert_summary(connection, self.id, summary)?;
            }
            let mut update = connection.prepare_cached(
                "UPDATE recordings SET outcome = ?2, samples = ?3, lost = ?4, rejected = ?5,
                 gaps = ?6, overloaded = ?7, start_s = ?8, end_s = ?9, blocks = ?10, draft = ?11
                 WHERE id = ?1",
            )?;
            update.execute(params![
                self.id,
                outcome.key(),
                totals.samples.cast_signed(),
                totals.lost.cast_signed(),
                totals.rejected.cast_signed(),
                totals.gaps.cast_signed(),
                totals.overloaded,
                span.start_s,
                span.end_s,
                totals.blocks,
                is_draft
            ])?;
            Ok(())
        })?;
        self.unsaved.clear();
        self.unsaved_summaries.clear();
        self.unsaved_bytes = 0;
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if self.is_import {
            // If this fails too, the next import sweeps the draft away.
            let _ = self.store.delete_draft(self.id);
        }
        Lock::discard(self.store.folder(), &self.uuid);
    }
}
