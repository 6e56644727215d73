//! The command line: parses arguments, calls the rows above and prints.

mod analysis;
mod calc;
mod calibrate;
mod context;
mod files;
mod instructor;
mod labs;
mod link;
mod recordings;
mod serve;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::message::{ErrorKind, Result};
use context::{Context, Globals};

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
    #[command(flatten)]
    Labs(labs::Command),
    #[command(flatten)]
    Serve(serve::Command),
    #[command(flatten)]
    Recordings(recordings::Command),
    #[command(flatten)]
    Link(link::Command),
    #[command(flatten)]
    Files(files::Command),
    #[command(flatten)]
    Analysis(analysis::Command),
    #[command(flatten)]
    Calc(calc::Command),
    #[command(flatten)]
    Calibrate(calibrate::Command),
    #[command(flatten)]
    Instructor(instructor::Command),
}

impl Command {
    fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Labs(command) => command.run(context),
            Self::Recordings(command) => command.run(context),
            Self::Serve(command) => command.run(context),
            Self::Calibrate(command) => command.run(context),
            Self::Link(command) => command.run(context),
            Self::Files(command) => command.run(context),
            Self::Analysis(command) => command.run(context),
            Self::Calc(command) => command.run(context),
            Self::Instructor(command) => command.run(context),
        }
    }
}

/// Runs `udm` with these arguments, the program's name first. The exit code is 0, 1 for bad data
/// or a device fault, or 2 for bad usage.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    const BAD_USAGE: u8 = 2;
    let line = match CommandLine::try_parse_from(arguments) {
        Ok(line) => line,
        Err(refusal) => {
            let _ = refusal.print();
            return ExitCode::from(if refusal.use_stderr() { BAD_USAGE } else { 0 });
        }
    };
    let context = Context::new(line.globals);
    match line.command.run(&context) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            context.report_failure(&error);
            ExitCode::from(if error.kind == ErrorKind::Usage {
                BAD_USAGE
            } else {
                1
            })
        }
    }
}
