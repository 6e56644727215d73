//! What every request shares.

use std::convert::Infallible;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use futures_util::future::{self, BoxFuture};
use tokio::sync::Semaphore;

use super::access::{Key, Password, Sessions};
use super::labs::Tallies;
use super::limits::MOST_FEEDS;
use crate::lab::Labs;
use crate::message::{Lang, Result};
use crate::simulator::Simulator;
use crate::station::Station;
use crate::store::{CalibrationStore, Store};
use crate::web::Answer;

pub struct Options {
    /// The data folder.
    pub folder: PathBuf,
    pub station: Station,
    /// The access key that every request must carry.
    pub key: Option<String>,
    /// A language that outranks the browser's.
    pub chosen_lang: Option<Lang>,
    /// For a browser that asks for neither of ours.
    pub system_lang: Lang,
}

/// Ends when the server is told to stop.
pub type Stopping = future::Shared<BoxFuture<'static, ()>>;

#[derive(Clone)]
pub struct Site(Arc<Shared>);

pub struct Shared {
    /// The data folder.
    pub folder: PathBuf,
    pub station: Station,
    pub(super) stopping: Stopping,
    /// A place for each live feed.
    pub(super) feeds: Arc<Semaphore>,
    pub(super) tallies: Tallies,
    pub(super) key: Option<Key>,
    pub(super) password: Password,
    pub(super) sessions: Sessions,
    pub(super) chosen_lang: Option<Lang>,
    pub(super) system_lang: Lang,
}

impl FromRequestParts<Site> for Site {
    type Rejection = Infallible;

    async fn from_request_parts(_: &mut Parts, site: &Site) -> Result<Self, Infallible> {
        Ok(site.clone())
    }
}

impl Deref for Site {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Site {
    pub(super) fn new(options: Options, port: u16, stopping: Stopping) -> Self {
        Self(Arc::new(Shared {
            key: options.key.map(|secret| Key::new(secret, port)),
            password: Password::in_folder(&options.folder),
            sessions: Sessions::new(port),
            chosen_lang: options.chosen_lang,
            system_lang: options.system_lang,
            folder: options.folder,
            station: options.station,
            feeds: Arc::new(Semaphore::new(MOST_FEEDS)),
            tallies: Tallies::default(),
            stopping,
        }))
    }

    /// Runs work that waits for a disk or a device, or computes for long, off the runtime.
    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Site) -> Result<T> + Send + 'static,
    ) -> Answer<T> {
        let site = self.clone();
        tokio::task::spawn_blocking(move || work(&site))
            .await
            .map_err(|cause| fault!("web.error.internal", cause = cause.to_string()))?
            .map_err(Into::into)
    }

    /// The same, with a connection to the store.
    pub async fn store<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Store) -> Result<T> + Send + 'static,
    ) -> Answer<T> {
        self.blocking(|site| work(&Store::open(&site.folder)?))
            .await
    }

    pub fn calibrations(&self) -> CalibrationStore {
        CalibrationStore::new(&self.folder)
    }

    pub async fn labs(&self) -> Answer<Labs> {
        self.blocking(|site| Ok(Labs::load(&site.folder))).await
    }

    /// The station's own simulator, while the link goes to it.
    pub fn simulator(&self) -> Result<Simulator> {
        let port = self
            .station
            .status()
            .settings
            .and_then(|settings| settings.port);
        let simulator = self.station.simulator();
        simulator
            .filter(|simulator| Some(simulator.port()) == port.as_deref())
            .ok_or_else(|| fault!("web.bench.no_simulator").conflict())
    }

    /// Whether the readings come from a simulator, the station's own or another.
    pub fn is_simulated(&self) -> bool {
        let origin = self.station.status().origin;
        origin.is_some_and(|origin| origin.simulated) || self.simulator().is_ok()
    }
}
