//! The bench file: constants of the fixtures that the book does not give.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::document::{check_format, overlaid, save_toml};
use super::{Lab, Labs};
use crate::engineering::Calculation;
use crate::import::read_document;
use crate::message::{Error, Result};
use crate::sheet::{Form, Input, Values};
use crate::trace::parse_toml;

const FORMAT: u64 = 1;
const EXAMPLE: &str = include_str!("../../calibrations/bench.toml");

/// A section for each lab. Where the bench has none, the example's stands in and says so.
#[derive(Debug, Clone, Default)]
pub struct BenchFile {
    values: Values,
}

/// One lab's section.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Constants {
    /// The bench's name.
    pub name: String,
    /// Some or all of the values are the example's, and so not of any real bench.
    pub example: bool,
    pub values: Values,
}

impl BenchFile {
    pub fn path(data_folder: &Path) -> PathBuf {
        data_folder.join("calibrations").join("bench.toml")
    }

    /// The data folder's bench file, which need not exist.
    pub fn load(data_folder: &Path) -> Result<Self> {
        let path = Self::path(data_folder);
        if path.exists() {
            Self::read(&path)
        } else {
            Ok(Self::default())
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::from_json(read_document(path)?).map_err(|error| error.within(path))
    }

    pub fn from_json(mut document: Value) -> Result<Self> {
        check_format(&mut document, FORMAT)?;
        Ok(Self {
            values: Self::form().check(&document)?,
        })
    }

    pub fn example() -> Result<Self> {
        Self::from_json(json!(parse_toml(EXAMPLE)?))
    }

    pub fn form() -> Form {
        let sections = Labs::default().all().into_iter().filter_map(|lab| {
            let constants = lab.constants.clone().inputs;
            (!constants.is_empty()).then(|| Input::group(lab.name.clone(), constants).optional())
        });
        Form::new(
            "lab.bench",
            [Input::text("name").optional()]
                .into_iter()
                .chain(sections)
                .collect(),
        )
    }

    /// What the bench itself states, as its form takes it.
    pub fn json(&self) -> Value {
        self.values.json()
    }

    /// Replaces the bench file. Lab works keep the constants that they were set up with.
    pub fn save(&self, data_folder: &Path) -> Result<()> {
        let path = Self::path(data_folder);
        let folder = path.parent().unwrap_or(data_folder);
        std::fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
        save_toml(&path, &overlaid(json!({"format": FORMAT}), &self.json()))
    }

    /// A lab's constants, with `overrides` from a worksheet on top.
    pub fn constants(&self, lab: &Lab, overrides: &Value) -> Result<Constants> {
        let form = lab.constants.clone();
        let is_whole = *overrides != json!({}) && form.check(overrides).is_ok();
        let (section, example) = match self.values.group(&lab.name) {
            Ok(own) => (own, false),
            // Overrides that are a whole section take nothing from the example.
            Err(_) if is_whole || form.inputs.is_empty() => (Values::default(), false),
            Err(_) => (Self::example()?.values.group(&lab.name)?, true),
        };
        let name = self.values.optional_text("name").unwrap_or_default();
        Ok(Constants {
            name: name.to_owned(),
            example,
            values: form.check(&overlaid(section.json(), overrides))?,
        })
    }

    /// The inputs of a calculation that this bench states: those that a lab borrows as constants.
    pub fn defaults_for(&self, calculation: &Calculation) -> Map<String, Value> {
        let wanted = calculation.form();
        let stated = |lab: std::sync::Arc<Lab>| {
            let mut borrowed = lab.constants.clone();
            borrowed.inputs.retain(|input| wanted.declares(input));
            Some(self.values.group(&lab.name).ok()?.only(&borrowed))
        };
        Labs::default()
            .all()
            .into_iter()
            .filter_map(stated)
            .flatten()
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_bench_reads_back_and_a_missing_section_is_marked_as_the_example() {
        let folder = tempfile::tempdir().unwrap();
        let stated = json!({"name": "Стенд 2", "tap": {"ball_circle_mm": "48,5", "cone_angle_deg": 40, "nut_pitch_mm": 1}});
        BenchFile::from_json(stated)
            .unwrap()
            .save(folder.path())
            .unwrap();
        let bench = BenchFile::load(folder.path()).unwrap();
        let constants = |lab| {
            bench
                .constants(&Labs::default().find(lab).unwrap(), &Value::Null)
                .unwrap()
        };
        assert!(!constants("tap").example && constants("magnet").example);
        let defaults =
            |bench: &BenchFile, name| bench.defaults_for(crate::engineering::find(name).unwrap());
        assert_eq!(defaults(&bench, "tap")["ball_circle_mm"], 48.5);
        assert!(!defaults(&bench, "tap").contains_key("nut_pitch_mm"));
        // The clamp has a `friction` of its own.
        assert!(defaults(&bench, "pole-area").is_empty() && defaults(&bench, "clamp").is_empty());
        assert_eq!(
            defaults(&BenchFile::example().unwrap(), "pole-area").len(),
            2
        );
    }

    #[test]
    fn the_example_survives_saving() {
        let folder = tempfile::tempdir().unwrap();
        BenchFile::example().unwrap().save(folder.path()).unwrap();
        assert_eq!(
            BenchFile::load(folder.path()).unwrap().json(),
            BenchFile::example().unwrap().json()
        );
    }

    #[test]
    fn a_later_format_is_refused() {
        assert_eq!(
            BenchFile::from_json(json!({"format": 2}))
                .unwrap_err()
                .field
                .unwrap(),
            "format"
        );
    }
}
