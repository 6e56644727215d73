//! A trace taken through the stages that every kind of event shares.

use super::despike::despike;
use super::holds::{Hold, holds};
use super::robust::{average, extremes, noise, quantum};
use super::samples::Samples;
use super::segment::{Piece, fitted, segment};
use super::tuning::{FINEST, SPIKE_NOISES, THINNED};
use super::{EventKind, hum, rails};
use crate::message::Result;
use crate::quantity::Measured;
use crate::trace::{Series, Span};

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
    pub gaps: Vec<Span>,
    pub rails: Vec<Span>,
    pieces: Vec<Piece>,
    /// The error of rounding to the converter's step, if there is too little noise to average it out.
    undithered: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Mean {
    pub time_s: f64,
    pub value: f64,
    pub error: f64,
}

impl<'a> Prepared<'a> {
    /// Levels, unlike peaks, lose nothing if a very long trace is averaged down first.
    pub fn new(series: &'a Series, kind: EventKind) -> Result<Self> {
        let mut samples = Samples::of(series)?.without_repeats();
        let rounding = quantum(&samples.values) / 12f64.sqrt();
        let mut glitches = despike(&mut samples, rounding);
        let rails = rails::overloads(&mut samples);
        if matches!(kind, EventKind::Steps | EventKind::Cut) && samples.len() >= THINNED.0 {
            samples = samples.thinned(THINNED.1, usize::MAX);
        }
        let left = hum::remove_tones(&mut samples);
        let (low, high) = extremes(&samples.values);
        let finest = FINEST * (high - low) + 1e-12 * high.abs().max(low.abs()) + 1e-140;
        let floor = rounding.max(left).max(finest);
        if left > 0.0 || glitches > 1 {
            // Now those show that hum or other false samples hid.
            glitches += despike(&mut samples, floor);
        }
        let noise = noise(&samples.values).max(floor);
        let pieces = segment(&samples, noise);
        let fit = fitted(&samples, &pieces, noise, high - low);
        let (low, high) = extremes(&fit);
        Ok(Self {
            holds: holds(&samples, &pieces, noise, floor),
            range: high - low,
            gaps: series.gaps.iter().map(|gap| gap.span).collect(),
            undithered: if noise <= rounding { rounding } else { 0.0 },
            series,
            samples,
            fit,
            noise,
            glitches,
            pieces,
            rails,
        })
    }

    /// Its standard error comes from the means of a few long batches, which are independent even
    /// where neighbouring samples are not.
    pub fn mean(&self, span: Span) -> Option<Mean> {
        let members = self.samples.within(span);
        let values = &self.samples.values[members.clone()];
        let batches = values.chunks_exact((values.len() / 12).max(1)).map(average);
        let error = Measured::from_repeats(&Vec::from_iter(batches))?.standard();
        Some(Mean {
            error: error.hypot(self.undithered),
            time_s: average(&self.samples.time_s[members]),
            value: average(values),
        })
    }

    fn piece(&self, at: usize) -> &Piece {
        &self.pieces[self.pieces.partition_point(|piece| piece.members.end <= at)]
    }

    /// How far the samples here stray from the fit.
    pub fn scatter_at(&self, at: usize) -> f64 {
        self.piece(at).line.scatter().max(self.noise)
    }

    /// The value at a top and its standard error, with how much higher it may have gone between
    /// samples: as far as a parabola through three of them, or one more step of the climb.
    pub fn top(&self, at: usize) -> (f64, f64) {
        let (time_s, mut line) = (self.samples.time_s[at], self.piece(at).line);
        let [a, mut b, c] =
            [at.max(1) - 1, at, (at + 1).min(self.fit.len() - 1)].map(|at| self.fit[at]);
        // The first samples of a fall may be the last of the climb, whose line knows them better.
        let climb = self.piece(at.saturating_sub(2)).line;
        if climb.count > 2.0 * line.count
            && (climb.at(time_s) - b).abs() < SPIKE_NOISES * self.noise
        {
            (line, b) = (climb, climb.at(time_s));
        }
        let vertex = ((a - c).powi(2) / (8.0 * (2.0 * b - a - c))).abs();
        let unseen = (line.slope() * self.samples.step_s).abs().min(vertex);
        // A line through a long climb is precise, but the climb is never quite straight.
        let noise = self.scatter_at(at) * line.error_at(time_s).clamp(0.5, 1.0);
        (b, noise.hypot(unseen / 3f64.sqrt()).hypot(self.undithered))
    }
}
