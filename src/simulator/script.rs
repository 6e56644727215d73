//! The true loads of a scene as a function of time.

use std::f64::consts::TAU;

/// Px, Py and Pz in newtons, and M in newton-metres.
pub type Loads = [f64; 4];

pub const PY: usize = 1;
pub const M: usize = 3;
pub const UNLOADED: Loads = [0.0; 4];
/// The dynamometer with a part on it rings at this frequency, and dies away with this time constant.
const RING_HZ: f64 = 32.0;
const RING_DECAY_S: f64 = 0.035;

/// A load along one axis.
pub fn on(axis: usize, load: f64) -> Loads {
    let mut loads = UNLOADED;
    loads[axis] = load;
    loads
}

/// Straight lines between knots, with ringing after sudden drops and a ripple during a cut.
#[derive(Debug, Clone)]
pub struct Script {
    knots: Vec<Knot>,
    /// A false sample each: its time, channel, and size as a load.
    pub glitches: Vec<(f64, usize, f64)>,
    early_stop_s: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
struct Knot {
    time_s: f64,
    loads: Loads,
    /// Of the stretch that begins here.
    texture: Texture,
}

#[derive(Debug, Clone, Copy)]
enum Texture {
    Smooth,
    Ringing(Loads),
    Ripple { hz: f64, share: f64 },
}

impl Script {
    pub fn new() -> Self {
        let start = Knot {
            time_s: 0.0,
            loads: UNLOADED,
            texture: Texture::Smooth,
        };
        Self {
            knots: vec![start],
            glitches: Vec::new(),
            early_stop_s: None,
        }
    }

    fn last(&self) -> Knot {
        self.knots[self.knots.len() - 1]
    }

    fn set_texture(&mut self, texture: Texture) {
        let last = self.knots.len() - 1;
        self.knots[last].texture = texture;
    }

    pub fn duration_s(&self) -> f64 {
        self.last().time_s
    }

    pub fn stop_s(&self) -> f64 {
        self.early_stop_s.unwrap_or(self.duration_s())
    }

    /// What follows is not meant to be recorded.
    pub fn stop_here(&mut self) {
        self.early_stop_s = Some(self.duration_s());
    }

    /// The loads at its end so far.
    pub fn loads(&self) -> Loads {
        self.last().loads
    }

    pub fn ramp(&mut self, duration_s: f64, loads: Loads) {
        let time_s = self.duration_s() + duration_s;
        self.knots.push(Knot {
            time_s,
            loads,
            texture: Texture::Smooth,
        });
    }

    pub fn hold(&mut self, duration_s: f64) {
        self.ramp(duration_s, self.last().loads);
    }

    /// Falls to `loads` at once, and rings through the next stretch.
    pub fn snap(&mut self, loads: Loads) {
        let before = self.last().loads;
        self.ramp(0.008, loads);
        self.set_texture(Texture::Ringing(std::array::from_fn(|axis| {
            0.15 * (loads[axis] - before[axis])
        })));
    }

    /// Holds with a ripple once per turn of the spindle, for a whole number of turns.
    pub fn ripple(&mut self, duration_s: f64, hz: f64, share: f64) {
        self.set_texture(Texture::Ripple { hz, share });
        self.hold((duration_s * hz).ceil() / hz);
    }

    pub fn at(&self, time_s: f64) -> Loads {
        let next = self
            .knots
            .partition_point(|knot| knot.time_s <= time_s)
            .max(1);
        let (from, Some(to)) = (&self.knots[next - 1], self.knots.get(next)) else {
            return UNLOADED;
        };
        let since_s = time_s - from.time_s;
        let along = since_s / (to.time_s - from.time_s);
        let (amplitudes, wave) = match from.texture {
            Texture::Smooth => (UNLOADED, 0.0),
            Texture::Ringing(amplitudes) => (
                amplitudes,
                (-since_s / RING_DECAY_S).exp() * (TAU * RING_HZ * since_s).sin(),
            ),
            Texture::Ripple { hz, share } => (from.loads, share * (TAU * hz * since_s).sin()),
        };
        std::array::from_fn(|axis| {
            from.loads[axis] + along * (to.loads[axis] - from.loads[axis]) + amplitudes[axis] * wave
        })
    }
}
