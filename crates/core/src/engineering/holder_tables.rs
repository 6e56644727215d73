//! The tables and limits for tool holders (Maslov, lab 4).

use super::lookup::{choice_of, interpolate, row_named};
use super::working::amount;
use crate::message::{Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Form, Input, Sheet};

/// What the book allows a holder for one kind of tool.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ToolLimits {
    pub runout_um: f64,
    /// Printed as µm/kN, which no steel bar could meet.
    pub compliance_um_per_n: Option<f64>,
}

const fn limits(runout_um: f64, compliance_um_per_n: Option<f64>) -> ToolLimits {
    ToolLimits {
        runout_um,
        compliance_um_per_n,
    }
}

pub const TOOLS: [(&str, ToolLimits); 4] = [
    ("drill", limits(56.0, Some(0.292))),
    ("reamer", limits(62.0, None)),
    ("small-end-mill", limits(5.0, Some(0.010))),
    ("end-mill", limits(10.0, Some(0.153))),
];

/// The choice `tool` among [`TOOLS`], with its wording.
pub fn tool_input() -> Input {
    let input = choice_of("tool", &TOOLS).optional();
    Form::new("calc.holder", vec![input]).inputs.remove(0)
}

pub fn tool_label(tool: &str) -> Text {
    tool_input().option_label(tool)
}

pub fn tool_limits(tool: &str) -> Result<ToolLimits> {
    row_named(tool, &TOOLS).map_err(|error| error.in_field("tool"))
}

/// Table 7: θ/M of a 7:24 taper in 1/(kN·m), by its size and accuracy grade.
pub const TAPER_JOINTS: [(&str, f64); 7] = [
    ("40-AT5", 0.00121),
    ("40-AT6", 0.00133),
    ("40-AT7", 0.00142),
    ("40-AT8", 0.00191),
    ("50-AT5", 0.00020),
    ("50-AT6", 0.00027),
    ("50-AT7", 0.00035),
];

/// Table 8: θ/M of the joint of shank, collet and body in 1/(kN·m), for a shank of 6 to 40 mm.
/// Up to 20 mm it is the small chuck's, and above that the large one's.
pub fn collet_joint(shank_mm: f64) -> Result<f64> {
    const SMALL: [(f64, f64); 5] = [
        (6.0, 0.0103),
        (10.0, 0.0056),
        (12.0, 0.0047),
        (16.0, 0.0040),
        (20.0, 0.0038),
    ];
    const LARGE: [(f64, f64); 2] = [(20.0, 0.0029), (40.0, 0.0026)];
    let joint = interpolate(&SMALL, shank_mm).or_else(|| interpolate(&LARGE, shank_mm));
    joint.ok_or_else(|| fault!("calc.holder.no_collet", diameter = shank_mm))
}

pub const TAPER_GRADES: [&str; 8] = ["AT3", "AT4", "AT5", "AT6", "AT7", "AT8", "AT9", "AT10"];

/// A conical joint: its row of table 4 and its K of table 3.
#[derive(Debug, Clone, Copy)]
pub struct Cone {
    /// The place in [`TAPER_GRADES`] of its finest grade, and the tilts from that one on.
    finest: usize,
    tilts_um: [f64; 6],
    pub scatter: f64,
}

pub const STEEP_TAPER: Cone = Cone {
    finest: 0,
    tilts_um: [1.0, 1.2, 1.3, 2.6, 5.0, 12.0],
    scatter: 1.51,
};
pub const MORSE_TAPER: Cone = Cone {
    finest: 2,
    tilts_um: [9.5, 10.5, 15.0, 18.0, 20.0, 24.5],
    scatter: 1.17,
};
pub const COLLET_CONE: Cone = Cone {
    finest: 2,
    tilts_um: [8.0, 9.0, 10.0, 12.0, 13.0, 17.0],
    scatter: 1.37,
};

impl Cone {
    /// The runout 2e in µm that the joint's tilt gives 100 mm away.
    pub fn tilt_um(&self, grade: &str) -> Result<f64> {
        let grades = TAPER_GRADES.into_iter().skip(self.finest);
        row_named(grade, &Vec::from_iter(grades.zip(self.tilts_um)))
    }
}

/// Table 5: the tilt e in µm, half the runout, 100 mm from a cylindrical joint of 30 to 50 mm.
pub const SHANK_TILTS: [(&str, f64); 6] = [
    ("IT4", 1.0),
    ("IT5", 1.6),
    ("IT6", 3.2),
    ("IT7", 4.3),
    ("IT8", 6.0),
    ("IT9", 12.0),
];
/// Table 3: K of a ground cylinder.
pub const CYLINDER_SCATTER: f64 = 1.09;

/// The verdict on a calculated value that has an upper limit.
pub(super) fn judge_limit(sheet: &mut Sheet, value: f64, limit: f64, unit: Unit, advice: Text) {
    let within = value <= limit;
    sheet.set("within", within);
    let (value, limit) = (amount(value, unit), amount(limit, unit));
    match within {
        true => sheet.pass(text!("calc.within", value, limit)),
        false => sheet.fail(text!("calc.beyond", value, limit), [advice]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_collet_joint_is_interpolated_only_inside_the_table() {
        assert!((collet_joint(25.0).unwrap() - 0.002825).abs() < 1e-12);
        assert!((collet_joint(14.0).unwrap() - 0.00435).abs() < 1e-12);
        assert!(collet_joint(5.0).is_err() && collet_joint(41.0).is_err());
    }
}
