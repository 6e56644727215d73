//! Small settings files that the server keeps in the data folder.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::message::{Error, Result};
use crate::store::save_atomically;

const FORMAT: i64 = 1;

/// `None` if the file does not exist.
pub fn load<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    let text = match std::fs::read_to_string(path) {
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(None),
        read => read.map_err(|cause| Error::reading(path, cause))?,
    };
    let damaged = |cause: toml::de::Error| fault!("file.unreadable", path, cause = cause.message());
    let mut table: toml::Table = text
        .trim_start_matches('\u{feff}')
        .parse()
        .map_err(damaged)?;
    match table
        .remove("format")
        .and_then(|format| format.as_integer())
    {
        Some(FORMAT) => table.try_into().map(Some).map_err(damaged),
        _ => Err(fault!("web.error.format", path)),
    }
}

pub fn save(path: &Path, settings: &impl Serialize) -> Result<()> {
    let text = toml::to_string(settings)
        .map_err(|cause| fault!("file.unwritable", path, cause = cause.to_string()))?;
    save_atomically(path, format!("format = {FORMAT}\n{text}"))
}

pub fn remove(path: &Path) -> Result<()> {
    match std::fs::remove_file(path) {
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => {
            Err(Error::writing(path, cause))
        }
        _ => Ok(()),
    }
}
