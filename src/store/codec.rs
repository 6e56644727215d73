//! The bytes of one stored block or gap, laid out as `docs/store.md` says.

use crate::trace::{Block, Event, Gap, GapCause, Span, Timing};

const REGULAR: u8 = 0;
const STAMPED: u8 = 1;
const GAP: u8 = 2;
const FLOATS: u8 = 8;
/// By the number of decimals.
const SCALES: [f64; 10] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
const CAUSES: [GapCause; 4] = [
    GapCause::Lost,
    GapCause::Restarted,
    GapCause::Disconnected,
    GapCause::Damaged,
];
/// More than any writer makes; keeps a forged header from claiming all memory.
const MAX_VALUES: usize = 1 << 22;

pub fn encode_block(block: &Block) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(64 + (block.scans() + block.values.len()) * 4);
    bytes.push(match block.timing {
        Timing::Regular { .. } => REGULAR,
        Timing::Stamped(_) => STAMPED,
    });
    bytes.extend((block.channels as u32).to_le_bytes());
    bytes.extend((block.scans() as u32).to_le_bytes());
    bytes.extend(block.overloaded.to_le_bytes());
    match &block.timing {
        Timing::Regular {
            origin_s,
            first_index,
            rate_hz,
        } => {
            bytes.extend(origin_s.to_le_bytes());
            bytes.extend(first_index.to_le_bytes());
            bytes.extend(rate_hz.to_le_bytes());
        }
        Timing::Stamped(times) => pack(times, &mut bytes),
    }
    let mut column = Vec::with_capacity(block.scans());
    for channel in 0..block.channels {
        column.clear();
        column.extend(block.values.iter().skip(channel).step_by(block.channels));
        pack(&column, &mut bytes);
    }
    sealed(bytes)
}

pub fn encode_gap(gap: &Gap) -> Vec<u8> {
    let cause = CAUSES.iter().position(|cause| *cause == gap.cause);
    let mut bytes = vec![GAP, cause.unwrap_or(0) as u8];
    bytes.extend(gap.span.start_s.to_le_bytes());
    bytes.extend(gap.span.end_s.to_le_bytes());
    bytes.extend(gap.lost.unwrap_or(u64::MAX).to_le_bytes());
    sealed(bytes)
}

fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Values that a few decimals give back bit for bit go as distances from their least, in as few
/// bytes as the largest needs.
fn pack(column: &[f64], bytes: &mut Vec<u8>) {
    let mut counts = vec![0; column.len()];
    let Some(decimals) = SCALES
        .iter()
        .position(|&scale| count_exactly(column, scale, &mut counts))
    else {
        bytes.push(FLOATS);
        for (place, value) in room(bytes, column.len()).iter_mut().zip(column) {
            *place = value.to_le_bytes();
        }
        return;
    };
    let (least, most) = (counts.iter()).fold((i32::MAX, i32::MIN), |(least, most), &count| {
        (least.min(count), most.max(count))
    });
    let width = (u32::BITS - most.abs_diff(least).leading_zeros()).div_ceil(8);
    bytes.push((decimals as u8) << 4 | width as u8);
    bytes.extend(least.to_le_bytes());
    match width {
        0 => {}
        1 => pack_counts::<1>(&counts, least, bytes),
        2 => pack_counts::<2>(&counts, least, bytes),
        3 => pack_counts::<3>(&counts, least, bytes),
        _ => pack_counts::<4>(&counts, least, bytes),
    }
}

/// Whether every value is a count divided by `scale`. If so, `counts` holds them.
fn count_exactly(column: &[f64], scale: f64, counts: &mut [i32]) -> bool {
    // Adding this rounds to a whole number and leaves it in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    // Stretches without an early exit are done several values at a time.
    column
        .chunks(32)
        .zip(counts.chunks_mut(32))
        .all(|(values, counts)| {
            let differing = values.iter().zip(counts).map(|(value, count)| {
                *count = (value * scale + ROUNDER).to_bits() as i32;
                (f64::from(*count) / scale).to_bits() ^ value.to_bits()
            });
            differing.fold(0, |all, bits| all | bits) == 0
        })
}

fn pack_counts<const WIDTH: usize>(counts: &[i32], least: i32, bytes: &mut Vec<u8>) {
    for (place, count) in room::<WIDTH>(bytes, counts.len()).iter_mut().zip(counts) {
        place.copy_from_slice(&count.abs_diff(least).to_le_bytes()[..WIDTH]);
    }
}

/// Appends places for this many values, which are quicker to fill than to push one by one.
fn room<const WIDTH: usize>(bytes: &mut Vec<u8>, values: usize) -> &mut [[u8; WIDTH]] {
    let start = bytes.len();
    bytes.resize(start + values * WIDTH, 0);
    bytes[start..].as_chunks_mut().0
}

/// A block of this many channels or a gap; nothing if the bytes are damaged.
pub fn decode(bytes: &[u8], channels: usize) -> Option<Event> {
    let (body, checksum) = bytes.split_last_chunk()?;
    if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
        return None;
    }
    let mut rest = Bytes(body);
    let event = match rest.take()? {
        [GAP] => Event::Gap(rest.gap()?),
        [kind] => Event::Block(rest.block(kind, channels)?),
    };
    rest.0.is_empty().then_some(event)
}

struct Bytes<'a>(&'a [u8]);

impl Bytes<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    fn float(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes)
    }

    fn gap(&mut self) -> Option<Gap> {
        let [cause] = self.take()?;
        Some(Gap {
            cause: *CAUSES.get(usize::from(cause))?,
            span: Span::new(self.float()?, self.float()?),
            lost: Some(u64::from_le_bytes(self.take()?)).filter(|&lost| lost != u64::MAX),
        })
    }

    fn block(&mut self, kind: u8, channels: usize) -> Option<Block> {
        let stored_channels = u32::from_le_bytes(self.take()?) as usize;
        let scans = u32::from_le_bytes(self.take()?) as usize;
        let overloaded = u64::from_le_bytes(self.take()?);
        let size = scans.checked_mul(channels)?;
        if stored_channels != channels || !(1..=MAX_VALUES).contains(&size) {
            return None;
        }
        let timing = match kind {
            REGULAR => Timing::Regular {
                origin_s: self.float()?,
                first_index: Some(u64::from_le_bytes(self.take()?))
                    .filter(|index| index.checked_add(scans as u64).is_some())?,
                rate_hz: self.float()?,
            },
            STAMPED => {
                let mut times = vec![0.0; scans];
                self.column(scans, times.iter_mut())?;
                Timing::Stamped(times)
            }
            _ => return None,
        };
        let mut values = vec![0.0; size];
        for channel in 0..channels {
            self.column(scans, values[channel..].iter_mut().step_by(channels))?;
        }
        Some(Block {
            timing,
            channels,
            values,
            overloaded,
        })
    }

    fn column<'v>(&mut self, scans: usize, cells: impl Iterator<Item = &'v mut f64>) -> Option<()> {
        let [layout] = self.take()?;
        if layout == FLOATS {
            unpack(self.0.split_off(..scans * 8)?, cells, f64::from_le_bytes);
            return Some(());
        }
        let (decimals, width) = (usize::from(layout >> 4), layout & 0xF);
        let scale = *SCALES.get(decimals)?;
        let least = f64::from(i32::from_le_bytes(self.take()?));
        let packed = self.0.split_off(..scans * usize::from(width))?;
        match decimals {
            // Raw counts are spared the division.
            0 => unpack_counts(width, packed, cells, |distance| least + distance),
            _ => unpack_counts(width, packed, cells, |distance| (least + distance) / scale),
        }
    }
}

fn unpack_counts<'v>(
    width: u8,
    packed: &[u8],
    cells: impl Iterator<Item = &'v mut f64>,
    at_distance: impl Fn(f64) -> f64,
) -> Option<()> {
    let value = |bytes| at_distance(f64::from(u32::from_le_bytes(bytes)));
    match width {
        0 => cells.for_each(|cell| *cell = value([0; 4])),
        1 => unpack(packed, cells, |[a]| value([a, 0, 0, 0])),
        2 => unpack(packed, cells, |[a, b]| value([a, b, 0, 0])),
        3 => unpack(packed, cells, |[a, b, c]| value([a, b, c, 0])),
        4 => unpack(packed, cells, value),
        _ => return None,
    }
    Some(())
}

fn unpack<'v, const WIDTH: usize>(
    packed: &[u8],
    cells: impl Iterator<Item = &'v mut f64>,
    value: impl Fn([u8; WIDTH]) -> f64,
) {
    for (cell, bytes) in cells.zip(packed.as_chunks().0) {
        *cell = value(*bytes);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn one_channel(values: Vec<f64>) -> Block {
        Block {
            timing: Timing::Regular {
                origin_s: 0.0,
                first_index: 2,
                rate_hz: 1.0,
            },
            channels: 1,
            values,
            overloaded: 1,
        }
    }

    #[test]
    fn counts_take_the_bytes_that_their_spread_needs() {
        let size = |low: f64, high: f64| encode_block(&one_channel([low, high].repeat(500))).len();
        assert_eq!(size(7.0, 7.0), 50);
        assert_eq!(size(8_388_400.0, 8_388_607.0), 1050);
        assert_eq!(size(-8_388_608.0, 8_388_607.0), 3050);
        assert_eq!(size(-0.07, 1.5), 1050);
        assert_eq!(size(-812.3456, 812.3), 3050);
        assert_eq!(size(0.0, 0.1 + 0.2), 8046);
    }

    #[test]
    fn decimals_are_laid_out_as_documented() {
        let mut bytes = Vec::new();
        pack(&[0.25, -0.01, 2.0], &mut bytes);
        assert_eq!(bytes, [0x21, 0xFF, 0xFF, 0xFF, 0xFF, 26, 0, 201]);
    }

    #[test]
    fn any_flipped_bit_is_noticed() {
        let bytes = encode_block(&one_channel(vec![1.0, 300.0, -5.0]));
        assert!(decode(&bytes, 1).is_some() && decode(&bytes, 2).is_none());
        for bit in 0..bytes.len() * 8 {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(decode(&damaged, 1), None);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_value_comes_back_bit_for_bit(values in prop_oneof![
            prop::collection::vec(any::<u64>().prop_map(f64::from_bits), 1..20),
            prop::collection::vec((any::<i32>(), 0..32).prop_map(|(count, shift)| f64::from(count >> shift)), 1..4),
            prop::collection::vec((any::<i32>(), 0..32, 0..12).prop_map(|(count, shift, decimals)| format!("{}e-{decimals}", count >> shift).parse().unwrap()), 1..4),
            prop::collection::vec(prop::sample::select(vec![0.0, 0.1, f64::INFINITY, -0.0, f64::NAN, 2147483647.0, -2147483648.0, 2147483648.0]), 1..4),
        ]) {
            let bits = |values: &[f64]| values.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
            let Some(Event::Block(read)) = decode(&encode_block(&one_channel(values.clone())), 1) else {
                panic!("did not decode");
            };
            prop_assert_eq!(bits(&read.values), bits(&values));
        }

        #[test]
        fn a_forged_block_with_a_good_checksum_is_refused_or_whole(place in 0..60usize, byte: u8, length in 40..60usize) {
            let mut bytes = encode_block(&one_channel(vec![1.0, 300.0, -5.0]));
            bytes.resize(60, 0);
            bytes[place] = byte;
            bytes.truncate(length);
            if let Some(Event::Block(block)) = decode(&sealed(bytes), 1) {
                prop_assert!(block.span().is_some() && block.channels == 1);
            }
        }
    }
}
