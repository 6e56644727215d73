//! The rigs of the course, as schemes that are not to scale.

pub mod cutting;

const MACHINE: Ink = Ink::Shaded;
const FIXTURE: Ink = Ink::Blank;
/// What the lab studies.
const SUBJECT: Ink = Ink::Tinted(0);
const INSTRUMENT: Ink = Ink::INSTRUMENT;

use crate::lab::Setup;
use crate::message::Text;
use crate::sheet::{Drawing, Ink};

pub fn magnet(_: &Setup, channels: &[&str]) -> Drawing {
    let mut pen = Drawing::new("rig", text!("lab.rig.caption.magnet"));
    pen.block([0.0, 660.0], [-16.0, 0.0], MACHINE);
    pen.block([20.0, 290.0], [0.0, 80.0], FIXTURE);
    for gap in 1..9 {
        let x = 20.0 + 30.0 * f64::from(gap);
        pen.block([x - 3.0, x + 3.0], [52.0, 80.0], MACHINE);
    }
    pen.line(&[(20.0, 52.0), (290.0, 52.0)], Ink::Thin);
    pen.block([110.0, 200.0], [80.0, 160.0], SUBJECT);
    pen.block([200.0, 410.0], [86.0, 96.0], FIXTURE);
    pen.block([410.0, 530.0], [46.0, 136.0], INSTRUMENT);
    pen.block([385.0, 555.0], [0.0, 46.0], FIXTURE);
    pen.handwheel([555.0, 610.0], 24.0);
    pen.station(
        &[
            (500.0, 136.0),
            (500.0, 160.0),
            (575.0, 160.0),
            (575.0, 180.0),
        ],
        channels,
    );
    pen.arrow(&[(290.0, 110.0), (204.0, 110.0)]);
    pen.symbol((255.0, 124.0), "P");
    pen.arrow(&[(155.0, 140.0), (155.0, 84.0)]);
    pen.symbol((170.0, 122.0), "Q");
    pen.dimension((110.0, 80.0), (110.0, 160.0), 26.0, symbol("H"));
    pen.dimension((110.0, 160.0), (200.0, 160.0), 24.0, symbol("D"));
    pen.number((36.0, 66.0), (28.0, 190.0), text!("lab.rig.magnetic_plate"));
    pen.number((188.0, 148.0), (240.0, 190.0), text!("lab.rig.specimen"));
    pen.number((320.0, 91.0), (340.0, 190.0), text!("lab.rig.pusher"));
    pen.number((428.0, 115.0), (440.0, 190.0), text!("lab.rig.dynamometer"));
    pen.number((543.0, 34.0), (590.0, 90.0), text!("lab.rig.slide"));
    pen
}

pub fn tap(_: &Setup, channels: &[&str]) -> Drawing {
    let mut pen = Drawing::new("rig", text!("lab.rig.caption.tap"));
    pen.block([-250.0, 130.0], [-14.0, 0.0], MACHINE);
    let frame = [
        (-250.0, 0.0),
        (-250.0, 326.0),
        (45.0, 326.0),
        (45.0, 300.0),
        (-215.0, 300.0),
        (-215.0, 0.0),
    ];
    pen.polygon(&frame, MACHINE);
    pen.standing([0.0, 44.0], 72.0, INSTRUMENT);
    pen.standing([44.0, 70.0], 54.0, FIXTURE);
    pen.standing([70.0, 88.0], 42.0, FIXTURE);
    pen.standing([70.0, 104.0], 20.0, FIXTURE);
    pen.standing([104.0, 146.0], 7.0, FIXTURE);
    pen.standing([146.0, 160.0], 46.0, SUBJECT);
    pen.standing([172.0, 182.0], 46.0, SUBJECT);
    pen.standing([182.0, 224.0], 12.0, SUBJECT);
    for x in [-31.0, 31.0] {
        pen.circle((x, 166.0), 8.0, FIXTURE);
        pen.spring(x, [182.0, 224.0]);
    }
    pen.standing([224.0, 232.0], 46.0, SUBJECT);
    pen.standing([232.0, 246.0], 30.0, SUBJECT);
    pen.standing([246.0, 258.0], 12.0, SUBJECT);
    pen.standing([258.0, 300.0], 22.0, FIXTURE);
    pen.block([-26.0, 170.0], [272.0, 282.0], FIXTURE);
    pen.line(&[(0.0, -14.0), (0.0, 326.0)], Ink::Centre);
    pen.station(&[(72.0, 22.0), (260.0, 22.0), (260.0, 50.0)], channels);
    pen.turn((0.0, 128.0), (44.0, 11.0), [130.0, 325.0]);
    pen.symbol((60.0, 126.0), "M");
    pen.dimension((46.0, 182.0), (46.0, 224.0), -36.0, symbol("H"));
    pen.number((-12.0, 291.0), (-130.0, 268.0), text!("lab.rig.spindle"));
    pen.number(
        (-20.0, 239.0),
        (-130.0, 232.0),
        text!("lab.rig.adjusting_nut"),
    );
    pen.number((-35.0, 204.0), (-130.0, 196.0), text!("lab.rig.springs"));
    pen.number(
        (-31.0, 166.0),
        (-130.0, 160.0),
        text!("lab.rig.ball_clutch"),
    );
    pen.number((-3.0, 110.0), (-130.0, 124.0), text!("lab.rig.mandrel"));
    pen.number((-12.0, 96.0), (-130.0, 88.0), text!("lab.rig.workpiece"));
    pen.number((-42.0, 57.0), (-130.0, 52.0), text!("lab.rig.jaw_chuck"));
    pen.number((-56.0, 24.0), (-130.0, 16.0), text!("lab.rig.dynamometer"));
    pen.number((140.0, 277.0), (180.0, 236.0), text!("lab.rig.wrench"));
    pen
}

pub fn collet(_: &Setup, _: &[&str]) -> Drawing {
    let mut pen = Drawing::new("rig", text!("lab.rig.caption.collet"));
    let bed = [
        (-40.0, -126.0),
        (-40.0, 60.0),
        (0.0, 60.0),
        (0.0, -110.0),
        (620.0, -110.0),
        (620.0, -126.0),
    ];
    pen.polygon(&bed, MACHINE);
    pen.lying([0.0, 70.0], 88.0, FIXTURE);
    pen.block([70.0, 120.0], [30.0, 62.0], FIXTURE);
    pen.block([70.0, 120.0], [-62.0, -30.0], FIXTURE);
    pen.lying([70.0, 220.0], 30.0, SUBJECT);
    pen.lying([220.0, 280.0], 46.0, SUBJECT);
    pen.lying([280.0, 292.0], 24.0, SUBJECT);
    pen.lying([292.0, 450.0], 14.0, FIXTURE);
    pen.line(&[(-10.0, 0.0), (450.0, 0.0)], Ink::Centre);
    pen.block([560.0, 610.0], [-110.0, -84.0], FIXTURE);
    pen.block([581.0, 589.0], [-84.0, 90.0], FIXTURE);
    for (tip, centre) in [((450.0, 0.0), (520.0, 0.0)), ((420.0, 14.0), (420.0, 76.0))] {
        pen.line(&[centre, (581.0, centre.1)], Ink::Thin);
        pen.dial(tip, centre);
    }
    pen.arrow(&[(400.0, 28.0), (335.0, 28.0)]);
    pen.symbol((372.0, 42.0), "O");
    pen.turn((170.0, 0.0), (14.0, 48.0), [130.0, -60.0]);
    pen.dimension((292.0, -14.0), (420.0, -14.0), -52.0, symbol("l_1"));
    pen.number((40.0, 66.0), (76.0, 116.0), text!("lab.rig.lathe_chuck"));
    pen.number((138.0, 16.0), (150.0, 116.0), text!("lab.rig.collet_body"));
    pen.number((240.0, 30.0), (224.0, 116.0), text!("lab.rig.nut"));
    pen.number((286.0, 16.0), (280.0, 116.0), text!("lab.rig.collet"));
    pen.number((310.0, 7.0), (330.0, 116.0), text!("lab.rig.shank"));
    pen.number((412.0, 84.0), (450.0, 116.0), text!("lab.rig.runout_dial"));
    pen.number((512.0, 8.0), (530.0, 116.0), text!("lab.rig.shift_dial"));
    pen
}

pub fn holder(_: &Setup, channels: &[&str]) -> Drawing {
    let mut pen = Drawing::new("rig", text!("lab.rig.caption.holder"));
    pen.lying([-40.0, 0.0], 100.0, MACHINE);
    pen.lying([0.0, 70.0], 56.0, FIXTURE);
    pen.lying([70.0, 90.0], 46.0, SUBJECT);
    pen.lying([90.0, 180.0], 32.0, SUBJECT);
    pen.lying([180.0, 220.0], 42.0, SUBJECT);
    pen.lying([220.0, 380.0], 13.0, FIXTURE);
    pen.line(&[(-10.0, 0.0), (395.0, 0.0)], Ink::Centre);
    pen.dial((350.0, 13.0), (350.0, 84.0));
    pen.block([345.0, 355.0], [-84.0, -13.0], FIXTURE);
    pen.block([290.0, 410.0], [-164.0, -84.0], FIXTURE);
    pen.block([302.0, 398.0], [-144.0, -84.0], INSTRUMENT);
    pen.block([347.0, 353.0], [-184.0, -164.0], FIXTURE);
    pen.block([330.0, 370.0], [-191.0, -184.0], FIXTURE);
    pen.station(
        &[(398.0, -120.0), (540.0, -120.0), (540.0, -96.0)],
        channels,
    );
    pen.arrow(&[(370.0, -74.0), (370.0, -17.0)]);
    pen.symbol((385.0, -50.0), "P");
    pen.arrow(&[(430.0, -180.0), (430.0, -136.0)]);
    pen.symbol((445.0, -160.0), "Δ");
    pen.dimension((220.0, 13.0), (350.0, 13.0), 26.0, symbol("l"));
    pen.number((36.0, 36.0), (56.0, 90.0), text!("lab.rig.spindle"));
    pen.number((134.0, 16.0), (156.0, 90.0), text!("lab.rig.collet_chuck"));
    pen.number((262.0, -6.0), (200.0, -72.0), text!("lab.rig.test_mandrel"));
    pen.number((358.0, 76.0), (410.0, 90.0), text!("lab.rig.runout_dial"));
    pen.number((350.0, -44.0), (200.0, -106.0), text!("lab.rig.pusher"));
    pen.number(
        (320.0, -112.0),
        (200.0, -140.0),
        text!("lab.rig.dynamometer"),
    );
    pen.number((304.0, -154.0), (200.0, -174.0), text!("lab.rig.slide"));
    pen
}

pub fn modular(_: &Setup, _: &[&str]) -> Drawing {
    let mut pen = Drawing::new("rig", text!("lab.rig.caption.modular"));
    pen.block([-130.0, 540.0], [-104.0, -84.0], MACHINE);
    pen.block([-130.0, 0.0], [-84.0, 58.0], FIXTURE);
    let taper = [(-104.0, -20.0), (-104.0, 20.0), (0.0, 35.0), (0.0, -35.0)];
    pen.polygon(&taper, SUBJECT);
    pen.lying([0.0, 24.0], 48.0, SUBJECT);
    pen.lying([24.0, 130.0], 38.0, SUBJECT);
    for x in [70.0, 104.0] {
        pen.block([x - 7.0, x + 7.0], [38.0, 48.0], FIXTURE);
    }
    pen.lying([130.0, 152.0], 33.0, FIXTURE);
    pen.lying([152.0, 176.0], 20.0, SUBJECT);
    pen.lying([176.0, 340.0], 28.0, SUBJECT);
    pen.polygon(
        &[(340.0, -9.0), (340.0, 9.0), (440.0, 9.0), (432.0, -9.0)],
        MACHINE,
    );
    pen.line(&[(-140.0, 0.0), (436.0, 0.0)], Ink::Centre);
    let gauge = [
        (440.0, 30.0),
        (454.0, 30.0),
        (454.0, -64.0),
        (500.0, -64.0),
        (500.0, -84.0),
        (440.0, -84.0),
    ];
    pen.polygon(&gauge, INSTRUMENT);
    for tick in 0..=26 {
        let x = 20.0 * f64::from(tick);
        pen.line(&[(x, -84.0), (x, -92.0)], Ink::Thin);
    }
    pen.arrow(&[(520.0, 9.0), (460.0, 9.0)]);
    pen.dimension((0.0, 0.0), (440.0, 0.0), -70.0, symbol("L"));
    pen.number((-100.0, 42.0), (-84.0, 90.0), text!("lab.rig.presetter"));
    pen.number((40.0, 22.0), (28.0, 90.0), text!("lab.rig.base_unit"));
    pen.number((104.0, 43.0), (96.0, 90.0), text!("lab.rig.screws"));
    pen.number((141.0, 22.0), (160.0, 90.0), text!("lab.rig.adjusting_nut"));
    pen.number((260.0, 14.0), (276.0, 90.0), text!("lab.rig.module"));
    pen.number((376.0, 4.0), (388.0, 90.0), text!("lab.rig.tool"));
    pen.number((447.0, 22.0), (470.0, 90.0), text!("lab.rig.gauge"));
    pen
}

fn symbol(symbol: &str) -> Text {
    Text::Symbol(symbol.to_owned())
}
