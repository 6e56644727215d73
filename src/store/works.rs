//! Lab works, each an append-only journal of entries whose meaning is the lab's business.

use std::collections::HashSet;

use chrono::{DateTime, Local, NaiveDate, TimeDelta, Utc};
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::Serialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::Store;
use super::database::{date_at, new_uuid, parse_json};
use crate::message::{Error, Result, fold_lookalikes};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct NewWork {
    pub lab: String,
    pub student: String,
    pub group: String,
    pub variant: Option<u32>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Work {
    pub id: i64,
    /// Stays the same when stores are merged.
    pub uuid: String,
    pub lab: String,
    pub student: String,
    pub group: String,
    pub variant: Option<u32>,
    pub created: DateTime<Utc>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub uuid: String,
    pub time: DateTime<Utc>,
    /// JSON.
    pub body: String,
    /// The uuid of the recording that it rests on, which then cannot go to the bin.
    pub recording: Option<String>,
}

impl Entry {
    pub fn new(body: &Value, recording: Option<String>) -> Self {
        Self {
            uuid: new_uuid(),
            time: now(),
            body: body.to_string(),
            recording,
        }
    }

    /// Its place in a merged journal.
    fn rank(&self) -> (DateTime<Utc>, &str) {
        (self.time, &self.uuid)
    }
}

/// The default lets every work through.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct WorkFilter {
    /// Matches whatever the case and the alphabet of look-alike letters.
    pub group: Option<String>,
    pub lab: Option<String>,
    /// The first and last day on which a work was created, in local time.
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
}

impl WorkFilter {
    fn admits(&self, work: &Work) -> bool {
        let day = || work.created.with_timezone(&Local).date_naive();
        let same_group = |group: &String| fold_lookalikes(group) == fold_lookalikes(&work.group);
        self.lab.as_ref().is_none_or(|lab| *lab == work.lab)
            && self.group.as_ref().is_none_or(same_group)
            && self.from.is_none_or(|from| from <= day())
            && self.to.is_none_or(|to| day() <= to)
    }
}

const SELECT: &str = "SELECT id, uuid, lab, student, study_group, variant, created FROM works";

fn work_from(row: &Row) -> rusqlite::Result<Work> {
    Ok(Work {
        id: row.get(0)?,
        uuid: row.get(1)?,
        lab: row.get(2)?,
        student: row.get(3)?,
        group: row.get(4)?,
        variant: row.get(5)?,
        created: date_at(row, 6)?,
    })
}

fn missing(id: i64) -> Error {
    fault!("store.no_work", id).not_found()
}

/// As the store keeps it, to the millisecond.
fn now() -> DateTime<Utc> {
    chrono::SubsecRound::trunc_subsecs(Utc::now(), 3)
}

impl Store {
    /// Creates a work together with its first entries.
    pub fn create_work(&self, new: NewWork, entries: &[Entry]) -> Result<Work> {
        let mut work = Work {
            id: 0,
            uuid: new_uuid(),
            lab: new.lab,
            student: new.student.trim().to_owned(),
            group: new.group.trim().to_owned(),
            variant: new.variant,
            created: now(),
        };
        self.write(|connection| {
            work.id = insert_work(connection, &work)?;
            append(connection, work.id, entries)?;
            Ok(work)
        })
    }

    /// Adds all of the entries to a journal of which the caller has seen `known`, or none if it has
    /// grown since. A recording that an entry names leaves the bin.
    pub fn append_entries(&self, work: i64, known: usize, entries: &[Entry]) -> Result<()> {
        self.write(|connection| {
            let query =
                "SELECT (SELECT count(*) FROM entries WHERE work = ?1) FROM works WHERE id = ?1";
            let length = connection.query_row(query, [work], |row| row.get::<_, i64>(0));
            match length.optional()?.ok_or_else(|| missing(work))? == known as i64 {
                true => append(connection, work, entries),
                false => Err(fault!("store.work_changed", id = work).conflict()),
            }
        })
    }

    /// Takes in another bench's copy of a work, inside a transaction. Says whether the work was
    /// new, and how many entries were.
    pub(super) fn merge_work(&self, work: &Work, theirs: &[Entry]) -> Result<(bool, usize)> {
        let connection = &self.connection;
        let mut find = connection.prepare_cached("SELECT id FROM works WHERE uuid = ?1")?;
        let known = find.query_row([&work.uuid], |row| row.get(0)).optional()?;
        let id = known.map_or_else(|| insert_work(connection, work), Ok)?;
        let ours = in_rising_time(self.entries(id)?);
        let merged = interleaved(ours.clone(), in_rising_time(theirs.to_vec()));
        if merged != ours {
            let mut clear = connection.prepare_cached("DELETE FROM entries WHERE work = ?1")?;
            clear.execute([id])?;
            (merged.iter()).try_for_each(|entry| insert_entry(connection, id, entry))?;
        }
        Ok((known.is_none(), merged.len() - ours.len()))
    }

    /// A work with its entries in the order of their appending.
    pub fn work(&self, id: i64) -> Result<(Work, Vec<Entry>)> {
        let query = format!("{SELECT} WHERE id = ?1");
        let work = self.connection.query_row(&query, [id], work_from);
        let work = work.optional()?.ok_or_else(|| missing(id))?;
        let entries = self.entries(id)?;
        for entry in &entries {
            parse_json::<IgnoredAny>(&entry.body, 2)?;
        }
        Ok((work, entries))
    }

    /// In order of id.
    pub fn works(&self, filter: &WorkFilter) -> Result<Vec<Work>> {
        let mut query = self.connection.prepare(&format!("{SELECT} ORDER BY id"))?;
        let mut works: Vec<Work> = query.query_map([], work_from)?.collect::<Result<_, _>>()?;
        works.retain(|work| filter.admits(work));
        Ok(works)
    }

    /// The bodies are not checked here, so that a damaged one costs only its own work.
    pub fn entries(&self, work: i64) -> Result<Vec<Entry>> {
        // Not by time: the clock of an offline computer can go back.
        let query = "SELECT uuid, time, body, recording FROM entries WHERE work = ?1 ORDER BY id";
        let mut query = self.connection.prepare_cached(query)?;
        let entries = query.query_map([work], |row| {
            Ok(Entry {
                uuid: row.get(0)?,
                time: date_at(row, 1)?,
                body: row.get(2)?,
                recording: row.get(3)?,
            })
        })?;
        Ok(entries.collect::<Result<_, _>>()?)
    }

    /// The ids of the works that rest on the recording with this uuid.
    pub fn works_using(&self, recording: &str) -> Result<Vec<i64>> {
        let query = "SELECT DISTINCT work FROM entries WHERE recording = ?1 ORDER BY work";
        let mut query = self.connection.prepare_cached(query)?;
        let works = query.query_map([recording], |row| row.get(0))?;
        Ok(works.collect::<Result<_, _>>()?)
    }
}

/// An entry came after the one before it, whatever the clock said: Lamport's rule.
fn in_rising_time(mut journal: Vec<Entry>) -> Vec<Entry> {
    for next in 1..journal.len() {
        if journal[next].rank() <= journal[next - 1].rank() {
            journal[next].time = journal[next - 1].time + TimeDelta::milliseconds(1);
        }
    }
    journal
}

/// Every entry once, at the earliest time that either journal gives it. So the order and the number
/// of merges make no difference.
fn interleaved(mut ours: Vec<Entry>, theirs: Vec<Entry>) -> Vec<Entry> {
    ours.extend(theirs);
    ours.sort_by(|a, b| a.rank().cmp(&b.rank()));
    let mut seen = HashSet::new();
    ours.retain(|entry| seen.insert(entry.uuid.clone()));
    ours
}

fn append(connection: &Connection, work: i64, entries: &[Entry]) -> Result<()> {
    for entry in entries {
        if let Some(uuid) = &entry.recording {
            let known = "SELECT 1 FROM recordings WHERE uuid = ?1 AND NOT draft";
            if !connection.prepare_cached(known)?.exists([uuid])? {
                return Err(fault!("store.no_recording", id = uuid).not_found());
            }
        }
        insert_entry(connection, work, entry)?;
    }
    Ok(())
}

/// Gives the work's new id.
fn insert_work(connection: &Connection, work: &Work) -> Result<i64> {
    let mut insert = connection.prepare_cached(
        "INSERT INTO works (uuid, lab, student, study_group, variant, created)
         VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
    )?;
    Ok(insert.insert(params![
        work.uuid,
        work.lab,
        work.student,
        work.group,
        work.variant,
        work.created.timestamp_millis()
    ])?)
}

fn insert_entry(connection: &Connection, work: i64, entry: &Entry) -> Result<()> {
    let mut insert = connection.prepare_cached(
        "INSERT INTO entries (uuid, work, time, body, recording) VALUES (?1, ?2, ?3, ?4, ?5)
         ON CONFLICT (uuid) DO NOTHING",
    )?;
    let (time, body) = (entry.time.timestamp_millis(), &entry.body);
    insert.execute(params![entry.uuid, work, time, body, entry.recording])?;
    if let Some(uuid) = &entry.recording {
        let restore = "UPDATE recordings SET binned = 0 WHERE uuid = ?1 AND binned";
        connection.prepare_cached(restore)?.execute([uuid])?;
    }
    Ok(())
}
