//! The main job on other people's traces: by worksheet and through the page's API, to a group's table.

use serde_json::{Value, json};

use super::run;
use crate::support::{Sandbox, assert_close, assert_has, items, reference};
use crate::web::daemon::Daemon;

/// The sled's pulls stand in for parts of these diameters and heights; the last is the control.
const PARTS: [(u32, u32); 7] = [
    (25, 9),
    (41, 9),
    (33, 9),
    (57, 13),
    (57, 30),
    (57, 6),
    (57, 100),
];

/// A reference file's path, and its expected answer.
fn case(folder: &str, file: &str, key: &str) -> (String, Value) {
    let cases = std::fs::read(reference(&format!("{folder}/cases.json"))).unwrap();
    let cases: Vec<Value> = serde_json::from_slice(&cases).unwrap();
    let case = cases.iter().find(|case| case["file"] == file).unwrap();
    (
        reference(&format!("{folder}/{file}")),
        case["expect"][key].clone(),
    )
}

/// Does one work both ways. Each file comes with its point's keys, and `time` says how to read them all.
fn check(lab: &str, inputs: Value, time: &[(&str, &str)], files: &[(String, Value)], due: &[f64]) {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    daemon.call(
        "POST /works",
        json!({"lab": lab, "student": "Student 2", "group": "G", "variant": 3}),
    );
    daemon.call("PUT /works/1/inputs", inputs.clone());
    let mut points = Vec::new();
    for (path, keys) in files {
        let (mut on_page, mut in_sheet) = (keys.clone(), keys.clone());
        let uploaded = daemon.upload("trace.csv", &std::fs::read(path).unwrap(), time);
        on_page["recording"] = uploaded.json()["id"].take();
        daemon.call("POST /works/1/attempt", on_page);
        assert_has(daemon.page("/labs/1/measure?lang=ru"), "По записи:");
        daemon.call("POST /works/1/attempt/accept", json!({}));
        in_sheet["file"] = json!(path);
        time.iter()
            .for_each(|(key, value)| in_sheet[key] = json!(value));
        points.push(in_sheet);
    }
    let worksheet = json!({"group": "G", "variant": 3, "inputs": inputs, "point": points});
    let by_worksheet = run(&sandbox, lab, &toml::to_string(&worksheet).unwrap());
    for work in [&daemon.get("/works/1"), &by_worksheet] {
        let points = items(&work["points"]);
        assert_eq!(points.len(), due.len());
        for (point, due) in points.iter().zip(due) {
            assert_close(&point["value"], *due, 0.02);
        }
        assert_close(
            &work["measured"],
            by_worksheet["measured"].as_f64().unwrap(),
            1e-9,
        );
        sandbox.run(&[
            "report",
            &work["id"].to_string(),
            "--lang",
            "ru",
            "-o",
            "report.html",
        ]);
        assert!(sandbox.read("report.html").matches("<svg").count() > files.len());
    }

    sandbox.run("report --group G -o group.csv");
    let mut table = csv::Reader::from_path(sandbox.path("group.csv")).unwrap();
    let rows: Vec<std::collections::HashMap<String, String>> =
        table.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 2);
    for row in rows {
        assert_close(
            &by_worksheet["measured"],
            row["Measured"].parse().unwrap(),
            1e-4,
        );
        assert_eq!(
            row["Doubts"].is_empty(),
            by_worksheet["doubts"] == json!([])
        );
    }
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn real_friction_pulls_go_through_the_magnet_lab() {
    let (mut files, mut peaks) = (Vec::new(), Vec::new());
    for (number, (diameter, height)) in (1..).zip(PARTS) {
        let (path, peak) = case("recorded", &format!("friction_sled_{number}.csv"), "peak");
        let kind = if number < PARTS.len() {
            "specimen"
        } else {
            "control"
        };
        let keys = json!({
            "kind": kind, "diameter_mm": diameter, "height_mm": height,
            "channel": "force", "unit": "N", "no_zero": true,
        });
        files.push((path, keys));
        peaks.extend(peak.as_f64());
    }
    let time = [("time", "force_timestamp"), ("time_unit", "us")];
    check(
        "magnet",
        json!({"material": "steel"}),
        &time,
        &files,
        &peaks,
    );
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn a_trip_by_hand_goes_through_the_tap_lab() {
    let (path, clicks) = case("shapes", "trip_by_hand_4.csv", "clicks.*.peak");
    let clicks: Vec<f64> = serde_json::from_value(clicks).unwrap();
    check(
        "tap",
        json!({}),
        &[],
        &[(path, json!({"unit": "N·m"}))],
        &clicks,
    );
}
