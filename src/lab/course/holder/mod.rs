//! Runout and compliance of two collet chucks (Maslov, lab 4).

mod comparing;

use serde_json::{Value, json};

use super::{
    built_in, by_dynamometer, channel_input, division_input, figure, measurement, pushing_channel,
    rigs, tolerance_input, working_of,
};
use crate::engineering::holder_tables::{TAPER_GRADES, TAPER_JOINTS, tool_input};
use crate::engineering::{holder_compliance, runout_chain};
use crate::lab::work::{Point, of_kind};
use crate::lab::{Instrument, Lab, Setup, Task};
use crate::message::{Error, Result};
use crate::quantity::Unit::{MicrometrePerNewton, Millimetre, PerKilonewtonMetre};
use crate::sheet::{Form, Input, Sheet, Values};
use crate::signal::EventKind;
use crate::simulator::Scene;

const SCOPE: &str = "lab.holder";
const CHUCKS: [&str; 2] = ["first", "second"];
const STEPS: u32 = 6;
const RUNOUT_REPEATS: usize = 3;

pub fn lab() -> Lab {
    let steps = by_dynamometer(EventKind::Steps, pushing_channel, scene);
    let dial = Instrument::Scale {
        least: 0.0,
        most: 2.0,
    };
    Lab {
        form: Form::new(SCOPE, inputs()),
        constants: Form::new(SCOPE, constants()),
        example: include_str!("../../../../examples/labs/holder.toml").to_owned(),
        measurements: vec![
            measurement(SCOPE, "steps", steps, conditions),
            measurement(SCOPE, "runout", dial, conditions),
        ],
        ..built_in(SCOPE, rigs::holder, calculate, plan, comparing::compare)
    }
}

fn inputs() -> Vec<Input> {
    vec![
        Input::positive("mandrel_mm", "d", Millimetre)
            .usually(3.0, 60.0)
            .default(25),
        Input::positive("overhang_mm", "l", Millimetre)
            .usually(10.0, 500.0)
            .default(100),
        Input::positive("step_mm", "Δ", Millimetre)
            .usually(0.005, 1.0)
            .default(0.2),
        tool_input().default("end-mill").free(),
        tolerance_input(25),
    ]
}

fn conditions(_: &Setup) -> Vec<Input> {
    vec![Input::choice("chuck", CHUCKS)]
}

fn constants() -> Vec<Input> {
    let chuck = |key| {
        let inputs = vec![
            Input::text("name"),
            Input::positive("body_diameter_mm", "", Millimetre).usually(10.0, 200.0),
            Input::positive("body_length_mm", "", Millimetre).usually(10.0, 500.0),
            taper_input(),
            Input::choice("collet_grade", TAPER_GRADES.into_iter().skip(2)).default("AT7"),
            Input::positive("collet_joint_per_kn_m", "θ/M", PerKilonewtonMetre)
                .usually(0.0, 0.02)
                .optional(),
        ];
        Input::group(key, inputs)
    };
    let rig = Input::non_negative("rig_compliance_um_per_n", "c_0", MicrometrePerNewton)
        .usually(0.0, 2.0)
        .optional();
    [
        CHUCKS.map(chuck).to_vec(),
        vec![rig, division_input(0.01), channel_input()],
    ]
    .concat()
}

/// A 7:24 taper's size and grade, as `50-AT7`.
pub(super) fn taper_input() -> Input {
    Input::choice("taper_joint", TAPER_JOINTS.map(|(name, _)| name))
        .default("50-AT7")
        .worded_in("lab.bench")
}

/// The inputs of `runout-chain` for a holder in this taper, measured this far from the spindle.
pub(super) fn in_spindle(taper_joint: &str, overhang_mm: f64) -> Value {
    let grade = taper_joint.rsplit('-').next();
    json!({"taper": "7:24", "taper_grade": grade, "overhang_mm": overhang_mm})
}

/// One chuck with its two calculations.
struct Chuck {
    key: &'static str,
    name: String,
    compliance: Sheet,
    runout: Sheet,
}

impl Chuck {
    fn new(setup: &Setup, key: &'static str) -> Result<Self> {
        let chuck = setup.bench.values.group(key)?;
        let (overhang, body) = (
            setup.inputs.number("overhang_mm")?,
            chuck.number("body_length_mm")?,
        );
        let mut mandrel =
            json!({"length_mm": overhang, "diameter_mm": setup.inputs.number("mandrel_mm")?});
        match chuck.optional_number("collet_joint_per_kn_m") {
            Some(joint) => mandrel["joint_per_kn_m"] = joint.into(),
            None => mandrel["joint"] = "collet".into(),
        }
        let taper = chuck.text("taper_joint")?;
        let body_segment = json!({"length_mm": body, "diameter_mm": chuck.number("body_diameter_mm")?, "joint": taper});
        let mut holder = in_spindle(taper, overhang + body);
        holder["collet_grade"] = chuck.text("collet_grade")?.into();
        holder["collet_overhang_mm"] = overhang.into();
        let compliance = working_of(
            &holder_compliance::CALCULATION,
            &json!({"segments": [mandrel, body_segment]}),
        );
        Ok(Self {
            key,
            name: chuck.text("name")?.to_owned(),
            compliance: compliance
                .map_err(|error| Error::new(error.message).in_field("mandrel_mm"))?,
            runout: working_of(&runout_chain::CALCULATION, &json!({"holder": holder}))?,
        })
    }

    fn both(setup: &Setup) -> Result<Vec<Self>> {
        CHUCKS
            .into_iter()
            .map(|key| Self::new(setup, key))
            .collect()
    }

    fn own<'a>(&self, points: &[Point<'a>], kind: &str) -> Vec<Point<'a>> {
        let mut own = of_kind(points, kind);
        own.retain(|point| point.conditions().optional_text("chuck") == Some(self.key));
        own
    }
}

fn scene(setup: &Setup, conditions: &Values) -> Result<Scene> {
    let key = CHUCKS[usize::from(conditions.text("chuck")? != CHUCKS[0])];
    let compliance_um_per_n = figure(&Chuck::new(setup, key)?.compliance, "compliance_um_per_n")?;
    Ok(Scene::Deflect {
        compliance_um_per_n,
        step_mm: setup.inputs.number("step_mm")?,
        steps: STEPS,
    })
}

fn calculate(setup: &Setup, sheet: &mut Sheet) -> Result<()> {
    for chuck in Chuck::both(setup)? {
        sheet.set(
            chuck.key,
            json!({"compliance": chuck.compliance.data, "runout": chuck.runout.data}),
        );
        sheet.heading(text!("lab.holder.compliance_of", name = &chuck.name));
        sheet.include_at(
            Some(&format!("{}.compliance", chuck.key)),
            chuck.compliance.in_brief(),
        );
        sheet.heading(text!("lab.holder.runout_of", name = &chuck.name));
        sheet.include_at(
            Some(&format!("{}.runout", chuck.key)),
            chuck.runout.in_brief(),
        );
    }
    Ok(())
}

fn plan(lab: &Lab, setup: &Setup) -> Result<Vec<Task>> {
    let (steps, runout) = (&lab.measurements[0], &lab.measurements[1]);
    let mut tasks = Vec::new();
    for key in CHUCKS {
        let name = &setup.bench.values.group(key)?.text("name")?.to_owned();
        let label = text!("lab.holder.runout_of", name);
        tasks.push(runout.task(label, json!({"chuck": key}), RUNOUT_REPEATS));
        let label = text!("lab.holder.compliance_of", name);
        tasks.push(steps.task(label, json!({"chuck": key}), STEPS as usize));
    }
    Ok(tasks)
}
