//! A take's readings drawn on its recording.

use super::LabWork;
use super::journal::{StoredReading, Take};
use crate::message::{Result, Text};
use crate::sheet::{Mark, Plot};
use crate::store::{Recording, Store, View};

const BUCKETS: usize = 500;
const ACCENT: usize = 1;
const OFFERED: usize = 5;

impl Take {
    /// None for typed values.
    pub fn recording(&self, store: &Store) -> Result<Option<Recording>> {
        self.uuid()
            .map_or(Ok(None), |uuid| store.recording_by_uuid(uuid))
    }

    /// Whether all the readings of both lie on one and the same channel.
    pub(super) fn shares_its_line(&self, other: &Self) -> bool {
        let readings = self.readings.iter().chain(&other.readings);
        let mut columns = readings.filter_map(|reading| Some(reading.spot.as_ref()?.column));
        columns
            .next()
            .is_some_and(|first| columns.all(|column| column == first))
    }

    /// The trace as it was recorded, with each reading and each offer marked in its place.
    fn plot(&self, store: &Store, recording: &Recording, caption: Text) -> Result<Plot> {
        let envelope = store.envelope(recording.id, &View::Own, None, BUCKETS)?;
        let mut traced: Vec<&StoredReading> = self.readings.iter().collect();
        traced.dedup_by_key(|reading| reading.axis.clone());
        let axis = |reading: &StoredReading| Text::from(reading.axis.clone().unwrap_or_default());
        let named = |reading: &StoredReading| axis(reading).then(" = ").then(reading.rounded());
        let title = match traced[..] {
            [only] => only.unit().heading(axis(only)),
            _ => text!("lab.load"),
        };
        let mut plot = Plot::against_time(format!("recording-{}", recording.id), caption, title);
        plot.stamp_if_simulated(recording.origin.simulated);
        for (index, reading) in traced.iter().enumerate() {
            let Some(spot) = &reading.spot else { continue };
            let line = envelope
                .lines
                .get(spot.column.wrapping_sub(1))
                .into_iter()
                .flatten();
            let line = Mark::Line(
                line.map(|&(time_s, value)| (time_s, value * spot.factor))
                    .collect(),
            );
            match traced.len() {
                1 => plot.draw(line, 0),
                _ => plot.draw_labelled(
                    line,
                    if index == 0 { 0 } else { index + ACCENT },
                    named(reading),
                ),
            }
        }
        for (index, reading) in self.readings.iter().enumerate() {
            let Some(spot) = &reading.spot else { continue };
            let (start_s, end_s) = (spot.span.start_s, spot.span.end_s);
            if start_s < end_s && (index == 0 || traced.len() == 1) {
                plot.draw(Mark::Stretch(start_s, end_s), ACCENT);
            }
            if traced.len() > 1 {
                continue;
            }
            if index == 0 {
                plot.draw(Mark::Level(spot.zero), 5);
            }
            let value = Text::significant(reading.measured.value, 4);
            plot.draw(
                Mark::Callout((start_s + end_s) / 2.0, spot.level, value),
                ACCENT,
            );
        }
        for offer in self.offers() {
            let (Some((time_s, level)), [reading, ..]) =
                (offer.place(), &offer.alternative.readings[..])
            else {
                continue;
            };
            if let Some(span) = reading.span().filter(|span| span.start_s < span.end_s) {
                plot.draw(Mark::Stretch(span.start_s, span.end_s), OFFERED);
            }
            let words = text!("lab.alternative.mark", number = offer.number);
            plot.draw(Mark::Callout(time_s, level, words), OFFERED);
        }
        plot.y.range = glitch_free_range(self, &plot);
        Ok(plot)
    }
}

impl LabWork {
    /// A take's plot, under what was measured.
    pub fn plot(&self, store: &Store, take: &Take, recording: &Recording) -> Result<Plot> {
        let (id, what) = (recording.id, self.describe(take)?);
        take.plot(store, recording, text!("lab.trace_caption", id, what))
    }
}

/// A false sample many times the load would flatten the trace; it may run off the top instead.
fn glitch_free_range(take: &Take, plot: &Plot) -> Option<(f64, f64)> {
    let offered = take.offers().into_iter();
    let spots = offered
        .flat_map(|offer| &offer.alternative.readings)
        .chain(&take.readings)
        .filter_map(|reading| reading.spot.as_ref());
    let bounds = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let (low, high) = spots
        .flat_map(|spot| [spot.level, spot.zero])
        .fold((f64::MAX, f64::MIN), bounds);
    let lines = plot.layers.iter().flat_map(|layer| match &layer.mark {
        Mark::Line(points) => &points[..],
        _ => &[],
    });
    let mut heights: Vec<f64> = lines
        .map(|point| point.1)
        .filter(|height| height.is_finite())
        .collect();
    heights.sort_by(f64::total_cmp);
    let strays = heights.len() / 100;
    let kept = [heights.get(strays)?, heights.iter().nth_back(strays)?];
    let (low, high) = kept.into_iter().copied().fold((low, high), bounds);
    // The values are written beyond the peaks, which point down for a negative load.
    let is_down = |reading: &StoredReading| {
        (reading.spot.as_ref()).is_some_and(|spot| spot.level < spot.zero)
    };
    let below = if take.readings.iter().any(is_down) {
        0.22
    } else {
        0.08
    };
    (low < high).then_some((low - below * (high - low), high + 0.22 * (high - low)))
}
