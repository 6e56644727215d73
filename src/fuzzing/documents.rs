//! Targets for calibrations, calculation inputs, bench files and worksheets.

use serde_json::{Value, json};

use super::{Target, show};
use crate::calibrating::{certificate, import};
use crate::calibration::Calibration;
use crate::engineering::CALCULATIONS;
use crate::import::parse_document;
use crate::lab::{BenchFile, Labs, run_worksheet};
use crate::message::Lang;
use crate::store::{Store, WorkFilter};
use crate::trace::{Channel, decode_text};

pub const FUZZED: &[Target] = &[
    Target {
        name: "calibration",
        run: calibrate,
        seeds: || {
            let ours = include_str!("../../tests/whole/calibration/format-1.toml");
            let theirs = "[machine_tenso_calib_tenso_channel_%01]\nnum_points=2\n\
                adc_values_0=100\nnormal_values_0=0\nadc_values_1=900\nnormal_values_1=50\n\
                value_zero_offset=1\n";
            vec![ours.into(), theirs.into()]
        },
    },
    Target {
        name: "calculation",
        run: calculate,
        seeds: || numbered(CALCULATIONS.iter().map(|it| it.example())),
    },
    Target {
        name: "bench",
        run: |bytes| {
            let bench = parse_document(bytes).and_then(BenchFile::from_json);
            let serves = |bench: BenchFile, lab: &crate::lab::Lab| {
                bench.constants(lab, &Value::Null).is_ok()
            };
            bench.is_ok_and(|bench| {
                Labs::default()
                    .all()
                    .iter()
                    .all(|lab| serves(bench.clone(), lab))
            })
        },
        seeds: || vec![include_bytes!("../../tests/fixtures/format-1/bench.toml").into()],
    },
    Target {
        name: "worksheet",
        run: hand_in,
        seeds: || {
            numbered(Labs::default().all().iter().map(|lab| {
                let (mut example, setup) = lab.example_set_up().unwrap();
                example["inputs"] = setup.inputs.json();
                example["bench"] = setup.bench.values.json();
                example
            }))
        },
    },
];

/// Each document after a byte that says whose it is.
fn numbered(documents: impl Iterator<Item = Value>) -> Vec<Vec<u8>> {
    let seed = |(number, document): (u8, Value)| [vec![number], document.to_string().into()];
    (0..).zip(documents).map(|it| seed(it).concat()).collect()
}

fn chosen<'a, T: Clone>(among: &[T], bytes: &'a [u8]) -> Option<(T, &'a [u8])> {
    let (&number, document) = bytes.split_first()?;
    Some((among[usize::from(number) % among.len()].clone(), document))
}

fn calibrate(bytes: &[u8]) -> bool {
    let units = json!({"force_unit": "N", "torque_unit": "N·m"});
    let Ok(calibration) = decode_text(bytes).and_then(|text| import(&text, &units)) else {
        return false;
    };
    if let Ok(converter) = calibration.converter(&Channel::raw_axes(), None) {
        converter.apply_scan(&mut [8e6, -8e6, 0.0, 1.0]);
    }
    let written = calibration.to_toml();
    assert_eq!(Calibration::from_toml(&written).as_ref(), Ok(&calibration));
    show(certificate(&calibration))
}

fn calculate(bytes: &[u8]) -> bool {
    chosen(CALCULATIONS, bytes).is_some_and(|(calculation, document)| {
        show(parse_document(document).and_then(|given| calculation.run(&given)))
    })
}

/// A worksheet gives a report, or is refused with nothing stored.
fn hand_in(bytes: &[u8]) -> bool {
    let labs = Labs::default().all();
    let Some((lab, document)) = chosen(&labs, bytes) else {
        return false;
    };
    // Most changes break the syntax, and a store takes long to make.
    if parse_document(document).is_err() {
        return false;
    }
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let path = folder.path().join("worksheet");
    std::fs::write(&path, document).unwrap();
    let handed_in = run_worksheet(&store, &lab, &path, Lang::En);
    let stored = store.works(&WorkFilter::default()).unwrap().len();
    assert_eq!(stored, usize::from(handed_in.is_ok()));
    show(handed_in.map(|(work, _)| work.report(&store, Lang::En).unwrap()))
}
