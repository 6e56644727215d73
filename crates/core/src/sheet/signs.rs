//! The signs that schemes share. Unless a size is given, a unit is about a point of the picture.

use super::drawing::{Anchor, Drawing, Ink, Point};
use crate::message::Text;

const LOAD: Ink = Ink::Solid(1);

impl Ink {
    pub const INSTRUMENT: Self = Self::Tinted(2);
}

impl Drawing {
    /// An arrow that comes down on a point, with its name at the tail.
    pub fn force(&mut self, (x, y): Point, length: f64, name: &str) {
        let (barb, head) = (0.08 * length, y + 0.3 * length);
        self.line(&[(x, y + length), (x, head)], Ink::Outline);
        let corners = [(x, y), (x - barb, head), (x + barb, head)];
        self.polygon(&corners, Ink::Tinted(1));
        self.label((x + 2.0 * barb, y + 0.8 * length), Anchor::Start, name);
    }

    /// The next number on a shelf, with a leader from the part, and its name in the legend.
    pub fn number(&mut self, part: Point, shelf: Point, name: Text) {
        let width = 22f64.copysign(shelf.0 - part.0);
        self.legend.push(name);
        self.circle(part, 1.5, Ink::Outline);
        self.line(&[part, shelf, (shelf.0 + width, shelf.1)], Ink::Thin);
        self.words((shelf.0 + width / 2.0, shelf.1 + 11.0), self.legend.len());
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
        self.circle(centre, 20.0, Ink::INSTRUMENT);
        self.line(&[centre, (centre.0 + 10.0, centre.1 + 13.0)], Ink::Outline);
    }

    /// A screw along x with its handwheel at the far end.
    pub fn handwheel(&mut self, [near, far]: [f64; 2], y: f64) {
        self.block([near, far], [y - 3.0, y + 3.0], Ink::Blank);
        self.block([far, far + 7.0], [y - 18.0, y + 18.0], Ink::Blank);
        self.block([far + 7.0, far + 30.0], [y + 9.0, y + 15.0], Ink::Blank);
    }

    /// The cable ends under the middle of a box that names the channels that are read.
    pub fn station(&mut self, cable: &[Point], channels: &[&str]) {
        let Some(&(x, y)) = cable.last() else { return };
        self.line(cable, Ink::Outline);
        self.block([x - 85.0, x + 85.0], [y, y + 54.0], Ink::Blank);
        self.words((x, y + 38.0), text!("lab.rig.station"));
        let names = Text::join(channels.iter().copied(), ", ");
        let read = match channels {
            [_] => text!("lab.rig.channel", name = names),
            _ => text!("lab.rig.channels", names),
        };
        self.words((x, y + 16.0), read);
    }
}
