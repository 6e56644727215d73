//! The known weights that one axis is loaded with, and which plateau each of them made.

use serde_json::Value;

use super::build::axis_named;
use crate::message::{Result, Text};
use crate::quantity::{STANDARD_GRAVITY, Unit};
use crate::sheet::{Form, Input};
use crate::trace::AXES;

const UNITS: [&str; 7] = ["kg", "kgf", "N", "kN", "N·m", "kgf·m", "kgf·cm"];
const SIDES: [&str; 7] = ["none", "+Px", "-Px", "+Py", "-Py", "+Pz", "-Pz"];
const MOST_WEIGHTS: usize = 20;
/// A plateau may miss its weight by this share of the distance to the next weight.
const MISS: f64 = 0.25;

#[derive(Debug, Clone, PartialEq)]
pub struct Weights {
    pub axis: &'static str,
    /// N or N·m.
    pub unit: Unit,
    /// The total load at each step, of one sign and by rising size.
    pub loads: Vec<f64>,
    /// One weight on an arm is a force as well as a torque: its axis, and its newtons per N·m.
    pub side: Option<(&'static str, f64)>,
    /// The weights in the unit that their user hangs them in.
    typed: Text,
}

/// What a load in a unit as typed is multiplied by to give `target`. A mass stands for its weight.
pub(super) fn factor(unit: &str, target: Unit) -> Option<f64> {
    match (Unit::parse(unit)?, target) {
        (Unit::Kilogram, Unit::Newton) => Some(STANDARD_GRAVITY),
        (unit, target) => unit.factor_to(target),
    }
}

impl Weights {
    pub fn form() -> Form {
        let inputs = vec![
            Input::choice("axis", AXES.map(|(name, _)| name)),
            Input::choice("unit", UNITS),
            Input::positive("arm_mm", "", Unit::Millimetre).optional(),
            Input::choice("arm_force", SIDES).default("none"),
            Input::number("weights", "", Unit::One).repeated(1, MOST_WEIGHTS),
        ];
        Form::new("calibrate", inputs)
    }

    /// From the fields of [`Self::form`], where the unit may also be spelled in Russian.
    pub fn new(given: &Value) -> Result<Self> {
        let mut given = given.clone();
        if let Some(unit) = given["unit"].as_str().and_then(Unit::parse) {
            given["unit"] = unit.symbol().into();
        }
        let values = Self::form().check(&given).map_err(|mut error| {
            if (error.field.as_ref()).is_some_and(|field| field.starts_with("weights.")) {
                error.message = error.message.then("; ").then(text!("calibrate.semicolons"));
            }
            error
        })?;
        let (axis, unit) = axis_named(values.text("axis")?)?;
        let typed_unit = values.text("unit")?;
        let listed = Text::join(values.numbers("weights"), "; ");
        let mut typed = listed.then("\u{a0}").then(Unit::text_of(typed_unit));
        let arm_mm = || {
            let given = values.optional_number("arm_mm");
            given.ok_or_else(|| fault!("calibrate.arm_needed").in_field("arm_mm"))
        };
        let factor = match (factor(typed_unit, unit), factor(typed_unit, Unit::Newton)) {
            (Some(direct), _) => direct,
            (None, Some(to_newtons)) => {
                typed = typed.then(" × ").then(Unit::Millimetre.after(arm_mm()?));
                to_newtons * (arm_mm()? / 1000.0)
            }
            (None, None) => {
                let unit = Unit::text_of(typed_unit);
                return Err(fault!("calibrate.wrong_unit", unit, axis));
            }
        };
        // Listing the way down too, or the empty hanger, is natural and means the same.
        let mut loads: Vec<f64> = (values.numbers("weights").iter())
            .filter(|weight| **weight != 0.0)
            .map(|weight| weight * factor)
            .collect();
        loads.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        loads.dedup();
        let sign = loads.first().map(|load| load.signum());
        let Some(sign) = sign.filter(|sign| loads.iter().all(|load| load.signum() == *sign)) else {
            return Err(fault!("calibrate.one_sign").in_field("weights"));
        };
        let pull = values.text("arm_force")?;
        let side = match AXES.iter().find(|(name, _)| pull.ends_with(name)) {
            Some((along, _)) if unit == Unit::NewtonMetre => {
                let direction = if pull.starts_with('-') { -sign } else { sign };
                Some((*along, direction / (arm_mm()? / 1000.0)))
            }
            _ => None,
        };
        Ok(Self {
            axis,
            unit,
            loads,
            typed,
            side,
        })
    }

    /// The load on `axis` while this one carries `load`.
    pub fn load_on(&self, axis: &str, load: f64) -> f64 {
        match self.side {
            _ if axis == self.axis => load,
            Some((along, per_torque)) if along == axis => load * per_torque,
            _ => 0.0,
        }
    }

    /// Px, Py, Pz and M at each step on the way up and down again.
    pub fn steps(&self) -> Vec<[f64; 4]> {
        let on_axes = |load| AXES.map(|(axis, _)| self.load_on(axis, load));
        self.up_and_down().into_iter().map(on_axes).collect()
    }

    fn up_and_down(&self) -> Vec<f64> {
        let down = self.loads.iter().rev().skip(1);
        self.loads.iter().chain(down).copied().collect()
    }

    pub fn listed(&self) -> Text {
        self.typed.clone()
    }

    /// The load that made each plateau, given their heights above the zero in order of time.
    /// Heights in proportion to the weights may come in any order and repeat. Others are believed
    /// only in a plain staircase, which is all that a table for a non-linear sensor can be made of.
    pub(super) fn assign(&self, heights: &[f64], allow_curved: bool) -> Option<Vec<f64>> {
        let top = heights
            .iter()
            .copied()
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        let heaviest = *self.loads.last()?;
        let nearest = |height: &f64| {
            let reading = height / top * heaviest;
            let distance = |load: &&f64| (**load - reading).abs();
            let load = *(self.loads.iter()).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            let others = self.loads.iter().filter(|other| **other != load);
            let spacing = others.fold(load.abs(), |least, other| least.min((other - load).abs()));
            ((load - reading).abs() <= MISS * spacing).then_some(load)
        };
        let by_size: Option<Vec<f64>> = heights.iter().map(nearest).collect();
        let complete = |found: &Vec<f64>| self.loads.iter().all(|load| found.contains(load));
        let in_order = || {
            let is_staircase = |loads: &Vec<f64>| {
                let mut steps = loads.windows(2).zip(heights.windows(2));
                loads.len() == heights.len()
                    && heights.iter().all(|height| height / top > 0.0)
                    && steps.all(|(load, height)| {
                        (load[1] - load[0]) / heaviest * (height[1] - height[0]) / top > 0.0
                    })
            };
            let staircases = [self.up_and_down(), self.loads.clone()];
            staircases.into_iter().find(is_staircase)
        };
        by_size
            .filter(complete)
            .or_else(|| in_order().filter(|_| allow_curved))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn newtons(weights: &str) -> Weights {
        Weights::new(&json!({"axis": "Py", "weights": weights, "unit": "Н"})).unwrap()
    }

    #[test]
    fn a_mass_on_an_arm_is_a_torque_and_a_force() {
        let given = json!({"axis": "М", "weights": "-2; -1,0", "unit": "кг", "arm_mm": 250, "arm_force": "+Px"});
        let weights = Weights::new(&given).unwrap();
        assert_eq!(weights.loads, [-0.25 * 9.80665, -0.5 * 9.80665]);
        assert_eq!(weights.load_on("Px", weights.loads[0]), 9.80665);
        assert_eq!(weights.load_on("Py", weights.loads[0]), 0.0);
    }

    #[test]
    fn a_weight_stated_as_its_torque_still_pulls_sideways() {
        let mut given = json!({"axis": "M", "weights": 5, "unit": "N·m", "arm_force": "-Py"});
        assert_eq!(Weights::new(&given).unwrap_err().field.unwrap(), "arm_mm");
        given["arm_mm"] = 250.into();
        assert_eq!(
            Weights::new(&given).unwrap().steps(),
            [[0.0, -20.0, 0.0, 5.0]]
        );
    }

    #[test]
    fn weights_that_mean_nothing_are_refused() {
        for (axis, weights, unit) in [
            ("M", "1", "kg"),
            ("Px", "1", "N·m"),
            ("Px", "1; -2", "N"),
            ("Px", "0", "N"),
            ("Px", "5,10,15", "N"),
        ] {
            let given = json!({"axis": axis, "weights": weights, "unit": unit});
            assert!(Weights::new(&given).is_err(), "{given}");
        }
    }

    #[test]
    fn plateaus_find_their_weights_in_any_order_and_polarity() {
        let found = newtons("10;20;50").assign(&[-99.0, -203.0, -201.0, -500.0, -102.0], false);
        assert_eq!(found.unwrap(), [10.0, 20.0, 20.0, 50.0, 10.0]);
    }

    #[test]
    fn a_missing_an_unlisted_or_a_mistyped_weight_is_not_papered_over() {
        let heights = [1.0, 2.0, 3.0, 2.0, 1.0];
        for weights in ["10;20", "10;20;30;40", "10;20;30;40;50", "10;20;40"] {
            assert_eq!(newtons(weights).assign(&heights, false), None, "{weights}");
        }
        assert_eq!(newtons("10;20;30;40;50").assign(&heights, true), None);
        let curved = newtons("10;20;60").assign(&heights, true);
        assert_eq!(curved.unwrap(), [10.0, 20.0, 60.0, 20.0, 10.0]);
    }
}
