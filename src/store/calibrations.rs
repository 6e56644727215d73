//! A bench's calibration files, and which of them is in force.

use std::io::{ErrorKind as IoKind, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::atomic::{save_atomically, save_new};
use crate::calibration::{Calibration, from_versioned, to_versioned};
use crate::message::{Error, Result, Text};
use crate::trace::{AXES, Origin, decode_text};

/// The bench's constants share the folder.
const BENCH_FILE: &str = "bench.toml";
/// The name under which the simulator's built-in calibration can be chosen again.
const BUILT_IN: &str = "simulator";
const CHOICES_FILE: &str = "in-use.txt";

/// The folder `calibrations` of a data folder. It need not exist.
#[derive(Debug, Clone)]
pub struct CalibrationStore {
    folder: PathBuf,
}

#[derive(Debug, Clone)]
pub struct CalibrationFile {
    pub file: String,
    pub calibration: Result<Calibration>,
}

impl CalibrationFile {
    /// Whether no file before it in [`CalibrationStore::list`] takes its device.
    pub fn is_in_use(&self, list: &[Self]) -> bool {
        let mut earlier = list.iter().take_while(|other| other.file != self.file);
        self.calibration.as_ref().is_ok_and(|own| {
            !earlier.any(|other| {
                other.calibration.as_ref().is_ok_and(|other| {
                    other.simulated == own.simulated
                        && (own.simulated || other.device.is_none() || other.device == own.device)
                })
            })
        })
    }
}

/// What a source is to be recorded with, and what its user should be told about that.
#[derive(Debug, Clone, Default)]
pub struct Current {
    pub calibration: Option<Calibration>,
    pub warnings: Vec<Text>,
}

#[derive(Default, Serialize, Deserialize)]
struct Choices {
    /// The latest choice first, so that each device keeps its own.
    files: Vec<String>,
}

impl CalibrationStore {
    pub const LARGEST_FILE: u64 = 1 << 20;

    pub fn new(data_folder: &Path) -> Self {
        Self {
            folder: data_folder.join("calibrations"),
        }
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.join(file)
    }

    /// Where the printable certificate of a file belongs.
    pub fn certificate_path(&self, file: &str) -> PathBuf {
        self.path(file).with_extension("html")
    }

    /// A small text file, in any of Notepad's encodings.
    pub fn read_text(path: &Path) -> Result<String> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(Self::LARGEST_FILE + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::reading(path, cause))?;
        if bytes.len() as u64 > Self::LARGEST_FILE {
            return Err(fault!("calibration.too_large").within(path));
        }
        decode_text(&bytes)
    }

    /// Reads a calibration file from anywhere.
    pub fn read(path: &Path) -> Result<Calibration> {
        Calibration::from_toml(&Self::read_text(path)?).map_err(|error| error.within(path))
    }

    /// Every file in order of preference: those chosen, the latest choice first, then the newest.
    pub fn list(&self) -> Result<Vec<CalibrationFile>> {
        let choices = self.choices()?.files;
        let mut stored: Vec<CalibrationFile> = (self.files()?.into_iter())
            .map(|file| CalibrationFile {
                calibration: Self::read(&self.path(&file)),
                file,
            })
            .collect();
        let is_simulated =
            |entry: &CalibrationFile| entry.calibration.as_ref().is_ok_and(|it| it.simulated);
        if stored.iter().any(is_simulated) {
            stored.push(CalibrationFile {
                file: BUILT_IN.to_owned(),
                calibration: Ok(Calibration::simulator()),
            });
        }
        stored.sort_by_cached_key(|entry| {
            let choice = choices.iter().position(|file| *file == entry.file);
            let date = entry.calibration.as_ref().ok().map(|found| found.date);
            let newest = std::cmp::Reverse((date, entry.file.len(), entry.file.clone()));
            (choice.unwrap_or(usize::MAX), entry.file == BUILT_IN, newest)
        });
        Ok(stored)
    }

    /// The calibration in a file of this folder, named with or without `.toml`. Never a path.
    pub fn get(&self, name: &str) -> Result<(String, Calibration)> {
        if name == BUILT_IN {
            return Ok((name.to_owned(), Calibration::simulator()));
        }
        let is_meant = |file: &String| file == name || file.strip_suffix(".toml") == Some(name);
        let file = self
            .files()?
            .into_iter()
            .find(is_meant)
            .ok_or_else(|| fault!("calibration.not_stored", file = name).not_found())?;
        let calibration = Self::read(&self.path(&file))?;
        Ok((file, calibration))
    }

    /// Writes a new dated file, never over another, and puts it in force. Returns its name.
    pub fn add(&self, calibration: &Calibration) -> Result<String> {
        let text = calibration.to_toml();
        Calibration::from_toml(&text)?;
        self.create_folder()?;
        let mark = if calibration.simulated {
            "-simulated"
        } else {
            ""
        };
        let mut number = 0;
        loop {
            number += 1;
            let file = format!("{}-{number}{mark}.toml", calibration.date);
            match save_new(&self.path(&file), &text) {
                Ok(()) => return self.choose(&file),
                Err(taken) if taken.kind() == IoKind::AlreadyExists => {}
                Err(cause) => return Err(Error::writing(&self.path(&file), cause)),
            }
        }
    }

    /// Puts a file in force for the devices that it suits. Returns its full name.
    pub fn choose(&self, name: &str) -> Result<String> {
        let (file, _) = self.get(name)?;
        // Choosing is how a user mends a damaged list of choices.
        let mut choices = self.choices().unwrap_or_default();
        choices.files.retain(|other| *other != file);
        choices.files.insert(0, file.clone());
        self.create_folder()?;
        save_atomically(&self.path(CHOICES_FILE), to_versioned(&choices))?;
        Ok(file)
    }

    /// The calibration in force for a source. This cannot fail, so that no file stops a recording.
    pub fn current(&self, origin: &Origin) -> Current {
        let mut warnings = Vec::new();
        let mut unsuited = None;
        let skipped = |error: Error| text!("calibration.skipped", cause = error.text());
        let stored = self.list().unwrap_or_else(|error| {
            warnings.push(skipped(error));
            Vec::new()
        });
        let mut found = None;
        for entry in stored {
            match entry.calibration {
                Err(error) => warnings.push(skipped(error)),
                Ok(other) if found.is_some() || other.simulated != origin.simulated => {}
                Ok(candidate) => {
                    let mismatch = candidate.fits(origin).err().map(|error| error.text());
                    match candidate.other_device(origin).or(mismatch) {
                        Some(reason) => unsuited = unsuited.or(Some(reason)),
                        None => found = Some(candidate),
                    }
                }
            }
        }
        let built_in = || Some(Calibration::simulator()).filter(|own| own.fits(origin).is_ok());
        let calibration = found.or_else(built_in);
        match &calibration {
            Some(calibration) => warnings.extend(remarks(calibration, origin)),
            None => warnings.extend(unsuited.map(|why| text!("calibration.unused", cause = why))),
        }
        Current {
            calibration,
            warnings,
        }
    }

    fn files(&self) -> Result<Vec<String>> {
        let entries = match std::fs::read_dir(&self.folder) {
            Err(cause) if cause.kind() == IoKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|cause| Error::reading(&self.folder, cause))?,
        };
        let names = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        Ok(names
            .filter(|name| name.to_lowercase().ends_with(".toml") && !name.starts_with('.'))
            .filter(|name| !name.eq_ignore_ascii_case(BENCH_FILE))
            .collect())
    }

    fn choices(&self) -> Result<Choices> {
        let path = self.path(CHOICES_FILE);
        match path.exists() {
            true => from_versioned(&Self::read_text(&path)?).map_err(|error| error.within(&*path)),
            false => Ok(Choices::default()),
        }
    }

    fn create_folder(&self) -> Result<()> {
        std::fs::create_dir_all(&self.folder).map_err(|cause| Error::writing(&self.folder, cause))
    }
}

/// What to say when recording from this source today.
fn remarks(calibration: &Calibration, origin: &Origin) -> Vec<Text> {
    let in_counts: Vec<&str> = (AXES.iter().map(|(name, _)| *name))
        .filter(|name| origin.channels.iter().any(|channel| channel.name == *name))
        .filter(|name| !calibration.axes.contains_key(*name))
        .collect();
    let partial = (!in_counts.is_empty())
        .then(|| text!("calibration.in_counts", axes = in_counts.join(", ")));
    let unbound = (calibration.device.is_none() && !calibration.simulated).then(|| {
        text!(
            "calibration.any_device",
            name = &calibration.name,
            device = &origin.device
        )
    });
    let old = calibration.age_warning(chrono::Local::now().date_naive());
    [partial, unbound, old].into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::Channel;

    fn origin(device: &str, simulated: bool) -> Origin {
        Origin {
            device: device.to_owned(),
            channels: Channel::raw_axes(),
            rate_hz: None,
            simulated,
        }
    }

    fn real(name: &str, device: &str) -> Calibration {
        Calibration {
            name: name.to_owned(),
            date: chrono::Local::now().date_naive(),
            simulated: false,
            device: Some(device.to_owned()),
            ..Calibration::simulator()
        }
    }

    fn in_force(calibrations: &CalibrationStore, device: &str, simulated: bool) -> Option<String> {
        Some(
            calibrations
                .current(&origin(device, simulated))
                .calibration?
                .name,
        )
    }

    #[test]
    fn each_device_gets_its_own_latest_choice_and_nothing_is_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let calibrations = CalibrationStore::new(folder.path());
        let practice = Calibration {
            simulated: true,
            ..real("practice", "A")
        };
        calibrations.add(&practice).unwrap();
        assert_eq!(in_force(&calibrations, "A", false), None);
        let first = calibrations.add(&real("first", "A")).unwrap();
        calibrations.add(&real("second", "A")).unwrap();
        calibrations.add(&real("other", "B")).unwrap();
        assert_eq!(calibrations.list().unwrap().len(), 5);
        assert_eq!(in_force(&calibrations, "A", false).unwrap(), "second");
        calibrations.choose(&first).unwrap();
        assert_eq!(in_force(&calibrations, "A", false).unwrap(), "first");
        assert_eq!(in_force(&calibrations, "B", false).unwrap(), "other");
        assert_eq!(in_force(&calibrations, "A", true).unwrap(), "practice");
        calibrations.choose(BUILT_IN).unwrap();
        assert_eq!(in_force(&calibrations, "A", true).unwrap(), "Simulator");
        let stranger = calibrations.current(&origin("C", false));
        assert!(stranger.calibration.is_none() && stranger.warnings.len() == 1);
    }

    #[test]
    fn a_broken_file_is_reported_and_passed_over() {
        let folder = tempfile::tempdir().unwrap();
        let calibrations = CalibrationStore::new(folder.path());
        calibrations.add(&real("sound", "A")).unwrap();
        std::fs::write(calibrations.path("broken.toml"), b"\xff\x00 = ").unwrap();
        std::fs::write(calibrations.path(BENCH_FILE), "format = 1").unwrap();
        let current = calibrations.current(&origin("A", false));
        assert_eq!(current.warnings.len(), 1);
        assert_eq!(current.calibration.unwrap().name, "sound");
        let said = current.warnings[0].render(crate::message::Lang::En);
        assert!(said.contains("broken.toml"), "{said}");
        assert!(calibrations.choose("broken").is_err());
        assert!(calibrations.get("../calibrations/broken.toml").is_err());
    }
}
