//! The unloaded zero: a line through the idle stretches, which takes out offset and drift.

use super::holds::Hold;
use super::line::Line;
use super::prepared::Prepared;
use super::robust::{average, extremes};
use super::samples::length;
use super::tuning::{
    BRIEF_REST, CLEAR, HOLD_LENGTH, LIKELY, PRELOAD, SHIFT_IN_CLICKS, SHIFT_IN_SLIP, SWING, TARED,
    UNLOADED,
};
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

#[derive(Debug, Clone, Copy, PartialEq)]
struct Anchor {
    time_s: f64,
    value: f64,
    error: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Zero {
    pub basis: Basis,
    /// The stretches taken as unloaded.
    pub idle: Vec<Span>,
    /// Why another line could as well be the zero.
    pub(super) doubt: Option<Doubt>,
    anchors: Vec<Anchor>,
    /// How fast the zero may move beyond the anchors.
    drift: f64,
}

impl Zero {
    pub fn at(&self, time_s: f64) -> f64 {
        self.around(time_s)
            .map_or(0.0, |(a, b, share)| a.value + share * (b.value - a.value))
    }

    /// Its corners over a span, for drawing.
    pub fn line(&self, span: Span) -> Vec<(f64, f64)> {
        let corners = self.anchors.iter().map(|anchor| anchor.time_s);
        let inside = corners.filter(|time_s| (span.start_s..span.end_s).contains(time_s));
        let times = [span.start_s].into_iter().chain(inside).chain([span.end_s]);
        times.map(|time_s| (time_s, self.at(time_s))).collect()
    }

    /// Counts values, whose times are in order, from this line.
    pub(super) fn subtract(&self, time_s: &[f64], values: &mut [f64]) {
        let mut start = 0;
        for until_s in self
            .anchors
            .iter()
            .map(|at| at.time_s)
            .chain([f64::INFINITY])
        {
            let end = time_s.partition_point(|&time_s| time_s < until_s);
            if let [first_s, .., last_s] | [first_s @ last_s] = time_s[start..end] {
                let first = self.at(first_s);
                let slope = (self.at(last_s) - first) / (last_s - first_s).max(f64::MIN_POSITIVE);
                (start..end).for_each(|at| values[at] -= first + slope * (time_s[at] - first_s));
            }
            start = end;
        }
    }

    /// Standard uncertainties from noise and from drift. Between two idle stretches the zero may
    /// have moved at any moment, so it lies anywhere between their levels.
    pub(super) fn uncertainty(&self, time_s: f64) -> (f64, f64) {
        self.around(time_s).map_or((0.0, 0.0), |(a, b, share)| {
            let beyond_s = (a.time_s - time_s).max(time_s - b.time_s).max(0.0);
            let noise = (a.error * (1.0 - share)).hypot(b.error * share);
            (
                noise,
                (b.value - a.value).abs() / 12f64.sqrt() + self.drift * beyond_s,
            )
        })
    }

    /// The anchors on either side, which are one beyond the ends, and the way between them.
    fn around(&self, time_s: f64) -> Option<(Anchor, Anchor, f64)> {
        let next = self.anchors.partition_point(|at| at.time_s <= time_s);
        let a = *self.anchors.get(next.saturating_sub(1))?;
        let b = self.anchors.get(next).copied().unwrap_or(a);
        let share = (time_s - a.time_s) / (b.time_s - a.time_s);
        Some((a, b, if a == b { 0.0 } else { share }))
    }

    /// `shift` is the share of the range by which the zero may move for no visible reason.
    pub(super) fn find(trace: &Prepared, shift: f64) -> Self {
        let (basis, ends, is_sure) = idle_ends(trace, shift);
        let is_sure = is_sure
            && (ends.is_empty()
                || ends.iter().any(|end| {
                    end.contrast >= CLEAR || end.unsteadiness < UNLOADED / 2.0 * trace.range
                }));
        let cores = |holds: &[&Hold]| holds.iter().map(|hold| hold.core()).collect();
        let rough = Self::through(trace, basis, cores(&ends));
        let off = |hold: &Hold| (hold.line.mean - rough.at(hold.line.mean_s)).abs();
        let ends_s: f64 = ends.iter().map(|end| end.duration_s()).sum();
        let is_idle = |(at, hold): &(usize, &Hold)| {
            let tolerance = UNLOADED * trace.range + 2.0 * rough.uncertainty(hold.line.mean_s).1;
            let beside = [at.wrapping_sub(1), at + 1].map(|at| trace.holds.get(at));
            let is_between_loads = beside
                .iter()
                .flatten()
                .all(|other| off(other) > 3.0 * off(hold));
            // After a click some load stays on, unless the pause is long.
            let share = hold.duration_s() / ends_s;
            let is_rest = share >= 1.0
                || is_between_loads && shift > SHIFT_IN_CLICKS && HOLD_LENGTH.of(share) >= LIKELY;
            ends.iter().any(|end| end.span == hold.span)
                || !ends.is_empty() && is_rest && off(hold) <= tolerance.min(shift * trace.range)
        };
        let idle = trace.holds.iter().enumerate().filter(is_idle);
        let idle: Vec<&Hold> = idle.map(|each| each.1).collect();
        let message = match basis {
            Basis::Missing => text!("doubt.no_idle"),
            _ => text!("doubt.zero"),
        };
        Self {
            doubt: (!is_sure).then(|| Doubt::new("zero", message)),
            ..Self::through(trace, basis, cores(&idle))
        }
    }

    /// The line through stretches that are known to be unloaded.
    pub(super) fn through(trace: &Prepared, basis: Basis, idle: Vec<Span>) -> Self {
        let samples = &trace.samples;
        let anchor = |span: Span| {
            let (value, error) = trace.mean(span)?;
            let time_s = average(&samples.time_s[samples.within(span)]);
            Some(Anchor {
                time_s,
                value,
                error,
            })
        };
        let (mut anchors, mut drift) = (Vec::new(), 0.0);
        for &span in &idle {
            let part_s = length(span) / 3.0;
            let start_s = |nth: f64| span.start_s + nth * part_s;
            let thirds =
                [0.0, 1.0, 2.0].map(|nth| anchor(Span::new(start_s(nth), start_s(nth + 1.0))));
            let [Some(a), Some(b), Some(c)] = thirds else {
                anchors.extend(anchor(span));
                continue;
            };
            let (early, late) = (b.value - a.value, c.value - b.value);
            let error = a.error.max(b.error).max(c.error).min(trace.noise);
            let is_still = (early + late).abs().max((early - late).abs()) < 5.0 * error;
            if !is_still && !(0.5..2.0).contains(&(early / late)) {
                // A load is still dying away at one end, or already beginning.
                anchors.push(if early.abs() > late.abs() { c } else { a });
                continue;
            }
            drift = if is_still {
                0.0
            } else {
                (early + late).abs() / (2.0 * part_s)
            };
            // Only a long rest shows the drift better than the rests around the load do.
            match !is_still && length(span) > SWING * length(samples.span_of(0..samples.len())) {
                true => anchors.extend([a, c]),
                false => anchors.extend(anchor(span)),
            }
        }
        anchors.dedup_by(|later, earlier| later.time_s <= earlier.time_s);
        Self {
            basis,
            idle,
            doubt: None,
            anchors,
            drift,
        }
    }
}

/// Which of the holds at the two ends are unloaded, and whether that is sure.
///
/// A test starts unloaded, so the shape decides. What the instrument itself calls 0 is asked only
/// where the shape leaves a choice, and to raise a doubt.
fn idle_ends<'a>(trace: &'a Prepared, shift: f64) -> (Basis, Vec<&'a Hold>, bool) {
    let (fit, range) = (&trace.fit, trace.range);
    let is_off = |value: f64, level: f64| (value - level).abs() > SWING * range;
    let whole_s = length(trace.samples.span_of(0..fit.len()));
    let is_tared = |level: f64| level.abs() <= TARED * range;
    let (low, high) = extremes(fit);
    let is_quiet = |hold: &Hold| hold.line.scatter() - trace.noise < SWING / 2.0 * range;
    let is_alone = |hold: &Hold| {
        let is_level = |other: &&Hold| (other.line.mean - hold.line.mean).abs() <= shift * range;
        trace
            .holds
            .iter()
            .filter(|other| is_level(other) && is_quiet(other))
            .nth(1)
            .is_none()
    };
    // The load goes to both sides of it and never rests there again.
    let is_passed = |hold: &Hold| {
        let level = hold.line.mean;
        let is_loaded = |side: f64, extreme: f64| {
            let is_beyond = |other: &Hold| side * (other.line.mean - level) > SWING / 2.0 * range;
            is_off(extreme, level) || trace.holds.iter().any(is_beyond)
        };
        is_loaded(-1.0, low) && is_loaded(1.0, high) && !is_tared(level) && is_alone(hold)
    };
    // It is no part of a ramp, and nothing but a knock or a touch lies between it and the end.
    let reaches = |hold: &Hold, beyond: &[f64]| {
        let away = beyond
            .iter()
            .filter(|value| is_off(**value, hold.line.mean));
        let line = core(trace, hold);
        let slope = line.slope().abs() - 3.0 * trace.noise * line.slope_error();
        let is_level = slope * hold.duration_s() <= UNLOADED * range || slope * whole_s <= range;
        is_level
            && is_quiet(hold)
            && (hold.duration_s() >= BRIEF_REST * whole_s || !is_passed(hold))
            && away.count() as f64 <= BRIEF_REST * hold.line.count
            && beyond.len() <= 2 * hold.members.len()
    };
    let lead = trace
        .holds
        .first()
        .filter(|at| reaches(at, &fit[..at.members.start]));
    let tail = trace
        .holds
        .last()
        .filter(|at| reaches(at, &fit[at.members.end..]));
    let ends = lead.zip(tail).filter(|(lead, tail)| lead.span != tail.span);
    if let Some((lead, tail)) = ends {
        // What a clutch leaves on after its last click is not drift, but once eased off it is gone.
        let before = &trace.holds[trace.holds.len() - 2];
        let (low, high) = extremes(&fit[before.members.end - 1..=tail.members.start]);
        let shift = if high - low < range / 2.0 {
            shift.max(SHIFT_IN_SLIP)
        } else {
            shift
        };
        let moved = unexplained(trace, lead, tail) / range;
        if moved <= shift {
            return (
                Basis::Both,
                vec![lead, tail],
                moved <= (shift / 2.0).max(UNLOADED),
            );
        }
    }
    // With no second rest to vouch for it, a hold that the trace has yet to come to is a load.
    let is_at = |hold: &Hold, end: f64| {
        let near = 2.0 * UNLOADED * range + 3.0 * hold.line.deviation();
        (end - hold.line.mean).abs() <= near || !is_alone(hold) && !is_off(end, hold.line.mean)
    };
    let lead = lead.filter(|lead| is_at(lead, fit[0]));
    let tail = tail.filter(|tail| is_at(tail, fit[fit.len() - 1]));
    let start = lead.map_or(fit[0], |lead| lead.line.mean);
    let tail = tail.filter(|tail| {
        lead.is_some()
            || is_tared(tail.line.mean)
            || !(is_off(low, tail.line.mean) && is_off(high, tail.line.mean))
    });
    let is_lasting = |lead: &&Hold| {
        let reach = (high - start).max(start - low);
        let later = &fit[lead.members.end..];
        let until = |share: f64| {
            later
                .iter()
                .position(|value| (value - start).abs() > share * reach)
        };
        let climb = until(1.0 - SWING)
            .unwrap_or(0)
            .min(10 * until(SWING).unwrap_or(0));
        lead.line.count >= BRIEF_REST * climb as f64
    };
    let end = tail.map_or(f64::NAN, |tail| tail.line.mean);
    let starts_loaded = start.abs() > PRELOAD * range;
    let ends_at_zero = starts_loaded && end.abs() <= UNLOADED * range;
    match (lead.filter(is_lasting), tail) {
        (Some(lead), _) if !ends_at_zero => (
            Basis::Before,
            vec![lead],
            !(is_passed(lead) || starts_loaded && is_tared(end)),
        ),
        (_, Some(tail)) if (start - end).abs() <= TARED * range => (Basis::After, vec![tail], true),
        (_, Some(tail)) if !is_tared(start) && (end.abs() < start.abs() || start.abs() > range) => {
            (
                Basis::After,
                vec![tail],
                is_tared(end) && lead.filter(is_lasting).is_none(),
            )
        }
        _ => match lead.filter(|_| start.abs() > range) {
            Some(lead) => (Basis::Before, vec![lead], false),
            None => (
                Basis::Missing,
                Vec::new(),
                start.abs().max(low.abs().min(high.abs())) + CLEAR / 3.0 * trace.noise
                    <= UNLOADED * range,
            ),
        },
    }
}

fn core(trace: &Prepared, hold: &Hold) -> Line {
    trace.samples.line(trace.samples.within(hold.core()))
}

/// How far the two differ, unless it is by a drift that each of them shows.
fn unexplained(trace: &Prepared, lead: &Hold, tail: &Hold) -> f64 {
    let (a, b) = (core(trace, lead), core(trace, tail));
    let (change, unseen) = (
        b.mean - a.mean,
        b.at(tail.span.start_s) - a.at(lead.span.end_s),
    );
    let drift = change / (b.mean_s - a.mean_s);
    let shows = |line: Line| {
        let error = line.scatter().max(trace.noise) * line.slope_error();
        (0.5..2.0).contains(&(line.slope() / drift)) && line.slope().abs() > 3.0 * error
    };
    match shows(a) && shows(b) && unseen.abs() < SWING * trace.range {
        true => 0.0,
        false => change.abs().min(unseen.abs()),
    }
}
