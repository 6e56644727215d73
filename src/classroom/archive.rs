//! ZIP archives: a group's reports, and a backup for the browser to save.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use chrono::{Datelike, Local, Timelike};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{Group, Row};
use crate::lab::LabWork;
use crate::message::{Error, Lang, Result};
use crate::report::export::{Format, write_tables};
use crate::report::{docx, html};
use crate::store::{Store, write_atomically};

fn start(archive: &mut ZipWriter<&mut File>, name: &str, size: u64) -> io::Result<()> {
    let now = Local::now();
    let [month, day, hour, minute] =
        [now.month(), now.day(), now.hour(), now.minute()].map(|part| part as u8);
    let stamp = zip::DateTime::from_date_and_time(now.year() as u16, month, day, hour, minute, 0);
    let options = SimpleFileOptions::default().last_modified_time(stamp.unwrap_or_default());
    Ok(archive.start_file(name, options.large_file(size > u64::from(u32::MAX / 2)))?)
}

fn write_archive(
    path: &Path,
    fill: impl FnOnce(&mut ZipWriter<&mut File>) -> Result<()>,
) -> Result<()> {
    write_atomically(path, |file| {
        let mut archive = ZipWriter::new(file);
        fill(&mut archive)?;
        let finished = archive.finish().map(drop);
        finished.map_err(|cause| Error::writing(path, cause.into()))
    })
}

/// What the reports in an archive are.
#[derive(Debug, Clone, Copy, Default, clap::ValueEnum)]
pub enum Reports {
    #[default]
    Html,
    Docx,
}

/// The work's id keeps names distinct, and a user's words cannot make a path of one.
fn report_name(row: &Row, work: &LabWork, lang: Lang) -> String {
    let tidy = |words: &str| -> String {
        let keep = |sign: char| {
            if sign.is_alphanumeric() || " -".contains(sign) {
                sign
            } else {
                '_'
            }
        };
        words.chars().map(keep).take(64).collect()
    };
    let name = [&row.group, &row.student, &work.report_name(lang)].map(|words| tidy(words));
    name.join(" ").trim_start().to_owned()
}

/// The table as a workbook, and the report of each row, one in memory at a time.
pub fn save_reports(
    group: &Group,
    store: &Store,
    lang: Lang,
    reports: Reports,
    path: &Path,
    progress: &dyn Fn(u64),
) -> Result<()> {
    let render = |row: &Row, id: i64| -> Result<(String, Vec<u8>)> {
        let work = LabWork::load(store, id)?;
        let (name, report) = (report_name(row, &work, lang), work.report(store, lang)?);
        Ok(match reports {
            Reports::Html => (name + ".html", html(&report, lang)?.into_bytes()),
            Reports::Docx => (name + ".docx", docx(&report, lang)?),
        })
    };
    let failed = |cause| Error::writing(path, cause);
    write_archive(path, |archive| {
        let mut add = |name: &str, bytes: &[u8]| {
            start(archive, name, bytes.len() as u64)
                .and_then(|()| archive.write_all(bytes))
                .map_err(failed)
        };
        let mut workbook = Vec::new();
        write_tables(&group.workbook(), lang, Format::Xlsx, &mut workbook).map_err(failed)?;
        add(
            &format!("{}.xlsx", text!("group.file_name").render(lang)),
            &workbook,
        )?;
        for (row, done) in group.rows.iter().zip(1..) {
            if let Some(id) = row.id {
                let (name, bytes) = render(row, id).map_err(|error| error.within(&row.student))?;
                add(&name, &bytes)?;
            }
            progress(done);
        }
        Ok(())
    })
}

/// What `udm backup` makes, packed. Unpacked, it is a data folder.
pub fn save_backup(store: &Store, path: &Path) -> Result<()> {
    let failed = |cause| Error::writing(path, cause);
    let scratch = tempfile::tempdir().map_err(failed)?;
    let folder = store.back_up(scratch.path())?;
    write_archive(path, |archive| pack(archive, &folder, "").map_err(failed))
}

fn pack(archive: &mut ZipWriter<&mut File>, folder: &Path, prefix: &str) -> io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            pack(archive, &entry.path(), &format!("{name}/"))?;
        } else {
            start(archive, &name, entry.metadata()?.len())?;
            io::copy(&mut File::open(entry.path())?, archive)?;
        }
    }
    Ok(())
}
