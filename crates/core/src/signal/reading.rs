//! What is read off a trace.

use serde::{Deserialize, Serialize};

use super::Zero;
use crate::quantity::{Measured, Source};
use crate::trace::{Doubt, Span};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EventKind {
    /// The first breakaway of a part that is pushed.
    Slip,
    /// Every click of a safety clutch.
    Trip,
    /// The loaded plateaus of a staircase.
    Steps,
    /// The steady part of a cut.
    Cut,
}

impl EventKind {
    pub const ALL: [Self; 4] = [Self::Slip, Self::Trip, Self::Steps, Self::Cut];

    pub fn name(self) -> &'static str {
        match self {
            Self::Slip => "slip",
            Self::Trip => "trip",
            Self::Steps => "steps",
            Self::Cut => "cut",
        }
    }
}

/// A peak, or the mean over a span.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// The distance from the zero line, never negative, with its noise and zero drift.
    pub magnitude: Measured,
    /// 1 above the zero line, −1 below it.
    pub sign: f64,
    /// A peak starts and ends at one time.
    pub span: Span,
    /// Samples are missing at or near it.
    pub near_gap: bool,
    /// The channel was overloaded at or near it, so the true value may be larger.
    pub overloaded: bool,
}

impl Reading {
    /// A peak's time, or the middle of a span.
    pub fn time_s(&self) -> f64 {
        self.span.start_s.midpoint(self.span.end_s)
    }

    pub fn is_peak(&self) -> bool {
        self.span.start_s == self.span.end_s
    }

    /// Where it is drawn on the trace as recorded.
    pub fn on_trace(&self, zero: &Zero, time_s: f64) -> f64 {
        zero.at(time_s) + self.sign * self.magnitude.value
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Found {
    /// In order of time, and never empty. A slip, a cut and a pick have exactly one.
    pub readings: Vec<Reading>,
    pub zero: Zero,
    /// Samples that were set aside as false.
    pub glitches: usize,
    /// Empty when the readings are sure.
    pub doubts: Vec<Doubt>,
    /// The runners-up, best first, counted from the same zero line.
    pub alternatives: Vec<Alternative>,
}

/// A reading that lost to those given, but that a person may prefer.
#[derive(Debug, Clone, PartialEq)]
pub struct Alternative {
    pub reading: Reading,
    /// The index of the reading that it would stand in for; none for a further click or plateau.
    pub instead_of: Option<usize>,
}

impl Found {
    pub fn first(&self) -> &Reading {
        &self.readings[0]
    }

    /// The mean magnitude. The scatter between readings already holds their noise, but not the
    /// drift of the zero that they share.
    pub fn mean(&self) -> Measured {
        let magnitudes = self.readings.iter().map(|reading| &reading.magnitude);
        let values: Vec<f64> = magnitudes.clone().map(|each| each.value).collect();
        let drift: f64 = magnitudes
            .flat_map(|each| &each.budget)
            .filter(|part| part.source == Source::ZeroDrift)
            .map(|part| part.standard)
            .sum();
        match Measured::from_repeats(&values) {
            Some(mean) if values.len() > 1 => {
                mean.with(Source::ZeroDrift, drift / values.len() as f64)
            }
            _ => self.first().magnitude.clone(),
        }
    }
}
