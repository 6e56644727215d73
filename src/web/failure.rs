//! Turns an error into a page or a JSON document, in the visitor's language.

use axum::Json;
use axum::body::to_bytes;
use axum::extract::MatchedPath;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use minijinja::context;
use serde_json::json;

use std::iter::once;

use super::Visit;
use super::limits::too_large;
use crate::message::{Error, ErrorKind, Text};

/// Rides on a response until [`word`] knows the language.
#[derive(Clone)]
struct Failure {
    error: Error,
    template: &'static str,
}

/// What a handler returns.
pub type Answer<T = Response> = Result<T, Refused>;

pub struct Refused(Error);

impl From<Error> for Refused {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Refused {
    fn into_response(self) -> Response {
        let status = match self.0.kind {
            ErrorKind::Data => StatusCode::UNPROCESSABLE_ENTITY,
            ErrorKind::Usage => StatusCode::BAD_REQUEST,
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::Conflict => StatusCode::CONFLICT,
        };
        refusal(status, self.0)
    }
}

/// An error with a status of its own.
pub fn refusal(status: StatusCode, error: Error) -> Response {
    refusal_on_page(status, error, "error.html")
}

/// The same, where a browser gets a page on which to put it right.
pub fn refusal_on_page(status: StatusCode, error: Error, template: &'static str) -> Response {
    (status, axum::Extension(Failure { error, template })).into_response()
}

/// Gives a body to a failed response, whether the failure is ours or the framework's.
pub async fn word(mut response: Response, visit: &Visit, route: Option<MatchedPath>) -> Response {
    let status = response.status();
    let media_type = response.headers().get(CONTENT_TYPE);
    let is_bare = media_type.is_none_or(|found| found.as_bytes().starts_with(b"text/plain"));
    let Failure { error, template } = match response.extensions_mut().remove() {
        Some(failure) => failure,
        None if status.as_u16() >= 400 && is_bare => Failure {
            error: explain(response).await,
            template: "error.html",
        },
        None => return response,
    };
    let errors = || once(&error).chain(&error.others);
    let whole = Text::join(errors().map(Error::text), "; ");
    log(
        status.as_u16(),
        route.as_ref().map(MatchedPath::as_str),
        &whole,
    );
    if visit.is_api() {
        let each = |error: &Error| json!({"field": error.field, "message": error.message.render(visit.lang)});
        let document = json!({
            "error": whole.render(visit.lang),
            "field": error.field,
            "errors": errors().map(each).collect::<Vec<_>>(),
        });
        return (status, Json(document)).into_response();
    }
    let values = context! { message => visit.text(&whole), next => visit.address.as_str() };
    match visit.page(template, values) {
        Ok(page) => (status, page).into_response(),
        Err(_) => (status, whole.render(visit.lang)).into_response(),
    }
}

/// An address or a message may quote a key or a password, so the log gets the route's pattern and
/// the messages' names. A user's mistakes would crowd the station's own faults out of the file.
fn log(status: u16, route: Option<&str>, text: &Text) {
    const OWN_FAULTS: [&str; 3] = ["store.", "file.", "web.error.internal"];
    match text {
        Text::Sequence(parts) => parts.iter().for_each(|part| log(status, route, part)),
        Text::Message { key, .. } if OWN_FAULTS.iter().any(|own| key.starts_with(own)) => {
            tracing::error!(status, route, cause = &**key, "request failed");
        }
        Text::Message { key, .. } => {
            tracing::debug!(status, route, cause = &**key, "request refused")
        }
        _ => {}
    }
}

async fn explain(response: Response) -> Error {
    match response.status() {
        StatusCode::NOT_FOUND => fault!("web.error.not_found"),
        StatusCode::METHOD_NOT_ALLOWED => fault!("web.error.method"),
        StatusCode::PAYLOAD_TOO_LARGE => too_large(),
        _ => {
            let body = to_bytes(response.into_body(), 4096).await;
            let cause = String::from_utf8_lossy(&body.unwrap_or_default()).into_owned();
            fault!("web.error.request", cause)
        }
    }
}

/// For clients that ask for the refusals of ordinary work to arrive as 200. Our page does not.
pub fn move_status_to_header(response: &mut Response) {
    let status = response.status().as_u16();
    if matches!(status, 400 | 403 | 409 | 422) {
        response.headers_mut().insert("x-status", status.into());
        *response.status_mut() = StatusCode::OK;
    }
}
