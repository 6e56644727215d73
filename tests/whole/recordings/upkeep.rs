//! Checking, backing up and merging from the command line.

use serde_json::json;

use super::cable::{Cable, Recorder, assert_lines, lines, stored};
use super::exported;
use crate::support::Sandbox;

#[test]
fn a_backup_made_while_recording_merges_and_is_completed_later() {
    let (bench, home) = (Sandbox::new(), Sandbox::new());
    let mut cable = Cable::plug(&bench, "port");
    let recorder = Recorder::start(
        &bench,
        "--port port --driver lines --rate 100 --samples 200",
    );
    cable.send(format!("\n{}", lines(0..120)));
    stored(&bench, 120);
    let copy = bench.json(&["backup", "Копия"])["path"]
        .as_str()
        .unwrap()
        .to_owned();
    cable.send(lines(120..200));
    recorder.ends(0);
    assert_eq!(bench.json(&["list", "--data", &copy])[0]["samples"], 120);

    let data = bench.path("data").display().to_string();
    let added = |arguments: &[&str]| {
        let merged = home.json(arguments);
        json!([merged["recordings"], merged["extended"]])
    };
    assert_eq!(added(&["merge", &copy]), json!([1, 0]));
    assert_eq!(added(&["merge", &copy, &data]), json!([0, 1]));
    assert_eq!(added(&["merge", &data, &copy]), json!([0, 0]));
    assert_lines(&exported(&home, 1), 0..200);
    assert_eq!(home.json(&["list"]), bench.json(&["list"]));
}

#[test]
fn what_is_not_a_store_is_refused_and_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("notes.txt", "words ".repeat(100));
    assert!(sandbox.fails(1, &["check"]).contains("there is no store"));
    assert!(
        sandbox
            .fails(1, &["merge", "nowhere"])
            .contains("no store in nowhere")
    );
    assert!(
        sandbox
            .fails(1, &["merge", "notes.txt"])
            .contains("not a udm store")
    );
    assert!(
        sandbox
            .fails(1, &["backup", "-o", "notes.txt"])
            .contains("is a file")
    );
    assert_eq!(sandbox.read("notes.txt"), "words ".repeat(100));

    let file = sandbox.path("data/udm.sqlite");
    let newer = rusqlite::Connection::open(&file).unwrap();
    newer.pragma_update(None, "user_version", 2).unwrap();
    drop(newer);
    let before = std::fs::read(&file).unwrap();
    for command in [
        &["list"][..],
        &["check"],
        &["backup"],
        &["record", "--port", "port"],
    ] {
        assert!(sandbox.fails(1, command).contains("newer udm"));
    }
    assert_eq!(std::fs::read(&file).unwrap(), before);
}

#[test]
fn check_names_a_damaged_block_and_a_backup_mends_it() {
    let sandbox = Sandbox::new();
    let mut cable = Cable::plug(&sandbox, "port");
    let recorder = Recorder::start(
        &sandbox,
        "--port port --driver lines --rate 100 --samples 200",
    );
    cable.send(format!("\n{}", lines(0..100)));
    stored(&sandbox, 100);
    cable.send(lines(100..200));
    recorder.ends(0);
    sandbox.run(&["backup", "copy"]);
    let store = rusqlite::Connection::open(sandbox.path("data/udm.sqlite")).unwrap();
    store
        .execute(
            "UPDATE blocks SET data = zeroblob(99) WHERE start_s >= 1",
            [],
        )
        .unwrap();
    drop(store);

    let output = sandbox.command(&["check"]).output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        report.contains("recording 1: block") && report.contains("from 0.99 to"),
        "{report}"
    );
    assert_lines(&exported(&sandbox, 1), 0..100);
    sandbox.run(&["merge", "copy", "data", "--data", "mended"]);
    assert_eq!(sandbox.json(&["check", "--data", "mended"])["ok"], true);
}
