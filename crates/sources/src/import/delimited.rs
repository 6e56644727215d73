//! Splits text into a grid of cells.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::mpsc::sync_channel;

use super::cell::{CellKind, classify, clock_time, leading_number};
use super::grid::Grid;
use super::heading::tagged_number;
use super::limits;
use super::options::Separator;
use crate::message::Result;

/// Headings are few; past this many, lines that open with a word are labelled data.
const PROSE_LINES: usize = 2000;
/// Small in tests, so that every file of theirs crosses from share to share.
const SHARE_BYTES: usize = if cfg!(test) { 1 << 8 } else { 1 << 18 };
const HELPERS: usize = 2;
/// Enough that no core falls idle, which on a busy computer is slow to wake.
const SHARES_AHEAD: usize = 12;
/// Blank ones included.
const MOST_LINES: usize = 2 * limits::ROWS;

impl Separator {
    pub(super) fn byte(self) -> Option<u8> {
        match self {
            Self::Tab => Some(b'\t'),
            Self::Semicolon => Some(b';'),
            Self::Bar => Some(b'|'),
            Self::Comma => Some(b','),
            Self::Space => Some(b' '),
            Self::None => None,
        }
    }
}

/// Padding, a stray byte-order mark and the end-of-file sign of DOS count as spaces.
pub fn is_blank(sign: char) -> bool {
    sign.is_whitespace() || matches!(sign, '\0' | '\u{1a}' | '\u{feff}' | '\u{200b}')
}

/// The cells of one line, trimmed and unquoted.
pub fn split(line: &str, separator: Separator) -> impl Iterator<Item = Cow<'_, str>> {
    let parts = move |sign: char| match separator {
        Separator::Space => sign == ' ' || sign == '\t',
        _ => separator.byte().map(char::from) == Some(sign),
    };
    let is_spaced = separator == Separator::Space;
    let mut rest = Some(if is_spaced {
        line.trim_matches(is_blank)
    } else {
        line
    });
    std::iter::from_fn(move || {
        let text = rest?.trim_start_matches(|sign| is_blank(sign) && (is_spaced || !parts(sign)));
        let quoted = closing_quote(text).filter(|&end| {
            let after = text[end + 1..].trim_start_matches(|sign| is_blank(sign) && !parts(sign));
            after.is_empty() || after.starts_with(parts)
        });
        let from = quoted.unwrap_or(0);
        let end = text[from..].find(parts).map(|at| from + at);
        rest = end.map(|end| &text[end + 1..]);
        Some(
            match quoted.map(|end| text[1..end].trim_matches(is_blank)) {
                Some(inner) if inner.contains(['"', '\n', '\r']) => {
                    let words: Vec<&str> = inner.split_whitespace().collect();
                    words.join(" ").replace("\"\"", "\"").into()
                }
                Some(inner) => inner.into(),
                None => text[..end.unwrap_or(text.len())]
                    .trim_matches(is_blank)
                    .into(),
            },
        )
    })
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut at = text.starts_with('"').then_some(1)?;
    loop {
        at += text[at..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}

/// The first line of `text` and what follows it, whichever way lines end.
pub fn first_line(text: &str) -> (&str, &str) {
    let end = memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
    let (line, rest) = text.split_at(end);
    // Python's csv module on Windows doubles the carriage return.
    let endings = ["\r\r\n", "\r\n", "\n", "\r"];
    let after = endings.iter().find_map(|ending| rest.strip_prefix(ending));
    (line, after.unwrap_or(rest))
}

/// The same, but a quoted cell may run over a few lines, as a wrapped heading from Excel does.
pub fn first_record(text: &str, separator: Separator) -> (&str, &str, u32) {
    let is_open = |record: &str| record.bytes().filter(|byte| *byte == b'"').count() % 2 == 1;
    let (line, after) = first_line(text);
    let opens_cell = |at: usize| at == 0 || Some(line.as_bytes()[at - 1]) == separator.byte();
    if is_open(line) && line.match_indices('"').any(|(at, _)| opens_cell(at)) {
        let mut rest = after;
        for lines in 2..=8 {
            let (next, after) = first_line(rest);
            let record = &text[..text.len() - rest.len() + next.len()];
            if !is_open(record) {
                return (record, after, lines);
            }
            rest = after;
        }
    }
    (line, after, 1)
}

pub fn read(text: &str, separator: Separator, first_line: u32) -> Result<Grid> {
    let mut grid = Grid::default();
    grid.is_spaced = separator == Separator::Space;
    grid.commas_part_cells = separator == Separator::Comma;
    let (mut rest, mut line) = (text, first_line);
    let shares = &shares(text.as_bytes());
    std::thread::scope(|scope| {
        // Helpers take the plain lines of a long file's shares in turn. All else is read here.
        let start_helper = |first: usize| {
            let (sender, results) = sync_channel(SHARES_AHEAD);
            let own = shares[first..].iter().step_by(HELPERS);
            let mut read =
                own.map(move |share| read_plain_lines(&text.as_bytes()[share.clone()], separator));
            let help = move || read.all(|plain| sender.send(plain).is_ok());
            // A helper that cannot start sends nothing.
            let _ = std::thread::Builder::new().spawn_scoped(scope, help);
            results
        };
        let helpers: Vec<_> = (0..HELPERS.min(shares.len())).map(start_helper).collect();
        for (share, helper) in shares.iter().zip(helpers.iter().cycle()) {
            let left = text.len() - share.start;
            (rest, line) = read_until(left, &mut grid, rest, separator, line)?;
            // A quoted cell may have run on into the share.
            if let Ok((plain, length, lines)) = helper.recv()
                && rest.len() == left
                && line as usize + lines as usize <= MOST_LINES
                && grid.append_numbers(&plain, line)
            {
                (rest, line) = (&rest[length..], line + lines);
            }
        }
        read_until(0, &mut grid, rest, separator, line)
    })?;
    Ok(grid)
}

/// Runs of whole lines. The file's opening, which has the headings, and its end are in none.
fn shares(bytes: &[u8]) -> Vec<Range<usize>> {
    let next_start = |start: &usize| {
        let beyond = start + SHARE_BYTES;
        Some(beyond + memchr::memchr(b'\n', bytes.get(beyond..)?)? + 1)
    };
    let starts: Vec<usize> = std::iter::successors(next_start(&0), next_start).collect();
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// As far as the first line that is not plain. Also gives the bytes and lines taken.
fn read_plain_lines(bytes: &[u8], separator: Separator) -> (Grid, usize, u32) {
    let (mut grid, mut taken, mut lines) = (Grid::default(), 0, 0);
    while let Some(length) = push_plain_numbers(&mut grid, &bytes[taken..], separator)
        && grid.end_row(lines).is_ok()
    {
        (taken, lines) = (taken + length, lines + 1);
    }
    grid.discard_pending();
    (grid, taken, lines)
}

/// Reads whole records until at most `left` bytes remain. Gives those, and their first line.
fn read_until<'a>(
    left: usize,
    grid: &mut Grid,
    mut rest: &'a str,
    separator: Separator,
    mut line: u32,
) -> Result<(&'a str, u32)> {
    while rest.len() > left {
        if line as usize > MOST_LINES {
            return Err(limits::too_many_cells());
        }
        if let Some(length) = push_plain_numbers(grid, rest.as_bytes(), separator) {
            grid.end_row(line)?;
            (rest, line) = (&rest[length..], line + 1);
            continue;
        }
        grid.discard_pending();
        let (record, after, lines) = first_record(rest, separator);
        push_record(grid, record, separator, line)?;
        (rest, line) = (after, line + lines);
    }
    Ok((rest, line))
}

/// Takes a line of nothing but plain numbers in one pass, and gives its length.
#[inline(always)]
fn push_plain_numbers(grid: &mut Grid, bytes: &[u8], separator: Separator) -> Option<usize> {
    let parting = separator.byte().unwrap_or(b'\n');
    let mut at = 0;
    for _ in 0..limits::COLUMNS {
        while bytes.get(at) == Some(&b' ') {
            at += 1;
        }
        let empty = (parting != b' ').then_some((CellKind::Empty, f64::NAN, 0));
        let (kind, value, length) = leading_number(&bytes[at..], parting != b',').or(empty)?;
        grid.push_number(kind, value);
        at += length;
        match bytes[at..] {
            [b'\n', ..] => return Some(at + 1),
            [b'\r', b'\n', ..] => return Some(at + 2),
            [next, ..] if next == parting => at += 1,
            _ => return None,
        }
    }
    None
}

fn push_record(grid: &mut Grid, record: &str, separator: Separator, line: u32) -> Result<()> {
    let content = record.trim_matches(is_blank);
    if content.is_empty() {
        return Ok(());
    }
    if content.len() > limits::LINE_BYTES {
        return Err(fault!(
            "import.limit.line",
            line,
            most = limits::LINE_BYTES / limits::MIB
        ));
    }
    let row = grid.len();
    let mut cells = split(record, separator).peekable();
    let opens_with_error = cells
        .peek()
        .is_some_and(|cell| classify(cell).0 == CellKind::Missing);
    if content.starts_with(['#', '%']) && !opens_with_error || content.starts_with("//") {
        // A comment may be the header, but is never data.
        let bare = record.trim_start_matches(['#', '%', '/', ' ']);
        if bare.len() < record.len()
            && separator
                .byte()
                .is_some_and(|byte| bare.as_bytes().first() == Some(&byte))
        {
            grid.push_word(CellKind::Word, "#");
            split(&bare[1..], separator).for_each(|cell| push_heading(grid, &cell));
        } else {
            split(bare, separator).for_each(|cell| push_heading(grid, &cell));
        }
    } else if let Some((stamp, printed)) = after_monitor_stamp(content) {
        match split(printed, separator)
            .any(|cell| classify(&cell).0.is_value() || tagged_number(&cell).is_some())
        {
            true => grid.push(stamp),
            false => grid.push("time"),
        }
        split(printed, separator)
            .take(limits::COLUMNS)
            .for_each(|cell| grid.push(&cell));
    } else {
        cells
            .take(limits::COLUMNS + 1)
            .for_each(|cell| grid.push(&cell));
    }
    grid.end_row(line)?;
    if grid.len() > row && grid.kind(row, 0) == CellKind::Word && grid.prose.len() < PROSE_LINES {
        let bare = content.trim_start_matches(['#', '%', '/', ' ']);
        grid.prose
            .insert(row, bare[..bare.floor_char_boundary(8192)].to_owned());
    }
    Ok(())
}

/// Arduino's serial monitor puts `10:21:48.123 -> ` before what the board printed, and terminals
/// put the time in square brackets.
pub fn after_monitor_stamp(line: &str) -> Option<(&str, &str)> {
    let (stamp, printed) = match line.strip_prefix('[') {
        Some(rest) => rest.split_once("] ")?,
        None => (line.get(..12)?, line.get(12..)?.strip_prefix(" ->")?),
    };
    clock_time(stamp).map(|_| (stamp, printed))
}

fn push_heading(grid: &mut Grid, cell: &str) {
    match cell.is_empty() {
        true => grid.push_empty(),
        false => grid.push_word(CellKind::Word, cell),
    }
}

/// Where the last line starts, if it has no line break and stops short of the way in which the
/// lines above all end: inside a quote, before a separator, or with fewer decimals.
pub fn cut_last_line(text: &str) -> Option<usize> {
    const WITNESSES: usize = 20;
    let start = text.rfind(['\n', '\r'])? + 1;
    let last = text[start..].trim_matches(is_blank);
    let ending = |line: &str| {
        let before_digits = line.trim_end_matches(|sign: char| sign.is_ascii_digit());
        (
            before_digits.chars().next_back(),
            line.len() - before_digits.len(),
        )
    };
    let above = text[..start]
        .rsplit(['\n', '\r'])
        .map(|line| line.trim_matches(is_blank));
    let mut above = above.filter(|line| !line.is_empty()).take(WITNESSES);
    let model = above.next()?;
    let usual = ending(model);
    let agreeing = 1 + above.filter(|line| ending(line) == usual).count();
    // A comma that is the only sign of its kind may part columns rather than decimals.
    let has_decimal_comma = usual.0 == Some(',') && model.contains([';', '\t']);
    let is_telling = matches!(usual, (Some('.'), 1..) | (Some('"' | ';'), 0)) || has_decimal_comma;
    let stops_short =
        ending(last) != usual && (ending(last).0 != usual.0 || ending(last).1 < usual.1);
    let is_data = last.starts_with(|sign: char| sign.is_ascii_digit() || matches!(sign, '-' | '"'));
    (is_data && agreeing == WITNESSES && is_telling && stops_short).then_some(start)
}
