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
    answer: impl FnMut(usize, &[u8]) -> (f64, Vec<u8>),
) -> Result<Heard> {
    converse_on(Line::default(), settings, answer)
}

#[derive(Debug, Default, Clone, Copy)]
struct Line {
    echoes: bool,
    /// A quick reply may pass a late one, as behind a gateway.
    reorders: bool,
}

fn converse_on(
    line: Line,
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
            if line.echoes {
                replies.push_front((now_s, request));
            }
            if line.reorders {
                replies
                    .make_contiguous()
                    .sort_by(|a, b| a.0.total_cmp(&b.0));
            }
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
            registers(&["Py=80,type=i32"]),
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
    let mut nth = 0;
    let answer = |_, request: &[u8]| {
        let (good, is_fence) = (honest(request), request[5] == 3);
        nth += usize::from(!is_fence);
        let reply = match nth {
            _ if is_fence => good,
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
fn whatever_is_late_lost_or_refused_on_whatever_line_no_value_lands_on_another_axis() {
    let settings = registers(&["Px=10,type=u32", "Py=20,type=u32", "Pz=30,type=u32"]);
    let right = [10u32, 20, 30].map(|address| f64::from(address << 16 | (address + 1)));
    for seed in 0..32 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let line = Line {
            echoes: seed & 1 == 1,
            reorders: seed & 2 == 2,
        };
        let answer = |nth, request: &[u8]| {
            let reply = match seed & 4 == 4 && request[5] == 1 {
                true => sealed(&[1, 0x83, 3]),
                false => honest(request),
            };
            // Out of order, a late reply that meets a lost one cannot be told from it.
            let fate = match line.reorders {
                true => (nth == 6 + seed as usize % 5).then_some(1),
                false => (nth > 5).then(|| random.random_range(0..60)),
            };
            match fate {
                Some(0) => (0.0, Vec::new()),
                Some(1) => (random.random_range(0.5..2.0), reply),
                _ => (random.random_range(0.008..0.02), reply),
            }
        };
        let scans = converse_on(line, &settings, answer).unwrap().scans();
        assert!(
            scans.len() > 10 && scans.iter().all(|scan| *scan == right),
            "{seed} {line:?}"
        );
    }
}

/// A slave all of whose registers hold these bytes.
fn holding(register: &str, bytes: &[u8]) -> Heard {
    let reply = sealed(&[&[1, 3, bytes.len() as u8], bytes].concat());
    converse(&registers(&[register]), |_, _| (0.05, reply.clone())).unwrap()
}

#[test]
fn echo_nan_a_later_exception_and_an_integer_read_as_a_float_are_named() {
    let one = registers(&["Py=1,type=i16"]);
    let echo = converse(&one, |_, request| (0.0, request.to_vec())).unwrap();
    assert!(echo.said.contains("only the echo"));
    let failing = |nth, request: &[u8]| {
        (
            0.05,
            if nth < 3 {
                honest(request)
            } else {
                sealed(&[1, 0x83, 4])
            },
        )
    };
    assert!(
        converse(&one, failing)
            .unwrap()
            .said
            .contains("exception 04")
    );
    assert!(
        holding("Py=1,type=f32", &f32::NAN.to_be_bytes())
            .said
            .contains("NaN")
    );
    let integer = holding("Py=1,type=f32", &1_653_607i32.to_be_bytes());
    assert!(integer.doubts == ["register_type"] && integer.said.contains("type=i32"));
    assert!(holding("Py=1,type=f32", &[0; 4]).doubts.is_empty());
}

#[test]
fn one_word_heeds_its_byte_order_and_its_rails() {
    for (order, value) in [
        ("abcd", 258.0),
        ("cdab", 258.0),
        ("badc", 513.0),
        ("dcba", 513.0),
    ] {
        let heard = holding(&format!("Py=1,type=i16,order={order}"), &[1, 2]);
        assert_eq!((heard.scans()[0][0], heard.overloaded()[0]), (value, false));
    }
    for (coding, rail) in [
        ("i16", [0x7F, 0xFF]),
        ("i16", [0x80, 0]),
        ("u16", [0xFF; 2]),
    ] {
        assert_eq!(
            holding(&format!("Py=1,type={coding},scale=0.1"), &rail).overloaded(),
            [true]
        );
    }
}

#[test]
fn a_transmitters_status_flags_an_overload_and_one_without_it_is_still_read() {
    for (status, is_overloaded) in [
        (sealed(&[1, 3, 2, 0, 0x2A]), false),
        (sealed(&[1, 3, 2, 2, 0]), true),
        (sealed(&[1, 0x83, 2]), false),
        (Vec::new(), false),
    ] {
        let answer = |_, request: &[u8]| {
            (
                0.02,
                if request[3] == 8 && request[5] == 1 {
                    status.clone()
                } else {
                    honest(request)
                },
            )
        };
        let heard = converse(&preset(Preset::Transmitter, "Py"), answer).unwrap();
        assert!(
            heard.scans().len() > 50 && heard.rejected == 0,
            "{status:?}"
        );
        assert_eq!(heard.overloaded(), [is_overloaded]);
    }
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
