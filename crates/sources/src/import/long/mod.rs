//! Reads a long file a piece at a time, so that memory does not grow with it.
//!
//! Each piece goes through the same reader as a whole file does. If one is understood otherwise
//! than the first, the pieces prove nothing, and the caller reads the file whole.

mod cutter;
mod text;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use super::clocks::JUDGED_ROWS;
use super::formats::parquet;
use super::tally::RowCount;
use super::timebase::Tracer;
use super::{Options, Remarks, Table, TimeOptions, limits, marks, refine};
use crate::message::{Error, Result};
use crate::trace::{Channel, Trace};

/// A shorter file is quicker to read whole.
const LEAST_BYTES: u64 = if cfg!(test) { 1 << 14 } else { 4 << 20 };

/// The traces that a file is made of, in order of time.
pub type Traces<'a> = &'a mut (dyn Iterator<Item = Trace> + Send);

/// What is known of a file before its traces.
pub struct Opening {
    pub channels: Vec<Channel>,
    pub simulated: bool,
}

/// What is known of it after them.
pub struct Streamed {
    /// Its first rows, with the whole table's remarks and count of damaged rows.
    pub head: Table,
    pub rows: usize,
    /// The table's remarks, and after them those on its time.
    pub remarks: Remarks,
}

/// Unless it is the last, a piece ends with the first row of the next.
struct Piece {
    /// Its lines count on from where the first piece's rows begin.
    table: Table,
    /// How many lines further the next piece begins; nothing for the last.
    length: Option<u32>,
}

/// A piece that cannot be read on its own is `None`.
type Pieces<'a> = &'a mut (dyn Iterator<Item = Option<Piece>> + Send);

/// Nothing if the file is short, or cannot be read in pieces. That may show only at its end, and
/// whatever `take` made is then dropped.
pub fn stream<T>(
    path: &Path,
    options: &Options,
    time: &TimeOptions,
    take: impl FnOnce(Opening, Traces<'_>) -> Result<T>,
) -> Result<Option<(T, Result<Streamed>)>> {
    // A pipe has no length, and must not be opened twice.
    let length = path.metadata().map_or(0, |about| about.len());
    if !(LEAST_BYTES..=limits::FILE_BYTES as u64).contains(&length)
        || options.table.is_some()
        || !options.conditions.is_empty()
    {
        return Ok(None);
    }
    let mut mark = [0; 4];
    let opened = File::open(path).and_then(|mut file| {
        file.read_exact(&mut mark)?;
        file.rewind().map(|()| file)
    });
    let Ok(file) = opened else { return Ok(None) };
    let join = |pieces: Pieces<'_>| join(pieces, options, time, take);
    match parquet::may_abort(&mark) {
        true => parquet_pieces(&file, options).map(|mut pieces| join(&mut pieces)),
        false => text::in_pieces(file, length, options, join),
    }
    .unwrap_or(Ok(None))
}

fn parquet_pieces(file: &File, options: &Options) -> Option<impl Iterator<Item = Option<Piece>>> {
    Some(parquet::in_groups(file).ok()?.map(move |group| {
        let (mut table, length) = group.ok()?;
        table.format = parquet::PARQUET.name;
        refine(&mut table, options).ok()?;
        Some(Piece { table, length })
    }))
}

fn join<T>(
    pieces: Pieces<'_>,
    options: &Options,
    time: &TimeOptions,
    take: impl FnOnce(Opening, Traces<'_>) -> Result<T>,
) -> Result<Option<(T, Result<Streamed>)>> {
    let is_telling =
        |first: &Piece| first.table.lines.len() >= JUDGED_ROWS && !first.table.findings.has_rivals;
    let Some(first) = pieces.next().flatten().filter(is_telling) else {
        return Ok(None);
    };
    let Ok(tracer) = Tracer::new(&first.table, None, time) else {
        return Ok(None);
    };
    let opening = Opening {
        channels: tracer.channels(),
        simulated: first.table.simulated,
    };
    let mut joiner = Joiner {
        head: first.table.clone(),
        tracer,
        count: RowCount::default(),
        lines_before: 0,
        kinds: 0,
        word_bytes: 0,
        ending: None,
    };
    let mut pieces = std::iter::once(Some(first)).chain(pieces);
    let mut traces = std::iter::from_fn(|| joiner.add(pieces.next()??)).fuse();
    let made = take(opening, &mut traces)?;
    Ok(joiner.conclude(options).map(|streamed| (made, streamed)))
}

struct Joiner {
    head: Table,
    tracer: Tracer,
    count: RowCount,
    lines_before: u32,
    kinds: marks::Kinds,
    word_bytes: usize,
    /// The last piece's remarks, or the limit that was passed before it.
    ending: Option<Result<Remarks, Error>>,
}

impl Joiner {
    fn add(&mut self, Piece { mut table, length }: Piece) -> Option<Trace> {
        let head = &self.head;
        let is_alike = table.channels == head.channels
            && table.remarks.notes == head.remarks.notes
            && table.remarks.doubts == head.remarks.doubts
            && !table.findings.has_rivals;
        if !is_alike {
            return None;
        }
        let rows = table.lines.len() - usize::from(length.is_some());
        table.move_down(self.lines_before, self.count.read);
        self.lines_before += length.unwrap_or(0);
        self.count.add(&table, rows);
        self.kinds |= table.findings.kinds;
        self.word_bytes += table.word_bytes();
        if let Err(error) = self.check_limits() {
            self.ending = Some(Err(error));
            return None;
        }
        let remarks = std::mem::take(&mut table.remarks);
        let trace = self.tracer.take(table, rows).ok()?;
        self.ending = length.is_none().then_some(Ok(remarks));
        Some(trace)
    }

    /// They hold here too, so that a file that can be imported can also be analysed.
    fn check_limits(&self) -> Result<()> {
        let rows = self.count.read;
        if rows > limits::ROWS || rows * self.head.columns.len() > limits::CELLS {
            return Err(limits::too_many_cells());
        }
        match self.word_bytes > limits::WORD_BYTES {
            true => Err(limits::too_many_words()),
            false => Ok(()),
        }
    }

    fn conclude(mut self, options: &Options) -> Option<Result<Streamed>> {
        self.head.remarks = match self.ending? {
            Ok(remarks) => remarks,
            Err(limit) => return Some(Err(limit)),
        };
        let is_seldom_broken = self.count.skipped.count <= limits::TABLES;
        if !(is_seldom_broken
            && self.tracer.holds()
            && marks::are_settled(self.kinds, options.decimal))
        {
            return None;
        }
        self.count.tell(&mut self.head);
        let mut remarks = self.head.remarks.clone();
        Some(self.tracer.conclude(&mut remarks).map(|()| Streamed {
            head: self.head,
            rows: self.count.read,
            remarks,
        }))
    }
}
