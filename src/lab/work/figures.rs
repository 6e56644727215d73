//! A work as JSON.

use serde_json::Value;

use super::{LabWork, Summary};
use crate::lab::Comparison;
use crate::message::{Lang, Result};
use crate::sheet::Sheet;
use crate::trace::Doubt;

impl LabWork {
    /// What scripts get: who, the headline comparison, and every point.
    pub fn name_figures(&self, summary: &Summary, lang: Lang, sheet: &mut Sheet) -> Result<()> {
        sheet.set("id", self.work.id);
        sheet.set("lab", &self.lab.name);
        sheet.set("student", &self.work.student);
        sheet.set("group", &self.work.group);
        sheet.set("variant", self.work.variant);
        sheet.set("verdict", summary.verdict());
        if let Some(Value::Object(headline)) = summary.headline().map(Comparison::json) {
            sheet.data.extend(headline);
        }
        sheet.set("flags", &summary.flags);
        sheet.set("doubts", Doubt::all_json(&summary.doubts, lang));
        sheet.set(
            "comparisons",
            summary
                .comparisons
                .iter()
                .map(Comparison::json)
                .collect::<Vec<_>>(),
        );
        if let Some(setup) = &self.setup {
            sheet.set("inputs", &setup.inputs);
            sheet.set("calculation", self.lab.working(setup)?.data);
        }
        sheet.set(
            "points",
            self.points()
                .iter()
                .map(|point| point.json(lang))
                .collect::<Vec<_>>(),
        );
        sheet.set("conclusion", &self.conclusion);
        Ok(())
    }
}
