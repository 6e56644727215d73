//! A work as JSON.

use serde_json::Value;

use super::changes::Change;
use super::{LabWork, Summary};
use crate::message::{Lang, Result};
use crate::sheet::Sheet;
use crate::trace::Doubt;

impl LabWork {
    /// What scripts get: who, the headline comparison, and every point.
    pub fn name_figures(&self, summary: &Summary, lang: Lang, sheet: &mut Sheet) -> Result<()> {
        sheet.set("id", self.work.id);
        sheet.set("lab", &self.lab.name);
        sheet.set("student", &self.work.student);
        sheet.set("students", self.students());
        sheet.set("group", &self.work.group);
        sheet.set("variant", self.work.variant);
        sheet.set("verdict", summary.verdict());
        let comparisons: Vec<_> = summary.comparisons.iter().map(|it| it.json(lang)).collect();
        if let Some(Value::Object(headline)) = comparisons.first() {
            sheet.data.extend(headline.clone());
        }
        sheet.set("flags", &summary.flags);
        sheet.set("doubts", Doubt::all_json(&summary.doubts, lang));
        sheet.set("comparisons", comparisons);
        let is_withheld = self.is_withheld();
        if let Some(setup) = &self.setup {
            sheet.set("inputs", &setup.inputs);
            sheet.set(
                "changed_inputs",
                self.changes()?.iter().map(Change::json).collect::<Value>(),
            );
            sheet.set(
                "calculation",
                (!is_withheld).then_some(self.lab.working(setup)?.data),
            );
        }
        self.name_answers(lang, sheet)?;
        let mut points: Vec<_> = self.points().iter().map(|point| point.json(lang)).collect();
        // A condition may have come from the working.
        for point in points.iter_mut().filter(|_| is_withheld) {
            point["conditions"].take();
        }
        sheet.set("points", points);
        sheet.set("conclusion", &self.conclusion);
        sheet.set("replies", &self.replies);
        Ok(())
    }
}
