//! The drivers as targets for fuzzing.
//!
//! The first byte picks the settings. Then each read is a byte of flags, a length and that many
//! bytes. The flags pick the pause before it, and whether it gets a sound checksum.

use super::*;
use crate::fuzzing::Target;

const PAUSES_S: [f64; 4] = [0.001, 0.02, 0.6, 5.0];
const SEALED: u8 = 4;

pub const FUZZED: &[Target] = &[
    Target {
        name: "udm",
        run: |bytes| endure(UDM, &[Settings::default(), at_rate(1000.0)], bytes),
        seeds: || {
            let batch = |first| udm::batch(1000, first, 2);
            vec![script([batch(0), batch(2), batch(9)], 1)]
        },
    },
    Target {
        name: "tenzodin",
        run: |bytes| endure(TENZODIN, &[Settings::default()], bytes),
        seeds: || {
            let frame = |at| tenzodin::frame(at * 20, pattern(at));
            vec![script((0..12).map(frame), 1)]
        },
    },
    Target {
        name: "lines",
        run: |bytes| {
            let named = ["t,Py", "Py=2", "a,_", "Px"].map(channels);
            let settings = [&[Settings::default(), at_rate(10.0)], &named[..]].concat();
            endure(LINES, &settings, bytes)
        },
        seeds: || {
            let repeated = |line: &str| script(vec![line.into(); 12], 1);
            let lines = ["1,-2,3.5,4\n", "Px:1 Py:2\r\n", "1,5;2,5\n", "12.5 kg\n"];
            lines.map(repeated).into()
        },
    },
    Target {
        name: "gsv",
        run: |bytes| {
            let settings = [at_rate(10.0), Settings::default(), channels("Py=5")];
            endure(GSV, &settings, bytes)
        },
        seeds: || vec![script(vec![gsv::frame(0xB0, &[1.0, 2.0, 3.0]); 12], 2)],
    },
    Target {
        name: "modbus",
        run: |bytes| {
            let one = modbus::registers(&["Py=2,type=i16"]);
            let two = modbus::registers(&["Px=1,type=f32", "Py=9,type=i16"]);
            endure(MODBUS, &[one, two], bytes)
        },
        seeds: || {
            let silence_and_reply = [vec![], vec![1, 3, 2, 0, 7]].into_iter().cycle();
            vec![script(silence_and_reply.take(12), 1 | SEALED)]
        },
    },
    Target {
        name: "capture",
        run: |bytes| captures::events_of(bytes).is_ok(),
        seeds: || vec![include_bytes!("captures/modbus-echo.txt").into()],
    },
];

fn script(reads: impl IntoIterator<Item = Vec<u8>>, flags: u8) -> Vec<u8> {
    let read = |bytes: Vec<u8>| [vec![flags, bytes.len() as u8], bytes].concat();
    let reads = reads.into_iter().flat_map(read);
    [0].into_iter().chain(reads).collect()
}

/// A message of our protocol, with its checksum and framing.
pub fn framed(message: &[u8]) -> Vec<u8> {
    let message = &message[..message.len().min(240)];
    let sealed = [message, &crc32fast::hash(message).to_le_bytes()].concat();
    let runs = sealed.split(|&byte| byte == 0);
    let stuffed = runs.flat_map(|run| [&[run.len() as u8 + 1], run].concat());
    stuffed.chain([0]).collect()
}

fn endure(kind: DriverKind, settings: &[Settings], script: &[u8]) -> bool {
    let Some((&choice, mut rest)) = script.split_first() else {
        return false;
    };
    let mut rig = Rig::new(kind, &settings[usize::from(choice) % settings.len()]);
    let mut now_s = 0.0;
    while let [flags, length, more @ ..] = rest {
        let read;
        (read, rest) = more.split_at(more.len().min(usize::from(*length)));
        let read = match (flags & SEALED, kind.name()) {
            (SEALED, "udm") => framed(read),
            (SEALED, "modbus") if !read.is_empty() => modbus::sealed(read),
            _ => read.to_vec(),
        };
        now_s += PAUSES_S[usize::from(flags & 3)];
        if rig.feed(&read, now_s).is_err() {
            break;
        }
    }
    crate::device::listen::recognise(script);
    !rig.hang_up().trace.time_s.is_empty()
}
