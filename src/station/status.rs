//! The station's state at one moment.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::take::Counters;
use super::{Readout, Request, Trigger};
use crate::device::Settings;
use crate::message::{Lang, Text};
use crate::store::Recording;
use crate::trace::{Doubt, Origin};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LinkState {
    /// No port has been chosen.
    Off,
    /// Opening the port, or waiting for the first sample.
    Connecting,
    Streaming,
    /// The port is open, but no samples come.
    Silent,
    /// The port is gone or will not open, and is being tried again.
    Away,
}

/// The fields that hold a `Text` are worded by [`Status::json`].
#[derive(Debug, Clone, Serialize)]
pub struct Status {
    pub link: LinkState,
    /// The link's state in plain words, with what to do about it.
    #[serde(skip)]
    pub message: Text,
    /// As asked for, with the port, driver and speed that were found.
    pub settings: Option<Settings>,
    pub origin: Option<Origin>,
    /// The device's own figure, or else a measured one.
    pub rate_hz: Option<f64>,
    /// Since the port was chosen.
    pub counters: Counters,
    pub readings: Vec<Readout>,
    pub calibration: Option<CalibrationStatus>,
    /// When the zero in use was taken.
    pub zeroed: Option<DateTime<Utc>>,
    pub trigger: Option<Trigger>,
    pub recording: Option<Running>,
    /// The last recording, if it ended well and no other has started.
    pub finished: Option<Recording>,
    /// Why the last recording stopped, if it did not end well: a full disk, say.
    #[serde(skip)]
    pub error: Option<Text>,
    /// About the calibration, the zero, and a disk that cannot keep up.
    #[serde(skip)]
    pub warnings: Vec<Text>,
    /// What a recording made now would carry. In JSON they stand among the warnings too.
    #[serde(skip)]
    pub doubts: Vec<Doubt>,
}

#[derive(Debug, Clone, Serialize)]
pub struct CalibrationStatus {
    pub name: String,
    pub date: NaiveDate,
    pub age_days: i64,
    pub simulated: bool,
}

#[derive(Debug, Clone, Serialize)]
pub struct Running {
    /// None for the moment that it takes to enter the store.
    pub id: Option<i64>,
    pub request: Request,
    /// When its first scan was taken, on the clock of the live frames.
    pub start_s: Option<f64>,
    pub length_s: f64,
    #[serde(flatten)]
    pub counters: Counters,
}

impl Status {
    pub fn json(&self, lang: Lang) -> Value {
        let mut document = json!(self);
        let worded = |text: &Text| text.render(lang);
        document["message"] = worded(&self.message).into();
        document["error"] = self.error.as_ref().map(worded).into();
        let doubted = self.doubts.iter().map(|doubt| &doubt.message);
        document["warnings"] = doubted.chain(&self.warnings).map(worded).collect();
        document["doubts"] = Doubt::all_json(&self.doubts, lang);
        document["finished"] = self.finished.as_ref().map(|last| last.json(lang)).into();
        document
    }
}
