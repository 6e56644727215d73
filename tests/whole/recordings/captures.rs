//! First contact from the command line: a board that boots, captures, and stock prints.

use std::process::{Command, Stdio};

use super::cable::{Cable, Recorder, lines};
use super::exported;
use crate::support::{Running, Sandbox, eventually, reference};

#[test]
fn a_booting_board_is_found_unaided_and_its_capture_gives_the_same_recording() {
    let sandbox = Sandbox::new();
    let mut simulate = sandbox.command(&[
        "simulate",
        "--boot",
        "--link",
        "port",
        "--fault",
        "drop scans=7 after_s=0.1",
    ]);
    simulate
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let _board = Running(simulate.spawn().unwrap());
    eventually("the port appears", || sandbox.path("port").read_link().ok());
    let live = sandbox.json("record --port port --duration 0.3 --capture wire.txt");
    assert_eq!(
        [&live["samples"], &live["gaps"], &live["rejected"]],
        [293, 1, 0]
    );
    let replayed = sandbox.json("record --replay wire.txt");
    assert_eq!(
        (&replayed["lost"], &replayed["simulated"]),
        (&7.into(), &true.into())
    );
    assert_eq!(exported(&sandbox, 1), exported(&sandbox, 2));
}

#[test]
fn a_replay_has_the_same_times_of_arrival_quotes_a_rejected_line_and_takes_other_options() {
    let sandbox = Sandbox::new();
    let mut cable = Cable::plug(&sandbox, "port");
    let recorder = Recorder::start(
        &sandbox,
        "--port port --driver lines --samples 2000 --capture wire.txt",
    );
    cable.send(format!(
        "\n{}1,ovf,3,4\n{}",
        lines(0..1000),
        lines(1000..2100)
    ));
    assert!(recorder.ends(0).1.contains("“1,ovf,3,4”"));
    sandbox.refuses(0, "record --replay wire.txt", "“1,ovf,3,4”");
    assert_eq!(exported(&sandbox, 1), exported(&sandbox, 2));
    sandbox.run("record --replay wire.txt --channels Py=2 --rate 10");
    assert_eq!(exported(&sandbox, 3)[5], [0.5, -5.0]);
}

#[test]
#[ignore = "needs UDM_REFERENCE and Python"]
fn the_reference_prints_are_all_read() {
    let mut score = Command::new(std::env::var_os("UDM_PYTHON").unwrap_or("python3".into()));
    score.arg(reference("score")).arg(env!("CARGO_BIN_EXE_udm"));
    let tally = score
        .arg(reference("prints/cases.json"))
        .output()
        .unwrap()
        .stdout;
    let tally = String::from_utf8(tally).unwrap();
    assert!(tally.starts_with("of 15: 15 right"), "{tally}");
}
