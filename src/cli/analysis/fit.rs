//! `udm fit`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand};

use super::output::OutputArgs;
use crate::analysis::source::file_name;
use crate::app::fits::{self, Law};
use crate::cli::Context;
use crate::fit::Method;
use crate::import::{self, Table};
use crate::message::Result;
use crate::quantity::parse_number;

#[derive(Subcommand)]
pub enum Fit {
    /// Fit y = C·x1^a·x2^b·…
    Power {
        /// log: least squares on logarithms; nonlinear: on y itself; two-step: series by series
        #[arg(long, default_value = "log", value_parser =
            PossibleValuesParser::new(Method::ALL.map(Method::name))
                .map(|name| Method::from_name(&name).unwrap_or_default()))]
        method: Method,
        #[command(flatten)]
        common: Common,
    },
    /// Fit y = a0 + a1·x + a2·x² + …
    Poly {
        /// The highest power of x
        #[arg(long, default_value_t = 1, value_name = "N")]
        degree: usize,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(Args)]
pub struct Common {
    /// A CSV or other text table, or a workbook
    #[arg(value_name = "TABLE")]
    file: PathBuf,
    /// The column of the measured quantity
    #[arg(long, value_name = "COLUMN")]
    y: String,
    /// The columns of the factors, parted by commas
    #[arg(long, value_name = "COLUMNS", required = true)]
    x: Vec<String>,
    /// Predict y at these factors, as H=20,F=900 or 20,900; may be repeated
    #[arg(long, value_name = "POINT", allow_hyphen_values = true)]
    predict: Vec<String>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    table: import::Options,
}

impl Fit {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Power { method, common } => common.run(context, Law::Power(method)),
            Self::Poly { degree, common } => common.run(context, Law::Polynomial { degree }),
        }
    }
}

impl Common {
    fn run(&self, context: &Context, law: Law) -> Result<()> {
        self.output.spare(&self.file)?;
        let table = import::read_path(&self.file, &self.table)?;
        let name = file_name(&self.file);
        let factors: Vec<String> = self
            .x
            .iter()
            .flat_map(|list| columns(&table, list))
            .collect();
        let fit = fits::solve(&table, &self.y, &factors, law).map_err(|it| it.within(&name))?;
        let read = |typed: &String| point(typed, &table, &factors);
        let at = self.predict.iter().map(read).collect::<Result<Vec<_>>>()?;
        let sheet = fits::sheet(&fit, &table, &name, &at)?;
        self.output.deliver(context, &sheet)
    }
}

/// Splits a list at its commas, except those inside a heading such as `H, mm`.
fn columns(table: &Table, list: &str) -> Vec<String> {
    let pieces: Vec<&str> = list.split(',').collect();
    let mut names = Vec::new();
    let mut rest = &pieces[..];
    while !rest.is_empty() {
        let is_heading = |count: &usize| table.find(&rest[..*count].join(",")).is_ok();
        let count = (2..=rest.len().min(3)).rfind(is_heading).unwrap_or(1);
        names.push(rest[..count].join(",").trim().to_owned());
        rest = &rest[count..];
    }
    names
}

/// `H=20,F=900`, in any order, or `20,900`. With semicolons between the factors, or with
/// names, a comma inside a number is its decimal mark.
fn point(typed: &str, table: &Table, factors: &[String]) -> Result<Vec<f64>> {
    let mut parts: Vec<String> = Vec::new();
    let separator = if typed.contains(';') || factors.len() == 1 {
        ';'
    } else {
        ','
    };
    for piece in typed.split(separator) {
        match parts.last_mut() {
            Some(last) if last.contains('=') && !piece.contains('=') && separator == ',' => {
                *last = format!("{last},{piece}");
            }
            _ => parts.push(piece.to_owned()),
        }
    }
    let value_of = |(place, factor): (usize, &String)| {
        let column = table.find(factor).ok();
        let named = |part: &'_ String| {
            let (name, value) = part.split_once('=')?;
            (table.find(name).ok() == column).then(|| parse_number(value))?
        };
        match typed.contains('=') {
            true => parts.iter().find_map(named),
            false => parse_number(parts.get(place)?),
        }
    };
    let values: Option<Vec<f64>> = factors.iter().enumerate().map(value_of).collect();
    values
        .filter(|_| parts.len() == factors.len())
        .ok_or_else(|| {
            let example: Vec<String> = factors.iter().map(|name| format!("{name}=1.5")).collect();
            fault!("analysis.fit.bad_point", typed, example = example.join(",")).bad_usage()
        })
}
