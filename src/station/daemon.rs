//! One daemon to a data folder, and how other programs find it.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::message::{Error, Result};
use crate::store::Lock;

const LOCK: &str = "daemon";
const ADDRESS_FILE: &str = "daemon.json";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Address {
    /// Such as `http://127.0.0.1:8600`.
    pub url: String,
    pub key: Option<String>,
}

/// The right to serve a data folder, held until this is dropped or the process dies.
pub struct Daemon {
    address_file: PathBuf,
    _lock: Lock,
}

impl Daemon {
    /// A conflict that names the other daemon, if there is one.
    pub fn claim(data_folder: &Path) -> Result<Self> {
        let Some(lock) = Lock::take(data_folder, LOCK)? else {
            let refusal = match Self::find(data_folder) {
                Some(other) => fault!("station.second_at", folder = data_folder, url = other.url),
                None => fault!("station.second", folder = data_folder),
            };
            return Err(refusal.conflict());
        };
        let address_file = data_folder.join(ADDRESS_FILE);
        // A daemon that was killed has left its own.
        let _ = std::fs::remove_file(&address_file);
        Ok(Self {
            address_file,
            _lock: lock,
        })
    }

    /// Leaves the address in the data folder, in a file that only this user can read.
    pub fn announce(&self, address: &Address) -> Result<()> {
        let write = || {
            let folder = self.address_file.parent().unwrap_or(Path::new("."));
            let mut draft = tempfile::NamedTempFile::new_in(folder)?;
            draft.write_all(&serde_json::to_vec(address)?)?;
            draft.persist(&self.address_file)?;
            Ok(())
        };
        write().map_err(|cause| Error::writing(&self.address_file, cause))
    }

    /// The address of the daemon that serves this folder now.
    pub fn find(data_folder: &Path) -> Option<Address> {
        let text = std::fs::read(data_folder.join(ADDRESS_FILE)).ok()?;
        serde_json::from_slice(&text)
            .ok()
            .filter(|_| Lock::is_held(data_folder, LOCK))
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.address_file);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_daemon_is_told_where_the_first_is_and_a_dead_ones_address_is_ignored() {
        let folder = tempfile::tempdir().unwrap();
        let address = Address {
            url: "http://127.0.0.1:1".into(),
            key: None,
        };
        let first = Daemon::claim(folder.path()).unwrap();
        first.announce(&address).unwrap();
        assert_eq!(Daemon::find(folder.path()), Some(address.clone()));
        let refusal = Daemon::claim(folder.path()).err().unwrap();
        assert!(refusal.to_string().contains(&address.url));
        let left = std::fs::read(folder.path().join(ADDRESS_FILE)).unwrap();
        drop(first);
        std::fs::write(folder.path().join(ADDRESS_FILE), left).unwrap();
        assert_eq!(Daemon::find(folder.path()), None);
        assert!(Daemon::claim(folder.path()).is_ok());
    }
}
