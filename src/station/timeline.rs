//! One clock for the station, which runs on through unplugging and silence.

use std::time::Instant;

use crate::trace::{Block, Gap, GapCause, Span, Timing};

/// Samples missing for this long mean that the device has fallen silent.
pub const SILENCE_S: f64 = 1.5;

/// Why the next block may not follow straight on from the last.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Break {
    /// The port stayed open, and the driver counts on as if nothing had happened.
    Silence,
    /// The port was opened again, and the driver accounts for what it missed.
    Reopened,
    /// The driver's times begin again.
    Fresh,
}

#[derive(Default)]
pub struct Timeline {
    offset_s: f64,
    /// The last scan's time, and when it arrived.
    last: Option<(f64, Instant)>,
    /// The lengths of the last two blocks.
    bursts_s: [f64; 2],
    interruption: Option<Break>,
    reported: Option<Gap>,
}

impl Timeline {
    pub fn quiet_s(&self, now: Instant) -> Option<f64> {
        self.last.map(|(_, heard)| (now - heard).as_secs_f64())
    }

    /// For a source whose times are only a count of what arrived.
    pub fn fell_silent(&mut self) {
        self.interruption.get_or_insert(Break::Silence);
    }

    pub fn port_closed(&mut self) {
        if self.interruption != Some(Break::Fresh) {
            self.interruption = Some(Break::Reopened);
        }
    }

    pub fn begins_again(&mut self) {
        self.interruption = Some(Break::Fresh);
    }

    /// The driver's gap, which comes out with the block that ends it.
    pub fn gap(&mut self, gap: Gap) {
        self.reported = Some(gap);
    }

    /// Moves a block onto the station's clock, and gives the gap before it.
    pub fn place(&mut self, block: &mut Block, now: Instant) -> Option<Gap> {
        let own = block.span()?;
        let length_s = own.end_s - own.start_s;
        let mut missing = self.reported.take().map(|gap| (gap.cause, gap.lost));
        let (interruption, last_s) = (self.interruption.take(), self.last.map(|last| last.0));
        if let (Some(last_s), Some(quiet_s)) = (last_s, self.quiet_s(now)) {
            let is_counted = matches!(block.timing, Timing::Regular { .. });
            // An adapter that hoards bytes is quiet for as long as each of its bursts lasts.
            let burst_s = self.bursts_s.into_iter().fold(length_s, f64::max);
            let is_unaccounted = match interruption {
                Some(Break::Fresh) => true,
                Some(Break::Silence) => is_counted && quiet_s - burst_s >= SILENCE_S,
                Some(Break::Reopened) => {
                    missing = missing.map(|(_, lost)| (GapCause::Disconnected, lost));
                    false
                }
                None => false,
            };
            if is_unaccounted {
                self.offset_s = last_s + (quiet_s - length_s).max(1e-3) - own.start_s;
                missing = Some((GapCause::Disconnected, None));
            }
        }
        if self.offset_s != 0.0 {
            match &mut block.timing {
                Timing::Regular { origin_s, .. } => *origin_s += self.offset_s,
                Timing::Stamped(times) => times.iter_mut().for_each(|time| *time += self.offset_s),
            }
        }
        let placed = block.span()?;
        self.bursts_s = [length_s, self.bursts_s[0]];
        self.last = Some((placed.end_s, now));
        let (cause, lost) = missing?;
        let span = Span::new(last_s?, placed.start_s);
        Some(Gap { span, lost, cause })
    }
}

/// Counts a recording's time from its first scan, keeping index / rate exact.
pub struct Epoch {
    pub start_s: f64,
    /// The first block's timing, if it was regular.
    first: Option<(f64, u64, f64)>,
}

impl Epoch {
    pub fn at(first: &Block) -> Self {
        Self {
            start_s: first.time_s(0),
            first: match first.timing {
                Timing::Regular {
                    origin_s,
                    first_index,
                    rate_hz,
                } => Some((origin_s, first_index, rate_hz)),
                Timing::Stamped(_) => None,
            },
        }
    }

    pub fn rebase(&self, block: &mut Block) {
        match &mut block.timing {
            Timing::Regular {
                origin_s,
                first_index,
                rate_hz,
            } => match self.first {
                Some((origin, index, rate)) if (origin, rate) == (*origin_s, *rate_hz) => {
                    (*origin_s, *first_index) = (0.0, first_index.saturating_sub(index));
                }
                _ => *origin_s -= self.start_s,
            },
            Timing::Stamped(_) if self.start_s == 0.0 => {}
            // To the nanosecond, or 12.3 − 12.2 would be stored as 0.10000000000000142.
            Timing::Stamped(times) => (times.iter_mut())
                .for_each(|time| *time = ((*time - self.start_s) * 1e9).round() / 1e9),
        }
    }
}
