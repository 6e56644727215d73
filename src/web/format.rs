//! The kind of file that a request asks for, by its fields `format` and `dialect`.

use super::Posted;
use crate::message::Result;
use crate::report::export::Dialect;

const EXCEL_RU: &str = "excel-ru";
const DIALECTS: [&str; 2] = ["standard", EXCEL_RU];

#[derive(Clone, Copy)]
pub struct FileFormat {
    pub extension: &'static str,
    pub dialect: Dialect,
}

impl FileFormat {
    pub const fn plain(extension: &'static str) -> Self {
        let dialect = Dialect::Standard;
        Self { extension, dialect }
    }

    /// None if no format is named. The format `excel-ru` is CSV of that dialect.
    pub fn take(
        posted: &mut Posted,
        offered: &[&'static str],
        usual: Dialect,
    ) -> Result<Option<Self>> {
        let format = posted.take_option("format", offered)?;
        let dialect = match (format, posted.take_option("dialect", &DIALECTS)?) {
            (Some(EXCEL_RU), _) | (_, Some(EXCEL_RU)) => Dialect::ExcelRu,
            (_, Some(_)) => Dialect::Standard,
            (_, None) => usual,
        };
        Ok(format.map(|format| Self {
            extension: if format == EXCEL_RU { "csv" } else { format },
            dialect,
        }))
    }

    /// A file's name, from those of the words that are not blank.
    pub fn name(self, words: &[&str]) -> String {
        let words = words.iter().map(|word| word.trim());
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        format!("{}.{}", words.join(" "), self.extension)
    }
}
