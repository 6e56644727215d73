//! The design of a safety chuck's ball clutch (Maslov, lab 2, eq. 1 to 14).

mod guides;

use serde_json::json;

use super::working::amount;
use super::{Calculation, Headline, steel};
use crate::message::Result;
use crate::quantity::Unit::{
    Degree, Megapascal, Millimetre, Newton, NewtonMetre, NewtonPerMillimetre, One,
};
use crate::sheet::{Input, Sheet, Step, Values, Working};

const SCOPE: &str = "calc.ball-clutch";
const SPRING_FORCE: Headline = Headline::new(SCOPE, "spring_force_n", "P", Newton);
const RADIUS: Headline = Headline::new(SCOPE, "radius_mm", "R_0", Millimetre);
const BALL_LOAD: Headline = Headline::new(SCOPE, "allowed_ball_load_n", "R_k", Newton);
const REACTION: Headline = Headline::new(SCOPE, "cup_reaction_n", "N", Newton);
const GROOVE_RADIUS: Headline = Headline::new(SCOPE, "groove_radius_mm", "r_k", Millimetre);
const TRAVEL: Headline = Headline::new(SCOPE, "travel_mm", "F", Millimetre);
const GUIDE_LENGTH: Headline = Headline::new(SCOPE, "guide_length_mm", "l", Millimetre);

/// The share of the cup's reaction that the springs bear (eq. 11).
const CUP_SHARE: &str = "(cos(α_c) − f_c·sin(α_c))";
/// The circumferential force on a ball per unit of its load (eq. 13).
const CARRYING_SHARE: &str = "(cos(α_k + α_p) + f_k·sin(α_k + α_p))";
/// Eq. 12 is M0 = R0·(P + J·Δl)·A_c·A_k, with the cup's factor and this one, the body's.
const BODY_FACTOR: &str = "(cos(α_k + α_p)·(1 − f_n·sin(α_k)) + f_n·cos(α_k)·sin(α_k + α_p))/(sin(α_k) − f_n·(1 + cos(α_k)))";
const PRESSING: &str = "[1000]·M_0/(R_0·A_c·A_k)";

pub static CALCULATION: Calculation = Calculation {
    example: || {
        json!({
            "set_torque_nm": 15, "balls": 6, "ball_diameter_mm": 6, "contact_stress_mpa": 3000,
            "body_friction": 0.15, "cup_friction": 0.1, "driver_friction": 0.05,
            "grooves": {"count": 6, "angle_deg": 30},
            "travel": {"thread_mm": 10, "pitch_mm": 1.5, "feed_error_mm": 0.3},
            "guide": {"clearance_mm": 0.1, "overhang_mm": 120, "allowed_shift_mm": 0.5, "hole_offset_mm": 0.2, "runout_mm": 0.05},
        })
    },
    headlines: &[
        SPRING_FORCE,
        RADIUS,
        BALL_LOAD,
        REACTION,
        GROOVE_RADIUS,
        TRAVEL,
        GUIDE_LENGTH,
    ],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    let friction = |key, symbol| {
        Input::positive(key, symbol, One)
            .at_most(1.0)
            .usually(0.02, 0.3)
    };
    let mut inputs = vec![
        Input::positive("set_torque_nm", "M_0", NewtonMetre).usually(0.1, 1000.0),
        Input::count("balls", "n", 2).usually(2.0, 24.0),
        Input::positive("ball_diameter_mm", "d", Millimetre).usually(1.0, 40.0),
        Input::positive("contact_stress_mpa", "σ_k", Megapascal).usually(1000.0, 5000.0),
        friction("body_friction", "f_k"),
        friction("cup_friction", "f_c"),
        friction("driver_friction", "f_n").at_least(0.0),
        Input::positive("radius_mm", "R_0", Millimetre)
            .usually(3.0, 200.0)
            .optional(),
        Input::number("extra_angle_deg", "α_p", Degree)
            .within(-90.0, 90.0)
            .usually(-30.0, 30.0)
            .default(0)
            .advanced(),
        Input::non_negative("spring_n_per_mm", "J", NewtonPerMillimetre)
            .usually(0.0, 5000.0)
            .default(0)
            .advanced(),
        Input::non_negative("spring_travel_mm", "Δl", Millimetre)
            .usually(0.0, 50.0)
            .default(0)
            .advanced(),
        steel::modulus("modulus_mpa", "E"),
        steel::poisson("poisson", "ε"),
    ];
    inputs.extend(guides::inputs());
    inputs
}

/// Eq. 6 to 8: the angles of contact, and whether the balls roll and drive at them.
fn show_contacts(values: &Values, work: &mut Working) -> Result<()> {
    let (body, driver) = (
        values.number("body_friction")?,
        values.number("driver_friction")?,
    );
    if body <= driver {
        return Err(fault!("calc.ball-clutch.sliding").in_field("driver_friction"));
    }
    let angle = |friction| format!("2·arctan({friction})·[180 °/rad]/π");
    let step = Step::new(text!("calc.ball-clutch.body_angle"), "α_k", Degree);
    work.show(step.keyed("body_angle_deg"), angle("f_k"));
    let step = Step::new(text!("calc.ball-clutch.cup_angle"), "α_c", Degree);
    work.show(step.keyed("cup_angle_deg"), angle("f_c"));
    let fails = |share| work.terms.value(share, One) <= 0.0;
    if fails(CUP_SHARE) {
        return Err(fault!("calc.ball-clutch.cup_jams").in_field("cup_friction"));
    }
    if fails(BODY_FACTOR) || fails(CARRYING_SHARE) {
        let is_turned = values.number("extra_angle_deg")? != 0.0;
        let cause = if is_turned {
            "extra_angle_deg"
        } else {
            "body_friction"
        };
        return Err(fault!("calc.ball-clutch.no_drive").in_field(cause));
    }
    let rolls = text!("calc.ball-clutch.rolls", body, driver);
    work.sheet.fact(text!("calc.ball-clutch.rolling"), rolls);
    Ok(())
}

/// Eq. 13 and 14: the balls must bear their load, and clear one another.
fn show_radius(values: &Values, work: &mut Working) -> Result<()> {
    let formula = "0.7·d²·E/(1 − ε²)·(3.4·(σ_k/E)²·(1 − ε²)^(2/3) + 3.1e-4)^1.5";
    work.show(BALL_LOAD, formula);
    let step = Step::new(text!("calc.ball-clutch.by_strength"), "R_1", Millimetre);
    let formula = format!("[1000]·M_0/(n·R_k·{CARRYING_SHARE})");
    let by_strength = work.show(step.keyed("least_radius_mm"), formula);
    let label = text!("calc.ball-clutch.by_packing");
    let by_packing = work.step(label, "R_2", Millimetre, "d/(2·sin(π/n))");
    let typed = values.optional_number("radius_mm");
    let radius = work.state(RADIUS, typed.unwrap_or(by_strength.max(by_packing)));
    if radius < by_packing {
        let least = amount(by_packing, Millimetre);
        return Err(fault!("calc.ball-clutch.crowded", least).in_field("radius_mm"));
    }
    if radius < by_strength {
        work.sheet.warn(text!("calc.ball-clutch.overloaded"));
    }
    Ok(())
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    sheet.warn(text!("calc.ball-clutch.unverified"));
    let work = &mut Working::given(sheet, &inputs(), values);
    show_contacts(values, work)?;
    show_radius(values, work)?;
    let formula = format!("(sin(α_c)·(1 − f_n·f_c) + cos(α_c)·(f_n + f_c))/{CUP_SHARE}");
    work.step(text!("calc.ball-clutch.cup_factor"), "A_c", One, formula);
    let label = text!("calc.ball-clutch.body_factor");
    work.step(label, "A_k", One, BODY_FACTOR);
    if work.show(SPRING_FORCE, format!("{PRESSING} − J·Δl")) < 0.0 {
        let force = amount(work.terms.value(PRESSING, Newton), Newton);
        return Err(fault!("calc.ball-clutch.too_stiff", force).in_field("spring_n_per_mm"));
    }
    work.show(REACTION, format!("(P + J·Δl)/(n·{CUP_SHARE})"));
    work.sheet.erratum(text!("calc.ball-clutch.misprint.force"));
    guides::show(values, work)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_contact_angle_solves_equations_6_and_7_and_the_allowed_load_is_near_hertzs() {
        let sheet = CALCULATION.run(&CALCULATION.example()).unwrap();
        let angle = sheet.number("body_angle_deg").unwrap();
        let ((sine, cosine), friction) = (angle.to_radians().sin_cos(), 0.15);
        assert!((sine - 2.0 * friction * cosine - friction * friction * sine).abs() < 1e-12);
        let reduced_modulus = 2.1e5 / (2.0 * 0.91f64);
        let hertz = (std::f64::consts::PI * 3000.0).powi(3) * 9.0 / (6.0 * reduced_modulus.powi(2));
        assert!((1.0..3.0).contains(&(sheet.number(BALL_LOAD.key).unwrap() / hertz)));
    }

    #[test]
    fn the_spring_force_put_back_in_equation_12_gives_the_set_torque() {
        let mut given = CALCULATION.example();
        (
            given["extra_angle_deg"],
            given["spring_n_per_mm"],
            given["spring_travel_mm"],
        ) = (json!(5), json!(100), json!(0.5));
        let sheet = CALCULATION.run(&given).unwrap();
        let [force, radius, k, c] = [
            "spring_force_n",
            "radius_mm",
            "body_angle_deg",
            "cup_angle_deg",
        ]
        .map(|key| sheet.number(key).unwrap());
        let (k, c, turned, f_c, f_n) = (
            k.to_radians(),
            c.to_radians(),
            (k + 5.0).to_radians(),
            0.1,
            0.05,
        );
        let torque = radius
            * (force + 50.0)
            * (c.sin() * (1.0 - f_n * f_c) + c.cos() * (f_n + f_c))
            * (turned.cos() * (1.0 - f_n * k.sin()) + f_n * k.cos() * turned.sin())
            / ((c.cos() - f_c * c.sin()) * (k.sin() - f_n * (1.0 + k.cos())));
        assert!((torque - 15_000.0).abs() < 1e-8);
    }
}
