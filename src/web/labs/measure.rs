//! The page for measuring: the plan, the points so far, and whatever is to be done now.

use minijinja::{Value, context};
use serde_json::json;

use super::choices;
use super::pages::later_step;
use super::visit::WorkVisit;
use crate::lab::{Attempt, Choice, LabWork, Taking, Task};
use crate::message::Result;
use crate::sheet::{Form, Part};
use crate::signal::EventKind;
use crate::store::{Outcome, RecordingFilter, Store};
use crate::web::{Answer, Posted, Visit, data};

const MOST_OFFERED: usize = 200;

pub async fn page(at: WorkVisit, mut query: Posted) -> Answer {
    let (asked, way) = (query.take_count("task")?, query.take("by"));
    later_step(at, "measure", move |visit, store, work| {
        let progress = work.progress()?;
        let unfinished = progress.iter().position(|(task, count)| *count < task.points_wanted);
        let current = asked.and_then(|number| number.checked_sub(1)).filter(|index| *index < progress.len()).or(unfinished);
        let plan = progress.iter().enumerate().map(|(index, (task, count))| {
            let is_current = Some(index) == current && work.attempt.is_none();
            context! { label => visit.text(&task.label), count => *count, wanted => task.points_wanted, current => is_current }
        });
        let now = match (&work.attempt, current) {
            (Some(attempt), _) => attempt_view(store, visit, work, attempt)?,
            (None, Some(index)) => {
                let view = task_view(store, visit, work, &progress[index].0, way.as_deref())?;
                context! { number => index + 1, ..view }
            }
            (None, None) => context! { way => "finished" },
        };
        Ok(context! { plan => plan.collect::<Value>(), points => point_rows(store, visit, work)?, questions => choices::questions(store, visit, work)?, now })
    })
    .await
}

fn point_rows(store: &Store, visit: &Visit, work: &LabWork) -> Result<Value> {
    let rows = work.points().into_iter().map(|point| {
        Ok(context! {
            number => point.number,
            what => visit.text(&work.describe(point.take)?.then(point.axis_among_several())),
            value => visit.text(&point.unit().after(point.shown())),
            origin => visit.text(&LabWork::provenance(store, &point)?),
            doubts => visit.texts(&point.badges()),
            excluded => point.excluded,
        })
    });
    rows.collect()
}

/// `way` is how the point is to be had: by a new recording, an old one, or typing.
fn task_view(
    store: &Store,
    visit: &Visit,
    work: &LabWork,
    task: &Task,
    way: Option<&str>,
) -> Result<Value> {
    let (setup, measurement) = (work.ready_setup()?, &task.measurement);
    let is_scale = measurement.event().is_none();
    let way = match way {
        Some("typed") => "typed",
        _ if is_scale && task.is_open(setup) => "typed",
        _ if is_scale => "dial",
        Some("stored") => "stored",
        _ => "record",
    };
    let mut inputs = measurement.conditions_form(setup).inputs;
    if way == "typed" {
        inputs.extend(measurement.typed_form(setup).inputs);
    }
    let stored = if way == "stored" {
        inputs.extend(Taking::source_form().inputs);
        store.recordings(&RecordingFilter::default())?
    } else {
        Vec::new()
    };
    Ok(context! {
        way,
        is_scale,
        is_open => task.is_open(setup),
        kind => &measurement.key,
        label => visit.text(&task.label),
        action => visit.text(&measurement.action),
        channels => measurement.channels(setup).join(" "),
        fields => visit.form(&Form { inputs }, &task.conditions)?,
        recordings => stored.iter().rev().take(MOST_OFFERED).map(data).collect::<Value>(),
        grid => if way == "dial" { dial_grid(visit, work)? } else { Value::from(()) },
    })
}

/// Every task that is read from a scale, a row each, so that readings can follow one another.
fn dial_grid(visit: &Visit, work: &LabWork) -> Result<Value> {
    let mut rows = Vec::new();
    let (setup, mut explained) = (work.ready_setup()?, String::new());
    for (task, _) in work
        .progress()?
        .into_iter()
        .filter(|(task, _)| task.measurement.event().is_none() && !task.is_open(setup))
    {
        let measurement = &task.measurement;
        let taken = Vec::from_iter(work.points_of(&task).iter().map(|it| it.shown()));
        let mut point = task.conditions.clone();
        point["kind"] = json!(measurement.key);
        rows.push(context! {
            action => (explained != measurement.key).then(|| visit.text(&measurement.action)),
            label => visit.text(&task.label),
            point => point.to_string(),
            missing => task.points_wanted.saturating_sub(taken.len()),
            taken => visit.texts(&taken),
        });
        explained.clone_from(&measurement.key);
    }
    Ok(rows.into())
}

fn attempt_view(store: &Store, visit: &Visit, work: &LabWork, attempt: &Attempt) -> Result<Value> {
    let (setup, measurement) = (
        work.ready_setup()?,
        work.lab.measurement(Some(&attempt.kind))?,
    );
    let recording = store.recording_by_uuid(&attempt.recording)?;
    let is_running = recording
        .as_ref()
        .is_some_and(|recording| recording.outcome == Outcome::Recording);
    let picked = work.picked_on(&attempt.recording);
    let preview = (!is_running && picked.is_empty()).then(|| review(store, visit, work));
    let conditions = attempt
        .conditions
        .in_brief(&measurement.conditions_form(setup));
    let column = (attempt.source.as_ref()).and_then(|source| source.optional_text("channel"));
    let marks: Vec<_> = picked
        .iter()
        .filter_map(|point| Some(point.reading.spot.as_ref()?.span))
        .collect();
    Ok(context! {
        way => if is_running { "running" } else { "review" },
        label => visit.text(&measurement.under(conditions)),
        action => visit.text(&measurement.action),
        channels => column.map_or_else(|| measurement.channels(setup).join(" "), str::to_owned),
        event => measurement.event().map(EventKind::name),
        recording => recording.map(|recording| recording.id),
        pick => if matches!(measurement.event(), Some(EventKind::Slip | EventKind::Trip)) { "time" } else { "interval" },
        picked => picked.len(),
        marks => json!(marks).to_string(),
        found => preview.as_ref().and_then(|preview| preview.as_ref().ok()).cloned(),
        failure => preview.and_then(Result::err).map(|error| visit.text(&error.text())),
    })
}

/// What was found: the words, and below them the plot with its alternatives.
fn review(store: &Store, visit: &Visit, work: &LabWork) -> Result<Value> {
    let (take, mut sheet) = work.preview(store, Choice::default(), visit.lang)?;
    let offers = take.offers().into_iter();
    let offers = offers.map(|offer| ("attempt/accept".to_owned(), offer));
    let choices = match sheet.parts.pop_if(|part| matches!(part, Part::Plot(_))) {
        Some(Part::Plot(plot)) => Some(choices::view(visit, &take, plot, offers)?),
        _ => None,
    };
    Ok(context! { words => visit.sheet(&sheet)?, choices })
}
