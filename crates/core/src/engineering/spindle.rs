//! The static deflection of a spindle on two elastic bearings (Astapovich and Kalinovsky).

use serde_json::json;

use super::working::{amount, as_printed, rounded, spaced};
use super::{Calculation, Headline, steel};
use crate::formula::Formula;
use crate::message::{Result, Text};
use crate::quantity::Unit::{
    Micrometre, Millimetre, Newton, NewtonPerMillimetre, QuarticMillimetre,
};
use crate::sheet::{Anchor, Axis, Drawing, Ink, Input, Mark, Plot, Sheet, Values, Working};

const SCOPE: &str = "calc.spindle";
const DEFLECTION: Headline = Headline::new(SCOPE, "deflection_um", "δ", Micrometre);
const STIFFNESS: Headline = Headline::new(SCOPE, "stiffness_n_per_mm", "j", NewtonPerMillimetre);

pub static CALCULATION: Calculation = Calculation {
    example: || {
        json!({
            "nose_force_n": 800, "drive_force_n": 500, "overhang_mm": 60, "span_mm": 200, "drive_offset_mm": 80,
            "overhang_inertia_mm4": 125_000, "span_inertia_mm4": 74_000, "front_n_per_mm": 300_000, "rear_n_per_mm": 120_000,
        })
    },
    headlines: &[DEFLECTION, STIFFNESS],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    vec![
        Input::number("nose_force_n", "P", Newton).usually(-1e5, 1e5),
        Input::number("drive_force_n", "Q", Newton)
            .usually(-1e5, 1e5)
            .default(0),
        Input::positive("overhang_mm", "a", Millimetre).usually(5.0, 2000.0),
        Input::positive("span_mm", "l", Millimetre).usually(20.0, 3000.0),
        Input::non_negative("drive_offset_mm", "b", Millimetre)
            .usually(0.0, 3000.0)
            .optional(),
        Input::positive("overhang_inertia_mm4", "I_1", QuarticMillimetre).usually(400.0, 1e9),
        Input::positive("span_inertia_mm4", "I_2", QuarticMillimetre).usually(400.0, 1e9),
        Input::positive("front_n_per_mm", "j_A", NewtonPerMillimetre).usually(5000.0, 1e7),
        Input::positive("rear_n_per_mm", "j_B", NewtonPerMillimetre).usually(5000.0, 1e7),
        steel::modulus("modulus_mpa", "E"),
    ]
}

/// In the paper's symbols, in N and mm: P at the nose, `a` ahead of the front bearing; Q at `b`
/// behind it, within the span `l`. Deflections are positive along P; shear is neglected.
#[derive(Debug, Clone, Copy)]
struct Spindle {
    p: f64,
    q: f64,
    a: f64,
    b: f64,
    l: f64,
    /// E·I of the overhang and of the span.
    overhang_rigidity: f64,
    span_rigidity: f64,
    front: f64,
    rear: f64,
}

impl Spindle {
    /// The elastic line in mm, at `x` behind the front bearing.
    fn deflection_at(&self, x: f64) -> f64 {
        let Self { p, q, a, b, l, .. } = *self;
        let front = (p * (l + a) + q * (l - b)) / l / self.front;
        let rear = (q * b - p * a) / l / self.rear;
        let straight = front + (rear - front) * x / l;
        let divisor = 6.0 * self.span_rigidity * l;
        if x < 0.0 {
            let slope = (q * b * (l - b) * (2.0 * l - b) - 2.0 * p * a * l * l) / divisor;
            return straight
                + slope * x
                + p * x * x * (3.0 * a + x) / (6.0 * self.overhang_rigidity);
        }
        let (near, far) = (x.min(b), l - x.max(b));
        straight
            + (q * near * far * (l * l - near * near - far * far)
                - p * a * x * (l - x) * (2.0 * l - x))
                / divisor
    }

    fn scheme(&self) -> Drawing {
        let Self { a, b, l, .. } = *self;
        let unit = 0.05 * (a + l);
        let half = 0.4 * unit;
        let mut pen = Drawing::new("scheme", text!("calc.spindle.scheme"));
        pen.lying([-a, l], half, Ink::Shaded);
        for (x, name) in [(0.0, "A"), (l, "B")] {
            let base = -half - unit;
            let corners = [(x, -half), (x - 0.6 * unit, base), (x + 0.6 * unit, base)];
            pen.polygon(&corners, Ink::Tinted(0));
            pen.label((x + 0.8 * unit, base + 0.4 * unit), Anchor::Start, name);
        }
        let named = |name: &str, length| Text::from(name).then(" = ").then(rounded(length));
        pen.force((-a, half), 2.0 * unit, "P");
        pen.length([-a, 0.0], -half, -3.6 * unit, named("a", a));
        pen.length([0.0, l], -half, -3.6 * unit, named("l", l));
        if self.q != 0.0 {
            pen.force((b, half), 2.0 * unit, "Q");
            if b > 0.0 {
                pen.length([0.0, b], -half, -2.3 * unit, named("b", b));
            }
        }
        pen
    }

    fn line(&self) -> Plot {
        let x = Axis::linear(Millimetre.heading(text!("calc.spindle.position")));
        let y = Axis::linear(Micrometre.heading(text!("calc.spindle.deflection")));
        let mut plot = Plot::new("line", text!("calc.spindle.line"), x, y);
        let at = |x: f64| (x + self.a, 1000.0 * self.deflection_at(x));
        plot.draw(Mark::Line(spaced(-self.a, self.l, 81).map(at).collect()), 0);
        let nose = amount(at(-self.a).1, Micrometre);
        for (x, words) in [(-self.a, nose), (0.0, "A".into()), (self.l, "B".into())] {
            let (x, y) = at(x);
            plot.draw(Mark::Callout(x, y, words), 1);
        }
        plot
    }
}

fn read(values: &Values) -> Result<Spindle> {
    let (q, l, modulus) = (
        values.number("drive_force_n")?,
        values.number("span_mm")?,
        values.number("modulus_mpa")?,
    );
    let b = if q == 0.0 {
        0.0
    } else {
        values.number("drive_offset_mm")?
    };
    if b > l {
        return Err(fault!("calc.spindle.drive_outside", span = l).in_field("drive_offset_mm"));
    }
    Ok(Spindle {
        p: values.number("nose_force_n")?,
        q,
        a: values.number("overhang_mm")?,
        b,
        l,
        overhang_rigidity: modulus * values.number("overhang_inertia_mm4")?,
        span_rigidity: modulus * values.number("span_inertia_mm4")?,
        front: values.number("front_n_per_mm")?,
        rear: values.number("rear_n_per_mm")?,
    })
}

/// What P moves the nose by, through bending and through the bearings.
fn show_own_load(work: &mut Working) {
    let formula = "[1000]·P·(a³/(3·E·I_1) + a²·l/(3·E·I_2))";
    work.step(text!("calc.spindle.bending"), "δ_1", Micrometre, formula);
    let formula = "[1000]·P·((l + a)²/j_A + a²/j_B)/l²";
    work.step(text!("calc.spindle.bearings"), "δ_2", Micrometre, formula);
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let spindle = read(values)?;
    sheet.drawing(spindle.scheme());
    let work = &mut Working::given(sheet, &inputs(), values);
    show_own_load(work);
    if spindle.q == 0.0 {
        work.show(DEFLECTION, "δ_1 + δ_2");
    } else {
        let formula =
            "[1000]·Q·(((l + a)·(l − b)/j_A − a·b/j_B)/l² − a·b·(l − b)·(2·l − b)/(6·E·I_2·l))";
        work.step(text!("calc.spindle.drive"), "δ_Q", Micrometre, formula);
        work.show(DEFLECTION, "δ_1 + δ_2 + δ_Q");
        // As printed, its units do not agree.
        let formula = Formula::from("δ_1 + δ_2 + 1000·Q·((j_B·(l + a) − j_A·(l − b))/(j_A·j_B·l²) − a·(b³ + 2·b·l² − 3·b²·l)/(3·E·I_2·l))").empirical();
        let reason = text!("calc.spindle.misprint");
        as_printed(work, ("as_printed_um", "δ′", Micrometre), formula, reason);
    }
    let stiffness = "[1000]·P/(δ_1 + δ_2)";
    if spindle.p == 0.0 {
        // Any trial force gives the same stiffness.
        let mut aside = Sheet::new(Text::empty());
        let mut trial = Working::new(&mut aside, work.terms.clone());
        trial.terms.set("P", 1.0, Newton);
        show_own_load(&mut trial);
        work.state(STIFFNESS, trial.show(STIFFNESS, stiffness));
    } else {
        work.show(STIFFNESS, stiffness);
    }
    sheet.plot(spindle.line());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> Spindle {
        read(&CALCULATION.form().check(&CALCULATION.example()).unwrap()).unwrap()
    }

    #[test]
    fn the_elastic_line_ends_at_the_calculated_deflection() {
        let deflection = CALCULATION
            .run(&CALCULATION.example())
            .unwrap()
            .number("deflection_um")
            .unwrap();
        assert!((1000.0 * example().deflection_at(-60.0) - deflection).abs() < 1e-9);
    }

    #[test]
    fn the_drive_term_obeys_maxwells_reciprocity() {
        let nose_alone = Spindle {
            p: 500.0,
            q: 0.0,
            ..example()
        };
        let sheet = CALCULATION.run(&CALCULATION.example()).unwrap();
        let by_drive = sheet.steps().find(|step| step.symbol == "δ_Q").unwrap();
        assert!((1000.0 * nose_alone.deflection_at(80.0) - by_drive.value).abs() < 1e-9);
    }
}
