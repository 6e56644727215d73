//! A table as it was read: named columns, and what the reader has to say about them.

use std::ops::Range;

use super::{heading, marks};
use crate::message::{Error, Result, Text, fold_lookalikes};
use crate::quantity::parse_number;
use crate::sheet::Sheet;
use crate::trace::{Channel, Doubt, find_channel};

#[derive(Debug, Clone, Default)]
pub struct Table {
    /// A column without a heading is named by its number.
    pub channels: Vec<Channel>,
    pub columns: Vec<Column>,
    /// Each row's line in the file, from 1.
    pub lines: Vec<u32>,
    /// The lines from the names down to the data.
    pub header_lines: Vec<u32>,
    /// The name of the file's format, for programs.
    pub format: &'static str,
    pub remarks: Remarks,
    /// It is an export of the simulator's data.
    pub simulated: bool,
    /// Rows that were left out for having too many or too few cells.
    pub damaged_rows: usize,
    /// The header's cells as written; empty if there was no header.
    pub(super) headings: Vec<String>,
    /// For each column, its cell in every row of a header that has several.
    pub(super) tiers: Vec<Vec<String>>,
    /// Rows per second, if the file states it, and whether it may mean a thousand times that.
    pub(super) rate_hz: Option<(f64, bool)>,
    pub(super) findings: Findings,
}

/// What has to be put together over all the pieces of a long file before it is told.
#[derive(Debug, Clone, Default)]
pub(super) struct Findings {
    /// The lines of rows with too many or too few cells.
    pub damaged: Vec<u32>,
    /// The lines among or under the rows that are not data, and the first one's text.
    pub skipped: Vec<u32>,
    pub first_skipped: String,
    pub kinds: marks::Kinds,
    /// The file holds other tables too.
    pub has_rivals: bool,
    /// The start and the step of a first column that is not in the file, but counted out.
    pub counted: Option<(f64, f64)>,
}

#[derive(Debug, Clone, Default)]
pub struct Column {
    /// One per row; NaN where the cell is empty or is not a number.
    pub numbers: Vec<f64>,
    /// The cells that are not numbers: each one's row, and where it ends in `words`.
    ends: Vec<(u32, u32)>,
    words: String,
}

/// What was understood, and what a user should check.
#[derive(Debug, Clone, Default)]
pub struct Remarks {
    pub notes: Vec<Text>,
    /// The doubts' messages are among them.
    pub warnings: Vec<Text>,
    /// The guesses that could change a result.
    pub doubts: Vec<Doubt>,
}

impl Remarks {
    pub(super) fn doubt(&mut self, kind: &'static str, message: Text) {
        self.warnings.push(message.clone());
        self.doubts.push(Doubt::new(kind, message));
    }

    pub(super) fn append(&mut self, mut later: Self) {
        self.notes.append(&mut later.notes);
        self.warnings.append(&mut later.warnings);
        self.doubts.append(&mut later.doubts);
    }

    pub fn tell(&self, sheet: &mut Sheet) {
        if !self.notes.is_empty() {
            sheet.note(Text::join(&self.notes, " "));
        }
        for warning in &self.warnings {
            match self.doubts.iter().find(|doubt| doubt.message == *warning) {
                Some(doubt) => sheet.doubt(doubt.clone()),
                None => sheet.warn(warning.clone()),
            }
        }
    }
}

impl Column {
    pub(super) fn of_numbers(numbers: Vec<f64>) -> Self {
        Self {
            numbers,
            ..Self::default()
        }
    }

    pub(super) fn push_word(&mut self, word: &str) {
        self.words.push_str(word);
        self.ends
            .push((self.numbers.len() as u32, self.words.len() as u32));
        self.numbers.push(f64::NAN);
    }

    fn nth_word(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before].1);
        &self.words[start as usize..self.ends[index].1 as usize]
    }

    /// The text of a cell that is not a number.
    pub fn word(&self, row: usize) -> Option<&str> {
        let index = self.ends.binary_search_by_key(&row, |end| end.0 as usize);
        index.ok().map(|index| self.nth_word(index))
    }

    pub(super) fn words(&self) -> impl ExactSizeIterator<Item = (usize, &str)> + Clone {
        (0..self.ends.len()).map(|index| (self.ends[index].0 as usize, self.nth_word(index)))
    }

    /// Whether it holds more numbers than words.
    pub fn is_numeric(&self) -> bool {
        let mut numbers = self.numbers.iter().filter(|number| !number.is_nan());
        numbers.nth(self.ends.len().saturating_sub(1)).is_some()
    }

    /// Makes numbers of the words that `read` understands.
    pub(super) fn read_words(&mut self, read: impl Fn(&str) -> Option<f64>) {
        if !self.words().any(|(_, word)| read(word).is_some()) {
            return;
        }
        let mut mended = Self::default();
        for (row, &number) in self.numbers.iter().enumerate() {
            match self.word(row).map(|word| (word, read(word))) {
                Some((word, None)) => mended.push_word(word),
                Some((_, Some(number))) => mended.numbers.push(number),
                None => mended.numbers.push(number),
            }
        }
        *self = mended;
    }

    fn keep_rows(&mut self, rows: Range<usize>) {
        self.numbers.truncate(rows.end);
        self.numbers.drain(..rows.start);
        let before = |row: usize| self.ends.partition_point(|end| (end.0 as usize) < row);
        let (first, end) = (before(rows.start), before(rows.end));
        let letters = self.ends[..first].last().map_or(0, |end| end.1);
        self.ends.truncate(end);
        self.ends.drain(..first);
        self.words.drain(..letters as usize);
        for (row, end) in &mut self.ends {
            (*row, *end) = (*row - rows.start as u32, *end - letters);
        }
    }

    fn select(&self, rows: &[usize]) -> Self {
        let mut kept = Self::default();
        for &row in rows {
            match self.word(row) {
                Some(word) => kept.push_word(word),
                None => kept.numbers.push(self.numbers[row]),
            }
        }
        kept
    }
}

impl Table {
    /// A column by its heading as written, or in any way that [`find_channel`] takes.
    pub fn find(&self, wanted: &str) -> Result<usize> {
        find_channel(&self.channels, wanted).or_else(|error| {
            let among = |part: &dyn Fn(&str) -> &str| {
                let headings = self.headings.iter();
                let names: Vec<_> = headings.map(|it| Channel::new(part(it), "")).collect();
                find_channel(&names, wanted).ok()
            };
            // What follows the name may be a unit that we do not know, or a remark.
            among(&|whole| whole)
                .or_else(|| among(&|it| it.split([',', '(', '[', '/']).next().unwrap_or(it).trim()))
                .or_else(|| among(&|it| it.split('/').next().unwrap_or(it).trim()))
                .or_else(|| self.find_in_tiers(wanted))
                .ok_or(error)
        })
    }

    /// The only column that has this name in a row of its header, or across rows that follow.
    fn find_in_tiers(&self, wanted: &str) -> Option<usize> {
        let wanted = fold_lookalikes(wanted);
        let is_named = |index: &usize| {
            let mut runs = (1..=3).flat_map(|rows| self.tiers[*index].windows(rows));
            runs.any(|cells| fold_lookalikes(cells.join(" ").trim()) == wanted)
        };
        let mut named = (0..self.tiers.len()).filter(is_named);
        (named.next()).filter(|_| named.next().is_none() && !wanted.is_empty())
    }

    /// These columns with a number in every row, down to the last that any of them fills. A cell
    /// without one is an error naming its line.
    pub fn numbers(&self, wanted: &[impl AsRef<str>]) -> Result<Vec<(Channel, Vec<f64>)>> {
        let found = wanted.iter().map(|name| self.find(name.as_ref()));
        let found = found.collect::<Result<Vec<usize>>>()?;
        let is_filled = |row: &usize| {
            let mut columns = found.iter().map(|&index| &self.columns[index]);
            columns.any(|column| !column.numbers[*row].is_nan() || column.word(*row).is_some())
        };
        let last = (0..self.lines.len()).rfind(is_filled);
        let rows = last.map_or(self.lines.len(), |last| last + 1);
        let strict = |&index: &usize| {
            let (channel, column) = (&self.channels[index], &self.columns[index]);
            let numbers = &column.numbers[..rows];
            let Some(row) = numbers.iter().position(|number| number.is_nan()) else {
                return Ok((channel.clone(), numbers.to_vec()));
            };
            let (line, name) = (self.lines[row], &channel.name);
            Err(match column.word(row) {
                Some(word) => not_number(line, name, word),
                None => fault!("import.empty_cell", line, column = name),
            })
        };
        found.iter().map(strict).collect()
    }

    pub(super) fn keep_rows(&mut self, rows: Range<usize>) {
        self.lines.truncate(rows.end);
        self.lines.drain(..rows.start);
        for column in &mut self.columns {
            column.keep_rows(rows.clone());
        }
    }

    /// Forgets whatever stands above this line.
    pub(super) fn drop_above(&mut self, first: u32) {
        self.keep_rows(self.lines.partition_point(|line| *line < first)..self.lines.len());
        self.findings.damaged.retain(|line| *line >= first);
        self.findings.skipped.retain(|line| *line >= first);
    }

    /// Puts it this many lines and rows further into its file.
    pub(super) fn move_down(&mut self, lines: u32, rows: usize) {
        let found = &mut self.findings;
        for numbers in [&mut self.lines, &mut found.damaged, &mut found.skipped] {
            numbers.iter_mut().for_each(|line| *line += lines);
        }
        if let Some((start, step)) = found.counted {
            let times = (rows..rows + self.lines.len()).map(|row| start + row as f64 * step);
            self.columns[0] = Column::of_numbers(times.collect());
        }
    }

    pub(super) fn word_bytes(&self) -> usize {
        self.columns.iter().map(|column| column.words.len()).sum()
    }

    /// Gives a column a new heading: `COLUMN=HEADING`. One without a unit keeps the old unit.
    pub(super) fn rename(&mut self, request: &str) -> Result<()> {
        let parts = request
            .split_once('=')
            .filter(|(_, new)| !new.trim().is_empty());
        let (old, new) = parts.ok_or_else(|| fault!("import.bad_rename", text = request))?;
        let (index, new) = (self.find(old)?, excerpt(new.trim()));
        let mut channel = heading::channels(std::slice::from_ref(&new), &[]).remove(0);
        if channel.unit.is_empty() {
            channel.unit = std::mem::take(&mut self.channels[index].unit);
        }
        self.channels[index] = channel;
        if let Some(heading) = self.headings.get_mut(index) {
            *heading = new;
        }
        Ok(())
    }

    /// Keeps the rows that meet a condition: `COLUMN=VALUE`, or `!=`, `<`, `<=`, `>`, `>=`.
    pub(super) fn keep_where(&mut self, condition: &str) -> Result<()> {
        let malformed = || fault!("import.bad_condition", condition);
        let is_sign = |sign| "=!<>".contains(sign);
        let (name, rest) = condition.split_at(condition.find(is_sign).ok_or_else(malformed)?);
        let (signs, wanted) = rest.split_at(rest.find(|sign| !is_sign(sign)).unwrap_or(rest.len()));
        let column = &self.columns[self.find(name)?];
        let (number, word) = (parse_number(wanted), fold_lookalikes(wanted));
        let equals = |row: usize| match column.word(row) {
            Some(cell) => fold_lookalikes(cell) == word,
            None => number.map_or(word.is_empty() && column.numbers[row].is_nan(), |number| {
                column.numbers[row] == number
            }),
        };
        let meets: &dyn Fn(usize) -> bool = match (signs, number) {
            ("=" | "==", _) => &equals,
            ("!=" | "<>", _) => &|row| !equals(row),
            ("<", Some(limit)) => &move |row| column.numbers[row] < limit,
            ("<=", Some(limit)) => &move |row| column.numbers[row] <= limit,
            (">", Some(limit)) => &move |row| column.numbers[row] > limit,
            (">=", Some(limit)) => &move |row| column.numbers[row] >= limit,
            _ => return Err(malformed()),
        };
        let rows: Vec<usize> = (0..self.lines.len()).filter(|&row| meets(row)).collect();
        if rows.is_empty() {
            return Err(fault!("import.no_row_meets", condition));
        }
        let note = text!(
            "import.note.kept",
            condition,
            kept = rows.len(),
            rows = self.lines.len()
        );
        self.remarks.notes.push(note);
        self.columns = self
            .columns
            .iter()
            .map(|column| column.select(&rows))
            .collect();
        self.lines = rows.iter().map(|&row| self.lines[row]).collect();
        Ok(())
    }
}

pub(super) fn not_number(line: u32, column: &str, word: &str) -> Error {
    match word.starts_with('=') {
        true => fault!("import.uncomputed", line, column),
        false => fault!("import.not_number", line, column, text = excerpt(word)),
    }
}

/// Enough of a user's text to recognise it by, without control characters.
pub(super) fn excerpt(text: &str) -> String {
    text.chars()
        .filter(|sign| !sign.is_control())
        .take(60)
        .collect()
}

/// The first few of some line numbers.
pub(super) fn some_lines(lines: impl IntoIterator<Item = u32>) -> Text {
    let mut lines = lines.into_iter();
    let first = Text::join(lines.by_ref().take(5), ", ");
    if lines.next().is_some() {
        first.then(", …")
    } else {
        first
    }
}
