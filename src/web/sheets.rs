//! A result sheet as an answer: its figures, a fragment of the page, or a file to keep.

use super::{Answer, FileFormat, Posted, Site, Visit, download_file};
use crate::message::Result;
use crate::report::export::Dialect;
use crate::report::save_sheet;
use crate::sheet::Sheet;

/// How the visitor wants a sheet.
pub struct Delivery {
    visit: Visit,
    file: Option<FileFormat>,
}

impl Delivery {
    pub fn take(visit: Visit, posted: &mut Posted) -> Result<Self> {
        let file = FileFormat::take(
            posted,
            &["docx", "html", "csv", "excel-ru", "xlsx"],
            Dialect::Standard,
        )?;
        Ok(Self { visit, file })
    }

    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    /// Makes the sheet and renders it, both off the runtime.
    pub async fn of(
        self,
        site: &Site,
        make: impl FnOnce(&Site) -> Result<Sheet> + Send + 'static,
    ) -> Answer {
        let Self { visit, file } = self;
        let Some(format) = file else {
            return site.blocking(move |site| visit.answer(&make(site)?)).await;
        };
        let sheet = site.blocking(make).await?;
        let title = sheet.title.render(visit.lang).replace(':', " -");
        let save = move |_: &Site, path: &_| save_sheet(&sheet, visit.lang, format.dialect, path);
        download_file(site, &format.name(&[&title]), save).await
    }
}
