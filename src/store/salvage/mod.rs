//! Builds a new store from all that can be read of a damaged one, which is only read.

mod pages;
mod rebuild;
mod survey;

use std::fs;
use std::path::Path;

use rusqlite::types::Value;
use rusqlite::{ErrorCode, params_from_iter};
use serde::Serialize;

use super::Store;
use super::backup::{copy_folders, draft_folder, move_store};
use super::database::{APPLICATION_ID, FILE_NAME, FORMAT, marks};
use crate::message::{Error, Result, Text};
use pages::{Pages, word};
use survey::Survey;

#[derive(Debug, Default, Serialize)]
pub struct Salvaged {
    /// All that the new store has, whole or not.
    pub recordings: usize,
    pub whole: usize,
    pub works: usize,
    pub lost: Vec<Loss>,
}

#[derive(Debug, Serialize)]
pub struct Loss {
    /// Its id, the same in both stores, if the loss is a recording's.
    pub recording: Option<i64>,
    #[serde(skip)]
    pub message: Text,
}

impl Salvaged {
    fn lose(&mut self, recording: Option<i64>, message: Text) {
        self.lost.push(Loss { recording, message });
    }
}

impl Store {
    /// Makes the data folder `destination`, whose store appears whole or not at all.
    pub fn salvage(
        data_folder: &Path,
        destination: &Path,
        progress: impl FnMut(usize, usize),
    ) -> Result<Salvaged> {
        let file = data_folder.join(FILE_NAME);
        if !file.is_file() {
            return Err(fault!("store.absent", path = data_folder).not_found());
        }
        let pages = Pages::open(&file).map_err(|cause| Error::reading(&file, cause))?;
        let header = pages.page(1);
        // Damage gives a wild number more often than one of the next few.
        if let [Some(format), Some(APPLICATION_ID)] =
            [60, 68].map(|at| word(&header, at).map(i64::from))
            && (FORMAT + 1..100).contains(&format)
        {
            return Err(fault!("store.newer", format, known = FORMAT));
        }
        let is_free = |mut names: fs::ReadDir| names.next().is_none();
        if destination.exists() && !fs::read_dir(destination).is_ok_and(is_free) {
            return Err(fault!("store.salvage.occupied", path = destination));
        }
        let survey = Survey::of(&pages);
        if survey.blocks.is_empty() && survey.rows.is_empty() && !survey.torn.is_empty() {
            return Err(fault!("store.salvage.nothing").within(file.as_path()));
        }
        let failed = |cause| Error::writing(destination, cause);
        fs::create_dir_all(destination).map_err(failed)?;
        let draft = draft_folder(destination).map_err(failed)?;
        let salvaged = Self::open(draft.path())?.fill(&pages, survey, progress)?;
        copy_folders(data_folder, draft.path())?;
        move_store(draft.path(), destination)?;
        Ok(salvaged)
    }

    fn fill(
        self,
        pages: &Pages,
        mut survey: Survey,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Salvaged> {
        let mut salvaged = Salvaged::default();
        self.write(|_| {
            for (table, rows) in &survey.rows {
                for row in rows {
                    if !self.insert_found(table, row)? {
                        survey.torn.insert(table);
                    }
                }
            }
            Ok(())
        })?;
        for draft in self.ids("SELECT id FROM recordings WHERE draft = 1")? {
            survey.blocks.remove(&draft);
        }
        let tidy = "DELETE FROM recordings WHERE draft = 1; UPDATE recordings SET draft = 0";
        self.connection.execute_batch(tidy)?;
        for id in self.ids("SELECT id FROM recordings")? {
            survey.blocks.entry(id).or_default();
        }
        for (done, (&id, blocks)) in survey.blocks.iter().enumerate() {
            progress(done, survey.blocks.len());
            self.rebuild(id, blocks, pages, &mut salvaged)?;
        }
        self.mend_works(&mut salvaged)?;
        for table in survey.torn {
            salvaged.lose(None, Text::keyed(format!("store.salvage.torn.{table}")));
        }
        self.empty_log()?;
        Ok(salvaged)
    }

    /// False if the row is damaged. An older version of a row is passed by.
    fn insert_found(&self, table: &str, row: &[Value]) -> Result<bool> {
        let marks = marks(row.len());
        let insert = format!("INSERT INTO {table} VALUES ({marks}) ON CONFLICT DO NOTHING");
        match (self.connection.prepare_cached(&insert)?).execute(params_from_iter(row)) {
            Ok(_) => Ok(true),
            Err(cause) => match cause.sqlite_error_code() {
                Some(ErrorCode::ConstraintViolation | ErrorCode::TypeMismatch) => Ok(false),
                _ => Err(cause.into()),
            },
        }
    }

    /// Leaves no journal that points at nothing or cannot be read.
    fn mend_works(&self, salvaged: &mut Salvaged) -> Result<()> {
        let mut mend = |condition: &str, change: &str, loss: fn(i64) -> Text| -> Result<()> {
            for work in self.ids(&format!(
                "SELECT DISTINCT work FROM entries WHERE {condition}"
            ))? {
                salvaged.lose(None, loss(work));
            }
            (self.connection).execute(&format!("{change} WHERE {condition}"), [])?;
            Ok(())
        };
        let delete = "DELETE FROM entries";
        mend("work NOT IN (SELECT id FROM works)", delete, |id| {
            text!("store.salvage.work", id)
        })?;
        mend("NOT json_valid(body)", delete, |id| {
            text!("store.salvage.entry", id)
        })?;
        mend(
            "recording NOTNULL AND recording NOT IN (SELECT uuid FROM recordings)",
            "UPDATE entries SET recording = NULL",
            |id| text!("store.salvage.trace", id),
        )?;
        for id in self.ids("SELECT id FROM works")? {
            if self.work(id).is_ok() {
                salvaged.works += 1;
                continue;
            }
            for delete in ["entries WHERE work", "works WHERE id"] {
                (self.connection).execute(&format!("DELETE FROM {delete} = ?1"), [id])?;
            }
            salvaged.lose(None, text!("store.salvage.work", id));
        }
        for (table, column) in [("class_list", "variants"), ("settings", "value")] {
            let delete = format!("DELETE FROM {table} WHERE NOT json_valid({column})");
            if self.connection.execute(&delete, [])? > 0 {
                salvaged.lose(None, Text::keyed(format!("store.salvage.torn.{table}")));
            }
        }
        Ok(())
    }
}
