//! A stored lab work: its journal replayed, and the ways to add to it.

mod alternatives;
mod attempt;
mod doubts;
mod figures;
mod journal;
mod point;
mod summary;
mod taking;
mod tally;
#[cfg(test)]
mod tests;
mod traces;
mod write_up;

use std::sync::Arc;

use serde_json::Value;

pub use alternatives::Offer;
pub use journal::{Attempt, Body, Provenance, Take};
pub use point::{Point, combined, grouped_by, of_kind, typical_uncertainty};
pub use summary::{Flag, Summary};
pub use taking::{Choice, Pick, Taking};
pub use tally::{Tally, Watch};
pub use write_up::moment;

use super::{BenchFile, Lab, Setup, Task, find};
use crate::message::{ErrorKind, Result};
use crate::store::{Entry, NewWork, Store, Work};

const LONGEST_NAME: usize = 200;
const LONGEST_TEXT: usize = 20_000;

pub struct LabWork {
    pub work: Work,
    pub lab: Arc<Lab>,
    /// None until the inputs are given.
    pub setup: Option<Setup>,
    /// A recording that waits to be accepted.
    pub attempt: Option<Attempt>,
    pub conclusion: String,
    takes: Vec<Taken>,
}

#[derive(Clone)]
struct Taken {
    entry: String,
    take: Take,
    /// For each reading, why it is excluded.
    exclusions: Vec<Option<String>>,
}

impl Taken {
    fn new(entry: String, take: Take) -> Self {
        let exclusions = vec![None; take.readings.len()];
        Self {
            entry,
            take,
            exclusions,
        }
    }

    fn choose(&mut self, alternative: usize) -> Result<()> {
        if let Some(added) = self.take.choose(alternative)? {
            self.exclusions.insert(added, None);
        }
        Ok(())
    }
}

impl LabWork {
    /// Starts a work, and sets it up at once if its variant and defaults suffice.
    pub fn begin(store: &Store, new: NewWork) -> Result<Self> {
        let lab = find(&new.lab)?;
        lab.variant(new.variant)?;
        let bench = BenchFile::load(store.folder())?.constants(&lab, &Value::Null)?;
        let setup = lab.set_up(new.variant, &Value::Null, bench).ok();
        Self::create(store, new, setup.iter().map(Body::from))
    }

    /// Refuses texts that are missing or too long, before anything is stored.
    pub(super) fn check_wording<'a>(
        new: &NewWork,
        conclusion: &str,
        mut reasons: impl Iterator<Item = &'a str>,
    ) -> Result<()> {
        worded(&new.student, "student", LONGEST_NAME)?;
        within_length(&new.group, "group", LONGEST_NAME)?;
        within_length(conclusion, "conclusion", LONGEST_TEXT)?;
        reasons.try_for_each(|reason| worded(reason, "exclude", LONGEST_NAME).map(drop))
    }

    pub(super) fn create(
        store: &Store,
        new: NewWork,
        bodies: impl Iterator<Item = Body>,
    ) -> Result<Self> {
        Self::check_wording(&new, "", [].into_iter())?;
        let entries: Vec<_> = bodies.map(|body| body.stored()).collect();
        Self::load(store, store.create_work(new, &entries)?.id)
    }

    pub fn load(store: &Store, id: i64) -> Result<Self> {
        let (work, entries) = store.work(id)?;
        Self::replay(work, entries)
    }

    pub fn replay(work: Work, entries: Vec<Entry>) -> Result<Self> {
        let place = text!("lab.work_number", id = work.id);
        let mut replayed = Self {
            lab: find(&work.lab).map_err(|error| error.within(&place))?,
            work,
            setup: None,
            attempt: None,
            conclusion: String::new(),
            takes: Vec::new(),
        };
        for entry in entries {
            let applied = Body::read(&entry.body).and_then(|body| replayed.apply(entry.uuid, body));
            applied.map_err(|error| error.within(&place))?;
        }
        Ok(replayed)
    }

    fn apply(&mut self, entry: String, body: Body) -> Result<()> {
        match body {
            Body::Setup { inputs, bench } => {
                self.setup = Some(Setup {
                    inputs: self.lab.form.check(&inputs)?,
                    bench,
                });
            }
            Body::Attempt(attempt) => self.attempt = Some(attempt),
            Body::Dismissal => self.attempt = None,
            Body::Take(take) => {
                let recording = take.evidence.as_ref().map(|evidence| &evidence.recording);
                self.attempt.take_if(|attempt| {
                    Some(&attempt.recording) == recording && take.origin == Provenance::Found
                });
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
        }
        Ok(())
    }

    fn append(&mut self, store: &Store, body: Body) -> Result<()> {
        let (stored, recording) = body.stored();
        let entry = store.append_entry(self.work.id, &stored, recording.as_deref())?;
        self.apply(entry.uuid, body)
    }

    pub fn ready_setup(&self) -> Result<&Setup> {
        self.setup
            .as_ref()
            .ok_or_else(|| fault!("lab.not_set_up").of_kind(ErrorKind::Conflict))
    }

    /// Gives or changes the inputs, with the bench's constants as they are now.
    pub fn set_inputs(&mut self, store: &Store, given: &Value) -> Result<()> {
        let bench = BenchFile::load(store.folder())?.constants(&self.lab, &Value::Null)?;
        let setup = self.lab.set_up(self.work.variant, given, bench)?;
        self.append(store, Body::from(&setup))
    }

    pub fn add(&mut self, store: &Store, take: Take) -> Result<()> {
        refuse_repetition(self.counted_points(), &take)?;
        // A point that the lab cannot work with is refused now, not when the report is due.
        self.takes.push(Taken::new(String::new(), take.clone()));
        let trial = self.summary();
        self.takes.pop();
        trial?;
        self.append(store, Body::Take(take))
    }

    /// The indices of a point's take, and of its reading there.
    fn locate(&self, number: usize) -> Result<(usize, usize)> {
        let takes = self.takes.iter().enumerate();
        let mut readings = takes.flat_map(|(index, taken)| {
            (0..taken.exclusions.len()).map(move |reading| (index, reading))
        });
        let found = number.checked_sub(1).and_then(|index| readings.nth(index));
        found.ok_or_else(|| {
            fault!("lab.no_such_point", number = number).of_kind(ErrorKind::NotFound)
        })
    }

    /// Excludes a point, given by its number from 1; without a reason, lets it count again.
    pub fn exclude(&mut self, store: &Store, number: usize, reason: Option<&str>) -> Result<()> {
        let reason = reason
            .map(|reason| worded(reason, "reason", LONGEST_NAME))
            .transpose()?;
        let (index, reading) = self.locate(number)?;
        let taken = &self.takes[index];
        if reason.is_none() && taken.exclusions[reading].is_some() {
            let alone = Take {
                readings: vec![taken.take.readings[reading].clone()],
                ..taken.take.clone()
            };
            refuse_repetition(self.counted_points(), &alone)?;
        }
        let take = taken.entry.clone();
        self.append(
            store,
            Body::Exclusion {
                take,
                reading,
                reason,
            },
        )
    }

    pub fn conclude(&mut self, store: &Store, text: &str) -> Result<()> {
        let text = within_length(text, "conclusion", LONGEST_TEXT)?;
        match text == self.conclusion {
            true => Ok(()),
            false => self.append(store, Body::Conclusion { text }),
        }
    }

    /// Every point in the order taken, the excluded ones too.
    pub fn points(&self) -> Vec<Point<'_>> {
        let mut points = Vec::new();
        for Taken {
            take, exclusions, ..
        } in &self.takes
        {
            for (ordinal, (reading, exclusion)) in take.readings.iter().zip(exclusions).enumerate()
            {
                points.push(Point {
                    number: points.len() + 1,
                    take,
                    ordinal,
                    reading,
                    excluded: exclusion.as_deref(),
                });
            }
        }
        points
    }

    fn counted_points(&self) -> Vec<Point<'_>> {
        self.points()
            .into_iter()
            .filter(|point| point.excluded.is_none())
            .collect()
    }

    /// The points that count towards a task.
    pub fn points_of(&self, task: &Task) -> Vec<Point<'_>> {
        self.counted_points()
            .into_iter()
            .filter(|point| point.serves(task))
            .collect()
    }

    /// The lab's plan, each task with the number of points that count towards it.
    pub fn progress(&self) -> Result<Vec<(Task, usize)>> {
        let plan = self.lab.plan(self.ready_setup()?)?;
        let counts: Vec<usize> = plan.iter().map(|task| self.points_of(task).len()).collect();
        Ok(plan.into_iter().zip(counts).collect())
    }
}

/// One event counted twice would pass for a repeat, and narrow the uncertainty.
pub(super) fn refuse_repetition<'a>(
    counted: impl IntoIterator<Item = Point<'a>>,
    new: &Take,
) -> Result<()> {
    let fingerprint = |take: &Take| {
        take.evidence
            .as_ref()
            .map(|evidence| evidence.fingerprint.clone())
    };
    let repeats = counted.into_iter().any(|old| {
        let is_same_event =
            |reading: &journal::StoredReading| match (&old.reading.spot, &reading.spot) {
                (Some(old), Some(new)) => old.column == new.column && old.span.overlaps(new.span),
                _ => false,
            };
        fingerprint(old.take) == fingerprint(new) && new.readings.iter().any(is_same_event)
    });
    match repeats {
        true => Err(fault!("lab.already_counted").of_kind(ErrorKind::Conflict)),
        false => Ok(()),
    }
}

impl From<&Setup> for Body {
    fn from(setup: &Setup) -> Self {
        Self::Setup {
            inputs: setup.inputs.json(),
            bench: setup.bench.clone(),
        }
    }
}

fn within_length(text: &str, field: &str, longest: usize) -> Result<String> {
    match text.chars().count() > longest {
        true => Err(fault!("lab.too_long", longest = longest).in_field(field)),
        false => Ok(text.trim().to_owned()),
    }
}

fn worded(text: &str, field: &str, longest: usize) -> Result<String> {
    match text.trim().is_empty() {
        true => Err(fault!("form.required").in_field(field)),
        false => within_length(text, field, longest),
    }
}
