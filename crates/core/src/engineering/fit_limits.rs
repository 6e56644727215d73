//! The limit sizes and clearances of an ISO 286 fit.

use serde_json::json;

use super::iso286::{Fit, GREATEST_CLEARANCE, LEAST_CLEARANCE, Zone};
use super::working::signed;
use super::{Calculation, Headline};
use crate::message::{Result, Text};
use crate::quantity::Unit::{Micrometre, Millimetre};
use crate::sheet::{Input, Sheet, Table, Values, Working};

const SCOPE: &str = "calc.fit";
const GREATEST: Headline = Headline::new(SCOPE, "max_clearance_um", "S_max", Micrometre);
const LEAST: Headline = Headline::new(SCOPE, "min_clearance_um", "S_min", Micrometre);

pub static CALCULATION: Calculation = Calculation {
    example: || json!({"fit": "20H7/g6"}),
    headlines: &[GREATEST, LEAST],
    ..Calculation::usual(SCOPE, || vec![Input::text("fit")], work)
};

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let fit = Fit::parse(values.text("fit")?).map_err(|error| error.in_field("fit"))?;
    for (key, zone) in [("hole", &fit.hole), ("shaft", &fit.shaft)] {
        let Some(zone) = zone else { continue };
        let (upper, lower) = (zone.upper_um, zone.lower_um);
        sheet.set(
            key,
            json!({"field": zone.field, "upper_um": upper, "lower_um": lower}),
        );
    }
    let size = |zone: &Zone, deviation: f64| {
        let decimals = if zone.upper_um.fract() == 0.0 { 3 } else { 4 };
        Text::fixed(fit.size_mm + deviation / 1000.0, decimals)
    };
    let (in_um, in_mm) = (|it| Micrometre.heading(it), |it| Millimetre.heading(it));
    let table = Table::of(text!("calc.fit.limits"), fit.hole.iter().chain(&fit.shaft))
        .column(text!("calc.fit.field"), |it| &it.field)
        .column(in_um(text!("calc.fit.upper")), |it| signed(it.upper_um))
        .column(in_um(text!("calc.fit.lower")), |it| signed(it.lower_um))
        .column(in_um(text!("calc.fit.tolerance")), |it| {
            Text::from(it.upper_um - it.lower_um)
        })
        .column(in_mm(text!("calc.fit.largest")), |it| size(it, it.upper_um))
        .column(in_mm(text!("calc.fit.smallest")), |it| {
            size(it, it.lower_um)
        });
    sheet.table(table);
    if let Some(terms) = fit.deviations() {
        let mut work = Working::new(sheet, terms);
        let greatest = work.show(GREATEST, GREATEST_CLEARANCE);
        let least = work.show(LEAST, LEAST_CLEARANCE);
        let (kind, words) = match (least >= 0.0, greatest <= 0.0) {
            (true, _) => ("clearance", text!("calc.fit.clearance")),
            (_, true) => (
                "interference",
                text!("calc.fit.interference", least = -greatest, most = -least),
            ),
            _ => (
                "transition",
                text!(
                    "calc.fit.transition",
                    clearance = greatest,
                    interference = -least
                ),
            ),
        };
        sheet.set("kind", kind);
        sheet.note(words);
    }
    sheet.drawing(fit.diagram(&[]));
    Ok(())
}
