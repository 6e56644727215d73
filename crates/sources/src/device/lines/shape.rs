//! What a line is made of without its values, and reading lines that are made the same way.

use super::fields::{Fields, fields};
use super::number::{has_decimal_commas, read_plain, with_points};
use super::tokens::{Spelling, TokenKind, text, tokens};

#[derive(Debug, Clone, PartialEq)]
pub struct Shape {
    /// The columns, as a user counts them.
    pub slots: Vec<Slot>,
    frame: Vec<u8>,
    pub spelling: Spelling,
    decimal_commas: bool,
    /// For each slot, whether it had a decimal mark in the line that gave this shape.
    pub points: Vec<bool>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Slot {
    /// With its label, which may be empty.
    Number(Vec<u8>),
    Unit(Vec<u8>),
}

impl Shape {
    /// None unless the line holds values.
    pub fn of(line: &[u8]) -> Option<Self> {
        Self::spelled(line, Spelling::Decimal).or_else(|| {
            // Among other words, `HX711` is a name.
            let shape = Self::spelled(line, Spelling::AfterLetters)?;
            shape
                .frame
                .iter()
                .all(u8::is_ascii_punctuation)
                .then_some(shape)
        })
    }

    pub fn spelled(line: &[u8], spelling: Spelling) -> Option<Self> {
        let decimal_commas = spelling != Spelling::Hexadecimal && has_decimal_commas(line);
        let pointed = decimal_commas.then(|| with_points(line));
        let Fields { values, frame } = fields(pointed.as_deref().unwrap_or(line), spelling)?;
        let (slots, points): (Vec<_>, _) = (values.iter())
            .flat_map(|field| {
                let unit = (!field.unit.is_empty()).then(|| (Slot::Unit(field.unit.into()), false));
                std::iter::once((Slot::Number(field.label.into()), field.has_point)).chain(unit)
            })
            .unzip();
        (!slots.is_empty()).then_some(Self {
            slots,
            frame,
            spelling,
            decimal_commas,
            points,
        })
    }

    /// Only numbers and separators.
    pub fn is_plain(&self) -> bool {
        self.frame.is_empty() && self.is_unlabelled()
    }

    pub fn is_unlabelled(&self) -> bool {
        (self.slots.iter()).all(|slot| *slot == Slot::Number(Vec::new()))
    }

    pub fn first_label(&self) -> String {
        let (Slot::Number(label) | Slot::Unit(label)) = &self.slots[0];
        text(label).into_owned()
    }

    /// Whether every field has a label of its own, so that their order does not matter.
    fn is_keyed(&self) -> bool {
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
        self.frame == other.frame && (self.slots == other.slots || is_shuffled())
    }
}

/// The names in a line that holds no number: a header, a banner, or a label alone.
pub fn words(line: &[u8]) -> Option<Vec<String>> {
    let is_number = |kind| matches!(kind, TokenKind::Number(_));
    if (tokens(line, Spelling::Decimal)?.iter()).any(|token| is_number(token.kind)) {
        return None;
    }
    let line = text(line);
    // As in `Columns: Pz, Py`.
    let line = match line.split_once(": ") {
        Some((_, names))
            if !names.contains(':') && names.trim().contains([',', ';', '\t', ' ']) =>
        {
            names
        }
        _ => &line,
    };
    let mut names: Vec<String> = Vec::new();
    let parting = [',', ';', '\t', '|'];
    let is_parted = line.contains(parting);
    for word in line.split(|sign| parting.contains(&sign) || sign == ' ' && !is_parted) {
        match (word.trim_matches([' ', '#', ':', '"']), names.last_mut()) {
            ("", _) => {}
            // In `Px (N) Py (N)` there are two names.
            (unit, Some(name)) if unit.starts_with(['(', '[']) => name.push_str(unit),
            (name, _) => names.push(name.to_owned()),
        }
    }
    Some(names)
}

/// Reads lines of one shape; plain ones without allocating.
pub struct FieldReader {
    shape: Shape,
    is_plain: bool,
    is_keyed: bool,
    /// The last line's value for each slot.
    pub values: Vec<f64>,
}

impl FieldReader {
    pub fn new(shape: Shape) -> Self {
        Self {
            is_plain: shape.is_plain()
                && shape.spelling == Spelling::Decimal
                && !shape.decimal_commas,
            is_keyed: shape.is_keyed(),
            values: vec![0.0; shape.slots.len()],
            shape,
        }
    }

    /// Whether the line has the shape; if so, `values` holds its numbers.
    #[inline]
    pub fn read(&mut self, line: &[u8]) -> bool {
        self.is_plain && read_plain(line, &mut self.values) || self.read_fields(line)
    }

    /// Whether a line that was refused would have the shape if its numbers were hexadecimal.
    pub fn would_fit_as_hex(&self, line: &[u8]) -> bool {
        self.shape.spelling != Spelling::Hexadecimal
            && Shape::spelled(line, Spelling::Hexadecimal)
                .is_some_and(|shape| shape.agrees_with(&self.shape))
    }

    /// How many scans a refused line stood for, by how often it holds the first label or unit.
    pub fn scans_within(&self, line: &[u8]) -> u64 {
        let mut words = self
            .shape
            .slots
            .iter()
            .map(|(Slot::Number(word) | Slot::Unit(word))| &word[..]);
        let Some(word) = words
            .clone()
            .find(|word| !word.is_empty())
            .or(self.shape.frame.get(..1))
        else {
            return 1;
        };
        let each = words.by_ref().filter(|other| *other == word).count();
        let each = each
            .max(memchr::memmem::find_iter(&self.shape.frame, word).count())
            .max(1);
        memchr::memmem::find_iter(line, word).count().div_ceil(each) as u64
    }

    fn read_fields(&mut self, line: &[u8]) -> bool {
        // A device's first lines may have held only whole numbers.
        let may_have_commas =
            line.contains(&b';') || matches!(self.shape.slots[..], [_, Slot::Unit(_)]);
        let has_commas = self.shape.decimal_commas || may_have_commas && has_decimal_commas(line);
        let pointed = has_commas.then(|| with_points(line));
        let Some(found) = fields(pointed.as_deref().unwrap_or(line), self.shape.spelling) else {
            return false;
        };
        let slots = &self.shape.slots;
        self.values.fill(f64::NAN);
        let mut count = 0;
        for field in &found.values {
            let fits = |slot: &Slot| matches!(slot, Slot::Number(label) if label == field.label);
            let place = match slots.get(count).is_some_and(fits) {
                true => Some(count),
                false => slots.iter().position(fits).filter(|_| self.is_keyed),
            };
            let unit = match slots.get(count + 1) {
                Some(Slot::Unit(unit)) => &unit[..],
                _ => b"",
            };
            match place {
                Some(place) if self.values[place].is_nan() && unit == field.unit => {
                    self.values[place] = field.value;
                }
                _ => return false,
            }
            count += 1 + usize::from(!unit.is_empty());
        }
        count == slots.len() && found.frame == self.shape.frame
    }
}
