//! The instructor's own labs: their page, their editor and their API.

use axum::extract::Path;
use axum::routing::{get, post};
use axum::{Json, Router};
use minijinja::context;
use serde_json::{Value, json};

use crate::app::lab_files;
use crate::lab::{LARGEST_PICTURE_KB, LabFile, LabFolder, template};
use crate::message::Lang;
use crate::web::{Answer, Instructor, Posted, Site, Upload, Visit, data, download};

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/instructor/labs", get(page))
        .route("/instructor/labs/edit", get(editor))
        .route("/api/v1/lab-files", get(list).post(add).put(save))
        .route("/api/v1/lab-files/preview", post(preview))
        .route("/api/v1/lab-files/{file}", get(fetch).delete(remove))
}

fn listing(folder: &LabFolder, lang: Lang) -> Value {
    let row = |found: LabFile| {
        let source = (found.lab.iter()).filter_map(|lab| lab.source.as_ref());
        let remarks = source.flat_map(|source| &source.remarks);
        json!({
            "file": found.file,
            "name": found.name,
            "title": found.lab.as_ref().ok().map(|lab| lab.wording.title.render(lang)),
            "warnings": remarks.map(|remark| remark.render(lang)).collect::<Value>(),
            "error": found.lab.as_ref().err().map(|error| error.text().render(lang)),
        })
    };
    json!({
        "folder": folder.path.display().to_string(),
        "files": folder.files().into_iter().map(row).collect::<Value>(),
        "pictures": folder.pictures(),
    })
}

async fn in_folder<T: Send + 'static>(
    site: Site,
    act: impl FnOnce(LabFolder) -> crate::message::Result<T> + Send + 'static,
) -> Answer<T> {
    site.blocking(|site| act(LabFolder::of(&site.folder))).await
}

async fn page(_: Instructor, site: Site, visit: Visit) -> Answer {
    in_folder(site, move |folder| {
        let labs = data(listing(&folder, visit.lang));
        visit.page(
            "instructor/labs.html",
            context! { labs, most_bytes => LARGEST_PICTURE_KB << 10 },
        )
    })
    .await
}

async fn editor(_: Instructor, site: Site, visit: Visit, mut query: Posted) -> Answer {
    let file = query.take("file");
    in_folder(site, move |folder| {
        let mut names = (1..).map(|number| format!("lab-{number}"));
        let text = match &file {
            Some(file) => folder.text_of(file)?,
            None => {
                let free = names.find(|name| folder.holder_of(name).is_none());
                template(&free.unwrap_or_default(), visit.lang)?
            }
        };
        visit.page("instructor/lab-editor.html", context! { file, text })
    })
    .await
}

async fn list(_: Instructor, site: Site, visit: Visit) -> Answer<Json<Value>> {
    in_folder(site, move |folder| Ok(Json(listing(&folder, visit.lang)))).await
}

async fn add(_: Instructor, site: Site, mut upload: Upload) -> Answer<Json<Value>> {
    upload.fields.finish()?;
    in_folder(site, move |folder| {
        let bytes = upload.take_bytes()?;
        Ok(Json(json!({"file": folder.add(&upload.name, &bytes)?})))
    })
    .await
}

async fn save(_: Instructor, site: Site, mut posted: Posted) -> Answer<Json<Value>> {
    let (opened, text) = (posted.take("file"), posted.take_required("text")?);
    posted.finish()?;
    in_folder(site, move |folder| {
        Ok(Json(
            json!({"file": folder.save(opened.as_deref(), &text)?}),
        ))
    })
    .await
}

async fn preview(_: Instructor, site: Site, visit: Visit, mut posted: Posted) -> Answer {
    let [opened, text] = ["file", "text"].map(|name| posted.take(name).unwrap_or_default());
    posted.finish()?;
    in_folder(site, move |folder| {
        let lab = folder.try_out(&opened, text.as_bytes()).lab?;
        visit.answer(&lab_files::preview(&lab, visit.lang)?)
    })
    .await
}

async fn fetch(_: Instructor, site: Site, Path(file): Path<String>) -> Answer {
    in_folder(site, move |folder| {
        Ok(download(&file, folder.bytes_of(&file)?))
    })
    .await
}

async fn remove(_: Instructor, site: Site, Path(file): Path<String>) -> Answer<Json<Value>> {
    in_folder(site, move |folder| {
        folder
            .remove(&file)
            .map(|()| Json(json!({"removed": file})))
    })
    .await
}
