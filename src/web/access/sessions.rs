//! Signing the instructor in and out, and the guard of the instructor's routes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use minijinja::context;
use serde_json::json;

use super::{PAUSE_AFTER_WRONG_GUESS, random_token, return_to, same_secret};
use crate::device::uptime;
use crate::message::Result;
use crate::web::failure::refusal_on_page;
use crate::web::{Answer, Posted, Site, Visit, cookies};

/// The bench PC is shared, and an instructor may walk away from it.
const IDLE_LIMIT: Duration = Duration::from_secs(30 * 60);
const TOKEN_HEADER: &str = "x-instructor-token";

/// A handler that takes this runs only for the instructor, or while no password is set.
pub struct Instructor;

impl FromRequestParts<Site> for Instructor {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, site: &Site) -> Result<Self, Response> {
        let is_instructor = Visit::of(parts, site).is_instructor;
        is_instructor.then_some(Self).ok_or_else(Self::refusal)
    }
}

impl Instructor {
    /// What anybody else is answered.
    pub fn refusal() -> Response {
        let error = fault!("web.access.instructor_only");
        refusal_on_page(StatusCode::FORBIDDEN, error, "sign-in.html")
    }
}

pub struct Sessions {
    cookie: String,
    /// Each token, and when it was last used.
    open: Mutex<Vec<(String, Instant)>>,
    /// Passwords are tried one at a time, which bounds both guessing and the hashes' memory.
    turn: Arc<tokio::sync::Mutex<()>>,
}

impl Sessions {
    pub fn new(port: u16) -> Self {
        Self {
            cookie: format!("udm_instructor_{port}"),
            open: Mutex::default(),
            turn: Arc::default(),
        }
    }

    fn current(&self) -> MutexGuard<'_, Vec<(String, Instant)>> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|(_, used)| uptime::now() - *used < IDLE_LIMIT);
        open
    }

    fn token<'a>(&self, headers: &'a HeaderMap) -> &'a str {
        let sent = headers
            .get(TOKEN_HEADER)
            .and_then(|token| token.to_str().ok());
        sent.or_else(|| cookies::read(headers, &self.cookie))
            .unwrap_or_default()
    }

    pub fn is_signed_in(&self, headers: &HeaderMap) -> bool {
        let token = self.token(headers);
        let mut open = self.current();
        let session = open.iter_mut().find(|(known, _)| same_secret(known, token));
        session.map(|(_, used)| *used = uptime::now()).is_some()
    }

    /// Opens a session, and answers with its cookie and token.
    pub fn begin(&self) -> Result<Response> {
        let token = random_token()?;
        self.current().push((token.clone(), uptime::now()));
        let cookie = cookies::set(&self.cookie, &token, None);
        Ok((cookie, Json(json!({"token": token}))).into_response())
    }

    /// To be held while a password is hashed.
    pub async fn turn(&self) -> tokio::sync::OwnedMutexGuard<()> {
        self.turn.clone().lock_owned().await
    }

    pub fn end_all(&self) {
        self.current().clear();
    }
}

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/sign-in", get(sign_in_page))
        .route("/sign-out", post(sign_out_page))
        .route("/api/v1/session", post(sign_in).delete(sign_out))
}

async fn sign_in_page(visit: Visit, mut query: Posted) -> Answer {
    let next = query.take("next");
    match visit.is_instructor {
        true => Ok(return_to(next.as_deref()).into_response()),
        false => Ok(visit.page("sign-in.html", context! {})?),
    }
}

async fn sign_in(site: Site, mut posted: Posted) -> Answer {
    let password = posted.take("password").unwrap_or_default();
    // The queue for a turn may be long, and must hold little.
    drop(posted);
    let turn = site.sessions.turn().await;
    let attempt = site.blocking(move |site| {
        let _turn = turn;
        let accepted = site.password.accepts(&password)?;
        if !accepted {
            std::thread::sleep(PAUSE_AFTER_WRONG_GUESS);
        }
        Ok(accepted)
    });
    if attempt.await? {
        return Ok(site.sessions.begin()?);
    }
    let error = fault!("web.access.wrong_password").in_field("password");
    Ok(refusal_on_page(
        StatusCode::FORBIDDEN,
        error,
        "sign-in.html",
    ))
}

async fn sign_out(site: Site, headers: HeaderMap) -> Json<serde_json::Value> {
    let token = site.sessions.token(&headers);
    site.sessions.current().retain(|(known, _)| known != token);
    Json(json!({}))
}

async fn sign_out_page(site: Site, headers: HeaderMap) -> impl IntoResponse {
    let _ = sign_out(site, headers).await;
    return_to(None)
}
