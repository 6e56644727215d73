//! Samples with distinct times, and the plain operations on them.

use std::ops::Range;

use super::line::Line;
use crate::message::Result;
use crate::trace::{Series, Span};

const FEWEST: usize = 8;
/// Robust estimates look at no more than this many samples, spread over the trace.
const SURVEY: usize = 20_000;
/// A step this many times the usual one is a hole in the record.
const HOLE: f64 = 8.0;

#[derive(Debug, Clone)]
pub struct Samples {
    /// Strictly increasing.
    pub time_s: Vec<f64>,
    pub values: Vec<f64>,
    /// The usual time between samples.
    pub step_s: f64,
}

impl Samples {
    /// A reading logged several times under one stamp counts once; different readings under one
    /// stamp (a coarse clock) are spread evenly up to the next.
    pub fn of(series: &Series) -> Result<Self> {
        let mut time_s = Vec::with_capacity(series.values.len());
        let mut values = Vec::with_capacity(series.values.len());
        let (mut start, mut tick) = (0, 0.0);
        for run in series.time_s.chunk_by(|a, b| b <= a) {
            let end = start + run.len();
            let mut readings = &series.values[start..end];
            if readings.iter().all(|value| *value == readings[0]) {
                readings = &readings[..1];
            }
            if let Some(next) = series.time_s.get(end) {
                let ahead = next - run[0];
                let is_hole = tick > 0.0 && ahead > HOLE * tick && ahead > 1.0;
                tick = if is_hole { tick } else { ahead };
            }
            for (index, &value) in readings.iter().enumerate() {
                let time = run[0] + tick * index as f64 / readings.len() as f64;
                if time_s.last().is_none_or(|last| time > *last) {
                    time_s.push(time);
                    values.push(value);
                }
            }
            start = end;
        }
        if values.len() < FEWEST {
            let count = values.len();
            return Err(fault!("signal.too_short", count = count, needed = FEWEST));
        }
        let squarable = |value: &f64| value.abs() < 1e100;
        if !values.iter().chain(&time_s).all(squarable) {
            return Err(fault!("signal.too_large"));
        }
        let step_s = usual_step(&time_s);
        Ok(Self {
            time_s,
            values,
            step_s,
        })
    }

    /// A logger that polls faster than its sensor converts writes each reading several times, which
    /// would hide the noise and stretch a false sample into a run.
    pub fn without_repeats(self) -> Self {
        let runs = || self.values.chunk_by(|a, b| a == b);
        let lengths: Vec<f64> = runs().take(SURVEY).map(|run| run.len() as f64).collect();
        let [shortest, usual, longest] =
            [0.05, 0.5, 0.8].map(|share| quantile(lengths.clone(), share));
        if lengths.len() < 50 || shortest < 2.0 || longest > 2.0 * shortest || usual > 64.0 {
            return self;
        }
        let mut start = 0;
        let firsts = runs().flat_map(|run| {
            let (first, readings) = (start, (run.len() / usual as usize).max(1));
            start += run.len();
            (0..readings).map(move |reading| first + reading * usual as usize)
        });
        let (time_s, values): (Vec<_>, _) =
            firsts.map(|at| (self.time_s[at], self.values[at])).unzip();
        Self {
            step_s: usual_step(&time_s),
            time_s,
            values,
        }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn span(&self) -> Span {
        self.span_of(0..self.len())
    }

    pub fn span_of(&self, range: Range<usize>) -> Span {
        Span::new(self.time_s[range.start], self.time_s[range.end - 1])
    }

    pub fn duration_s(&self) -> f64 {
        length(self.span())
    }

    /// How many samples usually make up this long; at least one.
    pub fn count_in(&self, duration_s: f64) -> usize {
        ((duration_s / self.step_s).round() as usize).clamp(1, self.len())
    }

    pub fn within(&self, span: Span) -> Range<usize> {
        within(&self.time_s, span)
    }

    /// Whether samples are missing between this one and the next.
    pub fn hole_after(&self, index: usize) -> bool {
        let next = self.time_s.get(index + 1);
        next.is_some_and(|next| is_hole(next - self.time_s[index], self.step_s))
    }

    pub fn line(&self, range: Range<usize>) -> Line {
        Line::through(&self.time_s[range.clone()], &self.values[range])
    }

    /// The means of runs of `size` samples, none of which straddles a hole.
    pub fn binned(&self, size: usize) -> Self {
        let size = size.max(1);
        let mut binned = Self {
            time_s: Vec::with_capacity(self.len() / size + 1),
            values: Vec::with_capacity(self.len() / size + 1),
            step_s: self.step_s * size as f64,
        };
        let mut start = 0;
        for run in self.time_s.chunk_by(|a, b| !is_hole(b - a, self.step_s)) {
            // A last bin of a few samples would be far noisier than the rest.
            let bins = (run.len() / size).max(1);
            for bin in 0..bins {
                let end = if bin + 1 < bins {
                    (bin + 1) * size
                } else {
                    run.len()
                };
                let members = start + bin * size..start + end;
                binned.time_s.push(average(&self.time_s[members.clone()]));
                binned.values.push(average(&self.values[members]));
            }
            start += run.len();
        }
        binned
    }

    /// The centred moving average over `2·reach + 1` samples, fewer at the ends.
    pub fn smoothed(&self, reach: usize) -> Vec<f64> {
        let first = self.values[0];
        let mut sums = Vec::with_capacity(self.len() + 1);
        sums.push(0.0);
        for value in &self.values {
            sums.push(sums[sums.len() - 1] + (value - first));
        }
        (0..self.len())
            .map(|at| {
                let (start, end) = (at.saturating_sub(reach), (at + reach + 1).min(self.len()));
                first + (sums[end] - sums[start]) / (end - start) as f64
            })
            .collect()
    }
}

pub fn length(span: Span) -> f64 {
    span.end_s - span.start_s
}

pub fn within(time_s: &[f64], span: Span) -> Range<usize> {
    let start = time_s.partition_point(|&time| time < span.start_s);
    start
        ..time_s
            .partition_point(|&time| time <= span.end_s)
            .max(start)
}

pub fn is_hole(step_s: f64, usual_s: f64) -> bool {
    step_s > HOLE * usual_s && step_s > 0.05
}

/// Taken over several samples, so that rounded or bunched stamps do not bias it.
pub fn usual_step(time_s: &[f64]) -> f64 {
    let lag = (time_s.len() / 16).clamp(1, 256);
    let steps = survey(time_s.len().saturating_sub(lag))
        .map(|at| (time_s[at + lag] - time_s[at]) / lag as f64);
    quantile(steps.collect(), 0.5)
}

/// Indices spread over `0..count`, with an odd stride so as not to keep step with a period.
pub fn survey(count: usize) -> impl Iterator<Item = usize> {
    (0..count).step_by((count / SURVEY) | 1)
}

/// Exact for equal values, so that a noise-free level stays noise-free.
pub fn average(values: &[f64]) -> f64 {
    let first = values.first().copied().unwrap_or(0.0);
    first + values.iter().map(|value| value - first).sum::<f64>() / values.len().max(1) as f64
}

/// Zero if there are no values.
pub fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    match values.len() {
        0 => 0.0,
        count => {
            let rank = ((count as f64 * share) as usize).min(count - 1);
            *values.select_nth_unstable_by(rank, f64::total_cmp).1
        }
    }
}

pub fn median(values: &[f64]) -> f64 {
    quantile(values.to_vec(), 0.5)
}

pub fn extremes(values: &[f64]) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: &f64| (low.min(*value), high.max(*value));
    values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// The noise's standard deviation among the values that `counts`, from second differences, which
/// ramps do not touch and corners touch in few places. Noise that a filter has smoothed shows
/// only between samples farther apart, so the largest estimate up to `longest_lag` is taken.
pub fn noise(values: &[f64], longest_lag: usize, counts: impl Fn(f64) -> bool) -> f64 {
    /// The 0.35 quantile of |a − 2b + c| for unit normal a, b and c.
    const UNIT: f64 = 0.4538 * 2.4495;
    let at_lag = |lag: usize| {
        let bends = survey(values.len().saturating_sub(2 * lag))
            .filter(|&at| counts(values[at + lag]))
            .map(|at| (values[at] - 2.0 * values[at + lag] + values[at + 2 * lag]).abs());
        quantile(bends.collect(), 0.35) / UNIT
    };
    std::iter::successors(Some(1), |lag| Some(lag * 2))
        .take_while(|&lag| lag <= longest_lag.max(1))
        .map(at_lag)
        .fold(0.0, f64::max)
}

/// The converter's step, if the values show it by flickering between two neighbouring codes.
pub fn quantum(values: &[f64]) -> f64 {
    let (mut smallest, mut flickers) = (f64::INFINITY, 0);
    let (mut previous, mut changed_at) = (0.0, 0);
    for at in (1..values.len()).filter(|&at| values[at] != values[at - 1]) {
        let change = values[at] - values[at - 1];
        if change.abs() < 0.75 * smallest {
            (smallest, flickers) = (change.abs(), 0);
        }
        let undone = (change + previous).abs() < 0.25 * smallest && at - changed_at <= 3;
        flickers += usize::from(undone && change.abs() < 1.25 * smallest);
        (previous, changed_at) = (change, at);
    }
    if flickers >= 2 { smallest } else { 0.0 }
}
