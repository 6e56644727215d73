//! `udm completions`: the script that lets a shell complete commands and options.

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use serde_json::json;

use super::{CommandLine, Context};
use crate::message::Result;

#[derive(Args)]
pub struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut CommandLine::command(), "udm", &mut script);
        let script = String::from_utf8_lossy(&script);
        let document = json!({"shell": self.shell.to_string(), "script": script});
        context.print(&script, &document)
    }
}
