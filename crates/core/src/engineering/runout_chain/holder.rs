//! The links of a tool holder in its spindle, built from Maslov's tables 3 to 6.

use super::Link;
use crate::engineering::holder_tables::{
    COLLET_CONE, CYLINDER_SCATTER, Cone, MORSE_TAPER, SHANK_TILTS, STEEP_TAPER, TAPER_GRADES,
};
use crate::engineering::lookup::{choice_of, chosen};
use crate::message::Result;
use crate::quantity::Unit::{Micrometre, Millimetre};
use crate::sheet::{Input, Values};

const TAPERS: [(&str, Cone); 2] = [("7:24", STEEP_TAPER), ("morse", MORSE_TAPER)];
/// The lengths in mm over which the book states tilts.
const SPINDLE_GAUGE: f64 = 300.0;
const JOINT_GAUGE: f64 = 100.0;

pub fn inputs() -> Vec<Input> {
    let runout = |key| {
        Input::non_negative(key, "", Micrometre)
            .usually(0.0, 200.0)
            .optional()
            .advanced()
    };
    vec![
        choice_of("taper", &TAPERS),
        Input::choice("taper_grade", TAPER_GRADES),
        Input::positive("overhang_mm", "", Millimetre).usually(5.0, 2000.0),
        Input::choice("collet_grade", TAPER_GRADES.into_iter().skip(2)).optional(),
        Input::positive("collet_overhang_mm", "", Millimetre)
            .usually(5.0, 1000.0)
            .optional(),
        choice_of("shank_grade", &SHANK_TILTS).optional(),
        Input::positive("shank_overhang_mm", "", Millimetre)
            .usually(5.0, 1000.0)
            .optional(),
        runout("spindle_tilt_um"),
        runout("spindle_runout_um"),
        runout("body_runout_um"),
        runout("collet_runout_um"),
    ]
}

/// Runouts that are not given, and the K of the links that table 3 lacks, are those of table 6.
pub fn links(holder: &Values) -> Result<Vec<Link>> {
    let given = |key, usual| holder.optional_number(key).unwrap_or(usual);
    let tilt = |cone: Cone, key| {
        cone.tilt_um(holder.text(key)?)
            .map_err(|error| error.in_field(key))
    };
    let overhang = holder.number("overhang_mm")?;
    let ratio = |key| match holder.number(key)? {
        length if length > overhang => {
            Err(fault!("calc.runout-chain.joint_inside_spindle").in_field(key))
        }
        length => Ok(length / JOINT_GAUGE),
    };
    let taper = chosen(holder, "taper", &TAPERS)?;
    let mut links = Vec::new();
    let mut link = |name, runout: f64, k, a| links.push(Link::new(name, runout, k, a));
    let (runout, a) = (given("spindle_tilt_um", 2.0), overhang / SPINDLE_GAUGE);
    link(text!("calc.chain.spindle_tilt"), runout, 1.1, a);
    let runout = given("spindle_runout_um", 8.0);
    link(text!("calc.chain.spindle_runout"), runout, 1.17, 1.0);
    let (runout, a) = (tilt(taper, "taper_grade")?, overhang / JOINT_GAUGE);
    link(text!("calc.chain.taper_tilt"), runout, taper.scatter, a);
    let runout = given("body_runout_um", 10.0);
    link(text!("calc.chain.body_runout"), runout, 1.14, 1.0);
    if holder.has_any(&["shank_grade", "shank_overhang_mm"]) {
        let runout = 2.0 * chosen(holder, "shank_grade", &SHANK_TILTS)?;
        let a = ratio("shank_overhang_mm")?;
        link(text!("calc.chain.shank_tilt"), runout, CYLINDER_SCATTER, a);
    }
    if holder.has_any(&["collet_grade", "collet_overhang_mm", "collet_runout_um"]) {
        let (runout, k) = (tilt(COLLET_CONE, "collet_grade")?, COLLET_CONE.scatter);
        let a = ratio("collet_overhang_mm")?;
        link(text!("calc.chain.collet_tilt"), runout, k, a);
        let (runout, k) = (given("collet_runout_um", 10.0), CYLINDER_SCATTER);
        link(text!("calc.chain.collet_runout"), runout, k, 1.0);
    }
    Ok(links)
}
