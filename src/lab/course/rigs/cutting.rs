//! The dynamometer under a lathe's tool, or under a drilled workpiece.

use super::{FIXTURE, INSTRUMENT, MACHINE, SUBJECT};
use crate::lab::Setup;
use crate::sheet::{Drawing, Ink};

pub fn rig(setup: &Setup, channels: &[&str]) -> Drawing {
    match setup.inputs.optional_text("operation") {
        Some("drilling") => drilling(channels),
        _ => turning(channels),
    }
}

fn turning(channels: &[&str]) -> Drawing {
    let mut pen = Drawing::new("rig", text!("lab.rig.caption.turning"));
    pen.circle((0.0, 0.0), 104.0, FIXTURE);
    for jaw in [90f64, 210.0, 330.0] {
        let (sine, cosine) = jaw.to_radians().sin_cos();
        let at = |(out, side): (f64, f64)| (out * cosine - side * sine, out * sine + side * cosine);
        let corners = [(56.0, -11.0), (56.0, 11.0), (96.0, 11.0), (96.0, -11.0)];
        pen.polygon(&corners.map(at), FIXTURE);
    }
    pen.circle((0.0, 0.0), 56.0, SUBJECT);
    pen.line(&[(-56.0, 0.0), (116.0, 0.0)], Ink::Centre);
    pen.line(&[(0.0, -116.0), (0.0, 116.0)], Ink::Centre);
    pen.turn((0.0, 0.0), (38.0, 38.0), [20.0, 155.0]);
    pen.polygon(
        &[(-56.0, 0.0), (-330.0, 0.0), (-330.0, -22.0), (-62.0, -22.0)],
        FIXTURE,
    );
    pen.block([-320.0, -220.0], [0.0, 22.0], FIXTURE);
    pen.block([-345.0, -195.0], [-96.0, -22.0], INSTRUMENT);
    pen.block([-400.0, -160.0], [-124.0, -96.0], MACHINE);
    pen.station(
        &[(-345.0, -60.0), (-470.0, -60.0), (-470.0, -30.0)],
        channels,
    );
    pen.arrow(&[(-56.0, 0.0), (-56.0, -124.0)]);
    pen.symbol((-76.0, -114.0), "P_z");
    pen.arrow(&[(-56.0, 0.0), (-170.0, 0.0)]);
    pen.symbol((-156.0, 16.0), "P_y");
    pen.circle((-56.0, 0.0), 8.0, FIXTURE);
    pen.circle((-56.0, 0.0), 2.0, Ink::Solid(1));
    pen.symbol((-76.0, 20.0), "P_x");
    pen.number((62.0, 56.0), (104.0, 96.0), text!("lab.rig.lathe_chuck"));
    pen.number((20.0, -32.0), (84.0, -116.0), text!("lab.rig.workpiece"));
    pen.number((-186.0, -12.0), (-204.0, 70.0), text!("lab.rig.lathe_tool"));
    pen.number(
        (-214.0, -60.0),
        (-160.0, -70.0),
        text!("lab.rig.dynamometer"),
    );
    pen.number(
        (-384.0, -110.0),
        (-430.0, -104.0),
        text!("lab.rig.carriage"),
    );
    pen
}

fn drilling(channels: &[&str]) -> Drawing {
    let mut pen = Drawing::new("rig", text!("lab.rig.caption.drilling"));
    pen.standing([-16.0, 0.0], 150.0, MACHINE);
    pen.standing([0.0, 56.0], 80.0, INSTRUMENT);
    pen.standing([56.0, 92.0], 66.0, FIXTURE);
    pen.standing([70.0, 124.0], 44.0, FIXTURE);
    pen.standing([70.0, 124.0], 44.0, SUBJECT);
    let drill = [
        (0.0, 100.0),
        (10.0, 107.0),
        (10.0, 214.0),
        (-10.0, 214.0),
        (-10.0, 107.0),
    ];
    pen.polygon(&drill, FIXTURE);
    for flute in [112.0, 134.0, 156.0] {
        pen.line(&[(-10.0, flute), (10.0, flute + 20.0)], Ink::Thin);
    }
    pen.standing([214.0, 266.0], 26.0, MACHINE);
    pen.line(&[(0.0, -16.0), (0.0, 274.0)], Ink::Centre);
    pen.station(&[(80.0, 28.0), (270.0, 28.0), (270.0, 60.0)], channels);
    pen.arrow(&[(30.0, 178.0), (30.0, 126.0)]);
    pen.symbol((50.0, 152.0), "P_z");
    pen.turn((0.0, 198.0), (44.0, 11.0), [50.0, -145.0]);
    pen.symbol((60.0, 198.0), "M");
    pen.number((-14.0, 242.0), (-130.0, 236.0), text!("lab.rig.spindle"));
    pen.number((-5.0, 150.0), (-130.0, 170.0), text!("lab.rig.drill"));
    pen.number((-30.0, 108.0), (-130.0, 120.0), text!("lab.rig.workpiece"));
    pen.number((-56.0, 74.0), (-130.0, 72.0), text!("lab.rig.jaw_chuck"));
    pen.number((-62.0, 28.0), (-130.0, 24.0), text!("lab.rig.dynamometer"));
    pen
}
