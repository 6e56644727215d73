//! `udm check`, `udm backup`, `udm restore`, `udm salvage` and `udm merge`.

use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::ProgressBar;
use serde_json::{Value, json};

use crate::cli::Context;
use crate::message::{ErrorKind, Result, Text};
use crate::sheet::{Sheet, Tone};
use crate::station::Daemon;
use crate::store::{Merged, Store};

#[derive(Args)]
pub struct Backup {
    /// A new or empty folder; in any other, a dated folder is made [default: the current one]
    folder: Option<PathBuf>,
    /// The same as FOLDER
    #[arg(short, long, value_name = "FOLDER", conflicts_with = "folder")]
    output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Restore {
    /// A backup (a folder, a .zip or a copied udm.sqlite), or a folder of backups, whose newest is taken
    backup: PathBuf,
}

#[derive(Args)]
pub struct Salvage {
    /// A new or empty folder
    #[arg(value_name = "DEST")]
    destination: PathBuf,
}

#[derive(Args)]
pub struct Merge {
    /// The other benches' data folders, their backups (as folders or .zip), or folders that hold backups
    #[arg(required = true, value_name = "FOLDER")]
    sources: Vec<PathBuf>,
}

/// Shown only on a terminal.
fn with_progress<T>(work: impl FnOnce(&dyn Fn(usize, usize)) -> T) -> T {
    let bar = ProgressBar::no_length();
    let outcome = work(&|done, total| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    });
    bar.finish_and_clear();
    outcome
}

pub fn check(context: &Context) -> Result<()> {
    let store = Store::open_existing(&context.data_folder()?)?;
    let findings = with_progress(|progress| store.check(progress));
    let damaged = findings.damaged.iter().map(|damaged| {
        text!(
            "check.damaged_block",
            id = damaged.recording,
            block = damaged.block,
            start = damaged.gap.span.start_s,
            end = damaged.gap.span.end_s
        )
    });
    let problems: Vec<Text> = damaged.chain(findings.problems.iter().cloned()).collect();
    let mut sheet = Sheet::new(text!("check.title", folder = store.folder()));
    sheet.fact(text!("check.recordings"), findings.recordings);
    sheet.fact(text!("check.blocks"), findings.blocks);
    sheet.fact(text!("check.works"), findings.works);
    match problems.is_empty() {
        true => sheet.pass(text!("check.sound")),
        false => sheet.fail(text!("check.unsound"), problems.clone()),
    }
    let worded: Vec<String> = problems.iter().map(|it| it.render(context.lang)).collect();
    let document = json!({
        "ok": problems.is_empty(),
        "recordings": findings.recordings,
        "blocks": findings.blocks,
        "works": findings.works,
        "damaged": findings.damaged,
        "problems": worded,
    });
    context.show_as(&sheet, &document)?;
    match problems.len() {
        0 => Ok(()),
        count => Err(fault!("check.failed", count)),
    }
}

impl Backup {
    pub fn run(self, context: &Context) -> Result<()> {
        let store = Store::open_existing(&context.data_folder()?)?;
        let place = self.folder.or(self.output).unwrap_or_else(|| ".".into());
        let folder = store.back_up(&place)?;
        let done = text!("backup.done", folder = folder.as_path());
        let document = json!({"path": folder.to_string_lossy()});
        context.tell(done, &document)
    }
}

impl Restore {
    pub fn run(self, context: &Context) -> Result<()> {
        let folder = context.data_folder()?;
        let _no_station_starts = Daemon::claim(&folder).map_err(|error| match error.kind {
            ErrorKind::Conflict => fault!("store.open_elsewhere").of_kind(error.kind),
            _ => error,
        })?;
        let restored = Store::restore(&self.backup, &folder)?;
        let mut sheet = Sheet::new(text!("restore.title", folder = folder.as_path()));
        sheet.fact(text!("check.recordings"), restored.recordings);
        sheet.fact(text!("check.works"), restored.works);
        let mut document = json!(restored);
        document["replaced"] = json!(restored.replaced.as_deref().map(Path::to_string_lossy));
        if let Some(replaced) = &restored.replaced {
            sheet.note(text!("restore.replaced", folder = replaced.as_path()));
        }
        context.show_as(&sheet, &document)
    }
}

impl Salvage {
    pub fn run(self, context: &Context) -> Result<()> {
        let (damaged, new) = (context.data_folder()?, self.destination.as_path());
        let salvaged = with_progress(|progress| Store::salvage(&damaged, new, progress))?;
        let mut sheet = Sheet::new(text!("salvage.title", folder = new));
        sheet.fact(text!("check.recordings"), salvaged.recordings);
        sheet.fact(text!("salvage.whole"), salvaged.whole);
        sheet.fact(text!("check.works"), salvaged.works);
        let losses: Vec<Text> = (salvaged.lost.iter().map(|loss| loss.message.clone())).collect();
        let mut document = json!(salvaged);
        document["path"] = json!(new.to_string_lossy());
        for (at, loss) in losses.iter().enumerate() {
            document["lost"][at]["message"] = loss.render(context.lang).into();
        }
        match losses.is_empty() {
            true => sheet.verdict(Tone::Good, text!("salvage.all"), losses),
            false => sheet.fail(text!("salvage.lost"), losses),
        }
        sheet.note(text!("salvage.next", folder = new));
        context.show_as(&sheet, &document)
    }
}

impl Merge {
    pub fn run(self, context: &Context) -> Result<()> {
        let store = context.store()?;
        let mut merged = Merged::default();
        for source in &self.sources {
            with_progress(|progress| store.merge(source, &mut merged, progress))?;
        }
        let mut sheet = Sheet::new(text!("merge.title", folder = store.folder()));
        sheet.fact(text!("merge.recordings"), merged.recordings);
        if merged.extended > 0 {
            sheet.fact(text!("merge.extended"), merged.extended);
        }
        sheet.fact(text!("merge.works"), merged.works);
        sheet.fact(text!("merge.entries"), merged.entries);
        sheet.fact(text!("merge.students"), merged.students);
        if merged.running > 0 {
            sheet.warn(text!("merge.running", count = merged.running));
        }
        if merged.damaged > 0 {
            sheet.warn(text!("merge.damaged", count = merged.damaged));
        }
        if let Value::Object(figures) = json!(merged) {
            sheet.data = figures;
        }
        context.show(&sheet)?;
        match merged.unreadable {
            0 => Ok(()),
            count => Err(fault!("merge.unreadable", count)),
        }
    }
}
