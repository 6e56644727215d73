//! Each lab's comparison, against figures worked by hand.

use serde_json::json;

use super::run;
use crate::support::{Sandbox, assert_close, items};

/// M10 × 1.5 in soft carbon steel: M = 11.338, M0 = 12.472 and at most 15.590 N·m; H = 15.67 mm.
const TAP: &str = "variant = 1\n[[point]]\n";

#[test]
fn a_chuck_is_too_low_within_or_too_high_and_the_nut_turns_the_right_way() {
    let sandbox = Sandbox::new();
    for (torque, verdict, advice) in [
        (11.3, "too_low", "tighten"),
        (11.4, "within", "tighten"),
        (15.5, "within", "loosen"),
        (15.7, "too_high", "loosen"),
    ] {
        let work = run(
            &sandbox,
            "tap",
            &format!("{TAP}values = [{torque}, {torque}, {torque}]"),
        );
        assert_eq!(work["verdict"], verdict);
        assert_close(
            &work["deviation_percent"],
            100.0 * (torque / 12.4717 - 1.0),
            1e-3,
        );
        assert_close(
            &work["corrected_gap_mm"],
            30.0 - (30.0 - 15.67) * 12.4717 / torque,
            1e-4,
        );
        assert!(
            sandbox
                .run(&["report", &work["id"].to_string()])
                .contains(advice)
        );
    }
}

#[test]
fn a_chuck_is_judged_at_its_last_setting_with_students_factor() {
    let lines = format!(
        "{TAP}gap_mm = 12\nvalues = [17, 17.2, 17.1]\n[[point]]\ngap_mm = 16\nvalues = [12.4, 12.5, 12.6]"
    );
    let work = run(&Sandbox::new(), "tap", &lines);
    assert_close(&work["measured"], 12.5, 1e-12);
    assert_close(&work["uncertainty"], 4.3027 * 0.1 / 3f64.sqrt(), 1e-4);
}

#[test]
fn every_variant_sets_up() {
    let sandbox = Sandbox::new();
    for (lab, count, figure) in [("tap", 9, "gap_mm"), ("magnet", 10, "force_n")] {
        for variant in 1..=count {
            let work = run(&sandbox, lab, &format!("variant = {variant}"));
            assert!(work["calculation"][figure].as_f64().unwrap() > 0.0);
            assert_eq!(work["verdict"], "incomplete");
        }
    }
}

#[test]
fn an_exact_magnet_law_is_recovered_by_each_method_and_a_far_control_part_is_flagged() {
    let sandbox = Sandbox::new();
    let parts = [
        (57, 6.0, 2000.0),
        (57, 14.0, 2000.0),
        (33, 9.0, 700.0),
        (57, 30.0, 2000.0),
        (57, 100.0, 2000.0),
        (25, 9.0, 400.0),
        (41, 9.0, 1100.0),
        (57, 9.0, 2000.0),
    ];
    let force = |height: f64, area: f64| 2.0 * height.powf(0.25) * area.powf(0.6);
    let specimens: String = parts
        .map(|(diameter, height, area)| format!("[[point]]\ndiameter_mm = {diameter}\nheight_mm = {height}\narea_mm2 = {area}\nvalues = [{}]\n", force(height, area)))
        .concat();
    let control = "[[point]]\nkind = \"control\"\ndiameter_mm = 90\nheight_mm = 16\narea_mm2 = 5000\nvalues = [50]";
    for method in ["log", "nonlinear", "two-step"] {
        let work = run(
            &sandbox,
            "magnet",
            &format!("variant = 1\n[inputs]\nmethod = \"{method}\"\n{specimens}{control}"),
        );
        assert_close(&work["law"]["exponents"]["H"]["value"], 0.25, 1e-8);
        assert_close(&work["calculated"], force(16.0, 5000.0), 1e-8);
        assert_eq!(
            [
                &work["verdict"],
                &work["prediction"]["extrapolated"],
                &work["holds"]
            ],
            [&json!("too_low"), &json!(true), &json!(false)]
        );
    }
}

#[test]
fn the_prediction_is_that_of_the_control_part_in_the_headline() {
    let sandbox = Sandbox::new();
    let second = "{ kind = \"control\", diameter_mm = 25, height_mm = 9, values = [5] },\n]\n";
    let example = sandbox.run("lab magnet --example");
    sandbox.write("two.toml", example.replace("\n]\n", &format!("\n{second}")));
    let work = sandbox.json("lab magnet two.toml");
    assert_eq!(items(&work["comparisons"]).len(), 2);
    assert_eq!(work["prediction"]["value"], work["calculated"]);
    assert_eq!(work["holds"], true);
}

#[test]
fn compliance_is_the_slope_less_the_rig_whatever_the_backlash() {
    let steps = r#"point = [
        { chuck = "first", first_step = 5, values = [4750, 5750] },
        { chuck = "first", values = [750, 1750, 2750, 3750] },
        { chuck = "second", values = [750, 1750, 2750, 3750, 4750, 5750] },
        { kind = "runout", chuck = "first", values = [0.02, 0.02, 0.02] },
        { kind = "runout", chuck = "second", values = [0.02, 0.02, 0.02] },
    ]
    "#;
    let sandbox = Sandbox::new();
    let whole = run(&sandbox, "holder", steps);
    assert_close(&whole["measured"], 0.2, 1e-9);
    assert_close(&whole["calculated"], 0.12902, 1e-4);
    assert_eq!(whole["verdict"], "too_high");
    let own = run(
        &sandbox,
        "holder",
        &format!("{steps}[bench]\nrig_compliance_um_per_n = 0.07"),
    );
    assert_close(&own["measured"], 0.13, 1e-9);
    assert_eq!(own["verdict"], "within");
}

#[test]
fn a_missed_or_misnumbered_step_draws_a_warning() {
    let sandbox = Sandbox::new();
    let warns = |takes: &[&str]| {
        let points = takes
            .iter()
            .map(|values| format!("[[point]]\nchuck = \"first\"\nvalues = [{values}]\n"));
        let work = run(&sandbox, "holder", &points.collect::<String>());
        work["warnings"].to_string().contains("off the line")
    };
    assert!(!warns(&["950, 2020, 3060, 4130, 5180, 6240"]));
    assert!(warns(&["950, 2020, 4130, 5180, 6240"]));
    assert!(warns(&["950, 3060, 4130, 5180, 6240"]));
    assert!(warns(&["950, 2020, 3060", "4130, 5180, 6240"]));
}

#[test]
fn a_cutting_law_is_compared_at_the_centre_of_the_cuts() {
    let cuts: String = [0.1_f64, 0.2, 0.4]
        .map(|feed| {
            format!(
                "[[point]]\nfeed_mm = {feed}\nPz = {}\n",
                1500.0 * feed.powf(0.8)
            )
        })
        .concat();
    let inputs = "[inputs]\ncomponents = [\"Pz\"]\nfeeds_mm = [0.1, 0.2, 0.4]\ndepths_mm = [1]\nspeeds_m_min = [100]\nlaws = [{ component = \"Pz\", coefficient = 1000, feed_exponent = 0.8 }]\n";
    let work = run(&Sandbox::new(), "cutting", &format!("{inputs}{cuts}"));
    assert_close(&work["calculated"], 1000.0 * 0.2_f64.powf(0.8), 1e-9);
    assert_close(&work["deviation_percent"], 50.0, 1e-6);
    assert_eq!(work["verdict"], "too_high");
}

#[test]
fn a_collet_at_its_limit_passes_and_drills_lie_on_the_fitted_line() {
    let shanks = [
        (16.0, 0.01),
        (15.75, 0.015),
        (15.5, 0.02),
        (15.1, 0.028),
        (15.0, 0.03),
    ];
    let points = |kind: &str| {
        let point = |(diameter, reading)| {
            format!(
                "[[point]]\nkind = '{kind}'\ndiameter_mm = {diameter}\nvalues = {:?}\n",
                [reading; 3]
            )
        };
        shanks.map(point).concat()
    };
    let work = run(
        &Sandbox::new(),
        "collet",
        &(points("shift") + &points("runout")),
    );
    assert_eq!(work["verdict"], "within");
    assert_close(&work["drills"][0]["runout_mm"], 0.025, 1e-9);
}

#[test]
fn modules_must_fit_and_reach() {
    let sandbox = Sandbox::new();
    let work = run(
        &sandbox,
        "modular",
        "[inputs]\ndisc_mill = { picked = [1, 5] }\nboring_bar = { picked = [2, 7] }\ntap = { picked = [3, 4, 8], target_mm = 350 }",
    );
    let calculation = &work["calculation"];
    assert_eq!(
        [
            &calculation["disc_mill"]["fits"],
            &calculation["boring_bar"]["fits"]
        ],
        [false, false]
    );
    assert_close(
        &calculation["tap"]["nut_setting_mm"],
        350.0 - (70.0 + 75.0 + 125.0 + 40.0),
        1e-12,
    );
    let report = sandbox.run("report 1");
    for words in [
        "does not fit the bore of B36-60",
        "give 225 to 250 mm",
        "Ø50 is outside",
        "25 mm of 25",
        "15 mm of 30",
    ] {
        assert!(report.contains(words), "{words}");
    }
}
