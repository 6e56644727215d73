//! Lab works, each an append-only journal of entries whose meaning is the lab's business.

use chrono::{DateTime, Local, NaiveDate, Utc};
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::Serialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::Store;
use super::database::{date_at, new_uuid, parse_json, to_json};
use crate::message::{Error, ErrorKind, Result, fold_lookalikes};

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
    fault!("store.no_work", id = id).of_kind(ErrorKind::NotFound)
}

/// As the store keeps it, to the millisecond.
fn now() -> DateTime<Utc> {
    chrono::SubsecRound::trunc_subsecs(Utc::now(), 3)
}

impl Store {
    /// Creates a work together with its first entries, each a body and perhaps a recording's uuid.
    pub fn create_work(&self, new: NewWork, entries: &[(Value, Option<String>)]) -> Result<Work> {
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
            for (body, recording) in entries {
                append(connection, work.id, body, recording.as_deref())?;
            }
            Ok(work)
        })
    }

    /// Adds to a work's journal. A recording that the entry names leaves the bin.
    pub fn append_entry(&self, work: i64, body: &Value, recording: Option<&str>) -> Result<Entry> {
        self.write(|connection| {
            let exists = connection.prepare_cached("SELECT 1 FROM works WHERE id = ?1");
            match exists?.exists([work])? {
                true => append(connection, work, body, recording),
                false => Err(missing(work)),
            }
        })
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

fn append(
    connection: &Connection,
    work: i64,
    body: &Value,
    recording: Option<&str>,
) -> Result<Entry> {
    if let Some(uuid) = recording {
        let known = "SELECT 1 FROM recordings WHERE uuid = ?1 AND NOT draft";
        if !connection.prepare_cached(known)?.exists([uuid])? {
            return Err(fault!("store.no_recording", id = uuid).of_kind(ErrorKind::NotFound));
        }
    }
    let entry = Entry {
        uuid: new_uuid(),
        time: now(),
        body: to_json(body)?,
        recording: recording.map(str::to_owned),
    };
    insert_entry(connection, work, &entry)?;
    Ok(entry)
}

/// Gives the work's new id.
pub(super) fn insert_work(connection: &Connection, work: &Work) -> Result<i64> {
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

/// Says whether the entry was new.
pub(super) fn insert_entry(connection: &Connection, work: i64, entry: &Entry) -> Result<bool> {
    let mut insert = connection.prepare_cached(
        "INSERT INTO entries (uuid, work, time, body, recording) VALUES (?1, ?2, ?3, ?4, ?5)
         ON CONFLICT (uuid) DO NOTHING",
    )?;
    let (time, body) = (entry.time.timestamp_millis(), &entry.body);
    let is_new = insert.execute(params![entry.uuid, work, time, body, entry.recording])? > 0;
    if let Some(uuid) = &entry.recording {
        let restore = "UPDATE recordings SET binned = 0 WHERE uuid = ?1 AND binned";
        connection.prepare_cached(restore)?.execute([uuid])?;
    }
    Ok(is_new)
}
