//! The wire format between a digitiser and the station, as `README.md` specifies it.

#![no_std]

mod frame;
mod message;

pub use frame::{Decoder, Frame};
pub use message::{Batch, Command, Description, Message, Rates, Refusal, Scan};

pub const VERSION: u8 = 1;
pub const BAUD: u32 = 500_000;
/// Px, Py, Pz and M, in that order.
pub const CHANNELS: usize = 4;
pub const MAX_SCANS: usize = 16;
pub const MAX_RATES: usize = 16;
pub const MAX_NAME_BYTES: usize = 48;
pub const MAX_COUNT: i32 = (1 << 23) - 1;
pub const MIN_COUNT: i32 = -(1 << 23);
