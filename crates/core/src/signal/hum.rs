//! Removes mains hum by fitting a sine wave to it, block by block, and subtracting that.
//!
//! Unlike a notch filter this does not ring at a sudden drop. It works from the samples' times,
//! so hum that a low rate has aliased goes as well.

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::Complex;

use super::robust::quantile;
use super::samples::Samples;
use super::spectrum;
use super::tuning::*;

/// Of a block's samples, at least the first and at most the second number are fitted.
const FITTED: (usize, usize) = (24, 96);
const TRIAL_BLOCKS: usize = 24;
/// Tones are looked for among this many samples.
const TONE_SEARCH: usize = 1 << 14;
const MOST_THINNING: usize = 32;

/// Removes the small steady tones that the spectrum shows, whatever their frequency: the mains, its
/// alias at a low rate, a pump. Returns how much of them may be left.
pub fn remove_tones(samples: &mut Samples) -> f64 {
    let (range, mut left) = (samples.range(), 0f64);
    // A fast trace is searched twice: closely, and thinned so as to span enough slow periods.
    let thinned = (samples.len() / TONE_SEARCH).clamp(1, MOST_THINNING);
    for stride in [1, thinned].into_iter().skip(usize::from(thinned == 1)) {
        let start = samples.thinned(stride, TONE_SEARCH);
        let mut tones = spectrum::of_samples(&start).map_or(Vec::new(), |it| it.peaks);
        tones.retain(|tone| tone.0 * start.duration_s() >= 2.0 * HUM_PERIODS);
        for (hz, amplitude) in tones.into_iter().take(MOST_TONES) {
            // The larger a tone, the purer it must be: a sawtooth has a strong one too.
            let most_left = HUM_LEAVES * Scale(LARGEST_HUM, 0.0).of(amplitude / range).powi(3);
            if remove(samples, hz, most_left) {
                left = left.max(NEGLIGIBLE * amplitude);
            }
        }
    }
    left
}

/// Removes a tone if that leaves less than this share of the ripple.
pub fn remove(samples: &mut Samples, frequency_hz: f64, most_left: f64) -> bool {
    let hum = Hum::at(frequency_hz, samples).filter(|hum| hum.is_present(samples, most_left));
    hum.inspect(|hum| hum.subtract(samples)).is_some()
}

pub struct Hum {
    frequency_hz: f64,
    /// Hum is fitted to each sample's distance from the chord between samples this far away,
    /// which is blind to the load's own ramps.
    lag: usize,
}

/// The amplitudes of the cosine and the sine.
type Wave = [f64; 2];

impl Hum {
    /// `None` if, at this rate, the frequency looks like a steady load, or samples are too few.
    pub fn at(frequency_hz: f64, samples: &Samples) -> Option<Self> {
        let lag = samples.count_in(0.5 / frequency_hz);
        let gain = 1.0 - (TAU * frequency_hz * lag as f64 * samples.step_s).cos();
        (gain > 0.25 && samples.len() >= 6 * lag + 8).then_some(Self { frequency_hz, lag })
    }

    /// The even steps of a staircase also hold a tone, but taking that away bends the treads.
    fn is_present(&self, samples: &Samples, most_left: f64) -> bool {
        let blocks = self.blocks(samples);
        let tried = blocks.iter().step_by(blocks.len().div_ceil(TRIAL_BLOCKS));
        let left = |lag: usize, share: f64| {
            let shares = tried.clone().map(|block| {
                let (ripples, wave) = (self.ripples(samples, block, lag), self.fit(samples, block));
                residual_at(&ripples, wave, share) / residual_at(&ripples, [0.0; 2], share)
            });
            quantile(shares.map(|share| share.min(f64::MAX)), 0.5)
        };
        left(self.lag, 0.6) < most_left && left(self.lag.div_ceil(4), 0.3) < HUM_LEAVES.powf(-0.5)
    }

    /// The wave changes smoothly from the middle of one block to that of the next.
    pub fn subtract(&self, samples: &mut Samples) {
        let blocks = self.blocks(samples);
        let waves = Vec::from_iter(blocks.iter().map(|block| self.fit(samples, block)));
        let (last, size) = (waves.len() - 1, samples.len() as f64 / waves.len() as f64);
        let turn = Complex::cis(TAU * self.frequency_hz * samples.step_s);
        let (mut phase, mut due_s) = (Complex::ZERO, f64::NAN);
        for at in 0..samples.len() {
            // A sample that comes on time needs a multiplication rather than a sine.
            if at % 256 == 0 || (samples.time_s[at] - due_s).abs() > 1e-3 * samples.step_s {
                (phase, due_s) = (self.phase(samples, at), samples.time_s[at]);
            }
            let place = (at as f64 / size - 0.5).max(0.0);
            let [a, b] = [0, 1].map(|next| waves[last.min(place as usize + next)]);
            let blend =
                |term: usize| a[term] + (place - (place as usize) as f64) * (b[term] - a[term]);
            samples.values[at] -= blend(0) * phase.re + blend(1) * phase.im;
            (phase, due_s) = (phase * turn, due_s + samples.step_s);
        }
    }

    fn blocks(&self, samples: &Samples) -> Vec<Range<usize>> {
        let usable = samples.len() - 2 * self.lag;
        let size = samples.count_in(HUM_PERIODS / self.frequency_hz);
        let count = (usable / size.max(FITTED.0)).max(1);
        let edge = |block: usize| self.lag + block * usable / count;
        (0..count).map(|at| edge(at)..edge(at + 1)).collect()
    }

    fn phase(&self, samples: &Samples, at: usize) -> Complex<f64> {
        Complex::cis(TAU * self.frequency_hz * (samples.time_s[at] - samples.time_s[0]))
    }

    /// The cosine, the sine and the value, each less its chord between samples `lag` away.
    fn ripples(&self, samples: &Samples, block: &Range<usize>, lag: usize) -> Vec<[f64; 3]> {
        let time_s = &samples.time_s;
        let terms = |at: usize| {
            let phase = self.phase(samples, at);
            [phase.re, phase.im, samples.values[at]]
        };
        // The golden ratio spreads the samples that are fitted over every phase.
        let spread = |nth: usize| match block.len() > FITTED.1 {
            true => ((nth as f64 * 0.618_033_988_75).fract() * block.len() as f64) as usize,
            false => nth,
        };
        let ripple = |nth: usize| {
            let at = block.start + spread(nth);
            let share = (time_s[at] - time_s[at - lag]) / (time_s[at + lag] - time_s[at - lag]);
            let [a, b, c] = [at - lag, at, at + lag].map(terms);
            [0, 1, 2].map(|term| b[term] - a[term] - share * (c[term] - a[term]))
        };
        (0..block.len().min(FITTED.1)).map(ripple).collect()
    }

    fn fit(&self, samples: &Samples, block: &Range<usize>) -> Wave {
        let (ripples, mut wave) = (self.ripples(samples, block, self.lag), [0.0; 2]);
        // Each round leaves out what the last could not explain: a drop and its ringing.
        for _ in 0..2 {
            let limit = 3.0 * residual_at(&ripples, wave, 0.6);
            let (mut cc, mut cs, mut ss, mut cv, mut sv) = (0.0, 0.0, 0.0, 0.0, 0.0);
            for [c, s, value] in ripples.iter().filter(|row| residual(row, wave) <= limit) {
                (cc, cs, ss) = (cc + c * c, cs + c * s, ss + s * s);
                (cv, sv) = (cv + c * value, sv + s * value);
            }
            // At half the sampling rate only one of the two phases can be seen.
            let ridge = 1e-4 * (cc + ss) + 1e-9;
            let (cc, ss) = (cc + ridge, ss + ridge);
            wave = [cv * ss - sv * cs, sv * cc - cv * cs].map(|term| term / (cc * ss - cs * cs));
        }
        wave
    }
}

fn residual([cosine, sine, value]: &[f64; 3], wave: Wave) -> f64 {
    (value - wave[0] * cosine - wave[1] * sine).abs()
}

fn residual_at(ripples: &[[f64; 3]], wave: Wave, share: f64) -> f64 {
    quantile(ripples.iter().map(|row| residual(row, wave)), share)
}
