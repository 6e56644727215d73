//! The bench file: constants of the fixtures that the book does not give.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::definition::overlaid;
use super::{LABS, Lab};
use crate::import::read_document;
use crate::message::{Error, Result};
use crate::sheet::{Form, Input, Values};
use crate::trace::parse_toml;

const FORMAT: u64 = 1;
const EXAMPLE: &str = include_str!("../../calibrations/bench.toml");

/// A section for each lab. Where the bench has none, the example's stands in and says so.
#[derive(Debug, Clone, Default)]
pub struct Bench {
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

impl Bench {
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
        let sections = LABS.iter().filter_map(|lab| {
            let constants = lab.constants_form().inputs;
            (!constants.is_empty()).then(|| Input::group(lab.name, constants).optional())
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
        let write = || {
            let folder = path.parent().unwrap_or(data_folder);
            std::fs::create_dir_all(folder)?;
            let document = overlaid(json!({"format": FORMAT}), &self.json());
            let mut draft = tempfile::Builder::new()
                .make_in(folder, |draft| std::fs::File::create_new(draft))?;
            draft.write_all(
                toml::to_string(&document)
                    .map_err(std::io::Error::other)?
                    .as_bytes(),
            )?;
            draft.as_file().sync_all()?;
            draft
                .persist(&path)
                .map(drop)
                .map_err(|refusal| refusal.error)
        };
        write().map_err(|cause| Error::writing(&path, cause))
    }

    /// A lab's constants, with `overrides` from a worksheet on top.
    pub fn constants(&self, lab: &Lab, overrides: &Value) -> Result<Constants> {
        let form = lab.constants_form();
        let own = self
            .values
            .group(lab.name)
            .ok()
            .or(form.inputs.is_empty().then(Values::default));
        let section = match &own {
            Some(own) => own.json(),
            None => Self::example()?.values.group(lab.name)?.json(),
        };
        let stated = form
            .check(overrides)
            .ok()
            .filter(|_| overrides != &json!({}));
        // Overrides that are a whole section take nothing from the example.
        let section = if own.is_none() && stated.is_some() {
            json!({})
        } else {
            section
        };
        Ok(Constants {
            name: self
                .values
                .optional_text("name")
                .unwrap_or_default()
                .to_owned(),
            example: own.is_none() && stated.is_none(),
            values: form.check(&overlaid(section, overrides))?,
        })
    }

    /// The inputs of a calculation that this bench states.
    pub fn defaults_for(&self, calculation: &str) -> Map<String, Value> {
        let section = if calculation == "pole-area" {
            "magnet"
        } else {
            calculation
        };
        let (Ok(section), Ok(calculation)) = (
            self.values.group(section),
            crate::engineering::find(calculation),
        ) else {
            return Map::new();
        };
        section.only(&calculation.form())
    }
}

/// Takes `format` out of a document, and refuses one from a later release.
pub(super) fn check_format(document: &mut Value, known: u64) -> Result<()> {
    let Some(format) = document
        .as_object_mut()
        .and_then(|fields| fields.shift_remove("format"))
    else {
        return Ok(());
    };
    match format
        .as_u64()
        .or_else(|| format.as_str()?.trim().parse().ok())
    {
        Some(number) if (1..=known).contains(&number) => Ok(()),
        _ => Err(fault!(
            "lab.newer_format",
            format = format.to_string(),
            known = known
        )
        .in_field("format")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_bench_reads_back_and_a_missing_section_is_marked_as_the_example() {
        let folder = tempfile::tempdir().unwrap();
        let stated = json!({"name": "Стенд 2", "tap": {"ball_circle_mm": "48,5", "cone_angle_deg": 40, "nut_pitch_mm": 1}});
        Bench::from_json(stated)
            .unwrap()
            .save(folder.path())
            .unwrap();
        let bench = Bench::load(folder.path()).unwrap();
        let constants = |lab| {
            bench
                .constants(crate::lab::find(lab).unwrap(), &Value::Null)
                .unwrap()
        };
        assert!(!constants("tap").example && constants("magnet").example);
        assert_eq!(bench.defaults_for("tap")["ball_circle_mm"], 48.5);
        assert!(!bench.defaults_for("tap").contains_key("nut_pitch_mm"));
        assert!(bench.defaults_for("pole-area").is_empty());
    }

    #[test]
    fn the_example_survives_saving() {
        let folder = tempfile::tempdir().unwrap();
        Bench::example().unwrap().save(folder.path()).unwrap();
        assert_eq!(
            Bench::load(folder.path()).unwrap().json(),
            Bench::example().unwrap().json()
        );
    }

    #[test]
    fn a_later_format_is_refused() {
        assert_eq!(
            Bench::from_json(json!({"format": 2}))
                .unwrap_err()
                .field
                .unwrap(),
            "format"
        );
    }
}
