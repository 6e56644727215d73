//! A scheme or sketch drawn to scale, in its own units with y upwards.

use crate::message::Text;

type Point = (f64, f64);

#[derive(Debug, Clone)]
pub struct Drawing {
    /// Names the drawing's file, so it is short ASCII.
    pub name: String,
    pub caption: Text,
    /// Drawn in order; the view is fitted around them.
    pub shapes: Vec<Shape>,
    /// What the numbers on it stand for, from 1.
    pub legend: Vec<Text>,
}

#[derive(Debug, Clone)]
pub enum Shape {
    Line(Vec<Point>, Ink),
    Polygon(Vec<Point>, Ink),
    Label(Point, Anchor, Text),
    /// A dimension between two points. Its line stands `offset` to the left of the way from
    /// `from` to `to`: above a dimension taken left to right.
    Dimension {
        from: Point,
        to: Point,
        offset: f64,
        text: Text,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Outline,
    Thin,
    /// A dash-and-dot centre line.
    Centre,
    /// An outline filled with grey.
    Shaded,
    /// An outline that hides what lies under it.
    Blank,
    /// Filled with a plot's colour at full strength, as an arrow's head is.
    Solid(usize),
    /// An outline filled with a plot's colour.
    Tinted(usize),
}

/// Which end of a label stands at its point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Drawing {
    pub fn new(name: impl Into<String>, caption: Text, shapes: Vec<Shape>) -> Self {
        Self {
            name: name.into(),
            caption,
            shapes,
            legend: Vec::new(),
        }
    }
}

impl Shape {
    pub fn rectangle((left, bottom): Point, (right, top): Point, ink: Ink) -> Self {
        Self::Polygon(
            vec![(left, bottom), (right, bottom), (right, top), (left, top)],
            ink,
        )
    }

    pub fn circle((x, y): Point, radius: f64, ink: Ink) -> Self {
        let on_rim = |step: i32| {
            let (sine, cosine) = f64::from(step * 3).to_radians().sin_cos();
            (x + radius * cosine, y + radius * sine)
        };
        Self::Polygon((0..120).map(on_rim).collect(), ink)
    }
}
