//! TenzoDin's `.euss`: a mark and two big-endian counts, then whole columns of little-endian `f64`.

use super::{Contents, Format};
use crate::import::instruments::Preamble;
use crate::import::table::{Column, Table};
use crate::import::{limits, naming};
use crate::message::Result;
use crate::trace::Confidence;

pub const EUSS: Format = Format {
    name: "euss",
    recognise: |bytes| Confidence::Certain.only_if(bytes.starts_with(b"\x12\x34\x56\x78")),
    read: |bytes, _| read(bytes).map(Box::new).map(Contents::Table),
};

fn read(bytes: &[u8]) -> Result<Table> {
    const CIRCUITS: [&str; 4] = ["Pz", "Py", "Px", "M"];
    const STAGES: [&str; 4] = ["ADC", "ADC_filter", "force", "force_filter"];
    let count = |at: usize| Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let (columns, rows) = count(4).zip(count(8)).unwrap_or_default();
    let values = bytes.get(12..).unwrap_or_default().as_chunks::<8>().0;
    if !(1..=limits::COLUMNS).contains(&columns)
        || rows == 0
        || columns.checked_mul(rows) != Some(values.len())
    {
        return Err(fault!(
            "import.euss_size",
            columns,
            rows,
            values = values.len()
        ));
    }
    if values.len() > limits::CELLS || rows > limits::ROWS {
        return Err(limits::too_many_cells());
    }
    let number = |bytes: &[u8; 8]| {
        Some(f64::from_le_bytes(*bytes))
            .filter(|value| value.is_finite())
            .unwrap_or(f64::NAN)
    };
    let mut table = Table {
        columns: values
            .chunks(rows)
            .map(|column| Column::of_numbers(column.iter().map(number).collect()))
            .collect(),
        lines: (1..=rows as u32).collect(),
        ..Table::default()
    };
    let named = |stage| {
        CIRCUITS
            .iter()
            .zip(1..)
            .map(move |(circuit, number)| format!("{circuit}_{stage}_ch_{number}"))
    };
    let names: Vec<String> = std::iter::once("time_tick_ms".to_owned())
        .chain(STAGES.into_iter().flat_map(named))
        .collect();
    naming::name_columns(
        &mut table,
        if columns == names.len() { &names } else { &[] },
        &[],
        &[],
    );
    Preamble::default().apply(&mut table);
    table.remarks.notes.push(text!("import.note.euss"));
    Ok(table)
}
