//! Fits each component, and compares it with the given law.

use crate::fit::{self, Fit};
use crate::lab::definition::unit_of;
use crate::lab::laws::{fitted_points, law_at, variable};
use crate::lab::work::{Point, combined, those};
use crate::lab::{Comparison, Setup, Verdict};
use crate::message::{Result, Text};
use crate::sheet::{Sheet, Table, Values};

use super::{FACTORS, Factor, by_law, components, given_law};

pub fn compare(setup: &Setup, points: &[Point<'_>], sheet: &mut Sheet) -> Result<Vec<Comparison>> {
    let each = |component: &'static str| {
        let cuts = those(points, |it| it.reading.axis.as_deref() == Some(component));
        sheet.heading(text!("lab.cutting.component", component));
        let mut unmeasured =
            Comparison::new(component, component.into(), unit_of(Some(component)), None);
        // Too few or too patchy points are a stage of the work, not a fault in it.
        compare_component(setup, &cuts, unmeasured.clone(), sheet).unwrap_or_else(|error| {
            let reason = Text::from(component)
                .then(" (")
                .then(error.text())
                .then(")");
            unmeasured.reason = (!cuts.is_empty()).then_some(reason);
            unmeasured
        })
    };
    Ok(components(setup).into_iter().map(each).collect())
}

/// Each factor that the cuts state, with its value in each.
fn stated(cuts: &[Point<'_>]) -> Result<Vec<(Factor, Vec<f64>)>> {
    let mut stated = Vec::new();
    for factor in FACTORS {
        let values: Vec<f64> = cuts
            .iter()
            .filter_map(|cut| cut.conditions().optional_number(factor.key))
            .collect();
        match cuts.iter().find(|cut| !cut.conditions().has(factor.key)) {
            _ if values.is_empty() => {}
            Some(cut) => {
                return Err(fault!(
                    "lab.cutting.patchy",
                    number = cut.number,
                    symbol = factor.symbol
                ));
            }
            None => stated.push((factor, values)),
        }
    }
    Ok(stated)
}

/// The two are compared at the geometric centre of the cuts, where the fit is surest.
fn compare_component(
    setup: &Setup,
    cuts: &[Point<'_>],
    mut comparison: Comparison,
    sheet: &mut Sheet,
) -> Result<Comparison> {
    let mean = combined(cuts).ok_or_else(|| fault!("lab.no_points"))?;
    let stated = stated(cuts)?;
    let centre = |values: &[f64]| {
        (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
    };
    let varied: Vec<_> = stated
        .iter()
        .filter(|(_, values)| values.iter().any(|value| *value != values[0]))
        .collect();
    let law = given_law(setup, &comparison.key);
    let measured = if varied.is_empty() {
        mean
    } else {
        let factors = varied
            .iter()
            .map(|(factor, values)| variable(factor.symbol, factor.unit, values.iter().copied()));
        let points = fitted_points(&comparison.key, comparison.unit, cuts, factors);
        let fit = fit::power(&points, fit::Method::Log)?;
        crate::lab::course::show_law(&fit, &format!("law_{}", comparison.key), sheet);
        if let Some(law) = &law {
            sheet.table(exponents(
                &fit,
                varied.iter().map(|(factor, _)| factor),
                law,
            ));
        }
        let middle = varied.iter().map(|(_, values)| centre(values));
        law_at(&fit, &middle.collect::<Vec<_>>(), cuts)?
    };
    if !stated.is_empty() {
        let places = stated.iter().map(|(factor, values)| {
            Text::from(factor.symbol)
                .then(" = ")
                .then(factor.unit.after(Text::significant(centre(values), 3)))
        });
        sheet.paragraph(text!(
            "lab.cutting.at_centre",
            place = Text::join(places, "; ")
        ));
    }
    if let Some(law) = &law {
        let at_centre = |factor: &Factor| {
            stated
                .iter()
                .find(|(known, _)| known.key == factor.key)
                .map(|(_, values)| centre(values))
        };
        let label = text!("lab.cutting.by_given_law");
        comparison.calculated = Some(by_law(law, (label, None), at_centre, sheet)?);
    }
    let tolerance = setup.inputs.number("tolerance_percent")?;
    let comparison = comparison.judged_by_tolerance(measured, tolerance);
    comparison.show(sheet);
    let (headline, advice) = match comparison.verdict {
        Verdict::Within => (text!("lab.cutting.within", percent = tolerance), None),
        Verdict::TooHigh => (
            text!("lab.cutting.too_high"),
            Some(text!("lab.cutting.if_high")),
        ),
        Verdict::TooLow => (
            text!("lab.cutting.too_low"),
            Some(text!("lab.cutting.if_low")),
        ),
        _ => (text!("lab.cutting.no_reference"), None),
    };
    comparison.tell(sheet, headline, advice.into_iter().collect());
    Ok(comparison)
}

fn exponents<'a>(fit: &Fit, varied: impl Iterator<Item = &'a Factor>, law: &Values) -> Table {
    let given = |factor: &Factor| law.optional_number(factor.exponent).unwrap_or(0.0);
    Table::of(Text::empty(), varied.zip(fit.slopes()))
        .column(text!("lab.cutting.exponent_of"), |(it, _)| it.symbol)
        .column(text!("lab.cutting.given"), |(it, _)| given(it))
        .column(text!("lab.cutting.found"), |(_, it)| {
            Text::from(&fit.measured(it))
        })
        .column(text!("lab.cutting.agree"), |(it, found)| {
            Text::from(found.interval.contains(given(it)))
        })
        .into()
}
