//! Example worksheets with values spoilt at random. `UDM_TRIALS` multiplies the number of cases.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::store::WorkFilter;

fn spoil(value: &mut Value, random: &mut StdRng) {
    let inner: Vec<&mut Value> = match value {
        Value::Object(fields) => fields.values_mut().collect(),
        Value::Array(items) => items.iter_mut().collect(),
        _ => Vec::new(),
    };
    if !inner.is_empty() && random.random_bool(0.97) {
        let index = random.random_range(0..inner.len());
        return inner
            .into_iter()
            .skip(index)
            .take(1)
            .for_each(|inner| spoil(inner, random));
    }
    let odd = json!([
        0,
        -1,
        1,
        2,
        1e-9,
        1e-300,
        1e11,
        0.5,
        400,
        "",
        "x",
        null,
        [],
        [1, 1],
        {}
    ]);
    *value = odd[random.random_range(0..15)].clone();
}

#[test]
fn a_spoilt_worksheet_gives_a_report_or_is_refused_with_nothing_stored() {
    let folder = tempfile::tempdir().unwrap();
    let (store, path) = (
        Store::open(folder.path()).unwrap(),
        folder.path().join("work.json"),
    );
    let trials: u64 = std::env::var("UDM_TRIALS").map_or(1, |trials| trials.parse().unwrap());
    let (mut stored, mut refused) = (0, 0);
    for lab in crate::lab::Labs::default().all() {
        let (mut example, setup) = lab.example_set_up().unwrap();
        (example["inputs"], example["bench"]) = (setup.inputs.json(), setup.bench.values.json());
        for seed in 0..25 * trials {
            let (mut worksheet, mut random) = (example.clone(), StdRng::seed_from_u64(seed));
            for _ in 0..random.random_range(1..3) {
                let part = ["inputs", "bench", "point"][random.random_range(0..3)];
                spoil(&mut worksheet[part], &mut random);
            }
            std::fs::write(&path, worksheet.to_string()).unwrap();
            match run_worksheet(&store, &lab, &path, Lang::En) {
                Ok((work, _)) => {
                    let page = work
                        .report(&store, Lang::En)
                        .and_then(|report| crate::report::html(&report, Lang::Ru));
                    assert!(
                        !page
                            .unwrap_or_else(|error| panic!("{error}: {worksheet}"))
                            .contains('⟦'),
                        "{worksheet}"
                    );
                    stored += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert_eq!(store.works(&WorkFilter::default()).unwrap().len(), stored);
    assert!(
        stored > 20 && refused > 20,
        "{stored} stored, {refused} refused"
    );
}
