//! Describes a trace as straight pieces at the scale of its own noise, by bottom-up merging
//! (Keogh and others, 2001).

use std::ops::Range;

use super::line::Line;
use super::robust::extremes;
use super::samples::Samples;
use super::tuning::*;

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

    pub fn join(self, later: Self) -> Self {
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

pub fn segment(samples: &Samples, noise: f64) -> Vec<Piece> {
    let penalty = PENALTY * noise * noise;
    let cost = |a: &Piece, b: &Piece| {
        let added = a.line.join(b.line).rss() - a.line.rss() - b.line.rss();
        if added <= penalty {
            added
        } else {
            f64::INFINITY
        }
    };
    let seeds = (0..samples.len()).step_by(HEAD_START).flat_map(|start| {
        let end = (start + HEAD_START).min(samples.len());
        let whole = Some(Piece::of(samples, start..end)).filter(|it| it.line.rss() <= penalty);
        let pairs = (start..if whole.is_some() { start } else { end }).step_by(2);
        (whole.into_iter()).chain(pairs.map(move |at| Piece::of(samples, at..end.min(at + 2))))
    });
    let mut pieces = merge(seeds, cost, Piece::join);
    // Merging leaves a corner wherever a seed ended. Move it to where the two lines fit best.
    for next in 1..pieces.len() {
        let (a, b) = (pieces[next - 1].clone(), pieces[next].clone());
        let (start, corner, end) = (a.members.start, b.members.start, b.members.end);
        let first = (start + 1).max(corner.saturating_sub(4 * HEAD_START));
        let (mut gain, mut best) = (0.0, (0.0, first));
        for at in first..(end - 1).min(corner + 4 * HEAD_START) {
            let off = |line: Line| (samples.values[at] - line.at(samples.time_s[at])).powi(2);
            gain += off(b.line) - off(a.line);
            best = if gain > best.0 { (gain, at + 1) } else { best };
        }
        if best.1 != corner {
            pieces[next - 1] = Piece::of(samples, start..best.1);
            pieces[next] = Piece::of(samples, best.1..end);
        }
    }
    merge(pieces.into_iter(), cost, Piece::join)
}

/// Each sample as its piece has it, which is the trace without its noise.
pub fn fitted(samples: &Samples, pieces: &[Piece], noise: f64, range: f64) -> Vec<f64> {
    let values = &samples.values;
    // A peak that the load leaps to may last one sample, and no piece can stand for that.
    let leap = (CLEAR * noise).max(LEAST_SLIP * range);
    let mut fit = Vec::with_capacity(values.len());
    for Piece { members, line } in pieces {
        let (low, high) = extremes(&values[members.clone()]);
        let times = samples.time_s[members.clone()].iter();
        fit.extend(times.map(|&time_s| line.at(time_s).clamp(low, high)));
    }
    for at in (1..fit.len()).filter(|&at| (values[at] - values[at - 1]).abs() > leap) {
        fit[at] = values[at];
    }
    // A blip on a calm stretch, too faint or too ragged to pass for a false sample, is no peak.
    let (calm, near) = (SPIKE_NOISES * noise, LONGEST_SPIKE);
    for at in 2 * near..fit.len().saturating_sub(2 * near) {
        if (calm / 4.0..range / 2.0).contains(&(fit[at] - fit[at - near]).abs()) {
            let beside = [at - 2 * near, at - near, at + near, at + 2 * near];
            let (low, high) = extremes(&beside.map(|at| fit[at]));
            if high - low <= calm {
                fit[at] = fit[at].clamp(low, high);
            }
        }
    }
    fit
}
