//! The wizard's steps: record a loading, find its plateaus, and make the calibration.

use std::time::Duration;

use axum::Json;
use axum::extract::Path;
use serde_json::{Value, json};

use super::draft::{Wizard, WizardLoading};
use super::files::keep;
use crate::app::calibrations::from_weights;
use crate::calibrating::{Loading, Particulars, Weights};
use crate::calibration::Calibration;
use crate::message::{Error, Result};
use crate::sheet::Sheet;
use crate::simulator::Scene;
use crate::station::Request;
use crate::web::{Answer, Instructor, Posted, Site, Visit};

/// A loading that somebody walked away from must not fill the disk.
const LONGEST_LOADING_S: f64 = 1800.0;

pub async fn progress(site: Site) -> Answer<Json<Wizard>> {
    site.blocking(Wizard::load).await.map(Json)
}

pub async fn start(
    _: Instructor,
    site: Site,
    visit: Visit,
    mut posted: Posted,
) -> Answer<Json<Value>> {
    let check = posted.take_flag("check")?;
    let weights = Weights::new(&posted.0)?;
    let purpose = match check {
        true => text!("calibrate.check.title", axis = weights.axis),
        false => text!("calibrate.page.recording_name", axis = weights.axis),
    };
    let request = Request {
        name: purpose.render(visit.lang),
        note: weights.listed().render(visit.lang),
        duration_s: Some(LONGEST_LOADING_S),
        ..Request::default()
    };
    site.blocking(move |site| {
        let recording = site.station.start(request)?;
        let entry = WizardLoading {
            recording,
            weights: posted.0,
            nonlinear: false,
            check,
        };
        Wizard::change(site, |draft| draft.pending = Some(entry))?;
        Ok(Json(json!({"recording": recording})))
    })
    .await
}

/// Has the simulator hang the weights and take them off, and then finishes.
pub async fn simulate(instructor: Instructor, site: Site, visit: Visit) -> Answer {
    let entry = site.blocking(pending).await?;
    let simulator = site.simulator()?;
    if entry.is_being_recorded(&site) {
        let loads = Weights::new(&entry.weights)?.steps();
        let play = simulator.play(Scene::Weights { loads })?;
        while !play.has_ended() && entry.is_being_recorded(&site) {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    }
    if site.blocking(pending).await?.recording != entry.recording {
        return Err(not_started().into());
    }
    finish(instructor, site, visit, Posted(json!({}))).await
}

/// Stops the recording and finds its plateaus. If they do not match the weights the loading stays
/// pending, so that a mistyped list can be put right without hanging everything again.
pub async fn finish(_: Instructor, site: Site, visit: Visit, mut posted: Posted) -> Answer {
    let nonlinear = posted.take_flag("nonlinear")?;
    site.blocking(move |site| {
        let mut entry = pending(site)?;
        site.station.stop_own(entry.recording)?;
        entry.nonlinear = nonlinear;
        if posted.0 != json!({}) {
            entry.weights = posted.0;
        }
        let sheet = entry.sheet(site)?;
        Wizard::change(site, |draft| {
            draft.pending = None;
            draft.loadings.retain(|it| it.recording != entry.recording);
            match entry.check {
                true => draft.checked = Some(entry),
                false => draft.loadings.push(entry),
            }
        })?;
        visit.answer(&sheet)
    })
    .await
}

pub async fn cancel(_: Instructor, site: Site) -> Answer<Json<Wizard>> {
    site.blocking(|site| {
        site.station.stop_own(pending(site)?.recording)?;
        Wizard::change(site, |draft| draft.pending = None).map(Json)
    })
    .await
}

/// Leaves a loading out of the calibration. Its recording stays.
pub async fn remove(_: Instructor, site: Site, Path(recording): Path<i64>) -> Answer<Json<Wizard>> {
    let leave_out = move |draft: &mut Wizard| draft.loadings.retain(|it| it.recording != recording);
    let changed = site.blocking(move |site| Wizard::change(site, leave_out));
    changed.await.map(Json)
}

pub async fn preview(site: Site, visit: Visit, posted: Posted) -> Answer {
    site.blocking(move |site| visit.answer(&calibrate(site, &posted.0)?.1))
        .await
}

pub async fn save(_: Instructor, site: Site, visit: Visit, posted: Posted) -> Answer {
    site.blocking(move |site| {
        let (calibration, mut sheet) = calibrate(site, &posted.0)?;
        sheet.set("file", keep(site, &calibration, visit.lang)?);
        Wizard::change(site, |draft| draft.loadings.clear())?;
        visit.answer(&sheet)
    })
    .await
}

fn calibrate(site: &Site, fields: &Value) -> Result<(Calibration, Sheet)> {
    let particulars = Particulars::new(fields)?;
    let entries = Wizard::load(site)?.loadings;
    let read = |entry: &WizardLoading| entry.read(site, particulars.piecewise);
    let loadings: Vec<Loading> = entries.iter().map(read).collect::<Result<_>>()?;
    from_weights(&loadings, &particulars)
}

fn pending(site: &Site) -> Result<WizardLoading> {
    Wizard::load(site)?.pending.ok_or_else(not_started)
}

fn not_started() -> Error {
    fault!("calibrate.page.not_started").conflict()
}
