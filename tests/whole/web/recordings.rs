//! Uploading, viewing, analysing, exporting and deleting recordings.

use std::fmt::Write;

use serde_json::{Value, json};

use super::daemon::Daemon;
use crate::support::{Sandbox, assert_close, assert_has, items};

/// 20 s at 1 kHz of 1,5 N, with a three-sample peak at 12,345 s.
fn peaked() -> String {
    (0..20_000).fold("Время, мс;Pz, Н\n".to_owned(), |mut table, time| {
        let force = if (12_344..=12_346).contains(&time) {
            "77,25"
        } else {
            "1,5"
        };
        writeln!(table, "{time};{force}").unwrap();
        table
    })
}

fn with_recording(sandbox: &Sandbox) -> Daemon {
    let daemon = Daemon::start(sandbox, &[]);
    let uploaded = daemon.upload("опыт.csv", peaked().as_bytes(), &[]).json();
    assert_eq!(
        (&uploaded["id"], &uploaded["samples"]),
        (&json!(1), &json!(20_000))
    );
    daemon
}

fn values(line: &Value) -> Vec<f64> {
    let points = items(line).iter();
    points.map(|point| point[1].as_f64().unwrap()).collect()
}

#[test]
fn a_peak_shows_at_every_zoom_down_to_single_samples() {
    let sandbox = Sandbox::new();
    let daemon = with_recording(&sandbox);
    let line = |query| values(&daemon.get(&format!("/recordings/1/envelope?{query}"))["lines"][0]);
    let whole = line("buckets=10");
    assert!(whole.len() <= 22 && whole.contains(&77.25), "{whole:?}");
    assert_eq!(
        line("start_s=12.3425&end_s=12,3475"),
        [1.5, 77.25, 77.25, 77.25, 1.5]
    );
    let sample = daemon.get("/recordings/1/sample?time_s=12.3464&lang=ru");
    assert_eq!(sample["values"], json!([77.25]));
    assert_eq!(sample["channels"][0]["heading"], "Pz, Н");
    assert_eq!(
        daemon.get("/recordings/1/sample?time_s=-1e9")["time_s"],
        0.0
    );
    daemon.expect(
        422,
        "GET /recordings/1/envelope?start_s=2&end_s=1",
        Value::Null,
    );
    daemon.expect(
        404,
        "GET /recordings/1/envelope?calibration=../password",
        Value::Null,
    );
}

#[test]
fn a_name_stays_text_in_pages_and_in_the_exports_headers() {
    let sandbox = Sandbox::new();
    let daemon = with_recording(&sandbox);
    daemon.call(
        "PATCH /recordings/1",
        json!({"name": "Я <script>\"", "note": "</textarea>стол"}),
    );
    for path in ["/recordings", "/recordings/1", "/recordings/overlay?id=1"] {
        let page = daemon.page(path);
        assert!(
            page.contains("Я &lt;script&gt;") && !page.contains("</textarea>стол"),
            "{path}"
        );
    }
    assert_eq!(
        daemon.get("/recordings?search=%D0%A1%D0%A2%D0%9E%D0%9B")[0]["id"],
        1
    );
    assert_eq!(daemon.get("/recordings?search=other"), json!([]));
    let export = "GET /api/v1/recordings/1/export?format=excel-ru&start_s=12.3445&end_s=12.3455";
    let file = daemon.send(export, &[], "");
    assert!(
        file.header("content-disposition")
            .ends_with("UTF-8''1%20%D0%AF%20_script__.csv")
    );
    assert_eq!(
        file.text.lines().skip(1).collect::<Vec<_>>(),
        ["12,345;77,25"]
    );
}

#[test]
fn the_bin_gives_back_what_it_has_until_it_is_emptied() {
    let sandbox = Sandbox::new();
    let daemon = with_recording(&sandbox);
    daemon.call("DELETE /recordings/1", Value::Null);
    assert_eq!(daemon.get("/recordings"), json!([]));
    assert_eq!(daemon.get("/recordings?bin=true")[0]["id"], 1);
    daemon.call("POST /recordings/1/restore", Value::Null);
    assert_eq!(daemon.call("DELETE /bin", Value::Null)["deleted"], 0);
    daemon.call("DELETE /recordings/1", Value::Null);
    assert_eq!(daemon.call("DELETE /bin", Value::Null)["deleted"], 1);
    daemon.expect(404, "GET /recordings/1", Value::Null);
}

#[test]
fn an_upload_takes_the_readers_options_and_a_refused_one_stores_nothing() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    assert_eq!(daemon.upload("empty.csv", b"", &[]).status, 422);
    assert_eq!(
        daemon.upload("words.txt", b"no table here", &[]).status,
        422
    );
    assert_eq!(
        daemon
            .upload("a.csv", b"F\n1\n2\n3\n", &[("rate", "-1")])
            .json()["field"],
        "rate"
    );
    assert_eq!(daemon.get("/recordings"), json!([]));
    let stored = daemon.upload("a.csv", b"F\n1\n2\n3\n", &[("rate", "0,5"), ("table", "1")]);
    assert_eq!(stored.json()["end_s"], 4.0);
}

#[test]
fn a_long_upload_is_shown_and_kept_with_its_gap_and_its_damaged_row() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let row = |time: u32| match time {
        90_000 => "90000\n".to_owned(),
        _ => format!("{time};{time},250000000000;-0,500000000000\n"),
    };
    let rows: String = (0..120_000).map(row).collect();
    let file = format!("Время, мс;Pz, Н;M\n{rows}");
    assert!(file.len() > 4 << 20);
    let kept = daemon.upload("long.csv", file.as_bytes(), &[]).json();
    assert_eq!(
        json!([
            kept["samples"],
            kept["rejected"],
            kept["lost"],
            kept["end_s"]
        ]),
        json!([119_999, 1, 1, 119.999])
    );
    assert!(kept["note"].as_str().unwrap().contains("90002"), "{kept}");
    let stats = sandbox.json("analyze stats 1 --channel Pz");
    assert_eq!(stats["max"], 119_999.25);

    // The second table shows only at the end, and then what was stored of the first is dropped.
    sandbox.write("two.csv", format!("{file}\nx;y\n1;2\n3;4\n5;6\n"));
    let imported = sandbox.json("import two.csv");
    assert_has(&imported["warnings"], "several tables");
    assert_eq!(sandbox.json("list").as_array().map(Vec::len), Some(2));
    sandbox.write("long.csv", file);
    let seen = sandbox.json("inspect long.csv");
    assert_eq!(
        json!([seen["rows"], seen["end_s"]]),
        json!([119_999, 119.999])
    );
}

#[test]
fn parquet_is_uploaded_and_a_damaged_one_is_refused() {
    let sandbox = Sandbox::new();
    let daemon = with_recording(&sandbox);
    sandbox.run("export 1 -o a.parquet");
    let mut file = std::fs::read(sandbox.path("a.parquet")).unwrap();
    let kept = daemon.upload("a.parquet", &file, &[]).json();
    assert_eq!(
        json!([kept["samples"], kept["end_s"]]),
        json!([20_000, 19.999])
    );
    file.drain(100..file.len() / 2);
    let refused = daemon.upload("a.parquet", &file, &[]);
    assert!(refused.status == 422 && refused.text.contains("Parquet"));
    assert_eq!(daemon.get("/recordings").as_array().map(Vec::len), Some(2));
}

#[test]
fn a_cut_in_every_channel_is_the_same_through_the_api_and_the_command() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let rows = (0..1000).map(|at| {
        let load = f64::from((300..700).contains(&at)) + 0.003 * (1.7 * f64::from(at)).sin();
        format!(
            "{},{},{}\n",
            f64::from(at) / 100.0,
            120.0 * load,
            400.0 * load
        )
    });
    let table = format!("t,Py,Pz\n{}", String::from_iter(rows));
    daemon.upload("cut.csv", table.as_bytes(), &[]);
    let components = &daemon.get("/recordings/1/analysis/cut")["components"];
    assert_close(&components[0]["mean"], 120.0, 0.01);
    assert_close(&components[1]["mean"], 400.0, 0.01);
    assert_eq!(*components, sandbox.json("analyze cut 1")["components"]);
    let refusal = daemon.expect(422, "GET /recordings/1/analysis/slip", Value::Null);
    assert_eq!(refusal["field"], "channel");
}

#[test]
fn a_client_may_ask_for_a_refusal_to_arrive_as_200() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let answer = daemon.send("POST /api/v1/works", &[("X-Status-In-Header", "1")], "{}");
    assert_eq!((answer.status, answer.header("x-status")), (200, "422"));
}
