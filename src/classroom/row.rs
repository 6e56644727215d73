//! One student's result in one lab.

use std::sync::Arc;

use chrono::{DateTime, Local, Utc};
use serde_json::{Value, json};

use crate::lab::{Comparison, Flag, Lab, LabWork, Score, Verdict};
use crate::message::{Lang, Result, Text};
use crate::sheet::Tone;
use crate::trace::Doubt;

#[derive(Clone)]
pub struct Row {
    pub group: String,
    pub student: String,
    pub lab: Arc<Lab>,
    pub variant: Option<u32>,
    /// The work's; none for a student of the class list who has not begun.
    pub id: Option<i64>,
    pub created: Option<DateTime<Utc>>,
    pub bench: String,
    pub headline: Option<Comparison>,
    pub uncertainty: Option<f64>,
    pub score: Option<Score>,
    /// Everybody who did the work, this student among them.
    pub(super) team: Vec<String>,
    flags: Vec<Flag>,
    pub doubts: Vec<Doubt>,
    pub(super) findings: Vec<CrossCheck>,
}

/// What shows only when works are set side by side.
#[derive(Clone)]
pub(super) enum CrossCheck {
    /// These other students rest on the same recording.
    Shared(Vec<String>),
    /// The student has this many works on the lab.
    Repeated(usize),
    /// The class list deals this variant instead.
    OtherVariant(u32),
    Outlier,
}

impl CrossCheck {
    fn name(&self) -> &'static str {
        match self {
            Self::Shared(_) => "shared_recording",
            Self::Repeated(_) => "repeated",
            Self::OtherVariant(_) => "other_variant",
            Self::Outlier => "outlier",
        }
    }

    fn label(&self) -> Text {
        match self {
            Self::Shared(others) => text!("group.flag.shared", others = Text::join(others, ", ")),
            Self::Repeated(count) => text!("group.flag.repeated", count = *count),
            Self::OtherVariant(dealt) => text!("group.flag.other_variant", dealt = *dealt),
            Self::Outlier => text!("group.flag.outlier"),
        }
    }
}

impl Row {
    pub(super) fn new(lab: Arc<Lab>, group: &str, student: &str, variant: Option<u32>) -> Self {
        Self {
            group: group.to_owned(),
            student: student.to_owned(),
            lab,
            variant,
            id: None,
            created: None,
            bench: String::new(),
            headline: None,
            uncertainty: None,
            score: None,
            team: Vec::new(),
            flags: Vec::new(),
            doubts: Vec::new(),
            findings: Vec::new(),
        }
    }

    pub(super) fn of(work: &LabWork) -> Result<Self> {
        let summary = work.summary()?;
        Ok(Self {
            id: Some(work.work.id),
            created: Some(work.work.created),
            bench: work
                .setup
                .as_ref()
                .map(|setup| setup.bench.name.clone())
                .unwrap_or_default(),
            uncertainty: summary.headline().and_then(Comparison::uncertainty),
            headline: summary.comparisons.into_iter().next(),
            score: work.score()?,
            team: work.students(),
            flags: summary.flags,
            doubts: summary.doubts,
            ..Self::new(
                work.lab.clone(),
                &work.work.group,
                &work.work.student,
                work.work.variant,
            )
        })
    }

    /// The local day on which the work was begun.
    pub fn date(&self) -> Option<String> {
        Some(self.created?.with_timezone(&Local).date_naive().to_string())
    }

    pub fn calculated(&self) -> Option<f64> {
        self.headline.as_ref()?.calculated
    }

    pub fn measured(&self) -> Option<f64> {
        Some(self.headline.as_ref()?.measured.as_ref()?.value)
    }

    pub fn deviation(&self) -> Option<f64> {
        self.headline.as_ref()?.deviation_percent()
    }

    fn verdict(&self) -> Option<Verdict> {
        self.id.map(|_| {
            self.headline
                .as_ref()
                .map_or(Verdict::Incomplete, |headline| headline.verdict)
        })
    }

    /// Whether its measurement says anything of the bench.
    pub(super) fn is_judged(&self) -> bool {
        !matches!(
            self.verdict(),
            None | Some(Verdict::Incomplete | Verdict::Inconclusive)
        )
    }

    /// Asked, credited, credited at the first try, and the number of tries.
    pub(super) fn marks(&self) -> [Option<u32>; 4] {
        let each = |it: Score| {
            [it.asked, it.credited, it.credited_at_first, it.tries].map(|count| Some(count as u32))
        };
        self.score.map(each).unwrap_or_default()
    }

    pub(super) fn verdict_name(&self) -> String {
        self.verdict()
            .map_or("not_started".to_owned(), Verdict::name)
    }

    pub fn verdict_label(&self) -> Text {
        self.verdict()
            .map_or(text!("group.not_started"), Verdict::label)
    }

    pub fn tone(&self) -> Tone {
        self.verdict().map_or(Tone::Neutral, Verdict::tone)
    }

    pub(super) fn is_simulated(&self) -> bool {
        self.flags.contains(&Flag::Simulated)
    }

    pub(super) fn flag_names(&self) -> Vec<String> {
        let found = self
            .findings
            .iter()
            .map(|finding| finding.name().to_owned());
        self.flags
            .iter()
            .map(|flag| flag.name())
            .chain(found)
            .collect()
    }

    pub fn flag_labels(&self) -> Vec<Text> {
        let found = self.findings.iter().map(CrossCheck::label);
        self.flags
            .iter()
            .map(|flag| flag.label())
            .chain(found)
            .collect()
    }

    pub(super) fn json(&self, lang: Lang) -> Value {
        json!({
            "group": self.group,
            "student": self.student,
            "lab": self.lab.name,
            "variant": self.variant,
            "id": self.id,
            "date": self.date(),
            "bench": self.bench,
            "quantity": self.headline.as_ref().map(|headline| &headline.key),
            "unit": self.headline.as_ref().map(|headline| headline.unit.symbol()),
            "calculated": self.calculated(),
            "measured": self.measured(),
            "uncertainty": self.uncertainty,
            "deviation_percent": self.deviation(),
            "verdict": self.verdict_name(),
            "students": self.team,
            "marks": self.score,
            "tries": self.score.map_or(0, |score| score.tries),
            "flags": self.flag_names(),
            "doubts": Doubt::all_json(&self.doubts, lang),
        })
    }
}
