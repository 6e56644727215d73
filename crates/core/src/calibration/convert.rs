//! Applies a calibration to a stream.

use super::{Calibration, interpolate, load_unit};
use crate::message::Result;
use crate::quantity::Unit;
use crate::trace::{Block, Channel, find_channel};

/// A calibration bound to one source's channels and zero. Channels keep their places.
#[derive(Debug, Clone, PartialEq)]
pub struct Converter {
    channels: Vec<Channel>,
    zero: Vec<f64>,
    loads: Vec<Load>,
}

#[derive(Debug, Clone, PartialEq)]
struct Load {
    channel: usize,
    /// Raw channels and their coefficients.
    terms: Vec<(usize, f64)>,
    table: Vec<[f64; 2]>,
    range: f64,
}

impl Converter {
    pub(super) fn new(
        calibration: &Calibration,
        raw: &[Channel],
        zero: Option<&[f64]>,
    ) -> Result<Self> {
        let name = &calibration.name;
        let find = |wanted: &str| {
            let index = find_channel(raw, wanted)
                .map_err(|_| fault!("calibration.no_channel", name, channel = wanted))?;
            match load_unit(&raw[index]) {
                Some(unit) if calibration.raw_unit.is_none() => Err(fault!(
                    "calibration.not_counts",
                    name,
                    channel = wanted,
                    unit
                )),
                _ => Ok(index),
            }
        };
        let mut converter = Self {
            channels: raw.to_vec(),
            zero: match zero {
                Some(zero) if zero.len() == raw.len() => zero.to_vec(),
                Some(_) => return Err(fault!("calibration.zero_mismatch")),
                None => calibration.default_zero(raw),
            },
            loads: Vec::new(),
        };
        for (axis_name, unit, axis) in calibration.calibrated() {
            let channel = find(axis_name)?;
            let terms = axis.per_count.iter().filter(|(_, factor)| **factor != 0.0);
            converter.channels[channel] = Channel::new(axis_name, unit.symbol());
            converter.loads.push(Load {
                channel,
                terms: terms
                    .map(|(name, factor)| Ok((find(name)?, *factor)))
                    .collect::<Result<_>>()?,
                table: axis.table.clone(),
                range: axis.range.unwrap_or(f64::INFINITY),
            });
        }
        for channel in &mut converter.channels {
            if channel.unit.is_empty() {
                channel.unit = Unit::Count.symbol().to_owned();
            }
        }
        Ok(converter)
    }

    /// The channels that come out: calibrated ones in N or N·m, the rest in counts above the zero.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// Converts a block of the raw channels in place. A load is overloaded where it passes its
    /// range, or where any channel that it is computed from is.
    pub fn apply(&self, block: &mut Block) {
        let saturated = block.overloaded;
        for load in &self.loads {
            if load.terms.iter().any(|term| saturated & bit(term.0) != 0) {
                block.overloaded |= bit(load.channel);
            }
        }
        for scan in block.values.chunks_exact_mut(self.zero.len().max(1)) {
            block.overloaded |= self.apply_scan(scan);
        }
    }

    /// Converts one value per raw channel in place, and sets a bit for each load past its range.
    pub fn apply_scan(&self, scan: &mut [f64]) -> u64 {
        for (value, zero) in scan.iter_mut().zip(&self.zero) {
            *value -= zero;
        }
        let mut values = [0.0; 4];
        for (value, load) in values.iter_mut().zip(&self.loads) {
            for &(channel, factor) in &load.terms {
                *value += factor * scan[channel];
            }
            if !load.table.is_empty() {
                *value += interpolate(&load.table, scan[load.channel]);
            }
        }
        let mut beyond = 0;
        for (value, load) in values.into_iter().zip(&self.loads) {
            scan[load.channel] = value;
            if value.abs() > load.range {
                beyond |= bit(load.channel);
            }
        }
        beyond
    }
}

fn bit(channel: usize) -> u64 {
    if channel < 64 { 1 << channel } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::Timing;

    fn two_axes() -> Calibration {
        let text = "format = 1\nname = 'Bench'\ndate = 2026-01-31\nzero = { Px = 10 }\n\
            axes.Px = { per_count = { Px = 2, Py = 0.5 }, range = 100 }\n\
            axes.Py = { table = [[0, 0], [10, 1], [20, 3]] }";
        Calibration::from_toml(text).unwrap()
    }

    fn converted(values: [f64; 4], overloaded: u64, zero: Option<&[f64]>) -> Block {
        let mut block = Block {
            timing: Timing::Stamped(vec![0.0]),
            channels: 4,
            values: values.to_vec(),
            overloaded,
        };
        let converter = two_axes().converter(&Channel::raw_axes(), zero).unwrap();
        converter.apply(&mut block);
        block
    }

    #[test]
    fn an_unsymmetric_matrix_is_not_transposed_and_other_axes_stay_in_counts() {
        let counts = [11.0, 16.0, 7.0, 8.0];
        assert_eq!(converted(counts, 0, None).values, [10.0, 2.2, 7.0, 8.0]);
        assert_eq!(converted(counts, 0, Some(&counts)).values, [0.0; 4]);
        let converter = two_axes().converter(&Channel::raw_axes(), None).unwrap();
        let units: Vec<_> = converter.channels().iter().map(|c| &c.unit).collect();
        assert_eq!(units, ["N", "N", "counts", "counts"]);
    }

    #[test]
    fn overload_follows_the_range_and_every_contributing_channel() {
        assert_eq!(converted([60.0, 0.0, 0.0, 0.0], 0, None).overloaded, 0);
        assert_eq!(converted([-41.0, 0.0, 0.0, 0.0], 0, None).overloaded, 1);
        assert_eq!(converted([0.0; 4], 0b0010, None).overloaded, 0b0011);
        assert_eq!(converted([0.0; 4], 0b0100, None).overloaded, 0b0100);
    }

    #[test]
    fn channels_are_matched_by_name_and_newtons_are_not_calibrated_twice() {
        let swapped = [Channel::new("Py", ""), Channel::new("Px", "")];
        let mut scan = [16.0, 11.0];
        let converter = two_axes().converter(&swapped, None).unwrap();
        converter.apply_scan(&mut scan);
        assert_eq!(scan, [2.2, 10.0]);
        assert!(two_axes().converter(&swapped[..1], None).is_err());
        let loads = [Channel::new("Px", "N"), Channel::new("Py", "N")];
        assert!(two_axes().converter(&loads, None).is_err());
    }
}
