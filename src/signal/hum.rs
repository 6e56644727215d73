//! Removes mains hum by fitting a sine wave to it, block by block, and subtracting that.
//!
//! Unlike a notch filter this does not ring at a sudden drop. It works from the samples' times,
//! so hum that a low rate has aliased goes as well.

use std::f64::consts::TAU;
use std::ops::Range;

use super::samples::{Samples, extremes, quantile};
use super::spectrum;

/// Short enough to follow the mains as it wanders by a few tenths of a hertz.
const BLOCK_S: f64 = 0.4;
const SHORTEST_BLOCK: usize = 24;
const TRIAL_BLOCKS: usize = 24;
const TONE_SEARCH: usize = 1 << 15;
/// A hand can move a load nearly this fast.
const SLOWEST_TONE_HZ: f64 = 6.0;

pub struct Hum {
    frequency_hz: f64,
    /// Hum is fitted to each sample's distance from the chord between samples this far away,
    /// which is blind to the load's own ramps.
    lag: usize,
    block: usize,
}

struct Wave {
    cosine: f64,
    sine: f64,
    /// The share of the block's ripple that is left without this wave.
    left: f64,
}

impl Hum {
    /// `None` if, at this rate, the frequency looks like a steady load, or samples are too few.
    pub fn at(frequency_hz: f64, samples: &Samples) -> Option<Self> {
        let lag = samples.count_in(0.5 / frequency_hz);
        let gain = 1.0 - (TAU * frequency_hz * lag as f64 * samples.step_s).cos();
        let block = samples.count_in(BLOCK_S).max(SHORTEST_BLOCK).max(8 * lag);
        (gain > 0.25 && samples.len() >= 6 * lag + 8).then_some(Self {
            frequency_hz,
            lag,
            block,
        })
    }

    /// The strongest small, steady tone of any other frequency: a pump that shakes the bench, or the
    /// mains seen by a clock that runs off its stated rate.
    pub fn strongest_tone(samples: &Samples) -> Option<Self> {
        let count = samples.len().min(TONE_SEARCH);
        let start = Samples {
            time_s: samples.time_s[..count].to_vec(),
            values: samples.values[..count].to_vec(),
            step_s: samples.step_s,
        };
        let slowest_hz = SLOWEST_TONE_HZ
            .min(0.04 / start.step_s)
            .max(40.0 / start.duration_s());
        let lines = spectrum::of_samples(&start).ok()?.peaks;
        let (frequency_hz, amplitude) = lines.into_iter().find(|line| line.0 >= slowest_hz)?;
        let (low, high) = extremes(&samples.values);
        // A larger one is the load itself: a clutch that clicks steadily, say.
        Self::at(frequency_hz, samples).filter(|_| amplitude < 0.1 * (high - low))
    }

    /// Whether subtracting it would leave the trace clearly quieter.
    pub fn is_present(&self, samples: &Samples) -> bool {
        let blocks = self.blocks(samples);
        let tried = blocks.iter().step_by(blocks.len().div_ceil(TRIAL_BLOCKS));
        let left = tried.map(|block| self.fit(samples, block.clone()).left);
        quantile(left.collect(), 0.5) < 0.8
    }

    pub fn subtract(&self, samples: &mut Samples) {
        let waves: Vec<(usize, Wave)> = (self.blocks(samples).into_iter())
            .map(|block| (block.start.midpoint(block.end), self.fit(samples, block)))
            .collect();
        let mut next = 0;
        for at in 0..samples.len() {
            if next + 1 < waves.len() && at >= waves[next].0 {
                next += 1;
            }
            let ((from, a), (to, b)) = (&waves[next.saturating_sub(1)], &waves[next]);
            let share = (at.saturating_sub(*from) as f64 / (to - from).max(1) as f64).min(1.0);
            let (sine, cosine) = self.phase(samples, at);
            samples.values[at] -= (a.cosine + share * (b.cosine - a.cosine)) * cosine
                + (a.sine + share * (b.sine - a.sine)) * sine;
        }
    }

    fn blocks(&self, samples: &Samples) -> Vec<Range<usize>> {
        let usable = samples.len() - 2 * self.lag;
        let count = (usable / self.block).max(1);
        let edge = |block: usize| self.lag + block * usable / count;
        (0..count).map(|at| edge(at)..edge(at + 1)).collect()
    }

    fn phase(&self, samples: &Samples, at: usize) -> (f64, f64) {
        (TAU * self.frequency_hz * (samples.time_s[at] - samples.time_s[0])).sin_cos()
    }

    fn fit(&self, samples: &Samples, block: Range<usize>) -> Wave {
        let (lag, time_s) = (self.lag, &samples.time_s);
        let first = block.start - lag;
        let terms: Vec<[f64; 3]> = (first..block.end + lag)
            .map(|at| {
                let (sine, cosine) = self.phase(samples, at);
                [cosine, sine, samples.values[at]]
            })
            .collect();
        let ripples: Vec<[f64; 3]> = block
            .map(|at| {
                let share = (time_s[at] - time_s[at - lag]) / (time_s[at + lag] - time_s[at - lag]);
                let [a, b, c] = [at - lag, at, at + lag].map(|at| terms[at - first]);
                [0, 1, 2].map(|term| b[term] - a[term] - share * (c[term] - a[term]))
            })
            .collect();
        let misfit = |(cosine, sine): (f64, f64), [c, s, value]: &[f64; 3]| {
            (value - cosine * c - sine * s).abs()
        };
        let usual_misfit =
            |wave| quantile(ripples.iter().map(|row| misfit(wave, row)).collect(), 0.6);
        let whole = usual_misfit((0.0, 0.0));
        let (mut wave, mut left) = ((0.0, 0.0), whole);
        // Each round leaves out what the last could not explain: a drop and its ringing.
        for _ in 0..2 {
            let (mut cc, mut cs, mut ss, mut cv, mut sv) = (0.0, 0.0, 0.0, 0.0, 0.0);
            for [c, s, value] in ripples.iter().filter(|row| misfit(wave, row) <= 3.0 * left) {
                (cc, cs, ss) = (cc + c * c, cs + c * s, ss + s * s);
                (cv, sv) = (cv + c * value, sv + s * value);
            }
            // At half the sampling rate only one of the two phases can be seen.
            let ridge = 1e-4 * (cc + ss) + 1e-9;
            let (cc, ss) = (cc + ridge, ss + ridge);
            let determinant = cc * ss - cs * cs;
            wave = (
                (cv * ss - sv * cs) / determinant,
                (sv * cc - cv * cs) / determinant,
            );
            left = usual_misfit(wave);
        }
        Wave {
            cosine: wave.0,
            sine: wave.1,
            left: if whole > 0.0 { left / whole } else { 1.0 },
        }
    }
}
