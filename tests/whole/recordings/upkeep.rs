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
    let copy = bench.json("backup Копия")["path"]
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
    assert_eq!(home.json("list"), bench.json("list"));
}

#[test]
fn what_is_not_a_store_is_refused_and_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("notes.txt", "words ".repeat(100));
    sandbox.refuses(1, "check", "there is no store");
    sandbox.refuses(1, "merge nowhere", "no store in nowhere");
    sandbox.refuses(1, "merge notes.txt", "not a udm store");
    sandbox.refuses(1, "backup -o notes.txt", "is a file");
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
        sandbox.refuses(1, command, "newer udm");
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
    sandbox.run("backup copy");
    let store = sandbox.database();
    store
        .execute(
            "UPDATE blocks SET data = zeroblob(99) WHERE start_s >= 1",
            [],
        )
        .unwrap();
    drop(store);

    let output = sandbox.command("check").output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        report.contains("recording 1: block") && report.contains("from 0.99 to"),
        "{report}"
    );
    assert_lines(&exported(&sandbox, 1), 0..100);
    sandbox.run("merge copy data --data mended");
    assert_eq!(sandbox.json("check --data mended")["ok"], true);
}

/// A backup of one recording, and the data folder as a kill leaves it in the midst of later ones.
fn backup_and_stale_log() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("table.csv", format!("Px,Py,Pz,M\n{}", lines(0..5000)));
    let import = || sandbox.run("import table.csv --rate 100");
    import();
    sandbox.run("backup copy");
    import();
    let store = sandbox.database();
    let keep_log = rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
    store.set_db_config(keep_log, true).unwrap();
    store
        .query_row("PRAGMA user_version", [], |_| Ok(()))
        .unwrap();
    import();
    sandbox.refuses(1, "restore copy", "in use");
    sandbox
}

#[test]
fn a_stale_log_harms_no_backup_whether_restored_or_copied_by_hand() {
    let sound = |sandbox: &Sandbox, data: &str| {
        sandbox.json(&["check", "--data", data])["recordings"].clone()
    };
    let sandbox = backup_and_stale_log();
    let restored = sandbox.json("restore copy");
    assert_eq!(sound(&sandbox, "data"), 1);
    assert_eq!(sound(&sandbox, restored["replaced"].as_str().unwrap()), 3);

    let sandbox = backup_and_stale_log();
    let [copy, data] = ["copy/udm.sqlite", "data/udm.sqlite"].map(|name| sandbox.path(name));
    std::fs::copy(copy, data).unwrap();
    assert_eq!(sound(&sandbox, "data"), 1);
    assert_lines(&exported(&sandbox, 1), 0..5000);
}

#[test]
fn check_points_to_salvage_whose_store_can_take_the_damaged_ones_place() {
    let sandbox = Sandbox::new();
    sandbox.write("table.csv", format!("Px,Py,Pz,M\n{}", lines(0..9000)));
    for _ in 0..3 {
        sandbox.run("import table.csv --rate 100");
    }
    let bytes = std::fs::read(sandbox.path("data/udm.sqlite")).unwrap();
    sandbox.write("data/udm.sqlite", &bytes[..bytes.len() * 93 / 100]);
    sandbox.refuses(1, "check", "udm salvage");
    sandbox.refuses(1, "salvage data", "not empty");
    let salvaged = sandbox.json("salvage new");
    assert_eq!(salvaged["whole"], 2);
    let lost = salvaged["lost"][0]["message"].as_str().unwrap();
    assert!(lost.starts_with("recording 3"), "{lost}");
    sandbox.run("restore new");
    assert_lines(&exported(&sandbox, 2), 0..9000);
}
