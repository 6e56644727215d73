//! The simulated dynamometer: plays scenes and turns their loads into imperfect counts.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use nalgebra::Matrix4;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use udm_protocol::Scan;

use super::script::{Loads, Script, UNLOADED};
use super::{Options, Random};
use crate::calibration::Calibration;
use crate::trace::Channel;

// In counts, of which about 800 make a newton and 100,000 a newton-metre.
const NOISE_RMS: f64 = 200.0;
const HUM: [f64; 4] = [220.0, 300.0, 180.0, 260.0];
const WARM_UP_DRIFT: [f64; 4] = [1500.0, -2200.0, 1800.0, 1200.0];
const GLITCH: f64 = 2e6;

const MAINS_HZ: f64 = 50.0;
const WARM_UP_S: f64 = 300.0;

/// A scene ready to play, with the generator of its noise.
pub struct Act {
    pub script: Script,
    pub random: Random,
    /// Until it has been raised.
    pub stopped: Option<Arc<AtomicBool>>,
    pub ended: Arc<AtomicBool>,
}

pub struct SimulatedBench {
    /// A row per channel and a column per load.
    counts_per_load: [[f64; 4]; 4],
    zero: Vec<f64>,
    idle_random: Random,
    /// The first is playing.
    pub acts: VecDeque<Act>,
    is_acting: bool,
    /// Since the scene, or the pause between scenes, began.
    time_s: f64,
    warm_s: f64,
    /// Faster than real time, pauses last as long as the reader happens to take. They then leave
    /// the zero alone, so that a seed always gives the same counts.
    drifts_in_pauses: bool,
    pub glitch_is_due: bool,
    /// The flags of scenes that have played out, or come to their stop.
    pub ended: Vec<Arc<AtomicBool>>,
}

impl SimulatedBench {
    pub fn new(options: &Options) -> Self {
        let calibration = Calibration::simulator();
        let matrix = calibration.matrix();
        let inverse = Matrix4::from_fn(|row, column| matrix[row][column])
            .try_inverse()
            .unwrap_or_default();
        Self {
            counts_per_load: inverse.transpose().into(),
            zero: calibration.default_zero(&Channel::raw_axes()),
            idle_random: Random::seed_from_u64(options.seed),
            acts: VecDeque::new(),
            is_acting: false,
            time_s: 0.0,
            warm_s: 0.0,
            drifts_in_pauses: options.speed <= 1.0,
            glitch_is_due: false,
            ended: Vec::new(),
        }
    }

    pub fn scan(&mut self, period_s: f64) -> Scan {
        if !self.is_acting && !self.acts.is_empty() {
            (self.is_acting, self.time_s) = (true, 0.0);
        }
        let (loads, random) = match self.acts.front_mut() {
            Some(act) => (sensed(&act.script, self.time_s, period_s), &mut act.random),
            None => (UNLOADED, &mut self.idle_random),
        };
        let hum = (TAU * MAINS_HZ * self.time_s).sin();
        let warmth = 1.0 - (-self.warm_s / WARM_UP_S).exp();
        let glitch = if std::mem::take(&mut self.glitch_is_due) {
            GLITCH
        } else {
            0.0
        };
        let scan = std::array::from_fn(|channel| {
            let [x, y, z, m] = self.counts_per_load[channel];
            let signal = x * loads[0] + y * loads[1] + z * loads[2] + m * loads[3];
            let noise = NOISE_RMS * random.sample::<f64, _>(StandardNormal) + HUM[channel] * hum;
            (self.zero[channel] + WARM_UP_DRIFT[channel] * warmth + signal + noise + glitch).round()
                as i32
        });
        self.time_s += period_s;
        if self.is_acting || self.drifts_in_pauses {
            self.warm_s += period_s;
        }
        if let Some(act) = self.acts.front_mut() {
            let has_come = self.time_s >= act.script.stop_s();
            self.ended.extend(act.stopped.take_if(|_| has_come));
        }
        if let Some(act) = self
            .acts
            .pop_front_if(|act| self.time_s >= act.script.duration_s())
        {
            self.is_acting = false;
            self.ended.push(act.ended);
        }
        scan
    }
}

/// The loads with the glitches that fall in this sampling period.
fn sensed(script: &Script, time_s: f64, period_s: f64) -> Loads {
    let mut loads = script.at(time_s);
    for &(at_s, axis, size) in &script.glitches {
        if (time_s..time_s + period_s).contains(&at_s) {
            loads[axis] += size;
        }
    }
    loads
}
