//! `udm inspect`, `udm import` and `udm export`.

mod arguments;

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};

pub use arguments::{SourceArgs, TableArgs, TimeArgs, find_calibration};

use super::Context;
use crate::analysis::source::{file_name, store_file};
use crate::app::inspection::inspect;
use crate::import::Input;
use crate::message::{Result, Text};
use crate::report::{self, export};
use crate::sheet::Sheet;
use crate::store::Store;
use arguments::ViewArgs;

#[derive(Subcommand)]
pub enum Command {
    /// Show what is read from a file, and keep nothing
    Inspect(Inspect),
    /// Keep a file as a recording: CSV and other text, XLSX, XLS, ODS, Parquet, TenzoDin
    Import(Import),
    /// Save a recording as CSV, XLSX or Parquet
    Export(Export),
}

#[derive(Args)]
pub struct Inspect {
    file: PathBuf,
    #[command(flatten)]
    time: TimeArgs,
    #[command(flatten)]
    table: TableArgs,
}

#[derive(Args)]
pub struct Import {
    file: PathBuf,
    /// The file holds counts: read it under this calibration from now on
    #[arg(long, value_name = "FILE")]
    calibration: Option<String>,
    #[command(flatten)]
    time: TimeArgs,
    #[command(flatten)]
    table: TableArgs,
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

impl Command {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Inspect(inspect) => inspect.run(context),
            Self::Import(import) => import.run(context),
            Self::Export(export) => export.run(context),
        }
    }
}

impl Inspect {
    fn run(self, context: &Context) -> Result<()> {
        let (options, time) = (self.table.options(), self.time.options());
        let file = (&*file_name(&self.file), Input::File(self.file));
        context.show(&inspect(file, (&options, &time), context.lang)?)
    }
}

impl Import {
    fn run(self, context: &Context) -> Result<()> {
        let calibration = self
            .calibration
            .map(|name| find_calibration(context, &name))
            .transpose()?;
        let name = file_name(&self.file);
        let (recording, about) = store_file(
            |new| Store::open(&context.data_folder()?)?.begin_import(new),
            (&name, Input::File(self.file)),
            (&self.table.options(), &self.time.options()),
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
    fn run(self, context: &Context) -> Result<()> {
        let store = Store::open(&context.data_folder()?)?;
        let reader = store.read(self.id, &self.view.view(context)?, None)?;
        let bar = progress_bar(reader.recording.samples);
        let saved =
            export::save_recording(reader, self.dialect, context.lang, &self.output, &|done| {
                bar.set_position(done)
            });
        bar.finish_and_clear();
        let sheet = saved?;
        if self.output == Path::new("/dev/stdout") {
            sheet.warnings().for_each(|warning| context.say(warning));
            return Ok(());
        }
        conclude(context, &sheet)
    }
}

/// Drawn on stderr, and only if that is a terminal.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3} %");
    ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Warnings go to stderr even beside JSON, so that no script's user misses them.
pub fn conclude(context: &Context, sheet: &Sheet) -> Result<()> {
    sheet.warnings().for_each(|warning| context.say(warning));
    context.print(
        &Text::render(&sheet.title, context.lang),
        &report::json(sheet, context.lang),
    )
}
