//! The calibration file: versioned TOML.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};

use super::{Axis, Calibration};
use crate::message::{Error, Result, Text};
use crate::trace::{AXES, parse_toml};

const FORMAT: i64 = 1;

impl Calibration {
    pub fn from_toml(text: &str) -> Result<Self> {
        let calibration: Self = from_versioned(text)?;
        calibration.validate()?;
        Ok(calibration)
    }

    pub fn to_toml(&self) -> String {
        to_versioned(self)
    }

    fn validate(&self) -> Result<()> {
        if self.axes.is_empty() {
            return Err(fault!("calibration.no_axes"));
        }
        if !self.zero.values().all(|counts| counts.is_finite()) {
            return Err(fault!("calibration.not_finite").in_field("zero"));
        }
        if let Some(points) = &self.points {
            let mut columns = points.loads.values().chain(points.counts.values());
            let length = columns.clone().next().map(Vec::len);
            let is_sound = |column: &Vec<f64>| {
                Some(column.len()) == length && column.iter().all(|value| value.is_finite())
            };
            let named_alike = |columns: &BTreeMap<_, _>| columns.keys().eq(self.axes.keys());
            let was_loaded = |loads: &Vec<f64>| loads.iter().any(|load| *load != 0.0);
            if !(points.loads.values().all(was_loaded)
                && columns.all(is_sound)
                && named_alike(&points.loads)
                && named_alike(&points.counts))
            {
                return Err(fault!("calibration.bad_points").in_field("points"));
            }
        }
        for (name, axis) in &self.axes {
            validate_axis(name, axis).map_err(|error| error.in_field(name).in_field("axes"))?;
        }
        Ok(())
    }
}

fn validate_axis(name: &str, axis: &Axis) -> Result<()> {
    let require = |holds: bool, field, message: Text| match holds {
        true => Ok(()),
        false => Err(Error::new(message).in_field(field)),
    };
    if !AXES.iter().any(|(known, _)| *known == name) {
        return Err(fault!("calibration.unknown_axis"));
    }
    let mut factors = axis.per_count.values();
    let finite = factors.clone().all(|factor| factor.is_finite());
    require(finite, "per_count", text!("calibration.not_finite"))?;
    let responds = factors.any(|factor| *factor != 0.0) || !axis.table.is_empty();
    require(responds, "per_count", text!("calibration.no_response"))?;
    let ordered = axis.table.len() != 1
        && axis.table.is_sorted_by(|low, high| low[0] < high[0])
        && axis.table.iter().flatten().all(|value| value.is_finite());
    require(ordered, "table", text!("calibration.bad_table"))?;
    let positive = axis
        .range
        .is_none_or(|range| range > 0.0 && range.is_finite());
    require(positive, "range", text!("calibration.bad_range"))?;
    let sound = axis.uncertainty.is_none_or(|stated| {
        (0.0..=1.0).contains(&stated.relative) && (0.0..f64::INFINITY).contains(&stated.floor)
    });
    require(sound, "uncertainty", text!("calibration.bad_uncertainty"))
}

/// Reads a file that opens with `format = 1`. The version is judged before anything else is.
pub fn from_versioned<T: DeserializeOwned>(text: &str) -> Result<T> {
    let malformed = |cause: toml::de::Error| {
        let start = cause.span().map_or(0, |span| span.start);
        let breaks = text.bytes().take(start).filter(|byte| *byte == b'\n');
        let line = breaks.count() + 1;
        fault!("calibration.malformed", line, cause = cause.message())
    };
    // This names the usual slips of the hand; the second reading keeps the places of the values.
    parse_toml(text)?;
    let mut document = toml::de::DeTable::parse(text).map_err(malformed)?;
    let version = document.get_mut().remove("format");
    let version = version.and_then(|value| value.get_ref().as_integer()?.as_str().parse().ok());
    match version {
        Some(FORMAT) => T::deserialize(toml::de::Deserializer::from(document)).map_err(malformed),
        Some(newer @ 2..) => Err(fault!("calibration.newer", format = newer)),
        _ => Err(fault!("calibration.no_format")),
    }
}

pub fn to_versioned(content: &impl Serialize) -> String {
    let body = toml::to_string(content).expect("tables with text keys are always valid TOML");
    format!("format = {FORMAT}\n{body}")
}

/// A date with or without quotes.
pub(super) fn date<'de, D: Deserializer<'de>>(source: D) -> Result<NaiveDate, D::Error> {
    let spelled = match toml::Value::deserialize(source)? {
        toml::Value::String(quoted) => quoted,
        bare => bare
            .as_datetime()
            .map(ToString::to_string)
            .unwrap_or_default(),
    };
    spelled
        .parse()
        .map_err(|_| D::Error::custom("expected a date such as 2026-01-31"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_calibration_survives_its_own_text_exactly() {
        let mut calibration = Calibration::simulator();
        calibration.name = "Стенд \"1\"\n".to_owned();
        calibration.zero.insert("Px".to_owned(), 0.1 + 0.2);
        assert_eq!(
            Calibration::from_toml(&calibration.to_toml()),
            Ok(calibration)
        );
    }

    #[test]
    fn a_bad_file_is_refused_with_the_place_of_its_fault() {
        let good = include_str!("../../../../calibrations/simulator.toml");
        for (from, to, said) in [
            ("format = 1", "format = 2\nnovelty = 1", "newer"),
            ("format = 1", "", "format = 1"),
            ("range = 60.0", "range = -60", "axes.M.range"),
            ("range = 60.0", "rnage = 60", "line 30"),
            ("range = 60.0", "range = 60,5", "line 30"),
            ("range = 60.0", "table = [[1, 1], [1, 2]]", "axes.M.table"),
            ("M = 9.6e-6", "M = nan", "axes.M.per_count"),
            ("[axes.M]", "[axes.Q]", "axes.Q"),
            ("2026-12-20", "20.12.2026", "2026-01-31"),
        ] {
            let error = Calibration::from_toml(&good.replace(from, to)).unwrap_err();
            assert!(error.to_string().contains(said), "{to}: {error}");
        }
    }
}
