//! The driver for the digitiser that comes with the program TenzoDin.

use super::Settings;
use super::choice::Picks;
use super::clock::Clock;
use super::driver::{Driver, DriverKind};
use super::modbus::CRC;
use super::range::{RAILS_24, Rails};
use super::sink::Sink;
use crate::message::Result;
use crate::trace::{Confidence, Event};

const MARKER: [u8; 4] = [0x14; 4];
const PAYLOAD_BYTES: usize = 24;
const FRAME_DIGITS: usize = 2 * (PAYLOAD_BYTES + 2);
/// The payload's words that hold Px, Py, Pz and M: the device sends Pz first.
const AXIS_WORDS: [usize; 4] = [4, 3, 2, 5];

/// Its counts are offset binary, so 0 is the lower rail. The frame has room for signed ones too.
const RAILS: Rails = [RAILS_24[0], RAILS_24[1], RAILS_24[2], 0.0];

pub const TENZODIN: DriverKind = DriverKind {
    recognise: |bytes| Confidence::Certain.only_if(sounds_like_tenzodin(bytes)),
    has_clock: true,
    has_24_bit_counts: true,
    only_listens: true,
    ..DriverKind::usual("tenzodin", |settings| {
        Ok(Box::new(Tenzodin::new(settings)?))
    })
};

fn sounds_like_tenzodin(bytes: &[u8]) -> bool {
    let mut events = Vec::new();
    let fed = Tenzodin::new(&Settings::default())
        .and_then(|mut driver| driver.feed(bytes, 0.0, &mut events));
    fed.is_ok() && events.iter().any(|event| matches!(event, Event::Block(_)))
}

struct Tenzodin {
    picks: Picks,
    clock: Clock,
    sink: Sink,
    state: State,
    digits: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// After bytes that are already counted as damage, or at the start, within some frame.
    Astray,
    Between,
    Inside,
}

impl Tenzodin {
    pub fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            picks: Picks::of_axes(&settings.channels)?,
            clock: Clock::new(1000.0),
            sink: Sink::default(),
            state: State::Astray,
            digits: Vec::with_capacity(FRAME_DIGITS),
        })
    }

    /// The payload's six words, if the frame is sound.
    fn words(&self) -> Option<[[u8; 4]; 6]> {
        let digits: &[u8; FRAME_DIGITS] = self.digits.as_slice().try_into().ok()?;
        let bytes: [u8; FRAME_DIGITS / 2] =
            std::array::from_fn(|at| digits[2 * at] << 4 | digits[2 * at + 1]);
        let (payload, crc) = bytes.split_at(PAYLOAD_BYTES);
        let is_sound = payload.starts_with(&MARKER) && CRC.checksum(payload).to_le_bytes() == crc;
        payload.as_chunks().0.try_into().ok().filter(|_| is_sound)
    }

    fn end_frame(&mut self, now_s: f64) {
        let Some(words) = self.words() else {
            return self.sink.reject(1);
        };
        if !self.sink.is_described() {
            self.sink
                .describe_as("TenzoDin", &self.picks.channels, None);
            (0..self.picks.places.len()).for_each(|at| self.sink.set_rails(at, RAILS, false));
        }
        let count = |&axis: &usize| i32::from_le_bytes(words[AXIS_WORDS[axis]]).into();
        let millis = u32::from_le_bytes(words[1]).into();
        self.clock.scan(
            millis,
            now_s,
            self.picks.places.iter().map(count),
            &mut self.sink,
        );
    }
}

impl Driver for Tenzodin {
    fn feed(&mut self, bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()> {
        for &byte in bytes {
            self.state = match (self.state, byte, char::from(byte).to_digit(16)) {
                (state, b'!', _) => {
                    self.sink.reject((state == State::Inside).into());
                    self.digits.clear();
                    State::Inside
                }
                (State::Inside, b'@', _) => {
                    self.end_frame(now_s);
                    State::Between
                }
                (State::Inside, _, Some(digit)) if self.digits.len() < FRAME_DIGITS => {
                    self.digits.push(digit as u8);
                    State::Inside
                }
                (State::Between, b'\r' | b'\n' | 0, _) => State::Between,
                (state, ..) => {
                    self.sink.reject((state != State::Astray).into());
                    State::Astray
                }
            };
        }
        self.sink.drain(events);
        Ok(())
    }
}
