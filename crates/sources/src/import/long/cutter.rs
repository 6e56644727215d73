//! Decodes a text file, and cuts it where nothing but ordinary rows stand on either side.

use std::fs::File;
use std::io::Read;

use encoding_rs::Decoder;

use crate::import::cell::{CellKind, classify};
use crate::import::delimited::{is_blank, split};
use crate::import::options::Separator;

/// On each side of a cut. Whatever interrupts a table is then judged within one piece.
const MARGIN_ROWS: usize = 4;
/// How far back from a piece's end a cut is looked for.
const REACH_ROWS: usize = 2000;

/// What a table's rows look like.
#[derive(Clone, Copy, PartialEq)]
pub struct RowForm {
    separator: Separator,
    cells: usize,
    opens_with_word: bool,
}

impl RowForm {
    pub fn of(line: &str, separator: Separator) -> Self {
        let mut kinds = split(line, separator).map(|cell| classify(&cell).0);
        Self {
            separator,
            opens_with_word: kinds.find(|kind| *kind != CellKind::Empty) == Some(CellKind::Word),
            cells: split(line, separator).count(),
        }
    }

    /// Where the last line begins and ends that has enough rows of this form above and below.
    pub fn last_cut(self, text: &str) -> Option<(usize, usize)> {
        let whole = &text[..text.rfind(['\n', '\r'])?];
        let lines = whole
            .rsplit(['\n', '\r'])
            .scan(whole.len() + 1, |end, line| {
                *end -= line.len() + 1;
                Some((*end, line))
            });
        let filled = lines.filter(|(_, line)| !line.chars().all(is_blank));
        let mut run = Vec::new();
        for (start, line) in filled.take(REACH_ROWS) {
            match Self::of(line, self.separator) == self {
                true => run.push((start, start + line.len() + 1)),
                false => run.clear(),
            }
            if run.len() == 2 * MARGIN_ROWS {
                return Some(run[MARGIN_ROWS - 1]);
            }
        }
        None
    }
}

pub struct Cutter {
    pub file: File,
    pub decoder: Decoder,
    pub form: RowForm,
    /// Decoded, and not yet given out.
    pub rest: String,
    pub bytes: Vec<u8>,
}

impl Cutter {
    /// About `size` more bytes of text after `prefix`, and whether the file ends with them. If it
    /// does not, the last line comes again as the next piece's first.
    pub fn next(&mut self, prefix: &str, size: usize) -> Option<(String, bool)> {
        self.bytes.clear();
        let mut limited = (&self.file).take(size as u64);
        let is_last = limited.read_to_end(&mut self.bytes).ok()? < size;
        let mut text = String::with_capacity(prefix.len() + self.rest.len() + size + 16);
        text += prefix;
        text += &self.rest;
        let mut left = &self.bytes[..];
        loop {
            let (outcome, read, is_garbled) =
                self.decoder.decode_to_string(left, &mut text, is_last);
            // The whole file would then be taken for another encoding.
            if is_garbled {
                return None;
            }
            left = &left[read..];
            match outcome {
                encoding_rs::CoderResult::InputEmpty => break,
                encoding_rs::CoderResult::OutputFull => text.reserve(3 * left.len() + 16),
            }
        }
        if !is_last {
            let (start, end) = self.form.last_cut(&text[prefix.len()..])?;
            text[prefix.len() + start..].clone_into(&mut self.rest);
            text.truncate(prefix.len() + end);
        }
        Some((text, is_last))
    }
}
