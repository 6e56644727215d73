//! Holds a stated rate against the computer's clock.
//!
//! Buffers and a busy computer can only make a scan late, so the scan that lagged least in each
//! window shows the device's own pace. This is the lower envelope by which clock skew is told from
//! network delay, with a median in place of a fitted line so that a pause counts for nothing.

use std::time::Instant;

/// Windows widen as they gather, so a gross error shows in a second and a slight one in time.
const NARROWEST_S: f64 = 0.25;
const WIDEST_S: f64 = 4.0;
const LEAST_WINDOWS: usize = 4;
const MOST_WINDOWS: usize = 16;
/// A board's ceramic resonator is good to about 0.5 %.
const TOLERANCE: f64 = 0.02;
/// The clocks must have parted by more than an adapter's latency can explain.
const LEAST_PARTING_S: f64 = 0.15;
/// The figure that the user was told stands until it is off by this share.
const RETOLD_AT: f64 = 0.1;

#[derive(Clone, Copy)]
struct Arrival {
    host_s: f64,
    /// How far the scans' own time is behind the computer's.
    lag_s: f64,
}

impl Arrival {
    fn promptest(self, other: Self) -> Self {
        if other.lag_s < self.lag_s {
            other
        } else {
            self
        }
    }
}

#[derive(Default)]
pub struct Pace {
    began: Option<Instant>,
    /// When the open window began, and its promptest arrival.
    open: Option<(f64, Arrival)>,
    closed: Vec<Arrival>,
    doublings: i32,
    /// The rate at which scans do come, while that is not the stated one.
    pub other_hz: Option<f64>,
}

impl Pace {
    /// A scan has just come, whose time by the stated rate is `counted_s`.
    pub fn add(&mut self, counted_s: f64, stated_hz: f64, now: Instant) {
        let host_s = (now - *self.began.get_or_insert(now)).as_secs_f64();
        let lag_s = host_s - counted_s;
        let arrival = Arrival { host_s, lag_s };
        let width_s = NARROWEST_S * 2f64.powi(self.doublings);
        let (since_s, promptest) = *self.open.get_or_insert((host_s, arrival));
        if host_s - since_s < width_s {
            self.open = Some((since_s, promptest.promptest(arrival)));
            return;
        }
        self.open = Some((host_s, arrival));
        self.closed.push(promptest);
        self.judge(stated_hz);
        if self.closed.len() == MOST_WINDOWS && width_s < WIDEST_S {
            let pairs = self.closed.as_chunks().0.iter();
            self.closed = pairs.map(|[a, b]| a.promptest(*b)).collect();
            self.doublings += 1;
        } else if self.closed.len() == MOST_WINDOWS {
            self.closed.remove(0);
        }
    }

    fn judge(&mut self, stated_hz: f64) {
        let windows = &self.closed;
        if windows.len() < LEAST_WINDOWS {
            return;
        }
        let slope =
            |pair: &[Arrival]| (pair[1].lag_s - pair[0].lag_s) / (pair[1].host_s - pair[0].host_s);
        let mut slopes: Vec<f64> = windows.windows(2).map(slope).collect();
        slopes.sort_by(f64::total_cmp);
        let (drift, quarter) = (slopes[slopes.len() / 2], slopes.len() / 4);
        let is_steady = slopes[quarter] * slopes[slopes.len() - 1 - quarter] > 0.0;
        let (first, last) = (windows[0], windows[windows.len() - 1]);
        let parting_s = (drift.abs() * (last.host_s - first.host_s))
            .min(drift.signum() * (last.lag_s - first.lag_s));
        let real_hz = stated_hz * (1.0 - drift);
        if drift.abs() < TOLERANCE / 2.0 {
            self.other_hz = None;
        } else if is_steady
            && drift.abs() > TOLERANCE
            && parting_s > LEAST_PARTING_S + 1.0 / stated_hz
            && (self.other_hz).is_none_or(|told_hz| (real_hz / told_hz - 1.0).abs() > RETOLD_AT)
        {
            self.other_hz = Some(real_hz);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use rand::rngs::Xoshiro256PlusPlus as Random;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Every figure told in two minutes, with its time. `arrives` delays a scan from its true time.
    fn told(stated_hz: f64, real_hz: f64, mut arrives: impl FnMut(f64) -> f64) -> Vec<(f64, f64)> {
        let (mut pace, began) = (Pace::default(), Instant::now());
        let (mut host_s, mut told) = (0.0f64, Vec::new());
        for scan in (0..(120.0 * real_hz) as u32).map(f64::from) {
            host_s = host_s.max(arrives(scan / real_hz));
            let before = pace.other_hz;
            let now = began + Duration::from_secs_f64(host_s);
            pace.add(scan / stated_hz, stated_hz, now);
            if pace.other_hz != before {
                told.extend(pace.other_hz.map(|hz| (host_s, hz)));
            }
        }
        told
    }

    fn in_bursts(every_s: f64) -> impl Fn(f64) -> f64 {
        move |time_s| (time_s / every_s).ceil() * every_s
    }

    #[test]
    fn a_wrong_rate_is_told_once_whether_too_high_or_too_low() {
        for (stated_hz, real_hz, within_s) in [
            (400.0, 100.0, 1.5),
            (10.0, 80.0, 1.5),
            (80.0, 10.0, 1.5),
            (100.0, 90.0, 3.0),
            (80.0, 83.0, 10.0),
            (1.0, 0.5, 10.0),
        ] {
            let told = told(stated_hz, real_hz, in_bursts(0.016));
            let [(when_s, hz)] = told[..] else {
                panic!("{stated_hz} {real_hz}: {told:?}")
            };
            let is_right = (hz / real_hz - 1.0).abs() < 0.05;
            assert!(when_s < within_s && is_right, "{real_hz}: {told:?}");
        }
    }

    #[test]
    fn bursts_stalls_and_a_slightly_slow_clock_raise_no_alarm() {
        let mut random = Random::seed_from_u64(1);
        for rate_hz in [1.0, 10.0, 80.0, 1000.0] {
            for every_s in [0.016, 0.1, 0.255, 0.7, 2.5] {
                assert_eq!(told(rate_hz, 0.995 * rate_hz, in_bursts(every_s)), []);
            }
            let stalling = |time_s| {
                let stalls = random.random_bool(0.5 / rate_hz);
                time_s + random.random_range(0.0..if stalls { 1.0 } else { 0.03 })
            };
            assert_eq!(told(rate_hz, rate_hz, stalling), [], "{rate_hz}");
            let buffered_at_first = |time_s: f64| time_s.max(30.0 + time_s / 1000.0);
            assert_eq!(told(rate_hz, rate_hz, buffered_at_first), []);
            let paused_once = |time_s| time_s + f64::from(time_s > 0.6);
            assert_eq!(told(rate_hz, rate_hz, paused_once), []);
        }
    }
}
