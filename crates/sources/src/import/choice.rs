//! Picks one of the tables that a file holds, and says how it was found.

use super::grid::Grid;
use super::heading::names_time;
use super::instruments::Preamble;
use super::layout::{self, Region};
use super::table::{excerpt, some_lines};
use super::{Decimal, Options, Remarks, Table, extract, marks};
use crate::message::{Result, Text};
use crate::trace::is_unit;

/// Extracts the table that was asked for, or else the longest.
pub fn choose_table(
    sheets: &[(String, Grid)],
    options: &Options,
    mut remarks: Remarks,
) -> Result<Table> {
    let mut found: Vec<(&str, &Grid, Region)> = Vec::new();
    for (name, grid) in sheets {
        found.extend(
            layout::find_tables(grid, options.header_line)?
                .into_iter()
                .map(|region| (name.as_str(), grid, region)),
        );
    }
    let records = found.iter().rev().take(8);
    let size = |index: usize| {
        let (sheet, _, region) = &found[index];
        let mut below = records.clone().filter(|it| it.0 == *sheet);
        match below.any(|it| region.introduces(&it.2)) {
            true => 0,
            false => region.len(),
        }
    };
    let longest = (0..found.len()).rev().max_by_key(|&index| size(index));
    let longest = longest.ok_or_else(|| match options.header_line {
        Some(line) => fault!("import.no_table_under", line),
        None => fault!("import.no_table"),
    })?;
    let describe = |((sheet, grid, region), number): (&(&str, &Grid, Region), usize)| {
        let (first, last) = (
            grid.line(region.span().start),
            grid.line(region.span().end - 1),
        );
        match sheet.is_empty() {
            true => text!("import.table_at", number, first, last),
            false => text!("import.table_on_sheet", number, sheet = *sheet, first, last),
        }
    };
    let tables = Text::join(found.iter().zip(1..).take(12).map(describe), "; ");
    let index = match options.table {
        Some(number) if (1..=found.len()).contains(&number) => number - 1,
        Some(number) => {
            return Err(fault!("import.no_such_table", number, tables));
        }
        None => longest,
    };
    if found.len() > 1 && options.table.is_none() {
        let warning = text!(
            "import.warning.several",
            count = found.len(),
            number = index + 1,
            tables
        );
        // A summary beside a long record is no rival to it.
        let rivals = (0..found.len()).filter(|&other| size(other) * 2 >= size(index));
        match rivals.count() > 1 {
            true => remarks.doubt("several_tables", warning),
            false => remarks.warnings.push(warning),
        }
    }
    let (sheet, grid, mut region) = found.swap_remove(index);
    if options.table.is_none() && region.is_settings(grid) {
        return Err(fault!("import.only_settings"));
    }
    if !sheet.is_empty() {
        remarks.notes.push(text!("import.note.sheet", sheet));
    }
    let preamble = Preamble::above(grid, &region);
    region.header = preamble.header(&region).or(region.header);
    check_label_cell(grid, &mut region, &mut remarks);
    check_sheet(grid, &region, &mut remarks);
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
    table.header_lines = (top..region.span().start)
        .map(|row| grid.line(row))
        .collect();
    if table.headings.is_empty()
        && table
            .channels
            .first()
            .is_some_and(|first| first.name == "1")
    {
        remarks.notes.push(text!("import.note.no_header"));
    }
    remarks.append(table.remarks);
    table.remarks = remarks;
    table.findings.has_rivals = !found.is_empty();
    Ok(table)
}

/// In `SIGNAL,TIME,CH1` over rows of two cells, the first cell labels the header's row.
fn check_label_cell(grid: &Grid, region: &mut Region, remarks: &mut Remarks) {
    const REMARKS: [&str; 6] = ["comment", "note", "remark", "event", "коммент", "примеч"];
    let rows = region.rows().take(1000);
    let is_narrow = rows
        .clone()
        .all(|row| grid.kinds(row).len() <= region.width);
    let times = |at: usize| rows.clone().filter_map(move |row| grid.values(row).get(at));
    let (first_rises, second_rises) = (times(0).is_sorted(), times(1).is_sorted());
    let (start, width) = (region.span().start, region.width);
    drop(rows);
    let Some(header) = region
        .header
        .as_mut()
        .filter(|_| is_narrow && !grid.is_sheet)
    else {
        return;
    };
    let [label, second, .., last] = &header.names[..] else {
        return;
    };
    let is_remark = REMARKS.iter().any(|it| last.to_lowercase().contains(it));
    if header.names.len() != width + 1 || is_remark || names_time(label) || !names_time(second) {
        return;
    }
    // Such programs label the rows of data too, with a word on a line of its own.
    let is_label = label.ends_with([':', '#'])
        || header
            .units
            .first()
            .is_some_and(|it| !it.is_empty() && !is_unit(it))
        || start > header.row + 1 && grid.kinds(start - 1).len() == 1;
    if first_rises && (is_label || !second_rises) {
        remarks.doubt(
            "header",
            text!("import.doubt.label_cell", text = excerpt(label)),
        );
        header.names.remove(0);
        header
            .units
            .drain(..usize::from(header.units.len() > width));
    } else {
        remarks.doubt(
            "header",
            text!(
                "import.warning.few_names",
                names = width + 1,
                columns = width
            ),
        );
    }
}

/// What a workbook shows may differ from what it holds.
fn check_sheet(grid: &Grid, region: &Region, remarks: &mut Remarks) {
    let top = region
        .header
        .as_ref()
        .map_or(region.span().start, |it| it.row);
    let near =
        grid.line(top).saturating_sub(1)..=grid.line(region.span().end - 1).saturating_add(1);
    let hidden = grid
        .hidden
        .iter()
        .copied()
        .filter(|line| near.contains(line));
    if hidden.clone().next().is_some() {
        remarks.doubt(
            "hidden_rows",
            text!("import.doubt.hidden", lines = some_lines(hidden)),
        );
    }
    if grid.has_idle_formulas {
        remarks.doubt("formulas", text!("import.doubt.formulas"));
    }
}
