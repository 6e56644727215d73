//! Where a long equation may be broken. Widths are in half-widths of a digit.

use super::Notation;
use super::notation::sign;
use crate::message::{Lang, Text};

const EQUALS: &str = " = ";
/// What a product's dot becomes where a line is broken.
const TIMES: &str = " × ";

impl Notation {
    /// An equation in one line of text.
    pub fn equated(sides: &[Self]) -> Text {
        Text::join(sides.iter().map(Self::text), EQUALS)
    }

    /// Each of the sides followed by `=`, addend by addend. Every piece ends with its sign.
    pub fn pieces(sides: Vec<Self>, widest: usize) -> Vec<Self> {
        let pieces = sides.into_iter().flat_map(|side| side.until_equals(widest));
        pieces.map(Self::Row).collect()
    }

    /// The sides of an equation in lines. A side is broken only if it fits no line, and as in
    /// Russian print the sign at a break stands on both lines.
    pub fn lines(sides: Vec<Self>, widest: usize) -> Vec<Self> {
        let mut lines: Vec<Vec<Self>> = vec![Vec::new()];
        for side in sides {
            let mut pieces = side.until_equals(widest);
            if pieces.iter().map(|piece| width(piece)).sum::<usize>() + 4 <= widest {
                pieces = vec![pieces.concat()];
            }
            for piece in pieces {
                match lines.last_mut() {
                    Some(line) if line.is_empty() || width(line) + width(&piece) <= widest => {
                        line.extend(piece);
                    }
                    full => {
                        let repeated = full.and_then(|line| line.last().cloned());
                        lines.push(repeated.into_iter().chain(piece).collect());
                    }
                }
            }
        }
        lines.last_mut().and_then(Vec::pop);
        lines.into_iter().map(Self::Row).collect()
    }

    fn until_equals(self, widest: usize) -> Vec<Vec<Self>> {
        // A piece may have a sign at either end.
        let room = widest.saturating_sub(8);
        let mut items = match self {
            Self::Row(items) => items,
            whole => vec![whole],
        };
        items = items.into_iter().flat_map(|it| it.opened(room)).collect();
        items.push(sign(EQUALS));
        let addends = items.split_inclusive(|item| item.is_sign(|sign| sign.starts_with(' ')));
        addends
            .flat_map(|addend| by_factors(addend, room))
            .collect()
    }

    /// What is too wide for a line loses its bar or tall brackets, and becomes a row of items.
    fn opened(self, room: usize) -> Vec<Self> {
        let bracketed = |inner: &Self| {
            let inner = inner.bare().clone();
            match inner.width() + 3 <= room {
                true => vec![Self::Brackets(inner.into())],
                false => [vec![sign("(")], inner.opened(room), vec![sign(")")]].concat(),
            }
        };
        let raised = |base: &Self, raise: &dyn Fn(Box<Self>) -> Self| {
            let mut items = bracketed(base);
            let last = items.pop().map(|last| raise(last.into()));
            items.into_iter().chain(last).collect()
        };
        match &self {
            _ if self.width() <= room => vec![self],
            Self::Row(items) => (items.iter().flat_map(|it| it.clone().opened(room))).collect(),
            Self::Brackets(inner) => bracketed(inner),
            Self::Root(inner) => {
                let half = Self::Number(0.5.into());
                raised(inner, &|base| Self::Power(base, half.clone().into()))
            }
            Self::Fraction(above, below) => {
                [bracketed(above), vec![sign(" / ")], bracketed(below)].concat()
            }
            Self::Power(base, exponent) => raised(base, &|it| Self::Power(it, exponent.clone())),
            Self::WholePower(base, power) => raised(base, &|it| Self::WholePower(it, *power)),
            _ => vec![self],
        }
    }

    fn is_sign(&self, test: impl Fn(&str) -> bool) -> bool {
        matches!(self, Self::Sign(Text::Plain(sign)) if test(sign))
    }

    /// Roughly how wide it is set.
    pub fn width(&self) -> usize {
        let letters = |text: &str| -> usize {
            let width = |sign: char| match sign {
                ' ' | '.' | ',' | '\u{a0}' | '(' | ')' => 1,
                '=' | '+' | '−' | '×' => 3,
                _ if sign.is_uppercase() => 3,
                _ => 2,
            };
            text.chars().map(width).sum()
        };
        match self {
            Self::Row(items) => width(items),
            Self::Brackets(inner) | Self::Root(inner) => inner.width() + 3,
            Self::Fraction(above, below) => above.bare().width().max(below.bare().width()) + 1,
            Self::Power(base, exponent) => base.width() + exponent.bare().width() * 3 / 4,
            Self::WholePower(base, _) => base.width() + 2,
            Self::Symbol(symbol) => {
                let (base, index) = symbol.split_once('_').unwrap_or((symbol, ""));
                letters(base) + (letters(index) * 3).div_ceil(4)
            }
            _ => letters(&self.text().render(Lang::Ru)),
        }
    }
}

fn width(items: &[Notation]) -> usize {
    items.iter().map(Notation::width).sum()
}

/// An addend that fits no line is broken between its factors.
fn by_factors(addend: &[Notation], room: usize) -> Vec<Vec<Notation>> {
    let mut pieces: Vec<Vec<Notation>> = Vec::new();
    for factor in addend.split_inclusive(|item| item.is_sign(|sign| sign == "·")) {
        match pieces.last_mut() {
            Some(piece) if width(piece) + width(factor) <= room + 5 => {
                piece.extend_from_slice(factor)
            }
            full => {
                if let Some(dot) = full.and_then(|piece| piece.last_mut()) {
                    *dot = sign(TIMES);
                }
                pieces.push(factor.to_vec());
            }
        }
    }
    pieces
}
