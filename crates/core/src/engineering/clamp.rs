//! The safety factor and the clamping force that a cut needs (Maslov, introduction and lab 1).

use serde_json::json;

use super::lookup::{choice_of, chosen};
use super::working::{amount, as_printed};
use super::{Calculation, Headline};
use crate::formula::{Formula, Terms};
use crate::message::Result;
use crate::quantity::Unit::{Newton, One, SquareMillimetre, Tesla};
use crate::sheet::{Input, Sheet, Values, Working};

const SCOPE: &str = "calc.clamp";
const SAFETY: Headline = Headline::new(SCOPE, "safety", "k", One);
const NEEDED: Headline = Headline::new(SCOPE, "needed_holding_n", "P_min", Newton);
const CLAMPING: Headline = Headline::new(SCOPE, "clamping_force_n", "W", Newton);
const PULL: Headline = Headline::new(SCOPE, "pull_n", "Q", Newton);

/// k0, the least safety factor of any fixture.
pub const BASE_SAFETY: f64 = 1.5;
/// The least force that must hold a part against a cut.
pub const LEAST_HOLD: &str = "k·P_c";
const SURFACES: [(&str, f64); 2] = [("finished", 1.0), ("rough", 1.2)];
const CUTS: [(&str, f64); 2] = [("continuous", 1.0), ("interrupted", 1.2)];
const DRIVES: [(&str, f64); 3] = [("direct", 1.0), ("size-dependent", 1.2), ("manual", 1.3)];

pub static CALCULATION: Calculation = Calculation {
    example: || json!({"force_n": 90, "friction": 0.15, "k2": 1.2, "induction_t": 1.2, "area_mm2": 2100}),
    headlines: &[CLAMPING, SAFETY, NEEDED, PULL],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    let factor = |key, symbol| {
        Input::number(key, symbol, One)
            .usually(1.0, 2.5)
            .at_least(1.0)
            .default(1)
            .advanced()
    };
    vec![
        Input::positive("force_n", "P_c", Newton).usually(1.0, 1e5),
        Input::positive("friction", "f", One)
            .at_most(2.0)
            .usually(0.05, 0.8),
        choice_of("surface", &SURFACES).default("finished"),
        choice_of("cut", &CUTS).default("continuous"),
        choice_of("drive", &DRIVES).default("direct"),
        factor("k2", "k_2"),
        factor("k5", "k_5"),
        factor("k6", "k_6"),
        Input::positive("induction_t", "B", Tesla)
            .usually(0.05, 2.2)
            .optional(),
        Input::positive("area_mm2", "F", SquareMillimetre)
            .usually(20.0, 1e6)
            .optional(),
        Input::positive("holding_force_n", "P", Newton)
            .usually(5.0, 1e6)
            .optional(),
    ]
}

/// k = k0·k1·…·k6, from the inputs of this calculation's form, with its working.
pub fn show_safety(values: &Values, sheet: &mut Sheet) -> Result<f64> {
    let factors = [
        ("k_0", BASE_SAFETY),
        ("k_1", chosen(values, "surface", &SURFACES)?),
        ("k_2", values.number("k2")?),
        ("k_3", chosen(values, "cut", &CUTS)?),
        ("k_4", chosen(values, "drive", &DRIVES)?),
        ("k_5", values.number("k5")?),
        ("k_6", values.number("k6")?),
    ];
    let terms = Terms::of(&factors.map(|(symbol, factor)| (symbol, factor, One)));
    Ok(Working::new(sheet, terms).show(SAFETY, "k_0·k_1·k_2·k_3·k_4·k_5·k_6"))
}

/// The verdict on a part that shifts under `holding_n` and must bear `needed_n`.
pub fn judge_hold(sheet: &mut Sheet, holding_n: f64, needed_n: f64) {
    let holds = holding_n >= needed_n;
    sheet.set("holds", holds);
    let (holding, needed) = (amount(holding_n, Newton), amount(needed_n, Newton));
    if holds {
        sheet.pass(text!("calc.clamp.holds", holding, needed));
    } else {
        let headline = text!("calc.clamp.slips", holding, needed);
        sheet.fail(headline, [text!("calc.clamp.slip_advice")]);
    }
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let safety = show_safety(values, sheet)?;
    let work = &mut Working::given(sheet, &inputs(), values);
    work.terms.set("k", safety, One);
    let needed = work.show(NEEDED, LEAST_HOLD);
    work.show(CLAMPING, "k·P_c/f");
    let reason = text!("calc.clamp.misprint");
    as_printed(work, ("as_printed_n", "W′", Newton), "k·f·P_c", reason);
    let magnetic = match values.has("induction_t") || values.has("area_mm2") {
        true => Some(show_magnetic_hold(values, work)?),
        false => None,
    };
    if let Some(holding) = values.optional_number("holding_force_n").or(magnetic) {
        judge_hold(sheet, holding, needed);
    }
    Ok(())
}

/// Q = B²·F/(2·μ0), below the iron's saturation.
fn show_magnetic_hold(values: &Values, work: &mut Working) -> Result<f64> {
    values.require(["induction_t", "area_mm2"])?;
    work.show(PULL, "B²·F·[1e-6]/(2·4·π·[1e-7 T²·m²/N])");
    let printed = ("as_printed_pull_n", "Q′", Newton);
    let formula = Formula::from("B²·F·1e-6/(8·π)").empirical();
    as_printed(work, printed, formula, text!("calc.clamp.pull_misprint"));
    Ok(work.step(text!("calc.clamp.shift"), "P_Q", Newton, "f·Q"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_factor_counts_and_one_tesla_pulls_four_bar() {
        let given = json!({"force_n": 100, "friction": 0.2, "surface": "rough", "cut": "interrupted", "drive": "manual",
            "k2": 1.1, "induction_t": 1, "area_mm2": 100});
        let sheet = CALCULATION.run(&given).unwrap();
        assert!((sheet.number("clamping_force_n").unwrap() - 1544.4).abs() < 1e-9);
        assert!((sheet.number("pull_n").unwrap() - 39.789).abs() < 1e-3);
        assert_eq!(sheet.data["holds"], false);
    }
}
