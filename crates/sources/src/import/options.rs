//! What a user may say about a file instead of leaving it to be guessed. The fields' comments
//! are the command line's help.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use crate::quantity::{TimeUnit, Unit};
use crate::sheet::Input;

const READING: &str = "Reading a file";

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, Args)]
#[command(about = None, long_about = None)]
#[serde(default)]
pub struct Options {
    /// The file's encoding, such as utf-8, windows-1251 or cp866 [default: guessed]
    #[arg(long, value_name = "NAME", help_heading = READING)]
    pub encoding: Option<String>,
    /// What parts the columns [default: guessed]
    #[arg(long, help_heading = READING)]
    pub separator: Option<Separator>,
    /// The decimal mark, where a number such as 1,234 leaves doubt
    #[arg(long, help_heading = READING)]
    pub decimal: Option<Decimal>,
    /// Which of the file's tables, from 1 [default: the longest]
    #[arg(long = "table", id = "table_number", value_name = "N", help_heading = READING)]
    pub table: Option<usize>,
    /// A workbook's sheet, by name or number
    #[arg(long, value_name = "NAME", help_heading = READING)]
    pub sheet: Option<String>,
    /// The line that holds the columns' names [default: guessed]
    #[arg(long, value_name = "N", help_heading = READING)]
    pub header_line: Option<u32>,
    /// Give a column another name or unit, such as "2=Py, kN"; may be repeated
    #[arg(long = "rename", value_name = "COLUMN=HEADING", help_heading = READING)]
    #[serde(rename = "rename")]
    pub renames: Vec<String>,
    /// Keep only rows such as "Workpiece=cast iron" or "D>=9"; may be repeated
    #[arg(long = "where", value_name = "CONDITION", help_heading = READING)]
    #[serde(rename = "where")]
    pub conditions: Vec<String>,
}

/// Where the time of a table's rows comes from.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, Args)]
#[command(about = None, long_about = None)]
#[serde(default)]
pub struct TimeOptions {
    /// The column that holds the time [default: guessed]
    #[arg(long, value_name = "COLUMN", help_heading = READING)]
    pub time: Option<String>,
    /// The unit of that column [default: from its heading, or guessed]
    #[arg(long, value_name = "UNIT", help_heading = READING)]
    #[arg(value_parser = PossibleValuesParser::new(TimeUnit::NAMES).try_map(|name| TimeUnit::parse(&name).ok_or(name)))]
    pub time_unit: Option<TimeUnit>,
    /// Rows per second, in place of a time column
    #[arg(long, value_name = "HZ", conflicts_with = "time_unit", help_heading = READING)]
    pub rate: Option<f64>,
}

impl TimeOptions {
    /// Its fields on a page or in a worksheet.
    pub fn inputs() -> [Input; 3] {
        [
            Input::text("time"),
            Input::choice("time_unit", TimeUnit::NAMES),
            Input::positive("rate", "", Unit::Hertz),
        ]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Separator {
    #[value(alias = "\t", alias = "\\t")]
    Tab,
    #[value(alias = ";")]
    Semicolon,
    #[value(alias = "|")]
    Bar,
    #[value(alias = ",")]
    Comma,
    #[value(alias = " ")]
    Space,
    /// The file has one column
    None,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}
