//! The student's own calculation, and a working that is hidden until it is done.

use serde_json::{Value, json};

use super::{refused, run};
use crate::support::{Sandbox, assert_close, assert_has, items};
use crate::web::daemon::Daemon;

fn outcomes(work: &Value) -> Vec<&str> {
    let answers = items(&work["answers"]).iter();
    answers.map(|it| it["outcome"].as_str().unwrap()).collect()
}

/// The first variant, by hand: M = 11.338 N·m, M0 = 12.472 N·m, P = 193.6 N, H = 15.67 mm.
#[test]
fn a_worksheets_answers_are_marked_and_reach_the_report_and_the_table() {
    let sandbox = Sandbox::new();
    let answers = "cutting_torque_nm = 1.156\nset_torque_nm = \"1,27\"\ngap_mm = \"1.57 cm\"";
    let work = run(
        &sandbox,
        "tap",
        &format!("variant = 1\n[answers]\n{answers}"),
    );
    assert_eq!(outcomes(&work), ["wrong", "follows", "missing", "right"]);
    let first = &work["answers"][0];
    assert!(first["key"] == "cutting_torque_nm" && first["slip"]["kind"] == "kgf");
    assert_close(&first["given"], 1.156, 0.0);
    assert_close(&first["expected"], 11.338, 1e-4);
    assert_has(sandbox.run("report 1"), "kgf");
    assert_eq!(
        sandbox.json("report --all")["rows"][0]["marks"],
        json!({"asked": 4, "credited": 2, "credited_at_first": 2, "tries": 1})
    );
    for (answer, told) in [
        ("gap = 1", "gap_mm"),
        ("gap_mm = \"5 N\"", "answers.gap_mm"),
    ] {
        let error = refused(
            &sandbox,
            "tap",
            &format!("variant = 1\n[answers]\n{answer}"),
        );
        assert!(error.contains(told), "{error}");
    }
}

#[test]
fn every_lab_marks_its_own_results_right() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    for lab in ["magnet", "tap", "holder", "modular"] {
        sandbox.write("work.toml", sandbox.run(&["lab", lab, "--example"]));
        let work = sandbox.json(&["lab", lab, "work.toml"]);
        let marked = |factor: f64| {
            let mut given = json!({});
            for answer in items(&work["answers"]) {
                let key = answer["key"].as_str().unwrap();
                let calculated =
                    work["calculation"].pointer(&format!("/{}", key.replace('.', "/")));
                assert_eq!(calculated, Some(&answer["expected"]), "{lab} {key}");
                given[key] = json!(answer["expected"].as_f64().unwrap() * factor);
            }
            daemon.call(&format!("PUT /works/{}/answers", work["id"]), given)
        };
        assert_eq!(outcomes(&marked(1.37))[0], "wrong", "{lab}");
        assert!(outcomes(&marked(1.002)).iter().all(|it| *it == "right"));
    }
}

#[test]
fn a_hidden_working_shows_nowhere_until_every_step_is_answered() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    // Its point is taken at the calculated gap, before the instructor hides the working.
    run(
        &sandbox,
        "tap",
        "variant = 1\n[[point]]\nvalues = [13, 13, 13]",
    );
    let leaks = || {
        let pages = ["inputs", "setup", "measure", "compare", "report", "print"];
        let mut paths = pages.map(|page| format!("/labs/1/{page}?lang=en")).to_vec();
        paths.extend(
            ["html", "json", "csv"].map(|it| format!("/api/v1/works/1/report?format={it}")),
        );
        paths.extend(["/api/v1/works/1", "/labs", "/calculations/tap?variant=1"].map(String::from));
        let mut seen: Vec<_> = paths
            .into_iter()
            .map(|path| (daemon.send(&format!("GET {path}"), &[], "").text, path))
            .collect();
        let calculated = daemon.send("POST /api/v1/calculations/tap", &[], r#"{"variant": 1}"#);
        seen.push((calculated.text, "calculator".into()));
        for command in ["report 1", "calc tap --variant 1", "lab tap --variant 1"] {
            let words: Vec<_> = command.split(' ').collect();
            let printed = sandbox.command(&words).output().unwrap().stdout;
            seen.push((String::from_utf8(printed).unwrap(), command.into()));
        }
        let secrets = ["11.33", "11.34", "12.47", "193.6", "15.67"];
        seen.retain(|(text, _)| secrets.iter().any(|secret| text.contains(secret)));
        seen.into_iter().map(|seen| seen.1).collect::<Vec<_>>()
    };
    let shown = leaks();
    assert!(
        shown.len() > 10 && shown.contains(&"calculator".into()),
        "{shown:?}"
    );

    daemon.call("PUT /class/hidden", json!({"lab": "tap", "hidden": true}));
    let work = daemon.call("PUT /works/1/answers", json!({"cutting_torque_nm": 5}));
    assert_eq!(outcomes(&work)[..2], ["wrong", "missing"]);
    assert_eq!(leaks(), [""; 0]);
    daemon.expect(409, "POST /works/1/points", json!({"values": [13]}));
    daemon.expect(409, "POST /works/1/attempt", json!({}));
    assert_close(
        &daemon.get("/results")["rows"][0]["calculated"],
        12.472,
        1e-4,
    );

    let rest = json!({"set_torque_nm": 5.5, "spring_force_n": 1, "gap_mm": 1});
    let work = daemon.call("PUT /works/1/answers", rest);
    assert!(work["verdict"] == "within" && work["marks"]["tries"] == 2);
    sandbox.refuses(1, "calc tap --example", "closed");
    sandbox.run("class hide tap --off");
    assert_eq!(leaks(), shown);
}
