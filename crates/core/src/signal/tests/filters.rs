//! Filters, spectrum and statistics on sine waves.

use std::f64::consts::{SQRT_2, TAU};

use super::bench::series;
use crate::signal::stats::Stats;
use crate::signal::*;
use crate::trace::{Series, Span};

/// Four seconds of these frequencies and amplitudes on a level of 7.
fn waves(rate_hz: f64, waves: &[(f64, f64)]) -> Series {
    series((0..(4.0 * rate_hz) as u32).map(|index| {
        let time_s = f64::from(index) / rate_hz;
        let wave = |(hz, amplitude): &(f64, f64)| amplitude * (TAU * hz * time_s + 0.4).sin();
        (time_s, 7.0 + waves.iter().map(wave).sum::<f64>())
    }))
}

fn middle(series: &Series) -> Stats {
    stats(&crop(series, Span::new(1.0, 2.9995)).unwrap()).unwrap()
}

#[test]
fn the_low_pass_is_three_decibels_down_at_its_cutoff_and_shifts_nothing() {
    let filtered = |hz| low_pass(&waves(1000.0, &[(hz, 1.0)]), 20.0).unwrap();
    assert!((middle(&filtered(20.0)).std_dev.unwrap() - 0.5).abs() < 1e-3);
    assert!(middle(&filtered(200.0)).std_dev.unwrap() < 1e-3);
    let (before, after) = (waves(1000.0, &[(2.0, 1.0)]), filtered(2.0));
    assert!((500..3500).all(|at| (before.values[at] - after.values[at]).abs() < 1e-3));
    assert!(low_pass(&before, 500.0).is_err() && low_pass(&before, -1.0).is_err());
}

#[test]
fn the_notch_takes_out_wandering_or_aliased_hum_and_leaves_the_load() {
    for (rate_hz, mains_hz) in [(1000.0, 50.0), (1000.0, 50.15), (80.0, 50.0)] {
        let humming = waves(
            rate_hz,
            &[(2.0, 1.0), (mains_hz, 0.5), (3.0 * mains_hz, 0.1)],
        );
        let (clean, notched) = (
            waves(rate_hz, &[(2.0, 1.0)]),
            notch(&humming, 50.0).unwrap(),
        );
        let inner = clean.values.len() / 8..clean.values.len() * 7 / 8;
        let worst = inner
            .map(|at| (clean.values[at] - notched.values[at]).abs())
            .fold(0.0, f64::max);
        assert!(worst < 0.04, "{rate_hz} {mains_hz}: {worst}");
    }
    assert!(notch(&waves(10.0, &[]), 50.0).is_err());
}

#[test]
fn the_spectrum_reads_lines_between_its_bins() {
    let found = spectrum(&waves(1000.0, &[(49.9, 2.0), (333.37, 0.5)])).unwrap();
    assert_eq!(found.peaks.len(), 2);
    for (found, expected) in found.peaks.iter().zip([(49.9, 2.0), (333.37, 0.5)]) {
        assert!((found.0 - expected.0).abs() < 0.01 && (found.1 / expected.1 - 1.0).abs() < 0.005);
    }
}

#[test]
fn statistics_are_of_the_values_as_they_stand() {
    let found = middle(&waves(1000.0, &[(1.0, SQRT_2)]));
    assert_eq!(found.samples, 2000);
    assert!((found.mean - 7.0).abs() < 1e-9 && (found.rms - 50f64.sqrt()).abs() < 1e-9);
    assert!(
        (found.max - 7.0 - SQRT_2).abs() < 1e-4 && (found.max_time_s.fract() - 0.186).abs() < 0.002
    );
}

/// A sine wave of amplitude 10, sampled at these times and stamped as `stamp` says.
fn sampled(hz: f64, times: impl Iterator<Item = f64>, stamp: fn(f64) -> f64) -> Series {
    series(times.map(|time_s| (stamp(time_s), 10.0 * (TAU * hz * time_s).sin())))
}

fn steady(count: u32, rate_hz: f64) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| f64::from(index) / rate_hz)
}

#[test]
fn a_line_keeps_its_height_under_uneven_sampling_and_under_rounded_stamps() {
    let mut random = super::bench::Motion::new(1);
    let jittery = steady(8000, 100.0).map(|time_s| time_s + random.any(0.0, 0.009));
    let uneven = sampled(31.0, jittery, |time_s| time_s);
    let rounded = sampled(31.0, steady(8000, 100.0), |time_s| {
        (10.0 * time_s).round() / 10.0
    });
    for trace in [uneven, rounded] {
        let found = spectrum(&trace).unwrap();
        let (hz, amplitude) = found.peaks[0];
        assert!(
            (hz - 31.0).abs() < 0.4 && (amplitude - 10.0).abs() < 0.3,
            "{hz} {amplitude}"
        );
        assert_eq!(found.doubts[0].kind, "uneven");
    }
    assert!(
        spectrum(&waves(100.0, &[(31.0, 1.0)]))
            .unwrap()
            .doubts
            .is_empty()
    );
}

#[test]
fn a_spectrum_takes_in_both_sides_of_a_pause_and_says_what_it_leaves_out() {
    let mut paused = sampled(
        42.0,
        steady(1500, 250.0).filter(|at| !(2.4..3.9).contains(at)),
        |at| at,
    );
    paused.values[..600]
        .iter_mut()
        .for_each(|value| *value *= 1e-3);
    let found = spectrum(&paused).unwrap();
    assert!(found.peaks[0].1 > 5.0 && found.doubts.is_empty());
    paused.time_s[1100..]
        .iter_mut()
        .for_each(|time_s| *time_s += 5.0);
    assert_eq!(spectrum(&paused).unwrap().doubts[0].kind, "gap");
}

#[test]
fn the_low_pass_keeps_its_cutoff_where_the_rate_changes_and_a_ramp_to_its_ends() {
    let times = steady(800, 100.0).chain(steady(2000, 500.0).map(|time_s| 8.0 + time_s));
    let filtered = low_pass(&sampled(5.0, times, |time_s| time_s), 5.0).unwrap();
    for from_s in [3.0, 9.0] {
        let part = stats(&crop(&filtered, Span::new(from_s, from_s + 2.0)).unwrap()).unwrap();
        assert!((part.max - 10.0 / SQRT_2).abs() < 0.1, "{part:?}");
    }
    let ramp = series(steady(300, 100.0).map(|time_s| (time_s, 100.0 * time_s)));
    let filtered = low_pass(&ramp, 1.0).unwrap();
    assert!((0..300).all(|at| (filtered.values[at] - ramp.values[at]).abs() < 0.05));
}

#[test]
fn a_short_impact_is_kept_and_a_false_sample_dropped() {
    let mut quiet = waves(80.0, &[(13.7, 0.2)]);
    quiet.values[100..103].copy_from_slice(&[45.0, 100.0, 40.0]);
    quiet.values[200] = 100.0;
    let (sound, dropped) = cleaned(&quiet).unwrap();
    assert_eq!((dropped, sound.values[101]), (1, 100.0));
}
