//! Labs that an instructor adds as files.

use serde_json::{Value, json};

use super::pages::open_every_page;
use super::run;
use crate::support::{Sandbox, assert_close, assert_has, items};
use crate::web::daemon::Daemon;

const VICE: &str = include_str!("../../../examples/lab-files/vice.toml");
const CHUCK: &str = include_str!("../../../examples/lab-files/chuck.toml");
const DRILLING: &str = include_str!("../../../examples/lab-files/drilling.toml");

/// Every other kind of measurement, in units that are not their channels'.
const SPRING: &str = r#"
name = "spring"
title = "<script>Пружина</script>"
aim = "<script>"
input = [{ key = "c", unit = "N/mm", default = 200 }, { key = "x", unit = "mm", default = 2 }]
step = [
  { key = "F", label = "<script>", unit = "N", formula = "c*x" },
  { key = "T", unit = "N·m", formula = "F*10 mm" },
]
law = [{ measured = "P", factors = ["x"], form = "line" }, { measured = "θ", factors = ["rate"] }]
comparison = [
  { measured = "P", calculated = "F" },
  { measured = "Q", calculated = "F" },
  { measured = "M", calculated = "T" },
]
[[measurement]]
key = "P"
unit = "kN"
event = "steps"
channel = "Pz"
repeats = 4
conditions = [{ key = "x", unit = "mm", default = 1, per_step = true }]
[[measurement]]
key = "Q"
unit = "kgf"
event = "steps"
channel = "Px"
repeats = 3
[[measurement]]
key = "M"
unit = "kgf·cm"
event = "trip"
repeats = 2
[[measurement]]
key = "θ"
label = "<script>"
unit = "°C"
event = "typed"
conditions = [{ key = "rate", unit = "об/мин" }]
"#;

fn bench_with(labs: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("data/labs")).unwrap();
    for (number, text) in labs.iter().enumerate() {
        sandbox.write(&format!("data/labs/{number}.toml.txt"), text);
    }
    sandbox
}

/// The vice's shifting force at this torque, from first principles.
fn vice_force(torque: f64) -> f64 {
    let angle = (4.0 / std::f64::consts::PI / 18.0).atan() + 6.5f64.to_radians();
    2.0 * 0.15 * 2.0 * torque / (0.018 * angle.tan())
}

#[test]
fn a_new_file_is_checked_dealt_and_keyed_and_never_replaces_another() {
    let sandbox = bench_with(&[VICE, "name = \"bad\"\ntitel = 1"]);
    sandbox.run("lab --new own");
    sandbox.refuses(1, "lab --new vice", "exists");
    for file in ["own", "own.toml", "data/labs/own.toml"] {
        let checked = sandbox.json(&["lab", "--check", file]);
        assert_close(&checked["variants"][1]["results"]["Q"], 3.75, 1e-12);
    }
    for command in [
        &["lab", "--check", "bad"][..],
        &["lab", "bad"],
        &["key", "bad"],
    ] {
        sandbox.refuses(1, command, "1.toml.txt: line 2, titel");
    }
    assert_eq!(items(&sandbox.json("lab")).len(), 8);
    let key = sandbox.json("key vice");
    assert_close(
        &key["variants"][2]["results"]["P_0"],
        vice_force(10.0),
        1e-12,
    );
    sandbox.write(
        "class.txt",
        "Student;Group;Vice\nAnna Lee;G1;\nBen Ray;G1;1\n",
    );
    sandbox.run("class import class.txt");
    let dealt = sandbox.json("class deal vice");
    assert_eq!(dealt["students"][0]["variants"]["vice"], 2);
    let blank: toml::Table = sandbox.run("lab vice").parse().unwrap();
    assert_eq!(blank["point"][0]["kind"].as_str(), Some("P"));
}

#[test]
fn a_work_keeps_its_definition_through_an_edit_a_removal_and_a_merge() {
    let sandbox = bench_with(&[&VICE.replace("format = 1", "format = 1\npicture = \"rig.png\"")]);
    let mut picture = Vec::new();
    let mut writer = png::Encoder::new(&mut picture, 2, 1)
        .write_header()
        .unwrap();
    writer.write_image_data(&[0, 255]).unwrap();
    drop(writer);
    sandbox.write("data/labs/rig.png", picture);
    let sheet =
        "variant = 3\n[answers]\n\"α\" = 4.05\nW = 5970\n[[point]]\nvalues = [1700, 1750, 1720]";
    let first = run(&sandbox, "vice", sheet);
    assert_close(&first["calculated"], vice_force(10.0), 1e-12);
    assert_eq!(
        (&first["verdict"], &first["marks"]["credited"]),
        (&json!("within"), &json!(1))
    );

    sandbox.write("data/labs/0.toml.txt", VICE.replace("2 * f * W", "f * W"));
    assert_eq!(run(&sandbox, "vice", sheet)["verdict"], "too_high");
    assert_eq!(sandbox.json("report 1"), first);

    let other = Sandbox::new();
    other.run(&["merge", sandbox.path("data").to_str().unwrap()]);
    assert_eq!(other.json("report 1"), first);
    other.run("report 1 -o report.html");
    assert_has(other.read("report.html"), "data:image/png;base64,");
    assert_eq!(
        other.json("report --lab vice")["rows"][0]["verdict"],
        "too_high"
    );
    other.fails(1, "lab vice");

    sandbox.run("backup copy");
    other.run(&["restore", sandbox.path("copy").to_str().unwrap()]);
    other.run("lab vice");
}

#[test]
fn typed_points_are_in_their_measurements_units_and_laws_meet_the_calculation() {
    let sandbox = bench_with(&[DRILLING, CHUCK]);
    let holes = [
        (6.0, 0.1),
        (6.0, 0.2),
        (9.0, 0.14),
        (12.0, 0.1),
        (12.0, 0.28),
    ];
    let points = holes.map(|(d, s): (f64, f64)| {
        let (thrust, torque) = (0.7 * d * s.powf(0.7), 0.5 * d * d * s.powf(0.8));
        format!(
            "[[point]]\nD = {d}\nS = {s}\nunit = \"kN\"\nvalues = [{thrust}]\n\
             [[point]]\nkind = \"M_d\"\nD = {d}\nS = {s}\nM = {torque}\n"
        )
    });
    let work = run(
        &sandbox,
        "drilling",
        &format!("variant = 3\n{}", points.concat()),
    );
    assert_close(&work["calculated"], 680.0 * 9.0 * 0.2f64.powf(0.7), 1e-12);
    assert_close(&work["measured"], 700.0 * 9.0 * 0.2f64.powf(0.7), 1e-9);
    assert_close(&work["law_M_d"]["exponents"]["D"]["value"], 2.0, 1e-9);
    assert_eq!(work["comparisons"][1]["verdict"], "too_high");
    assert_eq!(
        run(&sandbox, "drilling", &format!("variant = 3\n{}", points[0]))["verdict"],
        "incomplete"
    );

    for (runouts, verdict) in [("20, 20, 30", "within"), ("110, 120, 120", "too_high")] {
        let points = format!(
            "[[point]]\nvalues = [9, 9.1, 8.8]\n[[point]]\nkind = \"δ\"\nvalues = [{runouts}]"
        );
        let work = run(&sandbox, "chuck", &format!("variant = 1\n{points}"));
        assert_close(&work["comparisons"][1]["calculated"], 80.0, 1e-12);
        assert_eq!(work["comparisons"][1]["verdict"], verdict);
    }
}

#[test]
fn the_simulator_plays_each_event_at_the_calculated_value() {
    let sandbox = bench_with(&[VICE, CHUCK, DRILLING, SPRING]);
    let daemon = Daemon::start(&sandbox, &["--simulator", "40"]);
    for (lab, variant) in [
        ("vice", Some(2)),
        ("chuck", Some(2)),
        ("drilling", Some(2)),
        ("spring", None),
    ] {
        let mut work = daemon.call(
            "POST /works",
            json!({"lab": lab, "student": "S", "variant": variant}),
        );
        let id = work["id"].clone();
        open_every_page(&daemon, &id);
        let is_lacking = |task: &&Value| task["measured"].as_u64() < task["wanted"].as_u64();
        while let Some(task) = items(&work["plan"]).iter().find(is_lacking) {
            let mut point = task["conditions"].clone();
            point["kind"] = task["kind"].clone();
            let post = |path: &str, body| daemon.call(&format!("POST /works/{id}/{path}"), body);
            let count = task["measured"].as_f64().unwrap();
            work = match task["kind"].as_str().unwrap() {
                "δ" => post("points", json!({"kind": "δ", "values": 40})),
                "θ" => post(
                    "points",
                    json!({"kind": "θ", "rate": count + 1.0, "values": 30.0 + count}),
                ),
                _ => {
                    post("attempt", point);
                    post("attempt/perform", json!({}));
                    post("attempt/stop", json!({}));
                    post("attempt/accept", json!({}))
                }
            };
        }
        for comparison in items(&work["comparisons"]) {
            assert_eq!(comparison["verdict"], "within", "{lab}: {comparison}");
            if comparison["quantity"] != "δ" {
                assert_close(
                    &comparison["measured"],
                    comparison["calculated"].as_f64().unwrap(),
                    0.05,
                );
            }
        }
        open_every_page(&daemon, &id);
    }
    let spring = daemon.get("/works/4/report?format=json");
    assert_close(&spring["law"]["slope"]["value"], 0.2, 0.01);
    assert_close(&spring["comparisons"][1]["measured"], 400.0 / 9.80665, 0.01);
    assert_eq!(items(&spring["points"]).len(), 4 + 3 + 2 + 3);
    for page in [
        "/labs",
        "/labs?lab=spring",
        "/instructor",
        "/instructor/labs",
        "/instructor/labs/edit?file=3.toml.txt",
    ] {
        assert!(!daemon.page(page).contains("<script>"), "{page}");
    }
}

#[test]
fn repeats_of_one_set_of_conditions_do_not_complete_a_series() {
    let series = "title = \"t\"\nname = \"own\"\n[[law]]\nmeasured = \"y\"\nfactors = [\"rate\"]\n\
                  [[measurement]]\nkey = \"y\"\nevent = \"slip\"\nchannel = \"Py\"\nconditions = [{ key = \"rate\" }]";
    let sandbox = bench_with(&[series]);
    let first = "[[point]]\nrate = 1\nvalues = [3, 3, 3]\n";
    assert_eq!(run(&sandbox, "own", first)["verdict"], "incomplete");
    let work = run(
        &sandbox,
        "own",
        &format!("{first}[[point]]\nrate = 4\nvalues = [6]"),
    );
    assert_eq!(work["verdict"], "no_reference");
    assert_close(&work["law"]["exponents"]["rate"]["value"], 0.5, 1e-9);
}

#[test]
fn the_instructor_alone_adds_tries_and_removes_a_lab_while_the_station_runs() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let count = || items(&daemon.get("/labs")).len();
    let preview = daemon.call("POST /lab-files/preview", json!({"text": VICE}));
    assert_close(
        &preview["variants"][0]["results"]["P_0"],
        vice_force(6.0),
        1e-12,
    );
    daemon.expect(
        422,
        "POST /lab-files",
        json!({"text": VICE.replace("2 * f", "2 * g")}),
    );
    assert_eq!(count(), 6);
    assert_eq!(
        daemon.call("POST /lab-files", json!({"text": VICE}))["file"],
        "vice.toml"
    );
    daemon.expect(409, "PUT /lab-files", json!({"text": VICE}));
    daemon.call(
        "POST /works",
        json!({"lab": "vice", "student": "S", "variant": 1}),
    );
    daemon.expect(404, "GET /lab-files/..%2Fudm.sqlite", json!({}));
    daemon.call("DELETE /lab-files/vice.toml", json!({}));
    assert_eq!(
        (count(), sandbox.read("data/labs/vice.toml.bak")),
        (6, VICE.to_owned())
    );
    daemon.call("POST /works/1/points", json!({"values": [1000]}));
    assert_has(daemon.page("/labs"), "Clamping force in a vice");

    sandbox.write("data/labs/chuck.toml", CHUCK);
    assert_eq!(count(), 7);
    daemon.call(
        "PUT /settings/password",
        json!({"password": "a long enough one"}),
    );
    for line in [
        "GET /lab-files",
        "POST /lab-files",
        "PUT /lab-files",
        "POST /lab-files/preview",
        "GET /lab-files/chuck.toml",
        "DELETE /lab-files/chuck.toml",
    ] {
        daemon.expect(403, line, json!({}));
    }
}
