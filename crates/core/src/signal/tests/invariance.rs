//! No answer depends on the unit of time, the unit or direction of the load, or an offset.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::bench::Motion;
use super::events::usual;
use super::{find, kinds};
use crate::signal::{EventKind, Zeroing};

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn stretching_scaling_flipping_and_shifting_change_no_answer(
        seed in 0..1000u64,
        kind in prop::sample::select(EventKind::ALL.to_vec()),
        rate_hz in prop::sample::select(vec![20.0, 80.0, 125.0]),
        stretch in (-4.0..4.0f64).prop_map(|power| 10f64.powf(power)),
        unit in (-6.0..6.0f64).prop_map(|power| 10f64.powf(power)),
        sign in prop::sample::select(vec![-1.0, 1.0]),
        offset in (-10.0..10.0f64).prop_map(|root| root.powi(3)),
    ) {
        let mut motion = Motion::new(seed);
        usual(kind, &mut motion);
        let recorder = motion.recorder(rate_hz);
        let plain = motion.record(&recorder);
        let changed = plain.with(
            plain.time_s.iter().map(|time_s| time_s * stretch).collect(),
            plain.values.iter().map(|value| sign * unit * (value + offset * recorder.scale)).collect(),
        );
        let [plain, changed] = [plain, changed].map(|it| find(kind, &it, Zeroing::Find).unwrap());
        prop_assert_eq!(kinds(&plain), kinds(&changed));
        prop_assert_eq!(plain.readings.len(), changed.readings.len());
        for (a, b) in plain.readings.iter().zip(&changed.readings) {
            prop_assert!((b.magnitude.value / unit - a.magnitude.value).abs() < 1e-6 * recorder.scale.abs());
            prop_assert!((b.time_s() / stretch - a.time_s()).abs() < 1e-6);
            prop_assert_eq!(b.sign, sign * a.sign);
        }
    }
}
