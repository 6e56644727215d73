//! The labs of the course, a module each.

mod collet;
mod cutting;
mod holder;
mod magnet;
mod modular;
mod rigs;
mod tap;
#[cfg(test)]
mod usual_ranges;

use std::sync::Arc;

use serde_json::Value;

use super::definition::{LabWording, Scheme, Task};
use super::document::overlaid;
use super::laws::{self, relative_uncertainty, variable};
use super::work::Point;
use super::{Comparison, Instrument, Lab, Measurement};
use crate::engineering::Calculation;
use crate::fit::Fit;
use crate::lab::Setup;
use crate::message::{Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Drawing, Form, Input, Mark, Plot, Sheet, Values};
use crate::signal::EventKind;
use crate::simulator::Scene;

pub(super) fn labs() -> impl Iterator<Item = Lab> {
    let each = [
        magnet::lab,
        tap::lab,
        collet::lab,
        holder::lab,
        modular::lab,
        cutting::lab,
    ];
    each.into_iter().map(|make| make())
}

/// A lab whose wording is in the catalogue under its scope, `lab.NAME`. As yet it has no inputs or measurements.
fn built_in(
    scope: &'static str,
    scheme: fn(&Setup, &[&str]) -> Drawing,
    calculate: fn(&Setup, &mut Sheet) -> Result<()>,
    plan: fn(&Lab, &Setup) -> Result<Vec<Task>>,
    compare: fn(&Setup, &[Point<'_>], &mut Sheet) -> Result<Vec<Comparison>>,
) -> Lab {
    let name = scope.trim_start_matches("lab.");
    let worded = |what| Text::keyed(format!("{scope}.{what}"));
    let question = |number| Text::lookup(format!("lab.question.{name}.{number}"));
    let wording = LabWording {
        title: worded("title"),
        short_title: Text::keyed(format!("group.lab.{name}")),
        aim: worded("aim"),
        preparation: worded("setup"),
        equipment: Text::lookup(format!("lab.equipment.{name}")),
        scheme: Some(Scheme::Drawn(scheme)),
        questions: (1..).map_while(question).collect(),
    };
    Lab {
        name: name.to_owned(),
        wording,
        form: Form::new(scope, Vec::new()),
        constants: Form::new(scope, Vec::new()),
        variants: Vec::new(),
        example: String::new(),
        measurements: Vec::new(),
        calculate: Box::new(calculate),
        plan: Box::new(plan),
        compare: Box::new(compare),
        source: None,
    }
}

/// A measurement that is worded in the catalogue under `scope`.
fn measurement(
    scope: &'static str,
    key: &str,
    method: Instrument,
    conditions: fn(&Setup) -> Vec<Input>,
) -> Arc<Measurement> {
    Arc::new(Measurement {
        key: key.to_owned(),
        label: Text::keyed(format!("{scope}.measurement.{key}")),
        action: Text::keyed(format!("{scope}.action.{key}")),
        scope,
        unit: None,
        is_staircase: true,
        free_series: None,
        method,
        conditions: Box::new(conditions),
    })
}

fn by_dynamometer(
    event: EventKind,
    channels: fn(&Setup) -> Vec<&'static str>,
    scene: fn(&Setup, &Values) -> Result<Scene>,
) -> Instrument {
    Instrument::Dynamometer {
        event,
        channels: Box::new(channels),
        scene: Box::new(scene),
    }
}

/// Some of a calculation's inputs, with their own wording.
fn borrowed(calculation: &Calculation, is_wanted: impl Fn(&str) -> bool) -> Vec<Input> {
    calculation
        .form()
        .inputs
        .into_iter()
        .filter(|input| is_wanted(&input.key))
        .collect()
}

/// A calculation's inputs: those among the work's and the bench's that it takes, then `more`.
fn inputs_for(calculation: &Calculation, setup: &Setup, more: &Value) -> Result<Values> {
    let form = calculation.form();
    let mut given = setup.bench.values.only(&form);
    given.extend(setup.inputs.only(&form));
    form.check(&overlaid(given.into(), more))
}

fn working_of(calculation: &Calculation, inputs: &Value) -> Result<Sheet> {
    calculation.working(&calculation.form().check(inputs)?)
}

/// A figure that a calculation is known to give.
fn figure(sheet: &Sheet, key: &str) -> Result<f64> {
    sheet
        .number(key)
        .ok_or_else(|| fault!("lab.no_figure", key))
}

/// The axis along which a bench pushes.
fn channel_input() -> Input {
    Input::choice("channel", FORCES)
        .default("Py")
        .advanced()
        .worded_in("lab.bench")
}

fn division_input(usual_mm: f64) -> Input {
    Input::positive("division_mm", "", Unit::Millimetre)
        .usually(0.0005, 1.0)
        .default(usual_mm)
        .worded_in("lab.bench")
}

fn tolerance_input(usual_percent: u8) -> Input {
    Input::positive("tolerance_percent", "", Unit::Percent)
        .usually(2.0, 50.0)
        .default(usual_percent)
        .advanced()
        .worded_in("lab.common")
}

const FORCES: [&str; 3] = ["Px", "Py", "Pz"];

fn pushing_channel(setup: &Setup) -> Vec<&'static str> {
    let stated = setup.bench.values.optional_text("channel").unwrap_or("Py");
    FORCES.into_iter().filter(|name| *name == stated).collect()
}

/// Shows a power law with its plots, and names its figures under `key`.
fn show_law(law: &Fit, key: &str, sheet: &mut Sheet) {
    let figures = laws::show_law(law, key, sheet);
    sheet.set(key, figures);
}

/// A fit of one factor between two of its values, with the band in which the true curve lies.
fn draw_curve(plot: &mut Plot, fit: &Fit, from: f64, to: f64) -> Result<()> {
    const SEGMENTS: u32 = 40;
    let at = |index: u32| {
        let x = from + (to - from) * f64::from(index) / f64::from(SEGMENTS);
        Ok((x, fit.predict(&[x])?))
    };
    let curve = (0..=SEGMENTS).map(at).collect::<Result<Vec<_>>>()?;
    let band = curve
        .iter()
        .map(|(x, y)| (*x, y.confidence.low, y.confidence.high));
    plot.draw_labelled(Mark::Band(band.collect()), 0, text!("lab.confidence_band"));
    plot.draw_labelled(
        Mark::Line(curve.iter().map(|(x, y)| (*x, y.value)).collect()),
        0,
        text!("lab.fitted"),
    );
    Ok(())
}
