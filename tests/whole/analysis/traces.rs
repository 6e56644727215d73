//! `udm analyze` on files written here.

use std::f64::consts::TAU;
use std::fmt::Write;

use crate::support::{Sandbox, assert_close, assert_has, items};

/// `t.csv` at 200 Hz from 100 s on its own clock: Py is 40 N less a load that runs through these
/// corners, with 3 N of hum; Pz is half the load.
fn with_trace(corners: &[(f64, f64)]) -> Sandbox {
    let mut file = String::from("time [s],Py [N],Pz [N]\n");
    for pair in corners.windows(2) {
        let [(from_s, from), (to_s, to)] = [pair[0], pair[1]];
        for index in (from_s * 200.0).round() as u32..(to_s * 200.0).round() as u32 {
            let time_s = f64::from(index) / 200.0;
            let load = from + (to - from) * (time_s - from_s) / (to_s - from_s);
            let hum = 3.0 * (TAU * 50.0 * time_s + 1.0).sin();
            let (py, pz) = (40.0 - load + hum, load / 2.0);
            writeln!(file, "{:.3},{py:.3},{pz:.3}", 100.0 + time_s).unwrap();
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", file);
    sandbox
}

fn analyze<'a>(what: &'a str, options: &[&'a str]) -> Vec<&'a str> {
    [&["analyze", what, "t.csv", "--channel", "Py"], options].concat()
}

const CUT: [(f64, f64); 6] = [
    (0.0, 0.0),
    (2.0, 0.0),
    (3.0, 500.0),
    (7.0, 500.0),
    (7.2, 0.0),
    (9.0, 0.0),
];

const STAIRCASE: [(f64, f64); 8] = [
    (0.0, 0.0),
    (2.0, 0.0),
    (2.5, 100.0),
    (5.0, 100.0),
    (5.5, 200.0),
    (8.0, 200.0),
    (8.5, 0.0),
    (10.0, 0.0),
];

#[test]
fn a_slip_is_a_magnitude_above_zero_timed_from_the_first_sample() {
    let sandbox = with_trace(&[
        (0.0, 0.0),
        (2.0, 0.0),
        (5.0, 300.0),
        (5.02, 200.0),
        (6.0, 200.0),
        (7.0, 450.0),
        (7.6, 0.0),
        (9.0, 0.0),
    ]);
    let slip = sandbox.json(&analyze("slip", &["--plot", "p.png", "-o", "r.html"]));
    assert_close(&slip["peak"], 300.0, 0.002);
    assert_close(&slip["time_s"], 5.0, 0.002);
    assert_eq!(slip["sign"], -1);
    assert!(sandbox.path("p.png").exists() && sandbox.read("r.html").contains("<svg"));
    assert_close(
        &sandbox.json(&analyze("slip", &["--no-zero"]))["peak"],
        260.0,
        0.002,
    );

    let id = sandbox.json("import t.csv")["id"].to_string();
    assert_close(
        &sandbox.json(&["analyze", "slip", &id, "-c", "Pz"])["peak"],
        150.0,
        0.002,
    );
}

#[test]
fn clicks_are_listed_with_their_mean() {
    let sandbox = with_trace(&[
        (0.0, 0.0),
        (2.0, 0.0),
        (4.0, 100.0),
        (4.02, 10.0),
        (6.0, 110.0),
        (6.02, 10.0),
        (7.0, 0.0),
        (9.0, 0.0),
    ]);
    let trip = sandbox.json(&analyze("trip", &[]));
    assert_close(&trip["clicks"][1]["peak"], 110.0, 0.005);
    assert_close(&trip["clicks"][1]["time_s"], 6.0, 0.002);
    assert_close(&trip["mean"], 105.0, 0.005);
    assert_has(
        sandbox.run(&analyze("trip", &["--lang", "ru"])),
        "Срабатывания",
    );
}

#[test]
fn an_interval_that_starts_under_load_keeps_the_whole_traces_zero() {
    let sandbox = with_trace(&STAIRCASE);
    for options in [&[][..], &["--from", "3", "--to", "7,5"]] {
        let steps = &sandbox.json(&analyze("steps", options))["steps"];
        assert_eq!(items(steps).len(), 2);
        assert_close(&steps[0]["mean"], 100.0, 0.002);
        assert_close(&steps[1]["mean"], 200.0, 0.002);
    }
    sandbox.refuses(1, &analyze("steps", &["--from", "30"]), "runs from 0");
}

#[test]
fn a_trace_without_the_event_says_so() {
    let doubted = with_trace(&STAIRCASE).json(&analyze("slip", &[]));
    assert_eq!(doubted["doubts"][0]["kind"], "no_fall");
    let idle = with_trace(&[(0.0, 0.0), (5.0, 0.0)]);
    for what in ["slip", "trip", "steps", "cut"] {
        idle.refuses(1, &analyze(what, &[]), "found");
    }
}

#[test]
fn a_cut_without_a_channel_reads_every_component() {
    let sandbox = with_trace(&CUT);
    let cut = sandbox.json("analyze cut t.csv");
    assert_close(&cut["components"][0]["mean"], 500.0, 0.002);
    assert_close(&cut["components"][1]["mean"], 250.0, 0.002);
    assert!(cut["start_s"].as_f64() > Some(3.0) && cut["end_s"].as_f64() < Some(7.0));
}

#[test]
fn components_cut_within_an_interval_count_from_the_whole_traces_zero() {
    let sandbox = with_trace(&CUT);
    for [from, to] in [["4", "6"], ["4", "9"]] {
        let cut = sandbox.json(&["analyze", "cut", "t.csv", "--from", from, "--to", to]);
        assert_close(&cut["components"][0]["mean"], 500.0, 0.002);
        assert_close(&cut["components"][1]["mean"], 250.0, 0.002);
    }
}

#[test]
fn components_with_no_time_share_their_rows_though_one_ends_early() {
    let sandbox = with_trace(&CUT);
    let file = sandbox.read("t.csv");
    let rows = file.lines().enumerate().map(|(number, row)| {
        let cells: Vec<&str> = row.split(',').collect();
        format!("{},{}", cells[1], if number < 1600 { cells[2] } else { "" })
    });
    sandbox.write("t.csv", rows.collect::<Vec<_>>().join("\n"));
    let cut = &sandbox.json("analyze cut t.csv")["components"];
    assert_eq!(cut[0]["end_s"], cut[1]["end_s"]);
    assert_close(&cut[0]["mean"], 500.0, 0.002);
    assert_close(&cut[1]["mean"], 250.0, 0.002);
}

#[test]
fn hum_shows_in_statistics_and_spectrum_and_either_filter_removes_it() {
    let sandbox = with_trace(&STAIRCASE);
    let plateau = ["--from", "3", "--to", "4.995"];
    let stats = sandbox.json(&analyze("stats", &plateau));
    assert_eq!(stats["samples"], 400);
    assert_close(&stats["mean"], -60.0, 1e-9);
    assert_close(&stats["std_dev"], 3.0 / 2f64.sqrt(), 0.002);
    let line = &sandbox.json(&analyze(
        "spectrum",
        &[&plateau[..], &["-o", "s.csv"]].concat(),
    ))["peaks"][0];
    assert_close(&line["frequency_hz"], 50.0, 1e-3);
    assert_close(&line["amplitude"], 3.0, 1e-3);
    assert_eq!(sandbox.read("s.csv").lines().count(), 202);
    for filter in [&["--notch"][..], &["--lowpass", "10"]] {
        sandbox.run(&analyze("filter", &[filter, &["-o", "f.csv"]].concat()));
        let stats = sandbox.json("analyze stats f.csv --from 3 --to 4.5");
        assert_close(&stats["mean"], -60.0, 1e-4);
        assert!(
            stats["std_dev"].as_f64().unwrap() < 0.02,
            "{filter:?}: {stats}"
        );
    }
    sandbox.fails(2, &analyze("filter", &[]));
    sandbox.refuses(1, &analyze("filter", &["--lowpass", "150"]), "100");
}

#[test]
fn plateaus_are_found_in_a_file_with_no_time_and_placed_by_row() {
    let sandbox = with_trace(&STAIRCASE);
    let file = sandbox.read("t.csv");
    let rows = file.lines().map(|row| row.split_once(',').unwrap().1);
    sandbox.write("t.csv", rows.collect::<Vec<_>>().join("\n"));
    let steps = &sandbox.json(&analyze("steps", &[]))["steps"];
    assert_eq!(items(steps).len(), 2);
    assert_close(&steps[1]["mean"], 200.0, 0.002);
    assert_close(&steps[1]["end_s"], 1600.0, 0.05);
}

#[test]
fn a_second_breakaway_is_a_doubt_with_an_alternative_in_every_output() {
    let push = |from_s: f64, load| [(from_s, 0.0), (from_s + 2.0, load), (from_s + 2.02, 0.0)];
    let sandbox = with_trace(
        &[
            &[(0.0, 0.0)],
            &push(2.0, 300.0)[..],
            &push(6.0, 360.0),
            &[(10.0, 0.0)],
        ]
        .concat(),
    );
    let slip = sandbox.json(&analyze("slip", &["-o", "r.html"]));
    assert_close(&slip["peak"], 300.0, 0.002);
    assert_close(&slip["alternatives"][0]["peak"], 360.0, 0.002);
    assert_eq!(slip["doubts"][0]["kind"], "rival");
    let message = slip["doubts"][0]["message"].as_str().unwrap();
    assert!(message.contains("8.00") && sandbox.read("r.html").contains(message));
    sandbox.refuses(0, &analyze("slip", &["--json"]), message);
    for what in ["stats", "spectrum", "trip"] {
        let sure = sandbox.json(&analyze(what, &[]));
        assert_eq!(
            (sure["doubts"].to_string(), sure["alternatives"].to_string()),
            ("[]".into(), "[]".into())
        );
    }
}
