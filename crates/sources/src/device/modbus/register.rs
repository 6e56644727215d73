//! Where a channel's value lives in a Modbus device, and how it is coded.

use super::ledger::ReadRequest;
use crate::device::choice::{ChannelChoice, Picks};
use crate::device::range::{RAILS_24, Rails};
use crate::device::{Preset, Settings};
use crate::message::Result;
use crate::quantity::parse_number;
use crate::trace::{AXES, Channel};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Register {
    pub slave: u8,
    pub function: u8,
    pub address: u16,
    coding: Coding,
    /// For each byte of a 32-bit value, most significant first, its place in the reply.
    order: [usize; 4],
    scale: f64,
    /// The register whose bits tell of an overload.
    status: Option<u16>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Coding {
    I16,
    U16,
    I32,
    U32,
    F32,
}

const ABCD: [usize; 4] = [0, 1, 2, 3];
const CDAB: [usize; 4] = [2, 3, 0, 1];
/// In a transmitter's status: overflow and overload.
const OVERLOAD_BITS: u16 = 1 << 6 | 1 << 9;
/// No load is this small, but most whole numbers are when read as floats.
const DENORMAL: f64 = 1e-30;
const SLAVES: std::ops::RangeInclusive<u8> = 1..=247;

impl Register {
    fn new(slave: u8, address: u16, coding: Coding) -> Self {
        Self {
            slave,
            function: 3,
            address,
            coding,
            order: ABCD,
            scale: 1.0,
            status: None,
        }
    }

    pub fn words(&self) -> u8 {
        match self.coding {
            Coding::I16 | Coding::U16 => 1,
            Coding::I32 | Coding::U32 | Coding::F32 => 2,
        }
    }

    pub fn request(&self) -> ReadRequest {
        ReadRequest {
            slave: self.slave,
            function: self.function,
            address: self.address,
            words: self.words(),
            is_fence: false,
        }
    }

    pub fn status(&self) -> Option<Self> {
        Some(Self::new(self.slave, self.status?, Coding::U16))
    }

    /// An unsigned 0 is left out, for that is also what an unloaded scale reads.
    pub fn rails(&self) -> Rails {
        let none = f64::NAN;
        let rails = match self.coding {
            Coding::I16 => [i16::MAX.into(), i16::MIN.into(), (-i16::MAX).into(), none],
            Coding::U16 => [u16::MAX.into(), none, none, none],
            Coding::I32 => [RAILS_24[0], RAILS_24[1], i32::MAX.into(), i32::MIN.into()],
            Coding::U32 | Coding::F32 => RAILS_24,
        };
        rails.map(|rail| rail * self.scale)
    }

    pub fn is_unsigned(&self) -> bool {
        matches!(self.coding, Coding::U16 | Coding::U32)
    }

    pub fn is_denormal(&self, value: f64) -> bool {
        self.coding == Coding::F32 && value != 0.0 && (value / self.scale).abs() < DENORMAL
    }

    /// The value in a reply's data, if it is a finite number.
    pub fn value(&self, data: &[u8]) -> Option<f64> {
        let long = || {
            data.first_chunk::<4>()
                .map(|bytes| self.order.map(|place| bytes[place]))
        };
        // One word has no order of words, only of its two bytes.
        let short = || {
            data.first_chunk::<2>()
                .map(|bytes| [0, 1].map(|at| bytes[self.order[at] % 2]))
        };
        let raw: f64 = match self.coding {
            Coding::I16 => i16::from_be_bytes(short()?).into(),
            Coding::U16 => u16::from_be_bytes(short()?).into(),
            Coding::I32 => i32::from_be_bytes(long()?).into(),
            Coding::U32 => u32::from_be_bytes(long()?).into(),
            Coding::F32 => f32::from_be_bytes(long()?).into(),
        };
        Some(raw * self.scale).filter(|value| value.is_finite())
    }

    fn set(&mut self, key: &str, value: &str) -> Option<()> {
        match (key, value) {
            ("slave", _) => self.slave = whole(value).filter(|slave| SLAVES.contains(slave))?,
            ("function", _) => self.function = whole(value).filter(|code| [3, 4].contains(code))?,
            ("type", "i16") => self.coding = Coding::I16,
            ("type", "u16") => self.coding = Coding::U16,
            ("type", "i32") => self.coding = Coding::I32,
            ("type", "u32") => self.coding = Coding::U32,
            ("type", "f32") => self.coding = Coding::F32,
            ("order", "abcd" | "ab") => self.order = ABCD,
            ("order", "cdab") => self.order = CDAB,
            ("order", "badc" | "ba") => self.order = [1, 0, 3, 2],
            ("order", "dcba") => self.order = [3, 2, 1, 0],
            ("scale", _) => self.scale = parse_number(value).filter(|&scale| scale != 0.0)?,
            _ => return None,
        }
        Some(())
    }

    /// Reads `NAME=ADDRESS,key=value,…`. The type has no default, for a wrong one gives wrong numbers.
    fn parse(typed: &str, slave: u8, of_preset: Option<Self>) -> Result<(String, Self)> {
        let refuse = |part: &str| fault!("device.bad_register", typed, part);
        let mut parts = typed.split(',').map(str::trim);
        let first = parts.next().unwrap_or_default();
        let (name, address) = (first.split_once('='))
            .and_then(|(name, address)| Some((name, whole(&address.to_lowercase())?)))
            .ok_or_else(|| refuse(first))?;
        let mut register = Self {
            address,
            status: None,
            ..of_preset.unwrap_or(Self::new(slave, 0, Coding::I32))
        };
        let mut has_type = of_preset.is_some();
        for part in parts {
            let lower = part.to_lowercase();
            let (key, value) = lower.split_once('=').ok_or_else(|| refuse(part))?;
            register
                .set(key.trim(), value.trim())
                .ok_or_else(|| refuse(part))?;
            has_type |= key.trim() == "type";
        }
        match has_type {
            true => Ok((name.to_owned(), register)),
            false => Err(fault!("device.register_type", typed)),
        }
    }
}

pub fn tells_overload(status: f64) -> bool {
    status as u16 & OVERLOAD_BITS != 0
}

/// A decimal number, or a hexadecimal one after `0x`.
fn whole<T: TryFrom<u32>>(typed: &str) -> Option<T> {
    let number = match typed.trim().strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => typed.trim().parse(),
    };
    number.ok()?.try_into().ok()
}

impl Preset {
    pub(super) fn device(self) -> &'static str {
        match self {
            Self::Owen1 => "МВ110-224.1ТД",
            Self::Owen4 => "МВ110-224.4ТД",
            Self::Zet7010 => "ZET 7010",
            Self::Transmitter => "Modbus transmitter",
            Self::BsqDg => "BSQ-DG-V2",
        }
    }

    /// Its inputs, and how many of them are read unless the user picks.
    fn inputs(self, slave: Option<u8>) -> (Vec<Register>, usize) {
        let owen = |input: u16| Register::new(slave.unwrap_or(16), 0x46 + 2 * input, Coding::F32);
        let zet = |input: u8| Register {
            order: CDAB,
            ..Register::new(slave.unwrap_or(2).saturating_add(input), 0x14, Coding::F32)
        };
        let gross = |input: u16| Register {
            status: Some(8 + 500 * input),
            ..Register::new(slave.unwrap_or(1), 80 + 500 * input, Coding::I32)
        };
        match self {
            Self::Owen1 => (vec![owen(0)], 1),
            Self::Owen4 => ((0..4).map(owen).collect(), 4),
            Self::Zet7010 => ((0..4).map(zet).collect(), 4),
            Self::Transmitter => ((0..8).map(gross).collect(), 1),
            Self::BsqDg => (vec![Register::new(slave.unwrap_or(1), 0, Coding::I16)], 1),
        }
    }
}

/// The channels that the settings ask for, each with its register.
pub fn resolve(settings: &Settings) -> Result<(Vec<Channel>, Vec<Register>)> {
    let preset = settings.preset.map(|preset| preset.inputs(settings.slave));
    let (names, registers) = match (preset, settings.registers.is_empty()) {
        (None, true) => return Err(fault!("device.no_registers")),
        (Some((inputs, usual)), true) if settings.channels.is_empty() => (
            AXES[..usual]
                .iter()
                .map(|(name, _)| (*name).to_owned())
                .collect(),
            inputs,
        ),
        (Some((inputs, _)), true) => (settings.channels.clone(), inputs),
        (_, false) if !settings.channels.is_empty() => {
            return Err(fault!("device.registers_name_channels"));
        }
        (preset, false) => {
            let like = preset.map(|(inputs, _)| inputs[0]);
            let parse = |typed: &String| Register::parse(typed, settings.slave.unwrap_or(1), like);
            let parsed: Result<Vec<_>> = settings.registers.iter().map(parse).collect();
            parsed?.into_iter().unzip()
        }
    };
    let picks = Picks::of_numbered(&ChannelChoice::parse_all(&names)?, registers.len())?;
    Ok((
        picks.channels,
        picks.places.iter().map(|&place| registers[place]).collect(),
    ))
}
