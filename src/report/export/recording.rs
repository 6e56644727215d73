//! Streams a recording to a file: one header row, then time and the channels.

use std::io;
use std::path::Path;

use polars::prelude::ParquetWriter;
use rust_xlsxwriter::Workbook;

use super::{Dialect, Format, csv, parquet, xlsx};
use crate::analysis::source::About;
use crate::message::{Error, Lang, Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Sheet, Table};
use crate::store::{Reader, write_atomically};
use crate::trace::{Block, Channel, Event, Gap, Series, Span, Timing};

/// Values that are read before any is written.
const BATCH_VALUES: usize = 1 << 19;
/// A recording may have any number of gaps; this many are listed.
const LISTED_GAPS: usize = 1000;

/// Saves what the reader gives, telling `progress` the rows done. The sheet says what the file
/// itself cannot: its gaps and overloads. `lang` is that of a workbook's headings.
pub fn save_recording(
    reader: Reader<'_>,
    dialect: Dialect,
    lang: Lang,
    path: &Path,
    progress: &dyn Fn(u64),
) -> Result<Sheet> {
    let mut about = Sheet::new(Text::empty());
    about.set("id", reader.recording.id);
    About::of(&reader).tell(&mut about);
    let samples = Samples {
        channels: reader.channels().to_vec(),
        count: reader.samples()?,
        simulated: reader.recording.origin.simulated,
        events: Box::new(reader),
        about,
    };
    save(samples, dialect, lang, path, progress)
}

/// Saves one channel that is in memory, such as a filtered one, in the same shape.
pub fn save_series(
    series: &Series,
    simulated: bool,
    dialect: Dialect,
    lang: Lang,
    path: &Path,
) -> Result<()> {
    const BLOCK_ROWS: usize = 4096;
    let block = |(time_s, values): (&[f64], &[f64])| {
        Ok(Event::Block(Block {
            timing: Timing::Stamped(time_s.to_vec()),
            channels: 1,
            values: values.to_vec(),
            overloaded: 0,
        }))
    };
    let blocks = series
        .time_s
        .chunks(BLOCK_ROWS)
        .zip(series.values.chunks(BLOCK_ROWS));
    let samples = Samples {
        channels: vec![series.channel.clone()],
        count: series.values.len() as u64,
        simulated,
        events: Box::new(blocks.map(block)),
        about: Sheet::new(Text::empty()),
    };
    save(samples, dialect, lang, path, &|_| ()).map(drop)
}

struct Samples<'a> {
    channels: Vec<Channel>,
    count: u64,
    simulated: bool,
    events: Box<dyn Iterator<Item = Result<Event>> + 'a>,
    /// What is known before they are read.
    about: Sheet,
}

fn save(
    mut source: Samples<'_>,
    dialect: Dialect,
    lang: Lang,
    path: &Path,
    progress: &dyn Fn(u64),
) -> Result<Sheet> {
    let format = Format::of(path, dialect)?;
    let samples = source.count;
    if format == Format::Xlsx && samples > xlsx::MOST_ROWS {
        return Err(fault!("export.too_long", samples, most = xlsx::MOST_ROWS));
    }
    if format == Format::Csv(Dialect::ExcelRu) && samples > xlsx::MOST_ROWS {
        let warning = text!("export.excel_cuts", samples, most = xlsx::MOST_ROWS);
        source.about.warn(warning);
    }
    let headings = headings(
        &source,
        match format {
            Format::Xlsx => lang,
            Format::Csv(Dialect::ExcelRu) => Lang::Ru,
            // Scripts need the same names on every machine.
            Format::Csv(Dialect::Standard) | Format::Parquet => Lang::En,
        },
    );
    let mut stream = Stream {
        overloads: vec![None; source.channels.len()],
        source,
        path,
        progress,
        samples: 0,
        lost: 0,
        gap_count: 0,
        gaps: Vec::new(),
    };
    let failed = |cause| Error::writing(path, cause);
    write_atomically(path, |file| match format {
        Format::Csv(dialect) => {
            csv::write_header(&headings, dialect, &mut *file).map_err(failed)?;
            let mut writer = csv::RowWriter::new(dialect, file);
            stream.drain(|blocks, _| writer.write(blocks))?;
            writer.finish().map_err(failed)
        }
        Format::Xlsx => {
            let failed = |error| failed(xlsx::as_io(error));
            let mut book = Workbook::new();
            let sheet =
                xlsx::add_sheet(&mut book, &text!("export.samples").render(lang), &headings)
                    .map_err(failed)?;
            stream.drain(|blocks, done| {
                xlsx::write_blocks(sheet, done, &blocks).map_err(xlsx::as_io)
            })?;
            let mut remarks = Table::new(text!("export.remarks"), [text!("export.remarks")]);
            stream
                .sheet()
                .warnings()
                .for_each(|warning| remarks.row([warning.clone().into()]));
            if !remarks.rows.is_empty() {
                xlsx::add_table(&mut book, &remarks, lang).map_err(failed)?;
            }
            book.save_to_writer(file).map_err(failed)
        }
        Format::Parquet => {
            let failed = |error| failed(parquet::as_io(error));
            let empty = parquet::frame(&headings, &[]).map_err(failed)?;
            let mut writer = ParquetWriter::new(file)
                .batched(empty.schema())
                .map_err(failed)?;
            let mut write =
                |blocks: &[Block]| writer.write_batch(&parquet::frame(&headings, blocks)?);
            stream.drain(|blocks, _| write(&blocks).map_err(parquet::as_io))?;
            writer.finish().map(drop).map_err(failed)
        }
    })?;
    Ok(stream.sheet())
}

/// `time [s]` and `Px [N]`, or `Время, с` and `Px, Н`. Simulated data is marked in the first.
fn headings(source: &Samples<'_>, lang: Lang) -> Vec<String> {
    let mut time = text!("export.time");
    if source.simulated {
        time = time.then(" ").then(text!("data.simulated"));
    }
    let time = Channel::new(time.render(lang), Unit::Second.symbol());
    let heading = |channel: &Channel| {
        let is_russian = channel.unit.contains(|sign| matches!(sign, 'А'..='я'));
        match Unit::parse(&channel.unit) {
            _ if channel.unit.is_empty() => channel.name.clone(),
            Some(_) if lang == Lang::Ru || is_russian => channel.heading().render(Lang::Ru),
            _ => format!("{} [{}]", channel.name, channel.unit),
        }
    };
    [&time]
        .into_iter()
        .chain(&source.channels)
        .map(heading)
        .collect()
}

struct Stream<'a> {
    source: Samples<'a>,
    path: &'a Path,
    progress: &'a dyn Fn(u64),
    samples: u64,
    lost: u64,
    gap_count: u64,
    gaps: Vec<Gap>,
    /// For each channel, from its first overload to its last.
    overloads: Vec<Option<Span>>,
}

impl Stream<'_> {
    /// Hands `write` batch after batch, with the number of rows before it.
    fn drain(&mut self, mut write: impl FnMut(Vec<Block>, u64) -> io::Result<()>) -> Result<()> {
        loop {
            let batch = self.next_batch()?;
            if batch.is_empty() {
                return Ok(());
            }
            let rows: u64 = batch.iter().map(|block| block.scans() as u64).sum();
            write(batch, self.samples).map_err(|cause| Error::writing(self.path, cause))?;
            self.samples += rows;
            (self.progress)(self.samples);
        }
    }

    fn next_batch(&mut self) -> Result<Vec<Block>> {
        let (mut batch, mut values) = (Vec::new(), 0);
        while values < BATCH_VALUES {
            match self.source.events.next().transpose()? {
                None => break,
                Some(Event::Block(block)) => {
                    for (channel, overload) in self.overloads.iter_mut().enumerate() {
                        if let Some(span) = block.span().filter(|_| block.is_overloaded(channel)) {
                            overload.get_or_insert(span).end_s = span.end_s;
                        }
                    }
                    values += block.values.len();
                    batch.push(block);
                }
                Some(Event::Gap(gap)) => {
                    self.gap_count += 1;
                    self.lost = self.lost.saturating_add(gap.lost.unwrap_or(0));
                    self.gaps
                        .extend(Some(gap).filter(|_| self.gaps.len() < LISTED_GAPS));
                }
                Some(_) => {}
            }
        }
        Ok(batch)
    }

    fn sheet(&self) -> Sheet {
        let mut sheet = self.source.about.clone();
        sheet.title = text!("export.done", samples = self.samples, path = self.path);
        sheet.set("file", self.path.to_string_lossy());
        sheet.set("samples", self.samples);
        sheet.set("channels", &self.source.channels);
        sheet.set("lost", self.lost);
        sheet.set("gaps", &self.gaps);

        if self.gap_count > 0 {
            let starts = self
                .gaps
                .iter()
                .take(5)
                .map(|gap| Unit::Second.after(gap.span.start_s));
            sheet.warn(text!(
                "export.gaps",
                count = self.gap_count,
                lost = self.lost,
                times = Text::join(starts, "; ")
            ));
        }
        let mut overloaded = Vec::new();
        for (channel, overload) in self.source.channels.iter().zip(&self.overloads) {
            if let Some(span) = overload {
                sheet.warn(text!(
                    "export.overload",
                    channel = &channel.name,
                    start = span.start_s,
                    end = span.end_s
                ));
                overloaded.push(&channel.name);
            }
        }
        sheet.set("overloaded", overloaded);
        sheet
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{NewRecording, Store, View};
    use crate::trace::Origin;

    #[test]
    fn a_short_interval_of_a_recording_too_long_for_excel_is_saved() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path()).unwrap();
        let origin = Origin {
            device: "bench".into(),
            channels: vec![Channel::new("F", "N")],
            rate_hz: None,
            simulated: false,
        };
        let mut writer = store
            .begin_import(NewRecording::new("long", origin))
            .unwrap();
        let block = Block {
            timing: Timing::Regular {
                origin_s: 0.0,
                first_index: 0,
                rate_hz: 1.0,
            },
            channels: 1,
            values: vec![0.0; 1 << 20],
            overloaded: 0,
        };
        writer.push(&block).unwrap();
        let id = writer.finish().unwrap().id;
        let read = |start_s, end_s| {
            store
                .read(id, &View::Raw, Some(Span::new(start_s, end_s)))
                .unwrap()
        };
        let path = folder.path().join("part.xlsx");
        let save = |reader| save_recording(reader, Dialect::Standard, Lang::En, &path, &|_| ());
        assert_eq!(read(4000.0, 13_000.0).samples().unwrap(), 9001);
        assert_eq!(read(0.2, 0.8).samples().unwrap(), 0);
        assert_eq!(save(read(10.0, 19.0)).unwrap().data["samples"], 10);
        assert!(
            save(read(0.0, 2e6))
                .unwrap_err()
                .to_string()
                .contains("1048576")
        );
    }

    #[test]
    fn only_a_csv_for_excel_warns_of_rows_that_excel_will_cut() {
        let folder = tempfile::tempdir().unwrap();
        let warnings = |dialect, count| {
            let source = Samples {
                channels: Channel::raw_axes(),
                count,
                simulated: false,
                events: Box::new(std::iter::empty()),
                about: Sheet::new(Text::empty()),
            };
            let saved = save(
                source,
                dialect,
                Lang::En,
                &folder.path().join("a.csv"),
                &|_| (),
            );
            saved.unwrap().warnings().count()
        };
        assert_eq!(warnings(Dialect::ExcelRu, 1_048_575), 0);
        assert_eq!(warnings(Dialect::ExcelRu, 1_048_576), 1);
        assert_eq!(warnings(Dialect::Standard, 1_048_576), 0);
    }
}
