//! What the viewer draws: envelopes at any zoom, and the sample under a cursor.

use axum::Json;
use axum::extract::Path;
use serde_json::{Value, json};

use super::analysis::{filtered_lines, take_filters};
use super::{take_span, take_view};
use crate::message::Lang;
use crate::trace::{Channel, Span};
use crate::web::{Answer, Posted, Site, Visit};

const USUAL_BUCKETS: usize = 1000;

fn headed(channels: &[Channel], lang: Lang) -> Value {
    let one = |channel: &Channel| json!({"name": channel.name, "unit": channel.unit, "heading": channel.heading().render(lang)});
    channels.iter().map(one).collect()
}

pub async fn envelope(
    site: Site,
    visit: Visit,
    Path(id): Path<i64>,
    mut query: Posted,
) -> Answer<Json<Value>> {
    site.store(move |store| {
        let view = take_view(&mut query, store.folder())?;
        let recording = store.recording(id)?;
        let span = take_span(&mut query, &recording)?;
        let filters = take_filters(&mut query)?;
        let buckets = query.take_count("buckets")?.unwrap_or(USUAL_BUCKETS);
        query.finish()?;
        let envelope = store.envelope(id, &view, span, buckets)?;
        let mut document = json!(envelope);
        document["channels"] = headed(&envelope.channels, visit.lang);
        let conversion = store.read(id, &view, None)?.conversion;
        let range = |channel: &Channel| conversion.calibration()?.range(&channel.name);
        document["ranges"] = envelope.channels.iter().map(range).collect();
        if filters.low_pass_hz.or(filters.notch_hz).is_some() {
            // The unfiltered lines are still worth drawing.
            match filtered_lines(store, &recording, &view, envelope.span, filters, buckets) {
                Ok(lines) => document["filtered"] = json!(lines),
                Err(error) => {
                    document["unfiltered_because"] = error.text().render(visit.lang).into()
                }
            }
        }
        Ok(Json(document))
    })
    .await
}

pub async fn sample(
    site: Site,
    visit: Visit,
    Path(id): Path<i64>,
    mut query: Posted,
) -> Answer<Json<Value>> {
    site.store(move |store| {
        let view = take_view(&mut query, store.folder())?;
        let wanted = query.take_number("time_s")?;
        let wanted = wanted.ok_or_else(|| fault!("form.required").in_field("time_s"))?;
        query.finish()?;
        let whole = store.recording(id)?.span;
        let time_s = wanted.max(whole.start_s).min(whole.end_s);
        // The search widens only as far as it must, so a long recording is never read whole.
        let mut reach_s = 1e-4;
        loop {
            let span = Span::new(time_s - reach_s, time_s + reach_s);
            let trace = store.read(id, &view, Some(span))?.trace()?;
            let distance = |scan: &usize| (trace.time_s[*scan] - time_s).abs();
            let scans = 0..trace.time_s.len();
            if let Some(scan) = scans.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                let values: Vec<f64> = trace.columns.iter().map(|column| column[scan]).collect();
                let channels = headed(&trace.channels, visit.lang);
                return Ok(Json(
                    json!({"time_s": trace.time_s[scan], "channels": channels, "values": values}),
                ));
            }
            if reach_s > whole.end_s - whole.start_s {
                return Err(fault!("web.recordings.no_samples"));
            }
            reach_s *= 2.0;
        }
    })
    .await
}
