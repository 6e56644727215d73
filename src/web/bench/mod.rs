//! The bench: its page, and the API that zeroes, records and arms the trigger.

mod events;
pub mod link;
mod simulator;

use axum::routing::{delete, get, post, put};
use axum::{Json, Router};
use minijinja::context;
use serde_json::{Value, json};

use super::download::download;
use super::{Answer, Posted, Site, Visit, data};
use crate::message::Lang;
use crate::quantity::Unit;
use crate::simulator::Scene;
use crate::station::{Request, Trigger};

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/bench", get(page))
        .route("/api/v1/ports", get(link::ports))
        .route("/api/v1/bench", get(status))
        .route("/api/v1/bench/events", get(events::stream))
        .route(
            "/api/v1/bench/link",
            put(link::connect).delete(link::disconnect),
        )
        .route("/api/v1/bench/support", get(support))
        .route("/api/v1/bench/zero", post(zero))
        .route("/api/v1/bench/peaks", delete(reset_peaks))
        .route("/api/v1/bench/recording", post(start).delete(stop))
        .route("/api/v1/bench/trigger", put(arm).delete(disarm))
        .route("/api/v1/simulator/scene", post(simulator::play))
        .route("/api/v1/simulator/fault", post(simulator::inject))
}

/// The station's status, with its units in the reader's language.
fn described(site: &Site, lang: Lang) -> Value {
    let status = site.station.status();
    let mut document = status.json(lang);
    for (index, reading) in status.readings.iter().enumerate() {
        document["readings"][index]["unit_text"] = Unit::text_of(&reading.unit).render(lang).into();
    }
    document["simulated"] = site.is_simulated().into();
    document["has_simulator"] = site.simulator().is_ok().into();
    document
}

async fn page(site: Site, visit: Visit) -> Answer {
    site.blocking(move |site| {
        let settings = link::shown(site)?;
        let scenes = Scene::examples().map(|scene| json!(scene)["scene"].take());
        let values = context! {
            port => settings["port"].as_str(),
            link_fields => visit.form(&link::form(), &settings)?,
            scenes => data(scenes),
        };
        visit.page("bench.html", values)
    })
    .await
}

async fn status(site: Site, visit: Visit) -> Json<Value> {
    Json(described(&site, visit.lang))
}

async fn support(site: Site) -> Answer {
    let file = site
        .blocking(|site| site.station.support_file(&site.folder))
        .await?;
    let name = format!(
        "udm-support-{}.zip",
        chrono::Local::now().format("%Y-%m-%d-%H%M")
    );
    Ok(download(&name, file))
}

async fn zero(site: Site, visit: Visit) -> Answer<Json<Value>> {
    site.blocking(|site| site.station.zero()).await?;
    Ok(Json(described(&site, visit.lang)))
}

async fn reset_peaks(site: Site, visit: Visit) -> Json<Value> {
    site.station.reset_peaks();
    Json(described(&site, visit.lang))
}

async fn start(site: Site, mut posted: Posted) -> Answer<Json<Value>> {
    let request = Request {
        name: posted.take("name").unwrap_or_default(),
        note: posted.take("note").unwrap_or_default(),
        duration_s: posted.take_number("duration_s")?,
        samples: posted.take_count("samples")?.map(|count| count as u64),
        zero: posted.take_flag("zero")?,
    };
    posted.finish()?;
    let id = site.blocking(|site| site.station.start(request)).await?;
    Ok(Json(json!({"id": id})))
}

async fn stop(site: Site, visit: Visit) -> Answer<Json<Value>> {
    let recording = site.blocking(|site| site.station.stop()).await?;
    Ok(Json(recording.json(visit.lang)))
}

async fn arm(site: Site, visit: Visit, mut posted: Posted) -> Answer<Json<Value>> {
    const USUAL_BEFORE_S: f64 = 2.0;
    let no_level = || fault!("form.required").in_field("level");
    let trigger = Trigger {
        channel: posted.take_required("channel")?,
        level: posted.take_number("level")?.ok_or_else(no_level)?,
        before_s: posted.take_number("before_s")?.unwrap_or(USUAL_BEFORE_S),
        after_s: posted.take_number("after_s")?,
        name: posted.take("name").unwrap_or_default(),
    };
    posted.finish()?;
    site.blocking(|site| site.station.arm(trigger)).await?;
    Ok(Json(described(&site, visit.lang)))
}

async fn disarm(site: Site, visit: Visit) -> Json<Value> {
    site.station.disarm();
    Json(described(&site, visit.lang))
}
