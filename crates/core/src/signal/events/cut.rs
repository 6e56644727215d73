//! The steady part of a cut, without the tool's entry and exit.

use std::ops::Range;

use super::{Candidate, answer};
use crate::message::Result;
use crate::signal::prepared::Prepared;
use crate::signal::robust::{Means, average, extremes, median, noise, survey, weighted_median};
use crate::signal::samples::length;
use crate::signal::tuning::*;
use crate::signal::{Found, Zero};
use crate::trace::{Doubt, Span};

/// A stay of the tool in the work.
struct Cut {
    steady: Span,
    /// The sum of the squared load, which ranks a heavy cut above a long light one.
    work: f64,
    score: f64,
    /// The load over the noise.
    clarity: f64,
}

/// One component: its trace, its zero line, and the samples to search.
pub type Component<'a> = (&'a Prepared<'a>, Zero, Range<usize>);

/// The component that shows the cut best, and its cuts, the largest first.
pub struct Leader {
    pub index: usize,
    cuts: Vec<Cut>,
}

impl Leader {
    pub fn among(components: &[Component]) -> Option<Self> {
        let each = components.iter().map(cuts).enumerate();
        let leaders = each.filter(|(_, cuts)| !cuts.is_empty());
        let merit = |(index, cuts): &(usize, Vec<Cut>)| {
            let (trace, zero, _) = &components[*index];
            // A counter or a set point has no noise, and would be clearer than any force.
            let values = &trace.samples.values;
            let is_measured =
                values.windows(2).filter(|at| at[0] != at[1]).count() * 20 > values.len();
            let is_sure = zero.doubt.is_none() && cuts[0].score >= LIKELY + CLOSE_CALL;
            (
                is_measured,
                is_sure,
                zero.idle.len() > 1,
                cuts[0].clarity.to_bits(),
            )
        };
        leaders
            .max_by_key(merit)
            .map(|(index, cuts)| Self { index, cuts })
    }

    /// The mean of any component over the leader's steady part.
    pub fn read(&self, trace: &Prepared, zero: &Zero) -> Result<Found> {
        let largest = &self.cuts[0];
        let candidate = |cut: &Cut| {
            let is_unsteady = cut.score < LIKELY + CLOSE_CALL;
            Some(Candidate {
                reading: trace.level(cut.steady, zero)?,
                score: cut.score
                    * (cut.work / largest.work * (LIKELY - CLOSE_CALL) / RIVAL_WORK).min(1.0),
                doubt: is_unsteady.then(|| Doubt::new("unsteady", text!("doubt.unsteady"))),
            })
        };
        let mut chosen = candidate(largest).ok_or_else(|| trace.absent(text!("signal.no_cut")))?;
        chosen.score = largest.score;
        let others = self.cuts[1..].iter().filter_map(candidate).collect();
        Ok(answer(trace, zero, vec![chosen], others, true))
    }
}

fn cuts((trace, zero, window): &Component) -> Vec<Cut> {
    let mut load = trace.samples.values[window.clone()].to_vec();
    zero.subtract(&trace.samples.time_s[window.clone()], &mut load);
    let mut fit = trace.fit[window.clone()].to_vec();
    zero.subtract(&trace.samples.time_s[window.clone()], &mut fit);
    let sizes = survey(fit.len()).map(|at| (fit[at].abs(), fit[at].abs()));
    let least = ENGAGED * weighted_median(sizes);
    let rest = (zero
        .idle
        .iter()
        .map(|span| trace.samples.count_in(length(*span))))
    .max();
    let stays = stays(&fit, least, rest.unwrap_or(usize::MAX));
    let cut = |stay: &Range<usize>| {
        let (steady, score) = steady_part(&load[stay.clone()])?;
        let first = window.start + stay.start;
        let level = average(&load[stay.clone()][steady.clone()]).abs();
        let clarity = level / trace.noise.min(noise(&load)).max(trace.noise / 2.0)
            * (steady.len() as f64).powf(0.25);
        Some(Cut {
            steady: trace
                .samples
                .span_of(first + steady.start..first + steady.end),
            work: load[stay.clone()].iter().map(|value| value * value).sum(),
            score: if clarity > CLEAR { score } else { 0.0 },
            clarity,
        })
    };
    let mut cuts: Vec<Cut> = stays.iter().filter_map(cut).collect();
    cuts.sort_by(|a, b| b.work.total_cmp(&a.work));
    let Some(largest) = cuts.first().filter(|cut| cut.score > 0.0) else {
        return Vec::new();
    };
    let peers = || {
        cuts.iter()
            .filter(|cut| cut.work >= RIVAL_WORK * largest.work / 2.0)
    };
    let pauses: Vec<f64> = stays
        .windows(2)
        .map(|at| (at[1].start - at[0].end) as f64 / at[0].len().max(at[1].len()) as f64)
        .collect();
    let is_unequal =
        |cut: &Cut| (cut.clarity / largest.clarity - 1.0).abs() > 0.1 || cut.score < LIKELY;
    let are_pecks =
        peers().count() >= FEWEST_PECKS && median(&pauses) < 1.0 && peers().any(is_unequal);
    if are_pecks { Vec::new() } else { cuts }
}

/// The stretches above `least`. A cutter's teeth are one stay, and so is a cut that crosses a slot.
/// `rest` is the length of the longest idle stretch.
fn stays(fit: &[f64], least: f64, rest: usize) -> Vec<Range<usize>> {
    let mut end = 0;
    let runs = fit.chunk_by(|a, b| (a.abs() > least) == (b.abs() > least));
    let pulses = runs.filter_map(|run| {
        end += run.len();
        (run[0].abs() > least).then_some(end - run.len()..end)
    });
    let pulses: Vec<Range<usize>> = pulses.collect();
    let period = |at: &[Range<usize>]| (at[1].start - at[0].start) as f64;
    let beat = median(&pulses.windows(2).map(period).collect::<Vec<_>>());
    let pause = |a: &Range<usize>, b: &Range<usize>| (b.start - a.end) as f64;
    let whole = |group: &[Range<usize>]| group[0].start..group[group.len() - 1].end;
    let is_slot = |a: &Range<usize>, b: &Range<usize>| {
        pause(a, b) <= CUT_SMOOTHING * a.len().min(b.len()) as f64
    };
    let mut stays = Vec::new();
    for burst in pulses.chunk_by(|a, b| pause(a, b) <= (rest as f64 / 2.0).max(beat.min(16.0))) {
        match burst.len() >= FEWEST_TEETH {
            true => stays.push(whole(burst)),
            false => stays.extend(burst.chunk_by(is_slot).map(whole)),
        }
    }
    stays
}

/// Where the load is at full depth, and how well that passes for steady.
fn steady_part(load: &[f64]) -> Option<(Range<usize>, f64)> {
    if load.len() < 2 * FEWEST_SAMPLES {
        return None;
    }
    let sign = average(load).signum();
    let load: Vec<f64> = load.iter().map(|value| sign * value).collect();
    let smooth = Means::of(&load).smoothed((CUT_SMOOTHING / 2.0 * load.len() as f64) as usize);
    let reaching = |level: f64| {
        let is_full = |value: &f64| *value >= FULL_DEPTH * level;
        Some(smooth.iter().position(is_full)?..smooth.iter().rposition(is_full)? + 1)
    };
    let heights = survey(smooth.len()).map(|at| (smooth[at], smooth[at].max(0.0)));
    let mut steady = reaching(weighted_median(heights))?;
    for _ in 0..2 {
        steady = reaching(median(&smooth[steady]))?;
    }
    let share = steady.len() as f64 / load.len() as f64;
    // A shock on entry or a drill's breakthrough leaves the band that the middle keeps to.
    let quarter = steady.len() / 4;
    let middle = steady.start + quarter..steady.end - quarter;
    let (low, high) = extremes(&smooth[middle.clone()]);
    let room = (high - low).max(NEGLIGIBLE / 4.0 * high);
    let is_out = |at: &usize| !(low - room..=high + room).contains(&smooth[*at]);
    let start = (steady.start..middle.start)
        .rfind(is_out)
        .map_or(steady.start, |at| at + 1);
    let end = (middle.end..steady.end).find(is_out).unwrap_or(steady.end);
    let margin = (CUT_SMOOTHING / 2.0 * (end - start) as f64) as usize;
    let steady = whole_teeth(&load, start + margin..end - margin);
    let level = average(&load[steady.clone()]);
    let parts = load[steady.clone()].chunks_exact(steady.len().div_ceil(HOLD_PARTS + 1));
    let parts: Vec<f64> = parts.map(average).collect();
    let scatter = crate::quantity::standard_deviation(&parts)?;
    Some((
        steady,
        STEADY_SHARE.of(share) * UNSTEADY.of(scatter / level.abs()),
    ))
}

/// Shortens a stretch a little, so that its plain mean is the one under a tapered window, which a
/// part of a tooth at either end does not move.
fn whole_teeth(load: &[f64], members: Range<usize>) -> Range<usize> {
    let (values, count) = (&load[members.clone()], members.len());
    let taper = |at: usize| (at + 1).min(count - at).min(count / 4 + 1) as f64;
    let weighted: f64 = (0..count).map(|at| values[at] * taper(at)).sum();
    let (tapered, means) = (
        weighted / (0..count).map(taper).sum::<f64>(),
        Means::of(values),
    );
    let off = |end: &usize| (means.over(0, *end) - tapered).abs();
    let ends = count - (CUT_SMOOTHING * count as f64) as usize..=count;
    let end = ends.min_by(|a, b| off(a).total_cmp(&off(b)));
    members.start..members.start + end.unwrap_or(count)
}
