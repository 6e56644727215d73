//! Finds the sudden falls of a load that had been rising: what slips and clicks have in common.

use std::ops::Range;

use super::Zero;
use super::knee::{self, Peak};
use super::prepared::Prepared;
use super::samples::{Samples, extremes, length, median, noise};

/// The least fall, as a share of the load it starts from; a hand that regrips sags less.
const LEAST_DEPTH: f64 = 0.04;
/// A load below this share of the largest is a touch, not a test.
const LEAST_LOAD: f64 = 0.08;
/// A fall is sudden if it is over in this time, or in this share of a slow machine's loading.
const SUDDEN: (f64, f64) = (0.25, 0.02);
/// It must also be this many times faster than the climb; an overshoot or a knock is not.
const ASYMMETRY: f64 = 2.5;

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
        let above = |samples: &Samples| -> Vec<f64> {
            let pairs = samples.time_s.iter().zip(&samples.values);
            pairs
                .map(|(&time_s, value)| value - zero.at(time_s))
                .collect()
        };
        let (low, high) = extremes(&above(&trace.coarse));
        let (sign, largest) = if -low > high {
            (-1.0, -low)
        } else {
            (1.0, high)
        };
        let samples = Samples {
            time_s: trace.fine.time_s.clone(),
            values: above(&trace.fine).iter().map(|load| sign * load).collect(),
            step_s: trace.fine.step_s,
        };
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
        // Indices: the highest sample of this climb, where the climb began, and the last unloaded.
        let (mut top, mut since, mut unloaded) = (0, 0, 0);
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
                    let fall = self.describe(extent, since, after, loaded_s);
                    falls.extend(fall.filter(|fall| fall.duration_s <= longest_s));
                    since = at;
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
        let mut end = at;
        while end + 1 < smooth.len() {
            let next = (end + stride).min(smooth.len() - 1);
            if smooth[next] > smooth[end] - 0.25 * threshold {
                break;
            }
            end = next;
        }
        Some(start..end + 1)
    }

    /// The level after a fall, unless the load came straight back, as it does after noise.
    fn settled(&self, extent: &Range<usize>, since: usize, threshold: f64) -> Option<f64> {
        let values = &self.samples.values;
        let climb = extent.start - since;
        let count = self.samples.count_in(0.15).min(climb / 3).max(3);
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
        since: usize,
        after: f64,
        loaded_s: f64,
    ) -> Option<Fall> {
        let (smooth, time_s) = (&self.smooth, &self.samples.time_s);
        let before = smooth[extent.start];
        let depth = before - after.max(smooth[extent.end - 1]);
        let crossing = |share: f64| {
            let level = before - share * depth;
            let below = extent.clone().find(|&at| smooth[at] <= level)?.max(1);
            let part = (smooth[below - 1] - level) / (smooth[below - 1] - smooth[below]);
            Some((below, (below - 1) as f64 + part))
        };
        let ((_, upper), (middle, _), (_, lower)) =
            (crossing(0.2)?, crossing(0.5)?, crossing(0.8)?);
        let apparent_s = (lower - upper) / 0.6 * self.samples.step_s;
        let duration_s = (apparent_s - self.blur_s()).max(0.0);
        let peak = knee::peak(self, since, middle, after, apparent_s)?;
        if peak.load - after < (0.75 * LEAST_DEPTH * peak.load).max(6.0 * peak.scatter) {
            return None;
        }
        // The climb is timed from the level it fell to, or from the lowest it has been since.
        let base = after.max(extremes(&smooth[since..=peak.index]).0);
        let rise = peak.load - base;
        if rise < 0.5 * self.threshold(peak.load) {
            return None;
        }
        let foot = (since..=peak.index).rfind(|&at| smooth[at] <= base + 0.2 * rise)?;
        let band = (0.015 * peak.load).max(3.0 * self.smooth_noise);
        let halfway = (since..peak.index).rfind(|&at| smooth[at] <= peak.load.midpoint(after));
        let summit =
            (halfway.unwrap_or(since)..peak.index).find(|&at| smooth[at] >= peak.load - band);
        let held_s = summit.map_or(0.0, |summit| self.held_s(summit..peak.index + 1, peak.load));
        let part = (base + 0.2 * rise - smooth[foot])
            / (smooth[foot + 1] - smooth[foot]).max(f64::MIN_POSITIVE);
        let foot_s = time_s[foot] + part.min(1.0) * (time_s[foot + 1] - time_s[foot]);
        let above_s = (peak.time_s - foot_s) / 0.8;
        let gradual = above_s >= (ASYMMETRY * duration_s).max(1.2 * self.blur_s());
        gradual.then(|| Fall {
            after,
            duration_s,
            end_s: time_s[extent.end - 1],
            loaded_s,
            held_s,
            climb_s: above_s - held_s,
            unseen: extent.into_iter().any(|at| self.samples.hole_after(at)),
            peak,
        })
    }

    /// How long these samples last, unless the load is still creeping up through them.
    fn held_s(&self, summit: Range<usize>, peak: f64) -> f64 {
        let duration_s = length(self.samples.span_of(summit.clone()));
        // The first of them may still belong to the climb.
        let line = self
            .samples
            .line(summit.start + summit.len() / 5..summit.end);
        let least = (0.004 * peak / duration_s).max(3.5 * line.scatter() * line.slope_error());
        if line.slope() > least {
            0.0
        } else {
            duration_s
        }
    }
}
