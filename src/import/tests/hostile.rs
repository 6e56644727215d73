//! Limits, and seeded fuzzing of every format.

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::fuzzing::tables::{open_document, read_soundly, workbook};
use crate::import::limits;

static WORKBOOK: LazyLock<Vec<u8>> = LazyLock::new(workbook);

#[test]
fn past_a_limit_the_refusal_names_it() {
    assert!(refusal("x".repeat(10 * limits::MIB)).contains("line 1 is longer than 1 MiB"));
    assert!(refusal("1,".repeat(2000)).contains("more than 1024 columns"));
    assert!(refusal((0..=255).cycle().take(5000).collect::<Vec<u8>>()).contains("neither text"));
}

#[test]
fn a_workbook_that_unpacks_past_the_limit_is_refused() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file("0", zip::write::SimpleFileOptions::default())
        .unwrap();
    archive.write_all(&vec![b' '; limits::MIB]).unwrap();
    let mut packed = archive.finish_into_readable().unwrap();
    let mut bomb = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for part in 0..=limits::CONVERTED_BYTES / limits::MIB {
        bomb.raw_copy_file_rename(packed.by_index(0).unwrap(), part.to_string())
            .unwrap();
    }
    assert!(refusal(bomb.finish().unwrap().into_inner()).contains("more than 256 MiB"));
}

#[test]
fn a_cell_repeated_past_the_limit_is_refused() {
    let row = r#"<table:table-row table:number-rows-repeated="90000">"#;
    let cell = r#"<table:table-cell table:number-columns-repeated="1000" office:value="1"/>"#;
    let content = format!("<table:table>{row}{cell}");
    assert!(refusal(open_document(content.as_bytes())).contains("8000000 cells"));
}

const MARKS: [&[u8]; 4] = [
    b"",
    b"\xff\xfe",
    b"\x12\x34\x56\x78\0\0\0\x01\0\0\0\x02",
    b"\xd0\xcf\x11\xe0",
];
const PIECES: [&str; 44] = [
    "\n",
    "\n",
    "\n",
    "\n",
    "\r\n",
    "\r",
    ",",
    ",",
    ";",
    "\t",
    " ",
    "\"",
    "#",
    "0",
    "1",
    "25",
    "007",
    "1.5",
    "2,125",
    "-",
    "−",
    "e",
    "1e308",
    "-1e308",
    "nan",
    "t",
    "time",
    "s",
    "Н",
    "[ms]",
    "(",
    ":",
    "10:00:01",
    "10:00:01.123 -> ",
    "\0",
    "sep=",
    "Итого",
    "X_Value",
    "1,2\n3,4\n",
    "1;2;;3\n",
    "a,b\n",
    "***End_of_Header***\n",
    "Time markers scale: с\n",
    "ИМИТАЦИЯ",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_text_panics(pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..60)) {
        read_soundly(pieces.concat().as_bytes());
    }

    #[test]
    fn no_bytes_panic(mark in prop::sample::select(&MARKS[..]), bytes in prop::collection::vec(any::<u8>(), 0..40)) {
        read_soundly(&[mark, &bytes].concat());
    }

    #[test]
    fn no_damaged_workbook_panics(changes in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..3)) {
        let mut bytes = WORKBOOK.clone();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        read_soundly(&bytes);
    }

    #[test]
    fn any_number_reads_back_exactly(values in prop::collection::vec(prop_oneof![prop::num::f64::NORMAL, -1e4..1e4, (-99_999_999..99_999_999).prop_map(|digits: i32| f64::from(digits) / 1e4)], 1..20)) {
        let text: String = values.iter().map(|value| format!("0.5;{value:?}\n")).collect();
        for text in [text.replace('.', ","), text.replace(';', ","), text.replace(';', " ")] {
            prop_assert_eq!(&read(&text).columns[1].numbers, &values);
        }
    }
}
