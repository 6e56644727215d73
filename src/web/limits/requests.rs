//! How many requests are served at once, and how long a body may take to arrive.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::body::{Body, HttpBody};
use axum::extract::{ConnectInfo, Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::Response;
use futures_util::stream::{StreamExt, unfold};
use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout_at};

use super::{BODY_BYTES, Limits, Peer, UPLOAD_BYTES};
use crate::message::Error;
use crate::web::failure::refusal;

/// What the bench's buttons send is far less, so they never wait behind an upload.
const SMALL_BODY_BYTES: u64 = 16 << 10;

#[derive(Clone)]
pub struct Turns {
    limits: Limits,
    requests: Arc<Semaphore>,
    large_bodies: Arc<Semaphore>,
}

impl Turns {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            requests: Arc::new(Semaphore::new(limits.requests)),
            large_bodies: Arc::new(Semaphore::new(limits.large_bodies)),
        }
    }
}

pub fn too_large() -> Error {
    fault!(
        "web.error.too_large",
        body = BODY_BYTES >> 20,
        upload = UPLOAD_BYTES >> 20
    )
}

pub async fn enforce(
    State(turns): State<Turns>,
    ConnectInfo(peer): ConnectInfo<Peer>,
    request: Request,
    next: Next,
) -> Response {
    let declared = request.body().size_hint().exact();
    if declared > Some(UPLOAD_BYTES as u64) {
        return refusal(StatusCode::PAYLOAD_TOO_LARGE, too_large());
    }
    let Ok(turn) = turns.requests.try_acquire_owned() else {
        return refusal(StatusCode::SERVICE_UNAVAILABLE, fault!("web.error.busy"));
    };
    let held = (turn, peer.serve());
    let _large_turn = match declared {
        Some(..=SMALL_BODY_BYTES) => None,
        _ => turns.large_bodies.acquire().await.ok(),
    };
    let has_stalled = Arc::<AtomicBool>::default();
    let request = request.map(|body| hurried(body, turns.limits, Arc::clone(&has_stalled)));
    let response = next.run(request).await;
    if has_stalled.load(Ordering::Relaxed) {
        return refusal(StatusCode::REQUEST_TIMEOUT, fault!("web.error.slow"));
    }
    response.map(|body| holding(body, held))
}

/// A body that fails if it pauses or drags on. Its time counts from when it is first asked for.
fn hurried(body: Body, limits: Limits, has_stalled: Arc<AtomicBool>) -> Body {
    let start = (body.into_data_stream(), None, has_stalled);
    let chunks = unfold(start, move |(mut chunks, end, has_stalled)| async move {
        let now = Instant::now();
        let end = end.unwrap_or(now + limits.body);
        let chunk = match timeout_at(end.min(now + limits.pause_in_body), chunks.next()).await {
            Ok(chunk) => chunk?,
            Err(elapsed) => {
                has_stalled.store(true, Ordering::Relaxed);
                Err(axum::Error::new(io::Error::from(elapsed)))
            }
        };
        Some((chunk, (chunks, Some(end), has_stalled)))
    });
    Body::from_stream(chunks.fuse())
}

/// A feed or a download is still being served after its handler has returned.
fn holding(body: Body, held: impl Send + 'static) -> Body {
    if body.size_hint().exact().is_some() {
        return body;
    }
    Body::from_stream(body.into_data_stream().inspect(move |_| {
        let _ = &held;
    }))
}
