//! The class list: adding to it, and dealing out variants.

use std::collections::{BTreeMap, BTreeSet};

use super::roster;
use crate::import;
use crate::lab::{self, Labs};
use crate::message::{Result, Text, fold_lookalikes};
use crate::sheet::{Sheet, Table};
use crate::store::{Store, Student, WorkFilter};

/// A name or a group for comparing, however it was cased and spaced.
pub(super) fn identity(name: &str) -> String {
    fold_lookalikes(&tidy(name))
}

pub(super) fn tidy(words: &str) -> String {
    words.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The first spelling met of each group, and of each name in it.
pub(super) struct Spellings(BTreeMap<(String, Option<String>), String>);

impl Spellings {
    pub fn of_class_list(store: &Store) -> Result<Self> {
        let mut spellings = Self(BTreeMap::new());
        for mut student in store.class_list()? {
            spellings.unify(&mut student.group, &mut student.name);
        }
        Ok(spellings)
    }

    pub fn unify(&mut self, group: &mut String, name: &mut String) {
        let keys = [
            (identity(group), None),
            (identity(group), Some(identity(name))),
        ];
        for (key, words) in keys.into_iter().zip([group, name]) {
            *words = self.0.entry(key).or_insert_with(|| tidy(words)).clone();
        }
    }
}

pub fn list(store: &Store, group: Option<&str>) -> Result<Vec<Student>> {
    let mut students = store.class_list()?;
    students
        .retain(|student| group.is_none_or(|group| identity(group) == identity(&student.group)));
    Ok(students)
}

/// The groups that have begun a work.
pub fn working_groups(store: &Store) -> Result<BTreeSet<String>> {
    let works = store.works(&WorkFilter::default())?;
    Ok(works.into_iter().map(|work| work.group).collect())
}

/// The students of a group that must be on the list.
fn members(store: &Store, group: Option<&str>) -> Result<Vec<Student>> {
    match list(store, group)? {
        students if students.is_empty() => Err(fault!("group.class.nobody").not_found()),
        students => Ok(students),
    }
}

/// Adds a file's students, all or none, and gives the lists of their groups. A student or a group
/// that is known already keeps its spelling.
pub fn import(
    store: &Store,
    bytes: &[u8],
    options: &import::Options,
    group: Option<&str>,
    lab: Option<&str>,
) -> Result<Vec<Student>> {
    let labs = Labs::load(store.folder());
    let mut students = roster::parse(&import::read_cells(bytes, options)?, &labs, group, lab)?;
    let mut spellings = Spellings::of_class_list(store)?;
    for student in &mut students {
        spellings.unify(&mut student.group, &mut student.name);
    }
    store.save_students(&students)?;
    let groups: BTreeSet<&String> = students.iter().map(|student| &student.group).collect();
    Ok(store
        .class_list()?
        .into_iter()
        .filter(|student| groups.contains(&student.group))
        .collect())
}

/// Gives everybody without a variant the one least used in their group. One who has begun the lab
/// keeps the variant of that work, and what was dealt before never changes.
pub fn deal(store: &Store, lab: &str, group: Option<&str>) -> Result<Vec<Student>> {
    let lab = Labs::load(store.folder()).find(lab)?;
    let name = &lab.name;
    let count = match lab.variants.len() {
        0 => return Err(fault!("lab.no_variants").in_field("lab")),
        count => count as u32,
    };
    let mut students = members(store, group)?;
    let works = store.works(&WorkFilter {
        lab: Some(name.to_owned()),
        ..WorkFilter::default()
    })?;
    let mut begun = BTreeMap::new();
    for work in works {
        let loaded = lab::LabWork::load(store, work.id);
        for student in loaded.map_or(vec![work.student], |work| work.students()) {
            let who = (identity(&work.group), identity(&student));
            begun.extend(work.variant.map(|variant| (who, variant)));
        }
    }
    for student in &mut students {
        if let Some(&variant) = begun.get(&(identity(&student.group), identity(&student.name))) {
            student.variants.entry(name.to_owned()).or_insert(variant);
        }
    }
    for group in students.chunk_by_mut(|one, next| one.group == next.group) {
        let uses = |variant: u32| {
            group
                .iter()
                .filter(|student| student.variants.get(name) == Some(&variant))
                .count()
        };
        let mut uses: Vec<(usize, u32)> = (1..=count)
            .map(|variant| (uses(variant), variant))
            .collect();
        for student in group
            .iter_mut()
            .filter(|student| !student.variants.contains_key(name))
        {
            if let Some(rarest) = uses.iter_mut().min() {
                rarest.0 += 1;
                student.variants.insert(name.to_owned(), rarest.1);
            }
        }
    }
    store.save_students(&students)?;
    Ok(students)
}

/// Takes a group, or one of its students, off the list. Their works stay.
pub fn remove(store: &Store, group: &str, name: Option<&str>) -> Result<usize> {
    let mut students = members(store, Some(group))?;
    students.retain(|student| name.is_none_or(|name| identity(name) == identity(&student.name)));
    let first = students
        .first()
        .ok_or_else(|| fault!("group.class.nobody").not_found())?;
    store.remove_students(&first.group, name.map(|_| first.name.as_str()))
}

/// A list that [`import`] reads back, with a column for each lab that has variants.
pub fn table(store: &Store, students: &[Student]) -> Table {
    let labs = Labs::load(store.folder()).all();
    let mut table = Table::of(text!("group.class.title"), students)
        .column(text!("group.column.group"), |it| &it.group)
        .column(text!("group.column.student"), |it| &it.name);
    for lab in labs.iter().filter(|lab| !lab.variants.is_empty()) {
        let variant = |it: &Student| Some(*it.variants.get(&lab.name)? as usize);
        table = table.column(lab.wording.short_title.clone(), variant);
    }
    table.into()
}

pub fn sheet(store: &Store, students: &[Student]) -> Sheet {
    let mut sheet = Sheet::new(text!("group.class.title"));
    sheet.set("students", students);
    let mut table = table(store, students);
    table.caption = Text::empty();
    sheet.table_or(table, text!("group.class.empty"));
    sheet
}
