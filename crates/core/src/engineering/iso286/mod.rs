//! Limits of holes and shafts by ISO 286: fields a to u, grades 4 to 18, sizes over 1 up to 400 mm.

mod diagram;
mod tables;

use super::working::signed;
use crate::formula::Terms;
use crate::message::{Result, Text};
use crate::quantity::Unit::Micrometre;
use crate::quantity::parse_number;
use tables::{deviation, tolerance};

pub const GREATEST_CLEARANCE: &str = "ES − ei";
pub const LEAST_CLEARANCE: &str = "EI − es";

/// A tolerance field at one size.
#[derive(Debug, Clone, PartialEq)]
pub struct Zone {
    /// As the standard spells it: `H7`, `JS6`, `g6`.
    pub field: String,
    pub upper_um: f64,
    pub lower_um: f64,
}

impl Zone {
    /// Capitals name a hole and small letters a shaft. `Js7` and Cyrillic look-alikes are understood.
    pub fn new(size_mm: f64, field: &str) -> Result<Self> {
        if !(size_mm > 1.0 && size_mm <= 400.0) {
            return Err(fault!("calc.iso.size", size = size_mm));
        }
        let latin: String = field
            .chars()
            .filter(|letter| !letter.is_whitespace())
            .map(to_latin)
            .collect();
        let is_hole = latin.starts_with(char::is_uppercase);
        let spelled = if is_hole { latin.to_uppercase() } else { latin };
        let (letters, grade) = spelled.split_at(
            spelled
                .trim_end_matches(|digit: char| digit.is_ascii_digit())
                .len(),
        );
        let limits = grade.parse().ok().and_then(|grade| {
            let width = tolerance(grade, size_mm)?;
            let upper = match is_hole {
                true => hole_upper(&letters.to_lowercase(), grade, size_mm)?,
                false => shaft_upper(letters, grade, size_mm)?,
            };
            // Adding zero turns −0 into 0.
            Some((upper + 0.0, upper - width))
        });
        let (upper_um, lower_um) =
            limits.ok_or_else(|| fault!("calc.iso.field", field, size = size_mm))?;
        Ok(Self {
            field: spelled,
            upper_um,
            lower_um,
        })
    }

    pub fn is_hole(&self) -> bool {
        self.field.starts_with(char::is_uppercase)
    }

    /// `Ø20 H7 (+0.021 / 0)`, in mm as on a drawing.
    pub fn callout(&self, size_mm: f64) -> Text {
        let limits = Text::join(
            [self.upper_um, self.lower_um].map(|limit| signed(limit / 1000.0)),
            " / ",
        );
        Text::from("Ø")
            .then(size_mm)
            .then(format!(" {} (", self.field))
            .then(limits)
            .then(")")
    }
}

/// Unlike the search for names, this keeps the case, which tells a hole from a shaft.
fn to_latin(letter: char) -> char {
    let mut pairs = "АВСЕНКМРТасекрЈј".chars().zip("ABCEHKMPTacekpJj".chars());
    pairs
        .find(|(cyrillic, _)| *cyrillic == letter)
        .map_or(letter, |(_, latin)| latin)
}

fn shaft_upper(letters: &str, grade: u8, size: f64) -> Option<f64> {
    let width = tolerance(grade, size)?;
    Some(match (letters, grade) {
        ("a" | "b" | "c" | "d" | "e" | "f" | "g" | "h", _) => -deviation(letters, size)?,
        ("js", _) => width / 2.0,
        ("j", 5 | 6) => width - deviation("j6", size)?,
        ("j", 7) => width - deviation("j7", size)?,
        ("k", 8..) => width,
        _ => width + deviation(letters, size)?,
    })
}

/// A hole mirrors the shaft of its letter, but in the fine grades of K to U it is raised by Δ, so
/// that it fits a shaft one grade finer as that shaft's own field fits H.
fn hole_upper(letters: &str, grade: u8, size: f64) -> Option<f64> {
    let width = tolerance(grade, size)?;
    let smallest = size <= 3.0;
    let raised = || {
        let delta = if smallest {
            0.0
        } else {
            width - tolerance(grade - 1, size)?
        };
        Some(delta - deviation(letters, size)?)
    };
    match (letters, grade) {
        ("a" | "b" | "c" | "d" | "e" | "f" | "g" | "h", _) => {
            Some(deviation(letters, size)? + width)
        }
        ("js", _) => Some(width / 2.0),
        ("j", _) => deviation(&format!("J{grade}"), size),
        // The standard's one exception to its rule.
        ("m", 6) if size > 250.0 && size <= 315.0 => Some(-9.0),
        ("k" | "m" | "n", 8) | (_, ..=7) => raised(),
        ("k", _) if !smallest => None,
        ("n", _) if !smallest => Some(0.0),
        _ => Some(-deviation(letters, size)?),
    }
}

/// A size with the field of a hole, of a shaft, or of both.
#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    pub size_mm: f64,
    pub hole: Option<Zone>,
    pub shaft: Option<Zone>,
}

impl Fit {
    /// Reads `20H7/g6`, `Ø20 H7` or `12,5e8`.
    pub fn parse(typed: &str) -> Result<Self> {
        let unreadable = || fault!("calc.iso.fit", typed);
        let bare = typed.trim().trim_start_matches(['Ø', 'ø', '⌀', '∅']);
        let (size, fields) = bare.split_at(bare.find(char::is_alphabetic).ok_or_else(unreadable)?);
        let size_mm = parse_number(size.trim()).ok_or_else(unreadable)?;
        let zones: Vec<_> = fields
            .split('/')
            .map(|field| Zone::new(size_mm, field))
            .collect::<Result<_>>()?;
        let (hole, shaft) = match zones.as_slice() {
            [hole] if hole.is_hole() => (Some(hole), None),
            [shaft] => (None, Some(shaft)),
            [hole, shaft] if hole.is_hole() && !shaft.is_hole() => (Some(hole), Some(shaft)),
            _ => return Err(unreadable()),
        };
        Ok(Self {
            size_mm,
            hole: hole.cloned(),
            shaft: shaft.cloned(),
        })
    }

    /// The least clearance EI − es and the greatest ES − ei in µm; a negative one is an interference.
    pub fn clearances(&self) -> Option<(f64, f64)> {
        let terms = self.deviations()?;
        let clearance = |formula| terms.value(formula, Micrometre);
        Some((clearance(LEAST_CLEARANCE), clearance(GREATEST_CLEARANCE)))
    }

    /// ES, EI, es and ei, if it has both a hole and a shaft.
    pub fn deviations(&self) -> Option<Terms> {
        let (hole, shaft) = (self.hole.as_ref()?, self.shaft.as_ref()?);
        Some(Terms::of(&[
            ("ES", hole.upper_um, Micrometre),
            ("EI", hole.lower_um, Micrometre),
            ("es", shaft.upper_um, Micrometre),
            ("ei", shaft.lower_um, Micrometre),
        ]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limits(size: f64, field: &str) -> (f64, f64) {
        let zone = Zone::new(size, field).unwrap();
        (zone.upper_um, zone.lower_um)
    }

    #[test]
    fn the_press_fields_agree_with_yalkovskys_table() {
        assert_eq!(
            [26.0, 45.0, 60.0, 70.0, 90.0].map(|size| limits(size, "s5").1),
            [35.0, 43.0, 53.0, 59.0, 71.0]
        );
        assert_eq!(
            [26.0, 45.0, 60.0, 70.0, 90.0].map(|size| limits(size, "t6").0),
            [54.0, 70.0, 85.0, 94.0, 113.0]
        );
        assert_eq!(limits(40.0, "t6"), (64.0, 48.0));
    }

    #[test]
    fn fits_are_read_as_people_type_them() {
        for typed in ["20H7/g6", "Ø20 Н7 / g6", "20,0H7/g6"] {
            assert_eq!(
                Fit::parse(typed).unwrap().clearances(),
                Some((7.0, 41.0)),
                "{typed}"
            );
        }
        assert_eq!(Fit::parse("26Js7").unwrap().hole.unwrap().upper_um, 10.5);
        assert_eq!(Fit::parse("20e8").unwrap().shaft.unwrap().upper_um, -40.0);
        for typed in [
            "", "H7/g6", "20", "20H", "20g6/H7", "20H7/G6", "20t6", "20H99", "401H7", "20q7",
            "20j67", "20K9",
        ] {
            assert!(Fit::parse(typed).is_err(), "{typed}");
        }
    }

    #[test]
    #[ignore = "needs the reference folder"]
    fn limits_agree_with_the_reference_table() {
        let folder = std::path::PathBuf::from(std::env::var_os("UDM_REFERENCE").unwrap());
        let mut table = csv::Reader::from_path(folder.join("public/iso286.csv")).unwrap();
        let rows: Vec<(String, f64, f64, f64, f64)> =
            table.deserialize().map(|row| row.unwrap()).collect();
        assert!(rows.len() > 1000);
        let differs = |(field, over, up_to, upper, lower): &&(String, f64, f64, f64, f64)| {
            [over + 0.01, *up_to]
                .iter()
                .any(|size| limits(*size, field) != (*upper, *lower))
        };
        let wrong: Vec<_> = rows.iter().filter(differs).collect();
        assert!(wrong.is_empty(), "{wrong:?}");
    }
}
