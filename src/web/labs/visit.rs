//! A request about one lab work, which its address names.

use std::sync::{Mutex, PoisonError};

use axum::extract::rejection::PathRejection;
use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;

use super::works::state;
use crate::lab::LabWork;
use crate::message::Result;
use crate::store::Store;
use crate::web::{Answer, Site, Visit};

#[derive(Clone)]
pub struct WorkVisit(pub Visit, pub i64);

impl FromRequestParts<Site> for WorkVisit {
    type Rejection = PathRejection;

    async fn from_request_parts(parts: &mut Parts, site: &Site) -> Result<Self, PathRejection> {
        let Path(id) = Path::from_request_parts(parts, site).await?;
        Ok(Self(Visit::of(parts, site), id))
    }
}

impl WorkVisit {
    /// Loads the work off the runtime, and does something with it.
    pub async fn read<T: Send + 'static>(
        self,
        act: impl FnOnce(&Visit, &Store, LabWork) -> Result<T> + Send + 'static,
    ) -> Answer<T> {
        let (site, Self(visit, id)) = (self.0.site.clone(), self);
        site.store(move |store| act(&visit, store, LabWork::load(store, id)?))
            .await
    }

    /// Adds to its journal, and answers with its new state. Such steps take turns, so that each sees the last.
    pub async fn change(
        self,
        act: impl FnOnce(&Visit, &Store, &mut LabWork) -> Result<()> + Send + 'static,
    ) -> Answer {
        static TURNS: [Mutex<()>; 64] = [const { Mutex::new(()) }; 64];
        let (site, Self(visit, id)) = (self.0.site.clone(), self);
        site.store(move |store| {
            let turn = &TURNS[id.unsigned_abs() as usize % TURNS.len()];
            let _turn = turn.lock().unwrap_or_else(PoisonError::into_inner);
            let mut work = LabWork::load(store, id)?;
            act(&visit, store, &mut work)?;
            state(&work, visit.lang)
        })
        .await
    }
}
