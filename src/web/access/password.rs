//! The instructor's password, kept as an Argon2 hash. Deleting its file lifts a forgotten one.

use std::path::{Path, PathBuf};

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use serde::{Deserialize, Serialize};

use crate::message::Result;
use crate::web::kept;

const SHORTEST: usize = 6;

pub struct Password {
    pub path: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    hash: String,
}

impl Password {
    pub fn in_folder(folder: &Path) -> Self {
        let path = folder.join("password.toml");
        Self { path }
    }

    /// In doubt, the station stays locked.
    pub fn is_set(&self) -> bool {
        self.path.try_exists().unwrap_or(true)
    }

    pub fn set(&self, password: &str) -> Result<()> {
        if password.chars().count() < SHORTEST {
            return Err(fault!("web.access.short_password", least = SHORTEST).in_field("password"));
        }
        let hash = Argon2::default()
            .hash_password(password.as_bytes())
            .map_err(|cause| fault!("web.error.internal", cause = cause.to_string()))?
            .to_string();
        kept::save(&self.path, &Stored { hash })
    }

    pub fn lift(&self) -> Result<()> {
        kept::remove(&self.path)
    }

    pub(super) fn accepts(&self, password: &str) -> Result<bool> {
        let Some(Stored { hash }) = kept::load(&self.path)? else {
            return Ok(true);
        };
        let hash = PasswordHash::new(&hash).map_err(|cause| {
            fault!(
                "file.unreadable",
                path = &*self.path,
                cause = cause.to_string()
            )
        })?;
        let verdict = Argon2::default().verify_password(password.as_bytes(), &hash);
        Ok(verdict.is_ok())
    }
}
