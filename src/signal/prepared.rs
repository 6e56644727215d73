//! A trace made ready for reading: without glitches or hum, thinned, and with its noise known.

use super::flats::{self, Flat};
use super::glitch::{self, Pulses};
use super::hum::Hum;
use super::samples::{Samples, average, extremes, length, median, noise, quantum};
use super::{Found, Reading, Zero};
use crate::message::{Error, Result, Text};
use crate::quantity::{Measured, Source};
use crate::trace::{Series, Span};

/// Fine enough to time a drop to a few milliseconds; a faster trace is averaged down to this.
const FINE_STEP_S: f64 = 0.0025;
/// Two periods of the mains.
const COARSE_STEP_S: f64 = 0.04;
/// The mains of both standards, and the harmonics that rectifiers and transformers add.
const MAINS_HZ: [f64; 6] = [50.0, 60.0, 100.0, 150.0, 120.0, 180.0];
/// A gap or an overload this close to a reading is flagged on it.
const NEAR_S: f64 = 0.5;

pub struct Prepared<'a> {
    pub series: &'a Series,
    /// For peaks.
    pub fine: Samples,
    /// For levels.
    pub coarse: Samples,
    /// The least noise that a fine sample is taken to have.
    pub noise_floor: f64,
    /// Of a coarse sample.
    pub noise: f64,
    /// From the lowest coarse sample to the highest.
    pub range: f64,
    pub flats: Vec<Flat>,
    /// The zero line, if a longer trace that this is cut from has shown it.
    pub known_zero: Option<Zero>,
    glitches: usize,
}

impl<'a> Prepared<'a> {
    pub fn new(series: &'a Series, pulses: Pulses) -> Result<Self> {
        let mut raw = Samples::of(series)?.without_repeats();
        let rounding = 0.3 * quantum(&raw.values);
        let mut glitches = glitch::remove(&mut raw, rounding, pulses);
        let size = ((FINE_STEP_S / raw.step_s + 1e-6) as usize).min(raw.len() / 2000);
        let mut fine = if size > 1 { raw.binned(size) } else { raw };
        let swing = |samples: &Samples| {
            let (low, high) = extremes(&samples.values);
            high - low
        };
        let with_hum = swing(&fine);
        for frequency_hz in MAINS_HZ {
            if let Some(hum) = Hum::at(frequency_hz, &fine).filter(|hum| hum.is_present(&fine)) {
                hum.subtract(&mut fine);
            }
        }
        if let Some(tone) = Hum::strongest_tone(&fine).filter(|tone| tone.is_present(&fine)) {
            tone.subtract(&mut fine);
        }
        // A trace of hum is always left behind, and must not pass for a load.
        let rounding = rounding.max(0.005 * (with_hum - swing(&fine)));
        if pulses == Pulses::AreFalse {
            // Now those show that hum hid, and bursts too long to pass for one false sample.
            glitches += glitch::remove(&mut fine, rounding, pulses);
        }
        let coarse = fine.binned(fine.count_in(COARSE_STEP_S).min(fine.len() / 100));
        let (low, high) = extremes(&coarse.values);
        let range = high - low;
        let noise_floor = rounding
            .max(1e-5 * range)
            .max(1e-12 * high.abs().max(low.abs()));
        let lag = coarse.count_in(4.0 * COARSE_STEP_S).min(coarse.len() / 50);
        let quiet = noise(&coarse.values, lag, |_| true).max(noise_floor);
        // A hand or a cutter makes a loaded trace shakier than the idle one, which may be longer.
        let usual = median(&coarse.values);
        let shaky = noise(&coarse.values, lag, |value| {
            (value - usual).abs() > 0.2 * range
        });
        let flats = flats::find(&coarse, quiet.max(shaky.min(0.02 * range)), range);
        Ok(Self {
            series,
            fine,
            coarse,
            noise_floor,
            noise: quiet,
            range,
            flats,
            known_zero: None,
            glitches,
        })
    }

    /// The mean over a span that holds samples, and its standard error. That comes from the means
    /// of a few long batches, which are independent even where neighbouring samples are not.
    pub fn mean(&self, span: Span) -> Option<(f64, f64)> {
        let values = &self.fine.values[self.fine.within(span)];
        let batches: Vec<f64> = values
            .chunks_exact((values.len() / 12).max(1))
            .map(average)
            .collect();
        let error = Measured::from_repeats(&batches)?.standard();
        Some((average(values), error))
    }

    /// The mean over a span, above the zero line.
    pub fn level(&self, span: Span, zero: &Zero) -> Option<Reading> {
        let (mean, error) = self.mean(span)?;
        let middle_s = average(&self.fine.time_s[self.fine.within(span)]);
        Some(self.reading(span, mean - zero.at(middle_s), error, zero))
    }

    /// `load` is signed and already counted from the zero line; `noise` is its standard error.
    pub fn reading(&self, span: Span, load: f64, noise: f64, zero: &Zero) -> Reading {
        let (zero_noise, drift) = zero.uncertainty(span.start_s.midpoint(span.end_s));
        let margin_s = if length(span) > 0.0 { 0.0 } else { NEAR_S };
        let margin_s = margin_s + 2.0 * self.fine.step_s;
        let near = Span::new(span.start_s - margin_s, span.end_s + margin_s);
        let around = self.fine.within(near);
        let mut steps = around.start.saturating_sub(1)..around.end;
        Reading {
            magnitude: Measured::new(load.abs())
                .with(Source::Noise, noise.hypot(zero_noise))
                .with(Source::ZeroDrift, drift),
            sign: if load < 0.0 { -1.0 } else { 1.0 },
            span,
            near_gap: any_overlaps(&self.series.gaps, |gap| gap.span, near)
                || steps.any(|at| self.fine.hole_after(at)),
            overloaded: self.is_overloaded(near),
        }
    }

    pub fn is_overloaded(&self, span: Span) -> bool {
        any_overlaps(&self.series.overloads, |over| *over, span)
    }

    /// The readings, or if there are none the error `absent`, with what may have hidden them.
    pub fn found(&self, readings: Vec<Reading>, zero: Zero, absent: Text) -> Result<Found> {
        if readings.is_empty() {
            return Err(self.absent(absent));
        }
        Ok(Found {
            readings,
            zero,
            glitches: self.glitches,
            others: 0,
            doubts: Vec::new(),
            alternatives: Vec::new(),
        })
    }

    pub fn absent(&self, mut message: Text) -> Error {
        if !self.series.overloads.is_empty() {
            message = message.then("; ").then(text!("signal.hidden_by_overload"));
        }
        if !self.series.gaps.is_empty() {
            message = message.then("; ").then(text!("signal.hidden_by_gap"));
        }
        Error::new(message).within(&self.series.channel.name)
    }
}

/// The items are in order of time.
fn any_overlaps<T>(items: &[T], span_of: impl Fn(&T) -> Span, span: Span) -> bool {
    let first = items.partition_point(|item| span_of(item).end_s < span.start_s);
    items
        .get(first)
        .is_some_and(|item| span_of(item).overlaps(span))
}
