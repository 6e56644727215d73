//! The plateaus of a load that is changed in steps.

use std::ops::Range;

use super::{Candidate, Search};
use crate::message::Result;
use crate::signal::Found;
use crate::signal::holds::Hold;
use crate::signal::robust::{quantile, weighted_median};
use crate::signal::tuning::*;
use crate::trace::Span;

/// The loaded plateaus.
pub fn steps(search: &Search) -> Result<Found> {
    let (trace, zero) = (search.trace, &search.zero);
    let load = |hold: &Hold| (hold.line.mean - zero.at(hold.line.mean_s)).abs();
    let is_idle = |hold: &Hold| zero.rests_on(hold) || load(hold) <= UNLOADED * trace.range;
    let moves = between(search, Vec::from_iter(&trace.holds));
    let both = |at: &[Range<usize>]| (at[0].len() + at[1].len()) as f64;
    let mut loaded = Vec::from_iter(trace.holds.iter().zip(moves.windows(2).map(both)));
    loaded.retain(|(hold, moving)| !is_idle(hold) && hold.line.count >= STALL * moving);
    let holds = || loaded.iter().map(|each| each.0);
    let usual_s =
        weighted_median(holds().map(|hold| (hold.span.length_s(), hold.span.length_s().sqrt())));
    let wander = quantile(holds().map(|hold| hold.wander), 0.5).max(trace.noise / 2.0);
    let held: f64 = holds().map(|hold| hold.line.count).sum();
    let stillness = STILLNESS.of(held / moves.iter().map(Range::len).sum::<usize>() as f64);
    let most = stillness.min(LIKELY * (trace.range / wander / CLEAR).sqrt());

    let searched = trace.samples.span_of(search.window.clone());
    let level = |span: Span| search.level(span.within(searched));
    let mut settled = Vec::from_iter(trace.holds.iter().filter(|hold| is_idle(hold)));
    let mut all = Vec::new();
    for &(hold, moving) in &loaded {
        // A hesitation is short beside the moves too; a brief hold between quick ones is meant.
        let meant_s = hold.span.length_s() * (hold.line.count / moving).clamp(1.0, 3.0);
        // A step too small to matter is as likely to be creep.
        let is_slight = hold.contrast * hold.wander < NEGLIGIBLE * load(hold);
        let contrast = HOLD_CONTRAST.of(hold.contrast / if is_slight { 2.0 } else { 1.0 });
        let score = HOLD_LENGTH.of(meant_s / usual_s) * contrast.min(most);
        let is_restless = UNSTEADY.of((hold.line.scatter() - trace.noise) / load(hold)) == 0.0;
        let doubt = is_restless.then_some("unsteady");
        all.extend(level(hold.core()).map(|reading| reading.scored(score, doubt)));
        settled.extend((score >= LIKELY).then_some(hold));
    }
    if !all.iter().any(|each| each.score >= LIKELY) {
        return Err(search.absent(text!("signal.no_steps")));
    }
    let moves = between(search, settled);
    for span in moves.iter().filter_map(|at| lingering(search, at)) {
        let score = HOLD_LENGTH.of(1.5 * span.length_s() / usual_s) * LIKELY.midpoint(SURE);
        all.extend(level(span).map(|reading| reading.scored(score, None)));
    }
    all.sort_by(|a, b| a.reading.time_s().total_cmp(&b.reading.time_s()));
    let (chosen, mut others): (Vec<Candidate>, Vec<_>) =
        all.into_iter().partition(|each| each.score >= LIKELY);
    let is_taken = |span: Span| chosen.iter().any(|it| it.reading.span.overlaps(span));
    others.retain(|other| !is_taken(other.reading.span));
    Ok(search.answer(chosen, others, None))
}

/// What lies before each of these holds, and after the last.
fn between(search: &Search, mut holds: Vec<&Hold>) -> Vec<Range<usize>> {
    holds.sort_by_key(|hold| hold.members.start);
    let ends = [0].into_iter().chain(holds.iter().map(|at| at.members.end));
    let starts = holds.iter().map(|hold| hold.members.start);
    let pairs = ends.zip(starts.chain([search.trace.fit.len()]));
    pairs.map(|(start, end)| start..end).collect()
}

/// The middle of a move that lingers at a level of its own: a plateau too restless for a hold.
fn lingering(Search { trace, zero, .. }: &Search, members: &Range<usize>) -> Option<Span> {
    let third = Some(members.len() / 3).filter(|third| *third >= SHORTEST_HOLD)?;
    let middle = members.start + third..members.end - third;
    let line = trace.samples.line(middle.clone());
    let [from, to] = [
        members.start.max(1) - 1,
        members.end.min(trace.fit.len() - 1),
    ];
    let least = (2.0 * SAME_LEVEL * trace.range).max(CLEAR / 2.0 * line.deviation());
    let is_loaded = (line.mean - zero.at(line.mean_s)).abs() > UNLOADED * trace.range;
    let is_apart = |at: usize| (line.mean - trace.fit[at]).abs() > least;
    (is_loaded && is_apart(from) && is_apart(to)).then(|| trace.samples.span_of(middle))
}
