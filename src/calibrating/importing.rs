//! Imports a calibration: out of TenzoDin's `settings.ini`, or a file of our own.

use std::collections::HashMap;

use serde_json::Value;

use super::build::table_axis;
use super::particulars::Particulars;
use crate::calibration::{Axis, Calibration};
use crate::message::{Result, Text};
use crate::quantity::{Unit, parse_number};
use crate::sheet::{Form, Input};

/// The digitiser's channels, in its own order.
const CHANNELS: [(&str, Unit); 4] = [
    ("Pz", Unit::Newton),
    ("Py", Unit::Newton),
    ("Px", Unit::Newton),
    ("M", Unit::NewtonMetre),
];
/// As the `tenzodin` driver describes its device.
const TENZODIN_DEVICE: &str = "TenzoDin";
const SECTION: &str = "machine_tenso_calib_tenso_channel_%0";
const MOST_POINTS: f64 = 1000.0;

/// TenzoDin's file names no units, so its user must.
pub fn import_form() -> Form {
    let inputs = vec![
        Input::choice("force_unit", ["N", "kgf", "kN"]).optional(),
        Input::choice("torque_unit", ["N·m", "kgf·m", "kgf·cm"]).optional(),
    ];
    Form::new("calibrate", inputs)
}

/// `units` holds the fields of [`import_form`].
pub fn import(text: &str, units: &Value) -> Result<Calibration> {
    let is_ours = |line: &str| line.split('=').next().map(str::trim) == Some("format");
    match text.lines().any(is_ours) {
        true => Calibration::from_toml(text),
        false => from_tenzodin(text, units),
    }
}

/// An axis that still has TenzoDin's stock table, in which load equals counts, stays uncalibrated.
fn from_tenzodin(settings: &str, units: &Value) -> Result<Calibration> {
    let particulars = Particulars {
        name: "TenzoDin".to_owned(),
        device: Some(TENZODIN_DEVICE.to_owned()),
        ..Particulars::default()
    };
    let mut calibration = particulars.blank();
    let mut sections = 0;
    for (number, (name, target)) in CHANNELS.into_iter().enumerate() {
        let title = format!("[{SECTION}{number}]");
        let Some(section) = Section::find(settings, &title) else {
            continue;
        };
        sections += 1;
        let place = || Text::from(format!("{name}, {title}"));
        let read = section.axis().map_err(|error| error.within(place()));
        if let Some((mut axis, zero)) = read? {
            let key = if name == "M" {
                "torque_unit"
            } else {
                "force_unit"
            };
            let factor = units[key]
                .as_str()
                .and_then(|unit| super::weights::factor(unit, target));
            let factor = factor
                .ok_or_else(|| fault!("calibrate.tenzodin.unit", axis = name).in_field(key))?;
            axis.table.iter_mut().for_each(|point| point[1] *= factor);
            calibration.axes.insert(name.to_owned(), axis);
            calibration.zero.insert(name.to_owned(), zero);
        }
    }
    match (sections, calibration.axes.len()) {
        (0, _) => Err(fault!("calibrate.tenzodin.not_settings")),
        (_, 0) => Err(fault!("calibrate.tenzodin.stock")),
        _ => Ok(calibration),
    }
}

struct Section<'a>(HashMap<&'a str, &'a str>);

impl<'a> Section<'a> {
    fn find(settings: &'a str, title: &str) -> Option<Self> {
        let mut lines = settings.lines().map(str::trim);
        lines.find(|line| line.eq_ignore_ascii_case(title))?;
        let entries = lines
            .take_while(|line| !line.starts_with('['))
            .filter_map(|line| line.split_once('='))
            .map(|(key, value)| (key.trim(), value.trim().trim_matches('"')));
        Some(Self(entries.collect()))
    }

    fn number(&self, key: &str, unstated: Option<f64>) -> Result<f64> {
        let number = match self.0.get(key).copied() {
            None => unstated.ok_or_else(|| fault!("form.required")),
            Some("true") if key == "invert_adc" => Ok(1.0),
            Some("false") if key == "invert_adc" => Ok(0.0),
            Some(typed) => parse_number(typed).ok_or_else(|| fault!("form.not_number", typed)),
        };
        number.map_err(|error| error.in_field(key))
    }

    fn axis(&self) -> Result<Option<(Axis, f64)>> {
        let count = self.number("num_points", None)?.min(MOST_POINTS) as usize;
        let point = |index| {
            let counts = self.number(&format!("adc_values_{index}"), None)?;
            Ok([
                counts,
                self.number(&format!("normal_values_{index}"), None)?,
            ])
        };
        let points: Vec<[f64; 2]> = (0..count).map(point).collect::<Result<_>>()?;
        if points.iter().all(|[counts, load]| counts == load) {
            return Ok(None);
        }
        let offset = self.number("value_zero_offset", Some(0.0))?;
        let inverted = self.number("invert_adc", Some(0.0))? != 0.0;
        let sign = if inverted { -1.0 } else { 1.0 };
        let table = points
            .iter()
            .map(|[counts, load]| [sign * counts, load - offset]);
        table_axis(table.collect())
            .map(Some)
            .ok_or_else(|| fault!("calibrate.tenzodin.not_monotonic"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::Channel;

    fn section(channel: usize, points: &[(i32, i32)], rest: &str) -> String {
        let lines = points.iter().enumerate().map(|(index, (counts, load))| {
            format!("adc_values_{index}={counts}\r\nnormal_values_{index}={load}\r\n")
        });
        let (count, lines) = (points.len(), lines.collect::<String>());
        format!("[{SECTION}{channel}]\r\nnum_points={count}\r\n{lines}{rest}\r\n")
    }

    fn imported(settings: &str) -> Result<Calibration> {
        let units = serde_json::json!({"force_unit": "N", "torque_unit": "кгс·м"});
        import(settings, &units)
    }

    #[test]
    fn loads_come_out_as_tenzodin_shows_them_on_the_right_axes() {
        let settings = [
            section(
                0,
                &[(1000, 0), (2000, 50), (4000, 250)],
                "value_zero_offset=5",
            ),
            section(1, &[(-900, 0), (-800, 10)], "invert_adc=1"),
            section(2, &[(0, 0), (1, 1)], ""),
            section(3, &[(0, 0), (100, 1)], ""),
        ];
        let calibration = imported(&settings.concat()).unwrap();
        let mut scan = [77.0, 700.0, 3000.0, -100.0];
        let converter = calibration.converter(&Channel::raw_axes(), None).unwrap();
        converter.apply_scan(&mut scan);
        assert_eq!(scan, [77.0, 20.0, 145.0, -9.80665]);
        assert!(!calibration.axes.contains_key("Px"));
    }

    #[test]
    fn what_is_no_calibration_is_refused_with_its_place() {
        let half_edited = section(1, &[(500, 0), (900, 40), (2, 2)], "");
        let mistyped = section(0, &[(0, 0), (5, 1)], "value_zero_offset=x");
        for (settings, said) in [
            ("[serial_connection]", "TenzoDin"),
            (&section(0, &[(0, 0), (1, 1)], ""), "stock"),
            (&half_edited, "Py"),
            (&mistyped, "value_zero_offset"),
        ] {
            let error = imported(settings).unwrap_err().to_string();
            assert!(error.contains(said), "{error}");
        }
    }
}
