//! Writing one recording, live or from a file.

use std::panic::resume_unwind;
use std::sync::mpsc::sync_channel;
use std::thread;
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use rusqlite::params;

use super::database::{new_uuid, to_json};
use super::packer::{BLOCK_VALUES, Batch, Packer};
use super::recordings::{check_annotation, seal};
use super::rows::{insert_block, insert_summary};
use super::{Conversion, Lock, Outcome, Recording, Store};
use crate::calibration::Calibration;
use crate::message::{Error, Result};
use crate::trace::{Block, Doubt, Event, Gap, Origin, Span};

/// Transactions that follow without a pause would keep a live recording from the disk.
const LONGEST_TURN: Duration = Duration::from_millis(50);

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

/// Has a connection of its own, so it can move to another thread.
pub struct Writer {
    pub(super) store: Store,
    id: i64,
    uuid: String,
    _lock: Lock,
    is_import: bool,
    packer: Packer,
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
            is_import,
            packer: Packer::new(channels, conversion),
        })
    }

    pub fn id(&self) -> i64 {
        self.id
    }

    /// Takes a block of any length. Time must be finite and never go back.
    pub fn push(&mut self, block: &Block) -> Result<()> {
        let (store, id, is_draft) = (&self.store, self.id, self.is_import);
        (self.packer).push(block, |batch| {
            save(store, id, batch, Outcome::Recording, is_draft)
        })
    }

    /// Takes a long stream, which another core packs while this one writes.
    pub fn push_all(&mut self, events: impl Iterator<Item = Event> + Send) -> Result<()> {
        // Room enough to go on packing while SQLite folds its log into the file.
        let (sender, batches) = sync_channel(4);
        let packer = &mut self.packer;
        let pack = move || {
            // Sending fails only after a failed write, whose error is the one reported.
            let send = |batch: &mut Batch| {
                sender
                    .send(batch.take())
                    .map_err(|_| fault!("store.bad_block"))
            };
            for event in events {
                match event {
                    Event::Block(block) => packer.push(&block, send)?,
                    Event::Gap(gap) => packer.gap(gap),
                    Event::Rejected(count) => packer.unsaved.totals.rejected += count,
                    Event::Described(_) | Event::Complaint(_) | Event::Doubted(_) => {}
                }
            }
            Ok(())
        };
        thread::scope(|scope| {
            let packing = thread::Builder::new().spawn_scoped(scope, pack);
            let packing = packing.map_err(|cause| Error::writing(self.store.folder(), cause))?;
            let mut turn_began = Instant::now();
            for mut batch in batches {
                save(
                    &self.store,
                    self.id,
                    &mut batch,
                    Outcome::Recording,
                    self.is_import,
                )?;
                if turn_began.elapsed() > LONGEST_TURN {
                    self.store.let_others_write();
                    turn_began = Instant::now();
                }
            }
            packing.join().unwrap_or_else(|panic| resume_unwind(panic))
        })
    }

    pub fn gap(&mut self, gap: Gap) {
        self.packer.gap(gap);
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
        self.packer.conversion =
            Conversion::new(&recording.origin, recording.calibration()?, Some(zero)).ok();
        Ok(())
    }

    pub fn set_note(&mut self, note: &str) -> Result<()> {
        check_annotation("", note)?;
        let update = "UPDATE recordings SET note = ?2 WHERE id = ?1";
        (self.store.connection).execute(update, params![self.id, note])?;
        Ok(())
    }

    /// Takes the place of the doubts that it had.
    pub fn set_doubts(&mut self, doubts: &[Doubt]) -> Result<()> {
        set_doubts(&self.store, self.id, doubts)
    }

    /// Counts frames, lines or rows that were thrown away.
    pub fn reject(&mut self, count: u64) {
        self.packer.unsaved.totals.rejected += count;
    }

    /// Puts everything pushed so far safely on the disk. An import need not call it.
    pub fn commit(&mut self) -> Result<()> {
        self.save(Outcome::Recording)
    }

    pub fn finish(mut self) -> Result<Recording> {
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

    fn save(&mut self, outcome: Outcome) -> Result<()> {
        self.packer.close_block();
        let is_draft = self.is_import && outcome == Outcome::Recording;
        save(
            &self.store,
            self.id,
            &mut self.packer.unsaved,
            outcome,
            is_draft,
        )
    }
}

pub(super) fn set_doubts(store: &Store, id: i64, doubts: &[Doubt]) -> Result<()> {
    let update =
        "UPDATE recordings SET origin = json_set(origin, '$.doubts', json(?2)) WHERE id = ?1";
    (store.connection).execute(update, params![id, to_json(&doubts)?])?;
    Ok(())
}

/// Empties the batch only once it is in, so that a failed write can be tried again.
pub(super) fn save(
    store: &Store,
    id: i64,
    batch: &mut Batch,
    outcome: Outcome,
    is_draft: bool,
) -> Result<()> {
    store.set_durable(!is_draft)?;
    let totals = &batch.totals;
    let span = totals.span.unwrap_or(Span::new(0.0, 0.0));
    store.write(|connection| {
        for block in &batch.blocks {
            insert_block(connection, id, block)?;
        }
        for summary in &batch.summaries {
            insert_summary(connection, id, summary)?;
        }
        let mut update = connection.prepare_cached(
            "UPDATE recordings SET outcome = ?2, samples = ?3, lost = ?4, rejected = ?5,
                 gaps = ?6, overloaded = ?7, start_s = ?8, end_s = ?9, blocks = ?10, draft = ?11
                 WHERE id = ?1",
        )?;
        update.execute(params![
            id,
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
    batch.take();
    Ok(())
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
