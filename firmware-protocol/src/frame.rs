//! Framing: COBS between zeros, around a message and its CRC.

use crc::{CRC_32_ISO_HDLC, Crc};

use crate::message::{MAX_MESSAGE_BYTES, Message, Refusal};

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const CRC_BYTES: usize = 4;
const MAX_ENCODED_BYTES: usize = MAX_MESSAGE_BYTES + CRC_BYTES + 1;

/// A message as it goes on the wire.
pub struct Frame {
    bytes: [u8; MAX_ENCODED_BYTES + 2],
    length: usize,
}

impl Frame {
    pub fn new(message: &Message<'_>) -> Self {
        let mut plain = [0; MAX_MESSAGE_BYTES + CRC_BYTES];
        let mut length = 0;
        message.write(&mut |part| {
            plain[length..length + part.len()].copy_from_slice(part);
            length += part.len();
        });
        let crc = CRC.checksum(&plain[..length]).to_le_bytes();
        plain[length..length + CRC_BYTES].copy_from_slice(&crc);
        let mut bytes = [0; MAX_ENCODED_BYTES + 2];
        let length = cobs::encode(&plain[..length + CRC_BYTES], &mut bytes[1..]) + 2;
        Self { bytes, length }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// Finds messages in a stream, however it is cut into pieces.
pub struct Decoder {
    encoded: [u8; MAX_ENCODED_BYTES],
    /// Bytes since the last zero, those that did not fit included.
    length: usize,
}

impl Default for Decoder {
    fn default() -> Self {
        Self {
            encoded: [0; MAX_ENCODED_BYTES],
            length: 0,
        }
    }
}

impl Decoder {
    /// Consumes `input` up to the end of its next frame. `None` means that all of it is consumed.
    pub fn next(&mut self, input: &mut &[u8]) -> Option<Result<Message<'_>, Refusal>> {
        loop {
            let end = input.iter().position(|&byte| byte == 0);
            let (piece, rest) = input.split_at(end.unwrap_or(input.len()));
            let length = self.length.saturating_add(piece.len());
            if let Some(room) = self.encoded.get_mut(self.length..length) {
                room.copy_from_slice(piece);
            }
            self.length = length;
            *input = rest.get(1..).unwrap_or_default();
            end?;
            if length > 0 {
                self.length = 0;
                let encoded = self.encoded.get_mut(..length).ok_or(Refusal::TooLong);
                return Some(encoded.and_then(open));
            }
        }
    }
}

fn open(encoded: &mut [u8]) -> Result<Message<'_>, Refusal> {
    let length = cobs::decode_in_place(encoded).map_err(|_| Refusal::Framing)?;
    match encoded[..length].split_last_chunk() {
        None => Err(Refusal::Framing),
        Some((message, crc)) if CRC.checksum(message).to_le_bytes() == *crc => {
            Message::read(message)
        }
        Some(_) => Err(Refusal::Checksum),
    }
}
