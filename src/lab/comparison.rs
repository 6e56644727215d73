//! Calculated against measured.

use serde::Serialize;
use serde_json::{Value, json};

use crate::message::{Digits, Text};
use crate::quantity::{Measured, Source, Unit, student_95};
use crate::sheet::{Sheet, Table, Tone};

#[derive(Debug, Clone)]
pub struct Comparison {
    /// Names the quantity for scripts.
    pub key: String,
    pub label: Text,
    pub unit: Unit,
    pub calculated: Option<f64>,
    pub measured: Option<Measured>,
    pub verdict: Verdict,
    /// The message that names the calculated value.
    reference: Text,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Within,
    TooLow,
    TooHigh,
    /// Measured, but there is nothing to compare it with.
    NoReference,
    Incomplete,
}

impl Verdict {
    pub(super) fn between(value: f64, low: f64, high: f64) -> Self {
        match (value < low, value > high) {
            (true, _) => Self::TooLow,
            (_, true) => Self::TooHigh,
            _ => Self::Within,
        }
    }

    pub fn name(self) -> String {
        json!(self).as_str().unwrap_or_default().to_owned()
    }

    pub fn label(self) -> Text {
        Text::keyed(format!("lab.verdict.{}", self.name()))
    }

    pub fn tone(self) -> Tone {
        match self {
            Self::Within => Tone::Good,
            Self::TooLow | Self::TooHigh => Tone::Bad,
            Self::NoReference | Self::Incomplete => Tone::Neutral,
        }
    }
}

impl Comparison {
    /// One that is not measured yet.
    pub(super) fn new(
        key: impl Into<String>,
        label: Text,
        unit: Unit,
        calculated: Option<f64>,
    ) -> Self {
        Self {
            key: key.into(),
            label,
            unit,
            calculated,
            measured: None,
            verdict: Verdict::Incomplete,
            reference: Text::keyed("lab.calculated"),
        }
    }

    pub(super) fn judged(self, measured: Measured, verdict: Verdict) -> Self {
        Self {
            measured: Some(measured),
            verdict,
            ..self
        }
    }

    /// Within if it is no further from the calculation than the tolerance or its own uncertainty.
    pub(super) fn judged_by_tolerance(self, measured: Measured, tolerance_percent: f64) -> Self {
        let verdict = self.calculated.map_or(Verdict::NoReference, |calculated| {
            let slack = (calculated * tolerance_percent / 100.0).max(measured.expanded());
            Verdict::between(measured.value, calculated - slack, calculated + slack)
        });
        self.judged(measured, verdict)
    }

    /// Half-width of the 95 % interval, if anything is known of it.
    pub fn uncertainty(&self) -> Option<f64> {
        self.measured
            .as_ref()
            .map(Measured::expanded)
            .filter(|half| *half > 0.0)
    }

    pub fn deviation_percent(&self) -> Option<f64> {
        Some(100.0 * (self.measured.as_ref()?.value / self.calculated? - 1.0))
            .filter(|percent| percent.is_finite())
    }

    pub fn json(&self) -> Value {
        json!({
            "quantity": self.key,
            "unit": self.unit.symbol(),
            "calculated": self.calculated,
            "measured": self.measured.as_ref().map(|measured| measured.value),
            "uncertainty": self.uncertainty(),
            "deviation_percent": self.deviation_percent(),
            "verdict": self.verdict,
            "budget": self.measured.as_ref().map(|measured| &measured.budget),
        })
    }

    /// Calculated, measured and their difference, as far as they are known.
    pub fn figures(&self) -> [Option<Text>; 3] {
        [
            self.calculated
                .map(|calculated| self.unit.after(Text::Number(calculated, Digits::AtMost(4)))),
            self.measured
                .as_ref()
                .map(|measured| self.unit.after(measured)),
            self.deviation_percent().map(signed_percent),
        ]
    }

    /// Compared with a value that is laid down rather than calculated.
    pub(super) fn prescribed(self) -> Self {
        Self {
            reference: Text::keyed("lab.prescribed"),
            ..self
        }
    }

    /// The two values, their difference and the uncertainty budget.
    pub(super) fn show(&self, sheet: &mut Sheet) {
        let measured_label = match self.uncertainty() {
            Some(_) => text!("lab.measured_within", label = &self.label),
            None => text!("lab.measured", label = &self.label),
        };
        let labels = [
            self.reference.clone().with("label", &self.label),
            measured_label,
            text!("lab.deviation"),
        ];
        for (label, figure) in labels.into_iter().zip(self.figures()) {
            if let Some(figure) = figure {
                sheet.fact(label, figure);
            }
        }
        let Some(measured) = &self.measured else {
            return;
        };
        match &measured.budget[..] {
            [] => {}
            [only] => sheet.fact(text!("lab.budget.only"), only.source),
            _ => sheet.table(self.budget(measured)),
        }
        let has = |source| measured.budget.iter().any(|part| part.source == source);
        if !has(Source::Calibration) && !has(Source::Resolution) {
            sheet.note(text!("lab.calibration_unknown"));
        }
    }

    fn budget(&self, measured: &Measured) -> Table {
        let headings = [
            text!("lab.budget.source"),
            self.unit.heading(text!("lab.budget.standard")),
            text!("lab.budget.freedom"),
            Unit::Percent.heading(text!("lab.budget.share")),
        ];
        let factor = Text::fixed(student_95(measured.freedom()), 2);
        let mut table = Table::new(text!("lab.budget.caption", factor = factor), headings);
        let mut row = |name: Text, standard: f64, freedom: f64| {
            let share = 100.0 * (standard / measured.standard()).powi(2);
            let freedom = if freedom < 1e4 {
                Text::fixed(freedom, 0)
            } else {
                "∞".into()
            };
            table.row(
                [
                    name,
                    Text::significant(standard, 2),
                    freedom,
                    Text::fixed(share, 0),
                ]
                .map(Into::into),
            );
        };
        for part in &measured.budget {
            row(
                part.source.into(),
                part.standard,
                part.freedom.unwrap_or(f64::INFINITY),
            );
        }
        row(
            text!("lab.budget.combined"),
            measured.standard(),
            measured.freedom(),
        );
        table
    }

    /// A remark for a verdict that the uncertainty could overturn.
    pub(super) fn near_limit(&self, limits: &[f64]) -> Option<Text> {
        let (value, half) = (self.measured.as_ref()?.value, self.uncertainty()?);
        let limit = limits.iter().find(|limit| (value - **limit).abs() < half)?;
        Some(text!(
            "lab.near_limit",
            limit = self.unit.after(Text::significant(*limit, 3))
        ))
    }
}

pub(super) fn signed_percent(percent: f64) -> Text {
    let sign = if percent >= 0.05 { "+" } else { "" };
    Unit::Percent.after(Text::from(sign).then(Text::fixed(percent, 1)))
}
