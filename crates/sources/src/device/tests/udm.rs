//! Our own protocol: loss, restarts and the handshake.

use udm_protocol::{Batch, Command, Description, Frame, Message};

use super::*;

fn wire(message: Message<'_>) -> Vec<u8> {
    Frame::new(&message).bytes().to_vec()
}

fn description(rate_hz: u32) -> Vec<u8> {
    let rates = [500, 1000].into_iter().collect();
    wire(Message::Description(Description {
        simulated: false,
        bits: 24,
        rate_hz,
        rates,
        name: "Bench",
    }))
}

pub fn batch(rate_hz: u32, first: u32, scans: u32) -> Vec<u8> {
    let mut batch = Batch::new(rate_hz, first);
    assert!((0..scans).all(|at| batch.push(pattern(first.wrapping_add(at)))));
    wire(Message::Batch(batch))
}

#[test]
fn a_device_that_is_already_streaming_loses_nothing_to_the_handshake() {
    let mut rig = Rig::new(UDM, &at_rate(1000.0));
    let midway = [&batch(1000, 84, 16)[50..], &batch(1000, 100, 16)].concat();
    assert_eq!(
        rig.feed(&midway, 0.0).unwrap(),
        wire(Message::Command(Command::Describe))
    );
    assert!(
        rig.feed(&[batch(1000, 116, 4), description(1000)].concat(), 0.3)
            .unwrap()
            .is_empty()
    );
    let heard = rig.hang_up();
    assert_eq!(
        heard.scans(),
        (100..120)
            .map(|at| pattern(at).map(f64::from))
            .collect::<Vec<_>>()
    );
    assert_eq!((heard.rejected, heard.gaps()), (0, vec![]));
    assert_eq!(heard.origin.unwrap().device, "Bench");
}

#[test]
fn a_device_that_ignores_commands_for_three_seconds_still_connects() {
    let mut rig = Rig::new(UDM, &at_rate(500.0));
    let sent: Vec<_> = (0..30)
        .map(|tenth| rig.feed(&[], f64::from(tenth) / 10.0).unwrap())
        .collect();
    assert!(
        sent[..15].concat().is_empty(),
        "the boot loader is left alone"
    );
    assert!(sent[27..].contains(&wire(Message::Command(Command::Start))));
    let reply = rig
        .feed(&[description(1000), batch(1000, 0, 3)].concat(), 3.3)
        .unwrap();
    assert_eq!(reply, wire(Message::Command(Command::SetRate(500))));
    rig.feed(&[description(500), batch(500, 0, 2)].concat(), 3.4)
        .unwrap();
    assert_eq!(rig.hang_up().trace.time_s, [0.0, 0.002]);
}

#[test]
fn a_rate_that_is_not_offered_or_not_taken_and_another_version_are_errors() {
    let refusal = Rig::new(UDM, &at_rate(123.0))
        .feed(&description(1000), 0.0)
        .unwrap_err();
    assert!(refusal.to_string().contains("500, 1000"));
    let mut deaf = Rig::new(UDM, &at_rate(500.0));
    deaf.feed(&description(1000), 0.0).unwrap();
    assert!(
        deaf.feed(&description(1000), 9.0)
            .unwrap_err()
            .to_string()
            .contains("stays at 1000")
    );
    let crc = crc32fast::hash(&[2, 0x81]).to_le_bytes();
    let newer = [&[0, 7, 2, 0x81][..], &crc, &[0]].concat();
    assert!(
        Rig::new(UDM, &Settings::default())
            .feed(&newer, 0.0)
            .unwrap_err()
            .to_string()
            .contains("version 2")
    );
}

#[test]
fn the_index_may_wrap_skip_or_begin_again() {
    let firsts = [u32::MAX - 11, u32::MAX - 3, 4, 20, 0];
    let heard = hear(
        UDM,
        &Settings::default(),
        firsts.map(|first| batch(1000, first, 8)).concat(),
    );
    assert_eq!(
        heard.gaps(),
        [(GapCause::Lost, Some(8)), (GapCause::Restarted, None)]
    );
    assert_eq!(heard.trace.time_s[31], 0.039);
    let rebooted = [batch(1000, 3_000_000_000, 8), batch(1000, 0, 8)].concat();
    assert_eq!(
        hear(UDM, &Settings::default(), rebooted).gaps(),
        [(GapCause::Restarted, None)]
    );
}

#[test]
fn across_a_reopening_loss_is_exact_only_if_the_count_agrees_with_the_time_away() {
    for (index, gap) in [
        (5008, (GapCause::Lost, Some(5000))),
        (900, (GapCause::Restarted, None)),
    ] {
        let mut rig = Rig::new(UDM, &Settings::default());
        rig.feed(&[description(1000), batch(1000, 0, 8)].concat(), 0.0)
            .unwrap();
        assert!(rig.driver.resume(5.0));
        rig.feed(&[batch(1000, index, 8), description(1000)].concat(), 5.0)
            .unwrap();
        let heard = rig.hang_up();
        assert_eq!(heard.gaps(), [gap]);
        assert!((heard.trace.time_s[8] - 5.008).abs() < 0.002);
    }
}

#[test]
fn another_device_after_a_reopening_is_described_anew() {
    let mut rig = Rig::new(UDM, &Settings::default());
    rig.feed(&[description(1000), batch(1000, 0, 8)].concat(), 0.0)
        .unwrap();
    rig.events.clear();
    rig.driver.resume(1.0);
    rig.feed(&[description(500), batch(500, 77, 8)].concat(), 1.0)
        .unwrap();
    assert_eq!(rig.hang_up().origin.unwrap().rate_hz, Some(500.0));
}

#[test]
fn after_an_hour_at_three_kilohertz_the_time_is_index_over_rate_exactly() {
    let stream: Vec<u8> = (0..=3600)
        .flat_map(|second| batch(3000, second * 3000, 2))
        .collect();
    let heard = hear(UDM, &Settings::default(), stream);
    assert_eq!(heard.trace.time_s.last(), Some(&(10_800_001.0 / 3000.0)));
}

#[test]
fn an_overload_stays_with_its_channel_when_channels_are_picked() {
    let mut held = Batch::new(1000, 0);
    held.push([-2, 0x7F_FFFF, -1, 1]);
    let heard = hear(UDM, &channels("M,Py"), wire(Message::Batch(held)));
    assert_eq!(
        (heard.names().as_str(), heard.scans()),
        ("Py,M", vec![vec![8_388_607.0, 1.0]])
    );
    assert_eq!(heard.overloaded(), [true, false]);
    assert_eq!(
        hear(UDM, &channels("Py=1"), wire(Message::Batch(held))).scans(),
        [[-2.0]]
    );
}

#[test]
fn with_one_byte_in_a_hundred_damaged_no_wrong_scan_gets_in_and_loss_is_exact() {
    const SCANS: u32 = 80_000;
    let middle: Vec<u8> = (1..SCANS / 4)
        .flat_map(|at| batch(1000, 4 * at, 4))
        .collect();
    let stream = [
        batch(1000, 0, 4),
        damaged(&middle, 8),
        batch(1000, SCANS, 1),
    ]
    .concat();
    let heard = hear(UDM, &Settings::default(), stream);
    for (time_s, scan) in heard.trace.time_s.iter().zip(heard.scans()) {
        assert_eq!(
            scan,
            pattern((time_s * 1000.0).round() as u32).map(f64::from)
        );
    }
    let lost: u64 = heard.gaps().iter().map(|(_, lost)| lost.unwrap()).sum();
    assert_eq!(heard.scans().len() as u64 + lost, u64::from(SCANS) + 1);
    assert!(lost > 20_000 && lost < 50_000 && heard.rejected >= lost / 5);
}
