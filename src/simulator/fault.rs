//! What can be made to go wrong with the simulator's link.

use serde::{Deserialize, Serialize};

use super::within;
use crate::message::Result;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "fault", rename_all = "lowercase", deny_unknown_fields)]
pub enum Fault {
    /// Changes this share of the bytes sent in the next `duration_s` of the device's time.
    Corrupt {
        fraction: f64,
        duration_s: f64,
    },
    /// Samples but does not send this many scans.
    Drop {
        scans: u32,
    },
    /// One false sample on every channel.
    Glitch,
    /// Reboots: the index begins again, at the power-on rate.
    Reset,
    /// Keeps the port but sends nothing for this long by the wall clock.
    Silence {
        duration_s: f64,
    },
    /// Takes the port away for this long by the wall clock, or until `Replug`. The index counts on.
    Unplug {
        duration_s: f64,
    },
    Replug,
}

impl Fault {
    /// One of each, with the settings that apply where the user gives none.
    pub const EXAMPLES: [Self; 7] = [
        Self::Corrupt {
            fraction: 0.01,
            duration_s: 1.0,
        },
        Self::Drop { scans: 100 },
        Self::Glitch,
        Self::Reset,
        Self::Silence { duration_s: 3.0 },
        Self::Unplug { duration_s: 3.0 },
        Self::Replug,
    ];

    pub fn check(&self) -> Result<()> {
        if let Self::Corrupt { fraction, .. } = *self {
            within("fraction", fraction, 0.0, 1.0)?;
        }
        match *self {
            Self::Corrupt { duration_s, .. }
            | Self::Silence { duration_s }
            | Self::Unplug { duration_s } => within("duration_s", duration_s, 0.0, 1e6),
            _ => Ok(()),
        }
    }
}
