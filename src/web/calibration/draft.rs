//! How far the wizard has come. It is kept in the store, so that it outlives a reload or a restart.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::analysis::source::TraceSource;
use crate::calibrating::{self, Loading, Weights};
use crate::message::Result;
use crate::sheet::Sheet;
use crate::store::{CalibrationStore, Store, View};
use crate::web::App;

const SETTING: &str = "calibrating";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Draft {
    /// Those whose plateaus have been found.
    pub loadings: Vec<Entry>,
    /// The one that has been started and not yet finished.
    pub pending: Option<Entry>,
    /// The last quick check of the calibration now in use.
    pub checked: Option<Entry>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    pub recording: i64,
    /// The fields of [`Weights::form`], as they were typed.
    pub weights: Value,
    /// Its steps may be far from proportional to the weights.
    pub nonlinear: bool,
    /// It is for a quick check, not for a new calibration.
    pub check: bool,
}

impl Draft {
    pub fn load(app: &App) -> Result<Self> {
        let kept = Store::open(&app.folder)?.setting(SETTING)?;
        Ok(kept.unwrap_or_default())
    }

    pub fn change(app: &App, change: impl FnOnce(&mut Self)) -> Result<Self> {
        let mut draft = Self::load(app)?;
        change(&mut draft);
        Store::open(&app.folder)?.set_setting(SETTING, &draft)?;
        Ok(draft)
    }
}

impl Entry {
    pub fn read(&self, app: &App, allow_curved: bool) -> Result<Loading> {
        let source = TraceSource::Stored {
            store: Store::open(&app.folder)?,
            id: self.recording,
            view: View::Raw,
            span: None,
        };
        Loading::read(source, Weights::new(&self.weights)?, allow_curved)
    }

    /// The plateaus that were found, or the verdict of a check.
    pub fn sheet(&self, app: &App) -> Result<Sheet> {
        let loading = self.read(app, self.nonlinear)?;
        match self.check {
            true => calibrating::check(&loading, None, &CalibrationStore::new(&app.folder)),
            false => Ok(loading.sheet()),
        }
    }

    pub fn is_being_recorded(&self, app: &App) -> bool {
        let running = app.station.status().recording;
        running.is_some_and(|running| running.id == Some(self.recording))
    }
}
