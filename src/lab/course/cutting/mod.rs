//! Cutting forces as power laws of the cutting conditions.

mod comparing;

use serde_json::{Map, Value};

use super::{built_in, by_dynamometer, measurement, rigs, tolerance_input};
use crate::formula::{Formula, Terms};
use crate::lab::definition::unit_of;
use crate::lab::{Lab, Setup, Task};
use crate::message::{Result, Text};
use crate::quantity::Unit;
use crate::quantity::Unit::{MetrePerMinute, Millimetre, MillimetrePerRevolution, One};
use crate::sheet::{Form, Input, Sheet, Step, Values, Working};
use crate::signal::EventKind;
use crate::simulator::Scene;

const SCOPE: &str = "lab.cutting";
/// The main component first.
const COMPONENTS: [&str; 4] = ["Pz", "Py", "Px", "M"];

#[derive(Clone, Copy)]
struct Factor {
    key: &'static str,
    /// The input that lists its planned values.
    plan: &'static str,
    exponent: &'static str,
    symbol: &'static str,
    unit: Unit,
    usual: &'static [f64],
    range: (f64, f64),
}

impl Factor {
    fn input(&self, key: &'static str) -> Input {
        Input::positive(key, self.symbol, self.unit).usually(self.range.0, self.range.1)
    }
}

const DEPTH: Factor = Factor {
    key: "depth_mm",
    plan: "depths_mm",
    exponent: "depth_exponent",
    symbol: "t",
    unit: Millimetre,
    usual: &[0.5, 1.0, 1.5, 2.0],
    range: (0.02, 20.0),
};
const FEED: Factor = Factor {
    key: "feed_mm",
    plan: "feeds_mm",
    exponent: "feed_exponent",
    symbol: "S",
    unit: MillimetrePerRevolution,
    usual: &[0.1, 0.2, 0.3, 0.4],
    range: (0.005, 5.0),
};
const SPEED: Factor = Factor {
    key: "speed_m_min",
    plan: "speeds_m_min",
    exponent: "speed_exponent",
    symbol: "v",
    unit: MetrePerMinute,
    usual: &[60.0, 100.0, 160.0],
    range: (3.0, 2000.0),
};
const DIAMETER: Factor = Factor {
    key: "diameter_mm",
    plan: "diameters_mm",
    exponent: "diameter_exponent",
    symbol: "D",
    unit: Millimetre,
    usual: &[6.0, 8.0, 10.0, 12.0],
    range: (0.5, 100.0),
};
const FACTORS: [Factor; 4] = [DEPTH, DIAMETER, FEED, SPEED];

pub fn lab() -> Lab {
    let cut = by_dynamometer(EventKind::Cut, components, scene);
    let conditions = |setup: &Setup| {
        let input = |it: &Factor| it.input(it.key).optional();
        factors(setup).iter().map(input).collect()
    };
    Lab {
        form: Form::new(SCOPE, inputs()),
        example: include_str!("../../../../examples/labs/cutting.toml").to_owned(),
        measurements: vec![measurement(SCOPE, "cut", cut, conditions)],
        ..built_in(
            SCOPE,
            rigs::cutting::rig,
            calculate,
            plan,
            comparing::compare,
        )
    }
}

fn inputs() -> Vec<Input> {
    let exponents = FACTORS.map(|factor| {
        Input::number(factor.exponent, "", One)
            .within(-5.0, 5.0)
            .usually(-1.0, 2.5)
            .optional()
    });
    let law = [
        Input::choice("component", COMPONENTS),
        Input::positive("coefficient", "C", One).usually(0.01, 20_000.0),
    ];
    let planned = FACTORS.map(|factor| factor.input(factor.plan).repeated(1, 20).optional());
    let mut inputs = vec![
        Input::choice("operation", ["turning", "drilling"])
            .default("turning")
            .free(),
    ];
    inputs.extend(planned);
    inputs.extend([
        Input::rows("laws", law.into_iter().chain(exponents).collect()).optional(),
        Input::choice("components", COMPONENTS)
            .repeated(1, COMPONENTS.len())
            .optional()
            .advanced(),
        tolerance_input(15),
    ]);
    inputs
}

fn is_drilling(setup: &Setup) -> bool {
    setup.inputs.optional_text("operation") == Some("drilling")
}

fn factors(setup: &Setup) -> &'static [Factor] {
    if is_drilling(setup) {
        &[DIAMETER, FEED, SPEED]
    } else {
        &[DEPTH, FEED, SPEED]
    }
}

fn components(setup: &Setup) -> Vec<&'static str> {
    let chosen = match setup.inputs.texts("components") {
        given if !given.is_empty() => given,
        _ if is_drilling(setup) => vec!["Pz", "M"],
        _ => vec!["Px", "Py", "Pz"],
    };
    let is_chosen = |name: &&str| chosen.contains(name);
    COMPONENTS.into_iter().filter(is_chosen).collect()
}

/// The planned values of a factor. A drill's speed hardly matters, so none is proposed for it.
fn levels(setup: &Setup, factor: &Factor) -> Vec<f64> {
    match setup.inputs.numbers(factor.plan) {
        given if !given.is_empty() || (is_drilling(setup) && factor.key == SPEED.key) => given,
        _ => factor.usual.to_vec(),
    }
}

/// The value that a factor keeps while the others are varied.
fn base(setup: &Setup, factor: &Factor) -> Option<f64> {
    let levels = levels(setup, factor);
    levels.get(levels.len().checked_sub(1)? / 2).copied()
}

fn scene(setup: &Setup, conditions: &Values) -> Result<Scene> {
    let feed_mm = conditions.number(FEED.key)?;
    Ok(match is_drilling(setup) {
        true => Scene::Drill {
            diameter_mm: conditions.number(DIAMETER.key)?,
            feed_mm,
        },
        false => Scene::Cut {
            depth_mm: conditions.number(DEPTH.key)?,
            feed_mm,
            speed_m_min: conditions.number(SPEED.key)?,
        },
    })
}

/// One factor at a time, about the middle of the others.
fn plan(lab: &Lab, setup: &Setup) -> Result<Vec<Task>> {
    let measurement = &lab.measurements[0];
    let form = measurement.conditions_form(setup);
    let middle: Map<String, Value> = factors(setup)
        .iter()
        .filter_map(|factor| Some((factor.key.to_owned(), base(setup, factor)?.into())))
        .collect();
    let mut tasks: Vec<Task> = Vec::new();
    for factor in factors(setup) {
        for level in levels(setup, factor) {
            let mut conditions = Value::Object(middle.clone());
            conditions[factor.key] = level.into();
            if tasks.iter().all(|task| task.conditions != conditions) {
                let label = form.check(&conditions)?.in_brief(&form);
                tasks.push(measurement.task(label, conditions, components(setup).len()));
            }
        }
    }
    Ok(tasks)
}

fn given_law(setup: &Setup, component: &str) -> Option<Values> {
    setup
        .inputs
        .rows("laws")
        .into_iter()
        .find(|law| law.optional_text("component") == Some(component))
}

/// Shows the user's law at some values of its factors, as the figure `key` if there is one.
fn by_law(
    law: &Values,
    (label, key): (Text, Option<&str>),
    value_of: impl Fn(&Factor) -> Option<f64>,
    sheet: &mut Sheet,
) -> Result<f64> {
    let component = law.text("component")?;
    let mut terms = Terms::of(&[("C", law.number("coefficient")?, One)]);
    let mut formula = "C".to_owned();
    for factor in &FACTORS {
        let Some(exponent) = law
            .optional_number(factor.exponent)
            .filter(|exponent| *exponent != 0.0)
        else {
            continue;
        };
        let level = value_of(factor).ok_or_else(|| {
            fault!(
                "lab.cutting.factor_missing",
                component,
                symbol = factor.symbol
            )
        })?;
        formula += &format!("·{}^({exponent})", factor.symbol);
        terms.set(factor.symbol, level, factor.unit);
    }
    let mut step = Step::new(label, component, unit_of(Some(component)));
    step.key = key.map(str::to_owned);
    Ok(Working::new(sheet, terms).show(step, Formula::from(formula).empirical()))
}

fn calculate(setup: &Setup, sheet: &mut Sheet) -> Result<()> {
    sheet.paragraph(match setup.inputs.has("laws") {
        true => text!("lab.cutting.at_base"),
        false => text!("lab.cutting.no_laws"),
    });
    let show =
        |law: &Values| show_at_base(setup, law, sheet).map_err(|error| error.in_field("component"));
    setup.inputs.each_row("laws", show).map(drop)
}

fn show_at_base(setup: &Setup, law: &Values, sheet: &mut Sheet) -> Result<()> {
    let component = law.text("component")?;
    if sheet.data.contains_key(component) || !components(setup).contains(&component) {
        return Err(fault!("lab.cutting.law_unused", component));
    }
    let planned = |factor: &Factor| {
        let own = factors(setup).iter().find(|own| own.key == factor.key)?;
        base(setup, own)
    };
    let label = text!("lab.cutting.component", component);
    by_law(law, (label, Some(component)), planned, sheet).map(drop)
}
