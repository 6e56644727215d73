//! What can happen on the simulated bench.

use serde::{Deserialize, Serialize};

use super::script::{PY, on};
use super::{law, within};
use crate::engineering::tap::Chuck;
use crate::message::Result;
use crate::signal::EventKind;

const MAX_WEIGHTS: usize = 1000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "scene", rename_all = "lowercase", deny_unknown_fields)]
pub enum Scene {
    /// A round part is pushed along a magnetic plate, on Py.
    Shift {
        diameter_mm: f64,
        height_mm: f64,
        offset_mm: f64,
    },
    /// A ball safety chuck is turned until it clicks, on M.
    Trip { gap_mm: f64, clicks: u32 },
    /// The table is fed against a tool holder in equal steps, on Py.
    Deflect {
        compliance_um_per_n: f64,
        step_mm: f64,
        steps: u32,
    },
    /// One pass of turning, on Px, Py and Pz.
    Cut {
        depth_mm: f64,
        feed_mm: f64,
        speed_m_min: f64,
    },
    /// One hole, on Pz and M.
    Drill { diameter_mm: f64, feed_mm: f64 },
    /// Exactly these loads, one after another.
    Weights { loads: Vec<[f64; 4]> },
    /// One such event for each of these loads, on their axes.
    Given {
        event: EventKind,
        loads: Vec<[f64; 4]>,
    },
}

impl Scene {
    pub const HEAVIEST: f64 = 1e6;

    /// One of each, with the settings that apply where the user gives none.
    pub fn examples() -> [Self; 6] {
        let weights = [500.0, 1000.0, 1500.0, 1000.0, 500.0];
        [
            Self::Shift {
                diameter_mm: 57.0,
                height_mm: 13.0,
                offset_mm: 0.0,
            },
            Self::Trip {
                gap_mm: 20.0,
                clicks: 3,
            },
            Self::Deflect {
                compliance_um_per_n: 0.2,
                step_mm: 0.2,
                steps: 6,
            },
            Self::Cut {
                depth_mm: 1.5,
                feed_mm: 0.2,
                speed_m_min: 100.0,
            },
            Self::Drill {
                diameter_mm: 10.0,
                feed_mm: 0.2,
            },
            Self::Weights {
                loads: weights.map(|load| on(PY, load)).to_vec(),
            },
        ]
    }

    pub fn check(&self) -> Result<()> {
        match *self {
            Self::Shift {
                diameter_mm,
                height_mm,
                offset_mm,
            } => {
                within("diameter_mm", diameter_mm, 5.0, 500.0)?;
                within("height_mm", height_mm, 0.5, 500.0)?;
                within("offset_mm", offset_mm, -1000.0, 1000.0)
            }
            Self::Trip { gap_mm, clicks } => {
                within("gap_mm", gap_mm, 0.0, Chuck::EXAMPLE.spring_a_mm - 0.1)?;
                within("clicks", clicks.into(), 1.0, 100.0)
            }
            Self::Deflect {
                compliance_um_per_n,
                step_mm,
                steps,
            } => {
                within("compliance_um_per_n", compliance_um_per_n, 0.0, 1000.0)?;
                within("step_mm", step_mm, 2.0 * law::BACKLASH_MM, 10.0)?;
                within("steps", steps.into(), 1.0, 100.0)
            }
            Self::Cut {
                depth_mm,
                feed_mm,
                speed_m_min,
            } => {
                within("depth_mm", depth_mm, 0.01, 20.0)?;
                within("feed_mm", feed_mm, 0.005, 5.0)?;
                within("speed_m_min", speed_m_min, 1.0, 2000.0)
            }
            Self::Drill {
                diameter_mm,
                feed_mm,
            } => {
                within("diameter_mm", diameter_mm, 0.5, 80.0)?;
                within("feed_mm", feed_mm, 0.005, 5.0)
            }
            Self::Weights { ref loads } | Self::Given { ref loads, .. } => {
                if !(1..=MAX_WEIGHTS).contains(&loads.len()) {
                    let error = fault!(
                        "form.count",
                        least = 1,
                        most = MAX_WEIGHTS,
                        count = loads.len()
                    );
                    return Err(error.in_field("loads"));
                }
                (loads.as_flattened().iter())
                    .try_for_each(|&load| within("loads", load, -Self::HEAVIEST, Self::HEAVIEST))
            }
        }
    }
}
