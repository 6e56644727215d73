//! How far the wizard has come. It is kept in the store, so that it outlives a reload or a restart.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::analysis::source::TraceSource;
use crate::calibrating::{self, Loading, Weights};
use crate::message::Result;
use crate::sheet::Sheet;
use crate::store::{Store, View};
use crate::web::Site;

const SETTING: &str = "calibrating";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Wizard {
    /// Those whose plateaus have been found.
    pub loadings: Vec<WizardLoading>,
    /// The one that has been started and not yet finished.
    pub pending: Option<WizardLoading>,
    /// The last quick check of the calibration now in use.
    pub checked: Option<WizardLoading>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct WizardLoading {
    pub recording: i64,
    /// The fields of [`Weights::form`], as they were typed.
    pub weights: Value,
    /// Its steps may be far from proportional to the weights.
    pub nonlinear: bool,
    /// It is for a quick check, not for a new calibration.
    pub check: bool,
}

impl Wizard {
    pub fn load(site: &Site) -> Result<Self> {
        let kept = Store::open(&site.folder)?.setting(SETTING)?;
        Ok(kept.unwrap_or_default())
    }

    pub fn change(site: &Site, change: impl FnOnce(&mut Self)) -> Result<Self> {
        let mut draft = Self::load(site)?;
        change(&mut draft);
        Store::open(&site.folder)?.set_setting(SETTING, &draft)?;
        Ok(draft)
    }
}

impl WizardLoading {
    pub fn read(&self, site: &Site, allow_curved: bool) -> Result<Loading> {
        let store = Store::open(&site.folder)?;
        let source = TraceSource::Stored(store, self.recording, (View::Raw, None));
        Loading::read(source, Weights::new(&self.weights)?, allow_curved)
    }

    /// The plateaus that were found, or the verdict of a check.
    pub fn sheet(&self, site: &Site) -> Result<Sheet> {
        let loading = self.read(site, self.nonlinear)?;
        match self.check {
            true => calibrating::check(&loading, None, &site.calibrations()),
            false => Ok(loading.sheet()),
        }
    }

    pub fn is_being_recorded(&self, site: &Site) -> bool {
        let running = site.station.status().recording;
        running.is_some_and(|running| running.id == Some(self.recording))
    }
}
