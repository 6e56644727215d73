//! The plateaus of a load that is changed in steps.

use std::ops::Range;

use super::{Candidate, answer};
use crate::message::Result;
use crate::signal::holds::Hold;
use crate::signal::prepared::Prepared;
use crate::signal::robust::{quantile, weighted_median};
use crate::signal::samples::length;
use crate::signal::tuning::*;
use crate::signal::{Found, Zero};
use crate::trace::{Doubt, Span};

/// The loaded plateaus.
pub fn steps(trace: &Prepared, zero: &Zero, window: Range<usize>) -> Result<Found> {
    let load = |hold: &Hold| (hold.line.mean - zero.at(hold.line.mean_s)).abs();
    let is_idle = |hold: &&Hold| {
        let start_s = hold.core().start_s;
        (zero
            .idle
            .binary_search_by(|idle| idle.start_s.total_cmp(&start_s)))
        .is_ok()
            || load(hold) <= UNLOADED * trace.range
    };
    let moves = between(trace, trace.holds.iter());
    let moving = moves
        .windows(2)
        .map(|both| (both[0].len() + both[1].len()) as f64);
    let mut loaded: Vec<(&Hold, f64)> = trace.holds.iter().zip(moving).collect();
    loaded.retain(|(hold, moving)| !is_idle(hold) && hold.line.count >= STALL * moving / 2.0);
    let holds = || loaded.iter().map(|each| each.0);
    let usual_s =
        weighted_median(holds().map(|hold| (hold.duration_s(), hold.duration_s().sqrt())));
    let unsteadiness = quantile(holds().map(|hold| hold.unsteadiness), 0.5);
    let clarity = trace.range / unsteadiness.max(trace.noise / 2.0) / CLEAR;
    let held: f64 = holds().map(|hold| hold.line.count).sum();
    let stillness = STILLNESS.of(held / moves.iter().map(Range::len).sum::<usize>() as f64);
    let score = |hold: &Hold, moving: f64| {
        // A hesitation is short beside the moves too; a brief hold between quick ones is meant.
        let meant = (hold.line.count / moving).clamp(1.0, 3.0);
        // A step too small to matter is as likely to be creep.
        let is_slight = hold.contrast * hold.unsteadiness < NEGLIGIBLE * load(hold);
        let contrast = HOLD_CONTRAST.of(hold.contrast / if is_slight { 2.0 } else { 1.0 });
        HOLD_LENGTH.of(meant * hold.duration_s() / usual_s)
            * contrast.min(stillness).min(LIKELY * clarity.sqrt())
    };
    let mut scored: Vec<(Span, f64, bool)> = Vec::new();
    let mut settled: Vec<&Hold> = trace.holds.iter().filter(is_idle).collect();
    for &(hold, moving) in &loaded {
        let restless = (hold.line.scatter() - trace.noise).max(hold.unsteadiness);
        scored.push((
            hold.core(),
            score(hold, moving),
            UNSTEADY.of(restless / load(hold)) == 0.0,
        ));
        settled.extend(Some(hold).filter(|_| score(hold, moving) >= LIKELY));
    }
    if scored.iter().any(|each| each.1 >= LIKELY) {
        settled.sort_by_key(|hold| hold.members.start);
        for span in between(trace, settled.into_iter())
            .iter()
            .filter_map(|at| lingering(trace, zero, at))
        {
            let score = HOLD_LENGTH.of(1.5 * length(span) / usual_s) * (LIKELY + CLOSE_CALL / 2.0);
            scored.push((span, score, false));
        }
    }

    let searched = trace.samples.span_of(window);
    scored.sort_by(|a, b| a.0.start_s.total_cmp(&b.0.start_s));
    let candidate = |alike: &[(Span, f64, bool)]| {
        let &(span, score, is_restless) = alike.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let span = Span::new(
            span.start_s.max(searched.start_s),
            span.end_s.min(searched.end_s),
        );
        Some(Candidate {
            reading: trace.level(span, zero)?,
            doubt: is_restless.then(|| Doubt::new("unsteady", text!("doubt.unsteady"))),
            score,
        })
    };
    let candidates = scored
        .chunk_by(|a, b| a.0.overlaps(b.0))
        .filter_map(candidate);
    let (chosen, others): (Vec<_>, Vec<_>) = candidates.partition(Candidate::is_likely);
    match chosen.is_empty() {
        true => Err(trace.absent(text!("signal.no_steps"))),
        false => Ok(answer(trace, zero, chosen, others, false)),
    }
}

/// What lies before each of these holds, and after the last.
fn between<'a>(
    trace: &Prepared,
    holds: impl Iterator<Item = &'a Hold> + Clone,
) -> Vec<Range<usize>> {
    let ends = [0]
        .into_iter()
        .chain(holds.clone().map(|hold| hold.members.end));
    let starts = holds
        .map(|hold| hold.members.start)
        .chain([trace.fit.len()]);
    ends.zip(starts).map(|(start, end)| start..end).collect()
}

/// The middle of a move that lingers at a level of its own: a plateau too restless for a hold.
fn lingering(trace: &Prepared, zero: &Zero, members: &Range<usize>) -> Option<Span> {
    let third = Some(members.len() / 3).filter(|third| *third >= SHORTEST_HOLD)?;
    let middle = members.start + third..members.end - third;
    let line = trace.samples.line(middle.clone());
    let ends = [
        members.start.max(1) - 1,
        members.end.min(trace.fit.len() - 1),
    ];
    let others = [trace.fit[ends[0]], trace.fit[ends[1]], zero.at(line.mean_s)];
    let least = (UNLOADED * trace.range).max(CLEAR / 2.0 * line.deviation());
    let is_apart = others.iter().all(|other| (line.mean - other).abs() > least);
    is_apart.then(|| trace.samples.span_of(middle))
}
