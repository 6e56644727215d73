//! A doubt on its way from the finder to the terminal, the report and the group's table.

use serde_json::json;

use super::{refused, run};
use crate::support::{Sandbox, assert_close, assert_has};

const POINT: &str = "group = \"G\"\nvariant = 3\n[inputs]\nmaterial = \"steel\"\n\
    [[point]]\ndiameter_mm = 57\nheight_mm = 6\nfile = \"pushes.csv\"\n";

/// Two pushes in one file, which slip at 300 N at 4 s and at 340 N at 11 s.
fn two_pushes() -> Sandbox {
    let push = |time: f64, peak: f64| match time {
        1.0..=4.0 => peak * (time - 1.0) / 3.0,
        4.0..5.0 => 0.7 * peak,
        _ => 0.0,
    };
    let rows = (0..1500).map(f64::from).map(|row| {
        let time = row / 100.0;
        let load = push(time, 300.0) + push(time - 7.0, 340.0) + (row * row).sin() / 2.0;
        format!("{time},{load}\n")
    });
    let sandbox = Sandbox::new();
    sandbox.write(
        "pushes.csv",
        format!("t [s],Py [N]\n{}", rows.collect::<String>()),
    );
    sandbox
}

#[test]
fn a_second_slip_is_told_once_in_every_output_in_the_readers_language() {
    let sandbox = two_pushes();
    let work = run(&sandbox, "magnet", POINT);
    assert_eq!(work["flags"], json!(["doubt", "example_bench"]));
    let point = &work["points"][0];
    assert_close(&point["value"], 300.0, 0.02);
    assert_close(&point["alternatives"][0]["value"], 340.0, 0.02);
    assert_eq!(point["doubts"][0]["kind"], "rival");

    let russian = sandbox.json("report 1 --lang ru");
    let words = &russian["points"][0]["doubts"][0]["message"];
    assert_ne!(*words, point["doubts"][0]["message"]);
    // The terminal's spaces are all plain ones.
    let plain = |text: &str| text.replace('\u{a0}', " ");
    let words = plain(words.as_str().unwrap());
    let mut outputs = vec![sandbox.run("report 1 --lang ru")];
    for (what, file) in [
        ("1", "r.html"),
        ("--group=G", "g.csv"),
        ("--group=G", "g.html"),
    ] {
        sandbox.run(&["report", what, "--lang", "ru", "-o", file]);
        outputs.push(sandbox.read(file));
    }
    for output in outputs {
        assert_eq!(plain(&output).matches(&words).count(), 1, "{output}");
    }
    let row = &sandbox.json("report --group G")["rows"][0];
    assert_eq!(
        [&row["flags"], &row["doubts"]],
        [&work["flags"], &work["doubts"]]
    );
}

#[test]
fn a_worksheet_takes_an_alternative_by_its_number() {
    let sandbox = two_pushes();
    let work = run(&sandbox, "magnet", &format!("{POINT}alternative = 1"));
    assert_close(&work["points"][0]["value"], 340.0, 0.02);
    assert_eq!(work["flags"], json!(["picked", "example_bench"]));
    for wrong in [
        "alternative = 40",
        "alternative = 0",
        "alternative = 1\npick_s = 4",
    ] {
        let refusal = refused(&sandbox, "magnet", &format!("{POINT}{wrong}"));
        assert_has(&refusal, "point.1.alternative");
    }
}
