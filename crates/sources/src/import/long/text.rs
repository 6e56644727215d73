//! A text file as pieces that two cores read in turn.
//!
//! Each piece is read with the file's opening put before it. The opening's header and first rows
//! make every piece find the same table, names and units.

use std::fs::File;
use std::io::{Read, Seek};
use std::sync::mpsc::sync_channel;
use std::thread;

use encoding_rs::{Encoding, UTF_8};

use super::cutter::{Cutter, RowForm};
use super::{Piece, Pieces};
use crate::import::clocks::JUDGED_ROWS;
use crate::import::delimited::first_line;
use crate::import::formats::{self, text};
use crate::import::{Options, Table, limits, refine, table_of};
use crate::trace::TextEncoding;

/// Small enough that a piece and its cells stay in a core's cache.
const PIECE_BYTES: usize = if cfg!(test) { 1 << 12 } else { 384 << 10 };
const MOST_PIECE_BYTES: usize = 32 * limits::MIB;
const PROBE_BYTES: usize = if cfg!(test) { 1 << 14 } else { 256 << 10 };
/// More than any table has that is taken for settings, or checked for totals.
const OPENING_ROWS: usize = 220;
const READERS: usize = 2;
const PIECES_AHEAD: usize = 4;

/// What the start of a file shows.
struct Layout {
    encoding: TextEncoding,
    /// With the separator that was found.
    options: Options,
    form: RowForm,
    opening: String,
    opening_lines: u32,
    /// The time base is chosen on the first piece, so that may have to be longer.
    first_piece_bytes: usize,
}

pub fn in_pieces<T>(
    mut file: File,
    length: u64,
    options: &Options,
    join: impl FnOnce(Pieces<'_>) -> T,
) -> Option<T> {
    let layout = &Layout::probe(&mut file, options)?;
    let encoding = Encoding::for_label(layout.encoding.name().as_bytes())?;
    if encoding != UTF_8 && length > limits::CONVERTED_BYTES as u64 {
        return None;
    }
    let mut cutter = Cutter {
        file,
        decoder: encoding.new_decoder_with_bom_removal(),
        form: layout.form,
        rest: String::new(),
        bytes: Vec::new(),
    };
    thread::scope(|scope| {
        let (mut inboxes, mut outboxes) = (Vec::new(), Vec::new());
        for _ in 0..READERS {
            let (inbox, texts) = sync_channel::<(String, bool, bool)>(1);
            let (results, outbox) = sync_channel(PIECES_AHEAD);
            let read = move || {
                texts.into_iter().try_for_each(|(text, is_first, is_last)| {
                    results.send(layout.read(&text, is_first, is_last)).ok()
                })
            };
            thread::Builder::new().spawn_scoped(scope, read).ok()?;
            inboxes.push(inbox);
            outboxes.push(outbox);
        }
        let cut = move || {
            (0..).try_for_each(|turn: usize| {
                let (text, is_last) = match turn {
                    0 => cutter.next("", layout.first_piece_bytes)?,
                    _ => cutter.next(&layout.opening, PIECE_BYTES)?,
                };
                let inbox = &inboxes[turn % READERS];
                inbox.send((text, turn == 0, is_last)).ok()?;
                (!is_last).then_some(())
            })
        };
        thread::Builder::new().spawn_scoped(scope, cut).ok()?;
        let mut pieces = (0..).map_while(move |turn: usize| outboxes[turn % READERS].recv().ok());
        Some(join(&mut pieces))
    })
}

impl Layout {
    fn probe(file: &mut File, options: &Options) -> Option<Self> {
        let mut bytes = vec![0; PROBE_BYTES];
        file.read_exact(&mut bytes)
            .and_then(|()| file.rewind())
            .ok()?;
        if formats::of(&bytes).name != text::TEXT.name {
            return None;
        }
        let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let (text, encoding) =
            text::decode(&bytes[..bytes.iter().rposition(is_break)?], options).ok()?;
        let (contents, separator) = text::split(&text, encoding, options).ok()?;
        let table = table_of(contents, &text::TEXT, options).ok()?;
        let options = Options {
            separator: Some(separator),
            ..options.clone()
        };
        let rows = &table.lines[..table.lines.len().min(OPENING_ROWS)];
        let mut rests = std::iter::successors(Some(&*text), |rest| Some(first_line(rest).1));
        let last_row = rests.nth(*rows.last()? as usize - 1)?;
        let (model, after) = first_line(last_row);
        let form = RowForm::of(model, separator);
        let opening = &text[..form.last_cut(&text[..text.len() - after.len()])?.0];
        let rests = std::iter::successors(Some(opening), |rest| Some(first_line(rest).1));
        let row_bytes = PROBE_BYTES / table.lines.len();
        Some(Self {
            encoding,
            options,
            form,
            opening: opening.to_owned(),
            first_piece_bytes: (PIECE_BYTES + 2 * JUDGED_ROWS * row_bytes).min(MOST_PIECE_BYTES),
            opening_lines: rests.take_while(|rest| !rest.is_empty()).count() as u32,
        })
    }

    fn read(&self, text: &str, is_first: bool, is_last: bool) -> Option<Piece> {
        let (contents, _) = text::split(text, self.encoding, &self.options).ok()?;
        let mut table: Table = table_of(contents, &text::TEXT, &self.options).ok()?;
        refine(&mut table, &self.options).ok()?;
        let (first, last) = (self.opening_lines + 1, *table.lines.last()?);
        let found = &table.findings;
        // The cuts must have fallen on rows of the table.
        let ends_on_row = [&found.damaged, &found.skipped]
            .iter()
            .all(|lines| lines.last() < Some(&last));
        if table.lines.binary_search(&first).is_err() || !(is_last || ends_on_row) {
            return None;
        }
        if !is_first {
            table.drop_above(first);
        }
        let length = (!is_last).then_some(last - first);
        Some(Piece { table, length })
    }
}
