//! The force of surface grinding, from its power (Maslov, lab 1).

use serde_json::{Value, json};

use super::clamp::{BASE_SAFETY, judge_hold};
use super::lookup::{choice_of, chosen, row_named};
use super::{Calculation, Headline};
use crate::message::Result;
use crate::quantity::Unit::{
    Kilowatt, MetrePerMinute, MetrePerSecond, Millimetre, MillimetrePerStroke, Newton, One,
};
use crate::sheet::{Input, Sheet, Values};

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
    name: "grinding",
    scope: SCOPE,
    inputs,
    variants,
    example: || {
        json!({
            "wheel_speed_m_s": 35, "work_speed_m_min": 20, "depth_mm": 0.01, "feed_mm": 8, "wheel_width_mm": 32,
            "wheel_hardness": "CM1-CM2", "material": "hardened-steel", "holding_force_n": 250,
        })
    },
    headlines: &[FORCE, POWER, NEEDED],
    work,
    supplement: None,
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
        Input::positive("holding_force_n", "P", Newton).optional(),
        Input::number("safety", "k", One)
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

/// N = 0.63·(Vz·S·t)^0.7·Bk^0.25·K1·K2 in kW, with Vz in m/min and lengths in mm.
pub fn power(work_speed: f64, feed: f64, depth: f64, wheel_width: f64, k1: f64, k2: f64) -> f64 {
    0.63 * (work_speed * feed * depth).powf(0.7) * wheel_width.powf(0.25) * k1 * k2
}

/// P = 1000·N/V in N, with N in kW and the wheel's speed in m/s.
pub fn force(power_kw: f64, wheel_speed: f64) -> f64 {
    1000.0 * power_kw / wheel_speed
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let (wheel_speed, work_speed) = (
        values.number("wheel_speed_m_s")?,
        values.number("work_speed_m_min")?,
    );
    let (feed, depth, width) = (
        values.number("feed_mm")?,
        values.number("depth_mm")?,
        values.number("wheel_width_mm")?,
    );
    let k1 = chosen(values, "wheel_hardness", &HARDNESSES)?;
    let k2 = row_named(
        values.optional_text("material").unwrap_or("steel"),
        &MATERIALS,
    )?;
    if !values.has("material") {
        sheet.warn(text!("calc.grinding.steel_assumed"));
    }
    if feed > width {
        sheet.warn(text!("calc.grinding.feed_too_wide"));
    }
    let power = POWER.show(
        sheet,
        power(work_speed, feed, depth, width, k1, k2),
        "0.63·({V_z}·{S}·{t})^0.7·{B_k}^0.25·{K_1}·{K_2}",
        &[
            ("V_z", work_speed),
            ("S", feed),
            ("t", depth),
            ("B_k", width),
            ("K_1", k1),
            ("K_2", k2),
        ],
    );
    let force = FORCE.show(
        sheet,
        force(power, wheel_speed),
        "1000·{N}/{V}",
        &[("N", power), ("V", wheel_speed)],
    );
    sheet.note(text!("calc.grinding.kilowatts"));
    let safety = values.number("safety")?;
    let needed = NEEDED.show(
        sheet,
        safety * force,
        "{k}·{P_c}",
        &[("k", safety), ("P_c", force)],
    );
    if let Some(holding) = values.optional_number("holding_force_n") {
        judge_hold(sheet, holding, needed);
    }
    Ok(())
}
