//! TenzoDin's digitiser.

use super::*;
use crate::device::modbus::CRC;

pub fn frame(millis: u32, [px, py, pz, m]: [i32; 4]) -> Vec<u8> {
    let mut bytes = [0x1414_1414, millis as i32, pz, py, px, m]
        .map(i32::to_le_bytes)
        .concat();
    bytes.extend(CRC.checksum(&bytes).to_le_bytes());
    let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    format!("!{digits}@").into_bytes()
}

fn at_times(millis: impl IntoIterator<Item = u32>) -> Heard {
    let stream: Vec<u8> = millis
        .into_iter()
        .flat_map(|millis| frame(millis, [1; 4]))
        .collect();
    hear(TENZODIN, &Settings::default(), stream)
}

#[test]
fn frames_that_its_own_program_accepts_come_out_as_px_py_pz_m() {
    let stream = "C08400AD9F@!1414141455400100A0448900C0F2790098F3730060C08400AD9F@\r\n\
        !1414!14141414FFFFFFFFFFFFFFFF00000000FFFFFF00000080FF0C29@junk\
        !1414141455400100A0448900C0F2790098F3730060C08401AD9F@";
    let heard = hear(TENZODIN, &Settings::default(), stream);
    assert_eq!(heard.names(), "Px,Py,Pz,M");
    assert_eq!(
        heard.scans(),
        [
            [7_599_000.0, 7_992_000.0, 8_996_000.0, 8_700_000.0],
            [16_777_215.0, 0.0, -1.0, -8_388_608.0]
        ]
    );
    assert_eq!(heard.rejected, 3);
}

#[test]
fn gaps_show_in_a_clock_that_rounds_wraps_and_restarts() {
    let at_213_hz = |index: u32| (u32::MAX - 2000).wrapping_add((f64::from(index) / 0.213) as u32);
    let kept = (0..1000).filter(|index| *index != 300 && !(600..640).contains(index));
    let heard = at_times(kept.map(at_213_hz).chain([3, 8]));
    let lost = |count| (GapCause::Lost, Some(count));
    assert_eq!(
        heard.gaps(),
        [lost(1), lost(40), (GapCause::Restarted, None)]
    );
    assert_eq!(heard.trace.time_s[958], 4.69);
}

#[test]
fn a_clock_coarser_than_the_rate_or_jittery_shows_no_gaps() {
    assert_eq!(at_times((0..500).map(|index| index * 3 / 10)).gaps(), []);
    assert_eq!(
        at_times((0..500).map(|index| index * 10 + index * index % 7)).gaps(),
        []
    );
}

#[test]
fn with_one_byte_in_a_hundred_damaged_no_wrong_scan_gets_in() {
    let stream: Vec<u8> = (0..10_000)
        .flat_map(|at| frame(5 * at, pattern(at)))
        .collect();
    let heard = hear(TENZODIN, &Settings::default(), damaged(&stream, 3));
    let scans = heard.scans();
    for (time_s, scan) in heard.trace.time_s.iter().zip(&scans) {
        assert_eq!(
            *scan,
            pattern((time_s * 200.0 + scans[0][0]).round() as u32).map(f64::from)
        );
    }
    let missing = scans[scans.len() - 1][0] - scans[0][0] + 1.0 - scans.len() as f64;
    let lost: u64 = heard.gaps().iter().map(|(_, lost)| lost.unwrap()).sum();
    assert!(
        scans.len() > 5000 && (lost as f64 / missing - 1.0).abs() < 0.02,
        "{lost} of {missing}"
    );
}

#[test]
fn a_held_zero_is_the_lower_rail() {
    let stream: Vec<u8> = (0..3)
        .flat_map(|at| frame(5 * at, [8_000_000, 0, 16_777_215, at as i32]))
        .collect();
    assert_eq!(
        hear(TENZODIN, &Settings::default(), stream).overloaded(),
        [false, true, true, false]
    );
}
