//! Picks one of the tables that a file holds, and says how it was found.

use super::grid::Grid;
use super::instruments::Preamble;
use super::layout::{self, Region};
use super::{Decimal, Options, Remarks, Table, extract, marks};
use crate::message::{Result, Text};

/// Extracts the table that was asked for, or else the longest.
pub fn choose_table(
    sheets: &[(String, Grid)],
    options: &Options,
    mut remarks: Remarks,
) -> Result<Table> {
    let mut found: Vec<(&str, &Grid, Region)> = Vec::new();
    for (name, grid) in sheets {
        found.extend(
            layout::find_tables(grid)?
                .into_iter()
                .map(|region| (name.as_str(), grid, region)),
        );
    }
    let longest = (0..found.len())
        .rev()
        .max_by_key(|&index| found[index].2.len());
    let longest = longest.ok_or_else(|| fault!("import.no_table"))?;
    let describe = |((sheet, grid, region), number): (&(&str, &Grid, Region), usize)| {
        let (first, last) = (
            grid.line(region.span().start),
            grid.line(region.span().end - 1),
        );
        match sheet.is_empty() {
            true => text!(
                "import.table_at",
                number = number,
                first = first,
                last = last
            ),
            false => text!(
                "import.table_on_sheet",
                number = number,
                sheet = *sheet,
                first = first,
                last = last
            ),
        }
    };
    let tables = Text::join(found.iter().zip(1..).take(12).map(describe), "; ");
    let index = match options.table {
        Some(number) if (1..=found.len()).contains(&number) => number - 1,
        Some(number) => {
            return Err(fault!(
                "import.no_such_table",
                number = number,
                tables = tables
            ));
        }
        None => longest,
    };
    if found.len() > 1 && options.table.is_none() {
        remarks.warnings.push(text!(
            "import.warning.several",
            count = found.len(),
            number = index + 1,
            tables = tables
        ));
    }
    let (sheet, grid, mut region) = found.swap_remove(index);
    if !sheet.is_empty() {
        remarks
            .notes
            .push(text!("import.note.sheet", sheet = sheet));
    }
    let preamble = Preamble::above(grid, &region);
    region.header = preamble.lcard_header(&region).or(region.header);
    if grid.commas_part_cells && options.decimal != Some(Decimal::Point) {
        marks::check_comma_has_one_job(grid, &region)?;
    }
    let top = region
        .header
        .as_ref()
        .map_or(region.span().start, |header| header.row);
    if top > 0 {
        remarks
            .notes
            .push(text!("import.note.above", count = grid.line(top) - 1));
    }

    let mut table = extract::extract(grid, &region, options.decimal)?;
    preamble.apply(&mut table);
    if table.headings.is_empty()
        && table
            .channels
            .first()
            .is_some_and(|first| first.name == "1")
    {
        remarks.notes.push(text!("import.note.no_header"));
    }
    remarks.notes.append(&mut table.remarks.notes);
    remarks.warnings.append(&mut table.remarks.warnings);
    table.remarks = remarks;
    Ok(table)
}
