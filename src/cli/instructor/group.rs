//! `udm report --group`: the group's table, or all its reports.

use std::path::Path;

use chrono::NaiveDate;
use clap::Args;

use crate::classroom::{Group, Reports, class, parse_day};
use crate::cli::Context;
use crate::cli::files::with_progress;
use crate::message::{Result, Text};
use crate::report::export::Dialect;
use crate::store::WorkFilter;

#[derive(Args)]
#[command(about = None, long_about = None)]
#[group(conflicts_with = "id")]
pub struct GroupArgs {
    /// A group's table instead: -o takes .csv, .xlsx, .parquet, .html, or .zip for every report
    #[arg(long)]
    group: Option<String>,
    /// The table of all groups
    #[arg(long, conflicts_with = "group")]
    all: bool,
    /// Only this lab
    #[arg(long)]
    lab: Option<String>,
    /// Only works begun on this day or later: 2026-03-01 or 01.03.2026
    #[arg(long, value_name = "DAY", value_parser = parse_day)]
    from: Option<NaiveDate>,
    /// Only works begun on this day or earlier
    #[arg(long, value_name = "DAY", value_parser = parse_day)]
    to: Option<NaiveDate>,
    /// What the reports in a .zip are [default: html]
    #[arg(long, value_enum, value_name = "KIND", requires = "output")]
    reports: Option<Reports>,
}

impl GroupArgs {
    pub fn run(self, context: &Context, output: Option<&Path>, dialect: Dialect) -> Result<()> {
        let filter = WorkFilter {
            group: self.group,
            lab: self.lab,
            from: self.from,
            to: self.to,
        };
        if filter == WorkFilter::default() && !self.all {
            return Err(fault!("group.which").bad_usage());
        }
        let store = context.store()?;
        let group = Group::load(&store, &filter)?;
        // Beside a saved file only the warnings are shown.
        let mut sheet = match (context.json, output.is_some()) {
            (true, _) => group.figures(context.lang),
            (false, true) => group.overview(),
            (false, false) => group.printable(),
        };
        if group.rows.is_empty() && sheet.warnings().next().is_none() {
            let known = class::working_groups(&store)?;
            return Err(match known.is_empty() {
                true => fault!("group.no_works_yet"),
                false => fault!("group.no_works", known = Text::join(known, ", ")),
            });
        }
        let Some(path) = output else {
            return context.show(&sheet);
        };
        let reports = self.reports.unwrap_or_default();
        with_progress(group.rows.len() as u64, |progress| {
            group.save(&store, context.lang, dialect, reports, path, progress)
        })?;
        sheet.title = text!("export.done", path, samples = group.rows.len());
        sheet.set("file", path.to_string_lossy());
        crate::cli::files::conclude(context, &sheet)
    }
}
