//! Fitting a law to the columns of a table.

use crate::analysis::{fit_sheet, table_points};
use crate::fit::{self, Fit, Method};
use crate::import::Table;
use crate::message::Result;
use crate::sheet::Sheet;

#[derive(Clone, Copy)]
pub enum Law {
    Power(Method),
    Polynomial { degree: usize },
}

pub fn solve(table: &Table, y: &str, factors: &[String], law: Law) -> Result<Fit> {
    let points = table_points(table, y, factors)?;
    match law {
        Law::Power(method) => fit::power(&points, method),
        Law::Polynomial { degree } => fit::polynomial(&points, degree),
    }
}

/// The fit with its predictions `at` some factors, and what the reader had to say of the table.
pub fn sheet(fit: &Fit, table: &Table, name: &str, at: &[Vec<f64>]) -> Result<Sheet> {
    let mut sheet = fit_sheet(fit, name, at, table.simulated)?;
    table.remarks.tell(&mut sheet);
    Ok(sheet)
}
