//! What waited in the adapter when the port opened, against a made-up clock.

use super::*;
use crate::device::capture::Overheard;
use crate::device::decoding::Decoding;

/// `first` comes as the port opens; `pause_s` later the pieces of `then` begin, 20 ms apart.
fn opened(kind: DriverKind, first: &[u8], pause_s: f64, then: &[Vec<u8>]) -> Heard {
    let settings = Settings {
        driver: Some(kind),
        ..Settings::default()
    };
    let mut decoding = Decoding::begin(None, &settings, Overheard::default()).unwrap();
    let (mut events, mut then) = (Vec::new(), then.iter());
    decoding.feed(first, 0.0, &mut events).unwrap();
    for now_s in (1..300).map(|tick| f64::from(tick) / 50.0) {
        let piece = (now_s >= pause_s).then(|| then.next()).flatten();
        decoding
            .feed(piece.map_or(&[], |piece| piece), now_s, &mut events)
            .unwrap();
    }
    decoding.finish(&mut events).unwrap();
    Heard::of(&events)
}

fn batches(first: u32) -> Vec<Vec<u8>> {
    (0..40)
        .map(|at| udm::batch(100, first + 2 * at, 2))
        .collect()
}

fn frames(first_ms: u32, count: i32) -> Vec<Vec<u8>> {
    (0..40)
        .map(|at| tenzodin::frame(first_ms + 20 * at, [count; 4]))
        .collect()
}

fn lines(first: &str, line: &str) -> Vec<Vec<u8>> {
    [first]
        .into_iter()
        .chain([line; 40])
        .map(Vec::from)
        .collect()
}

#[test]
fn stale_data_leaves_no_trace_in_any_driver() {
    let cut = |pieces: Vec<Vec<u8>>| pieces[..6].concat()[5..].split_last().unwrap().1.to_vec();
    let floats = |value| vec![gsv::frame(0xB0, &[value; 4]); 40];
    for (kind, stale, fresh, pauses_s) in [
        (
            UDM,
            cut(batches(360_000)),
            batches(0),
            &[0.05, 0.4, 1.6, 3.0][..],
        ),
        (UDM, cut(batches(0)), batches(360_000), &[0.0, 1.6]),
        (
            TENZODIN,
            cut(frames(3_600_000, 9)),
            frames(0, 1),
            &[0.05, 1.6],
        ),
        (
            TENZODIN,
            cut(frames(0, 9)),
            frames(3_600_000, 1),
            &[0.0, 1.6],
        ),
        (GSV, cut(floats(9.0)), floats(1.0), &[1.6]),
        (
            LINES,
            cut(lines("", "9,9,9,9\n")),
            lines("\n", "1,2\n"),
            &[0.4, 1.6],
        ),
        (
            LINES,
            cut(lines("", "9,9,9,9\n")),
            lines("Pz,Py,Px,M\n", "3,2,1,4\n"),
            &[0.4, 1.6],
        ),
        (
            LINES,
            lines("", "9,9\n").concat(),
            lines("\n", "1,2\n"),
            &[1.6],
        ),
    ] {
        let clean = opened(kind, &[], 1.0, &fresh);
        for &pause_s in pauses_s {
            let heard = opened(kind, &stale, pause_s, &fresh);
            assert_eq!(heard.scans(), clean.scans(), "{kind:?} {pause_s}");
            assert_eq!(
                (heard.gaps(), heard.rejected),
                (vec![], 0),
                "{kind:?} {pause_s}"
            );
            assert!(heard.trace.time_s.last() < Some(&1.0) && heard.said.contains("old data"));
        }
    }
}

#[test]
fn a_device_that_runs_on_and_a_file_played_into_the_port_lose_nothing() {
    for pause_s in [0.0, 0.4, 2.0] {
        let heard = opened(UDM, &batches(0).concat(), pause_s, &batches(80));
        assert_eq!((heard.scans().len(), heard.gaps()), (160, vec![]));
    }
    for pause_s in [0.0, 0.4, 5.0] {
        let heard = opened(LINES, b"\n1,2\n1,2\n1,", pause_s, &lines("2\n", "1,2\n"));
        assert_eq!((heard.scans().len(), heard.rejected), (43, 0), "{pause_s}");
    }
}

#[test]
fn a_header_that_came_with_the_opening_still_names_the_columns() {
    let heard = opened(LINES, b"Pz,Py,Px,M\n", 1.5, &lines("", "3,2,1,4\n"));
    assert_eq!(heard.scans()[0], [1.0, 2.0, 3.0, 4.0]);
}
