//! The chuck's axial compensation: its guides and travel (Maslov, lab 2, eq. 1 to 4).

use crate::engineering::working::{as_printed, given_terms, show};
use crate::message::Result;
use crate::quantity::Unit::{Degree, Millimetre, MillimetrePerRevolution, One};
use crate::sheet::{Input, Sheet, Step, Values};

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
        Input::number("count", "h", One).at_least(1.0).whole(),
        Input::number("angle_deg", "α", Degree)
            .at_least(0.0)
            .at_most(89.0),
    ]
}

fn travel_inputs() -> Vec<Input> {
    vec![
        Input::positive("thread_mm", "d_t", Millimetre),
        Input::positive("pitch_mm", "s", Millimetre),
        Input::positive("feed_error_mm", "ΔS", MillimetrePerRevolution),
    ]
}

fn guide_inputs() -> Vec<Input> {
    let error = |key, symbol| Input::number(key, symbol, Millimetre).at_least(0.0);
    vec![
        Input::positive("clearance_mm", "Δ_g", Millimetre),
        Input::positive("overhang_mm", "l_b", Millimetre),
        Input::positive("allowed_shift_mm", "Δ_s", Millimetre).usually(0.3, 0.8),
        error("hole_offset_mm", "Δ_h"),
        error("runout_mm", "Δ_0"),
        Input::positive("runout_factor", "c", One)
            .optional()
            .advanced(),
    ]
}

pub fn work(values: &Values, torque_nm: f64, ball_load_n: f64, sheet: &mut Sheet) -> Result<()> {
    if inputs().iter().any(|input| values.has(input.key)) {
        sheet.heading(text!("calc.ball-clutch.compensation"));
    }
    if let Ok(grooves) = values.group("grooves") {
        show_groove_radius(&grooves, torque_nm, ball_load_n, sheet)?;
    }
    if let Ok(travel) = values.group("travel") {
        show_travel(&travel, sheet)?;
    }
    match values.group("guide") {
        Ok(guide) => show_guide_length(&guide, sheet).map_err(|error| error.in_field("guide")),
        Err(_) => Ok(()),
    }
}

/// Eq. 2, r ≥ M/(h·R_k·cos α).
fn show_groove_radius(
    grooves: &Values,
    torque: f64,
    ball_load: f64,
    sheet: &mut Sheet,
) -> Result<()> {
    let radius = 1000.0 * torque
        / (grooves.number("count")? * ball_load * grooves.number("angle_deg")?.to_radians().cos());
    let mut terms = given_terms(&groove_inputs(), grooves);
    terms.extend([("M_0", torque), ("R_k", ball_load)]);
    super::GROOVE_RADIUS.show(sheet, radius, "1000·{M_0}/({h}·{R_k}·cos({α}°))", &terms);
    Ok(())
}

/// Eq. 3 and 4: the error of feed gathers over a thread one and a half diameters long.
fn show_travel(travel: &Values, sheet: &mut Sheet) -> Result<()> {
    let depth = 1.5 * travel.number("thread_mm")?;
    let length = depth * travel.number("feed_error_mm")? / travel.number("pitch_mm")?;
    let terms = given_terms(&travel_inputs(), travel);
    super::TRAVEL.show(sheet, length, "1.5·{d_t}·{ΔS}/{s}", &terms);
    let printed = Step::new(text!("calc.as_printed"), "F′", depth * length, Millimetre)
        .formula("(1.5·{d_t})²·{ΔS}/{s}", &terms);
    as_printed(
        sheet,
        "as_printed_travel_mm",
        printed,
        text!("calc.ball-clutch.misprint.travel"),
    );
    Ok(())
}

/// Eq. 1, with its 144 read as 1.44 unless the user says otherwise.
fn show_guide_length(guide: &Values, sheet: &mut Sheet) -> Result<()> {
    let (runout, factor) = (
        guide.number("runout_mm")?,
        guide.optional_number("runout_factor").unwrap_or(1.44),
    );
    let play = guide.number("hole_offset_mm")? + 2.0 * runout;
    let room = 2.0 * guide.number("allowed_shift_mm")? - play;
    if room <= factor.sqrt() * runout {
        return Err(fault!("calc.ball-clutch.no_room").in_field("allowed_shift_mm"));
    }
    let moment = 1.2 * guide.number("clearance_mm")? * guide.number("overhang_mm")?;
    let length = |factor: f64| moment / (room * room - factor * runout * runout).sqrt();
    let mut terms = given_terms(&guide_inputs(), guide);
    terms.extend([("Δ_p", play), ("c", factor)]);
    show(
        sheet,
        (text!("calc.ball-clutch.play"), "Δ_p", Millimetre),
        play,
        "{Δ_h} + 2·{Δ_0}",
        &terms,
    );
    let formula = "1.2·{Δ_g}·{l_b}/√((2·{Δ_s} − {Δ_p})² − {c}·{Δ_0}²)";
    super::GUIDE_LENGTH.show(sheet, length(factor), formula, &terms);
    let printed = Step::new(text!("calc.as_printed"), "l′", length(144.0), Millimetre)
        .formula(formula.replace("{c}", "144"), &terms);
    as_printed(
        sheet,
        "as_printed_guide_mm",
        printed,
        text!("calc.ball-clutch.misprint.guide"),
    );
    Ok(())
}
