//! A span of a recording thinned for drawing, at any zoom and without losing a peak.

use std::ops::Range;

use rusqlite::{Connection, OptionalExtension, params};
use serde::Serialize;

use super::database::{count_at, is_damage};
use super::summary::FINE_SCANS;
use super::{Conversion, Reader, Store, View, codec};
use crate::message::Result;
use crate::trace::{Block, Channel, Event, Span};

const MAX_BUCKETS: usize = 10_000;
const MAX_CELLS: usize = 1 << 20;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Envelope {
    #[serde(flatten)]
    pub span: Span,
    pub channels: Vec<Channel>,
    /// For each channel, `(time, value)` of real samples: the lowest and highest of each bucket.
    /// A NaN value (`null` in JSON) breaks the line at a gap that is at least a bucket wide.
    pub lines: Vec<Vec<(f64, f64)>>,
    /// Every gap. Like overloads, those less than a bucket apart are joined.
    pub gaps: Vec<Span>,
    /// For each channel, when it was overloaded.
    pub overloads: Vec<Vec<Span>>,
}

/// The lowest and highest `(time, value)` seen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extremes {
    pub low: (f64, f64),
    pub high: (f64, f64),
}

impl Extremes {
    pub const NONE: Self = Self {
        low: (0.0, f64::INFINITY),
        high: (0.0, f64::NEG_INFINITY),
    };

    pub fn add(&mut self, time_s: f64, value: f64) {
        if value < self.low.1 {
            self.low = (time_s, value);
        }
        if value >= self.high.1 {
            self.high = (time_s, value);
        }
    }

    /// None, one or two points, in order of time.
    pub fn points(self) -> impl Iterator<Item = (f64, f64)> {
        let count =
            usize::from(self.low.1 <= self.high.1) * (1 + usize::from(self.low != self.high));
        let points = match self.low.0 <= self.high.0 {
            true => [self.low, self.high],
            false => [self.high, self.low],
        };
        points.into_iter().take(count)
    }
}

impl Store {
    /// Thins a span, or the whole recording, to about two points for each of `buckets` equal
    /// stretches: ask for one bucket a pixel.
    pub fn envelope(
        &self,
        id: i64,
        view: &View,
        span: Option<Span>,
        buckets: usize,
    ) -> Result<Envelope> {
        if span.is_some_and(|span| !(0.0..f64::INFINITY).contains(&(span.end_s - span.start_s))) {
            return Err(fault!("store.bad_span"));
        }
        self.snapshot(|_| {
            let reader = self.read(id, view, span)?;
            let span = span.unwrap_or(reader.recording.span);
            let mut thinner = Thinner::new(&reader.conversion, span, buckets);
            let recording = &reader.recording;
            let is_foreign = matches!(view, View::Under(other)
                if recording.calibration().ok().flatten().as_ref() != Some(other));
            let scans_per_s =
                recording.samples as f64 / (recording.span.end_s - recording.span.start_s);
            let is_dense = thinner.width_s * scans_per_s >= FINE_SCANS as f64;
            let mut thin =
                |summaries: Option<&Connection>| self.thin(&reader, summaries, &mut thinner);
            match (is_foreign, is_dense) {
                (false, _) => thin(Some(&self.connection)),
                (true, true) => self.resummarised(&reader, thin),
                (true, false) => thin(None),
            }?;
            self.add_marks(&reader, &mut thinner)?;
            Ok(thinner.finish())
        })
    }

    /// Reads summaries wherever they are fine enough, and blocks elsewhere.
    fn thin(
        &self,
        reader: &Reader,
        summaries: Option<&Connection>,
        to: &mut Thinner,
    ) -> Result<()> {
        let mut next = reader.numbers.start;
        if let Some(summaries) = summaries {
            for (blocks, level) in usable_summaries(summaries, reader, to)? {
                if let Some(summary) = summary(summaries, reader, blocks.start, level)? {
                    self.thin_blocks(reader, next..blocks.start, to)?;
                    to.add(summary);
                    next = blocks.end;
                }
            }
        }
        self.thin_blocks(reader, next..reader.numbers.end, to)
    }

    fn thin_blocks(&self, reader: &Reader, numbers: Range<i64>, to: &mut Thinner) -> Result<()> {
        for number in numbers {
            match self.stored_event(&reader.recording, number)? {
                Some(Event::Block(block)) => to.add(block),
                Some(_) => {}
                None => to.add_gap(self.damage(&reader.recording, number).span),
            }
        }
        Ok(())
    }

    fn add_marks(&self, reader: &Reader, thinner: &mut Thinner) -> Result<()> {
        let mut query = self.connection.prepare_cached(
            "SELECT start_s, end_s, overloaded FROM blocks INDEXED BY marked_blocks
             WHERE recording = ?1 AND number >= ?2 AND number < ?3
               AND (scans = 0 OR overloaded <> 0)",
        )?;
        let mut rows = query.query([
            reader.recording.id,
            reader.numbers.start,
            reader.numbers.end,
        ])?;
        while let Some(row) = rows.next()? {
            let span = Span::new(row.get(0)?, row.get(1)?);
            match count_at(row, 2)? {
                0 => thinner.add_gap(span),
                channels => thinner.add_overload(span, reader.conversion.spread(channels)),
            }
        }
        Ok(())
    }
}

/// The blocks and coarsest level of each summary that lies within the span and is fine enough.
fn usable_summaries(
    summaries: &Connection,
    reader: &Reader,
    thinner: &Thinner,
) -> Result<Vec<(Range<i64>, u8)>> {
    let mut query = summaries.prepare_cached(
        "SELECT first_block, last_block + 1, max(level) FROM summaries
         INDEXED BY summaries_by_time
         WHERE recording = ?1 AND start_s >= ?2 AND end_s <= ?3 AND grain_s <= ?4
         GROUP BY first_block ORDER BY first_block",
    )?;
    let Thinner { span, width_s, .. } = thinner;
    let wanted = params![reader.recording.id, span.start_s, span.end_s, width_s];
    let rows = query.query_map(wanted, |row| Ok((row.get(0)?..row.get(1)?, row.get(2)?)))?;
    Ok(rows.collect::<Result<_, _>>()?)
}

/// Nothing if it is damaged: its blocks then serve instead.
fn summary(
    summaries: &Connection,
    reader: &Reader,
    first_block: i64,
    level: u8,
) -> Result<Option<Block>> {
    let mut query = summaries.prepare_cached(
        "SELECT data FROM summaries WHERE recording = ?1 AND first_block = ?2 AND level = ?3",
    )?;
    let found = query.query_row(params![reader.recording.id, first_block, level], |row| {
        let channels = reader.channels().len();
        Ok(codec::decode(row.get_ref(0)?.as_blob()?, channels))
    });
    match found.optional() {
        Ok(Some(Some(Event::Block(block)))) => Ok(Some(block)),
        Err(cause) if !is_damage(&cause) => Err(cause.into()),
        _ => Ok(None),
    }
}

struct Thinner<'a> {
    conversion: &'a Conversion,
    span: Span,
    width_s: f64,
    buckets: usize,
    /// Bucket after bucket, one for each channel.
    cells: Vec<Extremes>,
    breaks: Vec<f64>,
    gaps: Vec<Span>,
    overloads: Vec<Vec<Span>>,
}

impl<'a> Thinner<'a> {
    fn new(conversion: &'a Conversion, span: Span, buckets: usize) -> Self {
        let channels = conversion.channels().len().max(1);
        let buckets = buckets.min(MAX_BUCKETS).min(MAX_CELLS / channels).max(1);
        Self {
            conversion,
            span,
            width_s: (span.end_s - span.start_s) / buckets as f64,
            buckets,
            cells: vec![Extremes::NONE; buckets * channels],
            breaks: Vec::new(),
            gaps: Vec::new(),
            overloads: vec![Vec::new(); channels],
        }
    }

    /// Takes raw scans.
    fn add(&mut self, mut block: Block) {
        let (channels, mut values) = (block.channels, std::mem::take(&mut block.values));
        let buckets_per_s = self.width_s.recip();
        for (index, scan) in values.chunks_exact_mut(channels).enumerate() {
            let time_s = block.time_s(index);
            if time_s < self.span.start_s || time_s > self.span.end_s {
                continue;
            }
            let beyond_range = self.conversion.apply_scan(scan);
            if beyond_range != 0 {
                self.add_overload(Span::new(time_s, time_s), beyond_range);
            }
            let bucket = ((time_s - self.span.start_s) * buckets_per_s) as usize;
            let cells = &mut self.cells[bucket.min(self.buckets - 1) * channels..];
            for (cell, value) in cells.iter_mut().zip(scan) {
                cell.add(time_s, *value);
            }
        }
    }

    fn add_gap(&mut self, gap: Span) {
        if gap.overlaps(self.span) {
            let start_s = gap.start_s.max(self.span.start_s);
            let end_s = gap.end_s.min(self.span.end_s);
            if end_s > start_s && end_s - start_s >= self.width_s {
                self.breaks.push(start_s.midpoint(end_s));
            }
            join(&mut self.gaps, gap, self.width_s);
        }
    }

    fn add_overload(&mut self, span: Span, channels: u64) {
        for (channel, spans) in self.overloads.iter_mut().enumerate().take(64) {
            if channels >> channel & 1 == 1 && span.overlaps(self.span) {
                // A summary shows a held overload only once in two buckets, at worst.
                join(spans, span, 2.0 * self.width_s);
            }
        }
    }

    fn finish(self) -> Envelope {
        let channels = self.overloads.len();
        let line = |channel: usize| {
            let cells = self.cells.iter().skip(channel).step_by(channels);
            let breaks = self.breaks.iter().map(|&time_s| (time_s, f64::NAN));
            let mut points: Vec<_> = cells.flat_map(|cell| cell.points()).chain(breaks).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points
        };
        let ordered = |spans: &Vec<Span>| {
            let (mut spans, mut joined) = (spans.clone(), Vec::new());
            spans.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
            for span in spans {
                join(&mut joined, span, self.width_s);
            }
            joined
        };
        Envelope {
            span: self.span,
            channels: self.conversion.channels().to_vec(),
            lines: (0..channels).map(line).collect(),
            gaps: ordered(&self.gaps),
            overloads: self.overloads.iter().map(ordered).collect(),
        }
    }
}

fn join(spans: &mut Vec<Span>, next: Span, within_s: f64) {
    match spans.last_mut() {
        Some(last) if (last.start_s..=last.end_s + within_s).contains(&next.start_s) => {
            last.end_s = last.end_s.max(next.end_s);
        }
        _ => spans.push(next),
    }
}
