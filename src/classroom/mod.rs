//! The instructor's view: a row per student and lab, the class list, answer keys and archives.

mod archive;
pub mod class;
mod gathering;
mod key;
mod roster;
mod row;
mod statistics;
mod table;

use std::path::Path;

use chrono::NaiveDate;
use polars::prelude::{Column, DataFrame, PolarsError, PolarsResult};

pub use archive::{Reports, save_backup};
pub use key::{answer_key, lab_key, save_key};
pub use row::Row;

use crate::lab::Labs;
use crate::message::{Error, Lang, Result, Text};
use crate::report::export::{self, Dialect};
use crate::report::{extension, save_sheet};
use crate::sheet::Sheet;
use crate::store::{Store, WorkFilter};
use statistics::Statistics;

pub struct Group {
    /// By group, student and lab.
    pub rows: Vec<Row>,
    title: Text,
    /// The rows under the names that JSON and Parquet give them, in the same order.
    frame: DataFrame,
    statistics: Vec<Statistics>,
    /// Works that could not be read, and so have no row.
    problems: Vec<Text>,
}

impl Group {
    pub fn load(store: &Store, filter: &WorkFilter) -> Result<Self> {
        // Works outlive their lab's file, and come from other benches.
        if let Some(lab) = &filter.lab
            && let Err(unknown) = Labs::load(store.folder()).find(lab)
            && (store.works(&WorkFilter::default())?.iter()).all(|work| work.lab != *lab)
        {
            return Err(unknown);
        }
        let (mut rows, problems) = gathering::gather(store, filter)?;
        let alphabetic = |name: &str| name.to_lowercase().replace('ё', "е");
        rows.sort_by_cached_key(|it| {
            (
                alphabetic(&it.group),
                alphabetic(&it.student),
                it.lab.order(),
            )
        });
        let statistics =
            statistics::by_bench(&frame(&rows).map_err(internal)?, &rows).map_err(internal)?;
        statistics::mark_outliers(&statistics, &mut rows);
        let title = match &filter.group {
            Some(group) => text!("group.title", group),
            None => text!("group.title_of_all"),
        };
        Ok(Self {
            frame: frame(&rows).map_err(internal)?,
            rows,
            title,
            statistics,
            problems,
        })
    }

    /// The rows and the statistics for JSON, with the warnings.
    pub fn figures(&self, lang: Lang) -> Sheet {
        let mut sheet = self.overview();
        sheet.set(
            "rows",
            self.rows
                .iter()
                .map(|row| row.json(lang))
                .collect::<Vec<_>>(),
        );
        sheet.set("statistics", &self.statistics);
        sheet
    }

    /// The table, the statistics and the plots, without figures for JSON.
    pub fn printable(&self) -> Sheet {
        let mut sheet = Sheet::new(&self.title);
        table::in_brief(&self.rows).for_each(|table| sheet.table(table));
        sheet.table_unless_empty(table::doubts(&self.rows));
        sheet.include(self.overview());
        sheet
    }

    /// Everything but the table itself.
    pub fn overview(&self) -> Sheet {
        let mut sheet = Sheet::new(&self.title);
        self.problems
            .iter()
            .for_each(|problem| sheet.warn(problem.clone()));
        statistics::show(&self.statistics, &self.rows, &mut sheet);
        sheet
    }

    /// The extension picks the format: the table, a page, or an archive of every report.
    pub fn save(
        &self,
        store: &Store,
        lang: Lang,
        dialect: Dialect,
        reports: Reports,
        path: &Path,
        progress: &dyn Fn(u64),
    ) -> Result<()> {
        match extension(path).as_str() {
            "csv" => export::save_tables(&[table::in_full(&self.rows)], lang, dialect, path),
            "xlsx" => export::save_tables(&self.workbook(), lang, dialect, path),
            "parquet" => export::save_frame(self.frame.clone(), path),
            "html" | "htm" => save_sheet(&self.printable(), lang, dialect, path),
            "zip" => archive::save_reports(self, store, lang, reports, path, progress),
            _ => {
                let known = ".csv, .xlsx, .parquet, .html, .zip";
                Err(fault!("report.bad_extension", path, known).bad_usage())
            }
        }
    }

    fn workbook(&self) -> [crate::sheet::Table; 2] {
        [
            table::in_full(&self.rows),
            statistics::table(&self.statistics),
        ]
    }
}

/// A day as `2026-03-01` or `01.03.2026`.
pub fn parse_day(typed: &str) -> Result<NaiveDate> {
    let forms = ["%d.%m.%y", "%d.%m.%Y", "%Y-%m-%d"];
    let day = forms
        .iter()
        .find_map(|form| NaiveDate::parse_from_str(typed.trim(), form).ok());
    day.ok_or_else(|| fault!("group.bad_day", typed).bad_usage())
}

fn internal(cause: PolarsError) -> Error {
    fault!("group.cannot_build", cause = cause.to_string())
}

fn column<T>(name: &str, rows: &[Row], cell: impl Fn(&Row) -> T) -> Column
where
    polars::prelude::Series: polars::prelude::NamedFrom<Vec<T>, [T]>,
{
    Column::new(name.into(), rows.iter().map(cell).collect::<Vec<T>>())
}

fn frame(rows: &[Row]) -> PolarsResult<DataFrame> {
    DataFrame::new_infer_height(vec![
        column("group", rows, |row| row.group.clone()),
        column("student", rows, |row| row.student.clone()),
        column("lab", rows, |row| row.lab.name.clone()),
        column("variant", rows, |row| row.variant),
        column("id", rows, |row| row.id),
        column("date", rows, Row::date),
        column("bench", rows, |row| row.bench.clone()),
        column("quantity", rows, |row| {
            Some(row.headline.as_ref()?.key.clone())
        }),
        column("unit", rows, |row| {
            Some(row.headline.as_ref()?.unit.symbol())
        }),
        column("calculated", rows, Row::calculated),
        column("measured", rows, Row::measured),
        column("uncertainty", rows, |row| row.uncertainty),
        column("deviation_percent", rows, Row::deviation),
        column("verdict", rows, Row::verdict_name),
        column("simulated", rows, Row::is_simulated),
        column("flags", rows, |row| row.flag_names().join(" ")),
        column("doubts", rows, |row| {
            let kinds = row.doubts.iter().map(|doubt| &*doubt.kind);
            kinds.collect::<Vec<_>>().join(" ")
        }),
        column("asked", rows, |row| row.marks()[0]),
        column("credited", rows, |row| row.marks()[1]),
        column("credited_at_first", rows, |row| row.marks()[2]),
        column("tries", rows, |row| row.marks()[3]),
    ])
}
