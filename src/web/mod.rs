//! The station in the browser: pages, their JSON API, and the server of both.

mod access;
mod assets;
mod bench;
mod calculations;
mod calibration;
mod cookies;
mod download;
mod failure;
mod fields;
mod fit;
mod format;
mod front;
mod instructor;
mod kept;
mod labs;
mod limits;
mod posted;
mod reading;
mod recordings;
mod settings;
mod sheets;
mod site;
mod spool;
mod templates;
mod visit;

use std::collections::HashMap;
use std::time::Duration;

use axum::extract::{DefaultBodyLimit, Query};
use axum::http::Uri;
use axum::{Router, middleware};
use futures_util::FutureExt;
use tokio::net::TcpListener;

use access::Instructor;
pub use bench::link::{connect_and_remember, remembered};
use download::{download, download_file, printable};
use failure::{Answer, Refused};
use format::FileFormat;
use limits::{Door, Limits, Peer, Turns};
use posted::Posted;
use reading::Upload;
pub use site::Options;
use site::Site;
use templates::data;
pub use templates::urlencode;
use visit::Visit;

use crate::message::Result;

/// Serves until `shutdown`, and then lets the requests under way finish.
pub async fn serve(
    listener: TcpListener,
    options: Options,
    shutdown: impl Future<Output = ()> + Send + 'static,
) -> Result<()> {
    /// A browser that has stopped reading must not keep the program alive.
    const GRACE_PERIOD: Duration = Duration::from_secs(2);
    let failed = |cause| fault!("web.error.internal", cause);
    let shutdown = shutdown.boxed().shared();
    let port = listener.local_addr().map_err(failed)?.port();
    let site = Site::new(options, port, shutdown.clone());
    let door = Door::new(listener, Limits::USUAL);
    let service = router(site).into_make_service_with_connect_info::<Peer>();
    let server = axum::serve(door, service).with_graceful_shutdown(shutdown.clone());
    tokio::select! {
        outcome = server => outcome.map_err(failed),
        () = shutdown.then(|()| tokio::time::sleep(GRACE_PERIOD)) => Ok(()),
    }
}

fn router(site: Site) -> Router {
    Router::new()
        .merge(access::routes())
        .merge(assets::routes())
        .merge(front::routes())
        .merge(bench::routes())
        .merge(recordings::routes())
        .merge(calculations::routes())
        .merge(fit::routes())
        .merge(settings::routes())
        .merge(labs::routes())
        .merge(calibration::routes())
        .merge(instructor::routes())
        .layer(DefaultBodyLimit::max(limits::BODY_BYTES))
        .layer(middleware::from_fn_with_state(
            Turns::new(Limits::USUAL),
            limits::enforce,
        ))
        .layer(middleware::from_fn_with_state(site.clone(), access::gate))
        .with_state(site)
}

fn query_value(uri: &Uri, name: &str) -> Option<String> {
    let mut query = Query::<HashMap<String, String>>::try_from_uri(uri).ok()?;
    query.remove(name)
}
