//! Numbers as people read them.

use super::Lang;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Digits {
    /// This many significant digits, trailing zeros kept; a whole part is never rounded.
    Significant(u8),
    /// The same without trailing zeros.
    AtMost(u8),
    /// This many decimals; −1 rounds to tens.
    Decimals(i32),
}

impl Digits {
    pub fn format(self, value: f64, lang: Lang) -> String {
        if value.is_nan() {
            return "—".to_owned();
        }
        let plain = match self {
            _ if value.is_infinite() => "∞".to_owned(),
            Self::Decimals(decimals) => with_decimals(value.abs(), decimals),
            Self::Significant(digits) => with_significant(value.abs(), digits, false),
            Self::AtMost(digits) => with_significant(value.abs(), digits, true),
        };
        let rounds_to_zero = plain.chars().all(|digit| matches!(digit, '0' | '.'));
        let sign = if value < 0.0 && !rounds_to_zero {
            "−"
        } else {
            ""
        };
        match lang {
            Lang::En => format!("{sign}{plain}"),
            Lang::Ru => format!("{sign}{}", plain.replace('.', ",")),
        }
    }
}

fn with_decimals(value: f64, decimals: i32) -> String {
    match usize::try_from(decimals) {
        Ok(decimals) => format!("{value:.*}", decimals.min(30)),
        Err(_) => {
            let step = 10f64.powi(-decimals);
            format!("{:.0}", (value / step).round() * step)
        }
    }
}

fn with_significant(value: f64, digits: u8, trim: bool) -> String {
    let tidy = |text: &str| match trim && text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    if value == 0.0 {
        return "0".to_owned();
    }
    // Rounding first settles the exponent of a value such as 9.9996.
    let scientific = format!("{value:.*e}", usize::from(digits.saturating_sub(1)));
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<i32>() {
        Ok(power @ -4..=11) => tidy(&with_decimals(
            value,
            (i32::from(digits) - 1 - power).max(0),
        )),
        _ => format!("{}·10{}", tidy(mantissa), superscript(exponent)),
    }
}

pub const RAISED_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// A whole number, raised: `⁻¹⁵`.
pub fn superscript(exponent: &str) -> String {
    let raise = |sign: char| {
        sign.to_digit(10)
            .map_or('⁻', |digit| RAISED_DIGITS[digit as usize])
    };
    exponent.chars().map(raise).collect()
}

#[cfg(test)]
mod tests {
    use super::Digits::*;
    use super::*;

    #[test]
    fn numbers_are_written_as_an_engineer_would() {
        for (value, digits, expected) in [
            (9.99996, Significant(4), "10,00"),
            (8388607.0, Significant(4), "8388607"),
            (0.5, AtMost(6), "0,5"),
            (100.0, AtMost(6), "100"),
            (-3.16082e-15, Significant(3), "−3,16·10⁻¹⁵"),
            (-0.004, Decimals(2), "0,00"),
            (1234.0, Decimals(-1), "1230"),
            (f64::NAN, Decimals(1), "—"),
        ] {
            assert_eq!(digits.format(value, Lang::Ru), expected);
        }
        assert_eq!(AtMost(3).format(0.12345, Lang::En), "0.123");
    }
}
