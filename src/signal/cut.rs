//! The steady part of a cut between two idle stretches.

use std::ops::Range;

use super::prepared::Prepared;
use super::samples::{Samples, extremes, length, quantile};
use super::zero::Allowance;
use super::{Basis, Found, Zero, Zeroing};
use crate::message::Result;
use crate::trace::Span;

/// Heat moves a dynamometer's zero far during a cut.
const ALLOWANCE: Allowance = Allowance {
    shift: 0.25,
    pause_s: 0.5,
};
/// The tool is in the work above this share of the cutting load.
const ENGAGED: f64 = 0.15;
/// A shorter break is a slot, or the space between two teeth.
const BREAK_S: f64 = 0.4;
/// A load that wanders by more than this share of itself has no steady value.
const UNSTEADY: f64 = 0.15;
/// The load must be this many times the idle scatter.
const CLEAR: f64 = 10.0;

struct Cut {
    steady: Span,
    zero: Zero,
    others: usize,
    /// The load over the idle scatter.
    clarity: f64,
}

/// The mean of each component while the longest cut is steady. All share the interval and the idle
/// stretches that the clearest of them shows.
pub fn components(traces: &[Prepared], zeroing: Zeroing) -> Result<Vec<Found>> {
    let cuts = traces.iter().filter_map(|trace| locate(trace, zeroing));
    let Some(cut) = cuts.max_by(|a, b| a.clarity.total_cmp(&b.clarity)) else {
        return Err(match traces {
            [only] => only.absent(text!("signal.no_cut")),
            _ => fault!("signal.no_cut"),
        });
    };
    let read = |trace: &Prepared| {
        let shared = || Zero::through(trace, cut.zero.basis, cut.zero.idle.clone());
        let zero = trace.known_zero.clone().unwrap_or_else(shared);
        let readings = trace.level(cut.steady, &zero).into_iter().collect();
        Ok(Found {
            others: cut.others,
            ..trace.found(readings, zero, text!("signal.no_cut"))?
        })
    };
    traces.iter().map(read).collect()
}

/// Each component's zero line, through the idle stretches that the clearest of them shows.
pub fn zeros(traces: &[Prepared]) -> Vec<Zero> {
    let clarity = |trace: &Prepared| trace.range / trace.noise.max(f64::MIN_POSITIVE);
    let clearest = traces
        .iter()
        .max_by(|a, b| clarity(a).total_cmp(&clarity(b)));
    let Some(zero) = clearest.map(|trace| Zero::find(trace, Zeroing::Find, ALLOWANCE)) else {
        return Vec::new();
    };
    let shared = |trace| Zero::through(trace, zero.basis, zero.idle.clone());
    traces.iter().map(shared).collect()
}

fn locate(trace: &Prepared, zeroing: Zeroing) -> Option<Cut> {
    let zero = Zero::find(trace, zeroing, ALLOWANCE);
    if zero.basis == Basis::Missing {
        return None;
    }
    let zero = with_unsettled_tail(trace, zero);
    let load = zero.above(&trace.coarse);
    let idle_scatter = |&span: &Span| load.line(load.within(span)).scatter();
    let scatter =
        quantile(zero.idle.iter().map(idle_scatter).collect(), 0.0).max(trace.noise_floor);
    let engaged = engagements(&load, scatter);
    let work = |run: &&Range<usize>| load.values[(*run).clone()].iter().sum::<f64>().abs();
    let main = engaged.iter().max_by(|a, b| work(a).total_cmp(&work(b)))?;
    let others = engaged.iter().filter(|run| work(run) > 0.1 * work(&main));
    let (steady, level) = steady_part(&load, main.clone())?;
    let lasts = main.len() >= 8 && main.len() >= load.count_in(0.3).min(load.len() / 20);
    let scatter = if zero.idle.is_empty() {
        0.1 * trace.noise
    } else {
        scatter
    };
    (lasts && level > CLEAR * scatter).then(|| Cut {
        steady,
        others: others.count().saturating_sub(1),
        clarity: level / scatter,
        zero,
    })
}

/// After a cut the zero may still be creeping back when the trace ends. Its last moments are a
/// better guide to the drift than none.
fn with_unsettled_tail(trace: &Prepared, zero: Zero) -> Zero {
    if zero.basis != Basis::Before || trace.known_zero.is_some() {
        return zero;
    }
    let load = zero.above(&trace.coarse);
    let exit = engagements(&load, trace.noise)
        .last()
        .map_or(load.len(), |run| run.end);
    let tail = exit.midpoint(load.len())..load.len();
    if tail.len() < load.count_in(0.3).max(4) {
        return zero;
    }
    let (slope, span) = (load.line(tail.clone()).slope(), load.span_of(tail));
    let idle = zero
        .idle
        .iter()
        .copied()
        .filter(|idle| idle.end_s < span.start_s);
    match slope.abs() * length(span) < 0.03 * trace.range {
        true => Zero::through(trace, Basis::Both, idle.chain([span]).collect()),
        false => zero,
    }
}

/// The runs of samples in which the tool is in the work.
fn engagements(load: &Samples, scatter: f64) -> Vec<Range<usize>> {
    let (low, high) = extremes(&load.smoothed(load.count_in(0.1).min(load.len() / 50)));
    let least = (ENGAGED * high.max(-low)).max(5.0 * scatter);
    let longest_break = load.count_in(BREAK_S).min(load.len() / 10);
    let mut runs: Vec<Range<usize>> = Vec::new();
    for at in (0..load.len()).filter(|&at| load.values[at].abs() > least) {
        match runs.last_mut() {
            Some(run) if at - run.end <= longest_break => run.end = at + 1,
            _ => runs.push(at..at + 1),
        }
    }
    runs
}

/// The span without entry and exit, and the size of the load in it.
fn steady_part(load: &Samples, run: Range<usize>) -> Option<(Span, f64)> {
    let cut = Samples {
        time_s: load.time_s[run.clone()].to_vec(),
        values: load.values[run].to_vec(),
        step_s: load.step_s,
    };
    // A slow cutter's teeth need a longer average before the load looks steady.
    [40, 16, 8].into_iter().find_map(|fraction| {
        let smooth = cut.smoothed(cut.len() / fraction);
        // The steady level is where values crowd most, however long the entry takes.
        let mut sorted = smooth.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let width = |crowd: &&[f64]| crowd[crowd.len() - 1] - crowd[0];
        let crowds = sorted.windows((2 * sorted.len()).div_ceil(5));
        let crowd = crowds.min_by(|a, b| width(a).total_cmp(&width(b)))?;
        let (level, spread) = (crowd[crowd.len() / 2], width(&crowd));
        if spread > UNSTEADY * level.abs() {
            return None;
        }
        let band = (2.5 * spread).max(0.01 * level.abs());
        // The load also passes through the band on its way to an overshoot, but does not stay.
        let stay = (smooth.len() / 25).max(1);
        let near = |value: &f64, bands: f64| (value - level).abs() <= bands * band;
        let stays = |values: &[f64]| values.iter().all(|value| near(value, 2.0));
        let mut stretches = smooth.windows(stay);
        let first =
            (stretches.clone()).position(|values| near(&values[0], 1.0) && stays(values))?;
        let last = stretches.rposition(|values| near(&values[stay - 1], 1.0) && stays(values))?;
        let last = (last + stay - 1).max(first);
        let margin = (last - first) / 20;
        Some((cut.span_of(first + margin..last + 1 - margin), level.abs()))
    })
}
