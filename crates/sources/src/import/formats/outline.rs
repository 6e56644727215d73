//! What a workbook's markup says of its rows and calamine does not.

use std::io::{Cursor, Read};
use std::ops::Range;

use calamine::Dimensions;

/// A sheet's hidden rows in order, and its merged cells. All count from 0.
#[derive(Default)]
pub struct Outline {
    pub hidden: Vec<Range<u32>>,
    pub merged: Vec<Dimensions>,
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

/// Every sheet of an XLS workbook; none if it is of another kind.
pub fn of_xls(bytes: &[u8]) -> Vec<Outline> {
    let mut records = Vec::new();
    if let Ok(mut file) = cfb::CompoundFile::open(Cursor::new(bytes))
        && let Ok(stream) = (file.open_stream("Workbook")).or_else(|_| file.open_stream("Book"))
    {
        // Calamine reports the damage.
        let _ = stream.take(bytes.len() as u64).read_to_end(&mut records);
    }
    of_records(&records)
}

/// Reads the BoundSheet8 and Row records of [MS-XLS].
fn of_records(stream: &[u8]) -> Vec<Outline> {
    let from = |start: usize| {
        let mut rest = stream.get(start..).unwrap_or_default();
        let records = std::iter::from_fn(move || {
            let [a, b, c, d] = *rest.split_off(..4)?.first_chunk()?;
            let body = rest.split_off(..usize::from(u16::from_le_bytes([c, d])))?;
            Some((u16::from_le_bytes([a, b]), body))
        });
        records.take_while(|(kind, _)| *kind != 0x0a)
    };
    let hidden = |(kind, body): (u16, &[u8])| {
        let row = u32::from(u16::from_le_bytes(*body.first_chunk()?));
        (kind == 0x208 && body.get(12)? & 0x20 != 0).then_some(row..row + 1)
    };
    let sheets = from(0).filter(|(kind, _)| *kind == 0x85).take(256);
    let outline = |(_, body): (u16, &[u8])| {
        let start = body
            .first_chunk()
            .map_or(u32::MAX, |it| u32::from_le_bytes(*it));
        Outline {
            hidden: from(start as usize).filter_map(hidden).collect(),
            merged: Vec::new(),
        }
    };
    sheets.map(outline).collect()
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
                let last = |first: u32, name| {
                    first.saturating_add(count(tag, name).unwrap_or(1).max(1) - 1)
                };
                let start = (rows.start, column);
                let end = (
                    last(rows.start, "number-rows-spanned"),
                    last(column, "number-columns-spanned"),
                );
                if end != start {
                    sheet.merged.push(Dimensions { start, end });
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
        assert_eq!(sheets[1].merged, [Dimensions::new((2, 3), (3, 3))]);
    }

    #[test]
    fn an_old_workbooks_hidden_rows_are_found_on_their_own_sheet() {
        let record = |kind: u16, body: &[u8]| {
            [&kind.to_le_bytes()[..], &[body.len() as u8, 0], body].concat()
        };
        let row = |number: u8, flags: u8| {
            record(
                0x208,
                &[number, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, flags, 1, 0, 0],
            )
        };
        let (sheet, end) = (|start| record(0x85, &[start, 0, 0, 0]), record(0x0a, &[]));
        let parts = [
            sheet(20),
            sheet(44),
            end.clone(),
            row(1, 0),
            end,
            row(4, 0x20),
            row(5, 0),
        ];
        let sheets = of_records(&parts.concat());
        assert!(sheets[0].hidden.is_empty());
        assert_eq!(
            Vec::from_iter(sheets[1].hidden.iter().cloned().flatten()),
            [4]
        );
    }
}
