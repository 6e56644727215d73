//! Making a calibration from known loads, checking one, and showing it.

mod build;
mod certificate;
mod check;
mod importing;
mod listing;
mod loading;
mod observations;
mod particulars;
mod quality;
mod staircase;
#[cfg(test)]
mod tests;
mod weights;

pub use build::axis_named;
pub use certificate::{certificate, fit_report};
pub use check::check;
pub use importing::{import, import_form};
pub use listing::listing;
pub use loading::{Loading, from_loadings};
pub use observations::Observations;
pub use particulars::Particulars;
pub use weights::Weights;
