//! The instructor's commands: `udm class`, `udm key`, and the group's part of `udm report`.

mod group;

use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;

pub use group::GroupArgs;

use super::Context;
use crate::classroom::{answer_key, class, save_key};
use crate::import;
use crate::lab::hiding;
use crate::message::{Result, Text};
use crate::report::export::{Dialect, save_tables};

#[derive(Subcommand)]
pub enum Class {
    /// Add the students of a text file or a workbook
    Import {
        file: PathBuf,
        /// Their group [default: as the file says]
        #[arg(long)]
        group: Option<String>,
        /// The lab that the file's "Variant" column is for
        #[arg(long)]
        lab: Option<String>,
        /// A workbook's sheet, by name or number [default: the first]
        #[arg(long, value_name = "NAME")]
        sheet: Option<String>,
        /// The file's encoding [default: guessed]
        #[arg(long, value_name = "NAME")]
        encoding: Option<String>,
    },
    /// Give a variant of a lab to everybody who has none yet
    Deal {
        lab: String,
        /// [default: every group]
        #[arg(long)]
        group: Option<String>,
    },
    /// Show a lab's working only after the student has answered; with no lab, list such labs
    Hide {
        lab: Option<String>,
        /// Show it at once again
        #[arg(long, requires = "lab")]
        off: bool,
    },
    /// Show the students with their variants
    List {
        /// [default: every group]
        #[arg(long)]
        group: Option<String>,
        /// Save the list as .csv or .xlsx; edited, it can be imported again
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// The kind of CSV
        #[arg(long, default_value = "standard")]
        dialect: Dialect,
    },
    /// Take a group, or one student, off the list; their works stay
    Remove {
        #[arg(long)]
        group: String,
        #[arg(long, value_name = "NAME")]
        student: Option<String>,
    },
}

#[derive(Args)]
pub struct Key {
    /// A lab or a calculation that has variants, such as tap
    name: String,
    /// Save the table as .csv or .xlsx, or with every variant's working as .html
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of CSV
    #[arg(long, default_value = "standard")]
    dialect: Dialect,
}

impl Class {
    pub fn run(self, context: &Context) -> Result<()> {
        let store = context.store()?;

        let students = match self {
            Self::Import {
                file,
                group,
                lab,
                sheet,
                encoding,
            } => {
                let options = import::Options {
                    sheet,
                    encoding,
                    ..import::Options::default()
                };
                let bytes = import::read_small_file(&file)?;
                class::import(&store, &bytes, &options, group.as_deref(), lab.as_deref())
                    .map_err(|error| error.within(file.as_path()))?
            }
            Self::Deal { lab, group } => class::deal(&store, &lab, group.as_deref())?,
            Self::Hide { lab, off } => {
                let labs = match lab {
                    Some(lab) => hiding::set_hidden(&store, &lab, !off)?,
                    None => hiding::hidden_labs(&store)?,
                };
                let said = match labs.is_empty() {
                    true => text!("marking.hiding.none"),
                    false => text!("marking.hiding.listed", labs = Text::join(&labs, ", ")),
                };
                return context.tell(said, &json!({"hidden": labs}));
            }
            Self::List {
                group,
                output,
                dialect,
            } => {
                let students = class::list(&store, group.as_deref())?;
                if let Some(path) = output {
                    let table = class::table(&store, &students);
                    save_tables(&[table], context.lang, dialect, &path)?;
                    context.say(&text!("group.saved", path = path.as_path()));
                }
                students
            }
            Self::Remove { group, student } => {
                let removed = class::remove(&store, &group, student.as_deref())?;
                let said = text!("group.class.removed", count = removed).render(context.lang);
                return context.print(&said, &json!({"removed": removed}));
            }
        };
        context.show(&class::sheet(&store, &students))
    }
}

impl Key {
    pub fn run(self, context: &Context) -> Result<()> {
        let folder = context.data_folder()?;
        if let Some(path) = &self.output {
            save_key(&self.name, &folder, context.lang, self.dialect, path)?;
            context.say(&text!("group.saved", path = path.as_path()));
        }
        context.show(&answer_key(&self.name, &folder, false)?)
    }
}
