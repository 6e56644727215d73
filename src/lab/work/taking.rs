//! Turns a trace, or typed values, into a take.

use serde_json::Value;

use super::doubts::{self, PREMATURE};
use super::journal::{Evidence, Provenance, Spot, StoredAlternative, StoredReading, Take};
use crate::analysis::source::About;
use crate::lab::definition::unit_of;
use crate::lab::{Instrument, Measurement, Setup};
use crate::message::Result;
use crate::quantity::{Measured, Source, Unit};
use crate::sheet::{Form, Input, Values};
use crate::signal::{self, Basis, EventKind, Found, Zeroing};
use crate::trace::{Series, Span, Trace, find_channel};

/// More would crowd the plot, and the last of them are never right.
const MOST_ALTERNATIVES: usize = 8;

/// What a person wants instead of what the finder reads. With neither field, nothing.
#[derive(Debug, Clone, Default)]
pub struct Choice {
    pub pick: Option<Pick>,
    /// By their numbers from 1.
    pub alternatives: Vec<usize>,
}

/// A place on a trace that a person chose.
#[derive(Debug, Clone, Copy)]
pub enum Pick {
    Time(f64),
    Span(Span),
}

impl Pick {
    /// From a moment, or a start and an end; nothing if none is given.
    pub fn from_times(times: [Option<f64>; 3]) -> Result<Option<Self>> {
        match times {
            [None, None, None] => Ok(None),
            [Some(time_s), None, None] => Ok(Some(Self::Time(time_s))),
            [None, Some(from), Some(to)] if from < to => Ok(Some(Self::Span(Span::new(from, to)))),
            _ => Err(fault!("lab.bad_pick")),
        }
    }

    pub(super) fn start_s(self) -> f64 {
        match self {
            Self::Time(time_s) => time_s,
            Self::Span(span) => span.start_s,
        }
    }
}

/// A measurement about to be taken.
pub struct Taking<'a> {
    setup: &'a Setup,
    measurement: &'a Measurement,
    pub conditions: Values,
    pub choice: Choice,
    /// The source's column, where it is not named as the dynamometer's axis is.
    pub column: Option<String>,
    /// The source's unit, where it does not say or says wrongly.
    unit: Option<Unit>,
    zeroing: Zeroing,
}

impl<'a> Taking<'a> {
    pub fn new(setup: &'a Setup, measurement: &'a Measurement, conditions: &Value) -> Result<Self> {
        let conditions = measurement.conditions_form(setup).check(conditions)?;
        Ok(Self {
            setup,
            measurement,
            conditions,
            choice: Choice::default(),
            column: None,
            unit: None,
            zeroing: Zeroing::Find,
        })
    }

    /// What may have to be said of a trace from another instrument.
    pub fn source_form() -> Form {
        let text = |key| Input::text(key).optional();
        let inputs = [text("channel"), text("unit"), Input::flag("no_zero")];
        Form::new("lab.point", inputs.map(Input::advanced).into())
    }

    /// Takes the fields of [`source_form`](Self::source_form).
    pub fn describe_source(&mut self, source: &Values) -> Result<()> {
        let unit = |typed| {
            (Unit::parse(typed).or_else(|| Unit::declared(typed)))
                .ok_or_else(|| fault!("lab.unknown_unit", unit = typed).in_field("unit"))
        };
        self.unit = source.optional_text("unit").map(unit).transpose()?;
        self.column = source.optional_text("channel").map(str::to_owned);
        if source.flag("no_zero") {
            self.zeroing = Zeroing::Off;
        }
        Ok(())
    }

    fn take(
        &self,
        origin: Provenance,
        evidence: Option<Evidence>,
        readings: Vec<StoredReading>,
    ) -> Take {
        Take {
            kind: self.measurement.key.to_owned(),
            conditions: self.conditions.clone(),
            origin,
            simulated: false,
            evidence,
            readings,
            alternatives: Vec::new(),
        }
    }

    /// `given` holds the fields of the measurement's typed form.
    pub fn typed(&self, given: &Value) -> Result<Take> {
        let typed = self.measurement.typed_form(self.setup).check(given)?;
        let axes = self.measurement.channels(self.setup);
        let division = match self.measurement.method {
            Instrument::Scale { .. } => self.setup.bench.values.number("division_mm")?,
            Instrument::Gauge { division } => division,
            Instrument::Dynamometer { .. } => 0.0,
        };
        let factor = |axis: Option<&str>| {
            let own = self.measurement.unit_on(axis);
            let given = self.unit.unwrap_or(own);
            let unfit = || fault!("lab.typed_unit", unit = given, own).in_field("unit");
            given.factor_to(own).ok_or_else(unfit)
        };
        let reading = |axis: Option<&str>, value: f64| {
            Ok(StoredReading {
                axis: axis.map(str::to_owned),
                measured: Measured::new(value * factor(axis)?)
                    .with(Source::Resolution, division / 12f64.sqrt()),
                unit: self.measurement.unit,
                spot: None,
                overloaded: false,
                near_gap: false,
                doubts: Vec::new(),
                chosen: false,
            })
        };
        let listed = typed
            .numbers("values")
            .into_iter()
            .map(|value| reading(axes.first().copied(), value));
        let by_axis = axes
            .iter()
            .filter_map(|axis| Some(reading(Some(axis), typed.optional_number(axis)?)));
        let readings = listed.chain(by_axis).collect::<Result<Vec<_>>>()?;
        let lacking = axes.last().filter(|_| self.measurement.unit.is_none());
        match readings.is_empty() {
            true => Err(fault!("form.required").in_field(lacking.unwrap_or(&"values"))),
            false => Ok(self.take(Provenance::Typed, None, readings)),
        }
    }

    /// Finds the events in a trace, or reads it where it was picked.
    pub fn read(&self, trace: &Trace, about: &About) -> Result<Take> {
        if self.choice.pick.is_some() && !self.choice.alternatives.is_empty() {
            return Err(fault!("lab.alternative.with_pick").in_field("alternative"));
        }
        let (event, columns) = (self.event()?, self.columns(trace)?);
        let series = series_of(trace, &columns);
        let found = self.find(event, &series)?;
        let mut axes = Vec::new();
        for ((&(name, column), series), found) in columns.iter().zip(&series).zip(&found) {
            let factor = self.factor(series, name)?;
            axes.push(Axis {
                name,
                column,
                factor,
                series,
                found,
                about,
                zeroing: self.zeroing,
                measurement: self.measurement,
            });
        }
        let mut readings = Vec::new();
        for axis in &axes {
            for reading in loading_half(axis.measurement, axis.found) {
                let load = &reading.magnitude;
                if matches!(self.choice.pick, Some(Pick::Time(_)))
                    && load.value < 5.0 * load.standard()
                {
                    return Err(fault!("lab.no_load_there"));
                }
                readings.push(axis.stored(reading));
            }
        }
        let recording = about.recording.as_ref();
        let age = about.calibration.as_ref().zip(recording);
        let evidence = Evidence {
            recording: recording
                .map(|recording| recording.uuid.clone())
                .unwrap_or_default(),
            fingerprint: fingerprint(&series),
            old_calibration: age.is_some_and(|(calibration, made)| {
                calibration.age_warning(made.started.date_naive()).is_some()
            }),
            unit_assumed: self.unit.is_none()
                && series.iter().any(|series| series.channel.unit.is_empty()),
            zero_missing: found.iter().any(|found| found.zero.basis == Basis::Missing),
            no_zero: self.zeroing == Zeroing::Off,
        };
        let mut take = self.take(Provenance::Picked, Some(evidence), readings);
        take.simulated = about.simulated;
        if self.choice.pick.is_none() {
            (take.origin, take.alternatives) = (Provenance::Found, alternatives(event, &axes));
        }
        for &number in &self.choice.alternatives {
            take.choose(number)?;
        }
        take.drop_idle_alternatives();
        Ok(take)
    }

    /// Where the events are that have happened by the end of a trace that is still growing.
    pub fn events_so_far(&self, trace: &Trace) -> Result<Vec<Span>> {
        let (event, columns) = (self.event()?, self.columns(trace)?);
        // Until the first event the finder has nothing to give but a refusal.
        let found = self
            .find(event, &series_of(trace, &columns))
            .unwrap_or_default();
        let Some(found) = found.first() else {
            return Ok(Vec::new());
        };
        let has_happened = |span: &Span| {
            let mut doubts = found.doubts.iter();
            !doubts.any(|doubt| PREMATURE.contains(&&*doubt.kind) && doubt.concerns(*span))
        };
        let spans = loading_half(self.measurement, found)
            .iter()
            .map(|reading| reading.span);
        Ok(spans.filter(has_happened).collect())
    }

    fn event(&self) -> Result<EventKind> {
        let only_typed = || fault!("lab.only_typed", kind = self.measurement.label.clone());
        self.measurement.event().ok_or_else(only_typed)
    }

    /// Each axis that the measurement reads, with the trace's column for it.
    fn columns(&self, trace: &Trace) -> Result<Vec<(&'static str, usize)>> {
        let axes = self.measurement.channels(self.setup);
        match (&axes[..], &self.column) {
            (&[axis], Some(column)) => Ok(vec![(
                axis,
                find_channel(&trace.channels, column).map_err(|error| error.in_field("channel"))?,
            )]),
            (&[axis], None) if trace.channels.len() == 1 => Ok(vec![(axis, 0)]),
            (_, Some(_)) => Err(fault!("lab.one_column_for_many").in_field("channel")),
            (_, None) => {
                // Other dynamometers call their forces Fx, Fy and Fz.
                let column = |axis: &'static str| {
                    let found = find_channel(&trace.channels, axis);
                    let renamed = |error| {
                        find_channel(&trace.channels, &axis.replace('P', "F").replace('M', "Mz"))
                            .or(Err(error))
                    };
                    Ok((axis, found.or_else(renamed)?))
                };
                axes.into_iter().map(column).collect()
            }
        }
    }

    fn find(&self, event: EventKind, series: &[Series]) -> Result<Vec<Found>> {
        let Some(pick) = self.choice.pick else {
            return signal::find_each(event, series, None, self.zeroing);
        };
        let picked = |series| match pick {
            Pick::Time(time_s) => signal::pick_peak(series, time_s, self.zeroing),
            Pick::Span(span) => signal::pick_span(series, span, self.zeroing),
        };
        series.iter().map(picked).collect()
    }

    fn factor(&self, series: &Series, axis: &str) -> Result<f64> {
        let (channel, wanted) = (&series.channel, unit_of(Some(axis)));
        match self.unit.or_else(|| Unit::parse(&channel.unit)) {
            None if channel.unit.is_empty() => Ok(1.0),
            Some(Unit::Count) => Err(fault!("lab.in_counts", channel = &channel.name)),
            unit => unit.and_then(|unit| unit.factor_to(wanted)).ok_or_else(|| {
                let stated = unit.map_or((&channel.unit).into(), crate::message::Text::from);
                fault!(
                    "lab.wrong_unit",
                    channel = &channel.name,
                    unit = stated,
                    wanted
                )
            }),
        }
    }
}

fn series_of(trace: &Trace, columns: &[(&str, usize)]) -> Vec<Series> {
    let series = columns.iter().map(|&(_, column)| trace.series(column));
    series.collect()
}

/// One of the dynamometer's axes, and what was found on it.
#[derive(Clone, Copy)]
struct Axis<'a> {
    name: &'static str,
    column: usize,
    factor: f64,
    series: &'a Series,
    found: &'a Found,
    about: &'a About,
    zeroing: Zeroing,
    measurement: &'a Measurement,
}

impl Axis<'_> {
    /// The reading as a journal keeps it, in the lab's unit.
    fn stored(&self, reading: &signal::Reading) -> StoredReading {
        let (zero, time_s) = (&self.found.zero, reading.time_s());
        let own = self.measurement.unit_on(Some(self.name));
        let into_own = unit_of(Some(self.name)).factor_to(own).unwrap_or(f64::NAN);
        let factor = self.factor * into_own;
        let measured = reading.magnitude.clone().scaled(self.factor);
        let calibration = self.about.calibration.as_ref().map_or(0.0, |calibration| {
            calibration.uncertainty(&self.series.channel.name, measured.value)
        });
        let mut doubts = doubts::bearing_on(reading.span, self.found);
        doubts.extend_from_slice(self.about.doubts());
        StoredReading {
            axis: Some(self.name.to_owned()),
            measured: (measured.with(Source::Calibration, calibration)).scaled(into_own),
            unit: self.measurement.unit,
            spot: Some(Spot {
                column: self.column + 1,
                factor,
                span: reading.span,
                level: reading.on_trace(zero, time_s) * factor,
                zero: zero.at(time_s) * factor,
            }),
            overloaded: reading.overloaded,
            near_gap: reading.near_gap,
            doubts,
            chosen: false,
        }
    }

    /// The components of a cut share one interval, even where only one of them proposed it.
    fn stored_over(&self, span: Span) -> Option<StoredReading> {
        let mut own = self.found.alternatives.iter().map(|other| &other.reading);
        if let Some(reading) = own.find(|reading| reading.span == span) {
            return Some(self.stored(reading));
        }
        let found = &signal::pick_span(self.series, span, self.zeroing).ok()?;
        Some(Axis { found, ..*self }.stored(found.first()))
    }
}

fn alternatives(event: EventKind, axes: &[Axis<'_>]) -> Vec<StoredAlternative> {
    let mut kept: Vec<StoredAlternative> = Vec::new();
    for axis in axes {
        let read = loading_half(axis.measurement, axis.found);
        for other in &axis.found.alternatives {
            let span = other.reading.span;
            let is_way_down = |top: &signal::Reading| {
                span.start_s > top.span.end_s && other.reading.magnitude.value < top.magnitude.value
            };
            let instead_of = match (event, other.instead_of) {
                // One recording is one push or one cut, so a further one can only stand in for it.
                (EventKind::Slip | EventKind::Cut, _) => Some(0),
                (_, Some(index)) if index >= read.len() => continue,
                (EventKind::Steps, None)
                    if axis.measurement.climbs() && read.last().is_some_and(is_way_down) =>
                {
                    continue;
                }
                (_, instead_of) => instead_of,
            };
            let is_known = |known: &StoredAlternative| known.readings[0].span() == Some(span);
            if kept.len() < MOST_ALTERNATIVES && !kept.iter().any(is_known) {
                let readings: Option<_> = axes.iter().map(|axis| axis.stored_over(span)).collect();
                kept.extend(readings.map(|readings| StoredAlternative {
                    readings,
                    instead_of,
                    chosen: false,
                }));
            }
        }
    }
    kept
}

/// Plateaus on the way back down are not further steps of the slide.
fn loading_half<'a>(measurement: &Measurement, found: &'a Found) -> &'a [signal::Reading] {
    let by_load = |a: &(usize, &signal::Reading), b: &(usize, &signal::Reading)| {
        a.1.magnitude.value.total_cmp(&b.1.magnitude.value)
    };
    match found.readings.iter().enumerate().max_by(by_load) {
        Some((top, _)) if measurement.climbs() => &found.readings[..=top],
        _ => &found.readings,
    }
}

fn fingerprint(series: &[Series]) -> String {
    let mut hasher = crc32fast::Hasher::new();
    let values = series.iter().flat_map(|series| &series.values);
    values
        .clone()
        .for_each(|value| hasher.update(&value.to_le_bytes()));
    format!("{:x}-{:08x}", values.count(), hasher.finalize())
}
