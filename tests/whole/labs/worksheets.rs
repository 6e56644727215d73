//! Worksheets as students write them.

use serde_json::json;

use super::{LABS, refused, run};
use crate::support::{Sandbox, assert_close, assert_has, items, reference};

/// Three clicks of 70, 72 and 74 kgf·cm at 3, 6 and 9 s, above a zero of 5.
fn clicks(heading: &str) -> String {
    let torque = |time: f64| match (time / 3.0).floor() {
        click if click < 3.0 && time % 3.0 >= 1.5 => {
            5.0 + (70.0 + 2.0 * click) * (time % 3.0 - 1.5) / 1.5
        }
        _ => 5.0,
    };
    let rows = (0..5500)
        .map(|row| f64::from(row) / 500.0)
        .map(|time| format!("{time};{:.3}\n", torque(time)).replace('.', ","));
    format!("Время, с;{heading}\n{}", rows.collect::<String>())
}

#[test]
fn every_example_runs_and_every_blank_needs_only_filling_in() {
    let sandbox = Sandbox::new();
    for lab in LABS {
        for lang in ["en", "ru"] {
            sandbox.write("example.toml", sandbox.run(&["lab", lab, "--example"]));
            sandbox.run(&[
                "lab",
                lab,
                "example.toml",
                "--lang",
                lang,
                "-o",
                "report.html",
            ]);
            assert!(!sandbox.read("report.html").contains('⟦'), "{lab}");
            let variant: &[&str] = if ["tap", "magnet"].contains(&lab) {
                &["--variant", "2"]
            } else {
                &[]
            };
            let blank = sandbox.run(&[&["lab", lab, "--blank", "--lang", lang], variant].concat());
            let typed = if lab == "cutting" {
                "Pz = 100"
            } else {
                "values = [0.5]"
            };
            let filled = blank
                .replace("student = \"\"", "student = \"Student 1\"")
                .replace("# recording =", typed)
                .replace("values = []", "values = [1]")
                .replace(
                    "# diameter_mm =\n# height_mm =",
                    "diameter_mm = 40\nheight_mm = 20",
                );
            sandbox.write("filled.toml", filled);
            assert!(!items(&sandbox.json(&["lab", lab, "filled.toml"])["points"]).is_empty());
        }
    }
}

#[test]
fn a_file_in_old_units_is_converted_kept_and_drawn_again_without_it() {
    let sandbox = Sandbox::new();
    sandbox.write("щелчки.csv", clicks("Момент, кгс·см"));
    let work = run(
        &sandbox,
        "tap",
        "variant = 3\n[[point]]\nfile = \"щелчки.csv\"",
    );
    assert_close(&work["measured"], 72.0 * 0.0980665, 0.005);
    std::fs::remove_file(sandbox.path("щелчки.csv")).unwrap();
    sandbox.run("report 1 -o report.html");
    assert_has(sandbox.read("report.html"), "found in recording 1 at 6.00");

    let picked = run(
        &sandbox,
        "tap",
        "variant = 3\n[[point]]\nrecording = 1\npick_s = 8.98\n[[point]]\nvalues = [1]\nexclude = \"slipped\"",
    );
    assert_close(&picked["measured"], 74.0 * 0.0980665, 0.005);
    assert_eq!(
        picked["flags"],
        json!(["picked", "excluded", "example_bench"])
    );
    assert_eq!(picked["points"][1]["excluded"], "slipped");
}

#[test]
fn a_unit_is_never_guessed_silently() {
    let sandbox = Sandbox::new();
    let point = "variant = 3\n[[point]]\nfile = \"trace.csv\"";
    sandbox.write("trace.csv", clicks("Сила, Н"));
    assert!(refused(&sandbox, "tap", point).contains("does not convert"));
    sandbox.write("trace.csv", clicks("M [counts]"));
    assert!(refused(&sandbox, "tap", point).contains("calibrate"));
    sandbox.write("trace.csv", clicks("M"));
    assert_eq!(run(&sandbox, "tap", point)["flags"][0], "unit_assumed");
    assert_close(
        &run(&sandbox, "tap", &format!("{point}\nunit = \"кгс*см\""))["measured"],
        7.061,
        0.005,
    );
}

#[test]
fn a_fault_names_its_place_and_nothing_is_stored() {
    let sandbox = Sandbox::new();
    sandbox.write("good.csv", clicks("M, N*m"));
    let good = "variant = 3\n[[point]]\nfile = \"good.csv\"\n[[point]]\n";
    for (lines, place) in [
        (format!("{good}values = [\"x\"]"), "point.2.values.1"),
        (format!("{good}valeus = [1]"), "point.2.valeus"),
        (format!("{good}values = [1]\nrecording = 1"), "exactly one"),
        (format!("{good}file = \"good.csv\""), "already a point"),
        (format!("{good}file = \"lost.csv\""), "lost.csv"),
        (format!("{good}recording = 7"), "point.2"),
        (format!("{good}gap_mm = 31\nvalues = [1]"), "point.2.gap_mm"),
        (format!("{good}gap_mm = 20,5"), "line 6"),
        ("variant = 10".to_owned(), "from 1 to 9"),
        ("variant = 1\nformat = 2".to_owned(), "update udm"),
        ("lab = \"magnet\"".to_owned(), "magnet"),
        ("[inputs]\ndiameter_mm = 8".to_owned(), "inputs.pitch_mm"),
    ] {
        let message = refused(&sandbox, "tap", &lines);
        assert!(message.contains(place), "{place}: {message}");
    }
    let speck =
        "variant = 1\n[[point]]\ndiameter_mm = 2\nheight_mm = 5\noffset_mm = 7.5\nvalues = [1]";
    assert!(refused(&sandbox, "magnet", speck).contains("point.1.diameter_mm"));
    assert_eq!(sandbox.json("list"), json!([]));
    sandbox.fails(1, "report 1");
}

#[test]
fn a_students_words_stay_text_in_a_spreadsheet() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "work.toml",
        "student = \"=1+1\"\nvariant = 1\nconclusion = \"@SUM(A1)\"\n[[point]]\nvalues = [12.25]",
    );
    sandbox.run("lab tap work.toml -o report.csv --dialect excel-ru");
    let csv = sandbox.read("report.csv");
    assert!(csv.contains("=1+1") && !csv.contains(";=1+1") && !csv.contains(";@SUM"));
    assert_has(&csv, ";12,25;N·m");
}

#[test]
fn format_1_files_saved_by_notepad_give_their_answer() {
    let sandbox = Sandbox::new();
    let as_unicode = |text: &str| {
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    sandbox.write(
        "bench.toml",
        as_unicode(include_str!("../../fixtures/format-1/bench.toml")),
    );
    sandbox.write(
        "work.toml",
        encoding_rs::WINDOWS_1251
            .encode(include_str!("../../fixtures/format-1/worksheet.toml"))
            .0,
    );
    let work = sandbox.json("lab tap work.toml");
    assert_eq!(
        [&work["student"], &work["verdict"]],
        ["Студент 1", "within"]
    );
    assert_eq!(work["flags"], json!(["typed", "excluded"]));
    assert_close(
        &work["calculation"]["gap_mm"],
        28.0 - 0.05 * 2000.0 * 3.6491 / 50.0 * (34.5_f64.to_radians().tan() - 0.1),
        1e-4,
    );
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn a_real_turning_file_gives_its_authors_mean_above_the_drifting_zero() {
    let file = reference("public/labview_turning.lvm");
    let work = run(
        &Sandbox::new(),
        "cutting",
        &format!("[inputs]\ncomponents = [\"Pz\"]\n[[point]]\nfile = '{file}'\nunit = \"N\""),
    );
    assert_close(&work["measured"], 725.633 + 4.5, 0.01);
}

#[test]
fn cuts_picked_on_one_recording_are_each_drawn_with_their_conditions() {
    let sandbox = Sandbox::new();
    let rows = (0..1000).map(|row| {
        let load = [0.0, 100.0, 0.0, 200.0, 0.0][row / 200];
        format!("{},{load},{load},{load}\n", row as f64 / 100.0)
    });
    sandbox.write(
        "cuts.csv",
        format!("t [s],Px [N],Py [N],Pz [N]\n{}", rows.collect::<String>()),
    );
    let point = |feed, from, to| {
        format!("[[point]]\nfeed_mm = {feed}\nfile = \"cuts.csv\"\nfrom_s = {from}\nto_s = {to}\n")
    };
    run(
        &sandbox,
        "cutting",
        &(point(0.1, 2.5, 3.5) + &point(0.2, 6.5, 7.5)),
    );
    sandbox.run("report 1 -o r.svg");
    let [first, second] = ["r.svg", "r-recording-1.svg"].map(|name| sandbox.read(name));
    assert!(first.contains("Pz = 100.0") && !first.contains("Pz = 200.0"));
    assert_has(&second, "Pz = 200.0");
}
