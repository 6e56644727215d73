//! Lines kept while their layout is in doubt, and what they say about it together.

use super::shape::{Shape, words};
use super::tokens::Spelling;

/// A line, judged by itself. It may be read in several ways, or in none.
#[derive(Clone)]
pub struct Held {
    pub line: Vec<u8>,
    pub heard_s: f64,
    pub shape: Option<Shape>,
    hex: Option<Shape>,
    pub words: Option<Vec<String>>,
}

impl Held {
    pub fn new(line: &[u8], heard_s: f64) -> Self {
        Self {
            line: line.to_vec(),
            heard_s,
            shape: Shape::of(line),
            hex: Shape::spelled(line, Spelling::Hexadecimal),
            words: words(line),
        }
    }

    pub fn fits(&self, shape: &Shape) -> bool {
        let own = match shape.spelling {
            Spelling::Hexadecimal => &self.hex,
            _ => &self.shape,
        };
        own.as_ref().is_some_and(|own| own.agrees_with(shape))
    }

    /// Whether the same statement of a sketch could have printed both.
    pub fn is_like(&self, other: &Self) -> bool {
        match &self.shape {
            Some(shape) => other.fits(shape),
            None => self.words.is_some() && self.line == other.line,
        }
    }
}

pub fn agreeing(held: &[Held], shape: &Shape) -> usize {
    held.iter().filter(|line| line.fits(shape)).count()
}

/// The last line's shape: hexadecimal, if that explains several lines that nothing else does.
pub fn last_shape(held: &[Held]) -> Option<&Shape> {
    let last = held
        .iter()
        .rfind(|line| line.shape.is_some() || line.hex.is_some())?;
    let explains_more = |hex: &&Shape| {
        let is_decimal =
            |line: &Held| (line.shape.as_ref()).is_some_and(|own| own.agrees_with(hex));
        let mut lettered = held
            .iter()
            .filter(|line| line.fits(hex) && !is_decimal(line));
        let decimal = last.shape.as_ref().map_or(0, |shape| agreeing(held, shape));
        let first = lettered.next();
        lettered.any(|other| Some(&other.line) != first.map(|first| &first.line))
            && agreeing(held, hex) > decimal
    };
    last.hex
        .as_ref()
        .filter(explains_more)
        .or(last.shape.as_ref())
}
