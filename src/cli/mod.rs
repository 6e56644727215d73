//! The command line: parses arguments, calls the rows above and prints.

mod analysis;
mod calc;
mod calibrate;
mod completions;
mod context;
mod desktop;
mod files;
mod instructor;
mod labs;
mod link;
mod logs;
#[cfg(test)]
mod manual;
mod recordings;
mod serve;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::message::{ErrorKind, Result, Text};
use crate::station::Daemon;
use context::{Context, Globals};

const BAD_USAGE: u8 = 2;

/// Records the УДМ-600 dynamometer, analyses its traces and compares them with calculation.
#[derive(Parser)]
#[command(name = "udm", version)]
struct CommandLine {
    #[command(flatten)]
    globals: Globals,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Open the station on a simulated dynamometer, or with --batch run every lab unattended
    Demo(labs::DemoArgs),
    /// Run a lab work from a worksheet and store it; with no worksheet, print a blank one
    Lab(labs::LabArgs),
    /// A lab work's report, or a group's results
    Report(labs::Report),
    /// Run the station and serve its page; the device's options are remembered for the next start
    Serve(Box<serve::Serve>),
    /// Record a device until a limit or Ctrl-C
    Record(Box<recordings::Record>),
    /// List the recordings
    List(recordings::List),
    /// Read the whole store and name anything damaged
    Check,
    /// Copy the store, calibrations and bench file; recording may go on meanwhile
    Backup(recordings::Backup),
    /// Put a backup in the place of the store; what was there is kept in a dated folder
    Restore(recordings::Restore),
    /// Copy all that can be read of a damaged store into a new data folder, and list what is lost
    Salvage(recordings::Salvage),
    /// Add other benches' recordings and lab works to this store, overwriting nothing
    Merge(recordings::Merge),
    /// List the serial ports
    Ports(link::Ports),
    /// Check a link: rate, loss, noise, hum, drift, dead or saturated channels, a wrong speed
    Doctor(link::Doctor),
    /// Run a virtual dynamometer behind a pseudo-terminal, and print its port
    Simulate(link::Simulate),
    /// Show what is read from a file, and keep nothing
    Inspect(files::Inspect),
    /// Keep a file as a recording: CSV and other text, XLSX, XLS, ODS, Parquet, TenzoDin
    Import(files::Import),
    /// Save a recording as CSV, XLSX or Parquet
    Export(files::Export),
    /// Read a recording or a file: a slip, clicks, plateaus, a cut, statistics or a spectrum
    #[command(subcommand, alias = "analyse")]
    Analyze(analysis::Analyze),
    /// Fit a power law or a polynomial to the columns of a table
    #[command(subcommand)]
    Fit(analysis::Fit),
    /// Run an engineering calculation and show its working; without a name, list them
    ///
    /// Inputs come from the bench file, --example, FILE, --variant and --set; each overrides those before it.
    Calc(Box<calc::Calc>),
    /// Make, check and choose calibrations
    #[command(subcommand)]
    Calibrate(calibrate::Action),
    /// Keep the class list and deal out variants
    #[command(subcommand)]
    Class(instructor::Class),
    /// Give the answers to every variant of a lab or a calculation
    Key(instructor::Key),
    /// Print the script that makes a shell complete commands and options
    Completions(completions::Completions),
}

impl Command {
    fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Demo(command) => command.run(context),
            Self::Lab(command) => command.run(context),
            Self::Report(command) => command.run(context),
            Self::Serve(command) => command.run(context),
            Self::Record(command) => command.run(context),
            Self::List(command) => command.run(context),
            Self::Check => recordings::check(context),
            Self::Backup(command) => command.run(context),
            Self::Restore(command) => command.run(context),
            Self::Salvage(command) => command.run(context),
            Self::Merge(command) => command.run(context),
            Self::Ports(command) => command.run(context),
            Self::Doctor(command) => command.run(context),
            Self::Simulate(command) => command.run(context),
            Self::Inspect(command) => command.run(context),
            Self::Import(command) => command.run(context),
            Self::Export(command) => command.run(context),
            Self::Analyze(command) => command.run(context),
            Self::Fit(command) => command.run(context),
            Self::Calc(command) => command.run(context),
            Self::Calibrate(command) => command.run(context),
            Self::Class(command) => command.run(context),
            Self::Key(command) => command.run(context),
            Self::Completions(command) => command.run(context),
        }
    }

    /// Then a person is at the screen, and may have come by a shortcut.
    fn opens_page(&self) -> bool {
        matches!(self, Self::Serve(serve) if serve.server.open)
    }
}

/// Runs `udm` with these arguments, the program's name first. The exit code is 0, 1 for bad data
/// or a device fault, or 2 for bad usage.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    crate::resources::provide(include!(concat!(env!("OUT_DIR"), "/resources.rs")));
    let mut arguments: Vec<_> = arguments.into_iter().collect();
    let is_bare = arguments.len() == 1;
    if is_bare {
        arguments.extend(["serve", "--open"].map(OsString::from));
    }
    let line = match CommandLine::try_parse_from(arguments) {
        Ok(line) => line,
        Err(refusal) => {
            let _ = refusal.print();
            return ExitCode::from(if refusal.use_stderr() { BAD_USAGE } else { 0 });
        }
    };
    logs::start(line.globals.verbose);
    let context = Context::new(line.globals);
    if is_bare && !desktop::is_double_click() {
        let help = CommandLine::command().render_help().to_string();
        context.say(&Text::from(help + "\n").then(text!("desktop.where_to_start")));
        return ExitCode::from(BAD_USAGE);
    }
    let opens_page = line.command.opens_page();
    let Err(error) = line.command.run(&context) else {
        return ExitCode::SUCCESS;
    };
    let is_served = || (context.data_folder()).is_ok_and(|folder| Daemon::find(&folder).is_some());
    // A second double click has opened the running station's page, which is all it was for.
    if is_bare && error.kind == ErrorKind::Conflict && is_served() {
        return ExitCode::SUCCESS;
    }
    tracing::error!(cause = error.to_string(), "command failed");
    context.report_failure(&error);
    if opens_page {
        desktop::hold_window(&context);
    }
    ExitCode::from(match error.kind {
        ErrorKind::Usage => BAD_USAGE,
        _ => 1,
    })
}
