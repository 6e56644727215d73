//! The bytes of a block, and of a whole store, as targets for fuzzing.

use super::*;
use crate::fuzzing::Target;
use crate::trace::Event;

pub const FUZZED: &[Target] = &[
    Target {
        name: "block",
        run: decode_under_a_sound_checksum,
        seeds: || {
            let stamped = Block {
                timing: Timing::Stamped(vec![0.5, 1.5]),
                ..block(0..2, |index, channel| (index << (channel * 9)) as f64)
            };
            let unsealed = |block| {
                let bytes = codec::encode_block(&block);
                bytes[..bytes.len() - 4].to_vec()
            };
            [ramp(0..3), stamped].map(unsealed).into()
        },
    },
    Target {
        name: "salvage",
        run: rescue::salvage_patched,
        seeds: || vec![vec![0, 0x5F, 0xF0, 7, 0, 0x9F, 0xFA, 1]],
    },
];

fn decode_under_a_sound_checksum(body: &[u8]) -> bool {
    let sealed = [body, &crc32fast::hash(body).to_le_bytes()].concat();
    let Some(Event::Block(block)) = codec::decode(&sealed, 4) else {
        return false;
    };
    assert!(block.span().is_some() && block.values.len() == 4 * block.scans());
    let Some(Event::Block(again)) = codec::decode(&codec::encode_block(&block), 4) else {
        panic!("what was decoded does not read back");
    };
    let bits = |block: Block| block.values.into_iter().map(f64::to_bits);
    assert!(bits(again).eq(bits(block)));
    true
}
