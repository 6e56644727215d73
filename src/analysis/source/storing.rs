//! Keeps a file's table as a recording.

use super::{About, file_trace};
use crate::calibration::Calibration;
use crate::import::{self, Input, Opening, TimeOptions, Traces};
use crate::message::{Lang, Result, Text};
use crate::store::{NewRecording, Recording, Writer};
use crate::trace::{Block, Event, Origin, Timing, Trace};

const BLOCK_ROWS: usize = 4096;

/// Stores every numeric column of the file `name`, whole or not at all. The values are kept as
/// they stand, with the calibration beside them; the reader's warnings become the note.
/// `begin` is called only once a table has been found.
pub fn store_file(
    begin: impl Fn(NewRecording) -> Result<Writer>,
    (name, input): (&str, Input),
    (options, time): (&import::Options, &TimeOptions),
    calibration: Option<Calibration>,
    lang: Lang,
) -> Result<(Recording, About)> {
    let draft =
        |opening, traces: Traces<'_>| draft(&begin, name, opening, calibration.clone(), traces);
    if let Some((writer, streamed)) = input.stream(options, time, draft)? {
        let about = About::of_file(name.to_owned(), streamed.head.simulated, streamed.remarks);
        return finish(writer, about, streamed.head.damaged_rows, lang);
    }
    let table = input.read(options)?;
    let rejected = table.damaged_rows;
    let (trace, about) = file_trace(name.to_owned(), table, None, time)?;
    let opening = Opening {
        channels: trace.channels.clone(),
        simulated: about.simulated,
    };
    let writer = draft(opening, &mut std::iter::once(trace))?;
    finish(writer, about, rejected, lang)
}

fn draft(
    begin: impl Fn(NewRecording) -> Result<Writer>,
    name: &str,
    opening: Opening,
    calibration: Option<Calibration>,
    traces: Traces<'_>,
) -> Result<Writer> {
    let origin = Origin {
        device: name.to_owned(),
        channels: opening.channels,
        rate_hz: None,
        simulated: opening.simulated,
    };
    if let Some(calibration) = &calibration {
        calibration.fits(&origin)?;
    }
    let mut new = NewRecording::new(name.chars().take(120).collect::<String>(), origin);
    new.calibration = calibration;
    let mut writer = begin(new)?;
    writer.push_all(traces.flat_map(events))?;
    Ok(writer)
}

fn finish(
    mut writer: Writer,
    about: About,
    rejected: usize,
    lang: Lang,
) -> Result<(Recording, About)> {
    let remarks = &about.remarks;
    if !remarks.warnings.is_empty() {
        writer.set_note(&Text::join(remarks.warnings.iter().take(8), "\n").render(lang))?;
    }
    if !remarks.doubts.is_empty() {
        writer.set_doubts(&remarks.doubts)?;
    }
    writer.reject(rejected as u64);
    Ok((writer.finish()?, about))
}

fn events(mut trace: Trace) -> impl Iterator<Item = Event> + Send {
    let mut gaps = std::mem::take(&mut trace.gaps).into_iter().peekable();
    let mut start = 0;
    std::iter::from_fn(move || {
        let times = &trace.time_s[start..trace.time_s.len().min(start + BLOCK_ROWS)];
        let rows = (gaps.peek()).map_or(times.len(), |gap| {
            times.partition_point(|&time| time <= gap.span.start_s)
        });
        start += rows;
        match rows {
            0 => gaps.next().map(Event::Gap),
            _ => Some(Event::Block(block(&trace, start - rows..start))),
        }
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
