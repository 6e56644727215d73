//! `udm import` and `udm export`.

mod elsewhere;
mod public;
mod reading;

use serde_json::{Value, json};

use crate::support::Sandbox;

const AWKWARD: &str = "Время, с;Pz, Н;Момент, Н·м;counts;=1+1\n3600;-0,1;1e-7;8388607;1\n3600,0001;0,30000000000000004;;-8388608;2\n3600,0002;1 234,5;−5;0;3\n";
const AWKWARD_AS_CSV: &str = "time [s],\"Pz, Н\",\"Момент, Н·м\",counts,'=1+1\n3600,-0.1,1e-7,8388607,1\n3600.0001,0.30000000000000004,,-8388608,2\n3600.0002,1234.5,-5,0,3\n";

/// Imports a file and gives it back as standard CSV.
#[track_caller]
fn reread(sandbox: &Sandbox, file: &str) -> String {
    let id = sandbox.json(&["import", file])["id"].to_string();
    sandbox.run(&["export", &id, "-o", "reread.csv"]);
    sandbox.read("reread.csv")
}

/// Recording 1, exported in every format.
fn awkward_exports() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("опыт.csv", AWKWARD);
    assert_eq!(reread(&sandbox, "опыт.csv"), AWKWARD_AS_CSV);
    for file in ["standard.csv", "book.xlsx", "frame.parquet"] {
        assert_eq!(sandbox.json(&["export", "1", "-o", file])["samples"], 3);
    }
    sandbox.run("export 1 --dialect excel-ru -o ru.csv");
    sandbox
}

#[test]
fn export_then_import_returns_the_same_values_in_every_format() {
    let sandbox = awkward_exports();
    assert!(
        sandbox
            .read("ru.csv")
            .starts_with("\u{feff}Время, с;Pz, Н;Момент, Н·м;counts;'=1+1\r\n3600;-0,1;")
    );
    for file in ["standard.csv", "ru.csv", "book.xlsx", "frame.parquet"] {
        assert_eq!(reread(&sandbox, file), AWKWARD_AS_CSV, "{file}");
    }
}

#[test]
fn a_header_in_windows_1251_is_read_and_what_was_understood_is_said() {
    let sandbox = Sandbox::new();
    let text = "Опыт 1\r\nt, мс;Момент, Н·м\r\n0;1,5\r\n10;2,5\r\n";
    sandbox.write("old.txt", encoding_rs::WINDOWS_1251.encode(text).0);
    let said = sandbox.fails(0, "import old.txt --lang ru");
    for part in [
        "windows-1251",
        "точка с запятой",
        "над таблицей: 1",
        "Момент, Н·м",
        "«t» (мс)",
    ] {
        assert!(said.contains(part), "{said}");
    }
}

#[test]
fn simulated_data_stays_marked_and_a_gap_is_told() {
    let sandbox = Sandbox::new();
    let rows: String = (0..300)
        .filter(|row| !(100..110).contains(row))
        .map(|row| format!("{row},7\n"))
        .collect();
    sandbox.write("run.csv", format!("time SIMULATED [s],Py [N]\n{rows}"));
    sandbox.run("import run.csv");
    for (file, dialect) in [
        ("a.csv", "standard"),
        ("b.csv", "excel-ru"),
        ("c.xlsx", "standard"),
        ("d.parquet", "standard"),
    ] {
        let said = sandbox.fails(0, &["export", "1", "--dialect", dialect, "-o", file]);
        assert!(
            said.contains("SIMULATED") && said.contains("lost: 10"),
            "{said}"
        );
        assert_eq!(sandbox.json(&["import", file])["simulated"], true, "{file}");
    }
    let gaps = &sandbox.json("export 1 -o a.csv")["gaps"];
    assert_eq!(
        *gaps,
        json!([{"start_s": 99.0, "end_s": 110.0, "lost": 10, "cause": "lost"}])
    );
}

#[test]
fn counts_are_exported_raw_or_in_newtons_and_an_overload_is_told() {
    let sandbox = Sandbox::new();
    sandbox.write("counts.csv", "t [s],Px,Py,Pz,M\n0,1,10,1,1\n1,1,400,1,1\n");
    let calibration = "format = 1\nname = \"Bench\"\ndate = 2026-01-01\n[axes.Py]\nper_count = { Py = 0.5 }\nrange = 100\n";
    sandbox.write("bench.toml", calibration);
    sandbox.run("import counts.csv --calibration bench.toml");
    assert_eq!(
        sandbox.json("export 1 -o n.csv")["overloaded"],
        json!(["Py"])
    );
    assert!(sandbox.read("n.csv").ends_with("0,1,5,1,1\n1,1,200,1,1\n"));
    sandbox.run("export 1 --raw -o raw.csv");
    assert!(sandbox.read("raw.csv").ends_with("1,1,400,1,1\n"));
    let stats = sandbox.json("analyze stats raw.csv --channel Py --calibration bench.toml");
    assert_eq!(stats["max"], 200.0);
}

#[test]
fn a_refused_file_leaves_nothing_behind() {
    let sandbox = Sandbox::new();
    sandbox.write("twice.csv", "Time,Fx\n0,1,72,6\n0,2,78,1\n");
    sandbox.refuses(1, "import twice.csv", "decimal mark");
    assert!(!sandbox.path("data").exists());
    sandbox.write("good.csv", "t,F\n0.5,1\n");
    sandbox.run("import good.csv");
    sandbox.refuses(2, "export 1 -o out.pdf", ".parquet");
    sandbox.fails(1, "export 2 -o out.csv");
    assert!(!sandbox.path("out.csv").exists() && !sandbox.path("out.pdf").exists());
    assert_eq!(sandbox.json("list").as_array().map(Vec::len), Some(1));
}

#[test]
fn a_parquet_file_that_misstates_a_count_is_read_or_refused_in_plain_words() {
    let sandbox = Sandbox::new();
    let rows: String = (0..5).map(|row| format!("{row}.5,7\n")).collect();
    sandbox.write("five.csv", format!("t,F\n{rows}"));
    sandbox.run("import five.csv");
    sandbox.run("export 1 -o five.parquet");
    let sound = std::fs::read(sandbox.path("five.parquet")).unwrap();
    // Parquet spells a count of 5 as the byte 10, one of 8 as 16, and one of −5 as 9.
    let mut refusals = String::new();
    let places = (0..sound.len()).filter(|&place| sound[place] == 10);
    for (place, count) in places.flat_map(|place| [(place, 16), (place, 9)]) {
        let mut damaged = sound.clone();
        damaged[place] = count;
        sandbox.write("damaged.parquet", damaged);
        let done = sandbox.command("import damaged.parquet").output().unwrap();
        assert!(matches!(done.status.code(), Some(0 | 1)), "{done:?}");
        refusals += &String::from_utf8_lossy(&done.stderr);
    }
    assert!(
        refusals.contains("disagree") && !refusals.contains("panicked"),
        "{refusals}"
    );
}

/// Runs an outside program in the sandbox and gives its stdout.
#[track_caller]
pub fn outside(sandbox: &Sandbox, program: &str, arguments: &[&str]) -> String {
    let mut command = std::process::Command::new(program);
    let output = command
        .args(arguments)
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// What a Python script prints as JSON.
#[track_caller]
pub fn python(sandbox: &Sandbox, script: &str) -> Value {
    let program = std::env::var("UDM_PYTHON").expect("UDM_PYTHON names a Python with polars");
    serde_json::from_str(&outside(sandbox, &program, &["-c", script])).unwrap()
}

/// Opens a file in LibreOffice and saves it into `out`. CSV is opened as Russian settings do.
#[track_caller]
pub fn libreoffice(sandbox: &Sandbox, file: &str, format: &str) {
    let profile = format!(
        "-env:UserInstallation=file://{}",
        sandbox.path("profile").display()
    );
    let mut arguments = vec![
        &profile,
        "--headless",
        "--convert-to",
        format,
        "--outdir",
        "out",
        file,
    ];
    if file.ends_with(".csv") {
        arguments.insert(2, "--infilter=CSV:59,34,76,1,,1049");
    }
    outside(sandbox, "soffice", &arguments);
}
