//! The instructor's settings: the password and the bench's constants.

use axum::response::IntoResponse;
use axum::routing::{get, put};
use axum::{Json, Router};
use minijinja::context;
use serde_json::{Value, json};

use super::{Answer, Instructor, Posted, Site, Visit, invalid};
use crate::lab::BenchFile;

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/settings", get(page))
        .route("/api/v1/settings/bench", get(constants).put(save_constants))
        .route(
            "/api/v1/settings/password",
            put(set_password).delete(lift_password),
        )
}

async fn page(_: Instructor, site: Site, visit: Visit, mut query: Posted) -> Answer {
    let is_example = query.take_flag("example")?;
    site.blocking(move |site| {
        let bench = match is_example {
            true => BenchFile::example(),
            false => BenchFile::load(&site.folder),
        };
        let mut typed = bench.as_ref().map_or(Value::Null, BenchFile::json);
        // Benches that all kept the example's name would count as one in the group's statistics.
        if is_example && let Some(fields) = typed.as_object_mut() {
            fields.shift_remove("name");
        }
        let values = context! {
            bench_fields => visit.form(&BenchFile::form(), &typed)?,
            bench_problem => bench.err().map(|error| visit.text(&error.text())),
            is_example => is_example,
            has_password => site.password.is_set(),
            version => env!("CARGO_PKG_VERSION"),
            folder => site.folder.display().to_string(),
        };
        visit.page("settings.html", values)
    })
    .await
}

async fn constants(_: Instructor, site: Site) -> Answer<Json<Value>> {
    site.blocking(|site| Ok(Json(BenchFile::load(&site.folder)?.json())))
        .await
}

async fn save_constants(_: Instructor, site: Site, Posted(given): Posted) -> Answer {
    let errors = BenchFile::form().errors(&given);
    if !errors.is_empty() {
        return Ok(invalid(errors));
    }
    site.blocking(|site| {
        let bench = BenchFile::from_json(given)?;
        bench.save(&site.folder)?;
        Ok(Json(bench.json()).into_response())
    })
    .await
}

/// Signs everybody else out, and whoever set it in.
async fn set_password(_: Instructor, site: Site, mut posted: Posted) -> Answer {
    let password = posted.take_required("password")?;
    if posted
        .take("repeated")
        .is_some_and(|repeated| repeated != password)
    {
        return Err(fault!("web.settings.differs").in_field("repeated").into());
    }
    posted.finish()?;
    let turn = site.sessions.turn().await;
    site.blocking(move |site| {
        let _turn = turn;
        site.password.set(&password)?;
        site.sessions.end_all();
        site.sessions.begin()
    })
    .await
}

async fn lift_password(_: Instructor, site: Site) -> Answer<Json<Value>> {
    site.blocking(|site| site.password.lift()).await?;
    site.sessions.end_all();
    Ok(Json(json!({})))
}
