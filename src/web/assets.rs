//! Serves the scripts, styles and icon.

use axum::Router;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use super::Site;
use crate::resources;

pub fn routes() -> Router<Site> {
    Router::new().route("/assets/{*path}", get(asset))
}

async fn asset(Path(path): Path<String>) -> Response {
    let media_type = match path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => return StatusCode::NOT_FOUND.into_response(),
    };
    let contents = match path.as_str() {
        "styles/sheet.css" => resources::get("assets/report/sheet.css"),
        _ => resources::get(&format!("assets/web/{path}")),
    };
    match contents {
        Some(contents) => ([(CONTENT_TYPE, media_type)], contents).into_response(),
        None => StatusCode::NOT_FOUND.into_response(),
    }
}
