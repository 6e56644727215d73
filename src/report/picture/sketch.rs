//! Lays out a drawing to scale.

use super::canvas::{Canvas, FAINT, INK, PAPER, Point, between, colour};
use super::paint::text_width;
use crate::message::Lang;
use crate::report::notation::flattened;
use crate::sheet::{Anchor, Drawing, Ink, Shape};

const WIDTH: f64 = 760.0;
const TALLEST: f64 = 340.0;
const MARGIN: f64 = 26.0;

pub fn lay_out(drawing: &Drawing, lang: Lang) -> Canvas {
    let corners = drawing
        .shapes
        .iter()
        .flat_map(corners)
        .filter(|(x, y)| (x + y).is_finite());
    let (mut low, mut high) = ((f64::MAX, f64::MAX), (f64::MIN, f64::MIN));
    for (x, y) in corners {
        (low, high) = ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)));
    }
    let size = ((high.0 - low.0).max(1e-9), (high.1 - low.1).max(1e-9));
    let place = |scale: f64, (x, y): Point| {
        (
            WIDTH / 2.0 + (x - (low.0 + high.0) / 2.0) * scale,
            MARGIN + (high.1 - y) * scale,
        )
    };
    // Words do not shrink with the drawing, so it shrinks until they fit.
    let largest = ((WIDTH - 2.0 * MARGIN) / size.0).min(TALLEST / size.1);
    let fits = |scale: &f64| {
        drawing.shapes.iter().all(|shape| match shape {
            Shape::Label(at, anchor, text) => {
                let width = text_width(&flattened(text, lang));
                let before = match anchor {
                    Anchor::Start => 0.0,
                    Anchor::Middle => width / 2.0,
                    Anchor::End => width,
                };
                (0.0..=WIDTH - width).contains(&(place(*scale, *at).0 - before))
            }
            _ => true,
        })
    };
    let scale = (0..20)
        .map(|step| largest * 0.95_f64.powi(step))
        .find(fits)
        .unwrap_or(largest);

    let mut canvas = Canvas::new((WIDTH, size.1 * scale + 2.0 * MARGIN));
    let placed = |points: &[Point]| {
        points
            .iter()
            .map(|&point| place(scale, point))
            .collect::<Vec<_>>()
    };
    for shape in &drawing.shapes {
        match shape {
            Shape::Line(points, ink) => outline(&mut canvas, placed(points), *ink),
            Shape::Polygon(points, ink) => {
                let mut points = placed(points);
                points.extend(points.first().copied());
                match ink {
                    Ink::Shaded => canvas.fill(points.clone(), FAINT, 0.25),
                    Ink::Tinted(index) => canvas.fill(points.clone(), colour(*index), 0.35),
                    Ink::Solid(index) => canvas.fill(points.clone(), colour(*index), 1.0),
                    Ink::Blank => canvas.fill(points.clone(), PAPER, 1.0),
                    _ => {}
                }
                outline(&mut canvas, points, *ink);
            }
            Shape::Label(at, anchor, text) => {
                canvas.words(place(scale, *at), flattened(text, lang), *anchor, INK)
            }
            Shape::Dimension(.., text) => {
                if let [from, to, start, end] = placed(&self::corners(shape))[..] {
                    canvas.stroke(vec![from, start], FAINT, 0.5);
                    canvas.stroke(vec![to, end], FAINT, 0.5);
                    dimension_line(&mut canvas, start, end, flattened(text, lang));
                }
            }
        }
    }
    canvas
}

/// For a dimension: the two measured points, then the ends of its line.
fn corners(shape: &Shape) -> Vec<Point> {
    match shape {
        Shape::Line(points, _) | Shape::Polygon(points, _) => points.clone(),
        Shape::Label(at, ..) => vec![*at],
        &Shape::Dimension([from, to], offset, _) => {
            let (across, up) = direction(from, to);
            let aside = |(x, y): Point| (x - up * offset, y + across * offset);
            vec![from, to, aside(from), aside(to)]
        }
    }
}

fn direction(from: Point, to: Point) -> Point {
    let length = (to.0 - from.0).hypot(to.1 - from.1).max(f64::MIN_POSITIVE);
    ((to.0 - from.0) / length, (to.1 - from.1) / length)
}

fn outline(canvas: &mut Canvas, points: Vec<Point>, ink: Ink) {
    match ink {
        Ink::Outline => canvas.stroke(points, INK, 1.5),
        Ink::Thin => canvas.stroke(points, FAINT, 0.5),
        Ink::Shaded | Ink::Blank => canvas.stroke(points, INK, 1.0),
        Ink::Tinted(index) => canvas.stroke(points, colour(index), 1.0),
        Ink::Solid(index) => canvas.stroke(points, colour(index), 2.0),
        Ink::Centre => {
            for pair in points.windows(2) {
                canvas.dashed(pair[0], pair[1], &[16.0, 3.0, 2.0, 3.0], FAINT);
            }
        }
    }
}

fn dimension_line(canvas: &mut Canvas, start: Point, end: Point, text: String) {
    canvas.stroke(vec![start, end], INK, 0.5);
    for (tip, tail) in [(start, end), (end, start)] {
        let (x, y) = direction(tip, tail);
        let barb = |side: f64| (tip.0 + 9.0 * x - side * y, tip.1 + 9.0 * y + side * x);
        canvas.fill(vec![tip, barb(2.0), barb(-2.0)], INK, 1.0);
    }
    let (x, y) = between(start, end, 0.5);
    match (end.0 - start.0).abs() >= (end.1 - start.1).abs() {
        true => canvas.words((x, y - 10.0), text, Anchor::Middle, INK),
        false => canvas.upright_words((x - 11.0, y), text),
    }
}
