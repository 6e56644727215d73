//! A named column of values, and how a user points at one.

use serde::{Deserialize, Serialize};

use crate::message::{Result, Text, fold_lookalikes};
use crate::quantity::Unit;

/// The dynamometer's circuits in the order that recordings and exports keep, with their units.
pub const AXES: [(&str, Unit); 4] = [
    ("Px", Unit::Newton),
    ("Py", Unit::Newton),
    ("Pz", Unit::Newton),
    ("M", Unit::NewtonMetre),
];

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Channel {
    pub name: String,
    /// As the source spells it; empty if it does not say.
    pub unit: String,
}

impl Channel {
    pub fn new(name: impl Into<String>, unit: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
        }
    }

    /// Px, Py, Pz and M before calibration.
    pub fn raw_axes() -> Vec<Self> {
        AXES.map(|(name, _)| Self::new(name, Unit::Count.symbol()))
            .to_vec()
    }

    /// `Py, N`, with the unit in the reader's language.
    pub fn heading(&self) -> Text {
        match self.unit.is_empty() {
            true => Text::from(&self.name),
            false => Text::from(&self.name)
                .then(", ")
                .then(Unit::text_of(&self.unit)),
        }
    }

    /// Whether `wanted` is this channel's name followed by its unit, however punctuated.
    fn is_named_with_unit(&self, wanted: &str) -> bool {
        let trimmed = |text: &str| {
            text.trim_matches([' ', ',', '_', '(', ')', '[', ']'])
                .to_owned()
        };
        let name_length = self.name.trim().chars().count();
        wanted
            .char_indices()
            .nth(name_length)
            .is_some_and(|(split, _)| {
                let (name, unit) = (&wanted[..split], trimmed(&wanted[split..]));
                let same_unit = fold_lookalikes(&unit) == fold_lookalikes(&trimmed(&self.unit))
                    || Unit::parse(&unit).is_some_and(|unit| Unit::parse(&self.unit) == Some(unit));
                !unit.is_empty()
                    && same_unit
                    && fold_lookalikes(name) == fold_lookalikes(&self.name)
            })
    }
}

/// TenzoDin's files call the counts of Px `Px_ADC_ch_3`.
fn axis_part(name: &str) -> &str {
    name.split_once("_ADC_ch_").map_or(name, |(axis, _)| axis)
}

/// Finds a channel by its name, with or without its unit, in either case and either alphabet, or
/// by its number from 1. The strictest spelling that fits wins, so `f` and `F` can both be columns.
pub fn find_channel(channels: &[Channel], wanted: &str) -> Result<usize> {
    let wanted = wanted.trim();
    let spellings: [&dyn Fn(&Channel) -> bool; 6] = [
        &|channel| channel.name == wanted,
        &|channel| channel.name.to_lowercase() == wanted.to_lowercase(),
        &|channel| fold_lookalikes(&channel.name) == fold_lookalikes(wanted),
        &|channel| wanted.starts_with(&channel.name) && channel.is_named_with_unit(wanted),
        &|channel| channel.is_named_with_unit(wanted),
        &|channel| fold_lookalikes(axis_part(&channel.name)) == fold_lookalikes(axis_part(wanted)),
    ];
    for fits in spellings {
        let found: Vec<usize> = (0..channels.len())
            .filter(|&index| fits(&channels[index]))
            .collect();
        match found[..] {
            [] => {}
            [only] => return Ok(only),
            _ => {
                let numbers = Text::join(found.iter().map(|index| index + 1), ", ");
                return Err(fault!("channel.ambiguous", name = wanted, numbers));
            }
        }
    }
    match wanted.parse::<usize>() {
        Ok(number) if (1..=channels.len()).contains(&number) => Ok(number - 1),
        _ => {
            let numbered = channels
                .iter()
                .zip(1..)
                .map(|(channel, number)| format!("{number} {}", channel.name));
            Err(fault!(
                "channel.unknown",
                name = wanted,
                known = Text::join(numbered, ", ")
            ))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_channel_is_found_however_it_is_typed() {
        let channels = [("f", "mm"), ("F", "N"), ("Py", "N"), ("Момент", "Н·м")]
            .map(|(name, unit)| Channel::new(name, unit));
        for (wanted, index) in [
            ("F", 1),
            ("f", 0),
            ("ру", 2),
            ("Py [N]", 2),
            ("PY, Н", 2),
            ("момент (N*m)", 3),
            ("4", 3),
        ] {
            assert_eq!(find_channel(&channels, wanted), Ok(index), "{wanted}");
        }
        for wanted in ["Pz", "5", "0", "Py, kN", ""] {
            assert!(
                find_channel(&channels, wanted)
                    .unwrap_err()
                    .to_string()
                    .contains("3 Py")
            );
        }
    }

    #[test]
    fn two_channels_of_one_name_are_not_guessed_between() {
        let channels = [Channel::new("X", "s"), Channel::new("X", "N")];
        assert!(
            find_channel(&channels, "x")
                .unwrap_err()
                .to_string()
                .contains("1, 2")
        );
        assert_eq!(find_channel(&channels, "X, N"), Ok(1));
    }
}
