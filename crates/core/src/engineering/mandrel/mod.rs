//! The runout that a turning mandrel may have (Bychenko, Kozar and Lyubomudrov).

mod design;
mod remedy;

use serde_json::json;

use super::runout_chain::{
    Chain, Link, judge_runout, round_down_to_standard, scatter_input, show_allowed,
};
use super::working::{amount, spaced};
use super::{Calculation, Headline};
use crate::formula::Formula;
use crate::message::{Result, Text};
use crate::quantity::Unit::{
    MetrePerMinute, Micrometre, Millimetre, MillimetrePerRevolution, NewtonPerMillimetre, One,
};
use crate::sheet::{Axis, Input, Mark, Plot, Sheet, Values, Working};
use design::Design;

const SCOPE: &str = "calc.mandrel";
const ALLOWED: Headline = Headline::new(SCOPE, "allowed_um", "δ′", Micrometre);
const IDEAL: Headline = Headline::new(SCOPE, "ideal_runout_um", "δ_Σ0", Micrometre);
const RUNOUT: Headline = Headline::new(SCOPE, "runout_um", "δ_Σ", Micrometre);
const INHERITED: Headline = Headline::new(SCOPE, "inherited_um", "Δ", Micrometre);

/// The paper's lathe, N/mm; in a chuck it is taken as a third of this.
const SPINDLE_STIFFNESS: f64 = 13_720.0;

pub static CALCULATION: Calculation = Calculation {
    example: || json!({"kind": "rigid", "mount": "spindle", "overhang_mm": 40, "seat_length_mm": 50, "tolerance_um": 50, "fit": "20H7/h6"}),
    headlines: &[RUNOUT, ALLOWED, IDEAL, INHERITED],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    let runout = |key, symbol| Input::non_negative(key, symbol, Micrometre).usually(0.0, 2000.0);
    let exponent = |key, symbol| {
        Input::number(key, symbol, One)
            .within(-2.0, 2.0)
            .usually(-1.0, 1.2)
    };
    let mut inputs = vec![
        Input::choice("kind", ["rigid", "collet"]).default("rigid"),
        Input::choice("mount", ["spindle", "jaws"]).default("spindle"),
        Input::non_negative("overhang_mm", "L", Millimetre)
            .usually(0.0, 1000.0)
            .default(100),
        Input::positive("seat_length_mm", "l", Millimetre)
            .usually(3.0, 1000.0)
            .default(50),
        Input::positive("tolerance_um", "T", Micrometre)
            .usually(1.0, 1000.0)
            .default(50),
        Input::text("fit").optional(),
        runout("clearance_um", "").optional(),
        runout("mandrel_runout_um", "δ′").optional(),
    ];
    let cut = [
        runout("blank_runout_um", "δ_b").default(200),
        scatter_input("k_blank", "K_b").default(1.2),
        Input::positive("stiffness_n_per_mm", "j", NewtonPerMillimetre)
            .usually(500.0, 2e6)
            .optional(),
        Input::positive("feed_mm", "s", MillimetrePerRevolution)
            .usually(0.005, 5.0)
            .default(0.125),
        Input::positive("speed_m_min", "V", MetrePerMinute)
            .usually(3.0, 2000.0)
            .default(126),
        Input::positive("force_coefficient", "C_p", One)
            .usually(10.0, 5000.0)
            .default(243),
        Input::positive("force_correction", "K_p", One)
            .usually(0.1, 5.0)
            .default(0.424),
        exponent("feed_exponent", "y").default(0.6),
        exponent("speed_exponent", "n").default(-0.3),
    ];
    inputs.extend(cut.map(Input::advanced));
    inputs.extend(design::overrides());
    inputs
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let design = Design::read(values, sheet)?;
    let (chain, tolerance) = (design.chain(), values.number("tolerance_um")?);
    sheet.set(
        "clearance_um",
        (!design.collet).then_some(design.clearance_um),
    );
    chain.show_links(text!("calc.mandrel.links"), sheet);
    let ideal = chain.show_sum(IDEAL, sheet);
    let allowed = show_allowed(&chain, tolerance, ALLOWED, sheet);
    let [ideal, limit] = [ideal, tolerance].map(|it| amount(it, Micrometre));
    let standard = allowed.map(round_down_to_standard);
    if let Some(value) = standard.map(|it| amount(it, Micrometre)) {
        sheet.pass(text!("calc.mandrel.solved", value, limit));
    } else if !sheet.is_unseen {
        let advice = remedy::advise(design, tolerance, sheet);
        sheet.fail(text!("calc.mandrel.unsolvable", ideal, limit), advice);
    }
    let kinds = (!sheet.is_unseen).then_some([design.collet, !design.collet]);
    for collet in kinds.into_iter().flatten() {
        sheet.plot(curves(
            design.with(|design| design.collet = collet),
            tolerance,
        ));
    }

    let typed = values.optional_number("mandrel_runout_um");
    let mandrel = typed.or(standard);
    let built = chain.with_unknown(mandrel.unwrap_or(0.0));
    if let Some(mandrel) = mandrel {
        sheet.heading(text!(
            "calc.mandrel.built",
            value = amount(mandrel, Micrometre)
        ));
        built.show_links(text!("calc.chain.links"), sheet);
        let runout = built.show_sum(RUNOUT, sheet);
        if typed.is_some() {
            judge_runout(sheet, runout, tolerance);
        }
    }
    show_inherited(values, design.in_jaws, built, sheet)
}

/// Eq. 9: the blank's runout varies the depth of cut, and the machine yields to the varying force.
fn show_inherited(
    values: &Values,
    in_jaws: bool,
    mut chain: Chain,
    sheet: &mut Sheet,
) -> Result<()> {
    sheet.heading(text!("calc.mandrel.inherited"));
    let usual = if in_jaws {
        SPINDLE_STIFFNESS / 3.0
    } else {
        SPINDLE_STIFFNESS
    };
    let stiffness = values
        .optional_number("stiffness_n_per_mm")
        .unwrap_or_else(|| {
            sheet.note(text!(
                "calc.mandrel.stiffness_assumed",
                value = amount(usual, NewtonPerMillimetre)
            ));
            usual
        });
    let mut work = Working::given(sheet, &inputs(), values);
    work.terms.set("j", stiffness, NewtonPerMillimetre);
    work.terms.set("S", chain.weighted(), Micrometre);
    chain.0.push(Link::new(
        text!("calc.mandrel.input.blank_runout_um"),
        values.number("blank_runout_um")?,
        values.number("k_blank")?,
        1.0,
    ));
    work.terms.set("K′_Σ", chain.k_sum(), One);
    let label = text!("calc.mandrel.before_cut");
    work.step(label, "Δ_b", Micrometre, "√(S² + (K_b·δ_b)²)/K′_Σ");
    let inherited = Formula::from("10·C_p·K_p·s^y·V^n·Δ_b/j").empirical();
    work.show(INHERITED, inherited);
    Ok(())
}

/// Figure 3 for one kind of mandrel, with the given overhang beside the paper's two.
fn curves(design: Design, tolerance: f64) -> Plot {
    let (name, caption) = match design.collet {
        true => ("collet", text!("calc.mandrel.curves.collet")),
        false => (
            "rigid",
            text!(
                "calc.mandrel.curves.rigid",
                clearance = amount(design.clearance_um, Micrometre)
            ),
        ),
    };
    let axis = |words: Text, symbol| Axis::linear(Micrometre.heading(words.with_symbol(symbol)));
    let x = axis(text!("calc.mandrel.curves.mandrel"), "δ′");
    let y = axis(text!("calc.mandrel.curves.part"), "δ_Σ");
    let mut plot = Plot::new(name, caption, x, y);
    let papers = [100.0, 40.0]
        .into_iter()
        .filter(|length| *length != design.overhang_mm);
    let in_spindle = [design.overhang_mm]
        .into_iter()
        .chain(papers)
        .map(|length| {
            let mounted =
                design.with(|design| (design.in_jaws, design.overhang_mm) = (false, length));
            (
                mounted,
                text!(
                    "calc.mandrel.curves.spindle",
                    overhang = amount(length, Millimetre)
                ),
            )
        });
    let in_jaws = (
        design.with(|design| design.in_jaws = true),
        text!("calc.mandrel.choice.mount.jaws"),
    );
    let mut last = 0;
    for (colour, (mounted, label)) in in_spindle.chain([in_jaws]).enumerate() {
        let chain = mounted.chain();
        let points =
            spaced(0.0, tolerance, 41).map(|runout| (runout, chain.with_unknown(runout).runout()));
        plot.draw_labelled(Mark::Line(points.collect()), colour, label);
        last = colour;
    }
    plot.draw_labelled(
        Mark::Level(tolerance),
        last + 1,
        text!("calc.mandrel.curves.tolerance"),
    );
    plot
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_four_mandrels_get_its_tolerances() {
        for (given, standard) in [
            (json!({"overhang_mm": 40, "fit": "20H7/h6"}), Some(16.0)),
            (json!({"overhang_mm": 40, "kind": "collet"}), Some(20.0)),
            (json!({"mount": "jaws"}), Some(16.0)),
            (json!({"mount": "jaws", "kind": "collet"}), Some(25.0)),
            (json!({"fit": "20H7/h6"}), None),
        ] {
            assert_eq!(
                CALCULATION.run(&given).unwrap().number("standard_um"),
                standard,
                "{given}"
            );
        }
    }

    #[test]
    fn the_remedies_do_give_a_solution() {
        let remedies =
            CALCULATION.run(&json!({"overhang_mm": 50})).unwrap().data["remedies"].clone();
        let solvable = |given| {
            CALCULATION
                .run(&given)
                .unwrap()
                .number("allowed_um")
                .is_some()
        };
        let longest = remedies["max_overhang_mm"].as_f64().unwrap();
        assert!(
            solvable(json!({"overhang_mm": longest - 0.01}))
                && !solvable(json!({"overhang_mm": longest + 0.01}))
        );
        assert_eq!(remedies["fit"], "H7/h6");
        assert!(solvable(json!({"overhang_mm": 50, "fit": "20H7/h6"})));
    }

    #[test]
    fn tilts_follow_from_the_gaps_in_the_cones() {
        let sheet = CALCULATION
            .run(&json!({"kind": "collet", "taper": "morse-5", "collet_gap_mm": 0.016}))
            .unwrap();
        let runout = |link: usize| sheet.data["links"][link]["runout_um"].as_f64().unwrap();
        assert!((runout(2) - 25.85).abs() < 1e-9 && (runout(5) - 25.84).abs() < 1e-9);
    }
}
