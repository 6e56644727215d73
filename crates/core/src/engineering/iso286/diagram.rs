//! A fit's tolerance zones, drawn against the zero line.

use super::{Fit, Zone};
use crate::engineering::working::signed;
use crate::message::Text;
use crate::sheet::{Anchor, Drawing, Ink};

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
        let mut pen = Drawing::new("zones", text!("calc.iso.diagram", size = self.size_mm));
        for (colour, zone) in zones.iter().enumerate() {
            let (left, beside, anchor) = match colour {
                0 => (0.0, -0.1 * width, Anchor::End),
                _ => (end - width, end + 0.1 * width, Anchor::Start),
            };
            let limits = [zone.lower_um, zone.upper_um];
            pen.block([left, left + width], limits, Ink::Tinted(colour));
            let above = zone.upper_um + 0.05 * height;
            pen.words((left + width / 2.0, above), Text::from(&zone.field));
            for limit in [zone.upper_um, zone.lower_um] {
                if limit != 0.0 {
                    pen.label((beside, limit), anchor, signed(limit));
                }
            }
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
                pen.line(&[(x, y), (far, y)], Ink::Thin);
            }
            pen.dimension((x, from), (x, to), 0.0, Text::empty());
            let text = Text::Symbol(name.to_owned())
                .then(" = ")
                .then(Text::fixed(to - from, 1));
            pen.words((x, to + 0.05 * height), text);
        }
        pen.line(
            &[(-0.8 * width, 0.0), (end + 0.8 * width, 0.0)],
            Ink::Outline,
        );
        pen.label((-0.9 * width, 0.0), Anchor::End, "0");
        pen
    }
}
