//! Particular situations: damage near an event, picks by hand, milling, and absurd input.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::bench::{Motion, Recorder, series};
use super::{find, kinds};
use crate::signal::*;
use crate::trace::{Gap, GapCause, Series, Span};

/// At 200 Hz, 100 N on a zero of 20 N.
fn recorded(motion: &mut Motion) -> Series {
    let recorder = Recorder {
        scale: 100.0,
        offset: 0.2,
        noise: 0.002,
        glitches: 0,
        ..motion.recorder(200.0)
    };
    motion.record(&recorder)
}

/// Breaks away at 100 N at 5 s, and slides at 70 N until 7 s.
fn push() -> Series {
    let mut motion = Motion::new(1);
    motion.hold(2.0, 2.0).go(1.0, 3.0, 3.0).snap(0.7);
    recorded(motion.hold(2.0, 2.0).release())
}

fn without(whole: &Series, span: Span) -> Series {
    let samples = whole
        .time_s
        .iter()
        .copied()
        .zip(whole.values.iter().copied());
    let mut rest =
        series(samples.filter(|(time_s, _)| !(span.start_s..span.end_s).contains(time_s)));
    rest.gaps.push(Gap {
        span,
        lost: None,
        cause: GapCause::Lost,
    });
    rest
}

#[track_caller]
fn reads(found: &Found, expected: f64, within: f64) {
    let value = found.first().magnitude.value;
    assert!(
        (value - expected).abs() < within,
        "{value} is not {expected}"
    );
}

fn breakaway(series: &Series) -> Found {
    find(EventKind::Slip, series, Zeroing::Find).unwrap()
}

#[test]
fn a_false_sample_is_neither_the_peak_nor_the_slip_wherever_it_falls() {
    for at in [0, 1, 700, 997, 998, 999, 1000, 1001, 1003, 1010] {
        for value in [0.0, 8_388_607.0] {
            let mut trace = push();
            trace.values[at] = value;
            reads(&breakaway(&trace), 100.0, 0.7);
        }
    }
}

#[test]
fn a_false_sample_that_dips_twice_as_far_as_a_rest_nearby_is_still_dropped() {
    let mut trace = push();
    trace.values[460] = 40.0 - trace.values[460];
    let found = breakaway(&trace);
    assert_eq!((found.glitches, kinds(&found)), (1, vec![]));
}

#[test]
fn a_gap_is_flagged_only_near_the_event_even_if_the_fall_is_in_it() {
    let flagged = |from_s, to_s| {
        let found = breakaway(&without(&push(), Span::new(from_s, to_s)));
        assert!((found.first().time_s() - 5.0).abs() < 0.3);
        found.first().near_gap
    };
    assert!(!flagged(3.0, 3.5) && flagged(4.7, 4.8) && flagged(4.8, 5.9));
}

#[test]
fn a_clipped_peak_is_flagged_as_overloaded() {
    let mut trace = push();
    assert!(!breakaway(&trace).first().overloaded);
    trace
        .values
        .iter_mut()
        .for_each(|value| *value = value.min(105.0));
    trace.overloads.push(Span::new(4.55, 5.0));
    assert!(breakaway(&trace).first().overloaded);
}

#[test]
fn a_part_may_let_go_while_the_hand_rests_and_a_second_push_is_reported() {
    let mut motion = Motion::new(2);
    for load in [0.8, 1.0] {
        motion
            .hold(2.0, 2.0)
            .go(load, 4.0, 4.0)
            .hold(2.0, 2.0)
            .snap(0.6);
        motion.hold(1.0, 1.0).release();
    }
    let found = breakaway(&recorded(&mut motion));
    reads(&found, 80.0, 0.5);
    assert_eq!(kinds(&found), ["held", "rival"]);
    assert!((found.alternatives[0].reading.magnitude.value - 100.0).abs() < 0.5);
}

#[test]
fn a_pick_snaps_to_a_peak_nearby_and_otherwise_stays_put() {
    let pick = |time_s| pick_peak(&push(), time_s, Zeroing::Find);
    reads(&pick(4.85).unwrap(), 100.0, 0.5);
    reads(&pick(5.2).unwrap(), 100.0, 0.5);
    reads(&pick(3.5).unwrap(), 50.0, 0.8);
    assert!(pick(40.0).is_err() && pick(f64::NAN).is_err());
    let over = |zeroing| pick_span(&push(), Span::new(5.5, 6.5), zeroing).unwrap();
    reads(&over(Zeroing::Find), 70.0, 0.2);
    reads(&over(Zeroing::Off), 90.0, 0.3);
}

#[test]
fn plateaus_keep_clear_of_the_moves_and_rests_are_idle() {
    let mut motion = Motion::new(3);
    motion.hold(3.0, 3.0);
    for load in [1.0, 0.0, -0.5, 0.0] {
        motion.go(load, 0.5, 0.5).hold(2.5, 2.5);
    }
    let found = find(EventKind::Steps, &recorded(&mut motion), Zeroing::Find).unwrap();
    let signs: Vec<f64> = found.readings.iter().map(|each| each.sign).collect();
    assert_eq!((signs, found.zero.idle.len()), (vec![1.0, -1.0], 3));
    let span = found.first().span;
    assert!(span.start_s > 3.5 && span.end_s < 6.0);
}

#[test]
fn a_milling_cut_is_averaged_over_its_teeth_in_every_component() {
    for (rate_hz, tooth_hz, duty) in [(1000.0, 50.0, 0.15), (2000.0, 13.0, 0.3), (500.0, 4.0, 0.5)]
    {
        let component = |mean: f64| {
            series((0..(12.0 * rate_hz) as u32).map(|index| {
                let time_s = f64::from(index) / rate_hz;
                let phase = (time_s * tooth_hz + 0.001).fract();
                let cutting = (2.0..10.0).contains(&time_s) && phase < duty;
                let ripple = (f64::from(index).powi(2) * 0.37).sin();
                (
                    time_s,
                    9.0 + ripple + if cutting { mean / duty } else { 0.0 },
                )
            }))
        };
        let cuts = find_each(
            EventKind::Cut,
            &[component(0.0), component(-200.0), component(30.0)],
            None,
            Zeroing::Find,
        )
        .unwrap();
        reads(&cuts[0], 0.0, 0.2);
        reads(&cuts[1], 200.0, 2.0);
        reads(&cuts[2], 30.0, 0.4);
        assert!(
            cuts.iter()
                .all(|cut| cut.first().span == cuts[0].first().span)
        );
    }
}

#[test]
fn readings_held_over_several_stamps_or_bunched_under_one_are_read() {
    let whole = push();
    let held = (0..5 * whole.values.len()).map(|at| (at as f64 / 1000.0, whole.values[at / 5]));
    let mut held = series(held);
    held.values[3000..3005].fill(900.0);
    reads(&breakaway(&held), 100.0, 1.0);
    let mut bunched = whole.clone();
    bunched
        .time_s
        .iter_mut()
        .for_each(|time_s| *time_s = (*time_s * 10.0 + 1e-6).floor() / 10.0);
    reads(&breakaway(&bunched), 100.0, 1.0);
}

#[test]
fn a_wandering_or_swaying_zero_is_no_slip_or_click() {
    for seed in 0..20 {
        let (mut motion, mut level) = (Motion::new(seed), 0.0);
        let trace = series((0..2000).map(|index| {
            let time_s = f64::from(index) / 100.0;
            level += motion.any(-1.0, 1.0);
            let wander = level + motion.any(-3.0, 3.0);
            let sway = (TAU * time_s * (seed as f64 / 8.0).powi(3)).sin();
            (time_s, if seed % 2 == 0 { wander } else { sway })
        }));
        for kind in [EventKind::Slip, EventKind::Trip] {
            assert!(
                find(kind, &trace, Zeroing::Find)
                    .ok()
                    .is_none_or(|found| !found.doubts.is_empty()),
                "{kind:?} {seed}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_samples_give_finite_readings_or_an_error(
        runs in prop::collection::vec((1..30usize, -3..4i32, -2..3i32, 0..12usize), 0..25),
        tick in prop::sample::select(vec![1e-7, 0.001, 0.02, 1.0]),
        size in prop::sample::select(vec![1e-200, 1.0, 1e90]),
    ) {
        let (mut time_s, mut value) = (0.0, 0.0);
        let steps = runs.iter().flat_map(|&(count, jump, slope, pace)| {
            (0..count).map(move |at| match at {
                0 => ([0.0, 500.0].get(pace).copied().unwrap_or(1.0), f64::from(jump.pow(3))),
                _ => (if pace == 2 { 0.0 } else { 1.0 }, f64::from(slope)),
            })
        });
        let trace = series(steps.map(|(ticks, change)| {
            (time_s, value) = (time_s + ticks * tick, value + change * size);
            (time_s, value)
        }));
        for zeroing in [Zeroing::Find, Zeroing::Off] {
            let picks = [
                pick_peak(&trace, 20.0 * tick, zeroing),
                pick_span(&trace, Span::new(9.0 * tick, 40.0 * tick), zeroing),
            ];
            let found = EventKind::ALL.map(|kind| find(kind, &trace, zeroing));
            for reading in found.into_iter().chain(picks).flatten().flat_map(|found| found.readings) {
                prop_assert!(reading.magnitude.value.is_finite() && reading.magnitude.standard().is_finite());
            }
        }
        for filtered in [low_pass(&trace, 0.1 / tick), notch(&trace, 50.0)].into_iter().flatten() {
            prop_assert!(filtered.values.iter().all(|value| value.is_finite()));
        }
        if let Ok(spectrum) = spectrum(&trace) {
            prop_assert!(spectrum.amplitudes.iter().all(|value| value.is_finite()));
        }
    }
}
