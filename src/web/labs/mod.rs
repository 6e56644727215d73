//! The lab works, step by step.

use axum::Router;

use super::App;

pub fn routes() -> Router<App> {
    Router::new()
}
