//! The ball safety chuck of the bench: trip torque, spring force and gap (Maslov, eq. 16 and 17).

use crate::message::{Result, Text};
use crate::quantity::Unit::{Millimetre, Newton};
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
        if chuck.wedge_ratio() <= 0.0 || chuck.cone_angle_deg >= 90.0 {
            let least = chuck.friction_angle_deg + chuck.friction.atan().to_degrees();
            let error = fault!("calc.tap.self_locking", least = Text::fixed(least, 1));
            return Err(error.in_field("cone_angle_deg"));
        }
        Ok(chuck)
    }

    fn wedge_ratio(&self) -> f64 {
        (self.cone_angle_deg - self.friction_angle_deg)
            .to_radians()
            .tan()
            - self.friction
    }

    /// Eq. 16, P = 2·M/D·(tan(α − φ) − f): the spring force in N that trips at a torque in N·m.
    pub fn spring_force(&self, torque_nm: f64) -> f64 {
        2000.0 * torque_nm / self.ball_circle_mm * self.wedge_ratio()
    }

    /// Eq. 16 inverted: the trip torque in N·m.
    pub fn trip_torque(&self, spring_force_n: f64) -> f64 {
        spring_force_n / self.spring_force(1.0)
    }

    /// Eq. 17, H = a − b·P: the gap in mm, if the springs can be pressed that far.
    pub fn gap(&self, spring_force_n: f64) -> Result<f64> {
        let gap = self.spring_a_mm - self.spring_b_mm_per_n * spring_force_n;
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

    /// Eq. 17 inverted: the spring force in N.
    pub fn force_at_gap(&self, gap_mm: f64) -> f64 {
        (self.spring_a_mm - gap_mm) / self.spring_b_mm_per_n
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
