//! The Arduino firmware's real images, run in simavr and recorded through a pseudo-terminal.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

use crate::support::Sandbox;

/// Gain 64 and a 2.5 V reference put the end of the 24-bit scale at 78.125 mV.
const ADS1256_COUNTS_PER_VOLT: f64 = 8_388_608.0 / 0.078_125;
/// The volts on the four channels, and how fast the first of them rises.
const BRIDGES: [f64; 5] = [0.001, -0.002, 0.03, -0.05, 0.0005];

static BUILD: LazyLock<PathBuf> = LazyLock::new(|| {
    let build = Path::new(env!("CARGO_TARGET_TMPDIR")).join("firmware");
    let made = Command::new("make")
        .current_dir(protocol_folder().join("arduino"))
        .args(["--silent", "--always-make", "all", "rig"])
        .arg(format!("BUILD={}", build.display()))
        .args(["onboard-ide.elf", "ads1256-ide.elf"].map(|image| build.join(image)))
        .status();
    assert!(made.unwrap().success());
    build
});

fn protocol_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("firmware-protocol")
}

/// What `udm record` says, and the raw rows: time, Px, Py, Pz, M.
fn record(image: &str, fault: &str, volts: [f64; 5], options: &str) -> (Value, Vec<Vec<f64>>) {
    let mut rig = Command::new(BUILD.join("rig"));
    rig.arg(BUILD.join(image).with_extension("elf")).arg(fault);
    rig.args(volts.map(|volts| volts.to_string()));
    let (mut rig, port) = crate::link::start(rig);
    let sandbox = Sandbox::new();
    let line = format!("record --port {port} --driver udm {options}");
    let recorded = sandbox.json(line);
    assert!(
        rig.0.try_wait().unwrap().is_none(),
        "the rig saw a rule broken"
    );
    (recorded, crate::recordings::exported(&sandbox, 1))
}

/// The steady channels must be exact. The rising one is a clock: a scan whose index is off by one
/// misses its value by a whole period's rise.
#[track_caller]
fn assert_bridges(rows: &[Vec<f64>], rate_hz: f64) {
    let rise = BRIDGES[4] * ADS1256_COUNTS_PER_VOLT;
    let steady = [1, 2, 3].map(|channel| (BRIDGES[channel] * ADS1256_COUNTS_PER_VOLT).round());
    for row in rows {
        assert_eq!(row[2..], steady);
        let lag_s = (row[0] - rows[0][0]) - (row[1] - rows[0][1]) / rise;
        assert!(lag_s.abs() < 0.1 / rate_hz, "{row:?} is {lag_s} s out");
    }
}

#[test]
#[ignore = "needs gcc-avr, arduino-core-avr and libsimavr-dev"]
fn the_c_codec_passes_the_golden_frames() {
    let golden = protocol_folder().join("golden.txt");
    let frames = std::fs::read_to_string(&golden).unwrap();
    let is_frame = |line: &&str| line.starts_with("good ") || line.starts_with("bad ");
    let mut checker = Command::new(BUILD.join("golden"));
    let output = checker
        .stdin(std::fs::File::open(golden).unwrap())
        .output()
        .unwrap();
    let verdicts = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{verdicts}");
    assert_eq!(
        verdicts.lines().count(),
        frames.lines().filter(is_frame).count()
    );
}

#[test]
#[ignore = "needs gcc-avr, arduino-core-avr and libsimavr-dev"]
fn an_ads1256_gives_each_bridge_on_its_channel_at_every_rate() {
    let makefile = [10, 50, 100, 250, 500].map(|rate| ("ads1256", rate));
    for (image, rate) in makefile.into_iter().chain([("ads1256-ide", 500)]) {
        let options = format!("--rate {rate} --samples {rate}");
        let (recorded, rows) = record(image, "none", BRIDGES, &options);
        assert_eq!(
            [&recorded["lost"], &recorded["gaps"]],
            [0, 0],
            "{image} {rate}"
        );
        assert_eq!(rows.len(), rate);
        assert_bridges(&rows, rate as f64);
    }
}

#[test]
#[ignore = "needs gcc-avr, arduino-core-avr and libsimavr-dev"]
fn the_onboard_adc_gives_each_voltage_on_its_channel_at_one_scale_for_every_rate() {
    let volts = [1.0, 2.0, 3.0, 4.5, 0.0];
    let makefile = [50, 100, 250, 500, 1000].map(|rate| ("onboard", rate));
    for (image, rate) in makefile.into_iter().chain([("onboard-ide", 1000)]) {
        let options = format!("--rate {rate} --samples {rate}");
        let (recorded, rows) = record(image, "none", volts, &options);
        assert_eq!(
            [&recorded["lost"], &recorded["gaps"]],
            [0, 0],
            "{image} {rate}"
        );
        assert_eq!((rows.len(), &recorded["overloaded"]), (rate, &false.into()));
        // simavr's ADC gives volts / 5 V × 1023, rounded down.
        let expected = volts.map(|volts| (volts / 5.0 * 1023.0).floor() * 64.0 - 32768.0);
        assert!(rows.iter().all(|row| row[1..] == expected[..4]), "{rows:?}");
    }
}

#[test]
#[ignore = "needs gcc-avr, arduino-core-avr and libsimavr-dev"]
fn an_input_past_the_scale_is_flagged() {
    for (image, volts) in [
        ("onboard", [1.0, 2.0, 5.0, 3.0, 0.0]),
        ("ads1256", [0.0, -0.1, 0.0, 0.0, 0.0]),
    ] {
        let (recorded, _) = record(image, "none", volts, "--samples 50");
        assert_eq!(recorded["overloaded"], true, "{image}");
    }
}

#[test]
#[ignore = "needs gcc-avr, arduino-core-avr and libsimavr-dev"]
fn dropped_scans_are_counted_exactly_and_the_rest_keep_their_times() {
    for fault in ["slow-line", "brown-out"] {
        let (recorded, rows) = record("ads1256", fault, BRIDGES, "--rate 500 --samples 700");
        let periods = ((rows[699][0] - rows[0][0]) * 500.0).round();
        assert!(periods > 699.0, "{fault} dropped nothing");
        assert_eq!(recorded["lost"], (periods - 699.0) as u64, "{fault}");
        assert_bridges(&rows, 500.0);
    }
}

#[test]
#[ignore = "needs gcc-avr, arduino-core-avr and libsimavr-dev"]
fn the_watchdog_brings_a_hung_board_back() {
    // It hangs every other second, so that no one run can give this many scans.
    let (recorded, rows) = record("ads1256", "hang", BRIDGES, "--samples 550");
    assert_eq!(rows.len(), 550);
    assert_ne!(recorded["gaps"], 0);
}
