//! Turns observations of the dynamometer's axes into a calibration.

use super::observations::Observations;
use super::particulars::Particulars;
use super::quality::{Quality, levels};
use crate::calibration::{Axis, Calibration, Points, interpolate, load_unit};
use crate::fit::Variable;
use crate::message::{Result, Text};
use crate::quantity::Unit;
use crate::trace::{AXES, Channel, find_channel};

/// Percent of full scale. No working dynamometer misreads its own calibration loads by this much.
const HOPELESS_RESIDUAL: f64 = 20.0;

/// One of Px, Py, Pz and M with its unit, however it is typed.
pub fn axis_named(typed: &str) -> Result<(&'static str, Unit)> {
    let axis = find_channel(&Channel::raw_axes(), typed);
    let axis = axis.map_err(|_| fault!("calibrate.not_axis", typed))?;
    Ok(AXES[axis])
}

/// The axis that a column is headed with. A column with no heading goes by its number, which says
/// nothing of its axis.
fn axis_of(column: &Variable) -> Result<(&'static str, Unit)> {
    match column.name.parse::<usize>() {
        Ok(_) => Err(fault!("calibrate.not_axis", typed = &column.name)),
        Err(_) => axis_named(&column.name),
    }
}

impl Observations {
    /// Renames a table's columns after the axes that they belong to, in N and N·m. Each load is
    /// paired with the count column of the same axis, or else with the one in the same place.
    pub fn on_axes(&self, axes: &[String], units: &[String]) -> Result<Self> {
        let size = self.loads.len();
        if self.counts.len() != size || axes.len() > size || units.len() > size {
            return Err(fault!("calibrate.unpaired"));
        }
        // All three forces in a table's first columns are in the usual order, as in a recording.
        let is_usual_order = self.loads.len() >= 3
            && (self.loads.iter().zip(1..)).all(|(load, number)| load.name.parse() == Ok(number));
        let mut renamed = self.clone();
        for (place, load) in self.loads.iter().enumerate() {
            let (axis, target) = axes
                .get(place)
                .or(is_usual_order.then_some(&load.name))
                .map_or_else(|| axis_of(load), |typed| axis_named(typed))
                .map_err(|error| fault!("calibrate.name_axes", cause = error.text()))?;
            if renamed.loads[..place].iter().any(|done| done.name == axis) {
                return Err(fault!("calibrate.axis_twice", axis));
            }
            let unit = units.get(place).or(units.last()).unwrap_or(&load.unit);
            let factor = super::weights::factor(unit, target)
                .ok_or_else(|| fault!("calibrate.name_units", column = &load.name, axis))?;
            let values = load.values.iter().map(|value| value * factor);
            renamed.loads[place] = Variable::new(axis, target.symbol(), values.collect());
            let is_own = |counts: &&Variable| axis_of(counts).is_ok_and(|(named, _)| named == axis);
            let own = self.counts.iter().find(is_own);
            renamed.counts[place] = Variable {
                name: axis.to_owned(),
                ..own.unwrap_or(&self.counts[place]).clone()
            };
        }
        renamed.check_pairing()?;
        Ok(renamed)
    }

    /// Count columns listed in another order than the loads would calibrate the wrong channels.
    fn check_pairing(&self) -> Result<()> {
        let matrix = self.solve()?.matrix();
        for (place, row) in matrix.iter().enumerate() {
            let effect = |at: usize| row[at].abs() * super::observations::swing(&self.counts[at]);
            if let Some(stronger) = (0..row.len()).find(|&at| effect(at) > 2.0 * effect(place)) {
                let axis = &self.loads[place].name;
                return Err(fault!("calibrate.misordered", axis, place = stronger + 1));
            }
        }
        Ok(())
    }

    /// The calibration, from loads in N and N·m and as many count columns, named after their axes.
    pub fn calibration(&self, particulars: &Particulars) -> Result<Calibration> {
        let mut calibration = particulars.blank();
        let raw_unit = |counts: &Variable| load_unit(&Channel::new("", &counts.unit));
        calibration.raw_unit =
            (self.counts.iter().find_map(raw_unit)).map(|unit| unit.symbol().to_owned());
        let (mut axes, zero) = match particulars.piecewise {
            true => self.tables()?,
            false => self.matrix_rows()?,
        };
        let names = || self.loads.iter().map(|load| load.name.clone());
        calibration.zero = names().zip(zero).collect();
        calibration.axes = names().zip(axes.clone()).collect();
        let qualities = self.read_back(&calibration)?;
        for ((axis, load), quality) in axes.iter_mut().zip(&self.loads).zip(qualities) {
            if quality.max_residual_percent > HOPELESS_RESIDUAL {
                let percent = Text::significant(quality.max_residual_percent, 2);
                let axis = &load.name;
                return Err(fault!("calibrate.hopeless", axis, percent));
            }
            let parameters = axis.table.len().max(axis.per_count.len() + 1);
            let tolerance = particulars.tolerance_percent / 100.0;
            axis.uncertainty = Some(quality.uncertainty(&load.values, parameters, tolerance));
            axis.range = particulars.ranges.get(&load.name).copied();
        }
        calibration.axes = names().zip(axes).collect();
        let columns = |columns: &[Variable]| {
            let values = columns.iter().map(|column| column.values.clone());
            names().zip(values).collect()
        };
        calibration.points = Some(Points {
            loads: columns(&self.loads),
            counts: columns(&self.counts),
        });
        Ok(calibration)
    }

    /// The points that a calibration keeps.
    pub(super) fn kept_in(calibration: &Calibration) -> Option<Self> {
        let points = calibration.points.as_ref()?;
        let (mut loads, mut counts) = (Vec::new(), Vec::new());
        for (axis, unit, _) in calibration.calibrated() {
            let applied = points.loads.get(axis)?.clone();
            loads.push(Variable::new(axis, unit.symbol(), applied));
            counts.push(Variable::new(axis, "", points.counts.get(axis)?.clone()));
        }
        let rows = (1..=loads.first()?.values.len()).collect();
        Some(Self {
            loads,
            counts,
            rows,
        })
    }

    /// Reads the counts through the very code that recordings go through.
    pub(super) fn read_back(&self, calibration: &Calibration) -> Result<Vec<Quality>> {
        let channel = |counts: &Variable| Channel::new(&counts.name, "");
        let channels: Vec<Channel> = self.counts.iter().map(channel).collect();
        let converter = calibration.converter(&channels, None)?;
        let mut residuals = vec![Vec::new(); self.loads.len()];
        for point in 0..self.rows.len() {
            let mut scan: Vec<f64> = (self.counts.iter())
                .map(|counts| counts.values[point])
                .collect();
            converter.apply_scan(&mut scan);
            for ((column, load), reading) in residuals.iter_mut().zip(&self.loads).zip(scan) {
                column.push(reading - load.values[point]);
            }
        }
        let axes = self.loads.iter().zip(residuals);
        Ok(axes.map(|(load, all)| Quality::new(load, all)).collect())
    }

    fn matrix_rows(&self) -> Result<(Vec<Axis>, Vec<f64>)> {
        let solution = self.solve()?;
        let axis = |row: Vec<f64>| Axis {
            per_count: (self.counts.iter().map(|counts| counts.name.clone()))
                .zip(row)
                .collect(),
            ..Axis::default()
        };
        let zero = solution
            .zero()
            .ok_or_else(|| fault!("calibrate.singular"))?;
        Ok((solution.matrix().into_iter().map(axis).collect(), zero))
    }

    fn tables(&self) -> Result<(Vec<Axis>, Vec<f64>)> {
        self.check()?;
        let table = |(load, counts): (&Variable, &Variable)| {
            // A table knows no cross-talk, so it takes the points with the fewest other axes loaded.
            let others = |point: usize| {
                let loaded = self.loads.iter().filter(|it| it.values[point] != 0.0);
                loaded.filter(|other| other.name != load.name).count()
            };
            let all = 0..self.rows.len();
            let is_loaded = |point: &usize| load.values[*point] != 0.0;
            let fewest = all.clone().filter(is_loaded).map(others).min();
            let is_taken = |point: &usize| match is_loaded(point) {
                true => Some(others(*point)) == fewest,
                false => others(*point) == 0,
            };
            let levels = levels(&load.values, all.filter(is_taken));
            let points = levels
                .iter()
                .map(|level| [level.mean_of(&counts.values), level.load]);
            table_axis(points.collect())
                .ok_or_else(|| fault!("calibrate.not_monotonic", axis = &load.name))
        };
        self.loads.iter().zip(&self.counts).map(table).collect()
    }
}

/// An axis and its zero from `[counts, load]` points, if the load only rises or only falls.
pub(super) fn table_axis(mut table: Vec<[f64; 2]>) -> Option<(Axis, f64)> {
    table.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut inverse: Vec<[f64; 2]> = table.iter().map(|&[counts, load]| [load, counts]).collect();
    if inverse.first()?[0] > inverse.last()?[0] {
        inverse.reverse();
    }
    let rises = |points: &[[f64; 2]]| points.is_sorted_by(|low, high| low[0] < high[0]);
    let zero = interpolate(&inverse, 0.0);
    if !(rises(&table) && rises(&inverse) && zero.is_finite()) {
        return None;
    }
    table.iter_mut().for_each(|point| point[0] -= zero);
    let axis = Axis {
        table,
        ..Axis::default()
    };
    Some((axis, zero))
}
