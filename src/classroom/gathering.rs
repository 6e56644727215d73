//! Gathers lab works into a row per student and lab.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::resume_unwind;

use super::class::{Spellings, identity};
use super::row::{CrossCheck, Row};
use crate::lab::LabWork;
use crate::message::{Result, Text};
use crate::report::cores::cores;
use crate::store::{Entry, Store, Work, WorkFilter};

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

fn replay(work: &Work, entries: Vec<Entry>, is_wanted: bool) -> Replayed {
    if !is_wanted && entries.iter().all(|entry| entry.recording.is_none()) {
        return Ok((None, BTreeSet::new()));
    }
    let work = LabWork::replay(work.clone(), entries)?;
    let counted = work
        .points()
        .into_iter()
        .filter(|point| point.excluded.is_none());
    let fingerprints =
        counted.filter_map(|point| Some(point.take.evidence.as_ref()?.fingerprint.clone()));
    let row = is_wanted.then(|| Row::of(&work));
    Ok((row.transpose()?, fingerprints.collect()))
}

/// Every work repeats its fits, so they are shared among the cores.
fn replay_all(store: &Store, works: &[Work], wanted: &BTreeSet<i64>) -> Result<Vec<Replayed>> {
    let shares = works.chunks(works.len().div_ceil(cores()).max(1));
    std::thread::scope(|scope| {
        let mut workers = Vec::new();
        for share in shares {
            let store = store.reopen()?;
            let each = move |work: &Work| {
                Ok(replay(
                    work,
                    store.entries(work.id)?,
                    wanted.contains(&work.id),
                ))
            };
            workers.push(scope.spawn(|| share.iter().map(each).collect::<Result<Vec<_>>>()));
        }
        let mut replayed = Vec::with_capacity(works.len());
        for worker in workers {
            replayed.extend(worker.join().unwrap_or_else(|panic| resume_unwind(panic))?);
        }
        Ok(replayed)
    })
}

/// The rows, and a warning for each work that cannot be read. Of a student's works on one lab the
/// row shows the latest that has a result.
pub fn gather(store: &Store, filter: &WorkFilter) -> Result<(Vec<Row>, Vec<Text>)> {
    let wanted: BTreeSet<i64> = store.works(filter)?.iter().map(|work| work.id).collect();
    let (mut users, mut problems) = (Users::default(), Vec::new());
    let mut candidates: BTreeMap<(Who, String), Vec<_>> = BTreeMap::new();
    let mut spellings = Spellings::of_class_list(store)?;
    // A recording may be borrowed from any group and any year, so every work is looked at.
    let works = store.works(&WorkFilter::default())?;
    let outcomes = replay_all(store, &works, &wanted)?;
    for (mut work, outcome) in works.into_iter().zip(outcomes) {
        if matches!(&outcome, Ok((None, fingerprints)) if fingerprints.is_empty()) {
            continue;
        }
        spellings.unify(&mut work.group, &mut work.student);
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
                if let Some(mut row) = row {
                    (row.group, row.student) = (work.group, work.student);
                    candidates
                        .entry((who, row.lab.name.clone()))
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
            .extend((!others.is_empty()).then_some(CrossCheck::Shared(others)));
        row.findings
            .extend((count > 1).then_some(CrossCheck::Repeated(count)));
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
    rows: &mut BTreeMap<(Who, String), Row>,
) -> Result<()> {
    let is_dated = filter.from.is_some() || filter.to.is_some();
    for student in super::class::list(store, filter.group.as_deref())? {
        let who = (identity(&student.group), identity(&student.name));
        for lab in crate::lab::all()
            .iter()
            .filter(|lab| filter.lab.as_ref().is_none_or(|name| *name == lab.name))
        {
            let (key, dealt) = (
                (who.clone(), lab.name.clone()),
                student.variants.get(&lab.name).copied(),
            );
            match rows.get_mut(&key) {
                Some(row) => row.findings.extend(
                    dealt
                        .filter(|dealt| row.variant != Some(*dealt))
                        .map(CrossCheck::OtherVariant),
                ),
                None if !is_dated
                    && (dealt.is_some() || filter.lab.is_some() && filter.group.is_some()) =>
                {
                    rows.insert(
                        key,
                        Row::new(lab.clone(), &student.group, &student.name, dealt),
                    );
                }
                None => {}
            }
        }
    }
    Ok(())
}
