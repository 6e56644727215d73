//! Samples with distinct times.

use std::ops::Range;

use super::line::Line;
use super::robust::{average, extremes, quantile, survey};
use super::tuning::{FEWEST_SAMPLES, HOLE, UNEVEN};
use crate::message::{Error, Result};
use crate::trace::{Series, Span};

#[derive(Debug, Clone)]
pub struct Samples {
    /// Strictly increasing.
    pub time_s: Vec<f64>,
    pub values: Vec<f64>,
    /// The usual time between samples.
    pub step_s: f64,
    /// A longer step is a hole in the record.
    hole_s: f64,
}

impl Samples {
    /// A reading logged several times under one stamp counts once; different readings under one
    /// stamp (a coarse clock) are spread evenly up to the next.
    pub fn of(series: &Series) -> Result<Self> {
        let (stamps, logged) = (&series.time_s, &series.values);
        let is_squarable = |value: &f64| value.abs() < 1e100;
        if !logged.iter().chain(stamps).all(is_squarable) {
            return Err(fault!("signal.too_large"));
        } else if stamps.len() >= FEWEST_SAMPLES && stamps.is_sorted_by(|a, b| a < b) {
            return Ok(Self::new(stamps.clone(), logged.clone()));
        }
        let changes = |at: usize| stamps[at] <= stamps[at - 1] && logged[at] != logged[at - 1];
        let is_coarse = (1..stamps.len()).any(changes);
        let steps = survey(stamps.len().max(1) - 1).map(|at| stamps[at + 1] - stamps[at]);
        let usual = quantile(steps.filter(|step| *step > 0.0), 0.5);
        let (mut time_s, mut values, mut start) = (Vec::new(), Vec::new(), 0);
        for run in stamps.chunk_by(|a, b| b <= a) {
            let next = stamps.get(start + run.len());
            let ahead = next.map_or(usual, |next| next - run[0]);
            let tick = if ahead < HOLE * usual { ahead } else { usual };
            for nth in 0..if is_coarse { run.len() } else { 1 } {
                let time = run[0] + tick * nth as f64 / run.len() as f64;
                if time_s.last().is_none_or(|last| time > *last) {
                    time_s.push(time);
                    values.push(logged[start + nth]);
                }
            }
            start += run.len();
        }
        match values.len() {
            count @ ..FEWEST_SAMPLES => Err(too_few(count)),
            _ => Ok(Self::new(time_s, values)),
        }
    }

    /// Steps are judged over several samples, so that rounded or bunched stamps do not mislead.
    pub fn new(time_s: Vec<f64>, values: Vec<f64>) -> Self {
        let lag = (time_s.len() / 16).clamp(1, 256);
        let windows = time_s.chunks_exact(lag + 1);
        let windows = windows.step_by((time_s.len() >> 16) | 1);
        let mean_step = |window: &[f64]| (window[lag] - window[0]) / lag as f64;
        let longest_step =
            |window: &[f64]| (window.windows(2)).fold(0.0, |most: f64, at| most.max(at[1] - at[0]));
        let step_s = quantile(windows.clone().map(mean_step), 0.5);
        let hole_s = (HOLE * step_s).max(3.0 * quantile(windows.map(longest_step), 0.5));
        Self {
            time_s,
            values,
            step_s,
            hole_s,
        }
    }

    /// A logger that polls faster than its sensor converts writes each reading several times, which
    /// would hide the noise and stretch a false sample into a run.
    pub fn without_repeats(self) -> Self {
        let runs = || self.values.chunk_by(|a, b| a == b);
        let lengths = || runs().take(2000).map(|run| run.len() as f64);
        let [shortest, usual, longest] = [0.05, 0.5, 0.8].map(|share| quantile(lengths(), share));
        if lengths().count() < 50 || shortest < 2.0 || longest > 2.0 * shortest || usual > 64.0 {
            return self;
        }
        let mut start = 0;
        let firsts = runs().flat_map(|run| {
            let (first, readings) = (start, (run.len() / usual as usize).max(1));
            start += run.len();
            (0..readings).map(move |reading| first + reading * usual as usize)
        });
        let (time_s, values) = firsts.map(|at| (self.time_s[at], self.values[at])).unzip();
        Self::new(time_s, values)
    }

    /// The means of at most `most` runs of `size` samples, none of which straddles a hole.
    pub fn thinned(&self, size: usize, most: usize) -> Self {
        let starts = (0..self.len() / size).map(|nth| nth * size..(nth + 1) * size);
        let runs = starts.take(most).filter(|run| !self.has_hole(run.clone()));
        let means = |column: &[f64]| runs.clone().map(|run| average(&column[run])).collect();
        Self::new(means(&self.time_s), means(&self.values))
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn range(&self) -> f64 {
        let (low, high) = extremes(&self.values);
        high - low
    }

    pub fn duration_s(&self) -> f64 {
        self.time_s[self.len() - 1] - self.time_s[0]
    }

    pub fn span_of(&self, members: Range<usize>) -> Span {
        Span::new(self.time_s[members.start], self.time_s[members.end - 1])
    }

    /// How many samples usually make up this long; at least one.
    pub fn count_in(&self, duration_s: f64) -> usize {
        ((duration_s / self.step_s).round() as usize).clamp(1, self.len())
    }

    pub fn within(&self, span: Span) -> Range<usize> {
        // Rounding must not decide about a sample that lies on an end.
        let hair_s = 1e-6 * self.step_s;
        Span::new(span.start_s - hair_s, span.end_s + hair_s).among(&self.time_s)
    }

    pub fn has_hole(&self, members: Range<usize>) -> bool {
        (self.time_s[members].windows(2)).any(|pair| pair[1] - pair[0] > self.hole_s)
    }

    /// The stretches between holes.
    pub fn runs(&self) -> Vec<Range<usize>> {
        let after_holes = (1..self.len()).filter(|&at| self.has_hole(at - 1..at + 1));
        let edges = Vec::from_iter([0].into_iter().chain(after_holes).chain([self.len()]));
        edges.windows(2).map(|at| at[0]..at[1]).collect()
    }

    /// Whether a stretch keeps to one rate.
    pub fn is_even(&self, members: Range<usize>) -> bool {
        let time_s = &self.time_s[members];
        let step_s = (time_s[time_s.len() - 1] - time_s[0]) / (time_s.len() - 1).max(1) as f64;
        let late = |at: usize| (time_s[at] - time_s[0] - at as f64 * step_s).abs();
        survey(time_s.len()).all(|at| late(at) <= UNEVEN * step_s)
    }

    pub fn line(&self, members: Range<usize>) -> Line {
        Line::through(&self.time_s[members.clone()], &self.values[members])
    }
}

pub fn too_few(count: usize) -> Error {
    fault!("signal.too_short", count, needed = FEWEST_SAMPLES)
}
