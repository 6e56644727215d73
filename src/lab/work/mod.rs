//! A stored lab work: its journal replayed, and the ways to add to it.

mod alternatives;
mod answers;
mod attempt;
mod changes;
mod doubts;
mod figures;
mod framing;
mod journal;
mod point;
mod replay;
mod shortfall;
mod summary;
mod taking;
mod tally;
#[cfg(test)]
mod tests;
mod traces;
mod write_up;

use std::sync::Arc;

use serde_json::{Value, json};

pub use alternatives::Offer;
pub use answers::Score;
pub use journal::{Attempt, Body, Provenance, Take};
pub use point::{Point, combined, grouped_by, of_kind, those, typical_uncertainty};
pub use replay::Draft;
pub use summary::{Flag, Summary};
pub use taking::{Choice, Pick, Taking};
pub use tally::{Tally, Watch};
pub use write_up::moment;

use super::{BenchFile, Lab, Setup, Task};
use crate::message::Result;
use crate::sheet::Values;
use crate::store::{Store, Work};

pub(super) const LONGEST_NAME: usize = 200;
const LONGEST_TEXT: usize = 20_000;

pub struct LabWork {
    pub work: Work,
    pub lab: Arc<Lab>,
    /// None until the inputs are given.
    pub setup: Option<Setup>,
    /// A recording that waits to be accepted.
    pub attempt: Option<Attempt>,
    pub conclusion: String,
    /// To the lab's control questions, in their order.
    pub replies: Vec<String>,
    /// The instructor shows our working only to those who have answered.
    pub is_lab_hidden: bool,
    team: Vec<String>,
    answers: answers::Answers,
    /// The bench file's own constants, if a worksheet put others in their place.
    overridden: Option<Values>,
    takes: Vec<Taken>,
    /// How many entries of the journal this state rests on.
    replayed: usize,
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
    pub fn ready_setup(&self) -> Result<&Setup> {
        self.setup
            .as_ref()
            .ok_or_else(|| fault!("lab.not_set_up").conflict())
    }

    /// Gives or changes the inputs, with the bench's constants as they are now.
    pub fn set_inputs(&mut self, store: &Store, given: &Value) -> Result<()> {
        let bench = BenchFile::load(store.folder())?.constants(&self.lab, &Value::Null)?;
        let setup = self.lab.set_up(self.work.variant, given, bench)?;
        let body = Body::setup(&setup, None);
        let is_same = |old: &Setup| json!(Body::setup(old, self.overridden.clone())) == json!(body);
        match self.setup.as_ref().is_some_and(is_same) {
            true => Ok(()),
            false => self.append(store, vec![body]),
        }
    }

    pub fn add(&mut self, store: &Store, take: Take) -> Result<()> {
        let body = self.admitted(take)?;
        self.append(store, vec![body])
    }

    fn admitted(&mut self, take: Take) -> Result<Body> {
        refuse_repetition(self.counted_points(), &take)?;
        // A point that the lab cannot work with is refused now, not when the report is due.
        self.takes.push(Taken::new(String::new(), take.clone()));
        let trial = self.summary();
        self.takes.pop();
        trial?;
        Ok(Body::Take(take))
    }

    /// The indices of a point's take, and of its reading there.
    fn locate(&self, number: usize) -> Result<(usize, usize)> {
        self.check_not_withheld()?;
        let takes = self.takes.iter().enumerate();
        let mut readings = takes.flat_map(|(index, taken)| {
            (0..taken.exclusions.len()).map(move |reading| (index, reading))
        });
        let found = number.checked_sub(1).and_then(|index| readings.nth(index));
        found.ok_or_else(|| fault!("lab.no_such_point", number).not_found())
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
        let (take, reason_given) = (taken.entry.clone(), reason.clone());
        let exclusion = Body::Exclusion {
            take,
            reading,
            reason,
        };
        match taken.exclusions[reading] == reason_given {
            true => Ok(()),
            false => self.append(store, vec![exclusion]),
        }
    }

    /// Stores what has changed of the conclusion and of the replies to the control questions.
    pub fn conclude(
        &mut self,
        store: &Store,
        text: Option<&str>,
        replies: &[String],
    ) -> Result<()> {
        let bodies = self.writing(text, replies)?;
        self.append(store, bodies)
    }

    pub(super) fn writing(&self, text: Option<&str>, replies: &[String]) -> Result<Vec<Body>> {
        let text = text.map(|text| within_length(text, "conclusion", LONGEST_TEXT));
        let text = text.transpose()?.filter(|text| *text != self.conclusion);
        let mut bodies = Vec::from_iter(text.map(|text| Body::Conclusion { text }));
        let asked = self.lab.wording.questions.len();
        if replies.len() > asked {
            return Err(fault!("lab.too_many_replies", count = asked).in_field("replies"));
        }
        for (question, text) in replies.iter().enumerate() {
            let text = within_length(text, &format!("replies.{}", question + 1), LONGEST_TEXT)?;
            if text != self.replies.get(question).map_or("", String::as_str) {
                bodies.push(Body::Reply { question, text });
            }
        }
        Ok(bodies)
    }

    /// One name, or those of a team.
    pub fn students(&self) -> Vec<String> {
        match self.team.is_empty() {
            true => vec![self.work.student.clone()],
            false => self.team.clone(),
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

    pub fn counted_points(&self) -> Vec<Point<'_>> {
        those(&self.points(), |point| point.excluded.is_none())
    }

    /// The points that count towards a task.
    pub fn points_of(&self, task: &Task) -> Vec<Point<'_>> {
        those(&self.counted_points(), |point| point.serves(task))
    }
}

/// One event counted twice would pass for a repeat, and narrow the uncertainty.
pub(super) fn refuse_repetition<'a>(
    counted: impl IntoIterator<Item = Point<'a>>,
    new: &Take,
) -> Result<()> {
    let repeats = counted.into_iter().any(|old| {
        let is_same_event =
            |reading: &journal::StoredReading| match (&old.reading.spot, &reading.spot) {
                (Some(old), Some(new)) => old.column == new.column && old.span.overlaps(new.span),
                _ => false,
            };
        old.take.fingerprint() == new.fingerprint() && new.readings.iter().any(is_same_event)
    });
    match repeats {
        true => Err(fault!("lab.already_counted").conflict()),
        false => Ok(()),
    }
}

impl Body {
    pub(super) fn setup(setup: &Setup, overridden: Option<Values>) -> Self {
        Self::Setup {
            inputs: setup.inputs.json(),
            bench: setup.bench.clone(),
            overridden,
        }
    }
}

fn within_length(text: &str, field: &str, longest: usize) -> Result<String> {
    match text.chars().count() > longest {
        true => Err(fault!("lab.too_long", longest).in_field(field)),
        false => Ok(text.trim().to_owned()),
    }
}

pub(super) fn worded(text: &str, field: &str, longest: usize) -> Result<String> {
    match text.trim().is_empty() {
        true => Err(fault!("form.required").in_field(field)),
        false => within_length(text, field, longest),
    }
}
