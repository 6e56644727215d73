//! Keeps a file's table as a recording.

use super::{About, file_trace, origin_of};
use crate::calibration::Calibration;
use crate::import::{Table, TimeOptions};
use crate::message::{Lang, Result, Text};
use crate::store::{NewRecording, Recording, Store};
use crate::trace::{Block, Timing, Trace};

const BLOCK_ROWS: usize = 4096;

/// Stores every numeric column of the file `name`, whole or not at all. The values are kept as
/// they stand, with the calibration beside them; the reader's warnings become the note.
pub fn store_table(
    store: &Store,
    name: &str,
    table: Table,
    time: &TimeOptions,
    calibration: Option<Calibration>,
    lang: Lang,
) -> Result<(Recording, About)> {
    let rejected = table.damaged_rows;
    let (trace, about) = file_trace(name.to_owned(), table, None, time)?;
    let mut new = NewRecording::new(
        name.chars().take(120).collect::<String>(),
        origin_of(&trace, &about),
    );
    if let Some(calibration) = &calibration {
        calibration.fits(&new.origin)?;
    }
    new.calibration = calibration;
    new.note = Text::join(about.remarks.warnings.iter().take(8), "\n").render(lang);
    let mut writer = store.begin_import(new)?;
    writer.reject(rejected as u64);
    let mut start = 0;
    for gap in trace.gaps.iter().map(Some).chain([None]) {
        let end = gap.map_or(trace.time_s.len(), |gap| {
            trace
                .time_s
                .partition_point(|&time| time <= gap.span.start_s)
        });
        for first in (start..end).step_by(BLOCK_ROWS) {
            writer.push(&block(&trace, first..end.min(first + BLOCK_ROWS)))?;
        }
        if let Some(gap) = gap {
            writer.gap(*gap);
        }
        start = end;
    }
    Ok((writer.finish()?, about))
}

fn block(trace: &Trace, rows: std::ops::Range<usize>) -> Block {
    let channels = trace.columns.len();
    let mut values = vec![0.0; rows.len() * channels];
    for (channel, column) in trace.columns.iter().enumerate() {
        let places = values[channel..].iter_mut().step_by(channels);
        places
            .zip(&column[rows.clone()])
            .for_each(|(place, value)| *place = *value);
    }
    Block {
        timing: Timing::Stamped(trace.time_s[rows].to_vec()),
        channels,
        values,
        overloaded: 0,
    }
}
