//! The API of a lab work: its inputs, typed points, conclusion and report.

use axum::Json;
use axum::extract::Path;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::visit::WorkVisit;
use crate::app::works;
use crate::lab::LabWork;
use crate::message::{Lang, Result, Text};
use crate::report::export::Dialect;
use crate::report::{self, save_sheet};
use crate::sheet::{Form, Input, Sheet};
use crate::web::{Answer, FileFormat, Posted, Site, Visit, download_file};

/// What every change to a work answers: the figures of its report, and what is left to do.
pub fn state(work: &LabWork, lang: Lang) -> Result<Response> {
    let mut sheet = Sheet::new(Text::empty());
    let summary = work.summary()?;
    work.name_figures(&summary, lang, &mut sheet)?;
    let warnings = summary.warnings.iter().map(|warning| warning.render(lang));
    sheet.set("warnings", warnings.collect::<Value>());
    let progress = if work.setup.is_some() {
        work.progress()?
    } else {
        Vec::new()
    };
    let plan = progress.iter().map(|(task, count)| {
        json!({
            "kind": task.measurement.key,
            "label": task.label.render(lang),
            "conditions": task.conditions,
            "wanted": task.points_wanted,
            "measured": count,
        })
    });
    sheet.set("plan", plan.collect::<Vec<_>>());
    sheet.set("attempt", work.waiting_attempt().ok());
    Ok(Json(sheet.data).into_response())
}

/// Removes a list of texts, in which a blank one keeps its place.
fn take_texts(posted: &mut Posted, key: &'static str) -> Result<Vec<String>> {
    let given = posted.0.as_object_mut().and_then(|it| it.shift_remove(key));
    let count = given.as_ref().and_then(Value::as_array).map_or(0, Vec::len);
    let form = Form::new("", vec![Input::text(key).repeated(0, 100).optional()]);
    let mut texts = form.check(&json!({key: given}))?.texts_in_place(key);
    texts.resize(texts.len().max(count), String::new());
    Ok(texts)
}

pub async fn labs(site: Site, visit: Visit) -> Answer<Json<Value>> {
    let labs = site.labs().await?.all();
    Ok(Json(labs.iter().map(|lab| lab.json(visit.lang)).collect()))
}

pub async fn begin(site: Site, visit: Visit, mut posted: Posted) -> Answer {
    let lab = site.labs().await?.find(&posted.take_required("lab")?)?;
    let variant = posted
        .take_count("variant")?
        .map(|number| u32::try_from(number).unwrap_or(u32::MAX));
    let mut students = Vec::from_iter(posted.take("student"));
    students.extend(take_texts(&mut posted, "students")?);
    let group = posted.take("group").unwrap_or_default();
    posted.finish()?;
    site.store(move |store| {
        state(
            &works::begin(store, lab, &students, &group, variant)?,
            visit.lang,
        )
    })
    .await
}

pub async fn one(at: WorkVisit) -> Answer {
    at.read(|visit, _, work| state(&work, visit.lang)).await
}

pub async fn set_inputs(at: WorkVisit, Posted(given): Posted) -> Answer {
    at.change(move |_, store, work| {
        let whole = work.lab.given(work.work.variant, &given)?;
        work.lab.form.check_all(&whole)?;
        work.set_inputs(store, &given)
    })
    .await
}

pub async fn answer(at: WorkVisit, Posted(given): Posted) -> Answer {
    at.change(move |_, store, work| work.answer(store, &given))
        .await
}

pub async fn add_typed(at: WorkVisit, mut posted: Posted) -> Answer {
    at.change(move |_, store, work| {
        let kind = posted.take("kind");
        let measurement = work.lab.measurement(kind.as_deref())?.clone();
        let given = works::typed_form(work, &measurement)?.check_all(&posted.0)?;
        works::add_typed(store, work, &measurement, &given)
    })
    .await
}

/// A work's id, and a point's number in it.
type PointPath = Path<(i64, usize)>;

pub async fn exclude(visit: Visit, Path((id, point)): PointPath, mut posted: Posted) -> Answer {
    let reason = posted.take_required("reason")?;
    posted.finish()?;
    WorkVisit(visit, id)
        .change(move |_, store, work| work.exclude(store, point, Some(&reason)))
        .await
}

pub async fn restore(visit: Visit, Path((id, point)): PointPath) -> Answer {
    WorkVisit(visit, id)
        .change(move |_, store, work| work.exclude(store, point, None))
        .await
}

pub async fn choose(visit: Visit, Path((id, point)): PointPath, mut posted: Posted) -> Answer {
    let alternative = posted.take_count("alternative")?;
    let alternative = alternative.ok_or_else(|| fault!("form.required").in_field("alternative"))?;
    posted.finish()?;
    WorkVisit(visit, id)
        .change(move |_, store, work| work.choose(store, point, alternative))
        .await
}

pub async fn conclude(at: WorkVisit, mut posted: Posted) -> Answer {
    // Replies that come alone leave the conclusion as it is.
    let is_alone = posted.0.get("conclusion").is_none() && posted.0.get("replies").is_some();
    let text = (!is_alone).then(|| posted.take("conclusion").unwrap_or_default());
    let replies = take_texts(&mut posted, "replies")?;
    posted.finish()?;
    at.change(move |_, store, work| work.conclude(store, text.as_deref(), &replies))
        .await
}

pub async fn report(site: Site, at: WorkVisit, mut query: Posted) -> Answer {
    let offered = ["html", "docx", "json", "csv", "excel-ru", "xlsx"];
    let format = FileFormat::take(&mut query, &offered, Dialect::Standard)?;
    let (format, lang) = (format.unwrap_or(FileFormat::plain("html")), at.0.lang);
    let made = at.read(move |_, store, work| {
        let name = format.name(&[&work.report_name(lang), &work.work.student]);
        Ok((name, work.report(store, lang)?))
    });
    let (name, report) = made.await?;
    if format.extension == "json" {
        return Ok(Json(report::json(&report, lang)).into_response());
    }
    download_file(&site, &name, move |_, path| {
        save_sheet(&report, lang, format.dialect, path)
    })
    .await
}
