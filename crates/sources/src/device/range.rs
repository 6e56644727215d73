//! Watches a channel's values for the ends of its converter's range.

use udm_protocol::{MAX_COUNT, MIN_COUNT};

/// Where a 24-bit converter clips, in two's complement or offset binary.
pub const RAILS_24: Rails = [MAX_COUNT as f64, MIN_COUNT as f64, 16_777_215.0, f64::NAN];
/// Fewer scans than this on a rail are a glitch, not an overload.
const HELD_SCANS: u32 = 3;
/// A step between the top and the bottom this share of an unsigned range has wrapped.
const WRAP_MARGIN: f64 = 1.0 / 32.0;

/// NaN fills the places that are not needed.
pub type Rails = [f64; 4];

#[derive(Clone)]
pub struct RangeWatch {
    pub rails: Rails,
    /// How many scans in a row have been on a rail.
    on_rail: u32,
    /// The last and the greatest value, for as long as all may be unsigned counts.
    pub unsigned: Option<(f64, f64)>,
}

impl Default for RangeWatch {
    fn default() -> Self {
        Self {
            rails: RAILS_24,
            on_rail: 0,
            unsigned: Some((f64::NAN, 0.0)),
        }
    }
}

impl RangeWatch {
    pub fn is_held_on_rail(&mut self, values: impl Iterator<Item = f64>) -> bool {
        let mut is_held = false;
        for value in values {
            let on_rail = self
                .rails
                .iter()
                .fold(false, |on, rail| on | (*rail == value));
            self.on_rail = if on_rail {
                (self.on_rail + 1).min(HELD_SCANS)
            } else {
                0
            };
            is_held |= self.on_rail == HELD_SCANS;
        }
        is_held
    }

    /// The width in bits of signed counts that come as unsigned ones, once they have shown it.
    pub fn wrapped_bits(&mut self, values: impl Iterator<Item = f64>) -> Option<u32> {
        let (mut last, mut most) = self.unsigned.take()?;
        for value in values {
            if value < 0.0 || value != value as u32 as f64 {
                return None;
            }
            most = most.max(value);
            let bits = [16, 24, 32]
                .into_iter()
                .find(|&bits| most < (1u64 << bits) as f64)?;
            let (whole, top) = ((1u64 << bits) as f64, 1.0 - WRAP_MARGIN);
            // No converter has 32 bits, so there the value alone tells.
            if (value - last).abs() > top * whole || bits == 32 && value > top * whole {
                return Some(bits);
            }
            last = value;
        }
        self.unsigned = Some((last, most));
        None
    }
}
