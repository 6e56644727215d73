//! Captures: each `captures/NAME.txt` must give the channels and values in `NAME.csv`.

use std::path::Path;

use super::*;
use crate::device::capture::Traffic;
use crate::device::{Replay, Tap};

pub fn events_of(capture: &[u8]) -> Result<Vec<Event>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), capture).unwrap();
    let (mut replay, mut events) = (Replay::open(file.path(), &Settings::default())?, Vec::new());
    while replay.step(&mut events)?.is_some() {}
    Ok(events)
}

fn of_text(text: impl AsRef<[u8]>) -> Result<Heard> {
    events_of(text.as_ref()).map(|events| Heard::of(&events))
}

#[test]
fn every_capture_in_the_folder_gives_its_samples() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/device/tests/captures");
    let files = std::fs::read_dir(folder)
        .unwrap()
        .map(|file| file.unwrap().path());
    for capture in files.filter(|path| path.extension() == Some("txt".as_ref())) {
        let heard = of_text(std::fs::read(&capture).unwrap()).unwrap();
        let row = |scan: &Vec<f64>| {
            scan.iter()
                .map(f64::to_string)
                .collect::<Vec<_>>()
                .join(",")
        };
        let found: Vec<String> = [heard.names()]
            .into_iter()
            .chain(heard.scans().iter().map(row))
            .collect();
        let expected = std::fs::read_to_string(capture.with_extension("csv")).unwrap_or_default();
        assert!(
            expected.lines().eq(&found),
            "{capture:?} gives:\n{}",
            found.join("\n")
        );
    }
}

#[test]
fn a_damaged_or_newer_capture_is_refused_and_one_cut_by_a_crash_is_read() {
    let whole = include_str!("captures/modbus-echo.txt");
    for (text, said) in [
        (whole.replace("capture 1", "capture 2"), "newer udm"),
        (whole.replace("0000F6CE\n0.33", "0000F6C\n0.33"), "line 7"),
        ("1,2,3\n".to_owned(), "not a capture"),
    ] {
        assert!(
            of_text(&text).err().unwrap().to_string().contains(said),
            "{said}"
        );
    }
    assert_eq!(
        of_text(&whole[..whole.len() - 30]).unwrap().scans(),
        [[1.0]]
    );
}

/// The last minute of a hundred seconds, in each of which `second` passes on the port.
fn last_minute(settings: Settings, greeting: &[u8], second: &[Traffic]) -> Heard {
    let tap = Tap::default();
    tap.note(0.0, Traffic::Opened(9600, "COM1".into()));
    tap.note(0.0, Traffic::Driver(Box::new(settings)));
    tap.note(0.0, Traffic::Read(greeting.to_vec()));
    let step_s = 1.0 / second.len() as f64;
    for (at, what) in second
        .iter()
        .cycle()
        .take(100 * second.len() + 2)
        .enumerate()
    {
        tap.note(1.0 + at as f64 * step_s, what.clone());
    }
    of_text(tap.recent()).unwrap()
}

#[test]
fn the_last_minute_keeps_its_header_and_no_reply_moves_to_another_axis() {
    let lines = Settings {
        driver: Some(LINES),
        ..Settings::default()
    };
    let heard = last_minute(lines, b"Py,Px\n", &[Traffic::Read(b"2,1\n".to_vec())]);
    assert!((55..62).contains(&heard.scans().len()) && heard.scans()[0] == [1.0, 2.0]);

    let polled = Settings {
        driver: Some(MODBUS),
        ..modbus::registers(&["Px=1,type=i16", "Py=2,type=i16"])
    };
    let exchange = |address| {
        let [request, reply] =
            [&[1, 3, 0, address, 0, 1][..], &[1, 3, 2, 0, address]].map(modbus::sealed);
        [
            Traffic::Read(vec![]),
            Traffic::Sent(request),
            Traffic::Read(reply),
        ]
    };
    let scans = last_minute(polled, b"", &[exchange(1), exchange(2)].concat()).scans();
    assert!(scans.len() > 55 && scans.iter().all(|scan| *scan == [1.0, 2.0]));
}
