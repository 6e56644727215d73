//! The bench's calibration files.

use axum::Json;
use axum::extract::Path;
use serde_json::{Value, json};

use super::draft::Wizard;
use crate::app::calibrations;
use crate::calibrating::{self, certificate};
use crate::calibration::Calibration;
use crate::message::{Lang, Result};
use crate::trace::decode_text;
use crate::web::{Answer, Instructor, Site, Upload, Visit, download};

pub async fn list(site: Site, visit: Visit) -> Answer<Json<Value>> {
    let stored = site.blocking(|site| site.calibrations().list()).await?;
    Ok(Json(calibrating::listing(&stored, visit.lang).1))
}

pub async fn one(site: Site, visit: Visit, Path(name): Path<String>) -> Answer {
    site.blocking(move |site| visit.answer(&certificate(&site.calibrations().get(&name)?.1)?))
        .await
}

pub async fn file(site: Site, Path(name): Path<String>) -> Answer {
    let found = site.blocking(move |site| site.calibrations().get(&name));
    let (file, calibration) = found.await?;
    let stem = file.trim_end_matches(".toml");
    Ok(download(&format!("{stem}.toml"), calibration.to_toml()))
}

pub async fn choose(_: Instructor, site: Site, Path(name): Path<String>) -> Answer<Json<Value>> {
    site.blocking(move |site| {
        let file = site.calibrations().choose(&name)?;
        take_effect(site)?;
        Ok(Json(json!({"file": file})))
    })
    .await
}

pub async fn import(_: Instructor, site: Site, visit: Visit, mut upload: Upload) -> Answer {
    site.blocking(move |site| {
        calibrating::import_form().check(&upload.fields.0)?;
        let bytes = upload.take_bytes()?;
        let calibration = calibrating::import(&decode_text(&bytes)?, &upload.fields.0)?;
        let mut sheet = certificate(&calibration)?;
        sheet.set("file", keep(site, &calibration, visit.lang)?);
        visit.answer(&sheet)
    })
    .await
}

pub fn keep(site: &Site, calibration: &Calibration, lang: Lang) -> Result<String> {
    calibrations::save(&site.folder, calibration, lang, || take_effect(site))
}

fn take_effect(site: &Site) -> Result<()> {
    site.station.reload_calibration();
    Wizard::change(site, |draft| draft.checked = None).map(drop)
}
