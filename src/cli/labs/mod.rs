//! `udm demo`, `udm lab` and `udm report`.

mod blank;
mod demo;
mod files;

pub use demo::DemoArgs;

use std::path::PathBuf;

use clap::Args;

use super::Context;
use super::instructor::GroupArgs;
use crate::lab::{LabWork, Labs, run_worksheet};
use crate::message::{Result, Text};
use crate::report::export::Dialect;
use crate::report::{check_sheet_name, save_sheet};
use crate::sheet::{Part, Sheet, Table, Tone};

#[derive(Args)]
pub struct LabArgs {
    /// magnet, tap, collet, holder, modular, cutting, or one of your own; without it, the labs are listed
    name: Option<String>,
    /// The filled-in worksheet (TOML)
    #[arg(conflicts_with_all = ["blank", "example", "variant"])]
    worksheet: Option<PathBuf>,
    /// Print a commented blank worksheet
    #[arg(long, requires = "name")]
    blank: bool,
    /// The variant to put in the blank worksheet
    #[arg(long, value_name = "N", requires = "name")]
    variant: Option<u32>,
    /// Print a worksheet with made-up readings, which runs as it stands
    #[arg(long, requires = "name", conflicts_with_all = ["blank", "variant"])]
    example: bool,
    /// Write a commented lab file to start from, in the data folder's labs or as -o says
    #[arg(long, value_name = "NAME", conflicts_with_all = ["name", "check"])]
    new: Option<String>,
    /// Check a lab file, given by its path or its lab's name, and print every variant's results
    #[arg(long, value_name = "FILE", conflicts_with = "name")]
    check: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

#[derive(Args)]
pub struct Output {
    /// Save to this file: .docx, .html, .csv or .xlsx, or a lab work's plots as .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How CSV is spelled
    #[arg(long, value_enum, default_value_t)]
    dialect: Dialect,
}

#[derive(Args)]
pub struct Report {
    /// The lab work's number
    id: Option<i64>,
    #[command(flatten)]
    group: GroupArgs,
    #[command(flatten)]
    output: Output,
}

impl Report {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self { id, group, output } = self;
        let Some(id) = id else {
            return group.run(context, output.output.as_deref(), output.dialect);
        };
        let store = context.store()?;
        let report = LabWork::load(&store, id)?.report(&store, context.lang)?;
        output.deliver(context, &report)
    }
}

impl Output {
    /// A saved report is not printed as well, but its warnings and its JSON are.
    fn deliver(&self, context: &Context, report: &Sheet) -> Result<()> {
        if context.json {
            (report.doubts.iter()).for_each(|doubt| context.say(&doubt.message));
        }
        let Some(path) = &self.output else {
            return context.show(report);
        };
        save_sheet(report, context.lang, self.dialect, path)?;
        context.say(&text!("lab.saved", path = path.as_path()));
        let mut brief = report.clone();
        brief
            .parts
            .retain(|part| matches!(part, Part::Verdict { .. } | Part::Notice(Tone::Warning, _)));
        context.show(&brief)
    }
}

impl LabArgs {
    pub fn run(self, context: &Context) -> Result<()> {
        if let Some(name) = &self.new {
            return files::create(context, name, self.output.output.as_deref());
        }
        if let Some(file) = &self.check {
            return self.output.deliver(context, &files::check(context, file)?);
        }
        let labs = Labs::load(&context.data_folder()?);
        let Some(name) = &self.name else {
            return list(context, &labs);
        };
        let lab = labs.find(name)?;
        let Some(worksheet) = &self.worksheet else {
            let text = if self.example {
                lab.example.to_owned()
            } else {
                blank::worksheet(&lab, self.variant, context.lang)?
            };
            return blank::deliver(context, &text, self.output.output.as_deref());
        };
        if let Some(path) = &self.output.output {
            check_sheet_name(path)?;
        }
        let store = context.store()?;
        let (work, remarks) = run_worksheet(&store, &lab, worksheet, context.lang)?;
        remarks.iter().for_each(|remark| context.say(remark));
        context.say(&text!("lab.stored_as", id = work.work.id));
        self.output
            .deliver(context, &work.report(&store, context.lang)?)?;
        let questions = work.questions();
        if (questions.iter()).any(|asked| !asked.doubts.is_empty() && !asked.offers.is_empty()) {
            context.say(&text!("lab.alternative.in_worksheet"));
        }
        Ok(())
    }
}

fn list(context: &Context, labs: &Labs) -> Result<()> {
    labs.faults().for_each(|fault| context.say(&fault));
    let (labs, mut sheet) = (labs.all(), Sheet::new(text!("lab.list_title")));
    let table = Table::of(Text::empty(), &labs)
        .column(text!("demo.lab"), |lab| &lab.name)
        .column(Text::empty(), |lab| &lab.wording.title);
    sheet.table(table);
    let listed = labs.iter().map(|lab| lab.json(context.lang));
    context.show_as(&sheet, &listed.collect())
}
