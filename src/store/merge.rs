//! Gathers another bench's store into this one. Everything is matched by uuid and only ever added.

use std::path::Path;

use rusqlite::types::Value;
use rusqlite::{params, params_from_iter};
use serde::Serialize;

use super::backup::{backups_in, unpacked};
use super::database::{FILE_NAME, is_damage, marks, to_json};
use super::packer::TRANSACTION_BYTES;
use super::{Lock, Outcome, Recording, Store, Student};
use crate::message::Result;

/// What a merge added.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Merged {
    pub recordings: usize,
    /// Recordings whose beginning was here already, from a backup made while they ran.
    pub extended: usize,
    pub works: usize,
    pub entries: usize,
    pub students: usize,
    /// Recordings left for a later merge because they are still being written.
    pub running: usize,
    /// Blocks that came damaged, and read as gaps here too.
    pub damaged: usize,
    /// Recordings, works or whole tables too damaged to be taken.
    pub unreadable: usize,
}

impl Merged {
    /// What cannot be read is counted and passed by.
    fn readable<T>(&mut self, read: Result<T>) -> Option<T> {
        self.unreadable += usize::from(read.is_err());
        read.ok()
    }
}

const HEAD: &str = "uuid, name, note, started, origin, imported, zero, calibration, seal, binned";
/// What a recording may still change while it runs; `origin` holds its doubts.
const TOTALS: &str =
    "origin, outcome, samples, lost, rejected, gaps, overloaded, start_s, end_s, blocks";

impl Store {
    /// `place` is a data folder, a backup or its archive, a folder of backups or a store file. Counts on in `merged`.
    pub fn merge(
        &self,
        place: &Path,
        merged: &mut Merged,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<()> {
        let archive = unpacked(place, self.folder())?;
        let place = archive.as_ref().map_or(place, |folder| folder.path());
        let mut sources = backups_in(place);
        if sources.is_empty() || place.join(FILE_NAME).exists() {
            sources.push(place.to_owned());
        }
        self.sweep()?;
        for source in sources {
            self.merge_store(&Self::open_existing(&source)?, merged, &mut progress)?;
        }
        Ok(())
    }

    fn merge_store(
        &self,
        source: &Self,
        merged: &mut Merged,
        progress: &mut dyn FnMut(usize, usize),
    ) -> Result<()> {
        // Works are read first and added last, so that none comes without its recordings.
        let mut works = Vec::new();
        for id in merged
            .readable(source.ids("SELECT id FROM works ORDER BY id"))
            .unwrap_or_default()
        {
            works.extend(merged.readable(source.work(id)));
        }
        let ids = source.ids("SELECT id FROM recordings WHERE NOT draft ORDER BY id");
        let ids = merged.readable(ids).unwrap_or_default();
        for (done, &id) in ids.iter().enumerate() {
            progress(done, ids.len());
            if let Some(theirs) = merged.readable(source.recording(id)) {
                self.merge_recording(source, &theirs, merged)?;
            }
        }
        self.set_durable(true)?;
        for batch in works.chunks(100) {
            self.write(|_| {
                for (work, entries) in batch {
                    let (is_new, added) = self.merge_work(work, entries)?;
                    merged.works += usize::from(is_new);
                    merged.entries += added;
                }
                Ok(())
            })?;
            self.let_others_write();
        }
        let students = merged.readable(source.class_list()).unwrap_or_default();
        merged.students += self.merge_class_list(students)?;
        Ok(())
    }

    fn merge_recording(
        &self,
        source: &Self,
        theirs: &Recording,
        merged: &mut Merged,
    ) -> Result<()> {
        let has_more = |ours: &Recording| {
            let has_ended = theirs.blocks == ours.blocks && theirs.outcome != Outcome::Interrupted;
            ours.outcome == Outcome::Interrupted && (theirs.blocks > ours.blocks || has_ended)
        };
        if theirs.outcome == Outcome::Recording {
            merged.running += 1;
            return Ok(());
        }
        let ours = self.recording_by_uuid(&theirs.uuid)?;
        if ours.as_ref().is_some_and(|ours| !has_more(ours)) {
            return Ok(());
        }
        let _lock = Lock::take(self.folder(), &theirs.uuid)?.ok_or_else(|| fault!("store.busy"))?;
        let row = |columns: &str| {
            let query = format!("SELECT {columns} FROM recordings WHERE id = ?1");
            source.connection.query_row(&query, [theirs.id], cells)
        };
        self.set_durable(false)?;
        let (id, first_block) = match &ours {
            Some(ours) => (ours.id, ours.blocks),
            None => {
                let head = row(HEAD)?;
                let marks = marks(head.len());
                let insert = format!("INSERT INTO recordings ({HEAD}, draft) VALUES ({marks}, 1)");
                self.connection.execute(&insert, params_from_iter(head))?;
                (self.connection.last_insert_rowid(), 0)
            }
        };
        merged.damaged += self.copy_blocks(source, theirs, id, first_block)?;
        let mut totals = row(TOTALS)?;
        let marks = marks(totals.len());
        totals.push(id.into());
        let update =
            format!("UPDATE recordings SET ({TOTALS}) = ({marks}), draft = 0 WHERE id = ?");
        self.set_durable(true)?;
        self.connection.execute(&update, params_from_iter(totals))?;
        Lock::discard(self.folder(), &theirs.uuid);
        match ours {
            Some(_) => merged.extended += 1,
            None => merged.recordings += 1,
        }
        Ok(())
    }

    /// Copies blocks byte for byte, each with the summaries that end on it. Counts damaged ones.
    fn copy_blocks(&self, source: &Self, theirs: &Recording, id: i64, first: i64) -> Result<usize> {
        let summaries = "SELECT last_block, first_block FROM summaries WHERE recording = ?1";
        let mut summaries = source.connection.prepare_cached(summaries)?;
        let summaries = summaries.query_map([theirs.id], |row| row.try_into())?;
        let summaries: std::collections::HashMap<i64, i64> =
            summaries.map_while(Result::ok).collect();
        let (mut rows, mut bytes, mut damaged) = (Vec::new(), 0, 0);
        for number in first..theirs.blocks {
            damaged += usize::from(source.stored_event(theirs, number)?.is_none());
            let summary = summaries
                .get(&number)
                .map(|first| ("summaries", "first_block", *first));
            for (table, column, key) in [("blocks", "number", number)].into_iter().chain(summary) {
                let query = format!("SELECT * FROM {table} WHERE recording = ?1 AND {column} = ?2");
                let mut query = source.connection.prepare_cached(&query)?;
                for row in query.query_map([theirs.id, key], cells)? {
                    let mut row = match row {
                        Err(cause) if is_damage(&cause) => break,
                        row => row?,
                    };
                    if let [recording, .., Value::Blob(data)] = &mut row[..] {
                        (*recording, bytes) = (id.into(), bytes + data.len());
                        rows.push((table, row));
                    }
                }
            }
            if bytes >= TRANSACTION_BYTES || number + 1 == theirs.blocks {
                self.insert_rows(&std::mem::take(&mut rows))?;
                bytes = 0;
            }
        }
        Ok(damaged)
    }

    fn insert_rows(&self, rows: &[(&str, Vec<Value>)]) -> Result<()> {
        self.write(|connection| {
            for (table, row) in rows {
                // A merge that was cut short may have brought some of them.
                let insert = format!(
                    "INSERT OR IGNORE INTO {table} VALUES ({})",
                    marks(row.len())
                );
                (connection.prepare_cached(&insert)?).execute(params_from_iter(row))?;
            }
            Ok(())
        })
    }

    /// Says how many students were new. A variant that was dealt here stays.
    fn merge_class_list(&self, theirs: Vec<Student>) -> Result<usize> {
        self.write(|connection| {
            let before = self.class_list()?.len();
            let mut add = connection.prepare(
                "INSERT INTO class_list (study_group, student, variants) VALUES (?1, ?2, ?3)
                 ON CONFLICT DO UPDATE SET variants = json_patch(?3, variants)",
            )?;
            for student in theirs {
                let variants = to_json(&student.variants)?;
                add.execute(params![student.group, student.name, variants])?;
            }
            Ok(self.class_list()?.len() - before)
        })
    }
}

fn cells(row: &rusqlite::Row) -> rusqlite::Result<Vec<Value>> {
    (0..row.as_ref().column_count())
        .map(|column| row.get(column))
        .collect()
}
