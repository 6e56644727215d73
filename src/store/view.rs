//! What a recording's values are read as: raw, or through a calibration.

use super::Recording;
use crate::calibration::{Calibration, Converter};
use crate::message::{Result, Text};
use crate::trace::{Block, Channel, Origin};

#[derive(Debug, Clone, Default, PartialEq)]
pub enum View {
    /// As the device or file gave them.
    Raw,
    /// Under the recording's own calibration and zero; raw if it has no calibration.
    #[default]
    Own,
    /// Under another calibration, with the recording's zero.
    Under(Calibration),
}

/// A view bound to one source.
#[derive(Debug, Clone, PartialEq)]
pub struct Conversion {
    raw_channels: Vec<Channel>,
    applied: Option<(Calibration, Converter)>,
    is_zeroed: bool,
}

impl Conversion {
    pub fn new(
        origin: &Origin,
        calibration: Option<Calibration>,
        zero: Option<&[f64]>,
    ) -> Result<Self> {
        let bound = |calibration: Calibration| -> Result<_> {
            let converter = calibration.converter(&origin.channels, zero)?;
            Ok((calibration, converter))
        };
        Ok(Self {
            raw_channels: origin.channels.clone(),
            applied: calibration.map(bound).transpose()?,
            is_zeroed: zero.is_some(),
        })
    }

    pub fn raw(origin: &Origin) -> Self {
        Self {
            raw_channels: origin.channels.clone(),
            applied: None,
            is_zeroed: false,
        }
    }

    pub(super) fn of(recording: &Recording, view: &View) -> Result<Self> {
        let calibration = match view {
            View::Raw => None,
            View::Own => recording.calibration()?,
            View::Under(calibration) => {
                recording.check_seal()?;
                calibration.fits(&recording.origin)?;
                Some(calibration.clone())
            }
        };
        Self::new(&recording.origin, calibration, recording.zero.as_deref())
    }

    pub fn channels(&self) -> &[Channel] {
        match &self.applied {
            Some((_, converter)) => converter.channels(),
            None => &self.raw_channels,
        }
    }

    /// The calibration in effect; none if the values are raw.
    pub fn calibration(&self) -> Option<&Calibration> {
        self.applied.as_ref().map(|(calibration, _)| calibration)
    }

    /// What the values are measured from, where a calibration is applied but no zero was taken.
    pub fn zero_note(&self) -> Option<Text> {
        let calibration = self.calibration().filter(|_| !self.is_zeroed)?;
        Some(match calibration.zero.is_empty() {
            true => text!("store.zero_is_naught"),
            false => text!("store.zero_of_calibration", name = calibration.label()),
        })
    }

    pub fn apply(&self, mut block: Block) -> Block {
        if let Some((_, converter)) = &self.applied {
            converter.apply(&mut block);
        }
        block
    }

    /// Converts one scan in place, and sets a bit for each channel that is beyond its range.
    pub fn apply_scan(&self, scan: &mut [f64]) -> u64 {
        let converter = self.applied.as_ref().map(|(_, converter)| converter);
        converter.map_or(0, |converter| converter.apply_scan(scan))
    }

    /// The channels that are spoilt when the device reports these as overloaded.
    pub fn spread(&self, overloaded: u64) -> u64 {
        let empty = Block {
            timing: crate::trace::Timing::Stamped(Vec::new()),
            channels: self.raw_channels.len(),
            values: Vec::new(),
            overloaded,
        };
        self.apply(empty).overloaded
    }
}
