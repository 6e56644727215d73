//! Finds what parts the cells of a text file.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::cell::{CellKind, classify};
use super::delimited::{after_monitor_stamp, first_line, is_blank, split};
use super::heading::{self, tagged_number};
use super::limits;
use super::options::{Decimal, Separator};
use crate::message::{Result, Text};

/// In order of preference: the earlier ones do not occur inside numbers.
const CANDIDATES: [Separator; 6] = [
    Separator::Tab,
    Separator::Semicolon,
    Separator::Bar,
    Separator::Space,
    Separator::Comma,
    Separator::None,
];

impl Separator {
    pub(super) fn text(self) -> Text {
        match self {
            Self::Tab => text!("import.separator.tab"),
            Self::Semicolon => text!("import.separator.semicolon"),
            Self::Bar => text!("import.separator.bar"),
            Self::Comma => text!("import.separator.comma"),
            Self::Space => text!("import.separator.space"),
            Self::None => text!("import.separator.none"),
        }
    }
}

/// The separator that Excel's `sep=;` line declares.
pub fn declared(line: &str) -> Option<Separator> {
    // The line may be the whole file, so it is not copied.
    let (key, rest) = line.trim_matches(['"', '\u{feff}']).split_at_checked(4)?;
    let sign = key
        .eq_ignore_ascii_case("sep=")
        .then(|| rest.bytes().next())?;
    CANDIDATES.into_iter().find(|known| known.byte() == sign)
}

/// Lines from the start of the text and from places all through it.
pub fn sample(text: &str) -> Vec<&str> {
    let lines_from = |start: usize, count: usize| {
        let end = text.floor_char_boundary(start + limits::LINE_BYTES);
        let mut rest = &text[text.floor_char_boundary(start)..end];
        let lines = std::iter::from_fn(move || {
            let line;
            (line, rest) = first_line(Some(rest).filter(|rest| !rest.is_empty())?);
            Some(line)
        });
        let whole = lines.skip(usize::from(start > 0));
        whole
            .filter(|line| !line.chars().all(is_blank))
            .take(count)
            .map(|line| {
                let line = after_monitor_stamp(line).map_or(line, |(_, rest)| rest);
                &line[..line.floor_char_boundary(1 << 14)]
            })
    };
    const HEAD: usize = 200;
    let mut lines: Vec<&str> = lines_from(0, HEAD).collect();
    if lines.len() == HEAD {
        lines.extend((1..16).flat_map(|part| lines_from(text.len() / 16 * part, 20)));
    }
    lines
}

/// How well one separator explains the sample.
struct Trial {
    separator: Separator,
    /// Digits that end up in numbers or clock times.
    digits: usize,
    /// The commonest number of cells in a line with values, and how many lines have it.
    width: usize,
    regular: usize,
    /// Lines that have a value and more than one cell.
    parted: usize,
    /// Cells of lines with values that are not values themselves.
    words: usize,
    header_fits: bool,
}

fn try_reading(lines: &[&str], separator: Separator) -> Trial {
    let mut widths = BTreeMap::new();
    let (mut digits, mut words) = (0, 0);
    let mut has_values = Vec::new();
    for line in lines {
        let (mut width, mut values, mut in_values, mut opens_with_value) = (0, 0, 0, false);
        for cell in split(line, separator).take(limits::COLUMNS) {
            if classify(&cell).0.is_value() || tagged_number(&cell).is_some() {
                in_values += cell.bytes().filter(u8::is_ascii_digit).count();
                opens_with_value |= width == 0;
                values += 1;
            }
            width += 1;
        }
        // Spaces find a number in any sentence, so there they count for less.
        let is_doubtful = separator == Separator::Space && !opens_with_value;
        digits += if is_doubtful {
            in_values / 2
        } else {
            in_values
        };
        if in_values > 0 {
            *widths.entry(width).or_insert(0) += 1;
            words += width - values;
        }
        has_values.push(in_values > 0);
    }
    let commonest = widths.iter().max_by_key(|(_, count)| **count);
    let (width, regular) = commonest.map_or((0, 0), |(width, count)| (*width, *count));
    let (mut longest, mut start) = (0..0, 0);
    for run in has_values.chunk_by(bool::eq) {
        if run[0] && run.len() > longest.len() {
            longest = start..start + run.len();
        }
        start += run.len();
    }
    let above = longest.start.checked_sub(1);
    let header_fits = above.is_some_and(|above| {
        let cells: Vec<String> = split(lines[above], separator).map(String::from).collect();
        let is_one_name = heading::join_units(&cells).len() == 1 && heading::has_unit(lines[above])
            // `x,m` is two columns, and `x, m` is one.
            && !(lines[above].is_ascii() && lines[above].replace(", ", "").contains(','));
        match separator {
            Separator::None => is_one_name || !lines[above].contains([',', ';', '\t', ' ']),
            Separator::Space => !is_one_name && heading::regroup(lines[above], width).is_some(),
            _ => {
                // The rows may end with a separator that the header lacks.
                let last = split(lines[above + 1], separator).last();
                let spare = usize::from(last.is_some_and(|last| last.is_empty()));
                !is_one_name && (cells.len()..=cells.len() + spare).contains(&width)
            }
        }
    });
    Trial {
        separator,
        digits,
        width,
        regular,
        words,
        parted: widths.range(2..).map(|(_, count)| count).sum(),
        header_fits,
    }
}

pub fn detect(lines: &[&str], decimal: Option<Decimal>) -> Result<Separator> {
    let readings = CANDIDATES.map(|separator| try_reading(lines, separator));
    let [tab, semicolon, bar, space, comma, none] = &readings;
    let most_digits = readings
        .iter()
        .map(|reading| reading.digits)
        .max()
        .unwrap_or(0);
    if most_digits == 0 {
        return Ok(commonest_sign(lines));
    }
    // Tabs that only line the columns up vary in number.
    if space.digits >= tab.digits
        && space.regular > tab.regular
        && space.regular == tab.parted
        && lines.iter().any(|line| line.contains("\t\t"))
    {
        return Ok(Separator::Space);
    }
    let most_regular = readings
        .iter()
        .map(|reading| reading.regular)
        .max()
        .unwrap_or(0);
    let is_sure =
        |reading: &&Trial| reading.parted * 2 > most_regular && reading.digits * 2 >= most_digits;
    if let Some(sure) = [tab, semicolon, bar]
        .into_iter()
        .filter(is_sure)
        .rev()
        .max_by_key(|reading| reading.digits)
    {
        return Ok(sure.separator);
    }
    let explains = |reading: &Trial| reading.digits * 10 >= most_digits * 9;
    if explains(none) && explains(comma) && comma.parted > 0 {
        return one_column_or_two(lines, none, comma, decimal);
    }
    let is_parting = |reading: &&Trial| reading.parted > 0 || reading.separator == Separator::None;
    let best = readings
        .iter()
        .filter(is_parting)
        .rev()
        .max_by_key(|reading| {
            let regular = reading.regular * 10 >= most_regular * 9;
            let is_headed = reading.header_fits && regular && reading.width > 1;
            (
                is_headed,
                explains(reading),
                reading.header_fits,
                regular,
                reading.digits,
                Reverse(reading.words),
            )
        });
    Ok(best.map_or(Separator::None, |reading| reading.separator))
}

/// Lines such as `12,5` hold one number or two.
fn one_column_or_two(
    lines: &[&str],
    none: &Trial,
    comma: &Trial,
    decimal: Option<Decimal>,
) -> Result<Separator> {
    let numbers = lines
        .iter()
        .map(|line| line.trim())
        .filter(|line| classify(line).0.is_number());
    let pairs: Vec<(&str, &str)> = numbers
        .clone()
        .filter_map(|line| line.split_once(','))
        .collect();
    let firsts = pairs.iter().map(|pair| classify(pair.0).1);
    let counts_up = firsts
        .clone()
        .zip(firsts.skip(1))
        .take(100)
        .all(|(a, b)| a < b);
    let has_padded = pairs
        .iter()
        .any(|pair| classify(pair.1).0 == CellKind::Padded);
    let has_second_number = pairs.iter().any(|pair| pair.1.contains('.'));
    Ok(match decimal {
        Some(Decimal::Comma) => Separator::None,
        _ if comma.header_fits => Separator::Comma,
        _ if none.header_fits => Separator::None,
        Some(Decimal::Point) => Separator::Comma,
        _ if has_padded || pairs.len() * 10 < numbers.count() * 9 => Separator::None,
        _ if has_second_number || counts_up && pairs.len() >= 20 => Separator::Comma,
        _ => {
            let (whole, rest) = pairs.first().copied().unwrap_or_default();
            return Err(fault!(
                "import.one_or_two",
                text = format!("{whole},{rest}")
            ));
        }
    })
}

/// For text without numbers: the sign that most lines have.
pub fn commonest_sign(lines: &[&str]) -> Separator {
    let candidates = [Separator::Comma, Separator::Semicolon, Separator::Tab];
    let parted = |separator: &Separator| {
        lines
            .iter()
            .filter(|line| split(line, *separator).nth(1).is_some())
            .count()
    };
    let best = candidates.into_iter().max_by_key(parted);
    best.filter(|best| parted(best) * 2 > lines.len())
        .unwrap_or(Separator::None)
}
