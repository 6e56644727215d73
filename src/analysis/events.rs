//! What was read off a trace, on a sheet.

use std::borrow::Cow;

use serde_json::{Value, json};

use super::{Settings, event_plot, heading, in_unit, seconds, titled};
use crate::analysis::source::About;
use crate::calibration::Calibration;
use crate::message::{Result, Text};
use crate::quantity::{Measured, Source, Unit};
use crate::sheet::{Sheet, Table};
use crate::signal::{self, Basis, EventKind, Found, Reading};
use crate::trace::{Channel, Doubt, Series};

/// Readings named in one warning.
const MOST_NAMED: usize = 6;

pub(super) fn title(kind: EventKind) -> Text {
    match kind {
        EventKind::Slip => text!("analysis.title.slip"),
        EventKind::Trip => text!("analysis.title.trip"),
        EventKind::Steps => text!("analysis.title.steps"),
        EventKind::Cut => text!("analysis.title.cut"),
    }
}

fn caption(kind: EventKind) -> Text {
    match kind {
        EventKind::Slip => text!("analysis.plot.slip"),
        EventKind::Trip => text!("analysis.plot.trip"),
        EventKind::Steps => text!("analysis.plot.steps"),
        EventKind::Cut => text!("analysis.plot.cut"),
    }
}

pub(super) fn tell(
    sheet: &mut Sheet,
    kind: EventKind,
    series: &Series,
    about: &About,
    settings: &Settings,
) -> Result<()> {
    let series = settings.filtered(series, sheet)?;
    let (alone, span) = (std::slice::from_ref(&*series), settings.span(&series)?);
    let found = signal::find_each(kind, alone, span, settings.zeroing())?.swap_remove(0);
    let series = settings.cropped(series)?;
    let (channel, unit) = (&series.channel, &series.channel.unit);
    let whole = |reading| calibrated_reading(reading, channel, about);
    let readings: Vec<Reading> = found.readings.iter().map(whole).collect();
    let all: Vec<Value> = readings.iter().map(figures).collect();
    let mean = calibrated(found.mean(), channel, about);
    match kind {
        EventKind::Slip | EventKind::Cut => {
            sheet
                .data
                .extend(all[0].as_object().cloned().unwrap_or_default());
            let span = readings[0].span;
            if kind == EventKind::Slip {
                sheet.fact(text!("analysis.breakaway"), in_unit(&mean, unit));
                sheet.fact(text!("analysis.time"), seconds(span.start_s));
            } else {
                sheet.fact(text!("analysis.cut_mean"), in_unit(&mean, unit));
                sheet.fact(text!("analysis.steady"), interval(&readings[0]));
            }
        }
        EventKind::Trip => {
            sheet.set("clicks", all);
            sheet.set("mean", mean.value);
            sheet.set("uncertainty", mean.expanded());
            sheet.fact(text!("analysis.click_mean"), in_unit(&mean, unit));
            sheet.fact(text!("analysis.click_count"), readings.len());
        }
        EventKind::Steps => {
            sheet.set("steps", all);
            sheet.fact(text!("analysis.step_count"), readings.len());
        }
    }
    sheet.fact(text!("analysis.channel"), directed(channel, &readings));
    tell_zero(sheet, &found);
    tell_doubts(sheet, &found, None);
    tell_unstated(sheet, channel, about);
    if matches!(kind, EventKind::Slip | EventKind::Trip) && settings.low_pass_hz.is_some() {
        sheet.doubt(Doubt::new("filtered", text!("analysis.rounded_peak")));
    }
    sheet.plot(event_plot(&series, &found, caption(kind), about.simulated));
    if matches!(kind, EventKind::Trip | EventKind::Steps) {
        let caption = if kind == EventKind::Trip {
            text!("analysis.clicks")
        } else {
            text!("analysis.steps")
        };
        sheet.table(table(caption, &readings, channel));
    }
    sheet.set("alternatives", alternatives(&found, channel, about));
    if !found.doubts.is_empty() && !found.alternatives.is_empty() {
        let others: Vec<Reading> = (found.alternatives.iter())
            .map(|other| whole(&other.reading))
            .collect();
        sheet.table(table(text!("analysis.alternatives"), &others, channel));
    }
    if kind != EventKind::Steps && !mean.budget.is_empty() {
        let standard = heading(text!("analysis.standard"), unit);
        let table = Table::of(text!("analysis.budget"), &mean.budget)
            .column(text!("analysis.source"), |part| Text::from(part.source))
            .column(standard, |part| Text::significant(part.standard, 2));
        sheet.table(table);
    }
    if found.glitches > 0 {
        sheet.note(text!("analysis.glitches", count = found.glitches));
    }
    sheet.set("glitches", found.glitches);
    sheet.note(match about.calibration {
        Some(_) => text!("analysis.plus_minus"),
        None => text!("analysis.plus_minus_uncalibrated"),
    });
    Ok(())
}

/// A cut in every component, over one interval.
pub fn cut_components(components: &[Series], about: &About, settings: &Settings) -> Result<Sheet> {
    let mut sheet = Sheet::new(titled(title(EventKind::Cut), about));
    let filtered = components
        .iter()
        .map(|series| Ok(settings.filtered(series, &mut sheet)?.into_owned()));
    let filtered: Vec<Series> = filtered.collect::<Result<_>>()?;
    let span = filtered
        .first()
        .map_or(Ok(None), |series| settings.span(series))?;
    let cuts = signal::find_each(EventKind::Cut, &filtered, span, settings.zeroing())?;
    let mut all = Vec::new();
    for (series, found) in filtered.iter().zip(&cuts) {
        let channel = &series.channel;
        let reading = calibrated_reading(found.first(), channel, about);
        let signed = reading.magnitude.clone().scaled(reading.sign);
        sheet.fact(&channel.name, in_unit(&signed, &channel.unit));
        let mut figures = figures(&reading);
        figures["channel"] = json!(channel.name);
        figures["unit"] = json!(channel.unit);
        figures["alternatives"] = json!(alternatives(found, channel, about));
        all.push(figures);
    }
    sheet.set("components", all);
    if let Some(found) = cuts.first() {
        sheet.set("start_s", found.first().span.start_s);
        sheet.set("end_s", found.first().span.end_s);
        let spans = found.alternatives.iter().map(|other| other.reading.span);
        sheet.set("alternatives", spans.collect::<Vec<_>>());
        sheet.fact(text!("analysis.steady"), interval(found.first()));
        tell_zero(&mut sheet, found);
    }
    for ((series, found), number) in filtered.iter().zip(&cuts).zip(1..) {
        let name = Text::from(&series.channel.name);
        tell_doubts(&mut sheet, found, Some(name.clone()));
        tell_unstated(&mut sheet, &series.channel, about);
        let shown = settings.cropped(Cow::Borrowed(series))?;
        let mut plot = event_plot(&shown, found, name, about.simulated);
        plot.name = format!("component-{number}");
        plot.small = true;
        sheet.plot(plot);
    }
    settings.tell(&mut sheet);
    about.tell(&mut sheet);
    Ok(sheet)
}

/// Says each doubt once, with the times of its readings if there are several. `place` leads it.
fn tell_doubts(sheet: &mut Sheet, found: &Found, place: Option<Text>) {
    let mut told: Vec<&Doubt> = Vec::new();
    for doubt in &found.doubts {
        if told.iter().any(|known| known.kind == doubt.kind) {
            continue;
        }
        told.push(doubt);
        let alike = found.doubts.iter().filter(|each| each.kind == doubt.kind);
        let spans = alike.filter_map(|each| each.span).take(MOST_NAMED);
        let times = spans.map(|span| seconds(span.start_s.midpoint(span.end_s)));
        let message = match doubt.span.is_some() && found.readings.len() > 1 {
            true => text!(
                "analysis.doubt_at",
                times = Text::join(times, "; "),
                doubt = &doubt.message
            ),
            false => doubt.message.clone(),
        };
        // The components of a cut share their interval, and so most of their doubts.
        let message = match place.clone().filter(|_| doubt.kind == "overload") {
            Some(place) => place.then(": ").then(message),
            None => message,
        };
        let doubt = Doubt {
            message,
            ..doubt.clone()
        };
        if !sheet.doubts.contains(&doubt) {
            sheet.doubt(doubt);
        }
    }
}

/// The runners-up as figures; a reader is shown them only beside a doubt.
fn alternatives(found: &Found, channel: &Channel, about: &About) -> Vec<Value> {
    let each = found.alternatives.iter().map(|other| {
        let mut figures = figures(&calibrated_reading(&other.reading, channel, about));
        figures["instead_of"] = json!(other.instead_of);
        figures
    });
    each.collect()
}

fn calibrated_reading(reading: &Reading, channel: &Channel, about: &About) -> Reading {
    Reading {
        magnitude: calibrated(reading.magnitude.clone(), channel, about),
        ..reading.clone()
    }
}

fn tell_zero(sheet: &mut Sheet, found: &Found) {
    let (name, words) = match found.zero.basis {
        Basis::Both => ("both", text!("analysis.zero.both")),
        Basis::Before => ("before", text!("analysis.zero.before")),
        Basis::After => ("after", text!("analysis.zero.after")),
        Basis::Missing => ("missing", text!("analysis.zero.missing")),
        Basis::Off => ("off", text!("analysis.zero.off")),
    };
    sheet.set("zero_from", name);
    sheet.fact(text!("analysis.zero.label"), words);
}

fn tell_unstated(sheet: &mut Sheet, channel: &Channel, about: &About) {
    let warning = |calibration: &Calibration| calibration.uncertainty_warning(&channel.name);
    if let Some(warning) = about.calibration.as_ref().and_then(warning) {
        sheet.warn(warning);
    }
}

fn calibrated(magnitude: Measured, channel: &Channel, about: &About) -> Measured {
    let stated =
        |calibration: &Calibration| calibration.uncertainty(&channel.name, magnitude.value);
    let standard = about.calibration.as_ref().map_or(0.0, stated);
    magnitude.with(Source::Calibration, standard)
}

fn figures(reading: &Reading) -> Value {
    let (value, span) = (reading.magnitude.value, reading.span);
    let mut figures = match reading.is_peak() {
        true => json!({"peak": value, "time_s": span.start_s}),
        false => json!({"mean": value, "start_s": span.start_s, "end_s": span.end_s}),
    };
    figures["uncertainty"] = json!(reading.magnitude.expanded());
    figures["sign"] = json!(reading.sign as i8);
    figures["near_gap"] = json!(reading.near_gap);
    figures["overloaded"] = json!(reading.overloaded);
    figures
}

fn interval(reading: &Reading) -> Text {
    Text::fixed(reading.span.start_s, 2)
        .then(" – ")
        .then(seconds(reading.span.end_s))
}

fn directed(channel: &Channel, readings: &[Reading]) -> Text {
    match readings.iter().all(|reading| reading.sign < 0.0) {
        true => text!("analysis.negative", name = &channel.name),
        false => Text::from(&channel.name),
    }
}

fn table(caption: Text, readings: &[Reading], channel: &Channel) -> Table {
    let (table, in_s) = (Table::of(caption, readings).numbered(), |it| {
        Unit::Second.heading(it)
    });
    let start = |reading: &Reading| Text::fixed(reading.span.start_s, 2);
    let end = |reading: &Reading| Text::fixed(reading.span.end_s, 2);
    let table = match readings.iter().all(Reading::is_peak) {
        true => table.column(in_s(text!("analysis.time")), start),
        false => table
            .column(in_s(text!("analysis.start")), start)
            .column(in_s(text!("analysis.end")), end),
    };
    let has_both_signs = readings.iter().any(|each| each.sign != readings[0].sign);
    let sign = |reading: &Reading| if has_both_signs { reading.sign } else { 1.0 };
    let load = |it: &Reading| Text::significant(sign(it) * it.magnitude.value, 4);
    let half = |it: &Reading| Text::significant(it.magnitude.expanded(), 2);
    let table = table.column(channel.heading(), load);
    table.column(heading("±", &channel.unit), half).into()
}
