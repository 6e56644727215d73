//! The access key, which every request must carry once the station listens on a network.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Mutex, PoisonError};

use axum::http::StatusCode;
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use tokio::time::{Instant, sleep, sleep_until};

use super::{PAUSE_AFTER_WRONG_GUESS, return_to, same_secret};
use crate::web::failure::refusal_on_page;
use crate::web::templates::urlencode;
use crate::web::{cookies, query_value};

pub struct Key {
    secret: String,
    cookie: String,
    /// When each computer that has just given a wrong key may try again. Others are not held up.
    paused: Mutex<HashMap<IpAddr, Instant>>,
}

impl Key {
    /// Browsers share cookies between ports, so each station's cookie is named after its own.
    pub fn new(secret: String, port: u16) -> Self {
        Self {
            secret,
            cookie: format!("udm_key_{port}"),
            paused: Mutex::default(),
        }
    }

    /// The answer to a request that may not pass as it is.
    pub(super) async fn intercept(&self, parts: &Parts, from: IpAddr) -> Option<Response> {
        let path = parts.uri.path();
        if path.starts_with("/assets/") {
            return None;
        }
        let encoded = urlencode(&self.secret);
        let typed = query_value(&parts.uri, "key").filter(|_| !path.starts_with("/api/"));
        let bearer = parts.headers.get(AUTHORIZATION);
        let bearer = bearer.and_then(|line| str::from_utf8(line.as_bytes()).ok());
        let bearer = bearer.and_then(|line| line.strip_prefix("Bearer "));
        let kept = cookies::read(&parts.headers, &self.cookie);
        let is_typed_right = (typed.as_ref()).is_some_and(|key| same_secret(key, &self.secret));
        let is_right = is_typed_right
            || bearer.is_some_and(|key| same_secret(key, &self.secret))
            || kept.is_some_and(|key| same_secret(key, &encoded));
        let is_given = typed.is_some() || bearer.is_some();
        if is_given || kept.is_some() {
            self.slow_guessing(from, is_right).await;
        }
        if is_typed_right {
            // The key moves to a cookie, off the address bar and the projector.
            let cookie = cookies::set(&self.cookie, &encoded, Some(cookies::YEAR_S));
            return Some((cookie, return_to(Some(path))).into_response());
        }
        (!is_right).then(|| {
            let error = match is_given {
                true => fault!("web.access.wrong_key"),
                false => fault!("web.access.key_needed"),
            };
            refusal_on_page(StatusCode::UNAUTHORIZED, error, "key.html")
        })
    }

    /// The right key waits out a pause too, or guesses sent together would lose no time.
    async fn slow_guessing(&self, from: IpAddr, is_right: bool) {
        while let Err(until) = self.take_turn(from, is_right, Instant::now()) {
            sleep_until(until).await;
        }
        if !is_right {
            sleep(PAUSE_AFTER_WRONG_GUESS).await;
        }
    }

    /// An error says when to ask again.
    fn take_turn(&self, from: IpAddr, is_right: bool, now: Instant) -> Result<(), Instant> {
        let mut paused = self.paused.lock().unwrap_or_else(PoisonError::into_inner);
        paused.retain(|_, until| *until > now);
        if let Some(&until) = paused.get(&from) {
            return Err(until);
        }
        if !is_right {
            paused.insert(from, now + PAUSE_AFTER_WRONG_GUESS);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_key_holds_up_its_own_computer_and_no_other() {
        let key = Key::new("bench-key-1".into(), 1);
        let [guesser, other] = [1, 2].map(|last| IpAddr::from([127, 0, 0, last]));
        let now = Instant::now();
        let later = now + PAUSE_AFTER_WRONG_GUESS;
        assert_eq!(key.take_turn(guesser, false, now), Ok(()));
        for is_right in [false, true] {
            assert_eq!(key.take_turn(guesser, is_right, now), Err(later));
            assert_eq!(key.take_turn(other, true, now), Ok(()));
        }
        assert_eq!(key.take_turn(guesser, true, later), Ok(()));
        assert!(key.paused.lock().unwrap().is_empty());
    }
}
