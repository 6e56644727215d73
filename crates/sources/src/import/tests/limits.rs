//! The limits of size and of precision.

use std::io::{Cursor, Write};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::import::limits;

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

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_number_reads_back_exactly(values in prop::collection::vec(prop_oneof![prop::num::f64::NORMAL, -1e4..1e4, (-99_999_999..99_999_999).prop_map(|digits: i32| f64::from(digits) / 1e4)], 1..20)) {
        let text: String = values.iter().map(|value| format!("0.5;{value:?}\n")).collect();
        for text in [text.replace('.', ","), text.replace(';', ","), text.replace(';', " ")] {
            prop_assert_eq!(&read(&text).columns[1].numbers, &values);
        }
    }
}
