//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use tempfile::NamedTempFile;

use crate::message::{Error, Result};

const FLUSH_PAUSE: Duration = Duration::from_millis(20);

/// Writes beside `path` and renames, so that a failure never leaves half a file under that name.
pub fn write_atomically<T>(path: &Path, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let failed = |cause| Error::writing(path, cause);
    // Renaming over a device or a pipe would replace it.
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return write(&mut File::options().write(true).open(path).map_err(failed)?);
    }
    let mut draft = draft_beside(path).map_err(failed)?;
    let twin = draft.as_file().try_clone().map_err(failed)?;
    let (outcome, flushed) = flushing_meanwhile(&twin, || write(draft.as_file_mut()));
    let outcome = outcome?;
    flushed.map_err(failed)?;
    publish(draft, |draft| draft.persist(path)).map_err(failed)?;
    Ok(outcome)
}

/// Lets the disk take a long file while it is still being made, rather than all at the end.
fn flushing_meanwhile<T>(file: &File, work: impl FnOnce() -> T) -> (T, io::Result<()>) {
    let (working, ended) = mpsc::channel::<()>();
    let flush = move || {
        while ended.recv_timeout(FLUSH_PAUSE) == Err(RecvTimeoutError::Timeout) {
            // The system tells of a failed write only once, so this one must not be dropped.
            file.sync_data()?;
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let flusher = std::thread::Builder::new().spawn_scoped(scope, flush);
        let outcome = work();
        drop(working);
        let flushed = flusher.ok().and_then(|flusher| flusher.join().ok());
        (outcome, flushed.unwrap_or(Ok(())))
    })
}

/// As [`write_atomically`], for what is ready in memory.
pub fn save_atomically(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    write_atomically(path, |file| {
        (file.write_all(contents.as_ref())).map_err(|cause| Error::writing(path, cause))
    })
}

/// The same, but fails with `AlreadyExists` rather than replace a file.
pub(super) fn save_new(path: &Path, contents: &str) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    draft.write_all(contents.as_bytes())?;
    publish(draft, |draft| draft.persist_noclobber(path))
}

fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Made by hand, so that it gets the usual permissions and not a temporary file's private ones.
    tempfile::Builder::new()
        .prefix(".udm-")
        .suffix(".part")
        .make_in(folder_of(path), |draft| File::create_new(draft))
}

fn folder_of(path: &Path) -> &Path {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

fn publish(
    draft: NamedTempFile,
    rename: impl FnOnce(NamedTempFile) -> Result<File, tempfile::PersistError>,
) -> io::Result<()> {
    let folder = folder_of(draft.path()).to_owned();
    draft.as_file().sync_all()?;
    rename(draft)?;
    // The new name must outlast a power cut too. Windows cannot open a folder this way.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        std::fs::write(&path, "old").unwrap();
        let outcome: Result<()> = write_atomically(&path, |file| {
            file.write_all(b"half").unwrap();
            Err(fault!("file.disk_full"))
        });
        assert!(outcome.is_err());
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
