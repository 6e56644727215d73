//! What a lab work's journal holds. These types are a stored format.

use std::collections::BTreeMap;
use std::ops::Not;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::lab::bench::Constants;
use crate::lab::definition::unit_of;
use crate::lab::document::{check_format, overlaid};
use crate::lab::file::Definition;
use crate::message::{Result, Text};
use crate::quantity::{Measured, Unit};
use crate::sheet::Values;
use crate::store::Entry;
use crate::trace::{Doubt, Span};

/// An entry carries the first format that had its kind, so an older release opens all that it can.
const FORMAT: u64 = 2;

/// Entries are only ever added; a later one outranks an earlier one.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(tag = "entry", rename_all = "snake_case")]
pub enum Body {
    /// The first entry in a work on a lab from a file.
    Definition(Definition),
    Setup {
        inputs: Value,
        bench: Constants,
        /// The bench file's own constants, if a worksheet put others in their place.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        overridden: Option<Values>,
    },
    /// Those who do the work together.
    Team {
        students: Vec<String>,
    },
    /// One try at the calculation: the results that it changed, by key. None withdraws one.
    Answers {
        given: BTreeMap<String, Option<f64>>,
    },
    /// To a control question, counted from 0.
    Reply {
        question: usize,
        text: String,
    },
    /// A recording made for a point, which the student has yet to accept.
    Attempt(Attempt),
    /// The last attempt was given up.
    Dismissal,
    Take(Take),
    /// `take` is that entry's uuid, and `reading` counts from 0. No reason means it counts again.
    Exclusion {
        take: String,
        reading: usize,
        reason: Option<String>,
    },
    /// A person preferred the take's alternative of this number, from 1.
    Choice {
        take: String,
        alternative: usize,
    },
    Conclusion {
        text: String,
    },
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Attempt {
    pub kind: String,
    pub conditions: Values,
    /// The recording's uuid.
    pub recording: String,
    /// What was said of its column, unit and zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<Values>,
}

/// The readings from one recording, or typed in together. Each is a point of the work.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Take {
    /// The key of one of the lab's measurements.
    pub kind: String,
    pub conditions: Values,
    pub origin: Provenance,
    /// From the simulator, or made up for an example.
    pub simulated: bool,
    pub evidence: Option<Evidence>,
    pub readings: Vec<StoredReading>,
    /// Best first. They are kept so that choosing one later needs no finder.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub alternatives: Vec<StoredAlternative>,
}

/// A place on the recording that lost to those read, but that a person may prefer.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StoredAlternative {
    /// One for each axis.
    pub readings: Vec<StoredReading>,
    /// The index of the first reading that it stands in for; none for a further click or plateau.
    pub instead_of: Option<usize>,
    /// It stays in the list, so that the others keep their numbers.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub chosen: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Provenance {
    Found,
    Picked,
    Typed,
}

/// What is known of the recording behind a take, so that a group's table need not open it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Evidence {
    /// The recording's uuid.
    pub recording: String,
    /// Of the samples, so that one file imported twice is still recognised.
    pub fingerprint: String,
    pub old_calibration: bool,
    /// The source named no unit, so the lab's own was taken.
    pub unit_assumed: bool,
    /// The source showed no unloaded stretch, so its values were taken as they stand.
    pub zero_missing: bool,
    /// So they were, because a person said that they count from zero already.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub no_zero: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StoredReading {
    /// Px, Py, Pz or M; none for a dial or a rule.
    pub axis: Option<String>,
    pub measured: Measured,
    /// None for N, N·m or mm, as the axis has it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<Unit>,
    pub spot: Option<Spot>,
    pub overloaded: bool,
    pub near_gap: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Doubt>,
    /// It was an alternative, and a person chose it.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub chosen: bool,
}

/// Where a reading is on its recording.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Spot {
    /// The recording's channel, by its number from 1.
    pub column: usize,
    /// What that channel's values are multiplied by to give the reading's unit.
    pub factor: f64,
    pub span: Span,
    /// The trace's height there and its zero, in the reading's unit.
    pub level: f64,
    pub zero: f64,
}

impl Take {
    /// Its recording's; none for typed values.
    pub fn uuid(&self) -> Option<&str> {
        Some(&self.evidence.as_ref()?.recording)
    }

    pub fn fingerprint(&self) -> Option<&String> {
        Some(&self.evidence.as_ref()?.fingerprint)
    }
}

impl StoredReading {
    pub fn unit(&self) -> Unit {
        self.unit.unwrap_or(unit_of(self.axis.as_deref()))
    }

    pub fn rounded(&self) -> Text {
        self.unit().after(Text::significant(self.measured.value, 4))
    }

    /// None for a typed value.
    pub fn span(&self) -> Option<Span> {
        self.spot.as_ref().map(|spot| spot.span)
    }
}

impl Body {
    /// The entry as the store takes it, with the recording that it holds on to.
    pub fn stored(&self) -> Entry {
        let recording = match self {
            Self::Take(take) => take.uuid().map(str::to_owned),
            _ => None,
        };
        let format = match self {
            Self::Setup { .. }
            | Self::Attempt(_)
            | Self::Dismissal
            | Self::Take(_)
            | Self::Exclusion { .. }
            | Self::Conclusion { .. } => 1,
            _ => FORMAT,
        };
        Entry::new(
            &overlaid(json!({"format": format}), &json!(self)),
            recording,
        )
    }

    pub fn read(stored: &str) -> Result<Self> {
        // Takes are most of a journal, and read several times faster without a tree of JSON.
        if stored.starts_with(r#"{"format":1,"entry":"take","#)
            && let Ok(take) = serde_json::from_str(stored)
        {
            return Ok(Self::Take(take));
        }
        let damaged =
            |cause: serde_json::Error| fault!("lab.damaged_entry", cause = cause.to_string());
        let mut stored = serde_json::from_str(stored).map_err(damaged)?;
        check_format(&mut stored, FORMAT)?;
        serde_json::from_value(stored).map_err(damaged)
    }
}
