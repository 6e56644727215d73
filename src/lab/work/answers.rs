//! The student's own calculation: taking the answers, and telling how they were marked.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use super::{Body, LabWork};
use crate::message::{Digits, Lang, Result, Text};
use crate::quantity::{Unit, parse_number};
use crate::sheet::{Grade, Marked, Role, Sheet, Slip, Step, Table, mark};
use crate::store::Store;

#[derive(Default)]
pub(super) struct Answers {
    latest: BTreeMap<String, f64>,
    /// What was first given for each key, before any mark could help.
    first: BTreeMap<String, f64>,
    tries: usize,
}

impl Answers {
    pub fn take_try(&mut self, given: BTreeMap<String, Option<f64>>) {
        self.tries += 1;
        for (key, value) in given {
            let Some(value) = value else {
                self.latest.remove(&key);
                continue;
            };
            self.first.entry(key.clone()).or_insert(value);
            self.latest.insert(key, value);
        }
    }
}

/// An answer is credited if it is right, or follows from the student's own earlier one.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Score {
    pub asked: usize,
    pub credited: usize,
    pub credited_at_first: usize,
    pub tries: usize,
}

impl From<Score> for Text {
    fn from(score: Score) -> Self {
        text!(
            "marking.score",
            credited = score.credited,
            asked = score.asked,
            first = score.credited_at_first,
            tries = score.tries
        )
    }
}

impl LabWork {
    fn marked(&self, answers: &BTreeMap<String, f64>) -> Result<Vec<Marked>> {
        let Some(setup) = &self.setup else {
            return Ok(Vec::new());
        };
        Ok(mark(&self.lab.working(setup)?, |key| {
            answers.get(key).copied()
        }))
    }

    pub fn marks(&self) -> Result<Vec<Marked>> {
        self.marked(&self.answers.latest)
    }

    /// None until the student has tried.
    pub fn score(&self) -> Result<Option<Score>> {
        if self.answers.tries == 0 {
            return Ok(None);
        }
        let [latest, first] =
            [self.marks()?, self.marked(&self.answers.first)?].map(|mut marks| {
                marks.retain(|mark| mark.step.role == Role::Main);
                marks
            });
        let is_credited = |mark: &&Marked| matches!(mark.outcome, Grade::Right | Grade::Follows);
        Ok(Some(Score {
            asked: latest.len(),
            credited: latest.iter().filter(is_credited).count(),
            credited_at_first: first.iter().filter(is_credited).count(),
            tries: self.answers.tries,
        }))
    }

    /// Whether our working, and all that rests on it, is kept from the student for now.
    pub fn is_withheld(&self) -> bool {
        let is_missing = |mark: &Marked| mark.outcome == Grade::Missing;
        self.is_lab_hidden
            && self
                .marks()
                .map_or(true, |marks| marks.iter().any(is_missing))
    }

    /// Measuring would give the working away: the chuck's gap is set by it, for one.
    pub fn check_not_withheld(&self) -> Result<()> {
        match self.is_withheld() {
            true => Err(fault!("marking.withheld").conflict()),
            false => Ok(()),
        }
    }

    /// One try. `given` is keyed as the calculation's JSON; a blank value withdraws an answer.
    pub fn answer(&mut self, store: &Store, given: &Value) -> Result<()> {
        let body = self.answering(given)?;
        self.append(store, body.into_iter().collect())
    }

    /// None if it changes nothing.
    pub(in crate::lab) fn answering(&self, given: &Value) -> Result<Option<Body>> {
        if !given.is_object() && !given.is_null() {
            return Err(fault!("form.not_group"));
        }
        let working = self.lab.working(self.ready_setup()?)?;
        let mut changed = BTreeMap::new();
        for (key, typed) in flattened(given) {
            let step = working
                .step(&key)
                .filter(|step| step.role != Role::AsPrinted);
            let value = step
                .ok_or_else(|| unknown_key(&working))
                .and_then(|step| number(typed, step.unit));
            let value = value.map_err(|error| error.in_field(&key))?;
            if value != self.answers.latest.get(&key).copied() {
                changed.insert(key, value);
            }
        }
        Ok((!changed.is_empty()).then_some(Body::Answers { given: changed }))
    }

    pub(super) fn name_answers(&self, lang: Lang, sheet: &mut Sheet) -> Result<()> {
        let is_withheld = self.is_withheld();
        let figures = |mark: Marked| {
            json!({
                "key": mark.key,
                "given": mark.given,
                "expected": (!is_withheld).then_some(mark.step.value),
                "unit": mark.step.unit.symbol(),
                "outcome": mark.outcome,
                "slip": mark.slip.as_ref().map(|slip| json!({"kind": kind(slip), "message": advice(slip).render(lang)})),
            })
        };
        sheet.set(
            "answers",
            self.marks()?.into_iter().map(figures).collect::<Value>(),
        );
        sheet.set("marks", self.score()?);
        sheet.set("hidden", is_withheld);
        Ok(())
    }

    /// What differs from the task, the bench's constants and, unless it is withheld, the working.
    pub fn reasoning(&self) -> Result<Sheet> {
        let (lab, setup) = (&self.lab, self.ready_setup()?);
        let mut sheet = Sheet::new(lab.wording.title.clone());
        self.show_changes(&mut sheet)?;
        if !lab.constants.inputs.is_empty() {
            sheet.heading(text!("lab.heading.constants"));
            let mut constants = setup.bench.values.clone();
            // The summary tells them.
            constants.warnings.clear();
            constants.show(&lab.constants, &mut sheet);
        }
        sheet.heading(text!("lab.heading.working"));
        match self.is_withheld() {
            true => sheet.note(text!("marking.withheld")),
            false => sheet.include_under(lab.working(setup)?),
        }
        Ok(sheet)
    }

    /// The marks as a table, if the student has answered.
    pub(super) fn show_marks(&self, sheet: &mut Sheet) -> Result<()> {
        let Some(score) = self.score()? else {
            return Ok(());
        };
        let is_withheld = self.is_withheld();
        let shown = |mark: &Marked, value, digits| {
            mark.step
                .unit
                .after(Text::Number(value, Digits::AtMost(digits)))
        };
        let expected = |it: &Marked| (!is_withheld).then(|| shown(it, it.step.value, 4));
        let outcome = |mark: &Marked| match (Self::wording_of(mark), &mark.slip) {
            ([_, outcome, slip], Some(_)) => outcome.then(". ").then(slip),
            ([_, outcome, _], None) => outcome,
        };
        let marks = self.marks()?;
        let table = Table::of(text!("marking.caption"), &marks)
            .column(text!("group.column.quantity"), |it| {
                Self::wording_of(it)[0].clone()
            })
            .column(text!("marking.given"), |it| Some(shown(it, it.given?, 8)))
            .column(text!("marking.expected"), expected)
            .column(text!("marking.mark"), outcome);
        sheet.table(table);
        sheet.paragraph(score.into());
        Ok(())
    }

    /// What was asked, the outcome, and the slip if there is one.
    pub fn wording_of(mark: &Marked) -> [Text; 3] {
        let Step { label, symbol, .. } = &mark.step;
        let section = mark
            .section
            .clone()
            .map_or(Text::empty(), |it| it.then(". "));
        let outcome = json!(mark.outcome);
        [
            section.then(label).with_symbol(symbol),
            Text::keyed(format!(
                "marking.outcome.{}",
                outcome.as_str().unwrap_or_default()
            )),
            mark.slip.as_ref().map_or(Text::empty(), advice),
        ]
    }
}

fn kind(slip: &Slip) -> &'static str {
    match slip {
        Slip::PowerOfTen(_) => "power_of_ten",
        Slip::KilogramForce => "kgf",
        Slip::Angles => "degrees",
        Slip::Radius(_) => "radius",
        Slip::Diameter(_) => "diameter",
        Slip::AsPrinted => "misprint",
    }
}

fn advice(slip: &Slip) -> Text {
    let message = Text::keyed(format!("marking.slip.{}", kind(slip)));
    match slip {
        Slip::PowerOfTen(power) => message.with("factor", 10f64.powi(power.abs())),
        Slip::Radius(symbol) | Slip::Diameter(symbol) => {
            message.with("symbol", Text::Symbol(symbol.clone()))
        }
        _ => message,
    }
}

fn unknown_key(working: &Sheet) -> crate::message::Error {
    let asked = mark(working, |_| None);
    match asked.is_empty() {
        true => fault!("marking.nothing_asked"),
        false => fault!(
            "form.unknown",
            known = Text::join(asked.iter().map(|mark| &mark.key), ", ")
        ),
    }
}

/// Every value of a document, under its path.
fn flattened(document: &Value) -> Vec<(String, &Value)> {
    let mut values = Vec::new();
    for (key, value) in document.as_object().into_iter().flatten() {
        let inner = flattened(value).into_iter();
        values.extend(inner.map(|(path, value)| (format!("{key}.{path}"), value)));
        values.extend((!value.is_object()).then(|| (key.clone(), value)));
    }
    values
}

/// A number in `unit`, or one followed by a unit of its own.
fn number(typed: &Value, unit: Unit) -> Result<Option<f64>> {
    let text = match typed {
        Value::Number(number) => return Ok(number.as_f64()),
        Value::String(text) => text.trim().to_owned(),
        Value::Null => String::new(),
        other => other.to_string(),
    };
    let with_unit = |(end, _)| {
        let (digits, own) = text.split_at(end);
        Some(parse_number(digits)? * Unit::parse(own)?.factor_to(unit)?)
    };
    let value = parse_number(&text).or_else(|| text.char_indices().take(40).find_map(with_unit));
    match value.filter(|value| value.is_finite()) {
        None if !text.is_empty() => Err(fault!("form.not_number", typed = text)),
        value => Ok(value),
    }
}
