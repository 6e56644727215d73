//! Reports to hand in, in Word and as HTML.

mod elsewhere;

use std::io::{Cursor, Read};

use serde_json::{Value, json};
use zip::ZipArchive;

use crate::support::{Sandbox, assert_has, names};
use crate::web::daemon::Daemon;

/// Markup, a field, a template and, as TOML spells them, characters that XML forbids.
const HOSTILE: &str = r#"</w:t><w:fldSimple w:instr='DDE x'/> &amp; <b> {{ 7*7 }} { PAGE } a_b^c \u0013 DATE \u0015\u0000\u001b\uffff!"#;
const AS_SHOWN: &str = "</w:t><w:fldSimple w:instr='DDE x'/> &amp; <b> {{ 7*7 }} { PAGE } a_b^c";

fn unzipped(archive: &[u8], name: &str) -> Vec<u8> {
    let mut archive = ZipArchive::new(Cursor::new(archive)).unwrap();
    let mut bytes = Vec::new();
    let mut part = archive.by_name(name).expect(name);
    part.read_to_end(&mut bytes).unwrap();
    bytes
}

fn part(docx: &[u8], name: &str) -> String {
    String::from_utf8(unzipped(docx, &format!("word/{name}.xml"))).unwrap()
}

fn bytes(sandbox: &Sandbox, file: &str) -> Vec<u8> {
    std::fs::read(sandbox.path(file)).unwrap()
}

/// What a reader sees of Word's or HTML's markup, with `gap` in place of each tag.
fn shown(markup: &str, gap: &str) -> String {
    let pieces = markup.split('<').filter_map(|piece| piece.split_once('>'));
    let is_code = |tag: &str| tag == "style" || tag.starts_with("w:instrText");
    let words: Vec<_> = (pieces.filter(|(tag, _)| !is_code(tag)).map(|it| it.1)).collect();
    let signs = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&#x2f;", "/"),
        ("&#x27;", "'"),
        ("&quot;", "\""),
        ("&nbsp;", " "),
        ("\u{a0}", " "),
        ("&amp;", "&"),
    ];
    (signs.iter()).fold(words.join(gap), |text, (from, to)| text.replace(from, to))
}

/// Symbols have at most two Latin letters together, and functions have their own names.
#[track_caller]
pub fn assert_russian(markup: &str) {
    let text = shown(markup, " ");
    let words = text.split(|sign: char| !sign.is_ascii_alphabetic());
    let functions = ["max", "min", "sin", "cos", "arctg", "arcsin", "arccos"];
    let english: Vec<_> = (words.filter(|it| it.len() > 2 && !functions.contains(it))).collect();
    assert!(english.is_empty() && !text.contains('⟦'), "{english:?}");
}

pub fn document(sandbox: &Sandbox, file: &str) -> String {
    part(&bytes(sandbox, file), "document")
}

/// Runs a lab's example as a Russian student would fill it in, and saves `LAB.docx`.
fn hand_in(sandbox: &Sandbox, lab: &str) -> Value {
    let example = sandbox.run(&["lab", lab, "--example"]);
    let example = (example.replace("Student 1", "Студент 1")).replace("DEMO", "МТ-21");
    let own = "conclusion = \"Мой вывод.\"\nreplies = [\"\", \"Мой ответ.\"]\n";
    sandbox.write("work.toml", own.to_owned() + &example);
    let file = format!("{lab}.docx");
    sandbox.json(&["lab", lab, "work.toml", "--lang", "ru", "-o", &file])
}

fn download(daemon: &Daemon, path: &str) -> (String, Vec<u8>) {
    let (head, mut body) = (daemon.open(&format!("GET /api/v1{path}"), &[], &[])).into_parts();
    assert_eq!(head.status, 200, "{path}");
    let disposition = head.headers["content-disposition"].to_str().unwrap();
    let name = percent_encoding::percent_decode_str(disposition.split_once("''").unwrap().1);
    (name.decode_utf8_lossy().into(), body.read_to_vec().unwrap())
}

#[test]
fn every_lab_has_its_parts_in_order_in_russian_alone_with_no_misprint_notes() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let title_page = json!({
        "university": "Министерство\nУниверситет", "department": "Кафедра станков",
        "course": "Оснастка", "instructor": "Преподаватель 1", "city": "Город",
    });
    daemon.call("PUT /settings/title-page", title_page.clone());
    assert_eq!(daemon.get("/settings/title-page"), title_page);
    daemon.expect(
        422,
        "PUT /settings/title-page",
        json!({"city": "я".repeat(301)}),
    );
    let in_order = [
        "Министерство",
        "Кафедра станков",
        "ОТЧЁТ",
        "«Оснастка»",
        "Студент группы МТ-21",
        "Студент 1",
        "Преподаватель 1",
        "ИМИТАЦИЯ: ",
        "Цель работы",
        "Оборудование",
        "показана на рисунке 1.",
        "Рисунок 1 — Схема",
        "Исходные данные",
        "Таблица 1 — ",
        "Расчёт",
        "Измерения",
        "Сравнение измерения с расчётом",
        "Мой вывод.",
        "Контрольные вопросы",
        "Мой ответ.",
    ];
    for lab in names(&sandbox.json("lab")) {
        let id = &hand_in(&sandbox, &lab)["id"];
        let (name, docx) = download(&daemon, &format!("/works/{id}/report?format=docx&lang=ru"));
        let stem = name.strip_suffix(".docx").unwrap();
        assert!(stem.contains("ИМИТАЦИЯ") && !stem.contains(|it: char| it.is_ascii_alphabetic()));
        let word = part(&docx, "document");
        assert_eq!(word, document(&sandbox, &format!("{lab}.docx")));
        assert!(part(&docx, "header1").contains("ИМИТАЦИЯ"));
        let html = daemon.page(&format!("/labs/{id}/print?lang=ru"));
        assert_eq!(
            word.matches("<m:oMath>").count(),
            html.matches("<math ").count()
        );
        assert!(
            word.contains("<m:sSub>") || word.contains("<m:sSup>"),
            "{lab}"
        );
        for markup in [&word, &html] {
            assert_russian(markup);
            let text = shown(markup, "");
            assert!(!text.to_lowercase().contains("опечат"), "{lab}");
            in_order.iter().fold(&*text, |rest, words| {
                let found = rest.split_once(words);
                found.unwrap_or_else(|| panic!("{lab}: {words}")).1
            });
        }
        let preparation = daemon.page(&format!("/labs/{id}/setup?lang=ru"));
        assert!(preparation.contains("<svg") && preparation.contains("sheet-legend"));
    }
    sandbox.run("key tap --lang ru -o key.html");
    assert_has(sandbox.read("key.html"), "Опечатка");

    let (_, archive) = download(&daemon, "/results?format=zip&reports=docx&lang=ru&lab=tap");
    sandbox.run("report --all --lang ru --reports docx -o all.zip");
    for archive in [archive, bytes(&sandbox, "all.zip")] {
        let tap = unzipped(
            &archive,
            "МТ-21 Студент 1 Патрон для метчиков 2 ИМИТАЦИЯ.docx",
        );
        assert_eq!(part(&tap, "document"), document(&sandbox, "tap.docx"));
    }
}

#[test]
fn the_text_refers_to_every_table_and_figure_before_it_stands() {
    let sandbox = Sandbox::new();
    hand_in(&sandbox, "holder");
    let word = document(&sandbox, "holder.docx");
    for (target, element) in [("table", "\"TableGrid\""), ("figure", "<w:drawing>")] {
        let (mut referred, mut count) = (0, 0);
        for piece in word.split(&format!("{target}_")).skip(1) {
            let (number, after) = piece.split_at(piece.find([' ', '"']).unwrap());
            let number: usize = number.parse().unwrap();
            if after.starts_with(" \\h") {
                referred = number;
            } else {
                count += 1;
                assert!(number == count && number <= referred, "{target} {number}");
            }
        }
        assert!(count >= 3 && count == referred && count == word.matches(element).count());
    }
}

#[test]
fn a_measured_work_is_not_stamped_and_its_scheme_names_the_benchs_channel() {
    let sandbox = Sandbox::new();
    let point = "{ kind = \"steps\", chuck = \"first\", values = [950, 2020, 3060] }";
    let lines = format!("student = \"Student 1\"\npoint = [{point}]\n[bench]\nchannel = \"Px\"");
    sandbox.write("work.toml", lines);
    sandbox.run("lab holder work.toml -o work.docx");
    sandbox.run("report 1 -o work.html");
    let html = sandbox.read("work.html");
    assert!(html.contains("channel Px") && !html.contains("SIMULATED"));
    assert_eq!(
        shown(&part(&bytes(&sandbox, "work.docx"), "header1"), "").trim(),
        ""
    );
}

#[test]
fn a_hidden_working_is_in_no_report() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    daemon.call(
        "POST /works",
        json!({"lab": "tap", "student": "Student 1", "variant": 3}),
    );
    let tells = || {
        let single = download(&daemon, "/works/1/report?format=docx&lang=en").1;
        let archive = download(&daemon, "/results?format=zip&reports=docx&lang=en").1;
        let packed = unzipped(&archive, "Student 1 Tap chuck 1.docx");
        let printed = daemon.page("/labs/1/print?lang=en");
        [
            part(&single, "document"),
            part(&packed, "document"),
            printed,
        ]
        .map(|markup| shown(&markup, " ").contains("6.866"))
    };
    assert_eq!(tells(), [true; 3]);
    sandbox.run("class hide tap");
    assert_eq!(tells(), [false; 3]);
}

/// Saves `hostile.docx`, with the same words as the student, reason, conclusion and reply.
fn hand_in_hostile(sandbox: &Sandbox) {
    let lines = format!(
        "student = \"{HOSTILE}\"\nconclusion = \"{HOSTILE}\"\nreplies = [\"{HOSTILE}\"]\nvariant = 3\n\
         [[point]]\nvalues = [7.2, 7.3, 7.1]\n[[point]]\nvalues = [9]\nexclude = \"{HOSTILE}\""
    );
    sandbox.write("work.toml", lines);
    sandbox.run("lab tap work.toml -o hostile.docx");
}

#[test]
fn a_users_words_stay_words() {
    let sandbox = Sandbox::new();
    hand_in_hostile(&sandbox);
    sandbox.run("report 1 -o hostile.html");
    for markup in [
        document(&sandbox, "hostile.docx"),
        sandbox.read("hostile.html"),
    ] {
        assert_eq!(shown(&markup, "").matches(AS_SHOWN).count(), 4);
        assert!(!markup.contains("<w:fldSimple") && !markup.contains("<b> "));
        assert!(
            !markup.contains(|sign: char| sign.is_control() && sign != '\n' || sign == '\u{ffff}')
        );
    }
}

#[test]
fn a_blank_worksheet_asks_the_control_questions_and_an_answer_stays_under_its_own() {
    let sandbox = Sandbox::new();
    let blank = sandbox.run("lab tap --variant 3");
    let filled = (blank.replace("student = \"\"", "student = \"Student 1\""))
        .replace("# recording =", "values = [7.2, 7.3, 7.1]");
    sandbox.write("work.toml", &filled);
    sandbox.run("lab tap work.toml");
    sandbox.write(
        "work.toml",
        filled.replace("you test?\n  \"\"", "you test?\n  \"With balls.\""),
    );
    let report = sandbox.run("lab tap work.toml");
    assert_has(&report, "you test?\n  With balls.\n\n3. A machine");
}

#[test]
fn a_fitted_law_is_an_equation_and_its_coefficients_end_with_their_errors() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "feed_mm,M_d\n1,2.0\n2,3.5\n4,5.9\n8,10.6\n");
    let fit = [
        "fit", "power", "t.csv", "--y", "M_d", "--x", "feed_mm", "-o", "fit.docx",
    ];
    sandbox.run(&fit);
    let word = document(&sandbox, "fit.docx");
    let (_, law) = word.split_once("<m:oMath>").unwrap();
    assert!(law.starts_with("<m:sSub>") && law.contains("<m:sSup>") && law.contains(">feed_mm<"));
    // Least squares on the logarithms gives 0.79713 with a standard error of 0.01193.
    assert!(
        word.contains(">0.797<") && word.contains(">0.012<"),
        "{}",
        shown(&word, " ")
    );
}
