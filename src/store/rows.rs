//! The rows of the tables `blocks` and `summaries`.

use rusqlite::{Connection, params};

use super::summary::Summary;
use crate::message::Result;
use crate::trace::Span;

/// A row of the table `blocks`.
pub struct Stored {
    pub number: i64,
    pub span: Span,
    pub scans: i64,
    pub overloaded: i64,
    pub data: Vec<u8>,
}

pub fn insert_block(connection: &Connection, recording: i64, block: &Stored) -> Result<()> {
    let mut insert =
        connection.prepare_cached("INSERT INTO blocks VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)")?;
    insert.execute(params![
        recording,
        block.number,
        block.span.start_s,
        block.span.end_s,
        block.scans,
        block.overloaded,
        block.data
    ])?;
    Ok(())
}

pub fn insert_summary(connection: &Connection, recording: i64, summary: &Summary) -> Result<()> {
    let mut insert = connection
        .prepare_cached("INSERT INTO summaries VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)")?;
    insert.execute(params![
        recording,
        summary.first_block,
        summary.last_block,
        summary.span.start_s,
        summary.span.end_s,
        summary.grain_s,
        summary.level,
        summary.data
    ])?;
    Ok(())
}
