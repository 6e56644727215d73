//! The warning about a value that is legal but implausible, and the unit that it may have been meant in.

use super::{Input, Limits};
use crate::message::{Digits, Text};
use crate::quantity::{STANDARD_GRAVITY, Unit};

/// A value that is fewer times than this beyond its range is more likely just large or small.
const FAR: f64 = 2.0;

/// The units that people give in place of this one, the likeliest first, each with its size in it.
fn mistaken_for(unit: Unit) -> Vec<(Text, f64)> {
    use Unit::*;
    let known = |others: &[Unit]| {
        let sized = |other: &Unit| Some((Text::from(*other), other.factor_to(unit)?));
        others.iter().filter_map(sized).collect()
    };
    let spelled = |others: &[(&'static str, &'static str, f64)]| {
        let sized = |&(english, russian, size)| (Text::Spelled(english, russian), size);
        others.iter().map(sized).collect()
    };
    match unit {
        Megapascal => spelled(&[
            ("GPa", "ГПа", 1e3),
            ("Pa", "Па", 1e-6),
            ("kgf/mm²", "кгс/мм²", STANDARD_GRAVITY),
            ("kgf/cm²", "кгс/см²", STANDARD_GRAVITY / 1e2),
            ("10⁵ MPa", "10⁵ МПа", 1e5),
        ]),
        SquareMillimetre => spelled(&[("m²", "м²", 1e6), ("cm²", "см²", 1e2)]),
        QuarticMillimetre => spelled(&[("m⁴", "м⁴", 1e12), ("cm⁴", "см⁴", 1e4)]),
        NewtonPerMillimetre => spelled(&[("N/µm", "Н/мкм", 1e3), ("N/m", "Н/м", 1e-3)]),
        Tesla => spelled(&[("mT", "мТл", 1e-3), ("G", "Гс", 1e-4)]),
        Percent => vec![(text!("form.fraction"), 1e2)],
        _ => known(&[
            Metre,
            Millimetre,
            Micrometre,
            Centimetre,
            Kilonewton,
            Newton,
            NewtonMillimetre,
            NewtonMetre,
            KilogramForceCentimetre,
            MetrePerSecond,
            MetrePerMinute,
            Radian,
            Degree,
            MicrometrePerNewton,
            MillimetrePerNewton,
            Percent,
        ]),
    }
}

pub(super) fn unusual(input: &Input, limits: &Limits, value: f64) -> Option<Text> {
    let (low, high) = limits
        .usual
        .filter(|(low, high)| !(low..=high).contains(&&value))?;
    let unit = input.unit();
    let warning = text!(
        "form.unusual",
        label = input.label(),
        value = unit.after(value),
        low,
        high = unit.after(high)
    );
    let is_far = value.abs() > FAR * high || value.abs() < low / FAR;
    let fits = |(_, size): &(Text, f64)| is_far && (low..=high).contains(&(value * size));
    let Some((other, size)) = mistaken_for(unit).into_iter().find(fits) else {
        return Some(warning);
    };
    let meant = Text::Number(value * size, Digits::AtMost(6));
    Some(warning.then(text!(
        "form.likely_unit",
        unit = other,
        meant = unit.after(meant)
    )))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::engineering::holder_compliance::CALCULATION;
    use crate::message::Lang;

    #[test]
    fn an_implausible_value_is_computed_and_its_likely_unit_named() {
        let cases = [
            (100.0, 210.0, Some("GPa")),
            (100.0, 2.1e11, Some(": Pa")),
            (100.0, 21_000.0, Some("kgf/mm²")),
            (0.1, 2.1e5, Some(": m?")),
            (1500.0, 2.1e5, None),
        ];
        for (length, modulus, named) in cases {
            let given = json!({"segments": [{"length_mm": length, "diameter_mm": 25}], "modulus_mpa": modulus});
            let sheet = CALCULATION.run(&given).unwrap();
            let warnings: Vec<_> = sheet.warnings().map(|it| it.render(Lang::En)).collect();
            assert!(sheet.number("compliance_um_per_n").is_some() && warnings.len() == 1);
            assert_eq!(warnings[0].contains('?'), named.is_some(), "{warnings:?}");
            assert!(
                warnings[0].contains(named.unwrap_or("usual")),
                "{warnings:?}"
            );
        }
    }
}
