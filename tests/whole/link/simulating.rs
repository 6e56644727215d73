//! The simulator as a process of its own.

use std::io::Write;

use super::start;
use crate::support::{Running, Sandbox, assert_close, eventually};

fn simulate(sandbox: &Sandbox, options: &[&str]) -> (Running, String) {
    let mut command = sandbox.command(&[&["simulate"], options].concat());
    command.stderr(std::fs::File::create(sandbox.path("said")).unwrap());
    start(command)
}

#[test]
fn a_scene_and_a_fault_from_flags_are_recorded_with_no_driver_named() {
    let sandbox = Sandbox::new();
    let (scene, fault) = ("weights loads=[[0,250,0,0]]", "drop scans=50 after_s=0,5");
    let (_simulator, port) = simulate(
        &sandbox,
        &["--speed", "100", "--play", scene, "--fault", fault],
    );
    let recorded = sandbox.json(format!("record --port {port} --samples 8000"));
    assert_eq!(
        (&recorded["lost"], &recorded["simulated"]),
        (&50.into(), &true.into())
    );
    let steps = sandbox.json("analyze steps 1 --channel Py");
    assert_close(&steps["steps"][0]["mean"], 250.0, 0.002);
}

#[test]
fn lines_on_stdin_direct_it_and_a_wrong_one_does_not_stop_it() {
    let sandbox = Sandbox::new();
    let (mut simulator, _) = simulate(&sandbox, &["--link", "port"]);
    let mut stdin = simulator.0.stdin.take().unwrap();
    let mut tell = |line: &str, is_plugged: bool| {
        writeln!(stdin, "{line}").unwrap();
        eventually(line, || {
            (sandbox.path("port").is_symlink() == is_plugged).then_some(())
        });
    };
    tell("dance\ntrip clicks=two\nunplug duration_s=1000", false);
    tell("trip clicks=2\nreplug", true);
    tell("quit", false);
    assert!(simulator.0.wait().unwrap().success());
    let said = sandbox.read("said");
    for expected in ["“dance” is none of: shift", "“clicks=two”", "clicks=2: "] {
        assert!(said.contains(expected), "{said}");
    }
}

#[test]
fn it_refuses_a_senseless_scene_and_never_replaces_a_file() {
    let sandbox = Sandbox::new();
    sandbox.refuses(
        2,
        &["simulate", "--play", "trip gap_mm=99"],
        "gap_mm: must be from 0",
    );
    sandbox.write("notes", "mine");
    sandbox.fails(1, "simulate --link notes");
    assert_eq!(sandbox.read("notes"), "mine");
}

#[test]
fn the_doctor_finds_the_simulator_sound_and_measures_its_noise_and_hum() {
    let sandbox = Sandbox::new();
    let (_simulator, port) = simulate(&sandbox, &["--speed", "3"]);
    let report = sandbox.json(&["doctor", "--port", &port, "--duration", "1"]);
    assert_eq!(report["findings"], serde_json::json!([]));
    assert_close(&report["rate_hz"], 1000.0, 1e-9);
    assert_close(&report["channels"][1]["noise"], 200.0, 0.25);
    assert_close(&report["channels"][1]["hum"], 300.0, 0.25);
}
