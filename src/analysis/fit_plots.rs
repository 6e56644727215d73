//! A fit as plots: the law against each factor with its bands, and the residuals.

use super::fits::{equation, symbol};
use super::{heading, in_unit};
use crate::fit::{Fit, Model, Prediction};
use crate::message::{Digits, Text};
use crate::sheet::{Axis, Mark, Plot};

const CURVE_POINTS: usize = 80;
/// More dots than this only make the file heavy.
const MOST_DOTS: usize = 2000;

fn dots(fit: &Fit) -> impl Iterator<Item = usize> {
    (0..fit.points.len()).step_by(fit.points.len().div_ceil(MOST_DOTS))
}

/// A plot per factor. The other factors are held at a middle value, and each point is moved to
/// where the law says it would have been measured there, so that it keeps its residual.
pub fn fit_plots(fit: &Fit, simulated: bool) -> Vec<Plot> {
    let (factors, response) = (&fit.points.factors, &fit.points.response);
    let is_power = matches!(fit.model, Model::Power(_));
    let middle = |values: &[f64]| {
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        sorted[sorted.len() / 2]
    };
    let held: Vec<f64> = factors
        .iter()
        .map(|factor| middle(&factor.values))
        .collect();
    let plot = |index: usize| {
        let factor = &factors[index];
        let law = |value: f64| {
            let mut at = held.clone();
            at[index] = value;
            fit.predict(&at).ok()
        };
        let (low, high) = factor.range();
        let curve: Vec<(f64, Prediction)> = (0..=CURVE_POINTS)
            .map(|step| step as f64 / CURVE_POINTS as f64)
            .map(|share| match is_power {
                true => low * (high / low).powf(share),
                false => low + (high - low) * share,
            })
            .filter_map(|value| Some((value, law(value)?)))
            .collect();
        let moved = |point: usize| {
            let (measured, residual) = (response.values[point], fit.residuals[point]);
            let there = law(factor.values[point])?.value;
            let value = match is_power {
                true => there * measured / (measured - residual),
                false => there + residual,
            };
            Some((factor.values[point], value))
        };
        let axis = match fit.model.on_logarithms() {
            true => Axis::logarithmic,
            false => Axis::linear,
        };
        let mut plot = Plot::new(
            format!("factor-{}", index + 1),
            caption(fit, index, &held),
            axis(heading(symbol(factor), &factor.unit)),
            axis(heading(symbol(response), &response.unit)),
        );
        plot.stamp_if_simulated(simulated);
        plot.small = factors.len() > 1;
        if fit.freedom > 0 {
            let new = curve
                .iter()
                .map(|(x, at)| (*x, at.prediction.low, at.prediction.high));
            plot.draw_labelled(
                Mark::Band(new.collect()),
                2,
                text!("analysis.fit.prediction_band"),
            );
            let own = curve
                .iter()
                .map(|(x, at)| (*x, at.confidence.low, at.confidence.high));
            plot.draw_labelled(
                Mark::Band(own.collect()),
                0,
                text!("analysis.fit.confidence_band"),
            );
        }
        plot.draw(
            Mark::Line(curve.iter().map(|(x, at)| (*x, at.value)).collect()),
            0,
        );
        plot.draw(Mark::Points(dots(fit).filter_map(moved).collect()), 1);
        plot
    };
    (0..factors.len()).map(plot).collect()
}

fn caption(fit: &Fit, index: usize, held: &[f64]) -> Text {
    let factors = &fit.points.factors;
    let (y, x) = (symbol(&fit.points.response), symbol(&factors[index]));
    let others = (0..factors.len())
        .filter(|&other| other != index)
        .map(|other| {
            let value = Text::Number(held[other], Digits::AtMost(4));
            symbol(&factors[other])
                .then(" = ")
                .then(in_unit(value, &factors[other].unit))
        });
    match factors.len() {
        1 => equation(fit),
        _ => text!(
            "analysis.fit.plot_held",
            y,
            x,
            held = Text::join(others, "; ")
        ),
    }
}

/// In per cent for a fit on logarithms, which weighs them so.
pub(super) fn residual_plot(fit: &Fit, simulated: bool) -> Plot {
    let response = &fit.points.response;
    let relative = fit.model.on_logarithms();
    let dot = |point: usize| {
        let residual = fit.residuals[point];
        let fitted = response.values[point] - residual;
        (
            fitted,
            if relative {
                100.0 * residual / fitted
            } else {
                residual
            },
        )
    };
    let unit = if relative { "%" } else { &response.unit };
    let mut plot = Plot::new(
        "residuals",
        text!("analysis.fit.residuals"),
        Axis::linear(heading(text!("analysis.fit.fitted"), &response.unit)),
        Axis::linear(heading(text!("analysis.fit.residual"), unit)),
    );
    plot.stamp_if_simulated(simulated);
    plot.small = fit.points.factors.len() > 1;
    plot.draw(Mark::Level(0.0), 0);
    plot.draw(Mark::Points(dots(fit).map(dot).collect()), 1);
    plot
}
