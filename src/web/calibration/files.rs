//! The bench's calibration files.

use axum::Json;
use axum::extract::{Path, State};
use serde_json::{Value, json};

use super::draft::Draft;
use crate::app::calibrations;
use crate::calibrating::{self, certificate};
use crate::calibration::Calibration;
use crate::message::{Lang, Result};
use crate::store::CalibrationStore;
use crate::trace::decode_text;
use crate::web::{Answer, App, Instructor, Upload, Visit, download};

pub async fn list(State(app): State<App>, visit: Visit) -> Answer<Json<Value>> {
    let shelved = app
        .blocking(|app| CalibrationStore::new(&app.folder).list())
        .await?;
    Ok(Json(calibrating::listing(&shelved, visit.lang).1))
}

pub async fn one(State(app): State<App>, visit: Visit, Path(name): Path<String>) -> Answer {
    app.blocking(move |app| {
        visit.answer(&certificate(
            &CalibrationStore::new(&app.folder).get(&name)?.1,
        )?)
    })
    .await
}

pub async fn file(State(app): State<App>, Path(name): Path<String>) -> Answer {
    let found = app.blocking(move |app| CalibrationStore::new(&app.folder).get(&name));
    let (file, calibration) = found.await?;
    let stem = file.trim_end_matches(".toml");
    Ok(download(&format!("{stem}.toml"), calibration.to_toml()))
}

pub async fn choose(
    _: Instructor,
    State(app): State<App>,
    Path(name): Path<String>,
) -> Answer<Json<Value>> {
    app.blocking(move |app| {
        let file = CalibrationStore::new(&app.folder).choose(&name)?;
        take_effect(app)?;
        Ok(Json(json!({"file": file})))
    })
    .await
}

pub async fn import(
    _: Instructor,
    State(app): State<App>,
    visit: Visit,
    mut upload: Upload,
) -> Answer {
    app.blocking(move |app| {
        calibrating::import_form().check(&upload.fields.0)?;
        let bytes = upload.take_bytes();
        let calibration = calibrating::import(&decode_text(&bytes)?, &upload.fields.0)?;
        let mut sheet = certificate(&calibration)?;
        sheet.set("file", keep(app, &calibration, visit.lang)?);
        visit.answer(&sheet)
    })
    .await
}

pub fn keep(app: &App, calibration: &Calibration, lang: Lang) -> Result<String> {
    calibrations::save(&app.folder, calibration, lang, || take_effect(app))
}

fn take_effect(app: &App) -> Result<()> {
    app.station.reload_calibration();
    Draft::change(app, |draft| draft.checked = None).map(drop)
}
