//! The API of one recording for a point: start it, stop it, look at what was found, accept it.

use std::time::Duration;

use super::visit::WorkVisit;
use super::works::state;
use crate::app::works;
use crate::lab::{Choice, Pick};
use crate::message::Result;
use crate::sheet::Part;
use crate::station::{LinkState, Status};
use crate::store::{Recording, Store};
use crate::web::limits::MOST_ANALYSED;
use crate::web::{Answer, Posted, Site, Visit};

const LOOK_EVERY: Duration = Duration::from_millis(50);

/// Each look at the attempt reads it whole, and one left running overnight would not fit in memory.
fn readable(store: &Store, id: i64) -> Result<Recording> {
    let recording = store.recording(id)?;
    match recording.samples as f64 > MOST_ANALYSED {
        true => Err(fault!("lab.page.too_long", millions = MOST_ANALYSED / 1e6)),
        false => Ok(recording),
    }
}

/// On the simulator a new recording must not begin under the last one's load.
fn await_release(site: &Site) {
    let is_loaded = || site.simulator().is_ok_and(|it| it.is_letting_go());
    let is_idle =
        |status: Status| status.link == LinkState::Streaming && status.recording.is_none();
    while is_loaded() && is_idle(site.station.status()) {
        std::thread::sleep(LOOK_EVERY);
    }
}

/// Starts a recording, or with `recording` takes up one that exists.
pub async fn begin(at: WorkVisit, mut posted: Posted) -> Answer {
    at.change(move |Visit { site, lang, .. }, store, work| {
        let kind = posted.take("kind");
        let measurement = work.lab.measurement(kind.as_deref())?.clone();
        let form = works::attempt_form(work, &measurement)?;
        let existing = posted.take_count("recording")?;
        let given = form.check_all(&posted.0)?;
        let record = |request| match existing {
            Some(id) => readable(store, id as i64).map_err(|error| error.in_field("recording")),
            None => {
                await_release(site);
                let started = site.station.start(request)?;
                // What the last person loaded the bench with is not this student's peak.
                site.station.reset_peaks();
                store.recording(started)
            }
        };
        works::begin_attempt(store, work, &measurement, &given, *lang, record)
    })
    .await
}

/// Has the simulator do what the student's hands would, and answers when it has finished.
pub async fn perform(site: Site, at: WorkVisit) -> Answer {
    let playing = at.read(|visit, _, work| {
        let attempt = work.waiting_attempt()?;
        let measurement = work.lab.measurement(Some(&attempt.kind))?;
        let scene = measurement.scene(work.ready_setup()?, &attempt.conditions)?;
        Ok((visit.site.simulator()?.play(scene)?, work, visit.lang))
    });
    let (play, work, lang) = playing.await?;
    while !play.may_stop() && site.station.status().recording.is_some() {
        tokio::time::sleep(LOOK_EVERY).await;
    }
    Ok(state(&work, lang)?)
}

pub async fn stop(at: WorkVisit) -> Answer {
    at.read(|visit, store, work| {
        works::stop_attempt(&visit.site.station, store, &work)?;
        state(&work, visit.lang)
    })
    .await
}

/// The recording itself is kept.
pub async fn dismiss(at: WorkVisit) -> Answer {
    at.change(|visit, store, work| {
        works::stop_attempt(&visit.site.station, store, work)?;
        work.dismiss_attempt(store)
    })
    .await
}

fn choice(mut posted: Posted) -> Result<Choice> {
    let times = [
        posted.take_number("pick_s")?,
        posted.take_number("from_s")?,
        posted.take_number("to_s")?,
    ];
    let alternatives = Vec::from_iter(posted.take_count("alternative")?);
    posted.take("lang");
    posted.finish()?;
    let pick = Pick::from_times(times)?;
    Ok(Choice { pick, alternatives })
}

pub async fn preview(at: WorkVisit, query: Posted) -> Answer {
    let choice = choice(query)?;
    at.read(move |visit, store, work| {
        let (_, mut sheet) = work.preview(store, choice, visit.lang)?;
        let summary = sheet.parts.iter().find_map(|part| match part {
            Part::Paragraph(text) => Some(text.render(visit.lang)),
            _ => None,
        });
        sheet.set("summary", summary);
        visit.answer(&sheet)
    })
    .await
}

pub async fn accept(at: WorkVisit, posted: Posted) -> Answer {
    let choice = choice(posted)?;
    at.change(|_, store, work| work.accept(store, choice)).await
}
