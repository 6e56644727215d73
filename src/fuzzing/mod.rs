//! Every decoder and reader as a target for any bytes. The tests run each on seeded mutations;
//! `tests/fuzz` hands them to libFuzzer, which is guided by coverage.

mod documents;
#[cfg(fuzzing)]
mod guided;
pub mod tables;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub struct Target {
    pub name: &'static str,
    /// Panics if a promise is broken. Says whether the bytes were taken and not refused.
    pub run: fn(&[u8]) -> bool,
    /// Sound inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

fn targets() -> impl Iterator<Item = &'static Target> {
    let (drivers, blocks) = (crate::device::FUZZED, crate::store::FUZZED);
    [drivers, blocks, tables::FUZZED, documents::FUZZED]
        .into_iter()
        .flatten()
}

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

#[test]
fn every_target_takes_its_seeds_and_endures_their_mutations() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(600);
    for target in targets() {
        let seeds = (target.seeds)();
        for (number, seed) in seeds.iter().enumerate() {
            assert!((target.run)(seed), "{}: seed {number}", target.name);
        }
        for seed in seeds.iter().cycle().take(20) {
            let mut bytes = seed.clone();
            let [to, from] = [(); 2].map(|()| random.random_range(0..bytes.len()));
            bytes[to] = bytes[from];
            (target.run)(&bytes);
        }
    }
}
