//! What one cell of a text file holds.

use chrono::{NaiveDate, NaiveTime, Timelike};

use crate::quantity::{parse_number, power_of_ten};

/// A number's kind records how it was written, since only the whole table can tell whether
/// `1,234` has a decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CellKind {
    Empty,
    Word,
    /// A word that stands for a value, such as `nan`, `ovf` or `#N/A`.
    Missing,
    /// A value that is kept as text for now: a clock time, or a number with a label.
    Stamp,
    /// Without a mark, or stored as a number in the first place.
    Whole,
    /// Such as `007`: more likely the decimals of a number that was split at its comma.
    Padded,
    Point,
    Comma,
    /// Such as `1.234`, read as a fraction for now.
    PointOrGroup,
    CommaOrGroup,
    /// Such as `1,234.5`, which shows that commas group thousands.
    GroupedByComma,
    GroupedByPoint,
}

impl CellKind {
    pub fn is_number(self) -> bool {
        self as u8 >= Self::Whole as u8
    }

    /// Whether it is what a row of data holds, as against a heading.
    pub fn is_value(self) -> bool {
        self as u8 >= Self::Missing as u8
    }
}

/// The plain number that opens `bytes`, and its length. This is the reader's inner loop.
#[inline(always)]
pub fn leading_number(bytes: &[u8], comma_is_mark: bool) -> Option<(CellKind, f64, usize)> {
    const POWERS: [f64; 16] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
    ];
    let negative = bytes.first() == Some(&b'-');
    let start = usize::from(negative);
    let mut mantissa = 0u64;
    let mut digits_from = |mut at: usize| {
        while let Some(digit @ b'0'..=b'9') = bytes.get(at) {
            mantissa = mantissa
                .wrapping_mul(10)
                .wrapping_add(u64::from(digit - b'0'));
            at += 1;
        }
        at
    };
    let mark_at = digits_from(start);
    let mark = bytes.get(mark_at).copied();
    let has_mark = mark == Some(b'.') || (comma_is_mark && mark == Some(b','));
    let mut end = if has_mark {
        digits_from(mark_at + 1)
    } else {
        mark_at
    };
    let (whole, decimals) = (mark_at - start, (end - mark_at).saturating_sub(1));
    if whole == 0 || (has_mark && decimals == 0) {
        return None;
    }
    let has_exponent = matches!(bytes.get(end), Some(b'e' | b'E'));
    let opens_with_zero = bytes[start] == b'0';
    let could_group = decimals == 3 && whole <= 3 && !opens_with_zero && !has_exponent;
    let kind = match (has_mark, mark == Some(b'.'), could_group) {
        (false, ..) if opens_with_zero && whole > 1 => CellKind::Padded,
        (false, ..) => CellKind::Whole,
        (true, true, false) => CellKind::Point,
        (true, true, true) => CellKind::PointOrGroup,
        (true, false, false) => CellKind::Comma,
        (true, false, true) => CellKind::CommaOrGroup,
    };
    // Up to 15 digits both operands are exact, so the quotient is correctly rounded.
    if whole + decimals <= 15 && !has_exponent {
        let size = mantissa.cast_signed() as f64 / POWERS[decimals];
        // A branch on the sign could not be predicted.
        let value = f64::from_bits(size.to_bits() | u64::from(negative) << 63);
        return Some((kind, value, end));
    }
    let value: f64;
    if kind == CellKind::Comma || kind == CellKind::CommaOrGroup {
        let mut copy = [0; 48];
        let length = bytes.len().min(copy.len());
        copy[..length].copy_from_slice(&bytes[..length]);
        *copy.get_mut(mark_at)? = b'.';
        (value, end) = fast_float2::parse_partial(copy).ok()?;
    } else {
        (value, end) = fast_float2::parse_partial(bytes).ok()?;
    }
    value.is_finite().then_some((kind, value, end))
}

/// The kind of a trimmed cell, and its value if it is a number.
pub fn classify(cell: &str) -> (CellKind, f64) {
    if let Some((kind, value, length)) = leading_number(cell.as_bytes(), true)
        && length == cell.len()
    {
        return (kind, value);
    }
    if cell.is_empty() {
        return (CellKind::Empty, f64::NAN);
    }
    if is_missing(cell) {
        return (CellKind::Missing, f64::NAN);
    }
    if cell.len() > 64 || !cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return (CellKind::Word, f64::NAN);
    }
    let value = match cell.contains(':') {
        true => clock_time(cell).map(|_| (CellKind::Stamp, f64::NAN)),
        false => spelled_number(cell),
    };
    value.unwrap_or((CellKind::Word, f64::NAN))
}

fn is_missing(cell: &str) -> bool {
    const SPELLINGS: [&str; 13] = [
        "nan", "inf", "infinity", "ovf", "n/a", "na", "null", "none", "н/д", "", "—", "–", "?",
    ];
    let bare = cell.trim_start_matches(['-', '+']);
    let is_excel_error = cell.starts_with('#')
        && (cell.ends_with(['!', '?']) || cell.contains('/'))
        && !cell.contains(char::is_lowercase);
    cell.len() <= 16
        && (is_excel_error
            || SPELLINGS
                .iter()
                .any(|known| bare.eq_ignore_ascii_case(known)))
}

/// Numbers with signs, spaces and grouping that the inner loop leaves alone.
fn spelled_number(cell: &str) -> Option<(CellKind, f64)> {
    // Excel keeps a cell as text with a leading apostrophe, or as the formula ="12".
    let cell = cell.strip_prefix('\'').unwrap_or(cell);
    let formula = cell
        .strip_prefix("=\"")
        .and_then(|rest| rest.strip_suffix('"'));
    let cell = formula.unwrap_or(cell);
    if let Some(value) = parse_number(cell).filter(|_| !cell.ends_with(',')) {
        let kind = match (cell.contains('.'), cell.contains(',')) {
            (true, _) => CellKind::Point,
            (_, true) => CellKind::Comma,
            _ => CellKind::Whole,
        };
        // A sign must not hide that `−1,234` may be grouped.
        let unsigned = cell.trim_start_matches(['+', '−', '–', '‒']).as_bytes();
        let plain = leading_number(unsigned, true).filter(|found| found.2 == unsigned.len());
        return Some((plain.map_or(kind, |found| found.0), value));
    }
    if let Some((factor, exponent, "")) = power_of_ten(cell) {
        let factor = if factor.is_empty() { "1" } else { factor };
        return Some((
            CellKind::Whole,
            parse_number(&format!("{factor}e{exponent}"))?,
        ));
    }
    let groupings = [
        (',', '.', CellKind::GroupedByComma),
        ('.', ',', CellKind::GroupedByPoint),
        ('\'', '.', CellKind::Point),
        ('’', '.', CellKind::Point),
    ];
    groupings.into_iter().find_map(|(grouper, mark, kind)| {
        let (whole, decimals) = cell.split_once(mark).unwrap_or((cell, "0"));
        let spaced = format!("{}.{decimals}", whole.replace(grouper, " "));
        Some((
            kind,
            parse_number(&spaced).filter(|_| whole.contains(grouper))?,
        ))
    })
}

/// A moment read off a clock.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clock {
    pub date: Option<Date>,
    /// Since midnight.
    pub seconds: f64,
}

/// A date read with the month first and with the day first; only slashes leave that open.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Date([Option<NaiveDate>; 2]);

impl Date {
    pub fn parse(cell: &str) -> Option<Self> {
        const PLAIN: [&str; 6] = [
            "%d.%m.%y", "%d.%m.%Y", "%d-%m-%Y", "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d",
        ];
        const WORDED: [&str; 7] = [
            "%d-%b-%y",
            "%d-%b-%Y",
            "%d/%b/%Y",
            "%d %B %Y",
            "%B %d, %Y",
            "%B %d %Y",
            "%Y-%b-%d",
        ];
        let forms: &[&str] = match cell.contains(char::is_alphabetic) {
            true => &WORDED,
            false if cell.len() == 8 && cell.parse::<u32>().is_ok() => &["%Y%m%d"],
            false => &PLAIN,
        };
        let read = |forms: &[&str]| {
            // Trying a form is slow, and a log has a date in every row.
            let fits = |form: &&&str| form.contains('-') == cell.contains('-');
            let mut fitting = forms.iter().filter(fits);
            fitting.find_map(|form| NaiveDate::parse_from_str(cell, form).ok())
        };
        let slashed = match cell.contains('/') {
            true => [["%m/%d/%y", "%m/%d/%Y"], ["%d/%m/%y", "%d/%m/%Y"]].map(|it| read(&it)),
            false => [None; 2],
        };
        match slashed {
            [None, None] => Some(Self([Some(read(forms)?); 2])),
            _ => Some(Self(slashed)),
        }
    }

    /// The shorter way forward: 01/02 to 02/02 is one night, whichever of the two is the month.
    pub fn days_since(self, earlier: Self) -> Option<i64> {
        let readings = self.0.into_iter().zip(earlier.0);
        let days = readings.filter_map(|(now, then)| Some((now? - then?).num_days()));
        days.filter(|days| *days >= 0).min()
    }
}

/// Reads `10:21:48.5`, `21:48,5` (minutes), `2:05:01 PM` and the same before or after a date.
pub fn clock_time(cell: &str) -> Option<Clock> {
    let cell = cell.trim_matches(['[', ']']);
    let colon = cell.find(':')?;
    let (date, time) = match cell[..colon].rsplit_once([' ', 'T', '_', '/', '-']) {
        Some((date, _)) => (
            Some(date.trim_end_matches([',', ' '])),
            &cell[date.len() + 1..],
        ),
        None => (None, cell),
    };
    let (date, time) = match (date, time.split_once(' ')) {
        (Some(date), _) => (Some(Date::parse(date)?), time),
        (None, Some((before, after))) if let Some(date) = Date::parse(after) => {
            (Some(date), before)
        }
        _ => (None, time),
    };
    if time.ends_with(['M', 'm']) {
        let time = NaiveTime::parse_from_str(time, "%I:%M:%S%.f %p").ok()?;
        let seconds =
            f64::from(time.num_seconds_from_midnight()) + f64::from(time.nanosecond()) / 1e9;
        return Some(Clock { date, seconds });
    }
    let without_zone = time.split(['Z', '+', '-']).next()?.trim_end();
    let mut parts = without_zone.split(':');
    let first = f64::from(parts.next()?.parse::<u32>().ok()?);
    let sixtieths = |part: &str| {
        let (_, value, length) = leading_number(part.as_bytes(), true)?;
        (length == part.len() && part.len() >= 2 && (0.0..61.0).contains(&value)).then_some(value)
    };
    let second = parts.next()?;
    let seconds = match (parts.next(), parts.next(), parts.next()) {
        (None, ..) if date.is_none() && second.len() > 2 => first * 60.0 + sixtieths(second)?,
        (None, ..) => first * 3600.0 + sixtieths(second)? * 60.0,
        (Some(third), millis, None) => {
            let millis = millis.map_or(Some(0), |millis| millis.parse::<u16>().ok())?;
            first * 3600.0 + sixtieths(second)? * 60.0 + sixtieths(third)? + f64::from(millis) / 1e3
        }
        _ => return None,
    };
    Some(Clock { date, seconds })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_with_how_it_was_written() {
        for (cell, kind, value) in [
            ("20.66", CellKind::Point, 20.66),
            ("20,66", CellKind::Comma, 20.66),
            ("1 234,5", CellKind::Comma, 1234.5),
            ("1e-3", CellKind::Whole, 0.001),
            ("−5", CellKind::Whole, -5.0),
            ("-7,10E-15", CellKind::Comma, -7.1e-15),
            (".11019", CellKind::Point, 0.11019),
            ("−1,234", CellKind::CommaOrGroup, -1.234),
            ("0,234", CellKind::Comma, 0.234),
            ("1,234.5", CellKind::GroupedByComma, 1234.5),
            ("1.234.567", CellKind::GroupedByPoint, 1_234_567.0),
            (
                "0,35117393732070923",
                CellKind::Comma,
                0.351_173_937_320_709_23,
            ),
        ] {
            assert_eq!(classify(cell), (kind, value), "{cell}");
        }
        for cell in ["20.12.2026", "1,2,3", "1e999", "5 mm", "1,", "12 5", "1e"] {
            assert_eq!(classify(cell).0, CellKind::Word, "{cell}");
        }
    }

    #[test]
    fn digits_of_any_length_read_as_in_the_standard_library_whatever_follows() {
        let digits = "98765432109990001234";
        for (whole, decimals) in (1..=10).flat_map(|whole| (0..=10).map(move |it| (whole, it))) {
            let number = format!("-{}.{}", &digits[..whole], &digits[whole..][..decimals]);
            let number = number.trim_end_matches('.');
            for next in (0..=255).filter(|byte| !b"0123456789.eE".contains(byte)) {
                let line = [number.as_bytes(), &[next], b"12345678"].concat();
                let read = leading_number(&line, false).map(|(_, value, length)| (value, length));
                assert_eq!(
                    read,
                    Some((number.parse().unwrap(), number.len())),
                    "{line:?}"
                );
            }
        }
    }

    #[test]
    fn clock_times_are_read_in_their_usual_forms() {
        for (cell, seconds) in [
            ("10:00:01.5", 36001.5),
            ("10:00:01:500", 36001.5),
            ("02:01,5", 121.5),
            ("20.12.2026 10:00:01,5", 36001.5),
            ("2026-12-20T10:00:01.5+03:00", 36001.5),
            ("12/20/2026 1:00:01 PM", 46801.0),
        ] {
            assert_eq!(
                clock_time(cell).map(|clock| clock.seconds),
                Some(seconds),
                "{cell}"
            );
        }
        assert_eq!(["1:2", "Px:12", "run 1:30"].map(clock_time), [None; 3]);
    }
}
