//! A file's header: its columns' names, and the units in, beside or below them.

use super::cell::classify;
use crate::quantity::Unit;
use crate::trace::{Brackets, Channel, is_unit, name_and_unit};

/// What stands inside the brackets, if they enclose the whole text.
pub fn unbracketed(text: &str) -> Option<&str> {
    let inner = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    inner('(', ')').or_else(|| inner('[', ']')).map(str::trim)
}

pub fn has_unit(heading: &str) -> bool {
    let (name, unit, rest) = name_and_unit(heading, Brackets::MayHoldRemark);
    !unit.is_empty() && rest.is_empty() && !name.contains([',', ';', '\t', '(', '['])
}

/// The unit that ends a name such as `time_ms` or `Сила кгс`. The name keeps it.
fn unit_in_name(name: &str) -> &str {
    let Some((_, last)) = name.rsplit_once(['_', ' ', '/']) else {
        return "";
    };
    // `P_m`, `A_min` and `V_in` are subscripts more often than units.
    const TELLING: [Unit; 11] = [
        Unit::Second,
        Unit::Millisecond,
        Unit::Microsecond,
        Unit::Newton,
        Unit::Kilonewton,
        Unit::KilogramForce,
        Unit::PoundForce,
        Unit::NewtonMetre,
        Unit::KilogramForceCentimetre,
        Unit::Millimetre,
        Unit::Micrometre,
    ];
    let is_subscript =
        matches!(last, "n" | "c" | "H" | "н") || matches!(last, "s" | "с") && !names_time(name);
    match Unit::parse(last) {
        Some(unit) if TELLING.contains(&unit) && !is_subscript => last,
        _ => "",
    }
}

pub fn names_time(name: &str) -> bool {
    const WHOLE: [&str; 13] = [
        "t", "т", "τ", "ts", "ms", "millis", "micros", "sec", "secs", "second", "seconds",
        "x_value", "elapsed",
    ];
    const PARTS: [&str; 7] = ["time", "врем", "zeit", "tiempo", "temps", "tempo", "секунд"];
    let name = name.to_lowercase();
    let before_unit = name
        .rsplit_once(['_', ' ', '/'])
        .filter(|(_, unit)| is_unit(unit));
    WHOLE.contains(&before_unit.map_or(name.as_str(), |(before, _)| before))
        || PARTS.iter().any(|part| name.contains(part))
}

/// Parts `S, мм/зуб` or `I (A)`, whose end is written as a unit is. Where it tells two columns
/// apart, as in `Force, left`, it is part of the name.
fn unknown_unit<'a>(heading: &'a str, all: &[String]) -> (&'a str, &'a str, &'a str) {
    let is_symbol =
        |unit: &str| unit.chars().count() <= 3 || unit.contains(['/', '·', '*', '°', '.']);
    let bracketed = heading
        .strip_suffix(')')
        .and_then(|open| open.rsplit_once('('));
    let parts = bracketed
        .filter(|(_, unit)| is_symbol(unit))
        .or_else(|| heading.rsplit_once(", "));
    let parts = parts
        .map(|(name, unit)| (name.trim(), unit.trim()))
        .filter(|(name, unit)| {
            let is_namesake = |other: &&String| {
                let rest = other.strip_prefix(name).map(str::trim_start);
                rest.is_some_and(|rest| rest.is_empty() || rest.starts_with([',', '(']))
            };
            !name.is_empty()
                && unit.contains(char::is_alphabetic)
                && unit.chars().count() <= 12
                && !unit.contains(['(', ')'])
                && (is_symbol(unit) || unit.chars().all(char::is_lowercase))
                && !names_time(unit)
                && all.iter().filter(is_namesake).count() == 1
        });
    parts.map_or((heading, "", ""), |(name, unit)| (name, unit, ""))
}

/// Channels from the header's cells and those of a units row, which may be absent.
pub fn channels(headings: &[String], units: &[String]) -> Vec<Channel> {
    let parts: Vec<_> = headings
        .iter()
        .map(
            |heading| match name_and_unit(heading, Brackets::MayHoldRemark) {
                (_, "", _) if units.iter().all(String::is_empty) => unknown_unit(heading, headings),
                parts => parts,
            },
        )
        .collect();
    let channel = |(column, &(name, unit, rest)): (usize, &(&str, &str, &str))| {
        let below = units
            .get(column)
            .map_or("", |cell| unbracketed(cell).unwrap_or(cell));
        let unit = [unit, below, unit_in_name(name)]
            .into_iter()
            .find(|unit| !matches!(*unit, "" | "-"));
        let is_shared = parts.iter().filter(|other| other.0 == name).count() > 1;
        match is_shared && !rest.is_empty() {
            true => Channel::new(format!("{name} {rest}"), unit.unwrap_or_default()),
            false => Channel::new(name, unit.unwrap_or_default()),
        }
    };
    parts.iter().enumerate().map(channel).collect()
}

/// Parts a cell such as `Px:12.5` or `12,5 Н` into its label, its number and its unit.
pub fn tagged_number(cell: &str) -> Option<(&str, f64, &str)> {
    let (label, rest) = cell.split_once([':', '=']).unwrap_or(("", cell));
    let end = rest.rfind(|sign: char| sign.is_ascii_digit())? + 1;
    let ((kind, value), unit) = (classify(rest[..end].trim()), rest[end..].trim());
    let is_label = label.is_empty() || label.starts_with(char::is_alphabetic);
    (kind.is_number() && is_label && (unit.is_empty() || is_unit(unit))).then_some((
        label.trim(),
        value,
        unit,
    ))
}

/// Mends `Время, с,Сила, Н`, which a comma has split into four.
pub fn join_units(cells: &[String]) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for cell in cells {
        match joined.last_mut() {
            Some(name) if is_unit(cell) && !has_unit(name) => *name += &format!(", {cell}"),
            _ => joined.push(cell.clone()),
        }
    }
    joined
}

/// Splits a line into exactly `width` headings, where spaces also occur inside them.
pub fn regroup(line: &str, width: usize) -> Option<Vec<String>> {
    let trimmed = |part: &str| part.trim().trim_matches('"').to_owned();
    let parted_by = |sign: &str| -> Vec<String> {
        line.split(sign)
            .map(trimmed)
            .filter(|part| !part.is_empty())
            .collect()
    };
    let words: Vec<String> = line.split_whitespace().map(trimmed).collect();
    let mut phrases: Vec<String> = Vec::new();
    for word in &words {
        let is_number = word.chars().all(|sign| sign.is_ascii_digit());
        match phrases.last_mut() {
            Some(last)
                if is_number
                    || word.starts_with(['(', '['])
                    || last.ends_with(',') && is_unit(word) =>
            {
                *last += &format!(" {word}");
            }
            _ => phrases.push(word.clone()),
        }
    }
    // `Data:  y  x` has a label before its names, whereas `Rate: 100` is no header at all.
    if words
        .first()
        .is_some_and(|label| label.ends_with([':', '=']))
    {
        let is_names = phrases.len() == width + 1 && phrases.len() == words.len();
        return is_names.then(|| words[1..].to_vec());
    }
    let is_units = words.iter().all(|word| unbracketed(word).is_some());
    let ways = [
        parted_by("\t"),
        parted_by("  "),
        if is_units { words } else { phrases },
        parted_by(";"),
        join_units(&parted_by(",")),
    ];
    ways.into_iter().find(|cells| cells.len() == width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_told_from_the_name() {
        for (heading, name, unit) in [
            ("Py [N]", "Py", "N"),
            ("Момент, Н·м", "Момент", "Н·м"),
            ("Момент (кгс*см)", "Момент", "кгс*см"),
            ("Force (N) Run #1", "Force", "N"),
            ("Feed (mm/rev)", "Feed", "mm/rev"),
            ("time_ms", "time_ms", "ms"),
            ("Excitation (Trigger)", "Excitation (Trigger)", ""),
            ("K_s", "K_s", ""),
            ("ch[0]", "ch[0]", ""),
        ] {
            assert_eq!(
                channels(&[heading.to_owned()], &[]),
                [Channel::new(name, unit)]
            );
        }
    }
}
