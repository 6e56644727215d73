//! Worksheets and calculation inputs, in TOML or JSON.

use std::path::Path;

use serde_json::Value;

use super::limits;
use crate::message::Result;
use crate::trace::{decode_text, parse_toml};

/// Reads a document in any of Notepad's encodings. It is JSON if it opens with a brace, since
/// Notepad is apt to change a file's extension.
pub fn read_document(path: &Path) -> Result<Value> {
    let bytes = super::file::read_file(path, limits::DOCUMENT_BYTES)?;
    parse_document(&bytes).map_err(|error| error.within(path))
}

pub fn parse_document(bytes: &[u8]) -> Result<Value> {
    let text = decode_text(bytes)?;
    if !text.trim_start().starts_with('{') {
        return Ok(to_json(parse_toml(&text)?.into()));
    }
    serde_json::from_str(&text).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1));
        let quoted: String = line.unwrap_or_default().trim().chars().take(80).collect();
        let cause = text!("document.syntax", detail = error.to_string());
        fault!("document.line", line = error.line(), text = quoted, cause)
    })
}

/// Dates, `nan` and `inf` become text, so that a form refuses them where it wants a number.
fn to_json(value: toml::Value) -> Value {
    match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Float(number) if number.is_finite() => number.into(),
        toml::Value::Float(number) => number.to_string().into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Datetime(moment) => moment.to_string().into(),
        toml::Value::Array(items) => items.into_iter().map(to_json).collect(),
        toml::Value::Table(fields) => fields
            .into_iter()
            .map(|(key, value)| (key, to_json(value)))
            .collect(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_worksheet_from_notepad_loads() {
        let typed = "student = \"Студент 1\"\r\ndate = 2026-03-01\r\n[[parts]]\r\nh = 5\r\n";
        let expected = json!({"student": "Студент 1", "date": "2026-03-01", "parts": [{"h": 5}]});
        let marked = format!("\u{feff}{typed}");
        let wide: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let ansi = encoding_rs::WINDOWS_1251.encode(typed).0;
        for bytes in [
            marked.as_bytes(),
            &wide,
            &ansi,
            expected.to_string().as_bytes(),
        ] {
            assert_eq!(parse_document(bytes).unwrap(), expected);
        }
    }

    #[test]
    fn broken_json_names_its_line_and_deep_nesting_is_refused() {
        let error = parse_document(b"{\n\"a\": 0,5\n}").unwrap_err();
        assert!(error.to_string().contains("line 2"), "{error}");
        for opening in ["{\"a\":", "a = "] {
            let deep = format!("{opening}{}", "[".repeat(100_000));
            assert!(parse_document(deep.as_bytes()).is_err());
        }
    }
}
