//! Calibration in the browser: the wizard, the quick check and the bench's files.

mod draft;
mod files;
mod pages;
mod wizard;

use axum::Router;
use axum::routing::{delete, get, post};

use super::Site;

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/calibration", get(pages::wizard))
        .route("/calibration/check", get(pages::check))
        .route("/calibration/files/{file}", get(pages::certificate))
        .route("/api/v1/calibrations", get(files::list).post(files::import))
        .route("/api/v1/calibrations/{file}", get(files::one))
        .route("/api/v1/calibrations/{file}/file", get(files::file))
        .route("/api/v1/calibrations/{file}/use", post(files::choose))
        .route("/api/v1/calibrating", get(wizard::progress))
        .route("/api/v1/calibrating/start", post(wizard::start))
        .route("/api/v1/calibrating/simulate", post(wizard::simulate))
        .route("/api/v1/calibrating/finish", post(wizard::finish))
        .route("/api/v1/calibrating/cancel", post(wizard::cancel))
        .route(
            "/api/v1/calibrating/loadings/{recording}",
            delete(wizard::remove),
        )
        .route("/api/v1/calibrating/preview", post(wizard::preview))
        .route("/api/v1/calibrating/save", post(wizard::save))
}
