//! Parquet files, such as our own exports.

use std::io::Cursor;

use polars::prelude::{DataType, ParquetReader, SerReader};
use polars_parquet::parquet::page::CompressedPage;
use polars_parquet::parquet::read::PageReader;
use polars_parquet::read::FileMetadata;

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
    read: |bytes, _| read(bytes).map(Contents::Table),
    // A damaged page can make polars abort, which must not happen to a station that is recording.
    upload_refusal: Some(|| fault!("import.parquet_upload")),
};

fn read(bytes: &[u8]) -> Result<Table> {
    unless_it_panics(|| read_frame(bytes)).unwrap_or_else(|| Err(damaged("polars")))
}

fn read_frame(bytes: &[u8]) -> Result<Table> {
    let mut reader = ParquetReader::new(Cursor::new(bytes));
    let rows = reader.num_rows().map_err(damaged)?;
    let columns = reader.schema().map_err(damaged)?.len();
    if rows > limits::ROWS || columns > limits::COLUMNS || rows * columns > limits::CELLS {
        return Err(limits::too_many_cells());
    }
    check_counts(bytes, reader.get_metadata().map_err(damaged)?)?;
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
    naming::name_columns(&mut table, &names, &[]);
    Ok(table)
}

/// polars reserves memory by the counts in each part of a file, and aborts if one is absurd.
fn check_counts(bytes: &[u8], metadata: &FileMetadata) -> Result<()> {
    let groups = &metadata.row_groups;
    let rows = (groups.iter()).try_fold(0usize, |sum, group| sum.checked_add(group.num_rows()));
    if rows != Some(metadata.num_rows) {
        return Err(miscounted());
    }
    for chunk in groups.iter().flat_map(|group| group.parquet_columns()) {
        let range = chunk.byte_range();
        let stored = bytes.get(range.start as usize..range.end as usize);
        let stored = Cursor::new(stored.ok_or_else(miscounted)?.to_vec().into());
        for page in PageReader::new(stored, chunk, Vec::new(), bytes.len()) {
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
