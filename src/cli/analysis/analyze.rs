//! `udm analyze`.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::output::{OutputArgs, announce, number};
use crate::cli::Context;
use crate::cli::files::SourceArgs;
use crate::lab::analysis::{self, Analysis, Settings};
use crate::lab::source::About;
use crate::message::Result;
use crate::report::export;
use crate::signal::Kind;
use crate::trace::Series;

#[derive(Subcommand)]
pub enum Command {
    /// Count, extremes, mean and scatter of the values as they stand
    Stats(Common),
    /// The first breakaway of a part that is pushed until it moves
    Slip(Events),
    /// Each click of a safety chuck, and their mean
    Trip(Events),
    /// The loaded plateaus of a load that is changed in steps
    Steps(Events),
    /// The steady mean of a cut; without --channel, of every channel over one interval
    Cut(Events),
    /// The amplitude spectrum and its strongest lines; -o FILE.csv saves all of it
    Spectrum(Common),
    /// Apply --lowpass or --notch; -o FILE.csv saves the filtered samples
    Filter(Common),
}

#[derive(Args)]
pub struct Common {
    /// A recording's id, or a file
    source: PathBuf,
    /// The channel, by name or by number from 1; not needed if there is only one
    #[arg(short, long)]
    channel: Option<String>,
    /// Start this many seconds after the first sample
    #[arg(long, value_name = "S", value_parser = number)]
    from: Option<f64>,
    /// End this many seconds after the first sample
    #[arg(long, value_name = "S", value_parser = number)]
    to: Option<f64>,
    /// Smooth with a low-pass filter of this cut-off
    #[arg(long, value_name = "HZ", value_parser = number)]
    lowpass: Option<f64>,
    /// Remove mains hum of this frequency [default: 50]
    #[arg(long, value_name = "HZ", value_parser = number, num_args = 0..=1, default_missing_value = "50")]
    notch: Option<f64>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    reading: SourceArgs,
}

#[derive(Args)]
pub struct Events {
    /// Take the values as they stand, not above the unloaded zero
    #[arg(long)]
    no_zero: bool,
    #[command(flatten)]
    common: Common,
}

impl Command {
    pub fn run(self, context: &Context) -> Result<()> {
        let events = |kind, events: Events| (Analysis::Events(kind), events.common, events.no_zero);
        let (analysis, common, no_zero) = match self {
            Self::Stats(common) => (Analysis::Stats, common, false),
            Self::Spectrum(common) => (Analysis::Spectrum, common, false),
            Self::Filter(common) => (Analysis::Filter, common, false),
            Self::Slip(options) => events(Kind::Slip, options),
            Self::Trip(options) => events(Kind::Trip, options),
            Self::Steps(options) => events(Kind::Steps, options),
            Self::Cut(options) => events(Kind::Cut, options),
        };
        let settings = Settings {
            from_s: common.from,
            to_s: common.to,
            low_pass_hz: common.lowpass,
            notch_hz: common.notch,
            no_zero,
        };
        common.run(context, analysis, &settings)
    }
}

impl Common {
    fn run(mut self, context: &Context, analysis: Analysis, settings: &Settings) -> Result<()> {
        self.output.spare(&self.source)?;
        let (channels, about) = self.channels(context, analysis)?;
        let [series] = &channels[..] else {
            let sheet = analysis::cut_components(&channels, &about, settings)?;
            return self.output.deliver(context, &sheet);
        };
        let sheet = analysis::sheet(analysis, series, &about, settings)?;
        if matches!(analysis, Analysis::Spectrum | Analysis::Filter)
            && let Some(path) = self.output.take_table()
        {
            let (series, dialect) = (settings.apply(series)?, self.output.dialect);
            if analysis == Analysis::Filter {
                export::save_series(&series, about.simulated, dialect, context.lang, &path)?;
            } else {
                let table = analysis::spectrum_table(&series)?;
                export::save_tables(&[table], context.lang, dialect, &path)?;
            }
            announce(context, &path);
        }
        self.output.deliver(context, &sheet)
    }

    /// The one channel, or every component of a cut, with time counted from the first sample.
    fn channels(&self, context: &Context, analysis: Analysis) -> Result<(Vec<Series>, About)> {
        let source = self.reading.open(context, &self.source)?;
        let (mut channels, mut about) = match (analysis, &self.channel) {
            (Analysis::Events(Kind::Cut), None) => {
                let (trace, about) = source.trace()?;
                let each = (0..trace.channels.len()).map(|at| trace.series(at));
                (each.collect(), about)
            }
            (_, channel) => {
                let (series, about) = source.series(channel.as_deref())?;
                (vec![series], about)
            }
        };
        let starts = channels
            .iter()
            .filter_map(|series| series.time_s.first().copied());
        if let Some(origin_s) = starts.reduce(f64::min).filter(|origin_s| *origin_s != 0.0) {
            for series in &mut channels {
                analysis::count_from(series, origin_s);
            }
            about
                .remarks
                .notes
                .push(text!("analysis.shifted", time = origin_s));
        }
        Ok((channels, about))
    }
}
