//! `udm analyze`.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::output::{OutputArgs, announce, number};
use crate::analysis::{self, Analysis, Settings};
use crate::app::analyses::Subject;
use crate::cli::Context;
use crate::cli::files::SourceArgs;
use crate::message::Result;
use crate::report::export;
use crate::signal::EventKind;

#[derive(Subcommand)]
pub enum Analyze {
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

impl Analyze {
    pub fn run(self, context: &Context) -> Result<()> {
        let events = |kind, events: Events| (Analysis::Events(kind), events.common, events.no_zero);
        let (analysis, common, no_zero) = match self {
            Self::Stats(common) => (Analysis::Stats, common, false),
            Self::Spectrum(common) => (Analysis::Spectrum, common, false),
            Self::Filter(common) => (Analysis::Filter, common, false),
            Self::Slip(options) => events(EventKind::Slip, options),
            Self::Trip(options) => events(EventKind::Trip, options),
            Self::Steps(options) => events(EventKind::Steps, options),
            Self::Cut(options) => events(EventKind::Cut, options),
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
        let source = self.reading.open(context, &self.source)?;
        let mut subject = Subject::read(source, analysis, self.channel.as_deref())?;
        subject.count_from_start();
        let sheet = subject.sheet(settings)?;
        if matches!(analysis, Analysis::Spectrum | Analysis::Filter)
            && let Some(path) = self.output.take_table()
        {
            let (series, dialect) = (settings.apply(&subject.channels[0])?, self.output.dialect);
            if analysis == Analysis::Filter {
                export::save_series(
                    &series,
                    subject.about.simulated,
                    dialect,
                    context.lang,
                    &path,
                )?;
            } else {
                let table = analysis::spectrum_table(&series)?;
                export::save_tables(&[table], context.lang, dialect, &path)?;
            }
            announce(context, &path);
        }
        self.output.deliver(context, &sheet)
    }
}
