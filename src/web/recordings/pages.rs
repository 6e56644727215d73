//! The list of recordings, one recording, and several laid over each other.

use axum::extract::{Path, Query};
use minijinja::{Value, context};

use super::{analysis, take_filter};
use crate::import::TimeOptions;
use crate::lab::moment;
use crate::message::Result;
use crate::store::{CalibrationStore, Recording, View};
use crate::web::reading::{self, table_inputs};
use crate::web::{Answer, Posted, Site, Visit, data};

const PAGE_LENGTH: usize = 100;
/// As many as there are colours.
const MOST_OVERLAID: usize = 8;

fn shown(recording: &Recording, visit: &Visit) -> Value {
    context! {
        date => visit.text(&moment(recording.started)),
        duration_s => recording.span.end_s - recording.span.start_s,
        outcome_text => visit.text(&recording.outcome.text()),
        ..data(recording.json(visit.lang))
    }
}

pub async fn list(site: Site, visit: Visit, mut query: Posted) -> Answer {
    let filter = take_filter(&mut query)?;
    let page = query.take_count("page")?.unwrap_or(0);
    let binned_id = query.take_count("binned")?;
    site.store(move |store| {
        let found = store.recordings(&filter)?;
        let earlier = page.saturating_mul(PAGE_LENGTH);
        let newest = found.iter().rev().skip(earlier).take(PAGE_LENGTH);
        let just_binned = binned_id.and_then(|id| store.recording(id as i64).ok());
        let reader = reading::form(TimeOptions::inputs().into_iter().chain(table_inputs()));
        let values = context! {
            upload_fields => visit.form(&reader, &serde_json::Value::Null)?,
            recordings => newest.map(|recording| shown(recording, &visit)).collect::<Value>(),
            search => filter.search,
            in_bin => filter.binned,
            page,
            has_more => found.len().saturating_sub(earlier) > PAGE_LENGTH,
            just_binned => data(just_binned.filter(|recording| recording.binned)),
        };
        visit.page("recordings/list.html", values)
    })
    .await
}

pub async fn one(site: Site, visit: Visit, Path(id): Path<i64>) -> Answer {
    site.store(move |store| {
        let recording = store.recording(id)?;
        let (own, note) = match store.read(id, &View::Own, None) {
            Ok(reader) => {
                let own = reader.conversion.calibration().map(|own| own.label());
                (own, reader.conversion.zero_note())
            }
            Err(error) => (None, Some(error.text())),
        };
        let stored = CalibrationStore::new(store.folder())
            .list()
            .unwrap_or_default();
        let others = stored.into_iter().filter(|entry| {
            let calibration = entry.calibration.as_ref();
            calibration.is_ok_and(|calibration| calibration.fits(&recording.origin).is_ok())
        });
        let values = context! {
            recording => shown(&recording, &visit),
            own_calibration => own.map(|label| visit.text(&label)),
            calibration_note => note.map(|note| visit.text(&note)),
            calibrations => others.map(|entry| entry.file).collect::<Value>(),
            analyses => data(analysis::KINDS),
            liveliest => analysis::liveliest(store, id),
            works => store.works_using(&recording.uuid)?,
        };
        visit.page("recordings/one.html", values)
    })
    .await
}

pub async fn overlay(
    site: Site,
    visit: Visit,
    Query(fields): Query<Vec<(String, String)>>,
) -> Answer {
    let chosen = fields.iter().filter(|(name, _)| name == "id");
    let ids: Vec<i64> = chosen.filter_map(|(_, id)| id.parse().ok()).collect();
    if !(1..=MOST_OVERLAID).contains(&ids.len()) {
        return Err(fault!("web.recordings.overlay_count", most = MOST_OVERLAID).into());
    }
    site.store(move |store| {
        let recordings = ids
            .iter()
            .map(|id| Ok(shown(&store.recording(*id)?, &visit)));
        let values = context! { recordings => recordings.collect::<Result<Value>>()? };
        visit.page("recordings/overlay.html", values)
    })
    .await
}
