//! Parquet files, such as our own exports.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use polars::io::mmap::MmapBytesReader;
use polars::prelude::{DataType, ParquetReader, SerReader};
use polars_parquet::parquet::page::CompressedPage;
use polars_parquet::parquet::read::PageReader;
use polars_parquet::read::{FileMetadata, infer_schema, read_metadata};

use super::{Contents, Format};
use crate::import::foreign::unless_it_panics;
use crate::import::table::{Column, Table};
use crate::import::{limits, naming};
use crate::message::{Error, Result};
use crate::trace::Confidence;

const MARK: &[u8] = b"PAR1";

pub const PARQUET: Format = Format {
    name: "parquet",
    // Without the closing mark it is cut short, or else text whose first column is PAR1.
    recognise: |bytes| match bytes.strip_prefix(MARK) {
        Some(rest) if rest.ends_with(MARK) => Confidence::Certain,
        rest => Confidence::Possible.only_if(rest.is_some()),
    },
    read: |bytes, _| read(bytes).map(Box::new).map(Contents::Table),
};

/// A damaged Parquet file can make polars end the whole process. A running station therefore lets
/// another process try a file that opens like one.
pub fn may_abort(opening: &[u8]) -> bool {
    opening.starts_with(MARK)
}

fn read(bytes: &[u8]) -> Result<Table> {
    let metadata = guarded(|| checked_metadata(Cursor::new(bytes), bytes.len()))?;
    guarded(|| read_rows(Cursor::new(bytes), &metadata, 0..metadata.num_rows))
}

/// A few of the file's groups of rows at a time, with their number of rows. Each table but the
/// last, which has no such number, ends with the first row of the next.
pub fn in_groups(file: &File) -> Result<impl Iterator<Item = Result<(Table, Option<u32>)>> + Send> {
    const LEAST_ROWS: usize = if cfg!(test) { 1 << 10 } else { 1 << 16 };
    let copy = || file.try_clone().map_err(damaged);
    let length = file.metadata().map_err(damaged)?.len() as usize;
    let metadata = guarded(|| checked_metadata(copy()?, length))?;
    let (mut starts, mut end) = (vec![0], 0);
    for group in &metadata.row_groups {
        end += group.num_rows();
        if end >= starts[starts.len() - 1] + LEAST_ROWS && end < metadata.num_rows {
            starts.push(end);
        }
    }
    Ok((0..starts.len()).map(move |at| {
        let (start, next) = (starts[at], starts.get(at + 1));
        let rows = start..next.map_or(metadata.num_rows, |next| next + 1);
        let table = guarded(|| read_rows(copy()?, &metadata, rows))?;
        Ok((table, next.map(|next| (next - start) as u32)))
    }))
}

fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    unless_it_panics(AssertUnwindSafe(read)).unwrap_or_else(|| Err(damaged("polars")))
}

fn checked_metadata(mut source: impl MmapBytesReader, length: usize) -> Result<Arc<FileMetadata>> {
    let metadata = read_metadata(&mut source).map_err(damaged)?;
    let (rows, columns) = (
        metadata.num_rows,
        infer_schema(&metadata).map_err(damaged)?.len(),
    );
    if rows > limits::ROWS || columns > limits::COLUMNS || rows * columns > limits::CELLS {
        return Err(limits::too_many_cells());
    }
    check_counts(source, length, &metadata)?;
    Ok(Arc::new(metadata))
}

fn read_rows(
    source: impl MmapBytesReader,
    metadata: &Arc<FileMetadata>,
    wanted: Range<usize>,
) -> Result<Table> {
    let rows = wanted.len();
    let mut reader = ParquetReader::new(source).with_slice(Some((wanted.start, rows)));
    reader.set_metadata(Arc::clone(metadata));
    let frame = reader.finish().map_err(damaged)?;
    if frame.height() != rows || frame.columns().iter().any(|column| column.len() != rows) {
        return Err(miscounted());
    }
    if frame.height() == 0 {
        return Err(fault!("import.no_table"));
    }
    let mut table = Table {
        lines: (1..=frame.height() as u32).collect(),
        ..Table::default()
    };
    table.remarks.notes.push(text!("import.note.parquet"));
    let mut names = Vec::new();
    for source in frame.into_columns() {
        let mut column = Column::default();
        if source.dtype().is_primitive_numeric() {
            let numbers = source.cast(&DataType::Float64).map_err(damaged)?;
            let finite = |number: Option<f64>| {
                number
                    .filter(|number| number.is_finite())
                    .unwrap_or(f64::NAN)
            };
            column
                .numbers
                .extend(numbers.f64().map_err(damaged)?.iter().map(finite));
        } else {
            let words = source.cast(&DataType::String).map_err(damaged)?;
            let words = words.str().map_err(damaged)?;
            if words.iter().flatten().map(str::len).sum::<usize>() > limits::WORD_BYTES {
                return Err(limits::too_many_words());
            }
            for word in words.iter() {
                match word {
                    Some(word) => column.push_word(word),
                    None => column.numbers.push(f64::NAN),
                }
            }
        }
        names.push(source.name().to_string());
        table.columns.push(column);
    }
    naming::name_columns(&mut table, &names, &[], &[]);
    Ok(table)
}

/// polars reserves memory by the counts in each part of a file, and aborts if one is absurd.
fn check_counts(
    mut source: impl Read + Seek,
    length: usize,
    metadata: &FileMetadata,
) -> Result<()> {
    let groups = &metadata.row_groups;
    let rows = (groups.iter()).try_fold(0usize, |sum, group| sum.checked_add(group.num_rows()));
    if rows != Some(metadata.num_rows) {
        return Err(miscounted());
    }
    for chunk in groups.iter().flat_map(|group| group.parquet_columns()) {
        let range = chunk.byte_range();
        if range.start > range.end || range.end > length as u64 {
            return Err(miscounted());
        }
        let mut stored = vec![0; (range.end - range.start) as usize];
        source.seek(SeekFrom::Start(range.start)).map_err(damaged)?;
        source.read_exact(&mut stored).map_err(damaged)?;
        for page in PageReader::new(Cursor::new(stored.into()), chunk, Vec::new(), length) {
            if let CompressedPage::Data(page) = page.map_err(damaged)?
                && (page.num_values() > limits::CELLS
                    || page.uncompressed_size() > limits::CONVERTED_BYTES)
            {
                return Err(miscounted());
            }
        }
    }
    Ok(())
}

fn miscounted() -> Error {
    fault!("import.parquet_miscounted")
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    fault!("import.bad_parquet", cause = cause.to_string())
}
