//! What every calculation declares, and the one way that it is run.

use serde_json::Value;

use crate::message::{Error, Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Form, Input, Sheet, Step, Values};

pub(super) type Compute = fn(&Values, &mut Sheet) -> Result<()>;

/// Its wording is in the catalogue under `scope`: `title`, `summary`, `source`, its inputs, and
/// `result.KEY` for each headline.
pub struct Calculation {
    pub name: &'static str,
    pub(super) scope: &'static str,
    pub(super) inputs: fn() -> Vec<Input>,
    pub(super) variants: fn() -> Vec<Value>,
    pub(super) example: fn() -> Value,
    /// The main results, the chief one first. Some are given only for some inputs.
    pub headlines: &'static [Headline],
    pub(super) work: Compute,
    /// Slow additions, which sweeps and labs go without.
    pub(super) supplement: Option<Compute>,
}

/// A number at the top level of a sheet's figures.
#[derive(Debug, Clone, Copy)]
pub struct Headline {
    scope: &'static str,
    pub key: &'static str,
    pub symbol: &'static str,
    pub unit: Unit,
}

impl Headline {
    pub(super) const fn new(
        scope: &'static str,
        key: &'static str,
        symbol: &'static str,
        unit: Unit,
    ) -> Self {
        Self {
            scope,
            key,
            symbol,
            unit,
        }
    }

    pub fn label(&self) -> Text {
        Text::keyed(format!("{}.result.{}", self.scope, self.key))
    }

    /// The label followed by the symbol.
    pub fn named(&self) -> Text {
        self.label().with_symbol(self.symbol)
    }
}

impl From<Headline> for Step {
    fn from(headline: Headline) -> Self {
        Self::new(headline.label(), headline.symbol, headline.unit).keyed(headline.key)
    }
}

impl Calculation {
    /// One with no variants or supplement, named after its scope: `calc.NAME`.
    pub(super) const fn usual(
        scope: &'static str,
        inputs: fn() -> Vec<Input>,
        work: Compute,
    ) -> Self {
        Self {
            name: scope.split_at("calc.".len()).1,
            scope,
            inputs,
            variants: Vec::new,
            example: || Value::Null,
            headlines: &[],
            work,
            supplement: None,
        }
    }

    fn wording(&self, key: &str) -> Text {
        Text::keyed(format!("{}.{key}", self.scope))
    }

    pub fn title(&self) -> Text {
        self.wording("title")
    }

    pub fn summary(&self) -> Text {
        self.wording("summary")
    }

    pub fn form(&self) -> Form {
        Form::new(self.scope, (self.inputs)())
    }

    /// The inputs of the book's task variants; the first is variant 1.
    pub fn variants(&self) -> Vec<Value> {
        (self.variants)()
    }

    pub fn variant(&self, number: usize) -> Result<Value> {
        let variants = self.variants();
        let count = variants.len();
        let found = variants.into_iter().zip(1..).find(|(_, at)| *at == number);
        found.map(|(inputs, _)| inputs).ok_or_else(|| {
            match count {
                0 => fault!("calc.no_variants", name = self.name),
                _ => fault!("calc.no_such_variant", number, count),
            }
            .in_field("variant")
        })
    }

    /// Inputs that compute as they stand.
    pub fn example(&self) -> Value {
        (self.example)()
    }

    /// The whole sheet for inputs as a user gave them.
    pub fn run(&self, given: &Value) -> Result<Sheet> {
        self.sheet(&self.form().check(given)?)
    }

    /// The whole sheet: inputs, working and source.
    pub fn sheet(&self, values: &Values) -> Result<Sheet> {
        let mut working = self.working(values)?;
        if let Some(supplement) = self.supplement {
            supplement(values, &mut working)?;
        }
        let mut sheet = Sheet::new(self.title());
        sheet.heading(text!("calc.inputs"));
        values.show(&self.form(), &mut sheet);
        sheet.heading(text!("calc.working"));
        sheet.parts.extend(working.parts);
        sheet.paragraph(text!("calc.source", source = self.wording("source")));
        sheet.data = working.data;
        sheet.set("calculation", self.name);
        sheet.set("inputs", values.json());
        Ok(sheet)
    }

    /// The working and its figures alone, for a sheet that lists the inputs and their warnings
    /// itself. `values` may hold other inputs besides.
    pub fn working(&self, values: &Values) -> Result<Sheet> {
        self.work_on(Sheet::new(self.title()), values)
    }

    pub(super) fn work_on(&self, mut sheet: Sheet, values: &Values) -> Result<Sheet> {
        (self.work)(values, &mut sheet)?;
        let overflowed = sheet.steps().find(|step| !step.value.is_finite());
        match overflowed {
            Some(step) => Err(overflow(step, values)),
            None => Ok(sheet),
        }
    }
}

/// Only an input many orders of magnitude from any real one overflows, so that one is blamed.
fn overflow(step: &Step, values: &Values) -> Error {
    let error = fault!("calc.overflow", step = &step.label);
    let orders = |(_, value): &(String, f64)| value.abs().log10().abs();
    let numbers = numbers_in(&values.json_as_typed())
        .into_iter()
        .filter(|(_, value)| *value != 0.0);
    match numbers.max_by(|a, b| orders(a).total_cmp(&orders(b))) {
        Some((path, _)) => error.in_field(&path),
        None => error,
    }
}

/// Every number of a document, with its path.
pub(super) fn numbers_in(document: &Value) -> Vec<(String, f64)> {
    let children: Vec<(String, &Value)> = match document {
        Value::Object(fields) => fields
            .iter()
            .map(|(key, value)| (key.clone(), value))
            .collect(),
        Value::Array(items) => (1..).map(|row: usize| row.to_string()).zip(items).collect(),
        _ => Vec::new(),
    };
    let mut numbers = Vec::new();
    for (key, child) in children {
        let inner = numbers_in(child).into_iter();
        numbers.extend(inner.map(|(path, value)| (format!("{key}.{path}"), value)));
        numbers.extend(child.as_f64().map(|value| (key, value)));
    }
    numbers
}
