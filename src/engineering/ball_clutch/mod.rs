//! The design of a safety chuck's ball clutch (Maslov, lab 2, eq. 1 to 14).

mod clutch;
mod guides;

use serde_json::json;

use super::working::{amount, given_terms, show};
use super::{Calculation, Headline, STEEL_MODULUS_MPA};
use crate::message::Result;
use crate::quantity::Unit::{
    Degree, Megapascal, Millimetre, Newton, NewtonMetre, NewtonPerMillimetre, One,
};
use crate::sheet::{Input, Sheet, Values};
use clutch::Contacts;

const SCOPE: &str = "calc.ball-clutch";
const SPRING_FORCE: Headline = Headline::new(SCOPE, "spring_force_n", "P", Newton);
const RADIUS: Headline = Headline::new(SCOPE, "radius_mm", "R_0", Millimetre);
const BALL_LOAD: Headline = Headline::new(SCOPE, "allowed_ball_load_n", "R_k", Newton);
const REACTION: Headline = Headline::new(SCOPE, "cup_reaction_n", "N", Newton);
const GROOVE_RADIUS: Headline = Headline::new(SCOPE, "groove_radius_mm", "r_k", Millimetre);
const TRAVEL: Headline = Headline::new(SCOPE, "travel_mm", "F", Millimetre);
const GUIDE_LENGTH: Headline = Headline::new(SCOPE, "guide_length_mm", "l", Millimetre);

pub static CALCULATION: Calculation = Calculation {
    name: "ball-clutch",
    scope: SCOPE,
    inputs,
    variants: Vec::new,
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
    work,
    supplement: None,
};

fn inputs() -> Vec<Input> {
    let friction = |key, symbol| {
        Input::positive(key, symbol, One)
            .at_most(1.0)
            .usually(0.02, 0.3)
    };
    let mut inputs = vec![
        Input::positive("set_torque_nm", "M_0", NewtonMetre),
        Input::number("balls", "n", One).at_least(2.0).whole(),
        Input::positive("ball_diameter_mm", "d", Millimetre),
        Input::positive("contact_stress_mpa", "σ_k", Megapascal).usually(1000.0, 5000.0),
        friction("body_friction", "f_k"),
        friction("cup_friction", "f_c"),
        friction("driver_friction", "f_n").at_least(0.0),
        Input::positive("radius_mm", "R_0", Millimetre).optional(),
        Input::number("extra_angle_deg", "α_p", Degree)
            .at_least(-90.0)
            .at_most(90.0)
            .default(0)
            .advanced(),
        Input::number("spring_n_per_mm", "J", NewtonPerMillimetre)
            .at_least(0.0)
            .default(0)
            .advanced(),
        Input::number("spring_travel_mm", "Δl", Millimetre)
            .at_least(0.0)
            .default(0)
            .advanced(),
        Input::positive("modulus_mpa", "E", Megapascal)
            .default(STEEL_MODULUS_MPA)
            .advanced(),
        Input::number("poisson", "ε", One)
            .at_least(0.0)
            .at_most(0.5)
            .default(0.3)
            .advanced(),
    ];
    inputs.extend(guides::inputs());
    inputs
}

fn read_contacts(values: &Values) -> Result<Contacts> {
    let contacts = Contacts {
        body: values.number("body_friction")?,
        cup: values.number("cup_friction")?,
        driver: values.number("driver_friction")?,
        extra_angle: values.number("extra_angle_deg")?.to_radians(),
    };
    if !contacts.balls_roll() {
        Err(fault!("calc.ball-clutch.sliding").in_field("driver_friction"))
    } else if contacts.cup_share() <= 0.0 {
        Err(fault!("calc.ball-clutch.cup_jams").in_field("cup_friction"))
    } else if contacts.body_factor() <= 0.0 || contacts.carrying_share() <= 0.0 {
        let cause = if contacts.extra_angle == 0.0 {
            "body_friction"
        } else {
            "extra_angle_deg"
        };
        Err(fault!("calc.ball-clutch.no_drive").in_field(cause))
    } else {
        Ok(contacts)
    }
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let contacts = read_contacts(values)?;
    let (torque, balls, ball) = (
        values.number("set_torque_nm")?,
        values.number("balls")?,
        values.number("ball_diameter_mm")?,
    );
    let [body_angle, cup_angle] =
        [contacts.body, contacts.cup].map(|friction| clutch::contact_angle(friction).to_degrees());
    let ball_load = clutch::allowed_ball_load(
        ball,
        values.number("contact_stress_mpa")?,
        values.number("modulus_mpa")?,
        values.number("poisson")?,
    );
    let by_strength = 1000.0 * torque / (balls * ball_load * contacts.carrying_share());
    let by_packing = clutch::packing_radius(ball, balls);
    let radius = values
        .optional_number("radius_mm")
        .unwrap_or(by_strength.max(by_packing));
    if radius < by_packing {
        return Err(fault!(
            "calc.ball-clutch.crowded",
            least = amount(by_packing, Millimetre)
        )
        .in_field("radius_mm"));
    }
    let pressing = 1000.0 * torque / (radius * contacts.cup_factor() * contacts.body_factor());
    let spring_force =
        pressing - values.number("spring_n_per_mm")? * values.number("spring_travel_mm")?;
    if spring_force < 0.0 {
        return Err(fault!(
            "calc.ball-clutch.too_stiff",
            force = amount(pressing, Newton)
        )
        .in_field("spring_n_per_mm"));
    }
    let mut terms = given_terms(&inputs(), values);
    terms.extend([
        ("α_k", body_angle),
        ("α_c", cup_angle),
        ("R_k", ball_load),
        ("R_0", radius),
        ("A_c", contacts.cup_factor()),
        ("A_k", contacts.body_factor()),
        ("P", spring_force),
    ]);

    sheet.warn(text!("calc.ball-clutch.unverified"));
    show(
        sheet,
        (text!("calc.ball-clutch.body_angle"), "α_k", Degree),
        body_angle,
        "2·arctan({f_k})·180/π",
        &terms,
    );
    show(
        sheet,
        (text!("calc.ball-clutch.cup_angle"), "α_c", Degree),
        cup_angle,
        "2·arctan({f_c})·180/π",
        &terms,
    );
    sheet.fact(
        text!("calc.ball-clutch.rolling"),
        text!(
            "calc.ball-clutch.rolls",
            body = contacts.body,
            driver = contacts.driver
        ),
    );
    let formula = "0.7·{d}²·{E}/(1 − {ε}²)·(3.4·({σ_k}/{E})²·(1 − {ε}²)^(2/3) + 3.1·10⁻⁴)^1.5";
    BALL_LOAD.show(sheet, ball_load, formula, &terms);
    let formula = "1000·{M_0}/({n}·{R_k}·(cos({α_k}° + {α_p}°) + {f_k}·sin({α_k}° + {α_p}°)))";
    show(
        sheet,
        (text!("calc.ball-clutch.by_strength"), "R_1", Millimetre),
        by_strength,
        formula,
        &terms,
    );
    show(
        sheet,
        (text!("calc.ball-clutch.by_packing"), "R_2", Millimetre),
        by_packing,
        "{d}/(2·sin(π/{n}))",
        &terms,
    );
    RADIUS.show(sheet, radius, "", &terms);
    if radius < by_strength {
        sheet.warn(text!("calc.ball-clutch.overloaded"));
    }
    let formula = "(sin({α_c}°)·(1 − {f_n}·{f_c}) + cos({α_c}°)·({f_n} + {f_c}))/(cos({α_c}°) − {f_c}·sin({α_c}°))";
    show(
        sheet,
        (text!("calc.ball-clutch.cup_factor"), "A_c", One),
        contacts.cup_factor(),
        formula,
        &terms,
    );
    let formula = "(cos({α_k}° + {α_p}°)·(1 − {f_n}·sin({α_k}°)) + {f_n}·cos({α_k}°)·sin({α_k}° + {α_p}°))/(sin({α_k}°) − {f_n}·(1 + cos({α_k}°)))";
    show(
        sheet,
        (text!("calc.ball-clutch.body_factor"), "A_k", One),
        contacts.body_factor(),
        formula,
        &terms,
    );
    SPRING_FORCE.show(
        sheet,
        spring_force,
        "1000·{M_0}/({R_0}·{A_c}·{A_k}) − {J}·{Δl}",
        &terms,
    );
    let formula = "({P} + {J}·{Δl})/({n}·(cos({α_c}°) − {f_c}·sin({α_c}°)))";
    REACTION.show(
        sheet,
        pressing / (balls * contacts.cup_share()),
        formula,
        &terms,
    );
    sheet.note(text!("calc.ball-clutch.misprint.force"));
    sheet.set("body_angle_deg", body_angle);
    sheet.set("cup_angle_deg", cup_angle);
    sheet.set("least_radius_mm", by_strength);
    guides::work(values, torque, ball_load, sheet)
}

#[cfg(test)]
mod tests {
    use super::*;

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
