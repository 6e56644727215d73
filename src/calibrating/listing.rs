//! The list of a bench's calibrations.

use serde_json::{Value, json};

use super::certificate::device_of;
use crate::calibration::Calibration;
use crate::message::{Lang, Text};
use crate::sheet::{Sheet, Table};
use crate::store::CalibrationFile;

/// The calibrations as a table, and as an array for programs.
pub fn listing(stored: &[CalibrationFile], lang: Lang) -> (Sheet, Value) {
    let mut sheet = Sheet::new(text!("calibrate.list"));
    let sound = stored
        .iter()
        .filter_map(|it| Some((it, it.calibration.as_ref().ok()?)));
    let axes = |it: &Calibration| Vec::from_iter(it.calibrated().map(|axis| axis.0));
    let in_use = |entry: &CalibrationFile| entry.is_in_use(stored).then(|| text!("form.yes"));
    let table = Table::of(Text::empty(), sound)
        .column(text!("calibrate.file"), |(entry, _)| &entry.file)
        .column(text!("calibrate.instrument"), |(_, it)| it.label())
        .column(text!("calibrate.device"), |(_, it)| device_of(it))
        .column(text!("calibrate.axes"), |(_, it)| axes(it).join(", "))
        .column(text!("calibrate.in_use"), |(entry, _)| in_use(entry));
    let mut entries = Vec::new();
    for entry in stored {
        match &entry.calibration {
            Ok(calibration) => {
                let in_use = entry.is_in_use(stored);

                let old = calibration.age_warning(chrono::Local::now().date_naive());
                entries.push(json!({
                    "file": entry.file, "name": calibration.name, "date": calibration.date,
                    "device": calibration.device, "simulated": calibration.simulated,
                    "axes": axes(calibration), "in_use": in_use, "old": old.is_some(),
                }));
                if let Some(old) = old.filter(|_| in_use) {
                    sheet.warn(old);
                }
            }
            Err(error) => {
                sheet.warn(text!("calibration.skipped", cause = error.text()));
                entries.push(json!({"file": entry.file, "error": error.text().render(lang)}));
            }
        }
    }
    sheet.table_or(table, text!("calibrate.none_yet"));
    (sheet, entries.into())
}
