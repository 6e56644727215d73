//! Gathers lab works into a row per student and lab.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::resume_unwind;

use super::class::{Spellings, identity};
use super::row::{CrossCheck, Row};
use crate::lab::{LabWork, Labs};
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

    fn others(&self, fingerprints: &BTreeSet<String>, team: &[Who]) -> Vec<String> {
        let users = fingerprints
            .iter()
            .filter_map(|fingerprint| self.0.get(fingerprint));
        let others = users.flat_map(|users| {
            users
                .iter()
                .filter(|user| !team.contains(user.0))
                .take(Self::NAMED)
        });
        let names: BTreeSet<&String> = others.map(|user| user.1).collect();
        names.into_iter().take(Self::NAMED).cloned().collect()
    }
}

/// A work's row if one is wanted, its students, and the fingerprints of the recordings that it rests on.
type Replayed = Result<(Option<Row>, Vec<String>, BTreeSet<String>)>;

fn replay(work: &Work, entries: Vec<Entry>, is_wanted: bool) -> Replayed {
    if !is_wanted && entries.iter().all(|entry| entry.recording.is_none()) {
        return Ok((None, Vec::new(), BTreeSet::new()));
    }
    let work = LabWork::replay(work.clone(), entries)?;
    let counted = work.counted_points().into_iter();
    let fingerprints = counted.filter_map(|point| point.take.fingerprint().cloned());
    let row = is_wanted.then(|| Row::of(&work));
    Ok((row.transpose()?, work.students(), fingerprints.collect()))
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
/// row shows the latest that has a verdict, or else a result.
pub fn gather(store: &Store, filter: &WorkFilter) -> Result<(Vec<Row>, Vec<Text>)> {
    let wanted: BTreeSet<i64> = store.works(filter)?.iter().map(|work| work.id).collect();
    let (mut users, mut problems) = (Users::default(), Vec::new());
    let mut candidates: BTreeMap<(Who, String), Vec<_>> = BTreeMap::new();
    let mut spellings = Spellings::of_class_list(store)?;
    // A recording may be borrowed from any group and any year, so every work is looked at.
    let works = store.works(&WorkFilter::default())?;
    let outcomes = replay_all(store, &works, &wanted)?;
    for (mut work, outcome) in works.into_iter().zip(outcomes) {
        match outcome {
            Ok((row, students, fingerprints)) => {
                for mut student in students {
                    spellings.unify(&mut work.group, &mut student);
                    let who = (identity(&work.group), identity(&student));
                    for fingerprint in &fingerprints {
                        let users = users.0.entry(fingerprint.clone()).or_default();
                        users.insert(who.clone(), student.clone());
                    }
                    if let Some(mut row) = row.clone() {
                        (row.group, row.student) = (work.group.clone(), student);
                        let own = candidates.entry((who, work.lab.clone())).or_default();
                        own.push((row, fingerprints.clone()));
                    }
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
        let best = works.into_iter().max_by_key(|(row, _)| {
            (
                row.is_judged(),
                row.measured().is_some(),
                row.created,
                row.id,
            )
        });
        let Some((mut row, fingerprints)) = best else {
            continue;
        };
        let others = users.others(&fingerprints, &team_of(&row));
        row.findings
            .extend((!others.is_empty()).then_some(CrossCheck::Shared(others)));
        row.findings
            .extend((count > 1).then_some(CrossCheck::Repeated(count)));
        rows.insert(key, row);
    }
    check_against_class_list(store, filter, &mut rows)?;
    Ok((rows.into_values().collect(), problems))
}

fn team_of(row: &Row) -> Vec<Who> {
    let who = |name: &String| (identity(&row.group), identity(name));
    row.team.iter().map(who).collect()
}

/// Marks works on another variant than was dealt, and adds those who have not begun a lab that
/// is asked about or was dealt to them.
fn check_against_class_list(
    store: &Store,
    filter: &WorkFilter,
    rows: &mut BTreeMap<(Who, String), Row>,
) -> Result<()> {
    let is_dated = filter.from.is_some() || filter.to.is_some();
    let class = super::class::list(store, filter.group.as_deref())?;
    let listed = class
        .iter()
        .map(|it| ((identity(&it.group), identity(&it.name)), &it.variants));
    let variants: BTreeMap<Who, _> = listed.collect();
    // A team may take the variant of any of its students.
    let is_dealt = |row: &Row| {
        let has_it =
            |who: &Who| Some(variants.get(who)?.get(&row.lab.name).copied() == row.variant);
        row.variant.is_some() && team_of(row).iter().any(|who| has_it(who) == Some(true))
    };
    let labs = Labs::load(store.folder()).all();
    for student in &class {
        let who = (identity(&student.group), identity(&student.name));
        for lab in labs
            .iter()
            .filter(|lab| filter.lab.as_ref().is_none_or(|name| *name == lab.name))
        {
            let (key, dealt) = (
                (who.clone(), lab.name.clone()),
                student.variants.get(&lab.name).copied(),
            );
            match rows.get_mut(&key) {
                Some(row) => {
                    let other = dealt.filter(|_| !is_dealt(row));
                    row.findings.extend(other.map(CrossCheck::OtherVariant));
                }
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
