//! The messages and their layout in bytes.

use crate::{CHANNELS, MAX_COUNT, MAX_NAME_BYTES, MAX_RATES, MAX_SCANS, MIN_COUNT, VERSION};

const DESCRIBE: u8 = 0x01;
const START: u8 = 0x02;
const STOP: u8 = 0x03;
const SET_RATE: u8 = 0x04;
const DESCRIPTION: u8 = 0x81;
const BATCH: u8 = 0x82;

const SIMULATED: u8 = 0x80;
const OVERLOADS: u8 = 0x0F;
const COUNT_BYTES: usize = 3;
const BATCH_HEADER_BYTES: usize = 11;
pub const MAX_MESSAGE_BYTES: usize = BATCH_HEADER_BYTES + MAX_SCANS * CHANNELS * COUNT_BYTES;

/// The counts of Px, Py, Pz and M at one instant.
pub type Scan = [i32; CHANNELS];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Message<'a> {
    Command(Command),
    Description(Description<'a>),
    Batch(Batch),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Describe,
    Start,
    Stop,
    SetRate(u32),
}

/// Why a frame gave no message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    TooLong,
    Framing,
    Checksum,
    /// The checksum holds, but the body does not fit its type.
    Malformed,
    /// A sound frame of a type that was added later.
    UnknownType(u8),
    /// A sound frame of another version of the protocol.
    Version(u8),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Description<'a> {
    pub simulated: bool,
    pub bits: u8,
    pub rate_hz: u32,
    pub rates: Rates,
    /// Only its first [`MAX_NAME_BYTES`] are sent.
    pub name: &'a str,
}

/// The rates that a device offers, in hertz.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Rates {
    rates: [u32; MAX_RATES],
    length: usize,
}

impl Rates {
    pub fn as_slice(&self) -> &[u32] {
        &self.rates[..self.length]
    }
}

/// Takes the first [`MAX_RATES`].
impl FromIterator<u32> for Rates {
    fn from_iter<T: IntoIterator<Item = u32>>(offered: T) -> Self {
        let mut all = Self::default();
        for (slot, rate) in all.rates.iter_mut().zip(offered) {
            *slot = rate;
            all.length += 1;
        }
        all
    }
}

/// Consecutive scans.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Batch {
    pub simulated: bool,
    /// Bit `n` is set if channel `n` was overloaded in some scan.
    pub overloaded: u8,
    pub rate_hz: u32,
    pub first_index: u32,
    scans: [Scan; MAX_SCANS],
    length: usize,
}

impl Batch {
    pub fn new(rate_hz: u32, first_index: u32) -> Self {
        Self {
            simulated: false,
            overloaded: 0,
            rate_hz,
            first_index,
            scans: [[0; CHANNELS]; MAX_SCANS],
            length: 0,
        }
    }

    /// Adds a scan if there is room. A count that reaches the end of the 24-bit range stays there
    /// and is flagged as an overload.
    pub fn push(&mut self, scan: Scan) -> bool {
        let Some(slot) = self.scans.get_mut(self.length) else {
            return false;
        };
        for (channel, count) in scan.into_iter().enumerate() {
            slot[channel] = count.clamp(MIN_COUNT, MAX_COUNT);
            self.overloaded |= u8::from(count <= MIN_COUNT || count >= MAX_COUNT) << channel;
        }
        self.length += 1;
        true
    }

    pub fn scans(&self) -> &[Scan] {
        &self.scans[..self.length]
    }

    fn read(body: &[u8]) -> Option<Self> {
        let (&flags, rest) = body.split_first()?;
        let (rate_hz, rest) = split_u32(rest)?;
        let (first_index, rest) = split_u32(rest)?;
        let (scans, odd) = rest.as_chunks::<{ CHANNELS * COUNT_BYTES }>();
        if rate_hz == 0 || !odd.is_empty() || !(1..=MAX_SCANS).contains(&scans.len()) {
            return None;
        }
        let mut batch = Self::new(rate_hz, first_index);
        batch.simulated = flags & SIMULATED != 0;
        batch.overloaded = flags & OVERLOADS;
        for scan in scans {
            batch.push(core::array::from_fn(|channel| {
                let count = &scan[channel * COUNT_BYTES..];
                i32::from_le_bytes([0, count[0], count[1], count[2]]) >> 8
            }));
        }
        Some(batch)
    }
}

impl<'a> Description<'a> {
    fn read(body: &'a [u8]) -> Option<Self> {
        let (&[flags, channels, bits], rest) = body.split_first_chunk()?;
        let (rate_hz, rest) = split_u32(rest)?;
        let (&count, rest) = rest.split_first()?;
        let (rates, name) = rest.split_at_checked(usize::from(count) * 4)?;
        let sound = usize::from(channels) == CHANNELS
            && (1..=24).contains(&bits)
            && rate_hz > 0
            && usize::from(count) <= MAX_RATES
            && name.len() <= MAX_NAME_BYTES;
        let rates = rates.as_chunks().0.iter();
        sound.then_some(Self {
            simulated: flags & SIMULATED != 0,
            bits,
            rate_hz,
            rates: rates.map(|&rate| u32::from_le_bytes(rate)).collect(),
            name: core::str::from_utf8(name).ok()?,
        })
    }
}

impl<'a> Message<'a> {
    pub(crate) fn read(bytes: &'a [u8]) -> Result<Self, Refusal> {
        let (&[version, kind], body) = bytes.split_first_chunk().ok_or(Refusal::Malformed)?;
        if version != VERSION {
            return Err(Refusal::Version(version));
        }
        let bare = |command| body.is_empty().then_some(Self::Command(command));
        let message = match kind {
            DESCRIBE => bare(Command::Describe),
            START => bare(Command::Start),
            STOP => bare(Command::Stop),
            SET_RATE => (body.try_into().ok())
                .map(|rate| Self::Command(Command::SetRate(u32::from_le_bytes(rate)))),
            DESCRIPTION => Description::read(body).map(Self::Description),
            BATCH => Batch::read(body).map(Self::Batch),
            unknown => return Err(Refusal::UnknownType(unknown)),
        };
        message.ok_or(Refusal::Malformed)
    }

    /// Hands `put` at most [`MAX_MESSAGE_BYTES`] in all.
    pub(crate) fn write(&self, put: &mut impl FnMut(&[u8])) {
        let flag = |simulated| if simulated { SIMULATED } else { 0 };
        put(&[VERSION]);
        match self {
            Self::Command(Command::Describe) => put(&[DESCRIBE]),
            Self::Command(Command::Start) => put(&[START]),
            Self::Command(Command::Stop) => put(&[STOP]),
            Self::Command(Command::SetRate(rate_hz)) => {
                put(&[SET_RATE]);
                put(&rate_hz.to_le_bytes());
            }
            Self::Description(device) => {
                let flags = flag(device.simulated);
                put(&[DESCRIPTION, flags, CHANNELS as u8, device.bits]);
                put(&device.rate_hz.to_le_bytes());
                put(&[device.rates.length as u8]);
                for rate in device.rates.as_slice() {
                    put(&rate.to_le_bytes());
                }
                put(&device.name.as_bytes()[..device.name.floor_char_boundary(MAX_NAME_BYTES)]);
            }
            Self::Batch(batch) => {
                put(&[BATCH, flag(batch.simulated) | batch.overloaded & OVERLOADS]);
                put(&batch.rate_hz.to_le_bytes());
                put(&batch.first_index.to_le_bytes());
                for count in batch.scans().as_flattened() {
                    put(&count.to_le_bytes()[..COUNT_BYTES]);
                }
            }
        }
    }
}

fn split_u32(bytes: &[u8]) -> Option<(u32, &[u8])> {
    let (number, rest) = bytes.split_first_chunk()?;
    Some((u32::from_le_bytes(*number), rest))
}
