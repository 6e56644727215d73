//! Calculated against measured.

use std::cmp::Ordering;

use serde::Serialize;
use serde_json::{Value, json};

use crate::message::{Digits, Lang, Text};
use crate::quantity::{Measured, Source, Unit, student_95};
use crate::sheet::{Sheet, Table, Tone};

/// The least measurement capability index, after JCGM 106: the distance between the limits, over
/// the width of the 95 % interval.
const LEAST_CAPABILITY: f64 = 2.0;

#[derive(Debug, Clone)]
pub struct Comparison {
    /// Names the quantity for scripts.
    pub key: String,
    pub label: Text,
    pub unit: Unit,
    pub calculated: Option<f64>,
    pub measured: Option<Measured>,
    pub verdict: Verdict,
    /// Why the verdict is `inconclusive` or `incomplete`, and what to do next.
    pub reason: Option<Text>,
    limits: Option<[f64; 2]>,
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
    /// The measurement cannot tell.
    Inconclusive,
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
            Self::Inconclusive => Tone::Warning,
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
            reason: None,
            limits: None,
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

    /// The mean decides, unless its interval both crosses a limit and is wide beside the limits.
    pub(super) fn judged_between(mut self, measured: Measured, low: f64, high: f64) -> Self {
        self.limits = Some([low, high]);
        // The mean of three readings of 0.03 must not exceed 0.03 by a rounding error.
        let rounding = 1e-9 * low.abs().max(high.abs());
        let of = |value| Verdict::between(value, low - rounding, high + rounding);
        let (value, half) = (measured.value, measured.expanded());
        let widest = (high - low) / 2.0 / LEAST_CAPABILITY;
        let is_clear = half.is_finite() && of(value - half) == of(value + half);
        if is_clear || half <= widest {
            return self.judged(measured, of(value));
        }
        let reason = self.too_wide(&measured, widest);
        self.inconclusive(measured, reason)
    }

    /// For a magnitude that should be small, such as a runout.
    pub(super) fn judged_up_to(self, measured: Measured, limit: f64) -> Self {
        self.judged_between(measured, -limit, limit)
    }

    pub(super) fn judged_by_tolerance(self, measured: Measured, tolerance_percent: f64) -> Self {
        let Some(calculated) = self.calculated else {
            return self.judged(measured, Verdict::NoReference);
        };
        let slack = (calculated * tolerance_percent / 100.0).abs();
        self.judged_between(measured, calculated - slack, calculated + slack)
    }

    pub(super) fn inconclusive(mut self, measured: Measured, reason: Text) -> Self {
        self.reason = Some(reason);
        self.judged(measured, Verdict::Inconclusive)
    }

    /// The remedy depends on what most of the uncertainty comes from.
    pub(super) fn too_wide(&self, measured: &Measured, widest: f64) -> Text {
        let largest = measured
            .budget
            .iter()
            .max_by(|a, b| a.standard.total_cmp(&b.standard));
        let remedy = match largest.map(|part| part.source) {
            Some(Source::Calibration) => text!("lab.remedy.calibration"),
            Some(Source::Resolution) => text!("lab.remedy.resolution"),
            Some(Source::ZeroDrift | Source::Noise) => text!("lab.remedy.noise"),
            _ => text!("lab.remedy.scatter"),
        };
        let [half, widest] =
            [measured.expanded(), widest].map(|it| self.unit.after(Text::significant(it, 2)));
        text!("lab.too_wide", half, widest, remedy)
    }

    /// Shows the verdict in the lab's own words, which an inconclusive one has no use for.
    pub(super) fn tell(&self, sheet: &mut Sheet, headline: Text, mut advice: Vec<Text>) {
        let tone = self.verdict.tone();
        match &self.reason {
            Some(reason) => sheet.verdict(
                tone,
                text!("lab.inconclusive", label = &self.label),
                vec![reason.clone()],
            ),
            None => {
                advice.extend(self.limits.and_then(|limits| self.near_limit(&limits)));
                sheet.verdict(tone, headline, advice);
            }
        }
    }

    /// Orders comparisons that have like limits, so that the worst may speak for them all.
    pub(super) fn badness_cmp(&self, other: &Self) -> Ordering {
        let badness = |it: &Self| {
            let rank = match it.verdict {
                Verdict::Within | Verdict::NoReference => 0,
                Verdict::Inconclusive => 1,
                Verdict::TooLow | Verdict::TooHigh => 2,
                Verdict::Incomplete => 3,
            };
            let off = |(measured, [low, high]): (&Measured, [f64; 2])| {
                (measured.value - (low + high) / 2.0).abs()
            };
            (rank, it.measured.as_ref().zip(it.limits).map(off))
        };
        (badness(self).partial_cmp(&badness(other))).unwrap_or(Ordering::Equal)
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

    pub fn json(&self, lang: Lang) -> Value {
        json!({
            "quantity": self.key,
            "unit": self.unit.symbol(),
            "calculated": self.calculated,
            "measured": self.measured.as_ref().map(|measured| measured.value),
            "uncertainty": self.uncertainty(),
            "deviation_percent": self.deviation_percent(),
            "verdict": self.verdict,
            "reason": self.reason.as_ref().map(|reason| reason.render(lang)),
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
        let parts = measured
            .budget
            .iter()
            .map(|it| (Some(it.source), it.standard, it.freedom));
        let rows = parts.chain([(None, measured.standard(), Some(measured.freedom()))]);
        let name = |source: Option<Source>| source.map_or(text!("lab.budget.combined"), Text::from);
        let freedom = |it: Option<f64>| match it {
            Some(freedom @ ..1e4) => Text::fixed(freedom, 0),
            _ => "∞".into(),
        };
        let share =
            |standard: f64| Text::fixed(100.0 * (standard / measured.standard()).powi(2), 0);
        let factor = Text::fixed(student_95(measured.freedom()), 2);
        let in_unit = self.unit.heading(text!("lab.budget.standard"));
        let in_percent = Unit::Percent.heading(text!("lab.budget.share"));
        Table::of(text!("lab.budget.caption", factor), rows)
            .column(text!("lab.budget.source"), |(source, ..)| name(source))
            .column(in_unit, |(_, standard, _)| Text::significant(standard, 2))
            .column(text!("lab.budget.freedom"), |(.., it)| freedom(it))
            .column(in_percent, |(_, standard, _)| share(standard))
            .into()
    }

    /// A remark for a verdict that the uncertainty could overturn.
    fn near_limit(&self, limits: &[f64]) -> Option<Text> {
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
