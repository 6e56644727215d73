//! Gathers lab works into a row per student and lab.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

use chrono::{DateTime, Local, Utc};
use serde_json::{Value, json};

use super::class::{Spellings, identity};
use crate::lab::{Comparison, Flag, LABS, Lab, LabWork, Verdict};
use crate::message::{Result, Text};
use crate::report::export::on_all_cores;
use crate::sheet::Tone;
use crate::store::{Entry, Store, Work, WorkFilter};

pub struct Row {
    pub group: String,
    pub student: String,
    pub lab: &'static Lab,
    pub variant: Option<u32>,
    /// The work's; none for a student of the class list who has not begun.
    pub id: Option<i64>,
    pub created: Option<DateTime<Utc>>,
    pub bench: String,
    pub headline: Option<Comparison>,
    pub uncertainty: Option<f64>,
    flags: Vec<Flag>,
    pub(super) findings: Vec<Finding>,
}

/// What shows only when works are set side by side.
pub(super) enum Finding {
    /// These other students rest on the same recording.
    Shared(Vec<String>),
    /// The student has this many works on the lab.
    Repeated(usize),
    /// The class list deals this variant instead.
    OtherVariant(u32),
    Outlier,
}

impl Finding {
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
    fn new(lab: &'static Lab, group: &str, student: &str, variant: Option<u32>) -> Self {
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
            flags: Vec::new(),
            findings: Vec::new(),
        }
    }

    fn of(work: &LabWork) -> Result<Self> {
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
            flags: summary.flags,
            ..Self::new(
                work.lab,
                &work.work.group,
                &work.work.student,
                work.work.variant,
            )
        })
    }

    pub(super) fn lab_number(&self) -> usize {
        LABS.iter()
            .position(|lab| lab.name == self.lab.name)
            .unwrap_or(0)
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
        let found = self.findings.iter().map(Finding::label);
        self.flags
            .iter()
            .map(|flag| flag.label())
            .chain(found)
            .collect()
    }

    pub(super) fn json(&self) -> Value {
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
            "flags": self.flag_names(),
        })
    }
}

/// A student's group and name, however they were typed.
type Who = (String, String);

/// For each recording's fingerprint, the students whose counted points rest on it.
#[derive(Default)]
struct Users(BTreeMap<String, BTreeMap<Who, String>>);

impl Users {
    /// Enough to name in a flag.
    const NAMED: usize = 3;

    fn others(&self, fingerprints: &BTreeSet<String>, who: &Who) -> Vec<String> {
        let users = fingerprints
            .iter()
            .filter_map(|fingerprint| self.0.get(fingerprint));
        let others =
            users.flat_map(|users| users.iter().filter(|user| user.0 != who).take(Self::NAMED));
        let names: BTreeSet<&String> = others.map(|user| user.1).collect();
        names.into_iter().take(Self::NAMED).cloned().collect()
    }
}

/// A work's row if one is wanted, and the fingerprints of the recordings that it rests on.
type Replayed = Result<(Option<Row>, BTreeSet<String>)>;

/// Every work repeats its fits, so they are shared among the cores.
fn replay_all(mut works: Vec<(Work, Vec<Entry>)>, wanted: &BTreeSet<i64>) -> Vec<(Work, Replayed)> {
    let replay = |work: Work, entries| -> Replayed {
        let work = LabWork::replay(work, entries)?;
        let counted = work
            .points()
            .into_iter()
            .filter(|point| point.excluded.is_none());
        let fingerprints =
            counted.filter_map(|point| Some(point.take.evidence.as_ref()?.fingerprint.clone()));
        let row = wanted.contains(&work.work.id).then(|| Row::of(&work));
        Ok((row.transpose()?, fingerprints.collect()))
    };
    on_all_cores(&mut works, |share| {
        let each = share
            .iter_mut()
            .map(|(work, entries)| (work.clone(), replay(work.clone(), take(entries))));
        each.collect::<Vec<_>>()
    })
    .into_iter()
    .flatten()
    .collect()
}

/// The rows, and a warning for each work that cannot be read. Of a student's works on one lab the
/// row shows the latest that has a result.
pub fn gather(store: &Store, filter: &WorkFilter) -> Result<(Vec<Row>, Vec<Text>)> {
    let wanted: BTreeSet<i64> = store.works(filter)?.iter().map(|work| work.id).collect();
    let (mut users, mut problems) = (Users::default(), Vec::new());
    let mut candidates: BTreeMap<(Who, &str), Vec<_>> = BTreeMap::new();
    let mut spellings = Spellings::of_class_list(store)?;
    // A recording may be borrowed from any group and any year, so every work is looked at.
    let mut works = store.works_with_entries(&WorkFilter::default())?;
    works.retain(|(work, entries)| {
        wanted.contains(&work.id) || entries.iter().any(|entry| entry.recording.is_some())
    });
    works
        .iter_mut()
        .for_each(|(work, _)| spellings.unify(&mut work.group, &mut work.student));
    for (work, outcome) in replay_all(works, &wanted) {
        let who = (identity(&work.group), identity(&work.student));
        match outcome {
            Ok((row, fingerprints)) => {
                for fingerprint in &fingerprints {
                    users
                        .0
                        .entry(fingerprint.clone())
                        .or_default()
                        .insert(who.clone(), work.student.clone());
                }
                if let Some(row) = row {
                    candidates
                        .entry((who, row.lab.name))
                        .or_default()
                        .push((row, fingerprints));
                }
            }
            Err(error) if wanted.contains(&work.id) => {
                problems.push(text!(
                    "group.unreadable",
                    id = work.id,
                    student = work.student,
                    cause = error.text()
                ));
            }
            Err(_) => {}
        }
    }
    let mut rows = BTreeMap::new();
    for (key, works) in candidates {
        let count = works.len();
        let best = works
            .into_iter()
            .max_by_key(|(row, _)| (row.measured().is_some(), row.created, row.id));
        let Some((mut row, fingerprints)) = best else {
            continue;
        };
        let others = users.others(&fingerprints, &key.0);
        row.findings
            .extend((!others.is_empty()).then_some(Finding::Shared(others)));
        row.findings
            .extend((count > 1).then_some(Finding::Repeated(count)));
        rows.insert(key, row);
    }
    check_against_class_list(store, filter, &mut rows)?;
    Ok((rows.into_values().collect(), problems))
}

/// Marks works on another variant than was dealt, and adds those who have not begun a lab that
/// is asked about or was dealt to them.
fn check_against_class_list(
    store: &Store,
    filter: &WorkFilter,
    rows: &mut BTreeMap<(Who, &str), Row>,
) -> Result<()> {
    let is_dated = filter.from.is_some() || filter.to.is_some();
    for student in super::class::list(store, filter.group.as_deref())? {
        let who = (identity(&student.group), identity(&student.name));
        for &lab in LABS
            .iter()
            .filter(|lab| filter.lab.as_ref().is_none_or(|name| name == lab.name))
        {
            let (key, dealt) = (
                (who.clone(), lab.name),
                student.variants.get(lab.name).copied(),
            );
            match rows.get_mut(&key) {
                Some(row) => row.findings.extend(
                    dealt
                        .filter(|dealt| row.variant != Some(*dealt))
                        .map(Finding::OtherVariant),
                ),
                None if !is_dated
                    && (dealt.is_some() || filter.lab.is_some() && filter.group.is_some()) =>
                {
                    rows.insert(key, Row::new(lab, &student.group, &student.name, dealt));
                }
                None => {}
            }
        }
    }
    Ok(())
}
