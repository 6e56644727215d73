//! What every request shares.

use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

use super::access::{Key, Password, Sessions};
use crate::message::{Lang, Result};
use crate::store::Store;

pub struct Options {
    /// The data folder.
    pub folder: PathBuf,
    /// The access key that every request must carry.
    pub key: Option<String>,
    /// A language that outranks the browser's.
    pub chosen_lang: Option<Lang>,
    /// For a browser that asks for neither of ours.
    pub system_lang: Lang,
}

#[derive(Clone)]
pub struct App(Arc<Shared>);

pub struct Shared {
    /// The data folder.
    pub folder: PathBuf,
    pub(super) key: Option<Key>,
    pub(super) password: Password,
    pub(super) sessions: Sessions,
    pub(super) chosen_lang: Option<Lang>,
    pub(super) system_lang: Lang,
}

impl Deref for App {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl App {
    pub(super) fn new(options: Options, port: u16) -> Self {
        Self(Arc::new(Shared {
            key: options.key.map(|secret| Key::new(secret, port)),
            password: Password::in_folder(&options.folder),
            sessions: Sessions::new(port),
            chosen_lang: options.chosen_lang,
            system_lang: options.system_lang,
            folder: options.folder,
        }))
    }

    /// Runs work that waits for a disk or a device, or computes for long, off the runtime.
    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&App) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let app = self.clone();
        tokio::task::spawn_blocking(move || work(&app))
            .await
            .map_err(|cause| fault!("web.error.internal", cause = cause.to_string()))?
    }

    /// The same, with a connection to the store.
    pub async fn store<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Store) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.blocking(|app| work(&Store::open(&app.folder)?)).await
    }

    pub fn is_simulated(&self) -> bool {
        false
    }
}
