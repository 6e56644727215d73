//! CSV in both dialects.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::thread::JoinHandle;

use super::Dialect;
use crate::message::Lang;
use crate::report::cores::cores;
use crate::sheet::{Cell, Table};
use crate::trace::Block;

impl Dialect {
    /// Its separator, its decimal mark and its line end.
    fn signs(self) -> (u8, u8, &'static [u8]) {
        match self {
            Self::Standard => (b',', b'.', b"\n"),
            Self::ExcelRu => (b';', b',', b"\r\n"),
        }
    }
}

fn begin<W: Write>(dialect: Dialect, mut out: W) -> io::Result<csv::Writer<W>> {
    let mut builder = csv::WriterBuilder::new();
    let (separator, ..) = dialect.signs();
    builder.delimiter(separator).flexible(true);
    if dialect == Dialect::ExcelRu {
        out.write_all("\u{feff}".as_bytes())?;
        builder.terminator(csv::Terminator::CRLF);
    }
    Ok(builder.from_writer(out))
}

/// An apostrophe keeps a spreadsheet from running text as a formula.
fn inert(text: &str) -> Vec<u8> {
    match text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        true => format!("'{text}").into_bytes(),
        false => text.into(),
    }
}

pub fn write_tables(
    tables: &[Table],
    lang: Lang,
    dialect: Dialect,
    out: impl Write,
) -> io::Result<()> {
    let mut writer = begin(dialect, out)?;
    let (_, mark, _) = dialect.signs();
    let field = |cell: &Cell| match cell {
        Cell::Number(value, _) => {
            let mut digits = Vec::new();
            push_number(&mut digits, *value, mark);
            digits
        }
        other => inert(&other.text().render(lang)),
    };
    for (index, table) in tables.iter().enumerate() {
        if index > 0 {
            writer.write_record(["", ""])?;
        }
        if tables.len() > 1 {
            writer.write_record([inert(&table.caption.render(lang))])?;
        }
        writer.write_record(
            table
                .headings
                .iter()
                .map(|heading| inert(&heading.render(lang))),
        )?;
        for row in &table.rows {
            writer.write_record(row.iter().map(field))?;
        }
    }
    writer.flush()
}

pub fn write_header(headings: &[String], dialect: Dialect, out: impl Write) -> io::Result<()> {
    let mut writer = begin(dialect, out)?;
    writer.write_record(headings.iter().map(|heading| inert(heading)))?;
    writer.flush()
}

/// Writes rows in order. Spelling numbers is most of an export's work, so other threads do it,
/// a batch each, while this one reads the next batch and writes an earlier one.
pub struct RowWriter<W> {
    dialect: Dialect,
    out: W,
    spelling: VecDeque<JoinHandle<Vec<u8>>>,
    most_at_once: usize,
}

impl<W: Write> RowWriter<W> {
    pub fn new(dialect: Dialect, out: W) -> Self {
        // One reader and writer cannot keep more threads than this busy.
        const MOST_THREADS: usize = 4;
        Self {
            dialect,
            out,
            spelling: VecDeque::new(),
            most_at_once: 1 + cores().min(MOST_THREADS),
        }
    }

    pub fn write(&mut self, blocks: Vec<Block>) -> io::Result<()> {
        let room = match self.spelling.len() < self.most_at_once {
            true => Vec::new(),
            false => self.write_oldest()?,
        };
        let dialect = self.dialect;
        let worker = std::thread::Builder::new().spawn(move || rows(&blocks, dialect, room))?;
        self.spelling.push_back(worker);
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        while !self.spelling.is_empty() {
            self.write_oldest()?;
        }
        Ok(())
    }

    /// Gives its buffer back, since fresh memory costs a page fault for every 4 KiB.
    fn write_oldest(&mut self) -> io::Result<Vec<u8>> {
        let Some(worker) = self.spelling.pop_front() else {
            return Ok(Vec::new());
        };
        let mut text = (worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.out.write_all(&text)?;
        text.clear();
        Ok(text)
    }
}

fn rows(blocks: &[Block], dialect: Dialect, mut text: Vec<u8>) -> Vec<u8> {
    let (separator, mark, line_end) = dialect.signs();
    for block in blocks {
        for (scan, values) in block.values.chunks(block.channels).enumerate() {
            push_number(&mut text, block.time_s(scan), mark);
            for value in values {
                text.push(separator);
                push_number(&mut text, *value, mark);
            }
            text.extend_from_slice(line_end);
        }
    }
    text
}

/// The shortest digits that read back as the same value; nothing for NaN.
#[inline]
fn push_number(text: &mut Vec<u8>, value: f64, mark: u8) {
    let is_whole = value as i64 as f64 == value;
    if is_whole && value.abs() < 1e8 {
        push_count(text, value as i32);
    } else if is_whole && value.abs() < 1e15 {
        text.extend_from_slice(itoa::Buffer::new().format(value as i64).as_bytes());
    } else if value.is_finite() {
        let start = text.len();
        // serde_json has the fastest printer of doubles, and writing to memory cannot fail.
        let _ = serde_json::to_writer(&mut *text, &value);
        if mark != b'.'
            && let Some(point) = text[start..].iter_mut().find(|digit| **digit == b'.')
        {
            *point = mark;
        }
    }
}

/// Up to eight digits, worked out side by side in one word. Copying a buffer of varying length,
/// as `itoa` needs, took a quarter of the time of exporting counts.
#[inline]
fn push_count(text: &mut Vec<u8>, count: i32) {
    let size = u64::from(count.unsigned_abs());
    let fours = (size / 10_000) | ((size % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = tens | ((twos - 10 * tens) << 8);
    let leading_zeros = (digits.trailing_zeros() / 8).min(7);
    // Both are written and then cut back, since neither the sign nor the length can be predicted.
    text.push(b'-');
    text.truncate(text.len() - usize::from(count >= 0));
    let spelled = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * leading_zeros);
    text.extend_from_slice(&spelled.to_le_bytes());
    text.truncate(text.len() - leading_zeros as usize);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_of_every_length_are_spelled_as_rust_spells_them() {
        // Each half of a count is worked out alone, so this tries every value of both.
        let halves = (0..10_000i64).flat_map(|half| [half, half * 10_000 + 9999 - half]);
        let edges = (0..15).flat_map(|power| [10i64.pow(power) - 1, 10i64.pow(power)]);
        for number in halves.chain(edges).flat_map(|number| [number, -number]) {
            let mut text = b";".to_vec();
            push_number(&mut text, number as f64, b',');
            assert_eq!(String::from_utf8(text), Ok(format!(";{number}")));
        }
    }

    #[test]
    fn a_formula_stays_text_and_a_negative_number_stays_a_number() {
        let mut table = Table::new("".into(), ["name".into(), "P, N".into()]);
        table.row(["=1+1".into(), (-2.5).into()]);
        table.row(["a;\"b\"".into(), f64::NAN.into()]);
        let written = |dialect| {
            let mut bytes = Vec::new();
            write_tables(std::slice::from_ref(&table), Lang::En, dialect, &mut bytes).unwrap();
            String::from_utf8(bytes).unwrap()
        };
        assert_eq!(
            written(Dialect::Standard),
            "name,\"P, N\"\n'=1+1,-2.5\n\"a;\"\"b\"\"\",\n"
        );
        assert_eq!(
            written(Dialect::ExcelRu),
            "\u{feff}name;P, N\r\n'=1+1;-2,5\r\n\"a;\"\"b\"\"\";\r\n"
        );
    }
}
