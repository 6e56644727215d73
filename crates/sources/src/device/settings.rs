//! Which port to open and how to read it.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use super::{DRIVERS, DriverKind};
use crate::message::{Error, Result};
use crate::quantity::TimeUnit;

/// Whatever is left out is found by listening, or takes the driver's default. The fields' comments
/// are the command line's help.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, Args)]
#[command(about = None, long_about = None, next_help_heading = "Device")]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// Serial port, such as COM3 or /dev/ttyUSB0 [default: the USB adapter with a device on it]
    #[arg(long)]
    pub port: Option<String>,
    /// The device's protocol [default: recognised by listening]
    #[arg(long)]
    pub driver: Option<DriverKind>,
    /// Line speed [default: udm 500000, modbus 9600, others 115200; found with the driver]
    #[arg(long, value_name = "N")]
    pub baud: Option<u32>,
    /// [default: none]
    #[arg(long)]
    pub parity: Option<Parity>,
    /// 1 or 2 [default: 1]
    #[arg(long, value_name = "N")]
    pub stop_bits: Option<u8>,
    /// Scans per second: set on udm and gsv, polled on modbus, taken as true of lines
    #[arg(long = "rate", value_name = "HZ")]
    pub rate_hz: Option<f64>,
    /// The columns in order (Pz,_,M), or picked by number or label (Py=11,M=torque); Py[N] gives a unit [default: Px,Py,Pz,M]
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    pub channels: Vec<String>,
    /// lines: the column that holds the device's clock, by number or label
    #[arg(long, value_name = "COLUMN")]
    pub time: Option<String>,
    /// lines: the unit of that clock [default: ms, or s if it is printed with decimals]
    #[arg(long, value_name = "UNIT")]
    #[arg(value_parser = PossibleValuesParser::new(TimeUnit::NAMES).try_map(|name| TimeUnit::parse(&name).ok_or(name)))]
    pub time_unit: Option<TimeUnit>,
    /// modbus: a known register map
    #[arg(long)]
    pub preset: Option<Preset>,
    /// modbus: the slave's address [default: the preset's, or 1]
    #[arg(long, value_name = "N")]
    pub slave: Option<u8>,
    /// modbus: one channel, as NAME=ADDRESS,type=i16|u16|i32|u32|f32[,order=cdab][,slave=N][,function=4][,scale=X]
    #[arg(long = "register", value_name = "SPEC")]
    pub registers: Vec<String>,
    /// modbus: how long a reply may take [default: 0.5]
    #[arg(long = "timeout", value_name = "S")]
    pub timeout_s: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
pub enum Preset {
    /// ОВЕН МВ110-224.1ТД
    #[serde(rename = "owen-1td")]
    #[value(name = "owen-1td")]
    Owen1,
    /// ОВЕН МВ110-224.4ТД (unconfirmed)
    #[serde(rename = "owen-4td")]
    #[value(name = "owen-4td")]
    Owen4,
    /// Four ZET 7010 modules at consecutive addresses (unconfirmed)
    #[serde(rename = "zet-7010")]
    #[value(name = "zet-7010")]
    Zet7010,
    /// Load-cell transmitter with its gross value at register 80
    #[serde(rename = "transmitter")]
    Transmitter,
    /// BSQ-DG-V2 (line settings unconfirmed)
    #[serde(rename = "bsq-dg")]
    BsqDg,
}

impl Settings {
    /// Refuses, as bad usage, settings that no device could satisfy.
    pub fn check(&self) -> Result<()> {
        self.check_ranges()
            .and_then(|()| match self.implied_driver() {
                Some(kind) => (kind.new)(self).map(drop),
                None => super::choice::ChannelChoice::parse_all(&self.channels).map(drop),
            })
            .map_err(Error::bad_usage)
    }

    fn check_ranges(&self) -> Result<()> {
        for (field, value, least, most) in [
            ("baud", self.baud.map(f64::from), 50.0, 12e6),
            ("stop_bits", self.stop_bits.map(f64::from), 1.0, 2.0),
            ("rate", self.rate_hz, 0.001, 1e7),
            ("slave", self.slave.map(f64::from), 1.0, 247.0),
            ("timeout", self.timeout_s, 0.01, 10.0),
        ] {
            if value.is_some_and(|value| !(least..=most).contains(&value)) {
                let error = fault!("device.out_of_range", least, most);
                return Err(error.in_field(field));
            }
        }
        match self
            .own_options()
            .find(|(_, kind)| Some(*kind) != self.implied_driver())
        {
            Some((field, kind)) => {
                Err(fault!("device.foreign_option", driver = kind.name()).in_field(field))
            }
            None => Ok(()),
        }
    }

    /// The options given that only one driver has.
    fn own_options(&self) -> impl Iterator<Item = (&'static str, DriverKind)> {
        (DRIVERS.iter()).filter_map(|kind| Some(((kind.own_option)(self)?, *kind)))
    }

    pub(super) fn implied_driver(&self) -> Option<DriverKind> {
        self.driver
            .or(self.own_options().next().map(|(_, kind)| kind))
    }

    pub(super) fn baud_for(&self, kind: DriverKind) -> u32 {
        self.baud.unwrap_or((kind.usual_baud)(self))
    }

    pub(super) fn line_parity(&self) -> Parity {
        self.parity.unwrap_or(match self.preset {
            Some(Preset::Zet7010) => Parity::Odd,
            _ => Parity::None,
        })
    }
}
