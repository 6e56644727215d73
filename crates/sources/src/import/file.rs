//! Brings a file's bytes into memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::panic::resume_unwind;
use std::path::Path;
use std::sync::Mutex;
use std::thread;

use super::limits::{MIB, too_large};
use crate::message::{Error, Result};

const PIECE_BYTES: usize = 4 * MIB;
const PAGE_BYTES: usize = 4096;

/// Reads a file, or a pipe, of at most `most` bytes.
pub fn read_file(path: &Path, most: usize) -> Result<Vec<u8>> {
    let failed = |cause| Error::reading(path, cause);
    let file = File::open(path).map_err(failed)?;
    let length = file.metadata().map_err(failed)?.len();
    if length > most as u64 {
        return Err(too_large(most).within(path));
    }
    let mut bytes = match length as usize {
        long if long > 2 * PIECE_BYTES => read_on_two_cores(&file, long).map_err(failed)?,
        short => Vec::with_capacity(short + 1),
    };
    let mut limited = (&file).take((most - bytes.len()) as u64);
    limited.read_to_end(&mut bytes).map_err(failed)?;
    match (&file).read(&mut [0]).map_err(failed)? {
        0 => Ok(bytes),
        _ => Err(too_large(most).within(path)),
    }
}

/// Most of the time goes on the first touch of fresh memory, which one core does while the other reads.
fn read_on_two_cores(mut file: &File, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    let pieces = Mutex::new(
        bytes
            .chunks_mut(PIECE_BYTES)
            .zip((0..).step_by(PIECE_BYTES)),
    );
    let shared = Mutex::new(file);
    let read = || -> io::Result<()> {
        while let Some((piece, start)) = pieces.lock().ok().and_then(|mut left| left.next()) {
            piece
                .iter_mut()
                .step_by(PAGE_BYTES)
                .for_each(|byte| *byte = 1);
            let mut file = shared.lock().map_err(|_| io::ErrorKind::Other)?;
            file.seek(SeekFrom::Start(start))?;
            file.read_exact(piece)?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        // If it cannot start, every piece is read here.
        let helper = thread::Builder::new().spawn_scoped(scope, read);
        read()?;
        helper.map_or(Ok(()), |helper| {
            helper.join().unwrap_or_else(|panic| resume_unwind(panic))
        })
    })?;
    file.seek(SeekFrom::Start(length as u64))?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_several_pieces_is_read_in_order_up_to_its_limit() {
        let cycle: Vec<u8> = (0..=250).collect();
        let written = cycle.repeat(3 * PIECE_BYTES / 250);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &written).unwrap();
        assert!(read_file(file.path(), written.len()).unwrap() == written);
        assert!(read_file(file.path(), written.len() - 1).is_err());
    }
}
