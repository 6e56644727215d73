//! SQLite's log, `udm.sqlite-wal`: keeping it empty, and keeping a stale one off a restored file.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::Store;
use crate::message::{Error, Result};

const FOLD_EVERY: Duration = Duration::from_millis(400);

/// The file that SQLite keeps beside `file` under this suffix.
pub(super) fn companion(file: &Path, suffix: &str) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub(super) fn has_log(file: &Path) -> bool {
    (companion(file, "-wal").metadata()).is_ok_and(|log| log.len() > 0)
}

/// Whether a file that begins so was closed with no log, as a backup is.
pub(super) fn is_logless(header: &[u8]) -> bool {
    header.starts_with(b"SQLite format 3\0") && header.get(18..20) == Some(&[1, 1])
}

/// A log beside a backup belongs to the file that the backup was copied over. SQLite cannot tell,
/// and would write its pages into the backup.
pub(super) fn set_stale_log_aside(file: &Path) -> Result<()> {
    // Closing any handle of a file drops all of this process's locks on it, so the header is read
    // only before the first connection.
    static SEEN: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    let folder = file.parent().and_then(|folder| folder.canonicalize().ok());
    let real = || Some(folder?.join(file.file_name()?));
    let real = file.canonicalize().ok().or_else(real).unwrap_or_default();
    let mut seen = SEEN.lock().unwrap_or_else(PoisonError::into_inner);
    if seen.contains(&real) {
        return Ok(());
    }
    let mut header = [0; 20];
    if has_log(file)
        && (File::open(file).and_then(|mut file| file.read_exact(&mut header))).is_ok()
        && is_logless(&header)
    {
        let aside = companion(file, "-wal.stale");
        fs::rename(companion(file, "-wal"), &aside)
            .map_err(|cause| Error::writing(&aside, cause))?;
    }
    seen.insert(real);
    Ok(())
}

impl Store {
    /// Copies the log into the file, holding up no writer. Says how many pages the log has.
    fn fold_log(&self) -> Result<i64> {
        let fold = "PRAGMA wal_checkpoint(PASSIVE)";
        Ok(self.connection.query_row(fold, [], |row| row.get(1))?)
    }

    /// Also cuts the log to nothing, unless somebody is using it.
    pub(super) fn empty_log(&self) -> Result<()> {
        self.fold_log()?;
        // Writers would wait for as long as this waited for a reader.
        let impatient = self.reopen()?.connection;
        impatient.busy_timeout(Duration::ZERO)?;
        Ok(impatient.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(()))?)
    }
}

/// Holds a store open and folds its log, whoever wrote it, so that `udm.sqlite` alone is the store.
pub struct LogKeeper(Option<(Sender<()>, JoinHandle<()>)>);

impl LogKeeper {
    pub fn start(store: Store) -> Self {
        let (running, stopped) = channel();
        let thread = std::thread::spawn(move || {
            let mut pages_before = 0;
            while stopped.recv_timeout(FOLD_EVERY) == Err(RecvTimeoutError::Timeout) {
                // After a failure all is still in the log, and the next round tries again.
                let pages = store.fold_log().unwrap_or(0);
                if pages > 0 && pages == pages_before {
                    let _ = store.empty_log();
                }
                pages_before = pages;
            }
        });
        Self(Some((running, thread)))
    }
}

impl Drop for LogKeeper {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            let _ = thread.join();
        }
    }
}
