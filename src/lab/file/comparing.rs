//! Sets a lab file's points against its calculation, and fits its laws.

use serde_json::{Map, Value, json};

use super::declaration::{Allowance, Declaration, DeclaredLaw, Measurand, Pairing};
use crate::fit::{self, Fit};
use crate::lab::laws::{fitted_points, law_at, show_law, variable};
use crate::lab::work::{Point, combined, grouped_by, of_kind};
use crate::lab::{Comparison, Verdict, comparison::signed_percent};
use crate::message::{Result, Text};
use crate::quantity::{Measured, mean};
use crate::sheet::{Cell, Sheet, Table, Values};
use crate::signal::EventKind;

/// Plateaus further apart than this are different loads, and no repeats of one.
const UNEVEN: f64 = 1.25;

/// One measurement's points.
struct Dataset<'a> {
    measurand: &'a Measurand,
    points: Vec<Point<'a>>,
    /// Its first law, if it has any.
    law: Option<(&'a DeclaredLaw, Result<Fit>)>,
}

impl Declaration {
    pub fn compare(
        &self,
        inputs: &Values,
        points: &[Point<'_>],
        sheet: &mut Sheet,
    ) -> Vec<Comparison> {
        let mut comparisons = vec![None; self.comparisons.len()];
        let (mut uncompared, mut means) = (Vec::new(), Map::new());
        for (index, measurand) in self.measurements.iter().enumerate() {
            let (key, points) = (
                &measurand.quantity.key,
                of_kind(points, &measurand.quantity.key),
            );
            let mut series = Dataset {
                measurand,
                points,
                law: None,
            };
            if self.measurements.len() > 1 && !series.points.is_empty() {
                sheet.heading(measurand.quantity.label.clone());
            }
            let expected = |place: &[f64]| self.expected(self.pairing_of(index)?, inputs, place);
            means.insert(key.clone(), series.show_means(expected, sheet));
            for (law, number) in self.laws_of(index).zip(1..) {
                let fit = series.fit(law);
                series.show_fit(&fit, (index + 1, number), sheet);
                series.law.get_or_insert((law, fit));
            }
            for (pairing, slot) in self.comparisons.iter().zip(&mut comparisons) {
                if pairing.measured == index {
                    *slot = Some(self.judge(&series, Some(pairing), inputs, sheet));
                }
            }
            if self.comparisons.is_empty() {
                uncompared.push(self.judge(&series, None, inputs, sheet));
            }
        }
        sheet.set("means", means);
        comparisons
            .into_iter()
            .flatten()
            .chain(uncompared)
            .collect()
    }

    fn judge(
        &self,
        series: &Dataset<'_>,
        pairing: Option<&Pairing>,
        inputs: &Values,
        sheet: &mut Sheet,
    ) -> Comparison {
        let own = &series.measurand.quantity;
        let expected = |place: &[f64]| self.expected(pairing?, inputs, place);
        let blank = |place| Comparison::new(&own.key, own.label.clone(), own.unit, expected(place));
        let mut unmeasured = blank(&[]);
        let candidates = match &series.law {
            _ if series.points.is_empty() => return unmeasured,
            None => self.sets(series, pairing.is_some()),
            Some((law, fit)) => match (fit.clone())
                .and_then(|fit| self.by_law(series, (law, &fit), pairing.map(|_| inputs), sheet))
            {
                Ok(candidate) => vec![candidate],
                // Too few points are a stage of the work, not a fault in it.
                Err(error) => {
                    unmeasured.reason =
                        Some(own.label.clone().then(" (").then(error.text()).then(")"));
                    return unmeasured;
                }
            },
        };
        let allowance = pairing.map_or(Allowance::UpTo, |pairing| pairing.allowance);
        let judged = candidates
            .iter()
            .map(|(place, measured)| (place, allowance.judge(blank(place), measured.clone())));
        let off = |it: &Comparison| match (allowance, it.deviation_percent().unwrap_or(0.0)) {
            (Allowance::Percent(_), percent) => percent.abs(),
            (Allowance::UpTo, percent) => percent,
        };
        let worst = judged.max_by(|(_, a), (_, b)| match a.verdict == b.verdict {
            true => off(a).total_cmp(&off(b)),
            false => a.badness_cmp(b),
        });
        let Some((place, comparison)) = worst else {
            return unmeasured;
        };
        if let Some(place) = series.in_words(place) {
            sheet.paragraph(match (&series.law, candidates.len()) {
                (Some(_), _) => text!("lab.file.law_at", place),
                (None, 1) => text!("lab.file.measured_at", place),
                (None, _) => text!("lab.file.worst_at", place),
            });
        }
        comparison.show(sheet);
        let (headline, advice) = match (comparison.verdict, allowance) {
            (Verdict::NoReference, _) if pairing.is_none() => ("no_reference", None),
            (Verdict::NoReference, _) => ("not_calculable", None),
            (Verdict::Within, Allowance::UpTo) => ("under_limit", None),
            (_, Allowance::UpTo) => ("over_limit", None),
            (Verdict::Within, _) => ("within", None),
            (Verdict::TooLow, _) => ("too_low", Some(text!("lab.file.if_off"))),
            _ => ("too_high", Some(text!("lab.file.if_off"))),
        };
        let mut headline =
            Text::keyed(format!("lab.file.verdict.{headline}")).with("label", &own.label);
        if let Allowance::Percent(percent) = allowance {
            headline = headline.with("percent", percent);
        }
        comparison.tell(sheet, headline, Vec::from_iter(advice));
        comparison
    }

    /// The mean at each set of conditions. Where they are compared, those conditions that the
    /// calculation does not know tell no points apart, and are NaN.
    fn sets(&self, series: &Dataset<'_>, is_compared: bool) -> Vec<(Vec<f64>, Measured)> {
        let counts = |condition| !is_compared || self.input_for(condition).is_some();
        let place = |point: &Point<'_>| {
            let each = series
                .measurand
                .conditions
                .iter()
                .zip(series.place_of(point));
            Vec::from_iter(each.map(|(condition, value)| counts(condition).then_some(value)))
        };
        let mean = |(place, points): (Vec<Option<f64>>, Vec<Point<'_>>)| {
            let place = place.into_iter().map(|value| value.unwrap_or(f64::NAN));
            Some((place.collect(), combined(&points)?))
        };
        grouped_by(&series.points, place)
            .into_iter()
            .filter_map(mean)
            .collect()
    }

    /// The law where the calculation was made: at the `inputs`, and otherwise amid the points.
    fn by_law(
        &self,
        series: &Dataset<'_>,
        (law, fit): (&DeclaredLaw, &Fit),
        inputs: Option<&Values>,
        sheet: &mut Sheet,
    ) -> Result<(Vec<f64>, Measured)> {
        let given = inputs.map(|inputs| self.place(series.measurand, inputs));
        let mut place = Vec::new();
        for (at, condition) in series.measurand.conditions.iter().enumerate() {
            let is_factor = law.factors.contains(&at);
            let values = series.points.iter().map(|point| series.place_of(point)[at]);
            let centre = match is_factor && law.is_power {
                true => mean(&Vec::from_iter(values.map(f64::ln))).map(f64::exp),
                false => mean(&Vec::from_iter(values)),
            };
            let given = given.as_ref().filter(|_| is_factor).map(|given| given[at]);
            if given == Some(None) {
                sheet.warn(text!(
                    "lab.file.factor_unknown",
                    key = condition.quantity.symbol()
                ));
            }
            place.extend(given.flatten().or(centre));
        }
        let factors = Vec::from_iter(law.factors.iter().map(|&at| place[at]));
        if fit.predict(&factors)?.extrapolated {
            sheet.warn(text!("lab.file.extrapolated"));
        }
        Ok((place, law_at(fit, &factors, &series.points)?))
    }
}

impl Allowance {
    fn judge(self, comparison: Comparison, measured: Measured) -> Comparison {
        match (self, comparison.calculated) {
            (_, None) => comparison.judged(measured, Verdict::NoReference),
            (Self::Percent(percent), _) => comparison.judged_by_tolerance(measured, percent),
            (Self::UpTo, Some(limit)) => {
                comparison.prescribed().judged_up_to(measured, limit.abs())
            }
        }
    }
}

impl Dataset<'_> {
    fn place_of(&self, point: &Point<'_>) -> Vec<f64> {
        self.measurand
            .conditions_at(point.conditions(), point.step())
    }

    fn in_words(&self, place: &[f64]) -> Option<Text> {
        let rounded = place
            .iter()
            .map(|value| super::declaration::rounded(*value, 4));
        self.measurand
            .in_words(rounded.map(|value| value.is_finite().then_some(value)))
    }

    /// Gives the same for JSON.
    fn show_means(&self, expected: impl Fn(&[f64]) -> Option<f64>, sheet: &mut Sheet) -> Value {
        let (own, conditions) = (&self.measurand.quantity, &self.measurand.conditions);
        let named = conditions
            .iter()
            .map(|it| it.quantity.unit.heading(it.quantity.symbol()));
        let mut table = Table::new(Text::empty(), named);
        table.headings.extend([
            text!("lab.points"),
            own.unit.heading(text!("lab.mean_interval")),
        ]);
        let (mut figures, mut is_compared) = (Vec::new(), false);
        for (place, points) in grouped_by(&self.points, |point| self.place_of(point)) {
            let Some(mean) = combined(&points).filter(|_| !sheet.is_unseen) else {
                continue;
            };
            let keys = conditions.iter().map(|it| it.quantity.key.clone());
            let calculated = expected(&place);
            figures.push(json!({
                "conditions": keys.zip(place.iter().copied()).collect::<Value>(),
                "count": points.len(),
                "mean": mean.value,
                "uncertainty": Some(mean.expanded()).filter(|half| *half > 0.0),
                "calculated": calculated,
            }));
            let mut row: Vec<Cell> = place
                .iter()
                .map(|&value| Text::from(value).into())
                .collect();
            row.extend([points.len().into(), Text::from(&mean).into()]);
            let deviation = calculated.map(|it| 100.0 * (mean.value / it - 1.0));
            row.extend([
                calculated.into(),
                deviation
                    .filter(|it| it.is_finite())
                    .map(signed_percent)
                    .into(),
            ]);
            is_compared |= calculated.is_some();
            table.row(row);
            let values = points.iter().map(Point::value);
            let is_uneven =
                values.clone().fold(0.0, f64::max) > UNEVEN * values.fold(f64::MAX, f64::min);
            if is_uneven && matches!(self.measurand.event, Some((EventKind::Steps, _))) {
                let numbers = Text::join(points.iter().map(|point| point.number), ", ");
                sheet.warn(text!("lab.file.uneven_plateaus", numbers));
            }
        }
        match is_compared {
            true => (table.headings).extend([
                own.unit.heading(text!("demo.calculated")),
                text!("lab.deviation"),
            ]),
            false => (table.rows.iter_mut()).for_each(|row| row.truncate(conditions.len() + 2)),
        }
        // A lone mean that is compared is shown with its verdict.
        if table.rows.len() > usize::from(is_compared) {
            sheet.table(table);
        }
        figures.into()
    }

    fn fit(&self, law: &DeclaredLaw) -> Result<Fit> {
        let factor = |&at: &usize| {
            let own = &self.measurand.conditions[at].quantity;
            variable(
                &own.key,
                own.unit,
                self.points.iter().map(|point| self.place_of(point)[at]),
            )
        };
        let own = &self.measurand.quantity;
        let factors = law.factors.iter().map(factor);
        let points = fitted_points(&own.key, own.unit, &self.points, factors);
        match law.is_power {
            true => fit::power(&points, fit::Method::Log),
            false => fit::linear(&points),
        }
    }

    /// The `number`th law of a measurement is `law_KEY_NUMBER`, its first `law_KEY`, and the first of all `law` too.
    fn show_fit(
        &self,
        fit: &Result<Fit>,
        (measurement, number): (usize, usize),
        sheet: &mut Sheet,
    ) {
        let figures = match fit {
            Ok(fit) => show_law(fit, &format!("law-{measurement}-{number}"), sheet),
            Err(_) if self.points.is_empty() => Value::Null,
            Err(error) => {
                sheet.note(text!("lab.file.no_law_yet", cause = error.text()));
                Value::Null
            }
        };
        let suffix = if number > 1 {
            format!("_{number}")
        } else {
            String::new()
        };
        sheet.data.entry("law").or_insert_with(|| figures.clone());
        sheet.set(
            &format!("law_{}{suffix}", self.measurand.quantity.key),
            figures,
        );
    }
}
