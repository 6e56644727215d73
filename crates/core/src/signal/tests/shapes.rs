//! Shapes that hands, testing machines and slow sensors make, and the doubts that they deserve.

use std::f64::consts::TAU;

use super::bench::{Motion, series};
use super::{find, kinds};
use crate::signal::*;
use crate::trace::{Series, Span};

/// Straight lines through these times and loads, with ±0.3 of noise, on a zero of 40.
fn drawn(rate_hz: f64, corners: &[(f64, f64)]) -> Series {
    let (mut random, end_s) = (Motion::new(7), corners[corners.len() - 1].0);
    series((0..=(end_s * rate_hz).round() as u32).map(|index| {
        let time_s = f64::from(index) / rate_hz;
        let next = corners
            .partition_point(|at| at.0 < time_s)
            .clamp(1, corners.len() - 1);
        let ((from_s, from), (to_s, to)) = (corners[next - 1], corners[next]);
        let load = from + (to - from) * (time_s - from_s) / (to_s - from_s);
        (
            time_s,
            40.0 + load + random.any(-0.15, 0.15) + random.any(-0.15, 0.15),
        )
    }))
}

/// Unloaded for two seconds, and then as these say, each a time from the one before.
fn moves(rate_hz: f64, moves: &[(f64, f64)]) -> Series {
    let mut corners = vec![(0.0, 0.0), (2.0, 0.0)];
    for (taken_s, load) in moves {
        corners.push((corners[corners.len() - 1].0 + taken_s, *load));
    }
    drawn(rate_hz, &corners)
}

#[track_caller]
fn reads(kind: EventKind, trace: &Series, loads: &[f64], doubts: &[&str]) -> Found {
    let found = find(kind, trace, Zeroing::Find).unwrap();
    let read: Vec<f64> = found
        .readings
        .iter()
        .map(|it| it.sign * it.magnitude.value)
        .collect();
    let is_near = |(read, load): (&f64, &f64)| (read - load).abs() < 0.01 * load.abs().max(50.0);
    assert!(
        read.len() == loads.len() && read.iter().zip(loads).all(is_near),
        "{read:?}"
    );
    assert_eq!(kinds(&found), doubts);
    // A kind without wording would show as its key.
    assert!(
        found
            .doubts
            .iter()
            .all(|it| !it.message.render(crate::message::Lang::Ru).contains('⟦'))
    );
    found
}

#[test]
fn a_round_top_that_sags_before_it_lets_go_is_read_at_its_highest() {
    let click = [
        (3.0, 96.0),
        (0.3, 100.0),
        (0.4, 98.0),
        (0.6, 90.0),
        (0.03, 10.0),
        (1.0, 10.0),
    ];
    reads(EventKind::Slip, &moves(80.0, &click), &[100.0], &[]);
    reads(
        EventKind::Trip,
        &moves(80.0, &click.repeat(3)),
        &[100.0; 3],
        &[],
    );
}

#[test]
fn a_fall_may_take_seconds_even_before_a_higher_stop() {
    let slow = [
        (5.0, 100.0),
        (1.5, 70.0),
        (2.0, 70.0),
        (1.0, 150.0),
        (0.3, 150.0),
        (0.6, 0.0),
        (1.0, 0.0),
    ];
    for count in [3, slow.len()] {
        reads(EventKind::Slip, &moves(80.0, &slow[..count]), &[100.0], &[]);
    }
    let click = [(6.0, 100.0), (1.2, 15.0), (1.0, 15.0)];
    reads(
        EventKind::Trip,
        &moves(80.0, &click.repeat(3)),
        &[100.0; 3],
        &[],
    );
}

#[test]
fn a_start_up_peak_of_one_sample_is_the_slip() {
    let pull = [(0.025, 100.0), (0.0125, 80.0), (3.0, 80.0), (20.0, 130.0)];
    reads(EventKind::Slip, &moves(80.0, &pull), &[100.0], &[]);
}

#[test]
fn a_slow_sensor_sees_a_full_release_in_a_few_readings() {
    let pull = |fall_s| moves(10.0, &[(8.0, 100.0), (fall_s, 0.0), (3.0, 0.0)]);
    reads(EventKind::Slip, &pull(0.2), &[100.0], &[]);
    reads(EventKind::Slip, &pull(0.4), &[100.0], &["gradual"]);
    reads(EventKind::Trip, &pull(0.4), &[100.0], &["gradual"]);
}

#[test]
fn a_record_may_end_just_after_the_break_or_under_load() {
    for rows in [1.0, 2.0] {
        reads(
            EventKind::Slip,
            &moves(50.0, &[(6.0, 100.0), (rows / 50.0, 30.0)]),
            &[100.0],
            &[],
        );
    }
    reads(
        EventKind::Slip,
        &moves(50.0, &[(6.0, 100.0)]),
        &[100.0],
        &["no_fall"],
    );
    reads(
        EventKind::Slip,
        &moves(50.0, &[(3.0, 100.0), (2.0, 100.0), (0.6, 0.0), (1.0, 0.0)]),
        &[100.0],
        &["no_fall"],
    );
}

#[test]
fn a_long_sawtooth_needs_no_time_column() {
    let teeth = [(40.0, 100.0), (1.0, 50.0)].repeat(300);
    let rows = moves(1.0, &[&[(30.0, 0.0), (40.0, 50.0)], &teeth[..]].concat());
    reads(EventKind::Trip, &rows, &[100.0; 300], &[]);
}

#[test]
fn of_short_pulls_between_long_rests_the_first_is_read_and_the_others_offered() {
    let pull = |load| [(90.0, 0.0), (1.0, load), (0.02, 0.0)];
    let pulls = moves(
        50.0,
        &[&pull(100.0)[..], &pull(120.0), &[(90.0, 0.0)]].concat(),
    );
    let found = reads(EventKind::Slip, &pulls, &[100.0], &["rival"]);
    let other = &found.alternatives[0];
    assert!((other.reading.magnitude.value - 120.0).abs() < 1.0 && other.instead_of == Some(0));
    reads(EventKind::Trip, &pulls, &[100.0, 120.0], &[]);
}

#[test]
fn a_pull_off_counts_from_the_free_stretch_whatever_the_offset() {
    let mut pull = drawn(
        5.0,
        &[
            (0.0, 110.0),
            (2.0, 110.0),
            (180.0, -100.0),
            (180.2, 0.0),
            (270.0, 0.0),
        ],
    );
    pull.values.iter_mut().for_each(|value| *value -= 40.0);
    reads(EventKind::Slip, &pull, &[-100.0], &[]);
    pull.values.iter_mut().for_each(|value| *value += 5000.0);
    reads(EventKind::Slip, &pull, &[-100.0], &["zero"]);
}

#[test]
fn holds_may_go_both_ways_and_end_under_load() {
    let loads = [50.0, 100.0, 0.0, -50.0, -100.0];
    let mut holds = moves(40.0, &loads.map(|load| [(0.4, load), (3.0, load)]).concat());
    holds.values.iter_mut().for_each(|value| *value -= 40.0);
    reads(EventKind::Steps, &holds, &[50.0, 100.0, -50.0, -100.0], &[]);
}

#[test]
fn a_short_step_with_ripple_and_a_small_one_without_are_plateaus() {
    let mut short = moves(
        500.0,
        &[(0.02, 100.0), (0.4, 100.0), (0.02, 0.0), (2.0, 0.0)],
    );
    for (value, time_s) in short.values.iter_mut().zip(&short.time_s) {
        *value += 0.08 * (*value - 40.0) * (TAU * 31.0 * time_s).sin();
    }
    reads(EventKind::Steps, &short, &[100.0], &[]);
    let loads = [50.0, 100.0, 101.5, 150.0];
    reads(
        EventKind::Steps,
        &moves(
            100.0,
            &loads.map(|load| [(0.1, load), (2.0, load)]).concat(),
        ),
        &loads,
        &[],
    );
}

#[test]
fn an_interval_that_begins_and_ends_under_load_counts_from_the_whole_traces_zero() {
    let within = |kind, trace: &Series, from_s, to_s| {
        let span = Some(Span::new(from_s, to_s));
        let found = find_each(kind, std::slice::from_ref(trace), span, Zeroing::Find).unwrap();
        Vec::from_iter(
            found[0]
                .readings
                .iter()
                .map(|it| it.magnitude.value.round()),
        )
    };
    let stairs = moves(
        50.0,
        &[50.0, 100.0, 150.0, 0.0]
            .map(|load| [(0.5, load), (3.0, load)])
            .concat(),
    );
    assert_eq!(within(EventKind::Steps, &stairs, 4.0, 8.0), [50.0, 100.0]);
    assert_eq!(within(EventKind::Steps, &stairs, 7.0, 8.0), [100.0]);
    assert_eq!(within(EventKind::Cut, &stairs, 6.5, 8.5), [100.0]);
    let clicks = moves(
        100.0,
        &[100.0, 120.0, 140.0]
            .map(|load| [(3.0, load), (0.01, 30.0)])
            .concat(),
    );
    assert_eq!(within(EventKind::Trip, &clicks, 6.0, 10.0), [120.0]);
    assert_eq!(within(EventKind::Slip, &clicks, 6.0, 10.0), [120.0]);
}

#[test]
fn strokes_pecks_and_a_weight_are_no_click_cut_or_slip() {
    let stroke = |load| [(0.3, load), (0.3, load), (0.25, 0.0), (0.2, 0.0)];
    let strokes = moves(
        100.0,
        &[60.0, 70.0, 80.0, 90.0, 100.0, 110.0].map(stroke).concat(),
    );
    assert!(find(EventKind::Trip, &strokes, Zeroing::Find).is_err());
    assert!(find(EventKind::Cut, &strokes, Zeroing::Find).is_err());
    let weight = moves(100.0, &[(0.1, 100.0), (5.0, 100.0), (0.1, 0.0), (2.0, 0.0)]);
    assert!(find(EventKind::Slip, &weight, Zeroing::Find).is_err());
}

#[test]
fn the_heavier_layer_is_the_cut_and_many_passes_are_not_teeth() {
    let light = [(0.3, 20.0), (3.0, 20.0), (0.02, 0.0), (0.1, 0.0)];
    let heavy = [(0.6, 100.0), (1.0, 100.0), (0.6, 0.0), (2.0, 0.0)];
    let found = reads(
        EventKind::Cut,
        &moves(100.0, &[light, heavy].concat()),
        &[100.0],
        &[],
    );
    assert_eq!(found.alternatives[0].reading.magnitude.value.round(), 20.0);
    let passes = [(0.1, 100.0), (2.0, 100.0), (0.1, 0.0), (0.6, 0.0)].repeat(24);
    reads(EventKind::Cut, &moves(100.0, &passes), &[100.0], &["rival"]);
}

#[test]
fn a_climb_that_outruns_the_sampling_is_imprecise() {
    let quick = moves(10.0, &[(1.5, 100.0), (0.1, 30.0), (2.0, 30.0)]);
    reads(EventKind::Slip, &quick, &[100.0], &["imprecise"]);
}

#[test]
fn a_top_at_a_rail_or_wrapped_round_is_overloaded() {
    let push = moves(
        80.0,
        &[
            (3.0, 100.0),
            (0.02, 60.0),
            (2.0, 60.0),
            (0.5, 0.0),
            (1.0, 0.0),
        ],
    );
    let changed = |change: &dyn Fn(f64) -> f64| {
        let values = push.values.iter().map(|value| change(*value)).collect();
        let trace = push.with(push.time_s.clone(), values);
        let found = find(EventKind::Slip, &trace, Zeroing::Find).unwrap();
        assert_eq!(
            found.first().overloaded,
            kinds(&found).contains(&"overload")
        );
        assert_eq!(
            found.first().overloaded,
            !cleaned(&trace).unwrap().0.overloads.is_empty()
        );
        (found.first().overloaded, found.first().magnitude.value)
    };
    assert!(!changed(&|value| value).0 && !changed(&f64::round).0);
    assert!(changed(&|value| value.min(131.7)).0);
    for limit in [1023.0, 32767.0, 8_388_607.0] {
        assert!(changed(&|value| (value * limit / 135.0).round().min(limit)).0);
        assert!(changed(&|value| (value * limit / -135.0).round().max(-limit - 1.0)).0);
    }
    let (is_flagged, peak) = changed(&|value| f64::from((value * 260.0) as i32 as i16));
    assert!(is_flagged && (peak / 26000.0 - 1.0).abs() < 0.01, "{peak}");
}

#[test]
fn a_slight_drop_on_the_way_to_a_break_is_only_offered_and_a_deep_one_is_read() {
    let pull = |after| {
        moves(
            50.0,
            &[
                (5.0, 70.0),
                (0.02, after),
                (4.0, 100.0),
                (0.02, 0.0),
                (2.0, 0.0),
            ],
        )
    };
    let found = reads(EventKind::Slip, &pull(64.0), &[100.0], &["rival"]);
    assert_eq!(found.alternatives[0].reading.magnitude.value.round(), 70.0);
    reads(EventKind::Slip, &pull(45.0), &[70.0], &["rival"]);
}
