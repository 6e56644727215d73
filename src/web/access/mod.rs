//! Who may reach the station: the Host and Origin checks, the access key and the instructor.

mod key;
mod password;
mod sessions;

use std::net::IpAddr;
use std::time::Duration;

use axum::Router;
use axum::extract::{ConnectInfo, Request};
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, HOST, ORIGIN, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{Redirect, Response};

pub use key::Key;
pub use password::Password;
pub use sessions::{Instructor, Sessions};

use super::failure::{self, refusal};
use super::limits::Peer;
use super::{Site, Visit};
use crate::message::{Error, Result};

const PAUSE_AFTER_WRONG_GUESS: Duration = Duration::from_secs(1);
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self' data:; connect-src 'self'; form-action 'self'; frame-ancestors 'none'; \
    base-uri 'none'";

pub fn routes() -> Router<Site> {
    sessions::routes()
}

/// Stands before every route: admits the request, words its failure and sets the safety headers.
pub async fn gate(
    site: Site,
    ConnectInfo(peer): ConnectInfo<Peer>,
    request: Request,
    next: Next,
) -> Response {
    let (parts, body) = request.into_parts();
    let visit = Visit::of(&parts, &site);
    let route = parts.extensions.get().cloned();
    let wants_quiet = parts.headers.contains_key("x-status-in-header");
    let stopped = match (foreign(&parts, site.key.is_some()), &site.key) {
        (Some(error), _) => Some(refusal(StatusCode::FORBIDDEN, error)),
        (None, Some(key)) => key.intercept(&parts, peer.address).await,
        (None, None) => None,
    };
    let response = match stopped {
        Some(response) => response,
        None => next.run(Request::from_parts(parts, body)).await,
    };
    let mut response = failure::word(response, &visit, route).await;
    if wants_quiet {
        failure::move_status_to_header(&mut response);
    }
    for (name, value) in [
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (REFERRER_POLICY, "same-origin"),
        (CACHE_CONTROL, "no-store"),
    ] {
        let header = response.headers_mut().entry(name);
        header.or_insert(HeaderValue::from_static(value));
    }
    response
}

/// Why the request seems to come from another website. Such a site can point its own name at this
/// computer, so without a key only this computer's names are served.
fn foreign(parts: &Parts, has_key: bool) -> Option<Error> {
    let header = |name: &str| Some(parts.headers.get(name)?.to_str().unwrap_or_default());
    let host = header(HOST.as_str()).unwrap_or_default();
    if !has_key && !is_loopback(host) {
        return Some(fault!("web.access.host", host));
    }
    let other_origin = header(ORIGIN.as_str()).is_some_and(|origin| {
        origin
            .split_once("://")
            .is_none_or(|(_, name)| name != host)
    });
    let other_site = matches!(header("sec-fetch-site"), Some("cross-site" | "same-site"));
    let follows_link = parts.method.is_safe()
        && header("sec-fetch-dest") == Some("document")
        && !parts.uri.path().starts_with("/api/");
    (other_origin || other_site && !follows_link).then(|| fault!("web.access.origin"))
}

fn is_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost")
            || name
                .parse()
                .is_ok_and(|address: IpAddr| address.is_loopback())
    })
}

/// Back to one of the station's own pages, and never to another site.
pub fn return_to(address: Option<&str>) -> Redirect {
    let is_ours = |address: &&str| {
        let plain = |byte: u8| byte.is_ascii_graphic() && byte != b'\\';
        address.starts_with('/') && !address.starts_with("//") && address.bytes().all(plain)
    };
    Redirect::to(address.filter(is_ours).unwrap_or("/"))
}

/// Takes as long wherever the two differ.
fn same_secret(one: &str, other: &str) -> bool {
    let pairs = one.bytes().zip(other.bytes());
    one.len() == other.len() && pairs.fold(0, |differences, (a, b)| differences | (a ^ b)) == 0
}

fn random_token() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|cause| fault!("web.error.internal", cause = cause.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}
