//! `udm fit` on small tables.

use crate::support::{Sandbox, assert_close, assert_has};

/// P = 2·√H·F exactly, as Russian Excel saves it.
const SPECIMENS: &str =
    "H, мм;F, мм²;P, Н\n4;100;400\n9;100;600\n25;100;1000\n4;50,5;202\n4;20;80\n";

fn with_table(table: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", table);
    sandbox
}

#[test]
fn every_method_recovers_an_exact_law_and_predicts_from_it() {
    let sandbox = with_table(SPECIMENS);
    for (method, factors, point) in [
        ("log", "H,F", "F=60,5,H=16"),
        ("nonlinear", "H, мм,F, мм²", "16;60,5"),
        ("two-step", "1,2", "16,60.5"),
    ] {
        let fit = sandbox.json(&[
            "fit",
            "power",
            "t.csv",
            "--y",
            "P",
            "--x",
            factors,
            "--method",
            method,
            "--predict",
            point,
        ]);
        assert_close(&fit["coefficient"]["value"], 2.0, 1e-9);
        assert_close(&fit["exponents"]["H"]["value"], 0.5, 1e-9);
        assert!(fit["exponents"]["F"]["std_error"].as_f64().unwrap() < 1e-9);
        assert_close(&fit["r2"], 1.0, 1e-12);
        assert_close(&fit["predictions"][0]["value"], 484.0, 1e-9);
    }
}

#[test]
fn a_fit_is_saved_as_plots_and_a_report_and_warns_of_extrapolation() {
    let sandbox = with_table(SPECIMENS);
    let fit = [
        "fit", "power", "t.csv", "--y", "P", "--x", "H,F", "--lang", "ru",
    ];
    let saving = ["--predict", "100,100", "--plot", "p.svg", "-o", "r.html"];
    let printed = sandbox.run(&[&fit[..], &saving].concat());
    assert!(
        printed.contains("H^0,5000") && printed.contains("экстраполяция"),
        "{printed}"
    );
    assert!(
        sandbox.read("p.svg").contains("H, мм")
            && sandbox.read("p-factor-2.svg").contains("F, мм²")
    );
    assert_has(sandbox.read("r.html"), "<msup><mi>H</mi><mn>0,5000</mn>");
    sandbox.fails(2, &[&fit[..], &["--predict", "100"]].concat());
    sandbox.fails(2, &[&fit[..], &["-o", "t.csv"]].concat());
    assert_eq!(sandbox.read("t.csv"), SPECIMENS);
}

#[test]
fn a_polynomial_lists_its_constant_first() {
    let sandbox = with_table("x,y\n-1,6\n0,1\n1,2\n2,9\n");
    let fit = sandbox.json("fit poly t.csv --y y --x x --degree 2");
    for (index, expected) in [1.0, -2.0, 3.0].into_iter().enumerate() {
        assert_close(&fit["coefficients"][index]["value"], expected, 1e-12);
    }
}

#[test]
fn the_equation_as_printed_gives_the_curve_far_from_the_origin() {
    let sandbox =
        with_table("x,y\n115.1,0.031\n115.3,0.019\n115.7,0.014\n116,0.012\n116.09,0.018\n");
    let fit = [
        "fit",
        "poly",
        "t.csv",
        "--y",
        "y",
        "--x",
        "x",
        "--degree",
        "2",
        "--predict",
        "115.5",
    ];
    let printed = sandbox.run(&fit);
    let equation = printed
        .lines()
        .find_map(|line| line.split_once("y = "))
        .unwrap()
        .1;
    let terms = equation.replace("− ", "-").replace("+ ", "");
    let coefficients = terms
        .split_whitespace()
        .map(|term| term.split('·').next().unwrap().parse::<f64>().unwrap());
    let by_hand = coefficients
        .rev()
        .fold(0.0, |sum, coefficient| sum * 115.5 + coefficient);
    assert_close(
        &sandbox.json(&fit)["predictions"][0]["value"],
        by_hand,
        0.005,
    );
}

#[test]
fn a_table_that_cannot_be_fitted_is_refused_by_row_or_factor() {
    for (table, expected) in [
        ("H,F,P\n1,2,3\n2,5,4\n", "at least 4"),
        ("H,F,P\n1,2,3\n2,5,0\n3,4,5\n4,9,6\n", "row 3 (point 2)"),
        ("H,F,P\n1,2,3\n2,5,4\n-3,4,5\n4,9,6\n", "row 4 (point 3)"),
        ("H,F,P\n1,7,3\n2,7,4\n3,7,5\n4,7,6\n", "“F” never varies"),
    ] {
        let refusal = with_table(table).fails(1, "fit power t.csv --y P --x H,F");
        assert!(refusal.contains(expected), "{refusal}");
    }
}
