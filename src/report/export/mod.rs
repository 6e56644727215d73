//! Tables and recordings as files for other programs: CSV, XLSX and Parquet.

mod csv;
mod parquet;
mod recording;
mod xlsx;

use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;
use polars::prelude::{DataFrame, ParquetWriter};
use serde::{Deserialize, Serialize};

pub use recording::{save_recording, save_series};

use crate::message::{Error, Lang, Result};
use crate::sheet::Table;
use crate::store::write_atomically;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Dialect {
    /// Commas and decimal points
    #[default]
    Standard,
    /// UTF-8 with a byte-order mark, semicolons and decimal commas
    ExcelRu,
}

impl Dialect {
    /// What a page in this language offers first.
    pub fn usual_in(lang: Lang) -> Self {
        match lang {
            Lang::En => Self::Standard,
            Lang::Ru => Self::ExcelRu,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv(Dialect),
    Xlsx,
    Parquet,
}

impl Format {
    /// The format that a file's extension asks for. A name without one, such as a pipe's, is CSV.
    pub fn of(path: &Path, dialect: Dialect) -> Result<Self> {
        match super::extension(path).as_str() {
            "csv" | "txt" | "" => Ok(Self::Csv(dialect)),
            "xlsx" => Ok(Self::Xlsx),
            "parquet" => Ok(Self::Parquet),
            other => Err(fault!("export.unknown_format", extension = other).bad_usage()),
        }
    }
}

/// In CSV several tables follow one another, each under its caption; in XLSX each has a sheet.
/// Parquet holds the first only.
pub fn write_tables(
    tables: &[Table],
    lang: Lang,
    format: Format,
    out: impl Write + Send,
) -> io::Result<()> {
    match format {
        Format::Csv(dialect) => csv::write_tables(tables, lang, dialect, out),
        Format::Xlsx => xlsx::write_tables(tables, lang, out).map_err(xlsx::as_io),
        Format::Parquet => match tables.first() {
            Some(table) => parquet::write_table(table, lang, out).map_err(parquet::as_io),
            None => Ok(()),
        },
    }
}

/// Saves tables in the format of the file's extension.
pub fn save_tables(tables: &[Table], lang: Lang, dialect: Dialect, path: &Path) -> Result<()> {
    let format = Format::of(path, dialect)?;
    write_atomically(path, |file| {
        write_tables(tables, lang, format, file).map_err(|cause| Error::writing(path, cause))
    })
}

pub fn save_frame(mut frame: DataFrame, path: &Path) -> Result<()> {
    write_atomically(path, |file| {
        let written = ParquetWriter::new(file).finish(&mut frame);
        written
            .map(drop)
            .map_err(|error| Error::writing(path, parquet::as_io(error)))
    })
}

/// The name, numbered if one like it is taken already.
fn distinct(name: &str, taken: &[String]) -> String {
    let is_free = |name: &String| {
        !taken
            .iter()
            .any(|other| other.to_lowercase() == name.to_lowercase())
    };
    let numbered = (2..).map(|number| format!("{name} {number}"));
    std::iter::once(name.to_owned())
        .chain(numbered)
        .find(is_free)
        .unwrap_or_default()
}
