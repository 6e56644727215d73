//! The count of events while a lab records, shared by all who ask for it.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use axum::Json;
use serde_json::{Value, json};

use super::visit::WorkVisit;
use crate::lab::{LabWork, Tally, Watch};
use crate::message::Result;
use crate::store::Store;
use crate::web::Answer;

/// A search is followed by a rest this many times as long, so it takes a fifth of a core at most.
const REST: u32 = 4;

/// A bench makes one recording at a time, so one is watched.
#[derive(Default)]
pub struct Tallies(Mutex<Latest>);

#[derive(Default)]
struct Latest {
    watch: Option<Watch>,
    answer: Option<Counted>,
}

struct Counted {
    /// The work's id and the recording's uuid.
    about: (i64, String),
    tally: Tally,
    good_until: Instant,
}

impl Tallies {
    fn of(&self, store: &Store, work: &LabWork) -> Result<Tally> {
        let about = (work.work.id, work.waiting_attempt()?.recording.clone());
        let mut latest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let began = Instant::now();
        let is_good = |answer: &&Counted| answer.about == about && began < answer.good_until;
        if let Some(answer) = latest.answer.as_ref().filter(is_good) {
            return Ok(answer.tally.clone());
        }
        let tally = work.tally(store, &mut latest.watch)?;
        latest.answer = Some(Counted {
            about,
            tally: tally.clone(),
            good_until: Instant::now() + REST * began.elapsed(),
        });
        Ok(tally)
    }
}

pub async fn events(at: WorkVisit) -> Answer<Json<Value>> {
    let tally = at.read(|visit, store, work| visit.site.tallies.of(store, &work));
    Ok(Json(json!(tally.await?)))
}
