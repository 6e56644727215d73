//! Calibrations from made-up staircases and tables whose true matrix is known.

use serde_json::{Value, json};

use super::*;
use crate::analysis::source::About;
use crate::calibration::Calibration;
use crate::fit::Variable;
use crate::message::Result;
use crate::store::CalibrationStore;
use crate::trace::{Channel, Span, Trace};

/// Counts per newton or newton-metre: a row per channel, a column per load.
const RESPONSE: [[f64; 4]; 4] = [
    [800.0, -17.0, 9.0, 1500.0],
    [11.0, -820.0, -21.0, -900.0],
    [-24.0, 12.0, 760.0, 2100.0],
    [18.0, -9.0, -20.0, 100_000.0],
];

fn counts_of(loads: [f64; 4]) -> [f64; 4] {
    RESPONSE.map(|row| row.iter().zip(loads).map(|(gain, load)| gain * load).sum())
}

/// Three seconds a step at 100 Hz, with an offset, drift, ripple and a false sample in each step.
fn staircase(steps: &[[f64; 4]]) -> Trace {
    let mut trace = Trace::new(Channel::raw_axes());
    let steps = [&[[0.0; 4]], steps, &[[0.0; 4]]].concat();
    for scan in 0..300 * steps.len() {
        let time_s = scan as f64 / 100.0;
        trace.time_s.push(time_s);
        for (channel, counts) in counts_of(steps[scan / 300]).into_iter().enumerate() {
            let ripple = 40.0 * (scan as f64 * (1.9 + 0.2 * channel as f64)).sin();
            let glitch = if scan % 300 == 150 { -4e6 } else { 0.0 };
            trace.columns[channel].push(8e6 + 30.0 * time_s + counts + ripple + glitch);
        }
    }
    trace
}

fn loading_of(trace: &Trace, weights: Weights) -> Result<Loading> {
    let about = About {
        name: "bench.csv".to_owned(),
        simulated: false,
        recording: None,
        calibration: None,
        remarks: Default::default(),
    };
    Loading::of(trace, about, weights, false)
}

fn loading(fields: Value) -> Loading {
    let weights = Weights::new(&fields).unwrap();
    loading_of(&staircase(&weights.steps()), weights).unwrap()
}

fn kilograms(axis: &str) -> Value {
    json!({"axis": axis, "weights": "10; 20; 40", "unit": "kg"})
}

fn particulars(fields: Value) -> Particulars {
    Particulars::new(&fields).unwrap()
}

fn reading(calibration: &Calibration, loads: [f64; 4]) -> [f64; 4] {
    let converter = calibration.converter(&Channel::raw_axes(), Some(&[0.0; 4]));
    let mut scan = counts_of(loads);
    converter.unwrap().apply_scan(&mut scan);
    scan
}

#[test]
fn four_loadings_cancel_cross_talk_though_the_torque_weight_pulls_sideways() {
    let torque =
        json!({"axis": "M", "weights": "2;4;6", "unit": "kg", "arm_mm": 250, "arm_force": "-Py"});
    let loadings = [kilograms("Px"), kilograms("Py"), kilograms("Pz"), torque].map(loading);
    let calibration = from_loadings(&loadings, &particulars(json!({}))).unwrap();
    let loads = [100.0, -300.0, 50.0, 12.0];
    for (read, load) in reading(&calibration, loads).into_iter().zip(loads) {
        assert!((read / load - 1.0).abs() < 5e-4, "{read} for {load}");
    }
    let kept = Calibration::from_toml(&calibration.to_toml()).unwrap();
    assert_eq!(certificate(&kept).unwrap().warnings().count(), 0);
}

#[test]
fn one_axis_is_calibrated_alone_as_a_row_or_a_table() {
    for piecewise in [false, true] {
        let particulars = particulars(json!({"piecewise": piecewise, "ranges": {"Py": "3 000"}}));
        let calibration = from_loadings(&[loading(kilograms("Py"))], &particulars).unwrap();
        let read = reading(&calibration, [0.0, 150.0, 0.0, 0.0]);
        assert!((read[1] - 150.0).abs() < 0.05, "{read:?}");
        assert_eq!(read[0], -17.0 * 150.0);
        assert_eq!(calibration.range("Py"), Some(3000.0));
        assert_eq!(calibration.axes["Py"].table.is_empty(), !piecewise);
    }
}

#[test]
fn weights_that_keep_swaying_are_still_read() {
    let weights = Weights::new(&kilograms("Py")).unwrap();
    let slowly: Vec<_> = weights
        .steps()
        .into_iter()
        .flat_map(|step| [step; 3])
        .collect();
    let mut trace = staircase(&slowly);
    for (scan, counts) in trace.columns[1].iter_mut().enumerate().skip(300) {
        let load = slowly.get(scan / 300 - 1).map_or(0.0, |step| step[1]);
        *counts += 0.02 * RESPONSE[1][1] * load * (0.069 * scan as f64).sin();
    }
    let loadings = [loading_of(&trace, weights).unwrap()];
    let calibration = from_loadings(&loadings, &particulars(json!({}))).unwrap();
    let read = reading(&calibration, [0.0, 300.0, 0.0, 0.0])[1];
    assert!((read - 300.0).abs() < 0.6, "{read}");
}

#[test]
fn the_wrong_axis_wrong_weights_and_saturation_are_refused() {
    let weights = |axis| Weights::new(&kilograms(axis)).unwrap();
    let refusal = |trace, weights| loading_of(trace, weights).err().unwrap().to_string();
    let trace = staircase(&weights("Py").steps());
    assert!(refusal(&trace, weights("Px")).contains("channel Py far more"));
    let other = Weights::new(&json!({"axis": "Py", "weights": "10;20;30", "unit": "kg"}));
    assert!(refusal(&trace, other.unwrap()).contains("25; 50; 100; 50; 25"));
    let mut clipped = trace.clone();
    clipped.overloads[1].push(Span::new(9.0, 12.0));
    assert!(refusal(&clipped, weights("Py")).contains("saturated"));
}

#[test]
fn a_check_passes_a_sound_calibration_and_fails_a_gain_two_percent_off() {
    let calibration = from_loadings(&[loading(kilograms("Py"))], &particulars(json!({}))).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (newtons, holds) in [(200.0, true), (204.0, false)] {
        let weights = Weights::new(&json!({"axis": "Py", "weights": 200, "unit": "N"})).unwrap();
        let loading = loading_of(&staircase(&[[0.0, newtons, 0.0, 0.0]]), weights).unwrap();
        let calibrations = CalibrationStore::new(folder.path());
        let sheet = check(&loading, Some(calibration.clone()), &calibrations).unwrap();
        assert_eq!(sheet.data["holds"], holds);
        assert!((sheet.number("reading").unwrap() - newtons).abs() < 0.05);
    }
}

fn table(loads: &[[f64; 4]], axes: usize, channels: usize) -> Observations {
    let column = |name: &str, values: Vec<f64>| Variable::new(name, "N", values);
    let names = ["Px", "Py", "Pz", "M"];
    let noisy = |at, point: usize| counts_of(loads[point])[at] + ((point * point + at) % 5) as f64;
    Observations {
        loads: (0..axes)
            .map(|at| column(names[at], loads.iter().map(|row| row[at]).collect()))
            .collect(),
        counts: (0..channels)
            .map(|at| (0..loads.len()).map(|point| noisy(at, point)).collect())
            .map(|values| column("counts", values))
            .collect(),
        rows: (1..=loads.len()).collect(),
    }
}

#[test]
fn loads_that_cannot_determine_the_matrix_name_what_is_missing() {
    let steps = || (0..6).map(|step| 100.0 * f64::from(step));
    let two_axes = steps().flat_map(|load| [[load, 0.0, 0.0, 0.0], [0.0, load, 0.0, 0.0]]);
    let two_axes: Vec<_> = two_axes.collect();
    let refusal = |table: Observations| table.solve().err().unwrap().to_string();
    assert!(refusal(table(&two_axes, 3, 3)).contains("no loading along Pz"));
    let together: Vec<_> = steps().map(|load| [load, 2.0 * load, 0.0, 0.0]).collect();
    assert!(refusal(table(&together, 2, 2)).contains("Py only ever changes in step with Px"));
    let warnings = |channels| {
        let report = fit_report(&table(&two_axes, 2, channels)).unwrap();
        report.warnings().count()
    };
    assert_eq!((warnings(2), warnings(3)), (0, 1));
    let mut swapped = table(&two_axes, 2, 2);
    assert!(swapped.on_axes(&[], &[]).is_ok());
    swapped.counts.reverse();
    assert!(swapped.on_axes(&[], &[]).is_err());
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_damaged_file_is_refused_or_imported_as_one_that_reads_back(
        is_ours: bool,
        place in 0..400usize,
        length in 0..6usize,
        damage in r"[-0-9.,e=\[\]\n]{0,5}|nan|inf|1e308",
    ) {
        let settings = "[machine_tenso_calib_tenso_channel_%01]\nnum_points=2\nadc_values_0=100\n\
            normal_values_0=0\nadc_values_1=900\nnormal_values_1=50\nvalue_zero_offset=1\n";
        let ours = include_str!("../../tests/whole/calibration/format-1.toml");
        let mut letters: Vec<char> = if is_ours { ours } else { settings }.chars().collect();
        let start = place * (letters.len() - length) / 400;
        letters.splice(start..start + length, damage.chars());
        let text: String = letters.into_iter().collect();
        if let Ok(calibration) = import(&text, &json!({"force_unit": "N"})) {
            let _ = certificate(&calibration);
            proptest::prop_assert_eq!(Calibration::from_toml(&calibration.to_toml()), Ok(calibration));
        }
    }
}
