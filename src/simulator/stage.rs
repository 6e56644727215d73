//! Plays a scene out: the loads that its law gives, as hands would apply them.

use std::f64::consts::PI;

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::Serialize;

use super::script::{Loads, M, PY, Script, UNLOADED, on};
use super::{Random, Scene, hand, law};
use crate::engineering::pole_area::Placement;
use crate::engineering::tap::Chuck;
use crate::message::Result;
use crate::signal::EventKind;

/// The relative standard deviation between plays.
const SCATTER: f64 = 0.015;

/// What a perfect instrument would show of one play, its scatter included.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Truth {
    /// The breakaway force, or each click's torque.
    pub peaks: Vec<f64>,
    /// Px, Py, Pz and M of each step or weight, or of the steady cut.
    pub plateaus: Vec<[f64; 4]>,
}

impl Scene {
    pub(super) fn stage(&self, random: &mut Random) -> Result<(Script, Truth)> {
        let mut stage = Stage {
            script: Script::new(),
            truth: Truth::default(),
            random,
        };
        stage.pause(1.5, 2.0);
        match *self {
            Self::Shift {
                diameter_mm,
                height_mm,
                offset_mm,
            } => {
                let area = Placement::new(
                    diameter_mm,
                    law::POLE_WIDTH_MM,
                    law::GAP_WIDTH_MM,
                    offset_mm,
                )?
                .area();
                stage.shift(
                    PY,
                    law::SHIFT_C * height_mm.powf(law::SHIFT_X) * area.powf(law::SHIFT_Y),
                );
            }
            Self::Trip { gap_mm, clicks } => {
                let chuck = Chuck {
                    friction: law::CHUCK_FRICTION,
                    ..Chuck::EXAMPLE
                };
                (0..clicks)
                    .for_each(|_| stage.click(M, chuck.trip_torque(chuck.force_at_gap(gap_mm))));
            }
            Self::Deflect {
                compliance_um_per_n,
                step_mm,
                steps,
            } => {
                let mm_per_n = (compliance_um_per_n + law::MACHINE_COMPLIANCE_UM_PER_N) / 1000.0;
                for step in 1..=steps {
                    // The handwheel is set by eye, to a micrometre or two.
                    let travel_mm =
                        f64::from(step) * step_mm - law::BACKLASH_MM + 0.0015 * stage.normal();
                    stage.plateau(on(PY, travel_mm / mm_per_n));
                }
            }
            Self::Cut {
                depth_mm,
                feed_mm,
                speed_m_min,
            } => {
                let force = |[c, x, y, n]: [f64; 4]| {
                    c * depth_mm.powf(x) * feed_mm.powf(y) * speed_m_min.powf(n)
                };
                let [px, py, pz] = law::TURNING.map(force);
                const BLANK_MM: f64 = 60.0;
                stage.cut(
                    [px, py, pz, 0.0],
                    0.25,
                    speed_m_min / 0.06 / (PI * BLANK_MM),
                );
            }
            Self::Drill {
                diameter_mm,
                feed_mm,
            } => {
                let [pz, m] =
                    law::DRILLING.map(|[c, q, y]| c * diameter_mm.powf(q) * feed_mm.powf(y));
                const SPEED_M_MIN: f64 = 20.0;
                stage.cut(
                    [0.0, 0.0, pz, m],
                    0.7,
                    SPEED_M_MIN / 0.06 / (PI * diameter_mm),
                );
            }
            Self::Weights { ref loads } => loads.iter().for_each(|&loads| stage.plateau(loads)),
            Self::Given { event, ref loads } => {
                loads.iter().for_each(|&loads| stage.event(event, loads))
            }
        }
        stage.add_glitches();
        let is_by_hand = matches!(
            self,
            Self::Shift { .. }
                | Self::Trip { .. }
                | Self::Deflect { .. }
                | Self::Given {
                    event: EventKind::Slip | EventKind::Trip,
                    ..
                }
        );
        if is_by_hand && stage.random.random_bool(0.25) {
            // The student stops the recording first, and only then takes the load off.
            stage.script.stop_here();
            stage.pause(3.0, 4.0);
        }
        stage.ramp(0.4, 0.8, UNLOADED);
        stage.pause(1.5, 2.0);
        Ok((stage.script, stage.truth))
    }
}

/// Writes a script as a person's hands would play it: never twice the same.
struct Stage<'a> {
    script: Script,
    truth: Truth,
    random: &'a mut Random,
}

impl Stage<'_> {
    fn between(&mut self, least: f64, most: f64) -> f64 {
        self.random.random_range(least..most)
    }

    fn normal(&mut self) -> f64 {
        self.random.sample(StandardNormal)
    }

    fn scattered(&mut self, value: f64) -> f64 {
        value * (SCATTER * self.normal()).exp()
    }

    fn pause(&mut self, least_s: f64, most_s: f64) {
        let duration_s = self.between(least_s, most_s);
        self.script.hold(duration_s);
    }

    fn ramp(&mut self, least_s: f64, most_s: f64, loads: Loads) {
        let duration_s = self.between(least_s, most_s);
        self.script.ramp(duration_s, loads);
    }

    fn rise(&mut self, axis: usize, peak: f64, duration_s: f64) {
        let from = self.script.loads()[axis] / peak;
        for share in hand::effort(from, duration_s, self.random) {
            self.script.ramp(hand::STEP_S, on(axis, share * peak));
        }
        self.truth.peaks.push(peak);
    }

    /// At once or, with oil under the part or a soft wrist, over up to `longest_s`. Says whether
    /// it was at once.
    fn fall(&mut self, axis: usize, load: f64, longest_s: f64) -> bool {
        if self.random.random_bool(0.55) {
            self.script.snap(on(axis, load));
            return true;
        }
        let (from, duration_s) = (self.script.loads()[axis], self.between(0.1, longest_s));
        for along in hand::steps(duration_s) {
            let load = from + (load - from) * hand::eased(along);
            self.script.ramp(hand::STEP_S, on(axis, load));
        }
        false
    }

    fn shift(&mut self, axis: usize, force: f64) {
        let peak = self.scattered(force);
        if self.random.random_bool(0.3) {
            // The screw touches the part and backs off.
            self.ramp(0.15, 0.25, on(axis, 0.05 * peak));
            self.ramp(0.15, 0.25, UNLOADED);
            self.pause(0.5, 0.9);
        }
        let duration_s = self.between(2.5, 4.0);
        self.rise(axis, peak, duration_s);
        let sliding = self.between(0.65, 0.82) * peak;
        if self.fall(axis, sliding, 1.5) && self.random.random_bool(0.6) {
            for _ in 0..3 {
                // It sticks and slips again.
                let again = self.between(0.88, 0.96) * peak;
                self.ramp(0.35, 0.55, on(axis, again));
                self.script.snap(on(axis, sliding));
            }
        }
        self.pause(1.0, 1.6);
        if self.random.random_bool(0.25) {
            // It runs into a stop, so the greatest force is not the breakaway.
            let stop = self.between(1.15, 1.4) * peak;
            self.ramp(0.6, 0.9, on(axis, stop));
            self.pause(0.3, 0.5);
        }
    }

    fn click(&mut self, axis: usize, torque: f64) {
        let (peak, duration_s) = (self.scattered(torque), self.between(1.3, 2.0));
        self.rise(axis, peak, duration_s);
        let rest = self.between(0.02, 0.2) * peak;
        self.fall(axis, rest, 0.5);
        self.pause(0.4, 0.7);
    }

    fn event(&mut self, event: EventKind, loads: Loads) {
        const SPINDLE_HZ: f64 = 9.0;
        match (event, loads.iter().position(|load| *load != 0.0)) {
            (_, None) => self.pause(1.8, 2.4),
            (EventKind::Slip, Some(axis)) => self.shift(axis, loads[axis]),
            (EventKind::Trip, Some(axis)) => self.click(axis, loads[axis]),
            (EventKind::Cut, _) => self.cut(loads, 0.5, SPINDLE_HZ),
            (EventKind::Steps, _) => {
                // A load that is repeated is taken off in between.
                if self.truth.plateaus.last() == Some(&loads) {
                    self.ramp(0.4, 0.8, UNLOADED);
                    self.pause(1.5, 2.0);
                }
                self.plateau(loads);
            }
        }
    }

    fn plateau(&mut self, loads: Loads) {
        self.ramp(0.35, 0.55, loads);
        self.pause(1.8, 2.4);
        self.truth.plateaus.push(loads);
    }

    fn cut(&mut self, loads: Loads, entry_s: f64, spindle_hz: f64) {
        let loads = loads.map(|load| self.scattered(load));
        self.script.ramp(entry_s, loads);
        let duration_s = self.between(4.0, 5.0);
        self.script.ripple(duration_s, spindle_hz, 0.03);
        self.truth.plateaus.push(loads);
    }

    /// Up to two false samples while the bench is loaded, each larger than the load.
    fn add_glitches(&mut self) {
        for _ in 0..self.random.random_range(0..=2) {
            let time_s = self.between(2.0, self.script.duration_s());
            let loads = self.script.at(time_s);
            let loaded = (0..loads.len()).find(|&axis| loads[axis] != 0.0);
            // A small load may spike upwards too, without reaching the end of the range.
            if let Some(axis) = loaded {
                let is_small = loads[axis].abs() < if axis == M { 15.0 } else { 2000.0 };
                let sign = if is_small && self.random.random_bool(0.6) {
                    1.0
                } else {
                    -1.0
                };
                let size = sign * self.between(1.2, 2.0) * loads[axis];
                self.script.glitches.push((time_s, axis, size));
            }
        }
    }
}
