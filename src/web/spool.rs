//! An uploaded file: in memory while it is small, and then in a temporary file.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use super::limits::BODY_BYTES;
use crate::import::{self, Input};
use crate::message::{Error, Result};

/// Far longer than the largest upload takes to read.
const TRIAL_TIMEOUT: Duration = Duration::from_secs(120);

#[derive(Default)]
pub struct Spool {
    file: Option<NamedTempFile>,
    /// What is not yet in the file.
    bytes: Vec<u8>,
    /// Known once the file's first bytes have left memory.
    needs_trial: bool,
}

impl From<Vec<u8>> for Spool {
    fn from(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            ..Self::default()
        }
    }
}

impl Spool {
    pub fn is_empty(&self) -> bool {
        self.file.is_none() && self.bytes.is_empty()
    }

    pub async fn add(&mut self, chunk: &[u8]) -> Result<()> {
        self.bytes.extend_from_slice(chunk);
        if self.bytes.len() > BODY_BYTES {
            let mut taken = std::mem::take(self);
            let spilled = tokio::task::spawn_blocking(|| taken.spill().map(|()| taken));
            *self = spilled.await.map_err(|cause| unwritten(cause.into()))??;
        }
        Ok(())
    }

    fn spill(&mut self) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => {
                self.needs_trial = import::may_abort(&self.bytes);
                self.file.insert(NamedTempFile::new().map_err(unwritten)?)
            }
        };
        file.write_all(&self.bytes).map_err(unwritten)?;
        self.bytes.clear();
        Ok(())
    }

    /// For a class list or a calibration, which are read in memory.
    pub fn into_document(mut self) -> Result<Vec<u8>> {
        if self.file.is_some() {
            self.spill()?;
        }
        match self.file {
            Some(file) => Input::Spooled(file.into_temp_path()).into_document(),
            None => Ok(self.bytes),
        }
    }

    pub fn into_input(mut self) -> Result<Input> {
        if self.file.is_some() || import::may_abort(&self.bytes) {
            self.spill()?;
        }
        let Some(path) = self.file.map(NamedTempFile::into_temp_path) else {
            return Ok(Input::Bytes(self.bytes));
        };
        if self.needs_trial && !passes_trial(&path).map_err(not_tried)? {
            return Err(fault!("web.reading.fatal"));
        }
        Ok(Input::Spooled(path))
    }
}

/// Whether another process of this program lives through reading the file, be it to refuse it.
fn passes_trial(file: &Path) -> io::Result<bool> {
    let mut trial = Command::new(std::env::current_exe()?)
        .arg("inspect")
        .arg(file)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let began = Instant::now();
    while began.elapsed() < TRIAL_TIMEOUT {
        if let Some(status) = trial.try_wait()? {
            return Ok(matches!(status.code(), Some(0 | 1)));
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    trial.kill()?;
    trial.wait().map(|_| false)
}

fn not_tried(cause: io::Error) -> Error {
    fault!("web.reading.not_tried", cause = cause.to_string())
}

fn unwritten(cause: io::Error) -> Error {
    Error::writing(&std::env::temp_dir(), cause)
}
