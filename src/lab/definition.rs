//! What a lab declares: its inputs, its measurements, and how it compares them with calculation.

use std::iter::once;
use std::sync::Arc;

use serde_json::{Value, json};

use super::bench::Constants;
use super::document::overlaid;
use super::file::FileOrigin;
use super::work::Point;
use super::{BenchFile, Comparison};
use crate::message::{Lang, Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Drawing, Form, Input, Part, Picture, Sheet, Values};
use crate::signal::EventKind;
use crate::simulator::Scene;
use crate::trace::{AXES, parse_toml};

/// The condition that numbers a take's first plateau, in every measurement that is read in steps.
pub(super) const FIRST_STEP: &str = "first_step";

/// A lab owns all that it declares, so one may be made while the program runs.
pub struct Lab {
    pub name: String,
    pub wording: LabWording,
    /// What the student gives.
    pub form: Form,
    /// What the bench file gives.
    pub constants: Form,
    /// The inputs of the task variants; the first is variant 1.
    pub variants: Vec<Value>,
    /// A worksheet that runs as it stands.
    pub example: String,
    pub measurements: Vec<Arc<Measurement>>,
    pub(super) calculate: Box<Calculate>,
    pub(super) plan: Box<Plan>,
    /// Given the points that are not excluded. The first comparison is the lab's headline.
    pub(super) compare: Box<Compare>,
    /// None for a built-in lab.
    pub source: Option<FileOrigin>,
}

type Calculate = dyn Fn(&Setup, &mut Sheet) -> Result<()> + Send + Sync;
type Plan = dyn Fn(&Lab, &Setup) -> Result<Vec<Task>> + Send + Sync;
type Compare = dyn Fn(&Setup, &[Point<'_>], &mut Sheet) -> Result<Vec<Comparison>> + Send + Sync;
type Listing<T> = dyn Fn(&Setup) -> Vec<T> + Send + Sync;
type Staging = dyn Fn(&Setup, &Values) -> Result<Scene> + Send + Sync;

pub struct LabWording {
    pub title: Text,
    /// For a table's cell.
    pub short_title: Text,
    pub aim: Text,
    /// How to prepare the bench, a step to a line.
    pub preparation: Text,
    /// What stands on the bench, an item to a line.
    pub equipment: Option<Text>,
    pub scheme: Option<Scheme>,
    /// For the student to answer in the report.
    pub questions: Vec<Text>,
}

/// What is clamped where, and which way the load goes.
pub enum Scheme {
    /// Drawn for a work, and for the channels that it reads.
    Drawn(fn(&Setup, &[&str]) -> Drawing),
    Picture(Picture),
}

/// The checked inputs of one work, and the bench's constants as they were then.
#[derive(Debug, Clone)]
pub struct Setup {
    pub inputs: Values,
    pub bench: Constants,
}

impl Setup {
    pub(super) fn constant(&self, key: &str) -> Option<f64> {
        self.bench.values.optional_number(key)
    }
}

/// One kind of point.
pub struct Measurement {
    pub key: String,
    pub label: Text,
    /// What to do with one's hands.
    pub action: Text,
    /// Where the catalogue words the conditions that have no label of their own.
    pub(super) scope: &'static str,
    pub method: Instrument,
    /// What its points are in, if not in their channel's unit or in millimetres.
    pub(super) unit: Option<Unit>,
    /// Its plateaus are the steps of one rising load, and not repeats.
    pub(super) is_staircase: bool,
    pub(super) free_series: Option<FreeSeries>,
    /// What tells one such point from another: a specimen's size, say.
    pub(super) conditions: Box<Listing<Input>>,
}

/// A series for a law, whose conditions the student chooses.
#[derive(Clone, Copy)]
pub(super) struct FreeSeries {
    /// The least number of different sets of conditions.
    pub sets: usize,
    /// At each of them.
    pub repeats: usize,
}

pub enum Instrument {
    Dynamometer {
        event: EventKind,
        channels: Box<Listing<&'static str>>,
        /// What the simulator plays in place of the student's hands.
        scene: Box<Staging>,
    },
    /// Read from a dial or a rule, in millimetres, between these limits.
    Scale { least: f64, most: f64 },
    /// Any other that is read and typed in. Its division is zero if unknown.
    Gauge { division: f64 },
}

/// A line of the lab's plan.
pub struct Task {
    pub measurement: Arc<Measurement>,
    pub label: Text,
    /// Points with these conditions count towards it.
    pub conditions: Value,
    pub points_wanted: usize,
}

impl Lab {
    /// How scripts see it in a list.
    pub fn json(&self, lang: Lang) -> Value {
        let kinds: Vec<_> = self
            .measurements
            .iter()
            .map(|measurement| &measurement.key)
            .collect();
        json!({"name": self.name, "title": self.wording.title.render(lang), "variants": self.variants.len(), "kinds": kinds})
    }

    pub fn scheme(&self, setup: &Setup) -> Option<Part> {
        Some(match self.wording.scheme.as_ref()? {
            Scheme::Picture(picture) => Part::Picture(picture.clone()),
            Scheme::Drawn(draw) => {
                let read = self.measurements.iter().flat_map(|it| it.channels(setup));
                let mut channels: Vec<_> = read.collect();
                channels.sort_unstable();
                channels.dedup();
                Part::Drawing(draw(setup, &channels))
            }
        })
    }

    /// A variant's inputs; none without a variant.
    pub fn variant(&self, number: Option<u32>) -> Result<Value> {
        let Some(number) = number else {
            return Ok(json!({}));
        };
        let variants = &self.variants;
        let found = (number as usize)
            .checked_sub(1)
            .and_then(|index| variants.get(index));
        found.cloned().ok_or_else(|| match variants.len() {
            0 => fault!("lab.no_variants").in_field("variant"),
            count => fault!("lab.no_such_variant", number, count).in_field("variant"),
        })
    }

    /// A variant's inputs overlaid with the typed ones.
    pub fn given(&self, variant: Option<u32>, typed: &Value) -> Result<Value> {
        Ok(overlaid(self.variant(variant)?, typed))
    }

    /// Checks the inputs, and that they compute.
    pub fn set_up(&self, variant: Option<u32>, given: &Value, bench: Constants) -> Result<Setup> {
        let inputs = self.form.check(&self.given(variant, given)?)?;
        let setup = Setup { inputs, bench };
        self.working(&setup)?;
        self.plan(&setup)?;
        Ok(setup)
    }

    /// The example worksheet, and its setup on the example bench.
    pub fn example_set_up(&self) -> Result<(Value, Setup)> {
        let worksheet = json!(parse_toml(&self.example)?);
        let variant = worksheet["variant"].as_u64().map(|number| number as u32);
        let bench = BenchFile::example()?.constants(self, &worksheet["bench"])?;
        let setup = self.set_up(variant, &worksheet["inputs"], bench)?;
        Ok((worksheet, setup))
    }

    /// The calculation that comes before measuring, with its figures.
    pub fn working(&self, setup: &Setup) -> Result<Sheet> {
        let mut sheet = Sheet::new(self.wording.title.clone());
        (self.calculate)(setup, &mut sheet)?;
        Ok(sheet)
    }

    pub fn plan(&self, setup: &Setup) -> Result<Vec<Task>> {
        (self.plan)(self, setup)
    }

    /// The first measurement is meant unless another is named.
    pub fn measurement(&self, key: Option<&str>) -> Result<&Arc<Measurement>> {
        let found = self
            .measurements
            .iter()
            .find(|known| key.is_none_or(|key| key == known.key));
        found.ok_or_else(|| {
            let options = Text::join(self.measurements.iter().map(|known| &known.key), ", ");
            let error = fault!("form.not_option", typed = key.unwrap_or_default(), options);
            error.in_field("kind")
        })
    }
}

impl Task {
    /// Whether the student has yet to give one of its conditions.
    pub fn is_open(&self, setup: &Setup) -> bool {
        let conditions = (self.measurement.conditions)(setup);
        (conditions.iter()).any(|condition| self.conditions.get(&*condition.key).is_none())
    }
}

impl Measurement {
    pub(super) fn task(self: &Arc<Self>, label: Text, conditions: Value, points: usize) -> Task {
        Task {
            measurement: self.clone(),
            label,
            conditions,
            points_wanted: points,
        }
    }

    pub fn conditions_form(&self, setup: &Setup) -> Form {
        let mut inputs = (self.conditions)(setup);
        if self.climbs() {
            let first = Input::number(FIRST_STEP, "i", Unit::One);
            inputs.push(
                first
                    .at_least(1.0)
                    .at_most(100.0)
                    .whole()
                    .optional()
                    .worded_in("lab.point"),
            );
        }
        Form::new(self.scope, inputs)
    }

    pub fn event(&self) -> Option<EventKind> {
        match self.method {
            Instrument::Dynamometer { event, .. } => Some(event),
            _ => None,
        }
    }

    /// What the simulator plays for these conditions; nothing for a scale.
    pub fn scene(&self, setup: &Setup, conditions: &Values) -> Result<Scene> {
        match &self.method {
            Instrument::Dynamometer { scene, .. } => scene(setup, conditions),
            _ => Err(fault!("lab.only_typed", kind = &self.label)),
        }
    }

    pub fn channels(&self, setup: &Setup) -> Vec<&'static str> {
        match &self.method {
            Instrument::Dynamometer { channels, .. } => channels(setup),
            _ => Vec::new(),
        }
    }

    /// Whether its plateaus are numbered as steps.
    pub(super) fn climbs(&self) -> bool {
        self.is_staircase && self.event() == Some(EventKind::Steps)
    }

    /// Its label, and then the conditions if there are any.
    pub fn under(&self, conditions: Text) -> Text {
        match conditions.render(Lang::En).is_empty() {
            true => self.label.clone(),
            false => self.label.clone().then(": ").then(conditions),
        }
    }

    pub(super) fn unit_on(&self, channel: Option<&str>) -> Unit {
        self.unit.unwrap_or(unit_of(channel))
    }

    /// For values typed in: a list, or for a cut one value per component.
    pub fn typed_form(&self, setup: &Setup) -> Form {
        const MOST_AT_ONCE: usize = 100;
        let channels = self.channels(setup);
        let unit = self.unit_on(channels.first().copied());
        let value = match self.method {
            Instrument::Gauge { .. } => Input::number("values", "", unit),
            Instrument::Scale { least, most } => {
                Input::number("values", "", unit).within(least, most)
            }
            Instrument::Dynamometer { .. } => Input::positive("values", "", unit),
        };
        let listed = value.repeated(1, MOST_AT_ONCE);
        let by_channel = |name| Input::positive(name, "", self.unit_on(Some(name))).optional();
        let each = channels.into_iter().map(by_channel);
        let inputs = match (self.event(), self.unit) {
            (Some(EventKind::Cut), None) => each.collect(),
            // A cut that is read on one channel may be typed in either way.
            (Some(EventKind::Cut), _) => once(listed.optional())
                .chain(each.map(Input::advanced))
                .collect(),
            _ => vec![listed],
        };
        Form::new("lab.point", inputs)
    }
}

/// The unit in which labs keep a channel's readings, or a scale's.
pub(super) fn unit_of(channel: Option<&str>) -> Unit {
    let axis = AXES.iter().find(|(name, _)| Some(*name) == channel);
    axis.map_or(Unit::Millimetre, |(_, unit)| *unit)
}
