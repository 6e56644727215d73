//! Making a calibration and putting it in use.

use std::path::Path;

use crate::calibrating::{self, Loading, Particulars, certificate};
use crate::calibration::Calibration;
use crate::message::{Lang, Result};
use crate::report::{export::Dialect, save_sheet};
use crate::sheet::Sheet;
use crate::store::CalibrationStore;

/// The calibration, and its certificate with all that was amiss in the loadings.
pub fn from_weights(
    loadings: &[Loading],
    particulars: &Particulars,
) -> Result<(Calibration, Sheet)> {
    let calibration = calibrating::from_loadings(loadings, particulars)?;
    let mut sheet = certificate(&calibration)?;
    (loadings.iter().flat_map(Loading::warnings)).for_each(|warning| sheet.warn(warning));
    Ok((calibration, sheet))
}

/// Stores a calibration with its certificate, and gives its file's name. It is in use once
/// `on_stored` is called, even if the certificate then cannot be written.
pub fn save(
    folder: &Path,
    calibration: &Calibration,
    lang: Lang,
    on_stored: impl FnOnce() -> Result<()>,
) -> Result<String> {
    let calibrations = CalibrationStore::new(folder);
    let file = calibrations.add(calibration)?;
    tracing::info!(file, "calibration saved");
    on_stored()?;
    let path = calibrations.certificate_path(&file);
    save_sheet(&certificate(calibration)?, lang, Dialect::Standard, &path)?;
    Ok(file)
}
