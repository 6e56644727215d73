//! SIGKILL, and disks that take no more.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use super::cable::{Cable, Recorder, assert_lines, lines, stored};
use super::exported;
use crate::support::{Running, Sandbox, assert_has, eventually, items};
use crate::web::daemon::Daemon;

/// Plays lines at 1 kHz into a recorder, kills it after a while, and says how many were sent.
fn kill_after(sandbox: &Sandbox, name: &str, lifetime: Duration) -> u64 {
    let mut cable = Cable::plug(sandbox, name);
    let options = format!("--port {name} --driver lines --rate 1000 --name {name}");
    let _recorder = Recorder::start(sandbox, &options);
    let (began, mut sent) = (Instant::now(), 0);
    cable.send("\n");
    while began.elapsed() < lifetime {
        let due = began.elapsed().as_millis() as u64;
        cable.send(lines(sent..due));
        sent = due;
        std::thread::sleep(Duration::from_millis(3));
    }
    sent
}

/// Four recorders at a time share one store. Gives the most milliseconds that any lacks.
fn worst_loss(kills: u64) -> u64 {
    let sandbox = &Sandbox::new();
    let kill = |number: u64| {
        let lifetime_ms = Xoshiro256PlusPlus::seed_from_u64(number).random_range(0..1200);
        let name = format!("port{number}");
        let sent = kill_after(sandbox, &name, Duration::from_millis(lifetime_ms));
        (name, sent)
    };
    let runs: Vec<_> = std::thread::scope(|scope| {
        let series =
            |first| scope.spawn(move || (first..kills).step_by(4).map(kill).collect::<Vec<_>>());
        [0, 1, 2, 3]
            .map(series)
            .into_iter()
            .flat_map(|thread| thread.join().unwrap())
            .collect()
    });
    let listed = sandbox.json("list");
    assert_eq!(sandbox.json("check")["ok"], true);
    let missing = runs.iter().map(|(name, sent)| {
        let mut listed = items(&listed).iter();
        let kept = listed
            .find(|found| found["name"] == **name)
            .map_or(0, |found| {
                let kept = found["samples"].as_u64().unwrap();
                assert_eq!(found["outcome"], "interrupted");
                assert_lines(&exported(sandbox, &found["id"]), 0..kept);
                kept
            });
        sent - kept
    });
    missing.max().unwrap()
}

#[test]
fn a_killed_recording_opens_unaltered_and_reads_as_interrupted() {
    let sandbox = Sandbox::new();
    let mut cable = Cable::plug(&sandbox, "port");
    let recorder = Recorder::start(&sandbox, "--port port --driver lines --rate 100");
    cable.send(format!("\n{}", lines(0..300)));
    assert_eq!(stored(&sandbox, 300)["outcome"], "recording");
    drop(recorder);
    assert_eq!(stored(&sandbox, 300)["outcome"], "interrupted");
    assert_lines(&exported(&sandbox, 1), 0..300);
    worst_loss(8);
}

#[test]
#[ignore = "needs a minute on a machine that is not overloaded"]
fn none_of_200_kills_costs_more_than_half_a_second() {
    let worst_ms = worst_loss(200);
    println!("the most that a killed recording lacks: {worst_ms} ms");
    assert!(worst_ms <= 500);
}

/// Unlike a file's mode, this limit binds root too.
fn with_room_for(bytes: u64, mut command: Command) -> Command {
    let limit = libc::rlimit {
        rlim_cur: bytes,
        rlim_max: libc::RLIM_INFINITY,
    };
    // SAFETY: setrlimit may be called between fork and exec.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
            Ok(())
        });
    }
    command
}

#[test]
fn a_disk_that_fills_stops_the_recording_with_a_message_and_keeps_what_it_had() {
    let sandbox = Sandbox::new();
    sandbox.run("list");
    let mut cable = Cable::plug(&sandbox, "port");
    let record = || Recorder::command(&sandbox, "--port port --driver lines --rate 1000");
    let mut recorder = Recorder(Running(with_room_for(300_000, record()).spawn().unwrap()));
    cable.send(format!("\n{}", lines(0..100)));
    stored(&sandbox, 100);
    let more = lines(100..200_000);
    let mut unsent = more.as_bytes();
    eventually("the disk fills", || {
        cable.offer(&mut unsent);
        recorder.0.0.try_wait().unwrap()
    });
    let (_, said) = recorder.ends(1);
    let kept = stored(&sandbox, 100);
    assert_eq!(kept["outcome"], "failed");
    assert!(
        said.contains("recording 1 has stopped") && said.contains("full"),
        "{said}"
    );
    assert!(
        said.contains(&format!("kept: {}", kept["samples"])),
        "{said}"
    );
    assert_lines(&exported(&sandbox, 1), 0..kept["samples"].as_u64().unwrap());
    assert_eq!(sandbox.json("check")["ok"], true);

    // With no room at all, nothing can be recorded, but all can be read.
    cable.offer(&mut lines(0..100).as_bytes());
    let refused = Recorder(Running(with_room_for(0, record()).spawn().unwrap()));
    assert!(refused.ends(1).1.contains("cannot be written"));
    let listed = with_room_for(0, sandbox.command("list --json"))
        .output()
        .unwrap();
    assert_eq!(
        serde_json::from_slice::<Value>(&listed.stdout).unwrap()[0],
        kept
    );
}

#[test]
fn a_daemon_starts_on_a_full_disk_and_records_whenever_there_is_room() {
    let sandbox = Sandbox::new();
    sandbox.run("list");
    let serve = sandbox.command("serve --simulator 10");
    let daemon = Daemon::spawn(with_room_for(0, serve));
    let make_room_for = |bytes| {
        let limit = libc::rlimit {
            rlim_cur: bytes,
            rlim_max: libc::RLIM_INFINITY,
        };
        let child = daemon.process.0.id() as i32;
        // SAFETY: the process is this test's own child, and the old limit is not asked for.
        let code = unsafe { libc::prlimit(child, libc::RLIMIT_FSIZE, &limit, null_mut()) };
        assert_eq!(code, 0);
    };
    daemon.call("POST /bench/zero", Value::Null);
    daemon.expect(422, "POST /bench/recording", Value::Null);

    make_room_for(300_000);
    daemon.call("POST /bench/recording", Value::Null);
    let error = eventually("the disk fills", || {
        daemon.get("/bench")["error"].as_str().map(str::to_owned)
    });
    assert_has(&error, "recording 1 has stopped");

    make_room_for(libc::RLIM_INFINITY);
    daemon.call("POST /bench/recording", Value::Null);
    daemon.await_samples(1000);
    let stopped = daemon.call("DELETE /bench/recording", Value::Null);
    assert_eq!(stopped["outcome"], "complete");
    assert_eq!(daemon.get("/bench")["error"], Value::Null);
    assert_eq!(sandbox.json("check")["ok"], true);
}

#[test]
fn the_port_is_read_on_while_the_store_is_held_up() {
    let sandbox = Sandbox::new();
    let mut cable = Cable::plug(&sandbox, "port");
    let recorder = Recorder::start(
        &sandbox,
        "--port port --driver lines --rate 1000 --samples 20000",
    );
    cable.send(format!("\n{}", lines(0..100)));
    stored(&sandbox, 100);
    let blocker = sandbox.database();
    blocker.execute_batch("BEGIN IMMEDIATE").unwrap();
    // Far more than the port itself can hold.
    cable.send(lines(100..20_000));
    cable.wait_until_read();
    assert_eq!(stored(&sandbox, 100)["samples"], 100);
    drop(blocker);
    assert_eq!(recorder.ends(0).0["lost"], 0);
    assert_lines(&exported(&sandbox, 1), 0..20_000);
}
