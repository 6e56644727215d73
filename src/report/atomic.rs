//! Files that appear whole or not at all.

use std::fs::File;
use std::path::Path;

use crate::message::{Error, Result};

/// Writes beside `path` and renames, so that a failure never leaves half a file under that name.
pub fn write_atomically<T>(path: &Path, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let failed = |cause: std::io::Error| Error::writing(path, cause);
    // Renaming over a device or a pipe would replace it.
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return write(&mut File::options().write(true).open(path).map_err(failed)?);
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let mut draft = tempfile::Builder::new()
        .prefix(".udm-")
        .suffix(".part")
        .make_in(folder.unwrap_or(Path::new(".")), |draft| {
            File::create_new(draft)
        })
        .map_err(failed)?;
    let outcome = write(draft.as_file_mut())?;
    draft.as_file().sync_all().map_err(failed)?;
    draft
        .persist(path)
        .map_err(|refusal| failed(refusal.error))?;
    Ok(outcome)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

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
