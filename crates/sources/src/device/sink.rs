//! Gathers a driver's scans into blocks, in order with its gaps.

use std::mem::take;

use super::range::{Rails, RangeWatch};
use crate::message::Text;
use crate::trace::{Block, Channel, Doubt, Event, Gap, GapCause, Origin, Span, Timing};

#[derive(Default)]
pub struct Sink {
    events: Vec<Event>,
    ranges: Vec<RangeWatch>,
    names: Vec<String>,
    /// The kinds of doubt and complaint that have been raised. Each is raised once.
    raised: Vec<&'static str>,
    scans: u64,
    values: Vec<f64>,
    stamps: Vec<f64>,
    overloaded: u64,
    /// For a steady source, the timing of the block being gathered.
    steady: Option<Steady>,
    last_s: Option<f64>,
    /// A gap that the next scan will close.
    open_gap: Option<(GapCause, Option<u64>)>,
    rejected: u64,
}

#[derive(Clone, Copy)]
struct Steady {
    origin_s: f64,
    first_index: u64,
    rate_hz: f64,
}

impl Sink {
    /// Begins a stream, whose times start at 0.
    pub fn describe(&mut self, origin: Origin) {
        (self.last_s, self.open_gap, self.steady) = (None, None, None);
        self.ranges = vec![RangeWatch::default(); origin.channels.len()];
        self.names = origin
            .channels
            .iter()
            .map(|channel| channel.name.clone())
            .collect();
        self.events.push(Event::Described(origin));
    }

    /// Describes a real device.
    pub fn describe_as(&mut self, device: &str, channels: &[Channel], rate_hz: Option<f64>) {
        self.describe(Origin {
            device: device.to_owned(),
            channels: channels.to_vec(),
            rate_hz,
            simulated: false,
        });
    }

    pub fn is_described(&self) -> bool {
        !self.ranges.is_empty()
    }

    pub fn last_s(&self) -> Option<f64> {
        self.last_s
    }

    pub fn reject(&mut self, count: u64) {
        self.rejected += count;
    }

    /// For a channel whose coding is known.
    pub fn set_rails(&mut self, channel: usize, rails: Rails, may_wrap: bool) {
        self.ranges[channel].rails = rails;
        self.ranges[channel].unsigned.take_if(|_| !may_wrap);
    }

    fn is_news(&mut self, kind: &'static str) -> bool {
        let is_news = !self.raised.contains(&kind);
        self.raised.extend(is_news.then_some(kind));
        is_news
    }

    /// Tells why something gave no scan.
    pub fn complain(&mut self, kind: &'static str, why: impl FnOnce() -> Text) {
        if self.is_news(kind) {
            self.events.push(Event::Complaint(why()));
        }
    }

    pub fn reject_for(&mut self, kind: &'static str, why: impl FnOnce() -> Text) {
        self.reject(1);
        self.complain(kind, why);
    }

    /// About the scans of a source that has been described.
    pub fn doubt(&mut self, kind: &'static str, message: impl FnOnce() -> Text) {
        if self.is_news(kind) {
            self.events
                .push(Event::Doubted(Doubt::new(kind, message())));
        }
    }

    /// Flags channels of the block being gathered.
    pub fn overload(&mut self, channels: u64) {
        self.overloaded |= channels;
    }

    /// Marks a gap between the last scan and the next.
    pub fn gap(&mut self, cause: GapCause, lost: Option<u64>) {
        self.close_block();
        self.open_gap = Some((cause, lost));
    }

    /// A scan with a time of its own.
    #[inline]
    pub fn stamped(&mut self, time_s: f64, scan: impl IntoIterator<Item = f64>) {
        let time_s = time_s.max(self.last_s.unwrap_or(0.0));
        self.stamps.push(time_s);
        self.add(time_s, scan);
    }

    /// From now on [`counted`](Self::counted) scans come at this rate, the next at `origin_s`.
    pub fn pace(&mut self, origin_s: f64, rate_hz: f64) {
        self.close_block();
        self.steady = Some(Steady {
            origin_s,
            first_index: 0,
            rate_hz,
        });
    }

    /// Leaves the places of `scans` counted scans empty.
    pub fn skip(&mut self, scans: u64, is_exact: bool) {
        self.gap(GapCause::Lost, is_exact.then_some(scans));
        if let Some(steady) = &mut self.steady {
            steady.first_index += scans;
        }
    }

    /// The next scan at the [`pace`](Self::pace).
    pub fn counted(&mut self, scan: impl IntoIterator<Item = f64>) {
        if let Some(steady) = self.steady {
            let index = steady.first_index + self.scans;
            self.add(steady.origin_s + index as f64 / steady.rate_hz, scan);
        }
    }

    #[inline]
    fn add(&mut self, time_s: f64, scan: impl IntoIterator<Item = f64>) {
        if self.open_gap.is_some()
            && let (Some((cause, lost)), Some(last_s)) = (self.open_gap.take(), self.last_s)
        {
            let span = Span::new(last_s, time_s);
            self.events.push(Event::Gap(Gap { span, lost, cause }));
        }
        self.last_s = Some(time_s);
        self.values.extend(scan);
        self.scans += 1;
    }

    fn watch_ranges(&mut self) {
        let channels = self.ranges.len();
        for channel in 0..channels {
            let values = self.values.chunks_exact(channels).map(|scan| scan[channel]);
            let range = &mut self.ranges[channel];
            self.overloaded |= u64::from(range.is_held_on_rail(values.clone())) << channel;
            if let Some(bits) = range.wrapped_bits(values) {
                let name = self.names[channel].clone();
                self.doubt("wrap", || text!("device.wraps", channel = name, bits));
            }
        }
    }

    fn close_block(&mut self) {
        let scans = take(&mut self.scans);
        if scans == 0 {
            return;
        }
        self.watch_ranges();
        let timing = match &mut self.steady {
            Some(steady) => {
                let Steady {
                    origin_s,
                    first_index,
                    rate_hz,
                } = *steady;
                steady.first_index += scans;
                Timing::Regular {
                    origin_s,
                    first_index,
                    rate_hz,
                }
            }
            None => {
                let room = Vec::with_capacity(self.stamps.len());
                Timing::Stamped(std::mem::replace(&mut self.stamps, room))
            }
        };
        // The next block will be about as long.
        let room = Vec::with_capacity(self.values.len());
        self.events.push(Event::Block(Block {
            timing,
            channels: self.ranges.len(),
            values: std::mem::replace(&mut self.values, room),
            overloaded: take(&mut self.overloaded),
        }));
    }

    pub fn drain(&mut self, events: &mut Vec<Event>) {
        self.close_block();
        events.append(&mut self.events);
        if self.rejected > 0 {
            events.push(Event::Rejected(take(&mut self.rejected)));
        }
    }
}
