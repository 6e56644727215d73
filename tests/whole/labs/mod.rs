//! Lab works: the batch demo, worksheets, and the pages' API.

mod demo;
mod doubts;
mod files;
mod journals;
mod marking;
mod pages;
mod real;
mod trust;
mod verdicts;
mod worksheets;

use serde_json::Value;

use crate::support::Sandbox;

const LABS: [&str; 6] = ["magnet", "tap", "collet", "holder", "modular", "cutting"];

/// Runs a worksheet of these lines, by a student.
#[track_caller]
fn run(sandbox: &Sandbox, lab: &str, lines: &str) -> Value {
    sandbox.write("work.toml", format!("student = \"Student 1\"\n{lines}"));
    sandbox.json(&["lab", lab, "work.toml"])
}

#[track_caller]
fn refused(sandbox: &Sandbox, lab: &str, lines: &str) -> String {
    sandbox.write("work.toml", format!("student = \"Student 1\"\n{lines}"));
    sandbox.fails(1, &["lab", lab, "work.toml"])
}
