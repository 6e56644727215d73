//! Plots and drawings as SVG and PNG.
//!
//! They are laid out here as plain strokes, fills and words, which plotters then paints. Its own
//! charts bend a line that leaves the axes, bridge gaps and leave a short log axis without ticks.

mod canvas;
mod chart;
mod clip;
mod paint;
mod scale;
mod sketch;

use std::path::{Path, PathBuf};

use canvas::Canvas;
pub use chart::locator;

use crate::message::{Lang, Result, Text};
use crate::sheet::{Part, Picture, Sheet};
use crate::store::save_atomically;

/// The name and layout of a part that is a picture.
fn laid_out(part: &Part, lang: Lang) -> Option<(&str, Canvas)> {
    match part {
        Part::Plot(plot) => Some((&plot.name, chart::lay_out(plot, lang))),
        Part::Drawing(drawing) => Some((&drawing.name, sketch::lay_out(drawing, lang))),
        _ => None,
    }
}

/// Empty for a part that is no picture.
pub fn svg(part: &Part, lang: Lang) -> Result<String> {
    laid_out(part, lang).map_or(Ok(String::new()), |(_, canvas)| paint::svg(&canvas))
}

/// A plot or drawing as a PNG, or a picture as it is.
pub fn raster(part: &Part, lang: Lang) -> Result<Picture> {
    if let Part::Picture(picture) = part {
        return Ok(picture.clone());
    }
    let (_, canvas) = laid_out(part, lang).ok_or_else(|| fault!("report.no_picture"))?;
    Picture::new(Text::empty(), paint::png(&canvas)?)
}

/// Saves a sheet's pictures as SVG or PNG, by `path`'s extension. The first takes `path` itself,
/// the others add their own names to it. A rig's scheme is no result, and comes last.
pub fn save_figures(sheet: &Sheet, lang: Lang, path: &Path) -> Result<Vec<PathBuf>> {
    let extension = super::extension(path);
    let paint = match extension.as_str() {
        "svg" => |canvas: &Canvas| paint::svg(canvas).map(String::into_bytes),
        "png" => paint::png,
        _ => {
            return Err(fault!("report.bad_extension", path, known = ".svg, .png").bad_usage());
        }
    };
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut saved: Vec<PathBuf> = Vec::new();
    let mut parts: Vec<_> = sheet.parts.iter().collect();
    parts.sort_by_key(|part| matches!(part, Part::Drawing(scheme) if !scheme.legend.is_empty()));
    for (name, canvas) in parts.into_iter().filter_map(|part| laid_out(part, lang)) {
        let name = name.replace(|letter: char| !letter.is_alphanumeric(), "-");
        let mut target = path.with_file_name(format!("{stem}-{name}.{extension}"));
        if saved.is_empty() {
            target = path.to_owned();
        } else if saved.contains(&target) {
            target = path.with_file_name(format!("{stem}-{name}-{}.{extension}", saved.len()));
        }
        save_atomically(&target, paint(&canvas)?)?;
        saved.push(target);
    }
    match saved.is_empty() {
        true => Err(fault!("report.no_picture")),
        false => Ok(saved),
    }
}
