//! `udm record`, `list`, `check`, `backup` and `merge`.

#[cfg(target_os = "linux")]
pub mod cable;
#[cfg(target_os = "linux")]
mod captures;
#[cfg(target_os = "linux")]
mod crashes;
#[cfg(target_os = "linux")]
mod daemon;
mod format_1;
#[cfg(target_os = "linux")]
mod recording;
#[cfg(target_os = "linux")]
mod upkeep;

use crate::support::Sandbox;

/// A recording's raw rows, each led by its time.
pub fn exported(sandbox: &Sandbox, id: impl ToString) -> Vec<Vec<f64>> {
    let (id, file) = (id.to_string(), format!("{}.csv", id.to_string()));
    sandbox.run(&["export", &id, "--raw", "-o", &file]);
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    sandbox.read(&file).lines().skip(1).map(numbers).collect()
}
