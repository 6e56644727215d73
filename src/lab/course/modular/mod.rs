//! Modular tooling assembled to a length (Maslov, lab 5).

mod assembly;

use serde_json::json;

use super::holder::taper_input;
use super::{built_in, division_input, figure, measurement, rigs, working_of};
use crate::engineering::holder_tables::SHANK_TILTS;
use crate::engineering::{holder_compliance, runout_chain};
use crate::formula::Terms;
use crate::lab::work::{Point, combined, those};
use crate::lab::{Comparison, Instrument, Lab, Setup, Task, Verdict};
use crate::message::{Result, Text};
use crate::quantity::Unit::Millimetre;
use crate::sheet::{Form, Input, Sheet, Step, Working};
use assembly::{Assembly, Module};

const SCOPE: &str = "lab.modular";
/// Table 1: both sizes of shank have a thread of this pitch for the nut.
const NUT_PITCH_MM: f64 = 3.0;

/// One of the book's four tasks. The tool's length is not in the book, and is only a default.
struct Job {
    key: &'static str,
    role: &'static str,
    length_mm: f64,
    tool_length_mm: f64,
    machined_mm: Option<f64>,
}

const JOBS: [Job; 4] = [
    Job {
        key: "disc_mill",
        role: "disc-mill",
        length_mm: 200.0,
        tool_length_mm: 10.0,
        machined_mm: None,
    },
    Job {
        key: "boring_head",
        role: "boring-head",
        length_mm: 275.0,
        tool_length_mm: 45.0,
        machined_mm: Some(50.0),
    },
    Job {
        key: "boring_bar",
        role: "boring-bar",
        length_mm: 180.0,
        tool_length_mm: 0.0,
        machined_mm: None,
    },
    Job {
        key: "tap",
        role: "tap-chuck",
        length_mm: 300.0,
        tool_length_mm: 40.0,
        machined_mm: Some(6.0),
    },
];

pub fn lab() -> Lab {
    let grade = Input::choice("joint_grade", SHANK_TILTS.map(|(name, _)| name)).default("IT6");
    let modules = Input::rows("modules", Module::inputs());
    let constants = vec![taper_input(), grade, division_input(0.1), modules];
    let rule = Instrument::Scale {
        least: 1.0,
        most: 2000.0,
    };
    let conditions = |_: &Setup| vec![Input::choice("assembly", JOBS.map(|job| job.key))];
    Lab {
        form: Form::new(SCOPE, inputs()),
        constants: Form::new(SCOPE, constants),
        example: include_str!("../../../../examples/labs/modular.toml").to_owned(),
        measurements: vec![measurement(SCOPE, "length", rule, conditions)],
        ..built_in(SCOPE, rigs::modular, calculate, plan, compare)
    }
}

fn plan(lab: &Lab, _: &Setup) -> Result<Vec<Task>> {
    let task = |job: Job| lab.measurements[0].task(job.label(), json!({"assembly": job.key}), 1);
    Ok(JOBS.map(task).into())
}

fn inputs() -> Vec<Input> {
    let group = |job: Job| {
        let machined = Input::positive("machined_mm", "", Millimetre)
            .usually(1.0, 500.0)
            .free();
        let inputs = vec![
            Input::count("picked", "", 1)
                .usually(1.0, 200.0)
                .repeated(2, 6)
                .optional(),
            Input::positive("target_mm", "L", Millimetre)
                .usually(20.0, 1000.0)
                .default(job.length_mm),
            Input::non_negative("tool_length_mm", "", Millimetre)
                .usually(0.0, 300.0)
                .default(job.tool_length_mm)
                .free(),
            job.machined_mm
                .map_or(machined.clone().optional(), |diameter| {
                    machined.default(diameter)
                }),
        ];
        Input::group(job.key, inputs).default(json!({}))
    };
    JOBS.map(group)
        .into_iter()
        .chain([Input::positive("tolerance_mm", "", Millimetre)
            .usually(0.02, 3.0)
            .default(0.5)])
        .collect()
}

impl Job {
    fn label(&self) -> Text {
        Text::keyed(format!("{SCOPE}.input.{}", self.key))
    }

    /// The student's modules, or else the first that the catalogue offers for the task.
    fn assembly(&self, setup: &Setup) -> Result<Option<Assembly>> {
        let (task, catalogue) = (
            setup.inputs.group(self.key)?,
            Module::catalogue(&setup.bench.values)?,
        );
        let (tool_length, length) = (task.number("tool_length_mm")?, task.number("target_mm")?);
        if !task.has("picked") {
            return Ok(Assembly::propose(
                &catalogue,
                self.role,
                tool_length,
                length,
            ));
        }
        let module = |number: f64| {
            let found = catalogue
                .iter()
                .find(|module| module.number as f64 == number)
                .cloned();
            found.ok_or_else(|| {
                fault!(
                    "lab.modular.no_such_module",
                    number,
                    count = catalogue.len()
                )
                .in_field("picked")
                .in_field(self.key)
            })
        };
        let modules = task
            .numbers("picked")
            .into_iter()
            .map(module)
            .collect::<Result<_>>()?;
        Ok(Some(Assembly {
            modules,
            tool_length,
            length,
        }))
    }

    fn calculate(&self, setup: &Setup, sheet: &mut Sheet) -> Result<()> {
        sheet.heading(self.label());
        let (task, bench) = (setup.inputs.group(self.key)?, &setup.bench.values);
        let assembly = self.assembly(setup)?;
        let fault = assembly
            .as_ref()
            .map_or(Some(text!("lab.modular.nothing_fits")), |assembly| {
                assembly.fault(self.role)
            });
        let (Some(assembly), None) = (assembly, &fault) else {
            sheet.fail(text!("lab.modular.cannot_assemble"), fault);
            sheet.set(self.key, json!({"fits": false}));
            return Ok(());
        };
        let names = Text::join(assembly.modules.iter().map(|module| &module.name), " + ");
        sheet.fact(
            if task.has("picked") {
                text!("lab.modular.picked")
            } else {
                text!("lab.modular.proposed")
            },
            names,
        );
        let machined = task
            .optional_number("machined_mm")
            .zip(assembly.modules.last().and_then(|module| module.range));
        if let Some((diameter, (least, most))) =
            machined.filter(|(diameter, (least, most))| !(least..=most).contains(&diameter))
        {
            sheet.warn(text!("lab.modular.out_of_range", diameter, least, most));
        }
        sheet.drawing(assembly.drawing(self.key, self.label()));
        let lengths = [("L", assembly.length), ("L_min", assembly.shortest())];
        let terms = Terms::of(&lengths.map(|(symbol, length)| (symbol, length, Millimetre)));
        let mut own = Sheet::new(Text::empty());
        let step = Step::new(text!("lab.modular.setting"), "s", Millimetre).keyed("nut_setting_mm");
        let setting = Working::new(&mut own, terms).show(step, "L − L_min");
        sheet.include_at(Some(self.key), own);
        for (module, setting) in assembly
            .modules
            .iter()
            .zip(assembly.settings())
            .filter(|(module, _)| module.travel > 0.0)
        {
            let turns = Text::fixed(setting / NUT_PITCH_MM, 2);
            sheet.fact(
                text!("lab.modular.nut_of", name = &module.name),
                text!("lab.modular.nut", setting, travel = module.travel, turns),
            );
        }
        let taper = bench.text("taper_joint")?;
        let runout = working_of(
            &runout_chain::CALCULATION,
            &assembly.chain(taper, bench.text("joint_grade")?),
        )?;
        let compliance = working_of(&holder_compliance::CALCULATION, &assembly.segments(taper))?;
        sheet.set(
            self.key,
            json!({
                "fits": true,
                "modules": assembly.modules.iter().map(|module| module.number).collect::<Vec<_>>(),
                "nut_setting_mm": setting,
                "runout_um": figure(&runout, "runout_um")?,
                "compliance_um_per_n": figure(&compliance, "compliance_um_per_n")?,
            }),
        );
        sheet.include_at(Some(self.key), runout.in_brief());
        sheet.include_at(Some(self.key), compliance.in_brief());
        sheet.note(if assembly.has_unstated_joints() {
            text!("lab.modular.joints_rigid")
        } else {
            text!("lab.modular.at_front_face")
        });
        Ok(())
    }

    fn compare(
        &self,
        setup: &Setup,
        points: &[Point<'_>],
        sheet: &mut Sheet,
    ) -> Result<Comparison> {
        let (length, tolerance) = (
            setup.inputs.group(self.key)?.number("target_mm")?,
            setup.inputs.number("tolerance_mm")?,
        );
        let comparison = Comparison::new(
            format!("length_{}", self.key),
            self.label(),
            Millimetre,
            Some(length),
        )
        .prescribed();
        let own = those(points, |it| {
            it.conditions().holds("assembly", &self.key.into())
        });
        let Some(measured) = combined(&own) else {
            return Ok(comparison);
        };
        let excess = measured.value - length;
        let comparison =
            comparison.judged_between(measured, length - tolerance, length + tolerance);
        comparison.show(sheet);
        let (change, degrees) = (
            Text::fixed(excess.abs(), 2),
            Text::fixed(360.0 * excess.abs() / NUT_PITCH_MM, 0),
        );
        let headline = match comparison.verdict {
            Verdict::TooHigh => text!("lab.modular.too_long", change, degrees),
            Verdict::TooLow => text!("lab.modular.too_short", change, degrees),
            _ => text!("lab.modular.within", tolerance),
        };
        comparison.tell(sheet, headline, Vec::new());
        Ok(comparison)
    }
}

fn calculate(setup: &Setup, sheet: &mut Sheet) -> Result<()> {
    sheet.paragraph(text!("lab.modular.method"));
    JOBS.iter().try_for_each(|job| job.calculate(setup, sheet))
}

/// The assembly that is furthest off speaks for the work.
fn compare(setup: &Setup, points: &[Point<'_>], sheet: &mut Sheet) -> Result<Vec<Comparison>> {
    let mut comparisons = JOBS
        .iter()
        .map(|job| job.compare(setup, points, sheet))
        .collect::<Result<Vec<_>>>()?;
    comparisons.sort_by(|a, b| b.badness_cmp(a));
    Ok(comparisons)
}
