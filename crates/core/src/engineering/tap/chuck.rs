//! The ball safety chuck of the bench: trip torque, spring force and gap (Maslov, eq. 16 and 17).

use crate::formula::Terms;
use crate::message::{Result, Text};
use crate::quantity::Unit::{
    self, Degree, Millimetre, MillimetrePerNewton, Newton, NewtonMetre, One,
};
use crate::sheet::Values;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Chuck {
    pub ball_circle_mm: f64,
    pub cone_angle_deg: f64,
    pub friction_angle_deg: f64,
    pub friction: f64,
    pub spring_a_mm: f64,
    pub spring_b_mm_per_n: f64,
    /// The gap at which the springs are pressed solid.
    pub solid_gap_mm: f64,
}

impl Chuck {
    /// Eq. 16: the spring force at which it trips under a torque M_0.
    pub const SPRING_FORCE: &str = "2·[1000]·M_0/D_b·(tan(α − φ) − f)";
    /// Eq. 17, and the same solved for the spring force P.
    pub const GAP: &str = "a − b·P";
    pub const FORCE_AT_GAP: &str = "(a − H)/b";

    /// The book gives neither the ball circle nor the cone angle, so these two are only examples.
    pub const EXAMPLE: Self = Self {
        ball_circle_mm: 60.0,
        cone_angle_deg: 35.0,
        friction_angle_deg: 5.5,
        friction: 0.1,
        spring_a_mm: 30.0,
        spring_b_mm_per_n: 0.074,
        solid_gap_mm: 0.0,
    };

    /// From the inputs of the `tap` form; those that are absent are the example's.
    pub fn from_values(values: &Values) -> Result<Self> {
        let given = |key, example| values.optional_number(key).unwrap_or(example);
        let example = Self::EXAMPLE;
        let chuck = Self {
            ball_circle_mm: given("ball_circle_mm", example.ball_circle_mm),
            cone_angle_deg: given("cone_angle_deg", example.cone_angle_deg),
            friction_angle_deg: given("friction_angle_deg", example.friction_angle_deg),
            friction: given("friction", example.friction),
            spring_a_mm: given("spring_a_mm", example.spring_a_mm),
            spring_b_mm_per_n: given("spring_b_mm_per_n", example.spring_b_mm_per_n),
            solid_gap_mm: given("solid_gap_mm", example.solid_gap_mm),
        };
        if chuck.spring_force(1.0) <= 0.0 || chuck.cone_angle_deg >= 90.0 {
            let least = chuck.friction_angle_deg + chuck.friction.atan().to_degrees();
            let error = fault!("calc.tap.self_locking", least = Text::fixed(least, 1));
            return Err(error.in_field("cone_angle_deg"));
        }
        Ok(chuck)
    }

    /// Its constants under their symbols, and one more quantity.
    pub fn terms_with(&self, other: (&'static str, f64, Unit)) -> Terms {
        Terms::of(&[
            ("D_b", self.ball_circle_mm, Millimetre),
            ("α", self.cone_angle_deg, Degree),
            ("φ", self.friction_angle_deg, Degree),
            ("f", self.friction, One),
            ("a", self.spring_a_mm, Millimetre),
            ("b", self.spring_b_mm_per_n, MillimetrePerNewton),
            other,
        ])
    }

    fn spring_force(&self, torque_nm: f64) -> f64 {
        let terms = self.terms_with(("M_0", torque_nm, NewtonMetre));
        terms.value(Self::SPRING_FORCE, Newton)
    }

    /// Eq. 16 inverted: the trip torque in N·m.
    pub fn trip_torque(&self, spring_force_n: f64) -> f64 {
        spring_force_n / self.spring_force(1.0)
    }

    /// The gap in mm, if the springs can be pressed that far.
    pub fn gap(&self, spring_force_n: f64) -> Result<f64> {
        let terms = self.terms_with(("P", spring_force_n, Newton));
        let gap = terms.value(Self::GAP, Millimetre);
        if gap > self.solid_gap_mm {
            return Ok(gap);
        }
        let strongest = self.force_at_gap(self.solid_gap_mm).max(0.0);
        Err(fault!(
            "calc.tap.unreachable",
            force = Newton.after(Text::significant(spring_force_n, 4)),
            gap = Millimetre.after(Text::significant(gap, 3)),
            solid = Millimetre.after(self.solid_gap_mm),
            torque = Text::significant(self.trip_torque(strongest), 3),
        ))
    }

    pub fn force_at_gap(&self, gap_mm: f64) -> f64 {
        let terms = self.terms_with(("H", gap_mm, Millimetre));
        terms.value(Self::FORCE_AT_GAP, Newton)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_leads_back_to_its_torque() {
        let chuck = Chuck::EXAMPLE;
        let gap = chuck.gap(chuck.spring_force(7.0)).unwrap();
        assert!((chuck.trip_torque(chuck.force_at_gap(gap)) - 7.0).abs() < 1e-12);
        assert!(chuck.gap(406.0).is_err());
    }
}
