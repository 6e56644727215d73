//! Measures one channel at rest: its level, noise, hum, drift and false samples.

use serde::Serialize;

use crate::quantity::{mean, standard_deviation};
use crate::signal::{spectrum, without_glitches};
use crate::trace::{Channel, Series, Trace};

/// Fewer scans than this say nothing about noise.
const FEWEST_SCANS: usize = 16;
const MAINS_HZ: [f64; 2] = [50.0, 60.0];

/// Figures are in the channel's own unit.
#[derive(Debug, Clone, Serialize)]
pub struct Health {
    #[serde(flatten)]
    pub channel: Channel,
    pub mean: f64,
    /// The standard deviation that is left without drift, hum and false samples.
    pub noise: Option<f64>,
    /// The amplitude at the mains frequency; 0 if none stands out, None if the rate is too low to tell.
    pub hum: Option<f64>,
    pub drift_per_min: Option<f64>,
    pub glitches: usize,
    #[serde(skip)]
    pub is_constant: bool,
    #[serde(skip)]
    pub is_overloaded: bool,
    #[serde(skip)]
    pub duration_s: f64,
}

impl Health {
    pub fn of(trace: &Trace, channel: usize) -> Option<Self> {
        let raw = Series {
            channel: trace.channels[channel].clone(),
            time_s: trace.time_s.clone(),
            values: trace.columns[channel].clone(),
            gaps: trace.gaps.clone(),
            overloads: Vec::new(),
        };
        let is_enough = raw.values.len() >= FEWEST_SCANS;
        let mut health = Self {
            channel: raw.channel.clone(),
            mean: mean(&raw.values)?,
            noise: None,
            hum: None,
            drift_per_min: None,
            glitches: 0,
            is_constant: is_enough && raw.values.iter().all(|&value| value == raw.values[0]),
            is_overloaded: !trace.overloads[channel].is_empty(),
            duration_s: raw.time_s.last()? - raw.time_s[0],
        };
        if is_enough && health.duration_s > 0.0 {
            health.measure(
                &raw,
                &without_glitches(&raw).unwrap_or_else(|_| raw.clone()),
            );
        }
        Some(health)
    }

    fn measure(&mut self, raw: &Series, clean: &Series) -> Option<()> {
        let (mean_s, level) = (mean(&clean.time_s)?, mean(&clean.values)?);
        let points = || {
            (clean.time_s.iter().zip(&clean.values))
                .map(|(time_s, value)| (time_s - mean_s, value - level))
        };
        let slope =
            points().map(|(t, y)| t * y).sum::<f64>() / points().map(|(t, _)| t * t).sum::<f64>();
        let residuals: Vec<f64> = points().map(|(t, y)| y - slope * t).collect();
        let scatter = standard_deviation(&residuals)?;
        self.mean = level;
        self.hum = hum(clean);
        self.noise = Some(
            (scatter.powi(2) - self.hum.unwrap_or(0.0).powi(2) / 2.0)
                .max(0.0)
                .sqrt(),
        );
        self.drift_per_min = Some(60.0 * slope);
        let is_false = |(time_s, value): &(&f64, &f64)| {
            (*value - level - slope * (*time_s - mean_s)).abs() > 8.0 * scatter
        };
        if !self.is_constant {
            self.glitches = raw.time_s.iter().zip(&raw.values).filter(is_false).count();
        }
        Some(())
    }
}

/// Looks at the mains frequencies as this rate folds them, for a slow converter aliases hum.
fn hum(series: &Series) -> Option<f64> {
    let spectrum = spectrum(series).ok()?;
    let rate_hz = 2.0 * spectrum.resolution_hz * (spectrum.amplitudes.len() - 1) as f64;
    let tolerance_hz = 0.5 + spectrum.resolution_hz;
    let folded = MAINS_HZ.map(|mains| (mains - (mains / rate_hz).round() * rate_hz).abs());
    let is_mains = |peak: &&(f64, f64)| folded.iter().any(|hz| (peak.0 - hz).abs() < tolerance_hz);
    let is_visible = rate_hz > 30.0 && folded[0] > 3.0 * tolerance_hz;
    is_visible.then(|| {
        spectrum
            .peaks
            .iter()
            .find(is_mains)
            .map_or(0.0, |peak| peak.1)
    })
}
