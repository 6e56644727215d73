//! One recording of an axis being loaded with known weights, and the calibration from several.

use serde_json::json;

use super::observations::Observations;
use super::particulars::Particulars;
use super::staircase::{Plateau, Staircase, level, swing};
use super::weights::Weights;
use crate::analysis::source::{About, TraceSource};
use crate::analysis::trace_plot;
use crate::calibration::Calibration;
use crate::fit::Variable;
use crate::message::{Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Mark, Plot, Sheet, Table};
use crate::signal;
use crate::trace::{AXES, Channel, Series, Trace, find_channel};

/// A zero that moves by more than this share of the greatest load draws a warning.
const ZERO_SHIFT: f64 = 0.01;
/// Low-pass cut-offs to try in turn. A weight on a metre of cord sways at about 1 Hz.
const CALMING_HZ: [f64; 2] = [0.7, 0.35];

pub struct Loading {
    pub(super) weights: Weights,
    pub(super) about: About,
    pub(super) channels: Vec<Channel>,
    pub(super) steps: Vec<Plateau>,
    /// Each channel's counts before the first weight.
    zero: Vec<f64>,
    /// The own channel's zero after the last weight less that before, as a share of its swing.
    zero_shift: Option<f64>,
    pub(super) plot: Plot,
}

impl Loading {
    /// Finds the plateaus in raw counts and gives each its weight. `allow_curved` takes steps that
    /// are far from proportional to the weights.
    pub fn read(source: TraceSource, weights: Weights, allow_curved: bool) -> Result<Self> {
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
        let own = find_channel(&trace.channels, weights.axis)?;
        let series = trace.series(own);
        let find = |series: &Series| Staircase::find(trace, series, &weights, allow_curved);
        // A hanging weight sways, and its plateau may then show only once that is smoothed away.
        let calmed = |cutoff_hz| {
            let smooth = signal::low_pass(&signal::without_glitches(&series).ok()?, cutoff_hz);
            find(&smooth.ok()?).ok()
        };
        let Staircase { steps, start, end } = find(&series)
            .or_else(|refusal| CALMING_HZ.into_iter().find_map(calmed).ok_or(refusal))?;
        let zero: Vec<f64> = (0..trace.channels.len())
            .map(|channel| level(trace, channel, start))
            .collect();
        let swing = swing(&steps, own);
        Ok(Self {
            zero_shift: end.map(|end| (level(trace, own, end) - zero[own]) / swing),
            plot: plot(&series, &steps, &weights, about.simulated),
            channels: trace.channels.clone(),
            weights,
            about,
            steps,
            zero,
        })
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
            text!("calibrate.zero_shifted", axis, percent)
        });
        let of_source = self.about.remarks.warnings.iter().cloned();
        let doubted = self
            .about
            .doubts()
            .iter()
            .map(|doubt| doubt.message.clone())
            .filter(|message| !self.about.remarks.warnings.contains(message));
        of_source.chain(doubted).chain(shifted).collect()
    }

    /// What was found, for a look before going on.
    pub fn sheet(&self) -> Sheet {
        let (axis, unit) = (self.weights.axis, self.weights.unit);
        let mut sheet = Sheet::new(text!("calibrate.loading", axis));
        self.warnings().into_iter().for_each(|it| sheet.warn(it));
        sheet.plot(self.plot.clone());
        let mut table = Table::of(text!("calibrate.above_zero"), &self.steps)
            .column(unit.heading(text!("calibrate.load")), |step| step.load);
        for (at, channel) in self.channels.iter().enumerate() {
            table = table.column((&channel.name).into(), |step| step.above_zero[at]);
        }
        let steps = self.steps.iter().map(|step| {
            json!({
                "load": step.load, "counts": step.above_zero,
                "start_s": step.span.start_s, "end_s": step.span.end_s,
            })
        });
        sheet.table(table);
        sheet.set("axis", axis);
        sheet.set("steps", Vec::from_iter(steps));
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
    let mut calibration = observations.calibration(&Particulars {
        device: particulars.device.as_ref().or(last.device()).cloned(),
        simulated: last.about.simulated,
        ..particulars.clone()
    })?;
    // It is as old as its oldest loading, whenever it is worked out.
    let recordings = loadings.iter().filter_map(|it| it.about.recording.as_ref());
    if let Some(oldest) = recordings.map(|recording| recording.started).min() {
        calibration.date = oldest.with_timezone(&chrono::Local).date_naive();
    }
    Ok(calibration)
}

fn plot(series: &Series, steps: &[Plateau], weights: &Weights, simulated: bool) -> Plot {
    let caption = text!("calibrate.plateaus", weights = weights.listed());
    let mut plot = trace_plot(series, caption, simulated);
    plot.name = format!("loading-{}", weights.axis);
    for step in steps {
        plot.draw(Mark::Stretch(step.span.start_s, step.span.end_s), 1);
    }
    plot
}
