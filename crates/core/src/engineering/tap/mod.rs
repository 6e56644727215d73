//! Tapping torque and the setting of a ball safety chuck (Maslov, lab 2).

mod chuck;
mod tables;

use serde_json::json;

pub use chuck::Chuck;
pub use tables::allowed_excess_percent;

use super::lookup::{choice_of, chosen};
use super::working::as_printed;
use super::{Calculation, Headline};
use crate::formula::Formula;
use crate::message::{Result, Text};
use crate::quantity::Unit::{
    Degree, Millimetre, MillimetrePerNewton, Newton, NewtonMetre, One, Percent,
};
use crate::sheet::{Input, Role, Sheet, Step, Values, Working};
use tables::{MATERIAL_GROUPS, MATERIALS, PITCH_EXPONENT, TAP_TYPES};

const SCOPE: &str = "calc.tap";
const CUTTING_TORQUE: Headline = Headline::new(SCOPE, "cutting_torque_nm", "M", NewtonMetre);
const SET_TORQUE: Headline = Headline::new(SCOPE, "set_torque_nm", "M_0", NewtonMetre);
const SPRING_FORCE: Headline = Headline::new(SCOPE, "spring_force_n", "P", Newton);
const GAP: Headline = Headline::new(SCOPE, "gap_mm", "H", Millimetre);

pub static CALCULATION: Calculation = Calculation {
    variants: tables::variants,
    example: || json!({"diameter_mm": 8, "pitch_mm": 1.25, "material": "carbon-steel"}),
    headlines: &[SET_TORQUE, CUTTING_TORQUE, SPRING_FORCE, GAP],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    let chuck = Chuck::EXAMPLE;
    let factor = |key, symbol| Input::positive(key, symbol, One).default(1).advanced();
    vec![
        Input::positive("diameter_mm", "D", Millimetre).usually(3.0, 20.0),
        Input::positive("pitch_mm", "p", Millimetre).usually(0.5, 2.5),
        choice_of("material", &MATERIALS),
        Input::choice("tap_type", TAP_TYPES)
            .default("machine")
            .advanced(),
        factor("tool_factor", "K_tool").usually(0.7, 1.0),
        factor("accuracy_factor", "K_acc").usually(0.8, 1.25),
        Input::number("margin", "m", One)
            .within(0.0, 1.0)
            .usually(0.05, 0.15)
            .default(0.1),
        choice_of("material_group", &MATERIAL_GROUPS)
            .optional()
            .advanced(),
        Input::positive("reserve_factor", "f_0", One)
            .usually(1.25, 1.4)
            .optional()
            .advanced(),
        Input::positive("ball_circle_mm", "D_b", Millimetre)
            .usually(10.0, 200.0)
            .optional(),
        Input::positive("cone_angle_deg", "α", Degree)
            .usually(15.0, 75.0)
            .at_most(90.0)
            .optional(),
        Input::number("friction_angle_deg", "φ", Degree)
            .within(0.0, 45.0)
            .usually(5.0, 6.0)
            .default(chuck.friction_angle_deg)
            .advanced(),
        Input::number("friction", "f", One)
            .within(0.0, 1.0)
            .usually(0.02, 0.3)
            .default(chuck.friction)
            .advanced(),
        Input::positive("spring_a_mm", "a", Millimetre)
            .usually(5.0, 200.0)
            .default(chuck.spring_a_mm)
            .advanced(),
        Input::positive("spring_b_mm_per_n", "b", MillimetrePerNewton)
            .usually(0.001, 2.0)
            .default(chuck.spring_b_mm_per_n)
            .advanced(),
        Input::non_negative("solid_gap_mm", "H_min", Millimetre)
            .usually(0.0, 100.0)
            .optional()
            .advanced(),
    ]
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let work = &mut Working::given(sheet, &inputs(), values);
    let cutting = show_cutting_torque(values, work)?;
    let set = show_set_torque(values, cutting, work)?;
    show_setting(values, set, sheet)
}

/// Eq. 15, for threads from M3 to M20, with the factors of table 5.
fn show_cutting_torque(values: &Values, work: &mut Working) -> Result<f64> {
    let (diameter, pitch) = (values.number("diameter_mm")?, values.number("pitch_mm")?);
    if pitch >= diameter {
        return Err(fault!("calc.tap.pitch_too_large").in_field("pitch_mm"));
    }
    let (family, k_material, k_torque) = chosen(values, "material", &MATERIALS)?;
    let (c_m, q) = tables::coefficients(family, values.text("tap_type")?).ok_or_else(|| {
        let tabulated = TAP_TYPES
            .into_iter()
            .filter(|kind| tables::coefficients(family, kind).is_some());
        fault!("calc.tap.no_such_tap", types = Text::join(tabulated, ", ")).in_field("tap_type")
    })?;
    for (symbol, value) in [("C_M", c_m), ("q", q), ("y", PITCH_EXPONENT)] {
        work.terms.set(symbol, value, One);
    }
    work.terms.set("K_Mp", k_torque, One);
    work.terms.set("K_mat", k_material, One);
    let times = |more| Formula::from(format!("10·C_M·D^q·p^y·K_Mp{more}")).empirical();
    let torque = work.show(CUTTING_TORQUE, times("·K_mat·K_tool·K_acc"));
    let step = Step::new(text!("calc.tap.factor_only"), "M′", NewtonMetre);
    work.show(
        step.keyed("torque_factor_only_nm").in_role(Role::Aside),
        times(""),
    );
    if k_material != 1.0 {
        work.sheet.erratum(text!("calc.tap.speed_factor"));
    }
    Ok(torque)
}

fn show_set_torque(values: &Values, cutting: f64, work: &mut Working) -> Result<f64> {
    let set = if values.has("material_group") || values.has("reserve_factor") {
        let k_m = chosen(values, "material_group", &MATERIAL_GROUPS)?;
        values.require(["reserve_factor"])?;
        work.sheet.note(text!("calc.tap.by_equation_5"));
        work.terms.set("K_M", k_m, One);
        work.show(SET_TORQUE, "K_M·f_0·M")
    } else {
        work.show(SET_TORQUE, "M·(1 + m)")
    };
    if set < cutting {
        work.sheet.warn(text!("calc.tap.set_below_cutting"));
    }
    let diameter = values.number("diameter_mm")?;
    let tabulated = tables::tabulated_set_torque(diameter, values.number("pitch_mm")?);
    work.sheet.set("table_torque_nm", tabulated);
    let shown = tabulated.map_or(text!("calc.tap.not_tabulated"), |torque| {
        NewtonMetre.after(torque)
    });
    work.sheet.fact(text!("calc.tap.tabulated"), shown);
    let excess = allowed_excess_percent(diameter);
    work.sheet.set("allowed_excess_percent", excess);
    work.terms.set("ΔM_0", excess, Percent);
    let step = Step::new(text!("calc.tap.highest"), "M_max", NewtonMetre);
    work.show(
        step.keyed("highest_torque_nm").in_role(Role::Aside),
        "M_0·(1 + ΔM_0/[100])",
    );
    Ok(set)
}

fn show_setting(values: &Values, set_torque: f64, sheet: &mut Sheet) -> Result<()> {
    let chuck = Chuck::from_values(values)?;
    if !values.has("ball_circle_mm") {
        sheet.warn(text!(
            "calc.tap.example_circle",
            value = chuck.ball_circle_mm
        ));
    }
    if !values.has("cone_angle_deg") {
        sheet.warn(text!(
            "calc.tap.example_angle",
            value = chuck.cone_angle_deg
        ));
    }
    let work = &mut Working::new(sheet, chuck.terms_with(("M_0", set_torque, NewtonMetre)));
    let force = work.show(SPRING_FORCE, Chuck::SPRING_FORCE);
    (chuck.gap(force)).map_err(|error| error.in_field("diameter_mm"))?;
    work.show(GAP, Chuck::GAP);
    let printed = ("as_printed_gap_mm", "H′", Millimetre);
    let formula = Formula::from("(a − b·P)/P").empirical();
    as_printed(work, printed, formula, text!("calc.tap.misprint"));
    Ok(())
}
