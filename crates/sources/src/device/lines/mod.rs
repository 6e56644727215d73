//! The driver for lines of text, as an Arduino prints them.

mod cycle;
mod fields;
mod held;
mod layout;
mod number;
mod running;
mod shape;
mod table;
mod tokens;

use super::driver::Driver;
use super::listen::is_text;
use super::{DriverKind, Settings};
use crate::message::Result;
use crate::trace::{Confidence, Event};
use cycle::{Cycle, MOST_LINES};
use held::{Held, last_shape};
use table::LineTable;

const MAX_LINE_BYTES: usize = 4096;
/// Some scales end a reading with this, and no line end.
const END_OF_TEXT: u8 = 3;

fn split(bytes: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    (bytes.split(|byte| [b'\r', b'\n', END_OF_TEXT].contains(byte))).map(unpadded)
}

/// Whether the last whole lines are data: three of one shape, or a cycle.
fn sounds_like_lines(bytes: &[u8]) -> bool {
    let mut lines = split(bytes);
    let _partial = (lines.next(), lines.next_back());
    let last = lines
        .rev()
        .filter(|line| !line.is_empty())
        .take(2 * MOST_LINES + 1);
    let mut held: Vec<Held> = last.map(|line| Held::new(line, 0.0)).collect();
    held.reverse();
    // At a wrong speed a steady reading becomes steady noise, which may hold a digit.
    held.retain(|held| is_text(&held.line));
    let are_alike = |three: &[Held]| {
        last_shape(three).is_some_and(|shape| three.iter().all(|held| held.fits(shape)))
    };
    held.windows(3).any(are_alike) || Cycle::of(&held, None).is_some()
}

/// Whether these lines leave their columns unnamed, as they do when a header was missed.
fn lacks_names(bytes: &[u8]) -> bool {
    !split(bytes).map(|line| Held::new(line, 0.0)).any(|held| {
        held.words
            .is_some_and(|words| layout::names_known_columns(&words))
            || held
                .shape
                .is_some_and(|shape| layout::axis_of(&shape.first_label()).is_some())
    })
}

fn unpadded(mut line: &[u8]) -> &[u8] {
    while let [0 | b' ', rest @ ..] | [rest @ .., 0 | b' '] = line {
        line = rest;
    }
    line
}

pub const LINES: DriverKind = DriverKind {
    recognise: |bytes| Confidence::Possible.only_if(sounds_like_lines(bytes)),
    own_option: |given| {
        (given.time.as_ref().map(|_| "time")).or(given.time_unit.map(|_| "time_unit"))
    },
    may_pause: true,
    missed_greeting: lacks_names,
    only_listens: true,
    ..DriverKind::usual("lines", |settings| Ok(Box::new(Lines::new(settings)?)))
};

struct Lines {
    /// The start of a line whose end has not come.
    partial: Vec<u8>,
    /// The present line is the first, which may lack its start, or is too long and already counted.
    skipping: Option<Skipping>,
    table: LineTable,
}

#[derive(Clone, Copy, PartialEq)]
enum Skipping {
    First,
    TooLong,
}

impl Lines {
    pub fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            partial: Vec::new(),
            skipping: Some(Skipping::First),
            table: LineTable::new(settings)?,
        })
    }

    fn keep(&mut self, mut piece: &[u8]) {
        while self.partial.is_empty() && piece.first() == Some(&0) {
            piece = &piece[1..];
        }
        if self.skipping == Some(Skipping::TooLong) {
            return;
        }
        if self.partial.len() + piece.len() <= MAX_LINE_BYTES {
            return self.partial.extend_from_slice(piece);
        }
        let start = [&self.partial, piece].concat();
        self.table
            .sink
            .reject_for("line", || running::quoted(&start));
        self.partial.clear();
        self.skipping = Some(Skipping::TooLong);
    }

    fn end_line(&mut self, piece: &[u8], now_s: f64) -> Result<()> {
        if self.partial.is_empty() && self.skipping.is_none() && piece.len() <= MAX_LINE_BYTES {
            return self.table.take(unpadded(piece), now_s);
        }
        self.keep(piece);
        let line = unpadded(&self.partial);
        match self.skipping.take() {
            None => self.table.take(line, now_s)?,
            Some(Skipping::First) => self.table.take_first(line),
            Some(Skipping::TooLong) => {}
        }
        self.partial.clear();
        Ok(())
    }
}

impl Driver for Lines {
    fn feed(&mut self, bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()> {
        let mut start = 0;
        for end in memchr::memchr3_iter(b'\n', b'\r', END_OF_TEXT, bytes) {
            self.end_line(&bytes[start..end], now_s)?;
            start = end + 1;
        }
        self.keep(&bytes[start..]);
        self.table.tick(now_s)?;
        self.table.sink.drain(events);
        Ok(())
    }

    fn overhear(&mut self, bytes: &[u8]) {
        let mut lines = split(bytes);
        let _partial = lines.next_back();
        lines.for_each(|line| {
            self.table
                .offer_header(shape::words(line).filter(|words| layout::names_known_columns(words)))
        });
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        self.table.finish();
        self.table.sink.drain(events);
    }

    fn resume(&mut self, _now_s: f64) -> bool {
        self.partial.clear();
        self.skipping = Some(Skipping::First);
        self.table.begin_again();
        true
    }

    fn hang_up(&mut self) {
        // A line with no end may have lost its last digits.
        let is_cut = self.skipping.is_none() && !unpadded(&self.partial).is_empty();
        self.table.sink.reject(is_cut.into());
        self.partial.clear();
    }
}
