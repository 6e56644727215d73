//! How much a file may hold. Together these keep a reading under 2 GiB of memory.

use crate::message::Error;

pub const MIB: usize = 1 << 20;
pub const FILE_BYTES: usize = 1024 * MIB;
/// Text that is not UTF-8 is held twice, and a workbook unpacks to this much at most.
pub const CONVERTED_BYTES: usize = 256 * MIB;
pub const DOCUMENT_BYTES: usize = 4 * MIB;
pub const LINE_BYTES: usize = MIB;
pub const COLUMNS: usize = 1024;
pub const ROWS: usize = 16_000_000;
pub const CELLS: usize = 56_000_000;
pub const OPENDOCUMENT_CELLS: usize = 8_000_000;
/// All the cells that are not numbers, taken together.
pub const WORD_BYTES: usize = 128 * MIB;
pub const TABLES: usize = 100_000;

pub fn too_large(most: usize) -> Error {
    fault!("import.limit.size", most = most / MIB)
}

pub fn too_many_cells() -> Error {
    fault!("import.limit.cells", rows = ROWS, cells = CELLS)
}

pub fn too_many_words() -> Error {
    fault!("import.limit.words", most = WORD_BYTES / MIB)
}
