//! The figures of a sweep, as plots, a table and JSON.

use serde_json::{Map, Value, json};

use super::{Observed, SweptInput};
use crate::engineering::Headline;
use crate::engineering::calculation::numbers_in;
use crate::engineering::working::{amount, column};
use crate::message::{Error, Text};
use crate::sheet::{Axis, Mark, Plot, Sheet, Table, Values};

/// A point that cannot be computed has none.
pub struct SweepSeries {
    pub variable: SweptInput,
    pub headlines: Vec<&'static Headline>,
    pub points: Vec<(f64, Map<String, Value>)>,
    /// The first of each, with the value at which it came.
    pub warning: Option<(f64, Text)>,
    pub failure: Option<(f64, Error)>,
}

impl SweepSeries {
    pub fn curve(&self, headline: &Headline) -> Vec<(f64, f64)> {
        let figure = |figures: &Map<String, Value>| figures.get(headline.key)?.as_f64();
        self.points
            .iter()
            .map(|(x, figures)| (*x, figure(figures).unwrap_or(f64::NAN)))
            .collect()
    }

    pub fn show(
        &self,
        values: &Values,
        measured: Option<(&Headline, &Observed)>,
        sheet: &mut Sheet,
    ) {
        let SweptInput {
            path, label, unit, ..
        } = &self.variable;
        sheet.heading(text!("calc.sweep.title", input = label));
        if let Some((x, error)) = &self.failure {
            let cause = if error.field.as_ref() == Some(path) {
                error.message.clone()
            } else {
                error.text()
            };
            sheet.warn(text!("calc.sweep.failed", value = unit.after(*x), cause));
        }
        if let Some((x, warning)) = &self.warning {
            sheet.warn(text!("calc.sweep.warned", value = unit.after(*x), warning));
        }
        let curves: Vec<_> = self
            .headlines
            .iter()
            .map(|headline| (*headline, self.curve(headline)))
            .collect();
        let own = numbers_in(&values.json_as_typed())
            .into_iter()
            .find(|(known, _)| known == path);
        let varying: Vec<_> = curves.iter().filter(|(_, curve)| varies(curve)).collect();
        if varying.is_empty() {
            sheet.note(text!("calc.sweep.no_effect"));
        }
        let plotted = if varying.is_empty() {
            curves.iter().take(1).collect()
        } else {
            varying
        };
        for (headline, curve) in &plotted {
            let mut plot = self.plot(
                headline,
                curve,
                own.as_ref()
                    .map(|(_, x)| *x)
                    .zip(sheet.number(headline.key)),
            );
            if let Some((_, measured)) =
                measured.filter(|(compared, _)| compared.key == headline.key)
            {
                plot.draw_labelled(Mark::Level(measured.value), 2, text!("calc.measured.value"));
            }
            plot.small = plotted.len() > 1;
            sheet.plot(plot);
        }
        let mut table = Table::of(text!("calc.sweep.table"), 0..self.points.len())
            .column(unit.heading(label), |at| Text::from(self.points[at].0));
        for (headline, curve) in &curves {
            let figure = |at: usize| Some(curve[at].1).filter(|y| y.is_finite());
            table = table.column(column(headline.symbol, headline.unit), figure);
        }
        sheet.table(table);
        let ordinates = |curve: &[(f64, f64)]| curve.iter().map(|(_, y)| *y).collect();
        let results: Map<_, _> = curves
            .iter()
            .map(|(headline, curve)| (headline.key.to_owned(), ordinates(curve)))
            .collect();
        let swept: Vec<_> = self.points.iter().map(|(x, _)| *x).collect();
        sheet.set(
            "sweep",
            json!({"input": path, "values": swept, "results": results}),
        );
    }

    fn plot(&self, headline: &Headline, curve: &[(f64, f64)], own: Option<(f64, f64)>) -> Plot {
        let mut plot = Plot::new(
            format!("sweep-{}", headline.key),
            headline.named(),
            Axis::linear(self.variable.unit.heading(&self.variable.label)),
            Axis::linear(column(headline.symbol, headline.unit)),
        );
        plot.draw(Mark::Line(curve.to_vec()), 0);
        if self.variable.whole {
            plot.draw(
                Mark::Points(
                    curve
                        .iter()
                        .copied()
                        .filter(|(_, y)| y.is_finite())
                        .collect(),
                ),
                0,
            );
        }
        let inside =
            |x: f64| curve.iter().any(|(at, _)| *at <= x) && curve.iter().any(|(at, _)| *at >= x);
        if let Some((x, y)) = own.filter(|(x, _)| inside(*x)) {
            plot.draw(Mark::Callout(x, y, amount(y, headline.unit)), 1);
        }
        plot
    }
}

fn varies(curve: &[(f64, f64)]) -> bool {
    let mut computed = curve.iter().map(|(_, y)| *y).filter(|y| y.is_finite());
    computed
        .next()
        .is_some_and(|first| computed.any(|y| (y - first).abs() > 1e-9 * first.abs()))
}
