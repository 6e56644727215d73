//! Outside files against the answers that their owners or makers give.

use serde_json::Value;

use crate::support::{Sandbox, assert_close, items, reference};

fn run(command: &str, file: &str, options: &[&str]) -> Value {
    let path = reference(file);
    let words: Vec<&str> = command.split(' ').chain([path.as_str()]).collect();
    Sandbox::new().json(&[&words, options].concat())
}

fn numbers(list: &Value, key: Option<&str>) -> Vec<f64> {
    let number = |item: &Value| key.map_or(item, |key| &item[key]).as_f64().unwrap();
    items(list).iter().map(number).collect()
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn every_reference_trace_is_read_within_the_aim() {
    let expected = std::fs::read_to_string(reference("traces/expected.json")).unwrap();
    let expected: serde_json::Map<String, Value> = serde_json::from_str(&expected).unwrap();
    let mut errors = Vec::new();
    for (name, truth) in &expected {
        let kind = name.split('_').next().unwrap();
        let found = run(&format!("analyze {kind}"), &format!("traces/{name}"), &[]);
        assert_eq!(found["doubts"].to_string(), "[]", "{name}");
        let (found, truth) = match kind {
            "slip" => {
                assert_close(&found["time_s"], truth["time_s"].as_f64().unwrap(), 0.005);
                let peak = |result: &Value| vec![result["peak"].as_f64().unwrap()];
                (peak(&found), peak(truth))
            }
            "trip" => (
                numbers(&found["clicks"], Some("peak")),
                numbers(&truth["clicks"], None),
            ),
            _ => (
                numbers(&found["steps"], Some("mean")),
                numbers(&truth["steps"], None),
            ),
        };
        assert_eq!(found.len(), truth.len(), "{name}");
        for (found, load) in found.iter().zip(&truth) {
            let base = if kind == "steps" {
                truth[truth.len() - 1]
            } else {
                *load
            };
            let error = (found - load).abs() / base;
            assert!(error < 0.01, "{name}: {found} for {load}");
            errors.push(error);
        }
    }
    errors.sort_by(f64::total_cmp);
    let (median, worst) = (errors[errors.len() / 2], errors[errors.len() - 1]);
    println!(
        "{} readings: median {median:.5}, worst {worst:.5}",
        errors.len()
    );
    assert!(median < 0.005);
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn a_real_pull_without_a_lead_in_gives_its_breakaway() {
    let stated = [
        "--time",
        "force_timestamp",
        "--time-unit",
        "us",
        "--no-zero",
    ];
    for options in [&[][..], &stated] {
        let options = [&["--channel", "force"], options].concat();
        let found = run("analyze slip", "public/friction_pull.csv", &options);
        assert_close(&found["peak"], 2.75, 0.01);
        assert_close(&found["time_s"], 19.2, 0.01);
    }
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn a_real_staircase_with_glitches_gives_its_plateaus_and_no_slip() {
    let file = "public/hx711_staircase.txt";
    let found = numbers(
        &run("analyze steps", file, &["--channel", "11"])["steps"],
        Some("mean"),
    );
    let truth = [9972.0, 19987.0, 29945.0, 39899.0, 29929.0, 19976.0, 10012.0];
    assert_eq!(found.len(), truth.len());
    for (found, truth) in found.iter().zip(truth) {
        assert!((found - truth).abs() < 100.0, "{found} for {truth}");
    }
    for kind in ["slip", "trip"] {
        let words = [
            "analyze",
            kind,
            &reference(file),
            "--channel",
            "11",
            "--json",
        ];
        let output = Sandbox::new().command(&words).output().unwrap();
        let answer: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
        assert!(
            output.status.code() == Some(1) || answer["doubts"][0].is_object(),
            "{answer}"
        );
    }
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn a_real_turning_cut_gives_its_authors_mean() {
    let file = "public/labview_turning.lvm";
    let stats = run(
        "analyze stats",
        file,
        &["-c", "Fz", "--from", "1.423", "--to", "4.8069"],
    );
    assert_close(&stats["mean"], 725.633, 1e-4);
    let standing = run("analyze cut", file, &["-c", "Fz", "--no-zero"]);
    assert_close(&standing["mean"], 725.633, 0.005);
    // The zero drifts from −15 to +6, so it is near −5 in the middle of the cut.
    let cut = run("analyze cut", file, &["-c", "Fz"]);
    assert_close(&cut["mean"], 725.633 + 5.0, 0.005);
    assert_eq!(cut["zero_from"], "both");
    assert!(cut["start_s"].as_f64() > Some(1.15) && cut["end_s"].as_f64() < Some(5.12));
    let all = run("analyze cut", file, &[]);
    assert_close(&all["components"][2]["mean"], 725.633 + 5.0, 0.005);
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn milling_exports_that_are_all_cut_give_their_means() {
    for (feed, mean) in [(300, 63.018), (600, 107.138), (900, 137.673)] {
        let file = format!("public/dynoware_milling_f{feed}.csv");
        assert_close(
            &run("analyze stats", &file, &["-c", "Fx"])["mean"],
            mean,
            1e-5,
        );
        assert_close(
            &run("analyze cut", &file, &["-c", "Fx", "--no-zero"])["mean"],
            mean,
            0.01,
        );
    }
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn published_cutting_laws_are_recovered() {
    let turning = run(
        "fit power",
        "public/turning_feed_series.csv",
        &["--y", "Fz", "--x", "f_cal"],
    );
    assert_close(&turning["coefficient"]["value"], 1609.5, 1e-4);
    assert_close(&turning["exponents"]["f_cal"]["value"], 0.864, 1e-3);
    let options = [
        "--y",
        "Thrust force",
        "--x",
        "Diameter,Feed",
        "--where",
        "Workpiece=cast iron",
    ];
    let drilling = run("fit power", "public/drilling_thrust_torque.xlsx", &options);
    assert_eq!(drilling["points"], 64);
    assert_close(&drilling["coefficient"]["value"], 659.207, 1e-6);
    assert_close(&drilling["exponents"]["Diameter"]["value"], 0.85153, 1e-5);
    assert_close(&drilling["exponents"]["Feed"]["value"], 0.60908, 1e-5);
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn nist_certified_values_and_standard_errors_agree() {
    let certified = |found: &Value, (value, std_error): (f64, f64), relative: f64| {
        assert_close(&found["value"], value, relative);
        assert_close(&found["std_error"], std_error, relative);
    };
    let fit = |command, name: &str, option: [&str; 2]| {
        let options = [["--y", "y"], ["--x", "x"], option].concat();
        run(command, &format!("public/{name}.dat"), &options)
    };
    let danwood = fit("fit power", "DanWood", ["--method", "nonlinear"]);
    certified(
        &danwood["coefficient"],
        (7.6886226176e-1, 1.8281973860e-2),
        1e-10,
    );
    certified(
        &danwood["exponents"]["x"],
        (3.8604055871, 5.1726610913e-2),
        1e-10,
    );
    let pontius = [
        (0.673565789473684e-3, 0.107938612033077e-3),
        (0.732059160401003e-6, 0.157817399981659e-9),
        (-0.316081871345029e-14, 0.486652849992036e-16),
    ];
    let norris = [
        (-0.262323073774029, 0.232818234301152),
        (1.00211681802045, 0.429796848199937e-3),
    ];
    for (name, degree, truth) in [("Pontius", "2", &pontius[..]), ("Norris", "1", &norris)] {
        let found = fit("fit poly", name, ["--degree", degree]);
        for (index, &truth) in truth.iter().enumerate() {
            certified(&found["coefficients"][index], truth, 1e-11);
        }
    }
}
