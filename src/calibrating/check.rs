//! The quick check: does a calibration still read a known weight right?

use super::loading::Loading;
use super::particulars::USUAL_TOLERANCE;
use crate::calibration::Calibration;
use crate::message::{Result, Text};
use crate::quantity::{Measured, Source};
use crate::sheet::{Sheet, Tone};
use crate::store::CalibrationStore;
use crate::trace::find_channel;

/// A share of the load, allowed to a calibration that states no uncertainty of its own.
const UNSTATED_ALLOWANCE: f64 = 0.02;

/// Checks `calibration`, or else the one in force for the loading's device. It holds if no plateau
/// is off by more than the 95 % uncertainty of the calibration and the weight together.
pub fn check(
    loading: &Loading,
    calibration: Option<Calibration>,
    calibrations: &CalibrationStore,
) -> Result<Sheet> {
    let (axis, unit) = (loading.weights.axis, loading.weights.unit);
    let origin = loading.about.origin(&loading.channels);
    let calibration = calibration.or_else(|| calibrations.current(&origin).calibration);
    let calibration = calibration.ok_or_else(|| fault!("calibrate.check.nothing"))?;
    calibration.fits(&origin)?;
    let Some(stated) = calibration.axes.get(axis).map(|axis| axis.uncertainty) else {
        return Err(fault!("calibrate.check.no_axis", axis));
    };
    let own = find_channel(&origin.channels, axis)?;
    let zero = vec![0.0; origin.channels.len()];
    let converter = calibration.converter(&origin.channels, Some(&zero))?;
    let mut readings = Vec::new();
    for step in &loading.steps {
        let mut scan = step.above_zero.clone();
        converter.apply_scan(&mut scan);
        let allowed = stated.map_or(UNSTATED_ALLOWANCE * step.load.abs(), |stated| {
            let weight = step.load * USUAL_TOLERANCE / 100.0 / 3f64.sqrt();
            let both = stated.at(step.load).hypot(weight);
            Measured::new(0.0)
                .with(Source::Calibration, both)
                .expanded()
        });
        readings.push((step.load, scan[own], allowed));
    }
    // A weight hung the other way round is as good a check, so sizes are compared.
    let error = |(load, reading, _): &(f64, f64, f64)| reading.abs() - load.abs();
    let excess = |it: &&(f64, f64, f64)| (error(it) / it.2).abs();
    let worst = readings
        .iter()
        .max_by(|a, b| excess(a).total_cmp(&excess(b)));
    let Some(worst @ &(load, reading, allowed)) = worst.filter(|it| it.1.is_finite()) else {
        return Err(fault!("calibrate.check.saturated"));
    };
    let holds = error(worst).abs() <= allowed;
    let percent = |value: f64| 100.0 * value / load.abs();
    let mut sheet = Sheet::new(text!("calibrate.check.title", axis));
    let outcome = text!(
        "calibrate.check.outcome",
        load = unit.after(Text::significant(load, 4)),
        reading = unit.after(Text::significant(reading, 4)),
        error = Text::fixed(percent(error(worst)), 2),
        allowed = Text::fixed(percent(allowed), 2)
    );
    match holds {
        true => sheet.verdict(Tone::Good, text!("calibrate.check.holds"), vec![outcome]),
        false => {
            let advice = vec![outcome, text!("calibrate.check.advice")];
            sheet.fail(text!("calibrate.check.fails"), advice);
        }
    }
    sheet.fact(text!("uncertainty.calibration"), calibration.label());
    let opposite = (load * reading < 0.0).then(|| text!("calibrate.check.opposite"));
    let unstated = (stated.is_none()).then(|| text!("calibrate.check.unstated"));
    let remarks = [opposite, unstated].into_iter().flatten();
    (remarks.chain(loading.warnings())).for_each(|remark| sheet.warn(remark));
    sheet.plot(loading.plot.clone());
    sheet.set("holds", holds);
    sheet.set("load", load);
    sheet.set("reading", reading);
    sheet.set("error_percent", percent(error(worst)));
    sheet.set("allowed_percent", percent(allowed));
    Ok(sheet)
}
