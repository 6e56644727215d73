//! The instructor's class list.

use std::collections::BTreeMap;

use rusqlite::params;
use serde::Serialize;

use super::Store;
use super::database::{json_at, to_json};
use crate::message::Result;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Student {
    pub name: String,
    pub group: String,
    /// The variant dealt for each lab, by the lab's name.
    pub variants: BTreeMap<String, u32>,
}

impl Store {
    /// By group, and within a group in the order of their first saving.
    pub fn class_list(&self) -> Result<Vec<Student>> {
        let mut query = self.connection.prepare(
            "SELECT student, study_group, variants FROM class_list ORDER BY study_group, rowid",
        )?;
        let students = query.query_map([], |row| {
            Ok(Student {
                name: row.get(0)?,
                group: row.get(1)?,
                variants: json_at(row, 2)?,
            })
        })?;
        Ok(students.collect::<Result<_, _>>()?)
    }

    /// Adds students. One who is already in that group keeps the variants of labs not named here.
    pub fn save_students(&self, students: &[Student]) -> Result<()> {
        self.write(|connection| {
            let mut save = connection.prepare(
                "INSERT INTO class_list (study_group, student, variants) VALUES (?1, ?2, ?3)
                 ON CONFLICT DO UPDATE SET variants = json_patch(variants, ?3)",
            )?;
            for student in students {
                let variants = to_json(&student.variants)?;
                save.execute(params![student.group, student.name, variants])?;
            }
            Ok(())
        })
    }

    /// Takes one student, or a whole group, off the list, and says how many. Their works stay.
    pub fn remove_students(&self, group: &str, name: Option<&str>) -> Result<usize> {
        let remove =
            "DELETE FROM class_list WHERE study_group = ?1 AND student = coalesce(?2, student)";
        Ok(self.connection.execute(remove, params![group, name])?)
    }
}
