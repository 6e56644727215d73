//! The log: on stderr with `-v`, and for a station in `logs/` of the data folder.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::{layer, time::ChronoLocal};
use tracing_subscriber::prelude::*;

const FILE_BYTES: u64 = 1 << 20;
const OLDER_FILES: u32 = 4;

static FOLDER: OnceLock<PathBuf> = OnceLock::new();

pub fn start(is_verbose: bool) {
    // A library's events could quote a request, and with it a key or a password.
    let ours = |level: Level| Targets::new().with_target("udm_", level);
    let clock = ChronoLocal::new("%Y-%m-%d %H:%M:%S%.3f%:z".to_owned());
    let file = layer().with_target(false).with_timer(clock.clone());
    let file = file
        .with_writer(Mutex::new(StationLog))
        .with_filter(ours(Level::INFO));
    let screen = layer()
        .with_target(false)
        .with_timer(clock)
        .log_internal_errors(false);
    let screen = is_verbose.then(|| {
        screen
            .with_writer(io::stderr)
            .with_filter(ours(Level::DEBUG))
    });
    // `run` may be called more than once in a process.
    let _ = tracing_subscriber::registry()
        .with(file)
        .with(screen)
        .try_init();
}

/// From now on the log is kept in this data folder too.
pub fn keep_in(data_folder: &Path) {
    FOLDER.get_or_init(|| data_folder.join("logs"));
    tracing::info!(version = env!("CARGO_PKG_VERSION"), "station started");
}

struct StationLog;

impl Write for StationLog {
    /// A log that cannot be written must not stop a recording, so its faults are dropped.
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let _ = FOLDER.get().map(|folder| append(folder, line));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Lines are rare, and a file opened for each can be shared by two programs or deleted meanwhile.
fn append(folder: &Path, line: &[u8]) -> io::Result<()> {
    let path = |age: u32| match age {
        0 => folder.join("udm.log"),
        _ => folder.join(format!("udm.{age}.log")),
    };
    fs::create_dir_all(folder)?;
    if fs::metadata(path(0)).is_ok_and(|file| file.len() + line.len() as u64 > FILE_BYTES) {
        for age in (1..OLDER_FILES).rev() {
            // There may be none of this age yet.
            let _ = fs::rename(path(age), path(age + 1));
        }
        fs::rename(path(0), path(1))?;
    }
    File::options()
        .create(true)
        .append(true)
        .open(path(0))?
        .write_all(line)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn full_files_age_and_the_oldest_is_dropped() {
        let folder = tempfile::tempdir().unwrap();
        for number in 0..14 {
            append(folder.path(), &vec![number; 400_000]).unwrap();
        }
        let held = |name| {
            let mut bytes = fs::read(folder.path().join(name)).unwrap();
            bytes.dedup();
            bytes
        };
        assert_eq!(
            ["udm.log", "udm.1.log", "udm.4.log"].map(held),
            [[12, 13], [10, 11], [4, 5]]
        );
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 5);
    }
}
