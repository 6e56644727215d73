//! Text as Notepad, Excel and old instruments save it.

use std::borrow::Cow;
use std::str::FromStr;

use encoding_rs::{Encoding, IBM866, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};

use crate::message::{Error, Result};

/// How many bytes are weighed before settling on an encoding.
const EVIDENCE: usize = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TextEncoding(&'static Encoding);

impl TextEncoding {
    /// The encoding that the bytes declare, else `chosen`, else the one they read best in.
    pub fn of(bytes: &[u8], chosen: Option<Self>) -> Result<Self> {
        if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
            return Err(fault!("encoding.utf32"));
        }
        let declared = Encoding::for_bom(bytes).map(|(encoding, _)| Self(encoding));
        Ok(declared.or(chosen).unwrap_or_else(|| Self(guess(bytes))))
    }

    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match str::from_utf8(bytes) {
            Ok(text) if self.0 == UTF_8 => text.trim_start_matches('\u{feff}').into(),
            _ => self.0.decode_with_bom_removal(bytes).0,
        }
    }

    pub fn name(self) -> &'static str {
        match self.0 == IBM866 {
            true => "CP866",
            false => self.0.name(),
        }
    }
}

impl FromStr for TextEncoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self> {
        Encoding::for_label_no_replacement(label.as_bytes())
            .or_else(|| Encoding::for_label(format!("cp{label}").as_bytes()))
            .map(Self)
            .ok_or_else(|| fault!("encoding.unknown", name = label))
    }
}

/// Decodes UTF-8, UTF-16, Windows-1251, CP866 or Windows-1252, whichever the bytes are in.
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    Ok(TextEncoding::of(bytes, None)?.decode(bytes).into_owned())
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    if let Some(wide) = guess_utf16(&bytes[..bytes.len().min(EVIDENCE)]) {
        return wide;
    }
    if str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(1);
    let sample = &bytes[start..bytes.len().min(start + EVIDENCE)];
    // The last of equals wins, and most users' code page is Windows-1251.
    [UTF_8, WINDOWS_1252, IBM866, WINDOWS_1251]
        .into_iter()
        .max_by_key(|&encoding| {
            let score = plausibility(&encoding.decode_without_bom_handling(sample).0);
            // Code pages spend one byte on a letter, and hardly ever form valid UTF-8 by chance.
            if encoding == UTF_8 { 3 * score } else { score }
        })
        .unwrap_or(WINDOWS_1251)
}

/// In UTF-16 every other byte of Latin or Cyrillic text is 0 or 4. NUL padding has both so.
fn guess_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes.chunks_exact(2);
    let most_are_high = |side: usize| {
        let is_letter = |pair: &&[u8]| matches!(pair[side], 0 | 4) && pair[1 - side] != 0;
        pairs.clone().filter(is_letter).count() * 3 > pairs.len() * 2
    };
    match (most_are_high(0), most_are_high(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

/// Russian words are Cyrillic throughout; Western ones have an accent here and there.
fn plausibility(text: &str) -> i64 {
    let letters: Vec<char> = format!(" {text} ").chars().collect();
    let is_russian = |letter: char| matches!(letter, 'А'..='я' | 'ё' | 'Ё');
    let is_accented = |letter: char| matches!(letter, 'À'..='ÿ') && letter.is_alphabetic();
    let score = |three: &[char]| {
        let (before, letter, after) = (three[0], three[1], three[2]);
        let latin_neighbours =
            i64::from(before.is_ascii_alphabetic()) + i64::from(after.is_ascii_alphabetic());
        match letter {
            _ if letter.is_ascii() => 0,
            '°' | 'µ' | '·' | '²' | '³' | '№' | '±' | '−' | '–' | '—' | '«' | '»' => {
                3
            }
            '\u{a0}' if before.is_ascii_digit() && after.is_ascii_digit() => 5,
            _ if is_russian(letter) && letter.is_uppercase() && before.is_lowercase() => -2,
            _ if is_russian(letter) => {
                let common = letter
                    .to_lowercase()
                    .all(|small| "оеаинтсрвлкм".contains(small));
                2 + i64::from(common) - latin_neighbours
            }
            _ if is_accented(letter) && latin_neighbours > 0 => 3,
            _ if is_accented(letter) => 0,
            _ => -3,
        }
    };
    letters.windows(3).map(score).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_headers_are_read_in_every_code_page() {
        let russian = [
            "Момент, Н·м",
            "Pz, Н",
            "t, с",
            "Сила",
            "ВРЕМЯ",
            "Pрасч, кгс",
            "мм",
        ];
        let western = [
            "Pressão (°C)",
            "Länge [µm]",
            "Área mm²",
            "Température",
            "Größe",
        ];
        let cases = [
            (WINDOWS_1251, &russian[..]),
            (IBM866, &russian),
            (UTF_8, &russian),
            (WINDOWS_1252, &western),
        ];
        for (encoding, headers) in cases {
            for header in headers {
                let text = format!("{header}\n1;2\n");
                let decoded = decode_text(&encoding.encode(&text).0).unwrap();
                assert_eq!(decoded, text, "{}", encoding.name());
            }
        }
    }

    #[test]
    fn utf16_needs_no_mark_and_padding_is_not_taken_for_it() {
        let text = "Время;Сила\n1;2\n";
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(decode_text(&bytes).unwrap(), text);
        }
        let padded = "1,2\n\0\0\0\0\0\0\0\0\0\0\0\0\x003,4\n";
        assert_eq!(decode_text(padded.as_bytes()).unwrap(), padded);
    }

    #[test]
    fn one_damaged_byte_does_not_turn_utf8_into_a_code_page() {
        let bytes = ["Время;Сила\n1;2\n".as_bytes(), b"\xff\n"].concat();
        assert!(decode_text(&bytes).unwrap().starts_with("Время;Сила"));
    }
}
