//! The lab works, step by step.

mod attempt;
mod choices;
mod measure;
mod pages;
mod tally;
mod works;

use std::sync::{Mutex, PoisonError};

use axum::Router;
use axum::routing::{get, post, put};

pub use tally::Tallies;

use super::Site;
use crate::lab::LabWork;
use crate::message::Result;
use crate::store::Store;
use crate::web::Answer;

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

/// Loads a work off the runtime, and does something with it.
async fn with_work<T: Send + 'static>(
    site: &Site,
    id: i64,
    act: impl FnOnce(&Site, &Store, LabWork) -> Result<T> + Send + 'static,
) -> Answer<T> {
    let shared = site.clone();
    site.store(move |store| act(&shared, store, LabWork::load(store, id)?))
        .await
}

/// The same for a step that adds to the journal. Such steps take turns, so that each sees the last.
async fn changing_work<T: Send + 'static>(
    site: &Site,
    id: i64,
    act: impl FnOnce(&Site, &Store, LabWork) -> Result<T> + Send + 'static,
) -> Answer<T> {
    static TURNS: [Mutex<()>; 64] = [const { Mutex::new(()) }; 64];
    let shared = site.clone();
    site.store(move |store| {
        let turn = &TURNS[id.unsigned_abs() as usize % TURNS.len()];
        let _turn = turn.lock().unwrap_or_else(PoisonError::into_inner);
        act(&shared, store, LabWork::load(store, id)?)
    })
    .await
}
