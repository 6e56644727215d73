//! One reading of a work, and how repeated ones combine.

use serde_json::{Value, json};

use super::journal::{Provenance, StoredReading, Take};
use crate::lab::Task;
use crate::lab::definition::FIRST_STEP;
use crate::message::Lang;
use crate::quantity::{Measured, Source, Unit, mean};
use crate::sheet::Values;
use crate::trace::Doubt;

#[derive(Clone, Copy)]
pub struct Point<'a> {
    /// From 1, through the whole work.
    pub number: usize,
    pub take: &'a Take,
    /// Its place among its take's readings, from 0.
    pub ordinal: usize,
    pub reading: &'a StoredReading,
    /// Why it does not count.
    pub excluded: Option<&'a str>,
}

impl<'a> Point<'a> {
    pub fn value(&self) -> f64 {
        self.reading.measured.value
    }

    pub fn unit(&self) -> Unit {
        self.reading.unit()
    }

    pub fn origin(&self) -> Provenance {
        match self.reading.chosen {
            true => Provenance::Picked,
            false => self.take.origin,
        }
    }

    pub fn conditions(&self) -> &'a Values {
        &self.take.conditions
    }

    /// NaN if it has none such.
    pub fn condition(&self, key: &str) -> f64 {
        self.conditions().optional_number(key).unwrap_or(f64::NAN)
    }

    /// Which step of a staircase it is, from 1.
    pub fn step(&self) -> f64 {
        self.conditions().optional_number(FIRST_STEP).unwrap_or(1.0) + self.ordinal as f64
    }

    /// The standard uncertainty that it has from one source.
    fn uncertainty_from(&self, source: Source) -> f64 {
        let parts = self
            .reading
            .measured
            .budget
            .iter()
            .filter(|part| part.source == source);
        parts.fold(0.0, |sum, part| sum.hypot(part.standard))
    }

    pub(super) fn serves(&self, task: &Task) -> bool {
        let mut wanted = task.conditions.as_object().into_iter().flatten();
        self.take.kind == task.measurement.key
            && wanted.all(|(key, value)| self.conditions().holds(key, value))
    }

    pub(super) fn json(&self, lang: Lang) -> Value {
        json!({
            "number": self.number,
            "kind": self.take.kind,
            "conditions": self.take.conditions,
            "axis": self.reading.axis,
            "value": self.value(),
            "unit": self.unit().symbol(),
            "origin": self.origin(),
            "recording": self.take.uuid(),
            "span": self.reading.span(),
            "overloaded": self.reading.overloaded,
            "near_gap": self.reading.near_gap,
            "doubts": Doubt::all_json(&self.reading.doubts, lang),
            "alternatives": self.alternatives_json(),
            "excluded": self.excluded,
        })
    }
}

impl Take {
    /// Its readings as points, numbered among themselves.
    pub fn points(&self) -> Vec<Point<'_>> {
        let point = |(ordinal, reading)| Point {
            number: ordinal + 1,
            take: self,
            ordinal,
            reading,
            excluded: None,
        };
        self.readings.iter().enumerate().map(point).collect()
    }
}

pub fn of_kind<'a>(points: &[Point<'a>], kind: &str) -> Vec<Point<'a>> {
    those(points, |point| point.take.kind == kind)
}

pub fn those<'a>(points: &[Point<'a>], is_wanted: impl Fn(&Point<'a>) -> bool) -> Vec<Point<'a>> {
    points.iter().copied().filter(is_wanted).collect()
}

/// Points with equal keys together, in the order in which the keys first occur.
pub fn grouped_by<'a, K: PartialEq>(
    points: &[Point<'a>],
    key: impl Fn(&Point<'a>) -> K,
) -> Vec<(K, Vec<Point<'a>>)> {
    let mut groups: Vec<(K, Vec<Point<'a>>)> = Vec::new();
    for point in points {
        let key = key(point);
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, members)) => members.push(*point),
            None => groups.push((key, vec![*point])),
        }
    }
    groups
}

/// The points' mean standard uncertainty from one source.
pub fn typical_uncertainty(points: &[Point<'_>], source: Source) -> f64 {
    let each = points.iter().map(|point| point.uncertainty_from(source));
    mean(&each.collect::<Vec<_>>()).unwrap_or(0.0)
}

/// The mean of repeats. Noise averages down with them; calibration, drift and a scale's division
/// are taken as common to all, and do not.
pub fn combined(points: &[Point<'_>]) -> Option<Measured> {
    let values: Vec<f64> = points.iter().map(Point::value).collect();
    let typical = |source| typical_uncertainty(points, source);
    let shared = [Source::Calibration, Source::ZeroDrift, Source::Resolution];
    let measured = shared
        .into_iter()
        .fold(Measured::from_repeats(&values)?, |measured, source| {
            measured.with(source, typical(source))
        });
    Some(measured.with(
        Source::Noise,
        typical(Source::Noise) / (points.len() as f64).sqrt(),
    ))
}
