//! A result sheet as an answer: its figures, a fragment of the page, or a file to keep.

use axum::response::Response;

use super::{App, Posted, Visit, download_file};
use crate::message::{Result, Text};
use crate::report::export::Dialect;
use crate::report::save_sheet;
use crate::sheet::Sheet;

/// Reads the field `format` as a file's extension and its kind of CSV.
pub fn take_format(
    posted: &mut Posted,
    offered: &[&'static str],
) -> Result<Option<(&'static str, Dialect)>> {
    let Some(typed) = posted.take("format") else {
        return Ok(None);
    };
    match offered.iter().find(|format| **format == typed) {
        Some(&"excel-ru") => Ok(Some(("csv", Dialect::ExcelRu))),
        Some(extension) => Ok(Some((extension, Dialect::Standard))),
        None => {
            let options = Text::join(offered.iter().copied(), ", ");
            Err(fault!("form.not_option", typed = typed, options = options).in_field("format"))
        }
    }
}

/// How the visitor wants a sheet.
pub struct Delivery {
    visit: Visit,
    file: Option<(&'static str, Dialect)>,
}

impl Delivery {
    pub fn take(visit: Visit, posted: &mut Posted) -> Result<Self> {
        let file = take_format(posted, &["html", "csv", "excel-ru", "xlsx"])?;
        Ok(Self { visit, file })
    }

    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    /// Makes the sheet and renders it, both off the runtime.
    pub async fn of(
        self,
        app: &App,
        make: impl FnOnce(&App) -> Result<Sheet> + Send + 'static,
    ) -> Result<Response> {
        let Self { visit, file } = self;
        let Some((extension, dialect)) = file else {
            return app.blocking(move |app| visit.answer(&make(app)?)).await;
        };
        let sheet = app.blocking(make).await?;
        let title = sheet.title.render(visit.lang).replace(':', " -");
        let save = move |_: &App, path: &_| save_sheet(&sheet, visit.lang, dialect, path);
        download_file(app, &format!("{title}.{extension}"), save).await
    }
}
