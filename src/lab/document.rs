//! What bench files, worksheets and journal entries share as documents.

use std::path::Path;

use serde_json::Value;

use crate::message::{Error, Result};
use crate::store::save_atomically;

/// Takes `format` out of a document, and refuses one from a later release.
pub(super) fn check_format(document: &mut Value, known: u64) -> Result<()> {
    let Some(format) = document
        .as_object_mut()
        .and_then(|fields| fields.shift_remove("format"))
    else {
        return Ok(());
    };
    match format
        .as_u64()
        .or_else(|| format.as_str()?.trim().parse().ok())
    {
        Some(number) if (1..=known).contains(&number) => Ok(()),
        _ => Err(fault!("lab.newer_format", format = format.to_string(), known).in_field("format")),
    }
}

/// `base` with the keys of `over` put in.
pub(super) fn overlaid(mut base: Value, over: &Value) -> Value {
    match (base.as_object_mut(), over) {
        (Some(fields), Value::Object(over)) => fields.extend(over.clone()),
        (_, Value::Null) => {}
        _ => return over.clone(),
    }
    base
}

pub fn save_toml(path: &Path, document: &Value) -> Result<()> {
    let text = toml::to_string(document)
        .map_err(|cause| Error::writing(path, std::io::Error::other(cause)))?;
    save_atomically(path, text)
}
