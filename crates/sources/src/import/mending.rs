//! Undoes what a second program did to a text file's lines.

use super::cell::classify;
use super::delimited::{self, first_line, split};
use super::grid::Grid;
use super::options::{Options, Separator};
use super::{limits, separator};
use crate::message::{Result, Text};

/// The text as its first program wrote it, and a note of what was done, if anything was.
pub fn mend(text: &str, sample: &[&str]) -> Option<(String, Text)> {
    let is_usual = |test: &dyn Fn(&str) -> bool| {
        let mut others = sample.iter().filter(|line| !test(line));
        let half = sample.len().checked_sub(1).map(|last| last / 2);
        text.len() <= limits::CONVERTED_BYTES && half.is_some_and(|half| others.nth(half).is_none())
    };
    if is_usual(&|line| unwrapped(line).is_some_and(|inner| parting(&inner).is_some())) {
        let mended = each_line(text, |line| {
            unwrapped(line).unwrap_or_else(|| line.to_owned())
        });
        return Some((mended, text!("import.note.unwrapped")));
    }
    // A terminal puts its time and a tab before whatever the device printed.
    let after_stamp = |line: &str| {
        let (stamp, printed) = line.split_once('\t').filter(|it| !it.1.contains('\t'))?;
        parting(printed).filter(|_| classify(stamp).0.is_value())
    };
    let sign = [",", ";"]
        .into_iter()
        .find(|sign| is_usual(&|line| after_stamp(line) == Some(sign)))?;
    let mended = each_line(text, |line| match line.split_once('\t') {
        Some((stamp, printed)) => format!("\"{stamp}\"{sign}{printed}"),
        None => line.to_owned(),
    });
    Some((mended, text!("import.note.two_separators")))
}

/// The cells of a sheet whose first column holds whole lines of a text file.
pub fn split_column(sheet: &Grid, options: &Options) -> Result<Option<Grid>> {
    let rows = 0..sheet.len();
    let sampled = rows.clone().step_by(sheet.len() / 200 + 1);
    let parted = sampled
        .clone()
        .filter_map(|row| parting(sheet.word(row, 0)));
    if parted.count() * 2 <= sampled.count() || rows.clone().any(|row| sheet.kinds(row).len() > 1) {
        return Ok(None);
    }
    let (mut text, mut line) = (String::new(), 0);
    for row in rows {
        if sheet.line(row) as usize > limits::ROWS {
            return Err(limits::too_many_cells());
        }
        text += &"\n".repeat(sheet.line(row).saturating_sub(line + 1) as usize);
        text += &(sheet.text(row, 0) + "\n");
        line = sheet.line(row);
    }
    let separator = match options.separator {
        Some(separator) => separator,
        None => separator::detect(&separator::sample(&text), options.decimal)?,
    };
    let mut grid = delimited::read(&text, separator, 1)?;
    grid.hidden.clone_from(&sheet.hidden);
    Ok(Some(grid))
}

/// Excel opens a file with a foreign separator as one column, and saves each line as a cell: in
/// quotes, or before empty cells.
fn unwrapped(line: &str) -> Option<String> {
    let cell = line.trim_end_matches([';', ',']);
    let Some(quoted) = cell.strip_prefix('"') else {
        let is_alone = line.ends_with(';') && !cell.contains(';');
        return is_alone.then(|| cell.to_owned());
    };
    let inner = quoted.strip_suffix('"')?;
    (!inner.replace("\"\"", "").contains('"')).then(|| inner.replace("\"\"", "\""))
}

/// The sign that parts this text into several values, unless it is one value.
fn parting(text: &str) -> Option<&'static str> {
    let signs = [
        (Separator::Tab, "\t"),
        (Separator::Semicolon, ";"),
        (Separator::Comma, ","),
    ];
    let parts = |separator| {
        split(text, separator)
            .filter(|cell| classify(cell).0.is_number())
            .count()
            > 1
    };
    // `12,5 Н` has only one number when it is split.
    let found = signs.into_iter().find(|(separator, _)| parts(*separator));
    found
        .filter(|_| !classify(text.trim()).0.is_value())
        .map(|(_, sign)| sign)
}

fn each_line(mut text: &str, mend: impl Fn(&str) -> String) -> String {
    let mut mended = String::with_capacity(text.len());
    while !text.is_empty() {
        let (line, rest) = first_line(text);
        mended += &mend(line);
        mended += &text[line.len()..text.len() - rest.len()];
        text = rest;
    }
    mended
}
