//! Analysing a recording or a file.

use crate::analysis::source::{About, TraceSource};
use crate::analysis::{self, Analysis, Settings};
use crate::message::Result;
use crate::sheet::Sheet;
use crate::signal::EventKind;
use crate::trace::Series;

/// An analysis with the samples that it is to read.
pub struct Subject {
    analysis: Analysis,
    pub channels: Vec<Series>,
    pub about: About,
}

/// A cut with no channel named is read in all of them, over one interval.
pub fn takes_every_channel(analysis: Analysis, channel: Option<&str>) -> bool {
    analysis == Analysis::Events(EventKind::Cut) && channel.is_none()
}

impl Subject {
    pub fn read(source: TraceSource, analysis: Analysis, channel: Option<&str>) -> Result<Self> {
        let (channels, about) = if takes_every_channel(analysis, channel) {
            let (trace, about) = source.trace()?;
            let each = (0..trace.channels.len()).map(|at| trace.series(at));
            (each.collect(), about)
        } else {
            let (series, about) = source.series(channel)?;
            (vec![series], about)
        };
        Ok(Self {
            analysis,
            channels,
            about,
        })
    }

    /// Moves the time axis so that the first sample is at 0.
    pub fn count_from_start(&mut self) {
        let starts = self
            .channels
            .iter()
            .flat_map(|series| series.time_s.first());
        if let Some(origin_s) = starts.copied().reduce(f64::min).filter(|it| *it != 0.0) {
            for series in &mut self.channels {
                analysis::count_from(series, origin_s);
            }
            let note = text!("analysis.shifted", time = origin_s);
            self.about.remarks.notes.push(note);
        }
    }

    pub fn sheet(&self, settings: &Settings) -> Result<Sheet> {
        match &self.channels[..] {
            [series] => analysis::sheet(self.analysis, series, &self.about, settings),
            components => analysis::cut_components(components, &self.about, settings),
        }
    }
}
