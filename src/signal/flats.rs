//! Finds where a trace stands still, by describing it as a few straight pieces.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::line::Line;
use super::samples::{Samples, length};
use crate::trace::Span;

/// Pieces stay apart if one line for both adds this many noise variances to the squares…
const SIGNIFICANT: f64 = 25.0;
/// …and moves the shorter of them by this share of the range.
const NOTICEABLE: f64 = 0.003;
/// The shares of the range by which a held load may creep, in all and per second.
const CREEP: (f64, f64) = (0.05, 0.01);
/// The same for an idle zero, which drifts farther but more slowly.
const DRIFT: (f64, f64) = (0.6, 0.002);
/// Levels closer than this share of the range are one level.
const SAME_LEVEL: f64 = 0.01;

#[derive(Debug, Clone)]
pub struct Flat {
    /// Of the coarse samples.
    pub samples: Range<usize>,
    pub span: Span,
    pub line: Line,
}

impl Flat {
    fn of(samples: &Samples, members: Range<usize>) -> Self {
        Self {
            span: samples.span_of(members.clone()),
            line: samples.line(members.clone()),
            samples: members,
        }
    }

    pub fn duration_s(&self) -> f64 {
        length(self.span)
    }

    /// The span without its ends, where the load is still settling or already moving.
    pub fn core(&self) -> Span {
        let margin_s = (0.1 * self.duration_s()).min(1.0);
        Span::new(self.span.start_s + margin_s, self.span.end_s - margin_s)
    }

    fn join(&self, later: &Self) -> Self {
        Self {
            samples: self.samples.start..later.samples.end,
            span: Span::new(self.span.start_s, later.span.end_s),
            line: self.line.join(later.line),
        }
    }
}

pub fn find(samples: &Samples, noise: f64, range: f64) -> Vec<Flat> {
    // In a record of a second or two, everything happens faster.
    let haste = (10.0 / samples.duration_s()).max(1.0);
    let is_slow = |piece: &Flat, slack: f64| {
        let slope = (piece.line.slope().abs() - slack * noise * piece.line.slope_error()).max(0.0);
        let within = |(in_all, per_second): (f64, f64)| {
            slope * piece.duration_s() <= in_all * range && slope <= per_second * haste * range
        };
        within(CREEP) || within(DRIFT)
    };
    let is_still = |piece: &Flat| piece.samples.len() >= 4 && is_slow(piece, 3.0);
    let still_part = |piece: Flat| {
        if is_still(&piece) {
            return Some(piece);
        }
        // A load that dies away gradually may have come to rest by the piece's second half.
        let half = Flat::of(
            samples,
            piece.samples.start.midpoint(piece.samples.end)..piece.samples.end,
        );
        let slowed = half.line.slope().abs() < 0.5 * piece.line.slope().abs();
        (half.samples.len() >= 10 && slowed && is_slow(&half, 0.0)).then_some(half)
    };
    let mut flats: Vec<Flat> = Vec::new();
    for piece in pieces(samples, noise, range)
        .into_iter()
        .filter_map(still_part)
    {
        let continues = |last: &Flat| {
            let (end_s, start_s) = (last.span.end_s, piece.span.start_s);
            let level = last.line.at(end_s);
            let error = last
                .line
                .error_at(end_s)
                .hypot(piece.line.error_at(start_s));
            let same = (SAME_LEVEL * range).max(4.0 * noise * error);
            let between = &samples.values[last.samples.end..piece.samples.start];
            let undisturbed = |value: &f64| (value - level).abs() <= 3.0 * same + 3.0 * noise;
            (piece.line.at(start_s) - level).abs() <= same
                && between.iter().all(undisturbed)
                && is_still(&last.join(&piece))
        };
        match flats.last_mut() {
            Some(last) if continues(last) => *last = last.join(&piece),
            _ => flats.push(piece),
        }
    }
    if let Some(last) = flats.last_mut() {
        *last = once_settled(samples, last, noise, range);
    }
    flats
}

/// A last small load that is eased off slowly passes for creep, but must not count as zero.
fn once_settled(samples: &Samples, flat: &Flat, noise: f64, range: f64) -> Flat {
    let Range { start, end } = flat.samples;
    let middle = start.midpoint(end).min(start + samples.count_in(6.0));
    let (rest, chunk) = (samples.line(middle..end), samples.count_in(0.3).max(3));
    let is_off = |&first: &usize| {
        let part = samples.line(first..first + chunk);
        let error = rest.error_at(part.mean_s).hypot(part.count.sqrt().recip());
        let least = (2.0 * NOTICEABLE * range).max(4.0 * noise * error);
        (part.mean - rest.at(part.mean_s)).abs() > least && (part.mean - rest.mean).abs() > least
    };
    let unsettled = (start..middle.saturating_sub(chunk)).rfind(is_off);
    unsettled.map_or(flat.clone(), |first| Flat::of(samples, first + chunk..end))
}

/// Cuts the samples into pairs and joins those. Doing so a stretch at a time, and then once more
/// across the stretches, keeps the time in proportion to the length.
fn pieces(samples: &Samples, noise: f64, range: f64) -> Vec<Flat> {
    const STRETCH: usize = 8192;
    let pair = |first: usize| Flat::of(samples, first..(first + 2).min(samples.len()));
    let stretches = (0..samples.len()).step_by(STRETCH).flat_map(|start| {
        let firsts = (start..(start + STRETCH).min(samples.len())).step_by(2);
        joined(firsts.map(pair), noise, range)
    });
    joined(stretches, noise, range)
}

/// Joins neighbouring pieces, the most alike first, until all that are left really differ.
fn joined(pieces: impl Iterator<Item = Flat>, noise: f64, range: f64) -> Vec<Flat> {
    let mut pieces: Vec<Option<Flat>> = pieces.map(Some).collect();
    let mut before: Vec<usize> = (0..pieces.len()).map(|at| at.saturating_sub(1)).collect();
    let mut after: Vec<usize> = (1..=pieces.len()).collect();
    // What joining two neighbours costs, if that is allowed.
    let offer = |pieces: &[Option<Flat>], left: usize, right: usize| {
        let (a, b) = (
            pieces[left].as_ref()?.line,
            pieces.get(right)?.as_ref()?.line,
        );
        let added = (a.join(b).misfit() - a.misfit() - b.misfit()).max(0.0);
        let allowed =
            (SIGNIFICANT * noise * noise).max((NOTICEABLE * range).powi(2) * a.count.min(b.count));
        // Bits order as these numbers do; among equal costs, short pieces go first.
        let size = (a.count + b.count) as usize;
        (added <= allowed).then_some(Reverse((added.to_bits(), size, left, right)))
    };
    let mut offers: BinaryHeap<_> = (0..pieces.len())
        .filter_map(|left| offer(&pieces, left, left + 1))
        .collect();
    while let Some(best @ Reverse((_, _, left, right))) = offers.pop() {
        if offer(&pieces, left, right) != Some(best) {
            continue;
        }
        if let (Some(b), Some(a)) = (pieces[right].take(), &mut pieces[left]) {
            *a = a.join(&b);
        }
        after[left] = after[right];
        if let Some(link) = before.get_mut(after[left]) {
            *link = left;
        }
        for changed in [left, before[left]] {
            offers.extend(offer(&pieces, changed, after[changed]));
        }
    }
    pieces.into_iter().flatten().collect()
}
