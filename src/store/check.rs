//! Reads the whole store and names what is damaged.

use serde::Serialize;

use super::{Recording, Store};
use crate::message::{Result, Text};
use crate::trace::{Event, Gap};

#[derive(Debug, Default)]
pub struct Findings {
    pub recordings: usize,
    pub blocks: i64,
    pub works: usize,
    pub damaged: Vec<DamagedBlock>,
    /// Everything else that is wrong.
    pub problems: Vec<Text>,
}

#[derive(Debug, Serialize)]
pub struct DamagedBlock {
    pub recording: i64,
    pub block: i64,
    /// How it reads now.
    #[serde(flatten)]
    pub gap: Gap,
}

impl Store {
    /// Changes nothing, and goes on past every fault. `progress` hears of each recording.
    pub fn check(&self, mut progress: impl FnMut(usize, usize)) -> Findings {
        let mut findings = Findings::default();
        if let Err(error) = self.check_structure(&mut findings) {
            findings.problems.push(error.text());
        }
        let mut ids = |query| {
            self.ids(query).unwrap_or_else(|error| {
                findings.problems.push(error.text());
                Vec::new()
            })
        };
        let recordings = ids("SELECT id FROM recordings WHERE NOT draft ORDER BY id");
        let works = ids("SELECT id FROM works ORDER BY id");
        (findings.recordings, findings.works) = (recordings.len(), works.len());
        for (done, &id) in recordings.iter().enumerate() {
            progress(done, recordings.len());
            let recording = self.recording(id);
            if let Err(error) = recording.and_then(|it| self.check_recording(&it, &mut findings)) {
                let place = text!("store.recording", id);
                findings.problems.push(error.within(place).text());
            }
        }
        for id in works {
            if let Err(error) = self.check_work(id) {
                let place = text!("store.work", id);
                findings.problems.push(error.within(place).text());
            }
        }
        findings
    }

    pub(super) fn ids(&self, query: &str) -> Result<Vec<i64>> {
        let mut query = self.connection.prepare(query)?;
        let ids = query.query_map([], |row| row.get(0))?;
        Ok(ids.collect::<Result<_, _>>()?)
    }

    fn check_structure(&self, findings: &mut Findings) -> Result<()> {
        let mut query = self.connection.prepare("PRAGMA integrity_check(10)")?;
        for line in query.query_map([], |row| row.get::<_, String>(0))? {
            let line = line?;
            if line != "ok" {
                let detail = line.replace('\n', " ");
                let problem = text!("store.structure", detail);
                findings.problems.push(problem);
            }
        }
        Ok(())
    }

    fn check_recording(&self, recording: &Recording, findings: &mut Findings) -> Result<()> {
        let (mut samples, damaged_before) = (0, findings.damaged.len());
        for block in 0..recording.blocks {
            findings.blocks += 1;
            match self.stored_event(recording, block)? {
                Some(Event::Block(read)) => samples += read.scans() as u64,
                Some(_) => {}
                None => findings.damaged.push(DamagedBlock {
                    recording: recording.id,
                    block,
                    gap: self.damage(recording, block),
                }),
            }
        }
        if samples != recording.samples && findings.damaged.len() == damaged_before {
            let listed = recording.samples;
            return Err(fault!("store.miscounted", listed, found = samples));
        }
        recording.calibration().map(drop)
    }

    fn check_work(&self, id: i64) -> Result<()> {
        let (_, entries) = self.work(id)?;
        for uuid in entries.iter().filter_map(|entry| entry.recording.as_ref()) {
            if self.recording_by_uuid(uuid)?.is_none() {
                return Err(fault!("store.no_recording", id = uuid));
            }
        }
        Ok(())
    }
}
