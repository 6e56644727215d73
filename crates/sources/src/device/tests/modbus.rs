//! The Modbus master, in scripted conversations.

use std::collections::VecDeque;

use super::*;
use crate::device::Preset;
use crate::device::modbus::CRC;
use crate::message::ErrorKind;

pub fn registers(typed: &[&str]) -> Settings {
    Settings {
        registers: typed.iter().map(|&typed| typed.into()).collect(),
        ..Settings::default()
    }
}

fn preset(preset: Preset, list: &str) -> Settings {
    Settings {
        preset: Some(preset),
        ..channels(list)
    }
}

pub fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &CRC.checksum(bytes).to_le_bytes()].concat()
}

/// Registers that each hold their own address.
fn honest(request: &[u8]) -> Vec<u8> {
    let words = (0..request[5]).flat_map(|word| [request[2], request[3] + word]);
    sealed(
        &[request[0], request[1], 2 * request[5]]
            .into_iter()
            .chain(words)
            .collect::<Vec<_>>(),
    )
}

/// Ten seconds with a slave that answers in order. `answer` gives the nth request's delay and reply.
fn converse(
    settings: &Settings,
    mut answer: impl FnMut(usize, &[u8]) -> (f64, Vec<u8>),
) -> Result<Heard> {
    let (mut rig, mut replies, mut asked) = (Rig::new(MODBUS, settings), VecDeque::new(), 0);
    for now_s in (0..5000).map(|tick| f64::from(tick) / 500.0) {
        let (_, due): (f64, Vec<u8>) = replies
            .pop_front_if(|(at_s, _)| *at_s <= now_s)
            .unwrap_or_default();
        let request = rig.feed(&due, now_s)?;
        if !request.is_empty() {
            let (delay_s, reply) = answer(asked, &request);
            replies.push_back((now_s + delay_s, reply));
            asked += 1;
        }
    }
    Ok(rig.hang_up())
}

#[test]
fn published_exchanges_give_their_values() {
    let gross = "01 03 00 50 00 02 C4 1A";
    for (settings, request, reply, value) in [
        (
            preset(Preset::Owen1, "Py"),
            "10 03 00 46 00 02 26 9F",
            "10 03 04 3F 80 00 00 F6 CE",
            1.0,
        ),
        (
            preset(Preset::Zet7010, "Py"),
            "02 03 00 14 00 02 84 3C",
            "02 03 04 50 00 44 7D 2B 12",
            1013.25,
        ),
        (
            preset(Preset::Transmitter, "Py"),
            gross,
            "01 03 04 00 19 3B 67 79 2E",
            1_653_607.0,
        ),
        (
            registers(&["Py=0x50,type=i32,scale=0.5"]),
            gross,
            "01 03 04 FF FF FF 7C BA 06",
            -66.0,
        ),
    ] {
        let mut rig = Rig::new(MODBUS, &settings);
        assert_eq!(rig.feed(&[], 0.01).unwrap(), hex(request));
        for byte in hex(reply) {
            assert!(
                rig.feed(&[byte], 0.03).unwrap().is_empty(),
                "silence must precede the next request"
            );
        }
        assert_eq!(rig.feed(&[], 0.035).unwrap(), hex(request));
        assert_eq!(rig.hang_up().scans(), [[value]]);
    }
}

#[test]
fn a_reply_however_late_is_never_taken_for_another_channels() {
    let settings = registers(&["Px=10,type=u16", "Py=20,type=u16", "Pz=0,type=u32"]);
    for (late, delay_s) in
        (6..9).flat_map(|late| [0.51, 0.9, 1.01, 1.4, 2.7].map(|delay_s| (late, delay_s)))
    {
        let answer =
            |nth, request: &[u8]| (if nth == late { delay_s } else { 0.01 }, honest(request));
        let heard = converse(&settings, answer).unwrap();
        assert!(
            heard.scans().len() > 100
                && heard.scans().iter().all(|scan| *scan == [10.0, 20.0, 1.0]),
            "{late} {delay_s}"
        );
        assert_eq!(heard.gaps(), [(GapCause::Lost, Some(1))]);
    }
}

#[test]
fn silence_damage_noise_echo_and_a_busy_slave_cost_only_their_own_scans() {
    let answer = |nth, request: &[u8]| {
        let good = honest(request);
        let reply = match nth {
            10 => Vec::new(),
            20 => [&good[..4], &[0xFF], &good[5..]].concat(),
            30 => sealed(&[1, 0x83, 6]),
            _ if nth % 3 == 0 => [request, &[0], &good].concat(),
            _ => good,
        };
        (0.01, reply)
    };
    let heard = converse(
        &registers(&[
            "M=0x404,type=u32,order=cdab",
            "Px=7,type=i16,slave=9,function=4",
        ]),
        answer,
    )
    .unwrap();
    assert!(
        heard.scans().len() > 100
            && heard
                .scans()
                .iter()
                .all(|scan| *scan == [7.0, f64::from(0x0405_0404)])
    );
    assert_eq!(
        (heard.rejected, heard.gaps()),
        (3, vec![(GapCause::Lost, Some(1)); 3])
    );
}

#[test]
fn polling_keeps_to_the_rate_asked_for() {
    let settings = Settings {
        rate_hz: Some(5.0),
        ..registers(&["Py=1,type=i16"])
    };
    let times = converse(&settings, |_, request| (0.01, honest(request)))
        .unwrap()
        .trace
        .time_s;
    assert!(
        times
            .windows(2)
            .all(|pair| (pair[1] - pair[0] - 0.2).abs() < 0.01),
        "{times:?}"
    );
}

#[test]
fn a_register_that_does_not_exist_is_named() {
    let refusal = converse(&preset(Preset::Owen4, "Py=2"), |_, _| {
        (0.01, hex("10 83 02 90 F4"))
    });
    assert!(
        refusal
            .err()
            .unwrap()
            .to_string()
            .contains("slave 16 refuses to read register 72, with exception 02: it has no such")
    );
}

#[test]
fn settings_that_cannot_work_are_bad_usage() {
    let with_driver = |driver, settings| Settings {
        driver: Some(driver),
        ..settings
    };
    for (settings, said) in [
        (with_driver(MODBUS, Settings::default()), "--preset"),
        (
            with_driver(UDM, registers(&["Py=1,type=i16"])),
            "only the driver modbus",
        ),
        (registers(&["Py=1"]), "needs a type"),
        (registers(&["Py=70000,type=i16"]), "“Py=70000”"),
        (registers(&["Py=1,type=i16,slave=0"]), "“slave=0”"),
        (registers(&["Py=1,type=i16", "py=2,type=i16"]), "twice"),
        (preset(Preset::Owen1, "Px,Py"), "“2”"),
        (channels("Px,Py=2"), "every channel"),
        (channels("Px,"), "needs a name"),
        (at_rate(f64::NAN), "rate: must be"),
    ] {
        let refusal = settings.check().unwrap_err();
        assert!(
            refusal.kind == ErrorKind::Usage && refusal.to_string().contains(said),
            "{refusal}"
        );
    }
}
