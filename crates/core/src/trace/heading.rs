//! A column's heading, from a file or a device: its name and the unit written with it.

use crate::quantity::{Unit, power_of_ten};

/// Units that we show as written and never convert.
const OTHER_UNITS: &str = "ml мл g г mv мв mv/v мв/в v/v ma ма rpm об/мин мин-1 pa па kpa кпа \
    bar бар psi °c °с ns нс w вт lsb ч h µε шт";

pub fn is_unit(text: &str) -> bool {
    let scaled = power_of_ten(text).filter(|(factor, ..)| factor.is_empty());
    let text = scaled.map_or(text, |(.., unit)| unit);
    let is_simple = |part: &str| {
        // Windows-1251 has no superscripts, so Excel saves `мм²` as `мм?`.
        let part = part.trim().trim_end_matches(['2', '3', '^', '²', '³', '?']);
        let lower = part.to_lowercase();
        Unit::parse(part).is_some() || OTHER_UNITS.split(' ').any(|unit| unit == lower)
    };
    text.len() < 40 && (is_simple(text) || text.contains('/') && text.split('/').all(is_simple))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Brackets {
    /// As in a device's label, where even `Py(raw)` is Py.
    HoldUnit,
    /// As in a file, where `Excitation (Trigger)` and `ch[0]` are whole names.
    MayHoldRemark,
}

/// Parts `Force (N) Run #1` into its name, its unit and what follows.
pub fn name_and_unit(heading: &str, brackets: Brackets) -> (&str, &str, &str) {
    if heading.len() > 400 {
        return (heading, "", "");
    }
    for (open, close) in [('[', ']'), ('(', ')')] {
        for (start, _) in heading.rmatch_indices(open) {
            let Some((unit, rest)) = heading[start + 1..].split_once(close) else {
                continue;
            };
            let (name, unit) = (
                heading[..start].trim_end_matches([' ', ',', '_']),
                unit.trim(),
            );
            let is_index = unit.chars().all(|sign| sign.is_ascii_digit());
            let is_remark = is_index || open == '(' && !is_unit(unit);
            if !name.is_empty() && (brackets == Brackets::HoldUnit || !is_remark) {
                return (name, unit, rest.trim());
            }
        }
    }
    let after_comma = heading
        .rsplit_once(',')
        .filter(|(_, unit)| is_unit(unit.trim()));
    let after_slash = || {
        heading
            .split_once(" / ")
            .filter(|(_, unit)| is_unit(unit.trim()))
    };
    match after_comma.or_else(after_slash) {
        Some((name, unit)) if !name.trim().is_empty() => (name.trim(), unit.trim(), ""),
        _ => (heading, "", ""),
    }
}
