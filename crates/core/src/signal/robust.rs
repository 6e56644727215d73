//! Estimates that a few wild values do not move.

use super::tuning::NEGLIGIBLE;

/// They look at no more than this many values, spread over the trace.
const SURVEY: usize = 20_000;

/// Indices spread over `0..count`, with an odd stride so as not to keep step with a period.
pub fn survey(count: usize) -> impl Iterator<Item = usize> + Clone {
    (0..count).step_by((count / SURVEY) | 1)
}

/// Exact for equal values, so that a noise-free level stays noise-free.
pub fn average(values: &[f64]) -> f64 {
    let first = values.first().copied().unwrap_or(0.0);
    first + values.iter().map(|value| value - first).sum::<f64>() / values.len().max(1) as f64
}

/// Zero if there are no values.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else {
        return 0.0;
    };
    let rank = ((values.len() as f64 * share) as usize).min(last);
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

pub fn median(values: &[f64]) -> f64 {
    quantile(survey(values.len()).map(|at| values[at]), 0.5)
}

/// Of pairs of a value and its weight.
pub fn weighted_median(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = pairs.iter().map(|pair| pair.1).sum::<f64>() / 2.0;
    let middle = pairs.iter().find(|pair| {
        left -= pair.1;
        left <= 0.0
    });
    middle.map_or(0.0, |pair| pair.0)
}

pub fn extremes(values: &[f64]) -> (f64, f64) {
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    // Plain comparisons, unlike `min` and `max`, become single instructions.
    for &value in values {
        low = if value < low { value } else { low };
        high = if value > high { value } else { high };
    }
    (low, high)
}

/// The standard deviation of noise from its second differences (Gasser and others, 1986), which
/// ramps do not touch and corners touch in few places.
pub fn noise_of(bends: impl Iterator<Item = f64>) -> f64 {
    /// The 0.35 quantile of |a − 2b + c| for unit normal a, b and c.
    const UNIT: f64 = 0.4538 * 2.4495;
    quantile(bends.map(f64::abs), 0.35) / UNIT
}

/// The noise between neighbouring samples.
pub fn noise(values: &[f64]) -> f64 {
    let bend = |at: usize| values[at] - 2.0 * values[at + 1] + values[at + 2];
    noise_of(survey(values.len().saturating_sub(2)).map(bend))
}

/// The converter's step, if the values show it: by flickering between two neighbouring codes, or
/// by resting on each of many codes in turn.
pub fn quantum(values: &[f64]) -> f64 {
    let (mut smallest, mut flickers, mut rests) = (f64::INFINITY, 0, 0);
    let (mut previous, mut changed_at) = (0.0, 0);
    for at in (1..values.len()).filter(|&at| values[at] != values[at - 1]) {
        let change = values[at] - values[at - 1];
        if change.abs() < 0.75 * smallest {
            (smallest, flickers, rests) = (change.abs(), 0, 0);
        }
        if change.abs() < 1.25 * smallest {
            flickers +=
                usize::from((change + previous).abs() < 0.25 * smallest && at - changed_at <= 3);
            rests += usize::from(at - changed_at > 1);
        }
        (previous, changed_at) = (change, at);
    }
    let (low, high) = extremes(values);
    let is_fine = rests >= 4 && smallest <= NEGLIGIBLE * (high - low);
    let shows = flickers >= 2 || is_fine;
    if shows { smallest } else { 0.0 }
}

/// Running sums, which give the mean of any stretch at once.
pub struct Means {
    first: f64,
    sums: Vec<f64>,
}

impl Means {
    pub fn of(values: &[f64]) -> Self {
        let (first, mut sum) = (values.first().copied().unwrap_or(0.0), 0.0);
        let running = values.iter().map(|value| {
            sum += value - first;
            sum
        });
        let sums = [0.0].into_iter().chain(running).collect();
        Self { first, sums }
    }

    pub fn over(&self, start: usize, end: usize) -> f64 {
        self.first + (self.sums[end] - self.sums[start]) / (end - start) as f64
    }
}
