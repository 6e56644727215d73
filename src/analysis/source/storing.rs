//! Keeps a file's table as a recording.

use std::mem::replace;

use super::{About, file_trace, origin_of};
use crate::calibration::Calibration;
use crate::import::{Table, TimeOptions};
use crate::message::{Lang, Result, Text};
use crate::store::{NewRecording, Recording, Store};
use crate::trace::{Block, Event, Timing, Trace};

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
    if !about.remarks.doubts.is_empty() {
        writer.set_doubts(&about.remarks.doubts)?;
    }
    writer.reject(rejected as u64);
    writer.push_all(stream(&trace))?;
    Ok((writer.finish()?, about))
}

fn stream(trace: &Trace) -> impl Iterator<Item = Event> + Send {
    let mut start = 0;
    trace
        .gaps
        .iter()
        .map(Some)
        .chain([None])
        .flat_map(move |gap| {
            let end = gap.map_or(trace.time_s.len(), |gap| {
                trace
                    .time_s
                    .partition_point(|&time| time <= gap.span.start_s)
            });
            let firsts = (replace(&mut start, end)..end).step_by(BLOCK_ROWS);
            let blocks = firsts.map(move |first| block(trace, first..end.min(first + BLOCK_ROWS)));
            blocks.map(Event::Block).chain(gap.copied().map(Event::Gap))
        })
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
        timing: timing(&trace.time_s[rows]),
        channels,
        values,
        overloaded: 0,
    }
}

/// Times that a whole rate gives back bit for bit need not be stored one by one.
fn timing(times: &[f64]) -> Timing {
    if let [first, .., last] = *times {
        let rate_hz = ((times.len() - 1) as f64 / (last - first)).round();
        let first_index = (first * rate_hz).round() as u32;
        let is_given_back =
            |(index, time): (u64, &f64)| (index as f64 / rate_hz).to_bits() == time.to_bits();
        if rate_hz.is_normal() && (u64::from(first_index)..).zip(times).all(is_given_back) {
            return Timing::Regular {
                origin_s: 0.0,
                first_index: first_index.into(),
                rate_hz,
            };
        }
    }
    Timing::Stamped(times.to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_is_stored_as_a_rate_only_where_that_changes_no_bit() {
        let regular = Timing::Regular {
            origin_s: 0.0,
            first_index: 1234,
            rate_hz: 10_000.0,
        };
        assert_eq!(timing(&[0.1234, 0.1235, 0.1236]), regular);
        let uneven: [&[f64]; 6] = [
            &[0.1, 0.2, 0.1 + 0.2],
            &[-1.0, 0.0, 1.0],
            &[0.0, 0.0],
            &[0.0, 5.0, 10.0],
            &[0.0, 0.333, 0.667, 1.0],
            &[7.0],
        ];
        for times in uneven {
            assert_eq!(timing(times), Timing::Stamped(times.to_vec()));
        }
    }
}
