//! A copy of the data folder as it stands at one moment, made while recording goes on.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};
use tempfile::TempDir;
use zip::ZipArchive;
use zip::result::ZipError;

use super::Store;
use super::database::FILE_NAME;
use crate::message::{Error, Result};

const PREFIX: &str = "udm-backup-";
pub const LABS: &str = "labs";
/// The folders of files that go with a store. The bench file is among the calibrations.
pub(super) const FOLDERS: [&str; 2] = ["calibrations", LABS];

impl Store {
    /// Makes a data folder at `place`, or a dated one inside it if `place` already holds something.
    /// It appears whole or not at all. Gives the folder's path.
    pub fn back_up(&self, place: &Path) -> Result<PathBuf> {
        let failed = |cause| Error::writing(place, cause);
        let place = std::path::absolute(place).map_err(failed)?;
        if place.is_file() {
            return Err(fault!("store.backup_over_file", path = place.as_path()));
        }
        fs::create_dir_all(&place).map_err(failed)?;
        let is_empty = fs::read_dir(&place).map_err(failed)?.next().is_none();
        let draft = draft_folder(&place).map_err(failed)?;
        let copied = self.copy_database(&draft.path().join(FILE_NAME));
        copied.map_err(|error| error.within(place.as_path()))?;
        copy_folders(self.folder(), draft.path())?;

        let folder = if is_empty {
            place.clone()
        } else {
            dated_folder(&place, PREFIX).map_err(failed)?
        };
        move_store(draft.path(), &folder)?;
        Ok(folder)
    }

    fn copy_database(&self, file: &Path) -> Result<()> {
        let mut copy = Connection::open(file)?;
        // In one step, because a copy made in several starts over at each commit of the recorder.
        if Backup::new(&self.connection, &mut copy)?.step(-1)? != StepResult::Done {
            return Err(fault!("store.busy"));
        }
        // This marks it as a file to which no log belongs.
        copy.query_row("PRAGMA journal_mode = DELETE", [], |_| Ok(()))?;
        Ok(copy.close().map_err(|(_, cause)| cause)?)
    }
}

/// The store comes last: a folder that has it is whole.
pub(super) fn move_store(draft: &Path, folder: &Path) -> Result<()> {
    for name in FOLDERS.into_iter().chain([FILE_NAME]) {
        if draft.join(name).exists() {
            fs::rename(draft.join(name), folder.join(name))
                .map_err(|cause| Error::writing(folder, cause))?;
        }
    }
    // Windows cannot open a folder, and needs no such step.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// The dated backups in a folder, the newest first.
pub(super) fn backups_in(place: &Path) -> Vec<PathBuf> {
    let mut names = names_in(place).unwrap_or_default();
    names.retain(|name| name.as_encoded_bytes().starts_with(PREFIX.as_bytes()));
    names.sort();
    let folders = names.iter().rev().map(|name| place.join(name));
    folders
        .filter(|folder| folder.join(FILE_NAME).is_file())
        .collect()
}

/// A backup that the page packed, in a folder that lasts as long as the result.
/// Nothing if `place` is not an archive.
pub(super) fn unpacked(place: &Path, scratch: &Path) -> Result<Option<TempDir>> {
    let archive = File::open(place).ok().filter(|_| place.is_file());
    let Some(mut archive) = archive.filter(|mut file| {
        let mut mark = [0; 2];
        file.read_exact(&mut mark).is_ok() && mark == *b"PK"
    }) else {
        return Ok(None);
    };
    let damaged =
        |cause: ZipError| fault!("store.bad_archive", cause = cause.to_string()).within(place);
    let mut archive = ZipArchive::new(&mut archive).map_err(damaged)?;
    archive.by_name(FILE_NAME).map_err(damaged)?;
    let failed = |cause| Error::writing(scratch, cause);
    let folder = draft_folder(scratch).map_err(failed)?;
    for index in 0..archive.len() {
        let mut packed = archive.by_index(index).map_err(damaged)?;
        let is_ours = |name: &PathBuf| {
            name == Path::new(FILE_NAME)
                || FOLDERS
                    .iter()
                    .any(|folder| name.parent() == Some(Path::new(folder)))
        };
        let Some(name) = (packed.enclosed_name()).filter(|name| packed.is_file() && is_ours(name))
        else {
            continue;
        };
        let path = folder.path().join(name);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .map_err(failed)?;
        let mut file = File::create_new(path).map_err(failed)?;
        std::io::copy(&mut packed, &mut file).map_err(|cause| match cause.kind() {
            std::io::ErrorKind::StorageFull => failed(cause),
            _ => damaged(cause.into()),
        })?;
    }
    Ok(Some(folder))
}

pub(super) fn draft_folder(parent: &Path) -> std::io::Result<TempDir> {
    tempfile::Builder::new()
        .prefix(".udm-")
        .suffix(".part")
        .tempdir_in(parent)
}

pub(super) fn dated_folder(place: &Path, prefix: &str) -> std::io::Result<PathBuf> {
    let name = format!("{prefix}{}", chrono::Local::now().format("%Y-%m-%d-%H%M%S"));
    let mut folder = place.join(&name);
    let mut number = 1;
    loop {
        match fs::create_dir(&folder) {
            Err(cause) if cause.kind() == std::io::ErrorKind::AlreadyExists => number += 1,
            created => return created.map(|()| folder),
        }
        folder = place.join(format!("{name}-{number}"));
    }
}

fn names_in(folder: &Path) -> Result<Vec<std::ffi::OsString>> {
    let names = || -> std::io::Result<_> {
        fs::read_dir(folder)?
            .map(|entry| Ok(entry?.file_name()))
            .collect()
    };
    names().map_err(|cause| Error::reading(folder, cause))
}

pub(super) fn copy_folders(data_folder: &Path, backup: &Path) -> Result<()> {
    (FOLDERS.iter()).try_for_each(|name| copy_folder(data_folder.join(name), backup.join(name)))
}

fn copy_folder(from: PathBuf, to: PathBuf) -> Result<()> {
    if !from.exists() {
        return Ok(());
    }
    fs::create_dir(&to).map_err(|cause| Error::writing(&to, cause))?;
    for name in names_in(&from)? {
        let (source, copy) = (from.join(&name), to.join(&name));
        // Hidden files are drafts that may vanish at any moment.
        if source.is_file() && !name.as_encoded_bytes().starts_with(b".") {
            let mut source = File::open(&source).map_err(|cause| Error::reading(&source, cause))?;
            let written = File::create_new(&copy).and_then(|mut file| {
                std::io::copy(&mut source, &mut file)?;
                file.sync_all()
            });
            written.map_err(|cause| Error::writing(&copy, cause))?;
        }
    }
    Ok(())
}
