//! The labs that a bench offers: the built-in ones, then those of its data folder.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use super::{Lab, LabFile, LabFolder, course};
use crate::message::{Result, Text};

static BUILT_IN: LazyLock<Vec<Arc<Lab>>> = LazyLock::new(|| course::labs().map(Arc::new).collect());

/// As they were when it was loaded. By default, the built-in ones alone.
#[derive(Default)]
pub struct Labs {
    files: Vec<LabFile>,
}

impl Labs {
    pub fn load(data_folder: &Path) -> Self {
        Self {
            files: LabFolder::of(data_folder).files(),
        }
    }

    /// In the order in which they are offered.
    pub fn all(&self) -> Vec<Arc<Lab>> {
        let sound = self.files.iter().filter_map(|file| file.lab.as_ref().ok());
        BUILT_IN.iter().chain(sound).cloned().collect()
    }

    /// What is wrong with each file that gives no lab.
    pub fn faults(&self) -> impl Iterator<Item = Text> {
        (self.files.iter()).filter_map(|file| Some(file.loaded().err()?.text()))
    }

    /// A lab whose file is at fault gives that fault.
    pub fn find(&self, name: &str) -> Result<Arc<Lab>> {
        let is_meant = |known: &str| known.eq_ignore_ascii_case(name.trim());
        let all = self.all();
        if let Some(lab) = all.iter().find(|lab| is_meant(&lab.name)) {
            return Ok(lab.clone());
        }
        match (self.files.iter()).find(|file| is_meant(&file.name) || file.is_called(name)) {
            Some(file) => file.loaded(),
            None => {
                let known = Text::join(all.iter().map(|lab| &lab.name), ", ");
                Err(fault!("lab.unknown", name, known).not_found())
            }
        }
    }
}

impl Lab {
    /// Sorts labs as they are offered, also those that are known only from their works.
    pub fn order(&self) -> (usize, String) {
        let place = BUILT_IN.iter().position(|lab| lab.name == self.name);
        (place.unwrap_or(BUILT_IN.len()), self.name.to_lowercase())
    }
}
