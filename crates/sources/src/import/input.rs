//! A user's file, wherever it is held.

use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::long::{self, Opening, Streamed, Traces};
use super::{Options, Table, TimeOptions, file, limits, read_bytes, read_path};
use crate::message::Result;

pub enum Input {
    File(PathBuf),
    Bytes(Vec<u8>),
    /// An upload that was too large for memory. Its path means nothing to the user.
    Spooled(TempPath),
}

impl Input {
    fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Bytes(_) => None,
            Self::Spooled(path) => Some(path),
        }
    }

    pub fn read(self, options: &Options) -> Result<Table> {
        match self {
            Self::File(path) => read_path(&path, options),
            Self::Bytes(bytes) => read_bytes(bytes, options),
            Self::Spooled(path) => read_bytes(file::read_file(&path, limits::FILE_BYTES)?, options),
        }
    }

    /// The bytes of a file that must be small.
    pub fn into_document(self) -> Result<Vec<u8>> {
        let most = limits::DOCUMENT_BYTES;
        match self {
            Self::Bytes(bytes) => Ok(bytes),
            Self::File(path) => file::read_file(&path, most),
            Self::Spooled(path) if path.metadata().is_ok_and(|it| it.len() > most as u64) => {
                Err(limits::too_large(most))
            }
            Self::Spooled(path) => file::read_file(&path, most),
        }
    }

    /// Hands a long file to `take` as traces, in little memory. Gives nothing if the file has to be
    /// [read](Self::read) whole after all; whatever `take` made of it is then dropped.
    pub fn stream<T>(
        &self,
        options: &Options,
        time: &TimeOptions,
        take: impl FnOnce(Opening, Traces<'_>) -> Result<T>,
    ) -> Result<Option<(T, Streamed)>> {
        let streamed = self.path().map(|it| long::stream(it, options, time, take));
        match (streamed.transpose()?.flatten(), self) {
            (None, _) => Ok(None),
            (Some((_, Err(error))), Self::File(path)) => Err(error.within(path.as_path())),
            (Some((made, streamed)), _) => Ok(Some((made, streamed?))),
        }
    }
}
