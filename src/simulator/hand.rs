//! How a person's hand loads a rig: the shape of one effort, as shares of its peak.

use std::f64::consts::{PI, TAU};

use rand::RngExt;

use super::Random;

/// An effort is drawn in straight pieces this long.
pub const STEP_S: f64 = 0.004;

/// Goes from 0 to 1, and is level at both ends.
pub fn eased(along: f64) -> f64 {
    (1.0 - (PI * along).cos()) / 2.0
}

/// The fractions of a stretch at which its pieces end.
pub fn steps(duration_s: f64) -> impl Iterator<Item = f64> {
    let count = (duration_s / STEP_S).ceil();
    (1..=count as u32).map(move |step| f64::from(step) / count)
}

/// From the share `from` up to the moment when the part or the chuck lets go, a share for every
/// [`STEP_S`]. The greatest is exactly 1.
pub fn effort(from: f64, climb_s: f64, random: &mut Random) -> Vec<f64> {
    let mut shares = climb(from, climb_s, random);
    match random.random_range(0..3) {
        0 => {}
        1 => round_off(&mut shares, random),
        _ => {
            round_off(&mut shares, random);
            // The part creeps, or the balls ride over the edges of their seats.
            let (top, sag) = (shares[shares.len() - 1], random.random_range(0.02..0.1));
            let sagging = steps(random.random_range(0.3..1.0));
            shares.extend(sagging.map(|along| top * (1.0 - sag * eased(along))));
        }
    }
    tremble(&mut shares, random);
    let peak = shares.iter().copied().fold(f64::MIN, f64::max);
    shares.iter().map(|share| share / peak).collect()
}

/// Quickening or slowing, and at times with a pause on the way while the hand regrips.
fn climb(from: f64, duration_s: f64, random: &mut Random) -> Vec<f64> {
    let bend = random.random_range(0.7..1.4);
    let share = |along: f64| from + (1.0 - from) * along.powf(bend);
    let mut shares: Vec<f64> = steps(duration_s).map(share).collect();
    if random.random_bool(0.5) {
        let at = (random.random_range(0.4..0.7) * shares.len() as f64) as usize;
        let (held, pause) = (shares[at], steps(random.random_range(0.4..0.9)));
        shares.splice(at..at, pause.map(|along| held * (1.0 - 0.01 * along)));
    }
    shares
}

/// Goes on at the same slope, which dies away.
fn round_off(shares: &mut Vec<f64>, random: &mut Random) {
    let (top, duration_s) = (shares[shares.len() - 1], random.random_range(0.1..0.4));
    let rise = (top - shares[shares.len() - 2]) * duration_s / STEP_S;
    shares.extend(steps(duration_s).map(|along| top + rise * along * (1.0 - along / 2.0)));
}

/// Physiological tremor: 6 to 12 Hz, waxing and waning, and in proportion to the force.
fn tremble(shares: &mut [f64], random: &mut Random) {
    let size = random.random_range(0.001..0.01);
    let waves: [(f64, f64); 3] = std::array::from_fn(|_| {
        (
            random.random_range(6.0..12.0),
            random.random_range(0.0..TAU),
        )
    });
    for (step, share) in (0u32..).zip(shares) {
        let wave = |(hz, phase): &(f64, f64)| (TAU * hz * f64::from(step) * STEP_S + phase).sin();
        *share *= 1.0 + size * waves.iter().map(wave).sum::<f64>();
    }
}
