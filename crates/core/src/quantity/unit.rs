//! Units, with their Russian and English spellings.

use std::f64::consts::PI;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::compound::{self, Compound};
use super::{Dimension, Scale};
use crate::message::{Text, in_one_alphabet};

/// Newtons in a kilogram-force.
pub const STANDARD_GRAVITY: f64 = 9.80665;
const POUND_FORCE: f64 = 4.448_221_615_260_5;

const NONE: Dimension = Dimension::NONE;
const COUNT: Dimension = Dimension::COUNT;
const ANGLE: Dimension = Dimension::ANGLE;
const FORCE: Dimension = Dimension::FORCE;
const LENGTH: Dimension = Dimension::LENGTH;
const TIME: Dimension = Dimension::TIME;
const TORQUE: Dimension = Dimension::TORQUE;
const VOLTAGE: Dimension = Dimension::VOLTAGE;

macro_rules! units {
    ($($name:ident: $english:literal, $russian:literal, $dimension:expr, $factor:expr, [$($alias:literal),*];)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Unit {
            $($name,)*
            /// Any other that was [declared](Self::declared).
            Compound(&'static Compound),
        }

        impl Unit {
            /// The English and the Russian symbol, and the scale.
            pub(super) fn spelling(self) -> (&'static str, &'static str, Scale) {
                match self {
                    $(Self::$name => ($english, $russian, const { Scale { dimension: $dimension, size: $factor } }),)*
                    Self::Compound(made) => (&made.english, &made.russian, made.scale),
                }
            }
        }

        const UNITS: &[Definition] = &[$(Definition {
            unit: Unit::$name,
            english: $english,
            russian: $russian,
            aliases: &[$($alias),*],
        }),*];
    };
}

struct Definition {
    unit: Unit,
    english: &'static str,
    russian: &'static str,
    /// Further spellings. One in lower case is matched in either case.
    aliases: &'static [&'static str],
}

units! {
    One: "", "", NONE, 1.0, [];
    Percent: "%", "%", NONE, 1e-2, [];
    Count: "counts", "ед. АЦП", COUNT, 1.0, ["count", "adc", "отсчёты", "отсчеты"];
    Newton: "N", "Н", FORCE, 1.0, ["n", "н", "H", "newton", "newtons", "ньютон", "ньютоны"];
    Millinewton: "mN", "мН", FORCE, 1e-3, [];
    Decanewton: "daN", "даН", FORCE, 10.0, ["dan"];
    Kilonewton: "kN", "кН", FORCE, 1e3, ["kn", "кн"];
    KilogramForce: "kgf", "кгс", FORCE, STANDARD_GRAVITY, ["kgf", "кгс", "кГ"];
    GramForce: "gf", "гс", FORCE, STANDARD_GRAVITY / 1e3, [];
    PoundForce: "lbf", "фунт-сила", FORCE, POUND_FORCE, ["lbf", "lb", "lbs"];
    NewtonMetre: "N·m", "Н·м", TORQUE, 1.0, ["nm", "нм", "hm", "hм", "newtonmeters"];
    NewtonCentimetre: "N·cm", "Н·см", TORQUE, 1e-2, ["ncm", "нсм"];
    NewtonMillimetre: "N·mm", "Н·мм", TORQUE, 1e-3, ["nmm", "нмм"];
    KilonewtonMetre: "kN·m", "кН·м", TORQUE, 1e3, ["knm", "кнм"];
    KilogramForceMetre: "kgf·m", "кгс·м", TORQUE, STANDARD_GRAVITY, ["kgfm", "кгсм", "kgm", "кгм"];
    KilogramForceCentimetre: "kgf·cm", "кгс·см", TORQUE, STANDARD_GRAVITY / 1e2, ["kgfcm", "кгссм", "kgcm", "кГсм"];
    PoundForceInch: "lbf·in", "фунт-сила·дюйм", TORQUE, POUND_FORCE * 0.0254, ["lbin", "inlb", "inlbf"];
    PoundForceFoot: "lbf·ft", "фунт-сила·фут", TORQUE, POUND_FORCE * 0.3048, ["lbft", "ftlb", "ftlbf"];
    Second: "s", "с", TIME, 1.0, ["c", "sec", "secs", "second", "seconds", "сек", "секунды", "секунд"];
    Millisecond: "ms", "мс", TIME, 1e-3, ["ms", "мс", "msec", "millis", "milliseconds", "мсек", "миллисекунды"];
    Microsecond: "µs", "мкс", TIME, 1e-6, ["us", "μs", "usec", "micros", "microseconds", "микросекунды"];
    Minute: "min", "мин", TIME, 60.0, ["minutes", "минуты"];
    Metre: "m", "м", LENGTH, 1.0, [];
    Centimetre: "cm", "см", LENGTH, 1e-2, [];
    Millimetre: "mm", "мм", LENGTH, 1e-3, ["mm", "мм"];
    Micrometre: "µm", "мкм", LENGTH, 1e-6, ["um", "μm", "мкм"];
    Inch: "in", "дюйм", LENGTH, 0.0254, ["inch", "inches"];
    Hertz: "Hz", "Гц", NONE.times(TIME, -1), 1.0, ["hz", "гц"];
    Kilohertz: "kHz", "кГц", NONE.times(TIME, -1), 1e3, ["khz", "кгц"];
    Kilogram: "kg", "кг", FORCE.times(LENGTH, -1).times(TIME, 2), 1.0, ["kg", "кг"];
    SquareMillimetre: "mm²", "мм²", NONE.times(LENGTH, 2), 1e-6, ["mm2", "mm^2", "мм2", "мм^2"];
    QuarticMillimetre: "mm⁴", "мм⁴", NONE.times(LENGTH, 4), 1e-12, [];
    Degree: "°", "°", ANGLE, PI / 180.0, ["deg", "град"];
    Radian: "rad", "рад", ANGLE, 1.0, [];
    Megapascal: "MPa", "МПа", FORCE.times(LENGTH, -2), 1e6, [];
    Kilowatt: "kW", "кВт", TORQUE.times(TIME, -1), 1e3, [];
    Tesla: "T", "Тл", VOLTAGE.times(TIME, 1).times(LENGTH, -2), 1.0, [];
    Volt: "V", "В", VOLTAGE, 1.0, ["volt", "volts"];
    MetrePerSecond: "m/s", "м/с", LENGTH.times(TIME, -1), 1.0, [];
    MetrePerMinute: "m/min", "м/мин", LENGTH.times(TIME, -1), 1.0 / 60.0, [];
    MillimetrePerRevolution: "mm/rev", "мм/об", LENGTH, 1e-3, [];
    MillimetrePerStroke: "mm/stroke", "мм/ход", LENGTH, 1e-3, [];
    MillimetrePerNewton: "mm/N", "мм/Н", LENGTH.times(FORCE, -1), 1e-3, [];
    MicrometrePerNewton: "µm/N", "мкм/Н", LENGTH.times(FORCE, -1), 1e-6, [];
    NewtonPerMillimetre: "N/mm", "Н/мм", FORCE.times(LENGTH, -1), 1e3, [];
    PerKilonewtonMetre: "1/(kN·m)", "1/(кН·м)", NONE.times(TORQUE, -1), 1e-3, [];
}

impl Unit {
    /// The unit that a header or a person means, in either language and with any product sign.
    pub fn parse(typed: &str) -> Option<Self> {
        const PRODUCT_SIGNS: [char; 10] = ['·', '⋅', '∙', '•', '×', '*', '.', '-', '_', ' '];
        fn bare(text: &str) -> impl Iterator<Item = char> {
            text.chars().filter(|sign| !PRODUCT_SIGNS.contains(sign))
        }
        // Without its sign, the old papers' кг·см would read as кгс·м, a hundred times as much.
        let factors = typed
            .split(PRODUCT_SIGNS)
            .filter(|factor| !factor.is_empty());
        if factors.map(str::to_lowercase).eq(["кг", "см"]) {
            return Some(Self::KilogramForceCentimetre);
        }
        let typed: String = bare(typed.trim()).collect();
        if typed.is_empty() {
            return None;
        }
        let by_symbol = UNITS.iter().find(|known| {
            [known.english, known.russian]
                .iter()
                .any(|symbol| bare(symbol).eq(typed.chars()))
        });
        // Lower-case h is an hour and nm a nanometre, so these two are not folded into newtons.
        let foldable = !matches!(typed.as_str(), "nm" | "нм" | "C");
        let by_alias = || {
            let spelled = |alias: &str| {
                UNITS
                    .iter()
                    .find(|known| foldable && known.aliases.contains(&alias))
            };
            spelled(&typed).or_else(|| spelled(&typed.to_lowercase()))
        };
        let by_twins = || {
            let russian = in_one_alphabet(&typed);
            let is_it = |known: &&Definition| bare(known.russian).eq(russian.chars());
            UNITS.iter().find(is_it).filter(|_| foldable)
        };
        let known = by_symbol.or_else(by_alias).or_else(by_twins);
        known.map(|known| known.unit)
    }

    /// The English symbol, as files and JSON carry it.
    pub fn symbol(self) -> &'static str {
        self.spelling().0
    }

    pub fn dimension(self) -> Dimension {
        self.scale().dimension
    }

    pub fn scale(self) -> Scale {
        self.spelling().2
    }

    /// Whether it holds an angle that is not in radians.
    pub fn has_degrees(self) -> bool {
        self.dimension() != self.dimension().without_angle() && !self.symbol().contains("rad")
    }

    /// The unit with just this symbol. In a formula, a looser spelling could be a quantity's name.
    pub fn from_symbol(symbol: &str) -> Option<Self> {
        let is_it = |known: &&Definition| [known.english, known.russian].contains(&symbol);
        match symbol {
            "um" | "μm" | "us" | "μs" | "deg" | "град" => Self::parse(symbol),
            _ => UNITS[1..].iter().find(is_it).map(|known| known.unit),
        }
    }

    /// What a value in this unit is multiplied by to give `target`, if both measure one thing.
    pub fn factor_to(self, target: Self) -> Option<f64> {
        let (from, to) = (self.scale(), target.scale());
        (from.dimension == to.dimension).then(|| from.size / to.size)
    }

    /// A unit as some source spelled it: translated if we know it, else as it stands.
    pub fn text_of(spelled: &str) -> Text {
        let known = compound::made(spelled).or_else(|| Self::parse(spelled));
        known.map_or_else(|| spelled.into(), Text::from)
    }

    /// A number followed by this unit.
    pub fn after(self, number: impl Into<Text>) -> Text {
        match self {
            Self::One => number.into(),
            Self::Degree => number.into().then(self),
            _ => number.into().then("\u{a0}").then(self),
        }
    }

    /// A column's or axis's title: `Py, N`.
    pub fn heading(self, name: impl Into<Text>) -> Text {
        match self {
            Self::One => name.into(),
            _ => name.into().then(", ").then(self),
        }
    }
}

impl From<Unit> for Text {
    fn from(unit: Unit) -> Self {
        let (english, russian, _) = unit.spelling();
        Self::Spelled(english, russian)
    }
}

impl Serialize for Unit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.symbol().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Unit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let symbol = String::deserialize(deserializer)?;
        Self::declared(&symbol).ok_or_else(|| serde::de::Error::custom(symbol))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_symbol_reads_back_as_its_own_unit() {
        for known in &UNITS[1..] {
            assert_eq!(Unit::parse(known.english), Some(known.unit));
            assert_eq!(Unit::parse(known.russian), Some(known.unit));
            assert_eq!(Unit::declared(known.english), Some(known.unit));
        }
    }

    #[test]
    fn a_kilogram_centimetre_is_not_taken_for_a_kilogram_metre() {
        for typed in ["кг·см", "кГ*см", "КГ СМ", "кГсм", "kg-cm"] {
            assert_eq!(
                Unit::parse(typed),
                Some(Unit::KilogramForceCentimetre),
                "{typed}"
            );
        }
        for typed in ["кгс·м", "кгсм", "кГ·м", "кГм", "kg*m"] {
            assert_eq!(
                Unit::parse(typed),
                Some(Unit::KilogramForceMetre),
                "{typed}"
            );
        }
        assert_eq!(
            ["кГ", "кг"].map(Unit::parse),
            [Unit::KilogramForce, Unit::Kilogram].map(Some)
        );
    }

    #[test]
    fn bench_papers_units_convert() {
        let to_si = |typed, target| Unit::parse(typed).unwrap().factor_to(target);
        assert_eq!(to_si("кгс*см", Unit::NewtonMetre), Some(0.0980665));
        assert_eq!(to_si("KN", Unit::Newton), Some(1000.0));
        assert_eq!(to_si("N*m", Unit::Newton), None);
        assert_eq!(to_si("MPa", Unit::Kilowatt), None);
        assert_eq!(["h", "nm", ""].map(Unit::parse), [None; 3]);
    }
}
