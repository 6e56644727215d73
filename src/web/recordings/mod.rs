//! Stored recordings: their pages, and the API that lists, names and bins them.

mod analysis;
mod files;
mod pages;
mod traces;

use axum::extract::{DefaultBodyLimit, Path};
use axum::routing::{delete, get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};

use super::limits::UPLOAD_BYTES;
use super::{Answer, Instructor, Posted, Site, Visit};
use crate::message::Result;
use crate::store::{CalibrationStore, Recording, RecordingFilter, Store, View};
use crate::trace::Span;

pub fn routes() -> Router<Site> {
    let one = get(describe).patch(annotate).delete(move_to_bin);
    let upload = post(files::upload).layer(DefaultBodyLimit::max(UPLOAD_BYTES));
    let inspect = post(files::inspect).layer(DefaultBodyLimit::max(UPLOAD_BYTES));
    Router::new()
        .route("/recordings", get(pages::list))
        .route("/recordings/overlay", get(pages::overlay))
        .route("/recordings/{id}", get(pages::one))
        .route("/api/v1/inspect", inspect)
        .route("/api/v1/recordings", upload.get(list))
        .route("/api/v1/recordings/{id}/export", get(files::export))
        .route("/api/v1/recordings/{id}", one)
        .route("/api/v1/recordings/{id}/restore", post(restore))
        .route("/api/v1/recordings/{id}/envelope", get(traces::envelope))
        .route("/api/v1/recordings/{id}/sample", get(traces::sample))
        .route(
            "/api/v1/recordings/{id}/analysis/{kind}",
            get(analysis::analyse),
        )
        .route("/api/v1/bin", delete(empty_bin))
}

fn take_filter(query: &mut Posted) -> Result<RecordingFilter> {
    Ok(RecordingFilter {
        search: query.take("search").unwrap_or_default(),
        binned: query.take_flag("bin")?,
    })
}

/// `calibration` is `raw`, or a file of the bench's calibrations; without it a recording keeps its own.
fn take_view(query: &mut Posted, folder: &std::path::Path) -> Result<View> {
    Ok(match query.take("calibration").as_deref() {
        None => View::Own,
        Some("raw") => View::Raw,
        Some(file) => View::Under(CalibrationStore::new(folder).get(file)?.1),
    })
}

/// An end that is not given is the recording's own.
fn take_span(query: &mut Posted, recording: &Recording) -> Result<Option<Span>> {
    let (start, end) = (query.take_number("start_s")?, query.take_number("end_s")?);
    let whole = recording.span;
    let span = Span::new(start.unwrap_or(whole.start_s), end.unwrap_or(whole.end_s));
    if span.end_s < span.start_s {
        return Err(fault!("web.recordings.backwards").in_field("end_s"));
    }
    Ok(start.or(end).map(|_| span))
}

/// Answers with the recording that `act` finds or changes.
async fn answer(
    visit: Visit,
    act: impl FnOnce(&Store) -> Result<Recording> + Send + 'static,
) -> Answer<Json<Value>> {
    Ok(Json(visit.site.store(act).await?.json(visit.lang)))
}

async fn list(site: Site, visit: Visit, mut query: Posted) -> Answer<Json<Value>> {
    let filter = take_filter(&mut query)?;
    query.finish()?;
    let found = site.store(move |store| store.recordings(&filter)).await?;
    Ok(Json(
        found.iter().map(|each| each.json(visit.lang)).collect(),
    ))
}

async fn describe(visit: Visit, Path(id): Path<i64>) -> Answer<Json<Value>> {
    answer(visit, move |store| store.recording(id)).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Annotation {
    name: Option<String>,
    note: Option<String>,
}

async fn annotate(visit: Visit, Path(id): Path<i64>, posted: Posted) -> Answer<Json<Value>> {
    let Annotation { name, note } = posted.read()?;
    answer(visit, move |store| {
        store.annotate(id, name.as_deref(), note.as_deref())
    })
    .await
}

async fn move_to_bin(_: Instructor, visit: Visit, Path(id): Path<i64>) -> Answer<Json<Value>> {
    answer(visit, move |store| store.move_to_bin(id)).await
}

async fn restore(visit: Visit, Path(id): Path<i64>) -> Answer<Json<Value>> {
    answer(visit, move |store| store.restore_from_bin(id)).await
}

async fn empty_bin(_: Instructor, site: Site) -> Answer<Json<Value>> {
    let deleted = site.store(|store| store.empty_bin()).await?;
    Ok(Json(json!({"deleted": deleted})))
}
