//! Renders sheets and recordings: terminal, JSON, HTML, spreadsheets and pictures.

mod blank;
pub mod cores;
pub mod export;
mod html;
mod notation;
mod paper;
mod picture;
mod saving;
mod terminal;
mod view;
mod word;

use std::path::Path;

use serde_json::Value;

pub use blank::{commented_toml, toml_key};
pub use html::{html, html_fragment};
pub use notation::{Level, pieces};
pub use picture::{locator, save_figures, svg};
pub use saving::{check_sheet_name, save_sheet};
pub use terminal::terminal;
pub use word::docx;

use crate::message::Lang;
use crate::sheet::Sheet;
use crate::trace::Doubt;

/// A sheet's figures at the top level, with its warnings and doubts in words.
pub fn json(sheet: &Sheet, lang: Lang) -> Value {
    let mut document = sheet.data.clone();
    let warnings = sheet.warnings().map(|warning| warning.render(lang));
    document.insert("warnings".to_owned(), warnings.collect());
    document.insert("doubts".to_owned(), Doubt::all_json(&sheet.doubts, lang));
    Value::Object(document)
}

pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}
