//! Every decoder and reader as a target for any bytes. The tests run each on seeded mutations;
//! `tests/fuzz` hands them to libFuzzer, which is guided by coverage.

mod documents;
mod harness;
mod lab_files;
pub mod tables;

pub use harness::Target;

const FUZZED: &[&[Target]] = &[
    crate::store::FUZZED,
    tables::FUZZED,
    documents::FUZZED,
    lab_files::FUZZED,
];

/// Renders a sheet in full, and checks that no message is missing from it.
fn show(sheet: crate::message::Result<crate::sheet::Sheet>) -> bool {
    let lang = crate::message::Lang::Ru;
    let shown = match &sheet {
        Ok(sheet) => crate::report::html(sheet, lang).unwrap(),
        Err(error) => error.text().render(lang),
    };
    // The brackets stand around a missing message's key, which a lone one in the input is not.
    let is_key = |rest: &str| {
        rest.split_once('⟧')
            .is_some_and(|(key, _)| key.contains('.'))
    };
    assert!(!shown.split('⟦').skip(1).any(is_key), "{shown}");
    sheet.is_ok()
}
