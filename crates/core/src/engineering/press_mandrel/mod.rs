//! A cylindrical mandrel onto which the blank is pressed (Yalkovsky and Levdansky).

mod joint;
mod shape;
mod task;

use serde_json::{Value, json};

use super::iso286::{Fit, Zone};
use super::working::{amount, as_printed, column, signed};
use super::{Calculation, Headline};
use crate::message::{Result, Text};
use crate::quantity::Unit::{
    Kilonewton, Megapascal, Micrometre, Millimetre, Newton, NewtonMetre, One,
};
use crate::sheet::{Sheet, Step, Table, Values, Working};
use shape::Blank;

const SCOPE: &str = "calc.press-mandrel";
const TORQUE: Headline = Headline::new(SCOPE, "torque_nm", "M", NewtonMetre);
const PRESSURE: Headline = Headline::new(SCOPE, "pressure_mpa", "p", Megapascal);
const INTERFERENCE: Headline = Headline::new(SCOPE, "min_interference_um", "N_min", Micrometre);
const WEAR: Headline = Headline::new(SCOPE, "wear_um", "δ_a", Micrometre);
const PRESS_FORCE: Headline = Headline::new(SCOPE, "press_force_n", "P_max", Newton);

pub static CALCULATION: Calculation = Calculation {
    variants: task::variants,
    example: || json!({"force_n": 1000, "outer_diameter_mm": 90, "bore_mm": 45, "bore_field": "H6", "bore_length_mm": 70, "bore_rz_um": 3.2}),
    headlines: &[PRESS_FORCE, INTERFERENCE, PRESSURE, TORQUE, WEAR],
    ..Calculation::usual(SCOPE, task::inputs, work)
};

const SEAT: &str = "L_b − ΔL";
/// Eq. 3.9.
const LEAST_LOWER: &str = "ES + N_min + δ_w";
const GREATEST: &str = "es − EI";

/// The compliance of the joint, with the blank's factor as Lamé has it (C_2) or as printed (C′_2).
fn compliance(blank: &str) -> String {
    format!("(χ·C_1/E_1 + {blank}/E_2)")
}

/// Eq. 3.17, which is printed with the bore in place of the seat's length.
fn press_force(length: &str, interference: &str, blank: &str) -> String {
    format!("π·{length}·f·{interference}·[1e-3]/{}", compliance(blank))
}

fn read_bore(values: &Values, work: &Working) -> Result<Zone> {
    let bore = values.number("bore_mm")?;
    if values.number("outer_diameter_mm")? <= bore {
        return Err(fault!("calc.press-mandrel.no_wall").in_field("outer_diameter_mm"));
    }
    if work.terms.value(SEAT, Millimetre) <= 0.0 {
        return Err(fault!("calc.press-mandrel.no_seat").in_field("bore_length_mm"));
    }
    // A bore is a hole in whichever case it is typed.
    Zone::new(bore, &values.text("bore_field")?.to_uppercase())
        .map_err(|error| error.in_field("bore_field"))
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let work = &mut Working::given(sheet, &task::inputs(), values);
    let hole = read_bore(values, work)?;
    work.terms.set("ES", hole.upper_um, Micrometre);
    work.terms.set("EI", hole.lower_um, Micrometre);
    let (blank, interference) = show_grip(values, work)?;

    work.sheet.heading(text!("calc.press-mandrel.choosing"));
    work.sheet
        .fact(text!("calc.press-mandrel.bore"), hole.callout(blank.bore));
    let label = text!("calc.press-mandrel.least_lower");
    let needed = work.step(label, "ei_min", Micrometre, LEAST_LOWER);
    work.sheet
        .erratum(text!("calc.press-mandrel.misprint.wear"));
    let candidates = joint::candidates(blank.bore);
    let field = joint::choose(&candidates, needed);
    work.sheet.table(fields_table(&candidates, needed, field));
    let printed_candidates = joint::printed_candidates(blank.bore);
    if printed_candidates != candidates {
        work.sheet.erratum(text!("calc.press-mandrel.misprint.t6"));
    }
    work.sheet.set("field", field.map(|field| &field.field));
    work.sheet.set("ei_um", field.map(|field| field.lower_um));
    work.sheet.set("es_um", field.map(|field| field.upper_um));
    let Some(field) = field else {
        [WEAR.key, PRESS_FORCE.key]
            .into_iter()
            .for_each(|key| work.sheet.set(key, Value::Null));
        let headline = text!(
            "calc.press-mandrel.no_field",
            needed = amount(needed, Micrometre)
        );
        work.sheet
            .fail(headline, [text!("calc.press-mandrel.no_field_advice")]);
        return Ok(());
    };

    work.terms.set("ei", field.lower_um, Micrometre);
    work.terms.set("es", field.upper_um, Micrometre);
    work.show(WEAR, "ei − ES − N_min");
    let step = Step::new(text!("calc.press-mandrel.greatest"), "N_max", Micrometre);
    work.show(step.keyed("max_interference_um"), GREATEST);
    let force = work.show(PRESS_FORCE, press_force("L", "N_max", "C_2"));
    let printed_need = (work.terms).value(LEAST_LOWER.replace("N_", "N′_"), Micrometre);
    if let Some(Zone {
        field, upper_um, ..
    }) = joint::choose(&printed_candidates, printed_need)
    {
        work.terms.set("es", *upper_um, Micrometre);
        let greatest = work.terms.value(GREATEST, Micrometre);
        work.terms.set("N′_max", greatest, Micrometre);
        work.sheet.set("as_printed_field", field);
        let printed = ("as_printed_force_n", "P′_max", Newton);
        let reason = text!("calc.press-mandrel.misprint.force", field);
        as_printed(work, printed, press_force("d", "N′_max", "C′_2"), reason);
    }
    let press = amount(force / 1000.0, Kilonewton);
    work.sheet.pass(text!(
        "calc.press-mandrel.chosen",
        size = field.callout(blank.bore),
        force = press
    ));

    let gripped = hole.upper_um + interference;
    let marks = [
        (hole.upper_um, gripped, "N_min"),
        (gripped, field.lower_um, "δ_a"),
        (hole.lower_um, field.upper_um, "N_max"),
    ];
    let fit = Fit {
        size_mm: blank.bore,
        hole: Some(hole),
        shaft: Some(field.clone()),
    };
    work.sheet.drawing(fit.diagram(&marks));
    shape::show(&blank, field, work)
}

/// Eq. 3.1 to 3.8: the interference in µm that the cut needs, by Lamé and as printed.
fn show_grip(values: &Values, work: &mut Working) -> Result<(Blank, f64)> {
    work.show(TORQUE, "k·P_z·D/(2·[1000])");
    let step = Step::new(text!("calc.press-mandrel.seat"), "L", Millimetre);
    let seat = work.show(step.keyed("seat_length_mm"), SEAT);
    work.show(PRESSURE, "2·[1000]·M/(π·d²·f·L)");
    let bore = values.number("bore_mm")?;
    let ratio = bore / values.number("outer_diameter_mm")?;
    let label = text!("calc.press-mandrel.chi", ratio = Text::fixed(ratio, 3));
    work.state(Step::new(label, "χ", One), joint::chi(ratio));
    if !(0.2..=0.8).contains(&ratio) {
        work.sheet.warn(text!("calc.press-mandrel.chi_outside"));
    }
    let ring = |outer, inner| format!("({outer}² + {inner}²)/({outer}² − {inner}²)");
    let (hollow, mandrel_ring) = if bore > 80.0 {
        let step = Step::new(text!("calc.press-mandrel.hollow"), "d_0", Millimetre);
        (
            work.show(step.keyed("hollow_diameter_mm"), "0.4·d"),
            ring("d", "d_0"),
        )
    } else {
        (0.0, "1".to_owned())
    };
    work.sheet.set("hollow_diameter_mm", hollow);
    let label = text!("calc.press-mandrel.c_mandrel");
    work.step(label, "C_1", One, mandrel_ring + " − μ_1");
    let label = text!("calc.press-mandrel.c_blank");
    work.step(label, "C_2", One, ring("D", "d") + " + μ_2");
    let elastic = |blank| format!("[1000]·p·d·{}", compliance(blank));
    let with_crushed = |elastic: &str| format!("{elastic} + 1.2·(Rz_1 + Rz_2)");
    let label = text!("calc.press-mandrel.elastic");
    work.step(label, "N_p", Micrometre, elastic("C_2"));
    let interference = work.show(INTERFERENCE, with_crushed("N_p"));

    let misprinted = work.terms.value(ring("D", "d") + " − μ_2", One);
    work.terms.set("C′_2", misprinted, One);
    let printed = ("as_printed_interference_um", "N′_min", Micrometre);
    let reason = text!("calc.press-mandrel.misprint.lame");
    as_printed(work, printed, with_crushed(&elastic("C′_2")), reason);
    Ok((Blank { bore, seat, hollow }, interference))
}

fn fields_table(candidates: &[Zone], needed: f64, chosen: Option<&Zone>) -> Table {
    let outcome = |zone: &Zone| match Some(zone) == chosen {
        true => text!("calc.press-mandrel.taken"),
        false => (zone.lower_um >= needed).into(),
    };
    Table::of(text!("calc.press-mandrel.fields"), candidates)
        .column(text!("calc.fit.field"), |zone| &zone.field)
        .column(column("es", Micrometre), |zone| signed(zone.upper_um))
        .column(column("ei", Micrometre), |zone| signed(zone.lower_um))
        .column(Text::Symbol("ei ≥ ei_min".to_owned()), outcome)
        .into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_variant_has_a_field_that_leaves_the_wear_allowance() {
        for given in CALCULATION.variants() {
            let sheet = CALCULATION.run(&given).unwrap();
            assert!(
                sheet.number("wear_um").is_some_and(|wear| wear >= 10.0),
                "{given}"
            );
        }
    }

    #[test]
    fn a_bore_too_coarse_for_every_field_is_an_answer() {
        let mut given = CALCULATION.example();
        given["bore_field"] = "H9".into();
        assert_eq!(CALCULATION.run(&given).unwrap().data["field"], Value::Null);
    }
}
