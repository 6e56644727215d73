//! `udm calc` as a student or a script runs it.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_close, assert_has, names, reference};

#[test]
fn a_variant_number_is_enough_and_assumptions_are_said() {
    let sandbox = Sandbox::new();
    let grinding = sandbox.json("calc grinding --variant 3");
    assert_close(&grinding["force_n"], 48.766, 1e-4);
    assert_has(&grinding["warnings"][0], "steel is assumed");
    let tap = sandbox.run("calc tap --variant 2 --lang ru");
    assert!(
        tap.contains("вариант 2") && tap.contains("10·0,027·6") && tap.contains("для примера"),
        "{tap}"
    );
}

#[test]
fn later_sources_override_earlier_ones() {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("data/calibrations")).unwrap();
    sandbox.write(
        "data/calibrations/bench.toml",
        "format = 1\n[tap]\nball_circle_mm = 48\ncone_angle_deg = 40\n",
    );
    sandbox.write(
        "tap.toml",
        "cone_angle_deg = 38\ndiameter_mm = 12\nmargin = 0.05\n",
    );
    let result = sandbox.json("calc tap tap.toml --variant 2 --set pitch_mm=0,75");
    let inputs = [
        "ball_circle_mm",
        "cone_angle_deg",
        "margin",
        "diameter_mm",
        "pitch_mm",
    ]
    .map(|key| result["inputs"][key].as_f64().unwrap());
    assert_eq!(inputs, [48.0, 38.0, 0.05, 6.0, 0.75]);
    assert_eq!(result["warnings"], json!([]));
}

#[test]
fn lists_and_rows_are_set_as_json_or_toml_or_by_path() {
    let sandbox = Sandbox::new();
    for settings in [
        vec![r#"segments=[{"length_mm": 100, "diameter_mm": 25}]"#],
        vec!["segments=[{length_mm = 100, diameter_mm = 25}]"],
        vec!["segments.1.length_mm=100", "segments.1.diameter_mm=25"],
    ] {
        let mut line = vec!["calc", "holder-compliance"];
        line.extend(settings.iter().flat_map(|setting| ["--set", setting]));
        assert_close(&sandbox.json(&line)["compliance_um_per_n"], 0.08127, 1e-4);
    }
}

#[test]
fn every_template_runs_as_its_example_does() {
    let sandbox = Sandbox::new();
    for name in names(&sandbox.json("calc")) {
        sandbox.write(
            "inputs.toml",
            sandbox.run(&["calc", &name, "--template", "--lang", "ru"]),
        );
        assert_eq!(
            sandbox.json(&["calc", &name, "inputs.toml"]),
            sandbox.json(&["calc", &name, "--example"])
        );
        assert_has(sandbox.run(&["calc", &name, "--inputs"]), "Main results");
    }
}

#[test]
fn the_example_files_run() {
    let (sandbox, folder) = (
        Sandbox::new(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/calc"),
    );
    let run = |file: &str| {
        sandbox.json(&[
            "calc",
            file.split('.').next().unwrap(),
            folder.join(file).to_str().unwrap(),
        ])
    };
    for entry in std::fs::read_dir(&folder).unwrap() {
        assert_eq!(
            run(entry.unwrap().file_name().to_str().unwrap())["warnings"],
            json!([])
        );
    }
    let book = run("runout-chain.book.toml");
    assert_close(&book["runout_um"], 22.2, 1e-3);
    assert_close(&book["as_printed_um"], 22.1, 3e-3);
}

#[test]
fn impossible_input_is_refused_by_its_field() {
    let sandbox = Sandbox::new();
    for (line, expected) in [
        ("tap", "--example"),
        ("tap --variant 10", "from 1 to 9"),
        (
            "tap --variant 1 --set diametr=5",
            "diametr: there is no such input",
        ),
        (
            "tap --variant 1 --set cone_angle_deg=10",
            "cone_angle_deg: ",
        ),
        (
            "tap --variant 1 --set diameter_mm=20 --set pitch_mm=2.5",
            "the springs cannot give",
        ),
        (
            "holder-compliance --example --set segments.1.diameter_mm=50",
            "segments.1.joint: ",
        ),
        (
            "runout-chain --example --set holder.taper_grade=AT9",
            "holder.taper_grade: ",
        ),
        ("runout-chain --set links.1.k=1.1", "tolerance_um: "),
        ("mandrel --set fit=20H7", "fit: "),
        (
            "press-mandrel --variant 1 --set outer_diameter_mm=50",
            "outer_diameter_mm: ",
        ),
        (
            "setup-error --example --set d_deviation_mm=0.1;0",
            "d_deviation_mm: ",
        ),
        (
            "spindle --example --set drive_offset_mm=201",
            "drive_offset_mm: ",
        ),
        (
            "centre-distance --example --set closing_tolerance_mm=0.01",
            "closing_tolerance_mm: ",
        ),
        (
            "ball-clutch --example --set driver_friction=0.15",
            "driver_friction: ",
        ),
        (
            "tap --example --sweep material=1:2",
            "diameter_mm, pitch_mm",
        ),
        ("tap --example --sweep margin=0:1:100000", "from 2 to"),
        ("tap --example --measured force=5", "set_torque_nm"),
    ] {
        let refusal = sandbox.fails(1, format!("calc {line}"));
        assert!(refusal.contains(expected), "{line}: {refusal}");
    }
    for line in [
        "tapp",
        "tap --set margin",
        "tap --set rows=[1",
        "tap --sweep margin=1",
        "--variant 1",
        "-o sheet.html",
    ] {
        sandbox.fails(2, format!("calc {line}"));
    }
}

#[test]
fn a_sweep_repeats_the_calculation_and_leaves_impossible_points_blank() {
    let sandbox = Sandbox::new();
    let line = "calc tap --set pitch_mm=2 --set material=carbon-steel --sweep diameter_mm=8:20:4 --plot sweep.svg -o sweep.csv";
    let swept = sandbox.json(line);
    assert_eq!(swept["sweep"]["values"], json!([8.0, 12.0, 16.0, 20.0]));
    let single = sandbox.json("calc tap --example --set pitch_mm=2 --set diameter_mm=8");
    let gaps = &swept["sweep"]["results"]["gap_mm"];
    assert_eq!([&gaps[0], &gaps[3]], [&single["gap_mm"], &Value::Null]);
    assert_has(&swept["warnings"], "cannot be computed");
    assert!(
        sandbox.read("sweep.svg").contains("<svg")
            && sandbox.read("sweep.csv").contains("Points of the sweep")
    );
}

#[test]
fn a_measured_value_agrees_only_within_its_uncertainty() {
    let sandbox = Sandbox::new();
    let compare = |measured| {
        sandbox.json(&["calc", "grinding", "--variant", "3", "--measured", measured])["comparison"]
            .clone()
    };
    assert_close(&compare("50±2")["deviation_percent"], 2.53, 1e-2);
    let agreements = ["50±2", "force_n=50+-1", "power_kw=1,5"]
        .map(|measured| compare(measured)["agrees"].as_bool());
    assert_eq!(agreements, [Some(true), Some(false), None]);
}

fn agrees(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Number(found), Value::Number(expected)) => {
            let (found, expected) = (found.as_f64().unwrap(), expected.as_f64().unwrap());
            (found - expected).abs() <= 1e-6 * expected.abs()
        }
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len()
                && found
                    .iter()
                    .zip(expected)
                    .all(|(found, expected)| agrees(found, expected))
        }
        _ => found == expected,
    }
}

#[test]
#[ignore = "needs the reference folder"]
fn every_reference_case_agrees() {
    let sandbox = Sandbox::new();
    let mut count = 0;
    for entry in std::fs::read_dir(reference("calc")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let cases: Vec<Value> = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        for case in cases {
            sandbox.write("case.json", case["input"].to_string());
            let result = sandbox.json(&["calc", name, "case.json"]);
            for (key, expected) in case["expected"].as_object().unwrap() {
                assert!(
                    result.get(key).is_some_and(|found| agrees(found, expected)),
                    "{name} {key}: {} in {case}",
                    result[key]
                );
            }
            count += 1;
        }
    }
    assert!(count > 0);
}
