//! A picture as strokes, fills and words, in points from its top left corner.

use plotters::style::{Color, RGBAColor, RGBColor};

use crate::sheet::Anchor;

pub type Point = (f64, f64);

pub const INK: RGBColor = RGBColor(0x22, 0x28, 0x30);
pub const FAINT: RGBColor = RGBColor(0x78, 0x80, 0x8a);
pub const GRID: RGBColor = RGBColor(0xe2, 0xe5, 0xe9);
pub const PAPER: RGBColor = RGBColor(0xff, 0xff, 0xff);
pub const FONT_SIZE: f64 = 16.0;

/// Hues that colour-blind readers can tell apart.
pub fn colour(index: usize) -> RGBColor {
    const PALETTE: [RGBColor; 6] = [
        RGBColor(0x00, 0x62, 0xa3),
        RGBColor(0xd0, 0x55, 0x00),
        RGBColor(0x00, 0x8a, 0x64),
        RGBColor(0xa8, 0x4d, 0x8f),
        RGBColor(0xb8, 0x86, 0x00),
        RGBColor(0x55, 0x5d, 0x68),
    ];
    PALETTE[index % PALETTE.len()]
}

pub struct Canvas {
    pub size: Point,
    pub items: Vec<Item>,
}

pub enum Item {
    Stroke(Vec<Point>, RGBColor, f64),
    Fill(Vec<Point>, RGBAColor),
    Disc(Point, f64, RGBColor),
    /// Centred vertically on its point; upright words read upwards.
    Words {
        at: Point,
        text: String,
        anchor: Anchor,
        colour: RGBColor,
        upright: bool,
    },
}

impl Canvas {
    pub fn new(size: Point) -> Self {
        Self {
            size,
            items: Vec::new(),
        }
    }

    pub fn stroke(&mut self, points: Vec<Point>, colour: RGBColor, width: f64) {
        self.items.push(Item::Stroke(points, colour, width));
    }

    /// `pattern` alternates the lengths of dashes and spaces.
    pub fn dashed(&mut self, from: Point, to: Point, pattern: &[f64], colour: RGBColor) {
        let length = (to.0 - from.0).hypot(to.1 - from.1);
        let along = |distance: f64| between(from, to, (distance / length).min(1.0));
        let mut done = 0.0;
        for (index, step) in pattern.iter().cycle().enumerate() {
            if done >= length || !length.is_finite() {
                break;
            }
            if index % 2 == 0 {
                self.stroke(vec![along(done), along(done + step)], colour, 1.0);
            }
            done += step;
        }
    }

    pub fn fill(&mut self, points: Vec<Point>, colour: RGBColor, opacity: f64) {
        self.items.push(Item::Fill(points, colour.mix(opacity)));
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: RGBColor) {
        self.items.push(Item::Disc(centre, radius, colour));
    }

    pub fn words(&mut self, at: Point, text: String, anchor: Anchor, colour: RGBColor) {
        self.items.push(Item::Words {
            at,
            text,
            anchor,
            colour,
            upright: false,
        });
    }

    pub fn upright_words(&mut self, at: Point, text: String) {
        self.items.push(Item::Words {
            at,
            text,
            anchor: Anchor::Middle,
            colour: INK,
            upright: true,
        });
    }
}

pub fn between(from: Point, to: Point, share: f64) -> Point {
    (
        from.0 + (to.0 - from.0) * share,
        from.1 + (to.1 - from.1) * share,
    )
}

pub fn rectangle((left, top): Point, (right, bottom): Point) -> Vec<Point> {
    vec![
        (left, top),
        (right, top),
        (right, bottom),
        (left, bottom),
        (left, top),
    ]
}
