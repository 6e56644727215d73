//! Word documents as other programs read them.

use serde_json::{Value, json};

use super::{AS_SHOWN, hand_in_hostile, names};
use crate::files::{libreoffice, outside, python};
use crate::support::{Sandbox, items};

fn pages_of(sandbox: &Sandbox, pdf: &str) -> Vec<String> {
    let text = outside(sandbox, "pdftotext", &["-layout", pdf, "-"]).replace('\u{a0}', " ");
    text.split_terminator('\u{c}').map(str::to_owned).collect()
}

/// Each page's text, as LibreOffice sets the document.
fn pages(sandbox: &Sandbox, name: &str) -> Vec<String> {
    libreoffice(sandbox, &format!("{name}.docx"), "pdf");
    let pages = pages_of(sandbox, &format!("out/{name}.pdf"));
    // LibreOffice marks what it cannot parse in an equation.
    assert!(!pages.concat().contains('¿'), "{name}: {pages:?}");
    pages
}

/// The same of the HTML report, as Chromium prints it.
fn printed(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let browser = std::env::var("UDM_CHROMIUM").unwrap_or("chromium".into());
    let profile = format!("--user-data-dir={}", sandbox.path("browser").display());
    let options = "--headless --no-sandbox --no-pdf-header-footer --print-to-pdf=printed.pdf";
    let page = format!("{name}.html");
    let arguments: Vec<_> = options.split(' ').chain([&*profile, &*page]).collect();
    outside(sandbox, &browser, &arguments);
    pages_of(sandbox, "printed.pdf")
}

/// Checks the stamp of every page and the numbers after the title page, and gives their last two lines.
fn last_lines<'a>(lab: &str, pages: &'a [String]) -> Vec<[&'a str; 2]> {
    assert!(pages[0].contains("ОТЧЁТ") && pages.len() > 4, "{lab}");
    assert!(pages.iter().all(|page| page.contains("ИМИТАЦИЯ")), "{lab}");
    let last = |(page, number): (&'a String, usize)| {
        let lines: Vec<_> = page
            .lines()
            .map(str::trim)
            .filter(|it| !it.is_empty())
            .collect();
        assert_eq!(lines[lines.len() - 1], number.to_string(), "{lab}");
        [lines[lines.len() - 3], lines[lines.len() - 2]]
    };
    pages.iter().zip(1..).skip(1).map(last).collect()
}

/// The numbers in a Russian text, each with half of its last digit.
fn numbers(text: &str) -> Vec<(f64, f64)> {
    let read = |word: &str| {
        let word = word.trim_matches(',');
        let decimals = word.split_once(',').map_or(0, |(_, part)| part.len());
        Some((
            word.replace(',', ".").parse().ok()?,
            0.5 / 10f64.powi(decimals as i32),
        ))
    };
    let words = text.split(|sign: char| !sign.is_ascii_digit() && sign != ',');
    words.filter_map(read).collect()
}

fn is_rounded((printed, half): (f64, f64), value: &Value) -> bool {
    (printed - value.as_f64().unwrap().abs()).abs() <= half * 1.000_001
}

/// To four digits, though zeros at the end may be left out.
fn is_printed(printed: (f64, f64), value: &Value) -> bool {
    is_rounded(printed, value) && is_rounded((printed.0, 5e-4 * printed.0), value)
}

fn is_a_result(text: &str, value: &Value) -> bool {
    let results = text
        .split('=')
        .filter_map(|side| numbers(side).first().copied());
    results
        .into_iter()
        .any(|printed| is_printed(printed, value))
}

fn check_values(lab: &str, text: &str, figures: &Value) {
    let each = |key: &str| items(&figures[key]);
    for step in each("answers") {
        assert!(is_a_result(text, &step["expected"]), "{lab}: {step}");
    }
    let (_, measured) = text.split_once(" Измерения\n").unwrap();
    let (measured, compared) = measured
        .split_once("Сравнение измерения с расчётом")
        .unwrap();
    let mut readings = numbers(measured).into_iter();
    for point in each("points") {
        assert!(
            readings.any(|it| is_printed(it, &point["value"])),
            "{lab}: {point}"
        );
    }
    let sides: Vec<_> = compared.split('±').map(numbers).collect();
    for comparison in each("comparisons") {
        let is_it = |pair: &[Vec<(f64, f64)>]| {
            let (value, half) = (*pair[0].last().unwrap(), pair[1][0]);
            value.1 == half.1
                && is_rounded(value, &comparison["measured"])
                && is_rounded(half, &comparison["uncertainty"])
        };
        assert!(sides.windows(2).any(is_it), "{lab}: {comparison}");
        let calculated = |it| is_printed(it, &comparison["calculated"]);
        assert!(
            numbers(compared).into_iter().any(calculated),
            "{lab}: {comparison}"
        );
    }
}

/// Checks every document in the sandbox against the schemas, and gives each one's paragraphs.
fn audited(sandbox: &Sandbox) -> Value {
    let script = r#"
import docx, glob, json, openxml_audit
def paragraphs(name):
    errors = openxml_audit.OpenXmlValidator().validate(name).errors
    assert not errors, (name, [str(error) for error in errors])
    return [[it.style.name, it.text] for it in docx.Document(name).paragraphs]
print(json.dumps({name: paragraphs(name) for name in glob.glob("*.docx")}))
"#;
    python(sandbox, script)
}

#[test]
#[ignore = "needs LibreOffice, Chromium, pdftotext, and Python with python-docx and openxml-audit"]
fn every_labs_document_is_valid_and_prints_the_values_of_its_json() {
    let sandbox = Sandbox::new();
    let labs = &sandbox.json("demo --batch -o . --lang ru")["labs"];
    let documents = audited(&sandbox);
    for (lab, figures) in labs.as_object().unwrap() {
        let pages = pages(&sandbox, lab);
        check_values(lab, &pages.concat(), figures);
        let paragraphs = items(&documents[format!("{lab}.docx")]);
        assert!(paragraphs.contains(&json!(["Heading 1", "Контрольные вопросы"])));
        let is_heading = |line: &str| {
            let words = line.split_once(' ').map_or("", |it| it.1);
            ["Heading 1", "Heading 2"]
                .iter()
                .any(|style| paragraphs.contains(&json!([style, words])))
        };
        last_lines(lab, &pages);
        for [before, last] in last_lines(lab, &printed(&sandbox, lab)) {
            assert!(
                !is_heading(last) && !last.starts_with("Таблица") && !before.starts_with("Таблица"),
                "{lab}: {last}"
            );
        }
    }
}

#[test]
#[ignore = "needs LibreOffice, pdftotext, and Python with python-docx and openxml-audit"]
fn every_calculations_document_is_valid_and_prints_its_results() {
    let sandbox = Sandbox::new();
    let calculations = names(&sandbox.json("calc"));
    for name in &calculations {
        let file = format!("{name}.docx");
        let figures = sandbox.json(&["calc", name, "--example", "--lang", "ru", "-o", &file]);
        let printed = numbers(&pages(&sandbox, name).concat());
        let first = figures
            .as_object()
            .unwrap()
            .values()
            .find(|it| it.is_f64())
            .unwrap();
        assert!(
            printed.into_iter().any(|it| is_printed(it, first)),
            "{name}: {first}"
        );
    }
    assert_eq!(
        audited(&sandbox).as_object().unwrap().len(),
        calculations.len()
    );
}

#[test]
#[ignore = "needs LibreOffice, pdftotext, and Python with python-docx and openxml-audit"]
fn other_programs_show_a_users_markup_as_words() {
    let sandbox = Sandbox::new();
    hand_in_hostile(&sandbox);
    let paragraphs = audited(&sandbox)["hostile.docx"].to_string();
    assert_eq!(paragraphs.matches(AS_SHOWN).count(), 2);
    let tight = |text: &str| text.split_whitespace().collect::<String>();
    assert!(tight(&pages(&sandbox, "hostile").concat()).contains(&tight(AS_SHOWN)));
}
