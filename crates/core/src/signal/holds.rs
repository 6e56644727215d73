//! Finds where a load stands still: stretches that are steady compared with the moves around them.
//!
//! Pieces are merged into a tree by Ward's criterion. Every node is a candidate, and of those that
//! overlap, the set that describes the trace most closely is kept.

use std::collections::LinkedList;
use std::ops::Range;

use super::line::Line;
use super::robust::{Means, average};
use super::samples::Samples;
use super::segment::{Piece, merge};
use super::tuning::*;
use crate::trace::Span;

#[derive(Debug, Clone)]
pub struct Hold {
    pub members: Range<usize>,
    pub span: Span,
    pub line: Line,
    /// How far its level wanders, as a standard deviation.
    pub wander: f64,
    /// The lesser of the moves on its two sides, over its wander.
    pub contrast: f64,
}

impl Hold {
    /// The span without its ends, where the load is still settling or already moving.
    pub fn core(&self) -> Span {
        let margin_s = HOLD_MARGIN * self.span.length_s();
        Span::new(self.span.start_s + margin_s, self.span.end_s - margin_s)
    }
}

/// The holds chosen within a piece.
#[derive(Default)]
struct Choice {
    holds: LinkedList<Hold>,
    /// How many samples they cover.
    held: f64,
    /// What those holds save in describing the samples, as a log-likelihood.
    gain: f64,
}

/// `noise` is that of one sample, and `floor` the least difference that means anything.
pub fn holds(samples: &Samples, pieces: &[Piece], noise: f64, floor: f64) -> Vec<Hold> {
    let (means, range) = (Means::of(&samples.values), samples.range());
    let judged = |piece: Piece, mut best: Choice| {
        let Piece { members, line } = piece.clone();
        let gain = line.count * (range / line.deviation().max(noise)).ln();
        // The moves between several holds are not nothing, though no hold describes them.
        let has_moves = best.holds.len() > 1;
        let held = if has_moves { best.held } else { line.count } / line.count;
        if gain * held.midpoint(1.0) > best.gain
            && (SHORTEST_HOLD..samples.len()).contains(&members.len())
        {
            let span = samples.span_of(members.clone());
            let wander = wander(&means, &members, noise).max(floor);
            let contrast = contrast(&means, samples.len(), &piece, wander);
            if HOLD_CONTRAST.of(contrast) >= LIKELY {
                best.holds = [Hold {
                    members,
                    span,
                    line,
                    wander,
                    contrast,
                }]
                .into();
                (best.held, best.gain) = (line.count, gain);
            }
        }
        (piece, best)
    };
    let cost = |a: &(Piece, Choice), b: &(Piece, Choice)| {
        let (a, b) = (a.0.line, b.0.line);
        (a.mean - b.mean).powi(2) * a.count * b.count / (a.count + b.count)
    };
    let join = |(a, mut both): (Piece, Choice), (b, mut later): (Piece, Choice)| {
        both.holds.append(&mut later.holds);
        (both.held, both.gain) = (both.held + later.held, both.gain + later.gain);
        judged(a.join(b), both)
    };
    let leaf = |piece: &Piece| judged(piece.clone(), Choice::default());
    let roots = merge(pieces.iter().map(leaf), cost, join).into_iter();
    let mut holds = Vec::from_iter(roots.flat_map(|root| root.1.holds));
    holds.dedup_by(|later, earlier| rejoin(samples, earlier, later, range));
    holds
}

/// Makes one hold of two, if only a knock or a change in its noise has split it.
fn rejoin(samples: &Samples, a: &mut Hold, b: &Hold, range: f64) -> bool {
    let between = a.members.end..b.members.start;
    let scatter = a.line.deviation().max(b.line.deviation());
    let same =
        (3.0 * a.wander.hypot(b.wander)).max(scatter.clamp(SAME_LEVEL * range, UNLOADED * range));
    let line = a.line.join(samples.line(between.clone())).join(b.line);
    let is_slight = |value: &f64| (value - line.mean).abs() < SWING * range + same;
    let off = |other: Line| (other.mean - a.line.mean).abs();
    let is_one = off(b.line).max(off(line)) <= same
        && between.len() <= a.members.len() + b.members.len()
        && samples.values[between].iter().all(is_slight);
    if is_one {
        (a.members.end, a.span.end_s, a.line) = (b.members.end, b.span.end_s, line);
        (a.wander, a.contrast) = (a.wander.max(b.wander), a.contrast.max(b.contrast));
    }
    is_one
}

fn wander(means: &Means, members: &Range<usize>, noise: f64) -> f64 {
    let count = members.len().min(HOLD_PARTS);
    let edge = |part: usize| members.start + part * members.len() / count;
    let parts = Vec::from_iter((0..count).map(|at| means.over(edge(at), edge(at + 1))));
    let (level, count) = (average(&parts), count as f64);
    let (mut squares, mut bow, mut bow_squares) = (0.0, 0.0, 0.0);
    for (at, part) in parts.iter().enumerate() {
        let parabola = (at as f64 - (count - 1.0) / 2.0).powi(2) - (count * count - 1.0) / 12.0;
        squares += (part - level).powi(2);
        bow += (part - level) * parabola;
        bow_squares += parabola * parabola;
    }
    let squares = f64::max(squares, (BOW_WEIGHT * bow).powi(2) / bow_squares);
    let by_noise = noise * noise * count / members.len() as f64;
    (squares / count).max(by_noise).sqrt()
}

/// Looks outwards through windows that double, as far as half the stretch's length. A window
/// shorter than one of its parts is held against its samples' scatter instead.
fn contrast(means: &Means, count: usize, piece: &Piece, wander: f64) -> f64 {
    let Range { start, end } = piece.members;
    let (size, scatter) = (end - start, piece.line.deviation().max(wander));
    let side = |room: usize, mean: &dyn Fn(usize, usize) -> f64| {
        let fars = std::iter::successors(Some((size / 2).min(room)), |far| Some(far / 2));
        let departures = fars.take_while(|far| *far > 0).map(|far| {
            let is_short = (far - far / 2) * HOLD_PARTS * 2 < size;
            (mean(far / 2, far) - piece.line.mean).abs() / if is_short { scatter } else { wander }
        });
        departures.reduce(f64::max).unwrap_or(f64::INFINITY)
    };
    let before = side(start, &|near, far| means.over(start - far, start - near));
    before.min(side(count - end, &|near, far| {
        means.over(end + near, end + far)
    }))
}
