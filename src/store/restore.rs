//! Puts a backup in the place of a data folder's store, keeping what was there.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags};
use serde::Serialize;

use super::Store;
use super::backup::{FOLDERS, backups_in, dated_folder, draft_folder, unpacked};
use super::database::FILE_NAME;
use crate::message::{Error, Result};

#[derive(Debug, Serialize)]
pub struct Restored {
    pub recordings: usize,
    pub works: usize,
    /// The data folder that now holds what was replaced.
    #[serde(skip)]
    pub replaced: Option<PathBuf>,
}

impl Store {
    /// `place` is a backup, its archive, a store file, or a folder of backups, whose newest is taken.
    pub fn restore(place: &Path, data_folder: &Path) -> Result<Restored> {
        let failed = |cause| Error::writing(data_folder, cause);
        fs::create_dir_all(data_folder).map_err(failed)?;
        let archive = unpacked(place, data_folder)?;
        let newest = backups_in(place).into_iter().next();
        let source = match (&archive, newest) {
            (Some(folder), _) => folder.path().to_owned(),
            (None, Some(newest)) if !place.join(FILE_NAME).exists() => newest,
            _ => place.to_owned(),
        };
        let draft = draft_folder(data_folder).map_err(failed)?;
        Self::open_existing(&source)?.back_up(draft.path())?;
        let findings = Self::open(draft.path())?.check(|_, _| {});
        if findings.damaged.len() + findings.problems.len() > 0 {
            return Err(fault!("store.backup_damaged", path = place));
        }
        if is_in_use(&data_folder.join(FILE_NAME)) {
            return Err(fault!("store.open_elsewhere").conflict());
        }

        // The log leaves first and the store comes last, so that the two never meet.
        let mut old = ["-wal", "-shm", "-journal", ""]
            .map(|suffix| format!("{FILE_NAME}{suffix}"))
            .to_vec();
        let mut folders = FOLDERS.to_vec();
        folders.retain(|name| draft.path().join(name).exists());
        old.extend(folders.iter().map(|name| name.to_string()));
        old.retain(|name| data_folder.join(name).exists());
        let replaced = (!old.is_empty()).then(|| dated_folder(data_folder, "replaced-"));
        let replaced = replaced.transpose().map_err(failed)?;
        let shift = |name: &str, from: &Path, to: &Path| {
            fs::rename(from.join(name), to.join(name)).map_err(failed)
        };
        if let Some(replaced) = &replaced {
            (old.iter()).try_for_each(|name| shift(name, data_folder, replaced))?;
        }
        (folders.iter()).try_for_each(|name| shift(name, draft.path(), data_folder))?;
        shift(FILE_NAME, draft.path(), data_folder)?;
        let _ = fs::File::open(data_folder).and_then(|folder| folder.sync_all());
        Ok(Restored {
            recordings: findings.recordings,
            works: findings.works,
            replaced,
        })
    }
}

/// Whether any program has the file open. It may be damaged, and is not changed.
fn is_in_use(file: &Path) -> bool {
    let read_alone = || {
        let connection = Connection::open_with_flags(file, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        connection.busy_timeout(Duration::from_millis(500))?;
        connection.pragma_update(None, "locking_mode", "EXCLUSIVE")?;
        connection.query_row("PRAGMA schema_version", [], |_| Ok(()))
    };
    read_alone().is_err_and(|cause| cause.sqlite_error_code() == Some(ErrorCode::DatabaseBusy))
}
