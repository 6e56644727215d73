//! A work's result in brief, without opening its recordings.

use std::cell::LazyCell;

use serde::Serialize;

use super::journal::{Evidence, Provenance};
use super::{LabWork, Point, doubts, grouped_by, of_kind};
use crate::lab::{Comparison, Verdict};
use crate::message::{Result, Text};
use crate::sheet::{Part, Sheet};
use crate::trace::Doubt;

pub struct Summary {
    /// The lab's headline first; empty until the work is set up.
    pub comparisons: Vec<Comparison>,
    pub flags: Vec<Flag>,
    /// Of the points that count, each led by their numbers.
    pub doubts: Vec<Doubt>,
    /// What the flags have to say besides.
    pub warnings: Vec<Text>,
}

/// What a reader of the result should know about the points that count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Flag {
    Simulated,
    /// A dynamometer's value was typed in. Dial readings always are, and raise no flag.
    Typed,
    Picked,
    Doubt,
    Overload,
    Gap,
    OldCalibration,
    UnitAssumed,
    ZeroMissing,
    NoZero,
    Excluded,
    ExampleBench,
    InputsChanged,
    UnusualInput,
    /// The headline is within its limits, but another comparison is not.
    OtherQuantity,
}

impl Flag {
    const OF_POINTS: [Self; 10] = [
        Self::Simulated,
        Self::Typed,
        Self::Picked,
        Self::Doubt,
        Self::Overload,
        Self::Gap,
        Self::OldCalibration,
        Self::UnitAssumed,
        Self::ZeroMissing,
        Self::NoZero,
    ];

    pub fn name(self) -> String {
        serde_json::json!(self)
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    /// Two or three words, for a table.
    pub fn label(self) -> Text {
        Text::keyed(format!("lab.flag.{}", self.name()))
    }

    /// A sentence, for the flags that put the result in doubt.
    pub fn warning(self) -> Option<Text> {
        Text::lookup(format!("lab.warning.{}", self.name()))
    }

    pub fn of(point: &Point<'_>) -> Vec<Self> {
        let known = |what: fn(&Evidence) -> bool| point.take.evidence.as_ref().is_some_and(what);
        let applies = |flag: &Self| match flag {
            Self::Simulated => point.take.simulated,
            Self::Typed => point.take.origin == Provenance::Typed && point.reading.axis.is_some(),
            Self::Picked => point.origin() == Provenance::Picked,
            Self::Doubt => !point.reading.doubts.is_empty(),
            Self::Overload => point.reading.overloaded,
            Self::Gap => point.reading.near_gap,
            Self::OldCalibration => known(|evidence| evidence.old_calibration),
            Self::UnitAssumed => known(|evidence| evidence.unit_assumed),
            Self::ZeroMissing => known(|evidence| evidence.zero_missing),
            Self::NoZero => known(|evidence| evidence.no_zero),
            _ => false,
        };
        Self::OF_POINTS.into_iter().filter(applies).collect()
    }
}

impl Summary {
    pub fn headline(&self) -> Option<&Comparison> {
        self.comparisons.first()
    }

    pub fn verdict(&self) -> Verdict {
        self.headline()
            .map_or(Verdict::Incomplete, |headline| headline.verdict)
    }
}

impl LabWork {
    pub fn summary(&self) -> Result<Summary> {
        let mut sheet = Sheet::new(Text::empty());
        sheet.is_unseen = true;
        self.compare_on(&mut sheet)
    }

    /// The summary, and the sheet that shows how it was reached.
    pub fn compared(&self) -> Result<(Summary, Sheet)> {
        let mut sheet = Sheet::new(text!("lab.heading.comparison"));
        Ok((self.compare_on(&mut sheet)?, sheet))
    }

    /// The warnings about inputs, constants and points' conditions that are outside their usual range.
    fn unusual_inputs(&self) -> Vec<Text> {
        let Some(setup) = &self.setup else {
            return Vec::new();
        };
        let mut warnings = setup.inputs.warnings.clone();
        warnings.extend(setup.bench.values.warnings.iter().cloned());
        let points = self.counted_points();
        for measurement in &self.lab.measurements {
            let own = of_kind(&points, &measurement.key);
            let form = LazyCell::new(|| measurement.conditions_form(setup));
            for (conditions, _) in grouped_by(&own, Point::conditions) {
                let checked = form.check(&conditions.json()).unwrap_or_default();
                let new: Vec<_> = checked
                    .warnings
                    .into_iter()
                    .filter(|it| !warnings.contains(it))
                    .collect();
                warnings.extend(new);
            }
        }
        warnings
    }

    fn compare_on(&self, sheet: &mut Sheet) -> Result<Summary> {
        let points = self.counted_points();
        let mut comparisons = Vec::new();
        if let Some(setup) = self.setup.as_ref().filter(|_| !self.is_withheld()) {
            comparisons = (self.lab.compare)(setup, &points, sheet)?;
            self.hold_back_verdicts(&mut comparisons, sheet)?;
        }
        let simulated = points.iter().any(|point| point.take.simulated);
        for part in &mut sheet.parts {
            if let Part::Plot(plot) = part {
                plot.stamp_if_simulated(simulated);
            }
        }
        let raised: Vec<Flag> = points.iter().flat_map(Flag::of).collect();
        let mut flags: Vec<Flag> = Flag::OF_POINTS
            .into_iter()
            .filter(|flag| raised.contains(flag))
            .collect();
        let has =
            |verdicts: &[Verdict], comparison: &Comparison| verdicts.contains(&comparison.verdict);
        let misses = |it| {
            has(
                &[Verdict::TooLow, Verdict::TooHigh, Verdict::Inconclusive],
                it,
            )
        };
        let is_within = comparisons
            .first()
            .is_some_and(|it| has(&[Verdict::Within], it));
        let (setup, unusual) = (self.setup.as_ref(), self.unusual_inputs());
        let of_work = [
            (Flag::Excluded, points.len() < self.points().len()),
            (Flag::ExampleBench, setup.is_some_and(|it| it.bench.example)),
            (Flag::InputsChanged, !self.changes()?.is_empty()),
            (Flag::UnusualInput, !unusual.is_empty()),
            (
                Flag::OtherQuantity,
                is_within && comparisons.iter().any(misses),
            ),
        ];
        flags.extend(
            of_work
                .into_iter()
                .filter_map(|(flag, holds)| holds.then_some(flag)),
        );
        Ok(Summary {
            comparisons,
            doubts: doubts::numbered(&points),
            warnings: [doubts::flag_warnings(&flags, &points), unusual].concat(),
            flags,
        })
    }
}
