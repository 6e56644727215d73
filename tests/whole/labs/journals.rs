//! One work in many hands: simultaneous calls, two benches, a team.

use serde_json::{Value, json};

use super::run;
use crate::support::{Sandbox, items};
use crate::web::daemon::Daemon;

fn entries(sandbox: &Sandbox) -> i64 {
    let store = sandbox.database();
    let count = store.query_row("SELECT count(*) FROM entries", [], |row| row.get(0));
    count.unwrap()
}

#[test]
fn a_step_sent_three_times_at_once_is_taken_once() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &["--simulator", "20"]);
    let thrice = |line: &str, body: Value| {
        let (before, line) = (entries(&sandbox), line.replacen(' ', " /api/v1/works/1", 1));
        let statuses = std::thread::scope(|scope| {
            let send = || daemon.send(&line, &[], body.to_string()).status;
            [(); 3]
                .map(|()| scope.spawn(send))
                .map(|call| call.join().unwrap())
        });
        let is_sound = statuses.contains(&200) && statuses.iter().all(|status| *status < 500);
        assert!(is_sound, "{line}: {statuses:?}");
        entries(&sandbox) - before
    };
    daemon.call(
        "POST /works",
        json!({"lab": "tap", "student": "Student 1", "variant": 1}),
    );
    assert_eq!(thrice("PUT /inputs", json!({"margin": 0.12})), 1);
    assert_eq!(thrice("PUT /answers", json!({"gap_mm": 15})), 1);
    assert_eq!(thrice("POST /attempt", json!({})), 1);
    assert_eq!(thrice("DELETE /attempt", json!({})), 1);
    daemon.call("POST /works/1/attempt", json!({}));
    daemon.call("POST /works/1/attempt/perform", json!({}));
    assert_eq!(thrice("POST /attempt/stop", json!({})), 0);
    assert_eq!(thrice("POST /attempt/accept", json!({})), 1);
    assert_eq!(thrice("PUT /points/2/exclusion", json!({"reason": "x"})), 1);
    assert_eq!(thrice("DELETE /points/2/exclusion", json!({})), 1);
    assert_eq!(thrice("PUT /conclusion", json!({"conclusion": "x"})), 1);
    // Equal readings of a dial are real repeats.
    assert_eq!(thrice("POST /points", json!({"values": [12]})), 3);
    let work = daemon.get("/works/1");
    assert!(items(&work["points"]).len() == 6 && work["marks"]["tries"] == 1);
    assert_eq!(items(&daemon.get("/recordings")).len(), 2);
}

#[test]
fn two_benches_merged_both_ways_keep_the_latest_conclusion() {
    let [one, other] = [Sandbox::new(), Sandbox::new()];
    let merge = |into: &Sandbox, from: &Sandbox| {
        into.run(&["merge", from.path("data").to_str().unwrap()]);
    };
    run(&one, "tap", "variant = 1");
    merge(&other, &one);
    for (bench, text) in [(&other, "draft"), (&one, "final")] {
        Daemon::start(bench, &[]).call("PUT /works/1/conclusion", json!({"conclusion": text}));
    }
    merge(&one, &other);
    merge(&other, &one);
    for bench in [one, other] {
        assert_eq!(bench.json("report 1")["conclusion"], "final");
    }
}

#[test]
fn a_team_has_a_row_each_and_shares_its_recording_only_with_others() {
    let sandbox = Sandbox::new();
    let torque =
        |row: i32| (row > 200 && row < 1100).then_some(f64::from((row - 200) % 300) / 24.0);
    let rows = (0..1300).map(|row| {
        format!(
            "{},{}\n",
            f64::from(row) / 100.0,
            torque(row).unwrap_or(0.0)
        )
    });
    sandbox.write(
        "clicks.csv",
        format!("t [s],M [N·m]\n{}", rows.collect::<String>()),
    );
    let hand_in = |who: &str| {
        sandbox.write(
            "work.toml",
            format!("{who}\nvariant = 1\n[[point]]\nfile = 'clicks.csv'"),
        );
        sandbox.run("lab tap work.toml");
        let table = sandbox.json("report --all");
        let brief = |row: &Value| {
            let is_shared = row["flags"].to_string().contains("shared_recording");
            json!([row["student"], row["id"], is_shared])
        };
        let rows: Value = items(&table["rows"]).iter().map(brief).collect();
        (rows, table["statistics"][0]["works"].clone())
    };
    assert_eq!(
        hand_in("students = ['Student 2', 'Student 1']"),
        (
            json!([["Student 1", 1, false], ["Student 2", 1, false]]),
            json!(1)
        )
    );
    assert_eq!(
        hand_in("student = 'Student 3'").0,
        json!([
            ["Student 1", 1, true],
            ["Student 2", 1, true],
            ["Student 3", 2, true]
        ])
    );
}
