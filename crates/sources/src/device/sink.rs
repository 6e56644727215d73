//! Gathers a driver's scans into blocks, in order with its gaps.

use std::mem::take;

use udm_protocol::{MAX_COUNT, MIN_COUNT};

use crate::trace::{Block, Channel, Event, Gap, GapCause, Origin, Span, Timing};

/// Where a 24-bit converter clips, in two's complement or offset binary.
const RAILS: [f64; 3] = [MAX_COUNT as f64, MIN_COUNT as f64, 16_777_215.0];
/// Fewer scans than this on a rail are a glitch, not an overload.
const HELD_SCANS: u32 = 3;

#[derive(Default)]
pub struct Sink {
    events: Vec<Event>,
    /// For each channel, how many scans in a row have been on a rail.
    on_rail: Vec<u32>,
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
        self.on_rail = vec![0; origin.channels.len()];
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
        !self.on_rail.is_empty()
    }

    pub fn last_s(&self) -> Option<f64> {
        self.last_s
    }

    pub fn reject(&mut self, count: u64) {
        self.rejected += count;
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
            let index = steady.first_index + self.scans();
            self.add(steady.origin_s + index as f64 / steady.rate_hz, scan);
        }
    }

    fn scans(&self) -> u64 {
        (self.values.len() / self.on_rail.len().max(1)) as u64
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
        for (channel, (value, run)) in scan.into_iter().zip(&mut self.on_rail).enumerate() {
            let on_rail = value.abs() >= RAILS[0] && RAILS.contains(&value);
            *run = if on_rail { run.saturating_add(1) } else { 0 };
            self.overloaded |= u64::from(*run >= HELD_SCANS) << channel;
            self.values.push(value);
        }
    }

    fn close_block(&mut self) {
        let scans = self.scans();
        if scans == 0 {
            return;
        }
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
            None => Timing::Stamped(take(&mut self.stamps)),
        };
        // The next block will be about as long.
        let room = Vec::with_capacity(self.values.len());
        self.events.push(Event::Block(Block {
            timing,
            channels: self.on_rail.len(),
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
