//! One recording of an axis being loaded with known weights, and the calibration from several.

use serde_json::json;

use super::observations::Observations;
use super::particulars::Particulars;
use super::weights::Weights;
use crate::calibration::{Calibration, load_unit};
use crate::fit::Variable;
use crate::lab::source::{About, Source};
use crate::message::{Digits, Result, Text};
use crate::quantity::{Unit, mean};
use crate::sheet::{Axis, Cell, Mark, Plot, Sheet, Table};
use crate::signal::{self, Basis};
use crate::trace::{AXES, Channel, Origin, Series, Span, Trace, envelope, find_channel};

/// The zero is read over this much of the idle stretches next to the loading.
const ZERO_S: f64 = 3.0;
/// A zero that moves by more than this share of the greatest load draws a warning.
const ZERO_SHIFT: f64 = 0.01;
/// Another channel moving this many times more than the axis's own cannot be cross-talk.
const WRONG_AXIS: f64 = 2.0;

pub struct Loading {
    pub(super) weights: Weights,
    pub(super) about: About,
    pub(super) channels: Vec<Channel>,
    pub(super) steps: Vec<Step>,
    /// Each channel's counts before the first weight.
    zero: Vec<f64>,
    /// The own channel's zero after the last weight less that before, as a share of its swing.
    zero_shift: Option<f64>,
    pub(super) plot: Plot,
}

pub(super) struct Step {
    pub load: f64,
    span: Span,
    /// Each channel above its drifting zero; NaN for one that is saturated or empty.
    pub above_zero: Vec<f64>,
}

impl Loading {
    /// Finds the plateaus in raw counts and gives each its weight. `allow_curved` takes steps that
    /// are far from proportional to the weights.
    pub fn read(source: Source, weights: Weights, allow_curved: bool) -> Result<Self> {
        let (trace, about) = source.trace()?;
        let place = match &about.recording {
            Some(recording) => text!("calibrate.recording", id = recording.id),
            None => Text::from(&about.name),
        };
        Self::of(&trace, about, weights, allow_curved).map_err(|error| error.within(place))
    }

    pub(super) fn of(
        trace: &Trace,
        about: About,
        weights: Weights,
        allow_curved: bool,
    ) -> Result<Self> {
        let axis = weights.axis;
        let own = find_channel(&trace.channels, axis)?;
        let series = trace.clone().into_series(own);
        let (plateaus, zero_line) = signal::plateaus(&series)?;
        let loaded = plateaus.iter().filter(|plateau| plateau.loaded);
        let spans: Vec<Span> = loaded.map(|plateau| plateau.reading.span).collect();
        let Some(first) = spans.first() else {
            return Err(fault!("calibrate.no_plateaus", axis = axis));
        };
        let idle = &zero_line.idle;
        let start = idle.iter().rfind(|span| span.end_s <= first.start_s);
        let Some(start) = start.filter(|_| zero_line.basis != Basis::Missing) else {
            return Err(fault!("calibrate.no_zero", axis = axis));
        };
        let step = |&span: &Span| Step {
            load: f64::NAN,
            span,
            above_zero: (0..trace.channels.len())
                .map(|channel| level(trace, channel, span) - zero_at(trace, channel, idle, span))
                .collect(),
        };
        let mut steps: Vec<Step> = spans.iter().map(step).collect();
        let heights: Vec<f64> = steps.iter().map(|step| step.above_zero[own]).collect();
        if heights.iter().any(|height| height.is_nan()) {
            return Err(fault!("calibrate.saturated", channel = axis));
        }
        check_axis(&trace.channels, &steps, &weights, own)?;
        let swing = swing(&steps, own);
        let loads = weights.assign(&heights, allow_curved).ok_or_else(|| {
            let share = |height: &f64| Text::fixed(100.0 * height.abs() / swing, 0);
            fault!(
                "calibrate.mismatch",
                axis = axis,
                count = heights.len(),
                heights = Text::join(heights.iter().map(share), "; "),
                weights = weights.listed()
            )
        })?;
        (steps.iter_mut().zip(loads)).for_each(|(step, load)| step.load = load);
        let zero: Vec<f64> = (0..trace.channels.len())
            .map(|channel| level(trace, channel, ending(*start)))
            .collect();
        let end = idle.last().filter(|end| end.start_s >= first.end_s);
        Ok(Self {
            zero_shift: end.map(|end| (level(trace, own, beginning(*end)) - zero[own]) / swing),
            plot: plot(&series, &steps, &weights, about.simulated),
            channels: trace.channels.clone(),
            weights,
            about,
            steps,
            zero,
        })
    }

    /// What a calibration for this source must suit.
    pub fn origin(&self) -> Origin {
        let recording = self.about.recording.as_ref();
        Origin {
            device: recording
                .map_or(&self.about.name, |it| &it.origin.device)
                .clone(),
            channels: self.channels.clone(),
            rate_hz: None,
            simulated: self.about.simulated,
        }
    }

    /// A file names no device.
    fn device(&self) -> Option<&String> {
        let recording = self.about.recording.as_ref()?;
        (!recording.imported).then_some(&recording.origin.device)
    }

    pub fn warnings(&self) -> Vec<Text> {
        let axis = self.weights.axis;
        let shifted = self.zero_shift.filter(|shift| shift.abs() > ZERO_SHIFT);
        let shifted = shifted.map(|shift| {
            let percent = Text::significant(100.0 * shift.abs(), 2);
            text!("calibrate.zero_shifted", axis = axis, percent = percent)
        });
        let of_source = self.about.remarks.warnings.iter().cloned();
        of_source.chain(shifted).collect()
    }

    /// What was found, for a look before going on.
    pub fn sheet(&self) -> Sheet {
        let (axis, unit) = (self.weights.axis, self.weights.unit);
        let mut sheet = Sheet::new(text!("calibrate.loading", axis = axis));
        self.warnings().into_iter().for_each(|it| sheet.warn(it));
        sheet.plot(self.plot.clone());
        let names = self.channels.iter().map(|it| Text::from(&it.name));
        let headings = [unit.heading(text!("calibrate.load"))].into_iter();
        let mut table = Table::new(text!("calibrate.above_zero"), headings.chain(names));
        let mut steps = Vec::new();
        for step in &self.steps {
            let counts = (step.above_zero.iter()).map(|it| Cell::Number(*it, Digits::AtMost(4)));
            table.row([step.load.into()].into_iter().chain(counts));
            steps.push(json!({
                "load": step.load, "counts": step.above_zero,
                "start_s": step.span.start_s, "end_s": step.span.end_s,
            }));
        }
        sheet.table(table);
        sheet.set("axis", axis);
        sheet.set("steps", steps);
        sheet
    }
}

/// Calibrates the axes that were loaded, and no others.
pub fn from_loadings(loadings: &[Loading], particulars: &Particulars) -> Result<Calibration> {
    let last = loadings
        .last()
        .ok_or_else(|| fault!("calibrate.no_loadings"))?;
    let source = |loading: &Loading| (loading.device().cloned(), loading.about.simulated);
    if loadings.iter().any(|other| source(other) != source(last)) {
        return Err(fault!("calibrate.mixed_devices"));
    }
    let mut observations = Observations {
        loads: Vec::new(),
        counts: Vec::new(),
        rows: (1..=loadings.iter().map(|it| it.steps.len() + 1).sum()).collect(),
    };
    let is_loaded = |(axis, _): &(&str, Unit)| loadings.iter().any(|it| it.weights.axis == *axis);
    for (axis, unit) in AXES.into_iter().filter(is_loaded) {
        // Each loading has its own zero. All are moved onto the latest, which becomes the default.
        let reference = find_channel(&last.channels, axis)?;
        let (mut loads, mut counts) = (Vec::new(), Vec::new());
        for loading in loadings {
            let channel = find_channel(&loading.channels, axis)?;
            let steps = (loading.steps.iter()).map(|step| (step.load, step.above_zero[channel]));
            for (load, above_zero) in [(0.0, 0.0)].into_iter().chain(steps) {
                loads.push(loading.weights.load_on(axis, load));
                counts.push(last.zero[reference] + above_zero);
            }
        }
        if counts.iter().any(|counts| counts.is_nan()) {
            return Err(fault!("calibrate.saturated", channel = axis));
        }
        let raw_unit = &last.channels[reference].unit;
        (observations.loads).push(Variable::new(axis, unit.symbol(), loads));
        (observations.counts).push(Variable::new(axis, raw_unit, counts));
    }
    observations.calibration(&Particulars {
        device: particulars.device.as_ref().or(last.device()).cloned(),
        simulated: last.about.simulated,
        ..particulars.clone()
    })
}

/// A channel's mean over a span without its outer tenths, which hold any false samples.
fn level(trace: &Trace, channel: usize, span: Span) -> f64 {
    let overlap =
        |over: &Span| (over.end_s.min(span.end_s) - over.start_s.max(span.start_s)).max(0.0);
    let saturated_s: f64 = trace.overloads[channel].iter().map(overlap).sum();
    let first = trace.time_s.partition_point(|&time| time < span.start_s);
    let end = trace.time_s.partition_point(|&time| time <= span.end_s);
    let mut values = trace.columns[channel][first..end.max(first)].to_vec();
    values.retain(|value| value.is_finite());
    values.sort_unstable_by(f64::total_cmp);
    let tenth = values.len() / 10;
    mean(&values[tenth..values.len() - tenth])
        .filter(|_| saturated_s <= 0.5 * (span.end_s - span.start_s))
        .unwrap_or(f64::NAN)
}

/// A channel's zero during a plateau, on the line between the idle stretches either side of it.
fn zero_at(trace: &Trace, channel: usize, idle: &[Span], plateau: Span) -> f64 {
    let middle = |span: Span| span.start_s.midpoint(span.end_s);
    let before = idle.iter().rfind(|span| span.end_s <= plateau.start_s);
    let after = idle.iter().find(|span| span.start_s >= plateau.end_s);
    let spans = [before.copied().map(ending), after.copied().map(beginning)];
    let anchors = spans.into_iter().flatten();
    let anchors: Vec<[f64; 2]> = anchors
        .map(|span| [middle(span), level(trace, channel, span)])
        .collect();
    match anchors[..] {
        [[_, only]] => only,
        _ => crate::calibration::interpolate(&anchors, middle(plateau)),
    }
}

fn ending(span: Span) -> Span {
    Span::new(span.start_s.max(span.end_s - ZERO_S), span.end_s)
}

fn beginning(span: Span) -> Span {
    Span::new(span.start_s, span.end_s.min(span.start_s + ZERO_S))
}

fn swing(steps: &[Step], channel: usize) -> f64 {
    let heights = steps.iter().map(|step| step.above_zero[channel].abs());
    heights.fold(0.0, f64::max)
}

/// Loading one axis and naming another would calibrate cross-talk, some fifty times too high.
fn check_axis(channels: &[Channel], steps: &[Step], weights: &Weights, own: usize) -> Result<()> {
    let is_in_counts = |channel: usize| Unit::parse(&channels[channel].unit) == Some(Unit::Count);
    for (other, unit) in AXES {
        let Ok(channel) = find_channel(channels, other) else {
            continue;
        };
        let comparable = unit == weights.unit || is_in_counts(own) && is_in_counts(channel);
        let same_scale = load_unit(&channels[own]) == load_unit(&channels[channel]);
        let is_stronger = swing(steps, channel) > WRONG_AXIS * swing(steps, own);
        if comparable && same_scale && is_stronger && weights.load_on(other, 1.0) == 0.0 {
            let axis = weights.axis;
            return Err(fault!("calibrate.wrong_axis", axis = axis, other = other));
        }
    }
    Ok(())
}

fn plot(series: &Series, steps: &[Step], weights: &Weights, simulated: bool) -> Plot {
    let mut plot = Plot::new(
        format!("loading-{}", weights.axis),
        text!("calibrate.plateaus", weights = weights.listed()),
        Axis::linear(Unit::Second.heading(text!("calibrate.time"))),
        Axis::linear(series.channel.heading()),
    );
    for step in steps {
        plot.draw(Mark::Stretch(step.span.start_s, step.span.end_s), 1);
    }
    let line = envelope(&series.time_s, &series.values, &series.gaps, 600);
    plot.draw(Mark::Line(line), 0);
    plot.stamp = simulated.then(|| text!("data.simulated"));
    plot
}
