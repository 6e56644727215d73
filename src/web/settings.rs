//! The instructor's settings: the password, the bench's constants and the reports' title page.

use axum::routing::{get, put};
use axum::{Json, Router};
use minijinja::context;
use serde_json::{Value, json};

use super::{Answer, Instructor, Posted, Site, Visit, data};
use crate::lab::BenchFile;
use crate::message::Result;
use crate::sheet::Institution;
use crate::store::Store;

const LONGEST_FIELD: usize = 300;

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/settings", get(page))
        .route("/api/v1/settings/bench", get(constants).put(save_constants))
        .route(
            "/api/v1/settings/title-page",
            get(title_page).put(save_title_page),
        )
        .route(
            "/api/v1/settings/password",
            put(set_password).delete(lift_password),
        )
}

async fn page(_: Instructor, site: Site, visit: Visit, mut query: Posted) -> Answer {
    let is_example = query.take_flag("example")?;
    // A damaged store must not lock the instructor out of the other settings.
    let institution = site.store(institution).await.ok();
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
            is_example,
            title_page => data(&institution),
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

async fn save_constants(_: Instructor, site: Site, Posted(given): Posted) -> Answer<Json<Value>> {
    BenchFile::form().check_all(&given)?;
    site.blocking(|site| {
        let bench = BenchFile::from_json(given)?;
        bench.save(&site.folder).map(|()| Json(bench.json()))
    })
    .await
}

fn institution(store: &Store) -> Result<Institution> {
    Ok(store.setting(Institution::SETTING)?.unwrap_or_default())
}

async fn title_page(_: Instructor, site: Site) -> Answer<Json<Institution>> {
    site.store(|store| institution(store).map(Json)).await
}

async fn save_title_page(
    _: Instructor,
    site: Site,
    mut posted: Posted,
) -> Answer<Json<Institution>> {
    let mut field = |name| match posted.take(name).unwrap_or_default().trim() {
        words if words.chars().count() <= LONGEST_FIELD => Ok(words.replace("\r\n", "\n")),
        _ => Err(fault!("lab.too_long", longest = LONGEST_FIELD).in_field(name)),
    };
    let given = Institution {
        university: field("university")?,
        department: field("department")?,
        course: field("course")?,
        instructor: field("instructor")?,
        city: field("city")?,
    };
    posted.finish()?;
    site.store(move |store| {
        store.set_setting(Institution::SETTING, &given)?;
        Ok(Json(given))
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
