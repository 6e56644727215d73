//! Filters that a user asks for. None shifts the trace in time.

use std::f64::consts::{PI, SQRT_2};

use super::glitch::{self, Pulses};
use super::hum::Hum;
use super::samples::{Samples, average, is_hole, quantum};
use crate::message::{Result, Text};
use crate::trace::Series;

/// A second-order Butterworth filter run forwards and backwards, 3 dB down at the cut-off.
pub fn low_pass(series: &Series, cutoff_hz: f64) -> Result<Series> {
    let mut samples = Samples::of(series)?;
    let highest_hz = 0.5 / samples.step_s;
    if !(cutoff_hz >= 1e-6 * highest_hz && cutoff_hz < highest_hz * (1.0 - 1e-9)) {
        let highest = Text::significant(highest_hz, 4);
        return Err(fault!(
            "signal.cutoff",
            cutoff = cutoff_hz,
            highest = highest
        ));
    }
    // Each pass is set higher, so that the two together lose 3 dB.
    let warped = (PI * cutoff_hz * samples.step_s).tan() / (SQRT_2 - 1.0).powf(0.25);
    let settling = samples.count_in(2.0 / cutoff_hz).max(8);
    let mut rest = &mut samples.values[..];
    for run in samples
        .time_s
        .chunk_by(|a, b| !is_hole(b - a, samples.step_s))
    {
        let (values, later) = rest.split_at_mut(run.len());
        both_ways(values, warped, settling.min(run.len() - 1));
        rest = later;
    }
    Ok(rebuilt(series, samples))
}

/// Mirroring the ends lets the filter settle before it reaches them.
fn both_ways(values: &mut [f64], warped: f64, padding: usize) {
    let last = values.len() - 1;
    let mut padded: Vec<f64> = (values[1..=padding].iter().rev())
        .chain(values.iter())
        .chain(values[last - padding..last].iter().rev())
        .copied()
        .collect();
    let scale = (1.0 + SQRT_2 * warped + warped * warped).recip();
    let gain = warped * warped * scale;
    let feedback = [
        2.0 * (warped * warped - 1.0) * scale,
        (1.0 - SQRT_2 * warped + warped * warped) * scale,
    ];
    for _ in 0..2 {
        let rest = average(&padded[..=padding / 4]);
        let mut state = [0.0; 2];
        for value in &mut padded {
            let input = gain * (*value - rest);
            let output = input + state[0];
            state = [
                2.0 * input - feedback[0] * output + state[1],
                input - feedback[1] * output,
            ];
            *value = output + rest;
        }
        padded.reverse();
    }
    values.copy_from_slice(&padded[padding..=padding + last]);
}

/// Removes hum at the mains frequency, and at those of its first harmonics that are present.
pub fn notch(series: &Series, mains_hz: f64) -> Result<Series> {
    let mut samples = Samples::of(series)?;
    let Some(hum) = Hum::at(mains_hz, &samples).filter(|_| mains_hz > 0.0) else {
        let rate = Text::significant(samples.step_s.recip(), 4);
        return Err(fault!("signal.notch", mains = mains_hz, rate = rate));
    };
    hum.subtract(&mut samples);
    for harmonic in [3.0, 2.0, 5.0] {
        let hum = Hum::at(harmonic * mains_hz, &samples);
        if let Some(hum) = hum.filter(|hum| hum.is_present(&samples)) {
            hum.subtract(&mut samples);
        }
    }
    Ok(rebuilt(series, samples))
}

/// The series without its false samples, which a filter would smear into lasting bumps.
pub fn without_glitches(series: &Series) -> Result<Series> {
    let mut samples = Samples::of(series)?;
    let rounding = 0.3 * quantum(&samples.values);
    glitch::remove(&mut samples, rounding, Pulses::MayBeReal);
    Ok(rebuilt(series, samples))
}

fn rebuilt(series: &Series, samples: Samples) -> Series {
    Series {
        channel: series.channel.clone(),
        time_s: samples.time_s,
        values: samples.values,
        gaps: series.gaps.clone(),
        overloads: series.overloads.clone(),
    }
}
