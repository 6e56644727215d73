//! Finds the sudden falls of a load that had been rising: what slips and clicks have in common.

use std::ops::Range;

use super::Zero;
use super::knee::{self, Peak};
use super::prepared::Prepared;
use super::samples::{Samples, extremes, length, median, noise, quantile};

/// The least fall, as a share of the load it starts from; a hand that regrips sags less.
const LEAST_DEPTH: f64 = 0.04;
const SHALLOW: f64 = 0.08;
/// A load below this share of the largest is a touch, not a test.
const LEAST_LOAD: f64 = 0.08;
/// A fall is sudden if it is over in this time, or in this share of a slow machine's loading.
const SUDDEN: (f64, f64) = (0.25, 0.02);
/// It must also be this many times faster than the climb; an overshoot or a knock is not.
const ASYMMETRY: f64 = 2.0;
/// A hold is followed back no farther than this.
const LONGEST_HOLD_S: f64 = 10.0;

/// The load above its zero line, turned so that it is mostly positive.
pub struct Load {
    pub samples: Samples,
    pub sign: f64,
    /// Of one sample.
    pub noise: f64,
    pub smooth: Vec<f64>,
    pub smooth_noise: f64,
    /// Samples on each side that a smooth value averages.
    pub reach: usize,
    pub largest: f64,
}

#[derive(Debug, Clone)]
pub struct Fall {
    pub peak: Peak,
    /// The load once it has settled.
    pub after: f64,
    /// Without the blur that sampling and smoothing add.
    pub duration_s: f64,
    pub end_s: f64,
    /// When the load last left zero.
    pub loaded_s: f64,
    /// How long the load had stood still at its peak.
    pub held_s: f64,
    /// How long it had taken to climb as far as it then fell.
    pub climb_s: f64,
    /// Samples are missing where it fell, so it may not have been sudden.
    pub unseen: bool,
}

impl Fall {
    /// As a share of the peak.
    pub fn depth(&self) -> f64 {
        1.0 - self.after / self.peak.load
    }
}

impl Load {
    pub fn new(trace: &Prepared, zero: &Zero) -> Self {
        let (low, high) = extremes(&zero.above(&trace.coarse).values);
        let (sign, largest) = if -low > high {
            (-1.0, -low)
        } else {
            (1.0, high)
        };
        let mut samples = zero.above(&trace.fine);
        samples.values.iter_mut().for_each(|load| *load *= sign);
        let lag = samples.count_in(0.1).min(samples.len() / 100);
        let noise_of = |values: &[f64]| {
            let loaded = noise(values, lag.min(4), |load| load > 0.3 * largest);
            noise(values, lag, |_| true)
                .max(loaded)
                .max(trace.noise_floor)
        };
        let noise = noise_of(&samples.values);
        let wanted = (noise / (0.003 * largest)).powi(2) / 2.0;
        let reach =
            (wanted as usize).min(((0.03 / samples.step_s) as usize).min(samples.len() / 200));
        let smooth = samples.smoothed(reach);
        Self {
            smooth_noise: noise_of(&smooth),
            samples,
            sign,
            noise,
            smooth,
            reach,
            largest,
        }
    }

    /// The time over which an instant step appears spread.
    pub fn blur_s(&self) -> f64 {
        (2 * self.reach + 1) as f64 * self.samples.step_s
    }

    fn threshold(&self, load: f64) -> f64 {
        (LEAST_DEPTH * load).max(6.0 * self.smooth_noise)
    }

    pub fn falls(&self) -> Vec<Fall> {
        let (smooth, time_s) = (&self.smooth, &self.samples.time_s);
        let least = (LEAST_LOAD * self.largest).max(12.0 * self.smooth_noise);
        let mut falls = Vec::new();
        // Indices: the highest sample of this climb, the last unloaded one, and the ends of the last
        // fall of any kind and of the last sudden one.
        let (mut top, mut unloaded, mut since, mut first) = (0, 0, 0, 0);
        let mut at = 0;
        while at + 1 < smooth.len() {
            at += 1;
            let threshold = self.threshold(smooth[top]);
            if smooth[top] < least || smooth[top] - smooth[at] < threshold {
                if smooth[at] < 0.5 * least {
                    unloaded = at;
                }
                if smooth[at] >= smooth[top] || smooth[top] < least {
                    top = at;
                }
                continue;
            }
            let loaded_s = time_s[unloaded];
            let longest_s = SUDDEN.0.max(SUDDEN.1 * (time_s[at] - loaded_s));
            if let Some(extent) = self.extent(top, at, threshold, longest_s) {
                at = extent.end - 1;
                if let Some(after) = self.settled(&extent, since, threshold) {
                    let fall = self.describe(extent, (first, since), after, loaded_s);
                    let fall = fall.filter(|fall| fall.duration_s <= longest_s);
                    since = at;
                    if fall.is_some() {
                        first = at;
                    }
                    falls.extend(fall);
                }
            }
            top = at;
        }
        falls
    }

    /// From the last sample before the fall to its lowest, unless it is only a slow sag.
    fn extent(
        &self,
        top: usize,
        at: usize,
        threshold: f64,
        longest_s: f64,
    ) -> Option<Range<usize>> {
        let smooth = &self.smooth;
        let start = (top..at).rfind(|&index| smooth[index] >= smooth[at] + 0.7 * threshold)?;
        let stride = at - start;
        if stride as f64 * self.samples.step_s > longest_s + self.blur_s() {
            return None;
        }
        let stride = stride.max(self.reach);
        let (mut end, mut steepest) = (at, smooth[start] - smooth[at]);
        // Noise may hide one stride of a fall that is still going on. What follows far more slowly
        // is something else: the hand letting go, say.
        while let Some((next, lost)) = (1..=2).find_map(|strides| {
            let next = (end + strides * stride).min(smooth.len() - 1);
            let lost = (smooth[end] - smooth[next]) / strides as f64;
            (lost > (0.25 * threshold).max(0.2 * steepest)).then_some((next, lost))
        }) {
            (end, steepest) = (next, steepest.max(lost));
        }
        Some(start..end + 1)
    }

    /// How many samples show the level after a fall, before a climb like the last one lifts it.
    fn settling(&self, climb: usize) -> usize {
        self.samples.count_in(0.15).min(climb / 3).max(3)
    }

    /// The level after a fall, unless the load came straight back, as it does after noise.
    fn settled(&self, extent: &Range<usize>, since: usize, threshold: f64) -> Option<f64> {
        let values = &self.samples.values;
        let count = self.settling(extent.start - since);
        let last = extent.end - 1;
        let following = &values[last..(last + count).min(values.len())];
        let after = median(following);
        let before = self.smooth[extent.start];
        let depth = before - self.smooth[last];
        (following.len() > 1 && before - after >= (0.4 * depth).max(0.5 * threshold))
            .then_some(after)
    }

    fn describe(
        &self,
        extent: Range<usize>,
        (first, since): (usize, usize),
        after: f64,
        loaded_s: f64,
    ) -> Option<Fall> {
        let (smooth, time_s) = (&self.smooth, &self.samples.time_s);
        let before = smooth[extent.start];
        let (middle, apparent_s, _) =
            self.descent(&extent, before, after.max(smooth[extent.end - 1]))?;
        let peak = knee::peak(self, since, middle, after, apparent_s)?;
        // Timed again between the true levels, in case what was noticed is only part of it.
        let onset = time_s[..extent.start].partition_point(|&time| time < peak.time_s);
        let longer = onset.saturating_sub(self.reach + 1)
            ..(extent.end + self.settling(extent.start - since)).min(smooth.len());
        let (_, _, duration_s) = self.descent(&longer, peak.load, after)?;
        let unseen = extent.clone().any(|at| self.samples.hole_after(at));
        let shed = peak.load - after;
        let shake = self
            .smooth_noise
            .max(self.wobble(middle, apparent_s.max(duration_s)));
        if shed < (0.75 * LEAST_DEPTH * peak.load).max(6.0 * shake) || peak.load < 15.0 * shake {
            return None;
        }
        // The climb is timed from the level it fell to, or from the lowest it has been since.
        let climb = since..=peak.index.saturating_sub(self.reach).max(since);
        let base = after.max(extremes(&smooth[climb.clone()]).0);
        let level = base + 0.2 * (peak.load - base);
        let foot = climb.clone().rfind(|&at| smooth[at] <= level)?;
        let foot_s = self.crossing_s(foot, level);
        // A wobble of the load can pass for a shallow fall, so that has to be the plainer.
        let is_shallow = shed < (SHALLOW * peak.load).max(10.0 * self.smooth_noise);
        let least_s = match is_shallow {
            true => (2.0 * ASYMMETRY * duration_s).max(2.5 * self.blur_s()),
            false => (ASYMMETRY * duration_s).max(1.2 * self.blur_s()),
        };
        let has_risen = peak.load - base >= (0.1 * shed).max(0.5 * self.threshold(peak.load));
        if !has_risen || (peak.time_s - foot_s) / 0.8 < least_s {
            return None;
        }
        let held_s = self.held_s(&peak, after);
        Some(Fall {
            after,
            duration_s,
            end_s: time_s[extent.end - 1],
            loaded_s,
            held_s,
            climb_s: (peak.time_s - held_s - foot_s).max(0.0) / 0.8,
            unseen,
            peak: knee::first_of_series(self, peak, first..since),
        })
    }

    /// How far the load around this sample ordinarily strays from a straight line in such a time.
    fn wobble(&self, at: usize, duration_s: f64) -> f64 {
        let smooth = &self.smooth;
        let at_lag = |lag: usize| {
            let reach = self.samples.count_in(1.0).max(16 * lag);
            let around = at.saturating_sub(reach).max(lag)
                ..(at + reach).min(smooth.len().saturating_sub(lag));
            let loaded = around
                .step_by(lag.div_ceil(4))
                .filter(|&other| smooth[other] > 0.4 * smooth[at]);
            let bends =
                loaded.map(|at| (smooth[at - lag] - 2.0 * smooth[at] + smooth[at + lag]).abs());
            quantile(bends.collect(), 0.4)
        };
        let lag = self.samples.count_in(duration_s.max(self.blur_s()));
        at_lag(lag).max(at_lag(lag.max(self.samples.count_in(0.06))))
    }

    /// The sample halfway down from one level to another, how long the way down looks, and how
    /// long it was.
    fn descent(&self, within: &Range<usize>, from: f64, to: f64) -> Option<(usize, f64, f64)> {
        let time_s = &self.samples.time_s;
        let [high, half, low] = [0.25, 0.5, 0.75].map(|share| from + share * (to - from));
        let below = |level: f64| within.clone().skip(1).find(|&at| self.smooth[at] <= level);
        let (middle, lower) = (below(half)?, below(low)?);
        let upper = (within.start..middle)
            .rfind(|&at| self.smooth[at] >= high)
            .unwrap_or(within.start);
        if (upper..lower).any(|at| self.samples.hole_after(at)) {
            return Some((middle, self.samples.step_s, 0.0));
        }
        let apparent_s = 2.0 * (self.crossing_s(lower - 1, low) - self.crossing_s(upper, high));
        // Sampling adds up to one step to a fall; smoothing adds to it as noise does to noise.
        let step_s = (upper..lower)
            .map(|at| time_s[at + 1] - time_s[at])
            .fold(0.0, f64::max);
        let smoothing_s = self.blur_s() - self.samples.step_s;
        let squared = (apparent_s - step_s).max(smoothing_s).powi(2) - smoothing_s.powi(2);
        Some((middle, apparent_s, squared.sqrt()))
    }

    /// When the smoothed load passes a level on its way from this sample to the next.
    fn crossing_s(&self, at: usize, level: f64) -> f64 {
        let (smooth, time_s) = (&self.smooth, &self.samples.time_s);
        let part = (level - smooth[at]) / (smooth[at + 1] - smooth[at]);
        let part = if (0.0..=1.0).contains(&part) {
            part
        } else {
            1.0
        };
        time_s[at] + part * (time_s[at + 1] - time_s[at])
    }

    /// How long ago the load first reached its peak, unless it has gone on creeping up since.
    fn held_s(&self, peak: &Peak, after: f64) -> f64 {
        let earliest = peak
            .index
            .saturating_sub(self.samples.count_in(LONGEST_HOLD_S).max(20));
        let halfway =
            (earliest..peak.index).rfind(|&at| self.smooth[at] <= peak.load.midpoint(after));
        let band = (0.015 * peak.load).max(3.0 * self.smooth_noise);
        let mut approach = halfway.unwrap_or(earliest)..peak.index;
        let Some(summit) = approach.find(|&at| self.smooth[at] >= peak.load - band) else {
            return 0.0;
        };
        let end = peak.index + 1;
        let duration_s = length(self.samples.span_of(summit..end));
        // The first samples may still belong to the climb.
        let line = self.samples.line(summit + (end - summit) / 5..end);
        let least = (0.004 * peak.load / duration_s).max(3.5 * line.scatter() * line.slope_error());
        if line.slope() > least {
            0.0
        } else {
            duration_s
        }
    }
}
