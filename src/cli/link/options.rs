//! The options that say which device to read.

use clap::Args;

use crate::cli::context::time_units;
use crate::device::{DriverKind, Parity, Preset, Settings};
use crate::quantity::TimeUnit;

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Device")]
pub struct DeviceArgs {
    /// Serial port, such as COM3 or /dev/ttyUSB0 [default: the USB adapter with a device on it]
    #[arg(long)]
    port: Option<String>,
    /// The device's protocol [default: recognised by listening]
    #[arg(long)]
    driver: Option<DriverKind>,
    /// Line speed [default: udm 500000, modbus 9600, others 115200; found with the driver]
    #[arg(long, value_name = "N")]
    baud: Option<u32>,
    /// [default: none]
    #[arg(long)]
    parity: Option<Parity>,
    /// 1 or 2 [default: 1]
    #[arg(long, value_name = "N")]
    stop_bits: Option<u8>,
    /// Scans per second: set on udm and gsv, polled on modbus, taken as true of lines
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// The columns in order (Pz,_,M), or picked by number or label (Py=11,M=torque); Py[N] gives a unit [default: Px,Py,Pz,M]
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    channels: Vec<String>,
    /// lines: the column that holds the device's clock, by number or label
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// lines: the unit of that clock [default: ms, or s if it is printed with decimals]
    #[arg(long, value_name = "UNIT", value_parser = time_units())]
    time_unit: Option<TimeUnit>,
    /// modbus: a known register map
    #[arg(long)]
    preset: Option<Preset>,
    /// modbus: the slave's address [default: the preset's, or 1]
    #[arg(long, value_name = "N")]
    slave: Option<u8>,
    /// modbus: one channel, as NAME=ADDRESS,type=i16|u16|i32|u32|f32[,order=cdab][,slave=N][,function=4][,scale=X]
    #[arg(long, value_name = "SPEC")]
    register: Vec<String>,
    /// modbus: how long a reply may take [default: 0.5]
    #[arg(long, value_name = "S")]
    timeout: Option<f64>,
}

impl DeviceArgs {
    pub fn settings(self) -> Settings {
        Settings {
            port: self.port,
            driver: self.driver,
            baud: self.baud,
            parity: self.parity,
            stop_bits: self.stop_bits,
            rate_hz: self.rate,
            channels: self.channels,
            time: self.time,
            time_unit: self.time_unit,
            preset: self.preset,
            slave: self.slave,
            registers: self.register,
            timeout_s: self.timeout,
        }
    }
}
