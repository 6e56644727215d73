//! Tests that every calculation must pass.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};

use crate::engineering::{CALCULATIONS, Calculation, Sweep, find};
use crate::formula::{Formula, Terms};
use crate::message::{Lang, Text};
use crate::sheet::{Input, InputKind, Sheet, set_at_path};

/// Changes to the examples that lead down their other branches.
fn branches(name: &str) -> Vec<Value> {
    let general =
        json!({"angles_rad": [0.001, -0.002, 0.0005], "fixture_shift_mm": [0.01, 0, -0.02]});
    let scheme = |own: Value| {
        Value::from_iter(
            general
                .as_object()
                .into_iter()
                .chain(own.as_object())
                .flatten()
                .map(|(key, value)| (key.clone(), value.clone())),
        )
    };
    match name {
        "pole-area" => vec![
            json!({"pole_width_mm": 1.5, "gap_width_mm": 0.5}),
            json!({"diameter_mm": 2, "offset_mm": 8.5}),
        ],
        "tap" => vec![
            json!({"material_group": "brass", "reserve_factor": 1.3, "tap_type": "nut", "pitch_mm": 0.75}),
        ],
        "holder-compliance" => vec![
            json!({"force_n": 500, "tool": "small-end-mill"}),
            json!({"tool": "reamer"}),
        ],
        "runout-chain" => vec![
            json!({"links": [{"k": 1.2, "a": 0.5}, {"name": "x"}], "holder.shank_grade": "IT6", "holder.shank_overhang_mm": 90}),
            json!({"links": [{"k": 1.2}], "tolerance_um": 5}),
        ],
        "mandrel" => vec![
            json!({"overhang_mm": 50, "fit": "", "mandrel_runout_um": 10, "taper": "morse-5", "taper_tolerances_mm": [0.03, 0.05]}),
            json!({"kind": "collet", "mount": "jaws", "collet_gap_mm": 0.04}),
            json!({"tolerance_um": 5, "clearance_um": 20}),
        ],
        "press-mandrel" => vec![
            json!({"bore_field": "H9"}),
            json!({"outer_diameter_mm": 49}),
        ],
        "setup-error" => vec![
            scheme(json!({"shift_mm": [0.1, -0.05, 0.02]})),
            scheme(json!({"error_mm": [0.1, -0.05, 0.02]})),
            scheme(json!({"shift_mm": [0.1, -0.05, 0.02], "incline_deg": [30, 10, 90]})),
        ],
        "spindle" => vec![json!({"drive_force_n": 0}), json!({"nose_force_n": 0})],
        "ball-clutch" => vec![
            json!({"radius_mm": 8, "extra_angle_deg": 5, "spring_n_per_mm": 50, "spring_travel_mm": 1, "guide.runout_mm": 0.1}),
        ],
        "fit" => vec![
            json!({"fit": "50H7/k6"}),
            json!({"fit": "50H7/s6"}),
            json!({"fit": "26JS7"}),
        ],
        _ => Vec::new(),
    }
}

/// The example and its branches.
fn cases(calculation: &Calculation) -> Vec<Value> {
    let changed = branches(calculation.name).into_iter().map(|changes| {
        let mut given = calculation.example();
        for (path, value) in changes.as_object().unwrap() {
            set_at_path(&mut given, path, value.clone()).unwrap();
        }
        given
    });
    [calculation.example()].into_iter().chain(changed).collect()
}

fn every_sheet() -> &'static [(String, Sheet)] {
    static SHEETS: std::sync::LazyLock<Vec<(String, Sheet)>> = std::sync::LazyLock::new(|| {
        let of = |calculation: &&'static Calculation| {
            let calculation = *calculation;
            cases(calculation)
                .into_iter()
                .chain(calculation.variants())
                .map(move |given| {
                    let case = format!("{} {given}", calculation.name);
                    let sheet = calculation
                        .run(&given)
                        .unwrap_or_else(|error| panic!("{case}: {error}"));
                    (case, sheet)
                })
        };
        CALCULATIONS.iter().flat_map(of).collect()
    });
    &SHEETS
}

fn wording(input: &Input) -> Vec<Text> {
    let inner = match &input.kind {
        InputKind::List { item, .. } => wording(item),
        InputKind::Group(inputs) => inputs.iter().flat_map(wording).collect(),
        _ => Vec::new(),
    };
    [input.label()].into_iter().chain(inner).collect()
}

#[test]
fn every_calculation_is_worded_in_both_languages() {
    for lang in [Lang::En, Lang::Ru] {
        for calculation in CALCULATIONS {
            let mut texts = vec![calculation.title(), calculation.summary()];
            texts.extend(calculation.form().inputs.iter().flat_map(wording));
            texts.extend(
                calculation
                    .headlines
                    .iter()
                    .map(|headline| headline.label()),
            );
            let all = Text::join(texts, "\n").render(lang);
            assert!(!all.contains('⟦'), "{all}");
        }
        for (case, sheet) in every_sheet() {
            let [page, printed] = [
                crate::report::html(sheet, lang).unwrap(),
                crate::report::terminal(sheet, lang),
            ];
            assert!(
                !page.contains('⟦') && !printed.contains(['⟦', '{']),
                "{case}\n{printed}"
            );
        }
    }
}

#[test]
fn every_example_gives_its_main_result_and_every_variant_computes() {
    for calculation in CALCULATIONS {
        let values = calculation.form().check(&calculation.example()).unwrap();
        assert_eq!(values.warnings, []);
        assert!(
            calculation
                .working(&values)
                .unwrap()
                .number(calculation.headlines[0].key)
                .is_some()
        );
    }
    let solved = |name: &str| {
        every_sheet()
            .iter()
            .filter(|(_, sheet)| sheet.data["calculation"] == name)
            .count()
            - cases(find(name).unwrap()).len()
    };
    assert_eq!(
        ["tap", "grinding", "press-mandrel"].map(solved),
        [9, 10, 20]
    );
}

#[test]
fn every_substituted_formula_gives_the_value_shown() {
    let mut checked = 0;
    for (case, sheet) in every_sheet() {
        for step in sheet.steps() {
            let Some(numbers) = step.sides().get(2).map(|side| side.text().render(Lang::En)) else {
                continue;
            };
            // As a student would key it in: bare numbers, and no symbol left. A calculator takes
            // the angle that arctan gives for a number.
            let keyed_in = Formula::parse(&numbers.replace("·180/π", "·57.29578")).unwrap();
            let found = keyed_in
                .empirical()
                .evaluate(&Terms::default(), crate::quantity::Unit::One)
                .unwrap();
            // The numbers are shown to five digits, and differences of them lose some.
            assert!(
                (found - step.value).abs() <= 1e-3 * step.value.abs(),
                "{case}\n{} = {numbers} = {found}, not {}",
                step.symbol,
                step.value
            );
            checked += 1;
        }
    }
    assert!(checked > 500);
}

#[test]
fn rows_after_a_blank_one_keep_their_numbers_in_errors_and_sweeps() {
    let holder = find("holder-compliance").unwrap();
    let with_last = |last: Value| json!({"segments": [{"length_mm": ""}, {"length_mm": 100, "diameter_mm": 25}, last]});
    let blamed = |last| holder.run(&with_last(last)).unwrap_err().field.unwrap();
    assert_eq!(
        blamed(json!({"length_mm": 50, "diameter_mm": 63, "joint": "collet"})),
        "segments.3.joint"
    );
    assert_eq!(
        blamed(json!({"length_mm": 50, "diameter_mm": 1e-300})),
        "segments.3.diameter_mm"
    );

    let sweep = Sweep {
        input: "segments.2.length_mm".to_owned(),
        from: 100.0,
        to: 120.0,
        points: Some(2),
    };
    let given = with_last(json!({"length_mm": 50, "diameter_mm": 63}));
    let figures = holder.study(&given, Some(&sweep), None).unwrap().data;
    assert_eq!(
        figures["sweep"]["results"]["compliance_um_per_n"][0],
        figures["compliance_um_per_n"]
    );
    assert_eq!(figures["inputs"]["segments"].as_array().unwrap().len(), 2);
}

/// Figures for which `null` is an answer, and not an overflow.
const NO_ANSWER: [&str; 12] = [
    "table_torque_nm",
    "tolerance_um",
    "clearance_um",
    "allowed_um",
    "standard_um",
    "remedies",
    "links",
    "field",
    "ei_um",
    "es_um",
    "wear_um",
    "press_force_n",
];

#[test]
fn extreme_inputs_give_finite_results_or_name_a_field() {
    let extremes = [
        0.0, 5e-324, 1e-300, 1e-80, 1e-12, 1e-4, 0.5, 1.0, 2.0, 3.0, 89.0, 90.0, 400.0, 1e6, 1e12,
        -1e-300, -1.0, -1e12,
    ];
    let change = (
        any::<prop::sample::Index>(),
        prop::sample::select(extremes.to_vec()),
    );
    for calculation in CALCULATIONS {
        let (form, cases) = (calculation.form(), cases(calculation));
        let config = Config {
            cases: 300,
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            ..Config::default()
        };
        let strategy = (
            prop::sample::select(cases),
            prop::collection::vec(change.clone(), 1..6),
        );
        let outcome = TestRunner::new(config).run(&strategy, |(mut given, changes)| {
            let variables = calculation.variables(&given);
            for (variable, value) in changes.into_iter().filter(|_| !variables.is_empty()) {
                let mut changed = given.clone();
                set_at_path(&mut changed, &variable.get(&variables).path, value.into()).unwrap();
                if form.check(&changed).is_ok() {
                    given = changed;
                }
            }
            match calculation.working(&form.check(&given).unwrap()) {
                Err(error) => prop_assert!(error.field.is_some(), "{given}: {error}"),
                Ok(sheet) => {
                    let printed = crate::report::terminal(&sheet, Lang::En);
                    prop_assert!(!printed.contains(['∞', '—']), "{given}\n{printed}");
                    let may_be_null =
                        |key: &str| key.starts_with("as_printed") || NO_ANSWER.contains(&key);
                    let lost = sheet.data.iter().find(|(key, value)| {
                        !may_be_null(key) && value.to_string().contains("null")
                    });
                    prop_assert!(lost.is_none(), "{given}: {lost:?}");
                }
            }
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("{}: {failure}", calculation.name));
    }
}
