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
    /// Print the script that makes a shell complete commands and options
    Completions(completions::Completions),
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
            Self::Completions(command) => command.run(context),
        }
    }

    /// Then a person is at the screen, and may have come by a shortcut.
    fn opens_page(&self) -> bool {
        matches!(self, Self::Serve(serve::Command::Serve { server, .. }) if server.open)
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
