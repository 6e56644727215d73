//! The options of every command that reads a file or a recording.

use std::path::Path;

use clap::Args;

use crate::analysis::source::{SourceOptions, TraceSource};
use crate::calibration::Calibration;
use crate::cli::Context;
use crate::cli::context::time_units;
use crate::import::{self, Decimal, Separator, Table, TimeOptions};
use crate::message::Result;
use crate::quantity::TimeUnit;
use crate::store::{CalibrationStore, View};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct TableArgs {
    /// The file's encoding, such as utf-8, windows-1251 or cp866 [default: guessed]
    #[arg(long, value_name = "NAME", help_heading = READING)]
    encoding: Option<String>,
    /// What parts the columns [default: guessed]
    #[arg(long, help_heading = READING)]
    separator: Option<Separator>,
    /// The decimal mark, where a number such as 1,234 leaves doubt
    #[arg(long, help_heading = READING)]
    decimal: Option<Decimal>,
    /// Which of the file's tables, from 1 [default: the longest]
    #[arg(long = "table", id = "table_number", value_name = "N", help_heading = READING)]
    table: Option<usize>,
    /// A workbook's sheet, by name or number
    #[arg(long, value_name = "NAME", help_heading = READING)]
    sheet: Option<String>,
    /// The line that holds the columns' names [default: guessed]
    #[arg(long, value_name = "N", help_heading = READING)]
    header_line: Option<u32>,
    /// Give a column another name or unit, such as "2=Py, kN"; may be repeated
    #[arg(long = "rename", value_name = "COLUMN=HEADING", help_heading = READING)]
    renames: Vec<String>,
    /// Keep only rows such as "Workpiece=cast iron" or "D>=9"; may be repeated
    #[arg(long = "where", value_name = "CONDITION", help_heading = READING)]
    conditions: Vec<String>,
}

const READING: &str = "Reading a file";

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct TimeArgs {
    /// The column that holds the time [default: guessed]
    #[arg(long, value_name = "COLUMN", help_heading = READING)]
    time: Option<String>,
    /// The unit of that column [default: from its heading, or guessed]
    #[arg(long, value_name = "UNIT", help_heading = READING, value_parser = time_units())]
    time_unit: Option<TimeUnit>,
    /// Rows per second, in place of a time column
    #[arg(long, value_name = "HZ", conflicts_with = "time_unit", help_heading = READING)]
    rate: Option<f64>,
}

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct ViewArgs {
    /// Take the values as they were recorded, without a calibration
    #[arg(long, conflicts_with = "calibration")]
    raw: bool,
    /// Read under another calibration: its file, or its name on this bench
    #[arg(long, value_name = "FILE")]
    calibration: Option<String>,
}

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct SourceArgs {
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    time: TimeArgs,
    #[command(flatten)]
    table: TableArgs,
}

impl TableArgs {
    pub fn options(&self) -> import::Options {
        import::Options {
            encoding: self.encoding.clone(),
            separator: self.separator,
            decimal: self.decimal,
            table: self.table,
            sheet: self.sheet.clone(),
            header_line: self.header_line,
            renames: self.renames.clone(),
            conditions: self.conditions.clone(),
        }
    }

    pub fn read(&self, path: &Path) -> Result<Table> {
        import::read_path(path, &self.options())
    }
}

impl TimeArgs {
    pub fn options(&self) -> TimeOptions {
        TimeOptions {
            time: self.time.clone(),
            time_unit: self.time_unit,
            rate: self.rate,
        }
    }
}

impl ViewArgs {
    pub fn view(&self, context: &Context) -> Result<View> {
        Ok(match &self.calibration {
            Some(name) => View::Under(find_calibration(context, name)?),
            None if self.raw => View::Raw,
            None => View::Own,
        })
    }
}

impl SourceArgs {
    /// `source` is a recording's id or a file.
    pub fn open(&self, context: &Context, source: impl AsRef<Path>) -> Result<TraceSource> {
        let options = SourceOptions {
            table: self.table.options(),
            time: self.time.options(),
            view: self.view.view(context)?,
        };
        TraceSource::open(source.as_ref(), || context.data_folder(), options)
    }
}

pub fn find_calibration(context: &Context, name: &str) -> Result<Calibration> {
    match Path::new(name).is_file() || name.contains(['/', '\\']) {
        true => CalibrationStore::read(Path::new(name)),
        false => Ok(CalibrationStore::new(&context.data_folder()?).get(name)?.1),
    }
}
