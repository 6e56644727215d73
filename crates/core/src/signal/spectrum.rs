//! The amplitude spectrum, by Welch's method with a Hann window.

use std::f64::consts::PI;
use std::ops::Range;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use super::line::Line;
use super::robust::{extremes, median};
use super::samples::{Samples, too_few};
use super::tuning::FEWEST_SAMPLES;
use crate::message::{Result, Text};
use crate::trace::{Doubt, Series};

const LONGEST_SEGMENT: usize = 1 << 16;
const MOST_PEAKS: usize = 8;
/// The window spreads one sine wave's power over this many bins' worth.
const WINDOW_BANDWIDTH: f64 = 1.5;
/// Segments are made short enough to leave out no more than this share of the samples.
const MOST_UNUSED: f64 = 0.1;
/// Uneven samples go to the nearest point of a grid this much finer, which damps by under 1 %.
const FINER: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub struct Spectrum {
    pub resolution_hz: f64,
    /// From 0 Hz to half the rate, scaled so that a sine wave reads its own amplitude.
    pub amplitudes: Vec<f64>,
    /// Frequency and amplitude of the lines that stand clear of the noise, the largest first.
    pub peaks: Vec<(f64, f64)>,
    pub doubts: Vec<Doubt>,
}

/// The mean and any steady slope are left out. Segments never span a gap.
pub fn spectrum(series: &Series) -> Result<Spectrum> {
    of_samples(&Samples::of(series)?)
}

pub(super) fn of_samples(samples: &Samples) -> Result<Spectrum> {
    let mut runs = samples.runs();
    runs.sort_by_key(Range::len);
    let mut spare = MOST_UNUSED * samples.len() as f64;
    let size = runs.iter().map(Range::len).find(|&count| {
        spare -= count as f64;
        spare < 0.0 && count >= FEWEST_SAMPLES
    });
    let longest = runs.last().map_or(0, Range::len);
    let size = size.ok_or_else(|| too_few(longest))?.min(LONGEST_SEGMENT);
    runs.retain(|run| run.len() >= size);
    let mut spectrum = welch(samples, &runs, size, 1);
    if !runs.iter().all(|run| samples.is_even(run.clone())) {
        // Either the sampling was uneven or only its stamps are. The wrong guess smears the lines.
        let as_stamped = welch(samples, &runs, size, FINER);
        let strongest = |spectrum: &Spectrum| spectrum.peaks.first().map_or(0.0, |line| line.1);
        if strongest(&as_stamped) > strongest(&spectrum) {
            spectrum = as_stamped;
        }
        spectrum.doubts = vec![Doubt::new("uneven", text!("doubt.uneven"))];
    }
    let unused = 1.0 - runs.iter().map(Range::len).sum::<usize>() as f64 / samples.len() as f64;
    if unused > 0.0 {
        let share = Text::significant(100.0 * unused, 2);
        (spectrum.doubts).push(Doubt::new("gap", text!("doubt.unused", share)));
    }
    Ok(spectrum)
}

/// With a grid no finer than the samples, they are taken as evenly spaced.
fn welch(samples: &Samples, runs: &[Range<usize>], size: usize, finer: usize) -> Spectrum {
    let lengths = runs.iter().map(|it| samples.span_of(it.clone()).length_s());
    let step_s = lengths.sum::<f64>() / runs.iter().map(|run| run.len() - 1).sum::<usize>() as f64;
    let transform = FftPlanner::new().plan_fft_forward(size * finer);
    let (mut powers, mut segments) = (vec![0.0; size / 2 + 1], 0.0);
    for run in runs {
        let (time_s, values) = (&samples.time_s[run.clone()], &samples.values[run.clone()]);
        let place = |at: usize| match finer {
            1 => at as f64,
            _ => (time_s[at] - time_s[0]) / step_s,
        };
        let places: Vec<f64> = (0..run.len()).map(place).collect();
        let spare = (places[run.len() - 1] + 1.0 - size as f64).max(0.0);
        let shifts = (2.0 * spare / size as f64).ceil();
        for shift in 0..=shifts as usize {
            let start = (shift as f64 * spare / shifts.max(1.0)).floor();
            let [first, end] = [start, start + size as f64 - 0.5]
                .map(|edge| places.partition_point(|place| *place < edge));
            let trend = Line::through(&places[first..end], &values[first..end]);
            let mut bins = vec![Complex::ZERO; size * finer];
            for at in first..end {
                let width = (places[(at + 1).min(run.len() - 1)] - places[at.max(1) - 1]) / 2.0;
                let window = (PI * (places[at] - start) / size as f64).sin().powi(2);
                let point = ((places[at] - start) * finer as f64).round() as usize;
                bins[point] += (values[at] - trend.at(places[at])) * window * width;
            }
            transform.process(&mut bins);
            for (power, bin) in powers.iter_mut().zip(&bins) {
                *power += bin.norm_sqr();
            }
            segments += 1.0;
        }
    }
    let amplitude = |(bin, power): (usize, &f64)| {
        let is_mirrored = bin != 0 && 2 * bin != size;
        (power / segments).sqrt() * if is_mirrored { 4.0 } else { 2.0 } / size as f64
    };
    let amplitudes: Vec<f64> = powers.iter().enumerate().map(amplitude).collect();
    let resolution_hz = (size as f64 * step_s).recip();
    Spectrum {
        peaks: peaks(&amplitudes, resolution_hz),
        resolution_hz,
        amplitudes,
        doubts: Vec::new(),
    }
}

/// A line's power and centre are summed over its bins, so it need not fall on one.
fn peaks(amplitudes: &[f64], resolution_hz: f64) -> Vec<(f64, f64)> {
    let around = |bin: usize, reach: usize| {
        bin.saturating_sub(reach)..(bin + reach + 1).min(amplitudes.len())
    };
    let is_line = |&bin: &usize| {
        around(bin, 3).all(|other| (amplitudes[other], other) <= (amplitudes[bin], bin))
            && amplitudes[bin] > 5.0 * median(&amplitudes[around(bin, bin.clamp(8, 50))])
    };
    let line = |bin: usize| {
        let power = |at: usize| amplitudes[at].powi(2);
        let total: f64 = around(bin, 2).map(power).sum();
        let centre = around(bin, 2).map(|at| at as f64 * power(at)).sum::<f64>() / total;
        (centre * resolution_hz, (total / WINDOW_BANDWIDTH).sqrt())
    };
    let mut peaks = Vec::from_iter((3..amplitudes.len()).filter(is_line).map(line));
    peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
    let least = 1e-3 * extremes(&amplitudes[3..]).1;
    peaks.retain(|peak| peak.1 > least);
    peaks.truncate(MOST_PEAKS);
    peaks
}
