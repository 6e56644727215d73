//! The class list's page and API.

use axum::routing::{get, post};
use axum::{Json, Router};
use minijinja::{Value, context};
use serde_json::json;

use super::{labs_view, wanted_file};
use crate::classroom::class;
use crate::import;
use crate::lab::{Labs, hiding};
use crate::message::Result;
use crate::report::export::save_tables;
use crate::store::{Store, Student};
use crate::web::{Answer, Instructor, Posted, Site, Upload, Visit, data, download_file};

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/instructor/class", get(page))
        .route("/api/v1/class", get(list).post(add).delete(remove))
        .route("/api/v1/class/variants", post(deal))
        .route("/api/v1/class/hidden", get(hidden).put(hide))
}

async fn page(_: Instructor, site: Site, visit: Visit) -> Answer {
    site.store(move |store| {
        let students = store.class_list()?;
        let groups = students.chunk_by(|one, next| one.group == next.group);
        let groups: Vec<Value> = groups.map(data).collect();
        visit.page(
            "instructor/class.html",
            context! { groups, labs => labs_view(&Labs::load(store.folder()), &visit) },
        )
    })
    .await
}

/// Answers with the students that `act` finds or changes.
async fn answer(
    visit: Visit,
    act: impl FnOnce(&Store) -> Result<Vec<Student>> + Send + 'static,
) -> Answer {
    let site = visit.site.clone();
    site.store(move |store| visit.answer(&class::sheet(store, &act(store)?)))
        .await
}

async fn list(_: Instructor, site: Site, visit: Visit, mut query: Posted) -> Answer {
    let group = query.take("group");
    let Some(wanted) = wanted_file(query, &["csv", "xlsx"], visit.lang)? else {
        return answer(visit, move |store| class::list(store, group.as_deref())).await;
    };
    let stem = text!("group.class.title").render(visit.lang);
    let name = wanted.name(&[&stem, group.as_deref().unwrap_or_default()]);
    download_file(&site, &name, move |site, path| {
        let store = Store::open(&site.folder)?;
        let table = class::table(&store, &class::list(&store, group.as_deref())?);
        save_tables(&[table], visit.lang, wanted.dialect, path)
    })
    .await
}

async fn add(_: Instructor, visit: Visit, mut upload: Upload) -> Answer {
    let [group, lab, sheet] = ["group", "lab", "sheet"].map(|name| upload.fields.take(name));
    upload.fields.finish()?;
    let options = import::Options {
        sheet,
        ..import::Options::default()
    };
    answer(visit, move |store| {
        let bytes = upload.take_bytes()?;
        class::import(store, &bytes, &options, group.as_deref(), lab.as_deref())
    })
    .await
}

async fn deal(_: Instructor, visit: Visit, mut posted: Posted) -> Answer {
    let (lab, group) = (posted.take_required("lab")?, posted.take("group"));
    posted.finish()?;
    answer(visit, move |it| class::deal(it, &lab, group.as_deref())).await
}

async fn remove(_: Instructor, site: Site, mut posted: Posted) -> Answer<Json<serde_json::Value>> {
    let (group, student) = (posted.take_required("group")?, posted.take("student"));
    posted.finish()?;
    let removed = site
        .store(move |store| class::remove(store, &group, student.as_deref()))
        .await?;
    Ok(Json(json!({"removed": removed})))
}

async fn hidden(_: Instructor, site: Site) -> Answer<Json<serde_json::Value>> {
    let labs = site.store(hiding::hidden_labs).await?;
    Ok(Json(json!({"hidden": labs})))
}

async fn hide(_: Instructor, site: Site, mut posted: Posted) -> Answer<Json<serde_json::Value>> {
    let (lab, is_hidden) = (posted.take_required("lab")?, posted.take_flag("hidden")?);
    posted.finish()?;
    let labs = site
        .store(move |store| hiding::set_hidden(store, &lab, is_hidden))
        .await?;
    Ok(Json(json!({"hidden": labs})))
}
