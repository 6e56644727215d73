//! What the displays show: readings, peak hold, and thinned frames for the live chart.

use serde::Serialize;

use crate::store::{Conversion, Extremes};
use crate::trace::{Block, Span};

const BUCKET_S: f64 = 0.005;
/// A source that runs faster than the clock gets wider buckets, not larger frames.
const MAX_BUCKETS: usize = 128;

/// One channel, in its calibrated unit or else in counts above the zero.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Readout {
    pub name: String,
    pub unit: String,
    /// The mean over the last frame; none while no samples come.
    pub value: Option<f64>,
    /// The value farthest from zero that two samples in a row reached, so never a lone glitch.
    pub peak: f64,
    /// The calibration's range, for either sign.
    pub range: Option<f64>,
    pub overloaded: bool,
    /// At any time since the peaks were reset.
    pub was_overloaded: bool,
}

/// What arrived in about 40 ms, on the station's clock.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Frame {
    #[serde(flatten)]
    pub span: Span,
    /// For each channel, `(time, value)` of the lowest and highest sample of every 5 ms. A NaN
    /// value (`null` in JSON) stands at a gap.
    pub lines: Vec<Vec<(f64, f64)>>,
    pub readings: Vec<Readout>,
}

struct Gauge {
    reading: Readout,
    /// Subtracted where no calibration does it.
    offset: f64,
    previous: f64,
    sum: f64,
    bucket: Extremes,
    line: Vec<(f64, f64)>,
}

pub struct Meter {
    pub conversion: Conversion,
    gauges: Vec<Gauge>,
    scan: Vec<f64>,
    span: Option<Span>,
    scans: usize,
    overloaded: u64,
    buckets: usize,
    bucket_end_s: f64,
}

impl Meter {
    pub fn new(conversion: Conversion, zero: Option<&[f64]>) -> Self {
        let calibration = conversion.calibration();
        let offsets = zero.filter(|_| calibration.is_none()).unwrap_or_default();
        let gauge = |(index, channel): (usize, &crate::trace::Channel)| Gauge {
            reading: Readout {
                name: channel.name.clone(),
                unit: channel.unit.clone(),
                value: None,
                peak: 0.0,
                range: calibration.and_then(|calibration| calibration.range(&channel.name)),
                overloaded: false,
                was_overloaded: false,
            },
            offset: offsets.get(index).copied().unwrap_or(0.0),
            previous: 0.0,
            sum: 0.0,
            bucket: Extremes::NONE,
            line: Vec::new(),
        };
        Self {
            gauges: conversion
                .channels()
                .iter()
                .enumerate()
                .map(gauge)
                .collect(),
            scan: vec![0.0; conversion.channels().len()],
            conversion,
            span: None,
            scans: 0,
            overloaded: 0,
            buckets: 0,
            bucket_end_s: f64::MIN,
        }
    }

    pub fn readings(&self) -> Vec<Readout> {
        let readings = self.gauges.iter().map(|gauge| gauge.reading.clone());
        readings.collect()
    }

    /// Takes a raw block. Given a channel and a level, gives the time at which it is first held.
    pub fn add(&mut self, block: &Block, watched: Option<(usize, f64)>) -> Option<f64> {
        let span = block.span()?;
        self.span.get_or_insert(span).end_s = span.end_s;
        self.scans += block.scans();
        if block.overloaded != 0 {
            self.overloaded |= self.conversion.spread(block.overloaded);
        }
        let (watched, level) = watched.unwrap_or((usize::MAX, 0.0));
        let mut reached_s = None;
        for (index, raw) in block.values.chunks_exact(self.scan.len()).enumerate() {
            let time_s = block.time_s(index);
            if time_s >= self.bucket_end_s && self.buckets < MAX_BUCKETS {
                self.close_bucket();
                self.bucket_end_s = time_s + BUCKET_S;
            }
            self.scan.copy_from_slice(raw);
            self.overloaded |= self.conversion.apply_scan(&mut self.scan);
            for (channel, (gauge, value)) in self.gauges.iter_mut().zip(&self.scan).enumerate() {
                let value = value - gauge.offset;
                let previous = std::mem::replace(&mut gauge.previous, value);
                let held = if value.abs() < previous.abs() {
                    value
                } else {
                    previous
                };
                if held.abs() > gauge.reading.peak.abs() {
                    gauge.reading.peak = held;
                }
                if channel == watched && held.abs() >= level {
                    reached_s.get_or_insert(time_s);
                }
                gauge.sum += value;
                gauge.bucket.add(time_s, value);
            }
        }
        reached_s
    }

    pub fn gap(&mut self, gap: Span) {
        if self.buckets < MAX_BUCKETS {
            self.close_bucket();
            for gauge in &mut self.gauges {
                gauge.line.push((gap.start_s.midpoint(gap.end_s), f64::NAN));
            }
        }
    }

    fn close_bucket(&mut self) {
        self.buckets += 1;
        for gauge in &mut self.gauges {
            let bucket = std::mem::replace(&mut gauge.bucket, Extremes::NONE);
            gauge.line.extend(bucket.points());
        }
    }

    /// All since the last frame, if anything came.
    pub fn frame(&mut self) -> Option<Frame> {
        let span = self.span.take()?;
        self.close_bucket();
        let mut lines = Vec::new();
        for (channel, gauge) in self.gauges.iter_mut().enumerate() {
            let reading = &mut gauge.reading;
            reading.value = Some(std::mem::take(&mut gauge.sum) / self.scans as f64);
            reading.overloaded = channel < 64 && self.overloaded >> channel & 1 == 1;
            reading.was_overloaded |= reading.overloaded;
            lines.push(std::mem::take(&mut gauge.line));
        }
        (self.scans, self.overloaded, self.buckets) = (0, 0, 0);
        Some(Frame {
            span,
            lines,
            readings: self.readings(),
        })
    }

    /// A stale number must not pass for the present load.
    pub fn blank(&mut self) {
        for gauge in &mut self.gauges {
            (gauge.reading.value, gauge.reading.overloaded) = (None, false);
        }
    }

    pub fn reset_peaks(&mut self) {
        for gauge in &mut self.gauges {
            (gauge.reading.peak, gauge.reading.was_overloaded) = (0.0, false);
        }
    }
}
