//! Shares the width of the text among a table's columns.

use serde::Serialize;

use crate::message::{Lang, Text};
use crate::sheet::{Cell, Table};

/// Between margins of 30 and 15 mm on A4, in twentieths of a point.
const TEXT_WIDTH: f64 = 9354.0;
const CELL_MARGINS: f64 = 170.0;
/// Of an average letter of Times, to its size.
const LETTER: f64 = 0.54;

#[derive(Serialize)]
pub struct Columns {
    /// In twentieths of a point.
    widths: Vec<u32>,
    /// Its words do not fit at 12 points, so it is set at 10.
    is_dense: bool,
}

impl Columns {
    /// Each gets room for its longest word, and what is left goes to those that would wrap.
    pub fn fitted(table: &Table, lang: Lang) -> Self {
        let letters = |column: usize| {
            let cells = table.rows.iter().filter_map(|row| row.get(column));
            let (word, line) = cells.fold((1, 1), |(word, line), cell| {
                let own = lengths(&cell.text(), lang);
                (word.max(own.0), line.max(own.1))
            });
            let heading = lengths(&table.headings[column], lang);
            let word = word.max(heading.0);
            (word, line.max(word).max(heading.1 / 2))
        };
        let letters: Vec<_> = (0..table.headings.len()).map(letters).collect();
        let width =
            |count: usize, points: f64| count as f64 * LETTER * points * 20.0 + CELL_MARGINS;
        let least = |points: f64| letters.iter().map(|it| width(it.0, points)).sum::<f64>();
        let is_dense = least(12.0) > TEXT_WIDTH;
        let points = if is_dense { 10.0 } else { 12.0 };
        let most: f64 = letters.iter().map(|it| width(it.1, points)).sum();
        let share =
            ((TEXT_WIDTH - least(points)) / (most - least(points)).max(1.0)).clamp(0.0, 1.0);
        let wanted = |&(word, line): &(usize, usize)| {
            width(word, points) + share * (width(line, points) - width(word, points))
        };
        let stretch = TEXT_WIDTH / letters.iter().map(wanted).sum::<f64>();
        let widths = letters.iter().map(|it| (wanted(it) * stretch) as u32);
        Self {
            widths: widths.collect(),
            is_dense,
        }
    }
}

/// Which columns hold only figures, with or without an uncertainty or a unit. They are centred.
pub fn of_figures(table: &Table, lang: Lang) -> Vec<bool> {
    let is_figure = |cell: &Cell| {
        let text = cell.text().render(lang);
        let starts_well = |first: char| first.is_ascii_digit() || "−+—∞".contains(first);
        text.chars().next().is_none_or(starts_well)
    };
    let cells = |column| table.rows.iter().filter_map(move |row| row.get(column));
    (0..table.headings.len())
        .map(|column| cells(column).all(is_figure))
        .collect()
}

/// Of its longest word, and of all of it, in average letters. An endless word may be broken anywhere.
fn lengths(text: &Text, lang: Lang) -> (usize, usize) {
    let text = text.render(lang);
    let length = |text: &str| {
        let is_wide = |sign: &char| sign.is_uppercase() || "мжшщфыюmw№%".contains(*sign);
        text.chars().count() + text.chars().filter(is_wide).count().div_ceil(3)
    };
    let word = text.split(' ').map(length).max();
    (word.unwrap_or(0).min(20), length(&text).min(70))
}
