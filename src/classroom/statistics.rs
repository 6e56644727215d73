//! Tells a bench that is off from a student who is: the first shifts everybody's deviation.

use std::collections::HashSet;
use std::sync::Arc;

use polars::prelude::{ChunkAgg, ChunkQuantile, ChunkVar, DataFrame, IdxCa, PolarsResult};
use serde::Serialize;

use super::row::{CrossCheck, Row};
use crate::lab::{Lab, Verdict};
use crate::message::Text;
use crate::quantity::student_95;
use crate::sheet::{Axis, Mark, Plot, Sheet, Table};

/// Fewer deviations than this say nothing about the bench.
const FEWEST: usize = 5;
/// A common shift under this many per cent is not worth a warning.
const NEGLIGIBLE_PERCENT: f64 = 5.0;
/// For normal scatter: the standard deviation in median absolute deviations, and the median's
/// standard error in the mean's.
const SIGMA_PER_MAD: f64 = 1.4826;
const MEDIAN_INEFFICIENCY: f64 = 1.2533;

/// The works of one lab on one bench. Simulated works are never pooled with real ones.
#[derive(Serialize)]
pub struct Statistics {
    lab: String,
    #[serde(skip)]
    declared: Arc<Lab>,
    bench: String,
    simulated: bool,
    works: usize,
    /// Those that have a measured value, and those of them that agree with the calculation.
    measured: usize,
    within: usize,
    mean_percent: Option<f64>,
    std_percent: Option<f64>,
    median_percent: Option<f64>,
    bench_is_off: bool,
    /// The scatter as the median absolute deviation gives it, which a few wild works do not move.
    #[serde(skip)]
    sigma: f64,
    /// The rows that have a deviation.
    #[serde(skip)]
    compared: Vec<usize>,
}

pub fn by_bench(frame: &DataFrame, rows: &[Row]) -> PolarsResult<Vec<Statistics>> {
    let mut numbered = frame.with_row_index("row".into(), None)?;
    numbered.with_column(super::column("judged", rows, Row::is_judged))?;
    // A team's work counts once.
    let mut seen = HashSet::new();
    let firsts = rows
        .iter()
        .map(|row| row.id.is_some_and(|id| seen.insert(id)))
        .collect();
    let begun = numbered.filter(&firsts)?;
    if begun.height() == 0 {
        return Ok(Vec::new());
    }
    let groups = begun
        .group_by_stable(["lab", "bench", "simulated"])?
        .groups()?;
    let of_group = |members: polars::prelude::Series| -> PolarsResult<_> {
        let members: &IdxCa = members.idx()?;
        Statistics::of(&begun.take(members)?, rows)
    };
    let members = groups.column("groups")?.list()?.series_iter().flatten();
    let mut all: Vec<Statistics> = members.map(of_group).collect::<PolarsResult<_>>()?;
    all.sort_by_key(|one| (one.declared.order(), one.bench.clone(), one.simulated));
    Ok(all)
}

impl Statistics {
    fn of(works: &DataFrame, rows: &[Row]) -> PolarsResult<Self> {
        let first = |name: &str| {
            PolarsResult::Ok(
                works
                    .column(name)?
                    .str()?
                    .get(0)
                    .unwrap_or_default()
                    .to_owned(),
            )
        };
        let has_deviation = works.column("deviation_percent")?.is_not_null();
        let compared = works.filter(&(&has_deviation & works.column("judged")?.bool()?))?;
        let deviations = compared.column("deviation_percent")?.f64()?;
        let (count, median) = (deviations.len(), deviations.median());
        let centre = median.unwrap_or(0.0);
        let distances: polars::prelude::Float64Chunked = deviations
            .iter()
            .map(|value| Some((value? - centre).abs()))
            .collect();
        let sigma = SIGMA_PER_MAD * distances.median().unwrap_or(0.0);
        let doubt =
            || student_95(count as f64 - 1.0) * MEDIAN_INEFFICIENCY * sigma / (count as f64).sqrt();
        let (lab, agreeing) = (first("lab")?, Verdict::Within.name());
        let verdicts = works.column("verdict")?.str()?.iter();
        let within = verdicts
            .filter(|verdict| *verdict == Some(&agreeing))
            .count();
        let any_row = works.column("row")?.idx()?.get(0).unwrap_or(0);
        let declared = rows[any_row as usize].lab.clone();
        // A dial's reading is set against a limit, and lying well under that is no fault.
        let has_dynamometer = (declared.measurements.iter()).any(|one| one.event().is_some());
        let matters = has_dynamometer || within * 2 <= count;
        Ok(Self {
            lab,
            declared,
            bench: first("bench")?,
            simulated: works.column("simulated")?.bool()?.any(),
            works: works.height(),
            measured: works.height() - works.column("measured")?.null_count(),
            within,
            mean_percent: deviations.mean(),
            std_percent: deviations.std(1),
            median_percent: median,
            bench_is_off: matters
                && count >= FEWEST
                && centre.abs() > doubt().max(NEGLIGIBLE_PERCENT),
            sigma,
            compared: compared
                .column("row")?
                .idx()?
                .iter()
                .flatten()
                .map(|row| row as usize)
                .collect(),
        })
    }

    /// How far from the median a deviation may lie before it stands apart.
    fn reach(&self) -> Option<f64> {
        (self.compared.len() >= FEWEST).then(|| (3.0 * self.sigma).max(NEGLIGIBLE_PERCENT))
    }

    fn label(&self) -> Text {
        let lab = self.declared.wording.short_title.clone();
        let bench = Some(Text::from(&self.bench)).filter(|_| !self.bench.is_empty());
        let parts = [
            Some(lab),
            bench,
            self.simulated.then(|| text!("data.simulated")),
        ];
        Text::join(parts.into_iter().flatten(), ", ")
    }

    fn plot(&self, number: usize, rows: &[Row]) -> Option<Plot> {
        let mut works: Vec<&Row> = self.compared.iter().map(|&row| &rows[row]).collect();
        works.sort_by_key(|row| (row.created, row.id));
        let (median, first, last) = (
            self.median_percent?,
            works.first()?.date()?,
            works.last()?.date()?,
        );
        let dates = if first == last {
            first
        } else {
            format!("{first} – {last}")
        };
        let (left, right) = (0.5, works.len() as f64 + 0.5);
        let x = Axis::linear(text!("group.plot.order", dates))
            .between(left, right)
            .counting();
        let mut plot = Plot::new(
            format!("deviations-{number}"),
            self.label(),
            x,
            Axis::linear(text!("group.column.deviation")),
        );

        plot.stamp = self.simulated.then(|| text!("data.simulated"));
        if let Some(reach) = self.reach() {
            plot.draw(
                Mark::Band(
                    [left, right]
                        .map(|x| (x, median - reach, median + reach))
                        .to_vec(),
                ),
                0,
            );
        }
        plot.draw_labelled(Mark::Level(0.0), 2, text!("group.plot.calculation"));
        plot.draw_labelled(
            Mark::Line(vec![(left, median), (right, median)]),
            0,
            text!("group.plot.median"),
        );
        let (mut usual, mut apart) = (Vec::new(), Vec::new());
        for (row, place) in works.iter().zip(1..) {
            let is_apart = row
                .findings
                .iter()
                .any(|finding| matches!(finding, CrossCheck::Outlier));
            if is_apart { &mut apart } else { &mut usual }
                .push((f64::from(place), row.deviation()?));
        }
        plot.draw(Mark::Points(usual), 0);
        if !apart.is_empty() {
            plot.draw_labelled(Mark::Points(apart), 1, text!("group.flag.outlier"));
        }
        Some(plot)
    }
}

pub fn mark_outliers(statistics: &[Statistics], rows: &mut [Row]) {
    let mut apart = HashSet::new();
    for one in statistics {
        let Some((median, reach)) = one.median_percent.zip(one.reach()) else {
            continue;
        };
        let is_far = |row: &&Row| {
            row.deviation()
                .is_some_and(|it| (it - median).abs() > reach)
        };
        let compared = one.compared.iter().map(|&row| &rows[row]);
        apart.extend(compared.filter(is_far).map(|row| row.id));
    }
    // Each of a team has a row for its one work.
    for row in rows.iter_mut().filter(|row| apart.contains(&row.id)) {
        row.findings.push(CrossCheck::Outlier);
    }
}

pub fn table(statistics: &[Statistics]) -> Table {
    let fixed = |percent: Option<f64>| Some(Text::fixed(percent?, 1));
    Table::of(text!("group.statistics.caption"), statistics)
        .column(text!("group.statistics.of"), |it| it.label())
        .column(text!("group.statistics.works"), |it| it.works)
        .column(text!("group.statistics.measured"), |it| it.measured)
        .column(text!("group.statistics.within"), |it| it.within)
        .column(text!("group.statistics.median"), |it| {
            fixed(it.median_percent)
        })
        .column(text!("group.statistics.mean"), |it| fixed(it.mean_percent))
        .column(text!("group.statistics.std"), |it| fixed(it.std_percent))
        .into()
}

pub fn show(statistics: &[Statistics], rows: &[Row], sheet: &mut Sheet) {
    if statistics.is_empty() {
        return;
    }
    for one in statistics.iter().filter(|one| one.bench_is_off) {
        let median = Text::fixed(one.median_percent.unwrap_or(0.0), 1);
        sheet.warn(text!(
            "group.bench_is_off",
            of = one.label(),
            count = one.compared.len(),
            median
        ));
    }
    sheet.table(table(statistics));
    let plotted = statistics
        .iter()
        .zip(1..)
        .filter(|(one, _)| one.compared.len() > 1);
    let plots: Vec<Plot> = plotted
        .filter_map(|(one, number)| one.plot(number, rows))
        .collect();
    if !plots.is_empty() {
        sheet.paragraph(text!("group.plot.how_to_read"));
    }
    plots.into_iter().for_each(|plot| sheet.plot(plot));
}
