//! Where the sheet of an analysis, a fit, a calculation or a calibration is saved.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::cli::Context;
use crate::message::Result;
use crate::report::{self, export::Dialect};
use crate::sheet::Sheet;

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct OutputArgs {
    /// Save the plot as .svg or .png; further plots add their own names to this one
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Save the result: a report as .docx or .html, or its numbers as .csv or .xlsx
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of CSV
    #[arg(long, default_value = "standard")]
    pub dialect: Dialect,
}

impl OutputArgs {
    /// A slip of the hand must not replace a measurement with its analysis.
    pub fn spare(&self, source: &Path) -> Result<()> {
        let is_source = |path: &&PathBuf| {
            (path.canonicalize())
                .is_ok_and(|path| source.canonicalize().is_ok_and(|own| own == path))
        };
        match self.output.iter().chain(&self.plot).find(is_source) {
            Some(path) => Err(fault!("analysis.overwrites", path = &**path).bad_usage()),
            None => Ok(()),
        }
    }

    pub fn check_report_name(&self) -> Result<()> {
        self.output
            .as_deref()
            .map_or(Ok(()), report::check_sheet_name)
    }

    /// Takes over the output file if it is a table rather than a report.
    pub fn take_table(&mut self) -> Option<PathBuf> {
        (self.output).take_if(|path| report::export::Format::of(path, self.dialect).is_ok())
    }

    /// Saves what was asked for, and then prints the sheet.
    pub fn deliver(&self, context: &Context, sheet: &Sheet) -> Result<()> {
        if let Some(path) = &self.plot {
            for path in report::save_figures(sheet, context.lang, path)? {
                announce(context, &path);
            }
        }
        if let Some(path) = &self.output {
            report::save_sheet(sheet, context.lang, self.dialect, path)?;
            announce(context, path);
        }
        if context.json {
            sheet.warnings().for_each(|warning| context.say(warning));
        }
        context.show(sheet)
    }
}

pub fn announce(context: &Context, path: &Path) {
    context.say(&text!("analysis.saved", path));
}

/// A number as a person types it, with a decimal point or comma.
pub fn number(typed: &str) -> Result<f64, String> {
    crate::quantity::parse_number(typed).ok_or_else(|| "not a number".to_owned())
}
