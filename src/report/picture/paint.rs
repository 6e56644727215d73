//! Paints a canvas with plotters.

use std::sync::Once;

use plotters::backend::{BitMapBackend, DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontDesc, FontFamily, FontStyle, FontTransform, register_font};
use plotters_backend::DrawingErrorKind;

use super::canvas::{Canvas, FONT_SIZE, Item, PAPER, Point};
use crate::message::{Error, Result};
use crate::sheet::Anchor;

/// Backends take whole coordinates, so there are this many to a point.
const FINENESS: f64 = 2.0;

fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        // A font that does not load shows up as an error when words are painted.
        let _ = register_font("sans-serif", FontStyle::Normal, dejavu::sans::regular());
    });
    FontDesc::new(FontFamily::SansSerif, size, FontStyle::Normal)
}

pub fn text_width(text: &str) -> f64 {
    font(FONT_SIZE)
        .box_size(text)
        .map_or(0.0, |(width, _)| f64::from(width))
}

fn fine((x, y): Point) -> (i32, i32) {
    ((x * FINENESS).round() as i32, (y * FINENESS).round() as i32)
}

fn pixels(canvas: &Canvas) -> (u32, u32) {
    let (width, height) = fine(canvas.size);
    (width.unsigned_abs(), height.unsigned_abs())
}

fn failed(cause: impl std::fmt::Display) -> Error {
    fault!("report.cannot_render", cause = cause.to_string())
}

pub fn svg(canvas: &Canvas) -> Result<String> {
    let mut markup = String::new();
    paint(
        canvas,
        SVGBackend::with_string(&mut markup, pixels(canvas)),
        usize::MAX,
    )
    .map_err(failed)?;
    Ok(markup.replacen("<svg ", "<svg stroke-linejoin=\"round\" ", 1))
}

pub fn png(canvas: &Canvas) -> Result<Vec<u8>> {
    let (width, height) = pixels(canvas);
    let mut raster = vec![0; width as usize * height as usize * 3];
    // The bitmap backend mitres sharp corners into spikes, which would look like peaks.
    paint(
        canvas,
        BitMapBackend::with_buffer(&mut raster, (width, height)),
        1,
    )
    .map_err(failed)?;
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(failed)?;
    writer.write_image_data(&raster).map_err(failed)?;
    writer.finish().map_err(failed)?;
    Ok(file)
}

fn paint<B: DrawingBackend>(
    canvas: &Canvas,
    mut backend: B,
    segments_per_path: usize,
) -> Result<(), DrawingErrorKind<B::ErrorType>> {
    backend.draw_rect((0, 0), fine(canvas.size), &PAPER.filled(), true)?;
    for item in &canvas.items {
        match item {
            Item::Stroke(points, colour, width) => {
                let style = colour.stroke_width((width * FINENESS).round() as u32);
                let mut points: Vec<_> = points.iter().copied().map(fine).collect();
                points.dedup();
                for first in (0..points.len().saturating_sub(1)).step_by(segments_per_path) {
                    let path = points[first..]
                        .iter()
                        .take(segments_per_path.saturating_add(1));
                    backend.draw_path(path.copied(), &style)?;
                }
            }
            Item::Fill(points, colour) => {
                backend.fill_polygon(points.iter().copied().map(fine), &colour.filled())?
            }
            Item::Disc(centre, radius, colour) => {
                backend.draw_circle(
                    fine(*centre),
                    (radius * FINENESS) as u32,
                    &colour.filled(),
                    true,
                )?;
            }
            Item::Words {
                at,
                text,
                anchor,
                colour,
                upright,
            } => {
                let side = match anchor {
                    Anchor::Start => HPos::Left,
                    Anchor::Middle => HPos::Center,
                    Anchor::End => HPos::Right,
                };
                let turn = if *upright {
                    FontTransform::Rotate270
                } else {
                    FontTransform::None
                };
                let style = font(FONT_SIZE * FINENESS).transform(turn).color(colour);
                backend.draw_text(text, &style.pos(Pos::new(side, VPos::Center)), fine(*at))?;
            }
        }
    }
    backend.present()
}
