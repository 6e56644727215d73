//! Where a table's time comes from.

use super::*;
use crate::import::TimeOptions;
use crate::quantity::TimeUnit;
use crate::trace::{GapCause, Trace};

fn traced(text: &str, options: &TimeOptions) -> (Trace, String) {
    let (trace, remarks) = read(text).into_trace(None, options).unwrap();
    (trace, said(&remarks.warnings))
}

#[test]
fn time_is_found_in_its_usual_forms_and_a_guess_is_said() {
    for (text, warning) in [
        ("Время, мс;F\n0;1\n500;1\n1000;1\n", ""),
        ("F,millis\n1,7000\n1,7500\n1,8000\n", ""),
        (
            "t,F\n1599938434.25,1\n1599938434.75,1\n1599938435.25,1\n",
            "",
        ),
        ("when,F\n23:59:59.5,1\n00:00:00.0,1\n00:00:00.5,1\n", ""),
        (
            "31.01.2026 23:59:59,5;1\n01.02.2026 00:00:00;1\n01.02.2026 00:00:00,5;1\n",
            "",
        ),
        ("t_us,F\n4294467296,1\n0,1\n500000,1\n", ""),
        ("Sample interval (ms):,500\nF,G\n1,1\n1,1\n1,1\n", ""),
        ("Sampling rate [Hz]:,2\nF,G\n1,1\n1,1\n1,1\n", ""),
        (
            "Sample rate: 2,000 Hz\nF\tG\n1\t1\n1\t1\n1\t1\n",
            "read as 2 Hz. If it means 2000 Hz",
        ),
        ("23000,1,5\n23500,1,5\n24000,1,5\n", "“ms” is a guess"),
        (
            "timestamp,F\n39000000,1\n39500000,1\n40000000,1\n",
            "“µs” is a guess",
        ),
    ] {
        let (trace, warnings) = traced(text, &TimeOptions::default());
        assert_eq!(
            (&trace.time_s[..], &trace.columns[0][..]),
            (&[0.0, 0.5, 1.0][..], &[1.0; 3][..]),
            "{text}"
        );
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{text}: {warnings}"
        );
    }
}

#[test]
fn options_override_the_guess() {
    let text = "1,10,5\n2,20,6\n3,30,7\n";
    let by_column = TimeOptions {
        time: Some("2".into()),
        time_unit: Some(TimeUnit::S),
        rate: None,
    };
    assert_eq!(traced(text, &by_column).0.time_s, [10.0, 20.0, 30.0]);
    let (trace, _) = traced(
        text,
        &TimeOptions {
            rate: Some(4.0),
            ..TimeOptions::default()
        },
    );
    assert_eq!(
        (trace.time_s, trace.columns.len()),
        (vec![0.0, 0.25, 0.5], 3)
    );
    assert!(
        traced("F\n5\n6\n", &TimeOptions::default())
            .1
            .contains("--rate")
    );
}

#[test]
fn time_never_runs_backwards() {
    let rows = [0, 1, 2, 2, 900, 4, 5, 6, 0, 1, 2, 3].map(|time| format!("{time},7\n"));
    let (trace, warnings) = traced(
        &format!("t [s],F\n{}", rows.concat()),
        &TimeOptions::default(),
    );
    assert_eq!(
        trace.time_s,
        [0, 1, 2, 2, 4, 5, 6, 7, 8, 9, 10].map(f64::from)
    );
    assert_eq!(trace.gaps[0].cause, GapCause::Restarted);
    assert!(
        warnings.contains("lines 10") && warnings.contains("lines 6"),
        "{warnings}"
    );
}

#[test]
fn a_channel_takes_the_clock_that_stands_before_it() {
    let table = read("x_time,x,f_time,f\n0.5,1,0.75,5\n1.5,2,1.75,6\n");
    let time_of = |channel| {
        table
            .clone()
            .into_trace(Some(channel), &TimeOptions::default())
            .unwrap()
            .0
            .time_s
    };
    assert_eq!([time_of(1), time_of(3)], [[0.5, 1.5], [0.75, 1.75]]);
}

#[test]
fn numbers_in_an_unknown_spelling_are_not_quietly_dropped() {
    let table = read("t,F\n0.1,5\n0.2,(7.5)\n0.3,12.май\n0.4,6\n0.5,6\n");
    let error = table.into_trace(None, &TimeOptions::default()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "line 3, column “F”: “(7.5)” is not a number"
    );
}

#[test]
fn the_right_column_is_read_in_the_right_unit() {
    for (text, seconds, doubted) in [
        ("t, мкc;F\n0;1\n2000000;1\n", 2.0, false),
        ("Time/h;F\n0;1\n0,5;1\n", 1800.0, false),
        ("t, ×10⁻² с;F\n0;1\n50;1\n", 0.5, false),
        ("Время, сут;F\n0;1\n0,5;1\n", 43_200.0, false),
        ("t (C);Elapsed;F\n20;0;1\n21;0,5;1\n", 0.5, false),
        ("T;time;F\n20;0;1\n21;0,5;1\n", 0.5, false),
        ("Time [d];Time [ms];F\n0,1;0;1\n0,2;500;1\n", 0.5, false),
        (
            "Clock,Date,F\n10:00:00,01/31/2026,1\n10:00:00,03/02/2026,1\n",
            30.0 * 86_400.0,
            false,
        ),
        (
            "at,F\n01/02/2026 10:00,1\n02/02/2026 10:00,1\n",
            86_400.0,
            false,
        ),
        (
            "at,F\n2022/09/13/22:01:45.2,1\n2022/09/13/22:01:46.7,1\n",
            1.5,
            false,
        ),
        ("Time [h];Time [s];F\n0;0;1\n0,001;4;1\n", 4.0, false),
        ("Time (days);F\n0;1\n0,5;1\n", 43_200.0, false),
        ("Time of day;F\n0;1\n0,5;1\n", 0.5, false),
        ("Время в минутах;F\n0;1\n0,5;1\n", 30.0, false),
        ("elapsedTimeMs;F\n0;1\n0,5;1\n", 0.0005, false),
        (
            "at;F\n28-Feb-2026 10:00;1\nMarch 2, 2026 10:00;1\n",
            2.0 * 86_400.0,
            false,
        ),
        (
            "at;F\n20260301 10:00;1\n10:00 03.03.2026;1\n",
            2.0 * 86_400.0,
            false,
        ),
        (
            "F;at\n1;2026-03-01 23:58\n1;2026-03-01 23:59\n1;2026-03-02\n",
            120.0,
            false,
        ),
        ("t;F\n58,5;1\n59,5;1\n01:00,5;1\n", 2.0, false),
        ("t;F\n0:59;1\n1:01;1\n", 2.0, true),
        ("t;F\n10:59;1\n11:01;1\n", 120.0, true),
        ("t, ceк;F\n0;1\n25;1\n", 25.0, false),
        ("t, cyт;F\n0;1\n1;1\n", 86_400.0, false),
        ("dt,0.004\nF\n7\n5\n9\n", 0.008, false),
        ("time;F\n45000,25;1\n45000,26;1\n", 0.01, false),
        ("time;F\n45000,25;1\n45000,250694444;1\n", 60.0, true),
        ("Дата;F\n45000,25;1\n45000,250694444;1\n", 60.0, true),
        ("time;F\n0,5;1\n0,50001157407;1\n", 1.0, true),
        ("Время, такты;F\n0;1\n0,5;1\n", 0.5, true),
        ("Время·10^3, с;F\n0;1\n0,5;1\n", 0.5, true),
    ] {
        let time_s = traced(text, &TimeOptions::default()).0.time_s;
        let lasted = time_s[time_s.len() - 1] - time_s[0];
        assert!((lasted / seconds - 1.0).abs() < 1e-5, "{text}: {lasted}");
        assert_eq!(doubts(read(text)) == ["time_unit"], doubted, "{text}");
    }
}

#[test]
fn a_time_that_is_not_understood_is_a_doubt() {
    let file = |row: fn(u8) -> String| (0..120).fold("X;F\n".to_owned(), |all, at| all + &row(at));
    let stamped = file(|row| format!("day {row} at 10:00;5\n"));
    for text in [stamped, file(|row| format!("{row}.25;5\n"))] {
        assert_eq!(doubts(read(&text)), ["time_column"]);
    }
    assert!(doubts(read(&file(|row| format!("{row};5\n")))).is_empty());
}

#[test]
fn where_each_block_ends_with_a_clock_a_channel_takes_the_one_after_it() {
    let table = read("F,L,time,F,L,time\n1,1,0.5,5,5,0.75\n2,2,1.5,6,6,1.75\n");
    let (trace, _) = table.into_trace(Some(3), &TimeOptions::default()).unwrap();
    assert_eq!(trace.time_s, [0.75, 1.75]);
}
