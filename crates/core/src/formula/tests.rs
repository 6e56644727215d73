use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::message::Lang;
use crate::quantity::Unit::*;

fn terms() -> Terms {
    Terms::of(&[
        ("T", 10.0, NewtonMetre),
        ("d", 18.0, Millimetre),
        ("Q", 2.0, Kilonewton),
        ("m", 3.0, Kilogram),
        ("α", 30.0, Degree),
        ("φ", 0.5, Radian),
        ("доля", 15.0, Percent),
        ("x_1", -2.0, One),
    ])
}

fn value(source: &str, unit: Unit) -> Result<f64> {
    Formula::parse(source)?.evaluate(&terms(), unit)
}

fn shown(source: &str, unit: Unit, lang: Lang) -> String {
    let worked = Formula::parse(source)
        .unwrap()
        .work(&terms(), unit)
        .unwrap();
    let line = Text::join(worked.sides().iter().map(Notation::text), " = ");
    line.render(lang).replace('\u{a0}', " ")
}

#[test]
fn values_carry_their_units() {
    for (source, unit, expected) in [
        (
            "2*T / (d * tan(4° + 6°))",
            Kilonewton,
            6.301_424_244_019_677,
        ),
        ("Q*d", NewtonMetre, 36.0),
        ("Q + 500 N", Newton, 2500.0),
        ("Q - 10 кгс", Newton, 1901.9335),
        ("m * 9.81 m/s^2", Newton, 29.43),
        ("Q/(pi*d^2/4)", Megapascal, 7.859_503_362_562_734),
        ("sqrt(Q/5 MPa)", Millimetre, 20.0),
        ("sqrt(d)*sqrt(2 mm)", Micrometre, 6000.0),
        ("Q*(1 + доля)", Newton, 2300.0),
        ("доля^0.5", One, 0.387_298_334_620_741_7),
        ("lg(1 m/(10 mm))", One, 2.0),
        ("max(0, d - 2 cm) + min(d; 1 cm, 1 m)", Millimetre, 10.0),
        ("2*sin(α) + tg(45°) + cos(pi)", One, 1.0),
        ("α + atan(1)", Degree, 75.0),
        ("exp(0.3*6*α)", One, 2.566_332_395_208_135),
        ("d + d*α", Millimetre, 27.424_777_960_769_38),
        ("T/(Q*d)", Degree, 15.915_494_309_189_533),
        ("d*φ + pi*d*α/360°", Millimetre, 9.0 + 4.712_388_980_384_69),
        ("-2^2 + 2^3^2 - 8/4/2 + 2*-3 + x_1^-1", One, 500.5),
        ("abs(x_1)*exp(ln(1.5e1)) + max(1,5)", One, 35.0),
    ] {
        let found = value(source, unit).unwrap();
        assert!((found / expected - 1.0).abs() < 1e-12, "{source} = {found}");
    }
    assert_eq!(value("41 µm - 20 µm", Micrometre), Ok(21.0));
}

#[test]
fn an_empirical_formula_takes_plain_numbers_but_knows_degrees() {
    let value = |source| {
        Formula::parse(source)?
            .empirical()
            .evaluate(&terms(), Newton)
    };
    assert_eq!(value("Q*d + доля + (α - 14)^0.5"), Ok(55.0));
    assert!((value("d^0.7*cos(90 - α)").unwrap() - 18f64.powf(0.7) / 2.0).abs() < 1e-8);
    assert!((value("sin(α*pi/180) + atan(1)*180/pi").unwrap() - 45.5).abs() < 1e-12);
    assert_eq!(value("d/9 mm"), Ok(2.0));
    assert!(value("d/9 cm").is_err());
}

#[test]
fn a_key_that_looks_like_a_unit_is_read_as_the_units_demand_or_refused() {
    let mut terms = terms();
    terms.set("s", 0.2, MillimetrePerRevolution);
    terms.set("N", 4.0, Newton);
    terms.set("2φ", 120.0, Degree);
    let declared = |source, unit, is_empirical| {
        Formula::declared(source, &terms, unit, is_empirical)?.evaluate(&terms, unit)
    };
    for (source, unit, expected) in [
        ("m*9.81 m/s^2", Newton, 29.43),
        ("9.81m/s^2*m", Newton, 29.43),
        ("5 mm/s", One, 25.0),
        ("5 mm/s", MetrePerSecond, 0.005),
        ("2 mm * N + T", NewtonMetre, 10.008),
        ("N + 10 N", Newton, 14.0),
        ("cos(2φ/2)", One, 0.5),
        ("0.21 GPa*d^2", Kilonewton, 68.04),
        ("pi*d*1000 об/мин", MetrePerMinute, 56.548_667_764_616_276),
    ] {
        let found = declared(source, unit, false).unwrap();
        assert!((found / expected - 1.0).abs() < 1e-12, "{source} = {found}");
    }
    for (source, unit, is_empirical) in [
        ("2N", Newton, false),
        ("2 mm*N", NewtonMetre, false),
        ("2T", NewtonMetre, false),
        ("2 T", NewtonMetre, true),
    ] {
        let found = declared(source, unit, is_empirical);
        let is_told = |error: crate::message::Error| error.to_string().contains("both a unit");
        assert!(found.is_err_and(is_told), "{source}");
    }
}

#[test]
fn a_number_that_is_lost_stays_lost() {
    for source in [
        "max(1, sqrt(x_1))",
        "min(ln(x_1), 1)",
        "sqrt(x_1)^0",
        "tan(3*α)",
    ] {
        assert!(!value(source, One).unwrap().is_finite(), "{source}");
    }
}

#[test]
fn a_fault_names_its_cause_and_place() {
    let deep = |levels| format!("{}1{}", "(".repeat(levels), ")".repeat(levels));
    let long = |ones: usize| "1+".repeat(ones - 1) + "1 ";
    assert_eq!(value(&deep(64), One), Ok(1.0));
    assert_eq!(value(&long(1000), One), Ok(1000.0));
    for (source, unit, told) in [
        ("Q + d", Newton, "“Q” (N) and “d” (m)"),
        ("Q*d", Kilonewton, "gives N·m, but the result should be: kN"),
        ("d^0.7", Millimetre, "empirical"),
        ("2^d", One, "“d” should be a pure number"),
        ("Q*w", Newton, "“w”"),
        ("cos(90 - α)", One, "as in 90°"),
        ("30", Degree, "as in 90°"),
        ("1 - 0.01*α", One, "as in 90°"),
        ("57.3*T/(Q*d)", Degree, "as in 90°"),
        ("pi*d*α/360", Millimetre, "as in 90°"),
        ("sin(30)", One, "“30” is not an angle"),
        ("sin(d)", One, "“d” is not an angle"),
        ("sin(α*(pi/180))", One, "π/180"),
        ("atan(1)*180/pi", Degree, "π/180"),
        ("[100]*Q", Newton, "square brackets"),
        (
            "доля*0,15",
            One,
            "character 7 of the formula: write a decimal",
        ),
        (
            "max(0,5, x_1)",
            One,
            "character 6 of the formula: write a decimal",
        ),
        ("2 Q", Newton, "character 3 of the formula: “Q” stands"),
        ("Q(1 + 2)", Newton, "no function “Q”"),
        ("(1 + 2", One, "it ends where “)”"),
        ("", One, "it ends where a number"),
        ("1.2.3", One, "“1.2.3” is not a number"),
        ("1e999", One, "not a number"),
        ("min(1)", One, "two or more"),
        (&deep(65), One, "64 levels"),
        (&("1^".repeat(900) + "1"), One, "64 levels"),
        (&long(1001), One, "2000 characters"),
    ] {
        let error = value(source, unit).unwrap_err().to_string();
        assert!(error.contains(told), "{source}: {error}");
    }
}

#[test]
fn numbers_are_shown_with_units_just_where_bare_ones_would_mislead() {
    assert_eq!(
        shown("0.63*Q*x_1^2*tan(α)", Kilonewton, Lang::Ru),
        "0,63·Q·x_1²·tg(α) = 0,63·2·(−2)²·tg(30°)"
    );
    assert_eq!(shown("T/d", Newton, Lang::En), "T/d = 10 N·m/(18 mm)");
    assert_eq!(
        shown("[1000]*T/d", Newton, Lang::En),
        "1000·T/d = 1000·10/18"
    );
    assert_eq!(
        shown("1/2e3*5 mm^2", SquareMillimetre, Lang::Ru),
        "1/(2·10³)·5 мм²"
    );
}

#[test]
fn mathml_has_fractions_and_subscripts_and_no_markup_of_the_users() {
    let terms = Terms::of(&[("<b>_1", 4.0, One)]);
    let worked = Formula::from("(1 + 2)/sqrt({<b>_1})").work(&terms, One);
    assert_eq!(
        worked.unwrap().sides()[0].mathml(Lang::En),
        "<math displaystyle=\"true\"><mrow><mfrac><mrow><mn>1</mn><mo form=\"infix\">+</mo><mn>2</mn></mrow>\
         <msqrt><mrow><msub><mi>&lt;b&gt;</mi><mtext>1</mtext></msub></mrow></msqrt></mfrac></mrow></math>"
    );
}

fn arithmetic() -> impl Strategy<Value = String> {
    let leaves = ["2", "0.5", "3e-1", "1e1", "x_1", "pi"].map(str::to_owned);
    prop::sample::select(leaves.to_vec()).prop_recursive(4, 24, 2, |inner| {
        let shapes = [
            "A+B",
            "A-B",
            "A*B",
            "A/B",
            "A^B",
            "(A)*-B",
            "A/(B)",
            "max(A, B)",
        ];
        (prop::sample::select(shapes.to_vec()), inner.clone(), inner)
            .prop_map(|(shape, a, b)| shape.replace('A', &a).replace('B', &b))
    })
}

fn soup() -> impl Strategy<Value = String> {
    let pieces = "( ) [ ] { } + - * / ^ , . ∑ √ ² ⁻ ° % 0 9 e mm m T min sin d α x_1 ё ′";
    let pieces = prop::sample::select(pieces.split(' ').chain([" "]).collect::<Vec<_>>());
    prop::collection::vec(pieces, 0..9).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn what_is_shown_reads_back_as_the_same_number(source in arithmetic()) {
        let expected = value(&source, One).unwrap();
        for side in shown(&source, One, Lang::En).split(" = ").filter(|_| expected.abs() < 1e6) {
            let found = value(side, One).unwrap();
            prop_assert!((found - expected).abs() <= 1e-6 * (1.0 + expected.abs()), "{side}");
        }
    }

    #[test]
    fn any_text_is_worked_or_refused_in_words(source in soup()) {
        match Formula::declared(&source, &terms(), One, false).and_then(|formula| formula.work(&terms(), One)) {
            Ok(worked) => prop_assert!(worked.sides()[0].mathml(Lang::Ru).ends_with("</math>")),
            Err(error) => prop_assert!(!error.text().render(Lang::Ru).contains('⟦')),
        }
    }
}
