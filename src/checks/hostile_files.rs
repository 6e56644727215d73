//! Seeded fuzzing of every format, and of what is done with a table that was read.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::fuzzing::tables::{open_document, read_soundly, workbook};
use crate::import::{Options, read_bytes};

static WORKBOOK: LazyLock<Vec<u8>> = LazyLock::new(workbook);

#[test]
fn a_cell_repeated_past_the_limit_is_refused() {
    let row = r#"<table:table-row table:number-rows-repeated="90000">"#;
    let cell = r#"<table:table-cell table:number-columns-repeated="1000" office:value="1"/>"#;
    let content = format!("<table:table>{row}{cell}");
    let refusal = read_bytes(open_document(content.as_bytes()), &Options::default()).unwrap_err();
    assert!(refusal.to_string().contains("8000000 cells"));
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
}
