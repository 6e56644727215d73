use std::path::Path;

use super::*;
use crate::lab::Labs;
use crate::lab::work::Body;
use crate::message::Lang;

const VICE: &str = r#"format = 1
name = "vice"
title = "Тиски"
[[input]]
key = "T"
unit = "N·m"
max = 60
[[input]]
key = "d"
unit = "mm"
default = 18
[[variant]]
T = 10
[[variant]]
T = 20
d = 22
[[step]]
key = "W"
unit = "kN"
formula = "2*T / (d * tan(4° + 6°))"
[[measurement]]
key = "P"
unit = "N"
event = "slip"
channel = "Py"
[[comparison]]
measured = "P"
calculated = "W"
"#;

fn read(bytes: impl AsRef<[u8]>) -> Result<Arc<Lab>> {
    let folder = LabFolder::of(Path::new("nowhere"));
    folder.try_out("vice.toml", bytes.as_ref()).loaded()
}

fn first_result(lab: &Lab) -> f64 {
    let setup = lab.example_set_up().unwrap().1;
    lab.working(&setup).unwrap().number("W").unwrap()
}

#[test]
fn a_file_reads_alike_however_notepad_or_word_saves_it() {
    let typed = VICE.replace('\n', "\r\n");
    let marked = format!("\u{feff}{typed}");
    let wide = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
    let saved: [Vec<u8>; 7] = [
        marked.clone().into(),
        format!("```toml\n{VICE}```\n").into(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        encoding_rs::WINDOWS_1251.encode(&typed).0.into(),
        typed.replace("\"Тиски\"", "«Тиски»").into(),
        (typed.replace("\"T\"", "\"Мкр\"").replace("T =", "Мкр ="))
            .replace("*T", "*Мкр")
            .into(),
    ];
    for bytes in saved {
        let lab = read(bytes).unwrap();
        assert_eq!(lab.wording.title.render(Lang::En), "Тиски");
        let expected = 20.0 / 18.0 / 10f64.to_radians().tan();
        assert!((first_result(&lab) / expected - 1.0).abs() < 1e-12);
    }
}

#[test]
fn a_definition_stored_in_format_2_of_the_journal_gives_its_lab() {
    let stored =
        serde_json::json!({"format": 2, "entry": "definition", "name": "vice", "text": VICE});
    let Ok(Body::Definition(kept)) = Body::read(&stored.to_string()) else {
        panic!("it is no definition");
    };
    assert!((first_result(&kept.lab().unwrap()) - 6.3014).abs() < 1e-4);
}

#[test]
fn a_fault_is_told_by_file_line_and_name() {
    let (long, deep) = ("T+".repeat(1000) + "2*T", "(".repeat(65) + "2*T");
    for (sound, faulty, line, words) in [
        ("format = 1", "format = 2", 1, "update udm"),
        ("\"vice\"", "\"tap\"", 2, "built-in"),
        ("\"vice\"", "\"../vice\"", 2, "Latin letters"),
        ("title", "titel", 3, "“title”?"),
        (
            "title",
            "picture = \"../secret.png\"\ntitle",
            3,
            "without a folder",
        ),
        (
            "title",
            "picture = \"udm.sqlite\"\ntitle",
            3,
            ".png or .jpg",
        ),
        ("\"N·m\"", "\"furlong\"", 6, "“furlong”"),
        ("key = \"d\"", "key = \"T\"", 9, "taken in line 5"),
        ("key = \"d\"", "key = \"?\"", 9, "UTF-8"),
        ("default = 18", "default = 18,5", 11, "0.5"),
        ("T = 10", "Т = 10", 13, "the Latin T where the Cyrillic Т"),
        ("T = 10", "d = 10", 12, "variant 1 gives no value for T"),
        ("T = 20", "T = 70", 15, "variant 2"),
        (
            "d = 22",
            "d = 0",
            20,
            "W: variant 2: the result is infinite",
        ),
        ("2*T", "2*t", 20, "“T”? Capital"),
        ("2*T", "2*W", 20, "“W” is not calculated yet"),
        ("2*T", "(T + d)", 20, "cannot be added"),
        ("2*T", "system(T)", 20, "no function “system”"),
        ("2*T", &long, 20, "2000"),
        ("2*T", &deep, 20, "64"),
        ("\"kN\"", "\"mm\"", 20, "should be: mm"),
        ("\"slip\"", "\"slep\"", 24, "“slip”?"),
        ("\"Py\"", "\"M\"", 23, "channel M reads N·m"),
        ("measured = \"P\"", "measured = \"Р\"", 27, "looks alike"),
        (
            "calculated = \"W\"",
            "calculated = \"d\"",
            28,
            "cannot be compared",
        ),
    ] {
        let error = read(VICE.replacen(sound, faulty, 1)).err().expect(faulty);
        let (told, place) = (error.to_string(), format!("vice.toml: line {line},"));
        assert!(told.starts_with(&place) && told.contains(words), "{told}");
        assert!(!error.text().render(Lang::Ru).contains('⟦'));
    }
}

#[test]
fn formulas_too_long_in_all_are_refused() {
    let step = |number| {
        format!(
            "[[step]]\nkey = 's{number}'\nformula = '{}1'\n",
            "1+".repeat(990)
        )
    };
    let with = |count| read(VICE.to_owned() + &(0..count).map(step).collect::<String>());
    assert!(with(10).is_ok());
    assert!(with(11).is_err_and(|error| error.to_string().contains("together")));
}

#[test]
fn a_factor_that_only_changes_the_unit_draws_a_remark() {
    let remarks = |text: &str| read(text).unwrap().source.as_ref().unwrap().remarks.clone();
    let weak = VICE.replace("2*T", "T");
    assert_eq!(remarks(&weak), []);
    let told = remarks(&weak.replace("\"T /", "\"1000*T /").replace("kN", "N"))[0].render(Lang::En);
    assert!(
        told.contains("line 20") && told.contains("take it out"),
        "{told}"
    );
}

#[test]
fn a_bad_file_hides_no_other_lab_and_a_copy_does_not_take_its_name() {
    let data = tempfile::tempdir().unwrap();
    let folder = LabFolder::of(data.path());
    folder.add("", VICE.as_bytes()).unwrap();
    let write = |file, text: &str| std::fs::write(folder.path.join(file), text).unwrap();
    write("copy.toml", &VICE.replace("T = 10", "T = 5"));
    write("bad.toml", "title = ");
    write("Тиски.toml.txt", &VICE.replace("vice", "Other"));
    let labs = Labs::load(data.path());
    assert_eq!(labs.all().len(), Labs::default().all().len() + 2);
    assert_eq!(labs.faults().count(), 2);
    assert_eq!(labs.find("vice").unwrap().variants[0]["T"], 10.0);
    assert_eq!(labs.find("other").unwrap().name, "Other");
    let fault = |name| labs.find(name).err().unwrap().to_string();
    assert!(fault("bad").starts_with("bad.toml: line 1") && fault("copy").contains("in vice.toml"));

    // The editor mends a file in place, and never saves over another lab.
    assert!(folder.save(Some("bad.toml"), VICE).is_err() && folder.save(None, VICE).is_err());
    let mended = folder.save(Some("bad.toml"), &VICE.replace("vice", "third"));
    assert_eq!(mended.unwrap(), "bad.toml");
    assert_eq!(folder.text_of("vice.toml").unwrap(), VICE);
    assert!(folder.remove("../labs/vice.toml").is_err());
}

#[test]
fn the_templates_work_as_they_stand_and_with_their_series() {
    for lang in [Lang::En, Lang::Ru] {
        let text = template("own", lang).unwrap();
        let (head, series) = text.split_at(text.find("# conditions").unwrap());
        let (series, rest) = series.split_at(series.find("power").unwrap());
        let series = series.lines().map(|line| line.trim_start_matches("# "));
        let with_series = [head, &Vec::from_iter(series).join("\n"), rest].concat();
        for (text, tasks) in [(&text, 1), (&with_series, 4)] {
            let lab = read(text).unwrap();
            let setup = lab.example_set_up().unwrap().1;
            let force = lab.working(&setup).unwrap().number("P_0").unwrap();
            assert!((force - 1000.0).abs() < 1e-9);
            assert_eq!(lab.plan(&setup).unwrap().len(), tasks);
        }
    }
}
