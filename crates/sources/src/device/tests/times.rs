//! Where the times of lines come from: a column, a stated rate, or their arrival.

use super::*;
use crate::quantity::TimeUnit;

fn stamped(unit: Option<TimeUnit>, stamps: &[&str]) -> Heard {
    let settings = Settings {
        time: Some("1".into()),
        time_unit: unit,
        ..Settings::default()
    };
    let text: String = stamps
        .iter()
        .map(|stamp| format!("\n{stamp},1,2,3,4\n"))
        .collect();
    hear(LINES, &settings, text)
}

#[test]
fn a_time_column_is_in_milliseconds_unless_it_has_decimals_or_a_unit() {
    assert_eq!(stamped(None, &["500", "750"]).trace.time_s, [0.0, 0.25]);
    assert_eq!(stamped(None, &["1.00", "1.25"]).trace.time_s, [0.0, 0.25]);
    assert_eq!(
        stamped(Some(TimeUnit::Us), &["4294967196", "150"])
            .trace
            .time_s,
        [0.0, 0.00025]
    );
}

#[test]
fn one_wrong_time_is_rejected_but_a_real_jump_or_restart_is_a_gap() {
    let around = |rest: &[&str]| {
        stamped(
            None,
            &[&["100", "110", "120", "130", "140", "150", "160"], rest].concat(),
        )
    };
    for wrong in ["970", "70"] {
        let heard = around(&[wrong, "180", "190"]);
        assert_eq!((heard.rejected, heard.trace.time_s[8]), (1, 0.09));
        assert_eq!(heard.gaps(), [(GapCause::Lost, Some(1))]);
    }
    assert_eq!(around(&["970", "980"]).gaps(), [(GapCause::Lost, Some(80))]);
    let restarted = around(&["0", "10"]);
    assert_eq!(
        (restarted.gaps(), restarted.scans().len()),
        (vec![(GapCause::Restarted, None)], 9)
    );
}

#[test]
fn at_a_stated_rate_a_damaged_line_keeps_its_place_and_a_banner_has_none() {
    let text = "\n0,0,0,0\n1,nan,1,1\n2,2,2,2\n3,3,3,34,4,4,4\n5,5,5,5\nHX711 is ready\n6,6,6,6\n";
    let heard = hear(LINES, &at_rate(1.0), text);
    assert_eq!(heard.trace.time_s, heard.trace.columns[0]);
    assert_eq!(heard.gaps(), [(GapCause::Lost, None); 2]);
}

/// Feeds lines made at 2 kHz in reads of these sizes, each when its last byte exists.
fn arriving(sizes: &[usize], pause_at: usize) -> Heard {
    let text = "100,200,300,400\n".repeat(3000);
    let (mut rig, mut sent, mut pause_s) = (Rig::new(LINES, &Settings::default()), 0, 0.0);
    for (read, size) in sizes.iter().cycle().enumerate() {
        let Some(bytes) = text.as_bytes().get(sent..sent + size) else {
            break;
        };
        sent += size;
        pause_s += if read == pause_at { 10.0 } else { 0.0 };
        let now_s = sent as f64 / 32_000.0 + pause_s;
        rig.feed(&[], now_s - 1e-5).unwrap();
        rig.feed(bytes, now_s).unwrap();
    }
    rig.hang_up()
}

#[test]
fn bursts_do_not_bunch_the_times() {
    for sizes in [&[4096][..], &[4095, 1], &[4000, 64, 32], &[16], &[250]] {
        let heard = arriving(sizes, usize::MAX);
        let is_even = |pair: &[f64]| (0.00045..0.00055).contains(&(pair[1] - pair[0]));
        assert!(
            heard.scans().len() > 2500 && heard.trace.time_s.windows(2).all(is_even),
            "{sizes:?}"
        );
    }
}

#[test]
fn a_long_silence_is_a_gap_and_is_not_filled_with_the_scans_after_it() {
    let heard = arriving(&[4096], 5);
    let [gap] = heard.trace.gaps[..] else {
        panic!("{:?}", heard.gaps())
    };
    assert!((gap.span.end_s - gap.span.start_s - 10.0).abs() < 0.01);
}

#[test]
fn no_line_is_held_back_for_long_even_if_none_follows() {
    for text in [
        "\n1,2,3,4\n5,6,7,8\n",
        "\n1,2\n5,6\n",
        "\nt:1 Py:2\nt:5 Py:6\n",
    ] {
        let mut rig = Rig::new(LINES, &Settings::default());
        rig.feed(text.as_bytes(), 0.0).unwrap();
        rig.feed(&[], 0.24).unwrap();
        assert_eq!(Heard::of(&rig.events).scans().len(), 2, "{text}");
    }
}

#[test]
fn a_slow_device_has_no_gaps() {
    let mut rig = Rig::new(LINES, &Settings::default());
    for tick in 0..1500 {
        let line = if tick % 150 == 0 {
            &b"\n1,2,3,4\n"[..]
        } else {
            b""
        };
        rig.feed(line, f64::from(tick) / 50.0).unwrap();
    }
    let heard = rig.hang_up();
    assert_eq!((heard.gaps(), heard.trace.time_s[9]), (vec![], 27.0));
}
