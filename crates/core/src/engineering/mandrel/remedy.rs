//! What would make a mandrel that has no solution work.

use serde_json::json;

use super::design::Design;
use crate::engineering::iso286::Fit;
use crate::engineering::runout_chain::{largest_within, round_down_to_standard};
use crate::engineering::working::amount;
use crate::message::Text;
use crate::quantity::Unit::{Micrometre, Millimetre};
use crate::sheet::Sheet;

/// Sliding fits, the easiest to make first.
const FITS: [&str; 6] = ["H8/h7", "H7/g6", "H7/h6", "H6/g5", "H6/h5", "H5/h4"];

/// Each change that would give a solution on its own; the same go to JSON as `remedies`.
pub fn advise(design: Design, tolerance: f64, sheet: &mut Sheet) -> Vec<Text> {
    let standard = |design: Design| {
        design
            .chain()
            .allowed(tolerance)
            .map(round_down_to_standard)
    };
    let in_um = |value: f64| amount(value, Micrometre);
    let mut advice = Vec::new();

    let at_overhang = |length| design.with(|design| design.overhang_mm = length);
    let longest = largest_within(tolerance, |length| at_overhang(length).chain().runout());
    if let Some(longest) = longest {
        // At the limit itself the mandrel would have to be perfect.
        let shorter = round_down_to_standard(0.8 * longest);
        advice.extend(standard(at_overhang(shorter)).map(|runout| {
            let limit = Text::fixed((longest * 10.0).floor() / 10.0, 1);
            text!(
                "calc.mandrel.remedy.overhang",
                limit,
                overhang = amount(shorter, Millimetre),
                runout = in_um(runout)
            )
        }));
    }

    let at_clearance = |clearance| design.with(|design| design.clearance_um = clearance);
    let widest = largest_within(tolerance, |clearance| {
        at_clearance(clearance).chain().runout()
    });
    let fit = design.bore_mm.and_then(|bore| {
        FITS.iter().find_map(|fields| {
            let (_, clearance) = Fit::parse(&format!("{bore}{fields}")).ok()?.clearances()?;
            Some((*fields, standard(at_clearance(clearance))?))
        })
    });
    advice.extend(widest.map(|widest| {
        text!(
            "calc.mandrel.remedy.clearance",
            limit = Text::fixed((widest * 10.0).floor() / 10.0, 1)
        )
    }));
    advice.extend(fit.map(|(fields, runout)| {
        text!(
            "calc.mandrel.remedy.fit",
            fit = fields,
            runout = in_um(runout)
        )
    }));

    let in_jaws = standard(design.with(|design| design.in_jaws = true));
    advice.extend(in_jaws.map(|runout| text!("calc.mandrel.remedy.jaws", runout = in_um(runout))));
    let with_collet = standard(design.with(|design| design.collet = true));
    advice.extend(
        with_collet.map(|runout| text!("calc.mandrel.remedy.collet", runout = in_um(runout))),
    );

    sheet.set("remedies", json!({
        "max_overhang_mm": longest, "max_clearance_um": widest, "fit": fit.map(|(fields, _)| fields),
        "standard_in_jaws_um": in_jaws, "standard_with_collet_um": with_collet,
    }));
    if advice.is_empty() {
        advice.push(text!("calc.mandrel.remedy.none"));
    }
    advice
}
