//! The access key, which every request must carry once the station listens on a network.

use axum::http::StatusCode;
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

use super::{return_to, same_secret};
use crate::web::failure::refusal;
use crate::web::templates::urlencode;
use crate::web::{cookies, query_value};

pub struct Key {
    secret: String,
    cookie: String,
}

impl Key {
    /// Browsers share cookies between ports, so each station's cookie is named after its own.
    pub fn new(secret: String, port: u16) -> Self {
        let cookie = format!("udm_key_{port}");
        Self { secret, cookie }
    }

    /// The answer to a request that may not pass as it is.
    pub(super) fn intercept(&self, parts: &Parts) -> Option<Response> {
        let path = parts.uri.path();
        let encoded = urlencode(&self.secret);
        let typed = query_value(&parts.uri, "key").filter(|_| !path.starts_with("/api/"));
        if typed
            .as_ref()
            .is_some_and(|key| same_secret(key, &self.secret))
        {
            // The key moves to a cookie, off the address bar and the projector.
            let cookie = cookies::set(&self.cookie, &encoded, Some(cookies::YEAR_S));
            return Some((cookie, return_to(Some(path))).into_response());
        }
        let bearer = parts.headers.get(AUTHORIZATION);
        let bearer = bearer.and_then(|line| {
            str::from_utf8(line.as_bytes())
                .ok()?
                .strip_prefix("Bearer ")
        });
        let admitted = path.starts_with("/assets/")
            || bearer.is_some_and(|key| same_secret(key, &self.secret))
            || cookies::read(&parts.headers, &self.cookie)
                .is_some_and(|key| same_secret(key, &encoded));
        (!admitted).then(|| {
            let error = match typed.is_some() || bearer.is_some() {
                true => fault!("web.access.wrong_key"),
                false => fault!("web.access.key_needed"),
            };
            refusal(StatusCode::UNAUTHORIZED, error, "key.html")
        })
    }
}
