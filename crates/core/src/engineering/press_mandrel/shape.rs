//! The press mandrel's other dimensions (eq. 3.11 to 3.16) and its sketch.

use crate::engineering::iso286::Zone;
use crate::engineering::working::rounded;
use crate::message::{Result, Text};
use crate::quantity::Unit::Millimetre;
use crate::sheet::{Drawing, Ink, Step, Working};

/// All in mm.
pub struct Blank {
    pub bore: f64,
    /// The length of the mandrel's seat.
    pub seat: f64,
    /// The mandrel's own bore; zero if it is solid.
    pub hollow: f64,
}

/// Where the book gives a range, the end that keeps the most metal and the longest guide is taken.
pub fn show(blank: &Blank, field: &Zone, work: &mut Working) -> Result<()> {
    work.sheet.heading(text!("calc.press-mandrel.shape.title"));
    let mut size = |key, label, symbol, formula| {
        work.show(Step::new(label, symbol, Millimetre).keyed(key), formula)
    };
    let label = text!("calc.press-mandrel.shape.collar");
    let collar = size("collar_diameter_mm", label, "D_1", "D − [5 mm]");
    let label = text!("calc.press-mandrel.shape.groove");
    let groove = size("groove_diameter_mm", label, "D_2", "d − [2 mm]");
    let label = text!("calc.press-mandrel.shape.groove_length");
    let groove_length = size("groove_length_mm", label, "L_2", "L_b − L + [2 mm]");
    let label = text!("calc.press-mandrel.shape.guide_length");
    let guide_length = size("guide_length_mm", label, "L_1", "L/2");
    let label = text!("calc.press-mandrel.shape.longest");
    let longest = size("max_length_mm", label, "L_max", "7·d");
    let sheet = &mut *work.sheet;
    let guide = Zone::new(blank.bore, "e8")?;
    sheet.fact(
        text!("calc.press-mandrel.shape.guide"),
        guide.callout(blank.bore),
    );
    sheet.fact(
        text!("calc.press-mandrel.shape.material"),
        text!("calc.press-mandrel.shape.steel"),
    );
    if collar <= blank.bore {
        sheet.warn(text!("calc.press-mandrel.shape.no_collar"));
    }
    if blank.seat + groove_length + guide_length > longest {
        sheet.warn(text!("calc.press-mandrel.shape.too_long"));
    }
    let diameter = |size| Text::from("Ø").then(rounded(size));
    let named = |zone: &Zone| diameter(blank.bore).then(" ").then(&zone.field);
    let sections = [
        Section {
            length: 0.6 * blank.bore,
            diameter: 0.75 * blank.bore,
            name: None,
            sized: false,
        },
        Section {
            length: 0.25 * blank.bore,
            diameter: collar.max(blank.bore),
            name: Some(diameter(collar)).filter(|_| collar > blank.bore),
            sized: false,
        },
        Section {
            length: blank.seat,
            diameter: blank.bore,
            name: Some(named(field)),
            sized: true,
        },
        Section {
            length: groove_length,
            diameter: groove,
            name: Some(diameter(groove)),
            sized: true,
        },
        Section {
            length: guide_length,
            diameter: blank.bore,
            name: Some(named(&guide)),
            sized: true,
        },
    ];
    sheet.drawing(sketch(&sections, blank.hollow, longest));
    Ok(())
}

struct Section {
    length: f64,
    diameter: f64,
    name: Option<Text>,
    /// Whether the method gives its length.
    sized: bool,
}

fn sketch(sections: &[Section], hollow: f64, longest: f64) -> Drawing {
    let total: f64 = sections.iter().map(|section| section.length).sum();
    let radius = sections
        .iter()
        .map(|section| section.diameter / 2.0)
        .fold(0.0, f64::max);
    let clear = 0.07 * total.max(2.0 * radius);
    let mut pen = Drawing::new("mandrel", text!("calc.press-mandrel.shape.sketch"));
    // The marks lie over every section.
    sections.iter().fold(0.0, |left, section| {
        let along = [left, left + section.length];
        pen.lying(along, section.diameter / 2.0, Ink::Shaded);
        along[1]
    });
    if hollow > 0.0 {
        for side in [-0.5 * hollow, 0.5 * hollow] {
            pen.line(&[(0.0, side), (total, side)], Ink::Thin);
        }
    }
    let mut left = 0.0;
    for (at, section) in sections.iter().enumerate() {
        let (right, half) = (left + section.length, section.diameter / 2.0);

        if let Some(name) = &section.name {
            // Neighbours take different heights, so that their words never meet.
            let (x, top) = ((left + right) / 2.0, radius + clear * [0.2, 1.0][at % 2]);
            pen.dimension((x, -half), (x, half), 0.0, Text::empty());
            pen.line(&[(x, half), (x, top)], Ink::Thin);
            pen.words((x, top + 0.35 * clear), name.clone());
        }
        if section.sized {
            let drop = radius - half + clear * [1.0, 1.9][at % 2];
            pen.length([left, right], -half, -drop, rounded(section.length));
        }
        left = right;
    }
    if hollow > 0.0 {
        let text = Text::from("Ø").then(rounded(hollow));
        pen.dimension((0.0, -hollow / 2.0), (0.0, hollow / 2.0), clear, text);
    }
    let limit = Text::from("≤ ").then(rounded(longest));
    pen.length([0.0, total], 0.0, -radius - 2.8 * clear, limit);
    let axis = [(-0.4 * clear, 0.0), (total + 0.4 * clear, 0.0)];
    pen.line(&axis, Ink::Centre);

    pen
}
