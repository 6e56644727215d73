//! The steady part of a cut, without the tool's entry and exit.

use std::ops::Range;

use super::Search;
use crate::message::Result;
use crate::quantity::standard_deviation;
use crate::signal::holds::Hold;
use crate::signal::robust::{Means, average, extremes, median, quantile, survey, weighted_median};
use crate::signal::tuning::*;
use crate::signal::{Found, Zero};
use crate::trace::{Doubt, Span};

/// A stay of the tool in the work.
struct Cut {
    steady: Span,
    /// Over the noise of one sample.
    level: f64,
    /// The sum of the squared load, which ranks a heavy cut above a long light one.
    work: f64,
    score: f64,
}

/// Every component shares the interval and the idle stretches of the one that shows them best.
pub fn components(mut searches: Vec<Search>) -> Result<Vec<Found>> {
    let merit = |(at, cuts): &(usize, Vec<Cut>)| {
        let Search { trace, zero, .. } = &searches[*at];
        // A counter or a set point has no noise, and would be clearer than any force.
        let changes = trace.samples.values.chunk_by(|a, b| a == b).count();
        let is_measured = changes as f64 > NEGLIGIBLE * trace.fit.len() as f64;
        let is_sure = zero.doubt.is_none() && cuts[0].score >= SURE;
        (is_measured, is_sure, cuts[0].level.to_bits())
    };
    let each = searches.iter().map(cuts).enumerate();
    let Some((leader, cuts)) = each.filter(|each| !each.1.is_empty()).max_by_key(merit) else {
        return Err(match &searches[..] {
            [only] => only.absent(text!("signal.no_cut")),
            _ => fault!("signal.no_cut"),
        });
    };
    let shared = searches[leader].zero.clone();
    let read = |(at, search): (usize, &mut Search)| {
        search.zero = Zero::through(search.trace, shared.basis, shared.idle.clone());
        search.zero.doubt.clone_from(&shared.doubt);
        let mut candidates = cuts.iter().map(|cut| {
            let score = cut.score * cut.work / cuts[0].work;
            let doubt = (score < SURE).then_some("unsteady");
            Some(search.level(cut.steady)?.scored(score, doubt))
        });
        let chosen = candidates.next().flatten().ok_or(fault!("signal.no_cut"))?;
        let mut found = search.answer(vec![chosen], candidates.flatten().collect(), Some(0));
        // A component that carries next to nothing is never known to a few per cent.
        let is_told = |doubt: &Doubt| at == leader || doubt.kind != "imprecise";
        found.doubts.retain(is_told);
        Ok(found)
    };
    searches.iter_mut().enumerate().map(read).collect()
}

/// The largest first; none if that one is not steady, or if they are pecks.
fn cuts(search: &Search) -> Vec<Cut> {
    let (trace, samples) = (search.trace, &search.trace.samples);
    let load = search.zero.above(&samples.time_s, &samples.values, 0.0);
    let stays = stays(search);
    let cut = |stay: &Range<usize>| {
        let (steady, score) = steady_part(&load[stay.clone()])?;
        let steady = stay.start + steady.start..stay.start + steady.end;
        let level = average(&load[steady.clone()]).abs() / trace.noise;
        let is_clear = level * (steady.len() as f64).powf(0.25) > CLEAR;
        Some(Cut {
            steady: samples.span_of(steady),
            level,
            work: load[stay.clone()].iter().map(|value| value * value).sum(),
            score: if is_clear { score } else { 0.0 },
        })
    };
    let mut cuts = Vec::from_iter(stays.iter().filter_map(cut));
    cuts.sort_by(|a, b| b.work.total_cmp(&a.work));
    let peers = &cuts[..cuts.partition_point(|cut| cut.work > POSSIBLE / 2.0 * cuts[0].work)];
    let pause = |at: &[Range<usize>]| (at[1].start - at[0].end) as f64 / at[0].len() as f64;
    let differs = |cut: &Cut| (cut.level / cuts[0].level - 1.0).abs() > SWING / 2.0;
    let is_hurried = quantile(stays.windows(2).map(pause), 0.5) < 1.0;
    let are_pecks = peers.len() >= FEWEST_PECKS && is_hurried && peers.iter().any(differs);
    let is_cut = cuts.first().is_some_and(|cut| cut.score > 0.0) && !are_pecks;
    if is_cut { cuts } else { Vec::new() }
}

/// The stretches under load. A cutter's teeth are one stay, and so is a cut that crosses a slot.
fn stays(search: &Search) -> Vec<Range<usize>> {
    let (trace, zero, window) = (search.trace, &search.zero, &search.window);
    let load = zero.above(&trace.samples.time_s, &trace.fit, 0.0);
    let sizes = survey(window.len()).map(|at| load[window.start + at].abs());
    let least = ENGAGED * weighted_median(sizes.map(|size| (size, size)));
    let mut pulses: Vec<Range<usize>> = Vec::new();
    for at in window.clone().filter(|&at| load[at].abs() > least) {
        match pulses.last_mut() {
            Some(pulse) if pulse.end == at => pulse.end += 1,
            _ => pulses.push(at..at + 1),
        }
    }
    let rest_s = zero.idle.iter().map(|at| at.length_s()).reduce(f64::max);
    let rest = trace.samples.count_in(rest_s.unwrap_or(f64::MAX));
    // A pass holds its load for long enough to show it; a tooth does not.
    let is_pass = |hold: &&Hold| {
        hold.line.count >= SHORTEST_PASS
            && hold.line.deviation() < least
            && load[hold.members.start].abs() > least
    };
    let passes = trace.holds.iter().filter(is_pass).count();
    let is_slot = |a: &Range<usize>, b: &Range<usize>| {
        (b.start - a.end) as f64 <= CUT_SMOOTHING * a.len().min(b.len()) as f64
    };
    let whole = |group: &[Range<usize>]| group[0].start..group[group.len() - 1].end;
    let mut stays = Vec::new();
    for burst in pulses.chunk_by(|a, b| b.start - a.end <= (rest / 2).max(FEWEST_SAMPLES)) {
        match burst.len() >= FEWEST_TEETH.max(2 * passes) {
            true => stays.push(whole(burst)),
            false => stays.extend(burst.chunk_by(is_slot).map(whole)),
        }
    }
    stays
}

/// Where the load is at full depth, and how well that passes for steady.
fn steady_part(load: &[f64]) -> Option<(Range<usize>, f64)> {
    let (means, sign) = (Means::of(load), average(load).signum());
    let reach = (CUT_SMOOTHING / 2.0 * load.len() as f64) as usize;
    let around =
        |at: usize| sign * means.over(at.saturating_sub(reach), load.len().min(at + reach + 1));
    let smooth = Vec::from_iter((0..load.len()).map(around));
    let mut level = weighted_median(survey(load.len()).map(|at| (smooth[at], smooth[at].max(0.0))));
    let mut full = 0..0;
    for _ in 0..3 {
        let is_full = |value: &f64| *value >= FULL_DEPTH * level;
        full = smooth.iter().position(is_full)?..smooth.iter().rposition(is_full)? + 1;
        level = median(&smooth[full.clone()]);
    }
    // A shock on entry or a drill's breakthrough leaves the band that the middle keeps to.
    let middle = full.start + full.len() / 4..full.end - full.len() / 4;
    let (low, high) = extremes(&smooth[middle.clone()]);
    let room = (high - low).max(NEGLIGIBLE / 4.0 * high);
    let is_out = |at: &usize| !(low - room..=high + room).contains(&smooth[*at]);
    let start = (full.start..middle.start).rfind(is_out);
    let end = (middle.end..full.end).find(is_out).unwrap_or(full.end);
    let start = start.unwrap_or(full.start);
    let margin = (CUT_SMOOTHING * (end - start) as f64) as usize;
    // It ends where its plain mean is the tapered one: after a whole number of teeth.
    let inner = survey((end - start) / 4 + 1).map(|cut| means.over(start + cut, end - cut));
    let level = average(&Vec::from_iter(inner));
    let start = start + margin / 2;
    let off = |end: &usize| (means.over(start, *end) - level).abs();
    let end = (end - 3 * margin / 2..=end - margin / 2).min_by(|a, b| off(a).total_cmp(&off(b)))?;
    let parts = load[start..end].chunks_exact((end - start).div_ceil(HOLD_PARTS + 1));
    let scatter = standard_deviation(&Vec::from_iter(parts.map(average)))?;
    let score = STEADY_SHARE.of(full.len() as f64 / load.len() as f64);
    (load.len() >= 2 * FEWEST_SAMPLES)
        .then(|| (start..end, score * UNSTEADY.of(scatter / level.abs())))
}
