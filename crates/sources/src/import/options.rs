//! What a user may say about a file instead of leaving it to be guessed.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::quantity::TimeUnit;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    /// A label such as `utf-8`, `windows-1251` or `cp866`.
    pub encoding: Option<String>,
    pub separator: Option<Separator>,
    /// Settles numbers such as `1,234`, whose mark could group thousands.
    pub decimal: Option<Decimal>,
    /// Which of several tables, from 1.
    pub table: Option<usize>,
    /// A workbook's sheet, by name or by number from 1.
    pub sheet: Option<String>,
    /// The line that holds the columns' names. Whatever stands above it is passed over.
    pub header_line: Option<u32>,
    /// New headings, such as `2=Py, kN`.
    #[serde(rename = "rename")]
    pub renames: Vec<String>,
    /// Conditions such as `Workpiece=cast iron`, all of which a row must meet.
    #[serde(rename = "where")]
    pub conditions: Vec<String>,
}

/// Where the time of a table's rows comes from.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TimeOptions {
    /// The column that holds it.
    pub time: Option<String>,
    pub time_unit: Option<TimeUnit>,
    /// Rows per second; any time column is then ignored.
    pub rate: Option<f64>,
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
