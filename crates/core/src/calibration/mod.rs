//! Calibrations: what turns a device's counts into newtons, and how well.

mod convert;
mod format;

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

pub use convert::Converter;
pub use format::{from_versioned, to_versioned};

use crate::message::{Result, Text};
use crate::quantity::{Dimension, Unit};
use crate::trace::{AXES, Channel, Origin, find_channel};

/// A calibration older than this draws a warning.
const DAYS_IN_DATE: i64 = 365;

/// A number for each of some channels, by the channel's name.
pub type ByChannel = BTreeMap<String, f64>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calibration {
    pub name: String,
    #[serde(deserialize_with = "format::date")]
    pub date: NaiveDate,
    /// Made on the simulator, and so never applied to a real device.
    #[serde(default)]
    pub simulated: bool,
    /// The [`Origin::device`] it was made on. Without one it is offered to any device.
    pub device: Option<String>,
    /// The unit of the device's own values, where these are loads already and not counts.
    pub raw_unit: Option<String>,
    /// Counts with no load, for a recording that was not zeroed.
    #[serde(default)]
    pub zero: ByChannel,
    /// By the names in [`AXES`]. An axis that is not here stays in counts.
    pub axes: BTreeMap<String, Axis>,
    /// The points it was fitted to, from which its certificate is drawn up.
    pub points: Option<Points>,
}

/// Columns of equal length, by axis and by channel.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Points {
    pub loads: BTreeMap<String, Vec<f64>>,
    pub counts: BTreeMap<String, Vec<f64>>,
}

/// One load as a function of counts above their zero: the sum of its row and its table.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Axis {
    /// This load's row of the matrix. Naming the columns rules out reading it transposed.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub per_count: ByChannel,
    /// `[counts, load]` of the axis's own channel, by rising counts, extended past both ends.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub table: Vec<[f64; 2]>,
    /// A load beyond this, of either sign, is an overload.
    pub range: Option<f64>,
    pub uncertainty: Option<Uncertainty>,
}

/// A standard uncertainty: a share of the load and a floor in its unit, added in quadrature.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Uncertainty {
    pub relative: f64,
    pub floor: f64,
}

impl Uncertainty {
    pub fn at(self, load: f64) -> f64 {
        (self.relative * load).hypot(self.floor)
    }
}

impl Calibration {
    /// The simulator's true calibration.
    pub fn simulator() -> Self {
        Self::from_toml(include_str!("../../../../calibrations/simulator.toml"))
            .expect("a test reads the embedded file")
    }

    /// The calibrated axes in the order of [`AXES`], with their units.
    pub fn calibrated(&self) -> impl Iterator<Item = (&'static str, Unit, &Axis)> {
        AXES.into_iter()
            .filter_map(|(name, unit)| Some((name, unit, self.axes.get(name)?)))
    }

    /// Load = matrix · (counts − zero): a row per load and a column per channel, both in the order
    /// of [`AXES`]. Tables are not part of it.
    pub fn matrix(&self) -> [[f64; 4]; 4] {
        let cell = |load: &str, channel: &str| self.axes.get(load)?.per_count.get(channel).copied();
        AXES.map(|(load, _)| AXES.map(|(channel, _)| cell(load, channel).unwrap_or(0.0)))
    }

    /// Each channel's counts with no load; 0 where the calibration does not say.
    pub fn default_zero(&self, channels: &[Channel]) -> Vec<f64> {
        let mut zero = vec![0.0; channels.len()];
        for (name, counts) in &self.zero {
            if let Ok(channel) = find_channel(channels, name) {
                zero[channel] = *counts;
            }
        }
        zero
    }

    /// The load on an axis beyond which it is overloaded.
    pub fn range(&self, axis: &str) -> Option<f64> {
        self.axes.get(axis)?.range
    }

    /// The standard uncertainty of this load; 0 where none is stated.
    pub fn uncertainty(&self, axis: &str, load: f64) -> f64 {
        let stated = self.axes.get(axis).and_then(|axis| axis.uncertainty);
        stated.map_or(0.0, |stated| stated.at(load))
    }

    /// Prepares to convert a stream of these raw channels. `zero` holds each channel's counts with
    /// no load; without it the calibration's own zero is taken.
    pub fn converter(&self, channels: &[Channel], zero: Option<&[f64]>) -> Result<Converter> {
        Converter::new(self, channels, zero)
    }

    /// Whether it can be applied to this source at all, as when a user asks for it by name.
    pub fn fits(&self, origin: &Origin) -> Result<()> {
        match (self.simulated, origin.simulated) {
            (true, false) => Err(fault!("calibration.simulated_on_real", name = &self.name)),
            (false, true) => Err(fault!("calibration.real_on_simulated", name = &self.name)),
            _ => self
                .converter(&origin.channels, None)
                .and_then(|_| self.check_own_points()),
        }
    }

    /// Refuses coefficients that were edited away from the points kept with them. However those
    /// scatter, a fit's readings of them rise one for one with their loads.
    fn check_own_points(&self) -> Result<()> {
        const TOLERANCE: f64 = 0.1;
        let Some(points) = &self.points else {
            return Ok(());
        };
        for (name, axis) in &self.axes {
            let Some(loads) = points.loads.get(name) else {
                continue;
            };
            let counts = |channel: &String, row: usize| {
                let counts = points.counts.get(channel).and_then(|it| it.get(row));
                counts.map_or(0.0, |counts| {
                    counts - self.zero.get(channel).unwrap_or(&0.0)
                })
            };
            let read = |row| {
                let terms = axis.per_count.iter();
                let linear: f64 = terms
                    .map(|(channel, factor)| factor * counts(channel, row))
                    .sum();
                match axis.table.is_empty() {
                    true => linear,
                    false => linear + interpolate(&axis.table, counts(name, row)),
                }
            };
            let readings: Vec<f64> = (0..loads.len()).map(read).collect();
            let mean = readings.iter().sum::<f64>() / readings.len() as f64;
            let moment = |of: &[f64]| -> f64 {
                readings
                    .iter()
                    .zip(of)
                    .map(|(reading, it)| (reading - mean) * it)
                    .sum()
            };
            let ratio = moment(&readings) / moment(loads);
            if loads.iter().any(|load| *load != loads[0]) && (ratio - 1.0).abs() > TOLERANCE {
                let ratio = Text::significant(ratio, 3);
                return Err(fault!(
                    "calibration.contradicts",
                    name = &self.name,
                    axis = name,
                    ratio
                ));
            }
        }
        Ok(())
    }

    /// The warning due if it was made on another device than this source.
    pub fn other_device(&self, origin: &Origin) -> Option<Text> {
        let made_on = self.device.as_ref().filter(|own| **own != origin.device)?;
        Some(text!(
            "calibration.other_device",
            name = &self.name,
            made_on,
            device = &origin.device
        ))
    }

    /// The warning due if it was out of date on the day of a measurement.
    pub fn age_warning(&self, measured_on: NaiveDate) -> Option<Text> {
        let is_old = !self.simulated && (measured_on - self.date).num_days() > DAYS_IN_DATE;
        is_old.then(|| {
            text!(
                "calibration.old",
                name = &self.name,
                date = self.date.to_string()
            )
        })
    }

    /// The warning due with a result on an axis that is calibrated with no stated uncertainty.
    pub fn uncertainty_warning(&self, axis: &str) -> Option<Text> {
        let unstated = self.axes.get(axis)?.uncertainty.is_none();
        unstated.then(|| text!("calibration.no_uncertainty", axis))
    }

    /// Its name and date, marked if it is the simulator's.
    pub fn label(&self) -> Text {
        let name = match self.simulated && self.name == Self::simulator().name {
            true => text!("report.simulator_calibration"),
            false => self.name.as_str().into(),
        };
        let label = name.then(format!(", {}", self.date));
        match self.simulated {
            true => label.then(" (").then(text!("data.simulated")).then(")"),
            false => label,
        }
    }
}

/// The unit of a channel whose values are loads already.
pub fn load_unit(channel: &Channel) -> Option<Unit> {
    Unit::parse(&channel.unit)
        .filter(|unit| matches!(unit.dimension(), Dimension::FORCE | Dimension::TORQUE))
}

/// Reads a table of `[x, y]` by rising `x`, extending its end segments. NaN without two points.
pub fn interpolate(table: &[[f64; 2]], x: f64) -> f64 {
    let after = table.partition_point(|point| point[0] < x);
    let end = after.min(table.len().saturating_sub(1)).max(1);
    match table.get(end - 1..=end) {
        Some(&[[x0, y0], [x1, y1]]) => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        _ => f64::NAN,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_read_between_and_past_its_points() {
        let table = [[0.0, 0.0], [10.0, 100.0], [20.0, 300.0]];
        let read = [-1.0, 0.0, 5.0, 10.0, 15.0, 30.0].map(|x| interpolate(&table, x));
        assert_eq!(read, [-10.0, 0.0, 50.0, 100.0, 200.0, 500.0]);
    }

    #[test]
    fn coefficients_must_agree_with_their_own_points() {
        let with = |per_count: f64| {
            let text = format!(
                "format = 1\nname = 'a'\ndate = 2026-01-01\naxes.M.per_count.M = {per_count}\n\
                 points.loads.M = [0, 1, 2]\npoints.counts.M = [500, 604, 700]"
            );
            Calibration::from_toml(&text).unwrap().check_own_points()
        };
        assert_eq!(with(0.01), Ok(()));
        assert!(with(0.1).unwrap_err().to_string().contains("10.0 times"));
    }

    #[test]
    fn a_real_calibration_is_old_after_a_year_and_the_simulators_never() {
        let mut calibration = Calibration::simulator();
        let after = |days| Calibration::simulator().date + chrono::Days::new(days);
        assert_eq!(calibration.age_warning(after(4000)), None);
        calibration.simulated = false;
        assert_eq!(calibration.age_warning(after(365)), None);
        assert!(calibration.age_warning(after(366)).is_some());
    }
}
