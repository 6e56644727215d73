//! The tops of a load and the evidence about each: how far and how fast it climbed and fell.

use std::ops::Range;

use crate::signal::prepared::Prepared;
use crate::signal::robust::{extremes, median, noise_of, quantile};
use crate::signal::tuning::{
    FASTER_THAN_A_HAND, HELD, LASTS, LEAST_SLIP, NEGLIGIBLE, ONE_STROKE, RELEASE, SHORTEST_HOLD,
    STANDS_OUT, SWING, UNRESOLVED,
};
use crate::signal::{Reading, Zero};
use crate::trace::Doubt;

/// A climb or a fall is timed at this many levels.
const LEVELS: usize = 20;
/// Wobble is measured over this many times a fall's length on each side of it, in as many places.
const WOBBLE_REACH: usize = 24;

/// The fitted load in one direction, above its zero, over the part of a trace that is searched.
pub struct Load<'a> {
    trace: &'a Prepared<'a>,
    zero: &'a Zero,
    first: usize,
    pub values: Vec<f64>,
}

/// A top with the lowest points on its two sides, up to wherever the load is next as high: the
/// bases of its topographic prominence.
#[derive(Debug, Clone, Copy)]
pub struct Peak {
    pub foot: usize,
    pub top: usize,
    pub trough: usize,
}

pub struct Fall {
    /// How surely it is more than the trace's own wobble, from 0 to 1.
    pub stands_out: f64,
    pub duration_s: f64,
    /// How long the load stayed over halfway down, if it came back.
    pub down_s: Option<f64>,
}

impl Fall {
    /// How surely it is neither wobble nor a tremor, from 0 to 1.
    pub fn is_real(&self) -> f64 {
        self.stands_out
            * self
                .down_s
                .map_or(1.0, |down_s| LASTS.of(down_s / self.duration_s))
    }
}

impl<'a> Load<'a> {
    /// In the positive direction and in the negative.
    pub fn both(trace: &'a Prepared, zero: &'a Zero, window: Range<usize>) -> [Self; 2] {
        let mut values = trace.fit[window.clone()].to_vec();
        zero.subtract(&trace.samples.time_s[window.clone()], &mut values);
        // Without a zero an offset may dwarf the load, and every fall would seem slight.
        let (low, high) = extremes(&values);
        let room = (high - low) / SWING - (high - low);
        let offset = (low - room).max(0.0) + (high + room).min(0.0);
        let offset = if zero.idle.is_empty() { offset } else { 0.0 };
        [1.0, -1.0].map(|sign| Self {
            trace,
            zero,
            first: window.start,
            values: values.iter().map(|value| sign * (value - offset)).collect(),
        })
    }

    pub fn time_s(&self, at: usize) -> f64 {
        self.trace.samples.time_s[self.first + at]
    }

    pub fn height(&self, peak: Peak) -> f64 {
        self.values[peak.top]
    }

    /// As a share of the height.
    pub fn depth(&self, peak: Peak) -> f64 {
        (1.0 - self.values[peak.trough] / self.height(peak)).min(1.0)
    }

    /// Every top that the load climbs to by `rise` and then leaves by `share` of its height. The
    /// last need not be left.
    pub fn peaks(&self, members: Range<usize>, rise: f64, share: f64) -> Vec<Peak> {
        let values = &self.values;
        let (mut peaks, mut is_rising) = (Vec::<Peak>::new(), false);
        let (mut foot, mut top) = (members.start, members.start);
        for at in members {
            if !is_rising {
                foot = if values[at] < values[foot] { at } else { foot };
                is_rising = values[at] - values[foot] > rise && values[at] > rise;
                top = at;
                peaks
                    .last_mut()
                    .into_iter()
                    .for_each(|last| last.trough = foot);
            } else if values[at] > values[top] {
                top = at;
            } else if values[top] - values[at] > share * values[top] {
                peaks.push(Peak {
                    foot,
                    top,
                    trough: at,
                });
                (foot, is_rising) = (at, false);
            }
        }
        peaks.extend(is_rising.then_some(Peak {
            foot,
            top,
            trough: top,
        }));
        peaks
    }

    /// When the load, followed from the top to `base`, first passes each of equal steps down to
    /// `amount` below it; as times from the top.
    fn passages(&self, top: usize, base: usize, amount: f64) -> [f64; LEVELS + 1] {
        let (values, mut at) = (&self.values, top);
        let onward = |at: usize| if base < top { at - 1 } else { at + 1 };
        std::array::from_fn(|step| {
            let level = values[top] - amount * step as f64 / LEVELS as f64;
            while at != base && values[onward(at)] > level {
                at = onward(at);
            }
            let next = if at == base { at } else { onward(at) };
            let share = (values[at] - level) / (values[at] - values[next]);
            let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
            let time_s = self.time_s(at) + share * (self.time_s(next) - self.time_s(at));
            (time_s - self.time_s(top)).abs()
        })
    }

    /// The time for `amount` at the pace of its quickest half, which a sag does not lengthen.
    pub fn quickest_s(&self, top: usize, base: usize, amount: f64) -> f64 {
        let passages = self.passages(top, base, amount);
        let halves = passages.windows(LEVELS / 2 + 1);
        2.0 * (halves.map(|half| half[LEVELS / 2] - half[0])).fold(f64::INFINITY, f64::min)
    }

    /// The time for the whole height at the climb's usual pace, which pauses do not lengthen.
    pub fn climb_s(&self, peak: Peak) -> f64 {
        let rise = self.height(peak) - self.values[peak.foot].max(0.0);
        let passages = self.passages(peak.top, peak.foot, rise);
        let steps: Vec<f64> = passages.windows(2).map(|pair| pair[1] - pair[0]).collect();
        median(&steps) * LEVELS as f64 * self.height(peak) / rise
    }

    /// The first sample after the top that has lost this share of the height.
    pub fn fallen(&self, peak: Peak, depth: f64) -> usize {
        let level = (1.0 - depth) * self.height(peak);
        (peak.top..peak.trough)
            .find(|&at| self.values[at] <= level)
            .unwrap_or(peak.trough)
    }

    /// How far the trace usually strays from a straight course within `lag_s`, on whichever side
    /// of these samples it is more restless.
    pub fn wobble(&self, members: Range<usize>, lag_s: f64) -> f64 {
        let (values, lag) = (
            &self.trace.samples.values,
            self.trace.samples.count_in(lag_s),
        );
        let smoothed_away =
            [members.start, members.end].map(|at| self.trace.scatter_at(self.first + at));
        let smoothed_away = smoothed_away[0].max(smoothed_away[1]);
        let bend = |middle: usize| {
            let (before, after) = (values[middle.checked_sub(lag)?], values.get(middle + lag)?);
            Some(before - 2.0 * values[middle] + after)
        };
        let distances = (0..WOBBLE_REACH).map(|nth| lag + nth * lag.div_ceil(3));
        let before =
            (distances.clone()).map_while(|far| (self.first + members.start).checked_sub(far));
        let after = distances.map(|far| self.first + members.end + far);
        let sides = [
            before.map_while(bend).collect::<Vec<_>>(),
            after.map_while(bend).collect(),
        ];
        let told = sides
            .into_iter()
            .filter(|bends| 3 * bends.len() >= WOBBLE_REACH);
        told.map(|bends| noise_of(bends.into_iter()))
            .fold(smoothed_away, f64::max)
    }

    /// The first fall by this share of the height, followed no further than `end`.
    pub fn fall(&self, peak: Peak, depth: f64, end: usize) -> Fall {
        let (amount, fallen) = (depth * self.height(peak), self.fallen(peak, depth));
        let duration_s = self.quickest_s(peak.top, peak.trough, amount);
        let halfway = self.height(peak) - amount / 2.0;
        let back = (fallen..end).find(|&at| self.values[at] > halfway);
        Fall {
            stands_out: STANDS_OUT.of(amount / self.wobble(peak.top..fallen, duration_s)),
            down_s: back.map(|at| self.time_s(at) - self.time_s(self.fallen(peak, depth / 2.0))),
            duration_s,
        }
    }

    /// The deepest dip that the load came back from while near this top, up to the sample `end`.
    pub fn tremor(&self, peak: Peak, end: usize) -> f64 {
        let near = (1.0 - SWING) * self.height(peak);
        let deepest = |values: &mut dyn Iterator<Item = &f64>| {
            let dip = |(high, deepest): (f64, f64), &value: &f64| {
                (
                    high.max(value),
                    if high > near {
                        deepest.max(high - value)
                    } else {
                        deepest
                    },
                )
            };
            values.fold((0.0, 0.0), dip).1
        };
        let stride = ((end - peak.foot) / (16 * WOBBLE_REACH * WOBBLE_REACH)) | 1;
        deepest(&mut self.values[peak.foot..=peak.top].iter().step_by(stride)).max(deepest(
            &mut self.values[peak.top..=end].iter().rev().step_by(stride),
        ))
    }

    /// How long the load stayed at its top, if that was a hold and not just a turn. `tremor` is how
    /// far it may dip meanwhile.
    pub fn held_s(&self, peak: Peak, tremor: f64) -> Option<f64> {
        let height = self.height(peak);
        let band = (tremor / height).clamp(1.25 * LEAST_SLIP, SWING);
        let is_within = |at: &usize| self.values[*at] >= (1.0 - band) * height;
        let is_below = |at: &usize| self.values[*at] < (1.0 - 2.0 * band) * height;
        let start = (peak.foot..peak.top).rfind(is_below).unwrap_or(peak.foot);
        let first = (start..=peak.top).find(is_within)?;
        let last = (peak.top..=self.fallen(peak, 2.0 * band)).rfind(is_within)?;
        let fifth = |nth: usize| {
            let edge = |nth: usize| first + nth * (last - first) / 5;
            median(&self.values[edge(nth)..=edge(nth + 1)])
        };
        let (low, high) = extremes(&[1, 2, 3, 4].map(fifth));
        let is_level = high - low < (band * height / 5.0).max(tremor / 2.0);
        let approach_s = self.quickest_s(first, peak.foot, 2.5 * band * height);
        let held_s = self.time_s(last) - self.time_s(first);
        (held_s > HELD * approach_s && is_level && last - first >= SHORTEST_HOLD).then_some(held_s)
    }

    /// The doubt that a steady climb, cut short between two samples, went well past the last.
    pub fn too_slow(&self, peak: Peak) -> Option<Doubt> {
        let climb = self
            .values
            .get(peak.top.checked_sub(SHORTEST_HOLD)?..peak.top + 2)?;
        let steps: Vec<f64> = climb.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let (low, high) = extremes(&steps[..SHORTEST_HOLD]);
        let is_steady = high < 2.0 * low && -steps[SHORTEST_HOLD] > high;
        (is_steady && low > 1.5 * NEGLIGIBLE * self.height(peak))
            .then(|| Doubt::new("coarse", text!("doubt.coarse")))
    }

    /// Whether the load came down without lingering at any level on the way.
    pub fn is_one_stroke(&self, peak: Peak) -> bool {
        let passages = self.passages(peak.top, peak.trough, (1.0 - SWING) * self.height(peak));
        let steps: Vec<f64> = passages[1..]
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .collect();
        self.depth(peak) >= RELEASE && extremes(&steps).1 < ONE_STROKE * quantile(steps, 0.25)
    }

    /// Why a fall may have been the work of a hand.
    pub fn by_hand(&self, peak: Peak) -> Option<Doubt> {
        let fall_s = self.quickest_s(peak.top, peak.trough, self.depth(peak) * self.height(peak));
        let is_unresolved = fall_s <= UNRESOLVED * self.trace.samples.step_s;
        let is_sudden = FASTER_THAN_A_HAND * fall_s <= self.climb_s(peak)
            || is_unresolved && 2.0 * fall_s <= self.climb_s(peak);
        (self.depth(peak) >= RELEASE && !is_sudden)
            .then(|| Doubt::new("gradual", text!("doubt.gradual")))
    }

    /// A gap or an overload counts from the last of the climb to the first of the fall.
    pub fn reading(&self, peak: Peak) -> Reading {
        let near = (1.0 - SWING / 2.0) * self.height(peak);
        let start = (peak.foot..peak.top).rfind(|&at| self.values[at] < near);
        let around = start.unwrap_or(peak.foot)..self.fallen(peak, LEAST_SLIP) + 1;
        let around = self.first + around.start..self.first + around.end;
        self.trace.point(self.first + peak.top, around, self.zero)
    }
}
