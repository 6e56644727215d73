//! Splits a line of text into numbers, labels and words.

use crate::quantity::Unit;

pub const MAX_COLUMNS: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Field<'a> {
    /// The label is empty if there is none.
    Number {
        label: &'a [u8],
        value: f64,
    },
    Word(&'a [u8]),
}

pub fn is_separator(byte: u8) -> bool {
    matches!(byte, b',' | b' ' | b'\t' | b';')
}

/// Whether commas here are decimal marks, as they are when something else parts the numbers.
pub fn has_decimal_commas(line: &[u8]) -> bool {
    let parts_numbers = |marks: &[u8], next: fn(&u8) -> bool| {
        line.windows(3)
            .any(|three| three[0].is_ascii_digit() && marks.contains(&three[1]) && next(&three[2]))
    };
    parts_numbers(b",", u8::is_ascii_digit) && parts_numbers(b"; \t", |&next| next != b',')
}

/// The finite number at the start of `text`, if a separator or the end follows it, and the rest.
#[inline(always)]
pub fn leading_number(text: &[u8]) -> Option<(f64, &[u8])> {
    if let Some(count) = leading_count(text) {
        return Some(count);
    }
    let (value, length) = fast_float2::parse_partial::<f64, _>(text).ok()?;
    let rest = &text[length..];
    (value.is_finite() && rest.first().is_none_or(|&next| is_separator(next)))
        .then_some((value, rest))
}

/// The same for a whole number only, which is what most sketches print and is read far sooner.
#[inline(always)]
fn leading_count(text: &[u8]) -> Option<(f64, &[u8])> {
    /// An `f64` holds every number of this many digits.
    const EXACT_DIGITS: usize = 15;
    let is_negative = text.first() == Some(&b'-');
    let digits = &text[usize::from(is_negative)..];
    let (mut size, mut length) = (0i64, 0);
    while let Some(digit @ b'0'..=b'9') = digits.get(length) {
        size = size.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
        length += 1;
    }
    let rest = &digits[length..];
    // Setting the sign's bit spares a branch that noise around zero would make unpredictable.
    let value = f64::from_bits((size as f64).to_bits() | u64::from(is_negative) << 63);
    ((1..=EXACT_DIGITS).contains(&length) && rest.first().is_none_or(|&next| is_separator(next)))
        .then_some((value, rest))
}

#[inline]
pub fn after_separators(mut text: &[u8]) -> &[u8] {
    while let [first, rest @ ..] = text
        && is_separator(*first)
    {
        text = rest;
    }
    text
}

/// The fields of a line whose decimal marks are points.
pub fn fields(mut rest: &[u8]) -> impl Iterator<Item = Field<'_>> {
    std::iter::from_fn(move || {
        rest = after_separators(rest);
        if let Some((value, after)) = leading_number(rest) {
            rest = after;
            return Some(Field::Number { label: b"", value });
        }
        let length = rest.iter().position(|&byte| is_separator(byte));
        let token = &rest[..length.unwrap_or(rest.len())];
        if let Some(mark @ 1..) = memchr::memrchr2(b':', b'=', token)
            && let Some((value, after)) = leading_number(rest[mark + 1..].trim_ascii_start())
        {
            rest = after;
            return Some(Field::Number {
                label: &token[..mark],
                value,
            });
        }
        rest = &rest[token.len()..];
        (!token.is_empty()).then(|| Field::Word(token.strip_suffix(b":").unwrap_or(token)))
    })
}

/// A label as text: UTF-8, or else Windows-1251.
pub fn text(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding_rs::WINDOWS_1251.decode(bytes).0.into_owned(),
    }
}

/// What a line of data is made of, without its values.
#[derive(Debug, Clone, PartialEq)]
pub struct Shape {
    pub slots: Vec<Slot>,
    pub decimal_commas: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    /// With its label, which may be empty.
    Number(Vec<u8>),
    /// A unit after a number, or the first words of a label.
    Word(Vec<u8>),
}

/// What a line is, judged by itself.
pub enum LineKind {
    Data(Shape),
    /// A header or a banner.
    Words(Vec<String>),
    Neither,
}

pub fn with_points(line: &[u8], into: &mut Vec<u8>) {
    into.clear();
    into.extend(
        line.iter()
            .map(|&byte| if byte == b',' { b'.' } else { byte }),
    );
}

/// In `# Px (N), Py (N)` there are two names.
fn with_units_joined(words: Vec<String>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for word in words.into_iter().filter(|word| word != "#") {
        match names.last_mut() {
            Some(name) if word.starts_with(['(', '[']) => name.push_str(&word),
            _ => names.push(word),
        }
    }
    names
}

pub fn classify(line: &[u8]) -> LineKind {
    let decimal_commas = has_decimal_commas(line);
    let mut pointed = line.to_vec();
    if decimal_commas {
        with_points(line, &mut pointed);
    }
    let found: Vec<Field<'_>> = fields(&pointed).take(MAX_COLUMNS + 1).collect();
    let is_garbled = line.iter().any(|&byte| byte < b' ' && byte != b'\t');
    if is_garbled || found.is_empty() || found.len() > MAX_COLUMNS {
        return LineKind::Neither;
    }
    let words = found.iter().map(|field| match field {
        Field::Word(word) => Some(text(word)),
        Field::Number { .. } => None,
    });
    if let Some(words) = words.collect() {
        return LineKind::Words(with_units_joined(words));
    }
    let slots = found.iter().enumerate().map(|(at, field)| match *field {
        Field::Number { label, .. } => Some(Slot::Number(label.to_vec())),
        Field::Word(word) => {
            let follows_number = at > 0 && matches!(found[at - 1], Field::Number { .. });
            let is_unit = follows_number && (word == b"g" || Unit::parse(&text(word)).is_some());
            let opens_label = matches!(
                found.get(at + 1),
                Some(Field::Number { label: [_, ..], .. })
            ) && word
                .iter()
                .all(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
            (is_unit || opens_label).then(|| Slot::Word(word.to_vec()))
        }
    });
    match slots.collect() {
        Some(slots) => LineKind::Data(Shape {
            slots,
            decimal_commas,
        }),
        None => LineKind::Neither,
    }
}

impl Shape {
    /// Whether every field has a label of its own, so that their order does not matter.
    pub fn is_keyed(&self) -> bool {
        let is_unique = |(at, slot): (usize, &Slot)| {
            matches!(slot, Slot::Number(label) if !label.is_empty())
                && !self.slots[..at].contains(slot)
        };
        self.slots.iter().enumerate().all(is_unique)
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        let is_shuffled = || {
            self.slots.len() == other.slots.len()
                && self.is_keyed()
                && self.slots.iter().all(|slot| other.slots.contains(slot))
        };
        self.slots == other.slots || is_shuffled()
    }
}

/// Reads lines of one shape, without allocating.
pub struct FieldReader {
    shape: Shape,
    is_plain: bool,
    is_keyed: bool,
    pointed: Vec<u8>,
    /// The last line's value for each slot.
    pub values: Vec<f64>,
}

impl FieldReader {
    pub fn new(shape: Shape) -> Self {
        Self {
            is_plain: shape
                .slots
                .iter()
                .all(|slot| *slot == Slot::Number(Vec::new())),
            is_keyed: shape.is_keyed(),
            pointed: Vec::new(),
            values: vec![0.0; shape.slots.len()],
            shape,
        }
    }

    /// Whether the line has the shape; if so, `values` holds its numbers.
    #[inline]
    pub fn read(&mut self, line: &[u8]) -> bool {
        if !self.shape.decimal_commas && self.read_pointed(line) {
            // Stray separators must not make "1,5;2,5" four numbers.
            return memchr::memchr(b';', line).is_none() || !has_decimal_commas(line);
        }
        // A device's first lines may have held only whole numbers.
        if !(self.shape.decimal_commas || line.contains(&b';') && has_decimal_commas(line)) {
            return false;
        }
        let mut pointed = std::mem::take(&mut self.pointed);
        with_points(line, &mut pointed);
        let fits = self.read_pointed(&pointed);
        self.pointed = pointed;
        fits
    }

    #[inline]
    fn read_pointed(&mut self, mut line: &[u8]) -> bool {
        if !self.is_plain {
            return self.read_labelled(line);
        }
        for value in &mut self.values {
            let Some(found) = leading_number(after_separators(line)) else {
                return false;
            };
            (*value, line) = found;
        }
        after_separators(line).is_empty()
    }

    fn read_labelled(&mut self, line: &[u8]) -> bool {
        let slots = &self.shape.slots;
        self.values.fill(f64::NAN);
        let mut count = 0;
        for field in fields(line) {
            let fits = |slot: &Slot| match (slot, field) {
                (Slot::Number(wanted), Field::Number { label, .. }) => wanted == label,
                (Slot::Word(wanted), Field::Word(word)) => wanted == word,
                _ => false,
            };
            let place = match slots.get(count).is_some_and(fits) {
                true => Some(count),
                false => slots.iter().position(fits).filter(|_| self.is_keyed),
            };
            match (place, field) {
                (Some(place), Field::Number { value, .. }) if self.values[place].is_nan() => {
                    self.values[place] = value;
                }
                (Some(_), Field::Word(_)) => {}
                _ => return false,
            }
            count += 1;
        }
        count == slots.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_read_as_any_float_parser_reads_them() {
        let spellings = "0 -0 007 -8388608 999999999999999 9007199254740993 \
                         -123456789012345678901234567890 +5 5. 5e3 - -- 5-";
        for spelled in spellings.split(' ') {
            let found = leading_number(spelled.as_bytes()).map(|(value, _)| value.to_bits());
            assert_eq!(found, spelled.parse().ok().map(f64::to_bits), "{spelled}");
        }
    }
}
