//! The limit sizes and clearances of an ISO 286 fit.

use serde_json::json;

use super::iso286::{Fit, GREATEST_CLEARANCE, LEAST_CLEARANCE};
use super::working::signed;
use super::{Calculation, Headline};
use crate::message::{Result, Text};
use crate::quantity::Unit::{Micrometre, Millimetre};
use crate::sheet::{Input, Sheet, Table, Values, Working};

const SCOPE: &str = "calc.fit";
const GREATEST: Headline = Headline::new(SCOPE, "max_clearance_um", "S_max", Micrometre);
const LEAST: Headline = Headline::new(SCOPE, "min_clearance_um", "S_min", Micrometre);

pub static CALCULATION: Calculation = Calculation {
    name: "fit",
    scope: SCOPE,
    inputs: || vec![Input::text("fit")],
    variants: Vec::new,
    example: || json!({"fit": "20H7/g6"}),
    headlines: &[GREATEST, LEAST],
    work,
    supplement: None,
};

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let fit = Fit::parse(values.text("fit")?).map_err(|error| error.in_field("fit"))?;
    let headings = [
        text!("calc.fit.field"),
        Micrometre.heading(text!("calc.fit.upper")),
        Micrometre.heading(text!("calc.fit.lower")),
        Micrometre.heading(text!("calc.fit.tolerance")),
        Millimetre.heading(text!("calc.fit.largest")),
        Millimetre.heading(text!("calc.fit.smallest")),
    ];
    let mut table = Table::new(text!("calc.fit.limits"), headings);
    for (key, zone) in [("hole", &fit.hole), ("shaft", &fit.shaft)] {
        let Some(zone) = zone else { continue };
        let (upper, lower) = (zone.upper_um, zone.lower_um);
        let decimals = if upper.fract() == 0.0 { 3 } else { 4 };
        let size = |deviation: f64| Text::fixed(fit.size_mm + deviation / 1000.0, decimals);
        let cells = [
            Text::from(&zone.field),
            signed(upper),
            signed(lower),
            (upper - lower).into(),
            size(upper),
            size(lower),
        ];
        table.row(cells.map(Into::into));
        sheet.set(
            key,
            json!({"field": zone.field, "upper_um": upper, "lower_um": lower}),
        );
    }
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
