//! Modules from a bench's catalogue, put together.

use serde_json::{Value, json};

use crate::engineering::holder_tables::{CYLINDER_SCATTER, SHANK_TILTS};
use crate::lab::course::holder::in_spindle;
use crate::message::{Result, Text};
use crate::quantity::Unit::{Millimetre, PerKilonewtonMetre};
use crate::sheet::{Drawing, Ink, Input, Values};

pub const ROLES: [&str; 6] = [
    "base",
    "extension",
    "disc-mill",
    "boring-head",
    "boring-bar",
    "tap-chuck",
];

#[derive(Debug, Clone)]
pub struct Module {
    /// Its row in the catalogue, from 1.
    pub number: usize,
    pub name: String,
    pub role: String,
    shank: Option<f64>,
    bore: Option<f64>,
    pub length: f64,
    diameter: f64,
    /// How far its nut can move it out.
    pub travel: f64,
    /// The diameters that it can machine.
    pub range: Option<(f64, f64)>,
    joint_per_kn_m: f64,
}

impl Module {
    pub fn inputs() -> Vec<Input> {
        let size = |key| Input::positive(key, "", Millimetre).usually(1.0, 1000.0);
        vec![
            Input::text("name"),
            Input::choice("role", ROLES),
            size("shank_mm").optional(),
            size("bore_mm").optional(),
            size("length_mm"),
            size("diameter_mm"),
            size("travel_mm")
                .at_least(0.0)
                .usually(0.0, 200.0)
                .optional(),
            size("least_mm").optional(),
            size("most_mm").optional(),
            Input::positive("joint_per_kn_m", "θ/M", PerKilonewtonMetre)
                .usually(0.0, 0.02)
                .optional(),
        ]
    }

    pub fn catalogue(bench: &Values) -> Result<Vec<Self>> {
        let module = |(number, row): (usize, Values)| {
            Ok(Self {
                number,
                name: row.text("name")?.to_owned(),
                role: row.text("role")?.to_owned(),
                shank: row.optional_number("shank_mm"),
                bore: row.optional_number("bore_mm"),
                length: row.number("length_mm")?,
                diameter: row.number("diameter_mm")?,
                travel: row.optional_number("travel_mm").unwrap_or(0.0),
                range: row
                    .optional_number("least_mm")
                    .zip(row.optional_number("most_mm")),
                joint_per_kn_m: row.optional_number("joint_per_kn_m").unwrap_or(0.0),
            })
        };
        (1..).zip(bench.rows("modules")).map(module).collect()
    }
}

/// Modules in order from the spindle, then the tool. Lengths are in mm.
#[derive(Debug, Clone)]
pub struct Assembly {
    pub modules: Vec<Module>,
    /// How far the tool stands out of the last module.
    pub tool_length: f64,
    /// The length that the task asks for.
    pub length: f64,
}

impl Assembly {
    /// The shortest chain of at most one extension that does the task.
    pub fn propose(
        catalogue: &[Module],
        role: &str,
        tool_length: f64,
        length: f64,
    ) -> Option<Self> {
        let of = |wanted: &'_ str| {
            catalogue
                .iter()
                .filter(|module| module.role == wanted)
                .collect::<Vec<_>>()
        };
        let (bases, ends) = (of("base"), of(role));
        let middles = [None]
            .into_iter()
            .chain(of("extension").into_iter().map(Some));
        let chains = middles.flat_map(|middle| {
            let ends = &ends;
            bases
                .iter()
                .flat_map(move |&base| ends.iter().map(move |&end| [Some(base), middle, Some(end)]))
        });
        let mut assemblies = chains.map(|chain| Self {
            modules: chain.into_iter().flatten().cloned().collect(),
            tool_length,
            length,
        });
        assemblies.find(|assembly| assembly.fault(role).is_none())
    }

    /// With every nut at zero.
    pub fn shortest(&self) -> f64 {
        self.modules.iter().map(|module| module.length).sum::<f64>() + self.tool_length
    }

    fn travel(&self) -> f64 {
        self.modules.iter().map(|module| module.travel).sum()
    }

    /// Why these modules cannot do the task.
    pub fn fault(&self, role: &str) -> Option<Text> {
        let (first, last) = (self.modules.first()?, self.modules.last()?);
        let mismatch = self
            .modules
            .windows(2)
            .find(|pair| pair[0].bore.is_none() || pair[0].bore != pair[1].shank);
        let reach = self.shortest() - 1e-9..=self.shortest() + self.travel() + 1e-9;
        if first.role != "base" {
            Some(text!("lab.modular.no_base", name = &first.name))
        } else if let Some([holder, held]) = mismatch {
            Some(text!(
                "lab.modular.mismatch",
                holder = &holder.name,
                held = &held.name
            ))
        } else if last.role != role {
            Some(text!("lab.modular.wrong_end", name = &last.name))
        } else if !reach.contains(&self.length) {
            Some(text!(
                "lab.modular.out_of_reach",
                least = self.shortest(),
                most = self.shortest() + self.travel(),
                length = self.length
            ))
        } else {
            None
        }
    }

    /// How far each module's nut moves it out. Those nearest the tool go first, where a gap
    /// costs least stiffness.
    pub fn settings(&self) -> Vec<f64> {
        let mut left = (self.length - self.shortest()).max(0.0);
        let mut take = |module: &Module| {
            let setting = left.min(module.travel);
            left -= setting;
            setting
        };
        let mut settings: Vec<f64> = self.modules.iter().rev().map(&mut take).collect();
        settings.reverse();
        settings
    }

    /// Each module with its distance from the spindle: where it is held, and where it ends.
    fn placed(&self) -> Vec<(&Module, f64, f64)> {
        let mut placed = Vec::new();
        let mut held_at = 0.0;
        for (module, setting) in self.modules.iter().zip(self.settings()) {
            let end = held_at + setting + module.length;
            placed.push((module, held_at, end));
            held_at = end;
        }
        placed
    }

    /// The inputs of `holder-compliance`, for a load at the last module's front face.
    pub fn segments(&self, taper_joint: &str) -> Value {
        let mut segments = Vec::new();
        for (index, (module, setting)) in self.modules.iter().zip(self.settings()).enumerate().rev()
        {
            let mut held = json!({"length_mm": module.length, "diameter_mm": module.diameter});
            // A module that its nut has moved out is held by its bared shank.
            if setting > 0.0 {
                segments.push(held);
                held = json!({"length_mm": setting, "diameter_mm": module.shank.unwrap_or(module.diameter)});
            }
            match index {
                0 => held["joint"] = taper_joint.into(),
                _ => held["joint_per_kn_m"] = module.joint_per_kn_m.into(),
            }
            segments.push(held);
        }
        json!({"segments": segments})
    }

    pub fn has_unstated_joints(&self) -> bool {
        self.modules
            .iter()
            .skip(1)
            .any(|module| module.joint_per_kn_m == 0.0)
    }

    /// The inputs of `runout-chain`: the base in its spindle, and the tilt of every joint after it.
    pub fn chain(&self, taper_joint: &str, grade: &str) -> Value {
        const GAUGE_MM: f64 = 100.0;
        let tilt = SHANK_TILTS
            .iter()
            .find(|(name, _)| *name == grade)
            .map_or(0.0, |(_, tilt)| 2.0 * tilt);
        let joints = self.placed().into_iter().skip(1).map(|(module, held_at, _)| {
            json!({"name": module.name, "runout_um": tilt, "k": CYLINDER_SCATTER, "a": (self.length - held_at) / GAUGE_MM})
        });
        json!({"holder": in_spindle(taper_joint, self.length), "links": joints.collect::<Vec<_>>()})
    }

    pub fn drawing(&self, name: &str, caption: Text) -> Drawing {
        let radius = self
            .modules
            .iter()
            .map(|module| module.diameter / 2.0)
            .fold(0.0, f64::max);

        let nose = self
            .modules
            .first()
            .map_or(radius, |base| base.diameter / 2.0)
            * 0.9;
        let tail = nose * (1.0 - 2.0 * 7.0 / 48.0);
        let mut pen = Drawing::new(name, caption);
        let end = -2.0 * nose;
        let taper = [(0.0, nose), (0.0, -nose), (end, -tail), (end, tail)];
        pen.polygon(&taper, Ink::Shaded);
        let mut front = 0.0;
        for (index, (module, held_at, end)) in self.placed().into_iter().enumerate() {
            let start = end - module.length;
            if start > held_at + 1e-9 {
                let shank = module.shank.unwrap_or(module.diameter);
                pen.lying([held_at, start], shank / 2.0, Ink::Tinted(1));
            }
            let half = module.diameter / 2.0;
            pen.lying([start, end], half, Ink::Tinted([0, 2, 3][index % 3]));
            pen.words(((start + end) / 2.0, -radius - 8.0), &module.name);
            pen.length(
                [start, end],
                half,
                radius + 8.0 - half,
                module.length.into(),
            );
            front = end;
        }
        if self.tool_length > 0.0 {
            pen.lying([front, self.length], radius / 8.0, Ink::Shaded);
        }
        let axis = [(-2.0 * nose - 6.0, 0.0), (self.length + 6.0, 0.0)];
        pen.line(&axis, Ink::Centre);
        pen.length([0.0, self.length], 0.0, radius + 22.0, self.length.into());
        pen
    }
}
