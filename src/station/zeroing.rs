//! Finds the raw values of the unloaded dynamometer.

use std::time::{Duration, Instant};

use crate::message::Result;
use crate::trace::Block;

/// Whole periods of both 50 and 60 Hz hum.
const WINDOW_S: f64 = 0.5;
/// By the computer's clock, for a device whose own stands still or is read in the wrong unit.
const LONGEST: Duration = Duration::from_secs(5);
const LEAST_SCANS: usize = 5;
const MOST_VALUES: usize = 1 << 20;

#[derive(Default)]
pub struct Zeroing {
    start_s: Option<f64>,
    began: Option<Instant>,
    values: Vec<f64>,
}

impl Zeroing {
    /// Gives the zero once it has seen enough.
    pub fn add(&mut self, block: &Block, now: Instant) -> Option<Result<Vec<f64>>> {
        if block.overloaded != 0 {
            return Some(Err(fault!("station.zero_overloaded")));
        }
        let is_overdue = now - *self.began.get_or_insert(now) >= LONGEST;
        for (index, scan) in block.values.chunks_exact(block.channels).enumerate() {
            let time_s = block.time_s(index);
            let is_long = time_s - *self.start_s.get_or_insert(time_s) >= WINDOW_S - 1e-9;
            let is_enough = self.values.len() >= LEAST_SCANS * block.channels;
            if (is_long || is_overdue) && is_enough || self.values.len() >= MOST_VALUES {
                let column = |channel| self.values.iter().skip(channel).step_by(block.channels);
                let means =
                    (0..block.channels).map(|at| trimmed_mean(column(at).copied().collect()));
                return Some(Ok(means.collect()));
            }
            self.values.extend_from_slice(scan);
        }
        None
    }
}

/// Without the lowest and highest tenth, where the glitches are.
fn trimmed_mean(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let cut = values.len().div_ceil(10);
    let kept = &values[cut..values.len() - cut];
    kept.iter().sum::<f64>() / kept.len() as f64
}
