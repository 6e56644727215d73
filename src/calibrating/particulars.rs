//! What a calibration holds besides what was measured.

use serde_json::Value;

use crate::calibration::{ByChannel, Calibration};
use crate::message::Result;
use crate::quantity::Unit;
use crate::sheet::{Form, Input};
use crate::trace::AXES;

/// Percent. It also covers g differing from its standard value, by up to 0.3 %.
pub(super) const USUAL_TOLERANCE: f64 = 0.5;

#[derive(Debug, Clone, Default)]
pub struct Particulars {
    pub name: String,
    pub device: Option<String>,
    pub simulated: bool,
    /// The rated loads, in N and N·m, by axis.
    pub ranges: ByChannel,
    /// How far the true loads may be from the stated ones.
    pub tolerance_percent: f64,
    /// A table per axis instead of the matrix.
    pub piecewise: bool,
}

impl Particulars {
    pub fn form() -> Form {
        let ranges = AXES.map(|(axis, unit)| Input::positive(axis, "", unit).optional());
        let inputs = vec![
            Input::text("name").default("УДМ-600"),
            Input::number("tolerance_percent", "", Unit::Percent)
                .within(0.0, 20.0)
                .default(USUAL_TOLERANCE),
            Input::group("ranges", ranges.to_vec()).optional(),
            Input::flag("piecewise").advanced(),
        ];
        Form::new("calibrate", inputs)
    }

    /// From the fields of [`Self::form`].
    pub fn new(given: &Value) -> Result<Self> {
        let values = Self::form().check(given)?;
        let ranges = values.group("ranges").unwrap_or_default();
        let range = |(axis, _): &(&str, _)| Some((axis.to_string(), ranges.optional_number(axis)?));
        Ok(Self {
            name: values.text("name")?.chars().take(200).collect(),
            ranges: AXES.iter().filter_map(range).collect(),
            tolerance_percent: values.number("tolerance_percent")?,
            piecewise: values.flag("piecewise"),
            ..Self::default()
        })
    }

    /// A calibration made today, with no axes as yet.
    pub(super) fn blank(&self) -> Calibration {
        Calibration {
            name: self.name.clone(),
            date: chrono::Local::now().date_naive(),
            simulated: self.simulated,
            device: self.device.clone(),
            raw_unit: None,
            zero: ByChannel::new(),
            axes: Default::default(),
            points: None,
        }
    }
}
