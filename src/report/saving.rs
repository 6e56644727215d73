//! A sheet as a file: a report, a spreadsheet or its pictures.

use std::path::Path;

use super::export::{Dialect, save_tables};
use super::{docx, extension, html, save_figures};
use crate::formula::Notation;
use crate::message::{Lang, Result, Text};
use crate::sheet::{Cell, Part, Sheet, Table, Tone};
use crate::store::save_atomically;

/// The file's extension picks the format; `dialect` is for CSV.
pub fn save_sheet(sheet: &Sheet, lang: Lang, dialect: Dialect, path: &Path) -> Result<()> {
    check_sheet_name(path)?;
    match extension(path).as_str() {
        "html" | "htm" => save_atomically(path, html(sheet, lang)?),
        "docx" => save_atomically(path, docx(sheet, lang)?),
        "csv" | "xlsx" => save_tables(&tables(sheet), lang, dialect, path),
        _ => save_figures(sheet, lang, path).map(drop),
    }
}

/// Refuses a name that [`save_sheet`] would, for a command that must know before it acts.
pub fn check_sheet_name(path: &Path) -> Result<()> {
    if ["docx", "html", "htm", "csv", "xlsx", "svg", "png"].contains(&extension(path).as_str()) {
        return Ok(());
    }
    let known = ".docx, .html, .csv, .xlsx, .svg, .png";
    Err(fault!("report.bad_extension", path, known).bad_usage())
}

/// One table of everything said in lines, then the sheet's own tables.
fn tables(sheet: &Sheet) -> Vec<Table> {
    let headings = [
        text!("report.item"),
        text!("report.value"),
        text!("report.unit"),
        text!("report.working"),
    ];
    let mut lines = Table::new(sheet.title.clone(), headings);
    let mut line = |item: &Text, value: &Text, working: Text| {
        let (value, unit) = split_unit(value);
        lines.row([Cell::Text(item.clone()), value, unit, working.into()]);
    };
    let mut own = Vec::new();
    let mut heading = &sheet.title;
    for part in &sheet.parts {
        match part {
            Part::Heading(text) | Part::Subheading(text) => {
                heading = text;
                line(text, &Text::empty(), Text::empty());
            }
            Part::Facts(facts) => facts
                .iter()
                .for_each(|(label, value)| line(label, value, Text::empty())),
            Part::Cover(cover) => {
                (cover.facts().iter()).for_each(|(label, value)| line(label, value, Text::empty()))
            }
            Part::Question(question, reply) => line(question, &reply.into(), Text::empty()),
            Part::Law(label, sides) => line(label, &Notation::equated(sides), Text::empty()),
            Part::Step(step) => line(&step.label, &step.outcome(), step.derivation()),
            Part::Notice(Tone::Warning | Tone::Bad, text) => {
                line(&text!("report.warning"), text, Text::empty())
            }
            Part::Quotation(words) => line(heading, &words.into(), Text::empty()),
            Part::Verdict {
                headline, advice, ..
            } => line(&text!("report.verdict"), headline, Text::join(advice, " ")),
            Part::Table(table) => own.push(table.clone()),
            Part::Paragraph(_) | Part::List(_) | Part::Notice(..) | Part::Erratum(_) => {}
            Part::Plot(_) | Part::Drawing(_) | Part::Picture(_) => {}
        }
    }
    own.insert(0, lines);
    own
}

/// `12.5 N` as a number and its unit, so that a spreadsheet can calculate with it.
fn split_unit(value: &Text) -> (Cell, Cell) {
    fn leaves<'a>(text: &'a Text, found: &mut Vec<&'a Text>) {
        match text {
            Text::Sequence(parts) => parts.iter().for_each(|part| leaves(part, found)),
            Text::Plain(space) if space.trim().is_empty() => {}
            leaf => found.push(leaf),
        }
    }
    let mut found = Vec::new();
    leaves(value, &mut found);
    match found[..] {
        [number @ Text::Number(..), unit @ Text::Spelled(..)] => {
            (number.clone().into(), unit.clone().into())
        }
        _ => (value.clone().into(), Cell::Empty),
    }
}
