//! A lab file's measurements, its plan, and what the simulator plays for them.

use std::sync::Arc;

use serde_json::{Map, Value};

use super::declaration::{Allowance, Declaration, Measurand, Parameter, SCOPE, form_of};
use super::node::at_line;
use crate::calibration::Calibration;
use crate::lab::definition::{FIRST_STEP, FreeSeries, unit_of};
use crate::lab::{Instrument, Lab, Measurement, Setup, Task};
use crate::message::{Result, Text};
use crate::sheet::Values;
use crate::signal::EventKind;
use crate::simulator::Scene;
use crate::trace::AXES;

const LARGEST: f64 = 1e12;

pub fn measurement(declared: &Arc<Declaration>, index: usize) -> Arc<Measurement> {
    let measurand = &declared.measurements[index];
    let staged = declared.clone();
    let method = match measurand.event {
        Some((event, channel)) => Instrument::Dynamometer {
            event,
            channels: Box::new(move |_| vec![channel]),
            scene: Box::new(move |setup, given| {
                Ok(staged.scene(index, event, &setup.inputs, given))
            }),
        },
        None => Instrument::Gauge {
            division: measurand.division,
        },
    };
    let conditions = form_of(&measurand.conditions).inputs;
    Arc::new(Measurement {
        key: measurand.quantity.key.clone(),
        label: measurand.quantity.label.clone(),
        action: measurand.instruction.clone(),
        scope: SCOPE,
        method,
        unit: Some(measurand.quantity.unit),
        is_staircase: measurand.is_staircase(),
        free_series: declared.free_series(index),
        conditions: Box::new(move |_| conditions.clone()),
    })
}

impl Declaration {
    pub fn plan(&self, lab: &Lab, setup: &Setup) -> Result<Vec<Task>> {
        let mut tasks = Vec::new();
        for (index, measurement) in lab.measurements.iter().enumerate() {
            let measurand = &self.measurements[index];
            let label = match measurand.event {
                Some(_) => measurement.label.clone(),
                None => measurand.quantity.unit.heading(&measurement.label),
            };
            for (conditions, points_wanted) in self.wanted(index, &setup.inputs) {
                let stated = measurand
                    .conditions
                    .iter()
                    .map(|it| conditions[&it.quantity.key].as_f64());
                let label = match measurand.in_words(stated) {
                    Some(stated) => label.clone().then(": ").then(stated),
                    None => label.clone(),
                };
                tasks.push(measurement.task(label, conditions, points_wanted));
            }
        }
        Ok(tasks)
    }

    pub fn free_series(&self, index: usize) -> Option<FreeSeries> {
        let measurand = &self.measurements[index];
        let factors = self.laws_of(index).map(|law| law.factors.len()).max()?;
        (measurand.points.is_empty() && !measurand.is_staircase()).then_some(FreeSeries {
            sets: factors + 1,
            repeats: measurand.repeats,
        })
    }

    /// A remark for each measurement that would overload the simulated dynamometer.
    pub fn beyond_simulator(&self) -> Vec<Text> {
        let (form, calibration) = (form_of(&self.inputs), Calibration::simulator());
        let mut cases: Vec<_> = (self.variants.iter())
            .filter_map(|given| form.check(given).ok())
            .collect();
        cases.push(self.likely_inputs());
        let remark = |(index, measurand): (usize, &Measurand)| {
            let (pairing, (_, channel)) = (self.pairing_of(index)?, measurand.event?);
            let loads = cases
                .iter()
                .filter_map(|inputs| self.expected(pairing, inputs, &[]));
            let load = loads.map(f64::abs).reduce(f64::max)? * to_channel(measurand);
            let range = calibration
                .axes
                .get(channel)?
                .range
                .filter(|range| load > *range)?;
            let [load, range] =
                [load, range].map(|it| unit_of(Some(channel)).after(Text::significant(it, 3)));
            let cause = text!("lab.file.beyond_simulator", load, range);
            Some(at_line(measurand.quantity.line, &measurand.quantity.key, cause).message)
        };
        self.measurements
            .iter()
            .enumerate()
            .filter_map(remark)
            .collect()
    }

    /// Each set of conditions that a measurement asks for, with its number of points.
    pub fn wanted(&self, index: usize, inputs: &Values) -> Vec<(Value, usize)> {
        let measurand = &self.measurements[index];
        let mut sets = measurand.points.clone();
        // A law needs a point for each coefficient, and one more to show its scatter.
        let for_law = self.laws_of(index).map(|law| law.factors.len() + 2).max();
        let mut compared = Map::new();
        if for_law.is_none() && self.pairing_of(index).is_some() && !measurand.is_staircase() {
            let place = measurand
                .conditions
                .iter()
                .zip(self.place(measurand, inputs));
            let given = |(condition, value): (&Parameter, Option<f64>)| {
                Some((condition.quantity.key.clone(), value?.into()))
            };
            compared.extend(place.filter_map(given));
        }
        let is_planned = |set: &Value| compared.iter().all(|(key, value)| set[key] == *value);
        if !sets.iter().any(is_planned) {
            sets.push(compared.into());
        }
        let least = for_law
            .filter(|_| measurand.points.is_empty() || measurand.is_staircase())
            .unwrap_or(1);
        let counted = |set| (set, measurand.repeats.max(least));
        sets.into_iter().map(counted).collect()
    }

    /// What a measurement gives on the simulator and in the example, in its own unit: the
    /// calculated value if there is one, and otherwise a made-up one that grows with its conditions.
    pub fn made_up(&self, index: usize, inputs: &Values, conditions: &[f64]) -> f64 {
        let measurand = &self.measurements[index];
        let pairing = self.pairing_of(index);
        if let Some(expected) = pairing.and_then(|it| self.expected(it, inputs, conditions)) {
            let is_limit = pairing.is_some_and(|it| matches!(it.allowance, Allowance::UpTo));
            let likely = if is_limit { 0.6 * expected } else { expected };
            return if measurand.event.is_some() {
                likely.abs()
            } else {
                likely
            };
        }
        let growth = |(at, (condition, value)): (usize, (&Parameter, &f64))| {
            let law = self.laws_of(index).find(|law| law.factors.contains(&at));
            // A condition whose size is unknown must not carry the load out of the channel's range.
            let has_size =
                condition.default.is_some() || condition.max.is_some() || condition.usual.is_some();
            let ratio = (value / condition.typical()).abs().clamp(1e-4, 1e4);
            let ratio = if has_size || condition.per_step {
                ratio
            } else {
                ratio.powf(0.4)
            };
            match law {
                Some(law) if !law.is_power => 0.2 + 0.8 * ratio,
                _ if condition.per_step => ratio,
                Some(law) => ratio.powf(0.7 / law.factors.len() as f64),
                None => 1.0,
            }
        };
        let each = measurand.conditions.iter().zip(conditions).enumerate();
        let growth: f64 = each.map(growth).filter(|it| it.is_finite()).product();
        match measurand.event {
            Some((_, channel)) => {
                let usual = if channel == "M" { 2.0 } else { 200.0 };
                usual * growth.clamp(0.05, 25.0) / to_channel(measurand)
            }
            None => growth.min(LARGEST),
        }
    }

    fn scene(&self, index: usize, event: EventKind, inputs: &Values, given: &Values) -> Scene {
        let measurand = &self.measurements[index];
        let count = match event {
            _ if measurand.is_staircase() => self.wanted(index, inputs)[0].1,
            EventKind::Trip | EventKind::Steps => measurand.repeats,
            EventKind::Slip | EventKind::Cut => 1,
        };
        // One cut loads every channel, so its recording serves the other components too.
        let is_of_same_cut = |other: &Measurand| {
            let is_given = |condition: &Parameter| given.has(&condition.quantity.key);
            event == EventKind::Cut
                && other.event.is_some_and(|(kind, _)| kind == event)
                && other.conditions.iter().all(is_given)
        };
        let others =
            (0..self.measurements.len()).filter(|&at| is_of_same_cut(&self.measurements[at]));
        let first = given.optional_number(FIRST_STEP).unwrap_or(1.0);
        let loads = |ordinal: usize| {
            let mut loads = [0.0; AXES.len()];
            for index in others.clone().chain([index]) {
                let measurand = &self.measurements[index];
                let is_read = |axis: &(&str, _)| measurand.event.is_some_and(|it| it.1 == axis.0);
                let conditions = measurand.conditions_at(given, first + ordinal as f64);
                if let Some(axis) = AXES.iter().position(is_read) {
                    let load = self.made_up(index, inputs, &conditions) * to_channel(measurand);
                    loads[axis] = load.min(Scene::HEAVIEST);
                }
            }
            loads
        };
        Scene::Given {
            event,
            loads: (0..count).map(loads).collect(),
        }
    }
}

/// Turns a measurement's own unit into its channel's.
pub fn to_channel(measurand: &Measurand) -> f64 {
    let channel = unit_of(measurand.event.map(|(_, channel)| channel));
    measurand.quantity.unit.factor_to(channel).unwrap_or(1.0)
}
