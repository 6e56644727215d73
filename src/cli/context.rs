//! The options that every command takes, and the one way that results leave the program.

use std::cell::Cell;
use std::io::Write;
use std::path::{Path, PathBuf};

use std::rc::Rc;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::{Value, json};

use crate::message::{Error, Lang, Result, Text};
use crate::report;
use crate::sheet::Sheet;
use crate::store::Store;

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Globals {
    /// Print one JSON document on stdout
    #[arg(long, global = true)]
    json: bool,
    /// Log what the program does on stderr
    #[arg(short, long, global = true)]
    pub verbose: bool,
    /// The folder of the store [default: udm in the user's data folder]
    #[arg(long, global = true, value_name = "DIR", env = "UDM_DATA")]
    data: Option<PathBuf>,
    /// Language of messages and reports [default: the system's]
    #[arg(long, global = true, env = "UDM_LANG",
        value_parser = PossibleValuesParser::new(["ru", "en"]).map(|tag| Lang::from_tag(&tag).unwrap_or(Lang::En)))]
    lang: Option<Lang>,
}

pub struct Context {
    pub json: bool,
    pub lang: Lang,
    /// Whether the user asked for `lang`, which then outranks a browser's preference.
    pub lang_is_chosen: bool,
    /// The folder that the user named for the store.
    pub chosen_data: Option<PathBuf>,
    has_printed: Rc<Cell<bool>>,
}

impl Context {
    pub fn new(globals: Globals) -> Self {
        let system = || sys_locale::get_locale().and_then(|tag| Lang::from_tag(&tag));
        Self {
            json: globals.json,
            lang: globals.lang.or_else(system).unwrap_or(Lang::En),
            lang_is_chosen: globals.lang.is_some(),
            chosen_data: globals.data,
            has_printed: Rc::default(),
        }
    }

    /// The same options, with the store in `folder` unless the user named one.
    pub fn with_usual_data(&self, folder: PathBuf) -> Self {
        Self {
            chosen_data: self.chosen_data.clone().or(Some(folder)),
            has_printed: self.has_printed.clone(),
            ..*self
        }
    }

    /// Where the store, the calibrations and the bench file live. It may not exist yet.
    pub fn data_folder(&self) -> Result<PathBuf> {
        let usual = || dirs::data_local_dir().map(|folder| folder.join("udm"));
        self.chosen_data
            .clone()
            .or_else(usual)
            .ok_or_else(|| fault!("cli.no_data_folder"))
    }

    pub fn store(&self) -> Result<Store> {
        Store::open(&self.data_folder()?)
    }

    /// Prints a command's result: the sheet for a person, or its figures as JSON.
    pub fn show(&self, sheet: &Sheet) -> Result<()> {
        self.show_as(sheet, &report::json(sheet, self.lang))
    }

    /// The same, where the JSON is not the sheet's own figures: an array, say.
    pub fn show_as(&self, sheet: &Sheet, document: &Value) -> Result<()> {
        self.print(&report::terminal(sheet, self.lang), document)
    }

    /// The same, where the result is one sentence.
    pub fn tell(&self, result: Text, document: &Value) -> Result<()> {
        self.print(&result.render(self.lang), document)
    }

    /// Prints `text`, or `document` if JSON was asked for.
    pub fn print(&self, text: &str, document: &Value) -> Result<()> {
        self.has_printed.set(true);
        let written = match self.json {
            true => writeln!(std::io::stdout(), "{document:#}"),
            false => writeln!(std::io::stdout(), "{}", text.trim_end()),
        };
        match written {
            // A reader such as `head` may stop early.
            Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
                Err(Error::writing(Path::new("stdout"), cause))
            }
            _ => Ok(()),
        }
    }

    /// A message or progress note, on stderr.
    pub fn say(&self, message: &Text) {
        let _ = writeln!(std::io::stderr(), "{}", message.render(self.lang));
    }

    pub fn report_failure(&self, error: &Error) {
        self.say(&text!("cli.error", message = error.text()));
        if self.json && !self.has_printed.get() {
            let document = json!({"error": error.text().render(self.lang), "field": error.field});
            let _ = self.print("", &document);
        }
    }
}
