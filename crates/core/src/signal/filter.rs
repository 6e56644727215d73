//! Filters that a user asks for. None shifts the trace in time.

use std::f64::consts::{PI, SQRT_2};

use super::despike::despike;
use super::hum::{self, Hum};
use super::line::Line;
use super::rails;
use super::robust::quantum;
use super::samples::Samples;
use super::tuning::HUM_LEAVES;
use crate::message::{Result, Text};
use crate::trace::{Series, Span};

/// A second-order Butterworth filter run forwards and backwards, 3 dB down at the cut-off.
pub fn low_pass(series: &Series, cutoff_hz: f64) -> Result<Series> {
    let mut samples = Samples::of(series)?;
    let highest_hz = 0.5 / samples.step_s;
    if !(cutoff_hz >= 1e-6 * highest_hz && cutoff_hz < highest_hz * (1.0 - 1e-9)) {
        let (cutoff, most) = (cutoff_hz, Text::significant(highest_hz, 4));
        return Err(fault!("signal.cutoff", cutoff, highest = most));
    }
    for run in samples.runs() {
        let values = &mut samples.values[run.clone()];
        filtfilt(&samples.time_s[run], values, cutoff_hz);
    }
    Ok(series.with(samples.time_s, samples.values))
}

/// Integrates the filter by the trapezoid rule over each sample's own step, so that the cut-off
/// holds where the rate changes. Each end is continued by its own image, turned about the end so
/// that a ramp runs straight on.
fn filtfilt(time_s: &[f64], values: &mut [f64], cutoff_hz: f64) {
    let (last, period_s) = (values.len() - 1, cutoff_hz.recip());
    let near = |at: usize, far: f64| Span::new(time_s[at] - far, time_s[at] + far).among(time_s);
    let image = |end: usize| -> Vec<(f64, f64)> {
        let fitted = near(end, period_s / 4.0);
        let pivot = Line::through(&time_s[fitted.clone()], &values[fitted]).at(time_s[end]);
        let mirrored = near(end, 3.0 * period_s).rev().filter(|at| *at != end);
        (mirrored.map(|at| (2.0 * time_s[end] - time_s[at], 2.0 * pivot - values[at]))).collect()
    };
    let mut padded = image(0);
    let padding = padded.len();
    padded.extend(time_s.iter().copied().zip(values.iter().copied()));
    padded.extend(image(last));
    for _ in 0..2 {
        let (mut before, mut output, mut speed) = (padded[0], padded[0].1, 0.0);
        for sample in &mut padded {
            // Each pass is set higher, so that the two together lose 3 dB.
            let angle = (PI * cutoff_hz * (sample.0 - before.0).abs()).min(1.57);
            let gain = angle.tan() / (SQRT_2 - 1.0).powf(0.25);
            let damping = gain * (SQRT_2 + gain);
            let pull = gain * (before.1 + sample.1 - 2.0 * output);
            let faster = (speed * (1.0 - damping) + pull) / (1.0 + damping);
            output += gain * (speed + faster);
            (before, speed, sample.1) = (*sample, faster, output);
        }
        padded.reverse();
    }
    for (value, filtered) in values.iter_mut().zip(&padded[padding..]) {
        *value = filtered.1;
    }
}

/// Removes hum at the mains frequency, and at those of its first harmonics that are present.
pub fn notch(series: &Series, mains_hz: f64) -> Result<Series> {
    let mut samples = Samples::of(series)?;
    let Some(hum) = Hum::at(mains_hz, &samples).filter(|_| mains_hz > 0.0) else {
        let rate = Text::significant(samples.step_s.recip(), 4);
        return Err(fault!("signal.notch", mains = mains_hz, rate));
    };
    hum.subtract(&mut samples);
    for harmonic in [3.0, 2.0, 5.0] {
        hum::remove(&mut samples, harmonic * mains_hz, HUM_LEAVES);
    }
    // The harmonics had disturbed the first fit.
    hum.subtract(&mut samples);
    Ok(series.with(samples.time_s, samples.values))
}

/// The series without its false samples, which a filter would smear into lasting bumps.
pub fn without_glitches(series: &Series) -> Result<Series> {
    Ok(cleaned(series)?.0)
}

/// The same, with how many were dropped, and with any rail that the values show among its overloads.
pub fn cleaned(series: &Series) -> Result<(Series, usize)> {
    let mut samples = Samples::of(series)?;
    let rounding = quantum(&samples.values) / 12f64.sqrt();
    let dropped = despike(&mut samples, rounding);
    let rails = rails::overloads(&mut samples);
    let mut series = series.with(samples.time_s, samples.values);
    if series.overloads.is_empty() {
        series.overloads = rails;
    }
    Ok((series, dropped))
}
