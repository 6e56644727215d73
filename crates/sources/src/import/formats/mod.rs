//! The kinds of file that can be read. Each is told from its bytes, never from a name.

mod euss;
mod outline;
pub mod parquet;
pub mod text;
pub mod workbook;

use super::grid::Grid;
use super::{Options, Remarks, Table};
use crate::message::Result;
use crate::trace::Confidence;

const FORMATS: &[Format] = &[euss::EUSS, parquet::PARQUET, workbook::WORKBOOK, text::TEXT];

pub struct Format {
    pub name: &'static str,
    pub recognise: fn(&[u8]) -> Confidence,
    pub read: fn(&[u8], &Options) -> Result<Contents>,
}

pub enum Contents {
    Table(Box<Table>),
    /// Named grids of cells, among which the table has yet to be found.
    Sheets(Vec<(String, Grid)>, Remarks),
}

/// The format that is surest of these bytes.
pub fn of(bytes: &[u8]) -> &'static Format {
    Confidence::surest(FORMATS, |format| (format.recognise)(bytes)).unwrap_or(&text::TEXT)
}
