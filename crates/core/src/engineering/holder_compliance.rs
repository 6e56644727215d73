//! The compliance of a tool holder as a stepped cantilever with elastic joints (Maslov, lab 4, eq. 4).

use serde_json::json;

use super::holder_tables::{TAPER_JOINTS, collet_joint, judge_limit, tool_input, tool_limits};
use super::lookup::chosen;
use super::working::{as_printed, column, rounded};
use super::{Calculation, Headline, steel};
use crate::formula::Formula;
use crate::message::{Result, Text};
use crate::quantity::Unit::{
    Micrometre, MicrometrePerNewton, Millimetre, Newton, PerKilonewtonMetre, Percent,
    QuarticMillimetre,
};
use crate::sheet::{Drawing, Ink, Input, Sheet, Step, Table, Values, Working};

const SCOPE: &str = "calc.holder-compliance";
const COMPLIANCE: Headline = Headline::new(SCOPE, "compliance_um_per_n", "c", MicrometrePerNewton);
const DEFLECTION: Headline = Headline::new(SCOPE, "deflection_um", "δ", Micrometre);

pub static CALCULATION: Calculation = Calculation {
    example: || {
        json!({
            "segments": [
                {"length_mm": 100, "diameter_mm": 25, "joint": "collet"},
                {"length_mm": 75, "diameter_mm": 63, "joint": "50-AT7"},
            ],
            "tool": "end-mill",
        })
    },
    headlines: &[COMPLIANCE, DEFLECTION],
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    let joints = ["collet"]
        .into_iter()
        .chain(TAPER_JOINTS.map(|(name, _)| name));
    let segment = vec![
        Input::positive("length_mm", "l", Millimetre).usually(2.0, 1000.0),
        Input::positive("diameter_mm", "d", Millimetre).usually(1.0, 300.0),
        Input::choice("joint", joints).optional(),
        Input::non_negative("joint_per_kn_m", "θ/M", PerKilonewtonMetre)
            .usually(0.0, 0.02)
            .optional(),
    ];
    vec![
        Input::rows("segments", segment),
        tool_input(),
        Input::positive("force_n", "P", Newton)
            .usually(5.0, 50000.0)
            .optional(),
        steel::modulus("modulus_mpa", "E"),
    ]
}

/// A cylinder with the joint at its spindle end.
struct Segment {
    length_mm: f64,
    diameter_mm: f64,
    /// θ/M; zero where the next segment is the same piece of metal.
    joint_per_kn_m: f64,
}

/// What one segment adds at the load point.
struct Share {
    /// From the load point to the segment's far end.
    to_mm: f64,
    inertia_mm4: f64,
    bending_um_per_n: f64,
    joint_um_per_n: f64,
}

impl Share {
    fn total(&self) -> f64 {
        self.bending_um_per_n + self.joint_um_per_n
    }
}

/// Eq. 4 corrected. Segments run from the load point to the spindle; shear is neglected.
fn show_segments(segments: &[Segment], work: &mut Working) -> Vec<Share> {
    const BENDING: &str = "[1000]·(L³ − L_0³)/(3·E·J)";
    const JOINT: &str = "[1e-3]·{(θ/M)}·L²";
    let (both, mut to_mm) = (Formula::from(format!("{BENDING} + {JOINT}")), 0.0);
    let share = |(number, segment): (usize, &Segment)| {
        work.terms.set("L_0", to_mm, Millimetre);
        to_mm += segment.length_mm;
        work.terms.set("L", to_mm, Millimetre);
        work.terms.set("d", segment.diameter_mm, Millimetre);
        (work.terms).set("(θ/M)", segment.joint_per_kn_m, PerKilonewtonMetre);
        let label = text!("calc.holder-compliance.inertia", number);
        let inertia_mm4 = work.step(label, "J", QuarticMillimetre, "0.05·d⁴");
        let label = text!("calc.holder-compliance.segment", number);
        let step = Step::new(label, format!("c_{number}"), MicrometrePerNewton);
        work.show(step, both.clone());
        Share {
            to_mm,
            inertia_mm4,
            bending_um_per_n: work.terms.value(BENDING, MicrometrePerNewton),
            joint_um_per_n: work.terms.value(JOINT, MicrometrePerNewton),
        }
    };
    (1..).zip(segments).map(share).collect()
}

/// A typed θ/M outranks the table's.
fn segment(row: &Values) -> Result<Segment> {
    let diameter_mm = row.number("diameter_mm")?;
    let joint_per_kn_m = match (
        row.optional_number("joint_per_kn_m"),
        row.optional_text("joint"),
    ) {
        (Some(typed), _) => typed,
        (None, Some("collet")) => {
            collet_joint(diameter_mm).map_err(|error| error.in_field("joint"))?
        }
        (None, Some(_)) => chosen(row, "joint", &TAPER_JOINTS)?,
        (None, None) => 0.0,
    };
    Ok(Segment {
        length_mm: row.number("length_mm")?,
        diameter_mm,
        joint_per_kn_m,
    })
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let segments = values.each_row("segments", segment)?;
    sheet.drawing(sketch(&segments));
    sheet.paragraph(text!("calc.holder-compliance.method"));
    let work = &mut Working::given(sheet, &inputs(), values);
    let shares = show_segments(&segments, work);
    let totals = shares.iter().map(Share::total).collect();
    work.terms.set_list("c", totals, MicrometrePerNewton);
    let compliance = work.show(COMPLIANCE, "∑c");
    show_as_printed(&shares, compliance, work);
    show_shares(&shares, compliance, work.sheet);
    if values.has("force_n") {
        work.show(DEFLECTION, "c·P");
    }
    sheet.note(text!("calc.holder-compliance.no_machine"));
    values
        .optional_text("tool")
        .map_or(Ok(()), |tool| judge(tool, compliance, sheet))
}

/// The book counts each segment from the load point, which adds Lᵢ₋₁³ to its share.
fn show_as_printed(shares: &[Share], compliance: f64, work: &mut Working) {
    const KEY: &str = "as_printed_um_per_n";
    if shares.len() == 1 {
        return work.sheet.set(KEY, compliance);
    }
    let of = |figure: fn(&Share) -> f64| shares.iter().map(figure).collect::<Vec<_>>();
    work.terms.set_list("L", of(|it| it.to_mm), Millimetre);
    (work.terms).set_list("J", of(|it| it.inertia_mm4), QuarticMillimetre);
    let joints = shares.iter().map(|share| share.joint_um_per_n).sum();
    work.terms.set("Σc_θ", joints, MicrometrePerNewton);
    let formula = "[1000]·(∑L³/J)/(3·E) + Σc_θ";
    let reason = text!("calc.holder-compliance.misprint");
    as_printed(work, (KEY, "c′", MicrometrePerNewton), formula, reason);
}

fn show_shares(shares: &[Share], compliance: f64, sheet: &mut Sheet) {
    let percent = |share: &Share| 100.0 * share.total() / compliance;
    let bending = MicrometrePerNewton.heading(text!("calc.holder-compliance.bending"));
    let joint = MicrometrePerNewton.heading(text!("calc.holder-compliance.joint"));
    let table = Table::of(text!("calc.holder-compliance.shares"), shares)
        .numbered()
        .column(column("L", Millimetre), |it| it.to_mm)
        .column(bending, |it| it.bending_um_per_n)
        .column(joint, |it| it.joint_um_per_n)
        .column(Percent.heading(text!("calc.share")), |it| {
            Text::fixed(percent(it), 1)
        });
    sheet.table(table);
    let figures = shares.iter().map(|it| {
json!({"bending_um_per_n": it.bending_um_per_n, "joint_um_per_n": it.joint_um_per_n, "share_percent": percent(it)})
});
    sheet.set("segments", figures.collect::<Vec<_>>());
}

fn judge(tool: &str, compliance: f64, sheet: &mut Sheet) -> Result<()> {
    let Some(limit) = tool_limits(tool)?.compliance_um_per_n else {
        sheet.note(text!("calc.holder-compliance.no_limit"));
        return Ok(());
    };
    sheet.set("limit_um_per_n", limit);
    sheet.erratum(text!("calc.holder-compliance.limit_misprint"));
    if tool == "small-end-mill" {
        sheet.warn(text!("calc.holder-compliance.doubtful_limit"));
    }
    judge_limit(
        sheet,
        compliance,
        limit,
        MicrometrePerNewton,
        text!("calc.holder-compliance.advice"),
    );
    Ok(())
}

/// The segments to scale, with the spindle on the left and the load on the right.
fn sketch(segments: &[Segment]) -> Drawing {
    let length: f64 = segments.iter().map(|segment| segment.length_mm).sum();
    let radius = segments
        .iter()
        .map(|segment| segment.diameter_mm / 2.0)
        .fold(0.0, f64::max);
    let clear = 0.07 * length.max(2.0 * radius);
    let mut pen = Drawing::new("holder", text!("calc.holder-compliance.sketch"));
    let nose = [-radius - clear / 2.0, radius + clear / 2.0];
    pen.block([-clear, 0.0], nose, Ink::Shaded);
    let spindle = text!("calc.holder-compliance.spindle");
    pen.words((-clear / 2.0, radius + clear), spindle);
    let mut right = length;
    for (number, segment) in (1usize..).zip(segments) {
        let (left, half) = (right - segment.length_mm, segment.diameter_mm / 2.0);
        pen.lying([left, right], half, Ink::Tinted(0));
        let name = Text::from(format!("{number}: Ø")).then(rounded(segment.diameter_mm));
        pen.words(((left + right) / 2.0, half + clear / 3.0), name);
        let offset = half - radius - 1.2 * clear;
        pen.length([left, right], -half, offset, rounded(segment.length_mm));
        right = left;
    }
    let axis = [(-1.3 * clear, 0.0), (length + clear / 3.0, 0.0)];
    pen.line(&axis, Ink::Centre);
    let tip = segments
        .first()
        .map_or(0.0, |segment| segment.diameter_mm / 2.0);
    pen.force((length, tip), 1.3 * clear, "P");
    pen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cutting_a_bar_in_two_does_not_change_its_compliance() {
        let total = |lengths: &[f64]| {
            let bar = |length| json!({"length_mm": length, "diameter_mm": 25});
            let given = json!({"segments": lengths.iter().map(bar).collect::<Vec<_>>()});
            CALCULATION
                .run(&given)
                .unwrap()
                .number(COMPLIANCE.key)
                .unwrap()
        };
        assert!((total(&[100.0]) - 0.0813).abs() < 1e-4);
        assert!((total(&[30.0, 70.0]) - total(&[100.0])).abs() < 1e-12);
    }
}
