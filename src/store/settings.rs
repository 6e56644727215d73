//! The station's settings, as JSON under a key.

use rusqlite::OptionalExtension;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Store;
use super::database::{json_at, to_json};
use crate::message::Result;

impl Store {
    pub fn setting<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let query = "SELECT value FROM settings WHERE key = ?1 AND value <> 'null'";
        let value = (self.connection).query_row(query, [key], |row| json_at(row, 0));
        Ok(value.optional()?)
    }

    /// Setting a JSON `null` clears it.
    pub fn set_setting(&self, key: &str, value: &impl Serialize) -> Result<()> {
        let save = "INSERT OR REPLACE INTO settings (key, value) VALUES (?1, ?2)";
        self.connection.execute(save, [key, &to_json(value)?])?;
        Ok(())
    }
}
