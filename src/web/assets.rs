//! The scripts, styles and templates that are built into the program.

use axum::Router;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use include_dir::{Dir, include_dir};

use super::App;
use crate::report;

pub static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/assets/web");

pub fn routes() -> Router<App> {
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
        "styles/sheet.css" => Some(report::SHEET_CSS.as_bytes()),
        _ => FILES.get_file(&path).map(|file| file.contents()),
    };
    match contents {
        Some(contents) => ([(CONTENT_TYPE, media_type)], contents).into_response(),
        None => StatusCode::NOT_FOUND.into_response(),
    }
}
