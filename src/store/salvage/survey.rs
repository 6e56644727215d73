//! Goes through every page of a damaged store, and sorts the rows that it finds by their shape.

use std::collections::{BTreeMap, BTreeSet};

use rusqlite::types::Value;

use super::pages::{FoundRow, Pages};
use crate::store::codec;
use crate::trace::Event;

/// Every table but `blocks` and `summaries`, with its number of columns.
const TABLES: [(&str, usize); 5] = [
    ("recordings", 21),
    ("works", 7),
    ("entries", 6),
    ("class_list", 3),
    ("settings", 2),
];

/// Where a block that passes its checksum lies.
#[derive(Clone, Copy)]
pub struct BlockPlace {
    page: u32,
    cell: usize,
    checksum: [u8; 4],
    /// None for a gap.
    pub channels: Option<usize>,
}

/// By number. None where two different blocks claim one number.
pub type Blocks = BTreeMap<i64, Option<BlockPlace>>;

#[derive(Default)]
pub struct Survey {
    /// By table. Of two versions of a row, the one in use comes first.
    pub rows: BTreeMap<&'static str, Vec<Vec<Value>>>,
    /// By recording.
    pub blocks: BTreeMap<i64, Blocks>,
    /// Tables that may have had more rows.
    pub torn: BTreeSet<&'static str>,
}

impl Survey {
    pub fn of(pages: &Pages) -> Self {
        let mut survey = Self::default();
        let catalogue = pages.leaves(1).0.into_iter();
        let catalogue: Vec<FoundRow> = catalogue
            .flat_map(|page| pages.rows(page))
            .flatten()
            .collect();
        let mut reached = BTreeSet::new();
        for (table, _) in TABLES {
            let root = catalogue.iter().find_map(|row| match &row.values[..] {
                [_, Value::Text(name), _, Value::Integer(root), _] if name == table => {
                    u32::try_from(*root).ok()
                }
                _ => None,
            });
            let (leaves, is_whole) = root.map(|root| pages.leaves(root)).unwrap_or_default();
            let mut rows = leaves.iter().flat_map(|&page| pages.rows(page)).flatten();
            if !is_whole || rows.any(|row| table_of(&row) != Some(table)) {
                survey.torn.insert(table);
            }
            drop(rows);
            reached.extend(leaves);
        }
        let free = pages.free();
        let others =
            (1..=pages.count).filter(|page| !reached.contains(page) && !free.contains(page));
        for page in reached.iter().copied().chain(others) {
            for (cell, row) in pages.rows(page).enumerate() {
                if let Some(row) = row {
                    survey.take(row, page, cell, reached.contains(&page));
                }
            }
        }
        survey
    }

    fn take(&mut self, mut row: FoundRow, page: u32, cell: usize, is_reached: bool) {
        use Value::{Blob, Integer};
        if let [Integer(recording), Integer(number), _, _, _, _, Blob(data)] = &row.values[..] {
            let (Some(event), Some(&checksum)) = (decoded(data), data.last_chunk()) else {
                return;
            };
            let place = BlockPlace {
                page,
                cell,
                checksum,
                channels: match event {
                    Event::Block(block) => Some(block.channels),
                    _ => None,
                },
            };
            let blocks = self.blocks.entry(*recording).or_default();
            let known = blocks.entry(*number).or_insert(Some(place));
            known.take_if(|known| known.checksum != checksum);
        } else if let Some(table) = table_of(&row)
            && (is_reached || self.torn.contains(table))
        {
            // A row's id is stored beside it, not in it.
            if row.values[0] == Value::Null {
                row.values[0] = row.id.into();
            }
            self.rows.entry(table).or_default().push(row.values);
        }
    }
}

fn table_of(row: &FoundRow) -> Option<&'static str> {
    let (table, _) = TABLES
        .iter()
        .find(|(_, width)| *width == row.values.len())?;
    matches!(row.values[1], Value::Text(_)).then_some(table)
}

/// A block says how many channels it has.
fn decoded(data: &[u8]) -> Option<Event> {
    let channels = u32::from_le_bytes(*data.get(1..)?.first_chunk()?);
    codec::decode(data, channels as usize)
}

impl BlockPlace {
    pub fn read(&self, pages: &Pages) -> Option<Event> {
        match pages.row(self.page, self.cell)?.values.last()? {
            Value::Blob(data) => decoded(data),
            _ => None,
        }
    }
}
