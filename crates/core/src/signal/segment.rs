//! Describes a trace as straight pieces at the scale of its own noise, by bottom-up merging
//! (Keogh and others, 2001).

use std::ops::Range;

use super::line::Line;
use super::robust::extremes;
use super::samples::Samples;
use super::tuning::{CLEAR, LEAST_SLIP, LONGEST_SPIKE, PENALTY, SPIKE_NOISES};

/// A stretch this long that is straight already need not be built up from pairs.
const HEAD_START: usize = 16;

#[derive(Debug, Clone)]
pub struct Piece {
    pub members: Range<usize>,
    pub line: Line,
}

impl Piece {
    pub fn of(samples: &Samples, members: Range<usize>) -> Self {
        let line = samples.line(members.clone());
        Self { members, line }
    }

    pub fn join(&self, later: &Self) -> Self {
        Self {
            members: self.members.start..later.members.end,
            line: self.line.join(later.line),
        }
    }
}

/// Joins neighbours, the cheapest first, for as long as the cost is finite. A chain of nearest
/// neighbours (Murtagh, 1983) does so in linear time.
pub fn merge<T>(
    mut items: impl Iterator<Item = T>,
    cost: impl Fn(&T, &T) -> f64,
    mut join: impl FnMut(T, T) -> T,
) -> Vec<T> {
    // Each with the cost of joining it to the one before.
    let (mut chain, mut waiting): (Vec<(T, f64)>, Vec<T>) = (Vec::new(), Vec::new());
    loop {
        let next = waiting.pop().or_else(|| items.next());
        let last = chain.last();
        let onward = (last.zip(next.as_ref())).map_or(f64::INFINITY, |(a, b)| cost(&a.0, b));
        if last.is_some_and(|last| last.1.is_finite() && last.1 <= onward)
            && let (Some((later, _)), Some((earlier, _))) = (chain.pop(), chain.pop())
        {
            waiting.extend(next.into_iter().chain([join(earlier, later)]));
        } else if let Some(next) = next {
            chain.push((next, onward));
        } else {
            return chain.into_iter().map(|link| link.0).collect();
        }
    }
}

/// `variance` is what noise adds to a sum of samples, per sample.
pub fn segment(samples: &Samples, variance: f64) -> Vec<Piece> {
    let cost = |a: &Piece, b: &Piece| {
        let added = a.line.join(b.line).rss() - a.line.rss() - b.line.rss();
        if added <= PENALTY * variance {
            added
        } else {
            f64::INFINITY
        }
    };
    let seeds = (0..samples.len()).step_by(HEAD_START).flat_map(|start| {
        let end = (start + HEAD_START).min(samples.len());
        let whole = Piece::of(samples, start..end);
        let is_straight = whole.line.rss() <= PENALTY * variance;
        let pairs = (start..if is_straight { start } else { end }).step_by(2);
        let pairs = pairs.map(move |first| Piece::of(samples, first..(first + 2).min(end)));
        is_straight.then_some(whole).into_iter().chain(pairs)
    });
    let mut pieces = merge(seeds, cost, |a, b| a.join(&b));
    for at in 1..pieces.len() {
        (pieces[at - 1], pieces[at]) = with_best_corner(samples, &pieces[at - 1], &pieces[at]);
    }
    merge(pieces.into_iter(), cost, |a, b| a.join(&b))
}

/// Merging leaves a corner wherever a seed ended. This moves it to where the two lines fit best.
fn with_best_corner(samples: &Samples, a: &Piece, b: &Piece) -> (Piece, Piece) {
    let gain = |at: usize| {
        let off = |piece: &Piece| (samples.values[at] - piece.line.at(samples.time_s[at])).powi(2);
        off(b) - off(a)
    };
    let (mut sum, mut best) = (0.0, (0.0, a.members.start + 1));
    for at in a.members.start + 1..b.members.end - 1 {
        sum += gain(at);
        if sum > best.0 {
            best = (sum, at + 1);
        }
    }
    match best.1 == b.members.start {
        true => (a.clone(), b.clone()),
        false => (
            Piece::of(samples, a.members.start..best.1),
            Piece::of(samples, best.1..b.members.end),
        ),
    }
}

/// Each sample as its piece has it, which is the trace without its noise.
pub fn fitted(samples: &Samples, pieces: &[Piece], noise: f64) -> Vec<f64> {
    let (values, range) = (&samples.values, samples.range());
    // A peak that the load leaps to may last one sample, and no piece can stand for that.
    let leap = (CLEAR * noise).max(LEAST_SLIP * range);
    let mut fit = Vec::with_capacity(values.len());
    for Piece { members, line } in pieces {
        let (low, high) = extremes(&values[members.clone()]);
        fit.extend(members.clone().map(|at| {
            match (values[at] - values[at.max(1) - 1]).abs() > leap {
                true => values[at],
                false => line.at(samples.time_s[at]).clamp(low, high),
            }
        }));
    }
    // A blip on a calm stretch, too faint or too ragged to pass for a false sample, is no peak.
    let calm = SPIKE_NOISES * noise;
    for at in 2 * LONGEST_SPIKE..fit.len().saturating_sub(2 * LONGEST_SPIKE) {
        if (fit[at] - fit[at - LONGEST_SPIKE]).abs() > calm / 2.0 {
            let (low, high) = extremes(
                &[0, 1, 3, 4].map(|nth| fit[at + nth * LONGEST_SPIKE - 2 * LONGEST_SPIKE]),
            );
            if high - low <= calm && (fit[at] - low).abs() < range / 2.0 {
                fit[at] = fit[at].clamp(low, high);
            }
        }
    }
    fit
}
