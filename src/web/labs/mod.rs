//! The lab works, step by step.

mod attempt;
mod choices;
mod measure;
mod pages;
mod tally;
mod visit;
mod works;

use axum::Router;
use axum::routing::{get, post, put};

pub use tally::Tallies;

use super::Site;

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/labs", get(pages::list))
        .route("/labs/{id}", get(pages::resume))
        .route("/labs/{id}/inputs", get(pages::inputs))
        .route("/labs/{id}/setup", get(pages::preparation))
        .route("/labs/{id}/measure", get(measure::page))
        .route("/labs/{id}/compare", get(pages::comparison))
        .route("/labs/{id}/report", get(pages::conclusion))
        .route("/labs/{id}/print", get(pages::print))
        .route("/api/v1/labs", get(works::labs))
        .route("/api/v1/works", post(works::begin))
        .route("/api/v1/works/{id}", get(works::one))
        .route("/api/v1/works/{id}/inputs", put(works::set_inputs))
        .route("/api/v1/works/{id}/answers", put(works::answer))
        .route("/api/v1/works/{id}/points", post(works::add_typed))
        .route(
            "/api/v1/works/{id}/points/{number}/exclusion",
            put(works::exclude).delete(works::restore),
        )
        .route(
            "/api/v1/works/{id}/points/{number}/alternative",
            post(works::choose),
        )
        .route("/api/v1/works/{id}/conclusion", put(works::conclude))
        .route("/api/v1/works/{id}/report", get(works::report))
        .route(
            "/api/v1/works/{id}/attempt",
            post(attempt::begin)
                .get(attempt::preview)
                .delete(attempt::dismiss),
        )
        .route("/api/v1/works/{id}/attempt/perform", post(attempt::perform))
        .route("/api/v1/works/{id}/attempt/events", get(tally::events))
        .route("/api/v1/works/{id}/attempt/stop", post(attempt::stop))
        .route("/api/v1/works/{id}/attempt/accept", post(attempt::accept))
}
