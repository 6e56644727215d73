//! The area of a magnetic plate's poles under a round part (Maslov, lab 1).

use serde_json::json;

use super::working::{column, rounded};
use super::{Calculation, Headline};
use crate::formula::Terms;
use crate::message::{Result, Text};
use crate::quantity::Unit::{Millimetre, Percent, SquareMillimetre};
use crate::sheet::{Anchor, Drawing, Ink, Input, Sheet, Step, Table, Values, Working};

const SCOPE: &str = "calc.pole-area";
const AREA: Headline = Headline::new(SCOPE, "area_mm2", "F", SquareMillimetre);
const COVERAGE: Headline = Headline::new(SCOPE, "coverage_percent", "η", Percent);
const MOST_POLES: f64 = 1000.0;
/// Further poles repeat the same formula, and go in a table.
const POLES_WORKED: usize = 8;
/// The area of a circle between two parallel chords, at x_1 and x_2 from its centre.
const STRIP: &str = "x_2·√(R² − x_2²) − x_1·√(R² − x_1²) + R²·(arcsin(x_2/R) − arcsin(x_1/R))";

pub static CALCULATION: Calculation = Calculation {
    example: || json!({"diameter_mm": 57, "pole_width_mm": 14, "gap_width_mm": 3, "offset_mm": 4}),
    headlines: &[AREA, COVERAGE],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    vec![
        Input::positive("diameter_mm", "D", Millimetre).usually(3.0, 1000.0),
        Input::positive("pole_width_mm", "a", Millimetre).usually(0.5, 100.0),
        Input::non_negative("gap_width_mm", "b", Millimetre).usually(0.0, 50.0),
        Input::number("offset_mm", "e", Millimetre)
            .usually(-500.0, 500.0)
            .default(0),
    ]
}

/// A round part on parallel poles. All lengths are in mm.
#[derive(Debug, Clone, Copy)]
pub struct Placement {
    radius: f64,
    pole_width: f64,
    gap_width: f64,
    /// From the middle of the nearest pole.
    offset: f64,
}

impl Placement {
    /// `offset` is the part's centre from the middle of any pole.
    pub fn new(diameter: f64, pole_width: f64, gap_width: f64, offset: f64) -> Result<Self> {
        let pitch = pole_width + gap_width;
        if !(0.0..=MOST_POLES).contains(&(diameter / pitch)) {
            return Err(
                fault!("calc.pole-area.too_many", most = MOST_POLES).in_field("pole_width_mm")
            );
        }
        let ahead = offset.rem_euclid(pitch);
        Ok(Self {
            radius: diameter / 2.0,
            pole_width,
            gap_width,
            offset: if ahead > pitch / 2.0 {
                ahead - pitch
            } else {
                ahead
            },
        })
    }

    /// The area of the poles under the part, in mm².
    pub fn area(&self) -> f64 {
        let areas = self
            .covered()
            .map(|edges| self.strip(edges).value(STRIP, SquareMillimetre));
        areas.fold(0.0, |sum, area| sum + area)
    }

    fn strip(&self, (from, to): (f64, f64)) -> Terms {
        let lengths = [("x_1", from), ("x_2", to), ("R", self.radius)];
        Terms::of(&lengths.map(|(symbol, length)| (symbol, length, Millimetre)))
    }

    /// The edges of each pole that comes within `reach` of the part's centre, measured from it.
    fn poles(&self, reach: f64) -> impl Iterator<Item = (f64, f64)> + use<> {
        let (pitch, half, offset) = (
            self.pole_width + self.gap_width,
            self.pole_width / 2.0,
            self.offset,
        );
        let each_side = (reach / pitch).ceil() as i32 + 1;
        (-each_side..=each_side)
            .map(move |index| f64::from(index) * pitch - offset)
            .map(move |middle| ((middle - half).max(-reach), (middle + half).min(reach)))
            .filter(|(from, to)| from < to)
    }

    fn covered(&self) -> impl Iterator<Item = (f64, f64)> + use<> {
        self.poles(self.radius)
    }

    /// The part on the plate, seen from above, with the covered poles tinted.
    pub fn scheme(&self) -> Drawing {
        let radius = self.radius;
        let pitch = self.pole_width + self.gap_width;
        let (reach, top) = (radius + pitch * 1.05, radius * 1.15);
        let area = SquareMillimetre.after(Text::significant(self.area(), 4));
        let mut pen = Drawing::new("poles", text!("calc.pole-area.scheme", area));
        for (from, to) in self.poles(reach) {
            pen.lying([from, to], top, Ink::Shaded);
        }
        for (from, to) in self.covered() {
            pen.polygon(&strip_outline(radius, from, to), Ink::Tinted(0));
        }
        pen.circle((0.0, 0.0), radius, Ink::Outline);
        pen.line(&[(-radius * 1.1, 0.0), (radius * 1.1, 0.0)], Ink::Centre);
        pen.line(&[(0.0, -top), (0.0, top)], Ink::Centre);
        let clear = reach * 0.1;
        let mut dimension = |from: f64, to: f64, y: f64, offset: f64, name: &str| {
            let text = Text::from(name).then(rounded(to - from));
            if to > from {
                pen.length([from, to], y, offset, text);
            }
        };
        let middle = -self.offset;
        let edge = middle + self.pole_width / 2.0;
        dimension(-radius, radius, 0.0, -top - 2.6 * clear, "Ø");
        dimension(edge - self.pole_width, edge, top, clear, "a = ");
        dimension(edge, edge + self.gap_width, top, 2.2 * clear, "b = ");
        if middle != 0.0 {
            // Its words stand beside it, since an offset is often shorter than they are.
            let (from, to, y) = (middle.min(0.0), middle.max(0.0), -top - 0.8 * clear);
            pen.length([from, to], -top, y + top, Text::empty());
            pen.label(
                (to + 0.5 * clear, y),
                Anchor::Start,
                Text::from("e = ").then(rounded(to - from)),
            );
        }

        pen
    }
}

fn strip_outline(radius: f64, from: f64, to: f64) -> Vec<(f64, f64)> {
    let (start, end) = ((from / radius).acos(), (to / radius).acos());
    let steps = ((start - end).to_degrees() / 3.0).ceil().max(1.0) as u32;
    let upper = (0..=steps).map(|step| {
        let angle = start + (end - start) * f64::from(step) / f64::from(steps);
        (radius * angle.cos(), radius * angle.sin())
    });
    upper
        .clone()
        .chain(upper.rev().map(|(x, y)| (x, -y)))
        .collect()
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let diameter = values.number("diameter_mm")?;
    let placement = Placement::new(
        diameter,
        values.number("pole_width_mm")?,
        values.number("gap_width_mm")?,
        values.number("offset_mm")?,
    )?;
    sheet.drawing(placement.scheme());
    sheet.paragraph(text!("calc.pole-area.method"));
    let mut areas = Vec::new();
    for (number, (from, to)) in (1usize..).zip(placement.covered()) {
        let terms = placement.strip((from, to));
        let area = if number <= POLES_WORKED {
            let label = text!("calc.pole-area.pole", number);
            let step = Step::new(label, format!("F_{number}"), SquareMillimetre);
            Working::new(sheet, terms).show(step, STRIP)
        } else {
            terms.value(STRIP, SquareMillimetre)
        };
        areas.push(area);
    }
    let table = Table::of(
        text!("calc.pole-area.poles"),
        placement.covered().zip(areas.clone()),
    )
    .numbered()
    .column(column("x_1", Millimetre), |((from, _), _)| from)
    .column(column("x_2", Millimetre), |((_, to), _)| to)
    .column(column("F_i", SquareMillimetre), |(_, area)| area);
    let (mut work, poles) = (Working::given(sheet, &inputs(), values), areas.len());
    work.terms.set_list("F", areas, SquareMillimetre);
    if poles == 0 {
        work.sheet.warn(text!("calc.pole-area.no_pole"));
        work.state(AREA, 0.0);
    } else if poles <= POLES_WORKED {
        work.show(AREA, "∑F");
    } else {
        work.sheet.table(table);
        let mut total = Step::from(AREA);
        total.symbol += " = ΣF_i";
        let area = work.state(total, placement.area());
        work.terms.set("F", area, SquareMillimetre);
    }
    if poles == 1 {
        work.sheet.warn(text!("calc.pole-area.one_pole"));
    }
    work.show(COVERAGE, "[100]·F/(π·D²/4)");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(diameter: f64, pole: f64, gap: f64, offset: f64) -> f64 {
        Placement::new(diameter, pole, gap, offset).unwrap().area()
    }

    #[test]
    fn poles_and_gaps_together_make_up_the_circle() {
        let poles = area(57.0, 14.0, 3.0, 4.0);
        let gaps = area(57.0, 3.0, 14.0, 4.0 + 8.5);
        assert!((poles + gaps - std::f64::consts::PI * 28.5 * 28.5).abs() < 1e-9);
    }

    #[test]
    fn the_area_repeats_with_the_pitch_and_vanishes_in_a_gap() {
        assert!((area(25.0, 14.0, 3.0, 4.0) - area(25.0, 14.0, 3.0, -4.0 - 17e3)).abs() < 1e-9);
        assert_eq!(area(2.0, 14.0, 3.0, 8.5), 0.0);
    }
}
