//! An axis's range and ticks.

use crate::message::{Digits, Text};
use crate::sheet::Axis;

pub struct AxisScale {
    low: f64,
    high: f64,
    logarithmic: bool,
    counts: bool,
}

impl AxisScale {
    /// Covers the values that the axis can show, with a margin, unless the axis has its own range.
    pub fn fitted(axis: &Axis, values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let mut scale = Self {
            low: f64::INFINITY,
            high: f64::NEG_INFINITY,
            logarithmic: axis.logarithmic,
            counts: axis.counts,
        };
        let (values, margin): (Vec<f64>, f64) = match axis.range {
            Some((low, high)) => (vec![low, high], 0.0),
            None => (values.collect(), margin),
        };
        for value in values {
            let position = scale.warp(value);
            if position.is_finite() {
                (scale.low, scale.high) = (scale.low.min(position), scale.high.max(position));
            }
        }
        if scale.low > scale.high {
            (scale.low, scale.high) = (0.0, 1.0);
        }
        let size = scale.low.abs().max(scale.high.abs());
        let padding = match scale.high - scale.low {
            span if span > size * 1e-12 => span * margin,
            _ if size > 0.0 => size * 0.1,
            _ => 1.0,
        };
        (scale.low, scale.high) = (scale.low - padding, scale.high + padding);
        scale
    }

    fn warp(&self, value: f64) -> f64 {
        if self.logarithmic {
            value.log10()
        } else {
            value
        }
    }

    /// 0 at the low end and 1 at the high end; not finite for a value that has no place.
    pub fn share(&self, value: f64) -> f64 {
        (self.warp(value) - self.low) / (self.high - self.low)
    }

    /// Round values on the axis, about `wanted` of them, with their labels.
    pub fn ticks(&self, wanted: usize) -> Vec<(f64, Text)> {
        let mut values = match self.logarithmic {
            true => self.decade_ticks(wanted),
            false => even_ticks(self.low, self.high, wanted),
        };
        values.retain(|value| !self.counts || (value - value.round()).abs() < 1e-9);
        let labelled = |value: f64| (value, Text::Number(value, Digits::AtMost(13)));
        let on_axis = |value: &f64| (-1e-9..=1.0 + 1e-9).contains(&self.share(*value));
        values.into_iter().filter(on_axis).map(labelled).collect()
    }

    fn decade_ticks(&self, wanted: usize) -> Vec<f64> {
        let decades = self.high - self.low;
        if decades < 1.0 {
            return even_ticks(10f64.powf(self.low), 10f64.powf(self.high), wanted);
        }
        let multiples: &[f64] = if decades * 3.0 <= wanted as f64 + 2.0 {
            &[1.0, 2.0, 5.0]
        } else {
            &[1.0]
        };
        let stride = (decades / wanted as f64).ceil() as usize;
        let powers = (self.low.floor() as i32..=self.high.ceil() as i32).step_by(stride.max(1));
        powers
            .flat_map(|power| {
                multiples
                    .iter()
                    .map(move |multiple| multiple * 10f64.powi(power))
            })
            .collect()
    }
}

fn even_ticks(low: f64, high: f64, wanted: usize) -> Vec<f64> {
    let rough = (high - low) / wanted as f64;
    let power = 10f64.powf(rough.log10().floor());
    let multiple = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|multiple| multiple * power * 1.25 >= rough);
    let step = multiple.unwrap_or(10.0) * power;
    let first = (low / step).floor();
    (0..wanted * 2 + 2)
        .map(|index| (first + index as f64) * step)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::Lang;

    fn labels(axis: Axis, values: &[f64]) -> Vec<String> {
        let ticks = AxisScale::fitted(&axis, values.iter().copied(), 0.0).ticks(6);
        ticks
            .iter()
            .map(|(_, label)| label.render(Lang::En))
            .collect()
    }

    #[test]
    fn a_log_axis_within_one_decade_has_ticks() {
        let expected = ["0.2", "0.3", "0.4", "0.5", "0.6", "0.7", "0.8"];
        assert_eq!(labels(Axis::logarithmic(""), &[0.2, 0.8]), expected);
        assert_eq!(
            labels(Axis::logarithmic(""), &[-1.0, 6.0, 100.0]),
            ["10", "20", "50", "100"]
        );
    }

    #[test]
    fn flat_empty_or_huge_data_still_gets_an_axis() {
        for values in [
            &[5.0, 5.0][..],
            &[0.0],
            &[],
            &[f64::NAN],
            &[3600.0001, 3600.0002],
            &[-1e300, 1e300],
        ] {
            assert!(labels(Axis::linear(""), values).len() >= 3, "{values:?}");
        }
    }
}
