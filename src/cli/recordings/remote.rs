//! Recording through a running daemon, by its HTTP API.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use ureq::http;

use super::watcher::{Seen, Watcher};
use crate::device::Settings;
use crate::message::{Error, Lang, Result};
use crate::station::{Address, LinkState, Request};
use crate::store::{Outcome, Recording, Store};

/// How long a daemon that has stopped answering may take to complete its recording.
const LAST_COMMIT: Duration = Duration::from_secs(5);

pub struct Remote {
    agent: ureq::Agent,
    address: Address,
    lang: Lang,
}

impl Remote {
    pub fn new(address: Address, lang: Lang) -> Self {
        // The daemon is on this computer: its key must reach no proxy and no other host.
        let config = (ureq::Agent::config_builder().proxy(None).max_redirects(0))
            .http_status_as_error(false)
            .timeout_global(Some(Duration::from_secs(60)));
        Self {
            agent: config.build().into(),
            address,
            lang,
        }
    }

    pub fn url(&self) -> &str {
        &self.address.url
    }

    fn unreachable(&self, cause: impl ToString) -> Error {
        fault!(
            "record.no_answer",
            url = self.url(),
            cause = cause.to_string()
        )
    }

    fn call(&self, method: &str, path: &str, body: Option<Value>) -> Result<Value> {
        let uri = format!("{}/api/v1/{path}?lang={}", self.url(), self.lang.tag());
        let mut request = http::Request::builder().method(method).uri(uri);
        if let Some(key) = &self.address.key {
            request = request.header("Authorization", format!("Bearer {key}"));
        }
        let exchange = || -> Result<_, ureq::Error> {
            let mut response = match body {
                Some(body) => {
                    let request = request.header("Content-Type", "application/json");
                    self.agent.run(request.body(body.to_string())?)?
                }
                None => self.agent.run(request.body(())?)?,
            };
            Ok((response.status(), response.body_mut().read_to_vec()?))
        };
        let (status, answer) = exchange().map_err(|cause| self.unreachable(cause))?;
        let answer: Value = serde_json::from_slice(&answer).unwrap_or_default();
        match answer["error"].as_str() {
            _ if status.is_success() => Ok(answer),
            Some(refusal) => Err(Error::new(refusal.into())),
            None => Err(self.unreachable(status)),
        }
    }

    fn see(&self) -> Result<Seen> {
        let status = self.call("GET", "bench", None)?;
        serde_json::from_value(status).map_err(|cause| self.unreachable(cause))
    }

    /// Whether the daemon has the port that is asked for. An error if it reads it another way.
    pub fn holds(&self, asked: &Settings) -> Result<bool> {
        let seen = self.see()?;
        let Some(mut held) = seen.settings else {
            return Ok(false);
        };
        let real = |port: &String| std::fs::canonicalize(port).unwrap_or_else(|_| port.into());
        let is_same = match (&asked.port, &held.port) {
            (None, _) => seen.link != LinkState::Away,
            (Some(asked), Some(held)) if cfg!(windows) => asked.eq_ignore_ascii_case(held),
            (Some(asked), held) => held.as_ref().map(real) == Some(real(asked)),
        };
        if !is_same {
            return Ok(false);
        }
        held.port.clone_from(&asked.port);
        held.rate_hz = held.rate_hz.or(seen.rate_hz);
        let (asked, held) = (json!(asked), json!(held));
        let mut options = asked.as_object().into_iter().flatten();
        let is_given = |value: &Value| !value.is_null() && *value != json!([]);
        match options.find(|(key, value)| is_given(value) && held[key] != **value) {
            None => Ok(true),
            Some((key, _)) => {
                let setting = format!("{key} = {}", held[key]);
                let refusal = fault!("record.read_otherwise", url = self.url(), setting);
                Err(refusal.conflict())
            }
        }
    }

    pub fn record(
        &self,
        data_folder: &Path,
        request: &Request,
        watcher: &mut Watcher,
        must_stop: &mut dyn FnMut() -> bool,
    ) -> Result<Recording> {
        let started = self.call("POST", "bench/recording", Some(json!(request)))?;
        let id = started["id"]
            .as_i64()
            .ok_or_else(|| self.unreachable(&started))?;
        let fault = self.follow(id, watcher, must_stop);
        // The store has the last word: a daemon that was told to stop completes its recording.
        let store = Store::open(data_folder)?;
        let mut stored = store.recording(id);
        let is_unfinished = |found: &Recording| found.outcome == Outcome::Recording;
        let asked = Instant::now();
        while stored.as_ref().is_ok_and(is_unfinished) && asked.elapsed() < LAST_COMMIT {
            std::thread::sleep(Duration::from_millis(25));
            stored = store.recording(id);
        }
        match stored {
            Ok(recording) if recording.outcome == Outcome::Complete => Ok(recording),
            stored => fault.and(stored).and_then(|recording| {
                let (cause, kept) = (recording.outcome.text(), recording.samples);
                Err(fault!("station.stopped", id, cause, kept))
            }),
        }
    }

    /// Until the recording ends or the user stops it.
    fn follow(
        &self,
        id: i64,
        watcher: &mut Watcher,
        must_stop: &mut dyn FnMut() -> bool,
    ) -> Result<()> {
        loop {
            let is_stopped = must_stop();
            let seen = self.see()?;
            if seen.recording.as_ref().and_then(|going| going.id) != Some(id) {
                return seen
                    .error
                    .map_or(Ok(()), |error| Err(Error::new(error.into())));
            }
            watcher.see(&seen);
            if is_stopped {
                return self.call("DELETE", "bench/recording", None).map(drop);
            }
        }
    }
}
