//! `udm record` beside a running `udm serve`.

use serde_json::json;

use super::cable::{Cable, Recorder, assert_lines, lines, stored};
use super::exported;
use crate::support::{Running, Sandbox, assert_has, eventually};
use crate::web::daemon::Daemon;

#[test]
fn record_goes_through_the_daemon_that_holds_the_port() {
    let sandbox = Sandbox::new();
    let mut cable = Cable::plug(&sandbox, "port");
    let options = [
        "--key",
        "long-secret",
        "--port",
        "port",
        "--driver",
        "lines",
        "--rate",
        "100",
    ];
    let daemon = Daemon::start(&sandbox, &options);
    sandbox.refuses(1, "serve --listen 0", &daemon.url);
    cable.send("\n");
    let mut sent = 0;
    let mut play_until = |done: &mut dyn FnMut() -> bool| {
        eventually("the recording gets on", || {
            cable.send(lines(sent..sent + 5));
            sent += 5;
            done().then_some(())
        })
    };
    let mut finished = |mut recorder: Recorder, code| {
        play_until(&mut || recorder.0.0.try_wait().unwrap().is_some());
        recorder.ends(code)
    };

    let proxy = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    proxy.set_nonblocking(true).unwrap();
    let mut command = Recorder::command(&sandbox, "--port ./port --driver lines --samples 42");
    command
        .env(
            "ALL_PROXY",
            format!("http://{}", proxy.local_addr().unwrap()),
        )
        .env_remove("NO_PROXY")
        .env_remove("no_proxy");
    let (summary, said) = finished(Recorder(Running(command.spawn().unwrap())), 0);
    assert!(said.contains(&daemon.url), "{said}");
    assert!(proxy.accept().is_err(), "the key went to a proxy");
    let rows = exported(&sandbox, &summary["id"]);
    assert_lines(&rows, (rows[0][1] as u64..).take(42));
    assert_eq!(rows[41][0], 0.41);
    let (_, said) = finished(Recorder::start(&sandbox, "--port port --rate 50"), 1);
    assert_has(&said, "rate_hz = 100");

    for (id, stops_daemon) in [(2, false), (3, true)] {
        let recorder = Recorder::start(&sandbox, "--name endless");
        play_until(&mut || sandbox.json("list")[id - 1]["samples"].as_u64() > Some(0));
        match stops_daemon {
            // SAFETY: the process is our child, and has not been waited for.
            true => drop(unsafe { libc::kill(daemon.process.0.id() as i32, libc::SIGTERM) }),
            false => recorder.signal(libc::SIGINT),
        }
        let (summary, _) = recorder.ends(0);
        assert_eq!(
            json!([summary["id"], summary["outcome"]]),
            json!([id, "complete"])
        );
        assert_eq!(stored(&sandbox, 1), summary);
    }
}
