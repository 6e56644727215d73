//! A trace taken through the stages that every kind of event shares.

use std::ops::Range;

use super::despike::despike;
use super::holds::{Hold, holds};
use super::robust::{Means, average, extremes, median, noise, noise_of, quantum, survey};
use super::samples::Samples;
use super::segment::{Piece, fitted, segment};
use super::tuning::{FINEST, NOISE_SCALE, SPIKE_NOISES, SWING};
use super::{Reading, Zero, hum, rails};
use crate::message::{Error, Result, Text};
use crate::quantity::{Measured, Source};
use crate::trace::{Series, Span};

/// The means of this many stretches show how the load swings, without its noise.
const OUTLINE: usize = 1 << 14;

pub struct Prepared<'a> {
    pub series: &'a Series,
    /// Without false samples or hum.
    pub samples: Samples,
    /// Each sample as its straight piece has it.
    pub fit: Vec<f64>,
    pub holds: Vec<Hold>,
    /// Of one sample.
    pub noise: f64,
    /// From the lowest of the fit to the highest.
    pub range: f64,
    pub glitches: usize,
    pieces: Vec<Piece>,
    rails: Vec<Span>,
}

impl<'a> Prepared<'a> {
    pub fn new(series: &'a Series) -> Result<Self> {
        let mut samples = Samples::of(series)?.without_repeats();
        let rounding = quantum(&samples.values) / 12f64.sqrt();
        let mut glitches = despike(&mut samples, rounding);
        let rails = rails::overloads(&mut samples);
        let left = hum::remove_tones(&mut samples);
        let (low, high) = extremes(&samples.values);
        let floor = (rounding.max(left).max(FINEST * (high - low)))
            .max(1e-12 * high.abs().max(low.abs()))
            .max(1e-140);
        if left > 0.0 || glitches > 1 {
            // Now those show that hum or other false samples hid.
            glitches += despike(&mut samples, floor);
        }
        let noise = noise(&samples.values).max(floor);
        let pieces = segment(&samples, long_run_variance(&samples).max(noise * noise));
        let fit = fitted(&samples, &pieces, noise);
        let (low, high) = extremes(&fit);
        Ok(Self {
            holds: holds(&samples, &pieces, noise, floor),
            range: high - low,
            series,
            samples,
            fit,
            noise,
            glitches,
            pieces,
            rails,
        })
    }

    /// The mean over a span that holds samples, and its standard error. That comes from the means
    /// of a few long batches, which are independent even where neighbouring samples are not.
    pub fn mean(&self, span: Span) -> Option<(f64, f64)> {
        let values = &self.samples.values[self.samples.within(span)];
        let batches = values.chunks_exact((values.len() / 12).max(1)).map(average);
        let error = Measured::from_repeats(&batches.collect::<Vec<_>>())?.standard();
        Some((average(values), error))
    }

    /// The mean over a span, above the zero line.
    pub fn level(&self, span: Span, zero: &Zero) -> Option<Reading> {
        let (mean, error) = self.mean(span)?;
        let members = self.samples.within(span);
        let middle_s = average(&self.samples.time_s[members.clone()]);
        Some(self.reading(span, members, mean - zero.at(middle_s), error, zero))
    }

    fn piece_of(&self, at: usize) -> usize {
        self.pieces.partition_point(|piece| piece.members.end <= at)
    }

    /// How far the samples here stray from the fit.
    pub fn scatter_at(&self, at: usize) -> f64 {
        self.pieces[self.piece_of(at)]
            .line
            .scatter()
            .max(self.noise)
    }

    /// The load at one sample, above the zero line. It may have gone on for up to a step more.
    pub fn point(&self, at: usize, around: Range<usize>, zero: &Zero) -> Reading {
        let time_s = self.samples.time_s[at];
        let own = self.piece_of(at);
        let (mut line, mut value) = (self.pieces[own].line, self.fit[at]);
        // The first sample of a fall may be the last of the climb, whose line knows it better.
        let climb = &self.pieces[own.saturating_sub(1)];
        if at <= climb.members.end + 1
            && climb.line.count > 2.0 * line.count
            && (climb.line.at(time_s) - value).abs() < SPIKE_NOISES * self.noise
        {
            (line, value) = (climb.line, climb.line.at(time_s));
        }
        let scatter = line.scatter().max(self.noise) * line.error_at(time_s).min(1.0);
        let drop = self
            .fit
            .get(at + 1)
            .map_or(f64::INFINITY, |next| (next - value).abs());
        let unseen = (line.slope() * self.samples.step_s).abs().min(drop);
        let error = scatter.hypot(unseen / 3f64.sqrt());
        let load = value - zero.at(time_s);
        self.reading(Span::new(time_s, time_s), around, load, error, zero)
    }

    /// A gap or an overload among the samples `around` is flagged on the reading.
    fn reading(
        &self,
        span: Span,
        around: Range<usize>,
        load: f64,
        error: f64,
        zero: &Zero,
    ) -> Reading {
        let (zero_noise, drift) = zero.uncertainty(span.start_s.midpoint(span.end_s));
        let around = around.start.saturating_sub(1)..(around.end + 1).min(self.samples.len());
        let near = self.samples.span_of(around.clone());
        Reading {
            magnitude: Measured::new(load.abs())
                .with(Source::Noise, error.hypot(zero_noise))
                .with(Source::ZeroDrift, drift),
            sign: if load < 0.0 { -1.0 } else { 1.0 },
            span,
            near_gap: any_overlaps(&self.series.gaps, |gap| gap.span, near)
                || self.samples.has_hole(around),
            overloaded: [&self.series.overloads, &self.rails]
                .iter()
                .any(|spans| any_overlaps(spans, |span| *span, near)),
        }
    }

    /// The error for a trace with nothing in it, with what may have hidden the event.
    pub fn absent(&self, mut message: Text) -> Error {
        if !self.series.overloads.is_empty() || !self.rails.is_empty() {
            message = message.then("; ").then(text!("signal.hidden_by_overload"));
        }
        if !self.series.gaps.is_empty() {
            message = message.then("; ").then(text!("signal.hidden_by_gap"));
        }
        if self.glitches > 0 {
            let dropped = text!("signal.hidden_by_despiking", count = self.glitches);
            message = message.then("; ").then(dropped);
        }
        Error::new(message).within(&self.series.channel.name)
    }
}

/// What noise adds to a sum of samples, per sample. Noise that a filter has smoothed shows only
/// between the means of longer batches, and a trace is often noisier while it is loaded.
fn long_run_variance(samples: &Samples) -> f64 {
    let values = &samples.values;
    let means = Means::of(values);
    let stride = values.len().div_ceil(OUTLINE);
    let starts = (0..=values.len() - stride).step_by(stride);
    let outline: Vec<f64> = starts
        .map(|start| means.over(start, start + stride))
        .collect();
    let (low, high) = extremes(&outline);
    let (usual, swing) = (median(&outline), SWING * (high - low));
    let (mut mark, mut swings) = (outline[0], 1.0);
    for &value in &outline {
        if (value - mark).abs() > 2.0 * swing {
            (mark, swings) = (value, swings + 1.0);
        }
    }
    let is_away = |at: &usize| (values[*at] - usual).abs() > swing;
    let away = outline
        .iter()
        .filter(|value| (**value - usual).abs() > swing);
    let longest = (NOISE_SCALE * (away.count() * stride) as f64 / swings) as usize;
    let sizes = std::iter::successors(Some(1), |size| Some(size * 2));
    let variances = sizes.take_while(|size| *size <= longest).map(|size| {
        let batch = |start: usize| means.over(start, start + size);
        let bend = |at: usize| batch(at) - 2.0 * batch(at + size) + batch(at + 2 * size);
        let places = survey(values.len() - 3 * size);
        let loaded = noise_of(places.clone().filter(is_away).map(bend));
        noise_of(places.map(bend)).max(loaded).powi(2) * size as f64
    });
    variances.fold(0.0, f64::max)
}

/// The items are in order of time.
fn any_overlaps<T>(items: &[T], span_of: impl Fn(&T) -> Span, span: Span) -> bool {
    let first = items.partition_point(|item| span_of(item).end_s < span.start_s);
    items
        .get(first)
        .is_some_and(|item| span_of(item).overlaps(span))
}
