//! Finds in a line's tokens its values, each with its label and unit, and what stands around them.

use std::ops::Range;

use super::layout::axis_of;
use super::tokens::{Spelling, Token, TokenKind, names_unit, text, tokens};

const MAX_COLUMNS: usize = 256;
/// What a scale says of its reading: stable or not, gross or net. It changes from line to line.
const STATUSES: &str = "ST US QT WT GS NT S D SD N G NET GROSS STABLE UNSTABLE Net Gross Stable Unstable stable unstable";
/// With these, a scale's digits are no reading.
const OVERLOADS: &str = "ol ul overload underload";
const NON_NUMBERS: &str = "nan inf ovf infinity null";
/// A line with one of these and a number is a message, as in `Sensor 1 not found`.
const TROUBLES: &str = "not no error err failed fail failure timeout не нет ошибка";
/// A small number after these is a name, as in `CH 1 512`.
const NUMBERED: &str = "ch channel cell sensor канал датчик";

#[derive(Debug, Clone, Copy, Default)]
pub struct Field<'a> {
    pub label: &'a [u8],
    pub value: f64,
    pub has_point: bool,
    pub unit: &'a [u8],
}

#[derive(Debug, Default)]
pub struct Fields<'a> {
    pub values: Vec<Field<'a>>,
    /// The punctuation and other words. Text has no checksum, so these stand in for one.
    pub frame: Vec<u8>,
}

fn is_among(list: &str, word: &[u8]) -> bool {
    let word = text(word).to_lowercase();
    let word = word.trim_matches(['+', '-', '.']);
    list.split(' ').any(|listed| listed == word)
}

pub fn tells_overload(line: &[u8]) -> bool {
    let tokens = tokens(line, Spelling::Decimal).unwrap_or_default();
    (tokens.into_iter()).any(|token| is_among(OVERLOADS, &line[token.at]))
}

/// None if the line is damaged or is a message.
pub fn fields(line: &[u8], spelling: Spelling) -> Option<Fields<'_>> {
    let tokens = tokens(line, spelling)?;
    let is_number = |token: &&Token| matches!(token.kind, TokenKind::Number(_));
    let numbers = tokens.iter().filter(is_number).count();
    let mut parser = Parser {
        line,
        tokens: &tokens,
        is_single: numbers <= 1,
        label: None,
        is_closed: false,
        found: Fields::default(),
    };
    (0..tokens.len()).try_for_each(|at| parser.take(at))?;
    parser.pass_label()?;
    Some(parser.found).filter(|_| numbers <= MAX_COLUMNS)
}

struct Parser<'a, 't> {
    line: &'a [u8],
    tokens: &'t [Token],
    is_single: bool,
    /// Words that will label the next number.
    label: Option<Range<usize>>,
    /// Punctuation has followed them, so the next word begins another label.
    is_closed: bool,
    found: Fields<'a>,
}

impl<'a> Parser<'a, '_> {
    fn kind(&self, at: usize) -> Option<TokenKind> {
        Some(self.tokens.get(at)?.kind)
    }

    fn spelled(&self, at: usize) -> &'a [u8] {
        &self.line[self.tokens[at].at.clone()]
    }

    fn is_number(&self, at: usize) -> bool {
        matches!(self.kind(at), Some(TokenKind::Number(_)))
    }

    /// Whether the neighbour on this side, or the one beyond a comma, is a number.
    fn has_number(&self, at: usize, side: isize) -> bool {
        let next = at.wrapping_add_signed(side);
        let is_comma = self.kind(next) == Some(TokenKind::Comma);
        self.is_number(next.wrapping_add_signed(side * isize::from(is_comma)))
    }

    fn take(&mut self, at: usize) -> Option<()> {
        match self.tokens[at].kind {
            TokenKind::Word => return self.take_word(at),
            TokenKind::Number(_) if self.is_in_label(at) => return self.extend_label(at),
            TokenKind::Number(value) => self.take_value(at, value),
            // A scale's mark for a reading that has not settled.
            TokenKind::Mark(b'?') if self.is_single => {}
            TokenKind::Mark(b'#' | b'(' | b')' | b'[' | b']') if self.is_in_long_label(at) => {
                return self.extend_label(at);
            }
            TokenKind::Mark(mark) => self.found.frame.push(mark),
            TokenKind::Colon if self.label.is_none() => self.found.frame.push(b':'),
            TokenKind::Colon | TokenKind::Comma => {}
        }
        self.is_closed = true;
        Some(())
    }

    fn take_word(&mut self, at: usize) -> Option<()> {
        let word = self.spelled(at);
        let is_quoted = self.kind(at + 1) == Some(TokenKind::Mark(b'"'));
        let is_key = self.kind(at + 1 + usize::from(is_quoted)) == Some(TokenKind::Colon);
        if !is_key && (is_among(NON_NUMBERS, word) || is_among(OVERLOADS, word))
            || is_among(TROUBLES, word) && self.is_single
        {
            return None;
        }
        // In PLX-DAQ's `DATA,TIME,1,2` the words stand for columns that the computer fills in.
        if self.line.starts_with(b"DATA,TIME") || self.line.starts_with(b"DATA,DATE") {
            self.found.frame.extend(word);
            return Some(());
        }
        let is_torque = word == b"M" && self.has_number(at, 1);
        let may_be_unit = self.label.is_none() && self.has_number(at, -1) && !is_key && !is_torque;
        let is_status = || STATUSES.split(' ').any(|status| status.as_bytes() == word);
        if may_be_unit && names_unit(word) {
            self.found.values.last_mut()?.unit = word;
        } else if is_key || !self.is_single || self.label.is_some() || !is_status() {
            self.extend_label(at)?;
        }
        Some(())
    }

    /// As in `Channel A (gain 128): 7`, but not `I (128) cell: 7`.
    fn is_in_long_label(&self, at: usize) -> bool {
        let is_part = |&at: &usize| match self.kind(at) {
            Some(TokenKind::Word) => axis_of(&text(self.spelled(at))).is_none(),
            Some(TokenKind::Number(_)) => {
                let is_marked = self.kind(at - 1) == Some(TokenKind::Mark(b'#'))
                    || matches!(self.kind(at + 1), Some(TokenKind::Mark(b')' | b']')));
                is_marked && self.spelled(at).len() <= 3
            }
            Some(TokenKind::Mark(mark)) => b"#()[]".contains(&mark),
            _ => false,
        };
        !self.is_closed
            && self.label.as_ref().is_some_and(|words| words.len() > 1)
            && self.kind(at + (at..).take_while(is_part).count()) == Some(TokenKind::Colon)
    }

    /// As in `0:512`, `1) 512`, `Cell 1 reading: 7` and `CH 1 512`.
    fn is_in_label(&self, at: usize) -> bool {
        let spelled = self.spelled(at);
        if self.is_in_long_label(at) {
            return true;
        }
        if spelled.len() > 2 || !spelled.iter().all(u8::is_ascii_digit) {
            return false;
        }
        let is_after_word = self.label.is_some() && !self.is_closed;
        let words = (at + 1..).take_while(|&at| self.kind(at) == Some(TokenKind::Word));
        let is_own_name =
            |at| axis_of(&text(self.spelled(at))).is_some() || names_unit(self.spelled(at));
        match (self.kind(at + 1 + words.count()), self.kind(at + 1)) {
            (_, Some(TokenKind::Colon)) => {
                self.kind(at.wrapping_sub(1)) != Some(TokenKind::Colon) || self.label.is_none()
            }
            (_, Some(TokenKind::Mark(b')'))) => !self.line.contains(&b'('),
            _ if !is_after_word || self.is_number(at - 1) => false,
            (Some(TokenKind::Colon), _) => !is_own_name(at - 1) && !is_own_name(at + 1),
            (Some(TokenKind::Number(_)), _) => is_among(NUMBERED, self.spelled(at - 1)),
            _ => false,
        }
    }

    fn extend_label(&mut self, at: usize) -> Option<()> {
        if std::mem::take(&mut self.is_closed) {
            self.pass_label()?;
        }
        let word = self.tokens[at].at.clone();
        self.label.get_or_insert(word.clone()).end = word.end;
        Some(())
    }

    /// Words that have labelled nothing. If they name an axis, its value is not where we would look.
    fn pass_label(&mut self) -> Option<()> {
        if let Some(words) = self.label.take() {
            let words = &self.line[words];
            self.found.frame.extend(words);
            return axis_of(&text(words)).is_none().then_some(());
        }
        Some(())
    }

    fn take_value(&mut self, at: usize, value: f64) {
        let is_between = |open, close| {
            self.kind(at.wrapping_sub(1)) == Some(TokenKind::Mark(open))
                && self.kind(at + 1) == Some(TokenKind::Mark(close))
        };
        let opens_log = self.found.values.is_empty()
            && at + 2 < self.tokens.len()
            && (at == 2 && self.tokens[0].at.len() == 1 && is_between(b'(', b')')
                || at == 1 && is_between(b'[', b']') && self.kind(at + 2) == Some(TokenKind::Word));
        let is_teleplot =
            self.line.starts_with(b">") && self.kind(at + 1) == Some(TokenKind::Colon);
        // A clock, as in `I (1000) cell: 5`, `[1000] load 5` and `>load:1000:5`.
        let label = match (opens_log, is_teleplot) {
            (true, _) => self.label.take().map_or(&b"t"[..], |_level| b"t"),
            (_, true) => b"t",
            _ => self
                .label
                .take()
                .map_or(&b""[..], |words| &self.line[words]),
        };
        self.found.values.push(Field {
            label,
            value,
            has_point: self.spelled(at).contains(&b'.'),
            unit: b"",
        });
    }
}
