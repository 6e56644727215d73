//! The list of recordings: finding, naming, and the bin.

use chrono::{DateTime, Utc};
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{OptionalExtension, Row, ToSql, params};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::database::{count_at, date_at, json_at};
use super::{Lock, Store};
use crate::calibration::Calibration;
use crate::message::{Error, Lang, Result, Text, fold_lookalikes};
use crate::trace::{Doubt, Origin, Span};

const MAX_NAME_LETTERS: usize = 300;
const MAX_NOTE_LETTERS: usize = 20_000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Recording {
    /// What people call it on this bench.
    pub id: i64,
    /// Stays the same when stores are merged.
    pub uuid: String,
    pub name: String,
    pub note: String,
    pub started: DateTime<Utc>,
    #[serde(flatten)]
    pub origin: Origin,
    pub imported: bool,
    pub outcome: Outcome,
    /// Scans: a sample of every channel counts once.
    pub samples: u64,
    /// Scans known to be missing in the gaps.
    pub lost: u64,
    /// Frames or lines thrown away as damaged.
    pub rejected: u64,
    pub gaps: u64,
    /// Whether a channel was saturated, or a load beyond its range, anywhere.
    pub overloaded: bool,
    /// From the first sample to the last.
    #[serde(flatten)]
    pub span: Span,
    /// Raw values of the unloaded dynamometer, if a zero was taken before the recording.
    pub zero: Option<Vec<f64>>,
    /// Whether it holds a copy of a calibration.
    pub calibrated: bool,
    pub binned: bool,
    /// What the station saw amiss while it recorded. Worded by [`json`](Self::json).
    #[serde(skip)]
    pub doubts: Vec<Doubt>,
    #[serde(skip)]
    pub(super) calibration_text: Option<String>,
    #[serde(skip)]
    pub(super) blocks: i64,
    /// Whether its zero and calibration pass their checksum.
    #[serde(skip)]
    pub(super) is_intact: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// Being written now.
    Recording,
    Complete,
    /// Its writer died: a kill, a crash or a power cut.
    Interrupted,
    /// Stopped by a fault, such as a full disk. What came before is kept.
    Failed,
}

impl Outcome {
    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Recording => "recording",
            Self::Complete => "complete",
            Self::Interrupted => "interrupted",
            Self::Failed => "failed",
        }
    }

    pub fn text(self) -> Text {
        Text::keyed(format!("store.outcome.{}", self.key()))
    }
}

impl FromSql for Outcome {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        let key = value.as_str()?;
        [
            Self::Recording,
            Self::Complete,
            Self::Interrupted,
            Self::Failed,
        ]
        .into_iter()
        .find(|outcome| outcome.key() == key)
        .ok_or(FromSqlError::InvalidType)
    }
}

#[derive(Debug, Clone, Default)]
pub struct RecordingFilter {
    /// Words that must all occur in the id, name, note, device or local date.
    pub search: String,
    /// The bin instead of everything else.
    pub binned: bool,
}

/// The column `origin`. A reader that knows no doubts passes them by.
#[derive(Deserialize)]
struct StoredOrigin {
    #[serde(flatten)]
    origin: Origin,
    #[serde(default)]
    doubts: Vec<Doubt>,
}

impl Recording {
    pub fn json(&self, lang: Lang) -> Value {
        let mut document = json!(self);
        document["doubts"] = Doubt::all_json(&self.doubts, lang);
        document
    }

    /// The calibration that was current when it was made.
    pub fn calibration(&self) -> Result<Option<Calibration>> {
        self.check_seal()?;
        let text = self.calibration_text.as_deref();
        text.map(Calibration::from_toml).transpose()
    }

    pub(super) fn check_seal(&self) -> Result<()> {
        match self.is_intact {
            true => Ok(()),
            false => Err(fault!("store.seal_broken")),
        }
    }

    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        let calibration_text: Option<String> = row.get(8)?;
        let StoredOrigin { origin, doubts } = json_at(row, 5)?;
        Ok(Self {
            id: row.get(0)?,
            uuid: row.get(1)?,
            name: row.get(2)?,
            note: row.get(3)?,
            started: date_at(row, 4)?,
            origin,
            doubts,
            imported: row.get(6)?,
            zero: json_at(row, 7)?,
            is_intact: row.get::<_, i64>(19)?
                == seal(row.get_ref(7)?.as_str()?, calibration_text.as_deref()),
            calibrated: calibration_text.is_some(),
            calibration_text,
            outcome: row.get(9)?,
            samples: count_at(row, 10)?,
            lost: count_at(row, 11)?,
            rejected: count_at(row, 12)?,
            gaps: count_at(row, 13)?,
            overloaded: row.get(14)?,
            span: Span::new(row.get(15)?, row.get(16)?),
            blocks: row.get(17)?,
            binned: row.get(18)?,
        })
    }

    fn mentions(&self, words: &[String]) -> bool {
        if words.is_empty() {
            return true;
        }
        let date = self.started.with_timezone(&chrono::Local);
        let date = date.format("%Y-%m-%d %d.%m.%Y");
        let Self { id, name, note, .. } = self;
        let known = fold_lookalikes(&format!("{id} {name} {note} {} {date}", self.origin.device));
        words.iter().all(|word| known.contains(word))
    }
}

/// Each block is a gap or has a sample, which bounds what a damaged count can cost.
const SELECT: &str = "SELECT id, uuid, name, note, started, origin, imported, zero, calibration,
    outcome, samples, lost, rejected, gaps, overloaded, start_s, end_s,
    min(blocks, samples + gaps), binned, seal
    FROM recordings WHERE NOT draft";

impl Store {
    /// A recording, in the bin or not.
    pub fn recording(&self, id: i64) -> Result<Recording> {
        self.settled("id", &id)?.ok_or_else(|| missing(id))
    }

    pub fn recording_by_uuid(&self, uuid: &str) -> Result<Option<Recording>> {
        self.settled("uuid", &uuid)
    }

    /// In order of id.
    pub fn recordings(&self, filter: &RecordingFilter) -> Result<Vec<Recording>> {
        let words: Vec<_> = filter
            .search
            .split_whitespace()
            .map(fold_lookalikes)
            .collect();
        let query = format!("{SELECT} AND binned = ?1 ORDER BY id");
        let mut query = self.connection.prepare_cached(&query)?;
        let stored = query.query_map([filter.binned], Recording::from_row)?;
        let stored: Vec<Recording> = stored.collect::<Result<_, _>>()?;
        let mut found = Vec::new();
        for recording in stored.into_iter().filter(|stored| stored.mentions(&words)) {
            match recording.outcome {
                Outcome::Recording => found.extend(self.settled("id", &recording.id)?),
                _ => found.push(recording),
            }
        }
        Ok(found)
    }

    /// The row, with `recording` turned to `interrupted` if nobody is writing it.
    fn settled(&self, column: &str, key: &dyn ToSql) -> Result<Option<Recording>> {
        let query = format!("{SELECT} AND {column} = ?1");
        let mut query = self.connection.prepare_cached(&query)?;
        let mut found = query.query_row([key], Recording::from_row).optional()?;
        let is_open = |recording: &Recording| recording.outcome == Outcome::Recording;
        if (found.as_ref()).is_some_and(|it| is_open(it) && !Lock::is_held(self.folder(), &it.uuid))
        {
            // Its writer may have finished between the query and the look at the lock.
            found = query.query_row([key], Recording::from_row).optional()?;
            if let Some(recording) = found.as_mut().filter(|recording| is_open(recording)) {
                recording.outcome = Outcome::Interrupted;
            }
        }
        Ok(found)
    }

    /// Changes the name, the note or both.
    pub fn annotate(&self, id: i64, name: Option<&str>, note: Option<&str>) -> Result<Recording> {
        check_annotation(name.unwrap_or_default(), note.unwrap_or_default())?;
        self.connection.execute(
            "UPDATE recordings SET name = coalesce(?2, name), note = coalesce(?3, note)
             WHERE id = ?1",
            params![id, name.map(str::trim), note],
        )?;
        self.recording(id)
    }

    /// Refused while the recording runs or a lab work uses it.
    pub fn move_to_bin(&self, id: i64) -> Result<Recording> {
        self.write(|connection| {
            let recording = self.recording(id)?;
            if recording.outcome == Outcome::Recording {
                return Err(fault!("store.still_recording", id).conflict());
            }
            let works = self.works_using(&recording.uuid)?;
            if !works.is_empty() {
                let refusal = fault!("store.in_use", id, works = Text::join(works, ", "));
                return Err(refusal.conflict());
            }
            connection.execute("UPDATE recordings SET binned = 1 WHERE id = ?1", [id])?;
            self.recording(id)
        })
    }

    pub fn restore_from_bin(&self, id: i64) -> Result<Recording> {
        let restore = "UPDATE recordings SET binned = 0 WHERE id = ?1";
        self.connection.execute(restore, [id])?;
        self.recording(id)
    }

    /// Deletes for good what is in the bin, and says how many recordings that was.
    pub fn empty_bin(&self) -> Result<usize> {
        // Their uuids are given up at once, so that a merge can bring the same recordings again.
        let hide = "UPDATE recordings SET draft = 1, uuid = 'deleted-' || id
                    WHERE binned AND NOT draft";
        let deleted = self.connection.execute(hide, [])?;
        self.sweep()?;
        // If this fails the room still serves new recordings, and the next emptying tries again.
        let _ = self.shrink();
        Ok(deleted)
    }

    /// Removes what unfinished imports, merges and deletions left behind.
    pub(super) fn sweep(&self) -> Result<()> {
        let mut query = (self.connection).prepare("SELECT id, uuid FROM recordings WHERE draft")?;
        let drafts = query.query_map([], |row| row.try_into())?;
        for (id, uuid) in drafts.collect::<Result<Vec<(i64, String)>, _>>()? {
            if !Lock::is_held(self.folder(), &uuid) {
                self.delete_draft(id)?;
                Lock::discard(self.folder(), &uuid);
            }
        }
        Ok(())
    }

    /// In short steps, so that a running recording is not held up. Leaves a finished one alone.
    pub(super) fn delete_draft(&self, id: i64) -> Result<()> {
        for table in ["blocks", "summaries"] {
            let step = format!(
                "DELETE FROM {table} WHERE rowid IN (SELECT rowid FROM {table} WHERE recording =
                 (SELECT id FROM recordings WHERE id = ?1 AND draft) LIMIT 200)"
            );
            while self.connection.execute(&step, [id])? > 0 {
                self.let_others_write();
            }
        }
        let delete = "DELETE FROM recordings WHERE id = ?1 AND draft";
        self.connection.execute(delete, [id])?;
        Ok(())
    }
}

/// A changed digit in either would make every load wrong without a sign.
pub(super) fn seal(zero: &str, calibration: Option<&str>) -> i64 {
    crc32fast::hash([zero, calibration.unwrap_or_default()].concat().as_bytes()).into()
}

fn missing(id: i64) -> Error {
    fault!("store.no_recording", id).not_found()
}

pub fn check_annotation(name: &str, note: &str) -> Result<()> {
    for (field, text, limit) in [
        ("name", name, MAX_NAME_LETTERS),
        ("note", note, MAX_NOTE_LETTERS),
    ] {
        if text.chars().count() > limit {
            return Err(fault!("store.too_long", limit).in_field(field));
        }
    }
    Ok(())
}
