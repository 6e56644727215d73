//! What the commas and points in a table's numbers mean, which only the whole table shows.

use super::cell::CellKind;
use super::extract::cells;
use super::grid::Grid;
use super::heading;
use super::layout::Region;
use super::options::Decimal;
use super::table::{Table, some_lines};
use crate::message::Result;

/// For each kind of cell, the first row of a column that has it.
pub type FirstSeen = [Option<usize>; CellKind::GroupedByPoint as usize + 1];

/// A bit for each kind of cell that a table has.
pub type Kinds = u16;

pub fn kinds_of(seen: &[FirstSeen]) -> Kinds {
    let cells = seen.iter().flat_map(|column| column.iter().enumerate());
    cells.fold(0, |kinds, (kind, row)| {
        kinds | Kinds::from(row.is_some()) << kind
    })
}

/// Whether every part of a table with these kinds of cell reads its marks as the whole does.
pub fn are_settled(kinds: Kinds, chosen: Option<Decimal>) -> bool {
    use CellKind::{
        Comma, CommaOrGroup, GroupedByComma, GroupedByPoint, Point, PointOrGroup, Whole,
    };
    let has = |kind: CellKind| kinds >> kind as usize & 1 == 1;
    let is_fraction =
        |doubtful, sure, other| !has(doubtful) || has(sure) || !(has(other) || has(Whole));
    let has_two_jobs = |grouped, sure, doubtful| has(grouped) && (has(sure) || has(doubtful));
    !has_two_jobs(GroupedByComma, Comma, CommaOrGroup)
        && !has_two_jobs(GroupedByPoint, Point, PointOrGroup)
        && (chosen.is_some()
            || is_fraction(CommaOrGroup, Comma, Point) && is_fraction(PointOrGroup, Point, Comma))
}

/// Decides whether the mark in numbers such as `1,234` groups thousands.
pub fn settle_marks(
    grid: &Grid,
    region: &Region,
    seen: &[FirstSeen],
    chosen: Option<Decimal>,
    table: &mut Table,
) -> Result<()> {
    use CellKind::{
        Comma, CommaOrGroup, GroupedByComma, GroupedByPoint, Point, PointOrGroup, Whole,
    };
    let anywhere = |kind: CellKind| seen.iter().any(|column| column[kind as usize].is_some());
    let marks = [
        (
            CommaOrGroup,
            Decimal::Comma,
            [Comma, GroupedByPoint],
            Point,
            GroupedByComma,
        ),
        (
            PointOrGroup,
            Decimal::Point,
            [Point, GroupedByComma],
            Comma,
            GroupedByPoint,
        ),
    ];
    for (index, column) in seen.iter().enumerate() {
        check_mark_has_one_job(grid, region, (index, column), table)?;
    }
    for (doubtful, mark, as_decimal, other_decimal, as_group) in marks {
        for (index, column) in seen.iter().enumerate() {
            let Some(first) = column[doubtful as usize] else {
                continue;
            };
            let here = |kind: CellKind| column[kind as usize].is_some();
            let at = region.window.start + index;
            // 987 beside 1,234 is how grouping looks; a number of four digits rules it out.
            let looks_grouped = || {
                let mut wholes = region
                    .rows()
                    .filter(|&row| grid.kind(row, at) == Whole)
                    .map(|row| grid.values(row)[at].abs());
                wholes.clone().any(|size| size >= 100.0) && wholes.all(|size| size < 1000.0)
            };
            let groups = match chosen {
                Some(chosen) => chosen != mark,
                None if as_decimal.into_iter().any(here) => false,
                None if anywhere(as_group) => true,
                None if as_decimal.into_iter().any(anywhere) => false,
                None if anywhere(other_decimal)
                    || if grid.commas_part_cells {
                        mark == Decimal::Comma
                    } else {
                        looks_grouped()
                    } =>
                {
                    let written = format!("{:.3}", grid.values(first)[at]);
                    let text = if mark == Decimal::Comma {
                        written.replace('.', ",")
                    } else {
                        written
                    };
                    return Err(fault!(
                        "import.doubtful_mark",
                        line = grid.line(first),
                        text
                    ));
                }
                None => false,
            };
            if groups {
                for row in region.rows().filter(|&row| grid.kind(row, at) == doubtful) {
                    if let Ok(place) = table.lines.binary_search(&grid.line(row)) {
                        let number = &mut table.columns[index].numbers[place];
                        *number = (*number * 1000.0).round();
                    }
                }
            }
        }
    }
    if anywhere(Comma)
        || anywhere(CommaOrGroup) && !anywhere(GroupedByComma) && chosen != Some(Decimal::Point)
    {
        table.remarks.notes.push(text!("import.note.decimal_comma"));
    }
    Ok(())
}

/// `1.125.500` among numbers such as `0.125` is no million: a spreadsheet has regrouped it, or two
/// lines ran together. A few such cells are left out, and many are an error.
fn check_mark_has_one_job(
    grid: &Grid,
    region: &Region,
    (index, seen): (usize, &FirstSeen),
    table: &mut Table,
) -> Result<()> {
    for (decimal, grouped, mark) in [
        (CellKind::Point, CellKind::GroupedByPoint, "."),
        (CellKind::Comma, CellKind::GroupedByComma, ","),
    ] {
        let (Some(_), Some(first)) = (seen[decimal as usize], seen[grouped as usize]) else {
            continue;
        };
        let at = region.window.start + index;
        let digits = format!("{:.0}", grid.values(first)[at].abs().trunc());
        let groups = digits
            .as_bytes()
            .rchunks(3)
            .rev()
            .map(String::from_utf8_lossy);
        let text = groups.collect::<Vec<_>>().join(mark);
        let rows = region.rows().filter(|&row| grid.kind(row, at) == grouped);
        let lines = rows.map(|row| grid.line(row));
        if lines.clone().count() * 50 > region.len() {
            return Err(fault!("import.regrouped", line = grid.line(first), text));
        }
        for place in lines
            .clone()
            .filter_map(|line| table.lines.binary_search(&line).ok())
        {
            table.columns[index].numbers[place] = f64::NAN;
        }
        let doubt = text!("import.doubt.regrouped", lines = some_lines(lines), text);
        table.remarks.doubt("regrouped", doubt);
    }
    Ok(())
}

/// Refuses a file that has the comma for both purposes: its rows have more whole numbers than
/// the header has names, or decimals with leading zeros.
pub fn check_comma_has_one_job(grid: &Grid, region: &Region) -> Result<()> {
    let rows = region.rows().take(1000);
    let is_split = |row: usize, decimals: &[CellKind]| {
        cells(grid, region, row)
            .windows(2)
            .any(|pair| pair[0] == CellKind::Whole && decimals.contains(&pair[1]))
    };
    let width = |row: usize| {
        cells(grid, region, row)
            .iter()
            .rposition(|kind| kind.is_number())
            .map_or(0, |last| last + 1)
    };
    let suspects: Vec<usize> = match &region.header {
        Some(header) => {
            // `Время, с,Сила, Н` has two names, not four.
            let paired = heading::join_units(&header.names).len();
            let has_units = paired * 2 == header.names.len()
                && grid
                    .prose
                    .get(&header.row)
                    .is_some_and(|line| line.matches(", ").count() == paired);
            let named = if has_units {
                paired
            } else {
                header.names.len()
            };
            rows.clone()
                .filter(|&row| {
                    width(row) > named && is_split(row, &[CellKind::Whole, CellKind::Padded])
                })
                .collect()
        }
        None => {
            let is_whole = |kind: &CellKind| {
                !kind.is_number() || matches!(kind, CellKind::Whole | CellKind::Padded)
            };
            let all_whole = rows
                .clone()
                .all(|row| cells(grid, region, row).iter().all(is_whole));
            rows.clone()
                .filter(|&row| all_whole && is_split(row, &[CellKind::Padded]))
                .collect()
        }
    };
    let share = if region.header.is_some() { 4 } else { 20 };
    match suspects.first() {
        Some(&row) if suspects.len() * share > rows.count() => {
            Err(fault!("import.comma_twice", line = grid.line(row)))
        }
        _ => Ok(()),
    }
}
