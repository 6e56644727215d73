//! The tops of a load and the evidence about each: how far and how fast it climbed and fell.

use super::Search;
use crate::signal::robust::{extremes, median, noise_of, quantile};
use crate::signal::tuning::*;
use crate::signal::{Basis, Reading};
use crate::trace::Span;

/// A climb or a fall is timed over this many equal steps of load.
const STEPS: usize = 20;
/// Local noise is measured in this many places on each side of a fall.
const PLACES: usize = 24;

/// A top with the lowest points on its two sides, up to wherever the load is next as high: the
/// bases of its topographic prominence.
#[derive(Clone, Copy)]
pub struct Peak<'a> {
    search: &'a Search<'a>,
    load: &'a [f64],
    sign: f64,
    pub foot: usize,
    pub top: usize,
    pub trough: usize,
}

impl<'a> Search<'a> {
    /// The fit above the zero line.
    pub(super) fn load(&self) -> Vec<f64> {
        // Without a zero an offset may dwarf the load, and every fall would seem slight.
        let ((low, high), room) = (extremes(&self.trace.fit), self.trace.range / SWING);
        let offset = (high - room).max(0.0) + (low + room).min(0.0);
        let (zero, time_s) = (&self.zero, &self.trace.samples.time_s);
        let is_missing = matches!(zero.basis, Basis::Missing | Basis::Off);
        let offset = if is_missing { offset } else { 0.0 };
        zero.above(time_s, &self.trace.fit, offset)
    }

    /// Every top, in either direction, that the load climbs to by `rise` and then leaves by
    /// `share` of its height. The last need not be left.
    pub(super) fn peaks(&'a self, load: &'a [f64], rise: f64, share: f64) -> Vec<Peak<'a>> {
        let mut peaks = Vec::new();
        for sign in [1.0, -1.0] {
            let (search, foot) = (self, self.window.start);
            let (top, trough) = (foot, foot);
            let mut peak = Peak {
                search,
                load,
                sign,
                foot,
                top,
                trough,
            };
            for at in self.window.clone() {
                let (value, low) = (peak.at(at), peak.at(peak.trough));
                let is_first = peak.top == peak.foot;
                let is_left = is_first || low < (1.0 - share) * peak.height();
                if is_left && value > low.max(0.0) + rise {
                    peaks.extend((!is_first).then_some(peak));
                    (peak.foot, peak.top, peak.trough) = (peak.trough, at, at);
                } else if !is_left && value > peak.height() {
                    (peak.top, peak.trough) = (at, at);
                } else if value < low {
                    peak.trough = at;
                }
            }
            peaks.extend((peak.top != peak.foot).then_some(peak));
        }
        peaks.sort_by_key(|peak| peak.top);
        peaks
    }
}

impl Peak<'_> {
    pub fn at(&self, at: usize) -> f64 {
        self.sign * self.load[at]
    }

    pub fn height(&self) -> f64 {
        self.at(self.top)
    }

    /// As a share of the height.
    pub fn depth(&self) -> f64 {
        (1.0 - self.at(self.trough) / self.height()).min(1.0)
    }

    pub fn time_s(&self, at: usize) -> f64 {
        self.search.trace.samples.time_s[at]
    }

    /// The first sample after the top that has lost this share of the height.
    pub fn fallen(&self, depth: f64) -> usize {
        let is_down = |at: &usize| self.at(*at) <= (1.0 - depth) * self.height();
        (self.top..self.trough).find(is_down).unwrap_or(self.trough)
    }

    /// The last sample before the top that lacks this share of the height.
    fn lacking(&self, share: f64) -> usize {
        let is_down = |at: &usize| self.at(*at) < (1.0 - share) * self.height();
        (self.foot..self.top).rfind(is_down).unwrap_or(self.foot)
    }

    /// How long each of equal steps down by `amount` takes, from one sample towards another.
    fn steps_s(&self, from: usize, towards: usize, amount: f64) -> [f64; STEPS] {
        let onward = |at: usize| at.saturating_add_signed(towards.cmp(&at) as isize);
        let (mut at, mut last_s) = (from, self.time_s(from));
        std::array::from_fn(|step| {
            let level = self.at(from) - amount * (step + 1) as f64 / STEPS as f64;
            while at != towards && self.at(onward(at)) > level {
                at = onward(at);
            }
            let share = Scale(self.at(at), self.at(onward(at))).of(level);
            let time_s = self.time_s(at) + share * (self.time_s(onward(at)) - self.time_s(at));
            (time_s - std::mem::replace(&mut last_s, time_s)).abs()
        })
    }

    /// The time for `amount` at the pace of its quickest half, which a sag does not lengthen.
    pub fn quickest_s(&self, from: usize, towards: usize, amount: f64) -> f64 {
        let steps = self.steps_s(from, towards, amount);
        let halves = steps.windows(STEPS / 2).map(|half| half.iter().sum());
        2.0 * halves.fold(f64::INFINITY, f64::min)
    }

    pub fn fall_s(&self, depth: f64) -> f64 {
        self.quickest_s(self.top, self.trough, depth * self.height())
    }

    /// The time for the whole height at the climb's usual pace, which pauses do not lengthen.
    pub fn climb_s(&self) -> f64 {
        let rise = self.height() - self.at(self.foot).max(0.0);
        median(&self.steps_s(self.top, self.foot, rise)) * STEPS as f64 * self.height() / rise
    }

    /// How much faster it fell than it climbed, timed alike and over the same loads, so that a hump
    /// scores 1. The upper half must be quick too, or the load was eased off before it dropped.
    pub fn speed(&self) -> f64 {
        let whole = self.depth().min(1.0 - self.at(self.foot) / self.height());
        let climb_s = |depth: f64| self.quickest_s(self.top, self.foot, depth * self.height());
        let [whole, upper] = [whole, whole.min(0.5)].map(|it| climb_s(it) / self.fall_s(it));
        whole.min(upper)
    }

    /// How surely a fall by this share of the height is more than the trace's own local noise in as
    /// long a time, on whichever side of it the trace is more restless.
    pub fn stands_out(&self, depth: f64) -> f64 {
        let (trace, fallen) = (self.search.trace, self.fallen(depth));
        // Over a longer time the trace shows too few places, and those are the test itself.
        let lag = trace
            .samples
            .count_in(self.fall_s(depth))
            .min(trace.fit.len() / (2 * PLACES) + 1);
        let values = &trace.samples.values;
        let local_noise = |from: usize, way: isize| {
            let bend = |nth: usize| {
                let at = from.checked_add_signed(way * (lag + nth * lag.div_ceil(3)) as isize)?;
                Some(values.get(at + lag)? + values[at.checked_sub(lag)?] - 2.0 * values[at])
            };
            let bends = (0..PLACES).map_while(bend);
            let told = noise_of(bends.filter(|_| bend(PLACES / 3).is_some()));
            told.max(trace.scatter_at(from))
        };
        STANDS_OUT.of(depth * self.height() / local_noise(self.top, -1).max(local_noise(fallen, 1)))
    }

    /// The deepest dip that the load comes back from near the top, on its way there from `base`.
    pub fn tremor(&self, base: usize) -> f64 {
        let (count, mut high, mut deepest) = (base.abs_diff(self.top), 0f64, 0f64);
        let way = base.cmp(&self.top) as isize;
        for far in (0..=count).rev().step_by((count >> 13) | 1) {
            let value = self.at(self.top.saturating_add_signed(way * far as isize));
            high = high.max(value);
            if high > (1.0 - SWING) * self.height() {
                deepest = deepest.max(high - value);
            }
        }
        deepest
    }

    /// How long the load stayed at its top, if that was a hold and not just a turn.
    pub fn held_s(&self, tremor: f64) -> Option<f64> {
        let band = (tremor / self.height()).clamp(HELD_WITHIN, SWING);
        let is_within = |at: &usize| self.at(*at) >= (1.0 - band) * self.height();
        let mut near = (self.lacking(2.0 * band)..=self.fallen(2.0 * band)).filter(is_within);
        let (first, last) = (near.next()?, near.nth_back(0)?);
        let edge = |nth: usize| first + nth * (last - first) / 5;
        let fifths = [1, 2, 3, 4].map(|nth| median(&self.load[edge(nth)..=edge(nth + 1)]));
        let ((low, high), band) = (extremes(&fifths), band * self.height());
        let held_s = self.time_s(last) - self.time_s(first);
        let is_long = held_s > HELD * self.quickest_s(first, self.foot, 2.5 * band);
        let is_level = high - low < (band / 5.0).max(tremor / 2.0);
        (is_long && is_level && last - first >= SHORTEST_HOLD).then_some(held_s)
    }

    /// Whether the whole load came down without lingering at any level on the way.
    pub fn is_one_stroke(&self) -> bool {
        let steps = self.steps_s(self.top, self.trough, (1.0 - SWING) * self.height());
        self.depth() >= RELEASE && extremes(&steps[1..]).1 < ONE_STROKE * quantile(steps, 0.25)
    }

    /// Whether the whole load came down no faster than a hand lets go.
    pub fn is_gradual(&self) -> bool {
        let fall_s = self.fall_s(self.depth());
        let is_unresolved = fall_s <= UNRESOLVED * self.search.trace.samples.step_s;
        let speed = self.climb_s() / fall_s;
        let is_sudden = speed >= FASTER_THAN_A_HAND || is_unresolved && speed >= CLICK_SPEED.0;
        self.depth() >= RELEASE && !is_sudden
    }

    /// A gap or an overload counts from the last of the climb to the first of the fall.
    pub fn reading(&self) -> Reading {
        let (search, time_s) = (self.search, self.time_s(self.top));
        let (value, error) = search.trace.top(self.top);
        let near = self.lacking(SWING / 2.0)..self.fallen(LEAST_SLIP) + 1;
        let load = value - search.zero.at(time_s);
        search.reading(Span::new(time_s, time_s), near, load, error)
    }
}
