//! The steps of a lab work that need more than its journal: the class list, or the station.

use std::sync::Arc;

use crate::lab::{Attempt, Draft, Lab, LabWork, Measurement, Taking};
use crate::message::{Lang, Result, fold_lookalikes};
use crate::sheet::{Form, Values};
use crate::station::{Request, Station};
use crate::store::{Recording, Store};

/// A recording that a student has walked away from ends by itself.
const LONGEST_S: f64 = 600.0;

/// Without a variant, the work gets the one that was dealt to the first of its students who has one.
pub fn begin(
    store: &Store,
    lab: Arc<Lab>,
    students: &[String],
    group: &str,
    variant: Option<u32>,
) -> Result<LabWork> {
    let same = |a: &str, b: &str| fold_lookalikes(a) == fold_lookalikes(b);
    let class = store.class_list()?;
    let dealt = students.iter().find_map(|name| {
        let listed = class
            .iter()
            .find(|it| same(&it.name, name) && same(&it.group, group))?;
        listed.variants.get(&lab.name).copied()
    });
    LabWork::begin(store, Draft::new(lab, students, group, variant.or(dealt))?)
}

/// The fields of a point that is typed in: its conditions and its values.
pub fn typed_form(work: &LabWork, measurement: &Measurement) -> Result<Form> {
    work.check_not_withheld()?;
    let setup = work.ready_setup()?;
    Ok(measurement
        .conditions_form(setup)
        .and(measurement.typed_form(setup)))
}

pub fn add_typed(
    store: &Store,
    work: &mut LabWork,
    measurement: &Measurement,
    given: &Values,
) -> Result<()> {
    let setup = work.ready_setup()?;
    let conditions = given.only(&measurement.conditions_form(setup)).into();
    let values = given.only(&measurement.typed_form(setup)).into();
    let take = Taking::new(setup, measurement, &conditions)?.typed(&values)?;
    work.add(store, take)
}

/// The fields of a point that is recorded: its conditions, and how to read another instrument.
pub fn attempt_form(work: &LabWork, measurement: &Measurement) -> Result<Form> {
    work.check_not_withheld()?;
    let setup = work.ready_setup()?;
    match measurement.event() {
        Some(_) => Ok(measurement
            .conditions_form(setup)
            .and(Taking::source_form())),
        None => Err(fault!("lab.only_typed", kind = &measurement.label)),
    }
}

/// Checks the fields, and only then has `record` start a recording or find an existing one.
pub fn begin_attempt(
    store: &Store,
    work: &mut LabWork,
    measurement: &Measurement,
    given: &Values,
    lang: Lang,
    record: impl FnOnce(Request) -> Result<Recording>,
) -> Result<()> {
    let setup = work.ready_setup()?;
    let (form, source_form) = (measurement.conditions_form(setup), Taking::source_form());
    let source = source_form.check(&given.only(&source_form).into())?;
    let mut taking = Taking::new(setup, measurement, &given.only(&form).into())?;
    taking.describe_source(&source)?;
    let conditions = taking.conditions;
    let name = text!(
        "lab.page.recording_name",
        lab = &work.lab.wording.short_title,
        id = work.work.id,
        student = &work.work.student
    );
    let recording = record(Request {
        name: name.render(lang),
        note: measurement.under(conditions.in_brief(&form)).render(lang),
        duration_s: Some(LONGEST_S),
        ..Request::default()
    })?;
    let attempt = Attempt {
        kind: measurement.key.clone(),
        conditions,
        recording: recording.uuid,
        source: Some(source),
    };
    work.begin_attempt(store, attempt)
}

/// Stops the attempt's recording if it is still under way.
pub fn stop_attempt(station: &Station, store: &Store, work: &LabWork) -> Result<()> {
    let Some(attempt) = &work.attempt else {
        return Ok(());
    };
    let recording = store.recording_by_uuid(&attempt.recording)?;
    recording.map_or(Ok(()), |recording| station.stop_own(recording.id))
}
