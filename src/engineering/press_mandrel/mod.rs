//! A cylindrical mandrel onto which the blank is pressed (Yalkovsky and Levdansky).

mod joint;
mod shape;
mod task;

use serde_json::{Value, json};

use super::iso286::{Fit, Zone};
use super::working::{amount, as_printed, column, given_terms, show, signed};
use super::{Calculation, Headline};
use crate::message::{Result, Text};
use crate::quantity::Unit::{
    Kilonewton, Megapascal, Micrometre, Millimetre, Newton, NewtonMetre, One,
};
use crate::sheet::{Sheet, Step, Table, Tone, Values};
use shape::Blank;

const SCOPE: &str = "calc.press-mandrel";
const TORQUE: Headline = Headline::new(SCOPE, "torque_nm", "M", NewtonMetre);
const PRESSURE: Headline = Headline::new(SCOPE, "pressure_mpa", "p", Megapascal);
const INTERFERENCE: Headline = Headline::new(SCOPE, "min_interference_um", "N_min", Micrometre);
const WEAR: Headline = Headline::new(SCOPE, "wear_um", "δ_a", Micrometre);
const PRESS_FORCE: Headline = Headline::new(SCOPE, "press_force_n", "P_max", Newton);

pub static CALCULATION: Calculation = Calculation {
    name: "press-mandrel",
    scope: SCOPE,
    inputs: task::inputs,
    variants: task::variants,
    example: || json!({"force_n": 1000, "outer_diameter_mm": 90, "bore_mm": 45, "bore_field": "H6", "bore_length_mm": 70, "bore_rz_um": 3.2}),
    headlines: &[PRESS_FORCE, INTERFERENCE, PRESSURE, TORQUE, WEAR],
    work,
    supplement: None,
};

/// What the working has found so far, by symbol.
type Known = Vec<(&'static str, f64)>;

/// The figures that the choice of a field rests on, for one reading of eq. 3.7.
struct Grip {
    /// χ·C₁/E₁ + C₂/E₂, 1/MPa.
    compliance: f64,
    /// N_min, µm.
    interference: f64,
}

fn read_blank(values: &Values) -> Result<(Blank, Zone)> {
    let (outer, bore, length) = (
        values.number("outer_diameter_mm")?,
        values.number("bore_mm")?,
        values.number("bore_length_mm")?,
    );
    let seat = length - values.number("seat_shorter_mm")?;
    if outer <= bore {
        return Err(fault!("calc.press-mandrel.no_wall").in_field("outer_diameter_mm"));
    }
    if seat <= 0.0 {
        return Err(fault!("calc.press-mandrel.no_seat").in_field("bore_length_mm"));
    }
    // A bore is a hole in whichever case it is typed.
    let hole = Zone::new(bore, &values.text("bore_field")?.to_uppercase())
        .map_err(|error| error.in_field("bore_field"))?;
    let hollow = if bore > 80.0 { 0.4 * bore } else { 0.0 };
    Ok((
        Blank {
            outer,
            bore,
            length,
            seat,
            hollow,
        },
        hole,
    ))
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let (blank, hole) = read_blank(values)?;
    let mut known = given_terms(&task::inputs(), values);
    known.extend([
        ("ES", hole.upper_um),
        ("EI", hole.lower_um),
        ("L", blank.seat),
    ]);
    let (grip, printed) = show_grip(values, &blank, &mut known, sheet)?;
    let (friction, allowance) = (
        values.number("friction")?,
        values.number("wear_allowance_um")?,
    );

    sheet.heading(text!("calc.press-mandrel.choosing"));
    sheet.fact(text!("calc.press-mandrel.bore"), hole.callout(blank.bore));
    let least_lower = |grip: &Grip| hole.upper_um + grip.interference + allowance;
    let label = (
        text!("calc.press-mandrel.least_lower"),
        "ei_min",
        Micrometre,
    );
    let needed = show(
        sheet,
        label,
        least_lower(&grip),
        "{ES} + {N_min} + {δ_w}",
        &known,
    );
    sheet.note(text!("calc.press-mandrel.misprint.wear"));
    let candidates = joint::candidates(blank.bore);
    let field = joint::choose(&candidates, needed);
    sheet.table(fields_table(&candidates, needed, field));
    let printed_candidates = joint::printed_candidates(blank.bore);
    if printed_candidates != candidates {
        sheet.note(text!("calc.press-mandrel.misprint.t6"));
    }
    sheet.set("field", field.map(|field| &field.field));
    sheet.set("ei_um", field.map(|field| field.lower_um));
    sheet.set("es_um", field.map(|field| field.upper_um));
    let Some(field) = field else {
        [WEAR.key, PRESS_FORCE.key]
            .into_iter()
            .for_each(|key| sheet.set(key, Value::Null));
        let headline = text!(
            "calc.press-mandrel.no_field",
            needed = amount(needed, Micrometre)
        );
        sheet.verdict(
            Tone::Bad,
            headline,
            vec![text!("calc.press-mandrel.no_field_advice")],
        );
        return Ok(());
    };

    let greatest = field.upper_um - hole.lower_um;
    known.extend([
        ("ei", field.lower_um),
        ("es", field.upper_um),
        ("N_max", greatest),
    ]);
    WEAR.show(
        sheet,
        field.lower_um - hole.upper_um - grip.interference,
        "{ei} − {ES} − {N_min}",
        &known,
    );
    show(
        sheet,
        (text!("calc.press-mandrel.greatest"), "N_max", Micrometre),
        greatest,
        "{es} − {EI}",
        &known,
    );
    sheet.set("max_interference_um", greatest);
    let force = joint::press_force(blank.seat, friction, greatest, grip.compliance);
    PRESS_FORCE.show(
        sheet,
        force,
        "π·{L}·{f}·{N_max}·10⁻³/({χ}·{C_1}/{E_1} + {C_2}/{E_2})",
        &known,
    );
    if let Some(printed_field) = joint::choose(&printed_candidates, least_lower(&printed)) {
        let greatest = printed_field.upper_um - hole.lower_um;
        known.push(("N′_max", greatest));
        let force = joint::press_force(blank.bore, friction, greatest, printed.compliance);
        let step = Step::new(text!("calc.as_printed"), "P′_max", force, Newton);
        let step = step.formula(
            "π·{d}·{f}·{N′_max}·10⁻³/({χ}·{C_1}/{E_1} + {C′_2}/{E_2})",
            &known,
        );
        sheet.set("as_printed_field", &printed_field.field);
        as_printed(
            sheet,
            "as_printed_force_n",
            step,
            text!(
                "calc.press-mandrel.misprint.force",
                field = &printed_field.field
            ),
        );
    }
    let press = amount(force / 1000.0, Kilonewton);
    sheet.verdict(
        Tone::Good,
        text!(
            "calc.press-mandrel.chosen",
            size = field.callout(blank.bore),
            force = press
        ),
        Vec::new(),
    );

    let gripped = hole.upper_um + grip.interference;
    let marks = [
        (hole.upper_um, gripped, "N_min"),
        (gripped, field.lower_um, "δ_a"),
        (hole.lower_um, field.upper_um, "N_max"),
    ];
    let fit = Fit {
        size_mm: blank.bore,
        hole: Some(hole),
        shaft: Some(field.clone()),
    };
    sheet.drawing(fit.diagram(&marks));
    shape::show(&blank, field, sheet)
}

/// Eq. 3.1 to 3.8: the grip that the cut needs, by Lamé and as printed.
fn show_grip(
    values: &Values,
    blank: &Blank,
    known: &mut Known,
    sheet: &mut Sheet,
) -> Result<(Grip, Grip)> {
    let torque = values.number("safety")? * values.number("force_n")? * blank.outer / 2000.0;
    let pressure = joint::pressure(torque, blank.bore, values.number("friction")?, blank.seat);
    let ratio = blank.bore / blank.outer;
    let chi = joint::chi(ratio);
    let c_mandrel =
        joint::ring_factor(blank.bore, blank.hollow) - values.number("mandrel_poisson")?;
    let (ring, poisson) = (
        joint::ring_factor(blank.outer, blank.bore),
        values.number("blank_poisson")?,
    );
    let (e_mandrel, e_blank) = (
        values.number("mandrel_modulus_mpa")?,
        values.number("blank_modulus_mpa")?,
    );
    let crushed = 1.2 * (values.number("bore_rz_um")? + values.number("mandrel_rz_um")?);
    let elastic = |compliance: f64| 1000.0 * pressure * blank.bore * compliance;
    let [grip, printed] = [ring + poisson, ring - poisson].map(|c_blank| {
        let compliance = chi * c_mandrel / e_mandrel + c_blank / e_blank;
        Grip {
            compliance,
            interference: elastic(compliance) + crushed,
        }
    });
    known.extend([
        ("M", torque),
        ("p", pressure),
        ("χ", chi),
        ("d_0", blank.hollow),
        ("C_1", c_mandrel),
        ("C_2", ring + poisson),
        ("C′_2", ring - poisson),
        ("N_p", elastic(grip.compliance)),
        ("N_min", grip.interference),
    ]);
    let terms = known.as_slice();

    TORQUE.show(sheet, torque, "{k}·{P_z}·{D}/(2·1000)", terms);
    show(
        sheet,
        (text!("calc.press-mandrel.seat"), "L", Millimetre),
        blank.seat,
        "{L_b} − {ΔL}",
        terms,
    );
    sheet.set("seat_length_mm", blank.seat);
    PRESSURE.show(sheet, pressure, "2·1000·{M}/(π·{d}²·{f}·{L})", terms);
    sheet.step(Step::new(
        text!("calc.press-mandrel.chi", ratio = Text::fixed(ratio, 3)),
        "χ",
        chi,
        One,
    ));
    if !(0.2..=0.8).contains(&ratio) {
        sheet.warn(text!("calc.press-mandrel.chi_outside"));
    }
    let mut formula = "1 − {μ_1}";
    if blank.hollow > 0.0 {
        show(
            sheet,
            (text!("calc.press-mandrel.hollow"), "d_0", Millimetre),
            blank.hollow,
            "0.4·{d}",
            terms,
        );
        formula = "({d}² + {d_0}²)/({d}² − {d_0}²) − {μ_1}";
    }
    sheet.set("hollow_diameter_mm", blank.hollow);
    show(
        sheet,
        (text!("calc.press-mandrel.c_mandrel"), "C_1", One),
        c_mandrel,
        formula,
        terms,
    );
    show(
        sheet,
        (text!("calc.press-mandrel.c_blank"), "C_2", One),
        ring + poisson,
        "({D}² + {d}²)/({D}² − {d}²) + {μ_2}",
        terms,
    );
    let formula = "1000·{p}·{d}·({χ}·{C_1}/{E_1} + {C_2}/{E_2})";
    show(
        sheet,
        (text!("calc.press-mandrel.elastic"), "N_p", Micrometre),
        elastic(grip.compliance),
        formula,
        terms,
    );
    INTERFERENCE.show(
        sheet,
        grip.interference,
        "{N_p} + 1.2·({Rz_1} + {Rz_2})",
        terms,
    );
    let step = Step::new(
        text!("calc.as_printed"),
        "N′_min",
        printed.interference,
        Micrometre,
    );
    let step = step.formula(
        "1000·{p}·{d}·({χ}·{C_1}/{E_1} + {C′_2}/{E_2}) + 1.2·({Rz_1} + {Rz_2})",
        terms,
    );
    as_printed(
        sheet,
        "as_printed_interference_um",
        step,
        text!("calc.press-mandrel.misprint.lame"),
    );
    Ok((grip, printed))
}

fn fields_table(candidates: &[Zone], needed: f64, chosen: Option<&Zone>) -> Table {
    let headings = [
        text!("calc.fit.field"),
        column("es", Micrometre),
        column("ei", Micrometre),
        Text::Symbol("ei ≥ ei_min".to_owned()),
    ];
    let mut table = Table::new(text!("calc.press-mandrel.fields"), headings);
    for zone in candidates {
        let outcome = match (Some(zone) == chosen, zone.lower_um >= needed) {
            (true, _) => text!("calc.press-mandrel.taken"),
            (_, true) => text!("form.yes"),
            _ => text!("form.no"),
        };
        table.row(
            [
                Text::from(&zone.field),
                signed(zone.upper_um),
                signed(zone.lower_um),
                outcome,
            ]
            .map(Into::into),
        );
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_variant_has_a_field_that_leaves_the_wear_allowance() {
        for given in CALCULATION.variants() {
            let sheet = CALCULATION.run(&given).unwrap();
            assert!(
                sheet.number("wear_um").is_some_and(|wear| wear >= 10.0),
                "{given}"
            );
        }
    }

    #[test]
    fn a_bore_too_coarse_for_every_field_is_an_answer() {
        let mut given = CALCULATION.example();
        given["bore_field"] = "H9".into();
        assert_eq!(CALCULATION.run(&given).unwrap().data["field"], Value::Null);
    }
}
