//! Settles the layout of a device's lines from the first of them, and then passes each line on.

use super::cycle::{Cycle, MOST_LINES};
use super::held::{Held, agreeing, last_shape};
use super::layout::{Layout, Wishes, names_axes, names_known_columns};
use super::running::{Running, quoted};
use super::shape::Shape;
use super::tokens::Spelling;
use crate::device::sink::Sink;
use crate::device::{LINES, Settings};
use crate::message::Result;

const MAX_HELD: usize = 64;
/// This many lines of one shape settle a layout that was not the expected one, as do two and a wait.
const AGREEING_LINES: usize = 8;
const AGREEING_WAIT_S: f64 = 0.22;
/// With other lines among them, only this many in a row do: the rest may be parts of the scan.
const AGREEING_IN_A_ROW: usize = 5;
/// A boot log may have many kinds of line, and up to three of a kind in a row.
const MORE_THAN_A_BANNER: usize = 4;
/// This many lines that the settings do not fit are an error, not damage; so are three and a wait.
const MISMATCH_LINES: usize = 16;
const MISMATCH_WAIT_S: f64 = 1.0;

pub struct LineTable {
    wishes: Wishes,
    rate_hz: Option<f64>,
    baud: u32,
    header: Vec<String>,
    /// The line that was dropped because it may lack its start.
    first: Option<Held>,
    held: Vec<Held>,
    cycle: Option<Cycle>,
    running: Option<Running>,
    pub sink: Sink,
}

impl LineTable {
    pub fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            wishes: Wishes::new(settings)?,
            rate_hz: settings.rate_hz,
            baud: settings.baud_for(LINES),
            header: Vec::new(),
            first: None,
            held: Vec::new(),
            cycle: None,
            running: None,
            sink: Sink::default(),
        })
    }

    /// Keeps only the header, which a device that did not restart will not print again.
    pub fn begin_again(&mut self) {
        (self.first, self.cycle, self.running) = (None, None, None);
        (self.held, self.sink) = Default::default();
    }

    /// The last line of words is the header, unless an earlier one named axes and it does not.
    pub fn offer_header(&mut self, words: Option<Vec<String>>) {
        if let Some(words) = words
            && (names_known_columns(&words) || !names_known_columns(&self.header))
        {
            self.header = words;
        }
    }

    pub fn take_first(&mut self, line: &[u8]) {
        let first = Held::new(line, 0.0);
        self.offer_header(first.words.clone());
        self.first = Some(first);
    }

    #[inline]
    pub fn take(&mut self, line: &[u8], now_s: f64) -> Result<()> {
        let sink = &mut self.sink;
        match (&mut self.running, &mut self.cycle) {
            _ if line.is_empty() => {}
            (Some(running), None) => running.take(line, now_s, sink),
            (Some(running), Some(cycle)) => cycle.take(line, |scan, is_whole| match is_whole {
                true => running.take(scan, now_s, sink),
                false => running.refuse(scan, sink),
            }),
            (None, _) => self.consider(line, now_s)?,
        }
        Ok(())
    }

    fn consider(&mut self, line: &[u8], heard_s: f64) -> Result<()> {
        if self.held.len() == MAX_HELD {
            let oldest = self.held.remove(0);
            self.sink.reject_for("line", || quoted(&oldest.line));
        }
        let held = Held::new(line, heard_s);
        self.offer_header(held.words.clone());
        self.held.push(held);
        if let Some(cycle) = Cycle::of(&self.held, self.first.as_ref()) {
            let example = cycle.example();
            if let Some(shape) = example.shape {
                self.header.clear();
                let layout = self.wishes.layout(&shape, &[])?;
                self.cycle = Some(cycle);
                return self.begin(shape, layout, example.line.len());
            }
        }
        self.decide(heard_s)
    }

    /// Takes the last line's shape for the device's, if enough lines bear it out.
    fn decide(&mut self, now_s: f64) -> Result<()> {
        let Some(shape) = last_shape(&self.held).cloned() else {
            return Ok(());
        };
        let is_stranger = |held: &&Held| !held.fits(&shape);
        let since_first: Vec<&Held> = self.held.iter().skip_while(is_stranger).collect();
        let in_a_row = since_first
            .iter()
            .rev()
            .take_while(|held| held.fits(&shape))
            .count();
        let (count, waited_s) = (agreeing(&self.held, &shape), now_s - since_first[0].heard_s);
        let rivals = self
            .held
            .iter()
            .filter(|held| held.shape.is_some())
            .filter(is_stranger);
        let has_majority = count > rivals.count();
        let is_most = has_majority || in_a_row >= MORE_THAN_A_BANNER;
        let is_no_cycle = in_a_row == since_first.len()
            || in_a_row >= AGREEING_IN_A_ROW
            || since_first.len() > 2 * MOST_LINES;
        let is_sure = count >= AGREEING_LINES || count >= 2 && waited_s >= AGREEING_WAIT_S;
        let is_mismatch = count >= MISMATCH_LINES || count >= 3 && waited_s >= MISMATCH_WAIT_S;
        // A banner may hold a number too, so one line settles the matter only if it has no words.
        let is_borne_out = match shape.is_plain() {
            true => is_most || count >= 2,
            false => is_most && count >= 2,
        };
        let bytes = since_first[0].line.len();
        match self.wishes.layout(&shape, &self.header) {
            _ if !is_no_cycle => Ok(()),
            Ok(layout) if layout.is_expected && is_borne_out || is_most && is_sure => {
                self.begin(shape, layout, bytes)
            }
            Err(mismatch) if is_most && is_mismatch => Err(mismatch),
            _ => Ok(()),
        }
    }

    fn begin(&mut self, shape: Shape, layout: Layout, line_bytes: usize) -> Result<()> {
        let header = layout.uses_header.then(|| self.header.clone());
        let is_header_unfit =
            header.is_none() && shape.is_unlabelled() && !self.wishes.has_channels();
        let is_hex = shape.spelling == Spelling::Hexadecimal;
        let wire_s = 10.0 * (line_bytes + 1) as f64 / f64::from(self.baud);
        let sink = &mut self.sink;
        self.running = Some(Running::new(
            shape,
            layout,
            header,
            self.rate_hz,
            wire_s,
            sink,
        ));
        if is_hex {
            sink.doubt("hex", || text!("device.hex"));
        }
        if is_header_unfit && names_axes(&self.header) {
            sink.doubt("header", || {
                text!("device.header_unfit", header = self.header.join(", "))
            });
        }
        let held = std::mem::take(&mut self.held);
        held.iter()
            .try_for_each(|held| self.take(&held.line, held.heard_s))
    }

    pub fn tick(&mut self, now_s: f64) -> Result<()> {
        self.decide(now_s)?;
        match (&mut self.running, &self.held[..]) {
            (Some(running), _) => running.tick(now_s, &mut self.sink),
            (None, [first, .., last])
                if now_s - first.heard_s > MISMATCH_WAIT_S || self.held.len() > 2 * MOST_LINES =>
            {
                self.sink.complain("unread", || quoted(&last.line));
            }
            (None, _) => {}
        }
        Ok(())
    }

    /// No more lines will come to settle the layout, so the commonest shape that fits is taken.
    pub fn finish(&mut self) {
        let shapes = (1..=self.held.len()).filter_map(|end| last_shape(&self.held[..end]));
        let fitting =
            shapes.filter_map(|shape| Some((shape, self.wishes.layout(shape, &self.header).ok()?)));
        // A lone line with words may be a banner.
        let likely = fitting.filter(|(shape, layout)| {
            shape.is_plain()
                || layout.is_expected
                || agreeing(&self.held, shape) > 1
                || self.held.len() == 1
        });
        let best =
            likely.max_by_key(|(shape, layout)| (layout.is_expected, agreeing(&self.held, shape)));
        if let Some((shape, layout)) = best.map(|(shape, layout)| (shape.clone(), layout)) {
            // Only a line that is yet to be considered can fail.
            let _ = self.begin(shape, layout, self.held[0].line.len());
        }
        for held in self.held.drain(..) {
            self.sink.reject_for("line", || quoted(&held.line));
        }
        if let Some(running) = &mut self.running {
            running.tick(f64::INFINITY, &mut self.sink);
        }
    }
}
