//! TOML as people type it.

use super::{Quotes, mend_toml};
use crate::message::Result;

/// Parses TOML that a person typed. An error quotes the line and names the usual slips.
pub fn parse_toml(text: &str) -> Result<toml::Table> {
    if let Ok(table) = text.parse() {
        return Ok(table);
    }
    let text = mend_toml(text, Quotes::Straight);
    text.parse().map_err(|error: toml::de::Error| {
        let offset = error.span().map_or(0, |span| span.start);
        let before = text.get(..offset).unwrap_or_default();
        let number = before.matches('\n').count();
        let line = text.lines().nth(number).unwrap_or_default().trim();
        let (key, value) = line.split_once('=').unwrap_or((line, ""));
        let value = value.split('#').next().unwrap_or_default().trim();
        let has_decimal_comma = value.as_bytes().windows(3).any(
            |three| matches!(three, [left, b',', right] if left.is_ascii_digit() && right.is_ascii_digit()),
        );
        let cause = if value.contains(['«', '»', '“', '”', '„', '‘', '’']) && !value.starts_with('"') {
            text!("document.quotes")
        } else if value.starts_with('"') && value.contains('\\') {
            text!("document.backslash")
        } else if value.starts_with(char::is_alphabetic) {
            text!("document.unquoted")
        } else if has_decimal_comma {
            text!("document.decimal_comma")
        } else if value.contains(['−', '–']) {
            text!("document.minus")
        } else if !key.is_ascii() && !key.starts_with('"') {
            text!("document.key")
        } else if error.message().contains("duplicate") {
            text!("document.repeated")
        } else {
            text!("document.syntax", detail = error.message())
        };
        let quoted: String = line.chars().take(80).collect();
        fault!("document.line", line = number + 1, text = quoted, cause)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn toml_pasted_from_a_word_processor_loads() {
        assert_eq!(
            parse_toml("a =\u{a0}1\rb = 2\r"),
            parse_toml("a = 1\nb = 2")
        );
    }

    #[test]
    fn slips_in_toml_are_named_with_their_line() {
        for (line, advice) in [
            ("depth = 0,5", "0.5"),
            ("name = «Студент 1»", "straight"),
            ("name = Студент", "in quotes"),
            ("file = \"C:\\data\\1.csv\"", "single quotes"),
            ("a = 2", "twice"),
        ] {
            let message = parse_toml(&format!("a = 1\r\n{line}\r\n"))
                .unwrap_err()
                .to_string();
            assert!(
                message.contains("line 2") && message.contains(advice),
                "{message}"
            );
        }
    }
}
