//! Turns lines into timed scans once their layout is known.

use super::fields::{FieldReader, LineKind, Shape, classify, is_separator};
use super::layout::Layout;
use crate::device::clock::Clock;
use crate::device::host_time::HostTime;
use crate::device::sink::Sink;
use crate::quantity::TimeUnit;

/// How long a line with a surprising time waits for the next to bear it out.
const DOUBT_S: f64 = 0.22;

pub struct Running {
    reader: FieldReader,
    places: Vec<usize>,
    header: Vec<String>,
    time: Time,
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
    /// `examples` are lines of this shape.
    pub fn new(
        shape: Shape,
        layout: Layout,
        header: Vec<String>,
        examples: &[&[u8]],
        rate_hz: Option<f64>,
        baud: u32,
        sink: &mut Sink,
    ) -> Self {
        let Layout { picks, time, .. } = layout;
        sink.describe_as("lines", &picks.channels, rate_hz);
        let example = examples.first().copied().unwrap_or_default();
        let time = match time {
            Some((place, unit)) => {
                let unit = unit.unwrap_or_else(|| unit_by_spelling(example, place, &shape));
                Time::Column(Stamps {
                    place,
                    clock: Clock::new(unit.per_second()),
                    doubted: None,
                    doubted_scan: Vec::new(),
                })
            }
            None => {
                let wire_s = 10.0 * (example.len() + 1) as f64 / f64::from(baud);
                Time::Host(HostTime::new(rate_hz, picks.channels.len(), wire_s, sink))
            }
        };
        Self {
            reader: FieldReader::new(shape),
            places: picks.places,
            header,
            time,
            missed: 0,
        }
    }

    #[inline]
    pub fn take(&mut self, line: &[u8], now_s: f64, sink: &mut Sink) {
        if !self.reader.read(line) {
            return self.refuse(line, sink);
        }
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

    fn refuse(&mut self, line: &[u8], sink: &mut Sink) {
        if matches!(classify(line), LineKind::Words(words) if words == self.header) {
            return;
        }
        sink.reject(1);
        if matches!(self.time, Time::Host(HostTime::Steady)) && sink.last_s().is_some() {
            self.missed += scans_within(line, self.reader.values.len());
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

/// `millis()` is a whole number; a clock printed with decimals is in seconds.
fn unit_by_spelling(line: &[u8], place: usize, shape: &Shape) -> TimeUnit {
    let parts = |byte: &u8| is_separator(*byte) && !(shape.decimal_commas && *byte == b',');
    let mut tokens = line
        .split(parts)
        .filter(|token| !matches!(token, [] | [.., b':' | b'=']));
    match tokens
        .nth(place)
        .is_some_and(|token| token.contains(&b'.') || token.contains(&b','))
    {
        true => TimeUnit::S,
        false => TimeUnit::Ms,
    }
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
