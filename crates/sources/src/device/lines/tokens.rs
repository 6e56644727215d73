//! Cuts a line into numbers, words and punctuation.

use std::ops::Range;

use super::number::{hexadecimal, is_separator, leading_decimal};
use crate::trace::is_unit;

/// Punctuation that frames or parts values.
const MARKS: &[u8] = b"()[]{}<>\"'|/\\*#$!@&~";
/// Dates and times of day, with 9 for any digit. They are passed over.
const STAMPS: [&[u8]; 6] = [
    b"99:99:99",
    b"9:99:99",
    b"99/99/99",
    b"9999/99/99",
    b"9999-99-99",
    b"99.99.9999",
];
/// Besides those that files have.
const OTHER_UNITS: [&str; 13] = [
    "lb", "oz", "ct", "pc", "pcs", "%", "gr", "gram", "grams", "гр", "c", "deg", "counts",
];
const START_OF_TEXT: u8 = 2;
const ESCAPE: u8 = 0x1B;

/// How numbers without `0x` are spelled.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Spelling {
    #[default]
    Decimal,
    /// As in `X120 Y95`.
    AfterLetters,
    Hexadecimal,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TokenKind {
    Number(f64),
    Word,
    /// `:` or `=`.
    Colon,
    /// `,` or `;`.
    Comma,
    Mark(u8),
}

#[derive(Debug, Clone)]
pub struct Token {
    pub kind: TokenKind,
    pub at: Range<usize>,
}

/// A label as text: UTF-8, or else Windows-1251.
pub fn text(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1251.decode(bytes).0,
    }
}

pub fn names_unit(word: &[u8]) -> bool {
    let word = text(word);
    is_unit(&word) || OTHER_UNITS.contains(&word.to_lowercase().as_str())
}

fn is_letter(byte: &u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

fn ends_run(byte: u8) -> bool {
    byte < b' ' || is_separator(byte) || b":=".contains(&byte) || MARKS.contains(&byte)
}

/// None if the line is garbled.
pub fn tokens(line: &[u8], spelling: Spelling) -> Option<Vec<Token>> {
    let line = without_checksum(line)?;
    let (mut found, mut at, mut sign) = (Vec::<Token>::with_capacity(16), 0, None);
    while let Some(&byte) = line.get(at) {
        let rest = &line[at..];
        let (kind, length) = match byte {
            b' ' | b'\t' | START_OF_TEXT => (None, 1),
            // A terminal's colour.
            ESCAPE if rest.get(1) == Some(&b'[') => {
                (None, rest.iter().position(u8::is_ascii_alphabetic)? + 1)
            }
            ..b' ' => return None,
            b',' | b';' => (Some(TokenKind::Comma), 1),
            b':' | b'=' => (Some(TokenKind::Colon), 1),
            _ if MARKS.contains(&byte) => (Some(TokenKind::Mark(byte)), 1),
            _ if let Some(length) = stamp_length(rest) => (Some(TokenKind::Mark(b'T')), length),
            _ if let Some(length) = sign_apart(line, at, found.last()) => {
                sign = Some(if byte == b'+' { 1.0 } else { -1.0 });
                (None, length)
            }
            _ => {
                let (run, count) = (at..at + run_length(rest), found.len());
                split_run(line, run.clone(), spelling, &mut found)?;
                match (sign.take(), &mut found[count].kind) {
                    (Some(sign), TokenKind::Number(value)) => *value *= sign,
                    (Some(_), _) => return None,
                    (None, _) => {}
                }
                (None, run.len())
            }
        };
        found.extend(kind.map(|kind| Token {
            kind,
            at: at..at + length,
        }));
        at += length;
    }
    sign.is_none().then_some(found)
}

/// A sentence such as `$CELL,1,2*5A` ends with the exclusive or of its bytes.
fn without_checksum(line: &[u8]) -> Option<&[u8]> {
    match line {
        [b'$', body @ .., b'*', high, low] if let Some(sum) = hexadecimal(&[*high, *low]) => {
            let found = body.iter().fold(0, |sum, byte| sum ^ byte);
            (f64::from(found) == sum).then(|| &line[..line.len() - 3])
        }
        _ => Some(line),
    }
}

fn stamp_length(rest: &[u8]) -> Option<usize> {
    let fits = |(byte, wanted): (&u8, &u8)| match wanted {
        b'9' => byte.is_ascii_digit(),
        _ => byte == wanted,
    };
    let is_it = |stamp: &&[u8]| rest.len() >= stamp.len() && rest.iter().zip(*stamp).all(fits);
    let is_part = |byte: &&u8| byte.is_ascii_digit() || b":./-TZ".contains(byte);
    let length = (STAMPS.iter().any(is_it)).then(|| rest.iter().take_while(is_part).count())?;
    // Python's log puts a comma before the milliseconds.
    let has_fraction = matches!(rest[length..], [b',', a, b, c, b' ', ..] if [a, b, c].iter().all(u8::is_ascii_digit));
    Some(length + 4 * usize::from(has_fraction))
}

/// Scales print the sign at the left of a padded field. A dash with one space on each side, after a
/// word or number, only parts the two.
fn sign_apart(line: &[u8], at: usize, before: Option<&Token>) -> Option<usize> {
    let signs: [&[u8]; 3] = [b"+", b"-", "−".as_bytes()];
    let sign = signs.iter().find(|sign| line[at..].starts_with(sign))?;
    let after = &line[at + sign.len()..];
    let spaces = after.len() - after.trim_ascii_start().len();
    let is_dash = spaces == 1
        && line[..at].ends_with(b" ")
        && before.is_some_and(|token| match token.kind {
            TokenKind::Word => {
                token.at.len() > 2 || !line[token.at.clone()].iter().all(u8::is_ascii_uppercase)
            }
            kind => !matches!(kind, TokenKind::Colon | TokenKind::Comma),
        });
    let is_number = after
        .get(spaces)
        .is_some_and(|next| next.is_ascii_digit() || *next == b'.');
    (is_number && !is_dash && spaces + sign.len() > 1).then_some(sign.len() + spaces)
}

/// A word keeps what belongs to it, as in `mV/V`, `Py (N)` and `cell[0]:`.
fn run_length(rest: &[u8]) -> usize {
    let joins = |at: usize| {
        b"/*".contains(&rest[at])
            && is_letter(&rest[at - 1])
            && rest.get(at + 1).is_some_and(is_letter)
    };
    let length = (1..rest.len()).find(|&at| ends_run(rest[at]) && !joins(at));
    let length = length.unwrap_or(rest.len());
    let bracketed = || {
        let open = length + usize::from(rest.get(length) == Some(&b' '));
        rest.get(open).filter(|byte| b"([".contains(byte))?;
        let close = open + rest[open..].iter().position(|byte| b")]".contains(byte))?;
        let is_label = matches!(rest[close + 1..].trim_ascii_start(), [b':' | b'=', ..]);
        let inner = &rest[open + 1..close];
        let is_index = open == length && inner.len() <= 2 && is_label;
        let is_remark =
            inner.iter().all(|byte| !byte.is_ascii_digit()) && (is_label || names_unit(inner));
        (is_letter(&rest[0]) && (is_index || is_remark)).then_some(close + 1)
    };
    bracketed().unwrap_or(length)
}

/// Adds one token or more. A run may be a label, a number and a unit with nothing between them.
fn split_run(
    line: &[u8],
    at: Range<usize>,
    spelling: Spelling,
    found: &mut Vec<Token>,
) -> Option<()> {
    let run = &line[at.clone()];
    let mut add = |kind, from: usize, to: usize| {
        found.extend((from < to).then_some(Token {
            kind,
            at: at.start + from..at.start + to,
        }));
    };
    let is_label = matches!(line[at.end..].trim_ascii_start(), [b':' | b'=', ..]);
    let digits = match run {
        [b'0', b'x' | b'X', digits @ ..] => Some(digits),
        _ => Some(run.strip_suffix(b"h").unwrap_or(run))
            .filter(|_| spelling == Spelling::Hexadecimal && !is_label),
    };
    if let Some(value) = digits.and_then(hexadecimal) {
        add(TokenKind::Number(value), 0, run.len());
        return Some(());
    }
    let letters = run.iter().take_while(|byte| is_letter(byte)).count();
    if let Some((value, unit)) = leading_decimal(&run[letters..]) {
        let end = run.len() - unit.len();
        let is_whole = run[letters..end].iter().all(u8::is_ascii_digit);
        // `HX711` and `A0` are names, and `2C` may be a number.
        let is_name = letters > 0
            && (is_label || is_whole && (letters > 2 || spelling != Spelling::AfterLetters));
        let is_hex = is_whole && (unit == b"h" || unit.iter().all(u8::is_ascii_hexdigit));
        if !is_name && (unit.is_empty() || !is_hex && names_unit(unit)) {
            add(TokenKind::Word, 0, letters);
            add(TokenKind::Number(value), letters, end);
            add(TokenKind::Word, end, run.len());
            return (spelling != Spelling::Hexadecimal).then_some(());
        }
        // A scale on a bus puts its address before its status, as in `01ST`.
        if letters == 0
            && end == 2
            && [b"ST", b"US", b"OL", b"UL"]
                .iter()
                .any(|status| unit == *status)
        {
            add(TokenKind::Word, end, run.len());
            return Some(());
        }
    }
    let has_digit = run.iter().any(u8::is_ascii_digit);
    match run.iter().any(is_letter) || run == b"%" {
        true if letters > 0 || !has_digit || is_label || run[0] == b'_' => {
            add(TokenKind::Word, 0, run.len())
        }
        false if !has_digit => add(TokenKind::Mark(run[0]), 0, run.len()),
        _ => return None,
    }
    Some(())
}
