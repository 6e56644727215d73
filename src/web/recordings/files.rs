//! Files that become recordings, and recordings that become files.

use axum::Json;
use axum::extract::Path;
use serde_json::Value;

use super::{take_span, take_view};
use crate::analysis::source::store_file;
use crate::app::inspection;
use crate::import::TimeOptions;
use crate::report::export::{Dialect, save_recording};
use crate::store::{Store, View};
use crate::web::reading::{self};
use crate::web::{Answer, FileFormat, Posted, Site, Upload, Visit, download_file};

pub async fn upload(site: Site, visit: Visit, mut upload: Upload) -> Answer<Json<Value>> {
    site.store(move |store| {
        let time = upload.take(&reading::form(TimeOptions::inputs()))?;
        let calibration = match take_view(&mut upload.fields, store.folder())? {
            View::Under(calibration) => Some(calibration),
            View::Own | View::Raw => None,
        };
        let (input, options) = upload.input()?;
        upload.fields.finish()?;
        let (recording, about) = store_file(
            |new| store.begin_import(new),
            (&upload.name, input),
            (&options, &time),
            calibration,
            visit.lang,
        )?;
        let mut document = recording.json(visit.lang);
        document["notes"] = visit.worded(&about.remarks.notes);
        document["warnings"] = visit.worded(&about.remarks.warnings);
        Ok(Json(document))
    })
    .await
}

pub async fn inspect(site: Site, visit: Visit, mut upload: Upload) -> Answer {
    site.blocking(move |_| {
        let time = upload.take(&reading::form(TimeOptions::inputs()))?;
        let (input, options) = upload.input()?;
        // The upload's form is sent as it stands, and a calibration changes nothing that is read.
        upload.fields.take("calibration");
        upload.fields.finish()?;
        visit.answer(&inspection::inspect(
            (&upload.name, input),
            (&options, &time),
            visit.lang,
        )?)
    })
    .await
}

pub async fn export(site: Site, visit: Visit, Path(id): Path<i64>, mut query: Posted) -> Answer {
    let offered = ["csv", "excel-ru", "xlsx", "parquet"];
    let format = FileFormat::take(&mut query, &offered, Dialect::Standard)?;
    let format = format.unwrap_or(FileFormat::plain("csv"));
    let recording = site.store(move |store| store.recording(id)).await?;
    let mark = visit.simulation_mark(recording.origin.simulated);
    let name = match recording.name.rsplit_once('.') {
        Some((stem, _)) if recording.imported && recording.name == recording.origin.device => stem,
        _ => &recording.name,
    };
    let name = format.name(&[&id.to_string(), &mark, name]);
    download_file(&site, &name, move |site, path| {
        let view = take_view(&mut query, &site.folder)?;
        let span = take_span(&mut query, &recording)?;
        query.finish()?;
        if span.is_some_and(|span| !span.overlaps(recording.span)) {
            return Err(fault!("web.recordings.outside"));
        }
        let store = Store::open(&site.folder)?;
        save_recording(
            store.read(id, &view, span)?,
            format.dialect,
            visit.lang,
            path,
            &|_| {},
        )
        .map(drop)
    })
    .await
}
