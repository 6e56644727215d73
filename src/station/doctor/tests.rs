//! Each ailment is found, and only on the channel that has it.

use std::f64::consts::TAU;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::*;
use crate::device::{LINES, MODBUS, UDM};
use crate::trace::{Block, Channel, Event, Gap, GapCause, Origin, Span, Timing};

/// Five seconds with a noise of 100 counts, Py changed by `ail(time_s, value)`.
fn visit(rate_hz: f64, ail: impl Fn(f64, f64) -> f64) -> Examination {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(5);
    let value = |at: usize| {
        let value = 5000.0 + 100.0 * random.sample::<f64, _>(StandardNormal);
        if at % 4 == 1 {
            ail((at / 4) as f64 / rate_hz, value)
        } else {
            value
        }
        .round()
    };
    let origin = Origin {
        device: "bench".into(),
        channels: Channel::raw_axes(),
        rate_hz: None,
        simulated: false,
    };
    let block = Block {
        timing: Timing::Regular {
            origin_s: 0.0,
            first_index: 0,
            rate_hz,
        },
        channels: 4,
        values: (0..20 * rate_hz as usize).map(value).collect(),
        overloaded: 0,
    };
    let mut visit = Examination::new("COM3", UDM, 500_000);
    visit.take(&mut vec![Event::Described(origin), Event::Block(block)]);
    visit
}

fn sound() -> Examination {
    visit(400.0, |_, value| value)
}

fn found(visit: &Examination) -> String {
    let sheet = diagnose(visit).sheet;
    let word =
        |finding: &Value| format!("{} {}", finding["kind"], finding["channel"]).replace('"', "");
    let words: Vec<String> = sheet.data["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(word)
        .collect();
    words.join(", ").replace(" null", "")
}

#[test]
fn a_channels_ailments_are_found_and_measured() {
    assert_eq!(found(&sound()), "");
    let near = |visit: &Examination, key: &str, wanted: f64| {
        let measured = diagnose(visit).sheet.data["channels"][1][key]
            .as_f64()
            .unwrap();
        assert!((measured / wanted - 1.0).abs() < 0.1, "{key}: {measured}");
    };
    for rate_hz in [400.0, 80.0] {
        let humming = visit(rate_hz, |time_s, value| {
            value + 600.0 * (TAU * 50.07 * time_s).sin()
        });
        assert_eq!(found(&humming), "hum Py");
        near(&humming, "hum", 600.0);
    }
    let drifting = visit(400.0, |time_s, value| value - 200.0 * time_s);
    assert_eq!(found(&drifting), "drift Py");
    near(&drifting, "drift_per_min", -12_000.0);
    near(&drifting, "noise", 100.0);
    let glitching = visit(
        400.0,
        |time_s, value| if time_s == 2.0 { -8e6 } else { value },
    );
    assert_eq!(found(&glitching), "glitches Py");
    near(&glitching, "noise", 100.0);
    assert_eq!(found(&visit(400.0, |_, value| 30.0 * value)), "noise Py");
    let mut stuck = visit(400.0, |_, _| 8_388_607.0);
    assert_eq!(found(&stuck), "dead Py");
    stuck.trace.overloads[1].push(Span::new(0.0, 5.0));
    assert_eq!(found(&stuck), "saturated Py");
    assert!(diagnose(&stuck).is_faulty && !diagnose(&drifting).is_faulty);
}

#[test]
fn a_links_ailments_are_found() {
    let mut lossy = Examination {
        rejected: 9,
        ..sound()
    };
    let gap = |cause, lost| Gap {
        span: Span::new(1.0, 1.0025),
        lost,
        cause,
    };
    lossy.trace.gaps = vec![gap(GapCause::Lost, Some(3)), gap(GapCause::Restarted, None)];
    assert_eq!(found(&lossy), "damage, loss, restart");
    assert_eq!(found(&visit(10.0, |_, value| value)), "slow");
    assert_eq!(
        found(&Examination {
            paces: Some((4.0, 4.1)),
            ..sound()
        }),
        ""
    );
    assert_eq!(
        found(&Examination {
            paces: Some((4.0, 8.0)),
            ..sound()
        }),
        "clock"
    );
    assert_eq!(
        found(&Examination {
            silent_s: 3.0,
            ..sound()
        }),
        "silent"
    );
}

#[test]
fn a_port_that_gives_no_scans_is_explained() {
    let mute = |driver, bytes, overheard| {
        found(&Examination {
            bytes,
            overheard,
            ..Examination::new("COM3", driver, 115_200)
        })
    };
    assert_eq!(mute(LINES, 0, None), "silent");
    assert_eq!(mute(LINES, 900, None), "baud");
    assert_eq!(mute(LINES, 900, Some((LINES, 9600))), "baud");
    assert_eq!(mute(LINES, 900, Some((UDM, 500_000))), "driver");
    assert_eq!(mute(MODBUS, 0, None), "no_reply");
}
