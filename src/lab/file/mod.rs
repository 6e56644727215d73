//! Labs that an instructor declares in a text file. The format is in `docs/lab-files.md`.

mod comparing;
mod declaration;
mod example;
mod experiment;
mod folder;
mod measuring;
mod node;
mod reading;
mod spelling;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

pub use folder::{LARGEST_PICTURE_KB, LabFile, LabFolder, template};

use super::Lab;
use super::definition::Scheme;
use crate::message::{Result, Text};
use crate::sheet::{Form, Picture};
use declaration::{SCOPE, form_of};
use node::Node;

/// More definitions than this are in use only while one is being edited.
const MOST_REMEMBERED: usize = 64;

/// All that such a lab is made from. Each of its works keeps a copy, so this is a stored format.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Definition {
    name: String,
    text: String,
    /// In Base64.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    picture: Option<String>,
}

impl Definition {
    /// Making a lab computes all its variants, so a group's works share one.
    pub(super) fn lab(&self) -> Result<Arc<Lab>> {
        static MADE: LazyLock<Mutex<HashMap<Definition, Result<Arc<Lab>>>>> =
            LazyLock::new(Mutex::default);
        let made = || MADE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = made().get(self) {
            return known.clone();
        }
        let lab = self.make().map(Arc::new);
        let mut made = made();
        if made.len() >= MOST_REMEMBERED {
            made.clear();
        }
        made.insert(self.clone(), lab.clone());
        lab
    }

    fn make(&self) -> Result<Lab> {
        let (root, mut remarks) = (Node::parse(&self.text)?, Vec::new());
        reading::check_head(&root)?;
        let mut wording = reading::wording(&root)?;
        if let Some((node, encoded)) = root.get("picture").zip(self.picture.as_ref()) {
            let bytes = BASE64_STANDARD.decode(encoded).unwrap_or_default();
            let picture = Picture::new(text!("lab.file.rig"), bytes);
            let picture = picture.map_err(|error| node.fault(error.message))?;
            wording.scheme = Some(Scheme::Picture(picture));
        }
        let mut declared = reading::calculation(&root, &mut remarks)?;
        experiment::read(&root, &mut declared, &mut remarks)?;
        remarks.extend(declared.beyond_simulator());
        let declared = Arc::new(declared);
        let measurement = |index| measuring::measurement(&declared, index);
        let [calculating, planning, comparing] = [(); 3].map(|()| declared.clone());
        Ok(Lab {
            name: self.name.clone(),
            wording,
            form: form_of(&declared.inputs),
            constants: Form::new(SCOPE, Vec::new()),
            variants: declared.variants.clone(),
            example: declared.example(&self.name),
            measurements: (0..declared.measurements.len()).map(measurement).collect(),
            calculate: Box::new(move |setup, sheet| calculating.calculate(&setup.inputs, sheet)),
            plan: Box::new(move |lab, setup| planning.plan(lab, setup)),
            compare: Box::new(move |setup, points, sheet| {
                Ok(comparing.compare(&setup.inputs, points, sheet))
            }),
            source: Some(FileOrigin {
                definition: self.clone(),
                remarks,
            }),
        })
    }
}

/// What a lab has for having come from a file.
pub struct FileOrigin {
    pub(super) definition: Definition,
    /// On what is legal, but is probably a slip.
    pub remarks: Vec<Text>,
}
