//! Reads rows straight from the pages of an SQLite file, as <https://sqlite.org/fileformat2.html>
//! lays them out. SQLite itself reaches a row only through its header, catalogue and indexes.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use rusqlite::types::Value;

use crate::store::database::PAGE_BYTES;
use crate::store::log::{companion, is_logless};

const INTERIOR: u8 = 5;
const LEAF: u8 = 13;
const FILE_HEADER: usize = 100;
const LOG_HEADER: usize = 32;
const FRAME_HEADER: usize = 24;
/// Far more than any row that we write.
const LONGEST_ROW: usize = 16 << 20;

pub struct FoundRow {
    pub id: i64,
    pub values: Vec<Value>,
}

pub struct Pages {
    file: File,
    /// The log, and where in it the last committed version of each page is.
    log: Option<(File, HashMap<u32, u64>)>,
    pub count: u32,
}

pub fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn half(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

/// As much as can be read: the file may be cut short, or the disk may have a bad sector.
fn read_at(mut file: &File, offset: u64, length: usize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(length);
    let _ = (file.seek(SeekFrom::Start(offset)))
        .and_then(|_| file.take(length as u64).read_to_end(&mut bytes));
    bytes
}

impl Pages {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let mut count = file.metadata()?.len().div_ceil(PAGE_BYTES as u64) as u32;
        let log = File::open(companion(path, "-wal")).ok();
        let log = log.filter(|_| !is_logless(&read_at(&file, 0, FILE_HEADER)));
        let log = log.map(|log| {
            let places = committed_frames(&log, &mut count);
            (log, places)
        });
        Ok(Self { file, log, count })
    }

    /// Pages are numbered from 1.
    pub fn page(&self, number: u32) -> Vec<u8> {
        let logged =
            (self.log.as_ref()).and_then(|(log, places)| Some((log, places.get(&number)?)));
        match (logged, number) {
            (Some((log, &offset)), _) => read_at(log, offset, PAGE_BYTES),
            (None, 0) => Vec::new(),
            _ => read_at(
                &self.file,
                u64::from(number - 1) * PAGE_BYTES as u64,
                PAGE_BYTES,
            ),
        }
    }

    /// Pages that hold only what was deleted.
    pub fn free(&self) -> BTreeSet<u32> {
        let (mut free, header) = (BTreeSet::new(), self.page(1));
        let listed = word(&header, 36).unwrap_or(0) as usize;
        let mut trunk = word(&header, 32).unwrap_or(0);
        while trunk != 0 && free.insert(trunk) {
            let page = self.page(trunk);
            let leaves = word(&page, 4).unwrap_or(0) as usize;
            // A damaged list must not hide pages that are in use.
            if free.len() + leaves > listed || leaves > PAGE_BYTES / 4 {
                free.remove(&trunk);
                break;
            }
            free.extend((0..leaves).filter_map(|leaf| word(&page, 8 + 4 * leaf)));
            trunk = word(&page, 0).unwrap_or(0);
        }
        free
    }

    /// The leaves that a table's root leads to, and whether every row of the table reads.
    pub fn leaves(&self, root: u32) -> (BTreeSet<u32>, bool) {
        let (mut leaves, mut seen, mut is_whole) = (BTreeSet::new(), BTreeSet::new(), true);
        let mut unvisited = vec![root];
        while let Some(number) = unvisited.pop() {
            let page = self.page(number);
            let start = header_start(number);
            match page.get(start).filter(|_| seen.insert(number)) {
                Some(&LEAF) => {
                    is_whole &= self.rows(number).all(|row| row.is_some());
                    leaves.insert(number);
                }
                Some(&INTERIOR) => {
                    let children = cells(&page, start, 12).chain([start + 8]);
                    unvisited.extend(children.map(|at| word(&page, at).unwrap_or(0)));
                }
                _ => is_whole = false,
            }
        }
        (leaves, is_whole)
    }

    /// The rows of a page, with none for each that is damaged. Only a table's leaf has any.
    pub fn rows(&self, number: u32) -> impl Iterator<Item = Option<FoundRow>> {
        let (page, places) = self.leaf(number);
        places.into_iter().map(move |at| self.row_at(&page, at))
    }

    pub fn row(&self, number: u32, cell: usize) -> Option<FoundRow> {
        let (page, places) = self.leaf(number);
        self.row_at(&page, *places.get(cell)?)
    }

    fn leaf(&self, number: u32) -> (Vec<u8>, Vec<usize>) {
        let (page, start) = (self.page(number), header_start(number));
        let places = match page.get(start) {
            Some(&LEAF) => cells(&page, start, 8).collect(),
            _ => Vec::new(),
        };
        (page, places)
    }

    fn row_at(&self, page: &[u8], at: usize) -> Option<FoundRow> {
        let mut cell = page.get(at..)?;
        let length = usize::try_from(varint(&mut cell)?).ok();
        let length = length.filter(|&length| length <= LONGEST_ROW)?;
        let id = varint(&mut cell)?;
        let local = local_bytes(length);
        let mut payload = cell.get(..local)?.to_vec();
        let mut next = word(cell, local);
        while payload.len() < length {
            let page = self.page(next?);
            let wanted = (length - payload.len()).min(PAGE_BYTES - 4);
            payload.extend(page.get(4..4 + wanted)?);
            next = word(&page, 0);
        }
        let values = record(&payload)?;
        Some(FoundRow { id, values })
    }
}

fn header_start(number: u32) -> usize {
    if number == 1 { FILE_HEADER } else { 0 }
}

/// Where each cell of a page begins; past the page if that cannot be read.
fn cells(page: &[u8], start: usize, header_bytes: usize) -> impl Iterator<Item = usize> {
    let count = half(page, start + 3).unwrap_or(1).min(PAGE_BYTES / 6);
    (0..count).map(move |cell| half(page, start + header_bytes + 2 * cell).unwrap_or(PAGE_BYTES))
}

/// How much of a row stays on its leaf; the rest is on a chain of overflow pages.
fn local_bytes(length: usize) -> usize {
    let (most, least) = (PAGE_BYTES - 35, (PAGE_BYTES - 12) * 32 / 255 - 23);
    if length <= most {
        return length;
    }
    let filling = least + (length - least) % (PAGE_BYTES - 4);
    if filling <= most { filling } else { least }
}

fn varint(bytes: &mut &[u8]) -> Option<i64> {
    let mut value = 0;
    for _ in 0..8 {
        let byte = *bytes.split_off_first()?;
        value = value << 7 | i64::from(byte & 0x7F);
        if byte < 0x80 {
            return Some(value);
        }
    }
    Some(value << 8 | i64::from(*bytes.split_off_first()?))
}

fn record(payload: &[u8]) -> Option<Vec<Value>> {
    let (mut types, mut body) =
        payload.split_at_checked(varint(&mut &*payload)?.try_into().ok()?)?;
    varint(&mut types)?;
    let mut values = Vec::new();
    while !types.is_empty() {
        let code = usize::try_from(varint(&mut types)?).ok()?;
        let length = match code {
            0..12 => *[0, 1, 2, 3, 4, 6, 8, 8, 0, 0].get(code)?,
            _ => (code - 12) / 2,
        };
        let bytes = body.split_off(..length)?;
        values.push(match code {
            0 => Value::Null,
            1..=6 => {
                let append = |value: i64, &byte| value << 8 | i64::from(byte);
                Value::Integer(
                    bytes[1..]
                        .iter()
                        .fold(bytes[0].cast_signed().into(), append),
                )
            }
            7 => Value::Real(f64::from_be_bytes(*bytes.first_chunk()?)),
            8 | 9 => Value::Integer(code as i64 - 8),
            _ if code % 2 == 0 => Value::Blob(bytes.to_vec()),
            _ => Value::Text(String::from_utf8_lossy(bytes).into_owned()),
        });
    }
    body.is_empty().then_some(values)
}

/// Follows the log's chain of checksums to its last commit, which also tells the `count` of pages.
fn committed_frames(log: &File, count: &mut u32) -> HashMap<u32, u64> {
    let header = read_at(log, 0, LOG_HEADER);
    let (mut committed, mut pending) = (HashMap::new(), Vec::new());
    let read = match word(&header, 0) {
        Some(0x377F_0682) if header.len() == LOG_HEADER => u32::from_le_bytes,
        Some(0x377F_0683) if header.len() == LOG_HEADER => u32::from_be_bytes,
        _ => return committed,
    };
    let summed = |sums: [u32; 2], bytes: &[u8]| {
        let pairs = bytes.as_chunks::<4>().0.as_chunks::<2>().0.iter();
        pairs.fold(sums, |[first, second], &[a, b]| {
            let first = first.wrapping_add(read(a)).wrapping_add(second);
            [first, second.wrapping_add(read(b)).wrapping_add(first)]
        })
    };
    let mut sums = summed([0, 0], &header[..24]);
    for offset in (LOG_HEADER as u64..).step_by(FRAME_HEADER + PAGE_BYTES) {
        let frame = read_at(log, offset, FRAME_HEADER + PAGE_BYTES);
        if frame.len() < FRAME_HEADER + PAGE_BYTES || frame[8..16] != header[16..24] {
            break;
        }
        sums = summed(summed(sums, &frame[..8]), &frame[FRAME_HEADER..]);
        let [page, pages, first, second] = [0, 4, 16, 20].map(|at| word(&frame, at).unwrap_or(0));
        if sums != [first, second] {
            break;
        }
        pending.push((page, offset + FRAME_HEADER as u64));
        if pages > 0 {
            committed.extend(pending.drain(..));
            *count = pages;
        }
    }
    committed
}
