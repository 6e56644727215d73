//! What a workbook's markup says of its rows and calamine does not.

use std::io::{Cursor, Read};
use std::ops::Range;

/// A sheet's hidden rows in order, and its cells that are merged downwards. All count from 0.
#[derive(Default)]
pub struct Outline {
    pub hidden: Vec<Range<u32>>,
    /// Each one's first row, its column and its last row.
    pub merged: Vec<(u32, u32, u32)>,
}

/// A text file of the archive; empty if there is none.
pub fn part(bytes: &[u8], name: &str) -> String {
    let mut content = Vec::new();
    if let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes))
        && let Ok(mut part) = archive.by_name(name)
    {
        // Every part has been unpacked once already, to count its size.
        let _ = part.read_to_end(&mut content);
    }
    String::from_utf8(content).unwrap_or_else(|it| String::from_utf8_lossy(it.as_bytes()).into())
}

/// Each opening tag's name without its prefix, and the whole tag.
fn tags(markup: &str) -> impl Iterator<Item = (&str, &str)> {
    markup.split('<').filter_map(|tag| {
        let name = tag.split([' ', '>', '/', '\n', '\r', '\t']).next()?;
        Some((name.rsplit(':').next()?, tag))
    })
}

fn attribute<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
    tag.match_indices(name).find_map(|(at, _)| {
        let value = tag[at + name.len()..].strip_prefix('=')?;
        let is_whole = tag[..at].ends_with([' ', ':', '\n', '\t']);
        value.split(['"', '\'']).nth(1).filter(|_| is_whole)
    })
}

fn count(tag: &str, name: &str) -> Option<u32> {
    attribute(tag, name)?.parse().ok()
}

/// The markup of an XLSX workbook's sheet, by its place among the sheets.
pub fn xlsx_sheet(bytes: &[u8], index: usize) -> Option<String> {
    let (book, links) = (
        part(bytes, "xl/workbook.xml"),
        part(bytes, "xl/_rels/workbook.xml.rels"),
    );
    let id = attribute(
        tags(&book).filter(|tag| tag.0 == "sheet").nth(index)?.1,
        "id",
    )?;
    let link = tags(&links).find(|tag| attribute(tag.1, "Id") == Some(id))?;
    let target = attribute(link.1, "Target")?;
    let path = target
        .strip_prefix('/')
        .map_or(format!("xl/{target}"), str::to_owned);
    Some(part(bytes, &path))
}

pub fn hidden_in_xlsx(sheet: &str) -> Vec<Range<u32>> {
    if !sheet.contains("hidden=") {
        return Vec::new();
    }
    let (mut line, mut hidden) = (0u32, Vec::new());
    for (_, tag) in tags(sheet).filter(|tag| tag.0 == "row") {
        line = count(tag, "r").unwrap_or(line.saturating_add(1));
        if matches!(attribute(tag, "hidden"), Some("1" | "true")) {
            hidden.push(line.saturating_sub(1)..line);
        }
    }
    hidden
}

/// Every sheet of an OpenDocument workbook.
pub fn of_opendocument(content: &str) -> Vec<Outline> {
    let mut sheets: Vec<Outline> = Vec::new();
    let (mut rows, mut column) = (0..0u32, 0u32);
    for (name, tag) in tags(content) {
        match (name, sheets.last_mut()) {
            ("table", _) => {
                sheets.push(Outline::default());
                rows = 0..0;
            }
            ("table-row", Some(sheet)) => {
                let repeats = count(tag, "number-rows-repeated").unwrap_or(1);
                (rows, column) = (rows.end..rows.end.saturating_add(repeats), 0);
                if matches!(attribute(tag, "visibility"), Some("collapse" | "filter")) {
                    sheet.hidden.push(rows.clone());
                }
            }
            ("table-cell" | "covered-table-cell", Some(sheet)) => {
                if let Some(spanned @ 2..) = count(tag, "number-rows-spanned") {
                    sheet
                        .merged
                        .push((rows.start, column, rows.start.saturating_add(spanned - 1)));
                }
                column = column.saturating_add(count(tag, "number-columns-repeated").unwrap_or(1));
            }
            _ => {}
        }
    }
    sheets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_opendocuments_rows_and_columns_are_counted_through_their_repeats() {
        let sheets = of_opendocument(
            r#"<table:table></table:table><table:table table:name="b">
            <table:table-row table:number-rows-repeated="2"/>
            <table:table-row table:visibility="filter"><table:table-cell table:number-columns-repeated="3"/>
            <table:table-cell table:number-rows-spanned="2"/></table:table-row>"#,
        );
        assert_eq!(sheets[1].hidden.first(), Some(&(2..3)));
        assert_eq!(sheets[1].merged, [(2, 3, 3)]);
    }
}
