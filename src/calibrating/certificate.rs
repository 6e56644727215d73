//! A calibration as people read it: the certificate, and the report of a table's fit.

use super::observations::Observations;
use super::quality::Quality;
use crate::calibration::Calibration;
use crate::message::{Digits, Result, Text};
use crate::quantity::{Unit, student_95};
use crate::sheet::{Axis, Cell, Mark, Plot, Sheet, Table};
use crate::trace::{AXES, Channel};

/// Percent of full scale. Residuals above it are more likely a slip of the hand than the instrument.
const DOUBTFUL_RESIDUAL: f64 = 2.0;

/// The fit of a table in its own names and units.
pub fn fit_report(observations: &Observations) -> Result<Sheet> {
    let solution = observations.solve()?;
    let mut sheet = Sheet::new(text!("calibrate.fit_title"));
    let names = |columns: &[crate::fit::Variable]| -> Vec<String> {
        columns.iter().map(|column| column.name.clone()).collect()
    };
    let (matrix, intercepts) = (solution.matrix(), solution.intercepts());
    sheet.set("loads", names(&observations.loads));
    sheet.set("counts", names(&observations.counts));
    sheet.set("matrix", &matrix);
    sheet.set("intercepts", &intercepts);
    let headings = (observations.counts.iter()).map(|counts| Text::from(&counts.name));
    let mut table = Table::new(
        text!("calibrate.matrix_with_intercept"),
        ([text!("calibrate.load")].into_iter().chain(headings))
            .chain([text!("calibrate.intercept")]),
    );
    let mut qualities = Vec::new();
    for (place, (load, fit)) in observations.loads.iter().zip(&solution.fits).enumerate() {
        let cells = matrix[place].iter().chain([&intercepts[place]]);
        let heading = Channel::new(&load.name, &load.unit).heading();
        table.row([heading.into()].into_iter().chain(cells.map(coefficient)));
        let errors = fit.residuals.iter().map(|residual| -residual);
        qualities.push(Quality::new(load, errors.collect()));
    }
    sheet.table(table);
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

fn coefficient(value: &f64) -> Cell {
    Cell::Number(*value, Digits::Significant(6))
}

fn show_conversion(sheet: &mut Sheet, calibration: &Calibration) {
    let rows = || (calibration.calibrated()).filter(|(_, _, axis)| !axis.per_count.is_empty());
    let mut columns: Vec<&String> = rows().flat_map(|row| row.2.per_count.keys()).collect();
    columns.sort_by_key(|name| (AXES.iter().position(|axis| axis.0 == *name), *name));
    columns.dedup();
    let headings = columns.iter().map(|name| Text::from(*name));
    let mut table = Table::new(
        text!("calibrate.matrix"),
        [text!("calibrate.load")].into_iter().chain(headings),
    );
    let mut matrix: Vec<Vec<f64>> = Vec::new();
    for (name, unit, axis) in rows() {
        let cell = |column: &&String| axis.per_count.get(*column).copied().unwrap_or(0.0);
        let row: Vec<f64> = columns.iter().map(cell).collect();
        table.row(([unit.heading(name).into()].into_iter()).chain(row.iter().map(coefficient)));
        matrix.push(row);
    }
    if !matrix.is_empty() {
        sheet.set("matrix", matrix);
        sheet.table(table);
    }
    for (name, unit, axis) in calibration.calibrated() {
        let headings = [text!("calibrate.above_zero"), unit.heading(name)];
        let mut table = Table::new(text!("calibrate.table", axis = name), headings);
        for point in &axis.table {
            table.row(point.map(|value| Cell::Number(value, Digits::AtMost(6))));
        }
        if !table.rows.is_empty() {
            sheet.table(table);
        }
    }
}

fn show_uncertainty(sheet: &mut Sheet, calibration: &Calibration) {
    let headings = [
        text!("calibrate.input.axis"),
        text!("calibrate.zero"),
        text!("calibrate.range"),
        text!("calibrate.relative"),
        text!("calibrate.floor"),
    ];
    let mut table = Table::new(text!("calibrate.uncertainty"), headings);
    let expanded = |standard: f64| Text::significant(student_95(f64::INFINITY) * standard, 2);
    for (name, unit, axis) in calibration.calibrated() {
        let (zero, stated) = (calibration.zero.get(name), axis.uncertainty);
        table.row([
            unit.heading(name).into(),
            zero.map(|zero| Text::from(*zero)).into(),
            axis.range.map(Text::from).into(),
            stated.map(|it| expanded(100.0 * it.relative)).into(),
            stated.map(|it| expanded(it.floor)).into(),
        ]);
        if let Some(warning) = calibration.uncertainty_warning(name) {
            sheet.warn(warning);
        }
    }
    sheet.table(table);
}

fn show_quality(
    sheet: &mut Sheet,
    observations: &Observations,
    qualities: &[Quality],
    simulated: bool,
) {
    sheet.set("quality", qualities);
    let headings = [
        text!("calibrate.load"),
        text!("calibrate.full_scale"),
        text!("calibrate.nonlinearity"),
        text!("calibrate.hysteresis"),
        text!("calibrate.max_residual"),
    ];
    let mut table = Table::new(text!("calibrate.quality"), headings);
    let percent = |value: f64| Cell::Number(value, Digits::Decimals(3));
    let mut plots = Vec::new();
    for (number, (quality, load)) in (1..).zip(qualities.iter().zip(&observations.loads)) {
        let heading = Channel::new(&load.name, &load.unit).heading();
        table.row([
            heading.clone().into(),
            quality.full_scale.into(),
            percent(quality.nonlinearity_percent),
            quality.hysteresis_percent.map(percent).into(),
            percent(quality.max_residual_percent),
        ]);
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
            Axis::linear(heading),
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
    let loads = &observations.loads;
    let applied = (loads.iter()).map(|load| Channel::new(&load.name, &load.unit).heading());
    let errors = (loads.iter()).map(|load| Text::from(format!("Δ{}", load.name)));
    let headings = [text!("form.row_number")].into_iter().chain(applied);
    let mut table = Table::new(text!("calibrate.points"), headings.chain(errors));
    for (point, row) in observations.rows.iter().enumerate() {
        let applied = loads.iter().map(|load| load.values[point].into());
        let errors = qualities.iter().map(|quality| {
            let decimals = 4 - quality.full_scale.log10().floor().clamp(-9.0, 4.0) as i32;
            Cell::Number(quality.residuals[point], Digits::Decimals(decimals))
        });
        table.row([(*row).into()].into_iter().chain(applied).chain(errors));
    }
    table
}
