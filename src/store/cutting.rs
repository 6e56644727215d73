//! Cutting and joining blocks without changing any scan's time.

use std::ops::Range;

use crate::trace::{Block, Timing};

pub fn slice(block: &Block, scans: Range<usize>) -> Block {
    Block {
        values: block.values[scans.start * block.channels..scans.end * block.channels].to_vec(),
        timing: timing_of(block, scans),
        channels: block.channels,
        overloaded: block.overloaded,
    }
}

/// How many of the block's scans come before this time.
pub fn scans_before(block: &Block, time_s: f64) -> usize {
    let (mut low, mut high) = (0, block.scans());
    while low < high {
        let middle = low.midpoint(high);
        match block.time_s(middle) < time_s {
            true => low = middle + 1,
            false => high = middle,
        }
    }
    low
}

/// Whether `next`, from its scan `from` on, can share a block with `open`.
pub fn continues(open: &Block, next: &Block, from: usize) -> bool {
    let end = open.scans();
    open.overloaded == next.overloaded && timing_of(open, end..end) == timing_of(next, from..from)
}

fn timing_of(block: &Block, scans: Range<usize>) -> Timing {
    match block.timing {
        Timing::Regular {
            origin_s,
            first_index,
            rate_hz,
        } => Timing::Regular {
            origin_s,
            first_index: first_index + scans.start as u64,
            rate_hz,
        },
        Timing::Stamped(ref times) => Timing::Stamped(times[scans].to_vec()),
    }
}
