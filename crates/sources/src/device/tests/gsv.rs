//! GSV amplifiers, in scripted conversations.

use super::*;

const FOUR_FLOATS: &str = "AA 13 B0 3F 80 00 00 BF 00 00 00 3E 80 00 00 40 00 00 00 85";
const DONE: &str = "AA 50 00 85";
const RATE_10: &str = "AA 54 00 41 20 00 00 85";
const RATE_1000: &str = "AA 54 00 44 7A 00 00 85";

pub fn frame(status: u8, values: &[f32]) -> Vec<u8> {
    let payload = values.iter().flat_map(|value| value.to_be_bytes());
    [0xAA, 0x0F + values.len() as u8, status]
        .into_iter()
        .chain(payload)
        .chain([0x85])
        .collect()
}

#[test]
fn a_streaming_amplifier_is_asked_its_rate_and_loses_nothing() {
    let mut rig = Rig::new(GSV, &Settings::default());
    let midway = [&hex(FOUR_FLOATS)[9..], &hex(FOUR_FLOATS)].concat();
    assert_eq!(
        rig.feed(&midway, 0.0).unwrap(),
        hex("AA 90 8A 85 AA 90 24 85")
    );
    rig.feed(
        &[FOUR_FLOATS, RATE_1000, DONE, FOUR_FLOATS]
            .map(hex)
            .concat(),
        0.01,
    )
    .unwrap();
    assert!(rig.feed(&[], 0.5).unwrap().is_empty());
    let heard = rig.hang_up();
    assert_eq!(
        (heard.scans(), heard.rejected),
        (vec![vec![1.0, -0.5, 0.25, 2.0]; 3], 0)
    );
    assert_eq!(heard.trace.time_s, [0.0, 0.001, 0.002]);
}

#[test]
fn a_rate_is_set_only_if_it_differs_and_is_then_read_back() {
    for (present, times) in [
        (RATE_10, &[0.0, 0.001][..]),
        (RATE_1000, &[0.0, 0.001, 0.002]),
    ] {
        let mut rig = Rig::new(GSV, &at_rate(1000.0));
        assert_eq!(
            rig.feed(&hex(FOUR_FLOATS), 0.0).unwrap(),
            hex("AA 90 8A 85")
        );
        let request = rig.feed(&hex(present), 0.01).unwrap();
        if present == RATE_10 {
            assert_eq!(request, hex("AA 94 8B 44 7A 00 00 85"));
            assert!(
                rig.feed(&hex(DONE), 0.02)
                    .unwrap()
                    .starts_with(&hex("AA 90 8A 85"))
            );
        }
        rig.feed(
            &[RATE_1000, FOUR_FLOATS, FOUR_FLOATS].map(hex).concat(),
            0.03,
        )
        .unwrap();
        assert_eq!(rig.hang_up().trace.time_s, times);
    }
}

#[test]
fn a_refused_rate_is_an_error() {
    let mut rig = Rig::new(GSV, &at_rate(1e6));
    rig.feed(&[], 0.0).unwrap();
    rig.feed(&hex(RATE_10), 0.01).unwrap();
    assert!(
        rig.feed(&hex("AA 50 54 85"), 0.02)
            .unwrap_err()
            .to_string()
            .contains("code 54")
    );
}

#[test]
fn marker_bytes_within_values_and_broken_frames_do_no_harm() {
    let awkward = f32::from_be_bytes([0x85, 0xAA, 0x17, 0xB0]);
    let good = frame(0xB0, &[1.0, 2.0, 3.0, 4.0, awkward, 6.0, 7.0, 8.0]);
    let stream = [
        &good[..],
        &good,
        &good[..30],
        &good,
        &frame(0xB0, &[f32::NAN; 8]),
        &good,
    ]
    .concat();
    let heard = hear(
        GSV,
        &Settings {
            rate_hz: Some(1.0),
            ..channels("Py=5,M=8")
        },
        stream,
    );
    assert_eq!(
        (heard.scans(), heard.rejected),
        (vec![vec![awkward.into(), 8.0]; 4], 2)
    );
    assert_eq!(heard.trace.time_s, [0.0, 1.0, 3.0, 5.0]);
}

#[test]
fn an_overload_marks_every_channel_and_integers_are_refused() {
    assert_eq!(
        hear(GSV, &Settings::default(), frame(0xB1, &[0.0; 8])).overloaded(),
        [true; 4]
    );
    let integers = hex("AA 11 90 80 00 80 00 85").repeat(20);
    assert!(
        Rig::new(GSV, &Settings::default())
            .feed(&integers, 0.0)
            .unwrap_err()
            .to_string()
            .contains("float")
    );
}

/// Three seconds of an amplifier that says 1000 Hz. `arrives` gives a frame's delay, or loses it.
fn streaming(real_hz: f64, arrives: impl Fn(u32) -> Option<f64>) -> Heard {
    let (mut rig, mut now_s) = (Rig::new(GSV, &Settings::default()), 0.0f64);
    rig.feed(&[], 0.0).unwrap();
    rig.feed(&hex(RATE_1000), 0.0).unwrap();
    for index in 0..(3.0 * real_hz) as u32 {
        if let Some(delay_s) = arrives(index) {
            now_s = now_s.max(((f64::from(index) / real_hz + delay_s) / 0.016).ceil() * 0.016);
            rig.feed(&frame(0xB0, &[index as f32]), now_s).unwrap();
        }
    }
    rig.hang_up()
}

#[test]
fn lost_frames_and_a_wrong_rate_become_gaps_but_a_busy_computer_makes_none() {
    let worst_s = |heard: &Heard, real_hz: f64| {
        let errors = heard.trace.time_s.iter().zip(&heard.trace.columns[0]);
        errors
            .map(|(time_s, index)| (time_s - index / real_hz).abs())
            .fold(0.0, f64::max)
    };
    let lossy = streaming(1000.0, |index| {
        Some(0.0).filter(|_| !(1000..1300).contains(&index))
    });
    assert_eq!(
        (lossy.gaps(), lossy.doubts.len()),
        (vec![(GapCause::Lost, None)], 0)
    );
    assert!(worst_s(&lossy, 1000.0) < 0.02);
    let slow = streaming(500.0, |_| Some(0.0));
    assert!(slow.doubts == ["lag"] && worst_s(&slow, 500.0) < 0.25);
    let stalled = streaming(1000.0, |index| Some(f64::from(index % 1000 == 200) * 0.6));
    assert_eq!((stalled.gaps(), worst_s(&stalled, 1000.0)), (vec![], 0.0));
}

#[test]
fn a_frame_whose_calculation_failed_is_rejected_and_named() {
    let stream = [0xB0, 0xB0, 0xB2, 0xB0].map(|status| frame(status, &[status.into()]));
    let heard = hear(GSV, &at_rate(1.0), stream.concat());
    assert_eq!(heard.trace.time_s, [0.0, 1.0, 3.0]);
    assert!(heard.rejected == 1 && heard.said.contains("six-axis"));
}
