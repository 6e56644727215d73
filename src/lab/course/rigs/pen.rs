//! The signs that the rigs' schemes share. A unit is about a point of the picture.

use crate::message::Text;
use crate::sheet::{Anchor, Drawing, Ink, Shape};

type Point = (f64, f64);

pub const MACHINE: Ink = Ink::Shaded;
pub const FIXTURE: Ink = Ink::Blank;
/// What the lab studies.
pub const SUBJECT: Ink = Ink::Tinted(0);
pub const INSTRUMENT: Ink = Ink::Tinted(2);
const LOAD: Ink = Ink::Solid(1);

#[derive(Default)]
pub struct Pen {
    shapes: Vec<Shape>,
    legend: Vec<Text>,
}

impl Pen {
    pub fn finish(self, caption: Text) -> Drawing {
        Drawing {
            legend: self.legend,
            ..Drawing::new("rig", caption, self.shapes)
        }
    }

    /// Between two values of x and two of y.
    pub fn block(&mut self, [left, right]: [f64; 2], [bottom, top]: [f64; 2], ink: Ink) {
        (self.shapes).push(Shape::rectangle((left, bottom), (right, top), ink));
    }

    /// A round body on the axis y = 0.
    pub fn lying(&mut self, along: [f64; 2], radius: f64, ink: Ink) {
        self.block(along, [-radius, radius], ink);
    }

    /// A round body on the axis x = 0.
    pub fn standing(&mut self, along: [f64; 2], radius: f64, ink: Ink) {
        self.block([-radius, radius], along, ink);
    }

    pub fn polygon(&mut self, corners: &[Point], ink: Ink) {
        self.shapes.push(Shape::Polygon(corners.to_vec(), ink));
    }

    pub fn circle(&mut self, centre: Point, radius: f64, ink: Ink) {
        self.shapes.push(Shape::circle(centre, radius, ink));
    }

    pub fn line(&mut self, points: &[Point], ink: Ink) {
        self.shapes.push(Shape::Line(points.to_vec(), ink));
    }

    pub fn symbol(&mut self, at: Point, symbol: &str) {
        self.words(at, Text::Symbol(symbol.to_owned()));
    }

    fn words(&mut self, at: Point, words: Text) {
        self.shapes.push(Shape::Label(at, Anchor::Middle, words));
    }

    pub fn dimension(&mut self, from: Point, to: Point, offset: f64, symbol: &str) {
        let text = Text::Symbol(symbol.to_owned());
        self.shapes.push(Shape::Dimension {
            from,
            to,
            offset,
            text,
        });
    }

    /// The next number on a shelf, with a leader from the part, and its name in the legend.
    pub fn number(&mut self, part: Point, shelf: Point, name: Text) {
        let width = 22f64.copysign(shelf.0 - part.0);
        self.legend.push(name);
        self.circle(part, 1.5, Ink::Outline);
        self.line(&[part, shelf, (shelf.0 + width, shelf.1)], Ink::Thin);
        self.words(
            (shelf.0 + width / 2.0, shelf.1 + 11.0),
            self.legend.len().into(),
        );
    }

    pub fn arrow(&mut self, path: &[Point]) {
        let [.., before, tip] = *path else { return };
        let length = (tip.0 - before.0).hypot(tip.1 - before.1);
        let (x, y) = ((tip.0 - before.0) / length, (tip.1 - before.1) / length);
        let back = |by: f64, side: f64| (tip.0 - by * x - side * y, tip.1 - by * y + side * x);
        self.line(path, LOAD);
        self.polygon(&[back(1.0, 0.0), back(13.0, 3.5), back(13.0, -3.5)], LOAD);
    }

    /// An arrow along an ellipse, between two angles in degrees.
    pub fn turn(&mut self, (x, y): Point, radii: Point, [from, to]: [f64; 2]) {
        let at = |step: i32| {
            let (sine, cosine) = (from + (to - from) * f64::from(step) / 16.0)
                .to_radians()
                .sin_cos();
            (x + radii.0 * cosine, y + radii.1 * sine)
        };
        self.arrow(&(0..=16).map(at).collect::<Vec<_>>());
    }

    pub fn spring(&mut self, x: f64, [bottom, top]: [f64; 2]) {
        let at = |step: i32| {
            let side = [0.0, 7.0, 0.0, -7.0][step as usize % 4];
            (x + side, bottom + (top - bottom) * f64::from(step) / 16.0)
        };
        self.line(&(0..=16).map(at).collect::<Vec<_>>(), Ink::Outline);
    }

    pub fn dial(&mut self, tip: Point, centre: Point) {
        self.line(&[tip, centre], Ink::Outline);
        self.circle(centre, 24.0, Ink::Blank);
        self.circle(centre, 20.0, INSTRUMENT);
        self.line(&[centre, (centre.0 + 10.0, centre.1 + 13.0)], Ink::Outline);
    }

    /// A screw along x with its handwheel at the far end.
    pub fn handwheel(&mut self, [near, far]: [f64; 2], y: f64) {
        self.block([near, far], [y - 3.0, y + 3.0], FIXTURE);
        self.block([far, far + 7.0], [y - 18.0, y + 18.0], FIXTURE);
        self.block([far + 7.0, far + 30.0], [y + 9.0, y + 15.0], FIXTURE);
    }

    /// The cable ends under the middle of a box that names the channels that are read.
    pub fn station(&mut self, cable: &[Point], channels: &[&str]) {
        let Some(&(x, y)) = cable.last() else { return };
        self.line(cable, Ink::Outline);
        self.block([x - 85.0, x + 85.0], [y, y + 54.0], FIXTURE);
        self.words((x, y + 38.0), text!("lab.rig.station"));
        let names = Text::join(channels.iter().copied(), ", ");
        let read = match channels {
            [_] => text!("lab.rig.channel", name = names),
            _ => text!("lab.rig.channels", names),
        };
        self.words((x, y + 16.0), read);
    }
}
