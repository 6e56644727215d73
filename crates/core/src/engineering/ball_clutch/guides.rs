//! The chuck's axial compensation: its guides and travel (Maslov, lab 2, eq. 1 to 4).

use crate::engineering::working::as_printed;
use crate::formula::Formula;
use crate::message::Result;
use crate::quantity::Unit::{Degree, Millimetre, MillimetrePerRevolution, One};
use crate::sheet::{Input, Values, Working};

/// Three optional groups, each of which adds one result.
pub fn inputs() -> [Input; 3] {
    [
        ("grooves", groove_inputs()),
        ("travel", travel_inputs()),
        ("guide", guide_inputs()),
    ]
    .map(|(key, inputs)| Input::group(key, inputs).optional())
}

fn groove_inputs() -> Vec<Input> {
    vec![
        Input::count("count", "h", 1).usually(1.0, 12.0),
        Input::number("angle_deg", "α", Degree)
            .within(0.0, 89.0)
            .usually(0.0, 75.0),
    ]
}

fn travel_inputs() -> Vec<Input> {
    vec![
        Input::positive("thread_mm", "d_t", Millimetre).usually(1.0, 100.0),
        Input::positive("pitch_mm", "s", Millimetre).usually(0.2, 8.0),
        Input::positive("feed_error_mm", "ΔS", MillimetrePerRevolution).usually(0.002, 1.0),
    ]
}

fn guide_inputs() -> Vec<Input> {
    let error = |key, symbol| Input::non_negative(key, symbol, Millimetre).usually(0.0, 2.0);
    vec![
        Input::positive("clearance_mm", "Δ_g", Millimetre).usually(0.002, 1.0),
        Input::positive("overhang_mm", "l_b", Millimetre).usually(5.0, 1000.0),
        Input::positive("allowed_shift_mm", "Δ_s", Millimetre).usually(0.3, 0.8),
        error("hole_offset_mm", "Δ_h"),
        error("runout_mm", "Δ_0"),
        Input::positive("runout_factor", "c", One)
            .usually(0.5, 200.0)
            .optional()
            .advanced(),
    ]
}

/// `work` knows the set torque M_0 and a ball's allowed load R_k.
pub fn show(values: &Values, work: &mut Working) -> Result<()> {
    if inputs().iter().any(|input| values.has(&input.key)) {
        work.sheet.heading(text!("calc.ball-clutch.compensation"));
    }
    if let Ok(grooves) = values.group("grooves") {
        // Eq. 2.
        work.take(&groove_inputs(), &grooves);
        work.show(super::GROOVE_RADIUS, "[1000]·M_0/(h·R_k·cos(α))");
    }
    if let Ok(travel) = values.group("travel") {
        // Eq. 3 and 4: the error of feed gathers over a thread one and a half diameters long.
        work.take(&travel_inputs(), &travel);
        work.show(super::TRAVEL, "1.5·d_t·ΔS/s");
        let printed = ("as_printed_travel_mm", "F′", Millimetre);
        let formula = Formula::from("(1.5·d_t)²·ΔS/s").empirical();
        let reason = text!("calc.ball-clutch.misprint.travel");
        as_printed(work, printed, formula, reason);
    }
    match values.group("guide") {
        Ok(guide) => show_guide_length(&guide, work).map_err(|error| error.in_field("guide")),
        Err(_) => Ok(()),
    }
}

/// Eq. 1, with its 144 read as 1.44 unless the user says otherwise.
fn show_guide_length(guide: &Values, work: &mut Working) -> Result<()> {
    work.terms.set("c", 1.44, One);
    work.take(&guide_inputs(), guide);
    let label = text!("calc.ball-clutch.play");
    work.step(label, "Δ_p", Millimetre, "Δ_h + 2·Δ_0");
    if work.terms.value("2·Δ_s − Δ_p − √(c)·Δ_0", Millimetre) <= 0.0 {
        return Err(fault!("calc.ball-clutch.no_room").in_field("allowed_shift_mm"));
    }
    let length = |factor| format!("1.2·Δ_g·l_b/√((2·Δ_s − Δ_p)² − {factor}·Δ_0²)");
    work.show(super::GUIDE_LENGTH, length("c"));
    let printed = ("as_printed_guide_mm", "l′", Millimetre);
    let reason = text!("calc.ball-clutch.misprint.guide");
    as_printed(work, printed, length("144"), reason);
    Ok(())
}
