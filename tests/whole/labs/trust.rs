//! Works that must not earn `within`, and inputs that must not pass unremarked.

use serde_json::{Value, json};

use super::{LABS, run};
use crate::support::{Sandbox, assert_has, items};

/// The set torque M0 of the tap lab's first variant, in N·m.
const SET_TORQUE: f64 = 12.4717;

fn clicks(shares: &[f64]) -> String {
    let torques: Vec<f64> = shares.iter().map(|share| share * SET_TORQUE).collect();
    format!("[[point]]\nvalues = {torques:?}\n")
}

fn has_flag(work: &Value, flag: &str) -> bool {
    items(&work["flags"]).contains(&json!(flag))
}

#[test]
fn a_verdict_needs_enough_clicks_that_agree() {
    let sandbox = Sandbox::new();
    for (shares, verdict) in [
        (&[0.99, 1.0, 1.01][..], "within"),
        (&[0.2, 1.0, 1.9], "inconclusive"),
        (&[0.9, 1.05, 1.2], "inconclusive"),
        (&[0.2, 1.4, 2.9], "inconclusive"),
        (&[2.0, 2.2, 2.4], "too_high"),
        (&[1.0, 1.0], "incomplete"),
    ] {
        let work = run(&sandbox, "tap", &format!("variant = 1\n{}", clicks(shares)));
        assert_eq!(work["verdict"], verdict, "{shares:?}");
        let has_reason = ["inconclusive", "incomplete"].contains(&verdict);
        assert_eq!(work["reason"].is_string(), has_reason);
    }
    let report = sandbox.run("report 2");
    assert!(!report.contains("tighten") && !report.contains("loosen"));
}

#[test]
fn every_lab_is_incomplete_without_any_one_of_its_points() {
    let sandbox = Sandbox::new();
    for lab in LABS {
        let example: toml::Table = sandbox.run(&["lab", lab, "--example"]).parse().unwrap();
        let verdict = |worksheet: &toml::Table| {
            sandbox.write("work.toml", worksheet.to_string());
            sandbox.json(&["lab", lab, "work.toml"])["verdict"].clone()
        };
        let whole = verdict(&example);
        assert!(whole == "within" || whole == "too_high", "{lab}");
        let points = example["point"].as_array().unwrap();
        for gone in 0..points.len() {
            let mut short = example.clone();
            short["point"] = [&points[..gone], &points[gone + 1..]].concat().into();
            assert_eq!(verdict(&short), "incomplete", "{short}");
        }
    }
}

#[test]
fn a_chuck_stiffer_than_nothing_is_inconclusive() {
    let sandbox = Sandbox::new();
    let example = sandbox.run("lab holder --example");
    sandbox.write("work.toml", example.replace("= 0.06", "= 0.3"));
    let work = sandbox.json("lab holder work.toml");
    assert!(work["measured"].as_f64().unwrap() < 0.0);
    assert_eq!(work["verdict"], "inconclusive");
    assert_has(&work["reason"], "rig");
}

#[test]
fn inputs_changed_to_suit_the_measurement_are_flagged_and_listed() {
    let sandbox = Sandbox::new();
    let work = |inputs: &str| {
        let lines = format!("variant = 1\n{inputs}\n{}", clicks(&[1.4; 3]));
        run(&sandbox, "tap", &lines)
    };
    let changed = work("[inputs]\nmargin = 0.5");
    assert!(changed["verdict"] == "within" && has_flag(&changed, "inputs_changed"));
    assert_eq!(
        changed["changed_inputs"],
        json!([{"key": "margin", "task": 0.1, "given": 0.5}])
    );
    assert_has(sandbox.run("report 1"), "differ");
    std::fs::create_dir(sandbox.path("data/calibrations")).unwrap();
    let bench = include_str!("../../../calibrations/bench.toml");
    sandbox.write("data/calibrations/bench.toml", bench);
    assert!(has_flag(
        &work("[bench]\nball_circle_mm = 50"),
        "inputs_changed"
    ));
    for same in ["", "[inputs]\nmargin = 0.1"] {
        assert!(!has_flag(&work(same), "inputs_changed"));
    }
    let lenient = run(&sandbox, "holder", "[inputs]\ntolerance_percent = 90");
    assert!(has_flag(&lenient, "inputs_changed"));
}

#[test]
fn an_implausible_input_is_told_of_in_the_work_and_no_example_has_one() {
    let sandbox = Sandbox::new();
    let work = run(&sandbox, "tap", "variant = 1\n[inputs]\npitch_mm = 0.0015");
    assert!(work["calculation"]["set_torque_nm"].is_number() && has_flag(&work, "unusual_input"));
    assert_has(&work["warnings"], ": m?");
    for lab in LABS {
        sandbox.write("work.toml", sandbox.run(&["lab", lab, "--example"]));
        let work = sandbox.json(&["lab", lab, "work.toml"]);
        assert!(!has_flag(&work, "unusual_input"), "{}", work["warnings"]);
    }
}
