//! The unloaded zero: a line through the idle stretches, which takes out offset and drift.

use super::holds::Hold;
use super::line::Line;
use super::prepared::{Mean, Prepared};
use super::robust::extremes;
use super::tuning::*;
use crate::trace::{Doubt, Span};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Zeroing {
    /// Count from the unloaded stretches.
    Find,
    /// Take the values as they stand.
    Off,
}

/// What the zero line rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// Idle stretches before and after the load.
    Both,
    Before,
    After,
    /// There is no idle stretch, so values are taken as they stand.
    Missing,
    /// Values are taken as they stand, as was asked.
    Off,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Zero {
    pub basis: Basis,
    /// The stretches taken as unloaded.
    pub idle: Vec<Span>,
    /// Why another line could as well be the zero.
    pub(super) doubt: Option<Doubt>,
    anchors: Vec<Mean>,
}

impl Zero {
    pub fn at(&self, time_s: f64) -> f64 {
        let (a, b, share) = self.around(time_s);
        a.value + share * (b.value - a.value)
    }

    /// Its corners over a span, for drawing.
    pub fn line(&self, span: Span) -> Vec<(f64, f64)> {
        let corners = self.anchors.iter().map(|anchor| anchor.time_s);
        let inside = corners.filter(|time_s| (span.start_s..span.end_s).contains(time_s));
        let times = [span.start_s].into_iter().chain(inside).chain([span.end_s]);
        times.map(|time_s| (time_s, self.at(time_s))).collect()
    }

    /// Values counted from this line and a further offset. It barely moves over a few of them.
    pub(super) fn above(&self, time_s: &[f64], values: &[f64], offset: f64) -> Vec<f64> {
        let (mut above, few) = (values.to_vec(), (values.len() >> 14).max(1));
        for (values, time_s) in above.chunks_mut(few).zip(time_s.chunks(few)) {
            let zero = self.at(time_s[0]) + offset;
            values.iter_mut().for_each(|value| *value -= zero);
        }
        above
    }

    pub(super) fn rests_on(&self, hold: &Hold) -> bool {
        let by_start = |idle: &Span| idle.start_s.total_cmp(&hold.core().start_s);
        self.idle.binary_search_by(by_start).is_ok()
    }

    /// Standard uncertainties from noise and from drift. Between two idle stretches the zero may
    /// have moved at any moment, so it lies anywhere between their levels.
    pub(super) fn uncertainty(&self, time_s: f64) -> (f64, f64) {
        let (a, b, share) = self.around(time_s);
        let noise = (a.error * (1.0 - share)).hypot(b.error * share);
        (noise, (b.value - a.value).abs() / 12f64.sqrt())
    }

    /// The anchors on either side, or the two nearest, and the way between them.
    fn around(&self, time_s: f64) -> (Mean, Mean, f64) {
        let next = self.anchors.partition_point(|at| at.time_s <= time_s);
        let first = (next.max(1) - 1).min(self.anchors.len().max(2) - 2);
        let a = self.anchors.get(first).copied().unwrap_or_default();
        let b = self.anchors.get(first + 1).copied().unwrap_or(a);
        (a, b, Scale(a.time_s, b.time_s).of(time_s))
    }

    /// `shift` is the share of the range by which the zero may move for no visible reason.
    pub(super) fn find(trace: &Prepared, shift: f64) -> Self {
        let (basis, ends, is_sure) = idle_ends(trace, shift);
        let rough = Self::through(trace, basis, ends.iter().map(|end| end.core()).collect());
        let off = |hold: &Hold| (hold.line.mean - rough.at(hold.line.mean_s)).abs();
        let ends_s: f64 = ends.iter().map(|end| end.span.length_s()).sum();
        let is_idle = |(at, hold): &(usize, &Hold)| {
            let near = UNLOADED * trace.range + 2.0 * rough.uncertainty(hold.line.mean_s).1;
            let beside = [at.wrapping_sub(1), at + 1].map(|at| trace.holds.get(at));
            let is_lowest = beside.iter().flatten().all(|at| off(at) > 3.0 * off(hold));
            // After a click some load stays on, unless the pause is long.
            let is_unloaded = is_lowest && shift > SHIFT_IN_CLICKS;
            let is_long = hold.span.length_s() >= ends_s * if is_unloaded { SWING } else { 1.0 };
            rough.rests_on(hold)
                || is_long && ends_s > 0.0 && off(hold) <= near.min(shift * trace.range)
        };
        let idle = trace.holds.iter().enumerate().filter(is_idle);
        let mut zero = Self::through(trace, basis, idle.map(|each| each.1.core()).collect());
        let is_steady =
            |end: &&Hold| end.contrast >= CLEAR || end.wander < UNLOADED / 2.0 * trace.range;
        let (is_steady, message) = match basis {
            Basis::Missing => (true, text!("doubt.no_idle")),
            _ => (ends.iter().any(is_steady), text!("doubt.zero")),
        };
        zero.doubt = (!is_sure || !is_steady).then(|| Doubt::new("zero", message));
        zero
    }

    /// The line through stretches that are known to be unloaded, or else through the first sample.
    pub(super) fn through(trace: &Prepared, basis: Basis, idle: Vec<Span>) -> Self {
        let mut anchors = Vec::new();
        for &span in &idle {
            let edge = |nth: f64| span.start_s + nth / 3.0 * span.length_s();
            let third = |nth: f64| trace.mean(Span::new(edge(nth), edge(nth + 1.0)));
            let mut thirds = Vec::from_iter([0.0, 1.0, 2.0].into_iter().filter_map(third));
            // A long rest may show a drift. Otherwise a load is still dying away at one end.
            let is_long = span.length_s() >= SWING * trace.samples.duration_s();
            if let [a, b, c] = thirds[..]
                && !(is_long && (b.value - a.value) * (c.value - b.value) > 0.0)
            {
                thirds.sort_by(|a, b| a.value.total_cmp(&b.value));
                thirds = vec![thirds[1]];
            }
            anchors.extend(thirds);
        }
        if idle.is_empty() && basis == Basis::Before {
            anchors.extend(trace.mean(trace.samples.span_of(0..1)));
        }
        anchors.dedup_by(|later, earlier| later.time_s <= earlier.time_s);
        Self {
            basis,
            idle,
            doubt: None,
            anchors,
        }
    }
}

/// Which of the holds at the two ends are unloaded, and whether that is sure.
///
/// A test starts unloaded, so the shape decides. What the instrument itself calls 0 is asked only
/// where the shape leaves a choice, and to raise a doubt.
fn idle_ends<'a>(trace: &'a Prepared, shift: f64) -> (Basis, Vec<&'a Hold>, bool) {
    let (fit, range, (low, high)) = (&trace.fit, trace.range, extremes(&trace.fit));
    let is_tared = |level: f64| level.abs() <= TARED * range;
    // The load goes far to both sides of it.
    let is_passed = |level: f64| (level - low).min(high - level) > SWING * range;
    let plain = trace.holds.iter().filter(|hold| hold.contrast >= CLEAR);
    let moving = fit.len() as f64 - plain.map(|hold| hold.line.count).sum::<f64>();
    let is_brief = |hold: &Hold| hold.line.count < BRIEF_REST * moving;
    let rest = |hold: Option<&'a Hold>, beyond: fn(&'a [f64], &Hold) -> &'a [f64]| {
        hold.filter(|hold| {
            is_rest(trace, hold, beyond(fit, hold))
                && !(is_brief(hold) && is_passed(hold.line.mean))
        })
    };
    let lead = rest(trace.holds.first(), |fit, hold| &fit[..hold.members.start]);
    let tail = rest(trace.holds.last(), |fit, hold| &fit[hold.members.end..]);
    if let (Some(lead), Some(tail), [.., before, _]) = (lead, tail, &trace.holds[..]) {
        // What a clutch leaves on after its last click is not drift, but once eased off it is gone.
        let (low, high) = extremes(&fit[before.members.end - 1..=tail.members.start]);
        let is_eased = high - low < range / 2.0;
        let shift = shift.max(if is_eased { SHIFT_IN_SLIP } else { 0.0 });
        let moved = unexplained(trace, lead, tail) / range;
        if moved <= shift {
            let is_sure = moved <= UNLOADED.max(shift / 2.0);
            return (Basis::Both, vec![lead, tail], is_sure);
        }
    }
    // With no second rest to vouch for it, a hold that the trace has yet to come to is a load.
    let is_at = |hold: &Hold, at: usize| {
        (fit[at] - hold.line.mean).abs() <= 2.0 * UNLOADED * range + 3.0 * hold.line.deviation()
    };
    let lead = lead.filter(|lead| is_at(lead, 0));
    let tail = tail.filter(|tail| is_at(tail, fit.len() - 1));
    let start = lead.map_or(fit[0], |lead| lead.line.mean);
    let end = tail.map_or(f64::NAN, |tail| tail.line.mean);
    let is_lasting = lead.is_some_and(|lead| {
        let reach = (high - start).max(start - low);
        let far = fit[lead.members.end..].iter().map(|at| (at - start).abs());
        let until = |share: f64| far.clone().take_while(|far| *far <= share * reach).count();
        lead.line.count >= BRIEF_REST * until(1.0 - SWING).min(10 * until(SWING)) as f64
    });
    let is_unloading = start.abs() > PRELOAD * range && is_tared(end);
    let is_sure = !is_unloading && (is_tared(start) || !is_passed(start));
    let is_back = (start - end).abs() <= TARED * range;
    match (lead, tail) {
        (Some(lead), _) if is_lasting && !(is_unloading && end.abs() <= UNLOADED * range) => {
            (Basis::Before, vec![lead], is_sure)
        }
        (_, Some(tail)) if is_back || !is_tared(start) && start.abs() > end.abs().min(range) => {
            let is_sure = is_back && !is_passed(end) || is_tared(end) && !is_lasting;
            (Basis::After, vec![tail], is_sure)
        }
        // Values that cannot be loads as they stand are counted from where the climb begins.
        _ if !is_passed(start) && start.abs() > range => (Basis::Before, vec![], false),
        _ => {
            let off = start.abs().max(low.abs().min(high.abs())) + SPIKE_NOISES * trace.noise;
            (Basis::Missing, Vec::new(), off <= UNLOADED * range)
        }
    }
}

/// Whether a hold is quiet, is no part of a ramp, and has nothing but a knock or a touch `beyond`.
fn is_rest(trace: &Prepared, hold: &Hold, beyond: &[f64]) -> bool {
    let (line, range) = (core(trace, hold), trace.range);
    let slope = line.slope().abs() - 3.0 * trace.noise * line.slope_error();
    let is_away = |value: &&f64| (**value - line.mean).abs() > SWING * range;
    let far_s = (hold.span.length_s() / UNLOADED).min(trace.samples.duration_s());
    slope * far_s <= range
        && line.scatter() - trace.noise < SWING / 2.0 * range
        && beyond.iter().filter(is_away).count() as f64 <= BRIEF_REST * line.count
        && beyond.len() <= 2 * hold.members.len()
}

fn core(trace: &Prepared, hold: &Hold) -> Line {
    trace.samples.line(trace.samples.within(hold.core()))
}

/// How far the two differ, unless it is by a drift that each of them shows.
fn unexplained(trace: &Prepared, lead: &Hold, tail: &Hold) -> f64 {
    let (a, b) = (core(trace, lead), core(trace, tail));
    let unseen = (b.at(tail.span.start_s) - a.at(lead.span.end_s)).abs();
    let drift = (b.mean - a.mean) / (b.mean_s - a.mean_s);
    let shows = |line: Line| {
        let error = line.scatter().max(trace.noise) * line.slope_error();
        (0.5..2.0).contains(&(line.slope() / drift)) && line.slope().abs() > 3.0 * error
    };
    let is_drift = shows(a) && shows(b) && unseen < SWING * trace.range;
    let moved = unseen.min((b.mean - a.mean).abs());
    if is_drift { 0.0 } else { moved }
}
