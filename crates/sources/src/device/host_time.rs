//! Times for scans that carry none: from a stated rate, or else from when they arrive.

use super::sink::Sink;
use crate::trace::GapCause;

/// A burst is over after this much quiet, or when it has gone on this long.
const QUIET_S: f64 = 0.015;
const LONGEST_BURST_S: f64 = 0.05;
/// How long the first burst waits for a second to show the pace. Any longer, and a crash could cost
/// more than the half second that is promised.
const FIRST_WAIT_S: f64 = 0.22;
/// A pause is a gap if it is this long, and far longer than the scans after it account for.
const SILENCE_S: f64 = 2.0;

pub enum HostTime {
    Steady,
    Arrival(Spreader),
}

impl HostTime {
    /// `wire_s` is the least time that the line needs for a scan.
    pub fn new(rate_hz: Option<f64>, channels: usize, wire_s: f64, sink: &mut Sink) -> Self {
        match rate_hz {
            Some(rate_hz) => {
                sink.pace(0.0, rate_hz);
                Self::Steady
            }
            None => Self::Arrival(Spreader {
                channels,
                period_s: wire_s,
                ..Spreader::default()
            }),
        }
    }

    pub fn scan(
        &mut self,
        now_s: f64,
        scan: impl Iterator<Item = f64>,
        overloaded: u64,
        sink: &mut Sink,
    ) {
        match self {
            Self::Steady => {
                sink.counted(scan);
                sink.overload(overloaded);
            }
            Self::Arrival(spreader) => {
                // Nothing falls due between the scans of one read.
                if spreader.burst.values.is_empty() || now_s != spreader.burst.last_s {
                    spreader.release_due(now_s, false, sink);
                }
                let burst = &mut spreader.burst;
                if burst.values.is_empty() {
                    burst.first_s = now_s;
                }
                burst.last_s = now_s;
                burst.overloaded |= overloaded;
                burst.values.extend(scan);
            }
        }
    }

    /// Passes on the scans whose times are settled; an infinite `now_s` settles all.
    pub fn tick(&mut self, now_s: f64, sink: &mut Sink) {
        if let Self::Arrival(spreader) = self {
            spreader.release_due(now_s, true, sink);
        }
    }
}

/// Adapters deliver in bursts, so each burst is spread evenly over the time since the one before.
#[derive(Default)]
pub struct Spreader {
    channels: usize,
    period_s: f64,
    burst: Burst,
    /// Nothing came before the first burst, so it takes the pace of the second.
    first: Option<Burst>,
    /// When the last released burst ended, by the host's clock.
    released_s: Option<f64>,
}

#[derive(Default)]
struct Burst {
    values: Vec<f64>,
    overloaded: u64,
    first_s: f64,
    last_s: f64,
}

impl Spreader {
    fn release_due(&mut self, now_s: f64, may_give_up: bool, sink: &mut Sink) {
        let Burst {
            first_s, last_s, ..
        } = self.burst;
        let is_over = now_s - last_s >= QUIET_S || last_s - first_s >= LONGEST_BURST_S;
        if !self.burst.values.is_empty() && is_over && now_s > last_s {
            let burst = std::mem::take(&mut self.burst);
            match self.released_s.replace(last_s) {
                None => self.first = Some(burst),
                Some(previous_s) => self.spread(&burst, last_s - previous_s, sink),
            }
        }
        let is_alone = may_give_up && self.burst.values.is_empty();
        let has_waited = |first: &mut Burst| is_alone && now_s - first.last_s >= FIRST_WAIT_S;
        if let Some(first) = self.first.take_if(has_waited) {
            self.release(&first, 0.0, sink);
            // That pace was only the line's, and says nothing about what is a pause.
            self.period_s = f64::INFINITY;
        }
    }

    fn spread(&mut self, burst: &Burst, elapsed_s: f64, sink: &mut Sink) {
        let scans = (burst.values.len() / self.channels) as f64;
        let is_pause = elapsed_s > SILENCE_S.max(5.0 * scans * self.period_s);
        if !is_pause {
            self.period_s = elapsed_s / scans;
        }
        if let Some(first) = self.first.take() {
            self.release(&first, 0.0, sink);
        }
        if is_pause {
            sink.gap(GapCause::Disconnected, None);
        }
        let end_s = sink.last_s().unwrap_or(0.0) + elapsed_s;
        self.release(burst, end_s - (scans - 1.0) * self.period_s, sink);
        if is_pause {
            // If the device has merely slowed down, its next scan must not be a gap too.
            self.period_s *= 4.0;
        }
    }

    fn release(&self, burst: &Burst, start_s: f64, sink: &mut Sink) {
        for (index, scan) in burst.values.chunks(self.channels).enumerate() {
            sink.stamped(start_s + index as f64 * self.period_s, scan.iter().copied());
        }
        sink.overload(burst.overloaded);
    }
}
