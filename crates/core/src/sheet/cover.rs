//! What a report's title page says.

use serde::{Deserialize, Serialize};

use crate::message::Text;

#[derive(Debug, Clone)]
pub struct Cover {
    pub institution: Institution,
    /// The lab's title.
    pub subject: Text,
    pub students: Vec<String>,
    pub group: String,
    pub variant: Option<u32>,
    /// The work's number and date.
    pub begun: Text,
    pub year: i32,
    /// Stands on every page: that the data is simulated, say.
    pub stamp: Option<Text>,
}

/// The same on every report of a bench. Any of it may be blank.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Institution {
    /// May have several lines, with the ministry on the first.
    pub university: String,
    pub department: String,
    pub course: String,
    pub instructor: String,
    pub city: String,
}

impl Institution {
    /// Its key among the store's settings.
    pub const SETTING: &str = "title_page";
}

impl Cover {
    /// Who and when, for outputs that have no pages.
    pub fn facts(&self) -> Vec<(Text, Text)> {
        let students = Text::join(&self.students, ", ");
        let mut facts = vec![(text!("report.cover.student"), students)];
        if !self.group.is_empty() {
            facts.push((text!("report.cover.group"), self.group.as_str().into()));
        }
        facts.extend((self.variant).map(|number| (text!("report.cover.variant"), number.into())));
        facts.push((text!("report.cover.work"), self.begun.clone()));
        facts
    }
}
