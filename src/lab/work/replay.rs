//! A work's way into its journal and out of it.

use std::sync::Arc;

use serde_json::Value;

use super::{Body, LONGEST_NAME, LabWork, Provenance, Taken, within_length, worded};
use crate::lab::{BenchFile, Lab, Labs, Setup, hiding};
use crate::message::{Result, fold_lookalikes};
use crate::store::{Entry, NewWork, Store, Work};

const LARGEST_TEAM: usize = 8;

/// A work that is not stored yet, and its journal so far.
pub struct Draft {
    pub work: LabWork,
    entries: Vec<Entry>,
}

impl Draft {
    /// The work goes under the names of all of the `students`.
    pub fn new(
        lab: Arc<Lab>,
        students: &[String],
        group: &str,
        variant: Option<u32>,
    ) -> Result<Self> {
        lab.variant(variant)?;
        let mut team: Vec<String> = Vec::new();
        for name in students.iter().filter(|name| !name.trim().is_empty()) {
            let name = worded(name, "student", LONGEST_NAME)?;
            if team
                .iter()
                .all(|known| fold_lookalikes(known) != fold_lookalikes(&name))
            {
                team.push(name);
            }
        }
        match team.len() {
            0 => return Err(fault!("form.required").in_field("student")),
            1..=LARGEST_TEAM => {}
            _ => return Err(fault!("lab.large_team", most = LARGEST_TEAM).in_field("students")),
        }
        let work = Work {
            id: 0,
            uuid: String::new(),
            lab: lab.name.clone(),
            student: team.join(", "),
            group: within_length(group, "group", LONGEST_NAME)?,
            variant,
            created: Default::default(),
        };
        let definition = (lab.source.as_ref()).map(|source| source.definition.clone());
        let mut draft = Self {
            work: LabWork::blank(work, lab),
            entries: Vec::new(),
        };
        if let Some(definition) = definition {
            draft.add(Body::Definition(definition))?;
        }
        if team.len() > 1 {
            draft.add(Body::Team { students: team })?;
        }
        Ok(draft)
    }

    /// Gives the entry's uuid.
    pub fn add(&mut self, body: Body) -> Result<String> {
        let entry = body.stored();
        let uuid = entry.uuid.clone();
        self.work.apply(uuid.clone(), body)?;
        self.entries.push(entry);
        Ok(uuid)
    }

    /// Stores the work and its whole journal in one transaction.
    pub fn store(self, store: &Store) -> Result<LabWork> {
        let Work {
            lab,
            student,
            group,
            variant,
            ..
        } = self.work.work;
        let new = NewWork {
            lab,
            student,
            group,
            variant,
        };
        LabWork::load(store, store.create_work(new, &self.entries)?.id)
    }
}

impl LabWork {
    /// Starts a work, and sets it up at once if its variant and defaults suffice.
    pub fn begin(store: &Store, mut draft: Draft) -> Result<Self> {
        let Self { lab, work, .. } = &draft.work;
        let bench = BenchFile::load(store.folder())?.constants(lab, &Value::Null)?;
        if let Ok(setup) = lab.set_up(work.variant, &Value::Null, bench) {
            draft.add(Body::setup(&setup, None))?;
        }
        draft.store(store)
    }

    fn blank(work: Work, lab: Arc<Lab>) -> Self {
        Self {
            work,
            lab,
            setup: None,
            attempt: None,
            conclusion: String::new(),
            replies: Vec::new(),
            is_lab_hidden: false,
            team: Vec::new(),
            answers: Default::default(),
            overridden: None,
            takes: Vec::new(),
            replayed: 0,
        }
    }

    /// As its students may see it.
    pub fn load(store: &Store, id: i64) -> Result<Self> {
        let (work, entries) = store.work(id)?;
        Ok(Self {
            is_lab_hidden: hiding::hidden_labs(store)?.contains(&work.lab),
            ..Self::replay(work, entries)?
        })
    }

    /// With nothing hidden.
    pub fn replay(work: Work, entries: Vec<Entry>) -> Result<Self> {
        let place = text!("lab.work_number", id = work.id);
        let replay = || -> Result<Self> {
            let bodies = entries.iter().map(|entry| Body::read(&entry.body));
            let bodies = bodies.collect::<Result<Vec<_>>>()?;
            let lab = match bodies.first() {
                Some(Body::Definition(kept)) => kept.lab()?,
                _ => Labs::default().find(&work.lab)?,
            };
            let mut replayed = Self::blank(work, lab);
            for (entry, body) in entries.into_iter().zip(bodies) {
                replayed.apply(entry.uuid, body)?;
            }
            Ok(replayed)
        };
        replay().map_err(|error| error.within(&place))
    }

    fn apply(&mut self, entry: String, body: Body) -> Result<()> {
        self.replayed += 1;
        match body {
            Body::Definition(_) => {}
            Body::Setup {
                inputs,
                mut bench,
                overridden,
            } => {
                // Warnings are not stored.
                let checked = self.lab.constants.check(&bench.values.json());
                bench.values.warnings = checked.unwrap_or_default().warnings;
                self.overridden = overridden;
                self.setup = Some(Setup {
                    inputs: self.lab.form.check(&inputs)?,
                    bench,
                });
            }
            Body::Attempt(attempt) => self.attempt = Some(attempt),
            Body::Dismissal => self.attempt = None,
            Body::Take(take) => {
                let found_on = take.uuid().filter(|_| take.origin == Provenance::Found);
                self.attempt.take_if(|it| Some(&*it.recording) == found_on);
                self.takes.push(Taken::new(entry, take));
            }
            Body::Exclusion {
                take,
                reading,
                reason,
            } => {
                let taken = self.takes.iter_mut().find(|taken| taken.entry == take);
                if let Some(exclusion) = taken.and_then(|taken| taken.exclusions.get_mut(reading)) {
                    *exclusion = reason;
                }
            }
            Body::Choice { take, alternative } => {
                // Two browsers, or two merged benches, may each have made the same choice.
                if let Some(taken) = self.takes.iter_mut().find(|taken| taken.entry == take) {
                    let _ = taken.choose(alternative);
                }
            }
            Body::Conclusion { text } => self.conclusion = text,
            Body::Reply { question, text } => {
                self.replies
                    .resize(self.lab.wording.questions.len(), String::new());
                if let Some(reply) = self.replies.get_mut(question) {
                    *reply = text;
                }
            }
            Body::Team { students } => self.team = students,
            Body::Answers { given } => self.answers.take_try(given),
        }
        Ok(())
    }

    /// One step: it is stored whole, and only if the journal is still the one that it was checked against.
    pub(super) fn append(&mut self, store: &Store, bodies: Vec<Body>) -> Result<()> {
        let entries: Vec<Entry> = bodies.iter().map(Body::stored).collect();
        if !entries.is_empty() {
            store.append_entries(self.work.id, self.replayed, &entries)?;
        }
        let mut stored = entries.into_iter().zip(bodies);
        stored.try_for_each(|(entry, body)| self.apply(entry.uuid, body))
    }
}
