//! The group's table, the class list and answer keys.

mod page;

use std::io::Read;

use serde_json::{Value, json};

use crate::files::{libreoffice, python};
use crate::support::{Sandbox, assert_close, assert_has, items};

/// Runs the tap lab with these lines in its one point.
fn hand_in(sandbox: &Sandbox, student: &str, group: &str, point: &str) {
    sandbox.write(
        "work.toml",
        format!("student = '{student}'\ngroup = '{group}'\nvariant = 1\n[[point]]\n{point}\n"),
    );
    sandbox.run("lab tap work.toml");
}

fn set_torque(sandbox: &Sandbox) -> f64 {
    sandbox.json("key tap")["variants"][0]["results"]["set_torque_nm"]
        .as_f64()
        .unwrap()
}

/// Students 1, 2, … of a group, each off the calculation by so many per cent.
fn hand_in_typed(sandbox: &Sandbox, group: &str, percents: &[f64]) {
    let torque = set_torque(sandbox);
    for (percent, number) in percents.iter().zip(1..) {
        let values = [0.99, 1.0, 1.01].map(|share| share * torque * (1.0 + percent / 100.0));
        hand_in(
            sandbox,
            &format!("Student {number}"),
            group,
            &format!("values = {values:?}"),
        );
    }
}

fn column(report: &Value, key: &str) -> Value {
    items(&report["rows"])
        .iter()
        .map(|row| row[key].clone())
        .collect()
}

#[test]
fn a_damaged_journal_costs_only_its_own_row_and_is_named() {
    let sandbox = Sandbox::new();
    hand_in_typed(&sandbox, "A", &[0.0, 1.0]);
    let store = sandbox.database();
    let cut = "UPDATE entries SET body = substr(body, 1, 60) WHERE work = 1 AND body LIKE '%take%'";
    assert_eq!(store.execute(cut, []), Ok(1));
    let report = sandbox.json("report --all");
    assert_eq!(column(&report, "student"), json!(["Student 2"]));
    assert_has(&report["warnings"], "Student 1");
    sandbox.fails(1, "check");
}

fn flagged(report: &Value, flag: &str) -> Vec<String> {
    let rows = items(&report["rows"]).iter();
    let rows = rows.filter(|row| items(&row["flags"]).contains(&json!(flag)));
    rows.map(|row| row["student"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_bench_that_is_off_is_told_from_a_student_who_is() {
    let sandbox = Sandbox::new();
    hand_in_typed(&sandbox, "A", &[1.0, -2.0, 60.0, 0.0, -1.0, 2.0]);
    hand_in_typed(&sandbox, "B", &[-19.0, -22.0, -20.0, -21.0, -18.0]);
    let sound = sandbox.json("report --group a");
    assert_close(&sound["rows"][2]["deviation_percent"], 60.0, 1e-9);
    assert_close(&sound["statistics"][0]["median_percent"], 0.5, 1e-9);
    assert_close(&sound["statistics"][0]["mean_percent"], 10.0, 1e-9);
    assert_eq!(flagged(&sound, "outlier"), ["Student 3"]);
    assert_eq!(flagged(&sound, "typed").len(), 6);
    assert_eq!(sound["statistics"][0]["bench_is_off"], false);
    let shifted = sandbox.json("report --group B");
    assert_eq!(shifted["statistics"][0]["bench_is_off"], true);
    assert!(flagged(&shifted, "outlier").is_empty());
    assert_has(
        sandbox.run("report --group B --lang ru"),
        "проверьте тарировку",
    );
    assert_eq!(
        items(&column(
            &sandbox.json("report --all --from 01.01.2020"),
            "id"
        ))
        .len(),
        11
    );
    for narrow in [
        ["--to", "2020-01-01"],
        ["--lab", "magnet"],
        ["--group", "C"],
    ] {
        sandbox.refuses(1, &[&["report"], &narrow[..]].concat(), "A, B");
    }
    sandbox.fails(2, "report");
    sandbox.fails(2, "report 1 --group A");
}

#[test]
fn a_copied_recording_is_found_across_groups_and_the_latest_work_counts() {
    let sandbox = Sandbox::new();
    let clicks = |peak: f64| -> String {
        let torque = |row: u32| {
            if (200..800).contains(&row) {
                peak * f64::from(row % 200).min(150.0) / 150.0 * f64::from(row % 200 <= 150)
            } else {
                0.0
            }
        };
        (0..1000)
            .map(|row| format!("{},{}\n", f64::from(row) / 100.0, torque(row)))
            .collect()
    };
    for (file, peak) in [("own.csv", 5.0), ("copy.csv", 5.0), ("other.csv", 6.0)] {
        sandbox.write(file, format!("t [s],M [N·m]\n{}", clicks(peak)));
    }
    hand_in(&sandbox, "Student 1", "A", "file = 'own.csv'");
    hand_in(&sandbox, "Student 2", "A", "file = 'other.csv'");
    hand_in(&sandbox, "student  2", "A", "file = 'other.csv'");
    hand_in(&sandbox, "Student 3", "B", "file = 'copy.csv'");
    let report = sandbox.json("report --group A");
    assert_eq!(flagged(&report, "shared_recording"), ["Student 1"]);
    assert_eq!(flagged(&report, "repeated").len(), 1);
    assert_eq!(column(&report, "id"), json!([1, 3]));
    assert_has(sandbox.run("report --group A"), "Student 3");
}

#[test]
fn variants_are_dealt_evenly_once_and_checked_against_the_works() {
    let sandbox = Sandbox::new();
    let count = items(&sandbox.json("key tap")["variants"]).len();
    let names: String = (1..=2 * count)
        .map(|number| format!("{number};Студент {number:02}\r\n"))
        .collect();
    sandbox.write(
        "list.csv",
        encoding_rs::WINDOWS_1251
            .encode(&format!("Группа МТ-21\r\n№;ФИО\r\n{names}"))
            .0,
    );
    sandbox.run("class import list.csv");
    hand_in(&sandbox, "студент 03", "mt-21", "values = [5.0]");
    let dealt = sandbox.json("class deal tap");
    let variants: Vec<u64> = items(&dealt["students"])
        .iter()
        .map(|student| student["variants"]["tap"].as_u64().unwrap())
        .collect();
    assert_eq!(variants[..3], [2, 3, 1]);
    assert!(
        (1..=count as u64).all(|variant| variants
            .iter()
            .filter(|dealt| **dealt == variant)
            .count()
            == 2)
    );
    sandbox.run("class import list.csv");
    assert_eq!(sandbox.json("class deal tap"), dealt);

    sandbox.run("class list --lang ru -o dealt.xlsx");
    assert_eq!(
        sandbox.json("class remove --group МТ-21")["removed"],
        2 * count
    );
    assert_eq!(sandbox.json("class import dealt.xlsx"), dealt);

    hand_in(&sandbox, "Студент 01", "МТ-21", "values = [5.0]");
    let report = sandbox.json("report --group МТ-21");
    assert_eq!(flagged(&report, "other_variant"), ["Студент 01"]);
    assert_eq!(
        (&report["rows"][1]["verdict"], &report["rows"][1]["variant"]),
        (&json!("not_started"), &json!(3))
    );
}

#[test]
fn a_key_agrees_with_the_calculation_for_every_variant() {
    let sandbox = Sandbox::new();
    let key = sandbox.json("key press-mandrel -o key.csv");
    let last = sandbox.json("calc press-mandrel --variant 20");
    let results = key["variants"][19]["results"].as_object().unwrap();
    assert!(results.len() > 3 && results.iter().all(|(name, value)| last[name] == *value));
    assert_eq!(sandbox.read("key.csv").lines().count(), 21);
    sandbox.run("key magnet --lang ru -o key.html");
    assert!(
        sandbox.read("key.html").contains("Вариант 2") && !sandbox.read("key.html").contains('⟦')
    );
    sandbox.refuses(1, "key collet", "tap");
}

/// One student, named like a formula, 20 % under the calculation.
fn exported_group() -> Sandbox {
    let sandbox = Sandbox::new();
    hand_in(
        &sandbox,
        "=1+1",
        "../А",
        &format!("values = [{}]", 0.8 * set_torque(&sandbox)),
    );
    for file in [
        "group.csv",
        "group.xlsx",
        "group.parquet",
        "group.html",
        "group.zip",
    ] {
        sandbox.run(&["report", "--all", "-o", file]);
    }
    sandbox.run("report --all --lang ru --dialect excel-ru -o ru.csv");
    sandbox
}

#[test]
fn every_format_holds_the_table_and_the_archive_each_report() {
    let sandbox = exported_group();
    assert!(
        sandbox.read("ru.csv").contains("\r\n../А;'=1+1;") && !sandbox.read("ru.csv").contains('⟦')
    );
    for (file, deviation) in [
        ("group.csv", "Deviation"),
        ("ru.csv", "Отклонение"),
        ("group.xlsx", "Deviation"),
        ("group.parquet", "deviation_percent"),
    ] {
        let stats = sandbox.json(&["analyze", "stats", file, "--channel", deviation]);
        assert_close(&stats["mean"], -20.0, 1e-9);
    }
    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(sandbox.path("group.zip")).unwrap()).unwrap();
    let mut report = String::new();
    archive
        .by_name("___А _1_1 Tap chuck 1.html")
        .unwrap()
        .read_to_string(&mut report)
        .unwrap();
    assert!(report.contains("=1+1") && archive.by_name("Results.xlsx").is_ok());
}

#[test]
#[ignore = "needs LibreOffice, and Python with polars and openpyxl"]
fn a_name_like_a_formula_stays_text_in_other_programs() {
    let sandbox = exported_group();
    libreoffice(&sandbox, "ru.csv", "xlsx");
    libreoffice(&sandbox, "group.xlsx", "xlsx");
    let script = r#"
import json, openpyxl, polars as pl
sheets = [openpyxl.load_workbook(name).worksheets[0] for name in ["out/ru.xlsx", "out/group.xlsx"]]
found = [[sheet["B2"].data_type, sheet["B2"].value, round(sheet["M2"].value)] for sheet in sheets]
frame = pl.read_parquet("group.parquet")
print(json.dumps(found + [[frame["student"][0], round(frame["deviation_percent"][0]), round(pl.read_csv("group.csv")["Deviation, %"][0])]]))
"#;
    assert_eq!(
        python(&sandbox, script),
        json!([["s", "'=1+1", -20], ["s", "=1+1", -20], ["=1+1", -20, -20]])
    );
}
