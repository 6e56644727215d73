//! What any calculation can add to its sheet: a sweep of one input, and a measured value beside its own.

mod series;

use serde_json::{Map, Value, json};

use super::working::{amount, spaced};
use super::{Calculation, Headline};
use crate::formula::Terms;
use crate::message::{Error, Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Input, InputKind, Sheet, Tone, Values, Working, set_at_path};
use series::SweepSeries;

const USUAL_POINTS: u32 = 21;
const MOST_POINTS: u32 = 501;

#[derive(Debug, Clone, PartialEq)]
pub struct Sweep {
    /// A path such as `segments.1.length_mm`.
    pub input: String,
    pub from: f64,
    pub to: f64,
    pub points: Option<u32>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Observed {
    /// A headline's key; without one, the first headline that the sheet has.
    pub result: Option<String>,
    pub value: f64,
    /// Half the width of its 95 % interval.
    pub uncertainty: Option<f64>,
}

/// A number among a calculation's inputs.
#[derive(Debug, Clone)]
pub struct SweptInput {
    pub path: String,
    pub label: Text,
    pub unit: Unit,
    whole: bool,
}

impl Calculation {
    /// The inputs that can be swept, with the rows that `given` has.
    pub fn variables(&self, given: &Value) -> Vec<SweptInput> {
        let mut found = Vec::new();
        for input in &self.form().inputs {
            collect(
                input,
                &given[&*input.key],
                input.key.to_string(),
                None,
                &mut found,
            );
        }
        found
    }

    /// The whole sheet, then the comparison and the sweep if they are asked for. Their own errors
    /// are in the fields `measured` and `sweep`.
    pub fn study(
        &self,
        given: &Value,
        sweep: Option<&Sweep>,
        measured: Option<&Observed>,
    ) -> Result<Sheet> {
        let form = self.form();
        let values = match (form.check(given), sweep) {
            // The swept input needs no value of its own.
            (Err(error), Some(sweep))
                if error == fault!("form.required").in_field(&sweep.input) =>
            {
                form.check(&with_number(given, &sweep.input, sweep.from)?)?
            }
            (checked, _) => checked?,
        };
        let mut sheet = self.sheet(&values)?;
        let compared = measured.map(|measured| self.compare(measured, &mut sheet));
        let compared = compared
            .transpose()
            .map_err(|error| error.in_field("measured"))?;
        if let Some(sweep) = sweep {
            let series = self
                .sweep(&values, sweep)
                .map_err(|error| error.in_field("sweep"))?;
            series.show(&values, compared.zip(measured), &mut sheet);
        }
        Ok(sheet)
    }

    fn compare(&self, measured: &Observed, sheet: &mut Sheet) -> Result<&'static Headline> {
        let given: Vec<_> = self
            .headlines
            .iter()
            .filter_map(|headline| Some((headline, sheet.number(headline.key)?)))
            .collect();
        let wanted = |key: &str| {
            measured
                .result
                .as_deref()
                .is_none_or(|result| result == key)
        };
        let &(headline, calculated) = given
            .iter()
            .find(|(headline, _)| wanted(headline.key))
            .ok_or_else(|| match given.is_empty() {
                true => fault!("calc.measured.nothing"),
                false => fault!(
                    "calc.measured.no_result",
                    known = Text::join(given.iter().map(|(headline, _)| headline.key), ", ")
                ),
            })?;
        let unit = headline.unit;
        sheet.heading(text!("calc.measured.title"));
        sheet.fact(text!("calc.measured.quantity"), headline.named());
        sheet.fact(text!("calc.measured.calculated"), amount(calculated, unit));
        let spread = measured
            .uncertainty
            .map_or_else(Text::empty, |half| Text::from(" ± ").then(half));
        sheet.fact(
            text!("calc.measured.value"),
            unit.after(Text::from(measured.value).then(spread)),
        );
        let terms = Terms::of(&[
            ("x_m", measured.value, unit),
            ("x_c", calculated, unit),
            ("|x_c|", calculated.abs(), unit),
        ]);
        let mut work = Working::new(sheet, terms);
        let deviation = work.step(text!("calc.measured.deviation"), "Δ", unit, "x_m − x_c");
        let is_bad = |half| !(0.0..f64::INFINITY).contains(&half);
        if !deviation.is_finite() || measured.uncertainty.is_some_and(is_bad) {
            return Err(fault!("calc.measured.bad_value"));
        }
        let (label, relative) = (text!("calc.measured.relative"), "[100]·Δ/{|x_c|}");
        let is_finite = work.terms.value(relative, Unit::Percent).is_finite();
        let percent = is_finite.then(|| work.step(label, "ε", Unit::Percent, relative));
        let agrees = measured.uncertainty.map(|half| deviation.abs() <= half);
        match agrees {
            Some(true) => sheet.pass(text!("calc.measured.agrees")),
            Some(false) => sheet.verdict(
                Tone::Warning,
                text!("calc.measured.differs"),
                vec![text!("calc.measured.advice")],
            ),
            None => sheet.note(text!("calc.measured.no_uncertainty")),
        }
        sheet.set("comparison", json!({
            "result": headline.key, "calculated": calculated, "measured": measured.value, "uncertainty": measured.uncertainty,
            "deviation": deviation, "deviation_percent": percent, "agrees": agrees,
        }));
        Ok(headline)
    }

    fn sweep(&self, values: &Values, sweep: &Sweep) -> Result<SweepSeries> {
        let (form, base) = (self.form(), values.json_as_typed());
        let variables = self.variables(&base);
        let variable = variables
            .iter()
            .find(|variable| variable.path == sweep.input)
            .ok_or_else(|| {
                let known = Text::join(variables.iter().map(|variable| &variable.path), ", ");
                fault!("calc.sweep.no_input", input = &sweep.input, known)
            })?;
        let mut series = SweepSeries {
            variable: variable.clone(),
            headlines: Vec::new(),
            points: Vec::new(),
            warning: None,
            failure: None,
        };
        let usual: Vec<Text> = values
            .warnings
            .iter()
            .chain(self.working(values)?.warnings())
            .cloned()
            .collect();
        for x in sweep.values(variable.whole)? {
            let checked = form.check(&with_number(&base, &variable.path, x)?);
            let mut unseen = Sheet::new(Text::empty());
            unseen.is_unseen = true;
            match checked.and_then(|values| Ok((self.work_on(unseen, &values)?, values.warnings))) {
                Ok((sheet, warnings)) => {
                    let unusual = warnings
                        .iter()
                        .chain(sheet.warnings())
                        .find(|warning| !usual.contains(warning));
                    series.warning = series
                        .warning
                        .or(unusual.map(|warning| (x, warning.clone())));
                    series.points.push((x, sheet.data));
                }
                Err(error) => {
                    series.failure.get_or_insert((x, error));
                    series.points.push((x, Map::new()));
                }
            }
        }
        let computed =
            |headline: &&Headline| series.curve(headline).iter().any(|(_, y)| y.is_finite());
        series.headlines = self.headlines.iter().filter(computed).collect();
        match (series.headlines.is_empty(), &series.failure) {
            (true, Some((_, error))) => Err(Error::new(error.text())),
            _ => Ok(series),
        }
    }
}

impl Sweep {
    fn values(&self, whole: bool) -> Result<Vec<f64>> {
        let points = self.points.unwrap_or(USUAL_POINTS);
        if !(2..=MOST_POINTS).contains(&points) {
            return Err(fault!("calc.sweep.points", most = MOST_POINTS));
        }
        if self.from == self.to || !(self.to - self.from).is_finite() {
            return Err(fault!("calc.sweep.range"));
        }
        // Twelve digits drop the binary dust from steps such as 0.1.
        let tidy = |x: f64| {
            if whole {
                x.round()
            } else {
                format!("{x:.11e}").parse().unwrap_or(x)
            }
        };
        let mut values: Vec<f64> = spaced(self.from, self.to, points).map(tidy).collect();
        values.dedup();
        Ok(values)
    }
}

fn with_number(document: &Value, path: &str, number: f64) -> Result<Value> {
    let mut changed = document.clone();
    set_at_path(&mut changed, path, number.into())?;
    Ok(changed)
}

fn collect(
    input: &Input,
    given: &Value,
    path: String,
    row: Option<usize>,
    found: &mut Vec<SweptInput>,
) {
    match &input.kind {
        InputKind::Number(unit, limits) => {
            let mut label = input.named();
            if let Some(row) = row {
                label = label.then(format!(" ({row})"));
            }
            found.push(SweptInput {
                path,
                label,
                unit: *unit,
                whole: limits.whole,
            });
        }
        InputKind::Group(inputs) if given.is_object() => {
            for inner in inputs {
                collect(
                    inner,
                    &given[&*inner.key],
                    format!("{path}.{}", inner.key),
                    row,
                    found,
                );
            }
        }
        InputKind::List { item, .. } => {
            for (row, given) in (1..).zip(given.as_array().into_iter().flatten()) {
                collect(item, given, format!("{path}.{row}"), Some(row), found);
            }
        }
        _ => {}
    }
}
