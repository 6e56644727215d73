//! The instructor's class list, and the station's settings.

use std::collections::BTreeMap;

use rusqlite::{OptionalExtension, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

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

    pub fn setting<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let query = "SELECT value FROM settings WHERE key = ?1 AND value <> 'null'";
        let value = (self.connection).query_row(query, [key], |row| json_at(row, 0));
        Ok(value.optional()?)
    }

    /// Setting a JSON `null` clears it.
    pub fn set_setting(&self, key: &str, value: &impl Serialize) -> Result<()> {
        let save = "INSERT OR REPLACE INTO settings (key, value) VALUES (?1, ?2)";
        self.connection.execute(save, [key, &to_json(value)?])?;
        Ok(())
    }
}
