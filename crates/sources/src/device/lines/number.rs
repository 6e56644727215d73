//! Numbers as devices spell them.

pub fn is_separator(byte: u8) -> bool {
    matches!(byte, b',' | b' ' | b'\t' | b';')
}

fn is_between_digits(line: &[u8], at: usize) -> bool {
    let is_digit = |at: usize| line.get(at).is_some_and(u8::is_ascii_digit);
    is_digit(at.wrapping_sub(1)) && is_digit(at + 1)
}

/// Whether commas here are decimal marks, as they are when something else ends the numbers.
pub fn has_decimal_commas(line: &[u8]) -> bool {
    let is_inner = |&at: &usize| is_between_digits(line, at);
    let mut commas = memchr::memchr_iter(b',', line).filter(is_inner).peekable();
    let after_digits = |at: usize| {
        line[at + 1..]
            .iter()
            .position(|byte| !byte.is_ascii_digit())
    };
    let next = |at: usize| after_digits(at).map(|length| at + 1 + length);
    let is_chained = |at| next(at).is_some_and(|at| line[at] == b',' && is_inner(&at));
    let has_unit = |at| {
        next(at)
            .is_some_and(|at| line[at] > b'F' && line[at].is_ascii_alphabetic() && line[at] != b'e')
    };
    let is_parted = (line.windows(3))
        .any(|three| three[0].is_ascii_digit() && b"; \t".contains(&three[1]) && three[2] != b',');
    commas.peek().is_some()
        && (is_parted || commas.clone().all(has_unit))
        && !commas.any(is_chained)
        && !memchr::memchr_iter(b'.', line).any(|at| is_inner(&at))
}

pub fn with_points(line: &[u8]) -> Vec<u8> {
    let pointed = |(at, &byte)| match byte {
        b',' if is_between_digits(line, at) => b'.',
        _ => byte,
    };
    line.iter().enumerate().map(pointed).collect()
}

/// The finite decimal number at the start of `text`, and the rest.
pub fn leading_decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let (value, length) = fast_float2::parse_partial::<f64, _>(text).ok()?;
    let (spelled, rest) = text.split_at(length);
    (value.is_finite() && !is_hex_in_disguise(spelled)).then_some((value, rest))
}

/// `0012E3` and `1E03` would pass for powers of ten, which no program prints so.
fn is_hex_in_disguise(spelled: &[u8]) -> bool {
    let power = spelled.iter().position(|byte| !byte.is_ascii_digit());
    power.is_some_and(|at| {
        let is_padded = matches!(spelled[at..], [_, b'0', _, ..]);
        (at > 1 || is_padded) && spelled.iter().all(u8::is_ascii_hexdigit)
    })
}

pub fn hexadecimal(digits: &[u8]) -> Option<f64> {
    let digits = std::str::from_utf8(digits).ok()?;
    let value = u32::from_str_radix(digits, 16).ok();
    value.filter(|_| !digits.starts_with('+')).map(f64::from)
}

/// A whole number of up to seven digits, which is what most sketches print, and where it ends.
/// Its digits are read all at once, as in Lemire's "Number Parsing at a Gigabyte per Second".
#[inline(always)]
fn short_count(line: &[u8], at: usize) -> Option<(f64, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let is_negative = *line.get(at)? == b'-';
    let at = at + usize::from(is_negative);
    let bytes = match (line[at..].first_chunk(), line.last_chunk()) {
        (Some(&next), _) => u64::from_le_bytes(next),
        (_, Some(&last)) => {
            u64::from_le_bytes(last).checked_shr(8 * (at + 8 - line.len()) as u32)?
        }
        _ => (line[at..].iter().rev()).fold(0, |bytes, &byte| bytes << 8 | u64::from(byte)),
    };
    let digits = bytes ^ (EACH * u64::from(b'0'));
    let above_nine = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
    let length = Some(above_nine.trailing_zeros() / 8).filter(|length| (1..8).contains(length))?;
    let digits = digits << (64 - 8 * length);
    let pairs = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    let size = fours.wrapping_mul(10_000).wrapping_add(fours >> 32) as u32;
    // Setting the sign's bit spares a branch that noise around zero would make unpredictable.
    let value = f64::from_bits(f64::from(size).to_bits() | u64::from(is_negative) << 63);
    Some((value, at + length as usize))
}

/// Fills `values` from a line of just that many numbers and nothing else.
#[inline]
pub fn read_plain(line: &[u8], values: &mut [f64]) -> bool {
    let mut has_semicolon = false;
    // Where the next number begins, if a separator or the end is here.
    let mut next = |mut at: usize, is_first: bool| {
        let from = at;
        while let Some(&byte) = line.get(at).filter(|&&byte| is_separator(byte)) {
            has_semicolon |= byte == b';';
            at += 1;
        }
        (is_first || at > from || at == line.len()).then_some(at)
    };
    let mut at = next(0, true).unwrap_or(0);
    for value in values {
        let mut ended = |(value, end)| Some((value, next(end, false)?));
        let found = short_count(line, at).and_then(&mut ended).or_else(|| {
            let (value, rest) = leading_decimal(&line[at..])?;
            ended((value, line.len() - rest.len()))
        });
        let Some(found) = found else {
            return false;
        };
        (*value, at) = found;
    }
    // Stray separators must not make "1,5;2,5" four numbers.
    at == line.len() && !(has_semicolon && has_decimal_commas(line))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_read_as_any_float_parser_reads_them() {
        let spellings = "0 -0 007 -8388608 999999999999999 9007199254740993 \
                         -123456789012345678901234567890 +5 5. 5e3 - -- 5-";
        let lengths = (1..10).map(|length| &"9876543210"[..length]);
        for spelled in spellings.split(' ').chain(lengths) {
            let expected = spelled.parse().ok().map(f64::to_bits);
            for (before, after) in [("", ""), ("        ", ""), ("", ",       ")] {
                let (line, mut value) = (format!("{before}{spelled}{after}"), [0.0]);
                let found = read_plain(line.as_bytes(), &mut value).then(|| value[0].to_bits());
                assert_eq!(found, expected, "{line}");
            }
        }
    }
}
