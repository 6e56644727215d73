//! What a work still lacks of the points that its lab asks for.

use super::{LabWork, Point, grouped_by, of_kind};
use crate::lab::definition::FIRST_STEP;
use crate::lab::{Comparison, Task, Verdict};
use crate::message::{Result, Text};
use crate::sheet::{Part, Sheet, Tone};

impl LabWork {
    /// The lab's plan, each task with the number of points that count towards it.
    pub fn progress(&self) -> Result<Vec<(Task, usize)>> {
        let plan = self.lab.plan(self.ready_setup()?)?;
        let count = |task: &Task| {
            let points = self.points_of(task);
            let lacking_sets = task.measurement.free_series.map_or(0, |series| {
                (series.sets).saturating_sub(grouped_by(&points, Point::conditions).len())
            });
            // Repeats do not make up for conditions that were never varied.
            match lacking_sets {
                0 => points.len(),
                lacking => (points.len()).min(task.points_wanted.saturating_sub(lacking)),
            }
        };
        let counts: Vec<usize> = plan.iter().map(count).collect();
        Ok(plan.into_iter().zip(counts).collect())
    }

    /// The tasks that lack points. A bench's specimens need not be the book's, so as many points
    /// under conditions of the student's own stand in for a task.
    pub fn shortfall(&self) -> Result<Vec<(Task, usize)>> {
        let mut progress = self.progress()?;
        if progress
            .iter()
            .all(|(task, count)| *count >= task.points_wanted)
        {
            return Ok(Vec::new());
        }
        let mut unplanned = self.counted_points();
        unplanned.retain(|point| !progress.iter().any(|(task, _)| point.serves(task)));
        let conditions = |point: &Point<'_>| {
            let mut conditions = point.conditions().json();
            conditions[FIRST_STEP].take();
            conditions
        };
        let mut spare = Vec::new();
        for measurement in &self.lab.measurements {
            let sets = grouped_by(&of_kind(&unplanned, &measurement.key), conditions);
            spare.extend(
                sets.into_iter()
                    .map(|(_, set)| (&measurement.key, set.len())),
            );
        }
        progress.retain(|(task, count)| {
            let stands_in = |(kind, count): &(&String, usize)| {
                **kind == task.measurement.key && *count >= task.points_wanted
            };
            *count < task.points_wanted
                && spare
                    .iter()
                    .position(stands_in)
                    .map(|found| spare.remove(found))
                    .is_none()
        });
        Ok(progress)
    }

    /// An unfinished work has no verdict. What is already seen to be wrong stays, as advice.
    pub(super) fn hold_back_verdicts(
        &self,
        comparisons: &mut [Comparison],
        sheet: &mut Sheet,
    ) -> Result<()> {
        let lack = |(task, count): (Task, usize)| {
            text!(
                "lab.lacks",
                task = task.label,
                count,
                wanted = task.points_wanted
            )
        };
        let mut lacking: Vec<Text> = self.shortfall()?.into_iter().map(lack).collect();
        if lacking.is_empty() {
            let unfinished = comparisons
                .iter()
                .filter(|it| it.verdict == Verdict::Incomplete);
            lacking
                .extend(unfinished.map(|it| it.reason.clone().unwrap_or_else(|| it.label.clone())));
        }
        if lacking.is_empty() {
            return Ok(());
        }
        let reason = text!("lab.still_to_measure", lacking = Text::join(lacking, "; "));
        for comparison in comparisons {
            (comparison.verdict, comparison.reason) = (Verdict::Incomplete, Some(reason.clone()));
        }
        sheet.parts.retain_mut(|part| match part {
            Part::Verdict {
                tone: Tone::Good, ..
            } => false,
            Part::Verdict {
                tone: tone @ (Tone::Bad | Tone::Warning),
                headline,
                ..
            } => {
                (*tone, *headline) = (Tone::Neutral, text!("lab.so_far", verdict = &*headline));
                true
            }
            _ => true,
        });
        let (tone, headline) = (Verdict::Incomplete.tone(), text!("lab.unfinished"));
        sheet.parts.insert(
            0,
            Part::Verdict {
                tone,
                headline,
                advice: vec![reason],
            },
        );
        Ok(())
    }
}
