//! The API of a lab work: its inputs, typed points, conclusion and report.

use axum::Json;
use axum::extract::Path;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::{changing_work, with_work};
use crate::app::works;
use crate::lab::LabWork;
use crate::message::{Lang, Result, Text};
use crate::report::export::Dialect;
use crate::report::{self, save_sheet};
use crate::sheet::{Form, Input, Sheet};
use crate::store::Store;
use crate::web::{Answer, FileFormat, Posted, Site, Visit, download_file, invalid};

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

/// A refusal with every error beside its field, if the fields have any.
pub fn refusal(form: &Form, given: &Value) -> Option<Response> {
    Some(form.errors(given))
        .filter(|errors| !errors.is_empty())
        .map(invalid)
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

pub async fn one(site: Site, visit: Visit, Path(id): Path<i64>) -> Answer {
    with_work(&site, id, move |_, _, work| state(&work, visit.lang)).await
}

pub async fn set_inputs(
    site: Site,
    visit: Visit,
    Path(id): Path<i64>,
    Posted(given): Posted,
) -> Answer {
    changing_work(&site, id, move |_, store, mut work| {
        if let Some(refused) = refusal(&work.lab.form, &work.lab.given(work.work.variant, &given)?)
        {
            return Ok(refused);
        }
        work.set_inputs(store, &given)?;
        state(&work, visit.lang)
    })
    .await
}

pub async fn answer(
    site: Site,
    visit: Visit,
    Path(id): Path<i64>,
    Posted(given): Posted,
) -> Answer {
    change(&site, visit, id, move |store, work| {
        work.answer(store, &given)
    })
    .await
}

pub async fn add_typed(
    site: Site,
    visit: Visit,
    Path(id): Path<i64>,
    mut posted: Posted,
) -> Answer {
    changing_work(&site, id, move |_, store, mut work| {
        let measurement = work
            .lab
            .measurement(posted.take("kind").as_deref())?
            .clone();
        let form = works::typed_form(&work, &measurement)?;
        if let Some(refused) = refusal(&form, &posted.0) {
            return Ok(refused);
        }
        works::add_typed(store, &mut work, &measurement, &form.check(&posted.0)?)?;
        state(&work, visit.lang)
    })
    .await
}

pub async fn exclude(
    site: Site,
    visit: Visit,
    Path((id, number)): Path<(i64, usize)>,
    mut posted: Posted,
) -> Answer {
    let reason = posted.take_required("reason")?;
    posted.finish()?;
    change(&site, visit, id, move |store, work| {
        work.exclude(store, number, Some(&reason))
    })
    .await
}

pub async fn restore(site: Site, visit: Visit, Path((id, number)): Path<(i64, usize)>) -> Answer {
    change(&site, visit, id, move |store, work| {
        work.exclude(store, number, None)
    })
    .await
}

pub async fn choose(
    site: Site,
    visit: Visit,
    Path((id, point)): Path<(i64, usize)>,
    mut posted: Posted,
) -> Answer {
    let alternative = posted.take_count("alternative")?;
    let alternative = alternative.ok_or_else(|| fault!("form.required").in_field("alternative"))?;
    posted.finish()?;
    change(&site, visit, id, move |store, work| {
        work.choose(store, point, alternative)
    })
    .await
}

pub async fn conclude(site: Site, visit: Visit, Path(id): Path<i64>, mut posted: Posted) -> Answer {
    // Replies that come alone leave the conclusion as it is.
    let is_alone = posted.0.get("conclusion").is_none() && posted.0.get("replies").is_some();
    let text = (!is_alone).then(|| posted.take("conclusion").unwrap_or_default());
    let replies = take_texts(&mut posted, "replies")?;
    posted.finish()?;
    change(&site, visit, id, move |store, work| {
        work.conclude(store, text.as_deref(), &replies)
    })
    .await
}

async fn change(
    site: &Site,
    visit: Visit,
    id: i64,
    act: impl FnOnce(&Store, &mut LabWork) -> Result<()> + Send + 'static,
) -> Answer {
    changing_work(site, id, move |_, store, mut work| {
        act(store, &mut work)?;
        state(&work, visit.lang)
    })
    .await
}

pub async fn report(site: Site, visit: Visit, Path(id): Path<i64>, mut query: Posted) -> Answer {
    let offered = ["html", "docx", "json", "csv", "excel-ru", "xlsx"];
    let format = FileFormat::take(&mut query, &offered, Dialect::Standard)?;
    let format = format.unwrap_or(FileFormat::plain("html"));
    let lang = visit.lang;
    let (name, report) = with_work(&site, id, move |_, store, work| {
        let name = format.name(&[&work.report_name(lang), &work.work.student]);
        Ok((name, work.report(store, lang)?))
    })
    .await?;
    if format.extension == "json" {
        return Ok(Json(report::json(&report, lang)).into_response());
    }
    download_file(&site, &name, move |_, path| {
        save_sheet(&report, lang, format.dialect, path)
    })
    .await
}
