//! The force of surface grinding, from its power (Maslov, lab 1).

use serde_json::{Value, json};

use super::clamp::{BASE_SAFETY, LEAST_HOLD, judge_hold};
use super::lookup::{choice_of, chosen, row_named};
use super::working::as_printed;
use super::{Calculation, Headline};
use crate::formula::Formula;
use crate::message::Result;
use crate::quantity::Unit::{
    Kilowatt, MetrePerMinute, MetrePerSecond, Millimetre, MillimetrePerStroke, Newton, One,
};
use crate::sheet::{Input, Sheet, Values, Working};

const SCOPE: &str = "calc.grinding";
const POWER: Headline = Headline::new(SCOPE, "power_kw", "N", Kilowatt);
const FORCE: Headline = Headline::new(SCOPE, "force_n", "P_c", Newton);
const NEEDED: Headline = Headline::new(SCOPE, "needed_holding_n", "P_min", Newton);

/// Table 2: K1.
const HARDNESSES: [(&str, f64); 5] = [
    ("M2-M3", 0.9),
    ("CM1-CM2", 1.0),
    ("C1-C2", 1.16),
    ("CT1-CT2", 1.36),
    ("CT3-T1", 1.58),
];
/// Table 2: K2.
const MATERIALS: [(&str, f64); 4] = [
    ("heat-resistant-steel", 1.2),
    ("hardened-steel", 1.1),
    ("steel", 1.0),
    ("cast-iron", 0.9),
];

pub static CALCULATION: Calculation = Calculation {
    variants,
    example: || {
        json!({
            "wheel_speed_m_s": 35, "work_speed_m_min": 20, "depth_mm": 0.01, "feed_mm": 8, "wheel_width_mm": 32,
            "wheel_hardness": "CM1-CM2", "material": "hardened-steel", "holding_force_n": 250,
        })
    },
    headlines: &[FORCE, POWER, NEEDED],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    vec![
        Input::positive("wheel_speed_m_s", "V", MetrePerSecond).usually(15.0, 60.0),
        Input::positive("work_speed_m_min", "V_z", MetrePerMinute).usually(3.0, 70.0),
        Input::positive("depth_mm", "t", Millimetre).usually(0.002, 0.1),
        Input::positive("feed_mm", "S", MillimetrePerStroke).usually(0.5, 60.0),
        Input::positive("wheel_width_mm", "B_k", Millimetre).usually(10.0, 100.0),
        choice_of("wheel_hardness", &HARDNESSES),
        choice_of("material", &MATERIALS).optional(),
        Input::positive("holding_force_n", "P", Newton)
            .usually(5.0, 1e6)
            .optional(),
        Input::number("safety", "k", One)
            .usually(1.0, 10.0)
            .at_least(1.0)
            .default(BASE_SAFETY)
            .advanced(),
    ]
}

/// Table 1.
fn variants() -> Vec<Value> {
    let rows = [
        (30, 60, 0.005, 12, 40),
        (35, 20, 0.015, 10, 20),
        (30, 40, 0.005, 4, 30),
        (35, 50, 0.01, 5, 25),
        (30, 30, 0.01, 6, 40),
        (35, 40, 0.012, 5, 20),
        (30, 50, 0.007, 8, 30),
        (35, 35, 0.005, 10, 25),
        (30, 45, 0.015, 12, 35),
        (35, 25, 0.015, 14, 40),
    ];
    let with_hardness = rows.into_iter().zip(HARDNESSES.iter().cycle());
    with_hardness
        .map(|((wheel, work, depth, feed, width), (hardness, _))| json!({
            "wheel_speed_m_s": wheel, "work_speed_m_min": work, "depth_mm": depth, "feed_mm": feed,
            "wheel_width_mm": width, "wheel_hardness": hardness,
        }))
        .collect()
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let k1 = chosen(values, "wheel_hardness", &HARDNESSES)?;
    let k2 = row_named(
        values.optional_text("material").unwrap_or("steel"),
        &MATERIALS,
    )?;
    if !values.has("material") {
        sheet.warn(text!("calc.grinding.steel_assumed"));
    }
    if values.number("feed_mm")? > values.number("wheel_width_mm")? {
        sheet.warn(text!("calc.grinding.feed_too_wide"));
    }
    let mut work = Working::given(sheet, &inputs(), values);
    work.terms.set("K_1", k1, One);
    work.terms.set("K_2", k2, One);
    let power = Formula::from("0.63·(V_z·S·t)^0.7·B_k^0.25·K_1·K_2").empirical();
    work.show(POWER, power);
    work.show(FORCE, "[1000]·N/V");
    let (printed, formula) = (
        ("as_printed_force_n", "P′_c", Newton),
        Formula::from("N/V").empirical(),
    );
    as_printed(
        &mut work,
        printed,
        formula,
        text!("calc.grinding.kilowatts"),
    );
    let needed = work.show(NEEDED, LEAST_HOLD);
    if let Some(holding) = values.optional_number("holding_force_n") {
        judge_hold(sheet, holding, needed);
    }
    Ok(())
}
