//! What an analysis is given: a stored recording or a file, read as one channel or as all.

mod storing;

use std::path::Path;

pub use storing::store_file;

use crate::calibration::Calibration;
use crate::import::{self, Remarks, Table, TimeOptions};
use crate::message::{Result, Text};
use crate::sheet::Sheet;
use crate::store::{Conversion, Outcome, Reader, Recording, Store, View};
use crate::trace::{Channel, Doubt, Origin, Series, Span, Trace, find_channel};

#[derive(Debug, Clone, Default)]
pub struct SourceOptions {
    pub table: import::Options,
    pub time: TimeOptions,
    pub view: View,
}

pub enum TraceSource {
    Stored(Store, i64, Selection),
    File(TraceFile, View),
}

/// The values to take of a recording, and the part to read if not all of it.
pub type Selection = (View, Option<Span>);

pub struct TraceFile {
    pub name: String,
    pub table: Box<Table>,
    pub time: TimeOptions,
}

/// Where samples came from, and what their reader should be told.
#[derive(Debug, Clone)]
pub struct About {
    /// The recording's or the file's name.
    pub name: String,
    pub simulated: bool,
    pub recording: Option<Recording>,
    /// The calibration that the values were converted with.
    pub calibration: Option<Calibration>,
    pub remarks: Remarks,
}

impl TraceSource {
    /// A whole number is a recording's id, and anything else a file. A file opens no store.
    pub fn open(
        source: &Path,
        data_folder: impl FnOnce() -> Result<std::path::PathBuf>,
        options: SourceOptions,
    ) -> Result<Self> {
        let SourceOptions { table, time, view } = options;
        if let Some(id) = source.to_str().and_then(|id| id.parse().ok()) {
            return Ok(Self::Stored(
                Store::open(&data_folder()?)?,
                id,
                (view, None),
            ));
        }
        let (name, table) = (file_name(source), import::read_path(source, &table)?.into());
        Ok(Self::File(TraceFile { name, table, time }, view))
    }

    /// One channel. It need not be named if there is only one.
    pub fn series(self, channel: Option<&str>) -> Result<(Series, About)> {
        match (self, channel) {
            (Self::Stored(store, id, (view, span)), _) => {
                let reader = store.read(id, &view, span)?;
                pick(reader.channels(), channel)?;
                let about = About::of(&reader);
                Ok((reader.series(channel.unwrap_or("1"))?, about))
            }
            (Self::File(file, View::Raw | View::Own), Some(channel)) => {
                let index = file.table.find(channel)?;
                let (trace, about) = file_trace(file.name, *file.table, Some(index), &file.time)?;
                Ok((trace.into_series(0), about))
            }
            (file, _) => {
                let (trace, about) = file.trace()?;
                let index = pick(&trace.channels, channel)?;
                Ok((trace.into_series(index), about))
            }
        }
    }

    /// Every channel. A file's time and text columns are not channels.
    pub fn trace(self) -> Result<(Trace, About)> {
        match self {
            Self::Stored(store, id, (view, span)) => {
                let reader = store.read(id, &view, span)?;
                let about = About::of(&reader);
                Ok((reader.trace()?, about))
            }
            Self::File(TraceFile { name, table, time }, view) => {
                let (mut trace, mut about) = file_trace(name, *table, None, &time)?;
                if let View::Under(calibration) = view {
                    convert(&mut trace, &mut about, calibration)?;
                }
                Ok((trace, about))
            }
        }
    }
}

impl About {
    pub fn of(reader: &Reader<'_>) -> Self {
        let recording = &reader.recording;
        let mut remarks = Remarks::default();
        remarks.notes.extend(reader.conversion.zero_note());
        if recording.outcome != Outcome::Complete {
            remarks.warnings.push(text!(
                "source.incomplete",
                outcome = recording.outcome.text()
            ));
        }
        let calibration = reader.conversion.calibration().cloned();
        if let Some(calibration) = &calibration {
            remarks
                .warnings
                .extend(calibration.other_device(&recording.origin));
            remarks
                .warnings
                .extend(calibration.age_warning(recording.started.date_naive()));
        }
        Self {
            name: recording.name.clone(),
            simulated: recording.origin.simulated,
            recording: Some(recording.clone()),
            calibration,
            remarks,
        }
    }

    fn of_file(name: String, simulated: bool, remarks: Remarks) -> Self {
        Self {
            name,
            simulated,
            recording: None,
            calibration: None,
            remarks,
        }
    }

    /// What a calibration for these samples must suit.
    pub fn origin(&self, channels: &[Channel]) -> Origin {
        let recorded = self.recording.as_ref().map(|it| &it.origin.device);
        Origin {
            device: recorded.unwrap_or(&self.name).clone(),
            channels: channels.to_vec(),
            rate_hz: None,
            simulated: self.simulated,
        }
    }

    /// What the station saw amiss while it recorded, or what was guessed in reading a file.
    pub fn doubts(&self) -> &[Doubt] {
        self.recording
            .as_ref()
            .map_or(&self.remarks.doubts, |made| &made.doubts)
    }

    /// Puts the remarks on a sheet, with a warning if the data is simulated.
    pub fn tell(&self, sheet: &mut Sheet) {
        sheet.set("simulated", self.simulated);
        if self.simulated {
            sheet.warn(text!("source.simulated"));
        }
        self.remarks.tell(sheet);
        let recorded = self.recording.iter().flat_map(|made| &made.doubts);
        recorded.for_each(|doubt| sheet.doubt(doubt.clone()));
    }
}

pub fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}

fn pick(channels: &[Channel], wanted: Option<&str>) -> Result<usize> {
    match wanted {
        Some(wanted) => find_channel(channels, wanted),
        None if channels.len() == 1 => Ok(0),
        None => {
            let known = Text::join(channels.iter().map(|channel| &channel.name), ", ");
            Err(fault!("source.which_channel", known))
        }
    }
}

fn file_trace(
    name: String,
    table: Table,
    only: Option<usize>,
    time: &TimeOptions,
) -> Result<(Trace, About)> {
    let simulated = table.simulated;
    let (trace, remarks) = table
        .into_trace(only, time)
        .map_err(|error| error.within(&name))?;
    Ok((trace, About::of_file(name, simulated, remarks)))
}

/// Reads a file's counts under a calibration, from that calibration's own zero.
fn convert(trace: &mut Trace, about: &mut About, calibration: Calibration) -> Result<()> {
    let origin = about.origin(&trace.channels);
    calibration.fits(&origin)?;
    let conversion = Conversion::new(&origin, Some(calibration.clone()), None)?;
    let mut scan = vec![0.0; trace.columns.len()];
    let mut was_overloaded = 0;
    for (row, &time_s) in trace.time_s.iter().enumerate() {
        scan.iter_mut()
            .zip(&trace.columns)
            .for_each(|(value, column)| *value = column[row]);
        let overloaded = conversion.apply_scan(&mut scan);
        scan.iter()
            .zip(&mut trace.columns)
            .for_each(|(value, column)| column[row] = *value);
        for (channel, spans) in trace.overloads.iter_mut().enumerate().take(64) {
            match (
                overloaded >> channel & 1,
                was_overloaded >> channel & 1,
                spans.last_mut(),
            ) {
                (0, ..) => {}
                (_, 1, Some(span)) => span.end_s = time_s,
                _ => spans.push(Span::new(time_s, time_s)),
            }
        }
        was_overloaded = overloaded;
    }
    trace.channels = conversion.channels().to_vec();
    about.remarks.notes.extend(conversion.zero_note());
    about.calibration = Some(calibration);
    Ok(())
}
