//! Tests of the lower crates that need the simulator, the reports or the store.

mod calculations;
mod hostile_files;
mod scenes;
