//! `udm simulate`, `ports` and `doctor`, and the drivers against devices written by others.

#[cfg(unix)]
mod doubles;
#[cfg(unix)]
mod simulating;

use crate::support::{Sandbox, assert_has};

#[test]
fn ports_are_an_array_in_json_and_a_list_in_russian() {
    let sandbox = Sandbox::new();
    assert!(sandbox.json("ports").is_array());
    assert_has(sandbox.run("ports --lang ru"), "Последовательные порты");
}

#[test]
fn a_missing_port_is_a_fault_and_a_senseless_option_is_bad_usage() {
    let sandbox = Sandbox::new();
    sandbox.refuses(1, "doctor --port absent", "Check the USB cable");
    sandbox.refuses(2, "doctor --port absent --rate 0", "rate");
    sandbox.refuses(2, "doctor --port absent --driver modbus", "--preset");
}

/// Starts a device that prints its port as its first line.
#[cfg(unix)]
pub fn start(mut command: std::process::Command) -> (crate::support::Running, String) {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut device = crate::support::Running(child);
    let mut lines = BufReader::new(device.0.stdout.take().unwrap()).lines();
    (device, lines.next().expect("the device started").unwrap())
}
