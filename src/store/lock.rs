//! Locks that the system releases when their holder dies, so that nothing rests on a process id.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::message::{Error, Result};

pub struct Lock {
    file: File,
}

impl Lock {
    /// Takes the data folder's lock of this name, unless somebody holds it.
    pub fn take(data_folder: &Path, name: &str) -> Result<Option<Self>> {
        const ATTEMPTS: u32 = 20;
        let path = path_of(data_folder, name);
        let failed = |cause| Error::writing(&path, cause);
        std::fs::create_dir_all(data_folder.join("locks")).map_err(failed)?;
        let mut options = File::options();
        let file = options.write(true).create(true).truncate(false).open(&path);
        let file = file.map_err(failed)?;
        for _ in 0..ATTEMPTS {
            match file.try_lock() {
                Ok(()) => return Ok(Some(Self { file })),
                // Whoever only asks `is_held` lets go at once.
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
                Err(TryLockError::Error(cause)) => return Err(failed(cause)),
            }
        }
        Ok(None)
    }

    pub fn is_held(data_folder: &Path, name: &str) -> bool {
        File::open(path_of(data_folder, name))
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    /// Whether any recording is being written, or is about to be. Its lock is named by its uuid.
    pub(super) fn is_any_recording(data_folder: &Path) -> bool {
        let files = std::fs::read_dir(data_folder.join("locks"));
        files.into_iter().flatten().flatten().any(|file| {
            let path = file.path();
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            uuid::Uuid::try_parse(&name).is_ok() && Self::is_held(data_folder, &name)
        })
    }

    /// Removes the file of a lock that nobody will take again.
    pub(super) fn discard(data_folder: &Path, name: &str) {
        let _ = std::fs::remove_file(path_of(data_folder, name));
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is being started shares the handle.
        let _ = self.file.unlock();
    }
}

fn path_of(data_folder: &Path, name: &str) -> PathBuf {
    // A recording's uuid may come from another bench's store.
    let name = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "-");
    data_folder.join("locks").join(name + ".lock")
}
