//! Marks that several sketches share.

use crate::message::Text;
use crate::sheet::{Anchor, Ink, Shape};

/// A dimension along x at the height `y`, its line `offset` above that.
pub fn length_mark(from: f64, to: f64, y: f64, offset: f64, text: Text) -> Shape {
    Shape::Dimension {
        from: (from, y),
        to: (to, y),
        offset,
        text,
    }
}

/// An arrow that comes down on a point, with its name at the tail.
pub fn force_arrow((x, y): (f64, f64), length: f64, name: &str) -> [Shape; 3] {
    let (barb, head) = (0.08 * length, y + 0.3 * length);
    [
        Shape::Line(vec![(x, y + length), (x, head)], Ink::Outline),
        Shape::Polygon(
            vec![(x, y), (x - barb, head), (x + barb, head)],
            Ink::Tinted(1),
        ),
        Shape::Label(
            (x + 2.0 * barb, y + 0.8 * length),
            Anchor::Start,
            name.into(),
        ),
    ]
}
