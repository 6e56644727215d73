//! The units in which a device or a file may count time.

use serde::{Deserialize, Serialize};

use super::Unit;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    S,
    Ms,
    Us,
}

impl TimeUnit {
    /// As options and files name them.
    pub const NAMES: [&str; 3] = ["s", "ms", "us"];

    /// From any spelling of its unit.
    pub fn parse(spelled: &str) -> Option<Self> {
        match Unit::parse(spelled)? {
            Unit::Second => Some(Self::S),
            Unit::Millisecond => Some(Self::Ms),
            Unit::Microsecond => Some(Self::Us),
            _ => None,
        }
    }

    pub fn per_second(self) -> f64 {
        match self {
            Self::S => 1.0,
            Self::Ms => 1e3,
            Self::Us => 1e6,
        }
    }
}
