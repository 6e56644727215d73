//! A sheet as plain text. Pictures are left out.

use crate::formula::Notation;
use crate::message::{Lang, Text};
use crate::sheet::{Part, Sheet, Table, Tone};

pub fn terminal(sheet: &Sheet, lang: Lang) -> String {
    let line = |text: &Text| printable(&text.render(lang));
    let mut blocks = vec![underlined(&line(&sheet.title), '=')];
    let listed = |facts: &[(Text, Text)]| {
        let rows = facts
            .iter()
            .map(|(label, value)| vec![line(label), line(value)]);
        aligned(&rows.collect::<Vec<_>>(), &[false, false])
    };
    let mut questions = 0;
    for part in &sheet.parts {
        blocks.push(match part {
            Part::Heading(text) => underlined(&line(text), '-'),
            Part::Subheading(text) => format!("[{}]", line(text)),
            Part::Paragraph(text)
            | Part::Erratum(text)
            | Part::Notice(Tone::Neutral | Tone::Good, text) => line(text),
            Part::Notice(_, text) => format!("! {}", line(text)),
            Part::List(items) => {
                let items = items.iter().map(|item| format!("– {}", line(item)));
                items.collect::<Vec<_>>().join("\n")
            }
            Part::Quotation(words) => quoted(words),
            Part::Question(question, reply) => {
                questions += 1;
                let whole = format!("{questions}. {}\n{}", line(question), quoted(reply));
                whole.trim_end().to_owned()
            }
            Part::Cover(cover) => listed(&cover.facts()),
            Part::Facts(facts) => listed(facts),
            Part::Law(label, sides) => listed(&[(label.clone(), Notation::equated(sides))]),
            Part::Step(step) => {
                let working = step.derivation().then(" = ").then(step.outcome());
                format!("{}\n  {}", line(&step.label), line(&working))
            }
            Part::Table(table) => tabulated(table, lang),
            Part::Verdict {
                headline, advice, ..
            } => {
                let advice = advice.iter().map(|text| format!("\n   {}", line(text)));
                format!("=> {}{}", line(headline), advice.collect::<String>())
            }
            Part::Plot(_) | Part::Drawing(_) | Part::Picture(_) => continue,
        });
    }
    blocks.retain(|block| !block.trim().is_empty());
    blocks.join("\n\n")
}

/// Control characters in a user's text must not reach the terminal.
fn printable(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || letter == '\u{a0}',
        " ",
    )
}

fn quoted(words: &str) -> String {
    let lines = words.lines().map(|line| format!("  {}", printable(line)));
    lines.collect::<Vec<_>>().join("\n")
}

fn underlined(title: &str, rule: char) -> String {
    format!(
        "{title}\n{}",
        String::from(rule).repeat(title.chars().count())
    )
}

fn tabulated(table: &Table, lang: Lang) -> String {
    let line = |text: &Text| printable(&text.render(lang));
    let mut rows = vec![table.headings.iter().map(line).collect::<Vec<_>>()];
    rows.extend(
        table
            .rows
            .iter()
            .map(|row| row.iter().map(|cell| line(&cell.text())).collect()),
    );
    let numeric: Vec<bool> = (0..table.headings.len())
        .map(|column| table.is_numeric(column))
        .collect();
    let whole = format!("{}\n{}", line(&table.caption), aligned(&rows, &numeric));
    whole.trim_start_matches('\n').to_owned()
}

fn aligned(rows: &[Vec<String>], to_the_right: &[bool]) -> String {
    const WIDEST_PADDING: usize = 80;
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
            .min(WIDEST_PADDING)
    };
    let widths: Vec<usize> = (0..to_the_right.len()).map(width).collect();
    let lines =
        rows.iter().map(|row| {
            let cells = row.iter().zip(&widths).zip(to_the_right).map(
                |((cell, &width), &right)| match right {
                    true => format!("  {cell:>width$}"),
                    false => format!("  {cell:<width$}"),
                },
            );
            cells.collect::<String>().trim_end().to_owned()
        });
    lines.collect::<Vec<_>>().join("\n")
}
