//! The options of every command that reads a file or a recording.

use std::path::Path;

use clap::Args;

use crate::analysis::source::{SourceOptions, TraceSource};
use crate::calibration::Calibration;
use crate::cli::Context;
use crate::import::{self, TimeOptions};
use crate::message::Result;
use crate::store::{CalibrationStore, View};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct ViewArgs {
    /// Take the values as they were recorded, without a calibration
    #[arg(long, conflicts_with = "calibration")]
    raw: bool,
    /// Read under another calibration: its file, or its name on this bench
    #[arg(long, value_name = "FILE")]
    calibration: Option<String>,
}

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct SourceArgs {
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    time: TimeOptions,
    #[command(flatten)]
    table: import::Options,
}

impl ViewArgs {
    pub fn view(&self, context: &Context) -> Result<View> {
        Ok(match &self.calibration {
            Some(name) => View::Under(find_calibration(context, name)?),
            None if self.raw => View::Raw,
            None => View::Own,
        })
    }
}

impl SourceArgs {
    /// `source` is a recording's id or a file.
    pub fn open(&self, context: &Context, source: impl AsRef<Path>) -> Result<TraceSource> {
        let options = SourceOptions {
            table: self.table.clone(),
            time: self.time.clone(),
            view: self.view.view(context)?,
        };
        TraceSource::open(source.as_ref(), || context.data_folder(), options)
    }
}

pub fn find_calibration(context: &Context, name: &str) -> Result<Calibration> {
    match Path::new(name).is_file() || name.contains(['/', '\\']) {
        true => CalibrationStore::read(Path::new(name)),
        false => Ok(CalibrationStore::new(&context.data_folder()?).get(name)?.1),
    }
}
