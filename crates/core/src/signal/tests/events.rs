//! Slips, clicks, plateaus and cuts across rates and recorders, and traces that hold none.

use super::bench::{Motion, Recorder};
use super::find;
use crate::signal::robust::median;
use crate::signal::{EventKind, Zeroing};

const RATES_HZ: [f64; 6] = [80.0, 100.0, 125.0, 200.0, 333.0, 1000.0];
const PEAKS: [EventKind; 2] = [EventKind::Slip, EventKind::Trip];

/// `UDM_TRIALS` multiplies the number of traces, for a wider survey than a test can afford.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let times = std::env::var("UDM_TRIALS").map_or(1, |times| times.parse().unwrap());
    0..count * times
}

fn perform(kind: EventKind, motion: &mut Motion) -> &mut Motion {
    match kind {
        EventKind::Slip => motion.slip(),
        EventKind::Trip => motion.clicks(),
        EventKind::Steps => motion.staircase(),
        EventKind::Cut => motion.go(1.0, 0.05, 2.0).mark().hold(3.0, 8.0),
    }
}

pub fn usual(kind: EventKind, motion: &mut Motion) {
    perform(kind, motion.hold(1.5, 3.0)).release();
}

/// Reads `count` traces of each kind. A reading without a doubt is held to `slack` times the aim:
/// 2 % of a peak, 1 % of full load for a level, and 0.5 % in the median.
pub fn survey(
    name: &str,
    count: u64,
    slack: f64,
    make: impl Fn(EventKind, &mut Motion, u64) -> Recorder,
) {
    let (mut faults, mut outcomes) = (Vec::new(), Vec::new());
    for kind in EventKind::ALL {
        let limit = slack * if PEAKS.contains(&kind) { 0.02 } else { 0.01 };
        let mut errors = Vec::new();
        for seed in seeds(count) {
            let mut motion = Motion::new(seed);
            let recorder = make(kind, &mut motion, seed);
            let found = find(kind, &motion.record(&recorder), Zeroing::Find);
            let is_doubted = found.as_ref().is_ok_and(|found| !found.doubts.is_empty());
            let readings = found.map_or(Vec::new(), |found| found.readings);
            let (mut is_right, mut covered) = (readings.len() == motion.truth.len(), 0);
            for (reading, &(time_s, load)) in readings.iter().zip(&motion.truth) {
                let off = reading.magnitude.value - load * recorder.scale.abs();
                let error = off / recorder.scale.abs() / if reading.is_peak() { load } else { 1.0 };
                let late_s = (reading.time_s() - time_s).abs();
                is_right &= error.abs() <= limit
                    && reading.sign == recorder.scale.signum()
                    && (!reading.is_peak()
                        || late_s <= (0.03 * time_s).max(0.05) + 1.5 / recorder.rate_hz);
                covered += usize::from(off.abs() <= reading.magnitude.expanded());
                errors.push(error.abs());
            }
            outcomes.push([
                1,
                usize::from(is_right),
                usize::from(is_doubted),
                readings.len(),
                covered,
            ]);
            if !is_right && !is_doubted {
                let read: Vec<_> = readings
                    .iter()
                    .map(|it| (it.time_s(), it.magnitude.value / recorder.scale.abs()))
                    .collect();
                let what = format!("{read:.3?} for {:.3?}", motion.truth);
                faults.push(format!("{kind:?} {seed}: {what}, {recorder:.4?}"));
            }
        }
        println!(
            "{name} {kind:?}: median error {:.2} %",
            100.0 * median(&errors)
        );
        assert!(median(&errors) < 0.005 * slack, "{kind:?}");
    }
    let [traces, right, doubted, read, covered] =
        std::array::from_fn(|at| outcomes.iter().map(|each| each[at]).sum::<usize>());
    println!(
        "{name}: {right} of {traces} right, {doubted} doubted; {covered} of {read} within their interval"
    );
    assert!(
        faults.is_empty(),
        "wrong in silence:\n{}",
        faults.join("\n")
    );
    assert!(100 * right >= 95 * traces && 3 * doubted <= traces);
    // The truth leaves out a tremor and an amplifier's lag, which no trace can tell from the load.
    assert!(
        100 * covered >= if name == "shaky" { 85 } else { 90 } * read,
        "the 95 % intervals are too narrow"
    );
}

fn rate(seed: u64) -> f64 {
    RATES_HZ[seed as usize % RATES_HZ.len()]
}

#[test]
fn ordinary_traces() {
    survey("ordinary", 36, 1.0, |kind, motion, seed| {
        usual(kind, motion);
        motion.recorder(rate(seed))
    });
}

#[test]
fn fast_rates() {
    survey("fast", 2, 1.0, |kind, motion, seed| {
        usual(kind, motion);
        motion.recorder([3000.0, 50_000.0, 10_000.0][seed as usize % 3])
    });
}

/// At 10 Hz a quick climb gains 8 % between two samples, and the fall may start anywhere there.
#[test]
fn slow_rates() {
    survey("slow", 30, 2.5, |kind, motion, seed| {
        usual(kind, motion);
        motion.recorder([10.0, 20.0, 40.0][seed as usize % 3])
    });
}

#[test]
fn quantised_and_noise_free_values() {
    survey("quantised", 12, 1.0, |kind, motion, seed| {
        usual(kind, motion);
        let (noise, quantum) =
            [(0.0, 0.0), (0.0, 0.005), (0.002, 0.01), (0.0002, 0.002)][seed as usize % 4];
        Recorder {
            noise,
            quantum,
            hum: 0.0,
            ..motion.recorder(rate(seed / 4))
        }
    });
}

#[test]
fn uneven_and_repeated_stamps() {
    survey("uneven", 10, 1.0, |kind, motion, seed| {
        usual(kind, motion);
        Recorder {
            jitter: 0.8,
            copies: 1 + seed as usize % 4,
            ..motion.recorder(rate(seed))
        }
    });
}

#[test]
fn long_idle_stretches_and_strong_drift() {
    survey("idle", 4, 1.0, |kind, motion, seed| {
        let idle_s = if seed % 2 == 0 { 300.0 } else { 3.0 };
        perform(kind, motion.hold(2.0, idle_s))
            .release()
            .hold(0.5, idle_s);
        Recorder {
            drift_per_s: motion.any(-1.0, 1.0) * if seed % 2 == 0 { 5e-4 } else { 4e-3 },
            ..motion.recorder(rate(seed % 4))
        }
    });
}

#[test]
fn no_lead_in_or_no_tail() {
    survey("one end", 12, 1.5, |kind, motion, seed| {
        match seed % 2 {
            0 => perform(kind, motion.hold(1.5, 3.0)),
            _ => perform(kind, motion).release(),
        };
        Recorder {
            drift_per_s: 0.0,
            ..motion.recorder(rate(seed / 2))
        }
    });
}

#[test]
fn a_trembling_hand_and_a_slow_amplifier() {
    survey("shaky", 12, 1.5, |kind, motion, seed| {
        usual(kind, motion);
        Recorder {
            tremor: motion.any(0.0, 0.005),
            lag_s: motion.any(0.0, 0.015),
            ..motion.recorder(rate(seed))
        }
    });
}

#[test]
fn a_bench_that_vibrates() {
    survey("vibrating", 8, 1.0, |kind, motion, seed| {
        usual(kind, motion);
        Recorder {
            hum: 0.04,
            mains_hz: motion.any(8.0, 35.0),
            ..motion.recorder(rate(seed))
        }
    });
}

#[test]
fn other_ways_of_loading() {
    survey("varied", 24, 1.0, |kind, motion, seed| {
        motion.hold(1.0, 3.0);
        let way = seed / 6 % 4;
        match (kind, way) {
            // The part flies off.
            (EventKind::Slip, 0) => motion.climb(1.0, 2).mark().snap(0.0),
            // Static friction gives way gradually.
            (EventKind::Slip, 1) => motion
                .climb(1.0, 1)
                .mark()
                .go(0.75, 0.05, 0.15)
                .hold(0.2, 2.0),
            // The hand lets go a good part of the load to regrip, and the stop is far higher.
            (EventKind::Slip, 2) => {
                motion.go(0.3, 1.0, 2.0).go(0.26, 0.15, 0.4).hold(0.2, 1.0);
                motion
                    .go(0.5, 1.0, 2.0)
                    .mark()
                    .snap(0.35)
                    .hold(0.5, 1.0)
                    .go(1.5, 1.0, 2.0)
            }
            // A testing machine takes a minute.
            (EventKind::Slip, _) => motion
                .go(1.0, 30.0, 60.0)
                .mark()
                .go(0.7, 0.1, 0.4)
                .hold(2.0, 5.0),
            (EventKind::Trip, 0) => motion.climb(1.0, 1).mark().snap(0.1).hold(0.5, 1.0),
            // Turned without a pause: slowly, quickly, and with half the torque staying on.
            (EventKind::Trip, _) => {
                let (climb_s, rest) = [(1.0, 0.1), (0.5, 0.2), (0.8, 0.55)][way as usize - 1];
                for _ in 0..12 {
                    motion.go(1.0, climb_s, 1.2 * climb_s).mark().snap(rest);
                }
                &mut *motion
            }
            // Weights: there and back; taken off in between; a single one; of uneven sizes.
            (EventKind::Steps, _) => {
                let loads: &[f64] = match way {
                    0 => &[0.25, 0.5, 0.75, 1.0, 0.75, 0.5, 0.25],
                    1 => &[0.3, 0.0, 0.6, 0.0, 1.0],
                    2 => &[1.0],
                    _ => &[0.05, 0.1, 0.2, 0.5, 0.55, 1.0],
                };
                for &load in loads {
                    motion.go(load, 0.02, 0.5);
                    if load > 0.0 {
                        motion.mark();
                    }
                    motion.hold(1.5, 6.0);
                }
                &mut *motion
            }
            // A drill's long entry and its breakthrough; a shock on entry; a touch beforehand.
            (EventKind::Cut, 0) => motion
                .go(1.0, 2.0, 4.0)
                .mark()
                .hold(4.0, 6.0)
                .go(1.3, 0.2, 0.4),
            (EventKind::Cut, 1) => motion
                .go(1.6, 0.05, 0.1)
                .go(1.0, 0.2, 0.5)
                .mark()
                .hold(3.0, 6.0),
            (EventKind::Cut, 2) => {
                motion.go(0.4, 0.1, 0.2).go(0.0, 0.1, 0.2).hold(1.0, 2.0);
                motion.go(1.0, 0.1, 0.5).mark().hold(3.0, 6.0)
            }
            (EventKind::Cut, _) => motion.go(1.0, 0.02, 0.1).mark().hold(0.6, 1.0),
        };
        motion.release();
        let recorder = motion.recorder(rate(seed));
        Recorder {
            noise: recorder.noise / 2.0,
            ..recorder
        }
    });
}

fn never(
    kinds: &[EventKind],
    seeds: impl IntoIterator<Item = u64>,
    make: impl Fn(&mut Motion, Recorder) -> Recorder,
) {
    let mut invented = Vec::new();
    for seed in seeds {
        let mut motion = Motion::new(seed);
        let recorder = motion.recorder([10.0, 80.0, 200.0, 1000.0, 25.0][seed as usize % 5]);
        let recorder = make(motion.hold(1.5, 3.0), recorder);
        let series = motion.record(&recorder);
        for &kind in kinds {
            if let Ok(found) = find(kind, &series, Zeroing::Find)
                && found.doubts.is_empty()
            {
                invented.push(format!(
                    "{kind:?} {seed}: {:.2?} {recorder:.4?}",
                    found.first().span
                ));
            }
        }
    }
    assert!(
        invented.is_empty(),
        "{} invented\n{}",
        invented.len(),
        invented.join("\n")
    );
}

#[test]
fn noise_drift_hum_and_glitches_are_no_event() {
    // These drift through the converter's codes with no idle stretch, resting on two of them.
    let resting_on_codes = [424, 1759, 1874];
    never(
        &EventKind::ALL,
        seeds(20).chain(resting_on_codes),
        |motion, recorder| {
            motion.hold(1.0, 20.0);
            let (noise, quantum) =
                [(0.0, 0.0), (0.002, 0.01), (recorder.noise, 0.0)][motion.any(0.0, 2.9) as usize];
            Recorder {
                drift_per_s: motion.any(-1.0, 1.0).powi(3) * 0.05,
                noise,
                quantum,
                ..recorder
            }
        },
    );
}

#[test]
fn a_load_taken_off_by_hand_is_no_slip_or_click() {
    never(&PEAKS, seeds(30), |motion, recorder| {
        motion.climb(1.0, 2).hold(0.001, 0.001);
        if motion.chance(0.5) {
            motion.hold(0.1, 2.0);
        }
        motion.release();
        recorder
    });
}

#[test]
fn a_shaky_cut_is_no_slip_or_click() {
    never(&PEAKS, seeds(15), |motion, recorder| {
        motion
            .go(1.0, 0.05, 1.0)
            .hold(3.0, 6.0)
            .go(0.0, 0.02, 0.5)
            .hold(1.0, 2.0);
        Recorder {
            tremor: motion.any(0.0, 0.05),
            ..recorder
        }
    });
}

#[test]
fn a_staircase_is_no_slip_or_click() {
    never(&PEAKS, seeds(20), |motion, recorder| {
        motion.staircase();
        if motion.chance(0.5) {
            for step in (0..6).rev() {
                motion.go(f64::from(step) / 6.0, 0.02, 0.6).hold(1.5, 3.0);
            }
        }
        motion.go(0.0, 0.02, 1.0).hold(1.0, 2.0);
        recorder
    });
}

#[test]
fn a_ramp_is_no_plateau_or_cut() {
    never(
        &[EventKind::Steps, EventKind::Cut],
        seeds(20),
        |motion, recorder| {
            motion.go(1.0, 2.0, 20.0).go(0.0, 0.4, 10.0).hold(1.0, 2.0);
            recorder
        },
    );
}
