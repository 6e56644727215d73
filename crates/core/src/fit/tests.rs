//! Fits against certified results, and their refusals.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::*;

const THICKNESS: [f64; 8] = [6.0, 13.0, 30.0, 100.0, 9.0, 9.0, 9.0, 9.0];
const AREA: [f64; 8] = [1500.0, 1540.0, 1470.0, 1510.0, 290.0, 500.0, 780.0, 1490.0];

fn points(response: &[f64], factors: &[(&str, &[f64])]) -> Points {
    let variable = |&(name, values): &(&str, &[f64])| Variable::new(name, "", values.to_vec());
    Points::new(
        variable(&("y", response)),
        factors.iter().map(variable).collect(),
    )
}

fn specimens(mut error: impl FnMut(usize) -> f64) -> Points {
    let force = |at: usize| 0.4 * THICKNESS[at].powf(0.2) * AREA[at].powf(0.9) * error(at).exp();
    let forces: Vec<f64> = (0..8).map(force).collect();
    points(&forces, &[("H", &THICKNESS), ("F", &AREA)])
}

#[track_caller]
fn agrees(found: f64, expected: f64, digits: i32) {
    let error = (found / expected - 1.0).abs();
    assert!(error < 10f64.powi(-digits), "{found} is not {expected}");
}

fn codes(fit: &Fit) -> Vec<&'static str> {
    fit.diagnostics().iter().map(|found| found.code).collect()
}

/// NIST Statistical Reference Datasets, DanWood (Daniel and Wood, 1980).
#[test]
fn danwood_matches_its_certificate() {
    let data = points(
        &[2.138, 3.421, 3.597, 4.340, 4.882, 5.660],
        &[("x", &[1.309, 1.471, 1.490, 1.565, 1.611, 1.680])],
    );
    let fit = power(&data, Method::Nonlinear).unwrap();
    agrees(fit.coefficients[0].value, 7.6886226176e-1, 10);
    agrees(fit.coefficients[0].std_error, 1.8281973860e-2, 9);
    agrees(fit.coefficients[1].value, 3.8604055871, 10);
    agrees(fit.coefficients[1].std_error, 5.1726610913e-2, 9);
    agrees(fit.scatter, 3.2853114039e-2, 9);
}

#[test]
fn a_line_has_the_textbook_errors_and_intervals() {
    let data = points(&[1.0, 3.0, 2.0, 5.0], &[("x", &[0.0, 1.0, 2.0, 3.0])]);
    for fit in [linear(&data).unwrap(), polynomial(&data, 1).unwrap()] {
        agrees(fit.coefficients[0].value, 1.1, 13);
        agrees(fit.coefficients[0].std_error, (1.35f64 * 0.7).sqrt(), 13);
        agrees(fit.slopes()[0].std_error, (1.35f64 / 5.0).sqrt(), 13);
        agrees(fit.r2, 1.0 - 2.7 / 8.75, 13);
        let middle = fit.predict(&[1.5]).unwrap();
        let margin = 4.302_652_73 * 1.35f64.sqrt();
        agrees(middle.confidence.high, 2.75 + margin * 0.5, 6);
        agrees(middle.prediction.high, 2.75 + margin * 1.25f64.sqrt(), 6);
        assert!(!middle.extrapolated && fit.predict(&[3.1]).unwrap().extrapolated);
    }
}

#[test]
fn exact_data_give_the_law_by_every_method() {
    for method in [Method::Log, Method::Nonlinear] {
        let fit = power(&specimens(|_| 0.0), method).unwrap();
        for (found, expected) in fit.coefficients.iter().zip([0.4, 0.2, 0.9]) {
            agrees(found.value, expected, 10);
            assert!(found.std_error < 1e-10);
        }
        assert_eq!(codes(&fit), [""; 0]);
    }
    for method in Method::ALL {
        let level = power(&points(&[2.0; 3], &[("x", &[1.0, 2.0, 4.0])]), method).unwrap();
        assert_eq!(level.r2, 1.0);
        assert!(level.slopes()[0].value.abs() < 1e-12);
    }
}

#[test]
fn a_cubic_far_from_the_origin_still_predicts() {
    let x: Vec<f64> = (0..9).map(|step| 1e6 + f64::from(step)).collect();
    let y: Vec<f64> = x.iter().map(|x| (x - 1e6).powi(3)).collect();
    let fit = polynomial(&points(&y, &[("x", &x)]), 3).unwrap();
    agrees(fit.predict(&[1e6 + 2.5]).unwrap().value, 15.625, 10);
    agrees(fit.coefficients[1].value, 3e12, 10);
}

#[test]
fn two_step_finds_its_series_and_follows_the_hand_calculation() {
    let data = specimens(|at| [0.02, -0.01, 0.0][at % 3]);
    let fit = power(&data, Method::TwoStep).unwrap();
    assert_eq!(fit.series, [vec![0, 1, 2, 3, 7], vec![4, 5, 6, 7]]);

    let fit = power_by_series(&data, &[vec![0, 3], vec![4, 7]]).unwrap();
    let force = &data.response.values;
    let x = (force[3] / force[0]).ln() / (THICKNESS[3] / THICKNESS[0]).ln();
    let y = (force[7] / force[4]).ln() / (AREA[7] / AREA[4]).ln();
    let constant = |at: usize| force[at] / THICKNESS[at].powf(x) / AREA[at].powf(y);
    let mean = (0..8).map(constant).sum::<f64>() / 8.0;
    for (found, expected) in fit.coefficients.iter().zip([mean, x, y]) {
        agrees(found.value, expected, 12);
    }
}

#[test]
fn repeats_of_one_specimen_are_not_a_series() {
    let thickness = [6.0, 13.0, 30.0, 9.0, 9.0, 9.0, 9.0, 9.0];
    let area = [1500.0, 1500.0, 1500.0, 500.0, 505.0, 510.0, 500.0, 800.0];
    let data = points(&area, &[("H", &thickness), ("F", &area)]);
    assert_eq!(power(&data, Method::TwoStep).unwrap().series[0], [0, 1, 2]);
}

#[test]
fn intervals_cover_the_truth_nineteen_times_in_twenty() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut error = || 0.05 * random.sample::<f64, _>(StandardNormal);
    let truth = 0.4 * 20f64.powf(0.2) * 1000f64.powf(0.9);
    for method in [Method::Log, Method::TwoStep] {
        let mut covered = [0; 3];
        for _ in 0..300 {
            let fit = power(&specimens(|_| error()), method).unwrap();
            let band = fit.predict(&[20.0, 1000.0]).unwrap().prediction;
            covered[0] += usize::from(fit.coefficients[0].interval.contains(0.4));
            covered[1] += usize::from(fit.coefficients[1].interval.contains(0.2));
            covered[2] += usize::from(band.contains(truth * error().exp()));
        }
        let plausible = |count: &usize| (273..=296).contains(count);
        assert!(covered.iter().all(plausible), "{method:?}: {covered:?}");
    }
}

#[test]
fn an_unmeasured_combination_is_an_extrapolation() {
    let fit = power(&specimens(|at| 0.01 * (at % 2) as f64), Method::Log).unwrap();
    assert!(!fit.predict(&[20.0, 1000.0]).unwrap().extrapolated);
    assert!(fit.predict(&[100.0, 290.0]).unwrap().extrapolated);
    assert!(fit.predict(&[0.0, 290.0]).is_err());
}

#[test]
fn refusals_name_the_row_or_the_factor() {
    let rising: &[f64] = &[1.0, 2.0, 3.0, 4.0];
    let squares: &[f64] = &[1.0, 4.0, 9.0, 16.0];
    for (data, expected) in [
        (points(&[1.0, 2.0], &[("H", &[1.0, 2.0])]), "at least 3"),
        (points(&[1.0, 0.0, 2.0, 3.0], &[("H", rising)]), "row 2"),
        (
            points(rising, &[("H", &[1.0, 2.0, -3.0, 4.0])]),
            "row 3: “H”",
        ),
        (
            points(rising, &[("H", &[1.0, 2.0, 3.0, f64::NAN])]),
            "row 4",
        ),
        (
            points(rising, &[("H", rising), ("F", &[7.0; 4])]),
            "“F” never",
        ),
        (
            points(rising, &[("H", rising), ("F", squares)]),
            "“F” does not",
        ),
    ] {
        for method in Method::ALL {
            let refusal = power(&data, method).unwrap_err().to_string();
            assert!(refusal.contains(expected), "{refusal}");
        }
    }
    let doubled = points(squares, &[("a", rising), ("b", &[3.0, 5.0, 7.0, 9.0])]);
    assert!(linear(&doubled).unwrap_err().to_string().contains("“b”"));
    let two_levels = points(rising, &[("x", &[1.0, 1.0, 2.0, 2.0])]);
    let refusal = polynomial(&two_levels, 2).unwrap_err().to_string();
    assert!(refusal.contains("3 different values"), "{refusal}");
}

#[test]
fn diagnostics_name_what_is_wrong() {
    let wobble = |at: usize| [0.004, -0.003, 0.001][at % 3];
    let diagnosed = |data: Points| codes(&power(&data, Method::Log).unwrap());
    assert_eq!(diagnosed(specimens(wobble)), [""; 0]);
    let blunder = specimens(|at| if at == 5 { 0.3 } else { wobble(at) });
    assert_eq!(diagnosed(blunder), ["outlier"]);
    let bent = specimens(|at| wobble(at) - 0.04 * (THICKNESS[at] / 25.0).ln().powi(2));
    assert!(diagnosed(bent).contains(&"curved"));
    let flat = points(&[5.0, 5.2, 4.9, 5.1], &[("x", &[10.0, 10.5, 11.0, 11.5])]);
    assert_eq!(diagnosed(flat), ["poor_fit", "no_effect", "narrow_range"]);
    let pair = linear(&points(&[1.0, 3.0], &[("x", &[0.0, 1.0])])).unwrap();
    assert_eq!(codes(&pair), ["no_freedom"]);
}
