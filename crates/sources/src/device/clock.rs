//! A device's own clock or counter, which may skip, wrap at 2³² or begin again.

use super::sink::Sink;
use crate::trace::GapCause;

const WRAP: f64 = 4_294_967_296.0;
/// A longer step across the wrap is taken for a restart from a high reading.
const LONGEST_STEP_OVER_WRAP_S: f64 = 60.0;
/// The usual step is first taken as the median of this many.
const FIRST_STEPS: usize = 5;
/// This many long steps in a row mean that the device has slowed down.
const SLOWED_AFTER: u32 = 16;
/// The usual step is checked against each run of this many.
const REVIEWED_STEPS: usize = 16;

/// Ticks from one reading to the next, or None if the device has restarted between them.
pub fn ticks_between(earlier: f64, later: f64, ticks_per_s: f64) -> Option<f64> {
    let step = later - earlier;
    match step >= 0.0 {
        true => (step < WRAP / 2.0).then_some(step),
        false => {
            let longest = LONGEST_STEP_OVER_WRAP_S * ticks_per_s;
            Some(step + WRAP).filter(|step| (0.0..=longest).contains(step))
        }
    }
}

/// Times scans by their stamps, and finds gaps from steps much longer than usual.
pub struct Clock {
    ticks_per_s: f64,
    /// The last reading and when the host received it.
    last: Option<(f64, f64)>,
    /// A reading's time is `origin_s + (reading - origin_ticks) / ticks_per_s`.
    origin_s: f64,
    origin_ticks: f64,
    steps: Steps,
}

/// What is usual for the step between scans, in ticks.
#[derive(Default)]
struct Steps {
    first: Vec<f64>,
    usual: f64,
    weight: f64,
    jitter: f64,
    /// Stamps in whole ticks are rounded by up to one.
    rounding: f64,
    long_in_a_row: u32,
    recent: Vec<f64>,
}

impl Steps {
    fn is_long(&self, step: f64) -> bool {
        let limit = 1.5 * self.usual + 0.5 * self.rounding;
        let limit = limit
            .max(self.usual + 5.0 * self.jitter)
            .max(2.0 * self.rounding);
        self.first.len() == FIRST_STEPS && self.usual + self.rounding > 0.0 && step > limit
    }

    /// Under heavy loss the usual step can be learnt too long. It shows when all recent steps are
    /// multiples of a shorter one.
    fn review(&mut self) {
        let least = self.recent.iter().copied().fold(f64::INFINITY, f64::min);
        let slack = self.rounding + 0.05 * least;
        let singles = self.recent.iter().filter(|&&step| step <= least + slack);
        let single = singles.clone().sum::<f64>() / singles.clone().count() as f64;
        let is_multiple = |step: &f64| (step - (step / single).round() * single).abs() <= slack;
        let is_clear = single > 3.0 * self.rounding && singles.count() >= REVIEWED_STEPS / 4;
        if is_clear && self.usual > 1.2 * single && self.recent.iter().all(is_multiple) {
            (self.usual, self.weight, self.jitter) = (single, FIRST_STEPS as f64, 0.0);
        }
        self.recent.clear();
    }

    /// How many scans this step has passed over.
    fn take(&mut self, step: f64) -> u64 {
        self.recent.push(step);
        if self.recent.len() == REVIEWED_STEPS {
            self.review();
        }
        if self.is_long(step) {
            let lost = ((step / self.usual.max(0.01 * self.rounding)).round() - 1.0).max(1.0);
            self.long_in_a_row += 1;
            if self.long_in_a_row == SLOWED_AFTER {
                *self = Self::default();
            }
            return lost as u64;
        }
        self.long_in_a_row = 0;
        if self.first.len() < FIRST_STEPS {
            self.first.push(step);
            self.first.sort_by(f64::total_cmp);
            self.usual = self.first[self.first.len() / 2];
            self.weight = self.first.len() as f64;
            self.rounding = f64::from(self.first.iter().all(|step| step.fract() == 0.0));
        } else {
            self.weight = (self.weight + 1.0).min(1000.0);
            self.jitter += ((step - self.usual).abs() - self.jitter) / self.weight.min(32.0);
            self.usual += (step - self.usual) / self.weight;
        }
        0
    }
}

impl Clock {
    pub fn new(ticks_per_s: f64) -> Self {
        Self {
            ticks_per_s,
            last: None,
            origin_s: 0.0,
            origin_ticks: 0.0,
            steps: Steps::default(),
        }
    }

    /// Ticks from the last reading to this one, unless it would be a restart.
    pub fn step_to(&self, reading: f64) -> Option<f64> {
        let (last, _) = self.last.unwrap_or((reading, 0.0));
        ticks_between(last, reading, self.ticks_per_s)
    }

    /// Whether this reading is known to follow the last with nothing between.
    pub fn expects(&self, reading: f64) -> bool {
        let is_settled = self.steps.first.len() == FIRST_STEPS;
        is_settled
            && self
                .step_to(reading)
                .is_some_and(|step| !self.steps.is_long(step))
    }

    pub fn scan(
        &mut self,
        reading: f64,
        now_s: f64,
        scan: impl Iterator<Item = f64>,
        sink: &mut Sink,
    ) {
        match (self.last, self.step_to(reading)) {
            (None, _) => self.origin_ticks = reading,
            (Some((last, _)), Some(step)) => {
                if reading < last {
                    self.origin_ticks -= WRAP;
                }
                if let lost @ 1.. = self.steps.take(step) {
                    sink.gap(GapCause::Lost, Some(lost));
                }
            }
            (Some((_, heard_s)), None) => {
                let pause_s = (now_s - heard_s).max(self.steps.usual / self.ticks_per_s);
                self.origin_s = sink.last_s().unwrap_or(0.0) + pause_s.max(1e-6);
                self.origin_ticks = reading;
                sink.gap(GapCause::Restarted, None);
            }
        }
        self.last = Some((reading, now_s));
        sink.stamped(
            self.origin_s + (reading - self.origin_ticks) / self.ticks_per_s,
            scan,
        );
    }
}
