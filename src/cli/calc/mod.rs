//! `udm calc`: gathers a calculation's inputs, runs it and saves the sheet.

mod arguments;
mod listing;

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use serde_json::{Map, Value};

use super::Context;
use super::analysis::OutputArgs;
use crate::app::calculations::Layers;
use crate::engineering::{self, CALCULATIONS, Calculation, Observed, Sweep};
use crate::lab::{BenchFile, hiding};
use crate::message::{Result, Text};
use crate::sheet::set_at_path;
use crate::store::Store;
use crate::{import, report};
use arguments::Setting;

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.requires("name")), mut_arg("plot", |arg| arg.requires("name")))]
pub struct Calc {
    /// The calculation
    #[arg(value_parser = PossibleValuesParser::new(CALCULATIONS.iter().map(|known| known.name)))]
    name: Option<String>,
    /// Its inputs, as TOML or JSON
    file: Option<PathBuf>,
    /// Take the inputs of the book's task variant
    #[arg(long, value_name = "N", requires = "name")]
    variant: Option<usize>,
    /// Set one input: margin=0.15, segments.2.length_mm=80, "rows=[2, 1]"; KEY= clears it
    #[arg(long, value_name = "KEY=VALUE", value_parser = arguments::setting, requires = "name")]
    set: Vec<Setting>,
    /// Start from the example's inputs
    #[arg(long, requires = "name")]
    example: bool,
    /// List the inputs and results instead of calculating
    #[arg(long, requires = "name", conflicts_with_all = ["template", "sweep", "measured", "output", "plot"])]
    inputs: bool,
    /// Print a commented input file, filled in with the given inputs or else the example's
    #[arg(long, requires = "name", conflicts_with_all = ["sweep", "measured", "output", "plot"])]
    template: bool,
    /// Vary one input and plot the results, at 21 points unless told otherwise
    #[arg(long, value_name = "KEY=FROM:TO[:POINTS]", value_parser = arguments::sweep, requires = "name")]
    sweep: Option<Sweep>,
    /// Compare a measured value, with its 95 % uncertainty, with a result [default: the main one]
    #[arg(long, value_name = "[RESULT=]VALUE[+-U]", value_parser = arguments::measurement, requires = "name", allow_hyphen_values = true)]
    measured: Option<Observed>,
    #[command(flatten)]
    saving: OutputArgs,
}

impl Calc {
    pub fn run(&self, context: &Context) -> Result<()> {
        let Some(name) = &self.name else {
            return listing::calculations(context);
        };
        let calculation = engineering::find(name)?;
        if self.inputs {
            return listing::inputs(calculation, context);
        }
        let nothing_given =
            self.file.is_none() && self.variant.is_none() && self.set.is_empty() && !self.example;
        if self.template {
            let inputs = if nothing_given {
                calculation.example()
            } else {
                self.gather(calculation, Map::new())?
            };
            let title = calculation.title().render(context.lang);
            let body = report::commented_toml(&calculation.form(), &inputs, context.lang);
            return context.print(
                &format!("# {title}\n# udm calc {} FILE\n\n{body}", calculation.name),
                &inputs,
            );
        }
        if let Some(file) = &self.file {
            self.saving.spare(file)?;
        }
        let folder = context.data_folder()?;
        if let Ok(store) = Store::open_existing(&folder) {
            hiding::check_calculator(&store, calculation.name)?;
        }
        let constants = BenchFile::load(&folder)?.defaults_for(calculation);
        let given = self.gather(calculation, constants.clone())?;
        let mut sheet = calculation
            .study(&given, self.sweep.as_ref(), self.measured.as_ref())
            .inspect_err(|_| {
                if nothing_given {
                    context.say(&text!("calc.list.hint", name = calculation.name));
                }
            })?;
        if let Some(variant) = self.variant {
            sheet.title = text!("calc.variant_title", title = sheet.title, number = variant);
            sheet.set("variant", variant);
        }
        let from_bench: Vec<_> = constants
            .iter()
            .filter(|(key, value)| given[key] == **value)
            .map(|(key, _)| key)
            .collect();
        if !from_bench.is_empty() {
            context.say(&text!(
                "calc.from_bench",
                inputs = Text::join(from_bench, ", ")
            ));
        }
        self.saving.deliver(context, &sheet)
    }

    fn gather(&self, calculation: &Calculation, constants: Map<String, Value>) -> Result<Value> {
        let file = self.file.as_deref().map(import::read_document);
        let layers = Layers {
            constants,
            example: self.example,
            file: file.transpose()?,
            variant: self.variant,
        };
        let mut inputs = Value::Object(layers.merged(calculation)?);
        for Setting { path, value } in &self.set {
            set_at_path(&mut inputs, path, value.clone())?;
        }
        Ok(inputs)
    }
}
