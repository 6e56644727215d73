//! The drivers against devices played by Python, with other people's libraries.

use std::process::Command;

use super::start;
use crate::recordings::exported;
use crate::support::{Running, Sandbox};

fn double(script: &str, argument: &str) -> (Running, String) {
    let mut python = Command::new(std::env::var("UDM_PYTHON").expect("UDM_PYTHON names a Python"));
    python.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/whole/link"));
    python.args(["-B", "-W", "ignore", script, argument]);
    start(python)
}

#[test]
#[ignore = "needs Python with pymodbus and pyserial"]
fn pymodbus_is_read_through_late_and_missing_replies() {
    for trouble in ["late", "mute"] {
        let (sandbox, (_slave, port)) = (Sandbox::new(), double("modbus_slave.py", trouble));
        let recorded = sandbox.json(format!(
            "record --port {port} --driver modbus --preset owen-4td --samples 20"
        ));
        assert!(recorded["lost"].as_u64().unwrap() >= 1, "{recorded}");
        let rows = exported(&sandbox, 1);
        assert!(
            rows.len() == 20 && rows.iter().all(|row| row[1..] == [1.0, -0.5, 0.25, 2.0]),
            "{rows:?}"
        );
    }
}

#[test]
#[ignore = "needs Python with pymodbus and pyserial"]
fn pymodbus_is_read_register_by_register_and_its_exceptions_are_explained() {
    let (sandbox, (_slave, port)) = (Sandbox::new(), double("modbus_slave.py", "none"));
    let record =
        |registers: &str| format!("record --port {port} --samples 3 --register {registers}");
    sandbox.run(record(
        "Px=80,type=i32,scale=0.5 --register Py=82,type=f32,order=cdab,function=4 --register Pz=0x48,type=f32,slave=16 --register M=81,type=i16",
    ));
    assert_eq!(
        exported(&sandbox, 1)[2][1..],
        [-66.0, 1013.25, -0.5, -132.0]
    );
    sandbox.refuses(1, record("Py=256,type=f32"), "exception 02");
    sandbox.refuses(1, record("Py=80,type=i32,slave=5"), "slave 5");
}

#[test]
#[ignore = "needs Python with gsv86lib"]
fn a_gsv_that_its_makers_library_accepts_is_started_set_and_recognised() {
    let (sandbox, (_amplifier, port)) = (Sandbox::new(), double("gsv_double.py", ""));
    sandbox.run(format!(
        "record --port {port} --driver gsv --rate 200 --samples 50"
    ));
    let rows = exported(&sandbox, 1);
    assert_eq!(rows.len(), 50);
    for (row, number) in rows.iter().zip((0..).map(f64::from)) {
        assert_eq!(
            *row,
            [
                number / 200.0,
                1000.0 + number,
                2000.0 + number,
                3000.0 + number,
                4000.0 + number
            ]
        );
    }
    let again = sandbox.json(format!("record --port {port} --channels Py=8 --samples 5"));
    assert_eq!(
        (&again["device"], &again["rate_hz"]),
        (&"GSV".into(), &200.0.into())
    );
}

#[test]
#[ignore = "needs Linux and Python"]
fn the_doctor_finds_the_right_speed() {
    let (sandbox, (_sketch, port)) = (Sandbox::new(), double("slow_sketch.py", ""));
    let output = sandbox
        .command(&["doctor", "--port", &port, "--driver", "lines"])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        String::from_utf8(output.stdout)
            .unwrap()
            .contains("Use --baud 9600.")
    );
}
