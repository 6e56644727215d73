//! Any usual unit that a person declares: prefixed symbols, multiplied, divided and raised.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::{Mutex, PoisonError};

use super::{Dimension, STANDARD_GRAVITY, Scale, Unit};
use crate::message::{RAISED_DIGITS, superscript};

const LONGEST: usize = 40;
const PRODUCT_SIGNS: [char; 8] = ['·', '⋅', '∙', '•', '×', '*', '.', ' '];

const NONE: Dimension = Dimension::NONE;
const RATE: Dimension = NONE.times(Dimension::TIME, -1);
const MASS: Dimension = (Dimension::FORCE.times(Dimension::LENGTH, -1)).times(Dimension::TIME, 2);
const PRESSURE: Dimension = Dimension::FORCE.times(Dimension::LENGTH, -2);
const POWER: Dimension = Dimension::TORQUE.times(RATE, 1);
const CURRENT: Dimension = POWER.times(Dimension::VOLTAGE, -1);
const FLUX: Dimension = Dimension::VOLTAGE.times(Dimension::TIME, 1);

/// The English and the Russian symbol, then any other spellings; the dimension; the size.
type Row = (&'static str, Dimension, f64);

const PREFIXED: [Row; 16] = [
    ("N Н", Dimension::FORCE, 1.0),
    ("m м", Dimension::LENGTH, 1.0),
    ("s с", Dimension::TIME, 1.0),
    ("g г", MASS, 1e-3),
    ("Pa Па", PRESSURE, 1.0),
    ("J Дж", Dimension::TORQUE, 1.0),
    ("W Вт", POWER, 1.0),
    ("Hz Гц", RATE, 1.0),
    ("V В", Dimension::VOLTAGE, 1.0),
    ("A А", CURRENT, 1.0),
    ("Ω Ом Ω Ohm ohm", Dimension::VOLTAGE.times(CURRENT, -1), 1.0),
    ("Wb Вб", FLUX, 1.0),
    ("T Тл", FLUX.times(Dimension::LENGTH, -2), 1.0),
    ("rad рад", Dimension::ANGLE, 1.0),
    ("L л l", NONE.times(Dimension::LENGTH, 3), 1e-3),
    ("bar бар", PRESSURE, 1e5),
];

const PREFIXES: [(&str, f64); 10] = [
    (" ", 1.0),
    ("G Г", 1e9),
    ("M М", 1e6),
    ("k к", 1e3),
    ("da да", 1e1),
    ("d д", 1e-1),
    ("c с", 1e-2),
    ("m м", 1e-3),
    ("µ мк μ u", 1e-6),
    ("n н", 1e-9),
];

/// Turns, teeth and strokes are counted, so that π·D·n is a speed and S·n a feed rate.
const OTHERS: [Row; 27] = [
    ("h ч час", Dimension::TIME, 3600.0),
    ("t т", MASS, 1e3),
    ("tf тс", Dimension::FORCE, 1e3 * STANDARD_GRAVITY),
    ("ft фут", Dimension::LENGTH, 0.3048),
    ("atm атм", PRESSURE, 101_325.0),
    ("at ат", PRESSURE, 1e4 * STANDARD_GRAVITY),
    ("psi psi", PRESSURE, 6_894.757_293_168_361),
    ("PS л.с.", POWER, 75.0 * STANDARD_GRAVITY),
    ("K К", Dimension::TEMPERATURE, 1.0),
    ("°C °С ℃", Dimension::TEMPERATURE, 1.0),
    (
        "° ° º ˚ deg degree degrees град градус градусы градусов",
        Dimension::ANGLE,
        PI / 180.0,
    ),
    ("′ ′ ' arcmin угл.мин", Dimension::ANGLE, PI / 10_800.0),
    ("″ ″ arcsec угл.с", Dimension::ANGLE, PI / 648_000.0),
    ("rpm об/мин RPM", RATE, 1.0 / 60.0),
    ("rev об r", NONE, 1.0),
    ("tooth зуб", NONE, 1.0),
    ("stroke ход", NONE, 1.0),
    ("dbl.stroke дв.ход", NONE, 1.0),
    ("pcs шт", NONE, 1.0),
    ("div дел", NONE, 1.0),
    ("‰ ‰", NONE, 1e-3),
    ("HB HB НВ", NONE, 1.0),
    ("HRC HRC", NONE, 1.0),
    ("HRB HRB", NONE, 1.0),
    ("HRA HRA", NONE, 1.0),
    ("HV HV", NONE, 1.0),
    ("dB дБ", NONE, 1.0),
];

/// A unit that has no name in the program.
#[derive(Debug)]
pub struct Compound {
    pub(super) english: String,
    pub(super) russian: String,
    pub(super) scale: Scale,
}

impl PartialEq for Compound {
    fn eq(&self, other: &Self) -> bool {
        self.english == other.english
    }
}

impl Eq for Compound {}

/// Each is made once and kept, so that a [`Unit`] stays a small value that can be copied.
static MADE: Mutex<BTreeMap<String, &'static Compound>> = Mutex::new(BTreeMap::new());

/// One that was declared earlier, by its English symbol.
pub(super) fn made(english: &str) -> Option<Unit> {
    let made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
    made.get(english).copied().map(Unit::Compound)
}

impl Compound {
    fn into_unit(self) -> Unit {
        Unit::from_symbol(&self.english).unwrap_or_else(|| {
            let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
            let entry = made.entry(self.english.clone());
            Unit::Compound(entry.or_insert_with(|| Box::leak(Box::new(self))))
        })
    }

    fn named(unit: Unit) -> Self {
        let (english, russian, scale) = unit.spelling();
        Self {
            english: english.to_owned(),
            russian: russian.to_owned(),
            scale,
        }
    }

    fn of((prefix, factor): (&str, f64), (spellings, dimension, size): Row) -> Self {
        let mut symbols =
            (prefix.split(' ').zip(spellings.split(' '))).map(|(a, b)| [a, b].concat());
        Self {
            english: symbols.next().unwrap_or_default(),
            russian: symbols.next().unwrap_or_default(),
            scale: Scale {
                dimension,
                size: factor * size,
            },
        }
    }

    /// One symbol, exactly as it is spelled: `mN` is not `MN`.
    fn of_symbol(symbol: &str) -> Option<Self> {
        let has = |row: &Row, rest: &str| row.0.split(' ').any(|spelled| spelled == rest);
        let other = || OTHERS.into_iter().find(|row| has(row, symbol));
        let prefixed = |prefix: (&'static str, f64)| {
            let mut rests = prefix.0.split(' ').filter_map(|it| symbol.strip_prefix(it));
            let row = rests.find_map(|rest| PREFIXED.into_iter().find(|row| has(row, rest)))?;
            Some(Self::of(prefix, row))
        };
        (Unit::from_symbol(symbol).map(Self::named))
            .or_else(|| other().map(|row| Self::of(PREFIXES[0], row)))
            .or_else(|| PREFIXES.into_iter().find_map(prefixed))
    }

    /// The same, or a looser spelling: `Nm`, `сек`, or `МПa` with a Latin letter in it.
    fn of_word(word: &str) -> Option<Self> {
        let twin = |sign| {
            let mut twins = "ABCHKMPTacekmopx".chars().zip("АВСНКМРТасекморх".chars());
            twins
                .find(|pair| pair.0 == sign)
                .map_or(sign, |pair| pair.1)
        };
        let in_russian = || Self::of_symbol(&word.chars().map(twin).collect::<String>());
        Self::of_symbol(word)
            .or_else(|| Unit::parse(word).map(Self::named))
            .or_else(|| in_russian().filter(|_| !word.is_ascii()))
    }

    /// A word with its power: `mm^2`, `mm²`, `mm2` or `мин-1`.
    fn of_factor(factor: &str) -> Option<Self> {
        let plain = |sign: char| match RAISED_DIGITS.iter().position(|it| *it == sign) {
            Some(digit) => char::from(b'0' + digit as u8),
            None if "⁻−–".contains(sign) => '-',
            None => sign,
        };
        let factor: String = factor.chars().map(plain).collect();
        let word =
            factor.trim_end_matches(|sign: char| sign.is_ascii_digit() || "^-".contains(sign));
        let mut unit = Self::of_word(word)?;
        let power: i32 = match &factor[word.len()..] {
            "" | "^1" => return Some(unit),
            power => power.trim_start_matches('^').parse().ok()?,
        };
        if !(-9..=9).contains(&power) || power == 0 || unit.russian.contains(['·', '/']) {
            return None;
        }
        let raised = superscript(&power.to_string());
        unit.english += &raised;
        unit.russian += &raised;
        unit.scale = Scale::ONE.times(unit.scale, power);
        Some(unit)
    }

    fn joined(mut self, sign: &str, next: Self) -> Self {
        let is_divisor = sign == "/";
        for (own, added) in [
            (&mut self.english, next.english),
            (&mut self.russian, next.russian),
        ] {
            *own += &match is_divisor && added.contains(['·', '/']) {
                true => format!("/({added})"),
                false => format!("{sign}{added}"),
            };
        }
        self.scale = (self.scale).times(next.scale, if is_divisor { -1 } else { 1 });
        self
    }

    fn of_product(typed: &str) -> Option<Self> {
        // A symbol may have a full stop in it or after it.
        let closed_up = typed.replace(". ", ".");
        let whole = [&closed_up, closed_up.trim_end_matches('.')];
        if let Some(unit) = whole.into_iter().find_map(Self::of_symbol) {
            return Some(unit);
        }
        let factors = typed.split(PRODUCT_SIGNS).filter(|it| !it.is_empty());
        let factors: Option<Vec<_>> = factors.map(Self::of_factor).collect();
        factors?.into_iter().reduce(|a, b| a.joined("·", b))
    }

    fn of_quotient(typed: &str) -> Option<Self> {
        let bracketed = |part: &'_ str| {
            let inner = part.strip_prefix('(')?.strip_suffix(')')?;
            Self::of_product(inner)
        };
        let mut parts = typed.split('/').map(str::trim);
        let above = match parts.next()? {
            "1" => Self::of(PREFIXES[0], ("1 1", NONE, 1.0)),
            part => bracketed(part).or_else(|| Self::of_product(part))?,
        };
        // `W/m·K` is read in two ways, so it needs its brackets.
        let lone = |part| Self::of_product(part).filter(|unit| !unit.english.contains('·'));
        parts.try_fold(above, |above, part| {
            Some(above.joined("/", bracketed(part).or_else(|| lone(part))?))
        })
    }

    fn of_typed(typed: &str) -> Option<Self> {
        let named = Unit::parse(typed);
        match typed {
            "" | "1" | "-" | "–" | "—" => Some(Self::named(Unit::One)),
            _ if typed.chars().count() > LONGEST => None,
            // Old papers write a torque as кг·м, and `N-m` has no sign of ours.
            _ if named.is_some_and(|unit| unit.dimension() == Dimension::TORQUE)
                && Self::of_symbol(typed).is_none() =>
            {
                named.map(Self::named)
            }
            _ => (Unit::from_symbol(typed).map(Self::named)).or_else(|| Self::of_quotient(typed)),
        }
    }
}

impl Unit {
    /// The unit that a person declares for a quantity, in either alphabet: `GPa`, `кгс/мм2`,
    /// `об/мин`, `N·m/rad`. None, `1` or a dash is a pure number.
    pub fn declared(typed: &str) -> Option<Self> {
        let unit = Compound::of_typed(typed.replace('\u{a0}', " ").trim())?;
        // Only its symbol is stored, so that must mean the same.
        let again = Compound::of_typed(&unit.english)?;
        let is_same = again == unit
            && again.scale.dimension == unit.scale.dimension
            && (again.scale.size / unit.scale.size - 1.0).abs() < 1e-12;
        is_same.then(|| again.into_unit())
    }

    /// The unit with just this symbol, named or not.
    pub fn from_any_symbol(symbol: &str) -> Option<Self> {
        Compound::of_symbol(symbol).map(Compound::into_unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::{Lang, Text};

    #[test]
    fn usual_units_are_read_in_either_alphabet() {
        for (typed, english, russian, like, factor) in [
            ("ГПа", "GPa", "ГПа", "MPa", 1e3),
            ("кгс/мм2", "kgf/mm²", "кгс/мм²", "MPa", 9.80665),
            ("N/mm^2", "N/mm²", "Н/мм²", "МПa", 1.0),
            ("MN", "MN", "МН", "mN", 1e9),
            ("об/мин", "rev/min", "об/мин", "Hz", 1.0 / 60.0),
            ("мин-1", "min⁻¹", "мин⁻¹", "rpm", 1.0),
            ("m/s²", "m/s²", "м/с²", "N/kg", 1.0),
            ("г/см3", "g/cm³", "г/см³", "kg/m^3", 1e3),
            ("Нм/град", "N·m/°", "Н·м/°", "N*m/rad", 180.0 / PI),
            ("m·s", "m·s", "м·с", "mm s", 1e3),
            ("kg·m²", "kg·m²", "кг·м²", "N·m·s^2", 1.0),
            ("кг·см", "kgf·cm", "кгс·см", "Н·мм", 98.0665),
            ("кгс·мм", "kgf·mm", "кгс·мм", "N-m", 9.80665e-3),
            ("1/°С", "1/°C", "1/°С", "K^-1", 1.0),
            ("Вт/(м·К)", "W/(m·K)", "Вт/(м·К)", "N/s/K", 1.0),
            ("л. с.", "PS", "л.с.", "Вт", 735.49875),
            ("мм/дв.ход", "mm/dbl.stroke", "мм/дв.ход", "мм/зуб", 1.0),
            ("мкм/кН", "µm/kN", "мкм/кН", "um/N", 1e-3),
            ("угл. мин", "′", "′", "deg", 1.0 / 60.0),
            ("нм", "nm", "нм", "мкм", 1e-3),
            ("mV", "mV", "мВ", "А·Ом", 1e-3),
            ("шт.", "pcs", "шт", "", 1.0),
        ] {
            let unit = Unit::declared(typed).unwrap_or_else(|| panic!("{typed}"));
            let shown = [Lang::En, Lang::Ru].map(|lang| Text::from(unit).render(lang));
            assert_eq!(shown, [english, russian]);
            assert_eq!(Unit::declared(english), Some(unit), "{english}");
            let found = unit.factor_to(Unit::declared(like).unwrap()).unwrap();
            assert!((found / factor - 1.0).abs() < 1e-12, "{typed}: {found}");
        }
    }

    #[test]
    fn a_named_unit_is_itself_however_it_is_typed() {
        for (typed, unit) in [
            ("Н*м", Unit::NewtonMetre),
            ("mm^2", Unit::SquareMillimetre),
            ("мм / об", Unit::MillimetrePerRevolution),
            ("1/(kN m)", Unit::PerKilonewtonMetre),
            ("градусы", Unit::Degree),
            ("KN", Unit::Kilonewton),
        ] {
            assert_eq!(Unit::declared(typed), Some(unit), "{typed}");
        }
    }

    #[test]
    fn what_is_no_unit_or_has_two_readings_is_refused() {
        for typed in [
            "furlong", "W/m·K", "mm^", "mm^99", "N/", "/s", "()", "Nm^2", "nм**m", "5 mm",
        ] {
            assert_eq!(Unit::declared(typed), None, "{typed}");
        }
    }
}
