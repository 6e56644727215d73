//! A scheme or sketch drawn to scale, in its own units with y upwards.

use crate::message::Text;

pub(super) type Point = (f64, f64);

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
    /// Its ends, the offset of its line, and its words.
    Dimension([Point; 2], f64, Text),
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
    pub fn new(name: impl Into<String>, caption: Text) -> Self {
        Self {
            name: name.into(),
            caption,
            shapes: Vec::new(),
            legend: Vec::new(),
        }
    }

    pub fn line(&mut self, points: &[Point], ink: Ink) {
        self.shapes.push(Shape::Line(points.to_vec(), ink));
    }

    pub fn polygon(&mut self, corners: &[Point], ink: Ink) {
        self.shapes.push(Shape::Polygon(corners.to_vec(), ink));
    }

    /// Between two values of x and two of y.
    pub fn block(&mut self, [left, right]: [f64; 2], [bottom, top]: [f64; 2], ink: Ink) {
        let corners = [(left, bottom), (right, bottom), (right, top), (left, top)];
        self.polygon(&corners, ink);
    }

    /// A round body on the axis y = 0.
    pub fn lying(&mut self, along: [f64; 2], radius: f64, ink: Ink) {
        self.block(along, [-radius, radius], ink);
    }

    /// A round body on the axis x = 0.
    pub fn standing(&mut self, along: [f64; 2], radius: f64, ink: Ink) {
        self.block([-radius, radius], along, ink);
    }

    pub fn circle(&mut self, (x, y): Point, radius: f64, ink: Ink) {
        let on_rim = |step: i32| {
            let (sine, cosine) = f64::from(step * 3).to_radians().sin_cos();
            (x + radius * cosine, y + radius * sine)
        };
        self.polygon(&Vec::from_iter((0..120).map(on_rim)), ink);
    }

    pub fn label(&mut self, at: Point, anchor: Anchor, words: impl Into<Text>) {
        self.shapes.push(Shape::Label(at, anchor, words.into()));
    }

    pub fn words(&mut self, middle: Point, words: impl Into<Text>) {
        self.label(middle, Anchor::Middle, words);
    }

    pub fn symbol(&mut self, middle: Point, symbol: &str) {
        self.words(middle, Text::Symbol(symbol.to_owned()));
    }

    /// Its line stands `offset` to the left of the way from `from` to `to`.
    pub fn dimension(&mut self, from: Point, to: Point, offset: f64, text: Text) {
        self.shapes.push(Shape::Dimension([from, to], offset, text));
    }

    /// A dimension along x at the height `y`, its line `offset` above that.
    pub fn length(&mut self, [from, to]: [f64; 2], y: f64, offset: f64, text: Text) {
        self.dimension((from, y), (to, y), offset, text);
    }
}
