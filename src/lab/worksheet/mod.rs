//! Runs a whole lab work from one TOML file.

mod forms;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Map, Value, json};

pub use forms::{point_form, worksheet_form};

use super::document::check_format;
use super::work::{Body, Draft, LONGEST_NAME, Point, Taking, refuse_repetition, worded};
use super::{BenchFile, Lab, LabWork, Pick, Setup, Take};
use crate::analysis::source::{SourceOptions, TraceFile, TraceSource, file_name, store_file};
use crate::import::{self, TimeOptions, read_document};
use crate::message::{Error, Lang, Result, Text};
use crate::quantity::TimeUnit;
use crate::sheet::{Sheet, Values};
use crate::store::Store;

pub const WORKSHEET_FORMAT: u64 = 1;

/// A point that has been read but not yet stored.
struct Pending {
    take: Take,
    /// A file that must become a recording, so that the report can be drawn again.
    file: Option<(PathBuf, TimeOptions)>,
    exclusion: Option<String>,
}

/// Nothing is stored unless the whole worksheet is sound. Files are named from its own folder.
/// The second result is what the reader had to say about them.
pub fn run_worksheet(
    store: &Store,
    lab: &Arc<Lab>,
    path: &Path,
    lang: Lang,
) -> Result<(LabWork, Vec<Text>)> {
    let document = read_document(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut run = Run {
        store,
        lab,
        folder,
        remarks: Vec::new(),
    };
    let work = run
        .all(document, lang)
        .map_err(|error| error.within(path))?;
    Ok((work, run.remarks))
}

struct Run<'a> {
    store: &'a Store,
    lab: &'a Arc<Lab>,
    folder: &'a Path,
    remarks: Vec<Text>,
}

impl Run<'_> {
    fn all(&mut self, mut document: Value, lang: Lang) -> Result<LabWork> {
        check_format(&mut document, WORKSHEET_FORMAT)?;
        let mut section = |key| {
            document
                .as_object_mut()
                .and_then(|fields| fields.shift_remove(key))
                .unwrap_or_default()
        };
        let [named_lab, inputs, overrides, answers, points] =
            ["lab", "inputs", "bench", "answers", "point"].map(&mut section);
        let is_ours = |name: &str| name.trim().eq_ignore_ascii_case(&self.lab.name);
        if !named_lab.is_null() && !named_lab.as_str().is_some_and(is_ours) {
            return Err(fault!(
                "lab.other_lab",
                named = named_lab.to_string(),
                asked = &self.lab.name
            )
            .in_field("lab"));
        }
        let head = worksheet_form().check(&document)?;
        let named = head
            .optional_text("student")
            .into_iter()
            .chain(head.texts("students"));
        let students: Vec<String> = named.map(str::to_owned).collect();
        let group = head.optional_text("group").unwrap_or_default();
        let variant = head.optional_number("variant").map(|number| number as u32);
        let mut draft = Draft::new(self.lab.clone(), &students, group, variant)?;
        let bench = match head.optional_text("bench_file") {
            Some(file) => BenchFile::read(&self.folder.join(file))?,
            None => BenchFile::load(self.store.folder())?,
        };
        let constants = bench
            .constants(self.lab, &overrides)
            .map_err(|error| error.in_field("bench"))?;
        let setup = self
            .lab
            .set_up(variant, &inputs, constants)
            .map_err(|error| error.in_field("inputs"))?;
        let stated = bench.constants(self.lab, &Value::Null)?;
        let is_overridden = !stated.example && stated.values.json() != setup.bench.values.json();
        draft.add(Body::setup(&setup, is_overridden.then_some(stated.values)))?;
        let answers = draft
            .work
            .answering(&answers)
            .map_err(|error| error.in_field("answers"))?;
        let writing = draft.work.writing(
            head.optional_text("conclusion"),
            &head.texts_in_place("replies"),
        )?;
        for body in answers.into_iter().chain(writing) {
            draft.add(body)?;
        }
        let mut pending = self.points(&setup, points)?;
        for point in &mut pending {
            point.take.simulated |= head.flag("simulated");
        }
        // Points that the lab cannot work with are refused before anything is stored.
        let points: Vec<_> = counted(&pending).collect();
        (self.lab.compare)(&setup, &points, &mut Sheet::new(Text::empty()))?;

        self.store_files(&mut pending, lang)?;
        for Pending {
            take, exclusion, ..
        } in pending
        {
            let readings = 0..take.readings.len();
            let take = draft.add(Body::Take(take))?;
            for reading in readings.filter(|_| exclusion.is_some()) {
                let (take, reason) = (take.clone(), exclusion.clone());
                draft.add(Body::Exclusion {
                    take,
                    reading,
                    reason,
                })?;
            }
        }
        draft.store(self.store)
    }

    fn points(&mut self, setup: &Setup, given: Value) -> Result<Vec<Pending>> {
        let rows = match given {
            Value::Array(rows) => rows,
            Value::Null => Vec::new(),
            single => vec![single],
        };
        let mut pending: Vec<Pending> = Vec::new();
        for (number, row) in (1..).zip(rows) {
            let blame = |error: Error| error.in_field(&format!("point.{number}"));
            let point = self.point(setup, row).map_err(blame)?;
            if point.exclusion.is_none() {
                refuse_repetition(counted(&pending), &point.take).map_err(blame)?;
            }
            pending.push(point);
        }
        Ok(pending)
    }

    fn point(&mut self, setup: &Setup, point: Value) -> Result<Pending> {
        let Value::Object(mut given) = point else {
            return Err(fault!("form.not_group"));
        };
        let kind = given.shift_remove("kind");
        let measurement = self
            .lab
            .measurement(kind.as_ref().map(|kind| kind.as_str().unwrap_or("?")))?;
        let forms = [
            measurement.conditions_form(setup),
            point_form(measurement),
            measurement.typed_form(setup),
        ];
        let keys: Vec<&str> = forms
            .iter()
            .flat_map(|form| &form.inputs)
            .map(|input| &*input.key)
            .collect();
        if let Some(stray) = given.keys().find(|key| !keys.contains(&key.as_str())) {
            return Err(fault!("form.unknown", known = Text::join(keys, ", ")).in_field(stray));
        }
        // A condition that is called `rate`, say, is nothing else besides.
        let [conditions, place, typed] = forms.map(|form| {
            let own =
                (form.inputs.iter()).filter_map(|input| given.shift_remove_entry(&*input.key));
            Value::Object(own.collect::<Map<_, _>>())
        });
        let place = point_form(measurement).check(&place)?;
        let mut taking = Taking::new(setup, measurement, &conditions)?;
        let exclusion = place.optional_text("exclude");
        let exclusion = exclusion
            .map(|reason| worded(reason, "exclude", LONGEST_NAME))
            .transpose()?;
        let (take, file) = match (
            place.optional_number("recording"),
            place.optional_text("file"),
            typed != json!({}),
        ) {
            (None, None, true) => {
                taking.describe_source(&place)?;
                (taking.typed(&typed)?, None)
            }
            (None, None, false) if measurement.event().is_none() => {
                return Err(fault!("form.required").in_field("values"));
            }
            (Some(id), None, false) => (
                self.read(
                    &mut taking,
                    &place,
                    self.open(Path::new(&id.to_string()), TimeOptions::default())?,
                )?,
                None,
            ),
            (None, Some(file), false) => {
                // The leading dot keeps a file named like a number from being taken for an id.
                let (path, time) = (
                    Path::new(".").join(self.folder).join(file),
                    time_options(&place),
                );
                let source = self.open(&path, time.clone())?;
                (self.read(&mut taking, &place, source)?, Some((path, time)))
            }
            _ => return Err(fault!("lab.one_source")),
        };
        Ok(Pending {
            take,
            file,
            exclusion,
        })
    }

    fn open(&self, source: &Path, time: TimeOptions) -> Result<TraceSource> {
        let options = SourceOptions {
            time,
            ..SourceOptions::default()
        };
        TraceSource::open(source, || Ok(self.store.folder().to_owned()), options)
    }

    fn read(
        &mut self,
        taking: &mut Taking<'_>,
        place: &Values,
        source: TraceSource,
    ) -> Result<Take> {
        let alternatives = place.numbers("alternative").into_iter();
        taking.choice.alternatives = alternatives.map(|number| number as usize).collect();
        taking.choice.pick =
            Pick::from_times(["pick_s", "from_s", "to_s"].map(|key| place.optional_number(key)))?;
        taking.describe_source(place)?;
        // A file's columns are numbered as they stand in it, its time and text among them.
        if let (TraceSource::File(TraceFile { table, .. }, _), Some(column)) =
            (&source, &mut taking.column)
        {
            let index = table
                .find(column)
                .map_err(|error| error.in_field("channel"))?;
            column.clone_from(&table.channels[index].name);
        }
        let (trace, about) = source.trace()?;
        let named = |warning: &Text| Text::from(&about.name).then(": ").then(warning);
        self.remarks
            .extend(about.remarks.warnings.iter().map(named));
        taking
            .read(&trace, &about)
            .map_err(|error| match error.field {
                Some(_) => error,
                None => error.within(&about.name),
            })
    }

    fn store_files(&self, pending: &mut [Pending], lang: Lang) -> Result<()> {
        let mut stored: Vec<((PathBuf, TimeOptions), String)> = Vec::new();
        for point in pending {
            let (Some(file), Some(evidence)) = (&point.file, &mut point.take.evidence) else {
                continue;
            };
            evidence.recording = match stored.iter().find(|(known, _)| known == file) {
                Some((_, uuid)) => uuid.clone(),
                None => {
                    let begin = |new| self.store.begin_import(new);
                    let input = (&*file_name(&file.0), import::Input::File(file.0.clone()));
                    let options = (&import::Options::default(), &file.1);
                    store_file(begin, input, options, None, lang)?.0.uuid
                }
            };
            stored.push((file.clone(), evidence.recording.clone()));
        }
        Ok(())
    }
}

fn counted(pending: &[Pending]) -> impl Iterator<Item = Point<'_>> {
    let kept = pending.iter().filter(|point| point.exclusion.is_none());
    kept.flat_map(|point| point.take.points())
}

fn time_options(place: &Values) -> TimeOptions {
    let time_unit = place.optional_text("time_unit").and_then(TimeUnit::parse);
    TimeOptions {
        time: place.optional_text("time").map(str::to_owned),
        time_unit,
        rate: place.optional_number("rate"),
    }
}
