//! A seeded generator of traces: what a hand does, and what a recorder adds to it.

use std::f64::consts::TAU;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::trace::{Channel, Series};

/// A load over time, with 1 as its full size.
pub struct Motion {
    random: ChaCha8Rng,
    corners: Vec<(f64, f64)>,
    /// When ringing starts, its amplitude and its frequency.
    rings: Vec<(f64, f64, f64)>,
    /// The times and loads that should be read.
    pub truth: Vec<(f64, f64)>,
}

/// Amounts are shares of the full load.
#[derive(Debug, Clone)]
pub struct Recorder {
    pub rate_hz: f64,
    /// The full load, with its sign.
    pub scale: f64,
    pub offset: f64,
    pub drift_per_s: f64,
    pub noise: f64,
    pub hum: f64,
    pub mains_hz: f64,
    pub glitches: usize,
    pub quantum: f64,
    /// By what share of a step the times of sampling wander.
    pub jitter: f64,
    /// How many times each reading is logged.
    pub copies: usize,
    /// A tremor of the hand or the machine, as a share of the load at the time.
    pub tremor: f64,
    /// The time constant of the amplifier, which smooths noise and load alike.
    pub lag_s: f64,
}

impl Motion {
    pub fn new(seed: u64) -> Self {
        Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            corners: vec![(0.0, 0.0)],
            rings: Vec::new(),
            truth: Vec::new(),
        }
    }

    pub fn any(&mut self, low: f64, high: f64) -> f64 {
        self.random.random_range(low..=high)
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.random.random_bool(share)
    }

    pub fn end(&self) -> (f64, f64) {
        self.corners[self.corners.len() - 1]
    }

    /// Moves to a load, taking between the two times.
    pub fn go(&mut self, load: f64, least_s: f64, most_s: f64) -> &mut Self {
        let time_s = self.end().0 + self.any(least_s, most_s);
        self.corners.push((time_s, load));
        self
    }

    pub fn hold(&mut self, least_s: f64, most_s: f64) -> &mut Self {
        self.go(self.end().1, least_s, most_s)
    }

    pub fn mark(&mut self) -> &mut Self {
        self.truth.push(self.end());
        self
    }

    pub fn snap(&mut self, load: f64) -> &mut Self {
        let depth = self.end().1 - load;
        self.go(load, 0.01, 0.03);
        let ring = (
            self.end().0,
            depth * self.any(0.1, 0.3),
            self.any(20.0, 45.0),
        );
        self.rings.push(ring);
        self
    }

    /// Climbs to a load, perhaps stopping to regrip on the way.
    pub fn climb(&mut self, load: f64, regrips: usize) -> &mut Self {
        for _ in 0..regrips {
            if self.chance(0.5) {
                let part = self.end().1 + (load - self.end().1) * self.any(0.25, 0.75);
                let sagged = part * self.any(0.97, 1.0);
                self.go(part, 0.5, 2.0).go(sagged, 0.4, 1.0);
            }
        }
        self.go(load, 1.2, 4.0)
    }

    pub fn slip(&mut self) -> &mut Self {
        if self.chance(0.4) {
            let touch = self.any(0.03, 0.1);
            self.go(touch, 0.2, 0.2).go(0.0, 0.2, 0.2).hold(0.5, 1.0);
        }
        let sliding = self.any(0.55, 0.9);
        self.climb(1.0, 2).mark().snap(sliding);
        if self.chance(0.35) {
            for _ in 0..3 {
                let stuck = self.any(sliding + 0.04, 0.98);
                self.go(stuck, 0.3, 0.6).snap(sliding);
            }
        }
        self.hold(1.0, 2.0);
        if self.chance(0.3) {
            let stop = self.any(1.2, 1.8);
            self.go(stop, 0.6, 1.0).hold(0.3, 0.3);
        }
        self
    }

    pub fn clicks(&mut self) -> &mut Self {
        for _ in 0..self.any(3.0, 5.9) as usize {
            let (peak, rest) = (self.any(0.9, 1.0), self.any(-0.06, 0.28));
            self.climb(peak, 1).mark().snap(rest).hold(0.3, 1.0);
        }
        self
    }

    pub fn staircase(&mut self) -> &mut Self {
        for step in 1..=6 {
            let load = (f64::from(step) + self.any(-0.12, 0.12)) / 6.0;
            let overshoot = if self.chance(0.5) {
                self.any(0.0, 0.03)
            } else {
                0.0
            };
            self.go(load + overshoot, 0.3, 1.0)
                .go(load, 0.3, 0.3)
                .mark();
            self.hold(1.2, 3.0);
        }
        self
    }

    pub fn release(&mut self) -> &mut Self {
        self.go(0.0, 0.4, 1.0).hold(1.0, 2.0)
    }

    pub fn recorder(&mut self, rate_hz: f64) -> Recorder {
        Recorder {
            rate_hz,
            scale: 10f64.powf(self.any(0.0, 4.0)) * if self.chance(0.5) { -1.0 } else { 1.0 },
            offset: self.any(-0.3, 0.3),
            drift_per_s: self.any(-3e-4, 3e-4),
            noise: self.any(0.002, 0.01),
            // Below this rate the mains aliases into the load's own band.
            hum: if rate_hz > 60.0 && self.chance(0.6) {
                self.any(0.01, 0.05)
            } else {
                0.0
            },
            mains_hz: if self.chance(0.8) { 50.0 } else { 60.0 } + self.any(-0.1, 0.1),
            glitches: if self.chance(0.6) {
                self.any(1.0, 6.0) as usize
            } else {
                0
            },
            quantum: 0.0,
            jitter: 0.0,
            copies: 1,
            tremor: 0.0,
            lag_s: 0.0,
        }
    }

    fn load(&self, time_s: f64) -> f64 {
        let next = self.corners.partition_point(|corner| corner.0 <= time_s);
        let next = next.clamp(1, self.corners.len() - 1);
        let ((from_s, from), (to_s, to)) = (self.corners[next - 1], self.corners[next]);
        let ringing = |&(start_s, amplitude, hz): &(f64, f64, f64)| match time_s - start_s {
            age @ 0.0..0.4 => -amplitude * (-age / 0.03).exp() * (TAU * hz * age).sin(),
            _ => 0.0,
        };
        from + (to - from) * (time_s - from_s) / (to_s - from_s)
            + self.rings.iter().map(ringing).sum::<f64>()
    }

    pub fn record(&mut self, with: &Recorder) -> Series {
        let count = (self.end().0 * with.rate_hz) as usize;
        let phase = self.any(0.0, TAU);
        let mut samples: Vec<(f64, f64)> = Vec::with_capacity(count);
        let tremors = [(); 4].map(|()| (self.any(1.0, 10.0), self.any(0.0, TAU)));
        let follows = 1.0 - (-1.0 / (with.rate_hz * with.lag_s)).exp();
        let mut amplified = with.offset;
        for index in 0..count {
            let late = if with.jitter > 0.0 {
                self.any(0.0, with.jitter)
            } else {
                0.0
            };
            let time_s = (index as f64 + late) / with.rate_hz;
            let tremor: f64 = tremors
                .iter()
                .map(|(hz, phase)| (TAU * hz * time_s + phase).sin())
                .sum();
            let sensed = self.load(time_s) * (1.0 + with.tremor * tremor / 2f64.sqrt())
                + with.offset
                + with.drift_per_s * time_s
                + with.noise * self.random.sample::<f64, _>(StandardNormal)
                + with.hum * (TAU * with.mains_hz * time_s + phase).sin();
            amplified += follows * (sensed - amplified);
            let mut value = amplified;
            if with.quantum > 0.0 {
                value = (value / with.quantum).round() * with.quantum;
            }
            samples.push((time_s, value));
        }
        for _ in 0..with.glitches {
            let size = self.any(0.3, 3.0) * if self.chance(0.5) { -1.0 } else { 1.0 };
            samples[self.random.random_range(0..count)].1 += size;
        }
        let logged = samples.into_iter().flat_map(|(time_s, value)| {
            std::iter::repeat_n((time_s, value * with.scale), with.copies)
        });
        series(logged)
    }
}

pub fn series(samples: impl Iterator<Item = (f64, f64)>) -> Series {
    let (time_s, values) = samples.unzip();
    Series {
        channel: Channel::new("Py", "N"),
        time_s,
        values,
        gaps: Vec::new(),
        overloads: Vec::new(),
    }
}
