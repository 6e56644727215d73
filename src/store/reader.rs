//! Reading a recording block by block, in flat memory.

use std::ops::Range;

use rusqlite::{OptionalExtension, params};

use super::database::{count_at, is_damage};
use super::{Conversion, Recording, Store, View, codec, scans_before, slice};
use crate::message::Result;
use crate::trace::{Channel, Event, Gap, GapCause, Series, Span, Trace, find_channel};

/// Yields `Event::Block` and `Event::Gap` in order of time. No transaction stays open between two
/// items, so a slow reader costs the recorder nothing.
pub struct Reader<'a> {
    store: &'a Store,
    pub recording: Recording,
    pub conversion: Conversion,
    span: Option<Span>,
    pub(super) numbers: Range<i64>,
}

impl Store {
    /// What is stored now of a recording, or of the span of it that includes both ends.
    pub fn read(&self, id: i64, view: &View, span: Option<Span>) -> Result<Reader<'_>> {
        let recording = self.recording(id)?;
        let mut numbers = 0..recording.blocks;
        if let Some(span) = span {
            let first_ending_from = |time_s: f64| -> Result<i64> {
                let mut query = self.connection.prepare_cached(
                    "SELECT number FROM blocks WHERE recording = ?1 AND end_s >= ?2
                     ORDER BY end_s, number LIMIT 1",
                )?;
                let number = query.query_row(params![id, time_s], |row| row.get(0));
                Ok(number.optional()?.unwrap_or(recording.blocks))
            };
            let last = first_ending_from(span.end_s.next_up())?;
            numbers = first_ending_from(span.start_s)?..recording.blocks.min(last + 1);
        }
        Ok(Reader {
            store: self,
            conversion: Conversion::of(&recording, view)?,
            recording,
            span,
            numbers,
        })
    }

    /// The raw block or gap of this number; nothing if it is damaged or missing.
    pub(super) fn stored_event(&self, recording: &Recording, number: i64) -> Result<Option<Event>> {
        let query = "SELECT data FROM blocks WHERE recording = ?1 AND number = ?2";
        let channels = recording.origin.channels.len();
        let event = (self.connection.prepare_cached(query)?)
            .query_row([recording.id, number], |row| {
                Ok(codec::decode(row.get_ref(0)?.as_blob()?, channels))
            });
        match event.optional() {
            Err(cause) if is_damage(&cause) => Ok(None),
            event => Ok(event?.flatten()),
        }
    }

    /// The gap that a damaged block leaves between its nearest readable neighbours.
    pub(super) fn damage(&self, recording: &Recording, number: i64) -> Gap {
        let nearest = |condition: &str| {
            let query = format!(
                "SELECT start_s, end_s, scans FROM blocks WHERE recording = ?1 AND {condition} LIMIT 1"
            );
            let mut query = self.connection.prepare_cached(&query).ok()?;
            let found = query.query_row([recording.id, number], |row| {
                Ok((Span::new(row.get(0)?, row.get(1)?), count_at(row, 2)?))
            });
            found.ok()
        };
        let before = nearest("number < ?2 ORDER BY number DESC");
        let after = nearest("number > ?2 ORDER BY number");
        Gap {
            span: Span::new(
                before.map_or(recording.span.start_s, |(span, _)| span.end_s),
                after.map_or(recording.span.end_s, |(span, _)| span.start_s),
            ),
            lost: nearest("number = ?2").map(|(_, scans)| scans),
            cause: GapCause::Damaged,
        }
    }
}

impl Reader<'_> {
    /// Names and units of the values that this reader gives.
    pub fn channels(&self) -> &[Channel] {
        self.conversion.channels()
    }

    /// Passes by, unread, this many of the recording's first blocks and gaps.
    pub fn after(mut self, count: i64) -> Self {
        self.numbers.start = self.numbers.start.max(count);
        self
    }

    /// How many scans it will give, unless some prove to be damaged.
    pub fn samples(&self) -> Result<u64> {
        if self.span.is_none() {
            return Ok(self.recording.samples);
        }
        let mut inner = self.numbers.clone();
        let mut samples = 0;
        // Only the blocks at the ends can reach beyond the span.
        for number in [inner.next(), inner.next_back()].into_iter().flatten() {
            if let Some(Event::Block(block)) = self.event(number)? {
                samples += block.scans() as u64;
            }
        }
        let query = "SELECT coalesce(sum(scans), 0) FROM blocks INDEXED BY blocks_by_time
                     WHERE recording = ?1 AND number >= ?2 AND number < ?3";
        let bounds = [self.recording.id, inner.start, inner.end];
        let connection = &self.store.connection;
        Ok(samples + connection.query_row(query, bounds, |row| count_at(row, 0))?)
    }

    /// Every channel, in memory.
    pub fn trace(self) -> Result<Trace> {
        let mut trace = Trace::new(self.channels().to_vec());
        for event in self {
            match event? {
                Event::Block(block) => trace.extend(&block),
                Event::Gap(gap) => trace.gaps.push(gap),
                _ => {}
            }
        }
        Ok(trace)
    }

    /// One channel, named as a user would, without holding the others in memory.
    pub fn series(self, channel: &str) -> Result<Series> {
        let channel = find_channel(self.channels(), channel)?;
        let mut trace = Trace::new(vec![self.channels()[channel].clone()]);
        for event in self {
            match event? {
                Event::Block(mut block) => {
                    let values = block.values.iter().skip(channel).step_by(block.channels);
                    block.values = values.copied().collect();
                    block.overloaded = u64::from(block.is_overloaded(channel));
                    block.channels = 1;
                    trace.extend(&block);
                }
                Event::Gap(gap) => trace.gaps.push(gap),
                _ => {}
            }
        }
        Ok(trace.into_series(0))
    }

    /// Nothing if the block lies outside the span.
    fn event(&self, number: i64) -> Result<Option<Event>> {
        let stored = self.store.stored_event(&self.recording, number)?;
        let event =
            stored.unwrap_or_else(|| Event::Gap(self.store.damage(&self.recording, number)));
        Ok(match (event, self.span) {
            (Event::Block(block), None) => Some(Event::Block(self.conversion.apply(block))),
            (Event::Block(block), Some(span)) => {
                let scans =
                    scans_before(&block, span.start_s)..scans_before(&block, span.end_s.next_up());
                match scans.len() {
                    0 => None,
                    all if all == block.scans() => Some(block),
                    _ => Some(slice(&block, scans)),
                }
                .map(|block| Event::Block(self.conversion.apply(block)))
            }
            (Event::Gap(gap), Some(span)) if !gap.span.overlaps(span) => None,
            (event, _) => Some(event),
        })
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Event>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let number = self.numbers.next()?;
            if let Some(event) = self.event(number).transpose() {
                return Some(event);
            }
        }
    }
}
