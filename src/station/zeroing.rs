//! Finds the raw values of the unloaded dynamometer.

use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};

use crate::message::{Result, Text};
use crate::quantity::standard_deviation;
use crate::trace::{Block, Channel, Doubt};

/// Whole periods of both 50 and 60 Hz hum.
const WINDOW_S: f64 = 0.5;
/// By the computer's clock, for a device whose own stands still or is read in the wrong unit.
const LONGEST: Duration = Duration::from_secs(5);
const LEAST_SCANS: usize = 5;
const MOST_VALUES: usize = 1 << 20;
/// Each fifth of the window still holds whole periods of hum.
const PARTS: usize = 5;
/// Between parts an even ramp moves by 12 to 14 times its scatter within one; noise, even
/// filtered or humming, by 1 to 4 times.
const MOVING_SCATTERS: f64 = 8.0;
/// A quiet converter flickers by a step or two. A whole-numbered one steps by at most 16 counts.
const FLICKER_STEPS: f64 = 3.0;
const COARSEST_COUNT: f64 = 16.0;

#[derive(Clone)]
pub struct Tare {
    pub values: Vec<f64>,
    pub taken: DateTime<Utc>,
    /// That the load was moving meanwhile.
    pub doubt: Option<Doubt>,
}

#[derive(Default)]
pub struct Taring {
    start_s: Option<f64>,
    began: Option<Instant>,
    values: Vec<f64>,
}

impl Taring {
    /// Gives the zero once it has seen enough.
    pub fn add(
        &mut self,
        block: &Block,
        channels: &[Channel],
        now: Instant,
    ) -> Option<Result<Tare>> {
        if block.overloaded != 0 {
            return Some(Err(fault!("station.zero_overloaded")));
        }
        let is_overdue = now - *self.began.get_or_insert(now) >= LONGEST;
        for (index, scan) in block.values.chunks_exact(block.channels).enumerate() {
            let time_s = block.time_s(index);
            let is_long = time_s - *self.start_s.get_or_insert(time_s) >= WINDOW_S - 1e-9;
            let is_enough = self.values.len() >= LEAST_SCANS * block.channels;
            if (is_long || is_overdue) && is_enough || self.values.len() >= MOST_VALUES {
                return Some(Ok(self.zero(channels)));
            }
            self.values.extend_from_slice(scan);
        }
        None
    }

    fn zero(&self, channels: &[Channel]) -> Tare {
        let (mut values, mut moving) = (Vec::new(), Vec::new());
        for (index, channel) in channels.iter().enumerate() {
            let column = self.values.iter().skip(index).step_by(channels.len());
            let column: Vec<f64> = column.copied().collect();
            moving.extend(is_moving(&column).then_some(&channel.name));
            values.push(trimmed_mean(column));
        }
        let doubt = (!moving.is_empty()).then(|| {
            let message = text!("station.zero_moving", channels = Text::join(moving, ", "));
            Doubt::new("zero_moving", message)
        });
        Tare {
            values,
            taken: Utc::now(),
            doubt,
        }
    }
}

/// Without the lowest and highest tenth, where the glitches are.
fn trimmed_mean(values: Vec<f64>) -> f64 {
    let values = sorted(values);
    let cut = values.len().div_ceil(10);
    let kept = &values[cut..values.len() - cut];
    kept.iter().sum::<f64>() / kept.len() as f64
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = sorted(values);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

/// Whether the level changes by more than the channel's own noise explains.
fn is_moving(values: &[f64]) -> bool {
    let count = values.len();
    if count < PARTS {
        return false;
    }
    let parts = (0..PARTS).map(|part| &values[part * count / PARTS..(part + 1) * count / PARTS]);
    let levels = sorted(parts.clone().map(|part| median(part.iter().copied())));
    let by_noise = match count >= 3 * PARTS {
        true => MOVING_SCATTERS * median(parts.filter_map(standard_deviation)),
        false => {
            // Too few for a scatter in each part, so the noise is what bends the line. Like
            // Student's factor, the margin grows as that estimate gets poorer.
            let bends = values.windows(3).map(|run| run[0] - 2.0 * run[1] + run[2]);
            let variance = bends.map(|bend| bend * bend / 6.0).sum::<f64>() / (count - 2) as f64;
            (4.0 + 100.0 / count as f64) * variance.sqrt()
        }
    };
    levels[PARTS - 1] - levels[0] > by_noise.max(FLICKER_STEPS * resolution(values))
}

fn resolution(values: &[f64]) -> f64 {
    let are_counts = values.iter().all(|value| value.fract() == 0.0);
    let coarsest = if are_counts {
        COARSEST_COUNT
    } else {
        f64::INFINITY
    };
    let values = sorted(values.iter().copied());
    let steps = values.windows(2).map(|pair| pair[1] - pair[0]);
    steps.filter(|step| *step > 0.0).fold(coarsest, f64::min)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::rngs::Xoshiro256PlusPlus as Random;
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;

    /// In how many of 200 windows this load is called moving. The noise is of one count, and
    /// `memory_s` is the time constant of the amplifier's filter.
    fn alarms(rate_hz: f64, memory_s: f64, load: impl Fn(f64) -> f64) -> usize {
        let mut random = Random::seed_from_u64(1);
        let (kept, mut noise) = ((-1.0 / (rate_hz * memory_s)).exp(), 0.0);
        let mut value = |scan| {
            let fresh: f64 = random.sample(StandardNormal);
            noise = kept * noise + (1.0 - kept * kept).sqrt() * fresh;
            (1000.3 + load(f64::from(scan) / rate_hz) + noise).round()
        };
        let scans = (rate_hz * WINDOW_S) as u32;
        (0..200)
            .filter(|_| is_moving(&(0..scans).map(&mut value).collect::<Vec<_>>()))
            .count()
    }

    #[test]
    fn a_resting_channel_is_not_moving_however_it_is_disturbed() {
        for rate_hz in [10.0, 20.0, 30.0, 80.0, 1000.0] {
            assert_eq!(alarms(rate_hz, 0.0, |_| 0.0), 0, "{rate_hz}");
            assert_eq!(alarms(rate_hz, 0.02, |_| 0.0), 0, "{rate_hz}");
            let glitch = |time_s| if time_s == 0.2 { 1e6 } else { 0.0 };
            assert_eq!(alarms(rate_hz, 0.0, glitch), 0, "{rate_hz}");
        }
        for hz in [13.0, 50.2, 60.0] {
            assert_eq!(
                alarms(1000.0, 0.0, |time_s| 300.0 * (TAU * hz * time_s).sin()),
                0
            );
        }
        assert!(!is_moving(&[[0.05; 25], [0.1; 25]].concat()));
    }

    #[test]
    fn a_load_that_ramps_or_settles_or_steps_is_moving() {
        for rate_hz in [10.0, 20.0, 30.0, 80.0, 1000.0] {
            assert_eq!(
                alarms(rate_hz, 0.0, |time_s| 300.0 * time_s),
                200,
                "{rate_hz}"
            );
            let settling = |time_s: f64| 5000.0 * (-time_s / 0.3).exp();
            assert_eq!(alarms(rate_hz, 0.0, settling), 200, "{rate_hz}");
        }
        assert_eq!(
            alarms(80.0, 0.0, |time_s| 30.0 * f64::from(time_s < 0.17)),
            200
        );
    }
}
