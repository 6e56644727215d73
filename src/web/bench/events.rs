//! The live feed, as server-sent events. A slow reader loses frames and holds nothing up.

use std::time::Duration;

use axum::http::StatusCode;
use axum::response::sse::{Event, Sse};
use axum::response::{IntoResponse, Response};
use futures_util::stream::{StreamExt, unfold};
use tokio::sync::broadcast::error::RecvError;
use tokio::time::{MissedTickBehavior, interval};

use super::described;
use crate::web::failure::refusal;
use crate::web::limits::MOST_FEEDS;
use crate::web::{Site, Visit};

const STATUS_EVERY: Duration = Duration::from_millis(200);
const RECONNECT_AFTER: Duration = Duration::from_secs(1);

pub async fn stream(site: Site, visit: Visit) -> Response {
    let Ok(place) = site.feeds.clone().try_acquire_owned() else {
        let error = fault!("web.error.too_many_feeds", most = MOST_FEEDS);
        return refusal(StatusCode::SERVICE_UNAVAILABLE, error);
    };
    let mut clock = interval(STATUS_EVERY);
    clock.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let stopping = site.stopping.clone();
    let feed = (site.station.subscribe(), clock, site, place);
    let events = unfold(
        feed,
        move |(mut frames, mut clock, site, place)| async move {
            let named = |name| Event::default().event(name);
            let event = tokio::select! {
                biased;
                _ = clock.tick() => named("status").retry(RECONNECT_AFTER).json_data(described(&site, visit.lang)),
                frame = frames.recv() => match frame {
                    Ok(frame) => named("frame").json_data(&*frame),
                    Err(RecvError::Lagged(_)) => {
                        frames = frames.resubscribe();
                        Ok(named("skipped").data("{}"))
                    }
                    Err(RecvError::Closed) => return None,
                },
            };
            Some((event, (frames, clock, site, place)))
        },
    );
    Sse::new(events.take_until(stopping)).into_response()
}
