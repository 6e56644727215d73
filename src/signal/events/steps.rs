//! The plateaus of a load that is changed in steps.

use std::ops::Range;

use super::{Candidate, answer};
use crate::message::Result;
use crate::signal::holds::Hold;
use crate::signal::prepared::Prepared;
use crate::signal::robust::{extremes, quantile, weighted_median};
use crate::signal::tuning::*;
use crate::signal::{Found, Zero};
use crate::trace::{Doubt, Span};

/// The loaded plateaus.
pub fn steps(trace: &Prepared, zero: &Zero, window: Range<usize>) -> Result<Found> {
    let load = |hold: &Hold| (hold.line.mean - zero.at(hold.line.mean_s)).abs();
    let is_idle = |hold: &Hold| {
        let start_s = hold.core().start_s;
        (zero
            .idle
            .binary_search_by(|idle| idle.start_s.total_cmp(&start_s)))
        .is_ok()
            || load(hold) <= UNLOADED * trace.range
    };
    // What lies before each hold, and after the last.
    let ends = [0]
        .into_iter()
        .chain(trace.holds.iter().map(|hold| hold.members.end));
    let starts = trace
        .holds
        .iter()
        .map(|hold| hold.members.start)
        .chain([trace.fit.len()]);
    let moves: Vec<Range<usize>> = ends.zip(starts).map(|(start, end)| start..end).collect();
    let moving = |moves: &[Range<usize>]| (moves[0].len() + moves[1].len()) as f64;
    let mut plateaus: Vec<(&Hold, f64)> = trace
        .holds
        .iter()
        .zip(moves.windows(2).map(moving))
        .collect();
    plateaus.retain(|(hold, moving)| !is_idle(hold) && hold.line.count >= STALL * moving / 2.0);
    let lengths = plateaus
        .iter()
        .map(|(hold, _)| (hold.duration_s(), hold.duration_s().sqrt()));
    let usual_s = weighted_median(lengths);
    let unsteadiness = quantile(plateaus.iter().map(|(hold, _)| hold.unsteadiness), 0.5);
    let held: f64 = plateaus.iter().map(|(hold, _)| hold.line.count).sum();
    let stillness = STILLNESS.of(held / moves.iter().map(Range::len).sum::<usize>() as f64);
    let clarity = trace.range / unsteadiness.max(trace.noise / 2.0) / CLEAR;
    let overall = stillness.min(LIKELY * clarity.sqrt());

    let searched = trace.samples.span_of(window);
    let level = |span: Span| {
        let span = Span::new(
            span.start_s.max(searched.start_s),
            span.end_s.min(searched.end_s),
        );
        trace.level(span, zero)
    };
    let plateau = |&(hold, moving): &(&Hold, f64)| {
        // A hesitation is short beside the moves too; a brief hold between quick ones is meant.
        let meant = (hold.line.count / moving).clamp(1.0, 3.0);
        let restless = (hold.line.scatter() - trace.noise).max(hold.unsteadiness);
        Some(Candidate {
            reading: level(hold.core())?,
            score: HOLD_LENGTH.of(meant * hold.duration_s() / usual_s)
                * HOLD_CONTRAST.of(hold.contrast).min(overall),
            doubt: (UNSTEADY.of(restless / load(hold)) == 0.0)
                .then(|| Doubt::new("unsteady", text!("doubt.unsteady"))),
        })
    };
    // A move that lingers at a level of its own may be a plateau too restless to pass for a hold.
    let lingering = |members: &Range<usize>| {
        let third = members.len() / 3;
        let middle = members.start + third..members.end - third;
        let around =
            &trace.fit[members.start.saturating_sub(1)..(members.end + 1).min(trace.fit.len())];
        let span = trace
            .samples
            .span_of(Some(middle.clone()).filter(|_| third > 0)?);
        let (reading, (low, high)) = (level(span)?, extremes(&trace.fit[middle]));
        let apart = [around[0], around[around.len() - 1]].map(|end| (low - end).max(end - high));
        let least = (UNLOADED * trace.range).max(CLEAR / 3.0 * (high - low));
        let score = HOLD_LENGTH.of(2.0 * (span.end_s - span.start_s) / usual_s)
            * (LIKELY - CLOSE_CALL / 2.0);
        (apart[0].min(apart[1]).min(reading.magnitude.value) > least).then_some(Candidate {
            reading,
            score,
            doubt: None,
        })
    };
    let (chosen, mut others): (Vec<_>, Vec<_>) = plateaus
        .iter()
        .filter_map(plateau)
        .partition(Candidate::is_likely);
    if chosen.is_empty() {
        return Err(trace.absent(text!("signal.no_steps")));
    }
    others.extend(moves.iter().filter_map(lingering));
    Ok(answer(trace, zero, chosen, others, false))
}
