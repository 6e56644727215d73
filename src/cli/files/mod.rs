//! `udm inspect`, `udm import` and `udm export`.

mod arguments;

use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

pub use arguments::{SourceArgs, find_calibration};

use super::Context;
use crate::analysis::source::{file_name, store_file};
use crate::app::inspection::inspect;
use crate::import::{self, Input, TimeOptions};
use crate::message::Result;
use crate::report::{self, export};
use crate::sheet::Sheet;
use arguments::ViewArgs;

#[derive(Args)]
pub struct Inspect {
    file: PathBuf,
    #[command(flatten)]
    time: TimeOptions,
    #[command(flatten)]
    table: import::Options,
}

#[derive(Args)]
pub struct Import {
    file: PathBuf,
    /// The file holds counts: read it under this calibration from now on
    #[arg(long, value_name = "FILE")]
    calibration: Option<String>,
    #[command(flatten)]
    time: TimeOptions,
    #[command(flatten)]
    table: import::Options,
}

#[derive(Args)]
pub struct Export {
    /// The recording, as `udm list` numbers it
    id: i64,
    /// The file to write; .csv, .xlsx or .parquet picks the format
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The kind of CSV
    #[arg(long, default_value = "standard")]
    dialect: export::Dialect,
    #[command(flatten)]
    view: ViewArgs,
}

impl Inspect {
    pub fn run(self, context: &Context) -> Result<()> {
        let file = (&*file_name(&self.file), Input::File(self.file));
        context.show(&inspect(file, (&self.table, &self.time), context.lang)?)
    }
}

impl Import {
    pub fn run(self, context: &Context) -> Result<()> {
        let calibration = self
            .calibration
            .map(|name| find_calibration(context, &name))
            .transpose()?;
        let name = file_name(&self.file);
        let (recording, about) = store_file(
            |new| context.store()?.begin_import(new),
            (&name, Input::File(self.file)),
            (&self.table, &self.time),
            calibration,
            context.lang,
        )?;
        let mut sheet = Sheet::new(text!(
            "import.done",
            name,
            id = recording.id,
            samples = recording.samples
        ));
        sheet.set("id", recording.id);
        sheet.set("samples", recording.samples);
        sheet.set("rejected", recording.rejected);
        sheet.set("channels", &recording.origin.channels);
        about.tell(&mut sheet);
        about
            .remarks
            .notes
            .iter()
            .for_each(|note| context.say(note));
        conclude(context, &sheet)
    }
}

impl Export {
    pub fn run(self, context: &Context) -> Result<()> {
        let store = context.store()?;
        let reader = store.read(self.id, &self.view.view(context)?, None)?;
        let sheet = with_progress(reader.recording.samples, |progress| {
            export::save_recording(reader, self.dialect, context.lang, &self.output, progress)
        })?;
        if self.output == Path::new("/dev/stdout") {
            sheet.warnings().for_each(|warning| context.say(warning));
            return Ok(());
        }
        conclude(context, &sheet)
    }
}

/// The bar is drawn on stderr, and only if that is a terminal.
pub fn with_progress<T>(length: u64, work: impl FnOnce(&dyn Fn(u64)) -> T) -> T {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3} %");
    let bar =
        ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let outcome = work(&|done| bar.set_position(done));
    bar.finish_and_clear();
    outcome
}

/// Warnings go to stderr even beside JSON, so that no script's user misses them.
pub fn conclude(context: &Context, sheet: &Sheet) -> Result<()> {
    sheet.warnings().for_each(|warning| context.say(warning));
    context.tell(sheet.title.clone(), &report::json(sheet, context.lang))
}
