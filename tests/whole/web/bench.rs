//! The daemon and its bench: recording, the live feed, stopping, and the link's settings.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use super::daemon::Daemon;
use crate::support::{Sandbox, assert_has, eventually, items};

#[test]
fn of_several_starts_at_once_only_one_records() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &["--simulator"]);
    let start = || daemon.send("POST /api/v1/bench/recording", &[], "").status;
    let mut statuses = std::thread::scope(|scope| {
        [(); 4]
            .map(|()| scope.spawn(start))
            .map(|start| start.join().unwrap())
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 409, 409, 409]);
    for line in [
        "DELETE /bench/link",
        "POST /bench/zero",
        "DELETE /recordings/1",
    ] {
        daemon.expect(409, line, Value::Null);
    }
    daemon.await_samples(1);
    let stopped = daemon.call("DELETE /bench/recording", Value::Null);
    assert_eq!(
        (&stopped["outcome"], &stopped["simulated"]),
        (&json!("complete"), &json!(true))
    );
    daemon.expect(409, "DELETE /bench/recording", Value::Null);
    assert_eq!(items(&daemon.get("/recordings")).len(), 1);
}

#[test]
fn a_stalled_reader_loses_frames_while_the_recording_loses_nothing() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &["--simulator", "30"]);
    let stalled = daemon.ask_for_feed();
    drop(daemon.ask_for_feed());
    daemon.call("POST /bench/recording", Value::Null);
    // Another reader counts off more than the stalled one's socket and queue can hold.
    let feed = daemon
        .open("GET /api/v1/bench/events", &[], b"")
        .into_body();
    let mut lines = BufReader::new(feed.into_reader())
        .lines()
        .map(Result::unwrap);
    let (mut bytes, mut frames) = (0, 0);
    while frames < 80 {
        let line = lines.next().unwrap();
        bytes += line.len();
        frames += usize::from(bytes > 8 << 20 && line == "event: frame");
    }
    let stopped = daemon.call("DELETE /bench/recording", Value::Null);
    assert_eq!((&stopped["lost"], &stopped["gaps"]), (&json!(0), &json!(0)));
    assert!(stopped["samples"].as_u64().unwrap() > 10_000);
    let mut backlog = BufReader::new(stalled)
        .lines()
        .map(Result::unwrap)
        .take(20_000);
    assert!(backlog.any(|line| line == "event: skipped"));
}

#[cfg(unix)]
#[test]
fn a_signal_completes_the_recording_although_a_browser_is_watching() {
    let sandbox = Sandbox::new();
    let mut daemon = Daemon::start(&sandbox, &["--simulator"]);
    let _watching = daemon.ask_for_feed();
    daemon.call("POST /bench/recording", json!({"name": "Образец 1"}));
    daemon.await_samples(100);
    let process = &mut daemon.process.0;
    // SAFETY: the process is this test's own child.
    unsafe { libc::kill(process.id() as i32, libc::SIGTERM) };
    assert!(eventually("the daemon ends", || process.try_wait().unwrap()).success());
    assert_eq!(sandbox.json("list")[0]["outcome"], "complete");
    assert!(!sandbox.path("data/daemon.json").exists());
}

#[test]
fn record_goes_through_the_daemon_and_a_second_daemon_is_refused() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &["--simulator", "--key", "bench-key-1"]);
    let second = sandbox.fails(1, "serve --no-device --listen 0");
    assert!(second.contains(&daemon.url), "{second}");
    let status = daemon
        .send(
            "GET /api/v1/bench",
            &[("Authorization", "Bearer bench-key-1")],
            "",
        )
        .json();
    let port = status["settings"]["port"].as_str().unwrap();
    assert_eq!(
        sandbox.json(&["record", "--port", port, "--samples", "200"])["samples"],
        200
    );
}

#[test]
fn the_link_is_remembered_but_the_simulator_is_not() {
    let sandbox = Sandbox::new();
    let port = sandbox.path("no-port");
    let daemon = Daemon::start(&sandbox, &[]);
    daemon.expect(409, "POST /simulator/scene", json!({"scene": "trip"}));
    let link = json!({"port": port, "driver": "lines", "baud": "9 600", "channels": "Pz,M"});
    let refusal = daemon.expect(422, "PUT /bench/link", link);
    assert_has(&refusal["error"], "no-port");
    assert_eq!(
        daemon.call("PUT /bench/link", json!({"port": "simulator"}))["simulated"],
        true
    );
    assert_eq!(
        daemon.expect(
            422,
            "POST /simulator/scene",
            json!({"scene": "trip", "clicks": 0})
        )["field"],
        "clicks"
    );
    drop(daemon);

    let daemon = Daemon::launch(&sandbox, &[]);
    let status = daemon.get("/bench");
    assert_eq!(
        (&status["link"], &status["simulated"]),
        (&json!("away"), &json!(false))
    );
    assert_eq!(status["settings"]["port"], json!(port));
    assert_eq!(status["settings"]["baud"], 9600);
    assert_eq!(status["settings"]["channels"], json!(["Pz", "M"]));
}

#[test]
fn a_triggered_recording_keeps_its_lead_in_and_gives_the_simulators_force() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &["--simulator", "10"]);
    daemon.call("POST /bench/zero", Value::Null);
    daemon.call(
        "PUT /bench/trigger",
        json!({"channel": "Py", "level": 100, "before_s": "2,5", "after_s": 8}),
    );
    let played = daemon.call("POST /simulator/scene", json!({"scene": "shift"}));
    eventually("the recording ends", || {
        daemon.get("/bench")["finished"]["id"].as_i64()
    });
    let force = played["truth"]["peaks"][0].as_f64().unwrap();
    let slip = daemon.get("/recordings/1/analysis/slip?channel=Py");
    crate::support::assert_close(&slip["peak"], force, 0.02);
    assert_eq!(slip["simulated"], true);
    let lead_in = daemon.get("/recordings/1/analysis/stats?channel=Py&end_s=1");
    assert!(lead_in["mean"].as_f64().unwrap().abs() < 3.0, "{lead_in}");
    assert_eq!(
        daemon.get("/recordings/1/analysis/stats?channel=Py&calibration=raw")["unit"],
        "counts"
    );
    let export = daemon.send("GET /api/v1/recordings/1/export", &[], "");
    assert_has(export.header("content-disposition"), "SIMULATED");
}

#[test]
fn the_support_file_replays_and_holds_no_students_name() {
    let sandbox = Sandbox::new();
    sandbox.write("class.csv", "group,student\nМТ-1,Иванов Пётр\n");
    sandbox.run("class import class.csv");
    let daemon = Daemon::start(&sandbox, &["--simulator"]);
    daemon.call("POST /bench/recording", json!({"name": "Сидоров"}));
    daemon.await_samples(100);
    sandbox.write("data/logs/udm.1.log", "cannot open Иванов.csv");
    let mut answer = daemon
        .open("GET /api/v1/bench/support", &[], &[])
        .into_body();
    let bytes = std::io::Cursor::new(answer.read_to_vec().unwrap());
    zip::ZipArchive::new(bytes)
        .unwrap()
        .extract(sandbox.path("support"))
        .unwrap();
    let read = |name| sandbox.read(&format!("support/{name}"));
    assert_eq!(read("logs/udm.1.log"), "cannot open [hidden].csv");
    let about = read("about.json");
    assert!(about.contains(env!("CARGO_PKG_VERSION")) && about.contains("\"driver\": \"udm\""));
    assert!(!(about + &read("logs/udm.log")).contains("Сидоров"));
    let replayed = sandbox.json("record --replay support/capture.txt");
    assert!(replayed["samples"].as_u64().unwrap() >= 100);
}
