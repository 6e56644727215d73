//! The driver for lines of text, as an Arduino prints them.

mod fields;
mod layout;
mod running;

use std::collections::VecDeque;

use super::driver::Driver;
use super::sink::Sink;
use super::{DriverKind, Settings};
use crate::message::Result;
use crate::trace::{Confidence, Event};
use fields::{LineKind, Shape, classify};
use layout::{Layout, Wishes, names_known_columns};
use running::Running;

const MAX_LINE_BYTES: usize = 4096;
/// Lines kept while their layout is in doubt.
const MAX_UNDECIDED: usize = 64;
/// This many lines of one shape settle a layout that was not the expected one, as do two and a wait.
const AGREEING_LINES: usize = 8;
const AGREEING_WAIT_S: f64 = 0.22;
/// This many lines in a row that the settings do not fit are an error, not damage; so are three
/// and a wait.
const MISMATCH_LINES: usize = 16;
const MISMATCH_WAIT_S: f64 = 1.0;

/// Whether the text holds several whole lines of data in a row, all of one shape.
fn sounds_like_lines(bytes: &[u8]) -> bool {
    let lines: Vec<&[u8]> = bytes.split(|byte| b"\r\n".contains(byte)).collect();
    let whole = lines.get(1..lines.len() - 1).unwrap_or_default();
    let kinds: Vec<LineKind> = (whole.iter().map(|line| unpadded(line)))
        .filter(|line| !line.is_empty())
        .map(classify)
        .collect();
    kinds.windows(3).any(|three| {
        matches!(three, [LineKind::Data(a), LineKind::Data(b), LineKind::Data(c)] if a.agrees_with(b) && a.agrees_with(c))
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
    ..DriverKind::usual("lines", |settings| Ok(Box::new(Lines::new(settings)?)))
};

struct Lines {
    /// The start of a line whose end has not come.
    partial: Vec<u8>,
    /// The present line is the first, which may lack its start, or is too long and already counted.
    skipping: Option<Skipping>,
    table: Table,
}

#[derive(Clone, Copy, PartialEq)]
enum Skipping {
    First,
    TooLong,
}

struct Table {
    wishes: Wishes,
    rate_hz: Option<f64>,
    baud: u32,
    header: Vec<String>,
    /// Whether the header will have to be counted as rejected if it proves to be a banner.
    header_is_uncounted: bool,
    undecided: VecDeque<Undecided>,
    running: Option<Running>,
    sink: Sink,
}

struct Undecided {
    line: Vec<u8>,
    shape: Shape,
    heard_s: f64,
}

impl Lines {
    pub fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            partial: Vec::new(),
            skipping: Some(Skipping::First),
            table: Table {
                wishes: Wishes::new(settings)?,
                rate_hz: settings.rate_hz,
                baud: settings.baud_for(LINES),
                header: Vec::new(),
                header_is_uncounted: false,
                undecided: VecDeque::new(),
                running: None,
                sink: Sink::default(),
            },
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
        self.partial.clear();
        self.skipping = Some(Skipping::TooLong);
        self.table.sink.reject(1);
    }

    fn end_line(&mut self, piece: &[u8], now_s: f64) -> Result<()> {
        if self.partial.is_empty() && self.skipping.is_none() && piece.len() <= MAX_LINE_BYTES {
            return self.table.take(unpadded(piece), now_s);
        }
        self.keep(piece);
        let line = unpadded(&self.partial);
        match self.skipping.take() {
            None => self.table.take(line, now_s)?,
            // A header that has lost its start has too few names to be taken for one.
            Some(_) => {
                if let LineKind::Words(words) = classify(line) {
                    self.table.offer_header(words);
                }
            }
        }
        self.partial.clear();
        Ok(())
    }
}

impl Table {
    #[inline]
    fn take(&mut self, line: &[u8], now_s: f64) -> Result<()> {
        match &mut self.running {
            _ if line.is_empty() => {}
            Some(running) => running.take(line, now_s, &mut self.sink),
            None => self.consider(line, now_s)?,
        }
        Ok(())
    }

    /// The last line of words is the header, unless an earlier one named axes and it does not.
    fn offer_header(&mut self, words: Vec<String>) {
        if names_known_columns(&words) || !names_known_columns(&self.header) {
            self.header = words;
        }
    }

    fn consider(&mut self, line: &[u8], heard_s: f64) -> Result<()> {
        let shape = match classify(line) {
            LineKind::Data(shape) => shape,
            LineKind::Words(words) => {
                self.offer_header(words);
                self.sink
                    .reject(std::mem::replace(&mut self.header_is_uncounted, true).into());
                return Ok(());
            }
            LineKind::Neither => {
                self.sink.reject(1);
                return Ok(());
            }
        };
        if self.undecided.len() == MAX_UNDECIDED {
            self.undecided.pop_front();
            self.sink.reject(1);
        }
        let line = line.to_vec();
        self.undecided.push_back(Undecided {
            line,
            shape,
            heard_s,
        });
        self.decide(heard_s)
    }

    /// Takes the last line's shape for the device's, if enough lines bear it out.
    fn decide(&mut self, now_s: f64) -> Result<()> {
        let (Some(first), Some(last)) = (self.undecided.front(), self.undecided.back()) else {
            return Ok(());
        };
        let (shape, waited_s) = (last.shape.clone(), now_s - first.heard_s);
        let agreeing = self.agreeing(&shape);
        let is_most = 2 * agreeing > self.undecided.len();
        let is_sure = agreeing >= AGREEING_LINES || agreeing >= 2 && waited_s >= AGREEING_WAIT_S;
        let is_mismatch =
            agreeing >= MISMATCH_LINES || agreeing >= 3 && waited_s >= MISMATCH_WAIT_S;
        match self.wishes.layout(&shape, &self.header) {
            Ok(layout)
                if layout.is_expected && (is_most || agreeing >= 2) || is_most && is_sure =>
            {
                self.begin(shape, layout);
            }
            Err(mismatch) if is_most && is_mismatch => return Err(mismatch),
            _ => {}
        }
        Ok(())
    }

    fn agreeing(&self, shape: &Shape) -> usize {
        self.undecided
            .iter()
            .filter(|other| other.shape.agrees_with(shape))
            .count()
    }

    fn begin(&mut self, shape: Shape, layout: Layout) {
        self.sink
            .reject((self.header_is_uncounted && !layout.uses_header).into());
        let header = self.header.clone();
        let examples: Vec<&[u8]> = (self.undecided.iter())
            .filter(|held| held.shape.agrees_with(&shape))
            .map(|held| held.line.as_slice())
            .collect();
        let mut running = Running::new(
            shape,
            layout,
            header,
            &examples,
            self.rate_hz,
            self.baud,
            &mut self.sink,
        );
        for held in self.undecided.drain(..) {
            running.take(&held.line, held.heard_s, &mut self.sink);
        }
        self.running = Some(running);
    }

    /// No more lines will come to settle the layout, so the commonest shape that fits is taken.
    fn decide_now(&mut self) {
        let fitting = self.undecided.iter().filter_map(|held| {
            Some((
                held.shape.clone(),
                self.wishes.layout(&held.shape, &self.header).ok()?,
            ))
        });
        match fitting.max_by_key(|(shape, layout)| (layout.is_expected, self.agreeing(shape))) {
            Some((shape, layout)) => self.begin(shape, layout),
            None => self.sink.reject(self.undecided.drain(..).len() as u64),
        }
    }
}

impl Driver for Lines {
    fn feed(&mut self, bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()> {
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            self.end_line(&bytes[start..end], now_s)?;
            start = end + 1;
        }
        self.keep(&bytes[start..]);
        self.table.decide(now_s)?;
        if let Some(running) = &mut self.table.running {
            running.tick(now_s, &mut self.table.sink);
        }
        self.table.sink.drain(events);
        Ok(())
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        let table = &mut self.table;
        if table.running.is_none() {
            table.decide_now();
        }
        if let Some(running) = &mut table.running {
            running.tick(f64::INFINITY, &mut table.sink);
        }
        table.sink.drain(events);
    }

    /// A device that did not restart will not print its header again.
    fn resume(&mut self, _now_s: f64) -> bool {
        self.partial.clear();
        self.skipping = Some(Skipping::First);
        self.table.undecided.clear();
        self.table.header_is_uncounted = false;
        self.table.running = None;
        self.table.sink = Sink::default();
        true
    }

    fn hang_up(&mut self) {
        // A line with no end may have lost its last digits.
        let is_cut = self.skipping.is_none() && !unpadded(&self.partial).is_empty();
        self.table.sink.reject(is_cut.into());
        self.partial.clear();
    }
}
