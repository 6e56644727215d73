//! Renders sheets and recordings: terminal, JSON, HTML, spreadsheets and pictures.

mod atomic;
pub mod export;
pub mod group;
mod terminal;

use serde_json::Value;

pub use atomic::write_atomically;
pub use terminal::terminal;

use crate::message::Lang;
use crate::sheet::Sheet;

/// A sheet's figures at the top level, with its warnings in words.
pub fn json(sheet: &Sheet, lang: Lang) -> Value {
    let mut document = sheet.data.clone();
    let warnings = sheet.warnings().map(|warning| warning.render(lang));
    document.insert("warnings".to_owned(), warnings.collect());
    Value::Object(document)
}
