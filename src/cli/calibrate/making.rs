//! The commands that take known loads: `calibrate weights`, `fit` and `check`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Map, Value, json};

use super::{calibrations, keep};
use crate::analysis::source::{SourceOptions, TraceSource};
use crate::app::calibrations::from_weights;
use crate::calibrating::{self, Loading, Observations, Particulars, Weights, certificate};
use crate::cli::Context;
use crate::cli::analysis::OutputArgs;
use crate::cli::files::find_calibration;
use crate::fit::Variable;
use crate::import::{self, TimeOptions};
use crate::message::{Error, Result};
use crate::store::View;

#[derive(Args)]
pub struct FromWeights {
    /// An axis, a recording's id or a file, and the total load at each step up, such as
    /// --load Py 3 "5; 10; 15 kg". Repeat it for every axis that is needed
    #[arg(long, required = true, num_args = 3, allow_hyphen_values = true,
        value_names = ["AXIS", "SOURCE", "WEIGHTS"])]
    load: Vec<String>,
    /// Show the certificate without saving the calibration
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    particulars: ParticularsArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    loading: LoadingArgs,
}

#[derive(Args)]
pub struct FromTable {
    #[arg(value_name = "TABLE")]
    file: PathBuf,
    /// The columns of known loads
    #[arg(long, required = true, value_delimiter = ',', value_name = "A,B")]
    loads: Vec<String>,
    /// The columns of counts
    #[arg(long, required = true, value_delimiter = ',', value_name = "X,Y")]
    counts: Vec<String>,
    /// Save the result as this bench's calibration
    #[arg(long)]
    save: bool,
    /// The axis of each load [default: the columns' names]
    #[arg(long, value_delimiter = ',', value_name = "Px,Py", requires = "save")]
    axes: Vec<String>,
    /// The unit of each load, or one for all [default: from the headings]
    #[arg(long, value_delimiter = ',', value_name = "UNIT", requires = "save")]
    units: Vec<String>,
    #[command(flatten)]
    particulars: ParticularsArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    table: import::Options,
}

#[derive(Args)]
pub struct Check {
    /// The axis, a recording's id or a file, and the weight, such as --load Py 7 "10 kg"
    #[arg(long, required = true, num_args = 3, allow_hyphen_values = true,
        action = clap::ArgAction::Set, value_names = ["AXIS", "SOURCE", "WEIGHT"])]
    load: Vec<String>,
    /// The calibration to check [default: the one in use for the recording's device]
    #[arg(long, value_name = "FILE")]
    calibration: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    loading: LoadingArgs,
}

#[derive(Args)]
#[command(about = None, long_about = None)]
struct LoadingArgs {
    /// The arm of weights that load M
    #[arg(long, value_name = "MM")]
    arm: Option<String>,
    /// Where a single weight on that arm also pulls, such as +Py or -Pz [default: a pure couple]
    #[arg(
        long,
        value_name = "AXIS",
        allow_hyphen_values = true,
        requires = "arm"
    )]
    arm_force: Option<String>,
    #[command(flatten)]
    time: TimeOptions,
    #[command(flatten)]
    table: import::Options,
}

#[derive(Args)]
#[command(about = None, long_about = None)]
struct ParticularsArgs {
    /// The instrument's name on the certificate
    #[arg(long)]
    name: Option<String>,
    /// The device that it is for, as recordings name it [default: that of the recordings, or any]
    #[arg(long)]
    device: Option<String>,
    /// The rated load, beyond which an overload is flagged, in N or N·m; may be repeated
    #[arg(long, value_name = "AXIS=LOAD")]
    range: Vec<String>,
    /// How far the true loads may be from the stated ones [default: 0.5]
    #[arg(long, value_name = "PERCENT")]
    tolerance: Option<String>,
    /// Make a piecewise-linear table for each axis instead of the matrix
    #[arg(long)]
    piecewise: bool,
}

impl FromWeights {
    pub fn run(self, context: &Context) -> Result<()> {
        check_output(&self.output, sources(&self.load))?;
        let particulars = self.particulars.read()?;
        let read = |load| self.loading.read(context, load, particulars.piecewise);
        let loadings: Vec<Loading> = self.load.chunks(3).map(read).collect::<Result<_>>()?;
        let (calibration, mut sheet) = from_weights(&loadings, &particulars)?;
        if !self.dry_run {
            keep(context, &calibration, &mut sheet)?;
        }
        self.output.deliver(context, &sheet)
    }
}

impl FromTable {
    pub fn run(self, context: &Context) -> Result<()> {
        check_output(&self.output, [&*self.file])?;
        let mut particulars = self.particulars.read()?;
        if particulars.piecewise && !self.save {
            return Err(fault!("calibrate.piecewise_needs_save").bad_usage());
        }
        let table = import::read_path(&self.file, &self.table)?;
        let columns = |names: &[String]| -> Result<Vec<Variable>> {
            let found = table.numbers(names).map_err(|it| it.within(&*self.file))?;
            let columns = found.into_iter();
            Ok(columns
                .map(|(it, values)| Variable::new(it.name, it.unit, values))
                .collect())
        };
        let mut loads = columns(&[&self.loads[..], &self.counts].concat())?;
        let rows = loads.first().map_or(0, |first| first.values.len());
        let observations = Observations {
            counts: loads.split_off(self.loads.len()),
            loads,
            rows: table.lines[..rows]
                .iter()
                .map(|&line| line as usize)
                .collect(),
        };
        let mut sheet = calibrating::fit_report(&observations)?;
        if self.save {
            particulars.simulated = table.simulated;
            let on_axes = observations.on_axes(&self.axes, &self.units)?;
            let calibration = on_axes.calibration(&particulars)?;
            sheet = certificate(&calibration)?;
            keep(context, &calibration, &mut sheet)?;
        }
        table.remarks.tell(&mut sheet);
        self.output.deliver(context, &sheet)
    }
}

impl Check {
    pub fn run(self, context: &Context) -> Result<()> {
        check_output(&self.output, sources(&self.load))?;
        let chosen = (self.calibration.as_ref()).map(|name| find_calibration(context, name));
        let loading = self.loading.read(context, &self.load, false)?;
        let sheet = calibrating::check(&loading, chosen.transpose()?, &calibrations(context)?)?;
        self.output.deliver(context, &sheet)?;
        match sheet.data["holds"] == true {
            true => Ok(()),
            false => Err(fault!("calibrate.check.fails")),
        }
    }
}

impl LoadingArgs {
    fn read(&self, context: &Context, load: &[String], allow_curved: bool) -> Result<Loading> {
        let [axis, source, typed] = load else {
            unreachable!("clap takes three values");
        };
        // The unit is whatever follows the last digit.
        let weights = typed.trim_end_matches(|sign: char| !sign.is_ascii_digit());
        let fields = json!({
            "axis": axis, "weights": weights, "unit": typed[weights.len()..].trim(),
            "arm_mm": self.arm, "arm_force": self.arm_force,
        });
        let weights =
            Weights::new(&fields).map_err(|it| it.within(format!("{axis} {typed}")).bad_usage())?;
        let options = SourceOptions {
            table: self.table.clone(),
            time: self.time.clone(),
            view: View::Raw,
        };
        let source = TraceSource::open(Path::new(source), || context.data_folder(), options)?;
        Loading::read(source, weights, allow_curved)
    }
}

impl ParticularsArgs {
    fn read(&self) -> Result<Particulars> {
        let mut ranges = Map::new();
        for typed in &self.range {
            let parts = typed.split_once('=').filter(|parts| !parts.1.is_empty());
            let (axis, load) =
                parts.ok_or_else(|| fault!("calibrate.bad_range", typed).bad_usage())?;
            let (axis, _) = calibrating::axis_named(axis).map_err(Error::bad_usage)?;
            ranges.insert(axis.to_owned(), Value::from(load));
        }
        let fields = json!({
            "name": self.name, "tolerance_percent": self.tolerance,
            "ranges": ranges, "piecewise": self.piecewise,
        });
        Ok(Particulars {
            device: self.device.clone(),
            ..Particulars::new(&fields).map_err(Error::bad_usage)?
        })
    }
}

/// The recordings or files among the values of `--load`.
fn sources(load: &[String]) -> impl Iterator<Item = &Path> {
    load.iter().skip(1).step_by(3).map(Path::new)
}

/// A report that cannot be saved must be refused before a calibration is put in use.
fn check_output<'a>(
    output: &OutputArgs,
    sources: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    output.check_report_name()?;
    sources
        .into_iter()
        .try_for_each(|source| output.spare(source))
}
