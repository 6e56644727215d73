//! A turning mandrel on its machine, as a chain of runouts (Bychenko et al., tables 1 to 3).

use crate::engineering::iso286::{Fit, GREATEST_CLEARANCE};
use crate::engineering::lookup::{choice_of, row_named};
use crate::engineering::runout_chain::{Chain, Link, scatter_input};
use crate::engineering::working::amount;
use crate::formula::Terms;
use crate::message::{Error, Result, Text};
use crate::quantity::Unit::{Micrometre, Millimetre};
use crate::sheet::{Input, Sheet, Values, Working};

/// Tilts are stated as the runout this many mm away.
const GAUGE: f64 = 100.0;
const PAPERS_FIT: &str = "20H7/g6";
/// Eq. 4 and 5, e = a + b·Δ in mm. For Morse 6 the paper adopts 15 µm without a formula.
const TAPERS: [(&str, Option<(f64, f64)>); 3] = [
    ("morse-4", Some((0.0051, 0.219))),
    ("morse-5", Some((0.0066, 0.253))),
    ("morse-6", None),
];

/// An input that overrides a figure of the paper, with that figure.
type Adopted = (&'static str, f64);
/// A link's runout and its K.
type Tabulated = [Adopted; 2];

const SPINDLE: Tabulated = [("spindle_runout_um", 10.0), ("k_spindle", 1.17)];
const SPINDLE_TILT: Tabulated = [("spindle_tilt_um", 2.5), ("k_spindle_tilt", 1.1)];
const TAPER_TILT: Tabulated = [("taper_tilt_um", 30.0), ("k_taper_tilt", 1.17)];
const JAWS: Tabulated = [("jaws_runout_um", 20.0), ("k_jaws", 1.2)];
const COLLET_TILT: Tabulated = [("collet_tilt_um", 26.0), ("k_collet_tilt", 1.21)];
const CYLINDER: Adopted = ("k_cylinder", 1.09);
const CONE: Adopted = ("k_cone", 1.37);
const CLEARANCE: Adopted = ("k_clearance", 1.0);

/// The inputs that change the paper's machine; all are optional.
pub fn overrides() -> Vec<Input> {
    let tabulated = [SPINDLE, SPINDLE_TILT, TAPER_TILT, JAWS, COLLET_TILT];
    let mut inputs = vec![
        choice_of("taper", &TAPERS),
        Input::non_negative("taper_tolerances_mm", "AT", Millimetre)
            .usually(0.0, 0.1)
            .repeated(1, 2),
        Input::non_negative("collet_gap_mm", "Δ", Millimetre).usually(0.0, 0.05),
    ];
    inputs.extend(
        tabulated.map(|[(key, _), _]| Input::non_negative(key, "", Micrometre).usually(0.0, 200.0)),
    );
    let scatters = tabulated
        .map(|[_, scatter]| scatter)
        .into_iter()
        .chain([CYLINDER, CONE, CLEARANCE]);
    inputs.extend(scatters.map(|(key, _)| scatter_input(key, "")));
    inputs
        .into_iter()
        .map(|input| input.optional().advanced())
        .collect()
}

#[derive(Clone, Copy)]
pub struct Design<'a> {
    pub collet: bool,
    pub in_jaws: bool,
    pub overhang_mm: f64,
    pub clearance_um: f64,
    /// The bore's size, if the clearance comes from a fit.
    pub bore_mm: Option<f64>,
    seat_length_mm: f64,
    taper_tilt_um: f64,
    collet_tilt_um: f64,
    values: &'a Values,
}

impl<'a> Design<'a> {
    /// Shows the working of the links that come from a formula.
    pub fn read(values: &'a Values, sheet: &mut Sheet) -> Result<Self> {
        let (collet, in_jaws) = (
            values.text("kind")? == "collet",
            values.text("mount")? == "jaws",
        );
        // Links that this design lacks still serve the curves of the others, without working.
        let mut aside = Sheet::new(Text::empty());
        let taper_tilt_um = taper_tilt(values, if in_jaws { &mut aside } else { sheet })?;
        let collet_tilt_um = collet_tilt(values, if collet { sheet } else { &mut aside });
        let (clearance_um, bore_mm) = clearance(values, if collet { &mut aside } else { sheet })?;
        if collet && (values.has("clearance_um") || values.has("fit")) {
            sheet.note(text!("calc.mandrel.clearance_unused"));
        }
        Ok(Self {
            collet,
            in_jaws,
            overhang_mm: values.number("overhang_mm")?,
            clearance_um,
            bore_mm,
            seat_length_mm: values.number("seat_length_mm")?,
            taper_tilt_um,
            collet_tilt_um,
            values,
        })
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    /// The mandrel's own links are the unknown ones.
    pub fn chain(&self) -> Chain {
        let given = |(key, usual): (&str, f64)| self.values.optional_number(key).unwrap_or(usual);
        let link = |name, [runout, k]: Tabulated, a| Link::new(name, given(runout), given(k), a);
        let tilt = |name, runout: f64, [_, k]: Tabulated, a| Link::new(name, runout, given(k), a);
        let offset = |name, runout: Option<f64>, k| Link::new(name, runout, given(k), 1.0);
        let (seat, clearance) = (self.seat_length_mm, Some(self.clearance_um));
        let (taper, collet) = (self.taper_tilt_um, self.collet_tilt_um);
        let (reach, grip) = ((self.overhang_mm + seat) / GAUGE, seat / GAUGE);
        let mut links = match self.in_jaws {
            true => vec![link(text!("calc.mandrel.link.jaws"), JAWS, 1.0)],
            false => vec![
                link(text!("calc.chain.spindle_runout"), SPINDLE, 1.0),
                link(text!("calc.chain.spindle_tilt"), SPINDLE_TILT, reach),
                tilt(text!("calc.chain.taper_tilt"), taper, TAPER_TILT, reach),
            ],
        };
        links.extend(match self.collet {
            false => vec![
                offset(text!("calc.mandrel.link.seat"), None, CYLINDER),
                offset(text!("calc.mandrel.link.clearance"), clearance, CLEARANCE),
            ],
            true => vec![
                offset(text!("calc.mandrel.link.cone"), None, CONE),
                offset(text!("calc.chain.collet_runout"), None, CYLINDER),
                tilt(text!("calc.chain.collet_tilt"), collet, COLLET_TILT, grip),
            ],
        });
        Chain(links)
    }
}

/// Eq. 4 to 6, δ = 2·(a + b·Δ) with Δ the mean of the two cones' angle tolerances.
fn taper_tilt(values: &Values, sheet: &mut Sheet) -> Result<f64> {
    let [(key, adopted), _] = TAPER_TILT;
    if let Some(typed) = values.optional_number(key) {
        return Ok(typed);
    }
    let tolerances = values.numbers("taper_tolerances_mm");
    let Some((a, b)) = row_named(values.optional_text("taper").unwrap_or("morse-6"), &TAPERS)?
    else {
        return match tolerances.is_empty() {
            true => Ok(adopted),
            false => Err(fault!("calc.mandrel.no_taper_formula").in_field("taper_tolerances_mm")),
        };
    };
    const GRADE_7_MM: f64 = 0.025;
    let [outer, inner] =
        [tolerances.first(), tolerances.last()].map(|given| given.copied().unwrap_or(GRADE_7_MM));
    let terms = Terms::of(&[("AT_1", outer, Millimetre), ("AT_2", inner, Millimetre)]);
    let mut work = Working::new(sheet, terms);
    let label = text!("calc.mandrel.taper_gap");
    work.step(label, "Δ", Millimetre, "0.5·(AT_1 + AT_2)");
    let label = text!("calc.mandrel.input.taper_tilt_um");
    let formula = format!("2·[1000]·([{a} mm] + {b}·Δ)");
    Ok(work.step(label, "δ", Micrometre, formula))
}

/// The tilt of a 1:5 collet, in two straight pieces of the gap Δ up to 0.05 mm.
fn collet_tilt(values: &Values, sheet: &mut Sheet) -> f64 {
    let [(key, adopted), _] = COLLET_TILT;
    let (None, Some(gap)) = (
        values.optional_number(key),
        values.optional_number("collet_gap_mm"),
    ) else {
        return values.optional_number(key).unwrap_or(adopted);
    };
    let formula = match gap <= 0.025 {
        true => "2·[1000]·([0.011 mm] + 0.12·Δ)",
        false => "2·[1000]·([0.013 mm] + 0.08·(Δ − [0.025 mm]))",
    };
    let mut work = Working::new(sheet, Terms::of(&[("Δ", gap, Millimetre)]));
    let label = text!("calc.mandrel.input.collet_tilt_um");
    work.step(label, "δ", Micrometre, formula)
}

/// Eq. 7, δ = ES − ei; a typed clearance outranks the fit.
fn clearance(values: &Values, sheet: &mut Sheet) -> Result<(f64, Option<f64>)> {
    let blamed = |error: Error| error.in_field("fit");
    let fit = Fit::parse(values.optional_text("fit").unwrap_or(PAPERS_FIT)).map_err(blamed)?;
    if let Some(typed) = values.optional_number("clearance_um") {
        if values.has("fit") {
            sheet.note(text!(
                "calc.mandrel.fit_unused",
                clearance = amount(typed, Micrometre)
            ));
        }
        return Ok((typed, values.has("fit").then_some(fit.size_mm)));
    }
    let (Some(terms), Some((least, _))) = (fit.deviations(), fit.clearances()) else {
        return Err(blamed(fault!("calc.mandrel.half_a_fit")));
    };
    if !values.has("fit") {
        sheet.warn(text!("calc.mandrel.fit_assumed", fit = PAPERS_FIT));
    }
    if least < 0.0 {
        sheet.warn(text!("calc.mandrel.interference"));
    }
    let label = text!("calc.mandrel.input.clearance_um");
    let greatest = Working::new(sheet, terms).step(label, "δ", Micrometre, GREATEST_CLEARANCE);
    Ok((greatest.max(0.0), Some(fit.size_mm)))
}
