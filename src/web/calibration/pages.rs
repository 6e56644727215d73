//! The pages of the wizard, the quick check and a certificate.

use axum::extract::Path;
use axum::response::Response;
use minijinja::{Value, context};
use serde_json::json;

use super::draft::{Wizard, WizardLoading};
use crate::calibrating::{self, Particulars, Weights};
use crate::message::Result;
use crate::report;
use crate::station::LinkState;
use crate::trace::AXES;
use crate::web::{Answer, Instructor, Posted, Site, Visit, data, printable};

pub async fn wizard(_: Instructor, site: Site, visit: Visit, mut query: Posted) -> Answer {
    let saved = query.take("saved");
    site.blocking(move |site| page(site, &visit, false, saved))
        .await
}

pub async fn check(_: Instructor, site: Site, visit: Visit) -> Answer {
    site.blocking(move |site| page(site, &visit, true, None))
        .await
}

pub async fn certificate(site: Site, visit: Visit, Path(name): Path<String>) -> Answer {
    site.blocking(move |site| {
        let sheet = calibrating::certificate(&site.calibrations().get(&name)?.1)?;
        report::html(&sheet, visit.lang).map(printable)
    })
    .await
}

fn page(site: &Site, visit: &Visit, wants_check: bool, saved: Option<String>) -> Result<Response> {
    let draft = Wizard::load(site)?;
    let is_check = draft.pending.as_ref().map_or(wants_check, |it| it.check);
    let status = site.station.status();
    // A damaged list of choices must not close the page on which it is mended.
    let (stored, list_problem) = match site.calibrations().list() {
        Ok(stored) => (stored, None),
        Err(error) => (Vec::new(), Some(visit.text(&error.text()))),
    };
    let latest = match is_check {
        true => draft.checked.as_ref(),
        false => draft.loadings.last(),
    };
    // Its recording may have been deleted since.
    let found = latest.filter(|_| draft.pending.is_none()).map(|entry| {
        let sheet = entry.sheet(site).and_then(|sheet| visit.sheet(&sheet));
        sheet.unwrap_or_else(|error| visit.text(&error.text()))
    });
    let describe = |entry: &WizardLoading| -> Result<Value> {
        let weights = Weights::new(&entry.weights)?;
        Ok(context! {
            recording => entry.recording,
            axis => weights.axis,
            weights => visit.text(&weights.listed()),
            is_running => entry.is_being_recorded(site),
        })
    };
    let loadings: Vec<Value> = draft.loadings.iter().map(describe).collect::<Result<_>>()?;
    let mut particulars = json!({"piecewise": draft.loadings.iter().any(|entry| entry.nonlinear)});
    // The instrument and its rated loads outlast any one calibration.
    let current = (status.origin.as_ref()).map(|origin| site.calibrations().current(origin));
    if let Some(previous) = current.and_then(|current| current.calibration) {
        let ranges = AXES.map(|(axis, _)| (axis, previous.range(axis)));
        particulars["ranges"] = ranges.into_iter().collect();
        particulars["name"] = previous.name.into();
    }
    let values = context! {
        is_check,
        saved => saved.filter(|file| stored.iter().any(|entry| entry.file == *file)),
        link_problem => (status.link != LinkState::Streaming).then(|| visit.text(&status.message)),
        pending => draft.pending.as_ref().map(describe).transpose()?,
        loadings,
        found,
        weights_fields => visit.form(&Weights::form(), &proposal(&draft, is_check))?,
        particulars_fields => visit.form(&Particulars::form(), &particulars)?,
        import_fields => visit.form(&calibrating::import_form(), &json!({}))?,
        files => data(&calibrating::listing(&stored, visit.lang).1),
        list_problem,
    };
    visit.page("calibration/page.html", values)
}

/// The weights of the loading under way, or else the last ones on the next axis.
fn proposal(draft: &Wizard, is_check: bool) -> serde_json::Value {
    let earlier = draft.checked.as_ref().filter(|_| is_check);
    if let Some(entry) = draft.pending.as_ref().or(earlier) {
        return entry.weights.clone();
    }
    let last = draft.loadings.last().filter(|_| !is_check);
    let mut fields = last.map_or_else(|| json!({"unit": "kg"}), |it| it.weights.clone());
    let is_done = |axis: &str| draft.loadings.iter().any(|it| it.weights["axis"] == axis);
    let next = AXES.iter().find(|(axis, _)| is_check || !is_done(axis));
    fields["axis"] = next.map(|(axis, _)| *axis).into();
    fields
}
