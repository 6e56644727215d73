//! Runs the `FUZZED` targets of the module above. The drivers' crate includes this file too.

#[cfg(fuzzing)]
#[path = "guided.rs"]
mod guided;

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
    super::FUZZED.iter().copied().flatten()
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
