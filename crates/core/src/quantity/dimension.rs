//! What a unit measures, as the exponents of the base units, and how large it is.

use crate::message::Text;

/// The base units. Force stands in for mass, so that a fault is told in a workshop's units.
const BASES: [(&str, &str); 7] = [
    ("N", "Н"),
    ("m", "м"),
    ("s", "с"),
    ("V", "В"),
    ("counts", "ед. АЦП"),
    ("K", "К"),
    ("rad", "рад"),
];
/// Exponents are kept in twelfths, so that square and cube roots are exact.
const PARTS: i32 = 12;
/// Far past any real formula, and low enough that no product of powers overflows.
const HIGHEST: f64 = 100.0 * PARTS as f64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Dimension([i32; BASES.len()]);

impl Dimension {
    pub const NONE: Self = Self([0; BASES.len()]);
    pub const FORCE: Self = Self::base(0);
    pub const LENGTH: Self = Self::base(1);
    pub const TIME: Self = Self::base(2);
    pub const VOLTAGE: Self = Self::base(3);
    pub const COUNT: Self = Self::base(4);
    /// A difference of temperatures, so that a kelvin is a degree Celsius.
    pub const TEMPERATURE: Self = Self::base(5);
    pub const ANGLE: Self = Self::base(6);
    pub const TORQUE: Self = Self::FORCE.times(Self::LENGTH, 1);

    const fn base(index: usize) -> Self {
        let mut base = Self::NONE;
        base.0[index] = PARTS;
        base
    }

    /// This times a whole power of another.
    pub const fn times(mut self, other: Self, power: i32) -> Self {
        let mut index = 0;
        while index < BASES.len() {
            self.0[index] += other.0[index] * power;
            index += 1;
        }
        self
    }

    /// `None` for a power such as 0.7, which leaves no unit.
    pub fn raised(mut self, power: f64) -> Option<Self> {
        for parts in self.0.iter_mut().filter(|parts| **parts != 0) {
            let raised = f64::from(*parts) * power;
            let is_exact = (raised - raised.round()).abs() < 1e-9 && raised.abs() <= HIGHEST;
            *parts = is_exact.then_some(raised.round() as i32)?;
        }
        Some(self)
    }

    /// With radians taken for pure numbers.
    pub fn without_angle(mut self) -> Self {
        self.0[BASES.len() - 1] = 0;
        self
    }
}

/// In base units: `N·m^2`.
impl From<Dimension> for Text {
    fn from(dimension: Dimension) -> Self {
        let used = BASES.into_iter().zip(dimension.0).filter(|it| it.1 != 0);
        let factors = used.map(|((english, russian), parts)| match parts {
            PARTS => Self::Spelled(english, russian),
            _ => (Self::Spelled(english, russian).then("^")).then(parts as f64 / PARTS as f64),
        });
        match dimension {
            Dimension::NONE => text!("formula.pure_number"),
            _ => Self::join(factors, "·"),
        }
    }
}

/// Any unit, named or not: a dimension, and a size in base units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    pub dimension: Dimension,
    pub size: f64,
}

impl Scale {
    pub const ONE: Self = Self {
        dimension: Dimension::NONE,
        size: 1.0,
    };

    pub fn times(self, other: Self, power: i32) -> Self {
        Self {
            dimension: self.dimension.times(other.dimension, power),
            size: self.size * other.size.powi(power),
        }
    }
}
