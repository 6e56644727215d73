//! Plays a capture to a driver, with the times that it was made at.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{FORMAT, MARK, Overheard, Passage, Traffic};
use crate::device::Settings;
use crate::device::decoding::Decoding;
use crate::message::{Error, Result};
use crate::trace::Event;

/// Several times the longest read.
const LONGEST_LINE: u64 = 1 << 20;

/// What has happened on the port.
pub enum ReplayStep {
    Opened(Box<Settings>),
    /// This many bytes have come, or only time has passed.
    Read(usize),
    Failed(Error),
}

struct Passages {
    path: PathBuf,
    file: BufReader<File>,
    line: usize,
    time_s: f64,
}

impl Passages {
    fn open(path: &Path) -> Result<Self> {
        let file = BufReader::new(File::open(path).map_err(|cause| Error::reading(path, cause))?);
        let mut entries = Self {
            path: path.to_owned(),
            file,
            line: 0,
            time_s: 0.0,
        };
        let first = entries.next_line()?.unwrap_or_default();
        match first
            .strip_prefix(MARK)
            .and_then(|format| format.parse().ok())
        {
            Some(FORMAT) => Ok(entries),
            Some(format) => {
                Err(fault!("device.capture.newer", format, known = FORMAT).within(path))
            }
            None => Err(fault!("device.capture.foreign").within(path)),
        }
    }

    /// A last line with no end was cut short by a crash, and is passed over.
    fn next_line(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        let read = (&mut self.file)
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut line);
        let is_long =
            read.map_err(|cause| Error::reading(&self.path, cause))? as u64 == LONGEST_LINE;
        self.line += 1;
        Ok(match line.last() {
            Some(b'\n') => Some(String::from_utf8_lossy(line.trim_ascii_end()).into_owned()),
            _ => is_long.then(String::new),
        })
    }

    fn next(&mut self) -> Result<Option<Passage>> {
        let Some(line) = self.next_line()? else {
            return Ok(None);
        };
        let entry = Passage::parse(&line).filter(|entry| entry.time_s >= self.time_s);
        let damaged =
            || fault!("device.capture.bad_line", line = self.line).within(self.path.as_path());
        self.time_s = entry.as_ref().ok_or_else(damaged)?.time_s;
        Ok(entry)
    }
}

pub struct Replay {
    entries: Passages,
    /// Options that take the place of the captured ones.
    asked: Settings,
    /// How many scans the recording that was captured has.
    pub scans: Option<u64>,
    /// Nothing was recognised, so the driver that was asked for begins at the end.
    is_driver_due: bool,
    overheard: Option<Overheard>,
    decoding: Option<Decoding>,
    is_live: bool,
}

impl Replay {
    /// Reads the whole file once, so that a damaged one is refused before anything is recorded.
    pub fn open(path: &Path, asked: &Settings) -> Result<Self> {
        let (mut entries, mut scans, mut has_driver) = (Passages::open(path)?, None, false);
        while let Some(entry) = entries.next()? {
            match entry.what {
                Traffic::Kept(kept) => scans = Some(kept),
                Traffic::Driver(captured) => {
                    has_driver = true;
                    overridden(&captured, asked).check()?;
                }
                _ => {}
            }
        }
        if !has_driver {
            asked
                .driver
                .ok_or_else(|| fault!("device.capture.no_device").within(path))?;
            asked.check()?;
        }
        Ok(Self {
            entries: Passages::open(path)?,
            asked: asked.clone(),
            scans: scans.filter(|&scans| scans > 0 && *asked == Settings::default()),
            is_driver_due: !has_driver,
            overheard: None,
            decoding: None,
            is_live: false,
        })
    }

    /// The capture's clock at the last step.
    pub fn time_s(&self) -> f64 {
        self.entries.time_s
    }

    /// Appends the next entry's events. None at the end, which may still bring some.
    pub fn step(&mut self, events: &mut Vec<Event>) -> Result<Option<ReplayStep>> {
        loop {
            let Some(entry) = self.entries.next()? else {
                if std::mem::take(&mut self.is_driver_due) {
                    return self.begin(&Settings::default()).map(Some);
                }
                if let Some(decoding) = self.decoding.as_mut().filter(|_| self.is_live) {
                    decoding.finish(events)?;
                }
                return Ok(None);
            };
            if let Traffic::Opened(..) = entry.what {
                self.overheard.get_or_insert_default();
                self.is_live = false;
            }
            self.overheard
                .iter_mut()
                .for_each(|overheard| overheard.note(&entry));
            match (entry.what, self.decoding.as_mut().filter(|_| self.is_live)) {
                (Traffic::Driver(captured), _) => return self.begin(&captured).map(Some),
                (Traffic::Read(bytes), Some(decoding)) => {
                    let fed = decoding.feed(&bytes, entry.time_s, events);
                    return Ok(Some(match fed {
                        Ok(()) => ReplayStep::Read(bytes.len()),
                        Err(cause) => self.fail(cause, events),
                    }));
                }
                (Traffic::Sent(bytes), Some(decoding)) => decoding.follow(&bytes, entry.time_s)?,
                (Traffic::Gone, Some(decoding)) => {
                    let port = decoding.settings().port.clone().unwrap_or_default();
                    return Ok(Some(self.fail(fault!("device.unplugged", port), events)));
                }
                _ => {}
            }
        }
    }

    fn begin(&mut self, captured: &Settings) -> Result<ReplayStep> {
        let settings = overridden(captured, &self.asked);
        let overheard = self.overheard.take().unwrap_or_default();
        self.decoding = Some(Decoding::begin(self.decoding.take(), &settings, overheard)?);
        self.is_live = true;
        Ok(ReplayStep::Opened(Box::new(settings)))
    }

    fn fail(&mut self, cause: Error, events: &mut Vec<Event>) -> ReplayStep {
        self.is_live = false;
        let ended = self
            .decoding
            .as_mut()
            .map(|decoding| decoding.hang_up(events));
        ReplayStep::Failed(ended.and_then(Result::err).unwrap_or(cause))
    }
}

fn overridden(captured: &Settings, asked: &Settings) -> Settings {
    let mut merged = json!(captured);
    if let Value::Object(given) = json!(asked) {
        let is_given = |(_, value): &(String, Value)| !value.is_null() && *value != json!([]);
        given
            .into_iter()
            .filter(is_given)
            .for_each(|(key, value)| merged[key] = value);
    }
    serde_json::from_value(merged).unwrap_or_else(|_| captured.clone())
}
