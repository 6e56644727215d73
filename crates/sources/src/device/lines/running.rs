//! Turns lines into timed scans once their layout is known.

use super::fields::tells_overload;
use super::layout::Layout;
use super::number::is_separator;
use super::shape::{FieldReader, Shape, words};
use super::tokens::text;
use crate::device::clock::Clock;
use crate::device::host_time::HostTime;
use crate::device::sink::Sink;
use crate::message::Text;
use crate::quantity::TimeUnit;

/// How long a line with a surprising time waits for the next to bear it out.
const DOUBT_S: f64 = 0.22;
/// Damage makes a digit a letter too, but not three times, and in one line of a hundred.
const HEX_LINES: (u64, u64) = (3, 100);
const FEW_LINES: u64 = 20;
const QUOTED_LETTERS: usize = 80;

pub struct Running {
    reader: FieldReader,
    places: Vec<usize>,
    header: Option<Vec<String>>,
    /// Lines that were read, that were refused, and that would have fitted as hexadecimal.
    read: u64,
    refused: u64,
    hex: u64,
    time: Time,
    is_plain: bool,
    /// Scans that damaged lines have stood for since the last good one.
    missed: u64,
}

enum Time {
    Host(HostTime),
    Column(Stamps),
}

/// Text has no checksum, so one wrong digit in the time must not bend the whole time base.
struct Stamps {
    place: usize,
    clock: Clock,
    /// The reading and arrival of a line in doubt, and its values.
    doubted: Option<(f64, f64)>,
    doubted_scan: Vec<f64>,
}

impl Stamps {
    fn take(&mut self, reading: f64, now_s: f64, scan: impl Iterator<Item = f64>, sink: &mut Sink) {
        if let Some((doubted, _)) = self.doubted {
            let stands_out = match (self.clock.step_to(doubted), self.clock.step_to(reading)) {
                (Some(to_doubted), Some(to_next)) => to_next < to_doubted,
                (None, to_next) => to_next.is_some(),
                (Some(_), None) => false,
            };
            if stands_out {
                self.doubted = None;
                sink.reject(1);
            }
            self.accept_doubted(sink);
        }
        if self.clock.expects(reading) {
            self.clock.scan(reading, now_s, scan, sink);
        } else {
            self.doubted = Some((reading, now_s));
            self.doubted_scan.clear();
            self.doubted_scan.extend(scan);
        }
    }

    fn accept_doubted(&mut self, sink: &mut Sink) {
        if let Some((reading, heard_s)) = self.doubted.take() {
            self.clock
                .scan(reading, heard_s, self.doubted_scan.iter().copied(), sink);
        }
    }
}

impl Running {
    /// `wire_s` is the least time that a scan's text takes to come.
    pub fn new(
        shape: Shape,
        layout: Layout,
        header: Option<Vec<String>>,
        rate_hz: Option<f64>,
        wire_s: f64,
        sink: &mut Sink,
    ) -> Self {
        let Layout { picks, time, .. } = layout;
        sink.describe_as("lines", &picks.channels, rate_hz);
        let time = match time {
            Some((place, unit)) => {
                // `millis()` is a whole number; a clock printed with decimals is in seconds.
                let unit = unit.unwrap_or(if shape.points[place] {
                    TimeUnit::S
                } else {
                    TimeUnit::Ms
                });
                Time::Column(Stamps {
                    place,
                    clock: Clock::new(unit.per_second()),
                    doubted: None,
                    doubted_scan: Vec::new(),
                })
            }
            None => Time::Host(HostTime::new(rate_hz, picks.channels.len(), wire_s, sink)),
        };
        Self {
            is_plain: shape.is_plain(),
            reader: FieldReader::new(shape),
            places: picks.places,
            header,
            read: 0,
            refused: 0,
            hex: 0,
            time,
            missed: 0,
        }
    }

    #[inline]
    pub fn take(&mut self, line: &[u8], now_s: f64, sink: &mut Sink) {
        if !self.reader.read(line) {
            return self.refuse(line, sink);
        }
        self.read += 1;
        let values = &self.reader.values;
        let scan = self.places.iter().map(|&place| values[place]);
        match &mut self.time {
            Time::Column(stamps) => stamps.take(values[stamps.place], now_s, scan, sink),
            Time::Host(time) => {
                if self.missed > 0 {
                    sink.skip(std::mem::take(&mut self.missed), false);
                }
                time.scan(now_s, scan, 0, sink);
            }
        }
    }

    pub fn refuse(&mut self, line: &[u8], sink: &mut Sink) {
        if self.header.is_some() && words(line) == self.header {
            return;
        }
        // What came before the first scan was a banner, and must not use up the one quotation.
        let has_begun = self.read > 0;
        sink.reject_for(if has_begun { "line" } else { "banner" }, || quoted(line));
        let is_overload = tells_overload(line);
        if is_overload {
            sink.overload(u64::MAX >> (64 - self.places.len()));
        }
        self.refused += u64::from(has_begun);
        if self.refused > self.read.max(FEW_LINES) {
            sink.doubt("rejected", || {
                text!("device.most_rejected", line = quotable(line))
            });
        }
        self.hex += u64::from(self.reader.would_fit_as_hex(line));
        if self.hex >= HEX_LINES.0 && self.hex * HEX_LINES.1 >= self.read {
            sink.doubt("hex", || text!("device.maybe_hex", line = quotable(line)));
        }
        if matches!(self.time, Time::Host(HostTime::Steady)) && has_begun {
            self.missed += match self.is_plain {
                true => scans_within(line, self.reader.values.len()),
                false => self.reader.scans_within(line).max(is_overload.into()),
            };
        }
    }

    /// An infinite `now_s` gives up all that is held.
    pub fn tick(&mut self, now_s: f64, sink: &mut Sink) {
        match &mut self.time {
            Time::Host(time) => time.tick(now_s, sink),
            Time::Column(stamps) => {
                if stamps
                    .doubted
                    .is_some_and(|(_, heard_s)| now_s - heard_s >= DOUBT_S)
                {
                    stamps.accept_doubted(sink);
                }
            }
        }
    }
}

fn quotable(line: &[u8]) -> String {
    let shown = |letter: char| {
        if letter.is_control() && letter != '\t' {
            '·'
        } else {
            letter
        }
    };
    text(line).chars().take(QUOTED_LETTERS).map(shown).collect()
}

pub fn quoted(line: &[u8]) -> Text {
    text!("device.rejected_line", line = quotable(line))
}

/// How many scans a rejected line stood for: none for a banner, two if a line end was lost.
fn scans_within(line: &[u8], columns: usize) -> u64 {
    let is_value = |token: &&[u8]| {
        token.last().is_some_and(u8::is_ascii_digit)
            || [&b"nan"[..], b"inf", b"ovf"]
                .iter()
                .any(|word| token.ends_with(word))
    };
    let tokens = line
        .split(|&byte| is_separator(byte))
        .filter(|token| !token.is_empty());
    let (all, values) = (tokens.clone().count(), tokens.filter(is_value).count());
    match 2 * values >= all {
        true => ((all + (columns - 1) / 2) / columns) as u64,
        false => 0,
    }
}
