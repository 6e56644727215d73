//! The amplitude spectrum, by Welch's method with a Hann window.

use std::f64::consts::PI;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use super::line::Line;
use super::samples::{Samples, is_hole, length, median};
use crate::message::Result;
use crate::trace::Series;

const LONGEST_SEGMENT: usize = 1 << 16;
const MOST_PEAKS: usize = 8;
/// The window spreads one sine wave's power over this many bins' worth.
const WINDOW_BANDWIDTH: f64 = 1.5;

#[derive(Debug, Clone, PartialEq)]
pub struct Spectrum {
    pub resolution_hz: f64,
    /// From 0 Hz to half the rate, scaled so that a sine wave reads its own amplitude.
    pub amplitudes: Vec<f64>,
    /// Frequency and amplitude of the lines that stand clear of the noise, the largest first.
    pub peaks: Vec<(f64, f64)>,
}

/// The mean and any steady slope are left out. Segments never span a gap.
pub fn spectrum(series: &Series) -> Result<Spectrum> {
    of_samples(&Samples::of(series)?)
}

pub(super) fn of_samples(samples: &Samples) -> Result<Spectrum> {
    let (runs, step_s) = even_runs(samples);
    let size = runs
        .iter()
        .map(Vec::len)
        .max()
        .unwrap_or(0)
        .min(LONGEST_SEGMENT);
    if size < 8 {
        return Err(fault!("signal.too_short", count = size, needed = 8));
    }
    let transform = FftPlanner::new().plan_fft_forward(size);
    let positions: Vec<f64> = (0..size).map(|at| at as f64).collect();
    let hann = |at: &f64| (PI * at / size as f64).sin().powi(2);
    let window: Vec<f64> = positions.iter().map(hann).collect();
    let mut powers = vec![0.0; size / 2 + 1];
    let mut segments = 0.0;
    for run in runs.iter().filter(|run| run.len() >= size) {
        let spare = run.len() - size;
        let shifts = spare.div_ceil(size / 2);
        for shift in 0..=shifts {
            let segment = &run[shift * spare / shifts.max(1)..][..size];
            let trend = Line::through(&positions, segment);
            let mut bins: Vec<Complex<f64>> = (0..size)
                .map(|at| ((segment[at] - trend.at(positions[at])) * window[at]).into())
                .collect();
            transform.process(&mut bins);
            for (power, bin) in powers.iter_mut().zip(&bins) {
                *power += bin.norm_sqr();
            }
            segments += 1.0;
        }
    }
    let amplitude = |(bin, power): (usize, &f64)| {
        let sides = if bin == 0 || 2 * bin == size {
            1.0
        } else {
            2.0
        };
        (power / segments).sqrt() * sides * 2.0 / size as f64
    };
    let amplitudes: Vec<f64> = powers.iter().enumerate().map(amplitude).collect();
    let resolution_hz = (size as f64 * step_s).recip();
    Ok(Spectrum {
        peaks: peaks(&amplitudes, resolution_hz),
        resolution_hz,
        amplitudes,
    })
}

/// The stretches between holes, on an even step. Stamps that are only rounded or jittery are left
/// alone, because interpolation would damp the high frequencies.
fn even_runs(samples: &Samples) -> (Vec<Vec<f64>>, f64) {
    let mut start = 0;
    let runs: Vec<_> = (samples
        .time_s
        .chunk_by(|a, b| !is_hole(b - a, samples.step_s)))
    .map(|run| {
        start += run.len();
        start - run.len()..start
    })
    .collect();
    let covered_s: f64 = runs
        .iter()
        .map(|run| length(samples.span_of(run.clone())))
        .sum();
    let step_s = covered_s / (samples.len() - runs.len()).max(1) as f64;
    let even = |run: std::ops::Range<usize>| {
        let (time_s, values) = (&samples.time_s[run.clone()], &samples.values[run]);
        let due_s = |at: usize| time_s[0] + at as f64 * step_s;
        if (0..time_s.len()).all(|at| (time_s[at] - due_s(at)).abs() <= step_s) {
            return values.to_vec();
        }
        let mut next = 1;
        let count = ((time_s[time_s.len() - 1] - time_s[0]) / step_s) as usize + 1;
        let interpolate = |at: usize| {
            while next + 1 < time_s.len() && time_s[next] < due_s(at) {
                next += 1;
            }
            let share = (due_s(at) - time_s[next - 1]) / (time_s[next] - time_s[next - 1]);
            values[next - 1] + share * (values[next] - values[next - 1])
        };
        (0..count).map(interpolate).collect()
    };
    (runs.into_iter().map(even).collect(), step_s)
}

/// A line's power and centre are summed over its bins, so it need not fall on one.
fn peaks(amplitudes: &[f64], resolution_hz: f64) -> Vec<(f64, f64)> {
    let around = |bin: usize, reach: usize| {
        bin.saturating_sub(reach)..(bin + reach + 1).min(amplitudes.len())
    };
    let mut peaks: Vec<(f64, f64)> = (3..amplitudes.len())
        .filter(|&bin| {
            around(bin, 3).all(|other| (amplitudes[other], other) <= (amplitudes[bin], bin))
        })
        .filter(|&bin| amplitudes[bin] > 5.0 * median(&amplitudes[around(bin, bin.clamp(8, 50))]))
        .map(|bin| {
            let power = |at: usize| amplitudes[at].powi(2);
            let total: f64 = around(bin, 2).map(power).sum();
            let centre = around(bin, 2).map(|at| at as f64 * power(at)).sum::<f64>() / total;
            (centre * resolution_hz, (total / WINDOW_BANDWIDTH).sqrt())
        })
        .collect();
    peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
    let least = 1e-3
        * amplitudes[3..]
            .iter()
            .fold(0.0, |most: f64, each| most.max(*each));
    peaks.retain(|peak| peak.1 > least);
    peaks.truncate(MOST_PEAKS);
    peaks
}
