//! A fit's tolerance zones, drawn against the zero line.

use super::{Fit, Zone};
use crate::engineering::working::signed;
use crate::message::Text;
use crate::sheet::{Anchor, Drawing, Ink, Shape};

impl Fit {
    /// The zones against the zero line, in µm. `marks` are further heights to dimension between
    /// them: from, to and name.
    pub fn diagram(&self, marks: &[(f64, f64, &str)]) -> Drawing {
        let zones: Vec<_> = [&self.hole, &self.shaft].into_iter().flatten().collect();
        let limits = || zones.iter().flat_map(|zone| [zone.upper_um, zone.lower_um]);
        let height = limits().fold(0.0, f64::max) - limits().fold(0.0, f64::min);
        let (width, step) = (0.4 * height, 0.42 * height);
        let between = step * (marks.len() as f64 + 1.0);
        let end = 2.0 * width + between;
        let mut shapes = Vec::new();
        for (colour, zone) in zones.iter().enumerate() {
            let (left, beside, anchor) = match colour {
                0 => (0.0, -0.1 * width, Anchor::End),
                _ => (end - width, end + 0.1 * width, Anchor::Start),
            };
            shapes.push(Shape::rectangle(
                (left, zone.lower_um),
                (left + width, zone.upper_um),
                Ink::Tinted(colour),
            ));
            let above = zone.upper_um + 0.05 * height;
            shapes.push(Shape::Label(
                (left + width / 2.0, above),
                Anchor::Middle,
                Text::from(&zone.field),
            ));
            let off_zero = [zone.upper_um, zone.lower_um]
                .into_iter()
                .filter(|limit| *limit != 0.0);
            shapes
                .extend(off_zero.map(|limit| Shape::Label((beside, limit), anchor, signed(limit))));
        }
        for (place, &(from, to, name)) in (1..).zip(marks) {
            let x = width + step * f64::from(place);
            for y in [from, to] {
                // A level runs to the zone that it bounds, or else to the neighbouring dimension.
                let bounds = |zone: &Option<Zone>| {
                    zone.iter()
                        .any(|zone| [zone.upper_um, zone.lower_um].contains(&y))
                };
                let far = match (bounds(&self.hole), bounds(&self.shaft)) {
                    (true, _) => width,
                    (_, true) => end - width,
                    _ => x + if y == to { step } else { -step },
                };
                shapes.push(Shape::Line(vec![(x, y), (far, y)], Ink::Thin));
            }
            shapes.push(Shape::Dimension {
                from: (x, from),
                to: (x, to),
                offset: 0.0,
                text: Text::empty(),
            });
            let text = Text::Symbol(name.to_owned())
                .then(" = ")
                .then(Text::fixed(to - from, 1));
            shapes.push(Shape::Label((x, to + 0.05 * height), Anchor::Middle, text));
        }
        shapes.push(Shape::Line(
            vec![(-0.8 * width, 0.0), (end + 0.8 * width, 0.0)],
            Ink::Outline,
        ));
        shapes.push(Shape::Label((-0.9 * width, 0.0), Anchor::End, "0".into()));
        Drawing::new(
            "zones",
            text!("calc.iso.diagram", size = self.size_mm),
            shapes,
        )
    }
}
