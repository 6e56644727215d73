//! A number as a person types it.

/// Reads `20.66`, `20,66`, `1 234,5`, `1e-3` or `−5`. A comma is always the decimal mark here;
/// anything else, `nan` and `inf` included, is `None`.
pub fn parse_number(typed: &str) -> Option<f64> {
    let spelled: String = typed
        .trim()
        .chars()
        .map(|sign| match sign {
            '−' | '–' | '‒' => '-',
            ',' => '.',
            'Е' | 'е' => 'e',
            '\u{a0}' | '\u{202f}' | '\u{2009}' => ' ',
            other => other,
        })
        .collect();
    let (whole, rest) = spelled.split_at(spelled.find(['.', 'e', 'E']).unwrap_or(spelled.len()));
    if whole.contains(' ') && !is_grouped_in_thousands(whole) {
        return None;
    }
    let value: f64 = (whole.replace(' ', "") + rest).parse().ok()?;
    value.is_finite().then_some(value)
}

/// Parts `1,2·10^3 Hz` or `×10⁻³ s` into what stands before the power of ten, its exponent, and
/// what follows.
pub fn power_of_ten(typed: &str) -> Option<(&str, i32, &str)> {
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
    let is_raised = |sign: char| sign == '⁻' || RAISED.contains(sign);
    let (before, power) = typed.split_at(typed.find(|sign| sign == '^' || is_raised(sign))?);
    let before = before.strip_suffix("10")?;
    let factor = before.trim_end_matches([' ', '*', '·', '⋅', '∙', '×', 'x', 'х']);
    if !before.is_empty() && factor.len() == before.len() {
        return None;
    }
    let power = power.trim_start_matches(['^', '(']);
    let plain = |sign: char| match sign {
        '⁻' | '−' | '–' => Some('-'),
        '-' | '+' | '0'..='9' => Some(sign),
        _ => char::from_digit(RAISED.chars().position(|it| it == sign)? as u32, 10),
    };
    let exponent: String = power.chars().map_while(plain).collect();
    let rest = power.trim_start_matches(|sign| plain(sign).is_some());
    let rest = rest.trim_start_matches([')', ' ', '*', '·']);
    Some((factor, exponent.parse().ok()?, rest))
}

/// Tells `1 234` from `12 5`, which is two numbers.
fn is_grouped_in_thousands(whole: &str) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).trim_start().split(' ');
    groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()))
        && groups.all(|group| group.len() == 3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_number_meant_is_read() {
        for (typed, meant) in [
            ("20.66", 20.66),
            (" 20,66 ", 20.66),
            ("1 234,5", 1234.5),
            ("−1\u{a0}234\u{a0}567", -1_234_567.0),
            ("1e-3", 0.001),
            ("−5", -5.0),
            ("-7,10E-15", -7.1e-15),
        ] {
            assert_eq!(parse_number(typed), Some(meant), "{typed}");
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for typed in [
            "", "nan", "inf", "1e999", "12 5", "1,2,3", "1.234,5", "5 mm", "1,5 2",
        ] {
            assert_eq!(parse_number(typed), None, "{typed}");
        }
    }
}
