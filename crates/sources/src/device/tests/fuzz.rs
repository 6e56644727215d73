//! Whatever the bytes, a driver neither panics nor breaks its promises.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;
use crate::device::listen::recognise;

fn config() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(600),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Pieces that are sound, cut short, or random, each with the pause before it.
fn reads(sound: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Vec<(Vec<u8>, f64)>> {
    let piece =
        (sound, 0..12usize, vec(any::<u8>(), 0..20)).prop_map(|(sound, fate, junk)| match fate {
            0 => junk,
            1 => sound[..junk.len().min(sound.len())].to_vec(),
            _ => sound,
        });
    vec(
        (piece, select(&[0.0, 0.0, 0.001, 0.02, 0.6, 5.0][..])),
        0..40,
    )
}

fn endure(kind: DriverKind, settings: &Settings, reads: &[(Vec<u8>, f64)]) {
    let (mut rig, mut now_s) = (Rig::new(kind, settings), 0.0);
    for (bytes, pause_s) in reads {
        now_s += pause_s;
        if rig.feed(bytes, now_s).is_err() {
            break;
        }
    }
    rig.hang_up();
}

fn line() -> impl Strategy<Value = Vec<u8>> {
    let fields = [
        "0",
        "7",
        "-3",
        "1.5",
        "1,5",
        "4294967295",
        "1e308",
        "-1e308",
        "1e-320",
        "nan",
        "kg",
        "t",
        "Px",
        "Px:1",
        "t:",
        "a=2",
        ":",
        "Ру:3",
        "\0",
    ];
    let numbers = vec(select(fields[..9].to_vec()), 2).boxed();
    let any_fields = vec(select(fields.to_vec()), 0..6).boxed();
    (
        prop_oneof![numbers, any_fields],
        select(&[",", ";", " "][..]),
    )
        .prop_map(|(fields, separator)| (fields.join(separator) + "\n").into_bytes())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn lines_endure(reads in reads(line()), list in select(&["t,Py", "Py=2", "a,_", "Px"][..])) {
        for settings in [Settings::default(), at_rate(10.0), channels(list)] {
            endure(LINES, &settings, &reads);
        }
    }

    #[test]
    fn udm_endures(reads in reads((select(&[1, 1000, u32::MAX][..]), any::<u32>(), 1..=16u32).prop_map(|(rate, first, scans)| udm::batch(rate, first, scans)))) {
        endure(UDM, &Settings::default(), &reads);
    }

    #[test]
    fn udm_endures_any_body_under_a_sound_checksum(kind in select(&[4u8, 0x81, 0x82][..]), body in vec(select(&[0u8, 1, 4, 24, 255][..]), 0..210)) {
        let frame = streams::framed(&[&[1, kind][..], &body].concat());
        endure(UDM, &Settings::default(), &[(frame, 0.0)]);
    }

    #[test]
    fn tenzodin_endures(reads in reads((prop_oneof![0..50u32, any::<u32>()], any::<[i32; 4]>()).prop_map(|(millis, scan)| tenzodin::frame(millis, scan)))) {
        endure(TENZODIN, &Settings::default(), &reads);
    }

    #[test]
    fn gsv_endures(reads in reads(prop_oneof![
        4 => (select(&[0xB0u8, 0xB1, 0x90][..]), vec(any::<u32>().prop_map(f32::from_bits), 3..=5)).prop_map(|(status, values)| gsv::frame(status, &values)),
        1 => any::<[u8; 4]>().prop_map(|rate| [&[0xAA, 0x54, 0][..], &rate, &[0x85]].concat()),
        1 => Just(hex("AA 50 00 85")),
    ])) {
        for settings in [Settings::default(), at_rate(10.0), channels("Py=5")] {
            endure(GSV, &settings, &reads);
        }
    }

    #[test]
    fn modbus_endures(reads in reads((select(&[3u8, 0x83][..]), vec(any::<u8>(), 0..6)).prop_map(|(function, data)| modbus::sealed(&[&[1, function, data.len() as u8][..], &data].concat())))) {
        endure(MODBUS, &modbus::registers(&["Px=1,type=f32", "Py=2,type=i16"]), &reads);
    }

    #[test]
    fn any_settings_are_taken_or_refused(list in "[Pxy_t=,\\[\\]()0-9 Н-]{0,12}", register in "(Py|=|,|0x|9|type=|i16|slave=|scale=|я){0,8}") {
        for settings in [channels(&list), modbus::registers(&[&register])] {
            let said = settings.check().err().map(|refusal| refusal.to_string());
            prop_assert!(!said.unwrap_or_default().contains('⟦'));
        }
    }

    #[test]
    fn random_bytes_are_no_protocol(bytes in vec(any::<u8>(), 0..1000)) {
        prop_assert_eq!(recognise(&bytes), None);
    }

    #[test]
    fn printed_numbers_come_back_exactly(scan in any::<[f64; 4]>().prop_filter("finite", |scan| scan.iter().all(|value| value.is_finite()))) {
        let [a, b, c, d] = scan;
        prop_assert_eq!(hear(LINES, &Settings::default(), format!("\n{a},{b:e},{c},{d:E}\n")).scans(), [scan]);
    }
}
