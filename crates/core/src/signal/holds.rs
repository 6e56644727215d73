//! Finds where a load stands still: stretches that are steady compared with the moves around them.
//!
//! Pieces are merged into a tree by Ward's criterion. Every node is a candidate, and of those that
//! overlap, the set that describes the trace most closely is kept.

use std::collections::LinkedList;
use std::ops::Range;

use super::line::Line;
use super::robust::{Means, average};
use super::samples::{Samples, length};
use super::segment::{Piece, merge};
use super::tuning::{
    BOW_WEIGHT, HOLD_CONTRAST, HOLD_MARGIN, HOLD_PARTS, LIKELY, SAME_LEVEL, SHORTEST_HOLD, SWING,
    UNLOADED,
};
use crate::trace::Span;

#[derive(Debug, Clone)]
pub struct Hold {
    pub members: Range<usize>,
    pub span: Span,
    pub line: Line,
    /// How far its level wanders, as a standard deviation.
    pub unsteadiness: f64,
    /// The lesser of the moves on its two sides, over its unsteadiness.
    pub contrast: f64,
}

impl Hold {
    pub fn duration_s(&self) -> f64 {
        length(self.span)
    }

    /// The span without its ends, where the load is still settling or already moving.
    pub fn core(&self) -> Span {
        let margin_s = HOLD_MARGIN * self.duration_s();
        Span::new(self.span.start_s + margin_s, self.span.end_s - margin_s)
    }
}

struct Node {
    piece: Piece,
    holds: LinkedList<Hold>,
    /// How many samples they cover.
    held: f64,
    /// What those holds save in describing the samples, as a log-likelihood.
    gain: f64,
}

/// `noise` is that of one sample, and `floor` the least difference that means anything.
pub fn holds(samples: &Samples, pieces: &[Piece], noise: f64, floor: f64) -> Vec<Hold> {
    let (means, range) = (Means::of(&samples.values), samples.range());
    let judged = |mut node: Node| {
        let Piece { members, line } = node.piece.clone();
        let gain = line.count * (range / line.deviation().max(noise)).ln();
        // The moves between several holds are not nothing, though no hold describes them.
        let moves = if node.holds.len() > 1 {
            1.0 - node.held / line.count
        } else {
            0.0
        };
        if gain * (1.0 - moves / 2.0) > node.gain && members.len() >= SHORTEST_HOLD {
            let unsteadiness = unsteadiness(&means, &members, noise).max(floor);
            let hold = Hold {
                span: samples.span_of(members.clone()),
                contrast: contrast(&means, samples.len(), &node.piece, unsteadiness),
                unsteadiness,
                members,
                line,
            };
            if HOLD_CONTRAST.of(hold.contrast) >= LIKELY && hold.members.len() < samples.len() {
                (node.holds, node.held, node.gain) = (LinkedList::from([hold]), line.count, gain);
            }
        }
        node
    };
    let leaves = pieces.iter().map(|piece| Node {
        piece: piece.clone(),
        holds: LinkedList::new(),
        held: 0.0,
        gain: 0.0,
    });
    let cost = |a: &Node, b: &Node| {
        let (a, b) = (a.piece.line, b.piece.line);
        (a.mean - b.mean).powi(2) * a.count * b.count / (a.count + b.count)
    };
    let join = |mut a: Node, mut b: Node| {
        a.holds.append(&mut b.holds);
        judged(Node {
            piece: a.piece.join(&b.piece),
            holds: a.holds,
            held: a.held + b.held,
            gain: a.gain + b.gain,
        })
    };
    let roots = merge(leaves.map(judged), cost, join).into_iter();
    let mut holds: Vec<Hold> = Vec::new();
    for hold in roots.flat_map(|root| root.holds) {
        let whole = holds
            .last()
            .and_then(|last| rejoined(samples, last, &hold, range));
        holds.truncate(holds.len() - usize::from(whole.is_some()));
        holds.push(whole.unwrap_or(hold));
    }
    holds
}

/// One hold that a knock, or a change in its noise, has split in two.
fn rejoined(samples: &Samples, a: &Hold, b: &Hold, range: f64) -> Option<Hold> {
    let between = a.members.end..b.members.start;
    let scatter = a.line.deviation().max(b.line.deviation());
    let same = (3.0 * a.unsteadiness.hypot(b.unsteadiness))
        .max(SAME_LEVEL * range)
        .max(scatter.min(UNLOADED * range));
    let is_near = |value: f64| (value - a.line.mean).abs() <= same;
    if !is_near(b.line.mean) || between.len() > a.members.len() + b.members.len() {
        return None;
    }
    let line = a.line.join(samples.line(between.clone())).join(b.line);
    let is_slight = |value: &f64| (value - line.mean).abs() < SWING * range + same;
    (is_near(line.mean) && samples.values[between].iter().all(is_slight)).then(|| Hold {
        members: a.members.start..b.members.end,
        span: Span::new(a.span.start_s, b.span.end_s),
        unsteadiness: a.unsteadiness.max(b.unsteadiness),
        contrast: a.contrast.max(b.contrast),
        line,
    })
}

fn unsteadiness(means: &Means, members: &Range<usize>, noise: f64) -> f64 {
    let count = members.len().min(HOLD_PARTS);
    let edge = |part: usize| members.start + part * members.len() / count;
    let parts: Vec<f64> = (0..count)
        .map(|at| means.over(edge(at), edge(at + 1)))
        .collect();
    let level = average(&parts);
    let root_mean_square = |each: &dyn Fn(usize) -> f64| {
        ((0..count).map(|at| each(at).powi(2)).sum::<f64>() / count as f64).sqrt()
    };
    let parabola = |at: usize| {
        (at as f64 - (count - 1) as f64 / 2.0).powi(2) - (count * count - 1) as f64 / 12.0
    };
    let bow = (0..count)
        .map(|at| (parts[at] - level) * parabola(at))
        .sum::<f64>()
        / (count as f64 * root_mean_square(&parabola));
    root_mean_square(&|at| parts[at] - level)
        .max(BOW_WEIGHT * bow.abs())
        .max(noise * (count as f64 / members.len() as f64).sqrt())
}

/// Looks outwards through windows that double, as far as half the stretch's length. A window
/// shorter than one of its parts is held against its samples' scatter instead.
fn contrast(means: &Means, count: usize, piece: &Piece, unsteadiness: f64) -> f64 {
    let Range { start, end } = piece.members;
    let (size, scatter) = (end - start, piece.line.deviation().max(unsteadiness));
    let side = |room: usize, mean: &dyn Fn(usize, usize) -> f64| {
        let fars = std::iter::successors(Some((size / 2).min(room)), |far| Some(far / 2));
        let departures = fars.take_while(|far| *far > 0).map(|far| {
            let is_short = (far - far / 2) * HOLD_PARTS * 2 < size;
            (mean(far / 2, far) - piece.line.mean).abs()
                / if is_short { scatter } else { unsteadiness }
        });
        departures.reduce(f64::max).unwrap_or(f64::INFINITY)
    };
    let before = side(start, &|near, far| means.over(start - far, start - near));
    before.min(side(count - end, &|near, far| {
        means.over(end + near, end + far)
    }))
}
