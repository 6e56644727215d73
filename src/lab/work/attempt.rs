//! A recording on its way to becoming points: read, shown, then accepted or given up.

use std::collections::BTreeSet;

use super::journal::{Attempt, Body, Provenance, Take};
use super::{Choice, Flag, LabWork, Pick, Point, Taking, doubts, those};
use crate::analysis::source::About;
use crate::lab::definition::FIRST_STEP;
use crate::message::{Lang, Result, Text};
use crate::sheet::Sheet;
use crate::signal::EventKind;
use crate::store::{Outcome, Recording, Store, View};

impl LabWork {
    pub fn begin_attempt(&mut self, store: &Store, attempt: Attempt) -> Result<()> {
        self.append(store, vec![Body::Attempt(attempt)])
    }

    pub fn dismiss_attempt(&mut self, store: &Store) -> Result<()> {
        match self.attempt {
            Some(_) => self.append(store, vec![Body::Dismissal]),
            None => Ok(()),
        }
    }

    pub fn waiting_attempt(&self) -> Result<&Attempt> {
        self.check_not_withheld()?;
        self.attempt
            .as_ref()
            .ok_or_else(|| fault!("lab.no_attempt").conflict())
    }

    pub(super) fn attempts_recording(&self, store: &Store) -> Result<Recording> {
        let recording = store.recording_by_uuid(&self.waiting_attempt()?.recording)?;
        recording.ok_or_else(|| fault!("lab.recording_gone"))
    }

    fn read_attempt(&self, store: &Store, choice: Choice) -> Result<(Take, Recording, About)> {
        let (attempt, recording) = (self.waiting_attempt()?, self.attempts_recording(store)?);
        if recording.outcome == Outcome::Recording {
            return Err(fault!("lab.still_recording").conflict());
        }
        let measurement = self.lab.measurement(Some(&attempt.kind))?;
        let mut conditions = attempt.conditions.json();
        if let Some(pick) = choice.pick.filter(|_| measurement.climbs()) {
            conditions[FIRST_STEP] = self.step_at(attempt, pick).into();
        }
        let mut taking = Taking::new(self.ready_setup()?, measurement, &conditions)?;
        taking.choice = choice;
        (attempt.source.iter()).try_for_each(|source| taking.describe_source(source))?;
        let reader = store.read(recording.id, &View::Own, None)?;
        let about = About::of(&reader);
        Ok((taking.read(&reader.trace()?, &about)?, recording, about))
    }

    /// A picked plateau is the step after the nearest one picked to the left of it.
    fn step_at(&self, attempt: &Attempt, pick: Pick) -> f64 {
        let is_earlier = |point: &&Point<'_>| {
            let spot = point.reading.spot.as_ref();
            spot.is_some_and(|spot| spot.span.start_s < pick.start_s())
        };
        let picked = self.picked_on(&attempt.recording);
        let following = picked
            .iter()
            .filter(is_earlier)
            .map(|point| point.step() + 1.0);
        let first = attempt.conditions.optional_number(FIRST_STEP);
        following.fold(first.unwrap_or(1.0), f64::max)
    }

    /// The counted points that were picked by hand on the recording with this uuid.
    pub fn picked_on(&self, recording: &str) -> Vec<Point<'_>> {
        let is_picked = |it: &Take| it.origin == Provenance::Picked && it.uuid() == Some(recording);
        those(&self.counted_points(), |point| is_picked(point.take))
    }

    /// What accepting would add, and a sheet with it drawn on the trace.
    pub fn preview(&self, store: &Store, choice: Choice, lang: Lang) -> Result<(Take, Sheet)> {
        let (take, recording, about) = self.read_attempt(store, choice)?;
        let mut sheet = Sheet::new(self.describe(&take)?);
        let points = take.points();
        let raised = BTreeSet::from_iter(points.iter().flat_map(Flag::of));
        let is_told = |flag: &Flag| {
            matches!(
                flag,
                Flag::Overload | Flag::Gap | Flag::UnitAssumed | Flag::ZeroMissing | Flag::NoZero
            )
        };
        let flags = Vec::from_iter(raised.iter().copied().filter(is_told));
        (doubts::by_value(&points).into_iter()).for_each(|doubt| sheet.doubt(doubt));
        doubts::flag_warnings(&flags, &points)
            .into_iter()
            .chain(about.remarks.warnings)
            .for_each(|warning| sheet.warn(warning));
        if recording.gaps > 0 && !raised.contains(&Flag::Gap) {
            sheet.warn(text!("lab.gap_elsewhere"));
        }
        let values = points.iter().map(|point| {
            point
                .unit()
                .after(point.shown())
                .then(point.axis_among_several())
        });
        sheet.paragraph(text!("lab.found_values", values = Text::join(values, "; ")));
        sheet.plot(self.plot(store, &take, &recording)?);
        let points: Vec<_> = points.iter().map(|point| point.json(lang)).collect();
        sheet.set("points", points);
        Ok((take, sheet))
    }

    /// The attempt stays open after a pick where more are to be expected: clicks, or steps.
    pub fn accept(&mut self, store: &Store, choice: Choice) -> Result<()> {
        let (take, ..) = self.read_attempt(store, choice)?;
        let is_single = matches!(
            self.lab.measurement(Some(&take.kind))?.event(),
            Some(EventKind::Slip | EventKind::Cut)
        );
        let mut bodies = vec![self.admitted(take)?];
        bodies.extend(is_single.then_some(Body::Dismissal));
        self.append(store, bodies)
    }
}
