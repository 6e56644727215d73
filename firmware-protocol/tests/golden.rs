//! Holds the codec to the golden frames.

use udm_protocol::{Batch, Command, Decoder, Description, Frame, Message, Refusal, Scan};

/// The name and wire bytes of each frame with this verdict.
fn golden(verdict: &str) -> Vec<(&'static str, Vec<u8>)> {
    let lines = include_str!("../golden.txt").lines();
    let frames: Vec<_> = lines
        .map(|line| line.split(' ').collect::<Vec<_>>())
        .filter(|fields| fields[0] == verdict)
        .map(|fields| {
            let byte = |at| u8::from_str_radix(&fields[3][at..at + 2], 16).unwrap();
            (
                fields[1],
                (0..fields[3].len()).step_by(2).map(byte).collect(),
            )
        })
        .collect();
    assert!(!frames.is_empty());
    frames
}

fn batch(simulated: bool, rate_hz: u32, first_index: u32, scans: &[Scan]) -> Message<'static> {
    let mut batch = Batch::new(rate_hz, first_index);
    batch.simulated = simulated;
    assert!(scans.iter().all(|&scan| batch.push(scan)));
    Message::Batch(batch)
}

fn meaning(name: &str) -> Message<'static> {
    let description = |simulated, bits, rate_hz, rates: &[u32], name| {
        let rates = rates.iter().copied().collect();
        Message::Description(Description {
            simulated,
            bits,
            rate_hz,
            rates,
            name,
        })
    };
    match name {
        "describe" => Message::Command(Command::Describe),
        "start" => Message::Command(Command::Start),
        "stop" => Message::Command(Command::Stop),
        "set_rate_1000" => Message::Command(Command::SetRate(1000)),
        "description" => description(false, 24, 500, &[100, 200, 500], "ADS1256"),
        "description_simulated" => description(true, 12, 1000, &[1000], "УДМ"),
        "batch_signs" => batch(false, 1000, 0, &[[-2, -1, 0, 1]]),
        "batch_overload" => {
            let scans = [[8388607, 1, -8388608, 256], [i32::MAX, 2, i32::MIN, 65536]];
            batch(false, 500, u32::MAX, &scans)
        }
        "batch_full" => {
            let scan = |scan| [1, 2, 3, 4].map(|n| (4 * scan + n) * 0x010101);
            batch(
                true,
                50_000,
                123_456,
                &(0..16).map(scan).collect::<Vec<_>>(),
            )
        }
        unknown => panic!("{unknown} has no meaning here"),
    }
}

#[test]
fn good_frames_encode_and_decode_wherever_they_are_cut() {
    for (name, wire) in golden("good") {
        assert_eq!(Frame::new(&meaning(name)).bytes(), wire, "{name}");
        for cut in 0..wire.len() {
            let (mut head, mut tail) = wire.split_at(cut);
            let mut decoder = Decoder::default();
            assert_eq!(decoder.next(&mut head), None);
            assert_eq!(decoder.next(&mut tail), Some(Ok(meaning(name))), "{name}");
        }
    }
}

#[test]
fn bad_frames_are_dropped_and_the_next_is_read() {
    let start = Message::Command(Command::Start);
    let endless = ("endless", [vec![7; 100_000], vec![0]].concat());
    for (name, wire) in golden("bad").into_iter().chain([endless]) {
        let stream = [&wire, Frame::new(&start).bytes()].concat();
        let (mut decoder, mut input) = (Decoder::default(), &stream[..]);
        assert!(decoder.next(&mut input).unwrap().is_err(), "{name}");
        assert_eq!(decoder.next(&mut input), Some(Ok(start)), "{name}");
    }
}

#[test]
fn no_change_of_one_byte_gives_another_message() {
    for (name, wire) in golden("good") {
        for (at, flip) in (0..wire.len()).flat_map(|at| (1..=255).map(move |flip| (at, flip))) {
            let mut damaged = [&wire[..], &[0]].concat();
            damaged[at] ^= flip;
            let (mut decoder, mut input) = (Decoder::default(), &damaged[..]);
            while let Some(outcome) = decoder.next(&mut input) {
                match outcome {
                    Ok(message) => assert_eq!(message, meaning(name)),
                    Err(refusal) => assert!(!matches!(refusal, Refusal::Version(_))),
                }
            }
        }
    }
}
