//! A calibration as people read it: the certificate, and the report of a table's fit.

use super::observations::Observations;
use super::quality::Quality;
use crate::calibration::{self, Calibration};
use crate::fit::{Fit, Variable};
use crate::message::{Result, Text};
use crate::quantity::{Unit, student_95};
use crate::sheet::{Axis, Mark, Plot, Sheet, Table};
use crate::trace::{AXES, Channel};

/// Percent of full scale. Residuals above it are more likely a slip of the hand than the instrument.
const DOUBTFUL_RESIDUAL: f64 = 2.0;

/// The fit of a table in its own names and units.
pub fn fit_report(observations: &Observations) -> Result<Sheet> {
    let solution = observations.solve()?;
    let mut sheet = Sheet::new(text!("calibrate.fit_title"));
    let names = |columns: &[Variable]| -> Vec<String> {
        columns.iter().map(|column| column.name.clone()).collect()
    };
    let (matrix, intercepts) = (solution.matrix(), solution.intercepts());
    sheet.set("loads", names(&observations.loads));
    sheet.set("counts", names(&observations.counts));
    sheet.set("matrix", &matrix);
    sheet.set("intercepts", &intercepts);
    let loads = observations.loads.iter().enumerate();
    let mut table = Table::of(text!("calibrate.matrix_with_intercept"), loads)
        .column(text!("calibrate.load"), |(_, load)| heading(load));
    for (at, counts) in observations.counts.iter().enumerate() {
        table = table.column((&counts.name).into(), |(row, _)| {
            coefficient(matrix[row][at])
        });
    }
    sheet.table(table.column(text!("calibrate.intercept"), |(row, _)| {
        coefficient(intercepts[row])
    }));
    let quality =
        |(load, fit): (_, &Fit)| Quality::new(load, fit.residuals.iter().map(|it| -it).collect());
    let qualities = Vec::from_iter(observations.loads.iter().zip(&solution.fits).map(quality));
    let idle = observations.idle_channels();
    if !idle.is_empty() {
        sheet.warn(text!("calibrate.idle_channels", channels = idle.join(", ")));
    }
    if solution.fits.iter().any(|fit| fit.freedom == 0) {
        sheet.warn(text!("calibrate.no_freedom"));
    }
    show_quality(&mut sheet, observations, &qualities, false);
    Ok(sheet)
}

pub fn certificate(calibration: &Calibration) -> Result<Sheet> {
    let mut sheet = Sheet::new(text!("calibrate.certificate"));
    if calibration.simulated {
        sheet.warn(text!("calibrate.simulated"));
    }
    sheet.fact(text!("calibrate.instrument"), &calibration.name);
    sheet.fact(text!("calibrate.date"), calibration.date.to_string());
    sheet.fact(text!("calibrate.device"), device_of(calibration));
    sheet.set("name", &calibration.name);
    sheet.set("date", calibration.date);
    sheet.set("device", &calibration.device);
    sheet.set("simulated", calibration.simulated);
    sheet.set("axes", &calibration.axes);
    sheet.set("zero", &calibration.zero);
    let names = AXES.iter().map(|(name, _)| *name);
    let left: Vec<&str> = names
        .filter(|name| !calibration.axes.contains_key(*name))
        .collect();
    if !left.is_empty() {
        sheet.note(text!("calibration.in_counts", axes = left.join(", ")));
    }
    if let Some(old) = calibration.age_warning(chrono::Local::now().date_naive()) {
        sheet.warn(old);
    }
    show_conversion(&mut sheet, calibration);
    show_uncertainty(&mut sheet, calibration);
    if let Some(observations) = Observations::kept_in(calibration) {
        let qualities = observations.read_back(calibration)?;
        let mut stated = calibration
            .axes
            .values()
            .filter_map(|axis| axis.uncertainty);
        if stated.any(|uncertainty| uncertainty.floor == 0.0) {
            sheet.warn(text!("calibrate.no_freedom"));
        }
        show_quality(&mut sheet, &observations, &qualities, calibration.simulated);
    }
    sheet.paragraph(text!("calibrate.signature"));
    Ok(sheet)
}

pub(super) fn device_of(calibration: &Calibration) -> Text {
    let device = calibration.device.as_ref();
    device.map_or_else(|| text!("calibrate.any_device"), Text::from)
}

fn coefficient(value: f64) -> Text {
    Text::significant(value, 6)
}

fn heading(load: &Variable) -> Text {
    Channel::new(&load.name, &load.unit).heading()
}

fn show_conversion(sheet: &mut Sheet, calibration: &Calibration) {
    let rows = || (calibration.calibrated()).filter(|(_, _, axis)| !axis.per_count.is_empty());
    let mut columns: Vec<&String> = rows().flat_map(|row| row.2.per_count.keys()).collect();
    columns.sort_by_key(|name| (AXES.iter().position(|axis| axis.0 == *name), *name));
    columns.dedup();
    let factor =
        |axis: &calibration::Axis, name: &String| axis.per_count.get(name).copied().unwrap_or(0.0);
    let mut table = Table::of(text!("calibrate.matrix"), rows())
        .column(text!("calibrate.load"), |(name, unit, _)| {
            unit.heading(name)
        });
    for &name in &columns {
        table = table.column(name.into(), |(.., axis)| coefficient(factor(axis, name)));
    }
    let row = |axis| Vec::from_iter(columns.iter().map(|name| factor(axis, name)));
    let matrix = Vec::from_iter(rows().map(|(.., axis)| row(axis)));
    if !matrix.is_empty() {
        sheet.set("matrix", matrix);
        sheet.table(table);
    }
    for (name, unit, axis) in calibration.calibrated() {
        let table = Table::of(text!("calibrate.table", axis = name), &axis.table)
            .column(text!("calibrate.above_zero"), |point| Text::from(point[0]))
            .column(unit.heading(name), |point| Text::from(point[1]));
        sheet.table_unless_empty(table);
    }
}

fn show_uncertainty(sheet: &mut Sheet, calibration: &Calibration) {
    let names = calibration.calibrated().map(|(name, ..)| name);
    (names.filter_map(|it| calibration.uncertainty_warning(it))).for_each(|it| sheet.warn(it));
    let expanded = |standard: f64| Text::significant(student_95(f64::INFINITY) * standard, 2);
    let zero = |name: &str| calibration.zero.get(name).copied().map(Text::from);
    let relative = |axis: &calibration::Axis| Some(expanded(100.0 * axis.uncertainty?.relative));
    let floor = |axis: &calibration::Axis| Some(expanded(axis.uncertainty?.floor));
    let table = Table::of(text!("calibrate.uncertainty"), calibration.calibrated())
        .column(text!("calibrate.input.axis"), |it| it.1.heading(it.0))
        .column(text!("calibrate.zero"), |(name, ..)| zero(name))
        .column(text!("calibrate.range"), |it| it.2.range.map(Text::from))
        .column(text!("calibrate.relative"), |(.., axis)| relative(axis))
        .column(text!("calibrate.floor"), |(.., axis)| floor(axis));
    sheet.table(table);
}

fn show_quality(
    sheet: &mut Sheet,
    observations: &Observations,
    qualities: &[Quality],
    simulated: bool,
) {
    sheet.set("quality", qualities);
    let percent = |value: f64| Text::fixed(value, 3);
    let table = Table::of(text!("calibrate.quality"), qualities)
        .column(text!("calibrate.load"), |it| {
            Channel::new(&it.name, &it.unit).heading()
        })
        .column(text!("calibrate.full_scale"), |it| it.full_scale)
        .column(text!("calibrate.nonlinearity"), |it| {
            percent(it.nonlinearity_percent)
        })
        .column(text!("calibrate.hysteresis"), |it| {
            it.hysteresis_percent.map(percent)
        })
        .column(text!("calibrate.max_residual"), |it| {
            percent(it.max_residual_percent)
        });
    let mut plots = Vec::new();
    for (number, (quality, load)) in (1..).zip(qualities.iter().zip(&observations.loads)) {
        let errors = (quality.residuals.iter()).map(|error| 100.0 * error / quality.full_scale);
        let points: Vec<(f64, f64)> = load.values.iter().copied().zip(errors).collect();
        let worst = (points.iter().zip(&observations.rows))
            .max_by(|a, b| a.0.1.abs().total_cmp(&b.0.1.abs()));
        if let Some((point, row)) = worst.filter(|(it, _)| it.1.abs() > DOUBTFUL_RESIDUAL) {
            sheet.warn(text!(
                "calibrate.doubtful",
                axis = &load.name,
                row = *row,
                percent = Text::significant(point.1.abs(), 2)
            ));
        }
        let mut plot = Plot::new(
            format!("residuals-{number}"),
            text!("calibrate.residuals", axis = &load.name),
            Axis::linear(heading(load)),
            Axis::linear(Unit::Percent.heading(text!("calibrate.error"))),
        );
        plot.draw(Mark::Level(0.0), 1);
        plot.draw(Mark::Points(points), 0);
        plot.small = true;
        plot.stamp_if_simulated(simulated);
        plots.push(plot);
    }
    sheet.table(table);
    plots.into_iter().for_each(|plot| sheet.plot(plot));
    sheet.table(points_table(observations, qualities));
}

fn points_table(observations: &Observations, qualities: &[Quality]) -> Table {
    let mut table = Table::of(text!("calibrate.points"), 0..observations.rows.len())
        .column(text!("form.row_number"), |at| observations.rows[at]);
    for load in &observations.loads {
        table = table.column(heading(load), |at| load.values[at]);
    }
    for quality in qualities {
        let decimals = 4 - quality.full_scale.log10().floor().clamp(-9.0, 4.0) as i32;
        let error = |at: usize| Text::fixed(quality.residuals[at], decimals);
        table = table.column(format!("Δ{}", quality.name).into(), error);
    }
    table.into()
}
