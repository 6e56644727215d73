//! Summaries: of each stretch of a recording, the few whole scans that hold its extremes.
//!
//! Under cross-talk a force peaks where no raw channel does, so the extremes are sought among both
//! the raw and the calibrated values. Keeping the raw scans keeps derived numbers out of the store.

use super::codec;
use crate::trace::{Block, Span, Timing};

/// Level 0 keeps the extremes of this many scans; level 1, those of a block.
pub const FINE_SCANS: usize = 256;
const MAX_SCANS: usize = 1 << 16;
const MAX_BLOCKS: i64 = 256;
const MAX_VALUES: usize = 1 << 19;

pub struct Summary {
    pub first_block: i64,
    pub last_block: i64,
    pub span: Span,
    pub grain_s: f64,
    pub level: u8,
    pub data: Vec<u8>,
}

#[derive(Default)]
struct Level {
    times: Vec<f64>,
    values: Vec<f64>,
    grain_s: f64,
}

impl Level {
    fn keep(&mut self, block: &Block, scans: &mut Vec<usize>, stretch: (usize, usize)) {
        scans.sort_unstable();
        scans.dedup();
        for &scan in scans.iter() {
            self.times.push(block.time_s(scan));
            self.values
                .extend_from_slice(&block.values[scan * block.channels..][..block.channels]);
        }
        let length_s = block.time_s(stretch.1) - block.time_s(stretch.0);
        self.grain_s = self.grain_s.max(length_s);
    }
}

/// Gathers the blocks of one recording as they are written.
#[derive(Default)]
pub struct Summariser {
    levels: [Level; 2],
    /// The numbers of the first and last block, and their time.
    covered: Option<(i64, i64, Span)>,
    channels: usize,
    scans: usize,
}

impl Summariser {
    /// Gives both levels whenever enough has gathered. The rest at the end is read from its blocks.
    pub fn add(
        &mut self,
        number: i64,
        block: &Block,
        calibrated: Option<&Block>,
    ) -> Option<[Summary; 2]> {
        let (span, scans) = (block.span()?, block.scans());
        let views = || [block].into_iter().chain(calibrated);
        let (mut fine, mut candidates) = (Vec::new(), Vec::new());
        for first in (0..scans).step_by(FINE_SCANS) {
            let end = scans.min(first + FINE_SCANS);
            fine.clear();
            views().for_each(|view| extremes(view, first..end, &mut fine));
            self.levels[0].keep(block, &mut fine, (first, end - 1));
            candidates.extend_from_slice(&fine);
        }
        let mut coarse = Vec::new();
        views().for_each(|view| extremes(view, candidates.iter().copied(), &mut coarse));
        self.levels[1].keep(block, &mut coarse, (0, scans - 1));

        let (first_block, _, earlier) = self.covered.unwrap_or((number, number, span));
        self.covered = Some((first_block, number, Span::new(earlier.start_s, span.end_s)));
        self.channels = block.channels;
        self.scans += scans;
        let is_full = self.scans >= MAX_SCANS
            || number - first_block >= MAX_BLOCKS
            || self.levels[0].values.len() >= MAX_VALUES;
        is_full.then(|| self.take()).flatten()
    }

    /// Both levels of whatever has gathered.
    pub fn take(&mut self) -> Option<[Summary; 2]> {
        let mut gathered = std::mem::take(self);
        let (first_block, last_block, span) = gathered.covered?;
        Some([0, 1].map(|level| {
            let kept = std::mem::take(&mut gathered.levels[usize::from(level)]);
            Summary {
                first_block,
                last_block,
                span,
                grain_s: kept.grain_s,
                level,
                data: codec::encode_block(&Block {
                    timing: Timing::Stamped(kept.times),
                    channels: gathered.channels,
                    values: kept.values,
                    overloaded: 0,
                }),
            }
        }))
    }
}

/// Adds the scans at which each channel is lowest and highest.
fn extremes(block: &Block, scans: impl Iterator<Item = usize> + Clone, found: &mut Vec<usize>) {
    for channel in 0..block.channels {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut at_low, mut at_high) = (0, 0);
        for scan in scans.clone() {
            let value = block.values[scan * block.channels + channel];
            if value < low {
                (low, at_low) = (value, scan);
            }
            if value > high {
                (high, at_high) = (value, scan);
            }
        }
        if low <= high {
            found.extend([at_low, at_high]);
        }
    }
}
