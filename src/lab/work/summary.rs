//! A work's result in brief, without opening its recordings.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use serde::Serialize;

use super::journal::{Evidence, Provenance};
use super::{LabWork, Point, doubts, grouped_by, of_kind};
use crate::lab::{Comparison, Verdict};
use crate::message::{Result, Text};
use crate::sheet::{Part, Sheet, Tone};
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
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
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
        let (reading, is_typed) = (point.reading, point.take.origin == Provenance::Typed);
        raised([
            (Self::Simulated, point.take.simulated),
            (Self::Typed, is_typed && reading.axis.is_some()),
            (Self::Picked, point.origin() == Provenance::Picked),
            (Self::Doubt, !reading.doubts.is_empty()),
            (Self::Overload, reading.overloaded),
            (Self::Gap, reading.near_gap),
            (Self::OldCalibration, known(|it| it.old_calibration)),
            (Self::UnitAssumed, known(|it| it.unit_assumed)),
            (Self::ZeroMissing, known(|it| it.zero_missing)),
            (Self::NoZero, known(|it| it.no_zero)),
        ])
    }
}

fn raised(flags: impl IntoIterator<Item = (Flag, bool)>) -> Vec<Flag> {
    let flags = flags.into_iter().filter(|(_, applies)| *applies);
    flags.map(|(flag, _)| flag).collect()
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
        let mut flags = Vec::from_iter(BTreeSet::from_iter(points.iter().flat_map(Flag::of)));
        let is_within = (comparisons.first()).is_some_and(|it| it.verdict == Verdict::Within);
        let misses = |it: &Comparison| matches!(it.verdict.tone(), Tone::Bad | Tone::Warning);
        let is_belied = is_within && comparisons.iter().any(misses);
        let (setup, unusual) = (self.setup.as_ref(), self.unusual_inputs());
        flags.extend(raised([
            (Flag::Excluded, points.len() < self.points().len()),
            (Flag::ExampleBench, setup.is_some_and(|it| it.bench.example)),
            (Flag::InputsChanged, !self.changes()?.is_empty()),
            (Flag::UnusualInput, !unusual.is_empty()),
            (Flag::OtherQuantity, is_belied),
        ]));
        Ok(Summary {
            comparisons,
            doubts: doubts::numbered(&points),
            warnings: [doubts::flag_warnings(&flags, &points), unusual].concat(),
            flags,
        })
    }
}
