//! The front page and the language switch.

use axum::Router;
use axum::response::IntoResponse;
use axum::routing::{get, post};
use minijinja::context;

use super::access::return_to;
use super::visit::LANGUAGE_COOKIE;
use super::{Answer, Posted, Site, Visit, cookies};
use crate::message::Lang;

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/", get(front))
        .route("/language", post(switch_language))
}

async fn front(visit: Visit) -> Answer {
    Ok(visit.page("front.html", context! {})?)
}

async fn switch_language(visit: Visit, mut posted: Posted) -> impl IntoResponse {
    let chosen = posted.take("to").and_then(|tag| Lang::from_tag(&tag));
    let tag = chosen.unwrap_or(visit.lang).tag();
    let cookie = cookies::set(LANGUAGE_COOKIE, tag, Some(cookies::YEAR_S));
    // A language in the address would outrank the switch.
    let other = if tag == "ru" { "lang=en" } else { "lang=ru" };
    let next = posted
        .take("next")
        .map(|address| address.replace(other, &format!("lang={tag}")));
    (cookie, return_to(next.as_deref()))
}
