//! What the station's log tells, and what it keeps to itself.

use std::fs::File;

use serde_json::json;

use super::daemon::Daemon;
use crate::recordings::cable::Cable;
use crate::support::{Sandbox, assert_has, eventually};

#[test]
fn the_log_follows_the_link_and_a_recording() {
    let sandbox = Sandbox::new();
    let mut cable = Cable::plug(&sandbox, "port");
    let daemon = Daemon::start(&sandbox, &["--port", "port", "--driver", "lines"]);
    let log = || sandbox.read("data/logs/udm.log");
    let play_until = |cable: &mut Cable, told: &str| {
        eventually(told, || {
            cable.offer(&mut &b"1,2,3,4\n1,2,3,4\n"[..]);
            log().contains(told).then_some(())
        })
    };
    play_until(&mut cable, " connected");
    daemon.call("POST /bench/recording", json!({"samples": 30}));
    play_until(&mut cable, "recording ended id=1 samples=30 lost=0");
    drop(cable);
    eventually("the loss", || log().contains("link lost").then_some(()));
    play_until(&mut Cable::plug(&sandbox, "port"), "reconnected");
    for told in [
        "station started",
        "connecting port=\"port\"",
        "recording started id=1",
    ] {
        assert!(log().contains(told), "{told}: {}", log());
    }
}

#[test]
fn no_key_or_password_is_logged() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("serve -v --no-device --key secret-key");
    command.stderr(File::create(sandbox.path("stderr")).unwrap());
    let daemon = Daemon::spawn(command);
    let key = [("Authorization", "Bearer secret-key")];
    for (line, body, status) in [
        (
            "PUT /api/v1/settings/password",
            json!({"password": "secret one"}),
            200,
        ),
        (
            "POST /api/v1/session",
            json!({"password": "secret two"}),
            403,
        ),
        (
            "POST /api/v1/session",
            json!({"password": "x", "secret one": 1}),
            403,
        ),
        ("GET /api/v1/recordings/secret-key", json!({}), 400),
        ("GET /secret-key?key=secret-key", json!({}), 303),
    ] {
        assert_eq!(
            daemon.send(line, &key, body.to_string()).status,
            status,
            "{line}"
        );
    }
    let [shown, kept] = ["stderr", "data/logs/udm.log"].map(|name| sandbox.read(name));
    assert_has(&shown, "status=403 route=\"/api/v1/session\"");
    assert!(
        kept.contains("serving") && !kept.contains("refused"),
        "{kept}"
    );
    assert!(!(shown + &kept).contains("secret"));
}

#[test]
fn a_log_that_cannot_be_written_stops_nothing() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("data")).unwrap();
    sandbox.write("data/logs", "a file in the folder's place");
    let daemon = Daemon::start(&sandbox, &["--simulator"]);
    eventually("samples come", || {
        (daemon.get("/bench")["link"] == "streaming").then_some(())
    });
    daemon.call("POST /bench/recording", json!({}));
    daemon.await_samples(10);
}
