//! The formulas of a safety chuck's ball clutch (Maslov, lab 2, eq. 6 to 14).

use std::f64::consts::PI;

/// Eq. 6 and 7, α = 2·atan f: the contact angle in radians for a friction coefficient.
pub fn contact_angle(friction: f64) -> f64 {
    2.0 * friction.atan()
}

/// Eq. 14: the load in N that a ball of `ball_mm` may carry, at a contact stress and modulus in MPa.
pub fn allowed_ball_load(ball_mm: f64, stress: f64, modulus: f64, poisson: f64) -> f64 {
    let plane = 1.0 - poisson * poisson;
    let bracket = 3.4 * (stress / modulus).powi(2) * plane.powf(2.0 / 3.0) + 3.1e-4;
    0.7 * ball_mm * ball_mm * modulus / plane * bracket.powf(1.5)
}

/// The least radius in mm at which this many balls clear one another.
pub fn packing_radius(ball_mm: f64, balls: f64) -> f64 {
    ball_mm / (2.0 * (PI / balls).sin())
}

/// A ball's friction on the body, the cup and the driver, and the book's undefined angle α_пр.
#[derive(Debug, Clone, Copy)]
pub struct Contacts {
    pub body: f64,
    pub cup: f64,
    pub driver: f64,
    pub extra_angle: f64,
}

impl Contacts {
    /// Eq. 8, which with eq. 6 reduces to this.
    pub fn balls_roll(&self) -> bool {
        self.body > self.driver
    }

    /// cos α_c − f_c·sin α_c: the share of the cup's reaction that the springs bear (eq. 11).
    pub fn cup_share(&self) -> f64 {
        let (sine, cosine) = contact_angle(self.cup).sin_cos();
        cosine - self.cup * sine
    }

    /// The cup's factor in eq. 12.
    pub fn cup_factor(&self) -> f64 {
        let (sine, cosine) = contact_angle(self.cup).sin_cos();
        (sine * (1.0 - self.driver * self.cup) + cosine * (self.driver + self.cup))
            / self.cup_share()
    }

    /// The body's factor in eq. 12, which is M0 = R0·(P + J·Δl) times both factors.
    pub fn body_factor(&self) -> f64 {
        let angle = contact_angle(self.body);
        let ((sine, cosine), (turned_sine, turned_cosine)) =
            (angle.sin_cos(), (angle + self.extra_angle).sin_cos());
        (turned_cosine * (1.0 - self.driver * sine) + self.driver * cosine * turned_sine)
            / (sine - self.driver * (1.0 + cosine))
    }

    /// The bracket of eq. 13: the circumferential force on a ball per unit of its load.
    pub fn carrying_share(&self) -> f64 {
        let (sine, cosine) = (contact_angle(self.body) + self.extra_angle).sin_cos();
        cosine + self.body * sine
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_contact_angle_solves_equations_6_and_7_and_reduces_equation_8() {
        for friction in [0.05, 0.15, 0.5] {
            let (sine, cosine) = contact_angle(friction).sin_cos();
            assert!((sine - 2.0 * friction * cosine - friction * friction * sine).abs() < 1e-12);
            assert!((sine - 2.0 * friction / (1.0 + friction * friction)).abs() < 1e-12);
            assert!((cosine + friction * sine - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn without_friction_on_the_driver_the_body_is_a_plain_wedge() {
        let contacts = Contacts {
            body: 0.2,
            cup: 0.1,
            driver: 0.0,
            extra_angle: 0.0,
        };
        assert!((contacts.body_factor() * contact_angle(0.2).tan() - 1.0).abs() < 1e-12);
        assert!((contacts.cup_factor() - 0.299 / 0.97).abs() < 1e-12);
    }

    #[test]
    fn the_allowed_load_is_of_the_order_of_hertzs() {
        let (stress, reduced_modulus) = (3000f64, 2.1e5 / (2.0 * 0.91));
        let hertz = (PI * stress).powi(3) * 16.0 / (6.0 * reduced_modulus * reduced_modulus);
        assert!((1.0..3.0).contains(&(allowed_ball_load(8.0, stress, 2.1e5, 0.3) / hertz)));
    }
}
