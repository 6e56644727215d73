//! The list of a bench's calibrations.

use serde_json::{Value, json};

use super::certificate::device_of;
use crate::message::{Lang, Text};
use crate::sheet::{Sheet, Table};
use crate::store::CalibrationFile;

/// The calibrations as a table, and as an array for programs.
pub fn listing(stored: &[CalibrationFile], lang: Lang) -> (Sheet, Value) {
    let mut sheet = Sheet::new(text!("calibrate.list"));
    let headings = [
        text!("calibrate.file"),
        text!("calibrate.instrument"),
        text!("calibrate.device"),
        text!("calibrate.axes"),
        text!("calibrate.in_use"),
    ];
    let mut table = Table::new(Text::empty(), headings);
    let mut entries = Vec::new();
    for entry in stored {
        match &entry.calibration {
            Ok(calibration) => {
                let axes: Vec<&str> = calibration.calibrated().map(|axis| axis.0).collect();
                let in_use = entry.is_in_use(stored);
                table.row([
                    entry.file.as_str().into(),
                    calibration.label().into(),
                    device_of(calibration).into(),
                    axes.join(", ").as_str().into(),
                    in_use.then(|| text!("form.yes")).into(),
                ]);
                let old = calibration.age_warning(chrono::Local::now().date_naive());
                entries.push(json!({
                    "file": entry.file, "name": calibration.name, "date": calibration.date,
                    "device": calibration.device, "simulated": calibration.simulated,
                    "axes": axes, "in_use": in_use, "old": old.is_some(),
                }));
                old.into_iter()
                    .filter(|_| in_use)
                    .for_each(|old| sheet.warn(old));
            }
            Err(error) => {
                sheet.warn(text!("calibration.skipped", cause = error.text()));
                entries.push(json!({"file": entry.file, "error": error.text().render(lang)}));
            }
        }
    }
    match table.rows.is_empty() {
        true => sheet.paragraph(text!("calibrate.none_yet")),
        false => sheet.table(table),
    }
    (sheet, entries.into())
}
