//! A trace described without looking for events: statistics, spectrum, and the effect of a filter.

use std::borrow::Cow;

use serde_json::json;

use super::plots::{frame, line};
use super::{Settings, heading, in_unit, trace_plot};
use crate::analysis::source::About;
use crate::message::{Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Axis, Cell, Mark, Plot, Sheet, Table};
use crate::signal::{self, Spectrum};
use crate::trace::{Doubt, Series, envelope};

const LABELLED_PEAKS: usize = 3;

pub(super) fn stats(sheet: &mut Sheet, series: &Series, about: &About) -> Result<()> {
    let stats = signal::stats(series)?;
    let (span, unit) = (stats.span, &series.channel.unit);
    let at =
        |value: f64, time_s: f64| text!("analysis.at", value = in_unit(value, unit), time = time_s);
    sheet.fact(text!("analysis.channel"), &series.channel.name);
    sheet.fact(text!("analysis.samples"), stats.samples);
    let interval = Text::from(span.start_s).then(" – ").then(span.end_s);
    sheet.fact(text!("analysis.interval"), Unit::Second.after(interval));
    sheet.fact(text!("analysis.mean"), in_unit(stats.mean, unit));
    sheet.fact(text!("analysis.min"), at(stats.min, stats.min_time_s));
    sheet.fact(text!("analysis.max"), at(stats.max, stats.max_time_s));
    if let Some(std_dev) = stats.std_dev {
        sheet.fact(text!("analysis.std_dev"), in_unit(std_dev, unit));
    }
    sheet.fact(text!("analysis.rms"), in_unit(stats.rms, unit));
    sheet.set("samples", stats.samples);
    sheet.set("std_dev", stats.std_dev);
    for (key, value) in [
        ("min", stats.min),
        ("max", stats.max),
        ("mean", stats.mean),
        ("rms", stats.rms),
        ("min_time_s", stats.min_time_s),
        ("max_time_s", stats.max_time_s),
        ("start_s", span.start_s),
        ("end_s", span.end_s),
    ] {
        sheet.set(key, value);
    }
    let cleaned = signal::without_glitches(series).ok();
    let sound = cleaned.as_ref().and_then(|sound| signal::stats(sound).ok());
    if let Some(sound) = sound
        .filter(|sound| stats.samples > 50 && sound.max - sound.min < 0.8 * (stats.max - stats.min))
    {
        let [min, max, mean] = [sound.min, sound.max, sound.mean].map(|value| in_unit(value, unit));
        let message = text!("analysis.false_extreme", min, max, mean);
        sheet.doubt(Doubt::new("spike", message));
    }
    tell_damage(sheet, cleaned.as_ref().unwrap_or(series));
    let mut plot = trace_plot(series, text!("analysis.plot.trace"), about.simulated);
    plot.draw_labelled(Mark::Level(stats.mean), 1, text!("analysis.mean"));
    sheet.plot(plot);
    Ok(())
}

fn tell_damage(sheet: &mut Sheet, series: &Series) {
    sheet.set("gaps", series.gaps.len());
    sheet.set("overloaded", !series.overloads.is_empty());
    if let Some(first) = series.gaps.first() {
        let (count, time) = (series.gaps.len(), first.span.start_s);
        sheet.doubt(Doubt::new("gap", text!("analysis.gaps", count, time)));
    }
    if let Some(first) = series.overloads.first() {
        sheet.doubt(Doubt::new(
            "overload",
            text!("analysis.overload", time = first.start_s),
        ));
    }
}

fn frequencies(spectrum: &Spectrum) -> Vec<f64> {
    let frequency = |bin: usize| bin as f64 * spectrum.resolution_hz;
    (0..spectrum.amplitudes.len()).map(frequency).collect()
}

fn spectrum_headings(series: &Series) -> [Text; 2] {
    [
        Unit::Hertz.heading(text!("analysis.frequency")),
        heading(text!("analysis.amplitude"), &series.channel.unit),
    ]
}

pub(super) fn spectrum(sheet: &mut Sheet, series: &Series, about: &About) -> Result<()> {
    let spectrum = signal::spectrum(series)?;
    let frequencies = frequencies(&spectrum);
    let figures =
        |&(hz, amplitude): &(f64, f64)| json!({"frequency_hz": hz, "amplitude": amplitude});
    sheet.set(
        "peaks",
        spectrum.peaks.iter().map(figures).collect::<Vec<_>>(),
    );
    sheet.set("resolution_hz", spectrum.resolution_hz);
    sheet.fact(text!("analysis.channel"), &series.channel.name);
    let resolution = Text::significant(spectrum.resolution_hz, 3);
    sheet.fact(text!("analysis.resolution"), Unit::Hertz.after(resolution));
    tell_damage(
        sheet,
        signal::without_glitches(series).as_ref().unwrap_or(series),
    );
    spectrum
        .doubts
        .iter()
        .for_each(|doubt| sheet.doubt(doubt.clone()));

    let [frequency, amplitude] = spectrum_headings(series);
    let (x, y) = (Axis::linear(frequency), Axis::logarithmic(amplitude));
    let mut plot = Plot::new("spectrum", text!("analysis.plot.spectrum"), x, y);
    plot.stamp_if_simulated(about.simulated);
    // Six decades are all that a plot can show.
    let floor = 1e-6
        * spectrum
            .amplitudes
            .iter()
            .fold(1e-290, |most: f64, each| most.max(*each));
    let shown: Vec<f64> = spectrum
        .amplitudes
        .iter()
        .map(|each| each.max(floor))
        .collect();
    plot.draw(
        Mark::Line(envelope(&frequencies[1..], &shown[1..], &[], 900)),
        0,
    );
    let mut labelled: Vec<f64> = Vec::new();
    let room_hz = 0.08 * spectrum.resolution_hz * frequencies.len() as f64;
    for &(hz, amplitude) in spectrum.peaks.iter().take(LABELLED_PEAKS) {
        if labelled.iter().all(|other| (other - hz).abs() > room_hz) {
            let label = Unit::Hertz.after(Text::significant(hz, 3));
            plot.draw(Mark::Callout(hz, amplitude, label), 1);
            labelled.push(hz);
        }
    }
    sheet.plot(plot);

    let mut table = Table::new(text!("analysis.lines"), spectrum_headings(series));
    for &(hz, amplitude) in &spectrum.peaks {
        table.row([Text::significant(hz, 4), Text::significant(amplitude, 3)].map(Cell::from));
    }
    match table.rows.is_empty() {
        true => sheet.note(text!("analysis.no_lines")),
        false => sheet.table(table),
    }
    Ok(())
}

/// Every frequency of the spectrum, for a spreadsheet.
pub fn spectrum_table(series: &Series) -> Result<Table> {
    let spectrum = signal::spectrum(series)?;
    let mut table = Table::new(text!("analysis.plot.spectrum"), spectrum_headings(series));
    for (hz, amplitude) in frequencies(&spectrum).into_iter().zip(spectrum.amplitudes) {
        table.row([hz, amplitude].map(Cell::from));
    }
    Ok(table)
}

pub(super) fn filter(
    sheet: &mut Sheet,
    series: &Series,
    about: &About,
    settings: &Settings,
) -> Result<()> {
    if !settings.filters() {
        return Err(fault!("analysis.no_filter").bad_usage());
    }
    let after = settings.apply_on(sheet, series)?;
    let before = settings.cropped(Cow::Owned(signal::without_glitches(series)?))?;
    let changes = before.values.iter().zip(&after.values);
    let squares: f64 = changes.map(|(old, new)| (old - new).powi(2)).sum();
    let removed = (squares / after.values.len() as f64).sqrt();
    sheet.set("samples", after.values.len());
    sheet.set("removed_rms", removed);
    sheet.fact(text!("analysis.channel"), &series.channel.name);
    sheet.fact(text!("analysis.samples"), after.values.len());
    let removed = in_unit(Text::significant(removed, 3), &series.channel.unit);
    sheet.fact(text!("analysis.removed"), removed);
    tell_damage(sheet, &after);
    let mut plot = frame(&before, text!("analysis.plot.filter"), about.simulated);
    plot.draw_labelled(line(&before), 0, text!("analysis.plot.before"));
    plot.draw_labelled(line(&after), 1, text!("analysis.plot.after"));
    sheet.plot(plot);
    Ok(())
}
