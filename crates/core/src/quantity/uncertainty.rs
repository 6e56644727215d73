//! Uncertainty after the GUM (JCGM 100): a value keeps the budget it was combined from.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::message::Text;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Repeats,
    Calibration,
    ZeroDrift,
    Noise,
    /// Half a division of a scale read by eye.
    Resolution,
    /// Scatter about a fitted line or law.
    Fit,
}

impl From<Source> for Text {
    fn from(source: Source) -> Self {
        match source {
            Source::Repeats => text!("uncertainty.repeats"),
            Source::Calibration => text!("uncertainty.calibration"),
            Source::ZeroDrift => text!("uncertainty.zero_drift"),
            Source::Noise => text!("uncertainty.noise"),
            Source::Resolution => text!("uncertainty.resolution"),
            Source::Fit => text!("uncertainty.fit"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Contribution {
    pub source: Source,
    /// Standard uncertainty, in the value's unit.
    pub standard: f64,
    /// Degrees of freedom; `None` stands for infinitely many.
    pub freedom: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Measured {
    pub value: f64,
    pub budget: Vec<Contribution>,
}

impl Measured {
    /// A value whose uncertainty is still to be added.
    pub fn new(value: f64) -> Self {
        Self {
            value,
            budget: Vec::new(),
        }
    }

    /// The mean of repeated readings, with their scatter if there are at least two.
    pub fn from_repeats(readings: &[f64]) -> Option<Self> {
        let measured = Self::new(mean(readings)?);
        let count = readings.len() as f64;
        Some(match standard_deviation(readings) {
            Some(scatter) => {
                measured.with_estimate(Source::Repeats, scatter / count.sqrt(), count - 1.0)
            }
            None => measured,
        })
    }

    /// Adds a standard uncertainty that is taken as well known.
    pub fn with(self, source: Source, standard: f64) -> Self {
        self.adding(source, standard, None)
    }

    /// Adds a standard uncertainty estimated from few readings.
    pub fn with_estimate(self, source: Source, standard: f64, freedom: f64) -> Self {
        self.adding(source, standard, Some(freedom))
    }

    fn adding(mut self, source: Source, standard: f64, freedom: Option<f64>) -> Self {
        if standard.abs() > 0.0 {
            self.budget.push(Contribution {
                source,
                standard: standard.abs(),
                freedom,
            });
        }
        self
    }

    /// The same measurement in another unit.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.value *= factor;
        for contribution in &mut self.budget {
            contribution.standard *= factor.abs();
        }
        self
    }

    /// Combined standard uncertainty of the independent contributions.
    pub fn standard(&self) -> f64 {
        self.budget
            .iter()
            .fold(0.0, |sum, part| sum.hypot(part.standard))
    }

    /// Effective degrees of freedom, by Welch and Satterthwaite.
    pub fn freedom(&self) -> f64 {
        let combined = self.standard();
        let share = |part: &Contribution| Some((part.standard / combined).powi(4) / part.freedom?);
        self.budget
            .iter()
            .filter_map(share)
            .fold(0.0, |sum, share| sum + share)
            .recip()
    }

    /// Half-width of the 95 % interval.
    pub fn expanded(&self) -> f64 {
        student_95(self.freedom()) * self.standard()
    }
}

/// `12.3 ± 0.4`: the uncertainty to two digits if it starts with 1 or 2, else to one.
impl From<&Measured> for Text {
    fn from(measured: &Measured) -> Self {
        let expanded = measured.expanded();
        let finest = measured.value.abs() * 1e-9;
        if !(expanded > finest && expanded.is_finite()) {
            return Text::significant(measured.value, 4);
        }
        let power = expanded.log10().floor() as i32;
        let decimals = i32::from(expanded / 10f64.powi(power) < 2.95) - power;
        Text::fixed(measured.value, decimals)
            .then("\u{a0}±\u{a0}")
            .then(Text::fixed(expanded, decimals))
    }
}

/// Student's two-sided 95 % factor.
pub fn student_95(freedom: f64) -> f64 {
    // The numerical inverse is slow and degrades for large counts, where the series errs by under 1e-10.
    if freedom > 100.0 {
        return student_95_series(freedom);
    }
    let inverse =
        || StudentsT::new(0.0, 1.0, freedom).map_or(f64::INFINITY, |it| it.inverse_cdf(0.975));
    // A group's table asks for the same few whole numbers thousands of times.
    static KNOWN: [OnceLock<f64>; 64] = [const { OnceLock::new() }; 64];
    match KNOWN
        .get(freedom as usize)
        .filter(|_| freedom >= 1.0 && freedom.fract() == 0.0)
    {
        Some(known) => *known.get_or_init(inverse),
        None => inverse(),
    }
}

/// Fisher's expansion in powers of 1/ν: Abramowitz and Stegun, 26.7.5.
fn student_95_series(freedom: f64) -> f64 {
    const NORMAL: f64 = 1.959_963_984_540_054;
    let square = NORMAL * NORMAL;
    let polynomial = |factors: &[f64]| {
        factors
            .iter()
            .fold(0.0, |sum, factor| sum * square + factor)
    };
    let last_first = [
        polynomial(&[79.0, 776.0, 1482.0, -1920.0, -945.0]) / 92_160.0,
        polynomial(&[3.0, 19.0, 17.0, -15.0]) / 384.0,
        polynomial(&[5.0, 16.0, 3.0]) / 96.0,
        polynomial(&[1.0, 1.0]) / 4.0,
        1.0,
    ];
    NORMAL
        * last_first
            .iter()
            .fold(0.0, |sum, term| sum / freedom + term)
}

pub fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The sample standard deviation, which takes two values.
pub fn standard_deviation(values: &[f64]) -> Option<f64> {
    let centre = mean(values).filter(|_| values.len() > 1)?;
    let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    Some((squares / (values.len() - 1) as f64).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::Lang;

    fn shown(measured: &Measured) -> String {
        Text::from(measured).render(Lang::En).replace('\u{a0}', " ")
    }

    #[test]
    fn students_factor_matches_the_tables() {
        for (freedom, factor) in [
            (1.0, 12.7062),
            (2.0, 4.3027),
            (30.0, 2.0423),
            (f64::INFINITY, 1.96),
        ] {
            assert!((student_95(freedom) - factor).abs() < 1e-4, "{freedom}");
        }
    }

    #[test]
    fn the_series_for_students_factor_continues_the_exact_one() {
        for freedom in [100.5, 150.0, 700.0] {
            let exact = StudentsT::new(0.0, 1.0, freedom)
                .unwrap()
                .inverse_cdf(0.975);
            assert!((student_95(freedom) - exact).abs() < 1e-10, "{freedom}");
        }
    }

    #[test]
    fn three_repeats_take_students_factor_and_a_calibration_softens_it() {
        let repeats = Measured::from_repeats(&[9.9, 10.0, 10.1]).unwrap();
        assert_eq!(shown(&repeats), "10.00 ± 0.25");
        let scatter = repeats.standard();
        let combined = repeats.with(Source::Calibration, scatter);
        assert!((combined.freedom() - 8.0).abs() < 1e-9);
        assert!((combined.expanded() - 2.306 * 0.08165).abs() < 1e-4);
    }

    #[test]
    fn a_value_is_rounded_to_what_its_uncertainty_supports() {
        assert_eq!(
            shown(&Measured::new(1234.5).with(Source::Noise, 20.0)),
            "1230 ± 40"
        );
        assert_eq!(shown(&Measured::new(1.23456)), "1.235");
    }
}
