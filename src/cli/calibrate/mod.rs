//! `udm calibrate`.

mod making;

use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;

use super::Context;
use super::analysis::OutputArgs;
use super::files::find_calibration;
use crate::app;
use crate::calibrating::{self, certificate};
use crate::calibration::Calibration;
use crate::message::Result;
use crate::sheet::Sheet;
use crate::store::CalibrationStore;

#[derive(Subcommand)]
pub enum Action {
    /// Calibrate from recordings in which each axis was loaded with known weights
    Weights(making::FromWeights),
    /// Fit the matrix to a table of loads and counts
    Fit(making::FromTable),
    /// Tell from a recording of one known weight whether a calibration still holds
    Check(making::Check),
    /// Take over TenzoDin's settings.ini, or a calibration file from another computer
    Import(Import),
    /// List this bench's calibrations
    List,
    /// Record with this calibration from now on
    Use {
        /// Its file's name in the list
        name: String,
    },
    /// Print a calibration's certificate
    Show {
        /// Its file's name in the list, or a path
        name: String,
        #[command(flatten)]
        output: OutputArgs,
    },
}

#[derive(Args)]
pub struct Import {
    file: PathBuf,
    /// The unit of the forces in TenzoDin's tables, such as N or kgf
    #[arg(long, value_name = "UNIT")]
    force_unit: Option<String>,
    /// The unit of the torques in them, such as N*m or kgf*cm
    #[arg(long, value_name = "UNIT")]
    torque_unit: Option<String>,
}

impl Action {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Weights(weights) => weights.run(context),
            Self::Fit(table) => table.run(context),
            Self::Check(check) => check.run(context),
            Self::Import(import) => import.run(context),
            Self::List => {
                let (sheet, entries) =
                    calibrating::listing(&calibrations(context)?.list()?, context.lang);
                context.show_as(&sheet, &entries)
            }
            Self::Use { name } => {
                let calibrations = calibrations(context)?;
                let (file, calibration) = calibrations.get(&calibrations.choose(&name)?)?;
                let said = text!("calibrate.chosen", name = calibration.label());
                context.tell(said, &json!({"file": file}))
            }
            Self::Show { name, output } => {
                output.deliver(context, &certificate(&find_calibration(context, &name)?)?)
            }
        }
    }
}

impl Import {
    fn run(self, context: &Context) -> Result<()> {
        let units = json!({"force_unit": self.force_unit, "torque_unit": self.torque_unit});
        let text = CalibrationStore::read_text(&self.file)?;
        let calibration =
            calibrating::import(&text, &units).map_err(|error| error.within(&*self.file))?;
        let mut sheet = certificate(&calibration)?;
        keep(context, &calibration, &mut sheet)?;
        context.show(&sheet)
    }
}

fn calibrations(context: &Context) -> Result<CalibrationStore> {
    Ok(CalibrationStore::new(&context.data_folder()?))
}

/// Saves a calibration with its certificate, and says so on `sheet`.
fn keep(context: &Context, calibration: &Calibration, sheet: &mut Sheet) -> Result<()> {
    let calibrations = calibrations(context)?;
    let file =
        app::calibrations::save(
            &context.data_folder()?,
            calibration,
            context.lang,
            || Ok(()),
        )?;
    sheet.note(text!(
        "calibrate.saved",
        path = &*calibrations.path(&file),
        certificate = &*calibrations.certificate_path(&file)
    ));
    sheet.set("file", file);
    Ok(())
}
